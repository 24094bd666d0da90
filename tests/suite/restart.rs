//! Checkpoints in classic netCDF, which need no feature. `twins` has every kind of model continue from one.

use std::fs;
use std::path::Path;

use mpdata::Checkpoint;
use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{assert_near, assert_refused, distance, listing};

#[mpdata_model(dims(x, z), coordinates = stretched, vip = v, prs_scheme = fft)]
struct Ridge {
    b: Scalar,
    #[rhs(g * b * e_z)]
    v: Vector,
    mark: Aux,
    g: f64,
}

fn blank(points: usize) -> Ridge {
    let builder = Ridge::builder(Grid::new([Axis::periodic(points), Axis::rigid(4)]));
    builder.levels([0.0, 1.0, 2.5, 4.5]).g(0.0).dt(0.25).build().unwrap()
}

fn ridge() -> Ridge {
    let mut model = blank(6);
    model.b.set(|[x, z]| x * (6.0 - x) / (9.0 + z));
    model.mark.set(|[x, z]| 10.0 * x + z);
    model.g = 0.5;
    model
}

fn saved(model: &Ridge, path: &Path) -> Vec<u8> {
    model.checkpoint(path).unwrap();
    fs::read(path).unwrap()
}

#[test]
fn the_fixture_opens_whole_and_continues() {
    let fixture = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/checkpoint_v3_classic.nc");
    let (mut restored, mut unbroken) = (blank(6), ridge());
    restored.restore(fixture).unwrap();
    assert_eq!((restored.timestep(), restored.time(), restored.g), (3, 0.75, 0.5));
    assert_eq!(restored.mark.view()[[4, 2]], 42.5);
    restored.advance(3).and_then(|_| unbroken.advance(6)).unwrap();
    for n in 0..Ridge::ADVECTEES.len() {
        assert_near(distance(&restored.advectee(n), &unbroken.advectee(n)), 0.0, 1e-12);
    }
}

#[test]
fn any_flipped_bit_and_any_other_length_is_refused_and_changes_nothing() {
    let (folder, mut model) = (tempdir().unwrap(), ridge());
    let (good, bad) = (folder.path().join("good.nc"), folder.path().join("bad.nc"));
    let bytes = saved(&model, &good);
    model.advance(2).unwrap();
    let before = saved(&model, &good);
    let flipped = (0..8 * bytes.len()).step_by(3).map(|bit| {
        let mut bytes = bytes.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        bytes
    });
    let cut = (0..bytes.len()).step_by(7).map(|len| bytes[..len].to_vec());
    for damaged in flipped.chain(cut).chain([[&bytes[..], &[0]].concat()]) {
        fs::write(&bad, damaged).unwrap();
        assert_refused(model.restore(&bad), &["bad.nc"]);
    }
    assert!(saved(&model, &good) == before);
}

#[test]
fn another_grid_a_newer_version_and_a_series_are_refused() {
    let folder = tempdir().unwrap();
    let (path, series) = (folder.path().join("state.nc"), folder.path().join("series.nc"));
    let mut bytes = saved(&ridge(), &path);
    assert_refused(blank(8).restore(&path), &["another model or grid", "6 points", "8 points"]);
    let builder = Ridge::builder(blank(6).grid()).levels([0.0, 1.0, 2.0, 4.5]).g(0.0).dt(1);
    assert_refused(builder.build().unwrap().restore(&path), &["other heights", "2.5"]);

    // The name is padded to 24 bytes, and its type and count come before the value.
    let name = bytes.windows(21).position(|name| name == b"mpdata_format_version").unwrap();
    bytes[name + 24 + 8 + 3] = 9;
    fs::write(&path, bytes).unwrap();
    assert_refused(blank(6).restore(&path), &["newer format version 9", "update mpdata"]);

    let mut model = ridge();
    model.output(Netcdf::new(&series)).and_then(|()| model.advance(1)).unwrap();
    assert_refused(blank(6).restore(&series), &["not an mpdata checkpoint"]);
}

#[test]
fn a_state_that_is_not_finite_keeps_the_earlier_checkpoint() {
    let (folder, mut model) = (tempdir().unwrap(), ridge());
    let path = folder.path().join("state.nc");
    let bytes = saved(&model, &path);
    model.mark.view_mut()[[5, 3]] = f64::NAN;
    assert_refused(model.checkpoint(&path), &["`mark` is NaN at [5, 3]"]);
    assert!(fs::read(&path).unwrap() == bytes);
    assert_eq!(listing(folder.path()), ["state.nc"]);
}

#[test]
fn a_restored_run_writes_the_series_of_an_unbroken_one() {
    let folder = tempdir().unwrap();
    let [state, whole, broken] =
        ["state.nc", "whole.nc", "broken.nc"].map(|it| folder.path().join(it));
    let (mut unbroken, mut first, mut second) = (ridge(), ridge(), blank(6));
    unbroken.output(Netcdf::new(&whole).every(2)).and_then(|()| unbroken.advance(10)).unwrap();
    first.output(Checkpoint::new(&state).every(5)).unwrap();
    first.output(Netcdf::new(&broken).every(2)).and_then(|()| first.advance(8)).unwrap();
    second.restore(&state).unwrap();
    second.output(Netcdf::new(&broken).every(2)).and_then(|()| second.advance(5)).unwrap();
    assert!(fs::read(broken).unwrap() == fs::read(whole).unwrap());
}

#[test]
#[cfg(not(feature = "hdf5"))]
fn hdf5_is_refused_with_its_remedy() {
    let (folder, mut model) = (tempdir().unwrap(), ridge());
    let path = folder.path().join("state.h5");
    assert_refused(model.checkpoint(&path), &["feature `hdf5`", "`.nc`"]);
    assert_refused(model.output(Checkpoint::new(&path)), &["feature `hdf5`", "`.nc`"]);
    let old = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/checkpoint_v1.h5");
    assert_refused(model.restore(old), &["feature `hdf5`"]);
}

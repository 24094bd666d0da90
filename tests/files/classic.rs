//! Checkpoints in classic netCDF beside those in HDF5, and with followed files.
#![allow(dead_code, clippy::duplicate_mod, reason = "the example is a whole program")]

use std::fs;

use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::assert_refused;
use crate::gauge::JUNE;
use crate::models::{anelastic, blank_anelastic};
use crate::plume_source::{Plume, Retrace};
use crate::twinning::{folder, record, roughened};
use crate::winds::write_stamped;

#[path = "../../examples/ash_cloud.rs"]
mod ash_cloud;

#[test]
fn either_container_converts_to_the_other_whatever_its_name() {
    let (folder, mut model, mut other) = (tempdir().unwrap(), anelastic(), blank_anelastic());
    let [first, classic, last] =
        ["first.h5", "classic.nc", "last.h5"].map(|it| folder.path().join(it));
    model.advance(3).and_then(|_| model.checkpoint(&first)).unwrap();
    // Earlier releases wrote HDF5 under any name.
    fs::copy(&first, &classic).unwrap();
    other.restore(&classic).and_then(|()| other.checkpoint(&classic)).unwrap();
    assert!(fs::read(&classic).unwrap().starts_with(b"CDF\x02"));
    let mut other = blank_anelastic();
    other.restore(&classic).and_then(|()| other.checkpoint(&last)).unwrap();
    assert!(fs::read(first).unwrap() == fs::read(last).unwrap());
}

#[test]
fn load_takes_a_field_by_its_path_in_hdf5_unless_the_checksum_differs() {
    let (folder, model, mut other) = (tempdir().unwrap(), anelastic(), blank_anelastic());
    let path = folder.path().join("state.nc");
    model.checkpoint(&path).and_then(|()| other.load("ambient", &path, "fields/ambient")).unwrap();
    assert!(other.ambient.view() == model.ambient.view() && other.ambient.view().sum() != 0.0);
    let mut bytes = fs::read(&path).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::write(&path, bytes).unwrap();
    assert_refused(other.load("ambient", &path, "ambient"), &["checksum"]);
}

#[test]
fn the_examples_that_follow_files_continue_and_leave_their_twins() {
    let ends = &[-30.0, 60.0][..];
    let files = [0.0, 1.0].map(|hour| {
        let path = folder().join(format!("wind_é{hour}.nc"));
        write_stamped(&path, (JUNE, "", &[hour]), [("y", "", ends), ("x", "", ends)], |_, _| {
            1.0 + hour
        });
        path
    });
    let wind = || Input::series(&files, "f").unwrap();
    let grid = Grid::new([Axis::open(19); 2]);
    let mut plume = roughened(Plume::builder(grid).mixing(1.0).dt(0.1).build().unwrap());
    let mut retrace = roughened(Retrace::builder(grid).mixing(1.0).dt(0.1).build().unwrap());
    plume.v.set(|_| 0.5);
    retrace.v.set(|_| 0.5);
    plume.follow("u", wind()).and_then(|()| retrace.follow("u", wind().backwards())).unwrap();
    record("plume_source", plume);
    record("plume_source", retrace);

    let region = Grid::new([Axis::open(19).step(0.01), Axis::open(9).step(0.01).origin(0.9)]);
    record("ash_cloud", roughened(ash_cloud::AshCloud::builder(region).dt(600).build().unwrap()));
}

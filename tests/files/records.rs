//! The records of `Hdf5`, as other programs read them.

use std::process::Command;

use mpdata::ndarray::s;
use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{assert_refused, listing, printed};
use crate::models::{anelastic, cube, line};
use crate::python;
use crate::research::{archipelago, storm};

#[test]
fn a_series_is_its_records_an_index_and_a_mesh() {
    let (folder, mut model) = (tempdir().unwrap(), line());
    model.output(Hdf5::new(folder.path()).interval(1)).and_then(|()| model.advance(3)).unwrap();
    assert_eq!(
        listing(folder.path()),
        ["mesh.hdf", "series.xmf", "timestep0000000000.h5", "timestep0000000002.h5"]
    );
    model.load("psi", folder.path().join("timestep0000000002.h5"), "psi").unwrap();
    assert_eq!(model.psi.view()[3], 4.0);

    assert_refused(line().output(Hdf5::new(folder.path())), &["earlier run"]);
    let mut model = line();
    model.output(Hdf5::new(folder.path()).overwrite(true)).and_then(|()| model.advance(0)).unwrap();
    assert_eq!(listing(folder.path()), ["mesh.hdf", "series.xmf", "timestep0000000000.h5"]);
}

#[test]
#[ignore = "needs xarray"]
fn a_record_marks_solids_as_missing() {
    let (folder, mut model) = (tempdir().unwrap(), archipelago(|builder| builder));
    model
        .output(Hdf5::new(folder.path()).fields(["h", "land"]))
        .and_then(|()| model.advance(0))
        .unwrap();
    python("check_solids", folder.path());
}

#[test]
fn names_that_a_record_cannot_hold_are_refused() {
    let folder = tempdir().unwrap();
    let named = |name: &str| {
        line().output(Hdf5::new(folder.path()).derive(name, "", |record| record.field("psi")))
    };
    assert_refused(named("time"), &["`time`", "rename"]);
    assert_refused(named("a/b"), &["a/b", "leave out"]);
    for name in ["|v|", "-x", ".", "a\tb", &"n".repeat(256)] {
        assert_refused(named(name), &["netCDF forbids", "start it with a letter"]);
    }
    assert_refused(named("a:b"), &["XDMF", "leave out"]);
    assert_refused(line().output(Hdf5::new(folder.path()).compress(10)), &["0 to 9"]);
}

/// Series in 1D, 2D and 3D, in a folder with an awkward name.
fn written() -> (tempfile::TempDir, std::path::PathBuf) {
    let root = tempdir().unwrap();
    let folder = root.path().join("a \"run\" <1> & `more`");
    let sink = |name| Hdf5::new(folder.join(name)).every(2);
    let (mut cube, mut plane, mut line) = (cube(), anelastic(), line());
    let doubled = sink("cube")
        .compress(4)
        .derive("twice <ψ> & \"more\"", "m'", |record| Ok(record.field("psi")? * 2.0));
    cube.output(doubled).and_then(|()| cube.advance(4)).unwrap();
    plane
        .output(sink("plane").fields(["ambient", "pressure"]))
        .and_then(|()| plane.advance(2))
        .unwrap();
    line.output(sink("line")).and_then(|()| line.advance(2)).unwrap();
    (root, folder)
}

#[test]
#[ignore = "needs ncdump"]
fn ncdump_reads_a_record() {
    let (_root, folder) = written();
    let [text, _] = printed(Command::new("ncdump").arg(folder.join("cube/timestep0000000002.h5")));
    for expected in [
        "double psi(x, y, z)",
        "psi:units = \"K\"",
        "time = 0.5",
        "y = -3, -1, 1, 3, 5",
        ":g = 9.81",
        "mpdata_format_version = 1",
        "[iga fct]",
    ] {
        assert!(text.contains(expected), "{expected} is not in {text}");
    }
}

#[test]
#[ignore = "needs xarray"]
fn xarray_reads_a_series() {
    python("check_with_xarray", &written().1);
}

#[test]
#[ignore = "needs VTK"]
fn vtk_finds_each_value_at_its_position() {
    python("check_with_vtk", &written().1);
}

#[test]
#[ignore = "needs xarray and VTK"]
fn a_mean_is_written_with_the_axes_that_remain() {
    let (folder, mut model) = (tempdir().unwrap(), storm(|builder| builder));
    let fields = ["v_z", "tht", "rain", "g_factor", "km", "heat_flux", "rain_by_x", "all_rain"];
    model.output(Hdf5::new(folder.path()).every(2).compress(1).fields(fields)).unwrap();
    model.advance(2).unwrap();
    python("check_means", folder.path());
}

#[test]
#[ignore = "needs xarray"]
fn a_mean_over_time_has_its_bounds_also_after_a_restart() {
    let folder = tempdir().unwrap();
    let (path, fields) = (folder.path().join("state.h5"), ["tht", "heat_flux", "all_rain"]);
    let sink = |name| {
        let top = |record: &mpdata::Record| Ok(record.field("tht")?.slice_move(s![.., .., -1]));
        Hdf5::new(folder.path().join(name)).fields(fields).derive("top", "K", top)
    };
    let (mut killed, mut restored) = (storm(|builder| builder), storm(|builder| builder));
    killed
        .output(sink("steps"))
        .and_then(|()| killed.output(sink("means").every(4).average()))
        .unwrap();
    killed
        .advance(2)
        .and_then(|_| killed.checkpoint(&path))
        .and_then(|()| killed.advance(2))
        .unwrap();
    std::fs::remove_file(folder.path().join("means/timestep0000000004.h5")).unwrap();
    restored
        .restore(&path)
        .and_then(|()| restored.output(sink("means").every(4).average()))
        .unwrap();
    restored.advance(2).unwrap();
    python("check_means_over_time", folder.path());
}

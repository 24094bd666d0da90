//! The `Netcdf` sink.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use mpdata::prelude::*;
use netcdf_reader::NcFile;
use tempfile::tempdir;

use crate::common::{as_child, assert_refused, child, listing, noise, printed};
use crate::models::{anelastic, blank_anelastic, cube, line};
use crate::research::{VALLEY, Valley, planet, storm, valley, valley_floor};
use crate::{fixture, python};

fn times(path: &Path) -> Vec<f64> {
    let file = NcFile::from_vec(fs::read(path).unwrap()).unwrap();
    file.read_variable_as_f64("time").unwrap().into_iter().collect()
}

fn dumped(path: &Path) -> String {
    let [text, _] = printed(Command::new("ncdump").arg(path));
    text
}

#[test]
#[ignore = "needs xarray and ncdump"]
fn xarray_and_ncdump_read_the_file_of_each_kind_of_model() {
    let root = tempdir().unwrap();
    let folder = root.path().join("a \"run\" <1> & `more`");
    let sink = |name| Netcdf::new(folder.join(format!("{name}.nc")));
    let (mut cube, mut line, mut storm) = (cube(), line(), storm(|it| it));
    let doubled =
        sink("cube").derive("twice <ψ> & \"more\"", "m'", |it| Ok(it.field("psi")? * 2.0));
    cube.output(doubled.every(2)).and_then(|()| cube.advance(4)).unwrap();
    line.output(sink("line").start_date("2024-02-29 12:00"))
        .and_then(|()| line.advance(2))
        .unwrap();
    let fields = ["v_z", "all_rain", "tht", "heat_flux", "rain", "rain_by_x", "g_factor"];
    storm.output(sink("storm").fields(fields)).and_then(|()| storm.advance(2)).unwrap();
    let (mut valley, mut planet) = (valley(|it| it), planet(|it| it));
    valley.b.set(|[x, z]| x + 100.0 * z);
    planet.h.set(|[lon, lat]| 2.0 + lon.sin() * lat.cos());
    valley.output(sink("valley")).and_then(|()| valley.advance(0)).unwrap();
    planet.output(sink("planet")).and_then(|()| planet.advance(0)).unwrap();
    python("check_series", &folder);
    let text = dumped(&folder.join("cube.nc"));
    for expected in
        ["time = UNLIMITED ; // (3 currently)", "double psi(time, x, y, z)", "time = 0, 0.5, 1"]
    {
        assert!(text.contains(expected), "{expected} is not in {text}");
    }
}

#[mpdata_model(dims(x, y, z))]
struct Chimney {
    #[unit("kg m-3")]
    smoke: Scalar,
    #[default(120)]
    source: f64,
}

fn chimney(units: [&'static str; 3]) -> Chimney {
    Chimney::builder(Grid::new(units.map(|unit| Axis::rigid(4).unit(unit)))).build().unwrap()
}

#[test]
#[ignore = "needs compliance-checker and xarray"]
fn a_dated_file_keeps_to_the_conventions_with_any_units_on_its_axes() {
    let folder = tempdir().unwrap();
    for (name, units, date) in [
        ("none", [""; 3], "2024-06-01T12:00:00Z"),
        ("lengths", ["km", "km", "m"], "2024-06-01T14:00:00+02:00"),
        ("angles", ["degrees_east", "degrees_north", "hPa"], "2024-06-01 12:00:00.000 UTC"),
        ("others", ["1", "s", "1"], "2024-06-01 07:30-04:30"),
    ] {
        let (mut model, path) = (chimney(units), folder.path().join(format!("{name}.nc")));
        model.output(Netcdf::new(path).start_date(date)).and_then(|()| model.advance(1)).unwrap();
    }
    python("check_conventions", folder.path());
}

#[test]
fn a_stored_file_that_does_not_keep_to_them_is_continued() {
    let (folder, mut model) = (tempdir().unwrap(), chimney([""; 3]));
    let (path, checkpoint) = (folder.path().join("run.nc"), folder.path().join("checkpoint.h5"));
    fs::copy(fixture("series_v1_dated.nc"), &path).unwrap();
    model.advance(1).and_then(|_| model.checkpoint(&checkpoint)).unwrap();
    model.restore(&checkpoint).unwrap();
    model
        .output(Netcdf::new(&path).start_date("2024-06-01"))
        .and_then(|()| model.advance(2))
        .unwrap();
    assert_eq!(times(&path), [0.0, 1.0, 2.0, 3.0]);
}

#[test]
fn bad_options_and_a_file_that_is_there_are_refused() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("run.nc");
    let sink = || Netcdf::new(&path);
    let named = |name| line().output(sink().derive(name, "", |record| record.field("psi")));
    assert_refused(named("time"), &["second variable named `time`"]);
    assert_refused(named("(u)"), &["netCDF forbids", "\"(u)\""]);
    assert_refused(line().output(sink().compress(10)), &["0 to 9"]);
    assert_refused(line().output(Netcdf::new(folder.path())), &["folder", "file name"]);
    let zones = ["2024-06-01+02:00", "2024-06-01 12:00+25:00", "2024-06-01 12:00+02:00Z"];
    let days = ["2023-02-29", "1 June", "2024-06-01 24:00", "2024-6-1", "2024-13-01"];
    for date in days.into_iter().chain(zones).chain(["2024-06-01 12:00.5"]) {
        assert_refused(line().output(sink().start_date(date)), &["`start_date`", date]);
    }
    assert!(listing(folder.path()).is_empty());

    let run = |sink: Netcdf, steps| {
        let mut model = line();
        model.output(sink).and_then(|()| model.advance(steps)).map(|_| model)
    };
    let mut first = run(sink(), 3).unwrap();
    assert_refused(run(sink(), 1), &["this file exists", "`.overwrite(true)`"]);
    line().output(sink().overwrite(true)).unwrap();
    assert_eq!(times(&path).len(), 4);
    run(sink().overwrite(true), 1).unwrap();
    assert_refused(first.advance(1), &["has changed this file", "move it away"]);
    assert_eq!(times(&path), [0.0, 0.5]);
    fs::rename(&path, folder.path().join("other.nc")).unwrap();
    first.advance(1).unwrap();
    assert_eq!(times(&path), [2.0, 2.5]);
}

#[test]
fn a_restored_run_continues_the_file_with_each_record_once() {
    let folder = tempdir().unwrap();
    let at = |name| folder.path().join(name);
    let sink = |name| Netcdf::new(at(name)).every(2);
    let mut whole = anelastic();
    whole.output(sink("whole.nc")).and_then(|()| whole.advance(8)).unwrap();
    for saved in [0, 3, 4, 7] {
        let mut first = anelastic();
        first.output(sink("run.nc").overwrite(true)).and_then(|()| first.advance(saved)).unwrap();
        first.checkpoint(at("checkpoint.h5")).and_then(|()| first.advance(11 - saved)).unwrap();
        let mut second = blank_anelastic();
        second.restore(at("checkpoint.h5")).and_then(|()| second.output(sink("run.nc"))).unwrap();
        second.advance(0).unwrap();
        assert_eq!(times(&at("run.nc")).len(), 6, "only a new record drops the later ones");
        second.advance(8 - saved).unwrap();
        assert!(fs::read(at("run.nc")).unwrap() == fs::read(at("whole.nc")).unwrap(), "{saved}");
        first.restore(at("checkpoint.h5")).and_then(|()| first.advance(8 - saved)).unwrap();
        assert!(fs::read(at("run.nc")).unwrap() == fs::read(at("whole.nc")).unwrap(), "{saved}");
    }
}

#[test]
fn a_restored_run_refuses_a_file_that_is_not_its_own() {
    let folder = tempdir().unwrap();
    let (path, checkpoint) = (folder.path().join("run.nc"), folder.path().join("checkpoint.h5"));
    let continued = |rise: f64, sink: Netcdf| {
        let builder = Valley::builder(VALLEY).heights(|at| valley_floor(at) + rise);
        let mut model = builder.dt(0.1).build().unwrap();
        model.checkpoint(&checkpoint).and_then(|()| model.restore(&checkpoint)).unwrap();
        model.output(sink).and_then(|()| model.advance(1))
    };
    continued(0.0, Netcdf::new(&path)).and_then(|_| continued(1e-15, Netcdf::new(&path))).unwrap();
    let before = fs::read(&path).unwrap();
    assert_refused(continued(0.1, Netcdf::new(&path)), &["cannot continue", "other heights"]);
    assert_refused(continued(0.0, Netcdf::new(&path).fields(["b"])), &["\"snow\"", "other fields"]);
    assert!(fs::read(&path).unwrap() == before);

    let mut newer = fs::read(fixture("series_v1.nc")).unwrap();
    fs::write(&path, &newer).unwrap();
    assert_refused(continued(0.0, Netcdf::new(&path)), &["another model", "\"Cube\""]);
    let name = newer.windows(21).position(|bytes| bytes == b"mpdata_format_version").unwrap();
    // The padded name, the type and the count come before the four bytes of the value.
    newer[name + 24 + 8 + 3] = 2;
    fs::write(&path, newer).unwrap();
    assert_refused(continued(0.0, Netcdf::new(&path)), &["newer format version 2"]);
    fs::write(&path, "notes").unwrap();
    assert_refused(continued(0.0, Netcdf::new(&path).overwrite(true)), &["another path"]);
}

#[test]
fn a_stored_file_of_version_1_is_read_and_continued() {
    let (folder, mut model) = (tempdir().unwrap(), cube());
    let (path, checkpoint) = (folder.path().join("run.nc"), folder.path().join("checkpoint.h5"));
    fs::copy(fixture("series_v1.nc"), &path).unwrap();
    model.g = 1.0;
    model.advance(4).and_then(|_| model.checkpoint(&checkpoint)).unwrap();
    model.restore(&checkpoint).and_then(|()| model.output(Netcdf::new(&path).every(2))).unwrap();
    model.advance(2).unwrap();
    assert_eq!(times(&path), [0.0, 0.5, 1.0, 1.5]);
    for time in times(&path) {
        let input = Input::open(&path, "psi").unwrap().select("time", time);
        assert_eq!(input.at([1.0, 3.0, 40.0]).unwrap(), 1.0 + 300.0 + 4e5);
    }
}

#[test]
fn a_record_changes_only_the_count_and_what_lies_after_the_last_one() {
    let (folder, mut model) = (tempdir().unwrap(), line());
    let path = folder.path().join("run.nc");
    model.output(Netcdf::new(&path)).and_then(|()| model.advance(1)).unwrap();
    let before = fs::read(&path).unwrap();
    model.advance(1).unwrap();
    let after = fs::read(&path).unwrap();
    assert_eq!((after.len() - before.len(), &after[8..before.len()]), (8 + 8 * 4, &before[8..]));
}

#[test]
fn a_record_that_fails_halfway_is_not_counted_and_is_offered_again() {
    let (folder, mut model) = (tempdir().unwrap(), line());
    let (path, obstacle) = (folder.path().join("run.nc"), folder.path().join("obstacle"));
    let watched = obstacle.clone();
    let fussy = move |record: &mpdata::Record| match watched.exists() {
        true => Err(mpdata::Error::other("not now")),
        false => record.field("psi"),
    };
    model
        .output(Netcdf::new(&path).derive("copy", "", fussy))
        .and_then(|()| model.advance(1))
        .unwrap();
    fs::write(&obstacle, "").unwrap();
    assert_refused(model.advance(1), &["not now"]);
    assert_eq!(times(&path), [0.0, 0.5]);
    fs::remove_file(obstacle).unwrap();
    model.advance(1).unwrap();
    assert_eq!(times(&path), [0.0, 0.5, 1.0, 1.5]);
}

#[test]
#[ignore = "needs ncdump"]
fn a_kill_at_any_moment_leaves_the_finished_records_readable() {
    let sink = |path: &Path| {
        // Slow enough that most kills fall within a record.
        let slow = |record: &mpdata::Record| {
            std::thread::sleep(Duration::from_millis(1));
            record.field("tht")
        };
        Netcdf::new(path).derive("slow", "", slow)
    };
    let resume = |folder: &Path| {
        let (mut model, checkpoint) = (blank_anelastic(), folder.join("checkpoint.h5"));
        model
            .restore(&checkpoint)
            .and_then(|()| model.output(sink(&folder.join("run.nc"))))
            .unwrap();
        model.output(Checkpoint::new(checkpoint).every(7)).map(|()| model).unwrap()
    };
    if let Some(folder) = as_child() {
        return resume(&folder).advance(100_000).map(drop).unwrap();
    }
    let (folder, mut whole) = (tempdir().unwrap(), anelastic());
    let at = |name| folder.path().join(name);
    whole.checkpoint(at("checkpoint.h5")).unwrap();
    for round in 0..10 {
        let before = fs::read(at("checkpoint.h5")).unwrap();
        let mut run = child(folder.path()).stdout(Stdio::null()).spawn().unwrap();
        while fs::read(at("checkpoint.h5")).unwrap() == before {
            assert!(run.try_wait().unwrap().is_none(), "the run failed by itself");
            std::thread::sleep(Duration::from_millis(1));
        }
        std::thread::sleep(Duration::from_secs_f64(0.02 * noise(round, &[])));
        run.kill().and_then(|()| run.wait()).unwrap();
        assert!(times(&at("run.nc")).len() > 7 * (round as usize + 1));
        dumped(&at("run.nc"));
    }
    let mut model = resume(folder.path());
    model.advance(10).and_then(|_| whole.output(sink(&at("whole.nc")))).unwrap();
    whole.advance(model.timestep()).unwrap();
    assert!(fs::read(at("run.nc")).unwrap() == fs::read(at("whole.nc")).unwrap());
}

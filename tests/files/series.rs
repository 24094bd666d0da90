//! Files that continue one another in time.

use std::fs;
use std::path::PathBuf;

use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{assert_near, assert_refused, bits, finely_cut};
use crate::gauge::{HOUR, JUNE, following, gauge, stamped};
use crate::winds::{Blown, BlownBuilder, blown, gusts_in_files, write_stamped};
use crate::written_by;

#[test]
fn a_run_over_a_series_has_the_bits_of_one_file_on_any_threads_and_across_a_restart() {
    let folder = tempdir().unwrap();
    let checkpoint = folder.path().join("checkpoint.h5");
    let whole = gusts_in_files(folder.path(), Some(0..12));
    let all = [
        gusts_in_files(folder.path(), [8..12, 0..4, 4..8]),
        gusts_in_files(folder.path(), [0..5, 4..9, 2..3, 7..12, 0..5]),
        gusts_in_files(folder.path(), (0..12).rev().map(|n| n..n + 1)),
    ];
    let steps: [fn(BlownBuilder) -> BlownBuilder; 2] =
        [|it| it, |it| it.adaptive(Adaptive::courant(0.1))];
    let ways: [fn(Input) -> Input; 3] =
        [|it| it, |it| it.starting("2024-06-01 00:00:03"), Input::backwards];
    for (steps, way) in steps.into_iter().flat_map(|steps| ways.map(|way| (steps, way))) {
        let run = |mut model: Blown, input: &Input| {
            model
                .follow("u", way(input.clone()))
                .and_then(|()| model.advance_to(7))
                .map(|_| model)
                .unwrap()
        };
        let mut expected = run(blown(steps), &whole);
        expected.advance_to(18).unwrap();
        for series in &all {
            let (mut first, mut second) =
                (run(blown(|it| finely_cut(steps(it), 3)), series), blown(steps));
            first.checkpoint(&checkpoint).and_then(|()| second.restore(&checkpoint)).unwrap();
            for model in [&mut first, &mut second] {
                model.advance_to(18).unwrap();
                assert!(
                    bits(model, Blown::ADVECTEES) == bits(&expected, Blown::ADVECTEES),
                    "{series:?}"
                );
            }
        }
    }
}

#[test]
fn files_that_do_not_continue_one_another_are_refused() {
    let folder = tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let file = |name, units, calendar, stamps: &[f64]| {
        stamped(&at(name), units, calendar, stamps);
        at(name)
    };
    let first = file("first.nc", JUNE, "", &[0.0, 6.0, 12.0, 18.0]);
    let after = |second: PathBuf| Input::series([&second, &first], "f");
    after(file("next.nc", JUNE, "gregorian_proleptic", &[24.0, 27.0])).unwrap();
    assert_refused(
        after(file("late.nc", JUNE, "", &[30.0, 36.0])),
        &["late.nc", "gap after 2024-06-01 18:00:00", "first.nc"],
    );
    assert_refused(
        after(file("odd.nc", JUNE, "", &[15.0, 21.0])),
        &["odd.nc", "no record at 2024-06-01 15:00:00"],
    );
    let shifted = file("other.nc", "hours since 2024-06-01 18:00", "", &[0.0, 6.0]);
    assert_refused(
        after(shifted),
        &["other.nc", "first.nc at 2024-06-01 18:00:00", "values differ"],
    );
    assert_refused(after(file("even.nc", JUNE, "360_day", &[24.0])), &["`360_day`", "`standard`"]);
    assert_refused(after(file("plain.nc", "hours", "", &[24.0])), &["only one has dates"]);
    assert_refused(
        after(file("garbled.nc", "hours since June", "", &[24.0])),
        &["garbled.nc", "no date"],
    );
    assert_refused(after(at("absent.nc")), &["absent.nc", "check the path"]);
    assert_refused(Input::series(Vec::<PathBuf>::new(), "f"), &["no files"]);
    let axes = [("lev", "", &[0.0, 3.0][..]), ("x", "", &[3.0, 0.0][..])];
    write_stamped(&at("turned.nc"), (JUNE, "", &[24.0]), axes, |_, _| 24.0);
    assert_refused(after(at("turned.nc")), &["turned.nc", "the points along `x`"]);

    let singles = [0.0, 6.0, 18.0, 30.0].map(|hour| {
        stamped(&at(&format!("{hour}.nc")), JUNE, "", &[hour]);
        at(&format!("{hour}.nc"))
    });
    assert_refused(Input::series(&singles, "f"), &["18.nc", "gap after 2024-06-01 06:00:00"]);
    assert_refused(
        gauge().follow("a", Input::series(&singles[..1], "f").unwrap()),
        &["two records", "`Input::series`"],
    );
}

#[test]
fn a_fault_late_in_a_long_series_stops_the_step_that_needs_it() {
    let folder = tempdir().unwrap();
    let path = |day: u32| folder.path().join(format!("{day}.nc"));
    let write = |day: u32, error: f64| {
        let stamps = [day, day + 1].map(f64::from);
        let axes = [("lev", "", &[0.0, 3.0][..]), ("x", "", &[0.0, 3.0][..])];
        write_stamped(&path(day), (JUNE, "", &stamps), axes, |n, _| stamps[n] + error);
    };
    (0..300).for_each(|day| write(day, f64::from(day == 250)));
    let mut model = following([Input::series((0..300).map(path), "f").unwrap()]);
    let mut refused = |phrases: &[&str]| assert_refused(model.advance_to(300.0 * HOUR), phrases);
    fs::remove_file(path(200)).unwrap();
    refused(&["200.nc", "check the path"]);
    stamped(&path(200), JUNE, "", &[201.0, 202.0]);
    refused(&["200.nc", "times have changed"]);
    write(200, 0.0);
    refused(&["250.nc", "249.nc", "values differ"]);
    assert_eq!((model.time(), model.a.view()[[0, 0]]), (249.0 * HOUR, 249.0));
}

#[test]
fn a_series_of_ten_thousand_files_holds_few_open_and_fits_into_a_checkpoint() {
    let folder = tempdir().unwrap();
    let path = |hour: u32| folder.path().join(format!("{hour}.nc"));
    (0..10_000).for_each(|hour| drop(stamped(&path(hour), JUNE, "", &[hour.into()])));
    let open = || {
        let targets = fs::read_dir("/proc/self/fd")
            .unwrap()
            .filter_map(|it| fs::read_link(it.ok()?.path()).ok());
        targets.filter(|target| target.starts_with(folder.path())).count()
    };
    let mut first = following([Input::series((0..10_000).rev().map(path), "f").unwrap()]);
    for hour in [0.0, 10.5, 5000.0] {
        assert_eq!(first.at_hour(hour)[0], hour);
        assert!((1..=3).contains(&open()), "{}", open());
    }
    let (checkpoint, mut second) = (folder.path().join("checkpoint.h5"), gauge());
    first.checkpoint(&checkpoint).and_then(|()| second.restore(&checkpoint)).unwrap();
    assert_eq!(second.at_hour(9999.0)[0], 9999.0);
    gauge().load("a", &checkpoint, "fields/a").unwrap();
}

#[test]
fn the_records_of_a_run_are_a_series_without_dates() {
    let folder = tempdir().unwrap();
    let records = folder.path().join("records");
    let mut first = following([stamped(&folder.path().join("wind.nc"), JUNE, "", &[0.0, 8.0])]);
    first.output(Hdf5::new(&records).fields(["a"]).interval(2.0 * HOUR)).unwrap();
    first.at_hour(8.0);
    let paths = fs::read_dir(&records).unwrap().map(|it| it.unwrap().path());
    let series =
        Input::series(paths.filter(|it| it.extension().is_some_and(|it| it == "h5")), "a").unwrap();
    assert_eq!(following([series.clone(), series.backwards()]).at_hour(3.0), [3.0, 5.0]);
}

#[test]
#[ignore = "needs xarray and netCDF4"]
fn a_linear_field_comes_through_each_layout_of_an_archive() {
    let folder = written_by("archives.write_archives");
    let open = |name: &str| {
        let paths = fs::read_dir(folder.path().join(name)).unwrap().map(|it| it.unwrap().path());
        Input::series(paths, "f")
    };
    // The field is the hours since 2024-06-01 00:00 plus 10 x, from 06:00 on for two days.
    for (name, tolerance) in [
        ("daily", 1e-12),
        ("one record each", 1e-12),
        ("single dates", 1e-12),
        ("mixed", 1e-12),
        ("unlisted dates", 1e-12),
        ("steps", 1e-12),
        ("forecasts", 1e-12),
        ("f32 days", 1e-12),
        ("renamed", 1e-12),
        ("packed", 1e-3),
        ("wrf", 1e-12),
        ("wrf classic", 1e-12),
    ] {
        let series = open(name).unwrap_or_else(|error| panic!("{name}: {error}"));
        let mut model = following([series.clone(), series.clone().starting("2024-06-01 07:00")]);
        for hour in [0.5, 17.5, 47.0] {
            let [a, b] = model.at_hour(hour);
            assert!(
                (a - 16.0 - hour).abs().max((b - a - 1.0).abs()) < tolerance,
                "{name}: {a}, {b}"
            );
        }
        model.set_from("b", &series.clone().starting("2024-05-31 12:00")).unwrap();
        assert_near(model.b.view()[[2, 0]], 35.0 + 20.0, tolerance);
        assert_near(series.starting("2024-06-02 22:30").at([2.5]).unwrap(), 46.5 + 25.0, tolerance);
    }
    let (daily, mut model) = (open("daily").unwrap(), gauge());
    assert_near(daily.clone().select("time", 30).at([1.0]).unwrap(), 36.0 + 10.0, 1e-12);
    assert_refused(daily.clone().select("time", 31).at([1.0]), &["such as 30", "`.starting(..)`"]);
    assert_refused(model.set_from("a", &daily), &["17 times", "`.starting(..)`"]);
    assert_refused(model.follow("a", daily.select("time", 30)), &["not selected"]);
    assert_refused(
        model.follow("a", open("steps").unwrap().select("step", 3)),
        &["goes by `valid_time`"],
    );
    model.follow("a", open("single dates").unwrap().select("level", 500)).unwrap();
    assert_refused(open("other level"), &["the points along `level`"]);
    assert_refused(open("other units"), &["\"K\"", "\"degC\""]);
}

#[test]
fn winds_that_run_backwards_find_the_source_of_a_plume() {
    let (place, fit) =
        crate::plume_source::find_source(tempdir().unwrap().path(), |_| None).unwrap();
    assert_eq!(place, [114e3, 168e3]);
    assert_near(fit.strength, 250.0, 0.1);
}

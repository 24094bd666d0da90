//! Followed files are placed by their dates.

use std::fs;
use std::path::Path;

use mpdata::prelude::*;
use netcdf_reader::NcFile;
use tempfile::tempdir;

use crate::common::{assert_near, assert_refused, assert_warned, warnings_of};
use crate::gauge::{Gauge, HOUR, JUNE, day, following, gauge, stamped};
use crate::{fixture, python, written_by};

/// The `units`, the `calendar` and the hours of the file of a `Netcdf`.
fn dates(path: &Path) -> (String, String, Vec<f64>) {
    let file = NcFile::from_vec(fs::read(path).unwrap()).unwrap();
    let time = file.variable("time").unwrap();
    let text = |name| time.attribute(name).and_then(|it| it.value.as_string()).unwrap_or_default();
    let hours = file.read_variable_as_f64("time").unwrap() / HOUR;
    (text("units"), text("calendar"), hours.into_iter().collect())
}

fn restored(mut model: Gauge, path: &Path) -> Gauge {
    model.restore(path).map(|()| model).unwrap()
}

#[test]
fn a_later_file_is_placed_by_its_dates_and_its_first_record_holds_for_one_before_it() {
    let folder = tempdir().unwrap();
    let file = |first: f64| day(&folder.path().join(format!("{first}.nc")), first);
    let mut model = following([file(0.0), file(1.5)]);
    assert_eq!([model.at_hour(1.0), model.at_hour(6.0)], [[1.0, 1.5], [6.0, 6.0]]);
    assert_eq!(following([file(1.5), file(-12.0)]).at_hour(6.0), [7.5, 7.5]);

    model.at_hour(24.0);
    model.follow("a", file(24.0)).and_then(|()| model.follow("b", file(27.0))).unwrap();
    assert_eq!([model.at_hour(24.0), model.at_hour(30.0)], [[24.0, 27.0], [30.0, 30.0]]);

    // 1 June 2024 is day 45 442 since 1900, and noon in Greenwich is 14:00 two zones to the east.
    let path = folder.path().join("other units.nc");
    let in_days =
        stamped(&path, "days since 1900-1-1", "gregorian", &[45_442.0, 45_443.0, 45_444.0]);
    let zoned = file(0.0).starting("2024-06-01T14:00:00+02:00");
    assert_eq!(following([zoned, in_days]).at_hour(6.0), [18.0, 45_442.75]);
}

#[test]
fn a_file_that_its_dates_do_not_place_counts_from_its_first_record_with_a_warning() {
    let folder = tempdir().unwrap();
    let june = || day(&folder.path().join("june.nc"), 0.0);
    let other = |units, calendar| {
        stamped(&folder.path().join("other.nc"), units, calendar, &[4.0, 7.0, 10.0])
    };
    let beside = |input: Input, value: f64| {
        assert_eq!(following([june(), input]).at_hour(3.0), [3.0, value])
    };
    let [late, remedied, undated, garbled, calendar, confirmed, opposed, alike] = warnings_of([
        &|| beside(other(JUNE, ""), 7.0),
        &|| beside(other(JUNE, "").starting("2024-06-01 04:00:00"), 7.0),
        &|| beside(other("hours", ""), 7.0),
        &|| beside(other("hours since 1 June", ""), 7.0),
        &|| beside(other("hours since 2024-05-31 18:00", "noleap"), 9.0),
        &|| beside(other("hours since 2024-05-31 18:00", "noleap").starting("2024-06-01"), 9.0),
        &|| beside(other("hours since 2024-05-31 15:00", "").backwards(), 6.0),
        &|| beside(other("hours since 2024-05-31 18:00", "proleptic_gregorian"), 9.0),
    ]);
    assert_warned(
        &late,
        &["other.nc counts from its first", "`.starting(\"2024-06-01 04:00:00\")`"],
    );
    assert_warned(&undated, &["has no dates", "2024-06-01 00:00:00", "`.starting(..)`"]);
    assert_warned(&garbled, &["\"hours since 1 june\"", "give no date"]);
    assert_warned(&calendar, &["`noleap`", "`standard`", "`.starting(..)`"]);
    assert_warned(&opposed, &["the other way", "`.backwards()`"]);
    assert!([remedied, confirmed, alike].iter().all(Vec::is_empty));
}

#[test]
fn starting_and_backwards_choose_the_date_of_each_time() {
    let folder = tempdir().unwrap();
    let input = day(&folder.path().join("day.nc"), 0.0);
    let (from, back) = (|date| input.clone().starting(date), || input.clone().backwards());
    assert_eq!(following([from("2024-06-01 04:30"), input.clone()]).at_hour(2.0), [6.5, 6.5]);
    assert_eq!(following([back(), back()]).at_hour(2.0), [22.0, 22.0]);
    let mut model = following([from("2024-06-01 10:00").backwards(), back()]);
    assert_eq!(model.at_hour(2.5), [7.5, 7.5]);
    assert_refused(model.advance_to(10.5 * HOUR), &["ends at time 36000,"]);

    model.set_from("a", &from("2024-06-01 10:00")).unwrap();
    model.set_from("b", &from("2024-06-01 10:00").backwards()).unwrap();
    assert_eq!(model.at_hour(3.0), [12.5, 7.5]);
    assert_near(from("2024-06-01 10:00").axes(["x", "lev"]).at([1.0, 1.0]).unwrap(), 10.0, 1e-14);

    for (input, phrases) in [
        (from("2024-06-02 00:30"), ["to 2024-06-02 00:00:00", "needs 2024-06-02 00:30:00"]),
        (from("2024-05-31 20:59"), ["from 2024-06-01 00:00:00", "needs 2024-05-31 20:59:00"]),
        (from("01/06/2024"), ["\"01/06/2024\" is no date", "\"2024-06-01 00:00:00\""]),
        (from("2024-06-01 12 15"), ["is no date", "such as"]),
        (from("2024-06-01 2:00 PM"), ["is no date", "such as"]),
        (from("2024-02-30"), ["is no date", "`standard`"]),
        (from("2024-06-01").select("time", 3), ["not selected", "`.starting(..)`"]),
        (
            stamped(&folder.path().join("plain.nc"), "hours", "", &[0.0, 1.0])
                .starting("2024-06-01"),
            ["no dates", "since"],
        ),
    ] {
        assert_refused(gauge().set_from("a", &input), &phrases);
        assert_refused(gauge().follow("a", input), &phrases);
    }
}

#[test]
#[ignore = "needs cftime, netCDF4 and xarray"]
fn dates_in_every_calendar_are_those_of_cftime() {
    let folder = written_by("archives.write_calendars");
    let cases: Vec<(String, Vec<(String, f64)>)> =
        serde_json::from_slice(&fs::read(folder.path().join("cases.json")).unwrap()).unwrap();
    assert!(cases.len() > 200);
    for (file, dates) in cases {
        let input = Input::open(folder.path().join(&file), "f").unwrap();
        for (date, days) in dates {
            let found = input.clone().starting(&date).at([0.5]).unwrap();
            assert!((found - days).abs() < 1e-7, "{file}, {date}: {found} is not {days}");
        }
    }
    for calendar in ["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"] {
        let at = |name: &str| folder.path().join(format!("{calendar} {name}"));
        let series = Input::series(["2", "0", "3", "1"].map(at), "f").unwrap();
        for (name, series, last) in
            [("on.nc", series.clone(), 90.0), ("back.nc", series.backwards(), 0.0)]
        {
            let (mut first, sink) =
                (following([series]), || Netcdf::new(at(name)).fields(["a"]).interval(5.0 * HOUR));
            first.output(sink()).unwrap();
            first.at_hour(47.0);
            first.checkpoint(at("checkpoint.h5")).unwrap();
            first.at_hour(60.0);
            let mut second = restored(gauge(), &at("checkpoint.h5"));
            second.output(sink()).unwrap();
            assert_eq!(second.at_hour(90.0)[0], last);
        }
    }
    python("archives.check_calendars", folder.path());
}

#[test]
fn a_file_that_is_replaced_by_a_later_one_before_a_restore_is_placed_by_its_dates() {
    let folder = tempdir().unwrap();
    let at = |name| folder.path().join(name);
    let files = |first| [day(&at("a.nc"), first), day(&at("b.nc"), first - 1.5)];
    let mut first = following(files(0.0));
    first.at_hour(9.0);
    first.checkpoint(at("checkpoint.h5")).unwrap();
    first.at_hour(12.0);
    let resume = |model| restored(model, &at("checkpoint.h5"));

    let later = files(3.0);
    let (mut after, [a, b]) = (resume(gauge()), later.clone());
    after.follow("b", b).and_then(|()| after.follow("a", a)).unwrap();
    // A checkpoint that is written before the run goes on has the dates too.
    resume(following(later.clone())).checkpoint(at("again.h5")).unwrap();
    for mut model in
        [resume(gauge()), resume(following(later)), after, restored(gauge(), &at("again.h5"))]
    {
        assert_eq!(model.at_hour(12.0), [12.0, 12.0]);
        assert_eq!(model.total.view(), first.total.view());
    }
    files(15.0);
    assert_refused(
        resume(gauge()).advance(1),
        &["a.nc", "needs 2024-06-01 09:00:00", "`follow` again"],
    );

    // A model that goes back to before its present file is refused, and not left with stale values.
    let mut model = following([day(&at("a.nc"), 0.0)]);
    model.at_hour(24.0);
    model.follow("a", day(&at("next.nc"), 24.0)).unwrap();
    day(&at("b.nc"), 9.0);
    assert_refused(resume(model).advance_to(30.0 * HOUR), &["`a` follows", "starts at time 86400"]);
}

#[test]
fn a_file_that_counted_from_its_first_record_still_does_after_a_restore() {
    let folder = tempdir().unwrap();
    let at = |name| folder.path().join(name);
    let [a, b] = [day(&at("a.nc"), 0.0), day(&at("b.nc"), 6.0)];
    let mut first = following([a.clone(), b.clone()]);
    assert_eq!(first.at_hour(9.0), [9.0, 15.0]);
    first.checkpoint(at("checkpoint.h5")).unwrap();
    let resume = |model| restored(model, &at("checkpoint.h5"));
    let mut after = resume(gauge());
    after.follow("b", b.clone()).unwrap();
    for mut model in [resume(gauge()), resume(following([a, b])), after] {
        assert_eq!(model.at_hour(10.0), [10.0, 16.0]);
    }
}

#[test]
fn netcdf_has_the_date_and_the_calendar_of_the_followed_files() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("run.nc");
    let written = |units, calendar, is_backwards: bool, start: Option<&str>| {
        let input = stamped(&folder.path().join("wind.nc"), units, calendar, &[1.0, 2.0]);
        let (mut model, sink) =
            (following([if is_backwards { input.backwards() } else { input }]), Netcdf::new(&path));
        model.output(start.into_iter().fold(sink, Netcdf::start_date).overwrite(true)).unwrap();
        model.advance(1).unwrap();
        let (units, calendar, hours) = dates(&path);
        format!("{units}, {calendar}, {hours:?}")
    };
    let is = |found: String, expected: &str| assert_eq!(found, expected);
    let [quiet, lacking] = warnings_of([
        &|| {
            is(
                written("days since 1-2-29", "360_day", false, None),
                "seconds since 0001-02-30 00:00:00, 360_day, [0.0, 0.5]",
            );
            is(
                written(JUNE, "", true, None),
                "seconds since 2024-06-01 02:00:00, standard, [0.0, -0.5]",
            );
            is(
                written(JUNE, "360_day", false, Some("2001-02-30")),
                "seconds since 2001-02-30, 360_day, [0.0, 0.5]",
            );
            is(written("days", "", false, None), "s, , [0.0, 0.5]");
            is(written("days since 0000-01-01", "", false, None), "s, , [0.0, 0.5]");
        },
        &|| {
            is(
                written(JUNE, "noleap", false, Some("2024-02-29")),
                "seconds since 2024-02-29, proleptic_gregorian, [0.0, 0.5]",
            )
        },
    ]);
    assert!(quiet.is_empty(), "{quiet:?}");
    assert_warned(&lacking, &["run.nc", "`noleap`", "\"2024-02-29\""]);

    // The sink may be attached first.
    let mut model = gauge();
    model
        .output(Netcdf::new(&path))
        .and_then(|()| model.follow("a", day(&folder.path().join("wind.nc"), 3.0)))
        .unwrap();
    model.advance(0).unwrap();
    assert_eq!(dates(&path).0, "seconds since 2024-06-01 03:00:00");
}

/// A copy of a stored checkpoint whose fields follow `a.nc` and `b.nc` in `folder`.
fn moved_to(folder: &Path, name: &str) -> std::path::PathBuf {
    let path = folder.join(name);
    fs::write(&path, fs::read(fixture(name)).unwrap()).unwrap();
    let file = hdf5_metno::File::open_rw(&path).unwrap();
    for field in ["a", "b"] {
        let (group, input) =
            (file.group(&format!("followed/{field}")).unwrap(), folder.join(field));
        let bytes = format!("{}.nc\0f\0", input.display()).into_bytes();
        group.delete_attr("input").unwrap();
        group.new_attr_builder().with_data(&bytes).create("input").unwrap();
    }
    path
}

/// The fixtures are of a run of six hours that followed `day(0)` and `day(1.5)`, and counted each
/// from its first record. Its series has no dates, and says that `lev` points up.
#[test]
fn a_stored_run_from_before_dates_goes_on_as_it_began() {
    let run = || {
        let folder = tempdir().unwrap();
        let at = |name| folder.path().join(name);
        let [a, _] = [day(&at("a.nc"), 0.0), day(&at("b.nc"), 1.5)];
        fs::write(at("run.nc"), fs::read(fixture("series_v1_followed.nc")).unwrap()).unwrap();
        let mut model = restored(gauge(), &moved_to(folder.path(), "checkpoint_v2_followed.h5"));
        model.output(Netcdf::new(at("run.nc")).interval(3.0 * HOUR)).unwrap();
        model.follow("a", a).unwrap();
        assert_eq!(model.at_hour(9.0), [9.0, 10.5]);
        assert_eq!(dates(&at("run.nc")), ("s".into(), String::new(), vec![0.0, 3.0, 6.0, 9.0]));
    };
    let [warnings] = warnings_of([&run]);
    assert_warned(&warnings, &["b.nc goes on counting", "2024-06-01 01:30:00", "`.starting(..)`"]);
}

/// The fixture is of a run that followed two days of the calendar `noleap` backwards as `a`, from
/// 2024-06-02 06:00 on, for six hours.
#[test]
fn a_stored_checkpoint_of_version_3_keeps_its_date_and_its_series() {
    let folder = tempdir().unwrap();
    let mut model = restored(gauge(), &fixture("checkpoint_v3_series.h5"));
    assert_refused(model.advance(1), &["/archive/second.nc", "`follow` again"]);
    let moved = stamped(&folder.path().join("moved.nc"), JUNE, "noleap", &[0.0, 48.0]);
    model.follow("a", moved.backwards()).unwrap();
    assert_eq!(model.at_hour(18.0)[0], 12.0);
}

//! Axes and attributes as real archives have them.

use std::fs;

use mpdata::ndarray::{Array2, s};
use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{assert_near, assert_refused, assert_warned, distance, warnings_of};
use crate::gauge::{HOUR, following, gauge};
use crate::models::{Cube, degrees, square};
use crate::research::Planet;
use crate::written_by;

/// Six heights 10 apart, from `bottom` up.
fn column(bottom: f64, unit: &'static str) -> Cube {
    let z = Axis::open(6).step(10.0).origin(bottom).unit(unit);
    Cube::builder(Grid::new([Axis::open(4), Axis::open(4), z])).build().unwrap()
}

fn profile(model: &Cube) -> Vec<f64> {
    model.psi.view().slice(s![0, 0, ..]).to_vec()
}

/// Longitudes a degree apart, and the latitudes −10° to 10°.
fn strip(first: f64, points: usize) -> Planet {
    Planet::builder(Grid::new([degrees(points, 1.0, first), degrees(5, 5.0, -10.0)]))
        .dt(1)
        .build()
        .unwrap()
}

#[test]
#[ignore = "needs xarray"]
fn a_z_that_points_down_or_is_a_pressure_is_no_height() {
    let run = || {
        let folder = written_by("conventions.write_vertical");
        let (at, depths) = (|name| folder.path().join(name), [50.0, 40.0, 30.0, 20.0, 10.0, 0.0]);
        let input = |name| Input::open(at(name), "f").unwrap();
        let (mut set, mut loaded) = (column(-50.0, ""), column(-50.0, ""));
        set.set_from("psi", &input("down"))
            .and_then(|()| loaded.load("psi", at("down.whole"), "f"))
            .unwrap();
        assert_eq!([profile(&set), profile(&loaded)], [depths; 2]);
        assert_eq!(input("down").at([20.0]).unwrap(), 20.0);
        assert_refused(
            column(0.0, "").set_from("psi", &input("down")),
            &["a depth of -10", "name it `depth`"],
        );
        column(0.0, "").load("psi", at("hPa.whole"), "f").unwrap();
        assert_refused(column(0.0, "").set_from("psi", &input("hPa")), &["`z` is a pressure"]);

        let mut isobaric = column(0.0, "hPa");
        isobaric.set_from("psi", &input("hPa")).unwrap();
        assert_eq!(profile(&isobaric)[1], 10.0);
        column(0.0, "").set_from("psi", &input("scaled heights")).unwrap();
        let mut levels = gauge();
        levels
            .set_from("a", &input("down"))
            .and_then(|()| levels.set_from("b", &input("many numbers")))
            .unwrap();
        assert_eq!([levels.a.view()[[0, 3]], levels.b.view()[[0, 3]]], [3.0; 2]);
        assert_refused(
            column(0.0, "").set_from("psi", &input("many numbers")),
            &["levels of a model, not heights"],
        );
    };
    let [warnings] = warnings_of([&run]);
    assert_warned(&warnings, &["hPa.whole", "they are no heights"]);
}

#[test]
fn a_models_levels_point_down_in_what_it_writes_as_in_what_it_reads() {
    let folder = tempdir().unwrap();
    let (path, mut levels) = (folder.path().join("run.nc"), gauge());
    levels.total.set(|[_, lev]| lev);
    levels.output(Netcdf::new(&path)).and_then(|()| levels.advance(0)).unwrap();
    let input = Input::open(&path, "total").unwrap();
    levels.set_from("a", &input).unwrap();
    assert_eq!(levels.a.view(), levels.total.view());
    let grid = Grid::new([Axis::open(4), Axis::open(4), Axis::open(4).origin(-3.0)]);
    let mut heights = Cube::builder(grid).build().unwrap();
    heights.set_from("psi", &input).unwrap();
    assert_eq!(profile(&heights), [3.0, 2.0, 1.0, 0.0]);
}

#[test]
#[ignore = "needs xarray"]
fn the_levels_of_a_model_are_taken_from_the_bottom_up_with_a_warning() {
    let names = [
        "hybrid",
        "hybrid from the ground",
        "sigma",
        "cam",
        "ocean",
        "numbers down",
        "numbers up",
        "numbers",
    ];
    let run = || {
        let folder = written_by("conventions.write_vertical");
        for name in names {
            let path = folder.path().join(name);
            let mut set = column(0.0, "");
            set.set_from("psi", &Input::open(&path, "f").unwrap()).unwrap();
            let mut loaded = column(0.0, "");
            loaded.load("psi", path.with_extension("whole"), "f").unwrap();
            assert_eq!(
                [profile(&set), profile(&loaded)],
                [[0.0, 1.0, 2.0, 3.0, 4.0, 5.0]; 2],
                "{name}"
            );
        }
    };
    let [warnings] = warnings_of([&run]);
    assert_eq!(warnings.len(), 2 * names.len());
    assert_warned(&warnings[..1], &["follow the terrain", "point by point", "from the bottom up"]);
    assert_warned(&warnings[14..15], &["levels of a model", "as it is stored"]);
}

#[test]
#[ignore = "needs xarray"]
fn the_longitudes_that_a_cut_leaves_out_are_outside_the_file() {
    let folder = written_by("conventions.write_edges");
    let input = |name| Input::open(folder.path().join(name), "f").unwrap();
    for name in ["cut", "cut falling", "stale range"] {
        let mut model = strip(-19.5, 60);
        model.set_from("h", &input(name)).unwrap();
        model.east.set(|at| at[0].to_degrees() + 1000.0 * at[1].to_degrees());
        assert_near(distance(&model.h.view(), &model.east.view()), 0.0, 1e-9);
    }
    for name in ["cut", "cut falling"] {
        assert_refused(
            strip(38.0, 4).set_from("h", &input(name)),
            &["(41°) lies outside", "0 to 40 and 340 to 359"],
        );
        assert_refused(input(name).at([90.0, 0.0]), &["outside"]);
        assert_eq!([40.4, -20.4].map(|lon| input(name).at([lon, 0.0]).unwrap()), [40.0, -20.0]);
        let mut model = strip(-20.0, 61);
        model.load("h", folder.path().join(name), "f").unwrap();
        assert_eq!(model.h.view().column(2).to_vec(), Vec::from_iter((-20..=40).map(f64::from)));
    }
    for lon in [100.0, 300.0] {
        assert_refused(input("two cuts").at([lon, 0.0]), &["outside"]);
    }
    assert_near(input("uneven").at([20.0, 0.0]).unwrap(), 20.0, 1e-12);
}

#[test]
#[ignore = "needs xarray"]
fn the_value_at_an_edge_holds_to_its_bounds_or_half_a_step_or_to_a_pole() {
    let folder = written_by("conventions.write_edges");
    let input = |name| Input::open(folder.path().join(name), "f").unwrap();
    let mut globe = Planet::builder(Grid::sphere(8, 180)).dt(1).build().unwrap();
    globe.set_from("h", &input("gaussian")).unwrap();
    // The outermost of 64 Gaussian latitudes.
    assert_near(globe.h.view()[[0, 179]] - globe.h.view()[[0, 0]], 2000.0 * 87.8638, 0.1);
    assert_near(input("gaussian").at([0.0, -90.0]).unwrap(), -87_863.8, 0.1);
    assert_refused(input("gaussian").at([0.0, 90.1]), &["outside"]);
    assert_refused(globe.set_from("h", &input("short of the poles")), &["(-89.5°) lies outside"]);

    let mut sea = column(-50.0, "");
    sea.set_from("psi", &input("top level")).unwrap();
    assert_eq!(profile(&sea)[5], 0.494);
    assert_refused(input("top level").at([-0.04]), &["outside"]);
    assert_near(input("rounded").at([-5.0]).unwrap(), -4.999_992, 1e-6);
    assert_eq!([0.0, 24.1].map(|x| input("bounds").at([x]).unwrap()), [20.0, 24.0]);
    for x in [-0.1, 24.2] {
        assert_refused(input("bounds").at([x]), &["outside"]);
    }
}

#[test]
#[ignore = "needs netCDF4"]
fn a_classic_file_with_a_long_header_is_read() {
    let folder = written_by("conventions.write_long_headers");
    for n in 0..24 {
        let path = folder.path().join(n.to_string());
        assert_eq!(Input::open(&path, "f").and_then(|it| it.at([2.5])).unwrap(), 2.5);
        fs::write(&path, &fs::read(&path).unwrap()[..70_000]).unwrap();
        assert_refused(Input::open(&path, "f"), &["truncated"]);
    }
}

#[test]
#[ignore = "needs xarray"]
fn a_forecast_has_the_dates_that_it_is_for_and_a_single_level_can_be_selected() {
    let folder = written_by("conventions.write_times");
    let input = |name| Input::open(folder.path().join(name), "f").unwrap().select("level", 500);
    let all = [
        input("forecast"),
        input("forecasts").select("time", 9),
        input("forecasts").select("step", 3),
    ];
    for input in all {
        assert_near(
            following([input.starting("2024-06-01 10:00")]).at_hour(4.0)[0],
            14.0 + 10.0,
            1e-12,
        );
    }
    let forecast = input("forecast");
    for selected in [
        forecast.clone().select("step", 6),
        forecast.clone().select("time", 6).select("valid_time", 12),
    ] {
        assert_eq!(selected.at([1.0]).unwrap(), 12.0 + 10.0);
    }
    assert_refused(
        forecast.clone().select("level", 850).at([1.0]),
        &["no coordinate 850", "such as 500"],
    );
    assert_refused(forecast.clone().select("time", 6).at([1.0]), &["not clear"]);
    assert_refused(gauge().follow("a", input("forecasts")), &["one axis of time"]);
    assert_refused(gauge().set_from("a", &forecast), &["5 times along `step`", "`.starting(..)`"]);
}

#[test]
#[ignore = "needs xarray"]
fn days_in_single_precision_are_full_hours() {
    let folder = written_by("conventions.write_times");
    let input = Input::open(folder.path().join("f32 days"), "f").unwrap();
    let mut model = following([input.clone(), input.starting("2024-06-01")]);
    assert_eq!([model.at_hour(1.5), model.at_hour(4.0)], [[11.5; 2], [14.0; 2]]);
    assert_refused(model.advance_to(4.5 * HOUR), &["ends at time 14400,"]);
}

#[test]
#[ignore = "needs xarray and netCDF4"]
fn odd_names_and_attributes_mean_what_their_writers_meant() {
    const FILL: f64 = -0.125;
    let (folder, mut model) = (written_by("conventions.write_attributes"), square());
    let at = |name| folder.path().join(name);
    let expected = Array2::from_shape_fn((6, 6), |(i, j)| (i + 10 * j) as f64);
    for name in ["nemo", "bare nemo"] {
        model.load("psi", at(name), "f").unwrap();
        model.set_from("given", &Input::open(at(name), "f").unwrap()).unwrap();
        assert_eq!([model.psi.view(), model.given.view()], [expected.view(); 2]);
    }
    assert_eq!(Input::open(at("nemo"), "f").unwrap().at([60.0, 120.0]).unwrap(), 21.0);

    let cases: Vec<(String, Vec<Option<f64>>)> =
        serde_json::from_slice(&fs::read(at("cases.json")).unwrap()).unwrap();
    assert_eq!(cases.len(), 10);
    for (name, values) in cases {
        let expected = Array2::from_shape_fn((6, 6), |(i, j)| values[6 * i + j].unwrap_or(FILL));
        model.set_from("given", &Input::open(at("attributes"), &name).unwrap().fill(FILL)).unwrap();
        assert!(distance(&model.given.view(), &expected) < 1e-9, "{name}: {:?}", model.given);
        assert_eq!(
            model.load("psi", at("attributes"), &name).is_ok(),
            !values.contains(&None),
            "{name}"
        );
    }
    assert_refused(Input::open(at("attributes"), "comma"), &["`missing_value`", "\"-999,9\""]);
}

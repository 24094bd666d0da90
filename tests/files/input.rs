//! `Input` and `set_from`: interpolation onto each kind of grid.

use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, distance};
use crate::models::{cube, square};
use crate::research::{Planet, VALLEY, Valley, shaft, valley};
use crate::written_by;

/// Asserts that `set_from` gives a field the values that `set` does.
macro_rules! assert_takes {
    ($model:expr, $field:ident, $input:expr, $tolerance:expr, $exact:expr) => {{
        let mut model = $model;
        model.set_from(stringify!($field), &$input).unwrap();
        let taken = model.$field.view().mapv(f64::from);
        model.$field.set($exact);
        assert_near(distance(&taken, &model.$field.view().mapv(f64::from)), 0.0, $tolerance);
    }};
}

#[test]
#[ignore = "needs xarray"]
fn a_linear_field_interpolates_exactly_and_a_map_or_a_profile_fills_the_grid() {
    let folder = written_by("write_linear");
    let input = |name| Input::open(folder.path().join("linear.nc"), name).unwrap();
    assert_takes!(cube(), psi, input("cube"), 1e-12, |[x, y, z]| 1.0 + 2.0 * x - 3.0 * y + 5.0 * z);
    assert_takes!(cube(), psi, input("map"), 1e-12, |[x, y, _]| 1.0 + 2.0 * x - 3.0 * y);
    assert_takes!(cube(), psi, input("map").axes(["x", "y"]), 1e-12, |[x, y, _]| 1.0 + 2.0 * x
        - 3.0 * y);
    assert_takes!(cube(), psi, input("profile"), 1e-12, |[_, _, z]| 5.0 * z);
    assert_takes!(cube(), psi, input("ocean"), 1e-12, |[_, _, z]| -5.0 * z);
    assert_takes!(cube(), psi, input("profile").axes(["", "z", ""]), 1e-12, |[_, y, _]| 5.0 * y);
    assert_takes!(cube(), psi, input("cube").select("Z", 7), 1e-12, |[x, y, _]| 36.0 + 2.0 * x
        - 3.0 * y);
    assert_takes!(valley(|it| it), b, input("section"), 1e-12, |[x, z]| 1.0 + 2.0 * x + 5.0 * z);
    assert_takes!(shaft(|it| it), heat, input("profile"), 0.0, |[z]| 5.0 * z);

    assert_near(input("cube").at([0.1, 20.0, -3.5]).unwrap(), 1.2 - 60.0 - 17.5, 1e-12);
    assert_near(input("map").axes(["y", "x"]).at([0.1, 20.0]).unwrap(), 41.0 - 0.3, 1e-12);
    let ground = input("profile");
    let heights = |[x, z]: [f64; 2]| z + ground.at([(x % 17.0 - 8.5).abs() / 100.0]).unwrap();
    let mut model = Valley::builder(VALLEY).heights(heights).dt(1).build().unwrap();
    model.b.set(|[_, z]| z);
    assert_near(model.b.view()[[2, 3]], 3.0 + 5.0 * 0.065, 1e-12);
}

#[test]
#[ignore = "needs xarray"]
fn longitude_wraps_and_degrees_become_radians() {
    let folder = written_by("write_linear");
    let input = |name| Input::open(folder.path().join("globe.nc"), name).unwrap();
    let wind = input("u").select("time", 12.0).select("level", 500.0);
    let planet = |grid| Planet::builder(grid).dt(1).build().unwrap();
    let exact = |at: [f64; 2]| {
        let [lon, lat] = at.map(f64::to_degrees);
        512.0 + 2.0 * lat + ((lon + 180.0).rem_euclid(360.0) - 180.0).abs()
    };
    // Some of these points lie between the file's last longitude and its first.
    assert_takes!(planet(Grid::sphere(2000, 7)), h, wind, 1e-7, exact);
    let region = |lat| {
        Grid::new([
            Axis::open(9).step(0.1).origin(-0.4),
            Axis::open(4).step(10_f64.to_radians()).origin(lat),
        ])
    };
    assert_takes!(planet(region(0.3)), h, wind, 1e-7, exact);
    assert_near(wind.at([350.0, -90.0]).unwrap(), 512.0 - 180.0 + 10.0, 1e-7);

    // The sea starts just south of the first row, which lies on the file's last one of land.
    let (land, sum) =
        (region(10_f64.to_radians()), |[lon, lat]: [f64; 2]| (lon + lat).to_degrees());
    assert_takes!(planet(land), h, input("coast"), 1e-7, sum);
    assert_refused(planet(region(0.17)).set_from("h", &input("coast")), &["(NaN)", "point [0, 0]"]);
    assert_refused(input("coast").at([0.0, 9.0]), &["(NaN)", "`.fill(..)`"]);
    assert_near(input("coast").fill(100).at([0.0, 9.0]).unwrap(), 19.0, 1e-7);
}

#[test]
#[ignore = "needs xarray, netCDF4 and h5py"]
fn a_mistake_in_the_options_or_a_point_outside_is_refused_and_changes_nothing() {
    let (linear, faults) = (written_by("write_linear"), written_by("write_faults"));
    let input = |name| Input::open(linear.path().join("linear.nc"), name).unwrap();
    let faulty = |file| Input::open(faults.path().join(file), "f").unwrap();
    let mut model = cube();
    let mut take = |input: Input| model.set_from("psi", &input);
    assert_refused(take(input("cube").select("z", 6.9)), &["no coordinate 6.9", "such as 7"]);
    assert_refused(take(input("cube").select("member", 0)), &["`member`", "\"z\", \"x\", \"y\""]);
    assert_refused(take(input("cube").fill(f64::NAN)), &["`fill` is NaN"]);
    assert_refused(take(input("cube").axes(["x", "x", "z"])), &["named twice"]);
    assert_refused(take(input("cube").axes(["x", "y", ""])), &["not clear", "`.select(..)`"]);
    assert_refused(take(input("map").axes(["y", "x"])), &["not clear", "with \"\""]);
    assert_refused(take(faulty("pressure")), &["`p` is a pressure", "`.axes([..])`"]);
    assert_eq!(model.psi.view(), cube().psi.view());
    assert_takes!(cube(), psi, faulty("pressure").axes(["x", "", "p"]), 1e-12, |[x, _, z]| (x
        + 10.0 * z)
        / 60.0);
    assert_takes!(square(), psi, faulty("unknown").axes(["b", "a"]), 1e-12, |[x, y]| (10.0 * x
        + y)
        / 60.0);

    assert_refused(square().set_from("psi", &input("map")), &["x = 120", "outside", "-4 to 70"]);
    assert_refused(valley(|it| it).set_from("b", &input("map")), &["not clear"]);
    let mut planet = Planet::builder(Grid::sphere(8, 4)).dt(1).build().unwrap();
    assert_refused(planet.set_from("h", &faulty("small angles")), &["do not tell an angle"]);
    assert_refused(input("map").at([91.0, 0.0]), &["[91.0, 0.0] lies outside"]);
    assert_refused(input("map").at([f64::NAN, 0.0]), &["outside"]);
    assert_refused(input("map").at([0.0]), &["not clear"]);
    assert_refused(faulty("unknown").at([0.0, 0.0]), &["`.axes([..])`"]);
}

#[test]
fn levels_over_terrain_are_not_taken_for_heights() {
    let (folder, mut model) = (tempfile::tempdir().unwrap(), valley(|it| it));
    let path = folder.path().join("valley.nc");
    model.b.set(|[_, z]| z);
    model.output(Netcdf::new(&path)).and_then(|()| model.advance(0)).unwrap();
    assert_takes!(valley(|it| it), b, Input::open(&path, "b").unwrap(), 0.0, |[_, z]| z);
    assert_refused(
        cube().set_from("psi", &Input::open(&path, "b").unwrap()),
        &["follow the terrain"],
    );
}

#[test]
#[ignore = "needs netCDF4"]
fn only_the_part_that_is_needed_is_read_of_a_vast_file() {
    let (folder, mut model) = (written_by("write_vast"), square());
    let input = Input::open(folder.path().join("vast.nc"), "u").unwrap();
    assert_takes!(square(), psi, input.clone().select("time", 19_999), 0.0, |[x, _]| x + 19_999.0);
    let fine = Input::open(folder.path().join("vast.nc"), "fine").unwrap().axes(["row", "column"]);
    for (row, column) in mpdata::ndarray::indices((301, 301)).into_iter().step_by(7) {
        assert_eq!(fine.at([row as f64, column as f64]).unwrap(), (1000 * row + column) as f64);
    }
    assert_takes!(square(), psi, fine, 0.0, |[x, y]| 1000.0 * x + y);
    model
        .follow("given", input)
        .and_then(|()| model.set_dt(0.5))
        .and_then(|()| model.advance(3))
        .unwrap();
    assert_eq!(model.given.view()[[2, 4]], 121.5);
    // A record that was never written stops the step that needs it, and no other.
    assert_refused(model.advance(5), &["fill value", "at [3, 0, 0]"]);
    assert_eq!((model.time(), model.given.view()[[2, 4]]), (2.0, 122.0));
}

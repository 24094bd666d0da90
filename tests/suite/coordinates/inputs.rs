//! Grids that cannot be, and the remedies that their errors give.

use std::f64::consts::{FRAC_PI_2, PI};

use mpdata::prelude::*;

use super::flows::Carried;
use super::sphere::Surface;
use crate::common::assert_refused;
use crate::research::Shaft;

const SECTION: Grid<2> = Grid::new([Axis::periodic(8).step(10.0), Axis::rigid(5)]);

fn terrain(grid: Grid<2>, height: impl FnMut([f64; 2]) -> f64) -> mpdata::Result<Carried> {
    Carried::builder(grid).heights(height).build()
}

#[test]
fn bad_heights_are_refused_with_their_column() {
    let spoilt = |value| terrain(SECTION, |[x, z]| if [x, z] == [30.0, 2.0] { value } else { z });
    assert_refused(spoilt(1.0), &["do not rise", "column [3] (x = 30)", "level 2 at 1"]);
    assert_refused(spoilt(f64::NAN), &["level 2 is NaN", "column [3] (x = 30)"]);
    assert_refused(spoilt(f64::INFINITY), &["level 2 is inf", "column [3]"]);
    spoilt(1.001).unwrap();
    let between = terrain(SECTION, |[x, z]| z + 1.0 / (x - 35.0).powi(2));
    assert_refused(between, &["is inf", "half a step after the column [3]"]);
    assert_refused(
        Carried::builder(SECTION).build(),
        &["`coordinates = terrain`", "`.heights(..)`"],
    );
}

#[test]
fn heights_must_repeat_where_an_axis_wraps() {
    let (slope, up) = (|[x, z]: [f64; 2]| z + x / 100.0, Axis::rigid(5));
    for across in [Axis::periodic(8), Axis::cyclic(9)] {
        let grid = Grid::new([across.step(10.0), up]);
        assert_refused(terrain(grid, slope), &["across axis `x`", "column [0]", "x = 80", "0.8"]);
        assert_refused(
            terrain(grid, |[x, z]| z + (79.0 - x).sqrt() * 0.0),
            &["across axis `x`", "NaN"],
        );
        terrain(grid, |[x, z]| z + (PI * x / 40.0).sin()).unwrap();
    }
    terrain(Grid::new([Axis::open(8), up]), slope).unwrap();
    let across = Axis::periodic(8);
    assert_refused(
        terrain(Grid::new([across; 2]), |[_, z]| z),
        &["axis `z` wraps", "rigid or open"],
    );
    assert_refused(terrain(Grid::new([across, Axis::polar(5)]), |[_, z]| z), &["`z` is polar"]);
}

#[test]
fn levels_are_one_for_each_point_and_rise() {
    let builder = || Shaft::builder(Grid::new([Axis::rigid(4)])).dt(1);
    let build = |levels: &[f64]| builder().levels(levels).build();
    build(&[-3.0, -1.0, 0.0, 0.5]).unwrap();
    assert_refused(build(&[0.0, 1.0, 2.0]), &["has 4 points", "gives 3 heights"]);
    assert_refused(builder().levels((0..).map(f64::from)).build(), &["gives more heights"]);
    assert_refused(build(&[3.0, 2.0, 1.0, 0.0]), &["do not rise", "level 0 lies at 3"]);
    assert_refused(build(&[0.0, 1.0, f64::NAN, 3.0]), &["level 2 is NaN"]);
    assert_refused(builder().build(), &["`coordinates = stretched`", "`.levels(..)`"]);

    let tiny = [0.0, 1e-25, 2e-25, 4e-25];
    assert_refused(build(&tiny), &["Jacobian", "`f32`", "`step`"]);
    Shaft::builder(Grid::new([Axis::rigid(4).step(1e-25)])).dt(1).levels(tiny).build().unwrap();
}

#[test]
fn a_hopeless_grid_is_refused_before_any_height_is_taken() {
    let never = |_| panic!("a height was asked for");
    assert_refused(terrain(Grid::new([Axis::rigid(1 << 30); 2]), never), &["too large"]);
    assert_refused(terrain(Grid::new([Axis::cyclic(0), Axis::rigid(5)]), never), &["has 0 points"]);
    let builder = Shaft::builder(Grid::new([Axis::rigid(usize::MAX)])).dt(1);
    assert_refused(builder.levels((0..).map(f64::from)).build(), &["too large"]);
}

#[test]
fn a_grid_must_fit_on_the_sphere() {
    let build = |axes| Surface::builder(Grid::new(axes)).dt(1).build();
    let ([lon, lat], band) = (*Grid::sphere(8, 4).axes(), Axis::rigid(5).step(0.3));
    assert_refused(
        build([lon, Axis::rigid(5).step(10.0).origin(20.0)]),
        &["latitude 20", "radians"],
    );
    assert_refused(build([lon, band.origin(0.4)]), &["point 4 of axis `lat`", "beyond a pole"]);
    assert_refused(build([lon, band.origin(-FRAC_PI_2)]), &["point 0", "on or beyond a pole"]);
    assert_refused(build([lon, Axis::polar(5).step(0.3)]), &["polar edge", "no pole"]);
    assert_refused(build([Axis::open(30), band]), &["`lon` spans 29", "radians"]);
    assert_refused(build([lon.step(0.5), lat]), &["once round a pole", "2π/8"]);
    for axes in [[lon, lat], [Axis::cyclic(9).step(PI / 4.0), lat], [lon.step(0.5), band]] {
        build(axes).unwrap();
    }
    let with_radius = |radius| Surface::builder(Grid::sphere(8, 4)).dt(1).radius(radius).build();
    assert_refused(with_radius(0.0), &["`radius` is 0"]);
    assert_refused(with_radius(1e200), &["Jacobian", "`radius`"]);
}

#[test]
fn a_field_from_other_heights_is_refused() {
    let [mut low, mut high] = [1.0, 2.0].map(|scale| terrain(SECTION, |[_, z]| scale * z).unwrap());
    assert!(low.integral(&high.psi).is_nan());
    std::mem::swap(&mut low.psi, &mut high.psi);
    assert_refused(low.advance(1), &["another grid"]);
}

#[test]
fn a_model_without_coordinates_keeps_its_own_radius_levels_and_heights() {
    #[mpdata_model(dims(x))]
    struct Older {
        psi: Scalar,
        radius: f64,
        levels: f64,
    }
    trait Heights: Sized {
        fn heights(self, radius: f64) -> Self;
    }
    impl Heights for OlderBuilder {
        fn heights(self, radius: f64) -> Self {
            self.radius(radius)
        }
    }
    let model =
        Older::builder(Grid::new([Axis::periodic(4)])).heights(2.0).levels(3.0).build().unwrap();
    assert_eq!([model.radius, model.levels], [2.0, 3.0]);
}

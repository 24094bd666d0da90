//! Shallow water over a bed. `python/tests` sweeps over beds, terms and edges.
#![allow(dead_code, clippy::duplicate_mod, reason = "the examples are whole programs")]

use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, assert_warned, distance, largest, warnings_of};

#[path = "../../examples/shoreline.rs"]
pub mod shoreline;
#[path = "../../examples/tsunami.rs"]
pub mod tsunami;

#[test]
fn water_that_sloshes_over_its_shores_returns_after_one_period() {
    let mut model = shoreline::basin().unwrap();
    let start = model.h.view().to_owned();
    model.advance(shoreline::STEPS_PER_PERIOD / 2).unwrap();
    assert_near(model.h.view()[150], 0.5, 3e-3);
    model.advance(shoreline::STEPS_PER_PERIOD / 2).unwrap();
    assert_near(distance(&model.h.view(), &start), 0.0, 3e-3);
}

#[test]
fn a_lake_round_an_island_stays_at_rest() {
    let mut model = shoreline::basin().unwrap();
    let bottom = |x: f64| x * x / 2.0 + 0.8 * (-(x / 0.2).powi(2)).exp();
    model.b.set(|[x]| bottom(x));
    model.h.set(|[x]| (0.47 - bottom(x)).max(0.0));
    let start = model.h.view().to_owned();
    assert!(start[200] == 0.0 && start[250] > 0.3);
    model.advance(2000).unwrap();
    assert_near(
        distance(&model.h.view(), &start) + largest(model.q[0].view().to_owned()),
        0.0,
        1e-14,
    );
}

/// The energy of a `model` on 101 points between walls, above that of a lake at the level 0.
fn energy(model: &shoreline::Basin) -> f64 {
    let (h, q, b) = (model.h.view(), model.q[0].view(), model.b.view());
    let density = |i: usize| {
        let kinetic = if h[i] > 0.0 { q[i] * q[i] / h[i] } else { 0.0 };
        (kinetic + 9.81 * ((h[i] + b[i]).powi(2) - b[i].max(0.0).powi(2))) / 2.0
    };
    (0..100).map(|i| (density(i) + density(i + 1)) / 2.0).sum()
}

#[test]
fn a_wave_gains_no_energy_on_a_beach_or_at_a_cliff() {
    // What the scheme keeps in NumPy.
    for (slope, kept) in [(0.002, 0.88), (0.01, 0.99), (1.0, 1.0)] {
        let grid = Grid::new([Axis::rigid(101).step(1e3)]);
        let mut model = shoreline::Basin::builder(grid).dt(10).build().unwrap();
        let bed = |x: f64| f64::clamp(slope * (10.5e3 - x), -100.0, 20.0);
        model.b.set(|[x]| bed(x));
        model.h.set(|[x]| (0.1 * (-((x - 70e3) / 8e3).powi(2)).exp() - bed(x)).max(0.0));
        let (before, volume) = (energy(&model), model.integral(&model.h));
        model.advance(2000).unwrap();
        assert_near(energy(&model) / before, kept, 0.01);
        assert_near(model.integral(&model.h) / volume, 1.0, 1e-14);
        assert!(model.h.view().iter().all(|&h| h >= 0.0));
    }
}

#[test]
fn a_negative_depth_is_refused() {
    let mut model = shoreline::basin().unwrap();
    model.h.view_mut()[7] = -0.5;
    assert_refused(model.advance(1), &["the depth `h` is -0.5 at [7]"]);
}

#[test]
fn a_tsunami_passes_its_gauges_runs_up_the_island_and_leaves() {
    let mut model = tsunami::island(400.0).unwrap();
    let [(time, height), (_, front), _] = model.crests(1200.0).unwrap();
    // Half of the ridge goes each way, at √(g h) and from the middle of its rise on.
    assert_near(time, 5.0 + 6e3 / f64::sqrt(9.81 * 200.0), 6.0);
    assert_near(height, 2.0, 0.1);
    assert!(front > height && model.evaluate("run_up").unwrap()[[0, 0]] > 1.0);
    // Between walls, the ridge would have raised the whole sea by 0.34 m.
    model.advance_to(4000).unwrap();
    assert_near(model.evaluate("offshore").unwrap()[[0, 0]], 0.0, 0.1);
}

#[test]
fn the_recipe_for_a_shore_by_indices_still_runs_and_gets_one_warning() {
    #[mpdata_model(dims(x), opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
    struct Lake {
        h: Scalar,
        #[rhs(-9.81 * h * (right - left) / (2 * dx))]
        #[adjust(if h > 0.01 { q } else { 0 })]
        q: Scalar,
        bed: Aux,
        #[define(h + bed)]
        surface: Derived,
        #[define(if h[i - 1] > 0.01 { surface[i - 1] } else { min(surface[i - 1], surface) })]
        left: Derived,
        #[define(if h[i + 1] > 0.01 { surface[i + 1] } else { min(surface[i + 1], surface) })]
        right: Derived,
    }
    let [warnings] = warnings_of([&|| {
        let mut lake = Lake::builder(Grid::new([Axis::rigid(9)])).dt(0.1).build().unwrap();
        lake.bed.set(|[x]| x - 4.5);
        lake.h.set(|[x]| (4.5 - x).max(0.0));
        (0..3).for_each(|_| _ = lake.advance(10).unwrap());
        assert_eq!(largest(lake.q.view().to_owned()), 0.0);
    }]);
    assert_warned(&warnings, &["the force on `q`", "`bed = b`"]);
}

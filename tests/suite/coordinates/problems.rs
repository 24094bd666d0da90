//! The standard problems, as the examples run them.
#![allow(dead_code, clippy::duplicate_mod, reason = "the examples are whole programs")]

use mpdata::prelude::*;

use super::assert_second_order;
use crate::common::assert_near;

#[path = "../../../examples/ekman_layer.rs"]
pub mod ekman_layer;
#[path = "../../../examples/globe.rs"]
pub mod globe;
#[path = "../../../examples/mountain_waves.rs"]
pub mod mountain_waves;

#[test]
fn mountain_waves_follow_linear_theory_in_few_iterations() {
    for (peak, allowed, most_iterations) in [(25.0, 0.10, 2.0), (250.0, 0.18, 3.5)] {
        let (mut model, mut iterations) = (mountain_waves::mountain(peak).unwrap(), 0);
        for _ in 0..1000 {
            model.advance(1).unwrap();
            iterations += model.prs_iters();
        }
        let (error, mean) = (mountain_waves::error(&mut model, peak), iterations as f64 / 1e3);
        println!("ridge of {peak} m: error {error:.4}, {mean} iterations a step");
        assert!(error < allowed && mean < most_iterations, "{error} after {mean} iterations");
    }
}

#[test]
fn a_steady_flow_on_the_globe_stays_steady() {
    for (n, dt, alpha, expected) in
        [(16, 720.0, 1.52, 3.2e-3), (32, 180.0, 0.0, 8.8e-4), (32, 180.0, 1.52, 1.0e-3)]
    {
        let error = globe::steady_flow(Grid::sphere(2 * n, n), dt, alpha).unwrap();
        println!("{n} latitudes at {alpha}: error {error:.2e}");
        assert_near(error / expected, 1.0, 0.15);
    }
}

#[test]
fn a_steady_flow_through_a_region_is_second_order() {
    let errors = [10, 20].map(|n| {
        let step = 0.8 / n as f64;
        let grid = Grid::new([Axis::open(n).step(step), Axis::rigid(n + 1).step(step).origin(0.3)]);
        globe::steady_flow(grid, 6000.0 / n as f64, 0.0).unwrap()
    });
    assert_second_order("the depth", errors);
}

#[test]
fn a_flow_over_a_mountain_on_the_globe_keeps_its_water_for_fifteen_days() {
    let mut model = globe::mountain(16, 720.0).unwrap();
    let volume = model.integral(&model.h);
    model.advance_to(15.0 * globe::DAY).unwrap();
    assert_near(model.integral(&model.h) / volume, 1.0, 1e-13);
    // It starts from 4992 to 5960 m.
    assert!(
        model.evaluate("surface").unwrap().iter().all(|height| (4900.0..6000.0).contains(height))
    );
}

#[test]
fn the_ekman_spiral_is_second_order_on_stretched_levels() {
    let errors = [(13, 60.0), (25, 15.0)].map(|(levels, dt)| {
        let mut model = ekman_layer::column(levels, dt).unwrap();
        model.advance_to(30.0 * globe::DAY).unwrap();
        ekman_layer::error(&mut model)
    });
    println!("errors {errors:?}");
    assert_second_order("the wind", errors);
    assert!(errors[1] < 0.05);
}

#[test]
fn the_ekman_spiral_is_the_same_at_any_step() {
    for dt in [60.0, 600.0, 6000.0] {
        let mut model = ekman_layer::column(51, dt).unwrap();
        model.advance_to(30.0 * globe::DAY).unwrap();
        let lowest = model.v.view()[1];
        // U exp(−z/D) sin(z/D), at z = 3.108 m with D = 316.2 m.
        assert_near(lowest, 0.0973, 1e-4);
    }
}

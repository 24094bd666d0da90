//! Stretched levels, terrain and the sphere.

mod dynamics;
pub mod flows;
mod inputs;
mod operators;
mod pictures;
pub mod problems;
mod sphere;

use mpdata::prelude::*;

/// Asserts that an `error` on `n` points is about four times that on twice as many.
#[track_caller]
fn assert_second_order(name: &str, [coarse, fine]: [f64; 2]) {
    assert!((coarse / fine).log2() > 1.8, "{name}: the error goes from {coarse:e} to {fine:e}");
}

/// `n` cells from 0 to 1, with these edges.
fn upright(n: usize, ends: Boundary) -> Axis {
    Axis::new(n + 1, ends, ends).step(1.0 / n as f64)
}

/// A steep hill under a flat lid at 1. Its levels are uneven too.
fn over_hill(x: f64, z: f64) -> f64 {
    let level = z * (1.0 + z) / 2.0;
    level + ground(x) * (1.0 - level)
}

fn ground(x: f64) -> f64 {
    0.3 * (1.0 - x.cos())
}

/// A field that is set like any other, and so shows where the points lie.
macro_rules! sampled {
    ($model:expr, $function:expr) => {{
        $model.probe.set($function);
        $model.probe.view().to_owned()
    }};
}
use sampled;

//! Water sloshes in a parabolic basin, and wets and dries its shores. Its surface stays a plane, and
//! after one period it is back where it began.

mod support;

use std::f64::consts::TAU;

use mpdata::Result;
use mpdata::prelude::*;

const GRAVITY: f64 = 9.81;
pub(crate) const STEPS_PER_PERIOD: usize = 2000;

#[mpdata_model(dims(x), vip = q / h, bed = b)]
pub(crate) struct Basin {
    pub h: Scalar,
    #[rhs("-g h ∇surface")]
    pub q: Vector,
    /// The height of the bottom.
    pub b: Aux,
    #[define(h + b)]
    surface: Derived,
    #[default(GRAVITY)]
    g: f64,
}

/// Water that is let go from one side.
pub(crate) fn basin() -> Result<Basin> {
    let grid = Grid::new([Axis::rigid(401).step(0.01).origin(-2.0)]);
    let dt = TAU / GRAVITY.sqrt() / STEPS_PER_PERIOD as f64;
    let mut model = Basin::builder(grid).dt(dt).build()?;
    model.b.set(|[x]| x * x / 2.0);
    model.h.set(|[x]| (1.0 - (x - 0.5).powi(2)).max(0.0) / 2.0);
    Ok(model)
}

fn main() -> Result<()> {
    let mut model = basin()?;
    let (start, volume) = (model.h.view().to_owned(), model.integral(&model.h));
    let plot = support::plot("shoreline").every(STEPS_PER_PERIOD / 8).fields(["surface", "q_x"]);
    support::advance(&mut model, STEPS_PER_PERIOD, Some(plot.trail()))?;

    let (error, _) = support::errors(model.h.view(), start.view());
    println!("largest change of the depth after one period: {error:.1e}");
    println!("relative change of volume: {:.1e}", model.integral(&model.h) / volume - 1.0);
    println!("Pictures: output/shoreline");
    Ok(())
}

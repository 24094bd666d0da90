//! A rotating channel flow, in geostrophic balance until it meets a seamount.
//!
//! Neither its gravity waves nor its inertial ones grow, so it needs no viscosity: `bed` sees to the
//! first, and the Coriolis force is implicit.

mod support;

use mpdata::prelude::*;

#[mpdata_model(dims(x, y), vip = q / h, bed = b)]
pub(crate) struct Channel {
    #[unit("m")]
    h: Scalar,
    #[rhs("-g h ∇(h + b)")]
    #[rhs(f * [q.y, -q.x])]
    #[unit("m²/s")]
    q: Vector,
    /// The height of the bottom.
    #[unit("m")]
    b: Aux,
    #[default(9.81)]
    g: f64,
    /// The Coriolis parameter.
    #[default(1e-4)]
    f: f64,
}

fn main() -> mpdata::Result<()> {
    let grid = Grid::new([Axis::periodic(200).step(5e3), Axis::rigid(101).step(5e3)]);
    let mut model = Channel::builder(grid).dt(100.0).progress(true).build()?;

    let (current, slope) = (0.5, -0.5 * model.f / model.g);
    let bottom = |[x, y]: [f64; 2]| 30.0 * (-((x - 300e3).hypot(y - 250e3) / 50e3).powi(2)).exp();
    let depth = |[x, y]: [f64; 2]| 100.0 + slope * (y - 250e3) - bottom([x, y]);
    model.b.set(bottom);
    model.h.set(depth);
    model.q.set(|at| [current * depth(at), 0.0]);

    let volume = model.integral(&model.h);
    let plot = support::plot("seamount").interval(86_400.0).fields([]).contours(12);
    let plot = plot
        .derive("surface", "m", |record| Ok(record.field("h")? + record.field("b")?))
        .derive("v", "m/s", |record| Ok(record.field("q_y")? / record.field("h")?));
    support::advance(&mut model, 6 * 864, Some(plot))?;

    println!(
        "relative change of volume in 6 days: {:.1e}",
        model.integral(&model.h) / volume - 1.0
    );
    println!("Pictures: output/seamount");
    Ok(())
}

//! Wind drives a gyre in an ocean basin, whose western current follows the coast round a cape.

mod support;

use mpdata::Result;
use mpdata::prelude::*;

pub(crate) const WIDTH: f64 = 2e6;
pub(crate) const DAY: f64 = 86400.0;

/// The vorticity of a layer of even depth. All the coast is one streamline.
#[mpdata_model(dims(x, y), stream_function = -psi, solid = land > 0.5)]
pub(crate) struct Gyre {
    #[rhs("−beta ∂x(psi) − drag vorticity")]
    #[rhs("−π stress sin(π y / width) / (depth width)")]
    #[unit("1/s")]
    vorticity: Scalar,
    #[solve("∇²psi = vorticity")]
    #[edge(solid, value = 0)]
    #[edge(x, value = 0)]
    #[edge(y, value = 0)]
    psi: Aux,
    land: Aux,

    #[define(depth * psi / 1e6)]
    #[unit("Sv")]
    transport: Derived,
    #[define(d_x(psi))]
    north: Derived,
    #[define(-d_y(psi))]
    east: Derived,

    #[default(2e-11)]
    beta: f64,
    #[default(1.2e-6)]
    drag: f64,
    /// That of the wind, over the density of the water.
    #[default(1e-4)]
    pub stress: f64,
    #[default(1000)]
    depth: f64,
    width: f64,
}

/// A basin of so many `points` each way. The `coast` gives its western shore at each y, both as shares of its width.
pub(crate) fn basin(points: usize, coast: fn(f64) -> f64) -> Result<Gyre> {
    let grid = Grid::new([Axis::rigid(points).step(WIDTH / (points - 1) as f64); 2]);
    let mut model = Gyre::builder(grid).width(WIDTH).dt(DAY / 8.0).build()?;
    model.land.set(|[x, y]| f64::from(x / WIDTH < coast(y / WIDTH)));
    Ok(model)
}

pub(crate) fn cape(y: f64) -> f64 {
    0.03 + 0.2 * y * y + 0.15 * (-((y - 0.55) / 0.08).powi(2)).exp()
}

fn main() -> Result<()> {
    let mut model = basin(161, cape)?;
    let plot = support::plot("gyre").interval(5.0 * DAY).fields(["transport"]).contours(12);
    support::run(&mut model, Some(plot.arrows(["east", "north"]).gif()), |model| {
        model.advance_to(60.0 * DAY)
    })?;

    println!(
        "transport of the gyre: {:.1} Sv",
        support::range(model.evaluate("transport")?.view()).1
    );
    println!("Pictures: output/gyre");
    Ok(())
}

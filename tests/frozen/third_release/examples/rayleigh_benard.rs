//! Convection between a hot floor and a cold ceiling: where it sets in, and the rolls that it makes.

mod support;

use std::f64::consts::{PI, TAU};

use mpdata::Result;
use mpdata::prelude::*;

/// The wavenumber of the rolls that grow first.
const WAVENUMBER: f64 = 3.117;

#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
pub(crate) struct Layer {
    /// The temperature.
    #[rhs("∇²b", scheme = euler_b)]
    #[edge(z_min, value = 1)]
    #[edge(z_max, value = 0)]
    b: Scalar,
    #[rhs("rayleigh b e_z")]
    #[rhs("∇²v", scheme = euler_b)]
    #[edge(z, value = 0)]
    v: Vector,
    #[define("sqrt(mean(v.z², [x, z]))")]
    rms_w: Derived,
    /// The heat flux over that of conduction alone.
    #[define("mean(v.z b − ∂z(b), [x, z])")]
    nusselt: Derived,
    rayleigh: f64,
}

/// One pair of faint rolls in a layer that conducts.
fn layer(levels: usize, rayleigh: f64) -> Result<Layer> {
    let (columns, dz) = (2 * (levels - 1), 1.0 / (levels - 1) as f64);
    let across = Axis::periodic(columns).step(TAU / WAVENUMBER / columns as f64);
    let grid = Grid::new([across, Axis::rigid(levels).step(dz)]);
    let mut model = Layer::builder(grid).rayleigh(rayleigh).dt(0.2 * dz * dz).build()?;
    model.b.set(|[x, z]| 1.0 - z + 1e-4 * (PI * z).sin() * (WAVENUMBER * x).cos());
    Ok(model)
}

/// The Rayleigh number at which the rolls neither grow nor decay.
pub(crate) fn onset(levels: usize) -> Result<f64> {
    let growth = |rayleigh| -> Result<f64> {
        let mut model = layer(levels, rayleigh)?;
        let mut speed_at = |time| model.advance_to(time).and_then(|_| model.evaluate("rms_w"));
        let (early, late) = (speed_at(0.2)?, speed_at(0.3)?);
        Ok((late[[0, 0]] / early[[0, 0]]).ln())
    };
    let (below, above) = (1650.0, 1760.0);
    let (decay, rise) = (growth(below)?, growth(above)?);
    Ok(below + (above - below) * decay / (decay - rise))
}

fn main() -> Result<()> {
    for levels in [17, 33] {
        println!("onset with {levels} levels: Ra = {:.1}; theory has 1707.76", onset(levels)?);
    }
    let mut model = layer(33, 10_000.0)?;
    let plot =
        support::plot("rayleigh_benard").every(250).fields(["b", "v_z"]).arrows(["v_x", "v_z"]);
    support::advance(&mut model, 3000, Some(plot))?;
    println!("Nusselt number at Ra = 10 000: {:.2}", model.evaluate("nusselt")?[[0, 0]]);
    println!("Pictures: output/rayleigh_benard");
    Ok(())
}

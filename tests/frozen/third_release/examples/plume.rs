//! Smoke blows in from a source that sways and puffs, mixes upwards and sticks to the ground.

mod support;

use mpdata::prelude::*;

#[mpdata_model(dims(x, z), velocity = wind)]
pub(crate) struct Plume {
    #[edge(x_min, inflow = "puff exp(−((z − source) / 15)²)")]
    #[rhs("∇·(mixing ∂z(smoke) e_z)", scheme = backward)]
    #[edge(z_min, flux = "−deposition smoke", scheme = backward)]
    #[unit("mg/m³")]
    smoke: Scalar,
    /// The mean since the start.
    #[rhs("(smoke − exposure) / (t + dt)", scheme = euler_b)]
    #[unit("mg/m³")]
    exposure: Aux,

    #[define("friction / 0.4 · ln(1 + z / roughness) e_x")]
    #[unit("m/s")]
    wind: Derived,
    #[define("0.4 friction z exp(−z / 40)")]
    #[unit("m²/s")]
    mixing: Derived,
    #[define("120 + 50 sin(2π t / 150)")]
    source: Derived,
    #[define("1 + 0.5 sin(2π t / 40)")]
    puff: Derived,

    /// The friction velocity and the deposition velocity in m/s, and the roughness length in m.
    #[default(0.3)]
    friction: f64,
    #[default(0.01)]
    deposition: f64,
    #[default(0.1)]
    roughness: f64,
}

fn main() -> mpdata::Result<()> {
    let grid = Grid::new([Axis::open(301).step(5.0), Axis::rigid(121).step(2.5)]);
    let mut model = Plume::builder(grid).dt(0.5).build()?;
    let plot = support::plot("plume").every(40).fields(["smoke", "exposure"]).gif();
    support::advance(&mut model, 1200, Some(plot))?;

    let ground = model.exposure.view().index_axis_move(mpdata::ndarray::Axis(1), 0);
    println!("greatest mean on the ground: {:.3} mg/m³", support::range(ground).1);
    println!("Pictures: output/plume");
    Ok(())
}

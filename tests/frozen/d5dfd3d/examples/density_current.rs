//! A cold bubble falls to the ground and spreads along it (Straka et al. 1993).

mod support;

use std::f64::consts::PI;

use mpdata::Result;
use mpdata::prelude::*;

const GRAVITY: f64 = 9.81;
/// The potential temperature of the air around the bubble, in K.
const AMBIENT: f64 = 300.0;
/// The heat capacity and the gas constant of dry air, in J/(kg K).
const CP: f64 = 1004.0;
const R: f64 = 287.0;
const SPACING: f64 = 100.0;

#[mpdata_model(dims(x, z), opts(nug, iga, fct), vip = v, prs_scheme = fft)]
pub(crate) struct DensityCurrent {
    /// The departure from the ambient air.
    #[rhs("nu ∇²tht", scheme = euler_b)]
    #[unit("K")]
    tht: Scalar,
    #[rhs("g tht / ambient · e_z")]
    #[rhs("nu ∇²v", scheme = euler_b)]
    #[unit("m/s")]
    v: Vector,
    #[default(GRAVITY)]
    g: f64,
    #[default(AMBIENT)]
    ambient: f64,
    #[default(75.0)]
    nu: f64,
}

impl DensityCurrent {
    /// How far the air that is 1 K colder has come along the ground.
    pub(crate) fn front(&self) -> f64 {
        let ground = self.tht.view().column(0).to_vec();
        let last = ground.iter().rposition(|&tht| tht <= -1.0).unwrap_or(0);
        SPACING * (last as f64 + (-1.0 - ground[last]) / (ground[last + 1] - ground[last]))
    }
}

/// The temperature over the potential temperature.
fn exner(z: f64) -> f64 {
    1.0 - GRAVITY * z / (CP * AMBIENT)
}

/// The right half of the flow, after 900 s.
pub(crate) fn run(plot: Option<Plot>) -> Result<DensityCurrent> {
    let [along, up] = [257, 65].map(|points| Axis::rigid(points).step(SPACING));
    let mut model = DensityCurrent::builder(Grid::new([along, up])).dt(1.0).build()?;
    for ((_, k), density) in model.g_factor_mut().indexed_iter_mut() {
        *density = 1e5 / (R * AMBIENT) * exner(up.coordinate(k)).powf(CP / R - 1.0);
    }
    model.tht.set(|[x, z]| {
        let distance = (x / 4000.0).hypot((z - 3000.0) / 2000.0).min(1.0);
        -7.5 * (1.0 + (PI * distance).cos()) / exner(z)
    });
    support::advance(&mut model, 900, plot)?;
    Ok(model)
}

fn main() -> Result<()> {
    let plot = support::plot("density_current").every(100).fields(["tht"]).contours(8);
    let model = run(Some(plot))?;
    println!("front after 900 s: {:.2} km; the standard value is 15.5", model.front() / 1000.0);
    println!("Pictures: output/density_current");
    Ok(())
}

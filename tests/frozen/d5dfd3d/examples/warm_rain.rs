//! A moist bubble rises, makes a cloud and rains, with the microphysics of Kessler (1969).

mod support;

use mpdata::Result;
use mpdata::prelude::*;

/// Water is in kilograms per kilogram of air, whose density is taken as 1 kg/m³.
#[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
pub(crate) struct WarmRain {
    #[rhs("(lightness − mean(lightness, [x])) g e_z")]
    #[unit("m/s")]
    v: Vector,
    #[adjust("tht + latent / exner · (condensed − evaporated)")]
    #[unit("K")]
    tht: Scalar,
    #[adjust("vapour − condensed + evaporated")]
    vapour: Scalar,
    #[adjust("cloud − collected + condensed")]
    pub cloud: Scalar,
    #[adjust("rain − evaporated + collected")]
    #[drift("−fall e_z")]
    pub rain: Scalar,
    /// What has reached the ground.
    #[rhs(if z == 0 { fall * rain } else { 0 }, scheme = euler_b)]
    #[unit("mm")]
    rainfall: Aux,

    #[define("tht / 300 + 0.61 vapour − cloud − rain")]
    lightness: Derived,
    #[define("1 − g z / (1004 · 300)")]
    exner: Derived,
    #[define("tht exner")]
    kelvin: Derived,
    #[define("3.8e-3 / powf(exner, 3.5) · exp(17.27 (kelvin − 273) / (kelvin − 36))")]
    saturation: Derived,
    #[define("36.34 powf(1e-3 rain, 0.1364)")]
    #[unit("m/s")]
    fall: Derived,

    // The water that changes its form in one step. No change takes more than there is.
    #[define("min(cloud, dt (1e-3 max(cloud − 5e-4, 0) + 2.2 cloud powf(rain, 0.875)))")]
    collected: Derived,
    #[define(
        "max(collected − cloud, (vapour − saturation) / (1 + 4093 latent saturation / (kelvin − 36)²))"
    )]
    condensed: Derived,
    #[define("min(rain, dt 5e-4 max(1 − vapour / saturation, 0) powf(rain, 0.525))")]
    evaporated: Derived,

    #[default(9.81)]
    g: f64,
    /// The latent heat over the heat capacity of air, in K.
    #[default(2490)]
    latent: f64,
}

impl WarmRain {
    /// The water in the air and that on the ground, in kilograms per metre of depth.
    pub(crate) fn water(&self) -> [f64; 2] {
        let aloft = [&self.vapour, &self.cloud, &self.rain].map(|field| self.integral(field));
        [aloft.iter().sum(), self.rainfall.view().sum() * self.grid().axes()[0].spacing()]
    }
}

/// A warm, saturated bubble in a stable atmosphere that dries with height.
pub(crate) fn bubble() -> Result<WarmRain> {
    let grid = Grid::new([Axis::periodic(96).step(100.0), Axis::rigid(61).step(100.0)]);
    let mut model = WarmRain::builder(grid).dt(2.5).build()?;
    let bubble = |x: f64, z: f64| (1.0 - (x - 4800.0).hypot(2.0 * (z - 800.0)) / 1500.0).max(0.0);
    model.tht.set(|[x, z]| 300.0 + 5.5e-3 * z + bubble(x, z));
    model.vapour.set(|[x, z]| (0.92 - 8e-5 * z + bubble(x, z) / 2.0).min(1.0));
    let vapour = model.evaluate("saturation")? * model.vapour.view();
    model.vapour.view_mut().assign(&vapour);
    Ok(model)
}

fn main() -> Result<()> {
    let mut model = bubble()?;
    let [start, _] = model.water();
    let plot = support::plot("warm_rain").every(48).fields(["cloud", "rain", "v_z"]).gif();
    support::advance(&mut model, 960, Some(plot))?;

    let [aloft, fallen] = model.water();
    println!("heaviest rainfall: {:.2} mm", support::range(model.rainfall.view()).1);
    println!("relative change of all water: {:.1e}", (aloft + fallen) / start - 1.0);
    println!("Pictures: output/warm_rain");
    Ok(())
}

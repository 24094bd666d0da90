//! Gravity waves over a ridge with ripples (Schär et al. 2002), against steady linear theory.

mod support;

use std::f64::consts::PI;

use mpdata::prelude::*;

const WIND: f64 = 10.0;
const BUOYANCY_FREQUENCY: f64 = 0.01;
const TOP: f64 = 20e3;
/// The half-width of the ridge, and the wavelength of its ripples.
const RIDGE: [f64; 2] = [5e3, 4e3];

#[mpdata_model(dims(x, z), coordinates = terrain, vip = v, prs_scheme = fft)]
pub(crate) struct Mountain {
    /// The buoyancy, less that of the stratification.
    #[rhs(-n * n * v.z - sponge * b)]
    #[unit("m/s²")]
    b: Scalar,
    #[rhs(b * e_z - sponge * (v - wind * e_x))]
    #[unit("m/s")]
    v: Vector,
    /// It takes up the waves under the lid and at the sides.
    #[define(0.02 * powi(sin(pi / 2 * min(max(max(z / 10e3 - 1, (abs(x) - 35e3) / 15e3), 0), 1)), 2))]
    sponge: Derived,
    #[default(BUOYANCY_FREQUENCY)]
    n: f64,
    #[default(WIND)]
    wind: f64,
}

/// The wind over a ridge of the height `peak`.
pub(crate) fn mountain(peak: f64) -> mpdata::Result<Mountain> {
    let grid =
        Grid::new([Axis::periodic(200).step(500.0).origin(-50e3), Axis::rigid(81).step(250.0)]);
    let ground =
        |x: f64| peak * (-(x / RIDGE[0]).powi(2)).exp() * (PI * x / RIDGE[1]).cos().powi(2);
    let builder = Mountain::builder(grid).heights(|[x, z]| z + ground(x) * (1.0 - z / TOP));
    let mut model = builder.dt(10.0).build()?;
    model.v.set(|_| [WIND, 0.0]);
    Ok(model)
}

/// w in steady linear theory: a sum over the waves that make up the ground.
fn linear_theory(peak: f64, [x, z]: [f64; 2]) -> f64 {
    let (ripple, step) = (2.0 * PI / RIDGE[1], 1e-6);
    let bell = |k: f64| (-(k * RIDGE[0] / 2.0).powi(2)).exp();
    let wave = |k: f64| {
        let spectrum = bell(k) + (bell(k - ripple) + bell(k + ripple)) / 2.0;
        let shape = match (BUOYANCY_FREQUENCY / WIND).powi(2) - k * k {
            square @ 0.0.. => (k * x + square.sqrt() * z).sin(),
            square => (k * x).sin() * (-(-square).sqrt() * z).exp(),
        };
        -WIND * k * spectrum * shape
    };
    let sum: f64 = (0..4000).map(|n| wave((f64::from(n) + 0.5) * step)).sum();
    sum * step * peak * RIDGE[0] / (2.0 * PI.sqrt())
}

/// The relative error of w near the ridge. It overwrites the buoyancy.
pub(crate) fn error(model: &mut Mountain, peak: f64) -> f64 {
    let is_near = |[x, z]: [f64; 2]| x.abs() <= 12.5e3 && z < 8e3;
    model.b.set(|at| if is_near(at) { linear_theory(peak, at) } else { f64::NAN });
    let pairs =
        model.b.view().into_iter().zip(model.v[1].view()).filter(|(exact, _)| !exact.is_nan());
    let squares = pairs.map(|(exact, w)| [(w - exact).powi(2), exact * exact]);
    let [error, size] = squares.fold([0.0; 2], |[a, b], [c, d]| [a + c, b + d]);
    (error / size).sqrt()
}

fn main() -> mpdata::Result<()> {
    for peak in [25.0, 250.0] {
        let mut model = mountain(peak)?;
        let plot = support::plot(&format!("mountain_waves/{peak} m")).every(250).fields(["v_z"]);
        // The waves aloft are much weaker than the flow over the ripples.
        support::advance(&mut model, 1000, Some(plot.range(-peak / 500.0, peak / 500.0)))?;
        println!("ridge of {peak} m: w is {:.3} off linear theory", error(&mut model, peak));
    }
    println!("Pictures: output/mountain_waves");
    Ok(())
}

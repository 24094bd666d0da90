//! Two layers that move against one another are unstable, and break up into quasi-geostrophic turbulence.

mod support;

use std::f64::consts::TAU;

use mpdata::Result;
use mpdata::prelude::*;

/// The fields are departures from the winds ±`u`. The two stream functions depend on one another, but their
/// mean and half their difference each have an equation of their own.
#[mpdata_model(dims(x, y))]
pub(crate) struct Layers {
    /// The potential vorticity.
    #[flow(stream_function = u * y - psi_upper)]
    #[rhs("−(beta + 2 f u) ∂x(psi_upper)")]
    upper: Scalar,
    #[flow(stream_function = -u * y - psi_lower)]
    #[rhs("−(beta − 2 f u) ∂x(psi_lower)")]
    #[rhs("−drag (lower − 2 f baroclinic)")]
    lower: Scalar,

    #[solve("∇²barotropic = (upper + lower) / 2")]
    barotropic: Aux,
    #[solve("∇²baroclinic − 2 f baroclinic = (upper − lower) / 2")]
    baroclinic: Aux,

    #[define(barotropic + baroclinic)]
    psi_upper: Derived,
    #[define(barotropic - baroclinic)]
    psi_lower: Derived,
    #[define("−mean(psi_upper upper + psi_lower lower, [x, y]) / 4")]
    energy: Derived,

    #[default(1)]
    u: f64,
    /// The coupling, which is one over twice the square of the radius of deformation.
    #[default(32)]
    f: f64,
    #[default(0)]
    beta: f64,
    #[default(0)]
    drag: f64,
}

fn square(points: usize) -> Grid<2> {
    Grid::new([Axis::periodic(points).step(TAU / points as f64); 2])
}

/// The rate at which a faint wave with the wavenumbers `k` and `l` grows, and that of the theory.
pub(crate) fn growth(k: f64, l: f64) -> Result<[f64; 2]> {
    let mut model = Layers::builder(square(128)).dt(0.02).build()?;
    model.upper.set(|[x, y]| 1e-9 * (k * x + l * y).sin());
    let mut energy_at = |time| model.advance_to(time).and_then(|_| model.evaluate("energy"));
    let (early, late) = (energy_at(3.0)?[[0, 0]], energy_at(4.0)?[[0, 0]]);
    let (coupling, size) = (2.0 * model.f, k * k + l * l);
    Ok([(late / early).ln() / 2.0, k * model.u * ((coupling - size) / (coupling + size)).sqrt()])
}

fn main() -> Result<()> {
    let [found, exact] = growth(3.0, 2.0)?;
    println!("a faint wave grows at the rate {found:.3}; theory has {exact:.3}");

    let steps = Adaptive::courant(0.5).max_dt(0.01);
    let mut model = Layers::builder(square(192)).beta(16.0).drag(4.0).adaptive(steps).build()?;
    model.upper.set(|[x, y]| (5.0 * x + (3.0 * y).sin()).sin() + (4.0 * x - y + x.cos()).cos());
    let plot = support::plot("two_layers").interval(0.5).fields(["upper", "lower"]).gif();
    support::run(&mut model, Some(plot), |model| model.advance_to(9.0))?;
    println!("energy of the eddies: {:.1}", model.evaluate("energy")?[[0, 0]]);
    println!("Pictures: output/two_layers");
    Ok(())
}

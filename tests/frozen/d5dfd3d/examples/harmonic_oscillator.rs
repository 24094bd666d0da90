//! Two coupled fields that oscillate while they are carried along (Jaruga et al. 2015).
//!
//! The macro finds the cycle between the two equations and solves it implicitly.

mod support;

use std::f64::consts::TAU;

use mpdata::prelude::*;

#[mpdata_model(dims(x))]
pub(crate) struct Oscillator {
    #[rhs(omega * phi)]
    pub psi: Scalar,
    #[rhs(-omega * psi)]
    pub phi: Scalar,
    omega: f64,
}

fn pulse(x: f64) -> f64 {
    if 50.0 < x && x < 150.0 { (1.0 + (TAU * x / 100.0).cos()) / 2.0 } else { 0.0 }
}

pub(crate) fn run(plot: Option<Plot>) -> mpdata::Result<Oscillator> {
    let mut model =
        Oscillator::builder(Grid::new([Axis::cyclic(1001)])).dt(1.0).omega(TAU / 400.0).build()?;
    model.psi.set(|[x]| pulse(x));
    model.advector_mut(0).fill(0.5);
    support::advance(&mut model, 1400, plot).map(|()| model)
}

fn main() -> mpdata::Result<()> {
    let model = run(Some(support::plot("harmonic_oscillator").every(100).trail()))?;
    let (psi, phi) = (model.psi.view(), model.phi.view());
    // After three and a half periods the pulse has moved 700 points and changed sign.
    let exact = (0..1001).map(|i| -pulse(f64::from(i) - 700.0)).collect::<Vec<_>>();
    println!("min psi = {:.8}, min phi = {:.8}", support::range(psi).0, support::range(phi).0);
    println!("largest error of psi: {:.6}", support::errors(psi, (&exact).into()).0);
    println!("Pictures: output/harmonic_oscillator");
    Ok(())
}

//! Advection, diffusion and reaction: two chemicals that a vortex stirs together.
//!
//! The reaction is nonlinear, so the macro solves it by Newton's method at each point. Diffusion
//! couples neighbours, so it is explicit.

mod support;

use std::f64::consts::PI;

use mpdata::prelude::*;

#[mpdata_model(dims(x, y))]
pub(crate) struct Reactor {
    #[rhs("-k a b")]
    #[rhs("kappa ∇²a", scheme = euler_b)]
    #[unit("mol/m³")]
    pub a: Scalar,
    #[rhs("-k a b")]
    #[rhs("kappa ∇²b", scheme = euler_b)]
    #[unit("mol/m³")]
    pub b: Scalar,
    #[rhs("k a b")]
    #[rhs("kappa ∇²product", scheme = euler_b)]
    #[unit("mol/m³")]
    product: Scalar,
    #[default(50.0)]
    k: f64,
    #[default(1e-4)]
    kappa: f64,
}

fn main() -> mpdata::Result<()> {
    let mut model =
        Reactor::builder(Grid::new([Axis::rigid(129).step(1.0 / 128.0); 2])).dt(0.004).build()?;
    model.a.set(|[x, _]| if x < 0.5 { 1.0 } else { 0.0 });
    model.b.set(|[x, _]| if x > 0.5 { 1.0 } else { 0.0 });
    model.set_stream_function(|[x, y]| ((PI * x).sin() * (PI * y).sin()).powi(2) / PI);

    let atoms = |model: &Reactor| model.integral(&model.a) + model.integral(&model.product);
    let start = atoms(&model);
    support::advance(&mut model, 750, Some(support::plot("reaction").every(50).gif()))?;

    println!("share of a that has reacted: {:.4}", model.integral(&model.product) / start);
    println!("relative change of a + product: {:.1e}", atoms(&model) / start - 1.0);
    println!("Pictures: output/reaction");
    Ok(())
}

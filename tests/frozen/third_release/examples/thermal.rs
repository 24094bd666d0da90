//! A viscous thermal in a closed box, under a sponge layer that absorbs its motion.

mod support;

use mpdata::prelude::*;

#[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft)]
pub(crate) struct Thermal {
    #[rhs("nu ∇²tht", scheme = euler_b)]
    #[unit("K")]
    tht: Scalar,
    #[rhs("g (tht − tht_ref) / tht_ref · e_z")]
    #[rhs("nu ∇²v", scheme = euler_b)]
    #[rhs("−(max(0, z − sponge) / (top − sponge))² v / tau", scheme = euler_b)]
    #[unit("m/s")]
    v: Vector,
    #[default(9.81)]
    g: f64,
    #[default(300.0)]
    tht_ref: f64,
    /// Viscosity and diffusivity, in m²/s.
    #[default(2.0)]
    nu: f64,
    /// Where the sponge begins and ends, and its time scale at the top.
    sponge: f64,
    top: f64,
    tau: f64,
}

fn main() -> mpdata::Result<()> {
    let (side, height) = (Axis::rigid(49).step(25.0).origin(-600.0), Axis::rigid(81).step(25.0));
    let builder =
        Thermal::builder(Grid::new([side, side, height])).sponge(1500.0).top(2000.0).tau(20.0);
    let mut model = builder.dt(2.0).progress(true).build()?;
    model
        .tht
        .set(|[x, y, z]| 300.0 + (1.0 - (x.hypot(y).hypot(z - 300.0) / 250.0).powi(2)).max(0.0));

    let heat = model.integral(&model.tht);
    support::advance(
        &mut model,
        300,
        Some(support::plot("thermal").every(50).fields(["tht", "v_z"]).contours(6)),
    )?;

    println!("fastest updraught: {:.3} m/s", support::range(model.v[2].view()).1);
    println!("relative change of heat: {:.1e}", model.integral(&model.tht) / heat - 1.0);
    println!("Pictures: output/thermal");
    Ok(())
}

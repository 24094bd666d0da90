//! Wind blows across a street between two rows of houses, and its eddy traps the fumes of the traffic.

mod support;

use mpdata::Result;
use mpdata::prelude::*;

/// The street runs along y, round x = 0.
#[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft, solid = z < roof)]
pub(crate) struct Street {
    #[rhs("∇·(2 km strain(v))", scheme = euler_b)]
    #[edge(x_min, value = wind)]
    #[edge(x_max, outflow)]
    #[edge(z_min, flux = "−drag ‖v‖ v", scheme = euler_b)]
    #[edge(solid, flux = "−drag ‖v‖ v", scheme = euler_b)]
    #[unit("m/s")]
    v: Vector,
    #[rhs("∇·(2 km ∇fumes)", scheme = euler_b)]
    #[edge(z_min, flux = "traffic if abs(x) < 3 else 0", scheme = euler_b)]
    #[edge(x_min, inflow = 0)]
    #[unit("mg/m³")]
    pub fumes: Scalar,
    #[unit("m")]
    pub roof: Aux,

    #[define("0.8 ln(1 + z / 0.3) e_x")]
    wind: Derived,
    #[define("0.05 + (0.17 dx)² sqrt(2) ‖strain(v)‖")]
    km: Derived,
    /// The fumes on the upwind pavement, over those on the other.
    #[define("mean(at(fumes, x = −8, z = 2), [y]) / (mean(at(fumes, x = 8, z = 2), [y]) + 1e-12)")]
    contrast: Derived,

    /// In mg per m² of the road and second.
    #[default(0.1)]
    traffic: f64,
    #[default(0.01)]
    drag: f64,
}

/// Blocks 14 m deep line the street, and an alley parts them.
pub(crate) fn street() -> Result<Street> {
    let axes = [Axis::open(65).origin(-48.0), Axis::periodic(24), Axis::rigid(25)];
    let builder = Street::builder(Grid::new(axes.map(|axis| axis.step(2.0))));
    let mut model = builder.dt(0.1).adaptive(Adaptive::courant(0.7)).prs_tol(1e-5).build()?;
    model.roof.set(|[x, y, _]| match (x.abs() - 16.0).abs() < 7.0 && y < 39.0 {
        true => 16.0 + x.signum(),
        false => 0.0,
    });
    Ok(model)
}

fn main() -> Result<()> {
    let mut model = street()?;
    let pictures =
        |folder| support::plot(folder).interval(20.0).fields(["fumes"]).range(0.0, 0.3).gif();
    model.output(pictures("street/plan").slice("z", 1).arrows(["v_x", "v_y"]))?;
    let sections = pictures("street").slice("y", 10).arrows(["v_x", "v_z"]);
    support::run(&mut model, Some(sections), |model| model.advance_to(300))?;

    println!("fumes in the air: {:.0} mg", model.integral(&model.fumes));
    println!(
        "the upwind pavement has {:.1} times those of the other",
        model.evaluate("contrast")?[[0, 0, 0]]
    );
    println!("Pictures: output/street");
    Ok(())
}

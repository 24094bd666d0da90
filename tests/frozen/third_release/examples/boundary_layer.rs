//! A large-eddy simulation of a convective boundary layer that grows into the stable air above it.
//! The first thermals are the strongest, and take the Courant number just past 1 for a moment, which gets a warning.

mod support;

use mpdata::Result;
use mpdata::prelude::*;

#[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft)]
pub(crate) struct BoundaryLayer {
    /// The departure from `ambient`.
    #[rhs(-v.z * d_z(ambient) - sponge * tht)]
    #[rhs(div(km / 0.42 * grad(tht + ambient)), scheme = euler_b)]
    #[edge(z_min, flux = 0.01)]
    #[unit("K")]
    tht: Scalar,
    #[rhs(g * tht / 300 * e_z - sponge * v)]
    #[rhs(div(2 * km * strain(v)), scheme = euler_b)]
    #[edge(z_min, flux = -0.1 * norm(v) * v, scheme = euler_b)]
    #[unit("m/s")]
    v: Vector,

    #[define(300 * (1 + 1e-5 * max(z - 500, 0)))]
    ambient: Derived,
    #[define(max(z - 1000, 0) / 500 / 1020)]
    sponge: Derived,
    /// Smagorinsky's viscosity, from the length of the eddies that the grid lacks.
    #[define(powi(0.165 * length, 2) * sqrt(max(0, 2 * powi(norm(strain(v)), 2) - n2 / 0.42)))]
    km: Derived,
    #[define(min(0.845 * max(z, dz), (dx + dy + dz) / 3))]
    length: Derived,
    #[define(g / 300 * d_z(tht + ambient))]
    n2: Derived,

    #[define(mean(tht + ambient, [x, y]))]
    #[unit("K")]
    mean_tht: Derived,
    #[define(mean(v.z * v.z, [x, y]))]
    #[unit("m²/s²")]
    w_variance: Derived,
    #[define(mean(v.z * tht, [x, y]))]
    #[unit("K m/s")]
    heat_flux: Derived,
    g: f64,
}

const LEVELS: Axis = Axis::rigid(51).step(30.0);

/// A layer of `side` × `side` columns.
pub(crate) fn layer(side: usize) -> BoundaryLayerBuilder {
    let across = Axis::periodic(side).step(100.0);
    BoundaryLayer::builder(Grid::new([across, across, LEVELS])).g(10.0).dt(20.0)
}

/// Air at rest, with noise below 500 m to set the eddies off.
pub(crate) fn at_rest(layer: BoundaryLayerBuilder) -> Result<BoundaryLayer> {
    let mut model = layer.build()?;
    let mut random = fastrand::Rng::with_seed(1);
    model.tht.set(|[_, _, z]| 0.001 * (random.f64() - 0.5) * (1.0 - z / 500.0).max(0.0));
    let w = &model.tht.view() * 200.0;
    model.v[2].view_mut().assign(&w);
    Ok(model)
}

impl BoundaryLayer {
    /// The greatest value of `sign` times a profile, with its own sign, and its height.
    pub(crate) fn peak(&self, profile: &str, sign: f64) -> Result<(f64, f64)> {
        let levels = self.evaluate(profile)?.into_iter().zip(0..);
        let higher = |a: (f64, usize), b: (f64, usize)| if sign * b.0 > sign * a.0 { b } else { a };
        let (value, level) = levels.fold((0.0, 0), higher);
        Ok((value, LEVELS.coordinate(level)))
    }
}

fn main() -> Result<()> {
    let mut model = at_rest(layer(32))?;
    let profiles = support::plot("boundary_layer/profiles").every(120).trail();
    model.output(profiles.fields(["mean_tht", "w_variance", "heat_flux"]))?;
    let sections = support::plot("boundary_layer").every(60).fields(["tht", "v_z"]);
    support::advance(&mut model, 600, Some(sections))?;

    let ((variance, at), (flux, top)) =
        (model.peak("w_variance", 1.0)?, model.peak("heat_flux", -1.0)?);
    println!("warming at 300 m: {:.3} K", model.evaluate("mean_tht")?[[0, 0, 10]] - 300.0);
    println!("greatest variance of w: {variance:.3} m²/s² at {at} m");
    println!("least heat flux over that at the ground: {:.2} at {top} m", flux / 0.01);
    println!("Pictures: output/boundary_layer");
    Ok(())
}

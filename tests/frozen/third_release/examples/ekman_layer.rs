//! The wind's spiral over the ground, on levels that are 3 m apart there and 160 m at the top,
//! against the exact solution.

mod support;

use mpdata::prelude::*;

#[mpdata_model(dims(z), coordinates = stretched)]
pub(crate) struct Column {
    #[rhs(f * v)]
    #[rhs(nu * laplace(u), scheme = backward)]
    #[edge(z_min, value = 0)]
    #[unit("m/s")]
    u: Scalar,
    #[rhs(f * (geostrophic - u))]
    #[rhs(nu * laplace(v), scheme = backward)]
    #[edge(z_min, value = 0)]
    #[unit("m/s")]
    pub v: Scalar,
    #[default(10.0)]
    geostrophic: f64,
    /// The Coriolis parameter.
    #[default(1e-4)]
    f: f64,
    /// The eddy viscosity.
    #[default(5.0)]
    nu: f64,
}

/// A column of so many `levels` up to 2 km, with the geostrophic wind at all of them.
pub(crate) fn column(levels: usize, dt: f64) -> mpdata::Result<Column> {
    let height =
        |k: usize| 2000.0 * (4.0 * k as f64 / (levels - 1) as f64).exp_m1() / 4_f64.exp_m1();
    let builder = Column::builder(Grid::new([Axis::rigid(levels)])).levels((0..levels).map(height));
    let mut model = builder.dt(dt).build()?;
    let wind = model.geostrophic;
    model.u.set(|_| wind);
    Ok(model)
}

/// The largest difference from the steady spiral under a lid without friction, which it sets.
pub(crate) fn error(model: &mut Column) -> f64 {
    let (wind, depth) = (model.geostrophic, (2.0 * model.nu / model.f).sqrt());
    // The wave from the ground, and its reflection from the lid.
    let spiral = |z: f64, part: fn(f64) -> f64| {
        [z, 4000.0 - z]
            .map(|path| wind * (-path / depth).exp() * part(path / depth))
            .iter()
            .sum::<f64>()
    };
    let (u, v) = (model.u.view().to_owned(), model.v.view().to_owned());
    model.u.set(|[z]| wind - spiral(z, f64::cos));
    model.v.set(|[z]| spiral(z, f64::sin));
    support::errors(u.view(), model.u.view()).0.max(support::errors(v.view(), model.v.view()).0)
}

fn main() -> mpdata::Result<()> {
    let mut model = column(51, 60.0)?;
    support::advance(
        &mut model,
        30 * 1440,
        Some(support::plot("ekman_layer").every(7200).trail()),
    )?;
    println!("after 30 days, the wind is within {:.4} m/s of the spiral", error(&mut model));
    println!("Pictures: output/ekman_layer");
    Ok(())
}

//! Shallow water on the globe (Williamson et al. 1992): a steady flow over the poles, their test 2,
//! and a flow that meets a mountain, their test 5.

mod support;

use std::f64::consts::{PI, TAU};

use mpdata::prelude::*;

pub(crate) const DAY: f64 = 86_400.0;
const RADIUS: f64 = 6.37122e6;

#[mpdata_model(dims(lon, lat), coordinates = sphere, vip = q / h, bed = bottom)]
pub(crate) struct Globe {
    #[unit("m")]
    pub h: Scalar,
    #[rhs("-g h ∇(h + bottom)")]
    #[rhs(2 * omega * along_axis * [q.lat, -q.lon])]
    #[unit("m²/s")]
    q: Vector,
    #[unit("m")]
    bottom: Aux,
    /// The sine of the latitude, about an axis of rotation that is tilted by `alpha`.
    #[define(sin(lat) * cos(alpha) - cos(lon) * cos(lat) * sin(alpha))]
    along_axis: Derived,
    #[define(h + bottom)]
    #[unit("m")]
    surface: Derived,
    #[define(curl(q / h))]
    #[unit("1/s")]
    vorticity: Derived,
    #[default(0.0)]
    alpha: f64,
    #[default(9.80616)]
    g: f64,
    #[default(7.292e-5)]
    omega: f64,
}

/// Sets a flow that turns like a solid body, in geostrophic balance over the model's bottom. It has
/// this `speed` and `height` of the surface on its equator.
fn set_balanced_flow(model: &mut Globe, speed: f64, height: f64) -> mpdata::Result<()> {
    let drop = (RADIUS * model.omega * speed + speed * speed / 2.0) / model.g;
    let depth = height - drop * model.evaluate("along_axis")?.pow2() - model.bottom.view();
    let (sin, cos) = model.alpha.sin_cos();
    model.q.set(|[lon, lat]| {
        [speed * (lat.cos() * cos + lon.cos() * lat.sin() * sin), -speed * lon.sin() * sin]
    });
    model
        .q
        .iter_mut()
        .for_each(|component| component.view_mut().zip_mut_with(&depth, |q, h| *q *= h));
    model.h.view_mut().assign(&depth);
    Ok(())
}

/// Test 2. Returns the relative l₂ error of the depth after five days.
pub(crate) fn steady_flow(grid: Grid<2>, dt: f64, alpha: f64) -> mpdata::Result<f64> {
    let mut model = Globe::builder(grid).alpha(alpha).dt(dt).build()?;
    let height = 29_400.0 / model.g;
    set_balanced_flow(&mut model, TAU * RADIUS / (12.0 * DAY), height)?;
    let exact = model.h.view().to_owned();
    model.advance_to(5.0 * DAY)?;
    let [error, size] = [&model.h.view() - &exact, exact].map(|values| {
        model.h.view_mut().assign(&values.pow2());
        model.integral(&model.h)
    });
    Ok((error / size).sqrt())
}

/// Test 5 on `n` latitudes: a cone, 2000 m high, at 90° W and 30° N.
pub(crate) fn mountain(n: usize, dt: f64) -> mpdata::Result<Globe> {
    let mut model = Globe::builder(Grid::sphere(2 * n, n)).dt(dt).build()?;
    let distance = |[lon, lat]: [f64; 2]| (lon - 1.5 * PI).hypot(lat - PI / 6.0) / (PI / 9.0);
    model.bottom.set(|at| 2000.0 * (1.0 - distance(at)).max(0.0));
    set_balanced_flow(&mut model, 20.0, 5960.0)?;
    Ok(model)
}

fn main() -> mpdata::Result<()> {
    for alpha in [0.0, 1.52] {
        let error = steady_flow(Grid::sphere(64, 32), 180.0, alpha)?;
        println!(
            "steady flow at {alpha} to the equator: the depth is {error:.1e} off after 5 days"
        );
    }
    let mut model = mountain(64, 45.0)?;
    let volume = model.integral(&model.h);
    let plot = support::plot("globe").interval(5.0 * DAY).fields(["surface", "vorticity"]);
    support::advance(&mut model, 15 * 1920, Some(plot.contours(12)))?;
    let (lowest, highest) = support::range(model.evaluate("surface")?.view());
    println!("mountain: the surface lies from {lowest:.0} to {highest:.0} m after 15 days");
    println!("relative change of volume: {:.1e}", model.integral(&model.h) / volume - 1.0);
    println!("Pictures: output/globe");
    Ok(())
}

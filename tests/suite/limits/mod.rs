//! The longest stable step: where it lies, what is said above it, and how adaptive steps obey it.

mod adaptive;
mod flows;
mod gains;
mod terms;
mod warnings;

use mpdata::ndarray::{Dim, Dimension};
use mpdata::prelude::*;
use mpdata::{Model, Real};

use crate::common::{largest, noise};

/// The steps for which a stable run must stay bounded.
const STEPS: usize = 3000;

/// A value from −½ to ½ for each place, with no smoothness.
fn ripple(seed: u64, at: &[f64]) -> f64 {
    noise(seed, at) - 0.5
}

/// The greatest departure of a field from a `base`.
fn departure<T: Real, const N: usize>(field: &Scalar<T, N>, base: f64) -> f64
where
    Dim<[usize; N]>: Dimension,
{
    largest(field.view().iter().map(|&value| Into::<f64>::into(value) - base))
}

/// The most by which `size` grows in steps of a `share` of the limit. A run that fails has no bound.
fn growth<T: Real, const N: usize, M: Model<T, N>>(
    mut model: M,
    share: f64,
    size: impl Fn(&M) -> f64,
) -> f64
where
    Dim<[usize; N]>: Dimension,
{
    model.set_dt(share * model.step_limit().dt).unwrap();
    let (start, mut most) = (size(&model), 0.0);
    while model.timestep() < STEPS && most < 1e3 {
        let grown = model.advance(20).map_or(f64::INFINITY, |_| size(&model) / start);
        most = largest([most, grown]);
    }
    most
}

/// Asserts that `size` stays bounded at 0.9 of the limit.
#[track_caller]
fn assert_safe<T: Real, const N: usize, M: Model<T, N>>(model: M, size: impl Fn(&M) -> f64)
where
    Dim<[usize; N]>: Dimension,
{
    let (limit, grown) = (model.step_limit(), growth(model, 0.9, size));
    assert!(grown < 2.0, "it grows {grown}-fold below {limit}");
}

/// Asserts that too, and that it grows at 1.3 of the limit.
#[track_caller]
fn assert_sharp<T: Real, const N: usize, M: Model<T, N>>(
    model: impl Fn() -> M,
    size: impl Fn(&M) -> f64,
) where
    Dim<[usize; N]>: Dimension,
{
    assert_safe(model(), &size);
    let grown = growth(model(), 1.3, size);
    assert!(grown > 20.0, "it grows only {grown}-fold above {}", model().step_limit());
}

/// Shallow water over a flat bed.
#[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
struct Pond {
    h: Scalar,
    #[rhs(-9.81 * h * grad(h))]
    q: Vector,
}

/// The height of the hump in a [`pond`].
const HUMP: f64 = 1e-3;

fn pond(builder: PondBuilder, current: [f64; 2]) -> Pond {
    let mut model = builder.build().unwrap();
    let h = |[x, y]: [f64; 2]| 1.0 + HUMP * (-((x - 7.0).powi(2) + (y - 6.0).powi(2)) / 4.0).exp();
    model.h.set(h);
    model.q.set(|at| current.map(|u| h(at) * u));
    model
}

#[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
struct Ocean {
    h: Scalar,
    #[rhs("-9.81 h ∇h + 1.458e-4 sin(lat) [q.lat, -q.lon]")]
    q: Vector,
}

/// 4000 m deep, with a bump of 1 m.
fn ocean(builder: OceanBuilder) -> Ocean {
    let mut model = builder.build().unwrap();
    let bump = |lon: f64, lat: f64| (-20.0 * ((lon - 3.0).powi(2) + (lat - 0.7).powi(2))).exp();
    model.h.set(|[lon, lat]| 4000.0 + bump(lon, lat));
    model
}

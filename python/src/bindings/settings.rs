//! The grid and the builder's settings, from plain Python values.

use std::collections::BTreeSet;
use std::sync::Mutex;

use mpdata::__private::Choices;
use mpdata::{Adaptive, Axis, Boundary, Builder, Grid, Simd};
use mpdata_ir::RealType;
use pyo3::prelude::*;

use super::errors::exception;
use super::{lock, ranks};

/// Its number of points, its lower and upper end, its step, its origin and its unit.
pub type PlainAxis = (usize, String, String, f64, f64, String);

/// Python's name for a variant.
fn spelling(variant: impl std::fmt::Debug) -> String {
    format!("{variant:?}").to_lowercase()
}

fn named<V: std::fmt::Debug + Copy>(what: &str, name: &str, all: &[V]) -> PyResult<V> {
    all.iter().copied().find(|&variant| spelling(variant) == name).ok_or_else(|| {
        let names = Vec::from_iter(all.iter().map(spelling));
        exception(
            "InvalidError",
            &format!("there is no {what} {name:?} here; choose from {names:?}"),
        )
    })
}

/// An axis keeps its unit for good, so each text is leaked, but only once.
fn kept(unit: String) -> &'static str {
    static UNITS: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut units = lock(&UNITS);
    let unit = units.get(unit.as_str()).copied().unwrap_or_else(|| unit.leak());
    units.insert(unit);
    unit
}

pub fn axis((points, lower, upper, step, origin, unit): PlainAxis) -> PyResult<Axis> {
    use Boundary::{Cyclic, Open, Periodic, Polar, Rigid};
    let boundary = |name| named("boundary", name, &[Periodic, Cyclic, Open, Rigid, Polar]);
    Ok(Axis::new(points, boundary(&lower)?, boundary(&upper)?)
        .step(step)
        .origin(origin)
        .unit(kept(unit)))
}

/// The step and the origin of each axis of the globe.
#[pyfunction]
pub fn sphere(n_lon: usize, n_lat: usize) -> [(f64, f64); 2] {
    Grid::sphere(n_lon, n_lat).axes().map(|axis| (axis.spacing(), axis.coordinate(0)))
}

/// The sets of vector instructions that this processor has, from the narrowest on.
#[pyfunction]
pub fn available_simd() -> Vec<String> {
    Simd::available().into_iter().map(spelling).collect()
}

/// Nothing stands for the default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Settings<'py> {
    dt: Option<f64>,
    n_iters: Option<usize>,
    threads: Option<usize>,
    simd: Option<String>,
    vip_eps: Option<f64>,
    prs_tol: Option<f64>,
    prs_max_iters: Option<usize>,
    max_courant: Option<f64>,
    max_divergence: Option<f64>,
    /// The Courant number, and the least and the greatest step.
    adaptive: Option<(f64, Option<f64>, Option<f64>)>,
    radius: Option<f64>,
    pub levels: Option<Vec<f64>>,
    pub heights: Option<Bound<'py, PyAny>>,
    comm: Option<Bound<'py, PyAny>>,
    progress: bool,
    warnings: bool,
}

struct Chosen(Choices);

impl Builder for Chosen {
    fn __choices(&mut self) -> &mut Choices {
        &mut self.0
    }
}

/// `target` after its setter, if there is a `value` for that.
pub fn with<T, V>(target: T, value: Option<V>, set: impl FnOnce(T, V) -> T) -> T {
    match value {
        Some(value) => set(target, value),
        None => target,
    }
}

impl Settings<'_> {
    pub fn choices(&self, real: RealType) -> PyResult<Choices> {
        let defaults =
            if real == RealType::F32 { Choices::new::<f32> } else { Choices::new::<f64> };
        let mut choices = Chosen(defaults(true)).progress(self.progress).warnings(self.warnings).0;
        let settings = &mut choices.settings;
        (settings.dt, settings.threads, settings.vip_eps) = (self.dt, self.threads, self.vip_eps);
        macro_rules! take {
            ($($name:ident)*) => {$( settings.$name = self.$name.unwrap_or(settings.$name); )*};
        }
        take!(n_iters prs_tol prs_max_iters max_courant max_divergence radius);
        settings.adaptive = self.adaptive.map(|(courant, least, most)| {
            with(with(Adaptive::courant(courant), least, Adaptive::min_dt), most, Adaptive::max_dt)
        });
        if let Some(name) = &self.simd {
            settings.simd = named("`simd`", name, &Simd::available())?;
        }
        if let Some(comm) = &self.comm {
            settings.ranks = ranks::of(comm)?;
        }
        Ok(choices)
    }
}

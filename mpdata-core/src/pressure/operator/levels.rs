//! L as the transforms see it, for a G and a diagonal M that vary along the last axis alone.

use super::laplacian::length_unit;
use crate::domain::Domain;
use crate::elliptic::{Differences, Level, Transform};
use crate::error::Result;
use crate::executor::Executor;
use crate::simd::Real;
use crate::storage::Memory;

pub(crate) fn transform<T: Real, const N: usize>(
    executor: &Executor<N>,
    memory: &mut Memory,
) -> Result<Transform<T>> {
    Transform::new(Differences::Centred { unit: length_unit(&executor.domain) }, executor, memory)
}

/// The level `k`, given G and the diagonal of M on each.
pub(crate) fn level(
    domain: &Domain,
    k: usize,
    coefficients: &dyn Fn(usize) -> (f64, [f64; 3]),
) -> Level {
    let last = domain.axes.len() - 1;
    let (top, step) = (domain.whole.len(last) - 1, domain.axes[last].step / length_unit(domain));
    // The flux on an edge is held, and its divergence there is one-sided.
    let through = |between: usize| match (1..top).contains(&between).then(|| coefficients(between))
    {
        Some((g, m)) => g * m[last] / (2.0 * step).powi(2),
        None => 0.0,
    };
    let (g, across) = coefficients(k);
    let mass = g * if k == 0 || k == top { 0.5 } else { 1.0 };
    Level {
        mass,
        across,
        neighbours: [k.wrapping_sub(1), k + 1].map(|between| through(between) / mass),
        ..Level::default()
    }
}

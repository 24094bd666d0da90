//! L as the transforms see it, for a G and a diagonal M that vary along the last axis alone.

use mpdata_ir::Metric;

use super::faces::per_gap;
use super::laplacian::length_unit;
use crate::domain::Domain;
use crate::elliptic::{Differences, Level, Transform};
use crate::error::Result;
use crate::executor::Executor;
use crate::simd::Real;
use crate::storage::{Memory, moved};

/// G and the diagonal of M, on each level.
type Coefficients<'a> = &'a dyn Fn(usize) -> (f64, [f64; 3]);

/// Where the flow is that a projection frees of divergence.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Flow {
    OnPoints,
    OnFaces,
}

impl Flow {
    pub fn transform<T: Real, const N: usize>(
        self,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Transform<T>> {
        let differences = match self {
            Self::OnPoints => Differences::Centred { unit: length_unit(&executor.domain) },
            Self::OnFaces => Differences::Mirrored,
        };
        Transform::new(differences, executor, memory)
    }

    pub fn level(self, domain: &Domain, k: usize, coefficients: Coefficients<'_>) -> Level {
        match self {
            Self::OnPoints => centred(domain, k, coefficients),
            Self::OnFaces => compact(domain, k, coefficients),
        }
    }
}

/// As if there were no solids.
fn compact(domain: &Domain, k: usize, coefficients: Coefficients<'_>) -> Level {
    let (last, unit) = (domain.axes.len() - 1, length_unit(domain));
    let (count, wraps) = (domain.whole.len(last), domain.axes[last].wraps());
    let per_square = |d: usize| domain.axes.get(d).map_or(0.0, |axis| (unit / axis.step).powi(2));
    let metric = |metric, k: usize| domain.metric(metric, moved(domain.own.lo, last, k as isize));
    let through = |below: usize| {
        if below + 1 == count && !wraps || count == 1 {
            return 0.0;
        }
        let of_level =
            |k| (coefficients(k).0 / metric(Metric::Scale(last), k), coefficients(k).1[last]);
        let [(lower, m_lower), (upper, m_upper)] = [below, (below + 1) % count].map(of_level);
        (lower + upper) * (m_lower + m_upper) / 4.0
            * per_gap(domain, below as isize)
            * per_square(last)
    };
    let (g, m) = coefficients(k);
    let mass = g * if !wraps && (k == 0 || k + 1 == count) { 0.5 } else { 1.0 };
    Level {
        mass,
        across: [0, 1, 2].map(|d| m[d] * per_square(d)),
        neighbours: [(k + count - 1) % count, k].map(|below| through(below) / mass),
        ..Level::default()
    }
}

fn centred(domain: &Domain, k: usize, coefficients: Coefficients<'_>) -> Level {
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

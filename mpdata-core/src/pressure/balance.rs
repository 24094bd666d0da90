//! What open edges ask of an incompressible flow.
//!
//! Centred differences couple only points of the same parity along each axis, so L has one null
//! mode per class of such points, and no pressure can change the net flux into a class. The total
//! must balance. What is left between classes is grid-scale noise in the edge profile, which is
//! taken out of the problem so that every scheme converges to the same velocity.

use super::iteration::Operator;
use super::laplacian::{Laplacian, length_unit};
use crate::domain::Domain;
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::grid::Boundary;
use crate::simd::Real;
use crate::storage::{Block, Index, moved};

const CLASSES: usize = 8;

/// However weak the flow, the edges must balance to this fraction of what it could carry through them.
const MAX_IMBALANCE: f64 = 0.01;

fn class(domain: &Domain, at: Index) -> usize {
    let split = |&d: &usize| !domain.axes[d].wraps() || domain.whole.len(d).is_multiple_of(2);
    (0..domain.axes.len()).filter(split).map(|d| (at[d] as usize % 2) << d).sum()
}

/// Writes the divergence that no pressure can remove into `defect`, and returns its largest size.
/// Refuses edges whose net flux alone makes a divergence above `tolerance`. Divergences are in the
/// units of the `laplacian`.
pub(super) fn defect<T: Real, const N: usize>(
    executor: &Executor<N>,
    laplacian: &Laplacian<T>,
    velocity: [&Block<T>; N],
    tolerance: f64,
    defect: &mut Block<T>,
) -> Result<f64> {
    let (domain, inner) = (&executor.domain, Operator::<T, N>::inner_product(laplacian));
    let unit = length_unit(domain);
    let (mut net, mut volume, mut gross, mut area) =
        ([0.0; CLASSES], [0.0; CLASSES], [0.0; 2], [0.0]);
    domain.own.indices().for_each(|at| volume[class(domain, at)] += inner.measure(domain, at));
    for edge in domain.edges_of(Boundary::Open) {
        let (normal, step) = (velocity[edge.axis].source(), domain.axes[edge.axis].step / unit);
        for at in edge.points.indices() {
            // The measure holds the edge's ½; the other half goes to the class next inside.
            let half = edge.outward as f64 * inner.measure(domain, at) * normal[at].into() / step;
            net[class(domain, at)] += half;
            net[class(domain, moved(at, edge.axis, -edge.outward))] += half;
            gross[usize::from(half > 0.0)] += 2.0 * half.abs();
            area[0] += 2.0 * inner.measure(domain, at);
        }
    }
    for sums in [&mut net[..], &mut volume, &mut gross, &mut area] {
        executor.ranks.reduce(sums, |a, b| a + b);
    }
    let capacity = area[0] * laplacian.crossing_rate(executor, velocity);
    let allowed = (tolerance * volume.iter().sum::<f64>())
        .min(MAX_IMBALANCE * capacity)
        .max(16.0 * T::EPS * (gross[0] + gross[1]));
    if net.iter().sum::<f64>().abs() > allowed {
        let [inflow, outflow] =
            gross.map(|flux| flux * laplacian.g_unit / unit * domain.cell_volume());
        return Err(Error::Unbalanced { inflow, outflow });
    }
    let means: [f64; CLASSES] =
        std::array::from_fn(|c| if volume[c] > 0.0 { net[c] / volume[c] } else { 0.0 });
    let mut values = defect.target();
    domain.own.indices().for_each(|at| values[at] = T::of(means[class(domain, at)]));
    Ok(means.into_iter().map(f64::abs).fold(0.0, f64::max))
}

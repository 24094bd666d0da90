//! What open edges ask of an incompressible flow.
//!
//! Centred differences couple only points of the same parity along each axis, so L has one null
//! mode per class of such points, and no pressure can change the net flux into a class. The total
//! must balance. What is left between classes is grid-scale noise in the edge profile, which is
//! taken out of the problem so that every scheme converges to the same velocity.

use crate::domain::Domain;
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::grid::Boundary;
use crate::pressure::operator::laplacian::{Laplacian, length_unit};
use crate::simd::Real;
use crate::storage::{Block, Index, moved};

const CLASSES: usize = 8;

/// However weak the flow, the edges must balance to this fraction of what it could carry through them.
const MAX_IMBALANCE: f64 = 0.01;

fn class(domain: &Domain, at: Index) -> usize {
    let split = |&d: &usize| !domain.axes[d].wraps() || domain.whole.len(d).is_multiple_of(2);
    (0..domain.axes.len()).filter(split).map(|d| (at[d] as usize % 2) << d).sum()
}

/// The divergence that no pressure can remove.
pub(super) struct Balance<T> {
    /// Σ w G over each class.
    volumes: [f64; CLASSES],
    /// The divergence of each class, in the units of the operator.
    means: [T; CLASSES],
    /// The same on the points.
    pub defect: Block<T>,
}

impl<T: Real> Balance<T> {
    pub fn new(defect: Block<T>) -> Self {
        Self { volumes: [0.0; CLASSES], means: [T::zero(); CLASSES], defect }
    }

    pub fn set_geometry<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        laplacian: &Laplacian<T>,
    ) {
        let (domain, inner) = (&executor.domain, &laplacian.inner);
        let terms =
            || domain.own.indices().map(|at| (class(domain, at), inner.measure(domain, at)));
        self.volumes = executor.ranks.exact_sums(terms);
    }

    /// Takes in the `velocity` on the open edges, and returns the largest size of the defect.
    /// Refuses edges whose net flux alone makes a divergence above `tolerance`. Divergences are in
    /// the units of the `laplacian`.
    pub fn set_edges<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        laplacian: &Laplacian<T>,
        velocity: [&Block<T>; N],
        tolerance: f64,
    ) -> Result<f64> {
        let (domain, inner) = (&*executor.domain, &laplacian.inner);
        let (unit, ranks) = (length_unit(domain), &executor.ranks);
        // The measure holds the edge's ½; the other half of a flux goes to the class next inside.
        let halves = || {
            domain.edges_of(Boundary::Open).flat_map(move |edge| {
                let (normal, step) =
                    (velocity[edge.axis].source(), domain.axes[edge.axis].step / unit);
                edge.points.indices().map(move |at| {
                    let half =
                        edge.outward as f64 * inner.measure(domain, at) * normal[at].into() / step;
                    ([at, moved(at, edge.axis, -edge.outward)], half)
                })
            })
        };
        let net: [f64; CLASSES] = ranks.exact_sums(|| {
            halves().flat_map(|(points, half)| points.map(|at| (class(domain, at), half)))
        });
        let gross: [f64; 2] = ranks
            .exact_sums(|| halves().map(|(_, half)| (usize::from(half > 0.0), 2.0 * half.abs())));
        let imbalance = net.iter().sum::<f64>().abs();
        if imbalance > 16.0 * T::EPS * (gross[0] + gross[1]) {
            let [area] = ranks
                .exact_sums(|| halves().map(|([at, _], _)| (0, 2.0 * inner.measure(domain, at))));
            let capacity = area * laplacian.crossing_rate(executor, velocity);
            if imbalance
                > (tolerance * self.volumes.iter().sum::<f64>()).min(MAX_IMBALANCE * capacity)
            {
                let [inflow, outflow] =
                    gross.map(|flux| flux * laplacian.g_unit / unit * domain.cell_volume());
                return Err(Error::Unbalanced { inflow, outflow });
            }
        }
        let mean = |c: usize| if self.volumes[c] > 0.0 { net[c] / self.volumes[c] } else { 0.0 };
        let means: [f64; CLASSES] = std::array::from_fn(mean);
        if std::mem::replace(&mut self.means, means.map(T::of)) != self.means {
            self.spread(domain);
        }
        Ok(means.into_iter().map(f64::abs).fold(0.0, f64::max))
    }

    /// Writes the defect. Along a row, two classes take turns.
    fn spread(&mut self, domain: &Domain) {
        let (last, mut defect) = (domain.own.dims - 1, self.defect.target());
        for start in domain.own.lines(last) {
            let pair = [0, 1].map(|steps| self.means[class(domain, moved(start, last, steps))]);
            let row = defect.row(start, domain.own.len(last));
            row.iter_mut().enumerate().for_each(|(n, value)| *value = pair[n % 2]);
        }
    }
}

//! The conserved sum, with the same bits however the grid is split.

use crate::executor::Executor;
use crate::geometry::Geometry;
use crate::simd::Real;
use crate::storage::Block;

/// Σ w G ψ times the cell volume.
pub(crate) fn integral<T: Real, const N: usize>(
    executor: &Executor<N>,
    geometry: &Geometry<T>,
    psi: &Block<T>,
) -> f64 {
    let (domain, psi, g) = (&executor.domain, psi.source(), geometry.g().map(Block::source));
    let [total] = executor.ranks.exact_sums(|| {
        domain.own.indices().map(|at| {
            let term = psi[at].into() * g.map_or(1.0, |g| g[at].into());
            (0, (0..N).fold(term, |term, d| term * domain.weight(d, at[d])))
        })
    });
    total * domain.cell_volume()
}

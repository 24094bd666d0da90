//! The conserved sum, with the same bits however the grid is split.

use crate::executor::Executor;
use crate::geometry::{Geometry, Solids};
use crate::simd::Real;
use crate::storage::Block;

/// Σ w G ψ times the cell volume, without any `solids`.
pub(crate) fn integral<T: Real, const N: usize>(
    executor: &Executor<N>,
    geometry: &Geometry<T, N>,
    solids: Option<&Solids<T>>,
    psi: &Block<T>,
) -> f64 {
    let (domain, psi) = (&executor.domain, psi.source());
    let g = geometry.g_with(geometry.g_factor.as_ref());
    let [total] = executor.ranks.exact_sums(|| {
        domain.own.indices().filter(|&at| !solids.is_some_and(|it| it.is_solid(at))).map(|at| {
            let term = psi[at].into() * g(at);
            (0, (0..N).fold(term, |term, d| term * domain.weight(d, at[d])))
        })
    });
    total * domain.cell_volume()
}

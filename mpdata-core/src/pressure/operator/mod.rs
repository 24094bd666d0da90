//! The elliptic operator L, for a velocity that responds to a force by the identity or by a matrix.

pub(super) mod anisotropic;
pub(super) mod compact;
pub(super) mod faces;
pub(super) mod laplacian;
pub(super) mod levels;
pub(super) mod response;

use crate::elliptic::Operator;
use crate::executor::Executor;
use crate::storage::Block;

/// L p = ∇·(G M ∇p) / G
pub(super) trait Projecting<T, const N: usize>: Operator<T, N> {
    /// The largest Σd |∂d(G u)| / G, for u = `factor` v − M ∇p: the size of the terms that must
    /// cancel in the divergence of the projected flow. `v` has the halos of its divergence.
    fn stretching(
        &mut self,
        executor: &Executor<N>,
        factor: T,
        v: [&Block<T>; N],
        p: &mut Block<T>,
    ) -> f64;
}

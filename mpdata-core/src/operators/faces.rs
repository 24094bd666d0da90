//! Sums over the faces of a cell.

use crate::simd::{Lanes, Real};

/// The fluxes through the lower and upper face of a cell, for each axis.
pub(crate) type Fluxes<V, const N: usize> = [[V; 2]; N];

/// Evaluates `$flux` on every face of the cell `$i`.
macro_rules! fluxes {
    ($face:ident around $i:ident in $n:ident => $flux:expr) => {
        per_axis!(D in $n => [
            { let $face = $i.along(D) - $crate::index::HALF; $flux },
            { let $face = $i.along(D) + $crate::index::HALF; $flux },
        ])
    };
}
pub(crate) use fluxes;

/// Σd (F[i+½] − F[i−½])
#[inline(always)]
pub(crate) fn divergence<V: Lanes, const N: usize>(f: Fluxes<V, N>) -> V {
    sum!(D in N => f[D % N][1] - f[D % N][0])
}

/// The sum of the fluxes that leave the cell.
#[inline(always)]
pub(crate) fn outflow<V: Lanes, const N: usize>(f: Fluxes<V, N>) -> V {
    sum!(D in N => f[D % N][1].pos() + f[D % N][0].neg_part())
}

/// The sum of the fluxes that enter the cell.
#[inline(always)]
pub(crate) fn inflow<V: Lanes, const N: usize>(f: Fluxes<V, N>) -> V {
    sum!(D in N => f[D % N][0].pos() + f[D % N][1].neg_part())
}

/// The share of a `flow` that there is `room` for: min(1, room / flow). The result is never NaN, even for the
/// meaningless values beyond an open edge.
#[inline(always)]
pub(crate) fn beta<V: Lanes>(room: V, flow: V) -> V {
    (room / flow).min(V::of(1.0))
}

/// `factor` times a `flow`, with a `margin` of so many ε against rounding. It is never 0.
#[inline(always)]
pub(crate) fn at_most<V: Lanes>(factor: f64, flow: V, margin: f64) -> V {
    flow.mul_add(V::of(factor * (1.0 + margin * V::Real::EPS)), V::of(V::Real::TINY))
}

//! Solves x = x* + h R(x) at each point, for the `M` unknowns of one group of equations.
//!
//! Every lane pivots and stops on its own, so its bits do not depend on its neighbours.
#![allow(clippy::needless_range_loop, reason = "matrix algebra reads best with indices")]

use crate::kernel::Cell;
use crate::simd::{Lanes, Real};

/// Solves (I − h J) x = b for each of the right-hand `sides`, by Gaussian elimination with partial
/// pivoting. Also tells in which lanes the determinant is positive.
#[inline(always)]
pub(super) fn eliminate<V: Lanes, const M: usize, const SIDES: usize>(
    h: V,
    mut a: [[V; M]; M],
    mut sides: [[V; M]; SIDES],
) -> ([[V; M]; SIDES], V::Mask) {
    let mut sign = V::of(1.0);
    for row in 0..M {
        for column in 0..M {
            a[row][column] = V::of(f64::from(row == column)) - h * a[row][column];
        }
    }
    for pivot in 0..M {
        for row in pivot + 1..M {
            let swap = a[pivot][pivot].abs().lt(a[row][pivot].abs());
            sign = V::select(swap, -sign, sign);
            for column in pivot..M {
                (a[pivot][column], a[row][column]) =
                    swapped(swap, a[pivot][column], a[row][column]);
            }
            for b in &mut sides {
                (b[pivot], b[row]) = swapped(swap, b[pivot], b[row]);
            }
        }
        sign = V::select(a[pivot][pivot].is_sign_negative(), -sign, sign);
        for row in pivot + 1..M {
            let factor = a[row][pivot] / a[pivot][pivot];
            for column in pivot + 1..M {
                a[row][column] = a[row][column] - factor * a[pivot][column];
            }
            for b in &mut sides {
                b[row] = b[row] - factor * b[pivot];
            }
        }
    }
    for b in &mut sides {
        for row in (0..M).rev() {
            for column in row + 1..M {
                b[row] = b[row] - a[row][column] * b[column];
            }
            b[row] = b[row] / a[row][row];
        }
    }
    (sides, V::of(0.0).lt(sign))
}

#[inline(always)]
fn swapped<V: Lanes>(swap: V::Mask, a: V, b: V) -> (V, V) {
    (V::select(swap, b, a), V::select(swap, a, b))
}

#[inline(always)]
pub(super) fn all_finite<V: Lanes, const M: usize>(values: [V; M]) -> V::Mask {
    let mut finite = values[0].is_finite();
    for m in 1..M {
        finite = V::and(finite, values[m].is_finite());
    }
    finite
}

/// Marks the `failed` lanes with NaN and reports them. A lane that was not finite to begin with is
/// not this solve's failure.
#[inline(always)]
pub(super) fn report<V: Lanes, const N: usize, const M: usize>(
    cell: &mut Cell<'_, V, N>,
    failed: V::Mask,
    start: [V; M],
    mut x: [V; M],
) -> [V; M] {
    cell.tally(V::select(V::and(failed, all_finite(start)), V::of(1.0), V::of(0.0)));
    x[0] = V::select(failed, V::of(f64::NAN), x[0]);
    x
}

/// The solution for R(x) = `constant` + `jacobian` x, from the advected values `start`.
#[inline(always)]
pub fn solve_linear<V: Lanes, const N: usize, const M: usize>(
    cell: &mut Cell<'_, V, N>,
    start: [V; M],
    h: V,
    constant: [V; M],
    jacobian: [[V; M]; M],
) -> [V; M] {
    let mut b = start;
    for m in 0..M {
        b[m] = start[m] + h * constant[m];
    }
    let ([mut x], _) = eliminate(h, jacobian, [b]);
    // 1 − h J keeps few digits of a slow term, and so errs the same way in every step. In `f32` that
    // adds up to a drift, so the solve is repeated for what is left.
    if V::Real::EPS > f64::EPSILON {
        for m in 0..M {
            let mut rate = constant[m];
            for n in 0..M {
                rate = rate + jacobian[m][n] * x[n];
            }
            b[m] = (start[m] - x[m]) + h * rate;
        }
        let ([correction], _) = eliminate(h, jacobian, [b]);
        for m in 0..M {
            x[m] = x[m] + correction[m];
        }
    }
    report(cell, V::not(all_finite(x)), start, x)
}

/// The first `N` columns of (I − h `jacobian`)⁻¹: the response of each unknown to a force on each
/// component of the velocity, which are the first unknowns.
///
/// It fails where the velocity gives way against a force, since no pressure could then steer it.
#[inline(always)]
pub fn solve_response<V: Lanes, const N: usize, const M: usize>(
    cell: &mut Cell<'_, V, N>,
    h: V,
    jacobian: [[V; M]; M],
) -> [[V; M]; N] {
    let mut forces = [[V::of(0.0); M]; N];
    for d in 0..N {
        forces[d][d] = V::of(1.0);
    }
    let (mut columns, _) = eliminate(h, jacobian, forces);
    let mut is_sound = h.is_finite();
    for d in 0..N {
        is_sound = V::and(is_sound, V::and(all_finite(columns[d]), V::of(0.0).lt(columns[d][d])));
    }
    columns[0] = report(cell, V::not(is_sound), [h; M], columns[0]);
    columns
}

//! Solves x = x* + h R(x) at each point, for the unknowns of one group of equations.
//!
//! Every lane pivots and stops on its own, so its bits do not depend on its neighbours. The solves work on
//! slices, with a matrix row after row. The macro's code lends them arrays, whose lengths are then constants.
#![allow(clippy::needless_range_loop, reason = "matrix algebra reads best with indices")]

use crate::kernel::Cell;
use crate::simd::{Lanes, Real};

/// Solves (I − h J) x = b for each of the right-hand `sides`, by Gaussian elimination with partial
/// pivoting. `a` holds J for `len` unknowns, and is spent. Tells in which lanes the determinant is positive.
#[inline(always)]
pub(super) fn eliminate<V: Lanes>(h: V, len: usize, a: &mut [V], sides: &mut [V]) -> V::Mask {
    let (mut sign, count) = (V::of(1.0), sides.len() / len);
    for row in 0..len {
        for column in 0..len {
            a[row * len + column] = V::of(f64::from(row == column)) - h * a[row * len + column];
        }
    }
    for pivot in 0..len {
        for row in pivot + 1..len {
            let swap = a[pivot * len + pivot].abs().lt(a[row * len + pivot].abs());
            sign = V::select(swap, -sign, sign);
            for column in pivot..len {
                swap_where(swap, a, pivot * len + column, row * len + column);
            }
            for side in 0..count {
                swap_where(swap, sides, side * len + pivot, side * len + row);
            }
        }
        let diagonal = a[pivot * len + pivot];
        sign = V::select(diagonal.is_sign_negative(), -sign, sign);
        for row in pivot + 1..len {
            let factor = a[row * len + pivot] / diagonal;
            for column in pivot + 1..len {
                a[row * len + column] = a[row * len + column] - factor * a[pivot * len + column];
            }
            for side in 0..count {
                let b = &mut sides[side * len..][..len];
                b[row] = b[row] - factor * b[pivot];
            }
        }
    }
    for side in 0..count {
        let b = &mut sides[side * len..][..len];
        for row in (0..len).rev() {
            for column in row + 1..len {
                b[row] = b[row] - a[row * len + column] * b[column];
            }
            b[row] = b[row] / a[row * len + row];
        }
    }
    V::of(0.0).lt(sign)
}

#[inline(always)]
fn swap_where<V: Lanes>(swap: V::Mask, values: &mut [V], first: usize, second: usize) {
    let (a, b) = (values[first], values[second]);
    (values[first], values[second]) = (V::select(swap, b, a), V::select(swap, a, b));
}

/// `copy_from_slice` is not always inlined, and would then keep the values out of registers.
#[inline(always)]
#[allow(clippy::manual_memcpy)]
pub(super) fn copy<V: Lanes>(from: &[V], to: &mut [V]) {
    for m in 0..to.len() {
        to[m] = from[m];
    }
}

#[inline(always)]
pub(super) fn all_finite<V: Lanes>(values: &[V]) -> V::Mask {
    let mut finite = values[0].is_finite();
    for m in 1..values.len() {
        finite = V::and(finite, values[m].is_finite());
    }
    finite
}

/// Marks the `failed` lanes of `x` with NaN, and gives 1 for each that is to be reported. A lane that
/// was not finite at the `start` is not this solve's failure.
#[inline(always)]
pub(super) fn failures<V: Lanes>(failed: V::Mask, start: &[V], x: &mut [V]) -> V {
    x[0] = V::select(failed, V::of(f64::NAN), x[0]);
    V::select(V::and(failed, all_finite(start)), V::of(1.0), V::of(0.0))
}

/// A group whose right-hand sides are R(x) = `constant` + `jacobian` x.
pub(super) struct Linear<'a, V> {
    /// The advected values.
    pub start: &'a [V],
    pub constant: &'a [V],
    pub jacobian: &'a [V],
    /// Room for a matrix, and for a column.
    pub matrix: &'a mut [V],
    pub correction: &'a mut [V],
}

impl<V: Lanes> Linear<'_, V> {
    /// Writes the solution to `x`, and returns its [`failures`].
    #[inline(always)]
    pub fn solve(self, h: V, x: &mut [V]) -> V {
        let (Self { start, constant, jacobian, matrix, correction }, len) = (self, x.len());
        for m in 0..len {
            x[m] = start[m] + h * constant[m];
        }
        copy(jacobian, matrix);
        eliminate(h, len, matrix, x);
        // 1 − h J keeps few digits of a slow term, and so errs the same way in every step. In `f32` that
        // adds up to a drift, so the solve is repeated for what is left.
        if V::Real::EPS > f64::EPSILON {
            for m in 0..len {
                let mut rate = constant[m];
                for n in 0..len {
                    rate = rate + jacobian[m * len + n] * x[n];
                }
                correction[m] = (start[m] - x[m]) + h * rate;
            }
            copy(jacobian, matrix);
            eliminate(h, len, matrix, correction);
            for m in 0..len {
                x[m] = x[m] + correction[m];
            }
        }
        failures(V::not(all_finite(x)), start, x)
    }
}

/// Writes the first `columns` of (I − h `jacobian`)⁻¹: the response of each of `len` unknowns to a force on
/// each component of the velocity, which are the first unknowns. Returns its [`failures`].
///
/// It fails where the velocity gives way against a force, since no pressure could then steer it.
#[inline(always)]
pub(super) fn respond<V: Lanes>(h: V, len: usize, jacobian: &mut [V], columns: &mut [V]) -> V {
    let axes = columns.len() / len;
    for d in 0..axes {
        for m in 0..len {
            columns[d * len + m] = V::of(f64::from(m == d));
        }
    }
    eliminate(h, len, jacobian, columns);
    let mut is_sound = V::and(h.is_finite(), all_finite(columns));
    for d in 0..axes {
        is_sound = V::and(is_sound, V::of(0.0).lt(columns[d * len + d]));
    }
    failures(V::not(is_sound), &[h], columns)
}

/// The solution for R(x) = `constant` + `jacobian` x, from the advected values `start`.
#[inline(always)]
pub fn solve_linear<V: Lanes, const N: usize, const M: usize, const ENTRIES: usize>(
    cell: &mut Cell<'_, V, N>,
    start: [V; M],
    h: V,
    constant: [V; M],
    jacobian: [V; ENTRIES],
) -> [V; M] {
    let (mut matrix, mut correction, mut x) = (jacobian, start, start);
    let linear = Linear {
        start: &start,
        constant: &constant,
        jacobian: &jacobian,
        matrix: &mut matrix,
        correction: &mut correction,
    };
    cell.tally(linear.solve(h, &mut x));
    x
}

/// The first `N` columns of (I − h `jacobian`)⁻¹, one after another, for the `N` components of the velocity.
#[inline(always)]
pub fn solve_response<V: Lanes, const N: usize, const ENTRIES: usize>(
    cell: &mut Cell<'_, V, N>,
    h: V,
    mut jacobian: [V; ENTRIES],
) -> [V; ENTRIES] {
    let (len, mut columns) = (const { ENTRIES.isqrt() }, jacobian);
    cell.tally(respond(h, len, &mut jacobian, &mut columns[..N * len]));
    columns
}

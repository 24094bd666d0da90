//! Solves x = x* + h R(x) at each point, for the `M` unknowns of one group of equations.
//!
//! Every lane pivots and stops on its own, so its bits do not depend on its neighbours.
#![allow(clippy::needless_range_loop, reason = "matrix algebra reads best with indices")]

use crate::kernel::Cell;
use crate::simd::{Lanes, Real, by_precision};

const MAX_NEWTON_ITERATIONS: usize = 100;

/// A group's right-hand sides at one value of its unknowns.
pub struct System<V, const M: usize> {
    /// R
    pub rate: [V; M],
    /// ∂R/∂x, with a row per equation.
    pub jacobian: [[V; M]; M],
    /// The size of the terms of R before they cancel, which bounds its rounding error.
    pub size: [V; M],
}

/// Solves (I − h J) x = b for each of the right-hand `sides`, by Gaussian elimination with partial
/// pivoting.
#[inline(always)]
fn eliminate<V: Lanes, const M: usize, const SIDES: usize>(
    h: V,
    mut a: [[V; M]; M],
    mut sides: [[V; M]; SIDES],
) -> [[V; M]; SIDES] {
    for row in 0..M {
        for column in 0..M {
            a[row][column] = V::of(f64::from(row == column)) - h * a[row][column];
        }
    }
    for pivot in 0..M {
        for row in pivot + 1..M {
            let swap = a[pivot][pivot].abs().lt(a[row][pivot].abs());
            for column in pivot..M {
                (a[pivot][column], a[row][column]) =
                    swapped(swap, a[pivot][column], a[row][column]);
            }
            for b in &mut sides {
                (b[pivot], b[row]) = swapped(swap, b[pivot], b[row]);
            }
        }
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
    sides
}

#[inline(always)]
fn swapped<V: Lanes>(swap: V::Mask, a: V, b: V) -> (V, V) {
    (V::select(swap, b, a), V::select(swap, a, b))
}

#[inline(always)]
fn all_finite<V: Lanes, const M: usize>(values: [V; M]) -> V::Mask {
    let mut finite = values[0].is_finite();
    for m in 1..M {
        finite = V::and(finite, values[m].is_finite());
    }
    finite
}

/// Marks the `failed` lanes with NaN and reports them. A lane that was not finite to begin with is
/// not this solve's failure.
#[inline(always)]
fn report<V: Lanes, const N: usize, const M: usize>(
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
    let [x] = eliminate(h, jacobian, [b]);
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
    let mut columns = eliminate(h, jacobian, forces);
    let mut is_sound = h.is_finite();
    for d in 0..N {
        is_sound = V::and(is_sound, V::and(all_finite(columns[d]), V::of(0.0).lt(columns[d][d])));
    }
    columns[0] = report(cell, V::not(is_sound), [h; M], columns[0]);
    columns
}

/// The solution by Newton's method, from the advected values `start`.
#[inline(always)]
pub fn solve_newton<'s, V: Lanes, const N: usize, const M: usize>(
    cell: &mut Cell<'s, V, N>,
    start: [V; M],
    h: V,
    system: impl Fn(&Cell<'s, V, N>, [V; M]) -> System<V, M>,
) -> [V; M] {
    // Convergence is quadratic, so after a step this small only rounding is left.
    let last_step = by_precision::<V::Real>(1e-10, 1e-5);
    let (mut x, mut previous) = (start, start);
    let mut active = V::and(cell.is_live(), all_finite(start));
    for _ in 0..MAX_NEWTON_ITERATIONS {
        let System { rate, mut jacobian, size } = system(cell, x);
        let mut residual = start;
        let mut solved = active;
        for m in 0..M {
            residual[m] = start[m] + h * rate[m] - x[m];
            let rounding = (start[m].abs() + x[m].abs() + h * size[m]) * V::Real::EPS;
            solved = V::and(solved, residual[m].abs().le(rounding + V::of(V::Real::TINY)));
            // At a kink such as |v| v at rest, the symbolic slope is 0/0.
            for slope in &mut jacobian[m] {
                *slope = V::select(slope.is_finite(), *slope, V::of(0.0));
            }
        }
        let defined = all_finite(residual);
        active = V::and(active, V::not(V::and(solved, defined)));
        if !V::any(active) {
            break;
        }
        let [step] = eliminate(h, jacobian, [residual]);
        let mut settled = V::and(defined, all_finite(step));
        for m in 0..M {
            // A step that left the domain of a root or logarithm is halved.
            let next = V::select(defined, x[m] + step[m], (x[m] + previous[m]) / 2.0);
            previous[m] = V::select(defined, x[m], previous[m]);
            x[m] = V::select(active, next, x[m]);
            settled = V::and(settled, step[m].abs().le(x[m].abs() * last_step));
        }
        active = V::and(active, V::not(settled));
    }
    report(cell, active, start, x)
}

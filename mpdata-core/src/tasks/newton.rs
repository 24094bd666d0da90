//! Solves x = x* + h R(x) at each point, where R is not linear.
//!
//! There may be several roots. The right one grows out of x* as h grows from 0. On the way, no
//! denominator of R passes through 0, and the determinant of I − h ∂R/∂x stays positive. Newton's
//! method is held to both. If it cannot reach a root so, it follows that way in shorter stages.
#![allow(clippy::needless_range_loop, reason = "matrix algebra reads best with indices")]

use super::implicit::{all_finite, eliminate, report};
use crate::kernel::Cell;
use crate::simd::{Lanes, Real, by_precision};

/// The most iterations for the whole of h, and for each stage after that has failed.
const MAX_ITERATIONS: [usize; 2] = [100, 25];
const MAX_STAGES: usize = 200;
/// A lane gives up once its stages are a smaller share of h than this.
const LEAST_STAGE: f64 = 1e-15;

/// A group's right-hand sides at one value of its `M` unknowns.
pub struct System<V, const M: usize, const POLES: usize> {
    /// R
    pub rate: [V; M],
    /// ∂R/∂x, with a row per equation.
    pub jacobian: [[V; M]; M],
    /// The size of the terms of R before they cancel, which bounds its rounding error.
    pub size: [V; M],
    /// R has a pole where one of these is 0.
    pub poles: [V; POLES],
}

/// The equations at the points of one cell.
struct Problem<'a, 's, V, F, const N: usize, const M: usize, const POLES: usize> {
    cell: &'a Cell<'s, V, N>,
    start: [V; M],
    system: F,
    may_saturate: bool,
    /// The values of the `poles` at the `start`, once they are known.
    sides: Option<[V; POLES]>,
}

/// The solution, from the advected values `start`.
///
/// A term that `may_saturate`, like an uptake, can be flat where its field is large and steep near
/// 0. Its tangent then leads far past the root, so an iterate that would change its sign stops at 0.
#[inline(always)]
pub fn solve_newton<'s, V: Lanes, const N: usize, const M: usize, const POLES: usize>(
    cell: &mut Cell<'s, V, N>,
    start: [V; M],
    h: V,
    may_saturate: bool,
    system: impl Fn(&Cell<'s, V, N>, [V; M]) -> System<V, M, POLES>,
) -> [V; M] {
    let wanted = V::and(cell.is_live(), all_finite(start));
    let mut problem = Problem { cell, start, system, may_saturate, sides: None };
    // `root` is the solution for the share `reached` of h.
    let (mut root, mut reached, mut stage, one) = (start, V::of(0.0), V::of(1.0), V::of(1.0));
    let mut active = wanted;
    for nth in 0..MAX_STAGES {
        let goal = (reached + stage).min(one);
        let (x, is_root) = problem.iterate(h * goal, root, active, MAX_ITERATIONS[nth.min(1)]);
        for m in 0..M {
            root[m] = V::select(is_root, x[m], root[m]);
        }
        stage = V::select(is_root, stage * 2.0, (goal - reached) / 4.0);
        reached = V::select(is_root, goal, reached);
        active = V::and(active, V::and(reached.lt(one), V::of(LEAST_STAGE).lt(stage)));
        if !V::any(active) {
            break;
        }
    }
    report(cell, V::and(wanted, reached.lt(one)), start, root)
}

impl<'s, V: Lanes, F, const N: usize, const M: usize, const POLES: usize>
    Problem<'_, 's, V, F, N, M, POLES>
where
    F: Fn(&Cell<'s, V, N>, [V; M]) -> System<V, M, POLES>,
{
    /// Newton's method from `x`, in the `wanted` lanes. Tells in which of them it has found the root.
    #[inline(always)]
    fn iterate(
        &mut self,
        h: V,
        mut x: [V; M],
        wanted: V::Mask,
        iterations: usize,
    ) -> ([V; M], V::Mask) {
        // Convergence is quadratic, so after a step this small only rounding is left.
        let last_step = by_precision::<V::Real>(1e-10, 1e-5);
        let (start, zero, mut previous) = (self.start, V::of(0.0), x);
        let (mut active, mut is_on_course) = (wanted, wanted);
        for _ in 0..iterations {
            let System { rate, mut jacobian, size, poles } = (self.system)(self.cell, x);
            let mut residual = start;
            let mut solved = active;
            for m in 0..M {
                residual[m] = start[m] + h * rate[m] - x[m];
                let rounding = (start[m].abs() + x[m].abs() + h * size[m]) * V::Real::EPS;
                solved = V::and(solved, residual[m].abs().le(rounding + V::of(V::Real::TINY)));
                // At a kink such as |v| v at rest, the symbolic slope is 0/0.
                for slope in &mut jacobian[m] {
                    *slope = V::select(slope.is_finite(), *slope, zero);
                }
            }
            let (sides, mut defined) = (*self.sides.get_or_insert(poles), all_finite(residual));
            for pole in 0..POLES {
                defined = V::and(defined, V::not(are_opposite(poles[pole], sides[pole])));
            }
            active = V::and(active, V::not(V::and(solved, defined)));
            if !V::any(active) {
                break;
            }
            let ([step], is_positive) = eliminate(h, jacobian, [residual]);
            let has_turned = V::and(V::and(active, defined), V::not(is_positive));
            is_on_course = V::and(is_on_course, V::not(has_turned));
            let mut settled = V::and(defined, all_finite(step));
            for m in 0..M {
                let mut ahead = x[m] + step[m];
                if self.may_saturate {
                    ahead = V::select(are_opposite(ahead, x[m]), zero, ahead);
                }
                // A step that passed a pole, or left the domain of a root or logarithm, is halved.
                let next = V::select(defined, ahead, (x[m] + previous[m]) / 2.0);
                previous[m] = V::select(defined, x[m], previous[m]);
                x[m] = V::select(active, next, x[m]);
                settled = V::and(settled, step[m].abs().le(x[m].abs() * last_step));
            }
            active = V::and(V::and(active, is_on_course), V::not(settled));
        }
        (x, V::and(is_on_course, V::not(active)))
    }
}

/// Whether one is above 0 and the other below it.
#[inline(always)]
fn are_opposite<V: Lanes>(a: V, b: V) -> V::Mask {
    V::and(a.min(b).lt(V::of(0.0)), V::of(0.0).lt(a.max(b)))
}

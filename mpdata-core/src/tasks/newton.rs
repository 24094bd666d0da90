//! Solves x = x* + h R(x) at each point, where R is not linear.
//!
//! There may be several roots. The right one grows out of x* as h grows from 0. On the way, no
//! denominator of R passes through 0, and the determinant of I − h ∂R/∂x stays positive. Newton's
//! method is held to both. If it cannot reach a root so, it follows that way in shorter stages.
#![allow(clippy::needless_range_loop, reason = "matrix algebra reads best with indices")]

use std::convert::identity;

use super::implicit::{all_finite, copy, eliminate, failures};
use crate::kernel::Cell;
use crate::simd::{Lanes, Real, by_precision};

/// The most iterations for the whole of h, and for each stage after that has failed.
const MAX_ITERATIONS: [usize; 2] = [100, 25];
/// After so many iterations, an equation that holds to its rounding counts as exact. Else that rounding could
/// keep stirring an unknown that is smaller by many orders, such as a species ahead of its front.
const EXACT_AFTER: usize = 10;
const MAX_STAGES: usize = 200;
/// A lane gives up once its stages are a smaller share of h than this.
const LEAST_STAGE: f64 = 1e-15;

/// A group's right-hand sides at one value of its `M` unknowns.
pub struct System<V, const M: usize, const ENTRIES: usize, const POLES: usize> {
    /// R
    pub rate: [V; M],
    /// ∂R/∂x, with a row per equation.
    pub jacobian: [V; ENTRIES],
    /// The size of the terms of R before they cancel, which bounds its rounding error.
    pub size: [V; M],
    /// R has a pole where one of these is 0.
    pub poles: [V; POLES],
}

/// A [`System`] of any size.
pub(super) struct Equations<'a, V> {
    pub rate: &'a mut [V],
    pub jacobian: &'a mut [V],
    pub size: &'a mut [V],
    pub poles: &'a mut [V],
}

/// The equations at the points of one cell, with room for their solve.
pub(super) struct Newton<'a, V, F> {
    /// The advected values.
    pub start: &'a [V],
    /// Fills in the `equations` for given unknowns.
    pub evaluate: F,
    pub equations: Equations<'a, V>,
    /// A term such as an uptake can be flat where its field is large and steep near 0. Its tangent
    /// then leads far past the root, so an iterate that would change its sign stops at 0.
    pub may_saturate: bool,
    /// Room for the iterate, the one before it, and the step to the next.
    pub iterates: [&'a mut [V]; 3],
    /// Room for the values of the poles at the `start`.
    pub sides: &'a mut [V],
}

/// The solution, from the advected values `start`.
#[inline(always)]
pub fn solve_newton<
    's,
    V: Lanes,
    const N: usize,
    const M: usize,
    const ENTRIES: usize,
    const POLES: usize,
>(
    cell: &mut Cell<'s, V, N>,
    start: [V; M],
    h: V,
    may_saturate: bool,
    system: impl Fn(&Cell<'s, V, N>, [V; M]) -> System<V, M, ENTRIES, POLES>,
) -> [V; M] {
    let [mut root, mut rate, mut size, mut x, mut previous, mut step] = [start; 6];
    let (mut jacobian, [mut poles, mut sides]) = ([h; ENTRIES], [[h; POLES]; 2]);
    let newton = Newton {
        start: &start,
        evaluate: identity(
            #[inline(always)]
            |x: &[V], equations: &mut Equations<'_, V>| {
                let found = system(cell, *x.first_chunk().expect("there are `M` unknowns"));
                copy(&found.rate, equations.rate);
                copy(&found.jacobian, equations.jacobian);
                copy(&found.size, equations.size);
                copy(&found.poles, equations.poles);
            },
        ),
        equations: Equations {
            rate: &mut rate,
            jacobian: &mut jacobian,
            size: &mut size,
            poles: &mut poles,
        },
        may_saturate,
        iterates: [&mut x, &mut previous, &mut step],
        sides: &mut sides,
    };
    let failures = newton.solve(h, cell.is_live(), &mut root);
    cell.tally(failures);
    root
}

impl<V: Lanes, F: Fn(&[V], &mut Equations<'_, V>)> Newton<'_, V, F> {
    /// Writes the solution in the `live` lanes to `root`, and returns its [`failures`].
    #[inline(always)]
    pub fn solve(mut self, h: V, live: V::Mask, root: &mut [V]) -> V {
        let wanted = V::and(live, all_finite(self.start));
        // `root` is the solution for the share `reached` of h.
        copy(self.start, root);
        let (mut reached, mut stage, one) = (V::of(0.0), V::of(1.0), V::of(1.0));
        let mut active = wanted;
        for nth in 0..MAX_STAGES {
            let goal = (reached + stage).min(one);
            let is_root = self.iterate(h * goal, root, active, nth == 0);
            for m in 0..root.len() {
                root[m] = V::select(is_root, self.iterates[0][m], root[m]);
            }
            stage = V::select(is_root, stage * 2.0, (goal - reached) / 4.0);
            reached = V::select(is_root, goal, reached);
            active = V::and(active, V::and(reached.lt(one), V::of(LEAST_STAGE).lt(stage)));
            if !V::any(active) {
                break;
            }
        }
        failures(V::and(wanted, reached.lt(one)), self.start, root)
    }

    /// Newton's method from a `guess`, in the `wanted` lanes. Tells in which of them the iterate is the root.
    #[inline(always)]
    fn iterate(&mut self, h: V, guess: &[V], wanted: V::Mask, is_first_stage: bool) -> V::Mask {
        let Self { start, evaluate, equations, may_saturate, iterates, sides } = self;
        let ([x, previous, step], len, zero) = (iterates, guess.len(), V::of(0.0));
        copy(guess, x);
        copy(guess, previous);
        // Convergence is quadratic, so after a step this small only rounding is left.
        let last_step = by_precision::<V::Real>(1e-10, 1e-5);
        let (mut active, mut is_on_course) = (wanted, wanted);
        for nth in 0..MAX_ITERATIONS[usize::from(!is_first_stage)] {
            evaluate(x, equations);
            let Equations { rate, jacobian, size, poles } = equations;
            let (residual, mut solved) = (&mut **step, active);
            for m in 0..len {
                residual[m] = start[m] + h * rate[m] - x[m];
                let rounding = (start[m].abs() + x[m].abs() + h * size[m]) * V::Real::EPS;
                let holds = residual[m].abs().le(rounding + V::of(V::Real::TINY));
                solved = V::and(solved, holds);
                if nth >= EXACT_AFTER {
                    residual[m] =
                        V::select(V::and(holds, residual[m].is_finite()), zero, residual[m]);
                }
            }
            // At a kink such as |v| v at rest, the symbolic slope is 0/0.
            for entry in 0..len * len {
                jacobian[entry] = V::select(jacobian[entry].is_finite(), jacobian[entry], zero);
            }
            if is_first_stage && nth == 0 {
                copy(poles, sides);
            }
            let mut defined = all_finite(residual);
            for pole in 0..poles.len() {
                defined = V::and(defined, V::not(are_opposite(poles[pole], sides[pole])));
            }
            active = V::and(active, V::not(V::and(solved, defined)));
            if !V::any(active) {
                break;
            }
            // This turns the residual into the step.
            let is_positive = eliminate(h, len, jacobian, residual);
            let has_turned = V::and(V::and(active, defined), V::not(is_positive));
            is_on_course = V::and(is_on_course, V::not(has_turned));
            let mut settled = V::and(defined, all_finite(step));
            for m in 0..len {
                let mut ahead = x[m] + step[m];
                if *may_saturate {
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
        V::and(is_on_course, V::not(active))
    }
}

/// Whether one is above 0 and the other below it.
#[inline(always)]
fn are_opposite<V: Lanes>(a: V, b: V) -> V::Mask {
    V::and(a.min(b).lt(V::of(0.0)), V::of(0.0).lt(a.max(b)))
}

//! When the solved fields are solved for: after each step, and after a change to what they depend on.

use mpdata_ir::{EllipticRule, Program};
use smallvec::SmallVec;

use super::intake::changes::Edits;
use super::monitor::{Monitor, Warning};
use crate::boundaries::Boundaries;
use crate::error::{Result, readable};
use crate::simd::Real;
use crate::tasks::{Moment, Runner};

/// A right side whose mean is under this share of its largest value counts as having none.
const BALANCED: f64 = 0.01;

/// The most that an adaptive step lets a solved field change, as a share of its largest value. For a wave that is
/// ω Δt, and the wave gains a quarter of its fourth power in each step.
const MOST_CHANGE: f64 = 0.1;

/// Solves these `rules` in their order. With a `monitor`, it warns of an equation that has lost a mean.
pub(super) fn solve<'r, T: Real, const N: usize>(
    rules: impl Iterator<Item = &'r EllipticRule>,
    runner: &mut Runner<'_, T, N>,
    boundaries: &Boundaries<T, N>,
    at: Moment,
    monitor: Option<&mut Monitor>,
) -> Result<()> {
    let mut monitor = monitor.filter(|monitor| !monitor.has_warned(Warning::NoSolution));
    for rule in rules {
        let hold = |runner: &mut Runner<'_, T, N>| boundaries.hold_solution(runner, rule.field, at);
        let [excess, largest] = runner.solve_field(rule, at, monitor.is_some(), &hold)?;
        if let Some(monitor) = monitor.as_mut().filter(|_| excess > BALANCED * largest) {
            let name = &runner.model.fields[rule.field].name;
            monitor.warn(Warning::NoSolution, || format!(
                "at time {}, the equation of `{name}` has no solution, since its sources have a mean of size {} that \
                 nothing can take up, so it is solved without that mean; subtract the `mean` yourself, or give \
                 `{name}` an edge with a `value`",
                at.time,
                readable(excess, 3)
            ));
        }
    }
    Ok(())
}

/// For each field, whether it is a solved one that `edits` have put out of date.
pub(super) fn outdated(program: &Program, edits: Edits<'_>) -> SmallVec<[bool; 64]> {
    let mut arrays = edits.arrays.clone();
    for rule in &program.solved {
        let is_reached = Edits { arrays: &arrays, ..edits }.reach(program.elliptic_inputs(rule));
        arrays.fields[rule.field] |= is_reached;
    }
    (0..).zip(arrays.fields).map(|(f, is_edited)| is_edited && program.is_solved(f)).collect()
}

/// The longest step that follows the solved fields closely, by their change over the last `span`.
pub(super) fn longest_step<T: Real, const N: usize>(runner: &Runner<'_, T, N>, span: f64) -> f64 {
    let executor = runner.executor;
    let largest = |values| executor.largest(values, executor.domain.own);
    let steps = runner.workspace.solved.iter().map(|solved| {
        MOST_CHANGE * span * largest(runner.fields.block(solved.field)) / largest(&solved.change)
    });
    steps.fold(f64::INFINITY, f64::min)
}

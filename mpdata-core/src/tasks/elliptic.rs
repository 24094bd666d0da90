//! Hands the program's elliptic equations to their solvers: those of the solved fields, and those of diffusion.

use mpdata_ir::{Blueprint, DiffusionRule, EllipticRule, Input, Slot};

use super::{Moment, Runner, Workspace};
use crate::domain::Domain;
use crate::elliptic::compact::{Coefficient, Elliptic, Failure, Rows, Start};
use crate::ensure;
use crate::error::{Error, GUARD_IT, Result, readable};
use crate::simd::Real;
use crate::storage::Block;

/// Refuses an elliptic equation that does not fit the grid.
pub(crate) fn check_elliptic(blueprint: &Blueprint, domain: &Domain) -> Result<()> {
    let Some(rule) = blueprint.program.elliptic_rules().next() else { return Ok(()) };
    ensure!(
        domain.axes.len() > 1 || domain.ranks == 1,
        "`{}` has a `#[solve]` along the only axis, which a 1D model splits over its MPI ranks; use one rank",
        blueprint.description.fields[rule.field].name
    );
    Ok(())
}

impl<T: Real, const N: usize> Runner<'_, T, N> {
    /// Brings l and u up to date.
    pub fn make_neighbours(&mut self, rule: &EllipticRule, at: Moment) -> Result<()> {
        self.go_to(at)?;
        rule.neighbours.iter().flatten().try_for_each(|&scratch| self.update(scratch))
    }

    /// Makes g and the right side, and fits the solver. Returns the largest size of the right side.
    fn make_equation(&mut self, rule: &EllipticRule, at: Moment) -> Result<f64> {
        self.run(&[rule.right_side], at)?;
        self.update(rule.growth)?;
        let (executor, geometry) = (self.executor, self.geometry);
        let fitted =
            self.with_solver(rule, |solver, rows, _| solver.fit(executor, geometry, &rows));
        fitted.map_err(|failure| self.unsolved(rule, failure))?;

        let (right_side, own) = (&self.workspace.right_side, executor.domain.own);
        let largest = executor.largest(right_side, own);
        if !largest.is_finite() {
            executor.ranks.agree(executor.non_finite(right_side, own).map_or(Ok(()), |(point, value)| {
                Err(self.cannot_solve(rule, format!(
                    "the rest of its equation is {value} at {point:?}; {GUARD_IT}, or reduce `dt` if the run has blown up"
                )))
            }))?;
        }
        Ok(largest)
    }

    /// Has `work` use the solver of a `rule`, with its coefficients and its right side.
    fn with_solver<R>(
        &mut self,
        rule: &EllipticRule,
        work: impl FnOnce(&mut dyn Elliptic<T, N>, Rows<'_, T, N>, &mut Block<T>) -> R,
    ) -> R {
        let Workspace { solvers, scratch, revisions, shapes, right_side, .. } =
            &mut *self.workspace;
        let coefficient = |s: usize| Coefficient {
            values: &scratch[s],
            executor: shapes.of(self.program.scratch[s].axes, self.executor),
            revision: revisions[s],
        };
        let rows = Rows {
            neighbours: std::array::from_fn(|d| rule.neighbours[d].map(coefficient)),
            growth: coefficient(rule.growth),
        };
        work(
            solvers[rule.field].as_deref_mut().expect("each equation has a solver"),
            rows,
            right_side,
        )
    }

    /// Solves for the array of `slot`.
    fn solve_for(&mut self, rule: &EllipticRule, slot: Slot, start: Start) -> Result<()> {
        let (executor, mut values) =
            (self.executor, self.writing(&[slot], |_, arrays| std::mem::take(&mut arrays[0])));
        let solved = self.with_solver(rule, |solver, rows, f| {
            solver.solve(executor, rows, start, &mut values, f)
        });
        *self.array_mut(slot) = values;
        solved.map_err(|failure| self.unsolved(rule, failure))
    }

    fn cannot_solve(&self, rule: &EllipticRule, problem: String) -> Error {
        let (name, time) = (&self.model.fields[rule.field].name, self.workspace.at.time);
        let what = if self.program.is_solved(rule.field) {
            "the `#[solve]`"
        } else {
            "the `backward` diffusion"
        };
        Error::invalid(format!("{what} of `{name}` failed at time {time}: {problem}"))
    }

    fn unsolved(&self, rule: &EllipticRule, failure: Failure) -> Error {
        let form = "`div(k * grad(s)) - c * s`";
        self.cannot_solve(rule, match failure {
            Failure::Other(error) => return error,
            Failure::NotFinite => format!("a coefficient is not finite; {GUARD_IT}"),
            Failure::NoSolution => format!(
                "its equation has no solution, or none that could be found; in {form}, keep k above 0, and c at 0 or above"
            ),
            Failure::Slow { iterations, left } => format!(
                "{iterations} iterations left {} of the residual, so its equation has no solution or converges too slowly; \
                 write it as {form} with k above 0 everywhere, and if k varies sharply, smooth it or raise `prs_max_iters`",
                readable(left, 2)
            ),
        })
    }

    /// Solves for a solved field, which the tasks then read until it is swapped in or reset. `hold` gives the
    /// edges of its [`Slot::Solution`] their values. If it is to `weigh` the right side, this returns the mean
    /// that it has taken from that, and its largest size.
    pub fn solve_field(
        &mut self,
        rule: &EllipticRule,
        at: Moment,
        weighs: bool,
        hold: &dyn Fn(&mut Self) -> Result<()>,
    ) -> Result<[f64; 2]> {
        self.make_neighbours(rule, at)?;
        let (executor, largest) = (self.executor, self.make_equation(rule, at)?);
        let (is_direct, excess) = self.with_solver(rule, |solver, _, f| {
            (solver.is_direct(), if weighs { solver.excess(executor, f) } else { 0.0 })
        });
        // Between steps, the field may hold anything.
        let (lead, solved) = (self.workspace.lead(), self.workspace.solved_mut(rule.field));
        match lead {
            _ if is_direct => {}
            0.0 => solved.values.target().copy(executor.domain.own, [0; 3], 0),
            _ => solved.extrapolate(executor, self.fields.block(rule.field), lead),
        }
        hold(self)?;
        self.solve_for(
            rule,
            Slot::Solution(rule.field),
            if is_direct { Start::Unknown } else { Start::Guess(largest) },
        )?;
        self.workspace.solved_mut(rule.field).complete(executor);
        self.forget(Input::Field(rule.field));
        Ok([excess, largest])
    }

    /// Solves for the next value of a field, or its increment. Its edges and walls hold their values.
    pub fn solve_diffusion(
        &mut self,
        DiffusionRule { equation, increment }: &DiffusionRule,
        at: Moment,
    ) -> Result<()> {
        let (field, start) = (equation.field, Start::Earlier(self.make_equation(equation, at)?));
        let Some(task) = *increment else {
            return self.solve_for(equation, Slot::Field(field), start);
        };
        self.workspace.increments[field].assign(&self.next[field], self.executor.domain.own);
        self.solve_for(equation, Slot::Increment(field), start)?;
        self.run(&[task], at)
    }
}

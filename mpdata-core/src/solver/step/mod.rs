//! One time step, as a list of stages.
//!
//! The stages write into spare arrays, and only the last swaps them in. So a step that fails or
//! panics leaves the fields as they were.

mod adapt;
mod carry;
mod project;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use mpdata_ir::{Description, Slot, Solve};

use super::control::StepControl;
use super::dynamics::Dynamics;
use super::flow::Trial;
use super::intake::changes::Changes;
use super::monitor::{Monitor, Warning};
use super::state::StateMut;
use super::{CHECK_EVERY, solved};
use crate::boundaries::Boundaries;
use crate::clock::Clock;
use crate::error::Result;
use crate::executor::Executor;
use crate::halo::Halo;
use crate::simd::Real;
use crate::tasks::{Level, Moment, Runner};

/// All that a step works on.
pub(super) struct Step<'a, 's, T: Real, const N: usize> {
    pub model: &'a Description,
    pub executor: &'a Executor<N>,
    pub boundaries: &'a Boundaries<T, N>,
    pub dynamics: &'a mut Dynamics<T, N>,
    pub control: &'a mut StepControl,
    pub changes: &'a mut Changes,
    pub monitor: &'a mut Monitor,
    pub state: &'a mut StateMut<'s, T, N>,
    /// The time that an adaptive step must not pass.
    pub landing: Option<f64>,
    /// Gives a warning at once.
    pub warn: &'a (dyn Fn(&str) + Sync),
    /// Whether its projection has replaced the pressure.
    pub has_new_pressure: bool,
}

impl<T: Real, const N: usize> Step<'_, '_, T, N> {
    const STAGES: [fn(&mut Self) -> Result<()>; 19] = [
        Self::preserve_advectors,
        Self::choose_dt,
        Self::check_followed_reach,
        Self::renew_pressure,
        Self::apply_explicit_terms,
        Self::make_rows,
        Self::measure_terms,
        Self::make_advectors,
        Self::watch_limits,
        Self::sharpen_advectors,
        Self::check_signs,
        Self::transport,
        Self::solve_implicit_terms,
        Self::project,
        Self::solve_remaining_terms,
        Self::adjust,
        Self::solve_fields,
        Self::sample_velocities,
        Self::commit,
    ];

    pub fn run(mut self) -> Result<()> {
        let clock = self.control.clock;
        self.dynamics.workspace.begin(Some((clock.time(), self.control.history)));
        self.dynamics.workspace.vip_eps =
            self.dynamics.vip_eps(self.model, self.executor, self.state);
        self.runner().forget_fields();
        let stages = || Self::STAGES.iter().try_for_each(|stage| stage(&mut self));
        let outcome = catch_unwind(AssertUnwindSafe(stages));
        if !matches!(outcome, Ok(Ok(()))) {
            self.take_back(clock);
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Undoes what a step that failed has done to the pressure, and to the `clock`. An advector that the
    /// user has set is rescaled with the step, and so they stay together.
    fn take_back(&mut self, clock: Clock) {
        if let Some(projection) =
            self.dynamics.projection.as_mut().filter(|_| self.has_new_pressure)
        {
            projection.take_back();
        }
        if !self.dynamics.flow.is_set {
            self.control.clock = clock;
        }
    }

    pub fn runner(&mut self) -> Runner<'_, T, N> {
        self.dynamics.split(self.model, self.executor, self.state).0
    }

    /// The step that the clock is set for.
    pub fn trial(&self) -> Trial {
        let StepControl { clock, history, .. } = &*self.control;
        Trial { start: self.start(), extrapolation: history.extrapolation(clock.dt) }
    }

    pub fn start(&self) -> Moment {
        Moment::start(self.control.clock)
    }

    pub fn end(&self) -> Moment {
        Moment { level: Level::Next, time: self.control.end_time(), ..self.start() }
    }

    /// `div_3rd` needs those of the last step, which this one overwrites.
    fn preserve_advectors(&mut self) -> Result<()> {
        let Dynamics { sharpened, program, flow, .. } = &mut *self.dynamics;
        sharpened.as_mut().map_or(Ok(()), |it| it.before_step(self.executor, program, flow))
    }

    /// Where a number of adaptive steps ends is not known before the run.
    fn check_followed_reach(&mut self) -> Result<()> {
        self.dynamics.workspace.check_followed_reach(self.control.end_time(), self.control.clock.dt)
    }

    pub(super) fn apply_explicit_terms(&mut self) -> Result<()> {
        let Dynamics { workspace, flow, .. } = &mut *self.dynamics;
        if !workspace.advector.is_empty() {
            workspace.advector.assign(&flow.advector.components[0], self.executor.domain.padded());
        }
        let (boundaries, start, mut runner) = (self.boundaries, self.start(), self.runner());
        runner.run(&runner.program.explicit, start)?;
        boundaries.hold_forced(&mut runner, start)
    }

    /// Makes the advectors that are out of date, and checks them. The halos of a prognosed one and
    /// of the forced fields are filled in one exchange.
    fn make_advectors(&mut self) -> Result<()> {
        let (trial, is_adaptive) = (self.trial(), self.control.adaptive.is_some());
        let (mut runner, flow) = self.dynamics.split(self.model, self.executor, self.state);
        let is_new = !is_adaptive && flow.interpolate(&mut runner, self.boundaries, trial)?;
        let advector = is_new.then(|| flow.advector.halos()).into_iter().flatten();
        self.executor.fill(runner.workspace.forced_halos(self.model).chain(advector));

        // Choosing an adaptive step has made them all, unless it then rescaled the user's advector.
        if !is_adaptive || flow.is_set {
            flow.evaluate(&mut runner, trial, 1.0)?;
        }
        flow.check(&mut runner, self.monitor)?;
        if let Some(dry_cells) = &mut self.monitor.dry_cells {
            dry_cells.watch(&mut runner, &mut flow.advector);
        }
        Ok(())
    }

    fn sharpen_advectors(&mut self) -> Result<()> {
        let StepControl { clock, history, .. } = *self.control;
        if let Dynamics { sharpened: Some(sharpened), geometry, flow, program, .. } = self.dynamics
        {
            sharpened.make((self.model, program), self.executor, geometry, flow, history, clock.dt);
        }
        Ok(())
    }

    /// Stops before a field that its terms gave both signs meets options that need one: their
    /// fractions would divide by nearly 0. With `fct` or at rest, the values cannot run away.
    fn check_signs(&mut self) -> Result<()> {
        let Dynamics { workspace, flow, geometry, .. } = &*self.dynamics;
        let is_limited = self.model.options.fct;
        if is_limited && self.monitor.has_warned(Warning::Signs) {
            return Ok(());
        }
        let transported = self.model.fields[..self.model.equations].iter().enumerate();
        for (equation, field) in transported.filter(|(_, field)| field.is_forced) {
            let start = workspace.start(equation, &self.state.fields[equation].block);
            let whole = [(start, self.executor.domain.own)];
            let Err(error) = self.monitor.check_signs(self.executor, &field.name, &whole) else {
                continue;
            };
            if !is_limited && flow.courant(self.executor, geometry) != 0.0 {
                return Err(error);
            }
            let step = self.control.clock.timestep + 1;
            self.monitor.warn(Warning::Signs, || format!("in step {step}, {error}"));
        }
        Ok(())
    }

    /// The coefficients of the columns and of diffusion are from the start of the step.
    fn make_rows(&mut self) -> Result<()> {
        let (start, mut runner) = (self.start(), self.runner());
        let program = runner.program;
        program.diffusions().try_for_each(|rule| runner.make_neighbours(&rule.equation, start))?;
        program.rows.map_or(Ok(()), |task| runner.run(&[task], start))
    }

    fn solve_implicit_terms(&mut self) -> Result<()> {
        let (boundaries, end, mut runner) = (self.boundaries, self.end(), self.runner());
        let program = runner.program;
        // Even with no tasks, this reads the followed fields for the end, which the commit relies on.
        runner.run(&program.deferred, end)?;
        boundaries.hold_for_solves(&mut runner, end)?;
        solve(&program.implicit, boundaries, &mut runner, end)
    }

    /// The equations that need the projected velocity see it with its values on the edges.
    fn solve_remaining_terms(&mut self) -> Result<()> {
        let (boundaries, end, mut runner) = (self.boundaries, self.end(), self.runner());
        if runner.program.after_projection.is_empty() {
            return Ok(());
        }
        boundaries.hold_all(&mut runner, end)?;
        solve(&runner.program.after_projection, boundaries, &mut runner, end)
    }

    /// Applies the adjustments. The edges have their values before and after them.
    fn adjust(&mut self) -> Result<()> {
        let end = self.end();
        let (mut runner, _) = self.dynamics.split(self.model, self.executor, self.state);
        let program = runner.program;
        self.boundaries.hold_all(&mut runner, end)?;
        if let Some(task) = program.adjust {
            runner.run(&[task], end)?;
            let adjusted = (0..self.model.fields.len()).filter(|&f| program.adjusts(f));
            adjusted.for_each(|field| runner.take_as_next(Slot::Adjusted, field));
            self.boundaries.hold_all(&mut runner, end)?;
        }
        Ok(())
    }

    fn solve_fields(&mut self) -> Result<()> {
        let end = self.end();
        let (mut runner, _) = self.dynamics.split(self.model, self.executor, self.state);
        let monitor = end.timestep.is_multiple_of(CHECK_EVERY).then_some(&mut *self.monitor);
        solved::solve(runner.program.solved.iter(), &mut runner, self.boundaries, end, monitor)
    }

    /// Takes the velocities that are expressions of the fields from the finished ones.
    fn sample_velocities(&mut self) -> Result<()> {
        let end = self.end();
        let (mut runner, flow) = self.dynamics.split(self.model, self.executor, self.state);
        flow.stage_expressions(&mut runner, end)
    }

    /// Makes the new values the model's. This cannot fail.
    fn commit(&mut self) -> Result<()> {
        let Dynamics { next, flow, sharpened, geometry, workspace, .. } = &mut *self.dynamics;
        let described =
            next.iter_mut().zip(&self.model.fields).filter(|(next, _)| !next.is_empty());
        self.executor.fill(described.map(|(next, field)| Halo::on_points(next, field.parity)));
        for (f, (field, next)) in self.state.fields.iter_mut().zip(next).enumerate() {
            if !next.is_empty() {
                std::mem::swap(&mut field.block, next);
                self.changes.renew(f, field);
            }
        }
        for followed in &mut workspace.followed {
            let field = &mut *self.state.fields[followed.field];
            if followed.end_step(self.control.end_time(), &mut field.block) {
                self.changes.renew(followed.field, field);
            }
        }
        for solved in &mut workspace.solved {
            let field = &mut *self.state.fields[solved.field];
            solved.end_step(
                self.executor,
                &mut field.block,
                self.control.history.is_sliver(self.control.clock.dt),
            );
            self.changes.renew(solved.field, field);
        }
        for velocity in flow.velocities_mut() {
            let field = |f: usize| &self.state.fields[f].block;
            velocity.follow_step(
                self.executor,
                geometry,
                &field,
                self.control.history,
                self.control.clock.dt,
            );
        }
        if let Some(sharpened) = sharpened {
            sharpened.end_step(self.control.history, self.control.clock.dt);
        }
        self.control.tick();
        self.monitor.has_stepped = true;
        Ok(())
    }
}

/// Runs implicit `solves`, in their order.
fn solve<T: Real, const N: usize>(
    solves: &[Solve],
    boundaries: &Boundaries<T, N>,
    runner: &mut Runner<'_, T, N>,
    end: Moment,
) -> Result<()> {
    solves.iter().try_for_each(|solve| match solve {
        Solve::Columns(rule) => {
            let diffused = rule.members.iter().filter(|member| member.has_row());
            diffused.for_each(|member| boundaries.hold_for_diffusion(runner, member.field));
            runner.solve_columns(rule, end)
        }
        Solve::Diffusion(rule) => {
            boundaries.hold_for_diffusion(runner, rule.equation.field);
            runner.solve_diffusion(rule, end)
        }
        Solve::Pointwise(task) => runner.run(&[*task], end),
    })
}

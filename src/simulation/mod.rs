//! The loop behind `advance`: steps, output, progress and stops.

#[cfg(any(feature = "hdf5", feature = "netcdf"))]
#[cfg_attr(not(feature = "netcdf"), allow(dead_code, reason = "only `netcdf` has `set_from`"))]
mod input;

use std::fmt;
use std::path::Path;
use std::sync::Once;

use mpdata_core::{Code, Grid, Real, Result, Solver, State, StateMut};
use mpdata_ir::Blueprint;

use crate::builder::Choices;
use crate::checkpoint::Saved;
use crate::generated::Fields;
use crate::goal::{Course, Goal};
use crate::output::{Outputs, Sink};
use crate::progress::Progress;
use crate::run::Run;
use crate::stop::{Outcome, StopHandle};

/// The cell-steps that take an unoptimised build some seconds.
const LONG_RUN: usize = 1_000_000;

/// The private field of a model.
pub struct Simulation<T: Real, const N: usize> {
    pub(crate) solver: Box<Solver<T, N>>,
    pub(crate) stop: StopHandle,
    pub(crate) run: Run,
    pub(crate) outputs: Outputs,
    progress: Option<Progress>,
    is_optimised: bool,
}

impl<T: Real, const N: usize> Simulation<T, N> {
    /// Checks the builder's choices and allocates the model.
    pub fn new(
        blueprint: Blueprint,
        code: Code<T, N>,
        grid: Grid<N>,
        choices: Choices,
        parameters: &[Option<T>],
    ) -> Result<(Self, Fields<T, N>)> {
        let (solver, fields) = Solver::new(blueprint, code, grid, choices.settings, parameters)?;
        let prints = solver.ranks().rank() == 0;
        let simulation = Self {
            stop: StopHandle::new(),
            outputs: Outputs::default(),
            progress: choices.progress.then(|| Progress::new(&solver.description().name, prints)),
            run: Run::new(choices.warnings && prints, choices.observer),
            is_optimised: choices.is_optimised,
            solver: Box::new(solver),
        };
        Ok((simulation, Fields(fields.into_iter())))
    }

    /// Starts a sink, and keeps it.
    pub fn attach(&mut self, state: &State<'_, T, N>, sink: Box<dyn Sink>) -> Result<()> {
        let snapshot = self.solver.snapshot(state)?;
        snapshot.ranks.abort_on_panic(|| self.outputs.attach(sink, &snapshot, &self.run))
    }

    pub(crate) fn restore(&mut self, state: &mut StateMut<'_, T, N>, path: &Path) -> Result<()> {
        let saved = Saved::open(&self.solver.snapshot(&state.shared())?, path)?;
        self.resume(state, saved)
    }

    pub(crate) fn resume(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        saved: Saved<'_>,
    ) -> Result<()> {
        self.solver.resume(state, &saved.metadata, &|name, part| saved.read(name, part))?;
        saved.warnings.iter().for_each(|warning| self.run.warn(warning));
        (self.run.is_restored, self.run.averages) = (true, saved.averages);
        saved.followed.give_to(&mut self.run, self.solver.clock().time());
        self.outputs.restart();
        Ok(())
    }

    pub(crate) fn run(&mut self, state: &mut StateMut<'_, T, N>, goal: Goal) -> Result<Outcome> {
        let course = Course::new(goal, self.solver.clock(), self.solver.is_adaptive())?;
        let outcome =
            self.solver.ranks().clone().abort_on_panic(|| self.prepare_and_step(state, course));
        self.warn();
        if let (Ok(Outcome::Finished), Goal::Time(time)) = (&outcome, goal) {
            self.solver.reach(time);
        }
        outcome
    }

    fn prepare_and_step(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        course: Course,
    ) -> Result<Outcome> {
        #[cfg(any(feature = "hdf5", feature = "netcdf"))]
        self.reopen_sources(state)?;
        self.solver.check_followed_reach(course.known_end())?;
        self.solver.prepare(state)?;
        let start = self.solver.clock();
        if !self.is_optimised {
            self.warn_if_long(start.timestep.saturating_add(course.steps_left(start)));
        }
        if let Some(progress) = &mut self.progress {
            progress.begin(start);
        }
        let outcome = self.take_steps(state, course);
        if let Some(progress) = &mut self.progress {
            let now = self.solver.clock();
            progress.end(course.done(now), now, &|job| self.solver.on_each_thread(job));
        }
        outcome
    }

    fn take_steps(&mut self, state: &mut StateMut<'_, T, N>, course: Course) -> Result<Outcome> {
        loop {
            let now = self.solver.clock();
            if self.outputs.has_averages() {
                let summed =
                    self.outputs.sum(&self.solver.snapshot(&state.shared())?, &mut self.run);
                // A `Derived` of fields that have blown up is not the cause.
                summed.or_else(|error| self.solver.check_run(state).and(Err(error)))?;
            }
            if self.outputs.any_due(now) {
                self.solver.check_run(state)?;
                self.outputs.write(&self.solver.snapshot(&state.shared())?, &mut self.run)?;
            }
            let observer = self.run.observer.as_ref();
            let is_ended =
                observer.is_some_and(|it| it.is_due() && !it.goes_on(course.done(now), now));
            let stopped = self.solver.ranks().any(self.stop.take() || is_ended);
            if stopped || course.is_finished(now) {
                self.solver.check_run(state)?;
                return Ok(if stopped { Outcome::Stopped } else { Outcome::Finished });
            }
            self.warn();
            if let Some(progress) = &mut self.progress {
                progress.update(course.done(now), now, &|job| self.solver.on_each_thread(job));
            }
            let Self { solver, stop, outputs, run, .. } = self;
            let is_asked =
                || stop.is_asked() || run.observer.as_ref().is_some_and(|it| it.is_due());
            let go_on = |now| {
                !(is_asked()
                    || outputs.has_averages()
                    || outputs.any_due(now)
                    || course.is_finished(now))
            };
            let landing = course.landing(now, outputs.next_times(now).reduce(f64::min));
            solver.steps(state, course.steps_left(now), landing, &go_on, &|warning| {
                run.warn(warning)
            })?;
        }
    }

    fn warn(&mut self) {
        for warning in self.solver.take_warnings() {
            self.run.warn(&warning);
        }
    }

    /// A long run without optimisation looks like a hang.
    fn warn_if_long(&self, steps: usize) {
        static WARNING: Once = Once::new();
        let cells: usize = self.solver.grid().shape().iter().product();
        if self.run.warns && steps.saturating_mul(cells) > LONG_RUN {
            WARNING.call_once(|| {
                self.run.warn("the model's crate is not optimised, which makes it hundreds of times slower; run with \
                     `--release`, or set `opt-level = 3` for that crate as well as its dependencies");
            });
        }
    }
}

impl<T: Real, const N: usize> fmt::Debug for Simulation<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "step {} on {:?}", self.solver.clock().timestep, self.solver.grid())
    }
}

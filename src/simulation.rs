//! The loop behind `advance`: steps, output, progress and stops.

use std::fmt;
use std::io::Write;
use std::sync::Once;

use mpdata_core::{Blueprint, Clock, Grid, Real, Result, Solver, State, StateMut, ensure};

use crate::builder::Choices;
use crate::generated::Fields;
use crate::output::{Outputs, Sink};
use crate::progress::Progress;
use crate::stop::{Outcome, StopHandle};

/// The cell-steps that take an unoptimised build some seconds.
const LONG_RUN: usize = 1_000_000;

/// Where a run ends.
#[derive(Clone, Copy)]
pub(crate) enum Goal {
    Steps(usize),
    Time(f64),
}

impl Goal {
    fn is_reached(self, start: Clock, now: Clock) -> bool {
        match self {
            Self::Steps(steps) => now.timestep - start.timestep >= steps,
            Self::Time(time) => now.reached() >= time,
        }
    }

    /// An estimate, if the time step adapts.
    fn steps_left(self, start: Clock, now: Clock) -> usize {
        match self {
            Self::Steps(steps) => steps - (now.timestep - start.timestep),
            Self::Time(time) => ((time - now.time()) / now.dt).ceil() as usize,
        }
    }

    /// The share of the run that is done.
    fn done(self, start: Clock, now: Clock) -> f64 {
        match self {
            _ if self.is_reached(start, now) => 1.0,
            Self::Steps(steps) => (now.timestep - start.timestep) as f64 / steps as f64,
            Self::Time(time) => (now.time() - start.time()) / (time - start.time()),
        }
    }
}

/// The private field of a model.
pub struct Simulation<T, const N: usize> {
    pub(crate) solver: Box<Solver<T, N>>,
    pub(crate) stop: StopHandle,
    outputs: Outputs,
    progress: Option<Progress>,
    warnings: bool,
}

impl<T: Real, const N: usize> Simulation<T, N> {
    /// Checks the builder's choices and allocates the model.
    pub fn new(
        blueprint: Blueprint<T, N>,
        grid: Grid<N>,
        choices: Choices,
        parameters: &[Option<T>],
    ) -> Result<(Self, Fields<T, N>)> {
        let (solver, fields) = Solver::new(blueprint, grid, choices.settings, parameters)?;
        let speaks = solver.ranks().rank() == 0;
        let simulation = Self {
            stop: StopHandle::new(),
            outputs: Outputs::default(),
            progress: choices.progress.then(|| Progress::new(solver.description().name, speaks)),
            warnings: choices.warnings && speaks,
            solver: Box::new(solver),
        };
        Ok((simulation, Fields(fields.into_iter())))
    }

    pub(crate) fn attach(&mut self, state: &State<'_, T, N>, sink: Box<dyn Sink>) -> Result<()> {
        self.outputs.attach(sink, &self.solver.snapshot(state)?)
    }

    #[cfg(feature = "hdf5")]
    pub(crate) fn restore(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        path: &std::path::Path,
    ) -> Result<()> {
        let saved = crate::hdf5::Saved::open(&self.solver.snapshot(&state.shared())?, path)?;
        self.solver.resume(state, &saved.marks, &|name, part| saved.read(name, part))?;
        self.outputs.restart();
        Ok(())
    }

    pub(crate) fn run(&mut self, state: &mut StateMut<'_, T, N>, goal: Goal) -> Result<Outcome> {
        let start = self.solver.clock();
        if let Goal::Time(time) = goal {
            // A fixed step may have passed the last goal, and that is no mistake.
            let now = start.time();
            ensure!(
                time.is_finite() && time >= now - start.last_dt,
                "cannot advance to time {time}; give a finite time that is not before the present, {now}"
            );
        }
        self.solver.prepare(state)?;
        if cfg!(unoptimised) {
            self.warn_if_long(start.timestep.saturating_add(goal.steps_left(start, start)));
        }
        if let Some(progress) = &mut self.progress {
            progress.begin(start);
        }
        let outcome = self.take_steps(state, goal, start);
        if let Some(progress) = &mut self.progress {
            let now = self.solver.clock();
            progress.end(goal.done(start, now), now, &|job| self.solver.on_each_thread(job));
        }
        self.warn();
        outcome
    }

    fn take_steps(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        goal: Goal,
        start: Clock,
    ) -> Result<Outcome> {
        let end = if let Goal::Time(time) = goal { Some(time) } else { None };
        loop {
            let now = self.solver.clock();
            if self.outputs.any_due(now) {
                self.solver.check_run(state)?;
                self.outputs.write(&self.solver.snapshot(&state.shared())?)?;
            }
            let stopped = self.solver.ranks().any(self.stop.take());
            if stopped || goal.is_reached(start, now) {
                self.solver.check_run(state)?;
                return Ok(if stopped { Outcome::Stopped } else { Outcome::Finished });
            }
            self.warn();
            if let Some(progress) = &mut self.progress {
                progress.update(goal.done(start, now), now, &|job| self.solver.on_each_thread(job));
            }
            let Self { solver, stop, outputs, .. } = self;
            let go_on =
                |now| !(stop.is_asked() || outputs.any_due(now) || goal.is_reached(start, now));
            let landing = outputs.next_times(now).chain(end).reduce(f64::min);
            solver.steps(state, goal.steps_left(start, now), landing, &go_on)?;
        }
    }

    fn warn(&mut self) {
        for warning in self.solver.take_warnings().into_iter().filter(|_| self.warnings) {
            print_warning(&warning);
        }
    }

    /// A long run without optimisation looks like a hang.
    fn warn_if_long(&self, steps: usize) {
        static WARNING: Once = Once::new();
        let cells: usize = self.solver.grid().shape().iter().product();
        if self.warnings && steps.saturating_mul(cells) > LONG_RUN {
            WARNING.call_once(|| {
                print_warning("a debug build is hundreds of times slower; run with `--release`");
            });
        }
    }
}

fn print_warning(warning: &str) {
    // A closed standard error is no reason to end a run.
    let _ = writeln!(std::io::stderr(), "mpdata warning: {warning}");
}

impl<T: Real, const N: usize> fmt::Debug for Simulation<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "step {} on {:?}", self.solver.clock().timestep, self.solver.grid())
    }
}

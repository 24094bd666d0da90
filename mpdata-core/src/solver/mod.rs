//! The time loop of a model, as ordinary generic code.

mod access;
mod bed;
mod code;
mod control;
mod dynamics;
mod flow;
mod intake;
mod monitor;
mod snapshot;
mod solved;
mod state;
mod step;

use std::sync::Arc;

use mpdata_ir::{Blueprint, Description};

use crate::boundaries::Boundaries;
use crate::clock::Clock;
use crate::ensure;
use crate::error::Result;
use crate::executor::Executor;
use crate::field::{Revision, Scalar};
use crate::grid::{self, Grid};
use crate::history::History;
use crate::parallel::Host;
use crate::settings::Settings;
use crate::simd::Real;
use crate::tasks::{check_columns, check_elliptic};
use crate::{pressure, transport};
pub use access::Sampled;
pub use bed::BedCode;
pub use code::Code;
use control::StepControl;
use dynamics::Dynamics;
use intake::changes::Changes;
pub use intake::changes::PerArray;
use intake::{Intake, checks};
use monitor::Monitor;
pub use monitor::limit::StepLimit;
pub use snapshot::{Array, Metadata, Part, Snapshot};
pub use state::{State, StateMut};
use step::Step;

/// A value that turns non-finite is found at most this many steps later.
const CHECK_EVERY: usize = 16;

/// The cell-steps per thread after which [`Solver::steps`] returns, so that progress and warnings
/// are not held up.
const CELL_STEPS_PER_CALL: usize = 1 << 22;

/// Advances the fields of one model.
pub struct Solver<T: Real, const N: usize> {
    description: Description,
    executor: Executor<N>,
    boundaries: Boundaries<T, N>,
    dynamics: Dynamics<T, N>,
    control: StepControl,
    changes: Changes,
    monitor: Monitor,
}

impl<T: Real, const N: usize> Solver<T, N> {
    /// A solver and its fields, or the reason why the settings cannot work.
    pub fn new(
        blueprint: Blueprint,
        code: Code<T, N>,
        grid: Grid<N>,
        mut settings: Settings,
        parameters: &[Option<T>],
    ) -> Result<(Self, Vec<Scalar<T, N>>)> {
        let (ranks, host) = (settings.ranks.clone(), Host::of(&settings.ranks));
        let allocated = Self::allocate(blueprint, code, grid, &mut settings, parameters, &host);
        let (mut solver, fields) = ranks.agree(allocated)?;
        let setup = format!(
            "{grid:?} {:?}",
            (settings.dt, settings.n_iters, settings.adaptive, settings.radius)
        );
        ensure!(
            ranks.all_have(&setup),
            "the ranks built different models; give each the same whole grid, `dt`, `n_iters` and `radius`"
        );
        let domain = &solver.executor.domain;
        ensure!(
            domain
                .mapping
                .heights()
                .is_none_or(|heights| heights.is_shared(&ranks, domain.own.range(0))),
            "the ranks were given different heights; give each the same function or levels"
        );
        solver.dynamics.geometry.reset(&solver.executor)?;
        Ok((solver, fields))
    }

    /// Involves no other rank, and touches no array.
    fn allocate(
        blueprint: Blueprint,
        code: Code<T, N>,
        grid: Grid<N>,
        settings: &mut Settings,
        parameters: &[Option<T>],
        host: &Host,
    ) -> Result<(Self, Vec<Scalar<T, N>>)> {
        code.check(&blueprint)?;
        let Blueprint { description, program } = &blueprint;
        let is_prognosed =
            (0..=program.own_flows.len()).any(|nth| program.prognosed_task(nth).is_some());
        let is_dynamic = program.has_terms || description.vip.is_some() || is_prognosed;
        grid::check(grid.axes(), &description.axes)?;
        settings.check(description, is_dynamic)?;
        for (nth, name) in description.parameters.iter().enumerate() {
            ensure!(
                matches!(parameters.get(nth), Some(Some(_))),
                "the parameter `{name}` has no value; call `.{name}(..)` on the builder, or give \
                 it a `#[default(..)]`"
            );
        }
        checks::parameters(description, parameters.iter().flatten().copied())?;

        // The part that reaches furthest sets the depth of the halos.
        let projection = description.pressure.map_or(0, |_| pressure::HALO);
        let transport = transport::halo(description.options, settings.n_iters);
        let water = if description.has_bed { bed::HALO } else { 0 };
        let halo = transport.max(program.reach).max(projection).max(water);
        let executor = Executor::new::<T>(description, &grid, halo, settings, host)?;
        let boundaries = Boundaries::new(&blueprint, &executor.domain)?;
        check_columns(&blueprint, &executor.domain)?;
        check_elliptic(&blueprint, &executor.domain)?;
        let mut memory = executor.memory();
        let field = |block| Scalar {
            block,
            domain: Arc::clone(&executor.domain),
            revision: Revision::new(),
        };
        let fields: Vec<_> = memory
            .blocks(executor.layout, description.fields.len())?
            .into_iter()
            .map(field)
            .collect();
        let dynamics =
            Dynamics::new(&blueprint, code, &boundaries, settings, &executor, &mut memory)?;
        let solver = Self {
            control: StepControl::new(description, program, settings),
            monitor: Monitor::new(description, program, &boundaries.bare, settings),
            dynamics,
            changes: Changes::new(fields.len(), parameters.len()),
            description: blueprint.description,
            executor,
            boundaries,
        };
        Ok((solver, fields))
    }

    /// Checks whatever was borrowed mutably and makes it ready for a step. A refusal leaves every
    /// field as it was.
    pub fn prepare(&mut self, state: &mut StateMut<'_, T, N>) -> Result<()> {
        let Self { description: model, executor, boundaries, dynamics, control, changes, monitor } =
            self;
        Intake { model, executor, boundaries, dynamics, control, monitor, state }.run(changes)
    }

    /// Takes at least one step, after [`prepare`](Self::prepare), and more while `go_on` allows.
    /// It expects about `planned` steps, and returns several times a second even if there are more.
    /// An adaptive step does not pass `landing`. `warn` is told of a step that is too long before that is taken.
    ///
    /// The threads stay awake from one of these steps to the next.
    pub fn steps(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        planned: usize,
        landing: Option<f64>,
        go_on: &(dyn Fn(Clock) -> bool + Sync),
        warn: &(dyn Fn(&str) + Sync),
    ) -> Result<()> {
        // Ranks talk only from the calling thread, so under MPI each sweep enters the pool alone.
        let threads = self.executor.team.size();
        if threads == 1 || self.executor.ranks.size() > 1 {
            return self.step(state, landing, warn);
        }
        let cells = self.executor.domain.own.cells() * self.description.equations;
        let steps = planned.min(CELL_STEPS_PER_CALL * threads / cells).max(1);
        self.executor.team.clone().enter(steps * cells, || {
            for _ in 0..steps {
                self.step(state, landing, warn)?;
                if !go_on(self.control.clock) {
                    break;
                }
            }
            Ok(())
        })
    }

    fn step(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        landing: Option<f64>,
        warn: &(dyn Fn(&str) + Sync),
    ) -> Result<()> {
        let Self { description: model, executor, boundaries, dynamics, control, changes, monitor } =
            self;
        let outcome = Step {
            model,
            executor,
            boundaries,
            dynamics,
            control,
            changes,
            monitor,
            state,
            landing,
            warn,
            has_new_pressure: false,
        }
        .run();
        // A solve that fails on values that had already blown up is not the cause.
        if outcome.is_err() || self.control.clock.timestep.is_multiple_of(CHECK_EVERY) {
            self.check_run(state)?;
        }
        outcome
    }

    /// Fails if the run has made a value that is not finite.
    pub fn check_run(&mut self, state: &StateMut<'_, T, N>) -> Result<()> {
        let model = (&self.description, &self.dynamics.program);
        self.monitor.watch_waves(&self.executor, state);
        let outcome = self.monitor.check_finite(model, &self.executor, state, self.control.clock);
        if outcome.is_err() {
            // The next `advance` must refuse these fields too, or start afresh from mended ones.
            self.changes.forget();
            self.control.history = History::NONE;
        }
        outcome
    }
}

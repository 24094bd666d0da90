//! One time step: advector, forcings, transport, forcings, pressure.

use smallvec::SmallVec;

use super::checks::Warning;
use super::{Solver, StateMut};
use crate::clock::Clock;
use crate::error::Result;
use crate::flow::{self, on_faces};
use crate::forcing::Forcing;
use crate::halo::Batch;
use crate::machine::on_points;
use crate::pressure::Occasion;
use crate::real::Real;
use crate::storage::{Block, Source};

/// A value that turns non-finite is found at most this many steps later.
const CHECK_EVERY: usize = 16;

/// The work per thread after which [`Solver::steps`] returns, so that progress and warnings are not held up.
const CELLS_PER_STRETCH: usize = 1 << 22;

/// The fields that share one sweep; more would not fit the inline list of targets.
const FIELDS_PER_SWEEP: usize = 16;

#[derive(PartialEq)]
enum Half {
    Before,
    After,
}

impl<T: Real, const N: usize> Solver<T, N> {
    /// Takes at least one step, after [`prepare`](Self::prepare), and more while `go_on` allows.
    /// It expects about `planned` steps, and returns several times a second even if there are more.
    /// An adaptive step does not pass `landing`.
    ///
    /// The threads stay awake from one of these steps to the next.
    pub fn steps(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        planned: usize,
        landing: Option<f64>,
        go_on: &(dyn Fn(Clock) -> bool + Sync),
    ) -> Result<()> {
        // Ranks talk only from the calling thread, so under MPI each sweep enters the pool alone.
        if self.machine.team.size() == 1 || self.machine.ranks.size() > 1 {
            return self.step(state, landing);
        }
        let cells = self.machine.domain.own.cells() * self.description.equations;
        let steps = planned.min(CELLS_PER_STRETCH * self.machine.team.size() / cells).max(1);
        self.machine.team.clone().enter(steps * cells, || {
            for _ in 0..steps {
                self.step(state, landing)?;
                if !go_on(self.clock) {
                    break;
                }
            }
            Ok(())
        })
    }

    fn step(&mut self, state: &mut StateMut<'_, T, N>, landing: Option<f64>) -> Result<()> {
        let outcome = self.take_step(state, landing);
        // A solve that fails on values that had already blown up is not the cause.
        if outcome.is_err() || self.clock.timestep.is_multiple_of(CHECK_EVERY) {
            self.check_run(state)?;
        }
        outcome
    }

    fn take_step(&mut self, state: &mut StateMut<'_, T, N>, landing: Option<f64>) -> Result<()> {
        if let Some(velocity) = &mut self.velocity {
            velocity.sample(
                &self.machine,
                |f| state.fields[f].block.source(),
                self.flow.g.as_ref(),
            );
        }
        let lands = match self.settings.adaptive {
            Some(adaptive) => self.adapt(adaptive, landing)?,
            None => None,
        };
        self.force(state, Half::Before)?;
        self.depart();
        self.advect(state);
        self.force(state, Half::After)?;
        self.constrain(state)?;

        self.machine.fill_points(&mut self.next);
        for (field, next) in state.fields.iter_mut().zip(&mut self.next) {
            std::mem::swap(&mut field.block, next);
        }
        if let Some(velocity) = &mut self.velocity {
            velocity.remember();
        }
        (self.clock, self.stepped) = (self.clock.ticked(), true);
        if let Some(time) = lands {
            self.clock.set_time(time);
        }
        Ok(())
    }

    fn force(&mut self, state: &StateMut<'_, T, N>, half: Half) -> Result<()> {
        let before = half == Half::Before;
        let program = if before { self.program.before } else { self.program.after };
        program(&mut Forcing {
            machine: &self.machine,
            fields: &state.fields,
            parameters: &state.parameters,
            advected: if before { &mut [] } else { &mut self.next },
            scratch: &mut self.scratch,
            g: self.flow.g_source(),
            pressure_force: self.pressure.as_ref().map_or(&[], |(pressure, _)| &pressure.force),
            clock: if before { self.clock } else { self.clock.ticked() },
        })
    }

    /// Completes the forced fields and a prognosed advector, with one exchange for all.
    fn depart(&mut self) {
        // An adaptive step has made its advector already.
        let velocity = self.velocity.as_ref().filter(|_| self.settings.adaptive.is_none());
        let is_departure = |slot: usize| self.program.departures.iter().any(|&(_, s)| s == slot);
        let departures =
            self.scratch.iter_mut().enumerate().filter(|&(slot, _)| is_departure(slot));
        let mut batch: Batch<T> = on_points(departures.map(|(_, block)| block)).collect();
        let Some(velocity) = velocity else { return self.machine.fill(batch) };

        velocity.interpolate(&self.machine, &self.clock, &mut self.flow.advector);
        batch.extend(on_faces(&mut self.flow.advector));
        self.machine.fill(batch);
        self.courant = None;
        if !self.warnings.given(Warning::Courant) {
            self.note_courant(flow::courant(&self.machine, self.flow.carrier()));
        }
    }

    fn advect(&mut self, state: &StateMut<'_, T, N>) {
        let start =
            |equation: usize| match self.program.departures.iter().find(|&&(e, _)| e == equation) {
                Some(&(_, slot)) => self.scratch[slot].source(),
                None => state.fields[equation].block.source(),
            };
        for (nth, ends) in self.next.chunks_mut(FIELDS_PER_SWEEP).enumerate() {
            let starts: SmallVec<[Source<T>; FIELDS_PER_SWEEP]> =
                (nth * FIELDS_PER_SWEEP..).take(ends.len()).map(start).collect();
            let ends = ends.iter_mut().map(Block::target).collect();
            self.transport.advect(&self.machine, self.flow.carrier(), &starts, ends);
        }
    }

    /// Makes the new velocity respect the walls, and with a pressure also continuity.
    fn constrain(&mut self, state: &StateMut<'_, T, N>) -> Result<()> {
        let Some(equations) = self.velocity.as_ref().map(|velocity| velocity.equations) else {
            return Ok(());
        };
        let v =
            self.next.get_disjoint_mut(equations).expect("the macro refuses a repeated component");
        if let Some((pressure, projection)) = &mut self.pressure {
            let held = equations.map(|e| &state.fields[e].block);
            return projection.project(
                pressure,
                &self.machine,
                Occasion::Step,
                self.clock.dt,
                v,
                held,
            );
        }
        for (d, component) in v.into_iter().enumerate() {
            flow::stop_at_walls(&self.machine, d, component);
        }
        Ok(())
    }
}

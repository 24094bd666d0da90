//! One time step, as a list of stages.
//!
//! The stages write into spare arrays, and only the last swaps them in. So a step that fails or
//! panics leaves the fields as they were.

use smallvec::SmallVec;

use super::changes::Changes;
use super::control::StepControl;
use super::dynamics::{Dynamics, components};
use super::monitor::{Monitor, Warning};
use super::state::StateMut;
use crate::description::{Description, Parity};
use crate::error::Result;
use crate::executor::Executor;
use crate::forcing::{Forcing, Forcings};
use crate::grid::Boundary;
use crate::halo::Halo;
use crate::simd::Real;
use crate::storage::{Block, Source};

/// The fields of one transport sweep; more would not fit the inline list of targets.
const FIELDS_PER_SWEEP: usize = 16;

/// All that a step works on.
pub(super) struct Step<'a, 's, T: Real, const N: usize> {
    pub model: &'a Description,
    pub executor: &'a Executor<N>,
    pub dynamics: &'a mut Dynamics<T, N>,
    pub control: &'a mut StepControl,
    pub changes: &'a mut Changes,
    pub monitor: &'a mut Monitor,
    pub state: &'a mut StateMut<'s, T, N>,
    /// The time that an adaptive step must not pass.
    pub landing: Option<f64>,
}

#[derive(Clone, Copy)]
enum Half {
    BeforeTransport,
    AfterTransport,
}

impl<T: Real, const N: usize> Step<'_, '_, T, N> {
    const STAGES: [fn(&mut Self) -> Result<()>; 9] = [
        Self::choose_dt,
        Self::renew_pressure,
        Self::apply_explicit_terms,
        Self::make_advector,
        Self::check_signs,
        Self::transport,
        Self::solve_implicit_terms,
        Self::project,
        Self::commit,
    ];

    pub fn run(mut self) -> Result<()> {
        Self::STAGES.iter().try_for_each(|stage| stage(&mut self))
    }

    /// With adaptive steps, sets `dt` and makes the advector for it.
    fn choose_dt(&mut self) -> Result<()> {
        let Some(adaptive) = self.control.adaptive else { return Ok(()) };
        let (executor, old_dt) = (self.executor, self.control.clock.dt);
        let Dynamics { advector, geometry, velocity, .. } = &mut *self.dynamics;
        self.control.choose(adaptive, self.landing, T::EPS, &mut |dt, b| {
            if let Some(velocity) = velocity {
                velocity.interpolate(executor, dt, b, advector);
                executor.fill(advector.halos());
            } else if dt != old_dt {
                advector.rescale(executor, old_dt, dt)?;
                advector.complete(executor);
            }
            Ok(advector.measure_courant(executor, geometry))
        })?;
        self.monitor.watch_courant(executor, advector, geometry, self.control.clock.timestep + 1);
        Ok(())
    }

    /// Replaces a pressure force that comes from steps too short for this one.
    fn renew_pressure(&mut self) -> Result<()> {
        let StepControl { clock, history, .. } = &*self.control;
        if let Dynamics { projection: Some(projection), velocity: Some(velocity), .. } =
            self.dynamics
            && clock.timestep > 0
        {
            if !history.supports(clock.dt) {
                let v = velocity.equations.map(|e| &self.state.fields[e].block);
                projection.start_from_velocity(self.executor, v);
            } else if history.has_stale_force(clock.dt) {
                projection.start_from_mean(self.executor);
            }
        }
        Ok(())
    }

    fn apply_explicit_terms(&mut self) -> Result<()> {
        self.force(Half::BeforeTransport)
    }

    /// Makes a prognosed advector, unless `choose_dt` has. Its halos and those of the forced fields
    /// are filled in one exchange.
    fn make_advector(&mut self) -> Result<()> {
        let (executor, StepControl { clock, history, adaptive, .. }) =
            (self.executor, &*self.control);
        let Dynamics { advector, geometry, velocity, forcings, .. } = &mut *self.dynamics;
        match velocity.as_ref().filter(|_| adaptive.is_none()) {
            Some(velocity) => {
                velocity.interpolate(executor, clock.dt, history.extrapolation(clock.dt), advector);
                executor.fill(forcings.departure_halos().chain(advector.halos()));
                self.monitor.watch_courant(executor, advector, geometry, clock.timestep + 1);
            }
            None => executor.fill(forcings.departure_halos()),
        }
        Ok(())
    }

    /// Stops before a field that its terms gave both signs meets options that need one: their
    /// fractions would divide by nearly 0. With `fct` or at rest, the values cannot run away.
    fn check_signs(&mut self) -> Result<()> {
        let Dynamics { forcings, advector, geometry, .. } = &*self.dynamics;
        let is_limited = self.model.options.fct;
        if is_limited && self.monitor.has_warned(Warning::Signs) {
            return Ok(());
        }
        for &equation in &forcings.program.forced {
            let (name, start) =
                (self.model.fields[equation].name, start(forcings, self.state, equation));
            let Err(error) = self.monitor.check_signs(self.executor, name, start) else { continue };
            if !is_limited && advector.courant(self.executor, geometry) != 0.0 {
                return Err(error);
            }
            let step = self.control.clock.timestep + 1;
            self.monitor.warn(Warning::Signs, || format!("in step {step}, {error}"));
        }
        Ok(())
    }

    fn transport(&mut self) -> Result<()> {
        // Nothing is carried across a pole, so only the fractions see a vector's other sign there.
        // Options that need one sign get its magnitude, as `abs` would give them.
        let hides_sign = self.monitor.needs_one_sign && self.executor.domain.has(Boundary::Polar);
        if hides_sign {
            self.refill_vectors(Parity::Even);
        }
        let Dynamics { advector, geometry, forcings, transport, next, .. } = &mut *self.dynamics;
        for (nth, ends) in next.chunks_mut(FIELDS_PER_SWEEP).enumerate() {
            let equations = (nth * FIELDS_PER_SWEEP..).take(ends.len());
            let starts: SmallVec<[Source<T>; FIELDS_PER_SWEEP]> =
                equations.map(|equation| start(forcings, self.state, equation).source()).collect();
            let ends = ends.iter_mut().map(Block::target).collect();
            transport.advect(self.executor, advector.carrier(geometry), &starts, ends);
        }
        if hides_sign {
            self.refill_vectors(Parity::Odd);
        }
        Ok(())
    }

    /// Without a pressure, the terms see a velocity that is 0 across the walls, and leave it so.
    fn solve_implicit_terms(&mut self) -> Result<()> {
        if self.dynamics.projection.is_some() {
            return self.force(Half::AfterTransport);
        }
        self.dynamics.hold_walls(self.model, self.executor);
        self.force(Half::AfterTransport)?;
        // Pivoting can leave rounding errors there.
        self.dynamics.hold_walls(self.model, self.executor);
        Ok(())
    }

    fn project(&mut self) -> Result<()> {
        let Dynamics { projection: Some(projection), velocity: Some(velocity), next, .. } =
            self.dynamics
        else {
            return Ok(());
        };
        let held = velocity.equations.map(|e| &self.state.fields[e].block);
        let (v, dt) = (components(next, velocity.equations), self.control.typical_dt());
        if self.control.history.is_sliver(self.control.clock.dt) {
            projection.remove_divergence(self.executor, dt, v, held)
        } else {
            projection.end_step(self.executor, dt, v, held)
        }
    }

    /// Makes the new values the model's. This cannot fail.
    fn commit(&mut self) -> Result<()> {
        let Dynamics { next, velocity, geometry, .. } = &mut *self.dynamics;
        let described = next.iter_mut().zip(&self.model.fields);
        self.executor.fill(described.map(|(next, field)| Halo::on_points(next, field.parity)));
        for (equation, (field, next)) in self.state.fields.iter_mut().zip(next).enumerate() {
            std::mem::swap(&mut field.block, next);
            self.changes.renew(equation, field);
        }
        if let Some(velocity) = velocity {
            let field = |f: usize| &self.state.fields[f].block;
            velocity.follow_step(
                self.executor,
                geometry,
                &field,
                self.control.history,
                self.control.clock.dt,
            );
        }
        self.control.tick();
        self.monitor.has_stepped = true;
        Ok(())
    }

    fn force(&mut self, half: Half) -> Result<()> {
        let Dynamics {
            forcings: Forcings { program, scratch }, geometry, projection, next, ..
        } = self.dynamics;
        let (run, advected, clock) = match half {
            Half::BeforeTransport => (program.before, &mut [][..], self.control.clock),
            Half::AfterTransport => (program.after, &mut next[..], self.control.clock.ticked()),
        };
        run(&mut Forcing {
            model: self.model,
            executor: self.executor,
            fields: &self.state.fields,
            parameters: &self.state.parameters,
            advected,
            scratch,
            scratch_parities: &program.scratch,
            g: geometry.g(),
            pressure_force: projection
                .as_ref()
                .map_or(&[], |projection| &projection.pressure().force),
            clock,
        })
    }

    /// Fills the halos of the transported components that change sign across a pole, with `parity`.
    fn refill_vectors(&mut self, parity: Parity) {
        let forcings = &mut self.dynamics.forcings;
        for equation in
            (0..self.model.equations).filter(|&e| self.model.fields[e].parity == Parity::Odd)
        {
            let start = match forcings.departure(equation) {
                Some(slot) => &mut forcings.scratch[slot],
                None => &mut self.state.fields[equation].block,
            };
            self.executor.fill([Halo::on_points(start, parity)]);
        }
    }
}

/// What is advected for an equation: its field, with any explicit terms added.
fn start<'a, T: Real, const N: usize>(
    forcings: &'a Forcings<T, N>,
    state: &'a StateMut<'_, T, N>,
    equation: usize,
) -> &'a Block<T> {
    forcings
        .departure(equation)
        .map_or(&state.fields[equation].block, |slot| &forcings.scratch[slot])
}

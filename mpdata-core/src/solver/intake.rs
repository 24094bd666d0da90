//! Takes in what users changed since the last step.

use super::changes::{Changes, PerArray, revisions};
use super::checks;
use super::control::StepControl;
use super::dynamics::{Dynamics, components};
use super::monitor::{Monitor, Warning};
use super::state::StateMut;
use crate::description::Description;
use crate::domain::Stagger;
use crate::error::Result;
use crate::executor::Executor;
use crate::field::Revision;
use crate::halo::Halo;
use crate::simd::Real;

/// All that the intake works on.
pub(super) struct Intake<'a, 's, T: Real, const N: usize> {
    pub model: &'a Description,
    pub executor: &'a Executor<N>,
    pub dynamics: &'a mut Dynamics<T, N>,
    pub control: &'a StepControl,
    pub monitor: &'a mut Monitor,
    pub state: &'a mut StateMut<'s, T, N>,
}

impl<T: Real, const N: usize> Intake<'_, '_, T, N> {
    pub fn run(mut self, changes: &mut Changes) -> Result<()> {
        let (model, ranks) = (self.model, &self.executor.ranks);
        let owned = checks::owners(model, self.executor, self.state.each_field());
        let parameters = self.state.parameters.iter().map(|value| **value);
        ranks.agree(owned.and_then(|()| checks::parameters(model, parameters)))?;

        let present = revisions(self.state.each_field(), self.dynamics);
        let mut unchecked = changes.unchecked(&present, ranks);
        if !unchecked.iter().any(|is_unchecked| is_unchecked) {
            return Ok(());
        }
        let edited = changes.edited(&present, ranks);
        self.check_scalars(&unchecked, &edited)?;
        if let Some(equations) = self.dynamics.velocity.as_ref().map(|velocity| velocity.equations)
        {
            let moves = |flags: &PerArray<bool>| {
                flags.g_factor || equations.iter().any(|&e| flags.fields[e])
            };
            if moves(&unchecked) {
                self.set_up_projection(equations)?;
            }
            if moves(&edited) {
                self.constrain_velocity(equations)?;
                equations.iter().for_each(|&e| unchecked.fields[e] = true);
            }
        } else if unchecked.g_factor || unchecked.advector {
            self.accept_advector(edited.g_factor || edited.advector)?;
        }
        self.accept_fields(&unchecked);
        changes.accept(revisions(self.state.each_field(), self.dynamics));
        Ok(())
    }

    /// Checks the fields and G, and fills the halos of G.
    fn check_scalars(&mut self, unchecked: &PerArray<bool>, edited: &PerArray<bool>) -> Result<()> {
        let (executor, spare) = (self.executor, &mut self.dynamics.next[0]);
        for (f, field) in self.state.each_field().enumerate().filter(|&(f, _)| unchecked.fields[f])
        {
            let name = self.model.fields[f].name;
            checks::scalar(executor, name, &field.block, spare)?;
            if f < self.model.equations && edited.fields[f] {
                self.monitor.check_signs(executor, name, &field.block)?;
            }
        }
        if let Some(g) = self.dynamics.geometry.g_factor.as_mut().filter(|_| unchecked.g_factor) {
            checks::g_factor(executor, g, spare)?;
            executor.fill([Halo::scalar(g)]);
        }
        Ok(())
    }

    fn accept_advector(&mut self, is_edited: bool) -> Result<()> {
        let (executor, Dynamics { advector, geometry, next, .. }) =
            (self.executor, &mut *self.dynamics);
        for (d, component) in advector.components.iter().enumerate() {
            checks::finite(executor, || format!("advector({d})"), component, Stagger::Faces(d))?;
        }
        advector.complete(executor);
        if let Some(limit) = self.monitor.max_divergence.filter(|_| is_edited) {
            advector.check_divergence(executor, geometry, limit, &mut next[0])?;
        }
        advector.check_courant(executor, geometry, self.monitor.max_courant, &mut next[0])?;
        if self.control.adaptive.is_none() {
            self.monitor.watch_courant(
                executor,
                advector,
                geometry,
                self.control.clock.timestep + 1,
            );
        }
        Ok(())
    }

    /// Gives any pressure solver the G factor and the velocity on the open edges.
    fn set_up_projection(&mut self, equations: [usize; N]) -> Result<()> {
        let Dynamics { projection: Some(projection), geometry, .. } = self.dynamics else {
            return Ok(());
        };
        let velocity = equations.map(|e| &self.state.fields[e].block);
        if let Some(left) =
            projection.set_up(self.executor, geometry, velocity, self.control.typical_dt())?
        {
            self.monitor.warn(Warning::EdgeNoise, || {
                format!(
                    "the velocity on the open edges alternates from point to point, which leaves a \
                 divergence of {left:.1e} per step that no pressure can remove; smooth the profile"
                )
            });
        }
        Ok(())
    }

    /// Stops the velocity at the walls, and projects it if there is a pressure.
    fn constrain_velocity(&mut self, equations: [usize; N]) -> Result<()> {
        let (executor, held) = (self.executor, equations.map(|e| &self.state.fields[e].block));
        for (e, given) in equations.into_iter().zip(held) {
            self.dynamics.next[e].assign(given, executor.domain.own);
        }
        self.dynamics.hold_walls(self.model, executor);
        let Dynamics { projection, next, .. } = self.dynamics;
        if let Some(projection) = projection {
            let dt = self.control.typical_dt();
            projection.remove_divergence(executor, dt, components(next, equations), held)?;
            if self.control.clock.timestep == 0 {
                projection.start_from_velocity(executor, equations.map(|e| &next[e]));
            }
        }
        for e in equations {
            std::mem::swap(&mut self.state.fields[e].block, &mut next[e]);
        }
        Ok(())
    }

    /// Fills the halos of the `changed` fields, and has the velocity follow them. This cannot fail.
    fn accept_fields(&mut self, changed: &PerArray<bool>) {
        let fields = self.state.fields.iter_mut().zip(&self.model.fields).zip(&changed.fields);
        self.executor.fill(fields.filter(|(_, changed)| **changed).map(
            |((field, description), _)| {
                // Another model that knows the old revision may give this field other halos.
                field.revision = Revision::new();
                Halo::on_points(&mut field.block, description.parity)
            },
        ));
        if let Dynamics { velocity: Some(velocity), geometry, next, .. } = self.dynamics
            && changed.touches(velocity)
        {
            let field = |f: usize| &self.state.fields[f].block;
            velocity.follow_edit(self.executor, geometry, &field, self.control.history, next);
        }
    }
}

//! Takes in what users changed since the last step.

use std::sync::Arc;

use smallvec::SmallVec;

use super::checks::{self, Warning};
use super::{Solver, StateMut};
use crate::domain::Stagger;
use crate::ensure;
use crate::error::Result;
use crate::field::{Revision, Scalar};
use crate::flow;
use crate::pressure::Occasion;
use crate::real::Real;

/// One flag per field, then G, then the advector.
pub(super) type Flags = SmallVec<[u8; 128]>;

impl<T: Real, const N: usize> Solver<T, N> {
    pub(super) fn revisions<'a>(
        &self,
        fields: impl Iterator<Item = &'a Scalar<T, N>>,
    ) -> SmallVec<[Revision; 128]> {
        let flow = [self.flow.g_revision, self.flow.advector_revision];
        fields.map(|field| field.revision).chain(flow).collect()
    }

    /// Which arrays, on any rank, are at none of the `known` revisions.
    pub(super) fn changed(&self, revisions: &[Revision], known: &[&[Revision]]) -> Flags {
        let differs = |(n, revision)| u8::from(known.iter().all(|known| &known[n] != revision));
        let mut flags: Flags = revisions.iter().enumerate().map(differs).collect();
        self.machine.ranks.reduce(&mut flags, u8::max);
        flags
    }

    /// Refuses a field that was moved here from a model on another grid.
    pub(super) fn check_owner(&self, name: &str, field: &Scalar<T, N>) -> Result<()> {
        let own = &self.machine.domain;
        ensure!(
            Arc::ptr_eq(&field.domain, own) || field.domain == *own,
            "`{name}` was taken from a model with another grid or other options; copy its values \
             with `view_mut().assign(..)` instead"
        );
        Ok(())
    }

    /// Checks whatever was borrowed mutably and makes it ready for a step. A refusal leaves every
    /// field as it was.
    pub fn prepare(&mut self, state: &mut StateMut<'_, T, N>) -> Result<()> {
        let mut named = self.description.fields.iter().zip(&state.fields);
        let owned = named.try_for_each(|(quantity, field)| self.check_owner(quantity.name, field));
        let parameters = state.parameters.iter().map(|value| **value);
        self.machine
            .ranks
            .agree(owned.and_then(|()| checks::parameters(&self.description, parameters)))?;

        let revisions = self.revisions(state.fields.iter().map(|field| &**field));
        let unchecked = self.changed(&revisions, &[&self.checked]);
        if !unchecked.contains(&1) {
            return Ok(());
        }
        let edited = self.changed(&revisions, &[&self.checked, &self.restored]);
        let (g, advector) = (state.fields.len(), state.fields.len() + 1);
        for (f, field) in state.fields.iter().enumerate().filter(|&(f, _)| unchecked[f] == 1) {
            checks::scalar(
                &self.machine,
                self.description.fields[f].name,
                &field.block,
                &mut self.next[0],
            )?;
            if f < self.description.equations && edited[f] == 1 {
                self.check_signs(f, &field.block)?;
            }
        }
        if let Some(block) = self.flow.g.as_mut().filter(|_| unchecked[g] == 1) {
            checks::g_factor(&self.machine, block, &mut self.next[0])?;
            self.machine.fill_points([block]);
        }
        match self.velocity.as_ref().map(|velocity| velocity.equations) {
            None if unchecked[g] | unchecked[advector] == 1 => {
                self.accept_advector(edited[g] | edited[advector] == 1)?
            }
            Some(equations) => {
                let any = |flags: &Flags| equations.iter().chain([&g]).any(|&n| flags[n] == 1);
                if any(&unchecked) {
                    self.accept_velocity(state, equations, any(&edited))?;
                }
            }
            None => {}
        }
        let fields =
            state.fields.iter_mut().zip(&unchecked).filter(|(_, unchecked)| **unchecked == 1);
        self.machine.fill_points(fields.map(|(field, _)| &mut field.block));
        self.checked.copy_from_slice(&revisions);
        Ok(())
    }

    fn accept_advector(&mut self, edited: bool) -> Result<()> {
        let Self { machine, flow, settings, .. } = self;
        for (d, component) in flow.advector.iter().enumerate() {
            checks::finite(machine, || format!("advector({d})"), component, Stagger::Faces(d))?;
        }
        flow::complete(machine, &mut flow.advector);
        if edited && !self.description.options.dfl {
            flow::check_divergence(
                machine,
                flow.carrier(),
                settings.max_divergence,
                &mut self.next[0],
            )?;
        }
        // An adaptive step brings any Courant number down to its own.
        let limit = if settings.adaptive.is_some() { f64::MAX } else { settings.max_courant };
        let courant = flow::check_courant(machine, flow.carrier(), limit, &mut self.next[0])?;
        match settings.adaptive {
            Some(_) => self.courant = Some(courant),
            None => self.note_courant(courant),
        }
        Ok(())
    }

    /// Stops an `edited` velocity at the walls, and projects it if there is a pressure.
    fn accept_velocity(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        equations: [usize; N],
        edited: bool,
    ) -> Result<()> {
        let Self { machine, next, clock, .. } = self;
        let held = equations.map(|e| &state.fields[e].block);
        if let Some((_, projection)) = &mut self.pressure
            && let Some(left) = projection.set_up(machine, self.flow.g.as_ref(), held, clock.dt)?
        {
            let message = format!(
                "the velocity on the open edges alternates from point to point, which leaves a \
                 divergence of {left:.1e} per step that no pressure can remove; smooth the profile"
            );
            self.warnings.give(Warning::EdgeNoise, message);
        }
        if !edited {
            return Ok(());
        }
        let mut v =
            next.get_disjoint_mut(equations).expect("the macro refuses a repeated component");
        for (d, component) in v.iter_mut().enumerate() {
            component.assign(held[d], machine.domain.own);
            flow::stop_at_walls(machine, d, component);
        }
        if let Some((pressure, projection)) = &mut self.pressure {
            projection.project(
                pressure,
                machine,
                Occasion::Edit,
                clock.dt,
                v.each_mut().map(|v| &mut **v),
                held,
            )?;
            if clock.timestep == 0 {
                projection.start(pressure, machine, v.each_ref().map(|v| &**v));
            }
        }
        machine.fill_points(v);
        for e in equations {
            std::mem::swap(&mut state.fields[e].block, &mut next[e]);
        }
        Ok(())
    }
}

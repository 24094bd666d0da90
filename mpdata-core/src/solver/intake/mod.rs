//! Takes in what users changed since the last step.

pub(super) mod changes;
pub(super) mod checks;

use mpdata_ir::{Description, Input};
use smallvec::SmallVec;

use super::control::StepControl;
use super::dynamics::{Dynamics, components};
use super::monitor::Monitor;
use super::solved;
use super::state::StateMut;
use crate::boundaries::Boundaries;
use crate::domain::Stagger;
use crate::ensure;
use crate::error::Result;
use crate::executor::Executor;
use crate::field::Revision;
use crate::halo::Halo;
use crate::history::History;
use crate::pressure::{FirstPressure, Unprojected};
use crate::simd::Real;
use crate::tasks::{Moment, Runner};
use changes::{Changes, Edits, PerArray, revisions};

/// All that the intake works on.
pub(super) struct Intake<'a, 's, T: Real, const N: usize> {
    pub model: &'a Description,
    pub executor: &'a Executor<N>,
    pub boundaries: &'a Boundaries<T, N>,
    pub dynamics: &'a mut Dynamics<T, N>,
    pub control: &'a StepControl,
    pub monitor: &'a mut Monitor,
    pub state: &'a mut StateMut<'s, T, N>,
}

/// For each field, whether the intake has new values for it in its next array.
type Replaced = SmallVec<[bool; 64]>;

impl<T: Real, const N: usize> Intake<'_, '_, T, N> {
    pub fn run(mut self, changes: &mut Changes) -> Result<()> {
        let (model, ranks) = (self.model, &self.executor.ranks);
        let owned = checks::owners(model, self.executor, self.state.each_field());
        ranks.agree(owned.and_then(|()| checks::parameters(model, self.state.each_parameter())))?;
        self.dynamics.workspace.begin(None);
        self.renew_followed(changes)?;

        let present = revisions(self.state.each_field(), self.dynamics);
        let parameters = changes.changed_parameters(self.state.each_parameter(), ranks);
        let mut unchecked =
            changes.unchecked(&present, ranks).with_solids(&self.dynamics.program, &parameters);
        if !unchecked.iter().chain(parameters.iter().copied()).any(|is_changed| is_changed) {
            return Ok(());
        }
        let edited_parameters = changes.edited_parameters(self.state.each_parameter(), ranks);
        let mut edited =
            changes.edited(&present, ranks).with_solids(&self.dynamics.program, &edited_parameters);
        self.check_scalars(&unchecked)?;
        // From here on, a refusal leaves results that were computed from these parameters.
        changes.doubt_parameters(&parameters);
        self.forget(&unchecked, &parameters);
        self.monitor.watch.renew();
        self.dynamics.workspace.vip_eps = self.dynamics.vip_eps(model, self.executor, self.state);
        self.find_solids(&unchecked)?;
        self.check_signs(&unchecked, &edited)?;

        let mut replaced = self.hold_values(&unchecked, &edited)?;
        for (f, _) in replaced.iter().enumerate().filter(|(_, is_replaced)| **is_replaced) {
            edited.fields[f] = true;
        }
        if let Some(equations) = model.vip.as_ref().map(|vip| vip.axes()) {
            self.accept_velocity(equations, &unchecked, &edited, &mut replaced)?;
        } else if self.dynamics.flow.is_set && (unchecked.g_factor || unchecked.advector) {
            self.accept_advector(edited.g_factor || edited.advector)?;
        }
        for (f, _) in replaced.iter().enumerate().filter(|(_, is_replaced)| **is_replaced) {
            std::mem::swap(&mut self.state.fields[f].block, &mut self.dynamics.next[f]);
            unchecked.fields[f] = true;
        }
        self.fill_halos(|f| unchecked.fields[f]);
        self.solve_fields(&mut edited, &edited_parameters)?;
        self.follow_velocities(&edited)?;
        if let Dynamics { sharpened: Some(sharpened), program, .. } = self.dynamics {
            sharpened.take_in(program, Edits { arrays: &edited, parameters: &edited_parameters });
        }
        changes
            .accept(revisions(self.state.each_field(), self.dynamics), self.state.each_parameter());
        Ok(())
    }

    /// The program, on fields that may have changed, and the moment that the next step starts from.
    fn runner(&mut self) -> (Runner<'_, T, N>, Moment) {
        let mut runner = self.dynamics.split(self.model, self.executor, self.state).0;
        runner.forget_fields();
        (runner, Moment::start(self.control.clock))
    }

    /// Gives the followed fields their records' values again, after a restore or an edit.
    fn renew_followed(&mut self, changes: &Changes) -> Result<()> {
        if self.dynamics.workspace.followed.is_empty() {
            return Ok(());
        }
        let present = revisions(self.state.each_field(), self.dynamics);
        let unchecked = changes.unchecked(&present, &self.executor.ranks);
        let all = self.dynamics.workspace.followed.iter_mut();
        for followed in all.filter(|followed| unchecked.fields[followed.field]) {
            let field = &mut *self.state.fields[followed.field];
            if followed.start_at(self.control.clock.time(), &mut field.block, self.executor)? {
                field.revision = Revision::new();
            }
        }
        Ok(())
    }

    /// Checks the fields and G, and fills the halos of G.
    fn check_scalars(&mut self, unchecked: &PerArray<bool>) -> Result<()> {
        let (executor, spare) = (self.executor, &mut self.dynamics.next[0]);
        for (f, field) in self.state.each_field().enumerate().filter(|&(f, _)| unchecked.fields[f])
        {
            checks::scalar(executor, &self.model.fields[f].name, &field.block, spare)?;
        }
        if let Some(g) = self.dynamics.geometry.g_factor.as_mut().filter(|_| unchecked.g_factor) {
            checks::g_factor(executor, g, spare)?;
            executor.fill([Halo::scalar(g)]);
            self.dynamics.geometry.renew(executor);
        }
        Ok(())
    }

    /// Finds any solids anew, if they may have changed.
    fn find_solids(&mut self, unchecked: &PerArray<bool>) -> Result<()> {
        if !(self.model.has_solids && unchecked.g_factor) {
            return Ok(());
        }
        let inputs = Vec::from_iter(self.dynamics.program.solid_inputs());
        self.fill_halos(|f| unchecked.fields[f] && inputs.contains(&Input::Field(f)));
        let (mut runner, now) = self.runner();
        let solids = runner.find_solids(now)?;
        ensure!(
            solids.iter().all(|solids| solids.rooms.count > 0),
            "`solid` holds at every point, which leaves no fluid; set the fields and parameters that it is made of, or \
             turn its comparison round"
        );
        // Every advector depends on the step, so this has them made again.
        runner.forget(Input::Dt);
        self.dynamics.geometry.solids = solids;
        Ok(())
    }

    /// Checks the signs of the transported fields, outside any solids.
    fn check_signs(&mut self, unchecked: &PerArray<bool>, edited: &PerArray<bool>) -> Result<()> {
        let (own, Dynamics { geometry, next, .. }) =
            (self.executor.domain.own, &mut *self.dynamics);
        for f in (0..self.model.equations).filter(|&f| unchecked.fields[f] && edited.fields[f]) {
            let mut values = &self.state.fields[f].block;
            if geometry.solids.is_some() {
                next[0].assign(values, own);
                geometry.clear_solids(&mut next[0]);
                values = &next[0];
            }
            if self.model.depth() == Some(f) {
                checks::depth(self.executor, &self.model.fields[f].name, values)?;
            }
            self.monitor.check_signs(
                self.executor,
                &self.model.fields[f].name,
                &[(values, own)],
            )?;
        }
        Ok(())
    }

    /// Has all that depends on what was changed computed again.
    fn forget(&mut self, arrays: &PerArray<bool>, parameters: &[bool]) {
        let Dynamics { program, workspace, .. } = &mut *self.dynamics;
        workspace.set_parameters(self.state.each_parameter());
        let fields = arrays.fields.iter().enumerate().map(|(f, &flag)| (Input::Field(f), flag));
        let parameters =
            parameters.iter().enumerate().map(|(p, &flag)| (Input::Parameter(p), flag));
        let others = [(Input::G, arrays.g_factor), (Input::Advector, arrays.advector)];
        for (input, _) in fields.chain(parameters).chain(others).filter(|&(_, flag)| flag) {
            workspace.forget(program, input);
        }
    }

    /// Copies each field that has values on its edges or in solids, and mends the copy. It replaces the
    /// field if that changes anything.
    fn hold_values(
        &mut self,
        unchecked: &PerArray<bool>,
        edited: &PerArray<bool>,
    ) -> Result<Replaced> {
        let (model, boundaries) = (self.model, self.boundaries);
        if boundaries.has_values() {
            self.fill_halos(|f| {
                (f >= model.equations || boundaries.reads_fields()) && unchecked.fields[f]
            });
        }
        let (mut runner, now) = self.runner();
        let is_edited = edited.fields.contains(&true);
        (0..model.equations).map(|e| boundaries.hold_copy(&mut runner, e, now, is_edited)).collect()
    }

    fn accept_advector(&mut self, is_edited: bool) -> Result<()> {
        let (executor, Dynamics { flow, geometry, next, .. }) =
            (self.executor, &mut *self.dynamics);
        let (advector, spare) = (&mut flow.advector, &mut next[0]);
        for (d, component) in advector.components.iter().enumerate() {
            checks::finite(executor, || format!("advector({d})"), component, Stagger::Faces(d))?;
        }
        advector.complete_unless_refused(executor, geometry, |advector| {
            if let Some(limit) = self.monitor.max_divergence.filter(|_| is_edited) {
                advector.check_divergence(executor, geometry, limit, spare)?;
            }
            advector.check_courant(executor, geometry, self.monitor.max_courant, spare)
        })
    }

    /// Gives any pressure solver G and the velocity on the open edges. Stops an edited velocity at
    /// the walls, and projects it if there is a pressure.
    fn accept_velocity(
        &mut self,
        equations: [usize; N],
        unchecked: &PerArray<bool>,
        edited: &PerArray<bool>,
        replaced: &mut Replaced,
    ) -> Result<()> {
        let moves =
            |flags: &PerArray<bool>| flags.g_factor || equations.iter().any(|&e| flags.fields[e]);
        if !moves(unchecked) && !moves(edited) {
            return Ok(());
        }
        let (executor, boundaries, dt) =
            (self.executor, self.boundaries, self.control.typical_dt());
        let (mut runner, now) = self.runner();
        boundaries.stop_copy_of_velocity(&mut runner, now)?;
        let Dynamics { projection, workspace, flow, geometry, next, .. } = &mut *self.dynamics;
        if let Some(projection) = projection {
            if unchecked.g_factor {
                projection.set_geometry(executor, geometry);
            }
            self.monitor.watch_edges(projection.balance(
                executor,
                geometry,
                workspace.held_mut(equations),
                dt,
            )?);
            self.monitor.watch_projected_edges();
            if moves(edited) {
                let held = equations.map(|e| workspace.held(e));
                let v = components(next, equations);
                projection.remove_divergence(
                    executor,
                    dt,
                    Unprojected {
                        geometry,
                        v,
                        faces: flow.projected_faces(),
                        held,
                        response: None,
                    },
                )?;
                if self.control.clock.timestep == 0 {
                    let first = FirstPressure::Bernoulli(equations.map(|e| &next[e]));
                    projection.start_afresh(executor, geometry, first);
                }
            }
            if let Some(velocity) = &mut flow.velocity {
                velocity.stage(executor, geometry, &|f| &next[f]);
            }
        }
        if moves(edited) {
            boundaries.hold_copy_of_velocity(&mut self.runner().0, now)?;
            equations.into_iter().for_each(|e| replaced[e] = true);
        }
        Ok(())
    }

    fn fill_halos(&mut self, is_changed: impl Fn(usize) -> bool) {
        let fields = self.state.fields.iter_mut().zip(&self.model.fields).enumerate();
        self.executor.fill(fields.filter(|&(f, _)| is_changed(f)).map(
            |(_, (field, description))| {
                // Another model that knows the old revision may give this field other halos.
                field.revision = Revision::new();
                Halo::on_points(&mut field.block, description.parity)
            },
        ));
    }

    /// Solves for the fields that depend on what was `edited`, which then count as edited too.
    fn solve_fields(&mut self, edited: &mut PerArray<bool>, parameters: &[bool]) -> Result<()> {
        let (mut runner, _) = self.dynamics.split(self.model, self.executor, self.state);
        runner.forget_fields();
        let outdated = solved::outdated(runner.program, Edits { arrays: edited, parameters });
        let rules = runner.program.solved.iter().filter(|rule| outdated[rule.field]);
        solved::solve(
            rules,
            &mut runner,
            self.boundaries,
            Moment::start(self.control.clock),
            Some(self.monitor),
        )?;
        for solved in &mut self.dynamics.workspace.solved {
            let field = &mut *self.state.fields[solved.field];
            if solved.swap_in(&mut field.block) {
                (field.revision, edited.fields[solved.field]) = (Revision::new(), true);
            }
        }
        Ok(())
    }

    /// Has the prognosed velocities follow the `edited` arrays.
    fn follow_velocities(&mut self, edited: &PerArray<bool>) -> Result<()> {
        let (mut runner, flow) = self.dynamics.split(self.model, self.executor, self.state);
        runner.forget_fields();
        flow.stage_expressions(&mut runner, Moment::start(self.control.clock))?;
        let Runner { geometry, fields, next, .. } = runner;
        for velocity in flow.velocities_mut() {
            if velocity.is_expression() || !velocity.is_sampled || edited.touches(velocity) {
                // The trend of a flow on the faces is free of divergence only among the old solids.
                let is_new = velocity.is_on_faces && edited.g_factor;
                velocity.follow_edit(
                    self.executor,
                    geometry,
                    &|f| fields.block(f),
                    if is_new { History::NONE } else { self.control.history },
                    next,
                );
            }
        }
        Ok(())
    }
}

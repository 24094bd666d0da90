//! The stages of a step that have to do with the pressure. The last projects the velocity, and with it
//! the fields that share its terms.

use mpdata_ir::{ResponseRule, Slot};
use smallvec::SmallVec;

use super::Step;
use crate::error::Result;
use crate::executor::Executor;
use crate::pressure::{FirstPressure, Matrix, Response, Unprojected};
use crate::simd::Real;
use crate::solver::control::StepControl;
use crate::solver::dynamics::{Dynamics, components};
use crate::storage::Block;
use crate::tasks::Workspace;

impl<T: Real, const N: usize> Step<'_, '_, T, N> {
    /// Replaces a pressure force that comes from steps too short for this one, or from none.
    pub(super) fn renew_pressure(&mut self) -> Result<()> {
        let StepControl { clock, history, .. } = *self.control;
        let (Some(vip), Some(_)) = (&self.model.vip, self.model.pressure) else { return Ok(()) };
        let (is_first, equations) = (!history.supports(clock.dt), vip.axes());
        if is_first && (self.boundaries.gives_inflow_of_velocity() || self.model.has_solids) {
            return self.balance_terms(equations);
        }
        let first = match is_first {
            true if clock.timestep > 0 => {
                FirstPressure::Bernoulli(equations.map(|e| &self.state.fields[e].block))
            }
            false if history.has_stale_force(clock.dt) => FirstPressure::Mean,
            _ => return Ok(()),
        };
        let (projection, geometry) = self.dynamics.projection();
        projection.start_afresh(self.executor, geometry, first);
        self.boundaries.release_outflows(&mut projection.pressure_mut().force);
        Ok(())
    }

    /// Starts from the pressure that balances the terms, and drives the change of the open edges.
    ///
    /// An error in the first pressure alternates from step to step. That does no harm where transport
    /// only moves it about, but a solid or an inflow that is given cuts it off, and so makes vorticity of it.
    fn balance_terms(&mut self, equations: [usize; N]) -> Result<()> {
        let (executor, dt) = (self.executor, self.control.clock.dt);
        let (projection, geometry) = self.dynamics.projection();
        projection.start_afresh(executor, geometry, FirstPressure::Zero);
        self.apply_explicit_terms()?;
        let (boundaries, middle, mut runner) =
            (self.boundaries, self.start().middle(), self.runner());
        equations.into_iter().for_each(|e| runner.take_as_next(Slot::Forced, e));
        boundaries.hold_for_projection(&mut runner, middle)?;
        let Dynamics { projection, workspace, flow, geometry, next, .. } = self.dynamics;
        let projection = projection.as_mut().expect("a `prs_scheme` gives a projection");
        projection.balance(executor, geometry, workspace.held_mut(equations), dt)?;
        let (v, held) = (components(next, equations), equations.map(|e| workspace.held(e)));
        projection.remove_divergence(
            executor,
            dt,
            Unprojected { geometry, v, faces: flow.projected_faces(), held, response: None },
        )?;
        projection.start_afresh(executor, geometry, FirstPressure::LastSolve(dt));
        boundaries.release_outflows(&mut projection.pressure_mut().force);
        Ok(())
    }

    /// The normal velocity on an open edge keeps its value, unless the edge gives it a new one.
    pub(super) fn project(&mut self) -> Result<()> {
        let (Some(vip), Some(_)) = (&self.model.vip, self.model.pressure) else { return Ok(()) };
        let (executor, equations, dt) = (self.executor, vip.axes::<N>(), self.control.typical_dt());
        let has_values = self.take_in_open_edges(equations)?;
        let is_new = self.renew_response()?;

        let Dynamics { projection, stiffness, program, workspace, flow, geometry, next, .. } =
            self.dynamics;
        let projection = projection.as_mut().expect("a `prs_scheme` gives a projection");
        let held = equations
            .map(|e| if has_values { workspace.held(e) } else { &self.state.fields[e].block });
        let (v, response) = match &program.response {
            Some(rule) => {
                let (v, response) = responding(rule, is_new, stiffness, workspace, executor, next);
                (v, Some(response))
            }
            None => (components(next, equations), None),
        };
        let fields = Unprojected { geometry, v, faces: flow.projected_faces(), held, response };
        if self.control.history.is_sliver(self.control.clock.dt) {
            projection.remove_divergence(executor, dt, fields)?;
        } else {
            projection.end_step(executor, dt, fields)?;
            self.boundaries.release_outflows(&mut projection.pressure_mut().force);
            self.has_new_pressure = true;
        }
        // This velocity has no divergence, whatever the edges and adjustments make of the field.
        if let Some(velocity) = &mut flow.velocity {
            velocity.stage(executor, geometry, &|f| &next[f]);
        }
        Ok(())
    }

    /// Tells the projection what the open edges are to hold, if that may be new, and returns whether it did.
    fn take_in_open_edges(&mut self, equations: [usize; N]) -> Result<bool> {
        let (executor, boundaries, end) = (self.executor, self.boundaries, self.end());
        if !boundaries.may_change_open_edges() {
            return Ok(false);
        }
        boundaries.hold_for_projection(&mut self.runner(), end)?;
        if let Dynamics { projection: Some(projection), workspace, geometry, .. } = self.dynamics {
            let held = workspace.held_mut(equations);
            self.monitor.watch_edges(projection.balance(
                executor,
                geometry,
                held,
                self.control.typical_dt(),
            )?);
        }
        Ok(true)
    }

    /// Brings any response up to date, and returns whether it had to.
    fn renew_response(&mut self) -> Result<bool> {
        let (end, mut runner) = (self.end(), self.runner());
        let Some(rule) = &runner.program.response else { return Ok(false) };
        runner.renew(rule.task, end)
    }
}

/// The velocity among the `next` arrays, and the response with the other fields that it changes.
/// A new response renews the `stiffness`.
fn responding<'a, T: Real, const N: usize>(
    rule: &ResponseRule,
    is_new: bool,
    stiffness: &mut f64,
    workspace: &'a Workspace<T, N>,
    executor: &'a Executor<N>,
    next: &'a mut [Block<T>],
) -> ([&'a mut Block<T>; N], Response<'a, T, N>) {
    let mut fields: SmallVec<[_; 64]> = next.iter_mut().map(Some).collect();
    let mut take = |field: usize| fields[field].take().expect("a field has one row");
    let matrix = Matrix::new(
        std::array::from_fn(|d| workspace.response_row(rule.rows[d].1)),
        workspace.executor(rule.axes, executor),
    );
    let v = std::array::from_fn(|d| take(rule.rows[d].0));
    let others = rule.rows[N..].iter().map(|&(f, row)| (workspace.response_row(row), take(f)));
    if is_new {
        let makes_waves = rule.rows.len() > N || !matrix.is_diagonal();
        *stiffness = if makes_waves { matrix.stiffness() } else { 0.0 };
    }
    (v, Response { matrix, is_new, stiffness: *stiffness, others: others.collect() })
}

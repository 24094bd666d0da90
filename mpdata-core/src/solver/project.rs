//! The stage of a step that projects the velocity, and with it the fields that share its terms.

use smallvec::SmallVec;

use super::dynamics::{Dynamics, components};
use super::step::Step;
use crate::error::Result;
use crate::executor::Executor;
use crate::forcing::{ResponseRule, Slot, Workspace};
use crate::grid::Boundary;
use crate::pressure::{Matrix, Response, Unprojected};
use crate::simd::Real;
use crate::storage::Block;

impl<T: Real, const N: usize> Step<'_, '_, T, N> {
    /// The normal velocity on an open edge keeps its value, unless the edge gives it a new one.
    pub(super) fn project(&mut self) -> Result<()> {
        let (Some(vip), Some(_)) = (&self.model.vip, self.model.pressure) else { return Ok(()) };
        let (executor, equations, dt) = (self.executor, vip.axes::<N>(), self.control.typical_dt());
        let has_values = self.take_in_open_edges(equations)?;
        let is_new = self.renew_response()?;

        let Dynamics { projection, program, workspace, flow, geometry, next, .. } = self.dynamics;
        let projection = projection.as_mut().expect("a `prs_scheme` gives a projection");
        let held = equations.map(|e| {
            if has_values { &workspace.departures[e] } else { &self.state.fields[e].block }
        });
        let (v, response) = match &program.response {
            Some(rule) => {
                let (v, response) = responding(rule, is_new, workspace, executor, next);
                (v, Some(response))
            }
            None => (components(next, equations), None),
        };
        let fields = Unprojected { geometry, v, held, response };
        if self.control.history.is_sliver(self.control.clock.dt) {
            projection.remove_divergence(executor, dt, fields)?;
        } else {
            projection.end_step(executor, dt, fields)?;
        }
        for edge in executor.domain.edges_of(Boundary::Open) {
            if program.has_unsteady_value(equations[edge.axis]) {
                projection.pressure_mut().continue_force(edge);
            }
        }
        // This velocity has no divergence, whatever the edges and adjustments make of the field.
        if let Some(velocity) = &mut flow.velocity {
            velocity.stage(executor, geometry, &|f| &next[f]);
        }
        Ok(())
    }

    /// If the velocity has values and the grid open edges, puts the velocity that those are to hold
    /// into the departures, and returns true.
    fn take_in_open_edges(&mut self, equations: [usize; N]) -> Result<bool> {
        let (executor, program) = (self.executor, &self.dynamics.program);
        if !executor.domain.has(Boundary::Open) || !equations.iter().any(|&e| program.holds(e)) {
            return Ok(false);
        }
        let (end, clock, mut forcing) =
            (self.control.end_time(), self.control.clock, self.forcing());
        forcing.set_time(end, clock.dt)?;
        equations.into_iter().try_for_each(|e| forcing.copy_edges(e, Slot::Departure(e)))?;
        if let Dynamics { projection: Some(projection), workspace, geometry, .. } = self.dynamics {
            let held = equations.map(|e| &workspace.departures[e]);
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
        let (timestep, mut forcing) = (self.control.clock.timestep, self.forcing());
        let Some(rule) = &forcing.program.response else { return Ok(false) };
        forcing.renew(rule.task, timestep)
    }
}

/// The velocity among the `next` arrays, and the response with the other fields that it changes.
fn responding<'a, T: Real, const N: usize>(
    rule: &ResponseRule<N>,
    is_new: bool,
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
    (v, Response { matrix, is_new, others: others.collect() })
}

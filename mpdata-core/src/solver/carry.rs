//! The transport stage of a step: each field by its advector, with what flows in at its edges.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use smallvec::SmallVec;

use super::dynamics::{Dynamics, transporting};
use super::step::Step;
use crate::description::Parity;
use crate::error::Result;
use crate::forcing::Condition;
use crate::grid::Boundary;
use crate::halo::Halo;
use crate::operators::Carriers;
use crate::simd::Real;
use crate::storage::{Block, Source};

/// The fields of one transport sweep; more would not fit the inline list of targets.
const FIELDS_PER_SWEEP: usize = 16;

impl<T: Real, const N: usize> Step<'_, '_, T, N> {
    /// Takes every field that a step changes from its start to its next array.
    pub(super) fn transport(&mut self) -> Result<()> {
        // Nothing is carried across a pole, so only the fractions see a vector's other sign there.
        // Options that need one sign get its magnitude, as `abs` would give them.
        let model = self.model;
        let hides_sign = self.monitor.needs_one_sign && self.executor.domain.has(Boundary::Polar);
        let is_hidden = |e: usize| hides_sign && model.fields[e].parity == Parity::Odd;
        for equation in (0..model.equations).filter(|&e| is_hidden(e)) {
            self.refill(equation, Parity::Even);
        }
        let outcome =
            catch_unwind(AssertUnwindSafe(|| self.bring_in().map(|()| self.advect_all())));
        // A field that was transported as it is needs its own halos back, in case the step fails.
        for equation in 0..model.equations {
            let Dynamics { program, workspace, .. } = &*self.dynamics;
            if !workspace.carries_departure[equation]
                && (is_hidden(equation) || program.has_inflow(equation))
            {
                self.refill(equation, model.fields[equation].parity);
            }
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic))?;
        self.keep_in_place();
        self.forcing().turn_along_slopes();
        Ok(())
    }

    /// Puts each `inflow` beyond the edge of its fields. Without `fct`, one of the other sign than
    /// its field could run away within this step.
    fn bring_in(&mut self) -> Result<()> {
        let (executor, trial) = (self.executor, self.trial());
        for nth in 0..self.dynamics.program.edges.len() {
            let rule = &self.dynamics.program.edges[nth];
            let (fields, edge) = (rule.fields.clone(), rule.edge(&executor.domain));
            let (Condition::Inflow(task), false) = (rule.condition, fields.is_empty()) else {
                continue;
            };
            let mut forcing = self.forcing();
            forcing.set_time(trial.middle(), trial.dt)?;
            forcing.evaluate_inflow(&forcing.program.edges[nth], task)?;

            let Dynamics { program, workspace, flow, third_order, transport, next, .. } =
                &mut *self.dynamics;
            let [advector, _] = transporting(flow, third_order, program.drift_of(fields.start));
            for equation in fields.clone() {
                let start = workspace.start_mut(equation, &mut self.state.fields[equation].block);
                let inflow = &next[fields.start];
                if !self.model.options.fct {
                    let both = [(&*start, executor.domain.own), (inflow, edge.points)];
                    self.monitor.check_signs(executor, self.model.fields[equation].name, &both)?;
                }
                transport.bring_in(executor, edge, &advector.components, inflow, start);
            }
        }
        Ok(())
    }

    /// Sweeps over runs of fields that have the same advector.
    fn advect_all(&mut self) {
        let mut first = 0;
        while first < self.model.equations {
            let Dynamics { program, workspace, .. } = &*self.dynamics;
            let drift = program.drift_of(first);
            // What a drift takes out of a field with terms depends on that field.
            let most = if drift.is_some() && workspace.carries_departure[first] {
                1
            } else {
                FIELDS_PER_SWEEP
            };
            let rest = (first..self.model.equations).take(most);
            let count = rest.take_while(|&equation| program.drift_of(equation) == drift).count();
            self.advect(first..first + count, drift);
            first += count;
        }
    }

    fn advect(&mut self, equations: Range<usize>, drift: Option<usize>) {
        let Dynamics { flow, third_order, geometry, workspace, transport, next, leak, .. } =
            &mut *self.dynamics;
        let [advector, early] = transporting(flow, third_order, drift);
        let field = |equation: usize| &self.state.fields[equation].block;
        let (first, mut carrier) = (equations.start, advector.carrier(geometry));
        if let Some(leak) =
            leak.as_mut().filter(|_| drift.is_some() && workspace.carries_departure[first])
        {
            let values = [field(first), &workspace.departures[first]];
            advector.leak_after_terms(self.executor, geometry, values, leak);
            carrier.leak = Some(leak.source());
        }
        let starts: SmallVec<[Source<T>; FIELDS_PER_SWEEP]> =
            equations.clone().map(|e| workspace.start(e, field(e)).source()).collect();
        let ends = next[equations].iter_mut().map(Block::target).collect();
        let early = early.carrier(geometry);
        transport.advect(self.executor, Carriers { middle: carrier, early }, &starts, ends);
    }

    /// An `Aux` field with terms goes on from its departure.
    fn keep_in_place(&mut self) {
        let Dynamics { workspace, next, .. } = &mut *self.dynamics;
        for f in (self.model.equations..next.len()).filter(|&f| self.model.evolves(f)) {
            if workspace.carries_departure[f] {
                std::mem::swap(&mut next[f], &mut workspace.departures[f]);
            } else {
                next[f].assign(&self.state.fields[f].block, self.executor.domain.own);
            }
        }
    }

    /// Fills the halos of what is transported for an equation, with `parity`.
    fn refill(&mut self, equation: usize, parity: Parity) {
        let field = &mut self.state.fields[equation].block;
        let start = self.dynamics.workspace.start_mut(equation, field);
        self.executor.fill([Halo::on_points(start, parity)]);
    }
}

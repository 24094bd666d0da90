//! The transport stage of a step: each field by its advector, with what flows in at its edges.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use mpdata_ir::{Parity, Slot};
use smallvec::SmallVec;

use super::Step;
use crate::boundaries::{Boundaries, EdgeValue};
use crate::error::Result;
use crate::grid::Boundary;
use crate::halo::Halo;
use crate::operators::Carriers;
use crate::simd::Real;
use crate::solver::dynamics::{Dynamics, transporting};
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
        self.fill_solids();
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            match &self.dynamics.flow.bed {
                Some(bed) => (bed.code.transport)(self),
                None => self.bring_in(&|_| true),
            }
            .map(|()| self.advect_all())
        }));
        // A field that was transported as it is needs its own solids and halos back, in case the step fails.
        for equation in 0..model.equations {
            let Dynamics { geometry, workspace, next, .. } = &mut *self.dynamics;
            geometry.clear_solids(&mut next[equation]);
            if !workspace.has_explicit_terms[equation] {
                geometry.clear_solids(&mut self.state.fields[equation].block);
            }
            if !self.dynamics.workspace.has_explicit_terms[equation]
                && (is_hidden(equation) || self.boundaries.has_inflow(equation))
            {
                self.refill(equation, model.fields[equation].parity);
            }
        }
        outcome.unwrap_or_else(|panic| resume_unwind(panic))?;
        self.keep_in_place();
        self.boundaries.hold_transported(&mut self.runner());
        Ok(())
    }

    /// Gives any solids values that transport can read.
    fn fill_solids(&mut self) {
        let Dynamics { geometry, workspace, program, .. } = &mut *self.dynamics;
        let Some(solids) = &geometry.solids else { return };
        let transported = self.state.fields[..self.model.equations].iter_mut().enumerate();
        for (equation, field) in transported.filter(|&(e, _)| !program.is_waterborne(e)) {
            solids.fill(workspace.start_mut(equation, &mut field.block));
        }
    }

    /// Puts each `inflow` beyond the edge of its fields, if they are `wanted`. Without `fct`, one of the other sign than
    /// its field could run away within this step.
    pub(crate) fn bring_in(&mut self, wanted: &dyn Fn(usize) -> bool) -> Result<()> {
        let (executor, middle) = (self.executor, self.start().middle());
        let inflows = self.boundaries.inflows.iter().filter(|inflow| wanted(inflow.fields.start));
        for given @ EdgeValue { fields, edge, .. } in inflows {
            Boundaries::evaluate_inflow(given, &mut self.runner(), middle)?;
            let Dynamics { program, workspace, flow, sharpened, transport, next, .. } =
                &mut *self.dynamics;
            let [advector, _] = transporting(flow, sharpened, program.advector_of(fields.start));
            let is_load =
                program.is_waterborne(fields.start) && self.model.depth() != Some(fields.start);
            let advector = flow
                .bed
                .as_ref()
                .filter(|_| is_load)
                .map_or(&advector.components, |bed| &bed.water.flux);
            for equation in fields.clone() {
                let start = workspace.start_mut(equation, &mut self.state.fields[equation].block);
                let inflow = &next[fields.start];
                if !self.model.options.fct {
                    let both = [(&*start, executor.domain.own), (inflow, edge.points)];
                    self.monitor.check_signs(executor, &self.model.fields[equation].name, &both)?;
                }
                transport.bring_in(executor, *edge, advector, inflow, start);
            }
        }
        Ok(())
    }

    /// Sweeps over runs of fields that have the same advector, unless the water over a bed has carried them.
    fn advect_all(&mut self) {
        let mut first = 0;
        while first < self.model.equations {
            let Dynamics { program, workspace, flow, .. } = &*self.dynamics;
            let nth = program.advector_of(first);
            // What a drift takes out of a field with terms depends on that field.
            let has_own_leak =
                flow.advector(nth).leak.is_some() && workspace.has_explicit_terms[first];
            let most = if has_own_leak { 1 } else { FIELDS_PER_SWEEP };
            let rest = (first..self.model.equations).take(most);
            let count = rest.take_while(|&equation| program.advector_of(equation) == nth).count();
            if !program.is_waterborne(first) {
                self.advect(first..first + count, nth, has_own_leak);
            }
            first += count;
        }
    }

    fn advect(&mut self, equations: Range<usize>, nth: usize, has_own_leak: bool) {
        let Dynamics { flow, sharpened, geometry, workspace, transport, next, leak, .. } =
            &mut *self.dynamics;
        let [advector, early] = transporting(flow, sharpened, nth);
        let field = |equation: usize| &self.state.fields[equation].block;
        let (first, mut carrier) = (equations.start, advector.carrier(geometry));
        if let Some(leak) = leak.as_mut().filter(|_| has_own_leak) {
            let values = [field(first), workspace.start(first, field(first))];
            advector.leak_after_terms(self.executor, geometry, values, leak);
            carrier.leak = Some(leak.source());
        }
        let starts: SmallVec<[Source<T>; FIELDS_PER_SWEEP]> =
            equations.clone().map(|e| workspace.start(e, field(e)).source()).collect();
        let ends = next[equations].iter_mut().map(Block::target).collect();
        let early = early.carrier(geometry);
        transport.advect(self.executor, Carriers { middle: carrier, early }, &starts, ends);
    }

    /// An `Aux` field with terms goes on with those added.
    fn keep_in_place(&mut self) {
        let (model, mut runner) = (self.model, self.runner());
        for f in (model.equations..model.fields.len()).filter(|&f| model.evolves(f)) {
            if runner.workspace.has_explicit_terms[f] {
                runner.take_as_next(Slot::Forced, f);
            } else {
                runner.next[f].assign(runner.fields.block(f), runner.executor.domain.own);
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

//! The fields of a `vip` half a step ahead, as they change along the flow. The solver divides them,
//! and carries the result to the points.

use mpdata_ir::{Named, Scheme};

use super::terms::Part;
use super::{Planner, calculus};
use crate::check::{Rules, VipComponents};
use crate::graph::{Array, Id, Op};
use crate::model::Component;

impl Planner<'_> {
    /// The task for q + ½Δt R, where R is the sum of all the `parts` at the start of the step.
    pub(super) fn predictor(&mut self, parts: &[Part], rules: &Rules) -> Option<usize> {
        let vip = self.vip.filter(|_| self.model.arguments.predictor.is_some())?;
        let rates =
            Vec::from_iter(Scheme::ALL.iter().map(|&scheme| (scheme, self.rates(parts, scheme))));
        let mut outputs = Vec::new();
        for component in vip.components.iter().copied().chain(vip.denominator) {
            let sum_of = |planner: &mut Self, wanted: fn(Scheme) -> bool| {
                let chosen = rates.iter().filter(|(scheme, _)| wanted(*scheme));
                planner.graph.sum(chosen.filter_map(|(_, rates)| rates.get(&component).copied()))
            };
            let terms = sum_of(self, |_| true);
            let implicit = sum_of(self, |scheme| scheme.implicitness() > 0.0);
            let others = [self.drifting(component, rules), self.compression(component, vip)];
            let others = self.graph.sum(others.into_iter().flatten());
            let (others, now) = (
                self.off_upright_walls(component, others),
                self.graph.load(Array::Field(component)),
            );
            let rate = self.graph.sub(terms, others);
            let change = self.over_step(0.5, rate);
            let change = self.short_of_balance(component, implicit, change);
            if !self.graph.is_zero(change) || self.model.fields[component.field].is_forced() {
                outputs.push((Array::Field(component), self.graph.add(now, change)));
            }
        }
        self.assign(outputs)
    }

    /// An `implicit` term may damp faster than half a step can follow. The `change` then ends where
    /// the terms balance, and does not overshoot.
    fn short_of_balance(&mut self, component: Component, implicit: Id, change: Id) -> Id {
        let slope = calculus::slope_by_field(&mut self.graph, implicit, component);
        if self.graph.is_zero(slope) {
            return change;
        }
        let (stiffness, one) = (self.over_step(-0.5, slope), self.graph.number(1.0));
        let divisor = self.graph.make(Op::Max, &[stiffness, one]);
        self.graph.div(change, divisor)
    }

    /// ∇·(w q), for a field with the drift w.
    fn drifting(&mut self, component: Component, rules: &Rules) -> Option<Id> {
        let drift = rules.drift_of(component.field)?;
        let value = self.graph.load(Array::Field(component));
        let flux = Vec::from_iter(drift.iter().map(|&w| self.graph.mul(w, value)));
        Some(self.divergence(&flux))
    }

    /// u ∇·q, for a component of u = q / depth. Transport squeezes q, and it takes a depth that is
    /// transported too to cancel that.
    fn compression(&mut self, component: Component, vip: &VipComponents) -> Option<Id> {
        if vip.axis_of(component).is_none() || vip.depth(self.model).is_some() {
            return None;
        }
        let mut load = |field: Component| self.graph.load(Array::Field(field));
        let (q, flux) = (load(component), Vec::from_iter(vip.components.iter().copied().map(load)));
        let zero = self.graph.number(0.0);
        let u = vip.velocity(&mut self.graph, q, zero);
        let divergence = self.divergence(&flux);
        Some(self.graph.mul(u, divergence))
    }

    fn divergence(&mut self, flux: &[Id]) -> Id {
        let written = self.graph.make(Op::Divergence, flux);
        self.discretise(written)
    }
}

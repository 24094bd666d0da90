//! The tasks that apply the terms before and after transport, and the adjustments.
//!
//! ```text
//! ψⁿ⁺¹ = ADV(ψⁿ + Δt R_b(ψⁿ) + ½Δt (R_trapez(ψⁿ) + P))
//!        + Δt R_a(ψⁿ) + ½Δt R_trapez(ψⁿ⁺¹) + Δt R_backward(ψⁿ⁺¹)
//! ```

use std::collections::BTreeMap;

use mpdata_ir::{Body, Program, Scheme, Solve};

use super::foresight::RowSolve;
use super::limits::Limit;
use super::order::Order;
use super::{Planner, Site, calculus};
use crate::check::{GivenFlow, Rules, Term};
use crate::graph::{Array, Id, Op};
use crate::mistakes::Mistakes;
use crate::model::Component;

/// What one term does to one component.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub term: &'a Term,
    pub component: Component,
    /// Not yet discretised.
    pub written: Id,
}

/// The sum of each component's terms, where it is not zero.
pub type Rates = BTreeMap<Component, Id>;

impl Planner<'_> {
    /// A program that has only the rules of the terms and the adjustments, and the limits that those set
    /// on the step.
    pub(super) fn stages(
        &mut self,
        rules: &Rules,
        flow: Option<&GivenFlow>,
        mistakes: &mut Mistakes,
    ) -> (Program, Vec<Limit>) {
        let mut parts = Vec::new();
        for term in &rules.terms {
            parts.extend(term.rates.iter().map(|&(component, written)| Part {
                term,
                component,
                written,
            }));
        }
        let all = self.along_ground(&parts);
        let predictor = self.predictor(&all, rules);
        let [in_columns, parts] = self.split_columns(&parts);
        let rows = self.rows(&in_columns, mistakes);
        let (limits, waves) = self.limits([&in_columns, &parts], &rows, rules, flow);
        let (parts, adjustments) = (self.along_ground(&parts), self.adjustments(rules, &rows));
        let schemes = [Scheme::Trapez, Scheme::EulerA, Scheme::EulerB];
        let [trapez, euler_a, euler_b] = schemes.map(|scheme| self.rates(&parts, scheme));
        let mut at_end = self.rates_at_end(&parts);
        let (rows, mut columns) = self.columns(&rows, &parts, &mut at_end);
        let mut order = self.order(&at_end);
        if !self.check_cycles(&parts, &order, mistakes) {
            order = Order::default();
        }
        let alone = columns.extract_if(.., |it| !it.has_increment).map(|it| it.solve);
        let mut implicit = Vec::from_iter(alone);
        implicit.extend(self.implicit(&order.before_projection, &at_end, &mut columns));
        let fields = 0..self.model.fields.len();
        let stages = Program {
            predictor,
            explicit: fields
                .filter_map(|f| self.explicit(f, [&trapez, &euler_a, &euler_b]))
                .collect(),
            rows,
            deferred: euler_a.keys().map(|&component| self.deferred(component)).collect(),
            implicit,
            response: self.response(&order.coupled, &at_end),
            after_projection: self.implicit(&order.after_projection, &at_end, &mut columns),
            adjust: self.adjust(&adjustments),
            waves,
            has_terms: !rules.terms.is_empty(),
            ..Program::default()
        };
        (stages, limits)
    }

    pub(super) fn rates(&mut self, parts: &[Part], scheme: Scheme) -> Rates {
        let mut rates = Rates::new();
        for &Part { term, component, written } in
            parts.iter().filter(|part| part.term.scheme == scheme)
        {
            let discrete = self.discretise(written);
            let rate = term.side.map_or(discrete, |side| self.flux_term(side, discrete));
            let sum = self.graph.sum(rates.get(&component).copied().into_iter().chain([rate]));
            rates.insert(component, sum);
        }
        rates.retain(|_, rate| !self.graph.is_zero(*rate));
        // Without a pressure, a wall itself takes up the force across it, so the velocity's normal
        // component stays 0 there. In an implicit solve, this replaces that component's row.
        for (&component, rate) in &mut rates {
            *rate = self.off_dry_cells(component, *rate);
            *rate = match self.model.arguments.pressure {
                None => self.off_upright_walls(component, *rate),
                Some(_) => self.off_solids(component, *rate),
            };
        }
        rates
    }

    /// What ½Δt multiplies at the end of the step. An edge that has a value keeps it.
    pub(super) fn rates_at_end(&mut self, parts: &[Part]) -> Rates {
        let [trapez, backward] = [Scheme::Trapez, Scheme::Backward].map(|it| self.rates(parts, it));
        let mut rates = trapez.clone();
        for (&component, &rate) in &backward {
            let doubled = self.graph.scale(2.0, rate);
            rates.insert(
                component,
                self.graph.sum(trapez.get(&component).copied().into_iter().chain([doubled])),
            );
        }
        rates
            .into_iter()
            .map(|(component, rate)| (component, self.off_values(component, rate)))
            .collect()
    }

    pub(super) fn order(&self, at_end: &Rates) -> Order {
        let projected = self.vip.filter(|_| self.model.arguments.pressure.is_some());
        Order::new(&self.graph, at_end, projected.map_or(&[], |vip| &vip.components))
    }

    /// One task for each field evaluates all its terms at time n.
    fn explicit(&mut self, field: usize, [trapez, euler_a, euler_b]: [&Rates; 3]) -> Option<usize> {
        let mut outputs = Vec::new();
        for component in self.model.components(field) {
            let pressure =
                self.projected_axis(component).map(|d| self.graph.load(Array::PressureForce(d)));
            let halved =
                self.graph.sum(trapez.get(&component).copied().into_iter().chain(pressure));
            let whole = self.graph.sum(euler_b.get(&component).copied());
            let increments = [self.over_step(1.0, whole), self.over_step(0.5, halved)];
            let (now, increment) =
                (self.graph.load(Array::Field(component)), self.graph.sum(increments));
            if !self.graph.is_zero(increment) {
                let forced = self.graph.add(now, increment);
                outputs.push((Array::Forced(component), self.above_bed(component, forced)));
            }
            if let Some(&rate) = euler_a.get(&component) {
                outputs.push((Array::Deferred(component), self.over_step(1.0, rate)));
            }
        }
        self.assign(outputs)
    }

    fn deferred(&mut self, component: Component) -> usize {
        let (old, deferred) =
            (self.graph.leaf(Op::Old(0)), self.graph.load(Array::Deferred(component)));
        let new = self.graph.add(old, deferred);
        self.request(Site::Points, vec![Array::Field(component)], Body::Explicit(vec![new]))
    }

    /// The solve of each group, after those of the `columns` that belong to it.
    fn implicit(
        &mut self,
        groups: &[Vec<Component>],
        rates: &Rates,
        columns: &mut Vec<RowSolve>,
    ) -> Vec<Solve> {
        let mut solves = Vec::new();
        for group in groups {
            solves
                .extend(columns.extract_if(.., |it| group.contains(&it.first)).map(|it| it.solve));
            let (body, writes) =
                (self.solve(group, rates), group.iter().copied().map(Array::Field));
            solves.push(Solve::Pointwise(self.request(Site::Points, writes.collect(), body)));
        }
        solves
    }

    /// The cheapest solve of x = old + ½Δt R(x) for one group.
    fn solve(&mut self, group: &[Component], rates: &Rates) -> Body<Id> {
        let in_unknowns = |member| calculus::with_unknowns(&mut self.graph, rates[member], group);
        let rate: Vec<Id> = group.iter().map(in_unknowns).collect();
        if let [only] = rate[..]
            && !self.graph.variation(only).has_unknown
        {
            let (old, increment) = (self.graph.leaf(Op::Old(0)), self.over_step(0.5, only));
            return Body::Explicit(vec![self.graph.add(old, increment)]);
        }
        let graph = &mut self.graph;
        let jacobian = rate
            .iter()
            .map(|&rate| (0..group.len()).map(|nth| calculus::slope(graph, rate, nth)).collect())
            .collect();
        if rate.iter().all(|&rate| calculus::is_linear(graph, rate)) {
            Body::Linear {
                constant: rate.iter().map(|&rate| calculus::at_zero(graph, rate)).collect(),
                jacobian,
            }
        } else {
            Body::Newton {
                size: rate.iter().map(|&rate| calculus::size(graph, rate)).collect(),
                poles: calculus::poles(graph, &rate),
                may_saturate: calculus::may_saturate(graph, &rate),
                rate,
                jacobian,
            }
        }
    }

    /// One task makes them all, so they see the same state. A value that is not finite stays,
    /// so that no floor hides it from the checks.
    fn adjust(&mut self, adjustments: &[(Component, Id)]) -> Option<usize> {
        let output = |&(field, value): &(Component, Id)| {
            let (adjusted, found) = (self.discretise(value), self.graph.load(Array::Field(field)));
            let mut applies = self.graph.is_finite(found);
            if self.model.arguments.solid.is_some() {
                let is_solid = self.graph.is_solid_at([0; 3]);
                let is_fluid = self.graph.make(Op::Not, &[is_solid]);
                applies = self.graph.make(Op::And, &[applies, is_fluid]);
            }
            (Array::Adjusted(field), self.graph.select(applies, adjusted, found))
        };
        let outputs = adjustments.iter().map(output).collect();
        self.assign(outputs)
    }

    /// The task that writes these values into these arrays, if there are any.
    pub(super) fn assign(&mut self, outputs: Vec<(Array, Id)>) -> Option<usize> {
        let (writes, values): (Vec<Array>, _) = outputs.into_iter().unzip();
        (!writes.is_empty()).then(|| self.request(Site::Points, writes, Body::Explicit(values)))
    }
}

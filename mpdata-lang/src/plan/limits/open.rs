//! Waves at open edges: which fields make them, and the limit of an `outflow` that lets them leave.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;

use mpdata_ir::{EdgeKind, Wave};

use super::Shares;
use super::couplings::{Coupling, Couplings};
use crate::check::Edge;
use crate::graph::{Id, Op};
use crate::model::{Component, Condition};
use crate::plan::{Planner, calculus};
use crate::source::Kind;

/// The share of the rate at which an outflow drains its point that counts, in a sum of squares with the rate of the
/// waves. In shallow water, the measured share is 0.5 along one axis, and up to 0.62 beside a second.
const DRAINING: f64 = 0.65;

/// What a `coupling` makes of a slope along `axis`, per step of the grid.
fn of_slope(coupling: &Coupling, axis: usize) -> f64 {
    coupling.stencil.symbol([0, 1, 2].map(|d| if d == axis { FRAC_PI_2 } else { 0.0 }))[1]
}

impl Planner<'_> {
    pub(super) fn waves_along_axes(&self, couplings: &Couplings) -> Vec<Wave> {
        let (fields, mut waves) = (couplings.fields(), Vec::new());
        for axis in 0..self.model.dims() {
            let drives =
                |to, from| !couplings.between(to, from, |it| of_slope(it, axis) != 0.0).is_empty();
            let is_flow = |it: Component| {
                self.velocity_axis(it).is_some()
                    || matches!(self.model.fields[it.field].kind, Kind::Vector)
            };
            for &a in &fields {
                for &b in fields.range(..a).filter(|&&b| drives(a, b) && drives(b, a)) {
                    let pair = if is_flow(b) { [b, a] } else { [a, b] };
                    waves.push(Wave { axis, fields: pair.map(|it| self.model.number(it)) });
                }
            }
        }
        waves
    }

    /// The `rate` of a limit with its `shares`, and with that of any outflows.
    pub(super) fn with_outflows(
        &mut self,
        couplings: &Couplings,
        (rate, mut shares): (Id, Shares),
    ) -> (Id, Shares) {
        let (outflows, graph) = (self.outflows(couplings), &mut self.graph);
        let draining = graph.sum(outflows.iter().map(|&(rate, _)| rate));
        if graph.is_zero(draining) || graph.is_zero(rate) {
            return (rate, shares);
        }
        let squares = [rate, draining].map(|rate| graph.square(rate));
        let sum = graph.sum(squares);
        shares.extend(outflows);
        (graph.root(sum), shares)
    }

    /// An outflow that is made of a field drains that field on the edge, and in a corner two do.
    fn outflows(&mut self, couplings: &Couplings) -> Shares {
        let mut by_cause = BTreeMap::<String, Vec<Id>>::new();
        for Edge { component, side, value, .. } in
            self.edges.clone().into_iter().filter(|it| it.condition == Condition::Outflow)
        {
            let (value, mut rates) = (self.discretise(value), Vec::new());
            for coupling in
                couplings.0.iter().filter(|it| it.from == component && it.to != component)
            {
                let graph = &mut self.graph;
                let slope = calculus::slope_by_field(graph, value, coupling.to);
                let rate =
                    graph.scale(of_slope(coupling, side.axis).abs() * DRAINING, coupling.weight);
                let rate = graph.mul(slope, rate);
                rates.push(graph.magnitude(rate));
            }
            let (edge, rate) =
                (self.graph.leaf(Op::On(EdgeKind::Any, side)), self.graph.sum(rates));
            let cause = format!("the `outflow` of `{}`", self.model.fields[component.field].name);
            by_cause.entry(cause).or_default().push(self.graph.only_where(edge, rate));
        }
        by_cause.into_iter().map(|(cause, rates)| (self.graph.sum(rates), cause)).collect()
    }
}

//! What the `#[edge]` attributes become.

use super::Planner;
use super::tasks::{Body, Site};
use crate::check::Edge;
use crate::graph::{Array, Id, Mark, Op};
use crate::model::{Component, Condition, Side};

/// One end of an `#[edge]`, for one component.
pub struct EdgeRule {
    pub component: Component,
    pub side: Side,
    pub condition: Condition,
    /// A flux has none, as it is among the terms.
    pub task: Option<usize>,
}

impl Planner<'_> {
    pub(super) fn edge_rules(&mut self) -> Vec<EdgeRule> {
        let mut rules = Vec::new();
        for &Edge { component, side, condition, value } in self.edges {
            let mut rule = |planner: &mut Self, condition, value: Option<Id>| {
                let values = value.map(|value| vec![planner.discretise(value)]);
                let task = values
                    .map(|values| planner.request(Site::Edge, Vec::new(), Body::Explicit(values)));
                rules.push(EdgeRule { component, side, condition, task });
            };
            let evaluated = match condition {
                Condition::Value => Some(value),
                Condition::Inflow => Some(self.on_boundary_face(side, value)),
                Condition::Flux(_) => None,
            };
            rule(self, condition, evaluated);
            // A pressure holds the velocity across an open edge, so what flows in must set it.
            let is_held = self.projected_axis(component) == Some(side.axis);
            if is_held
                && condition == Condition::Inflow
                && !self.sides_with_values(component).contains(&side)
            {
                rule(self, Condition::Value, Some(value));
            }
        }
        rules
    }

    fn on_boundary_face(&mut self, Side { axis, end }: Side, value: Id) -> Id {
        let (coordinate, step) =
            (self.graph.load(Array::Coordinate(axis)), self.graph.leaf(Op::Step(axis)));
        let outward = self.graph.scale([-0.5, 0.5][end], step);
        let face = self.graph.add(coordinate, outward);
        self.graph.substitute(value, |_, id| (id == coordinate).then_some(face))
    }

    /// 2F/Δ on a wall's points, whose cells are halves, and F/Δ on an open edge.
    pub(super) fn flux_term(&mut self, side: Side, flux: Id) -> Id {
        let graph = &mut self.graph;
        let [edge, wall] = [Mark::Edge, Mark::Wall].map(|mark| graph.leaf(Op::On(mark, side)));
        let whole_cell = graph.leaf(Op::InverseStep(side.axis));
        let half_cell = graph.scale(2.0, whole_cell);
        let inverse_width = graph.select(wall, half_cell, whole_cell);
        let rate = graph.mul(flux, inverse_width);
        graph.only_where(edge, rate)
    }

    /// `rate`, but 0 on the edges that hold `component` at a value. The projection holds the
    /// velocity across an edge by itself.
    pub(super) fn off_values(&mut self, component: Component, mut rate: Id) -> Id {
        for side in self.sides_with_values(component) {
            if self.projected_axis(component) != Some(side.axis) {
                let edge = self.graph.leaf(Op::On(Mark::Edge, side));
                rate = self.graph.except_where(edge, rate);
            }
        }
        rate
    }

    fn sides_with_values(&self, component: Component) -> Vec<Side> {
        let edges = self.edges.iter().filter(|edge| edge.component == component);
        edges.filter(|edge| edge.condition == Condition::Value).map(|edge| edge.side).collect()
    }
}

//! What the `#[edge]` attributes become.

use mpdata_ir::{Body, EdgeAction, EdgeKind, EdgeRule, Metric, Side};

use super::stencil::{along, inverse_width};
use super::{Planner, Site};
use crate::check::Edge;
use crate::graph::{Array, Graph, Id, Op};
use crate::model::{Component, Condition};

impl Planner<'_> {
    pub(super) fn edge_rule(
        &mut self,
        &Edge { component, side, condition, value }: &Edge,
    ) -> EdgeRule {
        // A pressure holds the velocity across an open edge, so what flows in must set that.
        let is_decided = |it: &Edge| {
            (it.component, it.side) == (component, side)
                && (it.condition.holds() || it.condition == Condition::FreeOutflow)
        };
        let is_held =
            self.projected_axis(component) == Some(side.axis) && !self.edges.iter().any(is_decided);
        let action = match condition {
            Condition::Value => EdgeAction::Value(self.on_edge(component, value)),
            Condition::Inflow if is_held => EdgeAction::HeldInflow(self.on_edge(component, value)),
            Condition::Inflow => {
                let outside = self.on_boundary_face(side, value);
                EdgeAction::Inflow(self.on_edge(component, outside))
            }
            Condition::Outflow => EdgeAction::Outflow(self.on_edge(component, value)),
            Condition::FreeOutflow => EdgeAction::FreeOutflow,
            Condition::Flux(_) => EdgeAction::Flux,
        };
        let (name, first) =
            (self.model.fields[component.field].name.clone(), self.model.number(component));
        let is_across = condition.holds() && self.velocity_axis(component) == Some(side.axis);
        let inner = is_across.then(|| self.seen_from_inside(side, value)).flatten();
        EdgeRule {
            name,
            fields: first..first + 1,
            side,
            action,
            inner: inner.map(|it| self.on_edge(component, it)),
        }
    }

    /// The task that evaluates the `value` of a `component` on the points of an edge.
    fn on_edge(&mut self, component: Component, value: Id) -> usize {
        let value = self.above_bed(component, value);
        let discrete = self.discretise(value);
        let discrete = self.graph.in_fluid(discrete);
        self.request(Site::Edge, Vec::new(), Body::Explicit(vec![discrete]))
    }

    /// A `value` half a step outside an edge, as far as it is made of coordinates and `Aux` fields.
    fn on_boundary_face(&mut self, side @ Side { axis, end }: Side, value: Id) -> Id {
        let value = self.graph.substitute_here(value, |graph, array| {
            let is_aux =
                array.component().is_some_and(|it| !self.model.fields[it.field].is_transported());
            is_aux.then(|| continued(graph, array, side))
        });
        let (coordinate, step) =
            (self.graph.load(Array::Coordinate(axis)), self.graph.spacing(axis));
        let outward = self.graph.scale([-0.5, 0.5][end], step);
        let face = self.graph.add(coordinate, outward);
        self.graph.substitute(value, |_, id| (id == coordinate).then_some(face))
    }

    /// 2F/Δ on a wall's points, whose cells are halves, and F/Δ on an open edge. Δ is the distance
    /// across the edge, so F is per area of a ground that slopes.
    pub(super) fn flux_term(&mut self, side: Side, flux: Id) -> Id {
        let graph = &mut self.graph;
        let [edge, wall] =
            [EdgeKind::Any, EdgeKind::Wall].map(|kind| graph.leaf(Op::On(kind, side)));
        let inverse_width = inverse_width(graph, side.axis, wall);
        let mut per_width = graph.per_distance(side.axis, inverse_width);
        if graph.is_sloping(side.axis) {
            let square = graph.squared_area_of_level(Metric::Slope);
            let area = graph.make(Op::Sqrt, &[square]);
            per_width = graph.mul(per_width, area);
        }
        let rate = graph.mul(flux, per_width);
        graph.only_where(edge, rate)
    }

    /// `rate`, but 0 on the edges that hold `component` at a value. The projection holds the
    /// velocity across an edge by itself.
    pub(super) fn off_values(&mut self, component: Component, mut rate: Id) -> Id {
        for side in self.sides_with_values(component) {
            if self.projected_axis(component) != Some(side.axis) {
                let edge = self.graph.leaf(Op::On(EdgeKind::Any, side));
                rate = self.graph.except_where(edge, rate);
            }
        }
        rate
    }

    pub(super) fn sides_with_values(&self, component: Component) -> Vec<Side> {
        let edges = self.edges.iter().filter(|edge| edge.component == component);
        edges.filter(|edge| edge.condition.holds()).map(|edge| edge.side).collect()
    }
}

/// An `array` half a step beyond a `side`, by the gentler of its last two slopes. So a field that is given on the
/// edge alone keeps its value. One whose last three points have one sign keeps that sign too.
fn continued(graph: &mut Graph, array: Array, Side { axis, end }: Side) -> Id {
    let (here, zero) = (graph.load(array), graph.number(0.0));
    let [next, third] =
        [2, 4].map(|halves| graph.make(Op::Shift(along(axis, [halves, -halves][end])), &[here]));
    let slopes = [graph.sub(here, next), graph.sub(next, third)];
    let [least, most] = [Op::Min, Op::Max].map(|op| graph.make(op, &slopes));
    let [rising, falling] =
        [(Op::Max, least), (Op::Min, most)].map(|(op, slope)| graph.make(op, &[slope, zero]));
    let slope = graph.add(rising, falling);
    let change = graph.scale(0.5, slope);
    let outside = graph.add(here, change);
    // With a slope, the three points lie in order, so the outer two tell their sign.
    [(Op::Max, [zero, here], [zero, third]), (Op::Min, [here, zero], [third, zero])]
        .into_iter()
        .fold(outside, |value, (bound, near, far)| {
            let signs = [graph.make(Op::LessOrEqual, &near), graph.make(Op::Less, &far)];
            let (has_sign, bounded) =
                (graph.make(Op::And, &signs), graph.make(bound, &[value, zero]));
            graph.select(has_sign, bounded, value)
        })
}

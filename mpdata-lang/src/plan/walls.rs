//! Keeps the terms of a prognosed velocity from driving it through a wall.

use mpdata_ir::Metric;

use super::Planner;
use super::terms::Part;
use crate::graph::Id;
use crate::model::Component;

impl Planner<'_> {
    /// `rate`, but 0 in solids, and on the walls that `component` is the velocity across.
    pub(super) fn off_walls(&mut self, component: Component, rate: Id) -> Id {
        let rate = self.off_solids(component, rate);
        let Some(axis) = self.velocity_axis(component) else { return rate };
        let walls = self.graph.on_walls(axis);
        self.graph.except_where(walls, rate)
    }

    /// Likewise, but not on a wall that slopes. The rates there are [`along_ground`](Self::along_ground).
    pub(super) fn off_upright_walls(&mut self, component: Component, rate: Id) -> Id {
        let slopes = self.velocity_axis(component).is_some_and(|axis| self.graph.is_sloping(axis));
        if slopes { rate } else { self.off_walls(component, rate) }
    }

    /// Without a pressure, a sloping wall takes up the force across it: R ← R − n (n·R). This gives
    /// the `parts` with that done to each term of the velocity.
    pub(super) fn along_ground<'t>(&mut self, parts: &[Part<'t>]) -> Vec<Part<'t>> {
        let (last, mut result) = (self.graph.last_axis(), Vec::new());
        let is_needed = self.graph.is_sloping(last) && self.model.arguments.pressure.is_none();
        let Some(vip) = self.vip.filter(|_| is_needed) else { return parts.to_vec() };
        let graph = &mut self.graph;
        let (normal, square) =
            (graph.normal(last, Metric::Slope), graph.squared_area_of_level(Metric::Slope));
        for of_term in parts.chunk_by(|a, b| std::ptr::eq(a.term, b.term)) {
            result.extend(of_term.iter().filter(|part| vip.axis_of(part.component).is_none()));
            let rates = Vec::from_iter(normal.iter().map(|&(axis, _)| {
                let parts = of_term.iter().filter(|part| part.component == vip.components[axis]);
                graph.sum(parts.map(|part| part.written))
            }));
            let products = Vec::from_iter(
                normal.iter().zip(&rates).map(|(&(_, n), &rate)| graph.mul(n, rate)),
            );
            let product = graph.sum(products);
            let across = graph.div(product, square);
            for (&(axis, n), rate) in normal.iter().zip(rates) {
                let borne = graph.mul(n, across);
                let borne = graph.only_on_walls(last, &[0, 1], borne);
                let (component, written) = (vip.components[axis], graph.sub(rate, borne));
                result.push(Part { component, written, ..of_term[0] });
            }
        }
        result
    }
}

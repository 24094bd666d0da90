//! Derivatives on a grid with heights, from differences D along the grid. With the slope s of a level:
//!
//! ```text
//! ∂/∂z = Dζ / J          ∂/∂x = Dx − s Dζ / J
//! ```
//!
//! J and s are the very differences of the heights, so the gradient of z is exact.

use mpdata_ir::{Constant, EdgeKind, Metric};

use super::stencil::{Stencils, along};
use crate::graph::{Graph, Id};

impl Stencils<'_> {
    /// The derivative on the points.
    pub(super) fn derivative(&mut self, graph: &mut Graph, operand: Id, axis: usize) -> Id {
        let along_grid = self.along_grid(graph, operand, axis);
        if graph.is_height(axis) {
            let upward = graph.per_distance(axis, along_grid);
            let on_walls = self.on_mirroring_slopes(graph, operand);
            return graph.add(upward, on_walls);
        }
        if !graph.sloping_axes().contains(&axis) {
            return along_grid;
        }
        let (last, rise) = (graph.last_axis(), self.rise(graph, operand));
        let upward = graph.per_distance(last, rise);
        let upward = self.off_mirroring_walls(graph, operand, last, upward);
        let on_walls = self.on_mirroring_slopes(graph, operand);
        let (slope, upward) =
            (graph.metric(Metric::SlopeOfFields(axis)), graph.add(upward, on_walls));
        self.at_constant_height(graph, operand, axis, [along_grid, slope, upward])
    }

    /// ∂/∂z on a ground or a lid that mirrors the operand: Σ s Dx / (1 + Σ s²), which leaves no
    /// derivative across it. Elsewhere this is 0.
    fn on_mirroring_slopes(&mut self, graph: &mut Graph, operand: Id) -> Id {
        let mut terms = Vec::new();
        for axis in graph.sloping_axes() {
            let (slope, along_grid) =
                (graph.metric(Metric::SlopeOfFields(axis)), self.along_grid(graph, operand, axis));
            terms.push(graph.mul(slope, along_grid));
        }
        let (sum, square) = (graph.sum(terms), graph.squared_area_of_level(Metric::SlopeOfFields));
        let (upward, ends) =
            (graph.div(sum, square), self.mirroring_ends(graph, operand, graph.last_axis()));
        graph.only_on_walls(graph.last_axis(), &ends, upward)
    }

    /// Dζ, one-sided on any edge.
    fn rise(&mut self, graph: &mut Graph, operand: Id) -> Id {
        let last = graph.last_axis();
        self.centred(graph, operand, last, EdgeKind::Any, &[0, 1])
    }

    /// Dx − s ∂/∂z, from these three. It stays 0 on a side wall that mirrors the operand.
    fn at_constant_height(
        &mut self,
        graph: &mut Graph,
        operand: Id,
        axis: usize,
        [along_grid, slope, upward]: [Id; 3],
    ) -> Id {
        let climb = graph.mul(slope, upward);
        let climb = self.off_mirroring_walls(graph, operand, axis, climb);
        graph.sub(along_grid, climb)
    }

    /// `value`, but 0 on the walls of `axis` that mirror the operand.
    fn off_mirroring_walls(&self, graph: &mut Graph, operand: Id, axis: usize, value: Id) -> Id {
        self.mirroring_ends(graph, operand, axis).into_iter().fold(value, |value, end| {
            let wall = graph.on(EdgeKind::Wall, axis, end);
            graph.except_where(wall, value)
        })
    }

    /// The derivative along `axis`, on the face at `side` (±1) half steps along it.
    pub(super) fn across_face(
        &mut self,
        graph: &mut Graph,
        operand: Id,
        axis: usize,
        side: isize,
    ) -> Id {
        let here = self.discretise(graph, operand);
        let points =
            [side.min(0), side.max(0)].map(|steps| self.at(graph, here, along(axis, steps)));
        let compact = self.slope_on_face(graph, points, axis, side);
        if !graph.sloping_axes().contains(&axis) {
            return compact;
        }
        let slope = self.rise_on_face(graph, axis, side);
        let parts = [self.rise(graph, operand), graph.scale_factor(graph.last_axis())];
        let [rise, jacobian] = parts.map(|part| self.shifted(graph, part, along(axis, side)));
        let tilt = graph.div(slope, jacobian);
        let climb = graph.mul(tilt, rise);
        graph.sub(compact, climb)
    }

    /// The derivative along the grid on that face, from the values of its two points.
    pub(super) fn slope_on_face(
        &self,
        graph: &mut Graph,
        [below, above]: [Id; 2],
        axis: usize,
        side: isize,
    ) -> Id {
        let (difference, scale) =
            (graph.difference(above, below), graph.constant(Constant::InverseStep(axis)));
        let compact = graph.mul(difference, scale);
        if !graph.is_height(axis) {
            return compact;
        }
        let slope = self.rise_on_face(graph, axis, side);
        let inverse = graph.inverse(slope);
        graph.mul(compact, inverse)
    }

    /// ∂Z/∂x along `axis`, on that face.
    fn rise_on_face(&self, graph: &mut Graph, axis: usize, side: isize) -> Id {
        let slope = graph.metric(Metric::SlopeOnFace(axis));
        self.at(graph, slope, along(axis, side.min(0)))
    }

    /// The derivative along a sloping `axis`, on the face at `side` half steps along the last.
    pub(super) fn along_level_face(
        &mut self,
        graph: &mut Graph,
        operand: Id,
        axis: usize,
        side: isize,
    ) -> Id {
        let last = graph.last_axis();
        let parts =
            [self.along_grid(graph, operand, axis), graph.metric(Metric::SlopeOfFields(axis))];
        let [along_grid, slope] = parts.map(|part| self.shifted(graph, part, along(last, side)));
        let upward = self.across_face(graph, operand, last, side);
        self.at_constant_height(graph, operand, axis, [along_grid, slope, upward])
    }
}

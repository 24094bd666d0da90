//! A given expression on the faces or corners of the cells, where it takes their own coordinates.

use mpdata_ir::{EdgeKind, Offset};

use super::stencil::{Stencils, along};
use crate::graph::{Array, Graph, Id, LATITUDE, Op};

impl Stencils<'_> {
    /// `root` half a step above the points along each of `axes`. Whatever is known only on the
    /// points is interpolated.
    pub fn staggered(&mut self, graph: &mut Graph, root: Id, axes: &[usize]) -> Id {
        graph.fold(root, |graph, id, operands: &[Id]| match (graph[id].op, axes) {
            (Op::Load(Array::Coordinate(axis), _), _) => {
                let varies = graph.axes_of_coordinate(axis);
                let shifted = [0, 1, 2].map(|d| varies[d] && axes.contains(&d));
                if shifted == [false; 3] { id } else { graph.load(Array::Midway(axis, shifted)) }
            }
            (Op::Named, _) => operands[0],
            (op, _) if !matches!(op, Op::Load(..)) && !op.is_operator() => graph.make(op, operands),
            (_, &[axis]) => self.on_face(graph, id, axis, 1),
            _ => {
                let discrete = self.discretise(graph, id);
                let corner = self.on_corner(graph, discrete, axes, [0; 3]);
                self.with_one_value_at_poles(graph, id, corner)
            }
        })
    }

    /// All the corners at a pole of the sphere are one place, so they take the mean of the points round it.
    fn with_one_value_at_poles(&mut self, graph: &mut Graph, operand: Id, corner: Id) -> Id {
        if !self.is_sphere() {
            return corner;
        }
        let ring = self.plain_mean(graph, operand, [true, false, false]);
        self.at_poles(graph, corner, |this, graph, offset| this.at(graph, ring, offset))
    }

    /// A `corner` that has another `value` at the poles. That is given the offset of the nearest points.
    pub(super) fn at_poles(
        &self,
        graph: &mut Graph,
        mut corner: Id,
        value: impl Fn(&Self, &mut Graph, Offset) -> Id,
    ) -> Id {
        for (end, steps) in [(0, 1), (1, 0)] {
            let pole = corner_on(graph, EdgeKind::Pole, LATITUDE, end);
            let nearest = value(self, graph, along(LATITUDE, steps));
            corner = graph.select(pole, nearest, corner);
        }
        corner
    }

    /// The mean of the points around a corner. A cell on a wall ends at the wall, and beyond an
    /// open edge the values continue linearly.
    fn on_corner(&mut self, graph: &mut Graph, id: Id, axes: &[usize], offset: Offset) -> Id {
        let Some((&axis, rest)) = axes.split_first() else { return self.at(graph, id, offset) };
        let [before, below, above, after] = [-1, 0, 1, 2].map(|steps| {
            let moved = [0, 1, 2].map(|d| offset[d] + along(axis, steps)[d]);
            self.on_corner(graph, id, rest, moved)
        });
        let middle = graph.midway(below, above);
        let mut corner = middle;
        for (end, on_edge, inside) in [(0, above, after), (1, below, before)] {
            let rise = graph.difference(on_edge, inside);
            let half_rise = graph.scale(0.5, rise);
            let outside = graph.add(on_edge, half_rise);
            for (kind, value) in
                [(EdgeKind::Any, outside), (EdgeKind::Pole, middle), (EdgeKind::Wall, on_edge)]
            {
                let is_there = corner_on(graph, kind, axis, end);
                corner = graph.select(is_there, value, corner);
            }
        }
        corner
    }
}

/// Whether the corner above the point lies on this `end` of an axis, if that is of this `kind`.
pub(super) fn corner_on(graph: &mut Graph, kind: EdgeKind, axis: usize, end: usize) -> Id {
    if end == 0 { graph.leaf(Op::Below(kind, axis)) } else { graph.on(kind, axis, end) }
}

//! Means and integrals, from the core's plain sums and the weights of the cells.

use mpdata_ir::{AxisSet, Constant, EdgeKind, Metric, Nonlocal, Side};

use super::stencil::{Stencils, along};
use crate::graph::{Array, Graph, Id, Op};

/// The load of what the core makes of discrete `operands`.
pub(super) fn nonlocal(graph: &mut Graph, work: Nonlocal, operands: &[Id]) -> Id {
    let node = graph.make(Op::Nonlocal(work), operands);
    graph.load(Array::Nonlocal(node))
}

/// Those of the `axes` along which a node varies.
fn varying(graph: &Graph, id: Id, axes: AxisSet) -> AxisSet {
    [0, 1, 2].map(|d| axes[d] && graph.variation(id).axes[d])
}

impl Stencils<'_> {
    /// Σ w s / Σ w
    pub(super) fn plain_mean(&mut self, graph: &mut Graph, operand: Id, axes: AxisSet) -> Id {
        let discrete = self.discretise(graph, operand);
        match varying(graph, discrete, axes) {
            [false, false, false] => discrete,
            axes => nonlocal(graph, Nonlocal::Mean(axes), &[discrete]),
        }
    }

    /// Σ w G s / Σ w G. A Jacobian that does not vary along the mean cancels.
    pub(super) fn mean(&mut self, graph: &mut Graph, operand: Id, axes: AxisSet) -> Id {
        let discrete = self.discretise(graph, operand);
        if varying(graph, discrete, axes) == [false; 3] {
            return discrete;
        }
        let (density, jacobian) = (graph.density(), graph.jacobian());
        let g = if varying(graph, jacobian, axes) == [false; 3] {
            density
        } else {
            graph.mul(density, jacobian)
        };
        let [weighted, weight] =
            [graph.mul(g, operand), g].map(|id| self.plain_mean(graph, id, axes));
        graph.div(weighted, weight)
    }

    /// ρ s times the scale factors of the `axes`.
    fn integrand(graph: &mut Graph, operand: Id, axes: AxisSet) -> Id {
        let (density, scales) = (graph.density(), graph.product_of_scales(|axis| axes[axis]));
        let weight = graph.mul(density, scales);
        graph.mul(weight, operand)
    }

    pub(super) fn integral(&mut self, graph: &mut Graph, operand: Id, axes: AxisSet) -> Id {
        let integrand = Self::integrand(graph, operand, axes);
        let mean = self.plain_mean(graph, integrand, axes);
        (0..3).filter(|&axis| axes[axis]).fold(mean, |product, axis| {
            let extent = graph.metric(Metric::Extent(axis));
            graph.mul(product, extent)
        })
    }

    /// The whole cells between an end and the point, and the part of the point's own cell that lies towards
    /// that end. Between walls, this is the trapezoidal rule.
    pub(super) fn cumulative(&mut self, graph: &mut Graph, operand: Id, side: Side) -> Id {
        let Side { axis, end } = side;
        let integrand = Self::integrand(graph, operand, [0, 1, 2].map(|d| d == axis));
        let integrand = self.discretise(graph, integrand);
        let whole_cells = nonlocal(graph, Nonlocal::RunningSum(side), &[integrand]);

        let mut gap = graph.scale_factor(axis);
        if graph.is_height(axis) {
            let (edge, between) =
                (graph.on(EdgeKind::Any, axis, end), graph.metric(Metric::SlopeOnFace(axis)));
            let between = self.at(graph, between, along(axis, end as isize - 1));
            gap = graph.select(edge, gap, between);
        }
        let (wall, half) = (graph.on(EdgeKind::Wall, axis, end), graph.scale(0.5, gap));
        let (length, density) = (graph.except_where(wall, half), graph.density());
        let (weight, here) = (graph.mul(density, length), self.discretise(graph, operand));
        let own_part = graph.mul(weight, here);

        let (sum, step) = (graph.add(whole_cells, own_part), graph.constant(Constant::Step(axis)));
        graph.mul(sum, step)
    }
}

//! Means and integrals, from the core's plain sums and the weights of the cells.

use mpdata_ir::{AxisSet, Constant, EdgeKind, Metric, Nonlocal, RealType, Side};

use super::solids::masked;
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

    /// An `operand` that is 0 in any solids.
    fn without_solids(&mut self, graph: &mut Graph, operand: Id) -> Id {
        let fluid = self.fluid_of(graph, operand);
        masked(graph, fluid, operand)
    }

    /// The extreme or the sample that this `node` is, of its discrete `operands`. It is 0 where it finds no fluid.
    pub(super) fn reduced(
        &mut self,
        graph: &mut Graph,
        node: Id,
        work: Nonlocal,
        mut operands: Vec<Id>,
    ) -> Id {
        let (Some(fluid), Some(share)) =
            (self.fluid_of(graph, graph[node].operands[0]), self.share_of_fluid(graph, node))
        else {
            return nonlocal(graph, work, &operands);
        };
        let huge = if self.real() == RealType::F32 { f32::MAX.into() } else { f64::MAX };
        let (neutral, divisor) = match work {
            Nonlocal::Greatest(_) => (-huge, graph.number(1.0)),
            Nonlocal::Least(_) => (huge, graph.number(1.0)),
            _ => (0.0, share),
        };
        let (is_solid, neutral) = (graph.is_solid(fluid), graph.number(neutral));
        operands[0] = graph.select(is_solid, neutral, operands[0]);
        let found = nonlocal(graph, work, &operands);
        let value = graph.div(found, divisor);
        masked(graph, Some(share), value)
    }

    /// Σ w G s / Σ w G, for this `node`. A Jacobian that does not vary along the mean cancels.
    pub(super) fn mean(&mut self, graph: &mut Graph, node: Id, axes: AxisSet) -> Id {
        let operand = graph[node].operands[0];
        let (fluid, inside) = (self.fluid_of(graph, operand), self.without_solids(graph, operand));
        let discrete = self.discretise(graph, inside);
        if varying(graph, discrete, axes) == [false; 3] {
            return discrete;
        }
        let (density, jacobian) = (graph.density(), graph.jacobian());
        let g = if varying(graph, jacobian, axes) == [false; 3] {
            density
        } else {
            graph.mul(density, jacobian)
        };
        let [weighted, weight] = [graph.mul(g, inside), masked(graph, fluid, g)]
            .map(|id| self.plain_mean(graph, id, axes));
        let (mean, share) = (graph.div(weighted, weight), self.share_of_fluid(graph, node));
        masked(graph, share, mean)
    }

    /// ρ s times the scale factors of the `axes`.
    fn integrand(&mut self, graph: &mut Graph, operand: Id, axes: AxisSet) -> Id {
        let operand = self.without_solids(graph, operand);
        let (density, scales) = (graph.density(), graph.product_of_scales(|axis| axes[axis]));
        let weight = graph.mul(density, scales);
        graph.mul(weight, operand)
    }

    pub(super) fn integral(&mut self, graph: &mut Graph, operand: Id, axes: AxisSet) -> Id {
        let integrand = self.integrand(graph, operand, axes);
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
        let integrand = self.integrand(graph, operand, [0, 1, 2].map(|d| d == axis));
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

//! Expressions on the faces of a cell, and the divergence that is made of them.

use std::collections::BTreeMap;

use mpdata_ir::{Constant, EdgeKind, Metric, Offset};

use super::stencil::{Stencils, along};
use crate::graph::{Graph, Id, LATITUDE, Op};

impl Stencils<'_> {
    /// (1/G) Σd ((G F)[i+½] − (G F)[i−½]) / Δx, where the flux beyond a wall mirrors the one inside,
    /// and that through a pole is 0. With metric terms, G F is ρ times the face's normal · F.
    /// Only a `value` on the solids drives a flux through a closed face. Over a bed, a face may be partly closed.
    pub(super) fn divergence(&mut self, graph: &mut Graph, flux: &[Id]) -> Id {
        let density = graph.density();
        let flux = Vec::from_iter(flux.iter().map(|&component| graph.mul(density, component)));
        let term = |axis: usize| {
            self.net_along(graph, axis, |this, graph, normal, side| {
                let mut open = this.through_face(graph, &flux, normal, side);
                if let Some(bed) = this.bed_under(graph, flux[axis]) {
                    let share = this.open_share(graph, bed, along(axis, side));
                    open = graph.mul(share, open);
                }
                let Some(is_closed) = this.is_blocked(graph, flux[axis], along(axis, side)) else {
                    return open;
                };
                let (area, surface) = (
                    this.averaged(graph, normal[0].1, along(axis, side)),
                    this.through_surface(graph, flux[axis], axis, side),
                );
                let closed = graph.mul(area, surface);
                graph.select(is_closed, closed, open)
            })
        };
        let terms: Vec<Id> = (0..flux.len()).map(term).collect();
        let sum = graph.sum(terms);
        graph.div(sum, density)
    }

    /// What leaves a cell along one `axis`, per volume. `through` gives what crosses the face with a normal, at a
    /// side (±1).
    fn net_along(
        &mut self,
        graph: &mut Graph,
        axis: usize,
        mut through: impl FnMut(&mut Self, &mut Graph, &[(usize, Id)], isize) -> Id,
    ) -> Id {
        let mut normal = graph.normal(axis, Metric::SlopeOfFields);
        // An area that both faces have cancels against the volume.
        let volume = if graph.variation(normal[0].1).axes[axis] {
            graph.jacobian()
        } else {
            normal[0].1 = graph.number(1.0);
            graph.scale_factor(axis)
        };
        let faces = [-1, 1].map(|side| through(self, graph, &normal, side));
        let [below, above] = [0, 1].map(|end| {
            let (wall, mirrored) =
                (graph.on(EdgeKind::Wall, axis, end), graph.make(Op::Neg, &[faces[1 - end]]));
            let (face, pole) =
                (graph.select(wall, mirrored, faces[end]), graph.on(EdgeKind::Pole, axis, end));
            if axis == LATITUDE { graph.except_where(pole, face) } else { face }
        });
        let (net, inverse_step) =
            (graph.sub(above, below), graph.constant(Constant::InverseStep(axis)));
        let inverse_volume = graph.inverse(volume);
        let scale = graph.mul(inverse_step, inverse_volume);
        graph.mul(net, scale)
    }

    /// Σ F A / V over the closed faces of a cell, where F is the `flux` that enters.
    pub(super) fn entering_from_solids(&mut self, graph: &mut Graph, flux: Id) -> Id {
        // Most fluxes are the same on all faces, whose areas then add up to one steady factor.
        let mut areas = BTreeMap::<Id, Vec<Id>>::new();
        for (axis, wanted) in (0..=graph.last_axis()).flat_map(|axis| [(axis, -1), (axis, 1)]) {
            let per_volume = self.net_along(graph, axis, |this, graph, normal, side| {
                let area = this.averaged(graph, normal[0].1, along(axis, side));
                let outward = graph.scale(if side == wanted { side as f64 } else { 0.0 }, area);
                let is_closed = graph.is_solid_at(along(axis, side));
                graph.only_where(is_closed, outward)
            });
            areas
                .entry(self.given_on_face(graph, flux, axis, wanted))
                .or_default()
                .push(per_volume);
        }
        let terms = Vec::from_iter(areas.into_iter().map(|(flux, areas)| {
            let (area, zero) = (graph.sum(areas), graph.number(0.0));
            let (is_beside, rate) = (graph.make(Op::Less, &[zero, area]), graph.mul(flux, area));
            graph.only_where(is_beside, rate)
        }));
        graph.sum(terms)
    }

    /// `normal` · `flux` on a face, for a normal as [`Graph::normal`] gives it.
    fn through_face(
        &mut self,
        graph: &mut Graph,
        flux: &[Id],
        normal: &[(usize, Id)],
        side: isize,
    ) -> Id {
        let axis = normal[0].0;
        let term = |&(direction, area): &(usize, Id)| {
            let component = self.with_compact_derivatives(
                graph,
                flux[direction],
                axis,
                side,
                direction != axis,
            );
            let area = self.averaged(graph, area, along(axis, side));
            graph.mul(area, component)
        };
        let terms = Vec::from_iter(normal.iter().map(term));
        graph.sum(terms)
    }

    /// An expression on the face at `side` (±1) half steps along `axis`. The derivative along that
    /// axis is compact there, and each largest part without one is the mean of its two points.
    pub fn on_face(&mut self, graph: &mut Graph, root: Id, axis: usize, side: isize) -> Id {
        self.with_compact_derivatives(graph, root, axis, side, false)
    }

    /// Likewise. A flux that crosses the face only because that `slopes` has all its derivatives
    /// compact, as far as they are along the axis.
    fn with_compact_derivatives(
        &mut self,
        graph: &mut Graph,
        root: Id,
        axis: usize,
        side: isize,
        slopes: bool,
    ) -> Id {
        let face = graph.fold(root, |graph, id, faces: &[Option<Id>]| {
            let node = graph[id].clone();
            match node.op {
                Op::Derivative(d) if d == axis => {
                    Some(self.across_face(graph, node.operands[0], axis, side))
                }
                Op::Derivative(d) if slopes => {
                    Some(self.along_level_face(graph, node.operands[0], d, side))
                }
                op if op.is_operator() || op == Op::Named || faces.iter().all(Option::is_none) => {
                    None
                }
                op => {
                    let on_face = |(&id, face): (&Id, &Option<Id>)| {
                        face.unwrap_or_else(|| self.averaged(graph, id, along(axis, side)))
                    };
                    let operands: Vec<Id> = node.operands.iter().zip(faces).map(on_face).collect();
                    Some(graph.make(op, &operands))
                }
            }
        });
        face.unwrap_or_else(|| self.averaged(graph, root, along(axis, side)))
    }

    /// The mean on a face. A condition has none, so it compares the means of its values. Between two
    /// levels that slope, the part of a horizontal derivative that crosses them is compact.
    fn averaged(&mut self, graph: &mut Graph, id: Id, halves: Offset) -> Id {
        let (node, side) = (graph[id].clone(), halves[graph.last_axis()]);
        if let Op::Derivative(axis) = node.op
            && side != 0
            && graph.sloping_axes().contains(&axis)
        {
            return self.along_level_face(graph, node.operands[0], axis, side);
        }
        if node.op.is_condition() {
            let operands: Vec<Id> = node
                .operands
                .iter()
                .map(|&operand| self.averaged(graph, operand, halves))
                .collect();
            return graph.make(node.op, &operands);
        }
        let discrete = self.discretise(graph, id);
        self.shifted(graph, discrete, halves)
    }
}

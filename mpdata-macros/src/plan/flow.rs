//! The advectors of a flow that is an expression, and of the drifts.

use super::Planner;
use super::stencil::{along, inverse_width, read};
use super::tasks::{Body, Site};
use crate::check::Flow;
use crate::graph::{Array, Id, Mark, Op};

/// What the task of a flow gives. These are the variants of the core's `FlowRule`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FlowKind {
    Velocity,
    StreamFunction,
    Prognosed,
}

/// The `#[drift]` of one declaration, as in the core.
pub struct DriftRule {
    pub field: usize,
    pub faces: usize,
    pub leak: usize,
    pub is_prognosed: bool,
}

impl Planner<'_> {
    pub(super) fn flow(&mut self, flow: Flow) -> (FlowKind, usize) {
        let (kind, site, values) = match flow {
            Flow::StreamFunction(chi) => {
                (FlowKind::StreamFunction, Site::Faces, self.differences(chi))
            }
            Flow::Velocity(u) if self.is_prognosed(&u) => {
                (FlowKind::Prognosed, Site::Points, self.sample(&u))
            }
            Flow::Velocity(u) => (FlowKind::Velocity, Site::Faces, self.advector(&u)),
        };
        (kind, self.request(site, Vec::new(), Body::Explicit(values)))
    }

    pub(super) fn drift(&mut self, field: usize, w: &[Id]) -> DriftRule {
        let (advector, leak) = (self.advector(w), self.leak(w));
        DriftRule {
            field,
            faces: self.request(Site::DriftFaces, Vec::new(), Body::Explicit(advector)),
            leak: self.request(Site::Edge, Vec::new(), Body::Explicit(vec![leak])),
            is_prognosed: self.is_prognosed(w),
        }
    }

    fn is_prognosed(&self, velocity: &[Id]) -> bool {
        let mut used = velocity.iter().flat_map(|&id| self.graph.fields(id));
        used.any(|component| self.model.fields[component.field].is_transported())
    }

    /// Δt/Δx along `axis`, times a value.
    fn per_cell_and_step(&mut self, axis: usize, id: Id) -> Id {
        let inverse_step = self.graph.leaf(Op::InverseStep(axis));
        let scale = self.over_step(1.0, inverse_step);
        self.graph.mul(id, scale)
    }

    /// C = Ḡ u Δt/Δx, with u taken on the face.
    fn advector(&mut self, velocity: &[Id]) -> Vec<Id> {
        let (g, is_prognosed) = (self.stencils.g(&mut self.graph), self.is_prognosed(velocity));
        let component = |(axis, &u): (usize, &Id)| {
            let Self { graph, stencils, .. } = self;
            let u = match is_prognosed {
                true => stencils.on_face(graph, u, axis, 1),
                false => stencils.staggered(graph, u, &[axis]),
            };
            let g = stencils.on_face(graph, g, axis, 1);
            let flux = graph.mul(g, u);
            self.per_cell_and_step(axis, flux)
        };
        velocity.iter().enumerate().map(component).collect()
    }

    /// Differences of χ between cell corners, so that the divergence of every cell cancels.
    fn differences(&mut self, chi: Id) -> Vec<Id> {
        let corners = Array::Staggered(self.stencils.staggered(&mut self.graph, chi, &[0, 1]));
        let component = |(axis, across, sign): (usize, usize, f64)| {
            let graph = &mut self.graph;
            let [below, above] = [-1, 0].map(|steps| read(graph, corners, along(across, steps)));
            let (rise, walls) = (graph.difference(above, below), graph.on_walls(across));
            let inverse_width = inverse_width(graph, across, walls);
            let signed = graph.scale(sign, inverse_width);
            let scale = self.per_cell_and_step(axis, signed);
            self.graph.mul(rise, scale)
        };
        [(0, 1, 1.0), (1, 0, -1.0)].map(component).to_vec()
    }

    /// G u on the points. As with `vip`, nothing crosses a wall.
    fn sample(&mut self, velocity: &[Id]) -> Vec<Id> {
        let g = self.stencils.g(&mut self.graph);
        let component = |(axis, &u): (usize, &Id)| {
            let (u, walls) = (self.discretise(u), self.graph.on_walls(axis));
            let stopped = self.graph.except_where(walls, u);
            self.graph.mul(g, stopped)
        };
        velocity.iter().enumerate().map(component).collect()
    }

    /// 2 G |w| Δt/Δx on the points of the walls that `w` leaves through.
    fn leak(&mut self, w: &[Id]) -> Id {
        let (mut outflows, zero) = (Vec::new(), self.graph.number(0.0));
        for (axis, &w) in w.iter().enumerate() {
            let w = self.discretise(w);
            for (end, factor) in [(0, -2.0), (1, 2.0)].into_iter().filter(|_| w != zero) {
                let (outward, wall) =
                    (self.graph.scale(factor, w), self.graph.on(Mark::Wall, axis, end));
                let leaving = self.graph.make(Op::Max, &[zero, outward]);
                let outflow = self.per_cell_and_step(axis, leaving);
                outflows.push(self.graph.only_where(wall, outflow));
            }
        }
        let (g, outflow) = (self.stencils.g(&mut self.graph), self.graph.sum(outflows));
        self.graph.mul(g, outflow)
    }
}

//! The advectors of a flow that is an expression, and of the own flows and drifts of fields.

use mpdata_ir::{Body, Constant, DriftRule, EdgeKind, FlowRule, Metric, Motion, OwnFlow};

use super::stencil::{along, inverse_width, read};
use super::{Planner, Site};
use crate::check::{GivenFlow, Rules};
use crate::graph::{Array, Id, LATITUDE, Op};
use crate::model::Field;

impl Planner<'_> {
    pub(super) fn flow(&mut self, flow: GivenFlow) -> FlowRule {
        let (rule, site, values): (fn(usize) -> FlowRule, _, _) = match flow {
            GivenFlow::StreamFunction(chi) => {
                (FlowRule::StreamFunction, Site::Faces, self.differences(chi))
            }
            GivenFlow::Velocity(u) if self.is_prognosed(&u) => {
                (FlowRule::Prognosed, Site::Points, self.sample(&u))
            }
            GivenFlow::Velocity(u) => (FlowRule::Velocity, Site::Faces, self.advector(&u)),
        };
        rule(self.request(site, Vec::new(), Body::Explicit(values)))
    }

    pub(super) fn own_flows(&mut self, rules: &Rules) -> Vec<OwnFlow> {
        let mut all = Vec::new();
        for (field, Field { name, .. }) in self.model.fields.iter().enumerate() {
            let (drift, mut base) = (rules.drift_of(field), 0);
            if let Some(flow) = rules.flow_of(field) {
                let fields = if drift.is_some() { 0..0 } else { self.model.numbers(field) };
                all.push(OwnFlow {
                    name: name.clone(),
                    fields,
                    motion: Motion::Flow(self.flow(flow.clone())),
                });
                base = all.len();
            }
            if let Some(w) = drift {
                let motion = Motion::Drift(self.drift(w, base));
                all.push(OwnFlow { name: name.clone(), fields: self.model.numbers(field), motion });
            }
        }
        all
    }

    fn drift(&mut self, w: &[Id], base: usize) -> DriftRule {
        let (advector, leak) = (self.advector(w), self.leak(w));
        DriftRule {
            base,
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
        let inverse_step = self.graph.constant(Constant::InverseStep(axis));
        let scale = self.over_step(1.0, inverse_step);
        self.graph.mul(id, scale)
    }

    /// C = Ḡ u Δt/Δx, with u taken on the face. With metric terms, G u is ρ times the face's normal · u.
    fn advector(&mut self, velocity: &[Id]) -> Vec<Id> {
        let density = self.graph.density();
        let (is_prognosed, is_sphere) =
            (self.is_prognosed(velocity), self.model.arguments.is_sphere());
        let component = |axis: usize| {
            let (Self { graph, stencils, .. }, mut terms) = (&mut *self, Vec::new());
            for (along, area) in graph.normal(axis, Metric::Slope) {
                let u = match is_prognosed {
                    true => stencils.on_face(graph, velocity[along], axis, 1),
                    false => stencils.staggered(graph, velocity[along], &[axis]),
                };
                let weight = graph.mul(density, area);
                let weight = stencils.on_face(graph, weight, axis, 1);
                terms.push(graph.mul(weight, u));
            }
            let mut flux = graph.sum(terms);
            if is_sphere && axis == LATITUDE && !is_prognosed {
                let bulge = graph.metric(Metric::Bulge(axis));
                flux = graph.mul(flux, bulge);
            }
            self.per_cell_and_step(axis, flux)
        };
        (0..velocity.len()).map(component).collect()
    }

    /// The flow through the faces of `axis`, on the points and without the density.
    fn through_faces(&mut self, velocity: &[Id], axis: usize) -> Id {
        let normal = self.graph.normal(axis, Metric::Slope);
        let terms = normal.into_iter().map(|(along, area)| self.graph.mul(area, velocity[along]));
        let terms = Vec::from_iter(terms);
        let written = self.graph.sum(terms);
        let discrete = self.discretise(written);
        self.graph.in_fluid(discrete)
    }

    /// Differences of χ between cell corners, so that the divergence of every cell cancels.
    fn differences(&mut self, chi: Id) -> Vec<Id> {
        let corner = self.stencils.staggered(&mut self.graph, chi, &[0, 1]);
        let corners =
            Array::Staggered(self.stencils.with_solid_corners(&mut self.graph, chi, corner));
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
        let density = self.graph.density();
        let component = |axis: usize| {
            let (u, walls) = (self.through_faces(velocity, axis), self.graph.on_walls(axis));
            let stopped = self.graph.except_where(walls, u);
            self.graph.mul(density, stopped)
        };
        (0..velocity.len()).map(component).collect()
    }

    /// 2 G |w| Δt/Δx on the points of the walls that `w` leaves through.
    fn leak(&mut self, w: &[Id]) -> Id {
        let (mut outflows, zero) = (Vec::new(), self.graph.number(0.0));
        for axis in 0..w.len() {
            let w = self.through_faces(w, axis);
            for (end, factor) in [(0, -2.0), (1, 2.0)].into_iter().filter(|_| w != zero) {
                let (outward, wall) =
                    (self.graph.scale(factor, w), self.graph.on(EdgeKind::Wall, axis, end));
                let leaving = self.graph.make(Op::Max, &[zero, outward]);
                let outflow = self.per_cell_and_step(axis, leaving);
                outflows.push(self.graph.only_where(wall, outflow));
            }
        }
        let (density, outflow) = (self.graph.density(), self.graph.sum(outflows));
        self.graph.mul(density, outflow)
    }
}

//! On the sphere, east and north turn along the path of a parcel. So each transported vector q gains
//! the term (u tan φ / a) (q_north, −q_east), where u is the eastward velocity that carries it.

use mpdata_ir::{Constant, Coordinates, Metric};

use super::Planner;
use super::stencil::{along, read};
use crate::check::{GivenFlow, Rules, Term};
use crate::graph::{Array, Id, LATITUDE, Op};
use crate::model::Component;
use crate::source::Kind;

impl Planner<'_> {
    /// The term of each `Vector`, and of a `vip` that is made of scalars.
    pub(super) fn curvature_terms(&mut self, rules: &Rules, flow: Option<&GivenFlow>) -> Vec<Term> {
        let ((Coordinates::Sphere, place), ..=3) =
            (&self.model.arguments.coordinates, self.model.dims())
        else {
            return Vec::new();
        };
        let is_vector = |field: &usize| matches!(self.model.fields[*field].kind, Kind::Vector);
        let fields = (0..self.model.fields.len()).filter(is_vector);
        let vectors = fields.map(|field| [0, 1].map(|axis| Component { field, axis }));
        let of_scalars = self.vip.filter(|vip| !is_vector(&vip.components[0].field));
        let of_scalars = of_scalars.map(|vip| [vip.components[0], vip.components[1]]);
        let vectors = Vec::from_iter(vectors.chain(of_scalars));

        let term = |[east, north]: [Component; 2]| {
            let (wind, graph) =
                (self.eastward(rules.flow_of(east.field).or(flow)), &mut self.graph);
            let drift = rules.drift_of(east.field);
            let u = graph.sum([wind].into_iter().chain(drift.map(|drift| drift[0])));
            let curvature = graph.metric(Metric::Curvature);
            let turning = graph.mul(u, curvature);
            let [to_east, to_north] = [north, east].map(|component| {
                let value = graph.load(Array::Field(component));
                graph.mul(turning, value)
            });
            let rates = vec![(east, to_east), (north, graph.make(Op::Neg, &[to_north]))];
            let place = place.clone();
            let origins = rates.iter().map(|&(_, rate)| (rate, place.clone())).collect();
            let scheme = self.model.arguments.scheme;
            let name = format!("the curvature term of `{}`", self.model.fields[east.field].name);
            Term {
                scheme,
                rates,
                is_flux: false,
                side: None,
                place,
                name,
                origins,
                is_curvature: true,
            }
        };
        vectors.into_iter().map(term).collect()
    }

    /// The eastward velocity on the points of a `flow` that is an expression, or else of the model's.
    fn eastward(&mut self, flow: Option<&GivenFlow>) -> Id {
        let graph = &mut self.graph;
        if let (Some(vip), None) = (self.vip, flow) {
            let (q, eps) =
                (graph.load(Array::Field(vip.components[0])), graph.constant(Constant::VipEps));
            return vip.velocity(graph, q, eps);
        }
        // ρ a u, or in 3D that per height.
        let flux = match flow {
            Some(GivenFlow::Velocity(velocity)) => return velocity[0],
            Some(&GivenFlow::StreamFunction(chi)) => graph.make(Op::Derivative(LATITUDE), &[chi]),
            None => {
                let [west, east] =
                    [-1, 0].map(|steps| read(graph, Array::Advector, along(0, steps)));
                let (step, dt) = (graph.constant(Constant::Step(0)), graph.constant(Constant::Dt));
                let (mean, speed) = (graph.midway(west, east), graph.div(step, dt));
                graph.mul(mean, speed)
            }
        };
        let (density, radius) = (graph.density(), graph.scale_factor(LATITUDE));
        let weight = graph.mul(density, radius);
        graph.div(flux, weight)
    }
}

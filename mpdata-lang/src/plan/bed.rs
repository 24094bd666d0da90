//! The operators and the terms over a bed, where cells wet and dry. With η = h + b:
//!
//! ```text
//! H = min(2 (max η − max b), mean h)            the depth of a face; at 0 it is closed
//! w = min(clamp(H − ½δη, ¾H, 1¼H), 4 h)         as a point feels it, where δη is the rise to the other
//! ```
//!
//! A derivative weighs the difference across each face by w/h. The core moves the water with the same
//! weights, in `flow/water`, and so the work of the force is what the surface loses.

use mpdata_ir::{Offset, Program, Scheme, Side};

use super::Planner;
use super::columns::Rows;
use super::stencil::{Stencils, along};
use crate::check::{Bed, Rules};
use crate::graph::{Array, Graph, Id, Op};
use crate::model::{Component, Model};

/// No water stands as high as the bed is in a solid.
const HEIGHT_OF_SOLIDS: f64 = 1e30;

/// Whether an expression, as it is written, has a meaning only in the water.
fn is_in_water(graph: &Graph, model: &Model, root: Id) -> bool {
    graph.reachable(&[root]).into_iter().any(|id| match graph[id].op {
        Op::Load(Array::Field(it) | Array::Sought(it), _) => model.fields[it.field].is_waterborne(),
        op => op == Op::InWater,
    })
}

/// The depths round one face. It counts them twice, which spares their halving.
struct Face {
    /// 2H
    depth: Id,
    /// h at the point and at its neighbour, and their sum.
    points: [Id; 2],
    sum: Id,
    /// η likewise.
    surfaces: [Id; 2],
}

impl Face {
    /// 2w, for the point at the lower `end` of the face (0) or the upper (1).
    fn felt(&self, graph: &mut Graph, end: usize) -> Id {
        let (rise, most) =
            (graph.sub(self.surfaces[1 - end], self.surfaces[end]), graph.scale(0.25, self.depth));
        let rise = clipped(graph, rise, most);
        let felt = graph.make([Op::Sub, Op::Add][end], &[self.depth, rise]);
        within_reach(graph, felt, self.points[0])
    }
}

/// `value` within ±`most`.
fn clipped(graph: &mut Graph, value: Id, most: Id) -> Id {
    let (least, below) = (graph.make(Op::Neg, &[most]), graph.make(Op::Min, &[value, most]));
    graph.make(Op::Max, &[below, least])
}

/// Twice the `depth` of a face, but no more than eight times that of a `point`.
fn within_reach(graph: &mut Graph, depth: Id, point: Id) -> Id {
    let most = graph.scale(8.0, point);
    graph.make(Op::Min, &[depth, most])
}

impl Stencils<'_> {
    /// The bed, if there is one and the `operand` of an operator is in the water.
    pub(super) fn bed_under(&self, graph: &Graph, operand: Id) -> Option<Bed> {
        self.bed.filter(|_| is_in_water(graph, self.model(), operand))
    }

    /// The face towards the neighbour at an `offset`.
    fn face(&mut self, graph: &mut Graph, bed: Bed, offset: Offset) -> Face {
        let here = [graph.load(Array::Field(bed.depth)), self.discretise(graph, bed.height)];
        let [points, beds] = here.map(|here| [here, self.at(graph, here, offset)]);
        let surfaces = [0, 1].map(|nth| graph.add(points[nth], beds[nth]));
        let [surface, sill] = [surfaces, beds].map(|both| graph.make(Op::Max, &both));
        let (over_sill, sum) = (graph.sub(surface, sill), graph.add(points[0], points[1]));
        let most = graph.scale(4.0, over_sill);
        Face { depth: graph.make(Op::Min, &[most, sum]), points, sum, surfaces }
    }

    /// Σ w δs / h over the two faces along an `axis`, where the `operand` s has these values on their far `sides`.
    /// It is 0 in a dry cell.
    pub(super) fn weighted_difference(
        &mut self,
        graph: &mut Graph,
        bed: Bed,
        (operand, axis): (Id, usize),
        sides: [Id; 2],
    ) -> Id {
        let (here, depth) = (self.discretise(graph, operand), graph.load(Array::Field(bed.depth)));
        let rises = [graph.difference(here, sides[0]), graph.difference(sides[1], here)];
        let parts = [0, 1].map(|end| {
            let offset = along(axis, [-1, 1][end]);
            let mut weight = self.face(graph, bed, offset).felt(graph, 1 - end);
            // Only a `value` on its surface makes a difference towards a solid.
            if let Some(is_blocked) = self.is_blocked(graph, operand, offset) {
                let whole = graph.scale(2.0, depth);
                weight = graph.select(is_blocked, whole, weight);
            }
            graph.mul(weight, rises[end])
        });
        let (sum, half) = (graph.sum(parts), graph.number(0.5));
        let per_depth = graph.div(half, depth);
        let per_depth = graph.where_wet(bed.depth, per_depth);
        graph.mul(sum, per_depth)
    }

    /// The share of a flux that crosses the face at an `offset`: min(H, 4 min h) over the mean depth. It is 1 where the
    /// bed is smooth, and 0 beside a dry cell.
    pub(super) fn open_share(&mut self, graph: &mut Graph, bed: Bed, offset: Offset) -> Id {
        let face = self.face(graph, bed, offset);
        let thinner = graph.make(Op::Min, &face.points);
        let weight = within_reach(graph, face.depth, thinner);
        let share = graph.div(weight, face.sum);
        let share = graph.where_deep(thinner, share);
        let one = graph.number(1.0);
        self.stand_ins.insert(share, one);
        share
    }
}

impl Planner<'_> {
    /// The height of any bed, as the core reads it.
    pub(super) fn height_of_bed(&mut self) -> Option<Array> {
        let mut height = self.discretise(self.stencils.bed?.height);
        if self.model.arguments.solid.is_some() {
            let (is_solid, high) =
                (self.graph.is_solid_at([0; 3]), self.graph.number(HEIGHT_OF_SOLIDS));
            height = self.graph.select(is_solid, high, height);
        }
        Some(Array::Whole(height))
    }

    /// Has the terms of the momentum take every derivative in the water. So the slope of the bed balances that of the
    /// depth, and the air's pressure that of the surface, also where they are written apart.
    pub(super) fn put_force_in_water(&mut self, rules: &mut Rules) {
        let (Some(vip), Some(_), model) = (self.vip, self.stencils.bed, self.model) else { return };
        for term in rules.terms.iter_mut().filter(|term| vip.axis_of(term.rates[0].0).is_some()) {
            let rates = term.rates.iter_mut().map(|(_, rate)| rate);
            for root in rates.chain(term.origins.iter_mut().map(|(origin, _)| origin)) {
                *root =
                    self.graph.fold(*root, |graph, id, operands| match (graph[id].op, operands) {
                        (op @ Op::Derivative(_), &[given]) if !is_in_water(graph, model, given) => {
                            let marked = graph.make(Op::InWater, &[given]);
                            graph.make(op, &[marked])
                        }
                        (op, _) => graph.make_as_written(op, operands),
                    });
            }
        }
    }

    /// The weighted derivatives in the force. They are costly, and the predictor and the explicit terms take the same.
    pub(super) fn slopes_of_force(&self, program: &Program) -> Vec<Id> {
        let roots =
            program.predictor.map(|task| self.requests[task].body.roots()).unwrap_or_default();
        let is_slope = |id: &Id| {
            self.stencils.stand_ins.get(id).is_some_and(|&plain| self.graph.value(plain).is_none())
        };
        self.graph.reachable(&roots).into_iter().filter(is_slope).collect()
    }

    /// The `value` of the momentum across a `side`, for the surface an eighth of the way to the next point. There is none
    /// without a bed, or if it does not use the depth.
    ///
    /// No force acts on the point of the edge, so the flux that it gives the face inside does work that nothing pays for.
    /// Over an uneven bed, waves then grow. With this share, what an outflow takes always outweighs that.
    pub(super) fn seen_from_inside(&mut self, side: Side, value: Id) -> Option<Id> {
        let (bed, value) = (self.stencils.bed?, self.discretise(value));
        let graph = &mut self.graph;
        let face = self.stencils.face(graph, bed, along(side.axis, [1, -1][side.end]));
        let rise = graph.sub(face.surfaces[1], face.surfaces[0]);
        let rise = clipped(graph, rise, face.depth);
        let part = graph.scale(0.125, rise);
        let depth = graph.add(face.points[0], part);
        let depth = graph.positive_part(depth);
        let seen = graph.substitute(value, |_, id| (id == face.points[0]).then_some(depth));
        (seen != value).then_some(seen)
    }

    /// `rate`, but 0 in the dry cells if `component` is the momentum over a bed.
    pub(super) fn off_dry_cells(&mut self, component: Component, rate: Id) -> Id {
        match self.stencils.bed.filter(|_| self.velocity_axis(component).is_some()) {
            Some(bed) => self.graph.where_wet(bed.depth, rate),
            None => rate,
        }
    }

    /// `value`, but not below 0 if `component` is the depth over a bed. NaN stays.
    pub(super) fn above_bed(&mut self, component: Component, value: Id) -> Id {
        if self.stencils.bed.is_none_or(|bed| bed.depth != component) {
            return value;
        }
        let zero = self.graph.number(0.0);
        self.graph.make(Op::Max, &[zero, value])
    }

    /// The adjustments of the `rules`. Over a bed, they also keep the depth from being negative and clear the
    /// momentum of dry cells, if anything after transport could undo that.
    pub(super) fn adjustments(&mut self, rules: &Rules, rows: &Rows) -> Vec<(Component, Id)> {
        let mut all = rules.adjustments.clone();
        let (Some(vip), Some(Bed { depth, .. })) = (self.vip, self.stencils.bed) else {
            return all;
        };
        let deferred = rules.terms.iter().filter(|term| term.scheme == Scheme::EulerA);
        let mut changed = deferred
            .map(|term| term.rates[0].0)
            .chain(rows.keys().copied())
            .chain(all.iter().map(|it| it.0));
        if !changed.any(|it| vip.axis_of(it).is_some())
            && !self.model.fields[depth.field].is_forced()
        {
            return all;
        }
        let mut take = |graph: &mut Graph, field: Component| {
            let given = all.extract_if(.., |it| it.0 == field).next();
            given.map_or_else(|| graph.load(Array::Field(field)), |it| it.1)
        };
        let given = take(&mut self.graph, depth);
        let mut added = vec![(depth, self.above_bed(depth, given))];
        for &component in &vip.components {
            let momentum = take(&mut self.graph, component);
            added.push((component, self.graph.where_deep(given, momentum)));
        }
        [all, added].concat()
    }
}

//! Turns derivatives and indices into loads.

use std::collections::{BTreeSet, HashMap};

use mpdata_ir::{AxisSet, Constant, EdgeKind, Metric, Offset, Parity, RealType, Side};

use super::nonlocal::nonlocal;
use super::solids::SurfaceValues;
use super::symmetry::{Mirror, Reflection, Symmetry, reflection_of};
use crate::check::Bed;
use crate::graph::{Array, Callee, Graph, Id, LATITUDE, Node, Op, Pace};
use crate::model::Model;

/// Discretises expressions, each only once.
pub struct Stencils<'a> {
    symmetry: Symmetry<'a>,
    /// With solids.
    pub(super) surface: Option<SurfaceValues>,
    pub(super) bed: Option<Bed>,
    /// For the discrete forms that a bed has changed, those that the limits take in their place.
    pub(super) stand_ins: HashMap<Id, Id>,
    /// The discrete form of each expression.
    done: HashMap<Id, Id>,
    /// The first expression that each discrete form came from.
    origins: HashMap<Id, Id>,
}

impl<'a> Stencils<'a> {
    pub fn new(symmetry: Symmetry<'a>, surface: Option<SurfaceValues>, bed: Option<Bed>) -> Self {
        let [stand_ins, done, origins] = Default::default();
        Self { symmetry, surface, bed, stand_ins, done, origins }
    }

    pub(super) fn model(&self) -> &'a Model {
        self.symmetry.model
    }

    pub(super) fn real(&self) -> RealType {
        self.symmetry.model.arguments.real
    }

    pub(super) fn is_sphere(&self) -> bool {
        self.symmetry.model.arguments.is_sphere()
    }

    /// How an array continues across a pole: as a scalar does, unless it is known to change its sign.
    pub fn parity_of_array(&self, graph: &mut Graph, array: Array) -> Parity {
        let reflection = match array {
            Array::Field(component) => self.symmetry.of_field(component, Mirror::Pole),
            Array::Metric(Metric::Scale(0)) if self.is_sphere() => Reflection::Odd,
            Array::Nonlocal(id) => match graph[id].op {
                Op::Nonlocal(work) => reflection_of(
                    work,
                    LATITUDE,
                    self.parity_at_poles(graph, graph[id].operands[0]),
                ),
                _ => Reflection::Even,
            },
            Array::Stored(id) => self.parity_at_poles(graph, id),
            _ => Reflection::Even,
        };
        if reflection == Reflection::Odd { Parity::Odd } else { Parity::Even }
    }

    fn parity_at_poles(&self, graph: &mut Graph, discrete: Id) -> Reflection {
        let origin = self.origins.get(&discrete);
        origin.map_or(Reflection::Even, |&origin| self.symmetry.of(graph, origin, Mirror::Pole))
    }

    /// `root` with no operator left in it.
    pub fn discretise(&mut self, graph: &mut Graph, root: Id) -> Id {
        for id in graph.reachable(&[root]) {
            if self.done.contains_key(&id) {
                continue;
            }
            let node = graph[id].clone();
            let operands: Vec<Id> =
                node.operands.iter().map(|operand| self.done[operand]).collect();
            let discrete = match node.op {
                Op::Derivative(axis) => self.derivative(graph, node.operands[0], axis),
                Op::Shift(halves) => interpolated(graph, halves, &mut |graph, offset| {
                    self.neighbour(graph, node.operands[0], offset)
                }),
                Op::FromSolids => self.entering_from_solids(graph, node.operands[0]),
                Op::Divergence => self.divergence(graph, &node.operands),
                Op::Mean(along) => self.mean(graph, id, along),
                Op::Integral(along) => self.integral(graph, node.operands[0], along),
                Op::Cumulative(side) => self.cumulative(graph, node.operands[0], side),
                Op::Nonlocal(work) if node.op.reduces() => self.reduced(graph, id, work, operands),
                Op::Nonlocal(work) => nonlocal(graph, work, &operands),
                Op::AsScalar => graph.load(Array::Spread(operands[0])),
                Op::InWater => operands[0],
                op => graph.make(op, &operands),
            };
            self.done.insert(id, discrete);
            self.origins.entry(discrete).or_insert(id);
        }
        self.done[&root]
    }

    /// The ends of `axis` at which a wall would mirror the operand.
    pub(super) fn mirroring_ends(&self, graph: &mut Graph, operand: Id, axis: usize) -> Vec<usize> {
        let mut parity =
            |&end: &usize| self.symmetry.of(graph, operand, Mirror::Wall(Side { axis, end }));
        Vec::from_iter((0..2).filter(|end| parity(end) == Reflection::Even))
    }

    /// The centred difference along an axis of the grid. On a wall that mirrors the operand, that is
    /// 0, and on any other wall it is one-sided.
    pub(super) fn along_grid(&mut self, graph: &mut Graph, operand: Id, axis: usize) -> Id {
        let mirroring = self.mirroring_ends(graph, operand, axis);
        let others = Vec::from_iter((0..2).filter(|end| !mirroring.contains(end)));
        self.centred(graph, operand, axis, EdgeKind::Wall, &others)
    }

    /// The centred difference of an `operand`. At these `ends`, if they are edges of
    /// this `kind`, the point takes the place of its outer neighbour.
    pub(super) fn centred(
        &mut self,
        graph: &mut Graph,
        operand: Id,
        axis: usize,
        kind: EdgeKind,
        ends: &[usize],
    ) -> Id {
        let (here, whole) =
            (self.discretise(graph, operand), graph.constant(Constant::InverseStep(axis)));
        let (mut sides, mut edges) =
            ([-1, 1].map(|steps| self.neighbour(graph, operand, along(axis, steps))), Vec::new());
        for &end in ends {
            let edge = graph.on(kind, axis, end);
            sides[end] = graph.select(edge, here, sides[end]);
            edges.push(edge);
        }
        let half = graph.scale(0.5, whole);
        let one_sided =
            edges.into_iter().reduce(|lower, upper| graph.make(Op::Or, &[lower, upper]));
        let scale = one_sided.map_or(half, |one_sided| graph.select(one_sided, whole, half));
        let difference = graph.difference(sides[1], sides[0]);
        let Some(bed) = self.bed_under(graph, operand).filter(|_| !graph.is_zero(difference))
        else {
            return graph.mul(difference, scale);
        };
        let weighted = self.weighted_difference(graph, bed, (operand, axis), sides);
        let [weighted, plain] = [weighted, difference].map(|it| graph.mul(it, scale));
        self.stand_ins.insert(weighted, plain);
        weighted
    }

    /// A discretised expression at an offset in half steps, whether the points there are solid or not.
    pub(super) fn shifted(&self, graph: &mut Graph, id: Id, halves: Offset) -> Id {
        interpolated(graph, halves, &mut |graph, offset| self.at(graph, id, offset))
    }

    /// A discretised expression at another point.
    ///
    /// What reads only its own point continues beyond an edge through the halos of its arrays.
    /// So does a derivative across the `offset`. Anything else is stored, and given a halo of its own.
    /// So is a costly part that the points would each compute again, if it is named or seldom changes,
    /// and a call that may give another value each time.
    pub fn at(&self, graph: &mut Graph, root: Id, offset: Offset) -> Id {
        if moving(graph, Array::Stored(root), offset).1 == [0; 3] {
            return root;
        }
        if looks_around(graph, root, [true; 3]) && !self.can_move(graph, root, offset) {
            return read(graph, Array::Stored(root), offset);
        }
        let mut stored = BTreeSet::new();
        graph.substitute(root, |graph, id| {
            let (op, variation) = (graph[id].op, graph.variation(id));
            if let Op::Load(array, own) = op {
                return Some(read(graph, array, [0, 1, 2].map(|d| own[d] + offset[d])));
            }
            if matches!(op, Op::Call(_, Callee::Impure)) && !variation.has_unknown {
                stored.insert(id);
                return Some(self.call_at(graph, id, offset));
            }
            let is_costly = (op == Op::Named || variation.pace < Pace::Fields)
                && !variation.has_unknown
                && graph.is_worth_storing(id, &stored)
                && self.parity_at_poles(graph, id) != Reflection::Mixed;
            (is_costly || op == Op::Named && looks_around(graph, id, [true; 3])).then(|| {
                stored.insert(id);
                read(graph, Array::Stored(id), offset)
            })
        })
    }

    /// The stored values of a `call`. A halo cannot continue them across a pole if their arguments turn
    /// round there, so the points beside it call the function themselves.
    fn call_at(&self, graph: &mut Graph, call: Id, offset: Offset) -> Id {
        let stored = read(graph, Array::Stored(call), offset);
        if offset[LATITUDE] == 0 || self.parity_at_poles(graph, call) != Reflection::Mixed {
            return stored;
        }
        let Node { op, operands } = graph[call].clone();
        let mut moved = Vec::from_iter(operands.iter().map(|&id| self.at(graph, id, offset)));
        if offset[LATITUDE].abs() > 1 {
            return graph.make(op, &moved);
        }
        let pole = graph.on(EdgeKind::Pole, LATITUDE, usize::from(offset[LATITUDE] > 0));
        moved[0] = graph.make(Op::And, &[moved[0], pole]);
        let beyond = graph.make(op, &moved);
        graph.select(pole, beyond, stored)
    }

    /// Whether an expression that reads around its point is better computed again at `offset` than
    /// stored, and has the same values there.
    fn can_move(&self, graph: &mut Graph, root: Id, offset: Offset) -> bool {
        let is_plain = |&(array, _): &(Array, Offset)| {
            matches!(array, Array::Field(_) | Array::Metric(_) | Array::Fluid)
                && !array.is_staggered()
        };
        !looks_around(graph, root, offset.map(|steps| steps != 0))
            && graph.loads(&[root]).iter().all(is_plain)
            && !graph.is_worth_storing(root, &BTreeSet::new())
            && self.parity_at_poles(graph, root) != Reflection::Mixed
    }
}

/// The mean of the values `at` the points around an offset in half steps.
fn interpolated(
    graph: &mut Graph,
    halves: Offset,
    at: &mut dyn FnMut(&mut Graph, Offset) -> Id,
) -> Id {
    let Some(axis) = halves.iter().position(|half| half % 2 != 0) else {
        return at(graph, halves.map(|half| half / 2));
    };
    let [below, above] = [-1, 1].map(|side| {
        let mut nearer = halves;
        nearer[axis] += side;
        interpolated(graph, nearer, at)
    });
    graph.midway(below, above)
}

pub fn along(axis: usize, steps: isize) -> Offset {
    std::array::from_fn(|d| if d == axis { steps } else { 0 })
}

/// 1 over the width of a cell along `axis`. Where it is `on_wall`, the cell is a half.
pub fn inverse_width(graph: &mut Graph, axis: usize, on_wall: Id) -> Id {
    let whole_cell = graph.constant(Constant::InverseStep(axis));
    let half_cell = graph.scale(2.0, whole_cell);
    graph.select(on_wall, half_cell, whole_cell)
}

/// A load at an offset.
pub fn read(graph: &mut Graph, array: Array, offset: Offset) -> Id {
    let (array, offset) = moving(graph, array, offset);
    graph.leaf(Op::Load(array, offset))
}

/// The array to read for `array` at `offset`, and the steps along the axes that it has.
fn moving(graph: &mut Graph, mut array: Array, offset: Offset) -> (Array, Offset) {
    let variation = graph.variation_of_array(array);
    let is_of_longitude = variation.axes[0] && !variation.axes[LATITUDE] && !variation.is_reduced;
    if offset[LATITUDE] != 0 && is_of_longitude && !array.is_staggered() {
        array = Array::Spread(graph.load(array));
    }
    let axes = graph.variation_of_array(array).axes;
    (array, [0, 1, 2].map(|d| if axes[d] { offset[d] } else { 0 }))
}

/// Whether a discretised expression reads more than its own point along any of the `axes`, apart
/// from the definitions in it.
fn looks_around(graph: &Graph, root: Id, axes: AxisSet) -> bool {
    graph.reachable_through(&[root], |id| id == root || graph[id].op != Op::Named).into_iter().any(
        |id| match graph[id].op {
            Op::On(_, side) => axes[side.axis],
            Op::Load(_, offset) => (0..3).any(|d| axes[d] && offset[d] != 0),
            _ => false,
        },
    )
}

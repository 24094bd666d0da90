//! How an expression continues beyond a wall or across a pole.

use mpdata_ir::{Elementary, Metric, Nonlocal, Side};

use crate::check::VipComponents;
use crate::graph::{Array, Graph, Id, LATITUDE, Op};
use crate::model::{Component, Model};
use crate::source::Kind;

/// An edge at which the grid continues as its own mirror image.
#[derive(Clone, Copy, PartialEq)]
pub enum Mirror {
    Wall(Side),
    Pole,
}

/// What the mirror does to a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Reflection {
    /// It stays the same.
    Even,
    /// It changes its sign.
    Odd,
    /// Neither, or it is not known.
    Mixed,
}
use Reflection::{Even, Mixed, Odd};

impl Reflection {
    fn times(self, other: Self) -> Self {
        match (self, other) {
            (Mixed, _) | (_, Mixed) => Mixed,
            _ if self == other => Even,
            _ => Odd,
        }
    }
}

/// The parity of a sum or a choice of `terms`. A plain 0 goes with any.
fn common(graph: &Graph, terms: impl IntoIterator<Item = (Id, Reflection)>) -> Reflection {
    let parities =
        terms.into_iter().filter(|&(id, _)| !graph.is_zero(id)).map(|(_, parity)| parity);
    parities.reduce(|a, b| if a == b { a } else { Mixed }).unwrap_or(Even)
}

/// What a mirror across the `normal` axis does to the result of some `work`, given what it does to the `operand`.
pub fn reflection_of(work: Nonlocal, normal: usize, operand: Reflection) -> Reflection {
    match work {
        _ if work.lost_axes()[normal] => Even,
        Nonlocal::RunningSum(Side { axis, .. }) if axis == normal => Mixed,
        Nonlocal::Greatest(_) | Nonlocal::Least(_) if operand == Odd => Mixed,
        _ => operand,
    }
}

/// Knows which fields are components of vectors.
#[derive(Clone, Copy)]
pub struct Symmetry<'a> {
    pub model: &'a Model,
    pub vip: Option<&'a VipComponents>,
}

impl Symmetry<'_> {
    /// The axis that a component of a `Vector` or of the prognosed velocity points along.
    fn axis_of(self, component: Component) -> Option<usize> {
        let is_vector = matches!(self.model.fields[component.field].kind, Kind::Vector);
        is_vector.then_some(component.axis).or_else(|| self.vip?.axis_of(component))
    }

    /// Across a pole, east and north both turn round. A wall is free-slip and insulating for the
    /// transported fields, but says nothing of their normal components, of those with an `#[edge]`
    /// there, or of given fields.
    pub fn of_field(self, component: Component, mirror: Mirror) -> Reflection {
        let (axis, field) = (self.axis_of(component), &self.model.fields[component.field]);
        match mirror {
            Mirror::Pole if axis.is_some_and(|axis| axis <= LATITUDE) => Odd,
            Mirror::Wall(wall) if axis == Some(wall.axis) || !field.is_transported() => Mixed,
            Mirror::Wall(wall) if field.edges.iter().any(|edge| edge.sides.contains(&wall)) => {
                Mixed
            }
            _ => Even,
        }
    }

    /// The parity of an expression that is not yet discretised.
    pub fn of(self, graph: &mut Graph, root: Id, mirror: Mirror) -> Reflection {
        let normal = if let Mirror::Wall(wall) = mirror { wall.axis } else { LATITUDE };
        let derivative =
            |axis, parity: Reflection| if axis == normal { parity.times(Odd) } else { parity };
        // a cos φ changes its sign beyond a pole, and a wall of latitude is no mirror to it.
        let is_sphere = self.model.arguments.is_sphere();
        let scale = |axis| match mirror {
            _ if !is_sphere || axis != 0 || normal != LATITUDE => Even,
            Mirror::Pole => Odd,
            Mirror::Wall(_) => Mixed,
        };
        graph.fold(root, |graph, id, parities: &[Reflection]| {
            let operands = graph[id].operands.iter().copied().zip(parities.iter().copied());
            match (graph[id].op, parities) {
                (Op::Load(Array::Field(component) | Array::Sought(component), _), _) => {
                    self.of_field(component, mirror)
                }
                (Op::Load(Array::Coordinate(_) | Array::Pressure, _), _)
                    if mirror != Mirror::Pole =>
                {
                    Mixed
                }
                (Op::Load(Array::Metric(Metric::Scale(axis)), _), _) => scale(axis),
                (Op::AsScalar, _) if mirror == Mirror::Pole => Even,
                (Op::Shift(halves), _) if mirror != Mirror::Pole && halves[normal] != 0 => Mixed,
                (Op::Mean(along) | Op::Integral(along), _) if along[normal] => Even,
                (Op::Integral(along), &[a]) => {
                    if along[0] {
                        a.times(scale(0))
                    } else {
                        a
                    }
                }
                (Op::Cumulative(side), &[a]) => {
                    reflection_of(Nonlocal::RunningSum(side), normal, a.times(scale(side.axis)))
                }
                (Op::Nonlocal(work), &[a, ..]) => reflection_of(work, normal, a),
                (Op::Neg | Op::Named | Op::InWater | Op::Shift(_) | Op::Mean(_), &[a]) => a,
                (Op::Elementary(Elementary::Sin | Elementary::Tanh), &[a]) => a,
                (Op::Abs | Op::Elementary(Elementary::Cos), &[Odd]) => Even,
                (Op::Mul | Op::Div, &[a, b]) => a.times(b),
                (Op::Add | Op::Sub, _) => common(graph, operands),
                (Op::Select, &[Even, ..]) => common(graph, operands.skip(1)),
                (Op::Derivative(axis), &[a]) => derivative(axis, a),
                (Op::Divergence, _) => common(
                    graph,
                    operands
                        .enumerate()
                        .map(|(axis, (id, a))| (id, derivative(axis, a).times(scale(axis)))),
                ),
                _ if parities.iter().all(|&parity| parity == Even) => Even,
                _ => Mixed,
            }
        })
    }
}

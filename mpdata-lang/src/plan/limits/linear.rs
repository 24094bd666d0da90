//! How a discretised expression changes with a small change of the fields.
//!
//! It takes the formulas of the points inside, since a wall or a solid adds no faster mode. Where an operator is
//! nested, the inner coefficients are those of the point itself.

use std::collections::{BTreeSet, HashMap};

use mpdata_ir::{Elementary, Nonlocal};

use super::symbol::Stencil;
use crate::graph::{Array, Callee, Graph, Id, Node, Op, Pace};
use crate::model::Component;
use crate::plan::calculus;

/// The slope of a function that cannot be differentiated is taken over this share of its argument.
const PROBE: f64 = 1e-3;
/// A change of its value under this share may be rounding.
const NOISE: f64 = 1e-6;

/// `weight` times a `stencil` of the changes of a `field`.
#[derive(Clone)]
pub struct Piece {
    pub field: Component,
    pub weight: Id,
    pub stencil: Stencil,
    /// Whether it has passed through a function of the user's.
    is_probed: bool,
}

/// The change of `root`, with the `frozen` nodes held at their values. A node changes as any of its `stand_ins` does.
pub fn linearise(
    graph: &mut Graph,
    root: Id,
    frozen: &BTreeSet<Id>,
    stand_ins: &HashMap<Id, Id>,
) -> Vec<Piece> {
    let mut pieces = Lineariser { graph, frozen, stand_ins, done: HashMap::new() }.of(root);
    // It may hide a root, as below.
    pieces.retain(|piece| !(piece.is_probed && piece.stencil.is_pointwise()));
    pieces
}

/// The definitions in an expression as it is written that only scale a derivative of the fields, as
/// an eddy viscosity does. They count at their present values.
pub fn coefficients(graph: &Graph, root: Id) -> BTreeSet<Id> {
    let differentiates = |id: Id| {
        let parts = graph.reachable_through(&[id], |id| graph[id].op != Op::Named);
        parts.into_iter().any(|id| {
            matches!(graph[id].op, Op::Derivative(_) | Op::Divergence)
                && graph.variation(id).pace == Pace::Fields
        })
    };
    // Each node, with whether it stands in such a factor.
    let places = crate::graph::closure([(root, false)], |(id, scales)| {
        let is_factor = |nth: usize| match (graph[id].op, &graph[id].operands[..]) {
            (Op::Mul, both) => differentiates(both[1 - nth]) && !differentiates(both[nth]),
            (Op::Div, &[numerator, _]) => nth == 1 && differentiates(numerator),
            _ => false,
        };
        let is_open = !(scales && graph[id].op == Op::Named);
        let operands = graph[id].operands.iter().enumerate().filter(|_| is_open);
        Vec::from_iter(operands.map(|(nth, &operand)| (operand, scales || is_factor(nth))))
    });
    let named = places.iter().filter(|&&(id, _)| graph[id].op == Op::Named);
    named.filter(|&&(id, _)| !places.contains(&(id, false))).map(|&(id, _)| id).collect()
}

struct Lineariser<'a> {
    graph: &'a mut Graph,
    frozen: &'a BTreeSet<Id>,
    stand_ins: &'a HashMap<Id, Id>,
    done: HashMap<Id, Vec<Piece>>,
}

impl Lineariser<'_> {
    fn of(&mut self, root: Id) -> Vec<Piece> {
        let is_open = |id: Id| {
            self.graph.variation(id).pace == Pace::Fields
                && !self.frozen.contains(&id)
                && !self.graph[id].op.is_condition()
                && !self.done.contains_key(&id)
        };
        let pending = self
            .graph
            .reachable_through(&[root], |id| is_open(id) && !self.stand_ins.contains_key(&id))
            .into_iter();
        for id in Vec::from_iter(pending.filter(|&id| is_open(id))) {
            let pieces = self.of_node(id);
            let pieces = self.merged(pieces);
            self.done.insert(id, pieces);
        }
        self.known(root)
    }

    fn known(&self, id: Id) -> Vec<Piece> {
        self.done.get(&id).cloned().unwrap_or_default()
    }

    fn of_node(&mut self, id: Id) -> Vec<Piece> {
        if let Some(&stand_in) = self.stand_ins.get(&id) {
            return self.of(stand_in);
        }
        let Node { op, operands } = self.graph[id].clone();
        match (op, &operands[..]) {
            (Op::Load(Array::Field(field), offset), _) => {
                let (weight, stencil) = (self.graph.number(1.0), Stencil::at(offset));
                vec![Piece { field, weight, stencil, is_probed: false }]
            }
            (Op::Load(array, offset), _) => {
                let pieces = array.node().map(|node| self.of(node)).unwrap_or_default().into_iter();
                pieces
                    .map(|piece| Piece { stencil: piece.stencil.moved(1.0, offset), ..piece })
                    .collect()
            }
            // The one passes a change on in one direction only, and the other moves a source about.
            (Op::Nonlocal(Nonlocal::RunningSum(_) | Nonlocal::Share(_)), _) => Vec::new(),
            (Op::Nonlocal(work), &[a, ..]) => {
                let smoothed = |piece: Piece| Piece {
                    stencil: piece.stencil.smoothed(work.lost_axes()),
                    ..piece
                };
                self.known(a).into_iter().map(smoothed).collect()
            }
            (Op::Named, &[a]) => self.known(a),
            (Op::Neg, &[a]) => self.times(a, -1.0),
            (Op::Add, &[a, b]) => [self.known(a), self.known(b)].concat(),
            (Op::Sub, &[a, b]) => [self.known(a), self.times(b, -1.0)].concat(),
            (Op::Select, &[condition, _, inside]) if self.is_on_edge(condition) => {
                self.known(inside)
            }
            (Op::Select, &[condition, a, b]) => self.either(condition, a, b),
            (Op::Min | Op::Max, &[a, b]) => {
                let is_first =
                    self.graph.make(Op::Less, &if op == Op::Min { [a, b] } else { [b, a] });
                self.either(is_first, a, b)
            }
            _ => (0..operands.len()).flat_map(|nth| self.through(id, nth)).collect(),
        }
    }

    fn times(&self, id: Id, factor: f64) -> Vec<Piece> {
        let scaled = |piece: Piece| Piece { stencil: piece.stencil.moved(factor, [0; 3]), ..piece };
        self.known(id).into_iter().map(scaled).collect()
    }

    fn either(&mut self, condition: Id, a: Id, b: Id) -> Vec<Piece> {
        let (mut yes, mut no) = (self.known(a), self.known(b));
        yes.iter_mut()
            .for_each(|piece| piece.weight = self.graph.only_where(condition, piece.weight));
        no.iter_mut()
            .for_each(|piece| piece.weight = self.graph.except_where(condition, piece.weight));
        [yes, no].concat()
    }

    /// The change of the node `id` through its `nth` operand.
    fn through(&mut self, id: Id, nth: usize) -> Vec<Piece> {
        let (op, operand) = (self.graph[id].op, self.graph[id].operands[nth]);
        if self.known(operand).is_empty() {
            return Vec::new();
        }
        let mut slope = self.slope(id, nth);
        while let (Op::Select, &[condition, _, inside]) =
            (self.graph[slope].op, &self.graph[slope].operands[..])
            && self.is_on_edge(condition)
        {
            slope = inside;
        }
        if let Some(factor) = self.graph.value(slope) {
            return self.times(operand, factor);
        }
        let mut pieces = self.known(operand);
        for piece in &mut pieces {
            piece.weight = self.graph.mul(slope, piece.weight);
            piece.is_probed |= matches!(op, Op::Call(_, Callee::Pure));
        }
        pieces
    }

    /// A root of a field is infinitely steep at 0, where no step would do. But it overshoots only by a
    /// bounded amount, so it counts at its present value. A length, as in a drag, has a slope.
    fn slope(&mut self, id: Id, nth: usize) -> Id {
        let (Node { op, operands }, graph) = (self.graph[id].clone(), &mut *self.graph);
        let (zero, one) = (graph.number(0.0), graph.number(1.0));
        let slope = match op {
            // It may keep a state, so nothing but the step itself calls it.
            Op::Call(_, Callee::Impure) => return zero,
            Op::Call(..) => return probe(graph, id, nth),
            _ => calculus::partial(graph, id, nth),
        };
        match (op, &operands[..]) {
            (Op::Sqrt, &[square]) if is_sum_of_squares(graph, square) => {
                graph.finite_or_zero(slope)
            }
            (Op::Sqrt, _) => zero,
            (Op::Elementary(Elementary::Powf), &[_, exponent]) if nth == 0 => {
                match graph.value(exponent) {
                    Some(exponent) if (0.0..1.0).contains(&exponent) => zero,
                    Some(_) => slope,
                    None => {
                        let bounds =
                            [[zero, exponent], [exponent, one]].map(|it| graph.make(Op::Less, &it));
                        let is_root = graph.make(Op::And, &bounds);
                        graph.except_where(is_root, slope)
                    }
                }
            }
            _ => slope,
        }
    }

    fn is_on_edge(&self, condition: Id) -> bool {
        self.graph.is_test_of_edges(condition, |_| true) || self.graph.is_test_of_solids(condition)
    }

    /// Adds up the pieces that have the same weight, so that differences form and cancel, and then
    /// those that have the same stencil.
    fn merged(&mut self, pieces: Vec<Piece>) -> Vec<Piece> {
        let is_alike = |a: &Piece, b: &Piece| (a.field, a.is_probed) == (b.field, b.is_probed);
        let mut by_weight: Vec<Piece> = Vec::new();
        for piece in pieces {
            match by_weight.iter_mut().find(|it| is_alike(it, &piece) && it.weight == piece.weight)
            {
                Some(other) => other.stencil.add(1.0, &piece.stencil, [0; 3]),
                None => by_weight.push(piece),
            }
        }
        let mut result: Vec<Piece> = Vec::new();
        for piece in by_weight.into_iter().filter(|piece| !piece.stencil.is_empty()) {
            let mut alike = result.iter_mut().filter(|it| is_alike(it, &piece));
            match alike.find_map(|other| Some((other.stencil.ratio_of(&piece.stencil)?, other))) {
                Some((ratio, other)) => {
                    let weight = self.graph.scale(ratio, piece.weight);
                    other.weight = self.graph.add(other.weight, weight);
                }
                None => result.push(piece),
            }
        }
        result
    }
}

fn is_sum_of_squares(graph: &Graph, id: Id) -> bool {
    let is_given = |id| graph.variation(id).pace < Pace::Fields;
    let is_one = |id| is_sum_of_squares(graph, id);
    match (graph[id].op, &graph[id].operands[..]) {
        _ if is_given(id) => true,
        (Op::Mul, &[a, b]) if a == b => true,
        (Op::Add | Op::Mul, &[a, b]) => is_one(a) && is_one(b),
        (Op::Named, &[a]) => is_one(a),
        _ => false,
    }
}

/// The slope of a `call` by its `nth` operand, from two differences towards 0. The smaller counts,
/// so that a jump between two entries of a table does not.
fn probe(graph: &mut Graph, call: Id, nth: usize) -> Id {
    let Node { op, operands } = graph[call].clone();
    let [near, far] = [1.0, 2.0].map(|steps| {
        let mut moved = operands.clone();
        moved[nth] = graph.scale(1.0 - steps * PROBE, operands[nth]);
        graph.make(op, &moved)
    });
    let (first, second) = (graph.sub(call, near), graph.sub(near, far));
    let sizes = [first, second].map(|rise| graph.magnitude(rise));
    let is_first = graph.make(Op::Less, &sizes);
    let (rise, least) = (graph.select(is_first, first, second), graph.make(Op::Min, &sizes));
    let (size, run) = (graph.magnitude(call), graph.scale(PROBE, operands[nth]));
    let (noise, slope) = (graph.scale(NOISE, size), graph.div(rise, run));
    let is_real = graph.make(Op::Less, &[noise, least]);
    graph.only_where(is_real, slope)
}

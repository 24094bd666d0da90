//! Takes the constant factors of differences and means out of their sums, and multiplies by them once.
//!
//! Only 1/Δx and small powers of two are moved. The latter change no digit, so the arithmetic that a user
//! has written rounds as it is written. The one exception is the square of a norm, which takes no root.

use std::collections::HashMap;

use mpdata_ir::{Body, Constant};

use crate::graph::{Graph, Id, Node, Op};

/// A larger power of two stays where it is, since it may be there to keep a value in range.
const MAX_EXPONENT: i32 = 8;

/// 2^`exponent`, times 1/Δx along any `axis`.
#[derive(Clone, Copy, Default, PartialEq)]
struct Factor {
    exponent: i32,
    axis: Option<usize>,
}

/// The product of the two.
#[derive(Clone, Copy)]
struct Scaled {
    factor: Factor,
    rest: Id,
}

/// The same `body` with fewer multiplications, if that can be.
pub fn gathered(graph: &mut Graph, body: &Body<Id>) -> Body<Id> {
    let (nodes, mut done) = (graph.reachable(&body.roots()), HashMap::<Id, Scaled>::new());
    for &id in &nodes {
        let node = graph[id].clone();
        let operands = Vec::from_iter(node.operands.iter().map(|operand| done[operand]));
        let result = match under_squared_root(graph, &node) {
            Some(sum) => done[&sum],
            None => scaled(graph, id, node.op, &operands),
        };
        done.insert(id, result);
    }
    let gathered = body.map(|root| done[&root].whole(graph));
    let is_shorter = graph.operations(&gathered.roots()) < graph.operations(&body.roots());
    if is_shorter { gathered } else { body.clone() }
}

/// The node `id`, which is an `op` of these `operands`.
fn scaled(graph: &mut Graph, id: Id, op: Op, operands: &[Scaled]) -> Scaled {
    let (factor, parts) = match (op, operands) {
        (Op::Constant(Constant::InverseStep(axis)), []) => {
            return Scaled {
                factor: Factor { exponent: 0, axis: Some(axis) },
                rest: graph.number(1.0),
            };
        }
        (Op::Number(bits), []) => {
            let is_it = |&exponent: &i32| 2_f64.powi(exponent).to_bits() == bits;
            let Some(exponent) = (-MAX_EXPONENT..=MAX_EXPONENT).find(is_it) else {
                return Scaled { factor: Factor::default(), rest: id };
            };
            return Scaled { factor: Factor { exponent, axis: None }, rest: graph.number(1.0) };
        }
        (Op::Named, &[a]) => return a,
        (Op::Neg, &[a]) => (a.factor, vec![a.rest]),
        (Op::Mul, &[a, b]) => {
            // A product of two 1/Δx might leave the range of `f32`, so the inner one is multiplied out.
            if a.factor.axis.is_some() && (a.rest, a.factor) == (b.rest, b.factor) {
                let whole = a.whole(graph);
                return Scaled { factor: Factor::default(), rest: graph.square(whole) };
            }
            let (a, b) = if graph.value(a.rest).is_some() { (b, a) } else { (a, b) };
            let exponent = a.factor.exponent + b.factor.exponent;
            match a.factor.axis.and(b.factor.axis).is_none() && exponent.abs() <= MAX_EXPONENT {
                true => (
                    Factor { exponent, axis: a.factor.axis.or(b.factor.axis) },
                    vec![a.rest, b.rest],
                ),
                false => (b.factor, vec![a.whole(graph), b.rest]),
            }
        }
        (Op::Add | Op::Sub, &[a, b]) => {
            let is_bare = |it: Scaled| it.factor == Factor::default() && !graph.is_zero(it.rest);
            let factor = if is_bare(a) { a.factor } else { common_factor(graph, a, b) };
            (factor, vec![a.over(graph, factor), b.over(graph, factor)])
        }
        (Op::Select, &[condition, yes, no]) => {
            let factor = common_factor(graph, yes, no);
            (factor, vec![condition.rest, yes.over(graph, factor), no.over(graph, factor)])
        }
        _ => (Factor::default(), operands.iter().map(|it| it.whole(graph)).collect()),
    };
    Scaled { factor, rest: graph.make(op, &parts) }
}

/// The sum under the root, if a `node` is the square of a norm.
fn under_squared_root(graph: &Graph, node: &Node) -> Option<Id> {
    let (Op::Mul, &[a, b]) = (node.op, &node.operands[..]) else { return None };
    let sum = *graph[a].operands.first()?;
    (a == b && graph[a].op == Op::Sqrt && is_sum_of_squares(graph, sum)).then_some(sum)
}

fn is_sum_of_squares(graph: &Graph, id: Id) -> bool {
    match (graph[id].op, &graph[id].operands[..]) {
        (Op::Mul, &[a, b]) => a == b,
        (Op::Add, parts) => parts.iter().all(|&part| is_sum_of_squares(graph, part)),
        _ => false,
    }
}

/// The factor that leaves the least to multiply in `a` and `b`. Between equals, `b` is spared: it is the
/// usual branch of a test for an edge.
fn common_factor(graph: &Graph, a: Scaled, b: Scaled) -> Factor {
    match (a.factor, b.factor) {
        (_, b) if graph.is_zero(a.rest) => b,
        (a, _) if graph.is_zero(b.rest) => a,
        // A number takes any power of two at no cost.
        (a, Factor { axis: None, .. }) if a.axis.is_none() && graph.value(b.rest).is_some() => a,
        (a, b) if b.axis.is_none() || a.axis == b.axis => b,
        (a, _) if a.axis.is_none() => a,
        _ => Factor::default(),
    }
}

impl Scaled {
    fn whole(self, graph: &mut Graph) -> Id {
        self.over(graph, Factor::default())
    }

    /// Its value over a `divisor`, whose axis is its own or none.
    fn over(self, graph: &mut Graph, divisor: Factor) -> Id {
        let mut factor = graph.number(2_f64.powi(self.factor.exponent - divisor.exponent));
        if let (Some(axis), None) = (self.factor.axis, divisor.axis) {
            let inverse_step = graph.constant(Constant::InverseStep(axis));
            factor = graph.mul(factor, inverse_step);
        }
        graph.mul(factor, self.rest)
    }
}

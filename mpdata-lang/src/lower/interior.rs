//! A formula as it is away from all edges and solids, where most points lie.

use std::collections::{BTreeSet, HashMap};

use mpdata_ir::EdgeKind;

use crate::graph::{Graph, Id, Node, Op};

/// A second version of a kernel must save this many operations, to be worth its test and its compile time.
const LEAST_SAVING: usize = 12;

pub struct Interior {
    /// The condition that a point is not in the interior.
    pub unless: Id,
    pub outputs: Vec<Id>,
}

/// Those `outputs` with every test for an edge or a solid failed, if that makes them much shorter.
pub fn of(graph: &mut Graph, outputs: &[Id]) -> Option<Interior> {
    let always = graph.leaf(Op::True);
    let never = graph.make(Op::Not, &[always]);
    let (mut tests, mut done) = (BTreeSet::new(), HashMap::<Id, Id>::new());
    for id in graph.reachable(outputs) {
        let Node { op, operands } = graph[id].clone();
        let operands = Vec::from_iter(operands.iter().map(|operand| done[operand]));
        // Each wall or pole is an edge, so one test serves for all three.
        let test = match op {
            Op::On(_, side) => Some(graph.leaf(Op::On(EdgeKind::Any, side))),
            Op::Below(_, axis) => Some(graph.leaf(Op::Below(EdgeKind::Any, axis))),
            Op::IsSolid if matches!(graph[graph[id].operands[0]].op, Op::Load(..)) => Some(id),
            _ => None,
        };
        tests.extend(test);
        let inside = match (op, &operands[..]) {
            _ if test.is_some() => never,
            (Op::Select, &[condition, _, no]) if condition == never => no,
            (Op::Select, &[condition, yes, _]) if condition == always => yes,
            (Op::Or, &[a, other] | &[other, a]) if a == never => other,
            (Op::And, &[a, _] | &[_, a]) if a == never => never,
            (Op::Not, &[a]) if a == never => always,
            // To drop a 0 could turn the sign of another, or hide a value that is not finite.
            (Op::Mul, &[a, other] | &[other, a]) if graph.value(a) == Some(1.0) => other,
            _ => graph.make_as_written(op, &operands),
        };
        done.insert(id, inside);
    }

    // What is the same along a whole row comes first, so that a back end can take it out of the loop.
    let mut tests = Vec::from_iter(tests);
    tests.sort_by_key(|&test| graph.variation(test).axes[graph.last_axis()]);
    let unless = tests.into_iter().reduce(|a, b| graph.make(Op::Or, &[a, b]))?;
    let inside = Vec::from_iter(outputs.iter().map(|output| done[output]));
    let cost = graph.operations(&[&inside[..], &[unless]].concat());
    (cost + LEAST_SAVING <= graph.operations(outputs))
        .then_some(Interior { unless, outputs: inside })
}

//! Puts the nodes of one formula in the order in which they run.

use std::collections::{BTreeMap, BTreeSet};

use mpdata_ir::{Body, EdgeKind, Instruction, Interior, Kernel, Primitive, Statement, Value};

use super::{factors, interior};
use crate::graph::{Array, Graph, Id, Node, Op};

/// The value of each node that has been computed by now.
type Known = BTreeMap<Id, Value>;

/// The kernel for `body`, and the arrays that it reads.
pub fn kernel(graph: &mut Graph, body: &Body<Id>, is_scalar: bool) -> (Kernel, Vec<Array>) {
    let body = factors::gathered(graph, body);
    let roots = body.roots();
    let has_interior = matches!(body, Body::Explicit(_)) && !is_scalar;
    let interior = has_interior.then(|| interior::of(graph, &roots)).flatten();
    let graph = &*graph;
    let loads = graph.loads(&roots);
    let arrays = BTreeSet::from_iter(loads.iter().map(|&(array, _)| array));
    let is_swept = |&array: &Array| graph.variation_of_array(array).axes[graph.last_axis()];
    let (swept, uniform): (Vec<Array>, Vec<Array>) = arrays.into_iter().partition(is_swept);
    let reach = loads.iter().flat_map(|(_, offset)| offset.map(isize::unsigned_abs)).max();
    let mut schedule = Schedule { graph, reads: [&swept[..], &uniform].concat(), count: 0 };

    // What does not depend on an unknown is computed once, outside Newton's loop.
    let (is_varying, mut known) = (|id| graph.variation(id).has_unknown, Known::new());
    let fixed =
        graph.reachable_through(&roots, is_varying).into_iter().filter(|&id| !is_varying(id));
    let kernel = Kernel {
        swept: swept.len(),
        uniform: uniform.len(),
        reach: reach.unwrap_or(0),
        is_scalar,
        interior: interior.map(|interior| schedule.interior(&interior, &mut known)),
        statements: schedule.statements(&Vec::from_iter(fixed), &mut known),
        iteration: schedule.statements(&roots, &mut known),
        body: body.map(|root| known[&root]),
    };
    (kernel, schedule.reads)
}

struct Schedule<'a> {
    graph: &'a Graph,
    reads: Vec<Array>,
    /// The number of statements so far.
    count: usize,
}

impl Schedule<'_> {
    /// What its tests compute is then `known`.
    fn interior(&mut self, interior: &interior::Interior, known: &mut Known) -> Interior {
        let tests = self.statements(&[interior.unless], known);
        let mut inside = known.clone();
        Interior {
            tests,
            unless: known[&interior.unless],
            statements: self.statements(&interior.outputs, &mut inside),
            outputs: interior.outputs.iter().map(|output| inside[output]).collect(),
        }
    }

    /// Computes those parts of `roots` that are not yet `known`. What counts only on an edge is
    /// computed only there.
    fn statements(&mut self, roots: &[Id], known: &mut Known) -> Vec<Statement> {
        let (graph, mut all) = (self.graph, Vec::new());
        let on_edge = |id: Id| match (graph[id].op, &graph[id].operands[..]) {
            (Op::Select, &[edge, value, elsewhere]) if graph.is_zero(elsewhere) => {
                graph.is_test_of_edges(edge, |kind| kind == EdgeKind::Any).then_some((edge, value))
            }
            _ => None,
        };
        let is_open = |id| !known.contains_key(&id) && on_edge(id).is_none();
        for id in graph.reachable_through(roots, is_open) {
            let instruction = match on_edge(id) {
                _ if known.contains_key(&id) => continue,
                Some((edge, value)) => {
                    all.extend(self.statements(&[edge], known));
                    let mut inside = known.clone();
                    let statements = self.statements(&[value], &mut inside);
                    Instruction::OnEdge { edge: known[&edge], statements, value: inside[&value] }
                }
                None if graph[id].op == Op::Named => {
                    known.insert(id, known[&graph[id].operands[0]]);
                    continue;
                }
                None => self.instruction(&graph[id], known),
            };
            let value = Value(self.count);
            self.count += 1;
            known.insert(id, value);
            all.push(Statement { value, instruction });
        }
        all
    }

    fn instruction(&self, Node { op, operands }: &Node, known: &Known) -> Instruction {
        let operands = Vec::from_iter(operands.iter().map(|operand| known[operand]));
        macro_rules! primitive {
            ($($name:ident)*) => { match op {
                $(Op::$name => Primitive::$name,)*
                Op::IsSolid => Primitive::Equal,
                _ => unreachable!("the plan discretises every operator"),
            }};
        }
        let place = |array| self.reads.iter().take_while(|&&other| other != array).count();
        match *op {
            Op::Number(bits) => Instruction::Number(f64::from_bits(bits)),
            Op::Constant(constant) => Instruction::Constant(constant),
            Op::Load(array, offset) => Instruction::Load(place(array), offset),
            Op::Old(nth) => Instruction::Old(nth),
            Op::Unknown(nth) => Instruction::Unknown(nth),
            Op::True => Instruction::True,
            Op::On(kind, side) => Instruction::On(kind, side),
            Op::Below(kind, axis) => Instruction::Below(kind, axis),
            Op::Elementary(function) => Instruction::Elementary(function, operands),
            Op::Call(function, _) => Instruction::Call(function, operands),
            _ => Instruction::Primitive(
                primitive!(Neg Add Sub Mul Div Abs Min Max Sqrt Select Less LessOrEqual Equal And Or Not),
                operands,
            ),
        }
    }
}

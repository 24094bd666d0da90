//! Scalar expressions as a graph in which equal sub-expressions are one node.

use std::collections::{BTreeSet, HashMap};
use std::ops::Index;

use crate::model::Component;

/// A node. Its operands have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(pub usize);

/// Steps along each axis.
pub type Offset = [isize; 3];

/// The functions of [`Op::Elementary`].
pub const ELEMENTARY: [&str; 5] = ["exp", "ln", "sin", "cos", "tanh"];

/// The only axis that can end at poles.
pub const LATITUDE: usize = 1;

/// A gridded array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Array {
    Field(Component),
    Coordinate(usize),
    G,
    PressureForce(usize),
    /// The values of a node, stored so that they get a halo.
    Stored(Id),
    /// A field with its explicit terms added, ready to be advected.
    Departure(Component),
    /// A field's `euler_a` terms, kept until after advection.
    Deferred(Component),
}

/// An operation, whose operands are listed beside it in a [`Node`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of an `f64`.
    Number(u64),
    Parameter(usize),
    Time,
    Dt,
    InverseStep(usize),
    Load(Array, Offset),
    /// What a kernel's output held before.
    Old(usize),
    /// An unknown of an implicit solve.
    Unknown(usize),
    Neg,
    Add,
    Sub,
    Mul,
    Div,
    Abs,
    Min,
    Max,
    Sqrt,
    /// A method of the real type with one operand, such as `exp`.
    Elementary(&'static str),
    Powf,
    /// A condition, then the values where it holds and where it does not.
    Select,
    /// A user's function: the condition under which it is wanted, then its arguments.
    Call(usize),
    True,
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,
    Not,
    /// Whether the point lies on the lower (0) or upper (1) wall of an axis.
    OnWall(usize, usize),
    /// Whether the point lies next to the lower (0) or upper (1) pole.
    BesidePole(usize),
    /// The centred derivative along an axis. This and the next two become loads in the plan.
    Derivative(usize),
    /// Of the components of a vector.
    Divergence,
    /// The operand at an offset in half steps.
    Shift(Offset),
}

impl Op {
    pub fn is_condition(self) -> bool {
        use Op::{And, BesidePole, Equal, Less, LessOrEqual, Not, OnWall, Or, True};
        matches!(
            self,
            True | Less | LessOrEqual | Equal | And | Or | Not | OnWall(..) | BesidePole(_)
        )
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub op: Op,
    pub operands: Vec<Id>,
}

#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    ids: HashMap<Node, Id>,
}

impl Index<Id> for Graph {
    type Output = Node;
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.0]
    }
}

impl Graph {
    /// The node for `op`. Zeros and ones drop out, so that `f * e_z` forces only one component
    /// and a Jacobian stays sparse.
    pub fn make(&mut self, op: Op, operands: &[Id]) -> Id {
        let is = |id, value| self.value(id) == Some(value);
        match (op, operands) {
            (Op::Add, &[zero, a]) | (Op::Add | Op::Sub, &[a, zero]) if is(zero, 0.0) => return a,
            (Op::Sub, &[zero, a]) if is(zero, 0.0) => return self.make(Op::Neg, &[a]),
            (Op::Mul | Op::Div, &[zero, _]) | (Op::Mul, &[_, zero]) if is(zero, 0.0) => {
                return zero;
            }
            (Op::Mul, &[one, a]) | (Op::Mul | Op::Div, &[a, one]) if is(one, 1.0) => return a,
            (Op::Neg | Op::Derivative(_) | Op::Shift(_), &[zero]) if is(zero, 0.0) => return zero,
            (Op::Select, &[_, a, b]) if a == b => return a,
            (Op::And, &[always, a]) if self[always].op == Op::True => return a,
            _ => {}
        }
        let node = Node { op, operands: operands.to_vec() };
        *self.ids.entry(node.clone()).or_insert_with(|| {
            self.nodes.push(node);
            Id(self.nodes.len() - 1)
        })
    }

    pub fn leaf(&mut self, op: Op) -> Id {
        self.make(op, &[])
    }

    pub fn number(&mut self, value: f64) -> Id {
        self.leaf(Op::Number(value.to_bits()))
    }

    pub fn load(&mut self, array: Array) -> Id {
        self.leaf(Op::Load(array, [0; 3]))
    }

    pub fn add(&mut self, a: Id, b: Id) -> Id {
        self.make(Op::Add, &[a, b])
    }

    pub fn sub(&mut self, a: Id, b: Id) -> Id {
        self.make(Op::Sub, &[a, b])
    }

    pub fn mul(&mut self, a: Id, b: Id) -> Id {
        self.make(Op::Mul, &[a, b])
    }

    pub fn div(&mut self, a: Id, b: Id) -> Id {
        self.make(Op::Div, &[a, b])
    }

    pub fn scale(&mut self, factor: f64, a: Id) -> Id {
        let factor = self.number(factor);
        self.mul(factor, a)
    }

    pub fn sum(&mut self, terms: impl IntoIterator<Item = Id>) -> Id {
        let zero = self.number(0.0);
        terms.into_iter().fold(zero, |sum, term| self.add(sum, term))
    }

    pub fn select(&mut self, condition: Id, yes: Id, no: Id) -> Id {
        self.make(Op::Select, &[condition, yes, no])
    }

    /// Whether the point lies on either wall of `axis`.
    pub fn on_walls(&mut self, axis: usize) -> Id {
        let walls = [0, 1].map(|end| self.leaf(Op::OnWall(axis, end)));
        self.make(Op::Or, &walls)
    }

    pub fn value(&self, id: Id) -> Option<f64> {
        if let Op::Number(bits) = self[id].op { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn is_zero(&self, id: Id) -> bool {
        self.value(id) == Some(0.0)
    }

    /// All that `roots` are made of, operands first.
    pub fn reachable(&self, roots: &[Id]) -> BTreeSet<Id> {
        let (mut seen, mut pending) = (BTreeSet::new(), roots.to_vec());
        while let Some(id) = pending.pop() {
            if seen.insert(id) {
                pending.extend(&self[id].operands);
            }
        }
        seen
    }

    pub fn contains(&self, root: Id, test: impl Fn(Op) -> bool) -> bool {
        self.reachable(&[root]).into_iter().any(|id| test(self[id].op))
    }

    /// The arrays that `roots` read, with the offset of each read.
    pub fn loads(&self, roots: &[Id]) -> Vec<(Array, Offset)> {
        let ops = self.reachable(roots).into_iter().map(|id| self[id].op);
        ops.filter_map(
            |op| if let Op::Load(array, offset) = op { Some((array, offset)) } else { None },
        )
        .collect()
    }

    /// Computes a result for every node under `root`, from the node and its operands' results.
    pub fn fold<R: Clone>(
        &mut self,
        root: Id,
        mut rule: impl FnMut(&mut Self, Id, &[R]) -> R,
    ) -> R {
        let mut results: HashMap<Id, R> = HashMap::new();
        for id in self.reachable(&[root]) {
            let operands: Vec<R> =
                self[id].operands.iter().map(|operand| results[operand].clone()).collect();
            results.insert(id, rule(self, id, &operands));
        }
        results[&root].clone()
    }

    /// `root` with each operation replaced by what `change` makes of it.
    pub fn rewrite(&mut self, root: Id, change: impl Fn(Op) -> Op) -> Id {
        self.fold(root, |graph, id, operands| graph.make(change(graph[id].op), operands))
    }
}

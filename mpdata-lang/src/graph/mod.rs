//! Scalar expressions as a graph in which equal sub-expressions are one node.

mod build;
mod metric;
mod variation;

use std::collections::{BTreeSet, HashMap};
use std::ops::Index;

use mpdata_ir::{
    AxisSet, Constant, Coordinates, EdgeKind, Elementary, Metric, Nonlocal, Offset, Side, Standard,
};

use crate::model::{Component, Field, Model};
pub use variation::{Pace, Variation};

/// A node. Its operands have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(pub usize);

/// The only axis that can end at poles.
pub const LATITUDE: usize = 1;

/// A gridded array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Array {
    Field(Component),
    /// A field at the start of the step, for a task that reads the others at its end.
    Start(Component),
    /// A field as the unknown of a solve that ties its points together.
    Sought(Component),
    Coordinate(usize),
    /// A coordinate half a step above the points along some axes.
    Midway(usize, AxisSet),
    Metric(Metric),
    /// The user's G factor.
    G,
    /// The first component of an advector that the user sets.
    Advector,
    PressureForce(usize),
    Pressure,
    /// The values of a node, stored so that they get a halo or need not be computed again.
    Stored(Id),
    /// Likewise, for a node whose values lie half a step above the points. It has no halo.
    Staggered(Id),
    /// A node that is stored for every latitude, even if it varies with longitude alone. Across a
    /// pole it continues as a scalar, half a turn away.
    Spread(Id),
    /// A node that is stored along the last axis, even if it does not vary there, for the core's kernels to read.
    Rows(Id),
    /// Likewise, along every axis.
    Whole(Id),
    /// The result of a node that is an [`Op::Nonlocal`] of discrete operands.
    Nonlocal(Id),
    /// A field with its explicit terms added, ready to be advected.
    Forced(Component),
    /// A field after its adjustment.
    Adjusted(Component),
    /// A field's `euler_a` terms, kept until after advection.
    Deferred(Component),
    /// A coefficient of the solve per column.
    Coefficient(usize),
    /// What the solve per column adds to a field that has a pointwise solve too.
    Increment(Component),
    /// An entry of the response to the pressure's force.
    Response(usize),
    /// The right side of an elliptic equation.
    RightSide,
    /// 0 on the solid points, and 1 on the others.
    Fluid,
}

impl Array {
    /// The node that it is computed from.
    pub fn node(self) -> Option<Id> {
        match self {
            Self::Stored(id)
            | Self::Staggered(id)
            | Self::Spread(id)
            | Self::Rows(id)
            | Self::Whole(id)
            | Self::Nonlocal(id) => Some(id),
            _ => None,
        }
    }

    /// The field that it belongs to.
    pub fn component(self) -> Option<Component> {
        match self {
            Self::Field(field) | Self::Forced(field) | Self::Deferred(field) => Some(field),
            _ => None,
        }
    }

    /// Whether its values lie half a step above the points.
    pub fn is_staggered(self) -> bool {
        matches!(self, Self::Midway(..) | Self::Staggered(_) | Self::Metric(Metric::SlopeOnFace(_)))
    }
}

/// What is known of a function that the front end finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// It may give another value each time.
    Impure,
    /// Its value depends on its arguments alone.
    Pure,
    /// A method of the real type, unless the user has a function of that name.
    Standard(Standard),
}

/// An operation, whose operands are listed beside it in a [`Node`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// The bits of an `f64`.
    Number(u64),
    Constant(Constant),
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
    Elementary(Elementary),
    /// A condition, then the values where it holds and where it does not.
    Select,
    /// A user's function: the condition under which it is wanted, then its arguments.
    Call(usize, Callee),
    True,
    Less,
    LessOrEqual,
    Equal,
    And,
    Or,
    Not,
    /// Whether the point is the last before an edge of this kind.
    On(EdgeKind, Side),
    /// Whether the point is the one just below the lower end of an axis, if that is of this kind.
    Below(EdgeKind, usize),
    /// Whether a share of fluid equals the second operand, which is 0. The limits look past such a test.
    IsSolid,
    /// The centred derivative along a coordinate, with the others held.
    Derivative(usize),
    /// Of the components of a vector.
    Divergence,
    /// The rate at which a point gains, if the operand enters through its faces with solids, per area and time.
    FromSolids,
    /// The operand at an offset in half steps.
    Shift(Offset),
    /// The weighted mean along some axes.
    Mean(AxisSet),
    /// The integral along some axes.
    Integral(AxisSet),
    /// The integral from this end to the point.
    Cumulative(Side),
    /// What a task of the core makes of the operands.
    Nonlocal(Nonlocal),
    /// The operand, which is known to continue across a pole as a scalar.
    AsScalar,
    /// The operand, whose derivative is to be that of a field in the water over a bed.
    InWater,
    /// A scalar definition, which is a value on the points.
    Named,
}

impl Op {
    /// Whether it reads its operands at other points. The plan replaces all such by loads.
    pub fn is_operator(self) -> bool {
        matches!(
            self,
            Self::Derivative(_)
                | Self::Divergence
                | Self::FromSolids
                | Self::Shift(_)
                | Self::Mean(_)
                | Self::Integral(_)
                | Self::Cumulative(_)
                | Self::Nonlocal(_)
                | Self::AsScalar
                | Self::InWater
        )
    }

    /// Whether it takes one value from the points of its first operand along some axes.
    pub fn reduces(self) -> bool {
        use Nonlocal::{Greatest, Least, Sample};
        matches!(
            self,
            Self::Mean(_) | Self::Integral(_) | Self::Nonlocal(Greatest(_) | Least(_) | Sample(_))
        )
    }

    pub fn is_condition(self) -> bool {
        use Op::{And, Below, Equal, IsSolid, Less, LessOrEqual, Not, On, Or, True};
        matches!(
            self,
            True | Less | LessOrEqual | Equal | And | Or | Not | IsSolid | On(..) | Below(..)
        )
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub op: Op,
    pub operands: Vec<Id>,
}

pub struct Graph {
    nodes: Vec<Node>,
    ids: HashMap<Node, Id>,
    /// One for each node.
    variations: Vec<Variation>,
    dims: usize,
    coordinates: Coordinates,
    has_density: bool,
    has_solids: bool,
    /// For each declaration, whether a step changes it.
    evolving: Vec<bool>,
}

impl Index<Id> for Graph {
    type Output = Node;
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.0]
    }
}

impl Graph {
    pub fn new(model: &Model) -> Self {
        Self {
            nodes: Vec::new(),
            ids: HashMap::new(),
            variations: Vec::new(),
            dims: model.dims(),
            coordinates: model.arguments.coordinates.0,
            has_density: model.arguments.options.nug,
            has_solids: model.arguments.solid.is_some(),
            evolving: model.fields.iter().map(Field::changes).collect(),
        }
    }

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
            (
                Op::Neg | Op::Derivative(_) | Op::Shift(_) | Op::AsScalar | Op::FromSolids,
                &[zero],
            ) if is(zero, 0.0) => {
                return zero;
            }
            (Op::Sub, &[a, b]) if a == b && self.value(a).is_some() => return self.number(0.0),
            (Op::Named, &[a]) if self[a].operands.is_empty() => return a,
            (Op::Select, &[_, a, b]) if a == b => return a,
            (Op::And, &[always, a]) if self[always].op == Op::True => return a,
            _ => {}
        }
        self.make_as_written(op, operands)
    }

    /// The node for `op`, with nothing dropped.
    pub fn make_as_written(&mut self, op: Op, operands: &[Id]) -> Id {
        let node = Node { op, operands: operands.to_vec() };
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let id = Id(self.nodes.len());
        self.variations.push(self.variation_of(&node));
        self.ids.insert(node.clone(), id);
        self.nodes.push(node);
        id
    }

    pub fn value(&self, id: Id) -> Option<f64> {
        if let Op::Number(bits) = self[id].op { Some(f64::from_bits(bits)) } else { None }
    }

    pub fn is_zero(&self, id: Id) -> bool {
        self.value(id) == Some(0.0)
    }

    /// All that `roots` are made of, operands first.
    pub fn reachable(&self, roots: &[Id]) -> BTreeSet<Id> {
        self.reachable_through(roots, |_| true)
    }

    /// Likewise, but with the operands of only those nodes that are `open`.
    pub fn reachable_through(&self, roots: &[Id], open: impl Fn(Id) -> bool) -> BTreeSet<Id> {
        let operands = |id| if open(id) { &self[id].operands[..] } else { &[] };
        closure(roots.iter().copied(), |id| operands(id).iter().copied())
    }

    /// The parts that `root` is the sum of.
    pub fn summands(&mut self, root: Id) -> Vec<Id> {
        let Node { op, operands } = self[root].clone();
        if !matches!(op, Op::Add | Op::Sub | Op::Neg) {
            return vec![root];
        }
        let mut parts = Vec::new();
        for (nth, &operand) in operands.iter().enumerate() {
            let is_negated = op != Op::Add && nth + 1 == operands.len();
            for part in self.summands(operand) {
                parts.push(if is_negated { self.make(Op::Neg, &[part]) } else { part });
            }
        }
        parts
    }

    /// The arrays that `roots` read, with the offset of each read.
    pub fn loads(&self, roots: &[Id]) -> Vec<(Array, Offset)> {
        let ops = self.reachable(roots).into_iter().map(|id| self[id].op);
        ops.filter_map(
            |op| if let Op::Load(array, offset) = op { Some((array, offset)) } else { None },
        )
        .collect()
    }

    /// The arrays that `roots` read, directly or through the arrays that are made of others.
    pub fn arrays(&self, roots: &[Id]) -> BTreeSet<Array> {
        let read_by =
            |roots: &[Id]| Vec::from_iter(self.loads(roots).into_iter().map(|(array, _)| array));
        closure(read_by(roots), |array| read_by(array.node().as_slice()))
    }

    /// The fields among the [`arrays`](Self::arrays) of an expression.
    pub fn fields(&self, root: Id) -> BTreeSet<Component> {
        let field = |array| if let Array::Field(field) = array { Some(field) } else { None };
        self.arrays(&[root]).into_iter().filter_map(field).collect()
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

    /// `root` with another node in place of each for which `replacement` gives one. Of two such
    /// nodes, one inside the other, the outer counts.
    pub fn substitute(
        &mut self,
        root: Id,
        mut replacement: impl FnMut(&mut Self, Id) -> Option<Id>,
    ) -> Id {
        self.fold(root, |graph, id, operands| {
            replacement(graph, id).unwrap_or_else(|| graph.make(graph[id].op, operands))
        })
    }

    /// `root` with another node in place of each array that it reads at the point itself, for which
    /// `replacement` gives one. The operands of its operators stay as they are.
    pub fn substitute_here(
        &mut self,
        root: Id,
        mut replacement: impl FnMut(&mut Self, Array) -> Option<Id>,
    ) -> Id {
        self.substitute(root, |graph, id| match graph[id].op {
            Op::Load(array, [0, 0, 0]) => replacement(graph, array),
            op => op.is_operator().then_some(id),
        })
    }

    /// `root` with each operation replaced by what `change` makes of it.
    pub fn rewrite(&mut self, root: Id, change: impl Fn(Op) -> Op) -> Id {
        self.fold(root, |graph, id, operands| graph.make(change(graph[id].op), operands))
    }
}

/// `start`, and all that can be reached from it by steps to the `next`.
pub fn closure<A: Copy + Ord, Next: IntoIterator<Item = A>>(
    start: impl IntoIterator<Item = A>,
    next: impl Fn(A) -> Next,
) -> BTreeSet<A> {
    let (mut seen, mut pending) = (BTreeSet::new(), Vec::from_iter(start));
    while let Some(item) = pending.pop() {
        if seen.insert(item) {
            pending.extend(next(item));
        }
    }
    seen
}

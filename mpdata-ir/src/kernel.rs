//! The formula of one task, as operations in the order in which they run.
//!
//! A kernel works on one vector of points at a time. Each operation rounds once, and a back end fuses
//! and reorders none, so that all give the same bits.

use crate::program::Side;

/// The result of a [`Statement`]: a real or a condition for each point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value(pub usize);

/// Steps along each axis.
pub type Offset = [isize; 3];

/// A number that is the same at every point, and is known when the kernel runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Parameter(usize),
    Time,
    Dt,
    /// The depth up to which a `vip` is 0.
    VipEps,
    /// 1 while an adaptive step is sought, which keeps further from some limits than stability needs. Else 0.
    Caution,
    /// Δx along an axis.
    Step(usize),
    /// 1/Δx along an axis.
    InverseStep(usize),
}

named! {
    /// An operation on values. It is the method of the same name on the core's vectors.
    pub enum Primitive {
        Neg = "neg", Add = "add", Sub = "sub", Mul = "mul", Div = "div",
        Abs = "abs", Min = "min", Max = "max", Sqrt = "sqrt",
        /// Of a condition, and the values where it holds and where it does not.
        Select = "select",
        Less = "lt", LessOrEqual = "le", Equal = "eq", And = "and", Or = "or", Not = "not",
    }
}

named! {
    /// A function that the core's module `elementary` has for vectors.
    pub enum Elementary {
        Exp = "exp", Ln = "ln", Sin = "sin", Cos = "cos", Tanh = "tanh", Powf = "powf",
    }
}

named! {
    /// A function of Rust's reals, which an [`Instruction::Call`] falls back on unless the user has one
    /// of that name.
    pub enum Standard {
        Tan = "tan", Asin = "asin", Acos = "acos", Atan = "atan", Atan2 = "atan2",
        Sinh = "sinh", Cosh = "cosh", Log10 = "log10",
    }
}

impl Standard {
    pub fn arity(self) -> usize {
        1 + usize::from(self == Self::Atan2)
    }
}

named! {
    /// The edges that a test of position asks about. Each name is a field of the core's `Mesh`.
    pub enum EdgeKind {
        Wall = "walls",
        Pole = "poles",
        Any = "edges",
    }
}

/// How a value is computed.
#[derive(Clone, Debug)]
pub enum Instruction {
    /// It is rounded to the real type.
    Number(f64),
    Constant(Constant),
    /// The array at this place among those that the task reads, at an offset from the point.
    Load(usize, Offset),
    /// What this one of the kernel's outputs held before.
    Old(usize),
    /// An unknown of Newton's method.
    Unknown(usize),
    /// The condition that always holds.
    True,
    /// Whether the point is the last before an edge of this kind.
    On(EdgeKind, Side),
    /// Whether the point is the one just below the lower end of an axis, if that is of this kind.
    Below(EdgeKind, usize),
    Primitive(Primitive, Vec<Value>),
    Elementary(Elementary, Vec<Value>),
    /// One of the front end's functions, called point by point where the first value holds, with the
    /// others as its arguments. It is 0 elsewhere.
    Call(usize, Vec<Value>),
    /// `value` where the condition `edge` holds, and 0 elsewhere. The `statements` that compute it run only
    /// for the vectors that touch that edge, and nothing after them uses their results.
    OnEdge {
        edge: Value,
        statements: Vec<Statement>,
        value: Value,
    },
}

/// One step of a kernel.
#[derive(Clone, Debug)]
pub struct Statement {
    /// What later statements call its result. They count up from 0 through the kernel.
    pub value: Value,
    pub instruction: Instruction,
}

/// What a kernel makes of its values `V`. The core's `solve_linear`, `solve_newton` and `solve_response`
/// define the solves, in which h is ½Δt.
#[derive(Clone, Debug)]
pub enum Body<V = Value> {
    /// These are its outputs.
    Explicit(Vec<V>),
    /// Solves x = old + h (`constant` + `jacobian` x).
    Linear { constant: Vec<V>, jacobian: Vec<Vec<V>> },
    /// Solves x = old + h `rate`(x). The core's `System` and `solve_newton` tell what the rest is for.
    Newton { rate: Vec<V>, jacobian: Vec<Vec<V>>, size: Vec<V>, poles: Vec<V>, may_saturate: bool },
    /// Gives the `entries` of (I − h `jacobian`)⁻¹, each by its row and column.
    Response { jacobian: Vec<Vec<V>>, entries: Vec<(usize, usize)> },
}

impl<V: Copy> Body<V> {
    pub fn outputs(&self) -> usize {
        match self {
            Self::Explicit(values)
            | Self::Linear { constant: values, .. }
            | Self::Newton { rate: values, .. } => values.len(),
            Self::Response { entries, .. } => entries.len(),
        }
    }

    /// All the values that it uses.
    pub fn roots(&self) -> Vec<V> {
        let mut roots = Vec::new();
        self.map(|root| roots.push(root));
        roots
    }

    /// The same with each value changed.
    pub fn map<W>(&self, mut change: impl FnMut(V) -> W) -> Body<W> {
        let mut row = |values: &Vec<V>| Vec::from_iter(values.iter().map(|&value| change(value)));
        match self {
            Self::Explicit(values) => Body::Explicit(row(values)),
            Self::Linear { constant, jacobian } => Body::Linear {
                jacobian: jacobian.iter().map(&mut row).collect(),
                constant: row(constant),
            },
            Self::Newton { rate, jacobian, size, poles, may_saturate } => Body::Newton {
                jacobian: jacobian.iter().map(&mut row).collect(),
                rate: row(rate),
                size: row(size),
                poles: row(poles),
                may_saturate: *may_saturate,
            },
            Self::Response { jacobian, entries } => Body::Response {
                jacobian: jacobian.iter().map(row).collect(),
                entries: entries.clone(),
            },
        }
    }
}

/// A shorter way to the outputs of an explicit kernel, for the vectors that touch no edge and no solid. It
/// leaves out only the choices that those make, so it gives the same bits.
#[derive(Clone, Debug)]
pub struct Interior {
    /// They run first, for every vector.
    pub tests: Vec<Statement>,
    /// If this condition holds for any point, the vector takes the kernel's own statements instead.
    pub unless: Value,
    pub statements: Vec<Statement>,
    pub outputs: Vec<Value>,
}

/// The formula of one task.
#[derive(Clone, Debug)]
pub struct Kernel {
    /// How many of the task's arrays vary along the last axis. They come first.
    pub swept: usize,
    /// How many do not, so that one value serves a whole vector. That is read at index 0 along the last axis.
    pub uniform: usize,
    /// The largest offset that it reads at.
    pub reach: usize,
    /// Whether it takes one point at a time, and so writes nothing beyond its region. That is so on an
    /// edge, and for a task that runs too seldom, or on too few points, to be worth vector code.
    pub is_scalar: bool,
    pub interior: Option<Interior>,
    /// They run once.
    pub statements: Vec<Statement>,
    /// They depend on the unknowns, and run in each iteration of Newton's method.
    pub iteration: Vec<Statement>,
    pub body: Body,
}

//! Arithmetic and conditions, typed scalar, vector or tensor.

use std::collections::HashMap;
use std::fmt::Display;

use super::UserFunction;
use crate::graph::{Graph, Id, Op};
use crate::mistakes::{Mistakes, Place, list};
use crate::model::Model;
use crate::syntax::{Expr, Form};

pub const CONDITION_AS_VALUE: &str = "a condition has no value; write `if a < b { 1 } else { 0 }`";
pub const TENSOR_TO_VECTOR: &str = "make a vector of the tensor with `div(..)` or `dot(v, ..)`";

const TENSOR_ON_SPHERE: &str = "this is a tensor, and the sphere has none, since its directions turn \
    from point to point; write the term with `grad`, `div` and `curl` of scalars and vectors";

#[derive(Clone)]
pub enum Value {
    Scalar(Id),
    Vector(Vec<Id>),
    /// Row by row.
    Tensor(Vec<Id>),
    Condition(Id),
}

impl Value {
    pub fn ids(&self) -> &[Id] {
        match self {
            Self::Scalar(id) | Self::Condition(id) => std::slice::from_ref(id),
            Self::Vector(ids) | Self::Tensor(ids) => ids,
        }
    }

    /// A value of the same type.
    fn with(&self, ids: Vec<Id>) -> Self {
        match self {
            Self::Scalar(_) => Self::Scalar(ids[0]),
            Self::Vector(_) => Self::Vector(ids),
            Self::Tensor(_) => Self::Tensor(ids),
            Self::Condition(_) => Self::Condition(ids[0]),
        }
    }

    pub fn kind(&self) -> &'static str {
        match self {
            Self::Scalar(_) => "scalar",
            Self::Vector(_) => "vector",
            Self::Tensor(_) => "tensor",
            Self::Condition(_) => "condition",
        }
    }
}

/// Methods return `None` once they have reported a mistake, and so do their callers, silently.
pub struct Checker<'a> {
    pub model: &'a Model,
    pub vip: Option<&'a super::VipComponents>,
    pub graph: Graph,
    /// The conditions of the enclosing `if`s.
    pub guard: Id,
    /// Whether the expression is a term, whose functions are called anew at every point.
    pub is_term: bool,
    /// Whether it is that of a `Derived`, which may be for output alone.
    pub is_definition: bool,
    /// The value of each `Derived` that has been checked and has no mistake.
    pub definitions: HashMap<usize, Value>,
    pub functions: Vec<UserFunction>,
    pub origins: Vec<(Id, Place)>,
    pub mistakes: &'a mut Mistakes,
}

impl Checker<'_> {
    pub fn refuse<T>(&mut self, place: &Place, message: impl Display) -> Option<T> {
        self.mistakes.add(place.clone(), message);
        None
    }

    pub fn value(&mut self, expr: &Expr) -> Option<Value> {
        let place = &expr.place;
        let value = match &expr.form {
            Form::Number(value) => Value::Scalar(self.graph.number(*value)),
            Form::Name(name) => self.name(name, place)?,
            Form::Prefix("!", operand) => {
                let condition = self.condition(operand)?;
                Value::Condition(self.graph.make(Op::Not, &[condition]))
            }
            Form::Prefix(_, operand) => self.each_component(operand, Op::Neg)?,
            Form::Infix(operator, a, b) => self.infix(operator, a, b, place)?,
            Form::Component(whole, name) => Value::Scalar(self.component(whole, name, place)?),
            Form::Index(base, indices) => self.index(base, indices, place)?,
            Form::Vector(items) => self.literal(items, place)?,
            Form::Call(path, arguments) => self.call(&path.name, Some(path), arguments, place)?,
            Form::Builtin(name, arguments) => self.call(name, None, arguments, place)?,
            Form::If(parts) => self.conditional(parts, place)?,
            Form::Setting(axis, _) => {
                return self.refuse(place, format!("only `at` takes a coordinate by name, as in `at(s, {axis} = 0)`; to compare, write `==`"));
            }
            Form::Range(axis, _) => {
                return self.refuse(
                    place,
                    format!("only `integral` takes a range, as in `integral(s, ..{axis})`"),
                );
            }
        };
        if self.model.arguments.is_sphere() && matches!(value, Value::Tensor(_)) {
            return self.refuse(place, TENSOR_ON_SPHERE);
        }
        self.origins.extend(value.ids().iter().map(|&id| (id, place.clone())));
        Some(value)
    }

    /// A scalar, for use by `user`.
    pub fn scalar(&mut self, expr: &Expr, user: &str) -> Option<Id> {
        let value = self.value(expr)?;
        self.as_scalar(value, &expr.place, user)
    }

    pub fn as_scalar(&mut self, value: Value, place: &Place, user: &str) -> Option<Id> {
        match value {
            Value::Scalar(id) => Some(id),
            Value::Condition(_) => self.refuse(place, CONDITION_AS_VALUE),
            _ => {
                let (kind, fix) = (value.kind(), self.advice_for_a_scalar(&value));
                self.refuse(place, format!("{user} needs a scalar, but this is a {kind}; {fix}"))
            }
        }
    }

    /// How to get a scalar from a vector or tensor.
    pub fn advice_for_a_scalar(&self, value: &Value) -> String {
        let axis = &self.model.arguments.axes[0];
        match value {
            Value::Tensor(_) => {
                format!("take a component with `.{axis}{axis}`, or use `trace` or `norm`")
            }
            _ => format!("take a component with `.{axis}`, or use `dot`"),
        }
    }

    /// A vector, for use by `user`.
    pub fn vector(&mut self, expr: &Expr, user: &str) -> Option<Vec<Id>> {
        let value = self.value(expr)?;
        self.as_vector(value, &expr.place, user)
    }

    pub fn as_vector(&mut self, value: Value, place: &Place, user: &str) -> Option<Vec<Id>> {
        let fix = match value {
            Value::Vector(ids) => return Some(ids),
            Value::Scalar(_) => "make one with `grad(..)` or `[a, b]`",
            Value::Tensor(_) => TENSOR_TO_VECTOR,
            Value::Condition(_) => return self.refuse(place, CONDITION_AS_VALUE),
        };
        self.refuse(place, format!("{user} needs a vector, but this is a {}; {fix}", value.kind()))
    }

    /// A plain 0 serves as a zero of the same type as `other`.
    pub fn widened(&self, value: Value, other: &Value) -> Value {
        match (&value, other) {
            (&Value::Scalar(zero), Value::Vector(ids) | Value::Tensor(ids))
                if self.graph.is_zero(zero) =>
            {
                other.with(vec![zero; ids.len()])
            }
            _ => value,
        }
    }

    /// One scalar for each of `exprs`, with the mistakes of all reported.
    pub fn scalars(&mut self, exprs: &[Expr], user: &str) -> Option<Vec<Id>> {
        let checked: Vec<Option<Id>> = exprs.iter().map(|expr| self.scalar(expr, user)).collect();
        checked.into_iter().collect()
    }

    fn condition(&mut self, expr: &Expr) -> Option<Id> {
        match self.value(expr)? {
            Value::Condition(id) => Some(id),
            _ => self.refuse(&expr.place, "expected a condition, such as `h > 0`"),
        }
    }

    /// Applies `rule` to a scalar, or to each component.
    pub fn map(
        &mut self,
        value: Value,
        place: &Place,
        mut rule: impl FnMut(&mut Graph, Id) -> Id,
    ) -> Option<Value> {
        if let Value::Condition(_) = value {
            return self.refuse(place, CONDITION_AS_VALUE);
        }
        Some(value.with(value.ids().iter().map(|&id| rule(&mut self.graph, id)).collect()))
    }

    pub fn each_component(&mut self, operand: &Expr, op: Op) -> Option<Value> {
        let value = self.value(operand)?;
        self.map(value, &operand.place, |graph, id| graph.make(op, &[id]))
    }

    /// Runs `check` under another guard.
    pub fn guarded<T>(&mut self, guard: Id, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.guard, guard);
        let result = check(self);
        self.guard = outer;
        result
    }

    /// Runs `check` for an operand that is evaluated at other points, where the enclosing conditions say nothing.
    pub fn unguarded<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let always = self.graph.leaf(Op::True);
        self.guarded(always, check)
    }

    pub fn axis(&mut self, name: &str, place: &Place) -> Option<usize> {
        let axes = &self.model.arguments.axes;
        let found = axes.iter().position(|axis| axis == name);
        found.or_else(|| {
            self.refuse(
                place,
                format!("the model has no axis `{name}`; its axes are {}", list(axes)),
            )
        })
    }

    fn infix(&mut self, operator: &str, a: &Expr, b: &Expr, place: &Place) -> Option<Value> {
        if let "&&" | "||" = operator {
            let (a, b) = (self.condition(a), self.condition(b));
            return Some(Value::Condition(
                self.graph.make(if operator == "&&" { Op::And } else { Op::Or }, &[a?, b?]),
            ));
        }
        if let "<" | "<=" | ">" | ">=" | "==" | "!=" = operator {
            let (a, b) = (self.scalar(a, "a comparison"), self.scalar(b, "a comparison"));
            let operands = if operator.starts_with('>') { [b?, a?] } else { [a?, b?] };
            let op = match operator {
                "<" | ">" => Op::Less,
                "<=" | ">=" => Op::LessOrEqual,
                _ => Op::Equal,
            };
            let holds = self.graph.make(op, &operands);
            return Some(Value::Condition(if operator == "!=" {
                self.graph.make(Op::Not, &[holds])
            } else {
                holds
            }));
        }
        let op = match operator {
            "+" => Op::Add,
            "-" => Op::Sub,
            "/" => Op::Div,
            _ => Op::Mul,
        };
        let (a, b) = (self.value(a), self.value(b));
        match (a?, op, b?) {
            (Value::Condition(_), ..) | (.., Value::Condition(_)) => {
                self.refuse(place, CONDITION_AS_VALUE)
            }
            (a, _, b) if operator == "⊗" => self.outer([(a, place), (b, place)]),
            (a @ (Value::Vector(_) | Value::Tensor(_)), Op::Mul, b @ (Value::Vector(_) | Value::Tensor(_))) => {
                match (operator, a, b) {
                    ("·", a, b) => self.dot([(a, place), (b, place)]),
                    ("×", Value::Vector(a), Value::Vector(b)) => self.cross(&a, &b, place),
                    (_, Value::Vector(_), Value::Vector(_)) => self.refuse(
                        place,
                        "two vectors have no plain product; use `dot(a, b)`, `cross(a, b)` or `outer(a, b)`",
                    ),
                    _ => self.refuse(place, "a tensor has a plain product only with a scalar; use `dot(a, b)`"),
                }
            }
            (_, Op::Div, b @ (Value::Vector(_) | Value::Tensor(_))) => self.refuse(
                place,
                format!("cannot divide by a {}; divide by a component or by its `norm`", b.kind()),
            ),
            (a, Op::Div, Value::Scalar(b)) => {
                let quotient = self.quotient();
                self.map(a, place, |graph, a| quotient(graph, a, b))
            }
            (a, Op::Mul, Value::Scalar(b)) => self.map(a, place, |graph, a| graph.mul(a, b)),
            (Value::Scalar(a), Op::Mul, b) => self.map(b, place, |graph, b| graph.mul(a, b)),
            (a, _, b) => {
                self.alike(a, b, place, &format!("the two sides of `{operator}`"), |graph, a, b| {
                    graph.make(op, &[a, b])
                })
            }
        }
    }

    /// Combines two values of one type, component by component.
    fn alike(
        &mut self,
        a: Value,
        b: Value,
        place: &Place,
        what: &str,
        mut rule: impl FnMut(&mut Graph, Id, Id) -> Id,
    ) -> Option<Value> {
        match (&a, &b) {
            (Value::Condition(_), _) | (_, Value::Condition(_)) => {
                self.refuse(place, CONDITION_AS_VALUE)
            }
            _ if a.kind() == b.kind() => {
                let pairs = a.ids().iter().zip(b.ids());
                Some(a.with(pairs.map(|(&a, &b)| rule(&mut self.graph, a, b)).collect()))
            }
            (tensor @ Value::Tensor(_), other) | (other, tensor @ Value::Tensor(_)) => {
                let fix = match other {
                    Value::Scalar(_) => self.advice_for_a_scalar(tensor),
                    _ => TENSOR_TO_VECTOR.to_owned(),
                };
                self.refuse(place, format!("{what} are a {} and a tensor; {fix}", other.kind()))
            }
            _ => {
                let axis = &self.model.arguments.axes[self.model.dims() - 1];
                self.refuse(place, format!("{what} are a scalar and a vector; give the scalar a direction, as in `.. * e_{axis}`"))
            }
        }
    }

    fn conditional(&mut self, [condition, yes, no]: &[Expr; 3], place: &Place) -> Option<Value> {
        let condition = self.condition(condition);
        let holds = condition.unwrap_or(self.guard);
        let fails = self.graph.make(Op::Not, &[holds]);
        let [yes, no] = [(holds, yes), (fails, no)].map(|(case, branch)| {
            let guard = self.graph.make(Op::And, &[self.guard, case]);
            self.guarded(guard, |checker| checker.value(branch))
        });
        let (condition, yes, no) = (condition?, yes?, no?);
        let (yes, no) = (self.widened(yes.clone(), &no), self.widened(no, &yes));
        self.alike(yes, no, place, "the branches of this `if`", |graph, a, b| {
            graph.select(condition, a, b)
        })
    }
}

//! Names, arithmetic and conditions, typed scalar or vector.

use std::fmt::Display;

use super::UserFunction;
use crate::graph::{Array, Graph, Id, Op};
use crate::mistakes::{Mistakes, Place, list, nearest};
use crate::model::{CONSTANTS, Kind, Model};
use crate::syntax::{Expr, Form};

pub const CONDITION_AS_VALUE: &str = "a condition has no value; write `if a < b { 1 } else { 0 }`";

#[derive(Clone)]
pub enum Value {
    Scalar(Id),
    Vector(Vec<Id>),
    Condition(Id),
}

/// Methods return `None` once they have reported a mistake, and so do their callers, silently.
pub struct Checker<'a> {
    pub model: &'a Model,
    pub graph: Graph,
    /// The conditions of the enclosing `if`s.
    pub guard: Id,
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
            Form::Component(vector, axis) => {
                let (vector, axis) =
                    (self.vector(vector, &format!("`.{axis}`")), self.axis(axis, place));
                Value::Scalar(vector?[axis?])
            }
            Form::Index(base, indices) => self.index(base, indices, place)?,
            Form::Vector(items) => self.literal(items, place)?,
            Form::Call(name, path, arguments) => self.call(name, Some(path), arguments, place)?,
            Form::Builtin(name, arguments) => self.call(name, None, arguments, place)?,
            Form::If(parts) => self.conditional(parts, place)?,
        };
        let ids = match &value {
            Value::Scalar(id) | Value::Condition(id) => std::slice::from_ref(id),
            Value::Vector(ids) => ids,
        };
        self.origins.extend(ids.iter().map(|&id| (id, place.clone())));
        Some(value)
    }

    /// A scalar, for use by `user`.
    pub fn scalar(&mut self, expr: &Expr, user: &str) -> Option<Id> {
        match self.value(expr)? {
            Value::Scalar(id) => Some(id),
            Value::Vector(_) => {
                let axis = &self.model.arguments.axes[0];
                self.refuse(&expr.place, format!("{user} needs a scalar, but this is a vector; take a component with `.{axis}`, or use `dot`"))
            }
            Value::Condition(_) => self.refuse(&expr.place, CONDITION_AS_VALUE),
        }
    }

    /// A vector, for use by `user`.
    pub fn vector(&mut self, expr: &Expr, user: &str) -> Option<Vec<Id>> {
        match self.value(expr)? {
            Value::Vector(ids) => Some(ids),
            Value::Scalar(_) => self.refuse(&expr.place, format!("{user} needs a vector, but this is a scalar; make one with `grad(..)` or `[a, b]`")),
            Value::Condition(_) => self.refuse(&expr.place, CONDITION_AS_VALUE),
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

    /// Applies `rule` to a scalar, or to each component of a vector.
    pub fn map(
        &mut self,
        value: Value,
        place: &Place,
        mut rule: impl FnMut(&mut Graph, Id) -> Id,
    ) -> Option<Value> {
        match value {
            Value::Scalar(id) => Some(Value::Scalar(rule(&mut self.graph, id))),
            Value::Vector(ids) => {
                Some(Value::Vector(ids.into_iter().map(|id| rule(&mut self.graph, id)).collect()))
            }
            Value::Condition(_) => self.refuse(place, CONDITION_AS_VALUE),
        }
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

    fn name(&mut self, name: &str, place: &Place) -> Option<Value> {
        let (model, axes) = (self.model, &self.model.arguments.axes);
        if let Some(field) = model.find(name) {
            let loads: Vec<Id> =
                model.components(field).map(|c| self.graph.load(Array::Field(c))).collect();
            return match model.fields[field].kind {
                Kind::Scalar | Kind::Aux => Some(Value::Scalar(loads[0])),
                Kind::Vector => Some(Value::Vector(loads)),
                Kind::Parameter(_) => {
                    let nth = model.parameters().position(|parameter| parameter.name == name)?;
                    Some(Value::Scalar(self.graph.leaf(Op::Parameter(nth))))
                }
                Kind::Tracers(_) => self.refuse(place, format!("`{name}` holds passive tracers, which no term can use; declare an active one as its own `Scalar`")),
                Kind::Faulty => None,
            };
        }
        if let Some(axis) = axes.iter().position(|axis| axis == name) {
            return Some(Value::Scalar(self.graph.load(Array::Coordinate(axis))));
        }
        match name {
            "t" => Some(Value::Scalar(self.graph.leaf(Op::Time))),
            "pi" | "π" => Some(Value::Scalar(self.graph.number(std::f64::consts::PI))),
            _ if name.starts_with("e_") => {
                let axis = self.axis(&name[2..], place)?;
                Some(Value::Vector(
                    (0..axes.len()).map(|d| self.graph.number(f64::from(d == axis))).collect(),
                ))
            }
            _ => self.refuse(place, format!("unknown name `{name}`; {}", self.hint(name))),
        }
    }

    fn hint(&self, name: &str) -> String {
        let model = self.model;
        let mut components = (0..model.fields.len()).flat_map(|field| model.components(field));
        if let Some(component) = components.find(|&component| model.name_of(component) == name) {
            let (vector, axis) =
                (&model.fields[component.field].name, &model.arguments.axes[component.axis]);
            return format!("did you mean `{vector}.{axis}`?");
        }
        let mut known: Vec<&str> = model.fields.iter().map(|field| field.name.as_str()).collect();
        known.extend(model.arguments.axes.iter().map(String::as_str));
        match nearest(name, &[&known[..], &CONSTANTS].concat()) {
            Some(best) => format!("did you mean `{best}`?"),
            None => format!(
                "the model has {}; declare a new parameter as `{name}: {}`",
                list(&known),
                model.arguments.real
            ),
        }
    }

    fn literal(&mut self, items: &[Expr], place: &Place) -> Option<Value> {
        let (components, dims) = (self.scalars(items, "a component")?, self.model.dims());
        if components.len() != dims {
            return self.refuse(
                place,
                format!("a vector has one component per axis: {dims} here, not {}", items.len()),
            );
        }
        Some(Value::Vector(components))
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
            (Value::Vector(a), Op::Mul, Value::Vector(b)) => match operator {
                "·" => Some(self.dot(&a, &b)),
                "×" => self.cross(&a, &b, place),
                _ => self.refuse(
                    place,
                    "two vectors have no plain product; use `dot(a, b)` or `cross(a, b)`",
                ),
            },
            (_, Op::Div, Value::Vector(_)) => self.refuse(
                place,
                "cannot divide by a vector; divide by a component or by `sqrt(dot(v, v))`",
            ),
            (a, Op::Mul | Op::Div, Value::Scalar(b)) => {
                self.map(a, place, |graph, a| graph.make(op, &[a, b]))
            }
            (Value::Scalar(a), Op::Mul, b) => self.map(b, place, |graph, b| graph.mul(a, b)),
            (a, _, b) => {
                self.alike(a, b, place, &format!("the two sides of `{operator}`"), |graph, a, b| {
                    graph.make(op, &[a, b])
                })
            }
        }
    }

    /// Combines two scalars, or two vectors component by component.
    fn alike(
        &mut self,
        a: Value,
        b: Value,
        place: &Place,
        what: &str,
        mut rule: impl FnMut(&mut Graph, Id, Id) -> Id,
    ) -> Option<Value> {
        match (a, b) {
            (Value::Scalar(a), Value::Scalar(b)) => {
                Some(Value::Scalar(rule(&mut self.graph, a, b)))
            }
            (Value::Vector(a), Value::Vector(b)) => Some(Value::Vector(
                a.into_iter().zip(b).map(|(a, b)| rule(&mut self.graph, a, b)).collect(),
            )),
            (Value::Condition(_), _) | (_, Value::Condition(_)) => {
                self.refuse(place, CONDITION_AS_VALUE)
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
        // A plain 0 serves as the zero vector.
        let dims = self.model.dims();
        let widened = |value, other: &Value| match (value, other) {
            (Value::Scalar(zero), Value::Vector(_)) if self.graph.is_zero(zero) => {
                Value::Vector(vec![zero; dims])
            }
            (value, _) => value,
        };
        let (condition, yes, no) = (condition?, yes?, no?);
        let (yes, no) = (widened(yes.clone(), &no), widened(no, &yes));
        self.alike(yes, no, place, "the branches of this `if`", |graph, a, b| {
            graph.select(condition, a, b)
        })
    }
}

//! The built-in operators and functions, and calls of the user's own.

use proc_macro2::{Ident, TokenStream};

use super::typing::{Checker, Value};
use super::with_model_for_self;
use crate::graph::{ELEMENTARY, Graph, Id, Op};
use crate::mistakes::{Place, nearest, suggest};
use crate::syntax::{Expr, Form};

const OPERATORS: [&str; 4] = ["grad", "div", "laplace", "curl"];
const UNARY: [&str; 2] = ["sqrt", "abs"];
const BINARY: [&str; 6] = ["dot", "cross", "min", "max", "powi", "powf"];
const BUILT_IN: [&[&str]; 4] = [&OPERATORS, &UNARY, &ELEMENTARY, &BINARY];

/// A function that the macro leaves to the compiler to find.
pub struct UserFunction {
    pub path: TokenStream,
    /// The built-in that its name resembles, for the compiler to suggest if there is no such function.
    pub lookalike: Option<Ident>,
}

impl Checker<'_> {
    /// `path` is absent if the call can only be of a built-in.
    pub fn call(
        &mut self,
        name: &str,
        path: Option<&TokenStream>,
        arguments: &[Expr],
        place: &Place,
    ) -> Option<Value> {
        if path.is_some() && self.model.find(name).is_some() {
            return self.refuse(place, format!("`{name}` is a field of the model, not a function; for a product, write `{name} * (..)`"));
        }
        // Any longer name is more likely the user's function than a derivative along a missing axis.
        let is_axis = |axis: &&str| {
            path.is_none()
                || axis.chars().count() == 1
                || self.model.arguments.axes.iter().any(|a| a == axis)
        };
        let axis = name.strip_prefix("d_").filter(is_axis);
        let arity = match path {
            _ if BINARY.contains(&name) => 2,
            _ if axis.is_some() || BUILT_IN.concat().contains(&name) => 1,
            Some(path) => return self.user_call(name, path, arguments, place),
            None => {
                return self.refuse(
                    place,
                    format!("unknown function `{name}`; {}", suggest(name, &BUILT_IN.concat())),
                );
            }
        };
        if arguments.len() != arity {
            let wanted = ["one argument", "two arguments"][arity - 1];
            return self.refuse(place, format!("`{name}` takes {wanted}, not {}", arguments.len()));
        }
        if axis.is_some() || OPERATORS.contains(&name) {
            // The operand is evaluated at other points, where the enclosing conditions say nothing.
            let always = self.graph.leaf(Op::True);
            return self
                .guarded(always, |checker| checker.operator(name, axis, &arguments[0], place));
        }
        self.pointwise(name, arguments, place)
    }

    fn operator(
        &mut self,
        name: &str,
        axis: Option<&str>,
        operand: &Expr,
        place: &Place,
    ) -> Option<Value> {
        let (dims, user) = (self.model.dims(), format!("`{name}`"));
        let gradient = |graph: &mut Graph, s| {
            (0..dims).map(|d| graph.make(Op::Derivative(d), &[s])).collect::<Vec<Id>>()
        };
        if let Some(axis) = axis {
            let axis = self.axis(axis, place)?;
            return self.each_component(operand, Op::Derivative(axis));
        }
        match name {
            "grad" => {
                self.scalar(operand, &user).map(|s| Value::Vector(gradient(&mut self.graph, s)))
            }
            "div" => self
                .vector(operand, &user)
                .map(|v| Value::Scalar(self.graph.make(Op::Divergence, &v))),
            "laplace" => {
                let value = self.value(operand)?;
                self.map(value, &operand.place, |graph, s| {
                    let flux = gradient(graph, s);
                    graph.make(Op::Divergence, &flux)
                })
            }
            _ => {
                let v = self.vector(operand, &user)?;
                self.antisymmetric(&user, place, |graph, d, e| {
                    graph.make(Op::Derivative(d), &[v[e]])
                })
            }
        }
    }

    fn pointwise(&mut self, name: &str, arguments: &[Expr], place: &Place) -> Option<Value> {
        let user = format!("`{name}`");
        let op = match name {
            "dot" | "cross" => {
                let (a, b) = (self.vector(&arguments[0], &user), self.vector(&arguments[1], &user));
                return if name == "dot" {
                    Some(self.dot(&a?, &b?))
                } else {
                    self.cross(&a?, &b?, place)
                };
            }
            "powi" => return self.power(&arguments[0], &arguments[1]),
            "sqrt" => Op::Sqrt,
            "abs" => Op::Abs,
            "min" => Op::Min,
            "max" => Op::Max,
            "powf" => Op::Powf,
            _ => Op::Elementary(ELEMENTARY.into_iter().find(|function| *function == name)?),
        };
        let operands = self.scalars(arguments, &user)?;
        Some(Value::Scalar(self.graph.make(op, &operands)))
    }

    pub fn dot(&mut self, a: &[Id], b: &[Id]) -> Value {
        let products: Vec<Id> = a.iter().zip(b).map(|(&a, &b)| self.graph.mul(a, b)).collect();
        Value::Scalar(self.graph.sum(products))
    }

    pub fn cross(&mut self, a: &[Id], b: &[Id], place: &Place) -> Option<Value> {
        self.antisymmetric("`cross`", place, |graph, d, e| graph.mul(a[d], b[e]))
    }

    /// `term(d, e) − term(e, d)` over the pairs of axes: a scalar in 2D and a vector in 3D.
    fn antisymmetric(
        &mut self,
        user: &str,
        place: &Place,
        term: impl Fn(&mut Graph, usize, usize) -> Id,
    ) -> Option<Value> {
        let dims = self.model.dims();
        let mut pair = |(d, e)| {
            let (forward, backward) = (term(&mut self.graph, d, e), term(&mut self.graph, e, d));
            self.graph.sub(forward, backward)
        };
        match dims {
            2 => Some(Value::Scalar(pair((0, 1)))),
            3 => Some(Value::Vector([(1, 2), (2, 0), (0, 1)].map(pair).to_vec())),
            _ => {
                self.refuse(place, format!("{user} needs two or three axes, and the model has one"))
            }
        }
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) -> Option<Value> {
        let mut square = self.scalar(base, "a power")?;
        let (negative, magnitude) = match &exponent.form {
            Form::Prefix("-", magnitude) => (true, &magnitude.form),
            magnitude => (false, magnitude),
        };
        let mut remaining =
            match *magnitude {
                Form::Number(n) if n.fract() == 0.0 && n <= f64::from(i32::MAX) => n as u32,
                _ => return self.refuse(
                    &exponent.place,
                    "`powi` takes a whole number, written out; use `powf` for any other exponent",
                ),
            };
        let one = self.graph.number(1.0);
        let mut product = one;
        while remaining > 0 {
            if remaining % 2 == 1 {
                product = self.graph.mul(product, square);
            }
            (square, remaining) = (self.graph.mul(square, square), remaining / 2);
        }
        Some(Value::Scalar(if negative { self.graph.div(one, product) } else { product }))
    }

    fn user_call(
        &mut self,
        name: &str,
        path: &TokenStream,
        arguments: &[Expr],
        place: &Place,
    ) -> Option<Value> {
        let lookalike = nearest(name, &BUILT_IN.concat());
        let user = match &lookalike {
            Some(builtin) => format!(
                "`{name}` is not built in (did you mean `{builtin}`?), and a function of your own"
            ),
            None => format!("`{name}` is not built in, and a function of your own"),
        };
        let operands = [vec![self.guard], self.scalars(arguments, &user)?].concat();
        let lookalike = lookalike.map(|builtin| Ident::new(&builtin, place.span));
        self.functions
            .push(UserFunction { path: with_model_for_self(path, self.model), lookalike });
        Some(Value::Scalar(self.graph.make(Op::Call(self.functions.len() - 1), &operands)))
    }
}

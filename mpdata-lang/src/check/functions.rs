//! The built-in operators and functions, and calls of the user's own.

use mpdata_ir::{Elementary, Named, Standard};

use super::foreign::{Doubt, UserFunction, advice};
use super::tensors::{Placed, derivatives};
use super::typing::{Checker, Value};
use crate::graph::{Callee, Id, Op};
use crate::mistakes::{Place, nearest, suggest};
use crate::syntax::{Expr, Path};

const OPERATORS: [&str; 4] = ["grad", "div", "laplace", "curl"];
const UNARY: [&str; 2] = ["sqrt", "abs"];
const BINARY: [&str; 6] = ["dot", "cross", "min", "max", "powi", "powf"];
/// Of reals, these are the user's own functions, as they were before the language had them.
const OF_VECTORS: [&str; 9] =
    ["at", "delta", "integral", "mean", "outer", "norm", "strain", "trace", "transpose"];

const VECTOR_LAPLACIAN: &str = "on the sphere, `laplace` takes only scalars, since the directions of a vector \
    turn from point to point; for a horizontal vector, write `grad(div(v)) + [-grad(c)[1], grad(c)[0]]`, \
    where `c` is its `curl`";

/// The functions that are built in whatever their arguments are.
fn built_in() -> Vec<&'static str> {
    let elementary = Elementary::ALL.iter().map(|it| it.name()).filter(|it| !BINARY.contains(it));
    OPERATORS.into_iter().chain(UNARY).chain(elementary).chain(BINARY).collect()
}

fn all_names() -> Vec<&'static str> {
    let standard = Standard::ALL.iter().map(|it| it.name());
    built_in().into_iter().chain(OF_VECTORS).chain(standard).collect()
}

impl Checker<'_> {
    /// `path` is absent if the call can only be of a built-in.
    pub fn call(
        &mut self,
        name: &str,
        path: Option<&Path>,
        arguments: &[Expr],
        place: &Place,
    ) -> Option<Value> {
        if path.is_some() && self.model.find(name).is_some() {
            return self.refuse(place, format!("`{name}` is a field of the model, not a function; for a product, write `{name} * (..)`"));
        }
        if self.is_nonlocal(name, arguments) {
            return self.unguarded(|checker| checker.nonlocal(name, arguments, place));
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
            _ if axis.is_some() || built_in().contains(&name) => 1,
            _ if OF_VECTORS.contains(&name) => {
                return self.of_vectors(name, path, arguments, place);
            }
            _ => {
                let values = self.values(arguments)?;
                return self.of_reals(name, path, values, place);
            }
        };
        self.check_arity(name, arity, arguments.len(), place)?;
        if axis.is_some() || OPERATORS.contains(&name) {
            return self.unguarded(|checker| checker.operator(name, axis, &arguments[0], place));
        }
        self.pointwise(name, arguments, place)
    }

    fn check_arity(&mut self, name: &str, arity: usize, given: usize, place: &Place) -> Option<()> {
        if given == arity {
            return Some(());
        }
        let wanted = ["one argument", "two arguments"][arity - 1];
        self.refuse(place, format!("`{name}` takes {wanted}, not {given}"))
    }

    /// The value and the place of each of `exprs`, with the mistakes of all reported.
    pub fn values<'e>(&mut self, exprs: &'e [Expr]) -> Option<Vec<Placed<'e>>> {
        let checked: Vec<_> =
            exprs.iter().map(|expr| Some((self.value(expr)?, &expr.place))).collect();
        checked.into_iter().collect()
    }

    /// One of the functions that are built in unless all their arguments are reals.
    fn of_vectors(
        &mut self,
        name: &str,
        path: Option<&Path>,
        arguments: &[Expr],
        place: &Place,
    ) -> Option<Value> {
        let mut values = self.values(arguments)?;
        if path.is_some() && values.iter().all(|(value, _)| matches!(value, Value::Scalar(_))) {
            return self.of_reals(name, path, values, place);
        }
        if let Some(usage) = self.usage_of_nonlocal(name) {
            return self.refuse(place, usage);
        }
        self.check_arity(name, 1 + usize::from(name == "outer"), values.len(), place)?;
        if name == "strain" && self.graph[self.guard].op != Op::True {
            values = self.unguarded(|checker| checker.values(arguments))?;
        }
        let last = values.pop()?;
        match name {
            "outer" => self.outer([values.pop()?, last]),
            "norm" => self.norm(last),
            "strain" => self.strain(last),
            "trace" => self.trace(last),
            _ => self.transpose(last),
        }
    }

    fn operator(
        &mut self,
        name: &str,
        axis: Option<&str>,
        operand: &Expr,
        place: &Place,
    ) -> Option<Value> {
        let (dims, user) = (self.model.dims(), format!("`{name}`"));
        if let Some(axis) = axis {
            let axis = self.axis(axis, place)?;
            return self.each_component(operand, Op::Derivative(axis));
        }
        match name {
            "grad" => self.value(operand).and_then(|value| self.gradient((value, &operand.place))),
            "div" => self.value(operand).and_then(|value| self.divergence((value, &operand.place))),
            "laplace" => {
                let value = self.value(operand)?;
                if self.model.arguments.is_sphere() && matches!(value, Value::Vector(_)) {
                    return self.refuse(place, VECTOR_LAPLACIAN);
                }
                self.map(value, &operand.place, |graph, s| {
                    let flux = derivatives(graph, dims, &[s]);
                    graph.make(Op::Divergence, &flux)
                })
            }
            _ => {
                let v = self.vector(operand, &user)?;
                self.antisymmetric(&user, place, |graph, d, e| graph.circulation(d, e, v[e]))
            }
        }
    }

    fn pointwise(&mut self, name: &str, arguments: &[Expr], place: &Place) -> Option<Value> {
        let user = format!("`{name}`");
        let op = match name {
            "dot" => {
                return self.values(arguments).and_then(|both| self.dot(both.try_into().ok()?));
            }
            "cross" => {
                let (a, b) = (self.vector(&arguments[0], &user), self.vector(&arguments[1], &user));
                return self.cross(&a?, &b?, place);
            }
            "powi" => return self.power(&arguments[0], &arguments[1]),
            "sqrt" => Op::Sqrt,
            "abs" => Op::Abs,
            "min" => Op::Min,
            "max" => Op::Max,
            _ => Op::Elementary(Elementary::named(name)?),
        };
        let operands = self.scalars(arguments, &user)?;
        Some(Value::Scalar(self.graph.make(op, &operands)))
    }

    fn power(&mut self, base: &Expr, exponent: &Expr) -> Option<Value> {
        let mut square = self.scalar(base, "a power")?;
        let Some(power) = exponent.whole_number() else {
            return self.refuse(
                &exponent.place,
                "`powi` takes a whole number, written out; use `powf` for any other exponent",
            );
        };
        let (one, mut remaining) = (self.graph.number(1.0), power.unsigned_abs());
        let mut product = one;
        while remaining > 0 {
            if remaining % 2 == 1 {
                product = self.graph.mul(product, square);
            }
            (square, remaining) = (self.graph.mul(square, square), remaining / 2);
        }
        Some(Value::Scalar(if power < 0 {
            self.quotient()(&mut self.graph, one, product)
        } else {
            product
        }))
    }

    /// A function of the user's, or a standard one that the user's would hide.
    fn of_reals(
        &mut self,
        name: &str,
        path: Option<&Path>,
        arguments: Vec<Placed>,
        place: &Place,
    ) -> Option<Value> {
        let standard = Standard::named(name);
        let lookalike = nearest(name, &all_names()).filter(|builtin| builtin != name);
        let user = match &lookalike {
            _ if standard.is_some() => format!("`{name}`"),
            Some(builtin) => format!(
                "`{name}` is not built in (did you mean `{builtin}`?), and a function of your own"
            ),
            None => format!("`{name}` is not built in, and a function of your own"),
        };
        let callee = match standard {
            Some(standard) if standard.arity() == arguments.len() => Callee::Standard(standard),
            _ if self.is_term || arguments.is_empty() => Callee::Impure,
            _ => Callee::Pure,
        };
        let function = match (path, standard) {
            (Some(path), Some(_)) => {
                UserFunction::OwnOrStandard { path: path.clone(), if_own: None }
            }
            (Some(path), None) => match advice(name, self.model.arguments.real) {
                Some(advice) => {
                    let mistake = place.error(format!("unknown function `{name}`; {advice}"));
                    let if_missing = Doubt { mistake, arity: arguments.len() };
                    UserFunction::OwnOrMissing { path: path.clone(), if_missing }
                }
                None => UserFunction::Own {
                    path: path.clone(),
                    lookalike: lookalike.map(|builtin| (builtin, place.mark)),
                },
            },
            (None, Some(standard)) => {
                self.check_arity(name, standard.arity(), arguments.len(), place)?;
                UserFunction::Standard(standard)
            }
            (None, None) => {
                let hint = advice(name, self.model.arguments.real)
                    .unwrap_or_else(|| suggest(name, &all_names()));
                return self.refuse(place, format!("unknown function `{name}`; {hint}"));
            }
        };
        let reals: Vec<Option<Id>> = arguments
            .into_iter()
            .map(|(value, place)| self.as_scalar(value, place, &user))
            .collect();
        let operands: Vec<Id> =
            [Some(self.guard)].into_iter().chain(reals).collect::<Option<_>>()?;
        self.functions.push(function);
        Some(Value::Scalar(self.graph.make(Op::Call(self.functions.len() - 1, callee), &operands)))
    }
}

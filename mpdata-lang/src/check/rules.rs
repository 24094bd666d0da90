//! The expressions of a field's attributes and of the flow, each against the type that it must have.

use mpdata_ir::{Scheme, Side};

use super::edges::{Edge, Surface};
use super::typing::{CONDITION_AS_VALUE, Checker, TENSOR_TO_VECTOR, Value};
use crate::graph::Id;
use crate::mistakes::Place;
use crate::model::{self, Component, FlowArgument};
use crate::source::Kind;
use crate::syntax::{Expr, Form};

/// One `#[rhs(..)]`, or one end of a `flux`.
pub struct Term {
    pub scheme: Scheme,
    /// What it adds to each component of its field, or for a flux, what enters.
    pub rates: Vec<(Component, Id)>,
    /// Whether it is the `flux` of an edge or of the solids.
    pub is_flux: bool,
    /// The edge of a flux. One from the solids has none, and its rates are those of any term.
    pub side: Option<Side>,
    pub place: Place,
    /// What messages at run time call it.
    pub name: String,
    /// The nodes that its names, operators and calls became, inner ones first.
    pub origins: Vec<(Id, Place)>,
    /// Whether the compiler has added it, on the sphere.
    pub is_curvature: bool,
}

/// One `#[solve(..)]`.
pub struct Equation {
    pub component: Component,
    /// Its left side less its right.
    pub residual: Id,
    pub place: Place,
}

/// A `velocity` or a `stream_function`.
#[derive(Clone)]
pub enum GivenFlow {
    Velocity(Vec<Id>),
    StreamFunction(Id),
}

/// All that the fields' attributes say, in the order in which they were written.
#[derive(Default)]
pub struct Rules {
    pub terms: Vec<Term>,
    pub edges: Vec<Edge>,
    pub surfaces: Vec<Surface>,
    /// The sum of each declaration's drifts.
    pub drifts: Vec<(usize, Vec<Id>)>,
    /// Each declaration that has a flow of its own, with that.
    pub flows: Vec<(usize, GivenFlow)>,
    pub adjustments: Vec<(Component, Id)>,
    pub equations: Vec<Equation>,
}

impl Rules {
    pub fn drift_of(&self, field: usize) -> Option<&[Id]> {
        self.drifts.iter().find(|(other, _)| *other == field).map(|(_, drift)| &drift[..])
    }

    pub fn flow_of(&self, field: usize) -> Option<&GivenFlow> {
        self.flows.iter().find(|(other, _)| *other == field).map(|(_, flow)| flow)
    }
}

impl Checker<'_> {
    pub fn attributes(&mut self, index: usize, rules: &mut Rules) {
        let field = &self.model.fields[index];
        for term in &field.terms {
            rules.terms.extend(self.term(index, (&term.expr, &term.text), term.scheme, false));
        }
        field.edges.iter().for_each(|edge| self.edge(index, edge, rules));
        let drifts: Vec<Vec<Id>> =
            field.drifts.iter().filter_map(|expr| self.velocity(expr, "a `drift`")).collect();
        if !drifts.is_empty() {
            let sum = |axis: usize| self.graph.sum(drifts.iter().map(|drift| drift[axis]));
            rules.drifts.push((index, (0..drifts[0].len()).map(sum).collect()));
        }
        let adjusted =
            field.adjustment.as_ref().and_then(|expr| self.like_field(index, expr, "adjustment"));
        rules.adjustments.extend(adjusted.into_iter().flatten());
        rules.flows.extend(self.own_flow(index).map(|flow| (index, flow)));
        rules.equations.extend(self.equation(index));
    }

    fn equation(&mut self, field: usize) -> Option<Equation> {
        let Expr { form: Form::Infix(_, left, right), place, .. } =
            self.model.fields[field].equation.as_ref()?
        else {
            return None;
        };
        let [left, right] = [left, right].map(|side| self.scalar(side, "each side of an equation"));
        let (component, residual) = (Component { field, axis: 0 }, self.graph.sub(left?, right?));
        Some(Equation { component, residual, place: place.clone() })
    }

    pub(super) fn term(
        &mut self,
        field: usize,
        (expr, text): (&Expr, &str),
        scheme: Scheme,
        is_flux: bool,
    ) -> Option<Term> {
        (self.is_term, self.origins) = (true, Vec::new());
        let what = if is_flux { "flux" } else { "term" };
        let rates = self.like_field(field, expr, what);
        let name = format!("the {what} `{text}` of `{}`", self.model.fields[field].name);
        self.is_term = false;
        let (place, origins) = (expr.place.clone(), std::mem::take(&mut self.origins));
        Some(Term {
            scheme,
            rates: rates?,
            is_flux,
            side: None,
            place,
            name,
            origins,
            is_curvature: false,
        })
    }

    /// An expression of the type of `field`, by component.
    pub(super) fn like_field(
        &mut self,
        field: usize,
        expr: &Expr,
        what: &str,
    ) -> Option<Vec<(Component, Id)>> {
        let (model, value) = (self.model, self.value(expr)?);
        let (name, axes) = (&model.fields[field].name, &model.arguments.axes);
        let (first, last) = (&axes[0], &axes[axes.len() - 1]);
        let is_vector = matches!(model.fields[field].kind, Kind::Vector);
        let fix = match (is_vector, &value) {
            (_, Value::Condition(_)) => return self.refuse(&expr.place, CONDITION_AS_VALUE),
            (false, Value::Scalar(_)) | (true, Value::Vector(_)) => {
                return Some(model.components(field).zip(value.ids().iter().copied()).collect());
            }
            (true, &Value::Scalar(zero)) if self.graph.is_zero(zero) => {
                return Some(model.components(field).map(|component| (component, zero)).collect());
            }
            (true, Value::Scalar(_)) => format!("give it a direction, as in `.. * e_{last}`"),
            (true, Value::Tensor(_)) => TENSOR_TO_VECTOR.to_owned(),
            (false, Value::Vector(_)) => {
                format!("take a component with `.{first}`, or use `div` or `dot`")
            }
            (false, Value::Tensor(_)) => self.advice_for_a_scalar(&value),
        };
        let (wanted, found) = (if is_vector { "vector" } else { "scalar" }, value.kind());
        self.refuse(
            &expr.place,
            format!("`{name}` is a {wanted}, but this {what} is a {found}; {fix}"),
        )
    }

    /// A vector. With one axis, a scalar will do.
    fn velocity(&mut self, expr: &Expr, user: &str) -> Option<Vec<Id>> {
        match self.value(expr)? {
            Value::Scalar(id) if self.model.dims() == 1 || self.graph.is_zero(id) => {
                Some(vec![id; self.model.dims()])
            }
            Value::Scalar(_) => {
                let fix = format!(
                    "give it a direction, as in `.. * e_{}`",
                    self.model.arguments.axes[self.model.dims() - 1]
                );
                self.refuse(
                    &expr.place,
                    format!("{user} needs a vector, but this is a scalar; {fix}"),
                )
            }
            value => self.as_vector(value, &expr.place, user),
        }
    }

    /// The model's flow, if it is an expression.
    pub fn flow(&mut self) -> Option<GivenFlow> {
        let flow = self.model.arguments.flow.as_ref()?;
        if self.model.arguments.vip.is_some() {
            return self.refuse(&flow.place, format!("{} and `vip` both give the flow; keep one, and add a velocity to one field with `#[drift]`", flow.name()));
        }
        self.given_flow(flow)
    }

    fn own_flow(&mut self, field: usize) -> Option<GivenFlow> {
        let model::Field { name, flow, .. } = &self.model.fields[field];
        let (flow, mut vip) =
            (flow.as_ref()?, self.model.arguments.vip.iter().flatten().flat_map(Expr::names));
        if vip.any(|(used, _)| used == name) {
            return self.refuse(&flow.place, format!(
                "`{name}` is part of the `vip`, which must carry itself; remove its `#[flow]`, or give the model a `velocity` in place of the `vip`"
            ));
        }
        self.given_flow(flow)
    }

    fn given_flow(&mut self, flow: &FlowArgument) -> Option<GivenFlow> {
        let (expr, name) = (flow.expr.as_ref(), flow.name());
        match (flow.is_stream_function, self.model.dims()) {
            (false, _) => self.velocity(expr?, name).map(GivenFlow::Velocity),
            (true, 2) => self.scalar(expr?, name).map(GivenFlow::StreamFunction),
            (true, dims) => self.refuse(&flow.place, format!("a stream function needs two axes, and the model has {dims}; give a `velocity` instead")),
        }
    }
}

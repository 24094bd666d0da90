//! Resolves names and types, and turns each term into one scalar expression per component.

mod functions;
mod index;
mod typing;
mod vip;

use proc_macro2::TokenStream;

use crate::graph::{Graph, Id, Op};
use crate::mistakes::{Mistakes, Place};
use crate::model::{Component, Kind, Model, Scheme};
pub use functions::UserFunction;
use typing::{Checker, Value};
pub use vip::Vip;

/// One `#[rhs(..)]`, typed.
pub struct Term {
    pub scheme: Scheme,
    /// What it adds to each component of its field.
    pub rates: Vec<(Component, Id)>,
    /// The nodes that its names, operators and calls became, inner ones first.
    pub origins: Vec<(Id, Place)>,
}

pub struct Equations {
    pub graph: Graph,
    pub terms: Vec<Term>,
    pub functions: Vec<UserFunction>,
    pub vip: Option<Vip>,
}

pub fn equations(model: &Model, mistakes: &mut Mistakes) -> Equations {
    let vip = vip::check(model, mistakes);
    let mut graph = Graph::default();
    let guard = graph.leaf(Op::True);
    let mut checker =
        Checker { model, graph, guard, functions: Vec::new(), origins: Vec::new(), mistakes };
    let mut terms = Vec::new();
    // More than three axes have been reported, and no stencil has room for them.
    for (index, field) in model.fields.iter().enumerate().filter(|_| model.dims() <= 3) {
        for term in &field.terms {
            let (name, value) = (&field.name, checker.value(&term.expr));
            let rates = match (&field.kind, value) {
                (_, None) => None,
                (Kind::Scalar, Some(Value::Scalar(rate))) => Some(vec![rate]),
                (Kind::Vector, Some(Value::Vector(rates))) => Some(rates),
                (Kind::Scalar, Some(Value::Vector(_))) => {
                    let axis = &model.arguments.axes[0];
                    let fix = format!("take a component with `.{axis}`, or use `div` or `dot`");
                    checker.refuse(
                        &term.expr.place,
                        format!("`{name}` is a scalar, but this term is a vector; {fix}"),
                    )
                }
                (_, Some(Value::Scalar(_))) => {
                    let axis = &model.arguments.axes[model.dims() - 1];
                    let fix = format!("give it a direction, as in `.. * e_{axis}`");
                    checker.refuse(
                        &term.expr.place,
                        format!("`{name}` is a vector, but this term is a scalar; {fix}"),
                    )
                }
                _ => checker.refuse(&term.expr.place, typing::CONDITION_AS_VALUE),
            };
            let origins = std::mem::take(&mut checker.origins);
            let rates = rates.map(|rates| model.components(index).zip(rates).collect());
            terms.extend(rates.map(|rates| Term { scheme: term.scheme, rates, origins }));
        }
    }
    Equations { graph: checker.graph, terms, functions: checker.functions, vip }
}

/// `Self` means the model in a term, but the generated code that calls the function is elsewhere.
fn with_model_for_self(path: &TokenStream, model: &Model) -> TokenStream {
    let name = proc_macro2::TokenTree::from(model.item.ident.clone());
    path.clone()
        .into_iter()
        .map(|token| if token.to_string() == "Self" { name.clone() } else { token })
        .collect()
}

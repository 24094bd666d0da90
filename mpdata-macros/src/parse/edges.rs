//! `#[edge(z_min, value = ..)]`

use proc_macro2::TokenTree;
use syn::Attribute;
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use super::attributes::{parts, scheme, setting};
use super::{Scope, choice};
use crate::mistakes::{list, suggest};
use crate::model::{Condition, Edge, Side};
use crate::syntax;

/// Reads an edge of a field that has the `earlier` ones.
pub fn parse(attribute: &Attribute, earlier: &[Edge], scope: &Scope) -> syn::Result<Edge> {
    let (parts, axes) = (parts(attribute), &scope.arguments.axes);
    let usage = || {
        let example = format!("#[edge({}_min, value = 0)]", axes[axes.len() - 1]);
        let message =
            format!("name the edge, then give its `value`, `flux` or `inflow`, as in `{example}`");
        syn::Error::new(attribute.path().span(), message)
    };
    let [name, given, rest @ ..] = &parts[..] else { return Err(usage()) };
    let ([TokenTree::Ident(name)], Some((key, expr @ [_, ..]))) = (&name[..], setting(given))
    else {
        return Err(usage());
    };
    let sides = sides(name, axes)?;
    let kinds = ["value", "inflow", "flux"];
    let kind = choice("kind of edge", std::slice::from_ref(key), &kinds, key.span())?;
    let problem = "only a `flux` can be followed by anything, and only by `scheme = ..`; give each \
                   further condition its own `#[edge(..)]`, and write a vector as `[a, b]`";
    let condition = match (kinds[kind], rest) {
        ("flux", _) => Condition::Flux(scheme(rest, problem, scope)?),
        ("value", []) => Condition::Value,
        (_, []) => Condition::Inflow,
        (_, [further, ..]) => return Err(syn::Error::new(further[0].span(), problem)),
    };
    let (text, expr) = (syntax::text(expr), syntax::parse(expr, &scope.vocabulary)?);
    let edge = Edge { sides, condition, expr, text };
    match earlier.iter().find_map(|other| clash(other, &edge)) {
        Some(problem) => Err(syn::Error::new(name.span(), problem)),
        None => Ok(edge),
    }
}

fn sides(name: &syn::Ident, axes: &[String]) -> syn::Result<Vec<Side>> {
    let mut known: Vec<(String, Vec<Side>)> = Vec::new();
    for (axis, name) in axes.iter().enumerate() {
        let [lower, upper] = [0, 1].map(|end| Side { axis, end });
        known.insert(axis, (name.clone(), vec![lower, upper]));
        known.extend([(format!("{name}_min"), vec![lower]), (format!("{name}_max"), vec![upper])]);
    }
    let (word, names) =
        (name.unraw().to_string(), Vec::from_iter(known.iter().map(|(name, _)| name)));
    if let Some((_, sides)) = known.iter().find(|(name, _)| *name == word) {
        return Ok(sides.clone());
    }
    // The edge of a missing axis is one letter away from those of the others, but no misspelling.
    let hint = match word.rsplit_once('_') {
        Some((axis, "min" | "max")) => {
            format!("it has no axis `{axis}`, so choose from {}", list(&names))
        }
        _ => suggest(&word, &names),
    };
    Err(syn::Error::new(name.span(), format!("the model has no edge `{word}`; {hint}")))
}

/// Why one of two edges of a field would have no effect.
fn clash(earlier: &Edge, later: &Edge) -> Option<String> {
    let shared = earlier.sides.iter().filter(|side| later.sides.contains(side)).count();
    match (earlier.condition, later.condition) {
        (Condition::Value, Condition::Flux(_)) | (Condition::Flux(_), Condition::Value)
            if shared > 0 =>
        {
            Some(
                "this edge has both a `value` and a `flux`, which the value would undo; keep one"
                    .to_owned(),
            )
        }
        (Condition::Flux(_), _) => None,
        (a, b) if a == b && shared == earlier.sides.len() => {
            Some(format!("this edge's `{}` is given twice; keep one", a.name()))
        }
        _ => None,
    }
}

//! The attributes of a field.

use proc_macro2::TokenTree;
use syn::Attribute;
use syn::spanned::Spanned;

use super::{Scope, choice, edges, split_at_commas};
use crate::model::{Field, Kind, Scheme, Term};
use crate::syntax::{self, Expr};

/// Those that the macro takes off the struct.
pub const NAMES: [&str; 8] = ["rhs", "edge", "drift", "adjust", "define", "unit", "default", "cfg"];

/// Why a field of this kind cannot have the attribute `name`.
fn misfit(name: &str, field: &Field) -> Option<&'static str> {
    let is_changeable = matches!(field.kind, Kind::Scalar | Kind::Vector | Kind::Aux);
    Some(match (name, &field.kind) {
        ("cfg", _) => "a model's fields cannot be conditional; put `#[cfg]` on the whole model",
        ("rhs" | "adjust", Kind::Tracers(_)) => {
            "an array holds passive tracers; declare a forced one as its own `Scalar`"
        }
        ("rhs", _) if !is_changeable => {
            "only a `Scalar`, `Vector` or `Aux` has a right-hand side; make this field one of those"
        }
        ("adjust", _) if !is_changeable => {
            "only a `Scalar`, `Vector` or `Aux` can be adjusted; make this field one of those"
        }
        ("adjust", _) if field.adjustment.is_some() => {
            "this field already has an `#[adjust]`; join the two in one expression"
        }
        ("edge", _) if !field.is_transported() => {
            "only a transported field has an `#[edge]`; make this one a `Scalar` or `Vector`"
        }
        ("drift", _) if !field.is_transported() => {
            "only a transported field has a `#[drift]`; make this one a `Scalar` or `Vector`"
        }
        ("define", Kind::Derived(Some(_))) => "this field already has a `#[define]`; keep one",
        ("define", Kind::Derived(None)) | ("default", Kind::Parameter(None)) => return None,
        ("define", _) => "only a `Derived` has a `#[define]`; give this field that type",
        ("unit", Kind::Parameter(_)) => {
            "only a gridded field has a `#[unit]`; state a parameter's unit in its doc comment"
        }
        ("unit", _) if !field.unit.is_empty() => "this field already has a `#[unit]`; keep one",
        ("default", Kind::Parameter(_)) => "this parameter already has a `#[default]`; keep one",
        ("default", _) => {
            "only a parameter has a `#[default]`; a field starts at 0 until you call its `set`"
        }
        _ => return None,
    })
}

pub fn apply(
    field: &mut Field,
    name: &str,
    attribute: &Attribute,
    scope: &Scope,
) -> syn::Result<()> {
    let error = |problem: &str| syn::Error::new(attribute.path().span(), problem);
    if let Kind::Faulty = field.kind {
        return Ok(());
    }
    if let Some(problem) = misfit(name, field) {
        return Err(error(problem));
    }
    match name {
        "rhs" => field.terms.push(term(attribute, scope)?),
        "edge" => field.edges.push(edges::parse(attribute, &field.edges, scope)?),
        "drift" => field.drifts.push(expression(attribute, "#[drift(-w * e_z)]", scope)?),
        "adjust" => field.adjustment = Some(expression(attribute, "#[adjust(max(q, 0))]", scope)?),
        "define" => {
            field.kind = Kind::Derived(Some(expression(attribute, "#[define(h + b)]", scope)?))
        }
        "unit" => {
            let unit = attribute.parse_args::<syn::LitStr>();
            field.unit = unit
                .map_err(|_| error("write the unit as a string, as in `#[unit(\"m/s\")]`"))?
                .value();
        }
        _ => {
            let value = attribute
                .parse_args()
                .map_err(|_| error("write the default as in `#[default(9.81)]`"))?;
            field.kind = Kind::Parameter(Some(Box::new(as_real(value))));
        }
    }
    Ok(())
}

/// What stands between the commas of an attribute.
pub fn parts(attribute: &Attribute) -> Vec<Vec<TokenTree>> {
    let list = attribute.meta.require_list();
    list.map(|list| split_at_commas(list.tokens.clone())).unwrap_or_default()
}

/// The two sides of `key = value`.
pub fn setting(part: &[TokenTree]) -> Option<(&TokenTree, &[TokenTree])> {
    match part {
        [key @ TokenTree::Ident(_), TokenTree::Punct(equals), value @ ..]
            if equals.as_char() == '=' =>
        {
            Some((key, value))
        }
        _ => None,
    }
}

/// The scheme that the `rest` of an attribute gives, or else the model's. Anything else there is
/// the `problem`.
pub fn scheme(rest: &[Vec<TokenTree>], problem: &str, scope: &Scope) -> syn::Result<Scheme> {
    let mut scheme = scope.arguments.scheme;
    for (nth, part) in rest.iter().enumerate() {
        match setting(part) {
            Some((key, value)) if key.to_string() == "scheme" && nth == 0 => {
                scheme = Scheme::ALL[choice("scheme", value, &Scheme::NAMES, key.span())?];
            }
            _ => return Err(syn::Error::new(part[0].span(), problem)),
        }
    }
    Ok(scheme)
}

fn term(attribute: &Attribute, scope: &Scope) -> syn::Result<Term> {
    let parts = parts(attribute);
    let Some((expr, rest)) = parts.split_first() else {
        return Err(syn::Error::new(
            attribute.path().span(),
            "write the term in parentheses, as in `#[rhs(-k * psi)]`",
        ));
    };
    let problem = "only `scheme = ..` can follow the term; give each further term its own \
                   `#[rhs(..)]`, and write a vector as `[a, b]`";
    let scheme = scheme(rest, problem, scope)?;
    Ok(Term { expr: syntax::parse(expr, &scope.vocabulary)?, text: syntax::text(expr), scheme })
}

/// The one expression of an attribute, which is written like `example`.
fn expression(attribute: &Attribute, example: &str, scope: &Scope) -> syn::Result<Expr> {
    let (span, problem) = match &parts(attribute)[..] {
        [expr] => return syntax::parse(expr, &scope.vocabulary),
        [] => (attribute.path().span(), "write the expression in parentheses"),
        [_, further, ..] => {
            (further[0].span(), "nothing can follow the expression; write only that")
        }
    };
    Err(syn::Error::new(span, format!("{problem}, as in `{example}`")))
}

/// Lets `#[default(300)]` mean 300.0, as it would in a term.
fn as_real(value: syn::Expr) -> syn::Expr {
    match value {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(int), .. }) if int.suffix().is_empty() => {
            let float = syn::LitFloat::new(&format!("{}.0", int.base10_digits()), int.span());
            syn::parse_quote!(#float)
        }
        syn::Expr::Unary(mut unary) => {
            *unary.expr = as_real(*unary.expr);
            unary.into()
        }
        other => other,
    }
}

//! The fields of the struct, and their attributes.

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Type};

use super::{choice, split_at_commas};
use crate::mistakes::{Mistakes, nearest};
use crate::model::{Arguments, CONSTANTS, Field, Kind, Scheme, Term};
use crate::syntax;

/// Reads the fields, takes the macro's attributes off them, and fills in their types' generics.
pub fn parse(
    item: &mut syn::ItemStruct,
    arguments: &Arguments,
    mistakes: &mut Mistakes,
) -> Vec<Field> {
    let idents: Vec<_> = item.fields.iter().filter_map(|field| field.ident.clone()).collect();
    let mut values: Vec<String> = idents.iter().map(|ident| ident.unraw().to_string()).collect();
    values.extend(arguments.axes.iter().flat_map(|axis| [axis.clone(), format!("e_{axis}")]));
    values.extend(CONSTANTS.map(String::from));
    let is_value = |name: &str| values.iter().any(|value| value == name);

    let read = |(source, ident): (&mut syn::Field, syn::Ident)| {
        let kind = mistakes.check(kind(&mut source.ty, arguments)).unwrap_or_else(|| {
            source.ty = syn::parse_quote!(());
            Kind::Faulty
        });
        let name = ident.unraw().to_string();
        let mut field = Field { ident, name, kind, unit: String::new(), terms: Vec::new() };
        source.attrs.retain(|attribute| {
            let name = attribute.path().to_token_stream().to_string();
            let ours = ["rhs", "unit", "default", "cfg"].contains(&name.as_str());
            if ours {
                mistakes.check(apply(&mut field, &name, attribute, arguments.scheme, &is_value));
            }
            !ours
        });
        field
    };
    item.fields.iter_mut().zip(idents).map(read).collect()
}

fn kind(ty: &mut Type, arguments: &Arguments) -> syn::Result<Kind> {
    let (span, real) = (ty.span(), arguments.real);
    let refuse = |problem: String| Err(syn::Error::new(span, problem));
    let kinds =
        format!("a field is a `Scalar`, `Vector`, `[Scalar; N]`, `Aux`, or an `{real}` parameter");
    let segment = match ty {
        Type::Group(group) => return kind(&mut group.elem, arguments),
        Type::Array(array) => {
            return match kind(&mut array.elem, arguments) {
                Ok(Kind::Scalar) => Ok(Kind::Tracers(Box::new(array.len.clone()))),
                _ => refuse(format!("only `Scalar` makes arrays; {kinds}")),
            };
        }
        Type::Path(path) => path.path.segments.last_mut(),
        _ => None,
    };
    let Some(segment) = segment else { return refuse(kinds) };
    let name = segment.ident.to_string();
    let kind = match name.as_str() {
        "Scalar" => Kind::Scalar,
        "Vector" => Kind::Vector,
        "Aux" => Kind::Aux,
        _ if name == real => return Ok(Kind::Parameter(None)),
        "f32" | "f64" => {
            return refuse(format!(
                "the model computes in `{real}`; make this parameter `{real}`, or set `real = {name}`"
            ));
        }
        _ => {
            return refuse(match nearest(&name, &["Scalar", "Vector", "Aux"]) {
                Some(best) => format!("unknown field type `{name}`; did you mean `{best}`?"),
                None => format!("a model cannot hold `{name}`; {kinds}"),
            });
        }
    };
    if !segment.arguments.is_none() {
        return refuse(format!(
            "write plain `{name}`; the macro fills in the real type and the axes"
        ));
    }
    let (real, dims) = (arguments.real_type(), arguments.axes.len());
    segment.arguments = syn::PathArguments::AngleBracketed(syn::parse_quote!(<#real, #dims>));
    Ok(kind)
}

fn apply(
    field: &mut Field,
    name: &str,
    attribute: &Attribute,
    scheme: Scheme,
    is_value: &dyn Fn(&str) -> bool,
) -> syn::Result<()> {
    let refuse = |problem: &str| Err(syn::Error::new(attribute.path().span(), problem));
    match (name, &mut field.kind) {
        (_, Kind::Faulty) => {}
        ("cfg", _) => {
            return refuse(
                "a model's fields cannot be conditional; put `#[cfg]` on the whole model",
            );
        }
        ("rhs", Kind::Scalar | Kind::Vector) => {
            field.terms.push(term(attribute, scheme, is_value)?)
        }
        ("rhs", Kind::Tracers(_)) => {
            return refuse(
                "an array holds passive tracers; declare a forced one as its own `Scalar`",
            );
        }
        ("rhs", _) => {
            return refuse(
                "only a transported field has a right-hand side; make this one a `Scalar` or `Vector`",
            );
        }
        ("unit", Kind::Parameter(_)) => {
            return refuse(
                "only a gridded field has a `#[unit]`; state a parameter's unit in its doc comment",
            );
        }
        ("unit", _) if !field.unit.is_empty() => {
            return refuse("this field already has a `#[unit]`; keep one");
        }
        ("unit", _) => match attribute.parse_args::<syn::LitStr>() {
            Ok(unit) => field.unit = unit.value(),
            Err(_) => return refuse("write the unit as a string, as in `#[unit(\"m/s\")]`"),
        },
        (_, Kind::Parameter(Some(_))) => {
            return refuse("this parameter already has a `#[default]`; keep one");
        }
        (_, Kind::Parameter(default)) => match attribute.parse_args() {
            Ok(value) => *default = Some(Box::new(as_real(value))),
            Err(_) => return refuse("write the default as in `#[default(9.81)]`"),
        },
        _ => {
            return refuse(
                "only a parameter has a `#[default]`; a field starts at 0 until you call its `set`",
            );
        }
    }
    Ok(())
}

fn term(
    attribute: &Attribute,
    mut scheme: Scheme,
    is_value: &dyn Fn(&str) -> bool,
) -> syn::Result<Term> {
    let parts = attribute
        .meta
        .require_list()
        .map(|list| split_at_commas(list.tokens.clone()))
        .unwrap_or_default();
    let Some((expr, rest)) = parts.split_first() else {
        return Err(syn::Error::new(
            attribute.path().span(),
            "write the term in parentheses, as in `#[rhs(-k * psi)]`",
        ));
    };
    for (nth, part) in rest.iter().enumerate() {
        match part.as_slice() {
            [TokenTree::Ident(key), TokenTree::Punct(equals), value @ ..]
                if key == "scheme" && equals.as_char() == '=' && nth == 0 =>
            {
                scheme = Scheme::ALL[choice("scheme", value, &Scheme::NAMES, key.span())?];
            }
            _ => {
                let message = "only `scheme = ..` can follow the term; give each further term its own \
                               `#[rhs(..)]`, and write a vector as `[a, b]`";
                return Err(syn::Error::new(part[0].span(), message));
            }
        }
    }
    Ok(Term { expr: syntax::parse(expr, is_value)?, scheme })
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

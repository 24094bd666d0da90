//! The fields of the struct, and their types.

use quote::ToTokens;
use syn::Type;
use syn::ext::IdentExt;
use syn::spanned::Spanned;

use super::{Scope, attributes};
use crate::mistakes::{Mistakes, nearest};
use crate::model::{Arguments, Field, Kind};

/// Reads the fields, takes the macro's attributes off them, and fills in their types' generics.
pub fn parse(item: &mut syn::ItemStruct, scope: &Scope, mistakes: &mut Mistakes) -> Vec<Field> {
    let read = |source: &mut syn::Field| {
        let kind = mistakes.check(kind(&mut source.ty, scope.arguments)).unwrap_or_else(|| {
            source.ty = syn::parse_quote!(());
            Kind::Faulty
        });
        let ident = source.ident.clone()?;
        let mut field = Field {
            name: ident.unraw().to_string(),
            ident,
            kind,
            unit: String::new(),
            terms: Vec::new(),
            edges: Vec::new(),
            drifts: Vec::new(),
            adjustment: None,
        };
        if let Kind::Derived(_) = field.kind {
            if !source.attrs.iter().any(|attribute| attribute.path().is_ident("define")) {
                let message =
                    format!("`{}` has no definition; put `#[define(..)]` above it", field.name);
                mistakes.add(field.ident.span(), message);
            }
            // Only expressions use it, which the compiler does not see.
            source.attrs.push(syn::parse_quote!(#[allow(dead_code)]));
        }
        source.attrs.retain(|attribute| {
            let name = attribute.path().to_token_stream().to_string();
            let ours = attributes::NAMES.contains(&name.as_str());
            if ours {
                mistakes.check(attributes::apply(&mut field, &name, attribute, scope));
            }
            !ours
        });
        Some(field)
    };
    item.fields.iter_mut().filter_map(read).collect()
}

fn kind(ty: &mut Type, arguments: &Arguments) -> syn::Result<Kind> {
    let (span, real) = (ty.span(), arguments.real);
    let refuse = |problem: String| Err(syn::Error::new(span, problem));
    let kinds = format!(
        "a field is a `Scalar`, `Vector`, `[Scalar; N]`, `Aux`, `Derived`, or an `{real}` parameter"
    );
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
        "Derived" => Kind::Derived(None),
        _ if name == real => return Ok(Kind::Parameter(None)),
        "f32" | "f64" => {
            return refuse(format!(
                "the model computes in `{real}`; make this parameter `{real}`, or set `real = {name}`"
            ));
        }
        _ => {
            return refuse(match nearest(&name, &["Scalar", "Vector", "Aux", "Derived"]) {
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
    if let Kind::Derived(_) = kind {
        // The prelude cannot gain this name, which an older program may get from another glob.
        *ty = syn::parse_quote_spanned!(span=> ::mpdata::Derived);
        return Ok(kind);
    }
    let (real, dims) = (arguments.real_type(), arguments.axes.len());
    segment.arguments = syn::PathArguments::AngleBracketed(syn::parse_quote!(<#real, #dims>));
    Ok(kind)
}

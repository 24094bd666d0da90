//! The types of the struct's fields.

use mpdata_ir::{Named, RealType};
use mpdata_lang::{Kind, Place, nearest};
use proc_macro2::TokenStream;
use syn::spanned::Spanned;
use syn::{Type, TypeArray, TypeGroup, TypePath};

use super::Marks;

const FIELDS: [(&str, Kind); 4] = [
    ("Scalar", Kind::Scalar),
    ("Vector", Kind::Vector),
    ("Aux", Kind::Aux),
    ("Derived", Kind::Derived),
];

/// What a field of this type is, and for an array its length.
pub fn kind(ty: &Type, real: RealType, marks: &mut Marks) -> (Kind, Option<syn::Expr>) {
    let choice = format!(
        "a field is a `Scalar`, `Vector`, `[Scalar; N]`, `Aux`, `Derived`, or an `{}` parameter",
        real.name()
    );
    let found = match ty {
        Type::Group(group) => return kind(&group.elem, real, marks),
        Type::Array(array) => match kind(&array.elem, real, marks) {
            (Kind::Scalar, _) => return (Kind::Tracers, Some(array.len.clone())),
            _ => Err(format!("only `Scalar` makes arrays; {choice}")),
        },
        Type::Path(TypePath { path, .. }) => named(path, real.name(), &choice),
        _ => Err(choice),
    };
    let faulty = |problem| Kind::Faulty(Place::from(marks.add(ty.span())).error(problem));
    (found.unwrap_or_else(faulty), None)
}

fn named(path: &syn::Path, real: &str, choice: &str) -> Result<Kind, String> {
    let segment = path.segments.last().ok_or(choice)?;
    let name = segment.ident.to_string();
    Err(match FIELDS.into_iter().find(|(known, _)| *known == name) {
        Some((_, kind)) if segment.arguments.is_none() => return Ok(kind),
        Some(_) => format!("write plain `{name}`; the macro fills in the real type and the axes"),
        None if name == real => return Ok(Kind::Parameter),
        None if RealType::named(&name).is_some() => {
            format!(
                "the model computes in `{real}`; make this parameter `{real}`, or set `real = {name}`"
            )
        }
        None => match nearest(&name, &FIELDS.map(|(name, _)| name)) {
            Some(best) => format!("unknown field type `{name}`; did you mean `{best}`?"),
            None => format!("a model cannot hold `{name}`; {choice}"),
        },
    })
}

/// Gives the type of a field of this `kind` the `generics` of the model.
pub fn complete_type(ty: &mut Type, kind: &Kind, generics: &TokenStream) {
    match (kind, &mut *ty) {
        (Kind::Parameter, _) => {}
        (Kind::Faulty(_), _) => *ty = syn::parse_quote!(()),
        (_, Type::Group(TypeGroup { elem, .. }) | Type::Array(TypeArray { elem, .. })) => {
            complete_type(elem, kind, generics);
        }
        // The prelude cannot gain this name, which an older program may get from another glob.
        (Kind::Derived, _) => *ty = syn::parse_quote_spanned!(ty.span()=> ::mpdata::Derived),
        (_, Type::Path(TypePath { path, .. })) => {
            if let Some(last) = path.segments.last_mut() {
                last.arguments = syn::PathArguments::AngleBracketed(syn::parse_quote!(<#generics>));
            }
        }
        _ => {}
    }
}

//! From the attribute and the struct to the compiler's [`Source`].

mod marks;
mod types;

use mpdata_ir::RealType;
use mpdata_lang::{ATTRIBUTES, Attribute, Declaration, Item, Kind, Source};
use proc_macro2::{Ident, Span, TokenStream};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::spanned::Spanned;

pub use marks::Marks;
pub use types::complete_type;

/// A model's struct.
pub struct Declared {
    /// Without the attributes that belong to the macro.
    pub item: syn::ItemStruct,
    pub source: Source,
    /// One for each of the source's declarations.
    pub members: Vec<Member>,
    pub marks: Marks,
}

/// A field of the struct, with the Rust code in it that the compiler does not read.
pub struct Member {
    pub ident: Ident,
    pub kind: Kind,
    /// That of an array of tracers.
    pub length: Option<syn::Expr>,
    /// That of a parameter.
    pub default: Option<syn::Expr>,
}

pub fn model(
    arguments: TokenStream,
    item: TokenStream,
    errors: &mut Vec<syn::Error>,
) -> Option<Declared> {
    let mut marks = Marks::new();
    let arguments = Item::list(&marks.tokens(arguments));
    let (real, mistakes) = mpdata_lang::preview_arguments(&arguments);
    let mut item = match syn::parse2(item).map_err(|error| errors.push(error)).ok()? {
        syn::Item::Struct(item) if matches!(item.fields, syn::Fields::Named(_)) => item,
        _ => {
            let message =
                "a model is a struct with named fields, such as `struct Smoke { psi: Scalar }`";
            errors.extend(mistakes.iter().map(|mistake| marks.error(mistake)));
            errors.push(syn::Error::new(Span::call_site(), message));
            return None;
        }
    };
    if !item.generics.params.is_empty() {
        let message =
            "a model cannot be generic; choose its precision with `real = f32` or `real = f64`";
        errors.push(syn::Error::new(item.generics.span(), message));
        item.generics = syn::Generics::default();
    }
    let (declarations, members) =
        item.fields.iter_mut().filter_map(|it| field(it, real, &mut marks)).unzip();
    let (name, mark) = (item.ident.unraw().to_string(), marks.add(item.ident.span()));
    Some(Declared { source: Source { name, mark, arguments, declarations }, item, members, marks })
}

/// Reads a field, and takes the macro's attributes off it.
fn field(
    field: &mut syn::Field,
    real: RealType,
    marks: &mut Marks,
) -> Option<(Declaration, Member)> {
    let ident = field.ident.clone()?;
    let (kind, length) = types::kind(&field.ty, real, marks);
    let (mut attributes, mut default) = (Vec::new(), None);
    field.attrs.retain(|attribute| {
        let name = attribute.path().to_token_stream().to_string();
        // The compiler refuses `cfg`, which would take away a field that the generated code names.
        if !ATTRIBUTES.contains(&name.as_str()) && name != "cfg" {
            return true;
        }
        let mut tokens =
            attribute.meta.require_list().map(|list| list.tokens.clone()).unwrap_or_default();
        match (name == "default").then(|| attribute.parse_args()) {
            Some(Ok(value)) => _ = default.get_or_insert(as_real(value)),
            // To the compiler, a default that is no expression is missing.
            Some(Err(_)) => tokens = TokenStream::new(),
            None => {}
        }
        let (mark, items) = (marks.add(attribute.path().span()), Item::list(&marks.tokens(tokens)));
        attributes.push(Attribute { name, mark, items });
        false
    });
    let (name, mark) = (ident.unraw().to_string(), marks.add(ident.span()));
    let declaration = Declaration { name, mark, kind: kind.clone(), attributes };
    Some((declaration, Member { ident, kind, length, default }))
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
            syn::Expr::Unary(unary)
        }
        other => other,
    }
}

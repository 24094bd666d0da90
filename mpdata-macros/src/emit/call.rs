//! The calls of functions that Rust's compiler finds, and the mistakes in them that only it can tell.

use mpdata_ir::Named;
use mpdata_lang::{Doubt, Path, UserFunction};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::Model;
use super::scope::{self, Blocks};

/// A closure that calls the `nth` function with an array of so many `arguments`.
pub fn closure(model: Model, nth: usize, arguments: usize) -> TokenStream {
    let names: Vec<Ident> = (0..arguments).map(|nth| format_ident!("__a{nth}")).collect();
    let marks = &model.declared.marks;
    let call = match &model.compiled.functions[nth] {
        // With a dummy of the built-in's name in scope, `rustc` suggests it for a misspelt call.
        UserFunction::Own { path, lookalike } => {
            let lookalike =
                lookalike.iter().map(|(name, mark)| Ident::new(name, marks.span(*mark)));
            let path = tokens(model, path);
            quote!(#(fn #lookalike() {})* #path(#(#names),*))
        }
        UserFunction::OwnOrStandard { path, .. } => {
            let name = tokens(model, path);
            let blocks = blocks(model, &name).unwrap_or_default();
            own_or(quote!(__mpdata::standard), &blocks, quote!(#name(#(#names),*)))
        }
        UserFunction::OwnOrMissing { path, .. } => {
            let (name, arguments) =
                (tokens(model, path), Vec::from_iter(names.iter().map(|it| quote!(#it))));
            match blocks_if_missing(model, &name) {
                Some(blocks) => own_or_dummy(model, &name, &blocks, model.real(), &arguments),
                None => quote!(#name(#(#names),*)),
            }
        }
        UserFunction::Standard(standard) => {
            let name = format_ident!("{}", standard.name());
            quote!(__mpdata::standard::#name(#(#names),*))
        }
    };
    quote!(|[#(#names),*]| { #call })
}

/// `Self` means the model in a term, but the generated code that calls the function is elsewhere.
fn tokens(model: Model, Path { name, segments }: &Path) -> TokenStream {
    let segments = segments.iter().map(|(spelling, mark)| match spelling.as_str() {
        "Self" => model.ident().clone(),
        _ => model.declared.marks.ident(spelling, *mark),
    });
    let root = name.starts_with("::").then(|| quote!(::));
    quote!(#root #(#segments)::*)
}

/// Has Rust's compiler report any doubt about `function` that proves to be a mistake. It tells the
/// user's function from a dummy by whether a call has a value.
pub fn check(model: Model, function: &UserFunction) -> Option<TokenStream> {
    let (path, Doubt { mistake, arity }, may_be_own) = match function {
        UserFunction::OwnOrStandard { path, if_own } => (path, if_own.as_ref()?, false),
        UserFunction::OwnOrMissing { path, if_missing } => (path, if_missing, true),
        _ => return None,
    };
    let (name, real) = (&tokens(model, path), model.real());
    let blocks = if may_be_own {
        blocks_if_missing(model, name)?
    } else {
        blocks(model, name).unwrap_or_default()
    };
    let (span, message) = (model.declared.marks.span(mistake.place.mark), mistake.to_string());
    let call = own_or_dummy(model, name, &blocks, quote!(()), &vec![quote!(0.0 as #real); *arity]);
    let is_own = quote!(__mpdata::has_value(&|| #call));
    let refusal = quote_spanned!(span=> ::core::panic!("{}", #message));
    Some(quote!(const _: () = if #is_own != #may_be_own { #refusal };))
}

fn blocks(model: Model, name: &TokenStream) -> Option<Blocks> {
    scope::around(model.ident(), &name.to_string())
}

/// The blocks around the model, if it is sure that a dummy would hide no function of this `name`.
fn blocks_if_missing(model: Model, name: &TokenStream) -> Option<Blocks> {
    blocks(model, name).filter(|blocks| !blocks.file_has_function)
}

/// A call of the user's function of this `name`, or else of a dummy with this type of `result`.
fn own_or_dummy(
    model: Model,
    name: &TokenStream,
    blocks: &Blocks,
    result: TokenStream,
    arguments: &[TokenStream],
) -> TokenStream {
    let reals = arguments.iter().map(|_| model.real());
    let dummy =
        quote!(pub fn #name(#(_: #reals),*) -> #result { ::core::default::Default::default() });
    let call = own_or(quote!(__dummy), blocks, quote!(#name(#(#arguments),*)));
    quote!({ mod __dummy { #dummy } #call })
}

/// `call`, where the user's names hide those of the module `fallback`.
fn own_or(fallback: TokenStream, blocks: &Blocks, call: TokenStream) -> TokenStream {
    // Each glob hides the names of those outside it.
    let outermost = [quote!(#fallback::*), quote!(self::*)];
    let globs = outermost.iter().chain(&blocks.globs).filter(|_| !blocks.has_function);
    globs.rev().fold(call, |call, glob| quote!({ #[allow(unused_imports)] use #glob; #call }))
}

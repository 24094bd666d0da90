//! The calls of functions that the compiler finds, and the mistakes in them that only it can tell.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote, quote_spanned};

use super::scope::{self, Blocks};
use crate::check::{Doubt, UserFunction};
use crate::model::Model;

/// Calls `function` in the lanes where it is `wanted`.
pub fn in_lanes(
    model: &Model,
    function: &UserFunction,
    wanted: &Ident,
    arguments: &[Ident],
) -> TokenStream {
    let names: Vec<Ident> = (0..arguments.len()).map(|nth| format_ident!("__a{nth}")).collect();
    let call = match function {
        // With a dummy of the built-in's name in scope, the compiler suggests it for a misspelt call.
        UserFunction::Own { path, lookalike } => {
            let lookalike = lookalike.iter();
            quote!(#(fn #lookalike() {})* #path(#(#names),*))
        }
        UserFunction::OwnOrStandard { name, .. } => {
            let blocks = blocks(model, name).unwrap_or_default();
            own_or(quote!(__mpdata::standard), &blocks, quote!(#name(#(#names),*)))
        }
        UserFunction::OwnOrMissing { name, .. } => match blocks_if_missing(model, name) {
            Some(blocks) => {
                let arguments = Vec::from_iter(names.iter().map(|name| quote!(#name)));
                own_or_dummy(model, name, &blocks, model.arguments.real_type(), &arguments)
            }
            None => quote!(#name(#(#names),*)),
        },
        UserFunction::Standard(name) => {
            let name = format_ident!("{name}");
            quote!(__mpdata::standard::#name(#(#names),*))
        }
    };
    quote!(__cell.call(#wanted, [#(#arguments),*], |[#(#names),*]| { #call }))
}

/// Has the compiler report any doubt about `function` that proves to be a mistake. It tells the
/// user's function from a dummy by whether a call has a value.
pub fn check(model: &Model, function: &UserFunction) -> Option<TokenStream> {
    let (name, blocks, doubt, may_be_own) = match function {
        UserFunction::OwnOrStandard { name, if_own } => {
            let doubt = if_own.as_ref()?;
            (name, blocks(model, name).unwrap_or_default(), doubt, false)
        }
        UserFunction::OwnOrMissing { name, if_missing } => {
            (name, blocks_if_missing(model, name)?, if_missing, true)
        }
        _ => return None,
    };
    let (Doubt { span, message, arity }, real) = (doubt, model.arguments.real_type());
    let call = own_or_dummy(model, name, &blocks, quote!(()), &vec![quote!(0.0 as #real); *arity]);
    let is_own = quote!(__mpdata::has_value(&|| #call));
    let refusal = quote_spanned!(*span=> ::core::panic!("{}", #message));
    Some(quote!(const _: () = if #is_own != #may_be_own { #refusal };))
}

fn blocks(model: &Model, name: &TokenStream) -> Option<Blocks> {
    scope::around(&model.item.ident, &name.to_string())
}

/// The blocks around the model, if it is sure that a dummy would hide no function of this `name`.
fn blocks_if_missing(model: &Model, name: &TokenStream) -> Option<Blocks> {
    blocks(model, name).filter(|blocks| !blocks.file_has_function)
}

/// A call of the user's function of this `name`, or else of a dummy with this type of `result`.
fn own_or_dummy(
    model: &Model,
    name: &TokenStream,
    blocks: &Blocks,
    result: TokenStream,
    arguments: &[TokenStream],
) -> TokenStream {
    let reals = arguments.iter().map(|_| model.arguments.real_type());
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

//! The generated code: the struct, its builder, its forcing kernels and its link to the solver.
//!
//! Every path is absolute and every helper's name starts with `__`, so that no name in the user's
//! scope can change its meaning.

mod blueprint;
mod builder;
mod item;
mod kernel;
mod numbering;
mod program;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::model::{Arguments, Model};
use crate::plan::Plan;

pub fn model(model: &Model, plan: &Plan) -> TokenStream {
    let (item, builder) = (item::declaration(model), builder::declaration(model));
    let impls = [item::impls(model), builder::impls(model), blueprint::function(model, plan)];
    quote! {
        #item
        #builder
        #[allow(unused_imports)]
        use ::mpdata::{Builder as _, Model as _};
        #[allow(dead_code, non_snake_case, clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = {
            use ::mpdata::__private as __mpdata;
            #(#impls)*
        };
    }
}

pub fn real_type(arguments: &Arguments) -> TokenStream {
    let real = Ident::new(arguments.real, Span::call_site());
    quote!(::core::primitive::#real)
}

/// `T, N`, the generic arguments of most of the solver's types.
fn generics(model: &Model) -> TokenStream {
    let (real, dims) = (real_type(&model.arguments), model.dims());
    quote!(#real, #dims)
}

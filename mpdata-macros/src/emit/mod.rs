//! The generated code: the struct, its builder, its forcing kernels and its link to the solver.
//!
//! Every path is absolute and every helper's name starts with `__`, so that no name in the user's
//! scope can change its meaning.

mod blueprint;
mod builder;
mod item;
mod kernel;
mod numbering;
mod optimisation;
mod program;

use proc_macro2::TokenStream;
use quote::quote;

use crate::model::Model;
use crate::plan::Plan;

pub fn model(model: &Model, plan: &Plan) -> TokenStream {
    let (item, builder) = (item::declaration(model), builder::declaration(model));
    let impls = [item::impls(model), builder::impls(model), blueprint::functions(model, plan)];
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

/// `T, N`, the generic arguments of most of the solver's types.
fn generics(model: &Model) -> TokenStream {
    let (real, dims) = (model.arguments.real_type(), model.dims());
    quote!(#real, #dims)
}

//! The generated code: the struct, its builder, its formulas and its link to the solver.
//!
//! Every path is absolute and every helper's name starts with `__`, so that no name in the user's
//! scope can change its meaning.

mod blueprint;
mod builder;
mod call;
mod item;
mod kernel;
mod numbering;
mod optimisation;
mod program;
mod scope;

use proc_macro2::TokenStream;
use quote::quote;

use crate::graph::Axes;
use crate::model::Model;
use crate::plan::Plan;

pub fn model(model: &Model, plan: &Plan) -> TokenStream {
    let (item, builder) = (item::declaration(model), builder::declaration(model));
    let impls = [item::impls(model), builder::impls(model), blueprint::functions(model, plan)];
    let checks = plan.functions.iter().filter_map(|function| call::check(model, function));
    quote! {
        #item
        #builder
        #[allow(unused_imports)]
        use ::mpdata::{Builder as _, Evaluate as _, Model as _};
        #[allow(dead_code, non_snake_case, unused_braces, clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = {
            use ::mpdata::__private as __mpdata;
            #(#impls)*
            #(#checks)*
        };
    }
}

/// `T, N`, the generic arguments of most of the solver's types.
fn generics(model: &Model) -> TokenStream {
    let (real, dims) = (model.arguments.real_type(), model.dims());
    quote!(#real, #dims)
}

fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or_else(
        || quote!(::core::option::Option::None),
        |value| quote!(::core::option::Option::Some(#value)),
    )
}

/// The variant of one of the core's enums that has the name and the numbers of `value`.
fn variant(value: impl std::fmt::Debug) -> TokenStream {
    format!("{value:?}").parse().expect("a variant prints as it is written")
}

/// The core's `AxisSet` of an array. To the core, every array has the axes that the model lacks.
fn axis_set(model: &Model, axes: Axes) -> TokenStream {
    let axes = [0, 1, 2].map(|d| axes[d] || d >= model.dims());
    quote!([#(#axes),*])
}

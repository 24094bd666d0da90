//! The generated code: the struct, its builder, and the IR in Rust.
//!
//! Every path is absolute and every helper's name starts with `__`, so that no name in the user's
//! scope can change its meaning.

mod builder;
mod call;
mod code;
mod data;
mod item;
mod kernel;
mod scope;

use mpdata_ir::{Description, Named};
use mpdata_lang::{Compiled, Kind};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use crate::read::{Declared, Member};
use data::Data;

/// All that the code is printed from.
#[derive(Clone, Copy)]
struct Model<'a> {
    declared: &'a Declared,
    compiled: &'a Compiled,
    description: &'a Description,
}

pub fn model(declared: &Declared, compiled: &Compiled) -> TokenStream {
    let model = Model { declared, compiled, description: &compiled.ir.blueprint.description };
    let (item, builder) = (item::declaration(model), builder::declaration(model));
    let (impls, generics) = ([item::impls(model), builder::impls(model)], model.generics());
    let (blueprint, lengths, code) =
        (compiled.ir.blueprint.expression(), model.lengths(), code::expression(model));
    let checks = compiled.functions.iter().filter_map(|function| call::check(model, function));
    quote! {
        #item
        #builder
        #[allow(unused_imports)]
        use ::mpdata::{Builder as _, Evaluate as _, Model as _};
        #[allow(dead_code, non_snake_case, unused_braces, clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = {
            use ::mpdata::__private as __mpdata;
            #(#impls)*

            fn __blueprint() -> __mpdata::ir::Blueprint {
                #blueprint.with_tracers(&[#(#lengths),*])
            }

            fn __code() -> __mpdata::Code<#generics> {
                #code
            }

            #(#checks)*
        };
    }
}

impl<'a> Model<'a> {
    fn ident(self) -> &'a Ident {
        &self.declared.item.ident
    }

    fn dims(self) -> usize {
        self.description.axes.len()
    }

    /// The path of the real type.
    fn real(self) -> TokenStream {
        let real = format_ident!("{}", self.description.real.name());
        quote!(::core::primitive::#real)
    }

    /// `T, N`, the generic arguments of most of the solver's types.
    fn generics(self) -> TokenStream {
        let (real, dims) = (self.real(), self.dims());
        quote!(#real, #dims)
    }

    fn members(self, is_wanted: fn(&Kind) -> bool) -> impl Iterator<Item = &'a Member> {
        self.declared.members.iter().filter(move |member| is_wanted(&member.kind))
    }

    fn parameters(self) -> impl Iterator<Item = &'a Member> {
        self.members(|kind| matches!(kind, Kind::Parameter))
    }

    /// The members that hold the description's fields, in its order.
    fn gridded(self) -> impl Iterator<Item = &'a Member> {
        let transported =
            self.members(|kind| matches!(kind, Kind::Scalar | Kind::Vector | Kind::Tracers));
        transported.chain(self.members(|kind| matches!(kind, Kind::Aux)))
    }

    /// An expression for the length of each array of tracers.
    fn lengths(self) -> Vec<TokenStream> {
        let typed = |length| quote!(::core::convert::identity::<::core::primitive::usize>(#length));
        self.declared.members.iter().filter_map(|it| it.length.as_ref()).map(typed).collect()
    }
}

//! The model's builder: one setter per parameter, and `build`. The other settings come from the
//! `Builder` trait.

use mpdata_ir::Coordinates;
use mpdata_lang::{Kind, is_reserved};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::Model;
use super::data::optional;
use crate::environment;
use crate::read::Member;

pub fn name(model: Model) -> Ident {
    format_ident!("{}Builder", model.ident())
}

pub fn declaration(model: Model) -> TokenStream {
    let (vis, name, real) = (&model.declared.item.vis, name(model), model.real());
    let (dims, count) = (model.dims(), model.parameters().count());
    let doc = format!(
        "Builds a `{}`. The `mpdata::Builder` trait has the solver's settings.",
        model.ident()
    );
    quote! {
        #[doc = #doc]
        #[derive(::core::fmt::Debug)]
        #[must_use = "call `build` to get the model"]
        #[allow(dead_code)]
        #vis struct #name {
            grid: ::mpdata::Grid<#dims>,
            choices: ::mpdata::__private::Choices,
            parameters: [::core::option::Option<#real>; #count],
        }
    }
}

/// A builder for the variable `grid`, with the defaults.
pub fn blank(model: Model) -> TokenStream {
    let (name, real) = (name(model), model.real());
    let defaults =
        model.parameters().map(|it| optional(it.default.as_ref().map(ToTokens::to_token_stream)));
    let is_optimised = environment::is_optimised();
    quote!(#name { grid, choices: __mpdata::Choices::new::<#real>(#is_optimised), parameters: [#(#defaults),*] })
}

/// The setter that the model's `coordinates` need. It is not in the `Builder` trait, where it could
/// capture a method of a model that has none.
fn coordinates_setter(model: Model) -> Option<TokenStream> {
    let (vis, dims, f64) = (&model.declared.item.vis, model.dims(), quote!(::core::primitive::f64));
    let (doc, signature, body) = match model.description.coordinates {
        Coordinates::Box => return None,
        Coordinates::Stretched => (
            "Sets the height of each point of the last axis, from the lowest on.",
            quote!(levels(mut self, __levels: impl ::core::iter::IntoIterator<Item: ::core::borrow::Borrow<#f64>>)),
            quote!(self.choices.set_levels(&self.grid, __levels)),
        ),
        Coordinates::Terrain => (
            "Sets the height of each point, from where it would lie on the even grid. Under MPI, \
             call `distributed` first, so that each rank takes only the heights that it needs.",
            quote!(heights<__R: ::core::convert::Into<#f64>>(mut self, __height: impl ::core::ops::FnMut([#f64; #dims]) -> __R)),
            quote!(self.choices.set_heights(&self.grid, __height)),
        ),
        Coordinates::Sphere => (
            "Sets the radius of the sphere. The default is the Earth's, 6.37122e6 m.",
            quote!(radius(mut self, __radius: impl ::core::convert::Into<#f64>)),
            quote!(self.choices.settings.radius = ::core::convert::Into::into(__radius)),
        ),
    };
    Some(quote! {
        #[doc = #doc]
        #vis fn #signature -> Self {
            #body;
            self
        }
    })
}

pub fn impls(model: Model) -> TokenStream {
    let (target, name, vis) = (model.ident(), name(model), &model.declared.item.vis);
    let (real, generics) = (model.real(), model.generics());
    let setters = model
        .parameters()
        .zip(&model.description.parameters)
        .enumerate()
        .filter(|(_, (_, name))| !is_reserved(name, model.description.coordinates))
        .map(|(nth, (Member { ident: setter, .. }, name))| {
            let doc = format!("Sets the parameter `{name}`.");
            quote! {
                #[doc = #doc]
                #vis fn #setter(mut self, __value: #real) -> Self {
                    self.parameters[#nth] = ::core::option::Option::Some(__value);
                    self
                }
            }
        });
    let coordinates = coordinates_setter(model);
    let fields = model.gridded().map(|Member { ident: field, kind, .. }| match kind {
        Kind::Vector => quote!(#field: ::mpdata::Vector::from_components(__fields.several())),
        Kind::Tracers => quote!(#field: __fields.several()),
        _ => quote!(#field: __fields.one()),
    });
    let parameters = model.parameters().enumerate().map(|(nth, parameter)| {
        let field = &parameter.ident;
        quote!(#field: self.parameters[#nth].unwrap_or_default())
    });
    let empty =
        model.members(|kind| matches!(kind, Kind::Derived | Kind::Faulty(_))).map(|it| &it.ident);
    quote! {
        impl #name {
            #(#setters)*
            #coordinates

            /// Allocates the model, with every field at zero.
            ///
            /// # Errors
            /// If the grid or a setting cannot work, or a parameter has no value.
            #vis fn build(self) -> ::mpdata::Result<#target> {
                let (__simulation, mut __fields) =
                    __mpdata::Simulation::<#generics>::new(__blueprint(), __code(), self.grid, self.choices, &self.parameters)?;
                ::core::result::Result::Ok(#target {
                    #(#fields,)*
                    #(#parameters,)*
                    #(#empty: ::core::default::Default::default(),)*
                    __mpdata_simulation: __simulation,
                })
            }
        }

        impl ::mpdata::Builder for #name {
            fn __choices(&mut self) -> &mut __mpdata::Choices {
                &mut self.choices
            }
        }
    }
}

//! The model's builder: one setter per parameter, and `build`. The other settings come from the
//! `Builder` trait.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::numbering::gridded;
use super::{generics, optimisation};
use crate::model::{Kind, Model};

pub fn name(model: &Model) -> Ident {
    format_ident!("{}Builder", model.item.ident)
}

pub fn declaration(model: &Model) -> TokenStream {
    let (vis, name, real) = (&model.item.vis, name(model), model.arguments.real_type());
    let (dims, count) = (model.dims(), model.parameters().count());
    let doc = format!(
        "Builds a `{}`. The `mpdata::Builder` trait has the solver's settings.",
        model.item.ident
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
pub fn blank(model: &Model) -> TokenStream {
    let (name, real) = (name(model), model.arguments.real_type());
    let defaults = model.parameters().map(|parameter| match &parameter.kind {
        Kind::Parameter(Some(default)) => quote!(::core::option::Option::Some(#default)),
        _ => quote!(::core::option::Option::None),
    });
    let is_optimised = optimisation::is_on();
    quote!(#name { grid, choices: __mpdata::Choices::new::<#real>(#is_optimised), parameters: [#(#defaults),*] })
}

pub fn impls(model: &Model) -> TokenStream {
    let (target, name, vis) = (&model.item.ident, name(model), &model.item.vis);
    let (real, generics) = (model.arguments.real_type(), generics(model));
    let setters = model.parameters().enumerate().filter(|(_, field)| !field.is_reserved()).map(
        |(nth, field)| {
            let (setter, doc) = (&field.ident, format!("Sets the parameter `{}`.", field.name));
            quote! {
                #[doc = #doc]
                #vis fn #setter(mut self, __value: #real) -> Self {
                    self.parameters[#nth] = ::core::option::Option::Some(__value);
                    self
                }
            }
        },
    );
    let fields = gridded(model).map(|f| {
        let field = &model.fields[f].ident;
        match model.fields[f].kind {
            Kind::Vector => quote!(#field: ::mpdata::Vector::from_components(__fields.several())),
            Kind::Tracers(_) => quote!(#field: __fields.several()),
            _ => quote!(#field: __fields.one()),
        }
    });
    let parameters = model.parameters().enumerate().map(|(nth, parameter)| {
        let field = &parameter.ident;
        quote!(#field: self.parameters[#nth].unwrap_or_default())
    });
    let empty = model
        .fields
        .iter()
        .filter(|field| matches!(field.kind, Kind::Derived(_) | Kind::Faulty))
        .map(|field| &field.ident);
    quote! {
        impl #name {
            #(#setters)*

            /// Allocates the model, with every field at zero.
            ///
            /// # Errors
            /// If the grid or a setting cannot work, or a parameter has no value.
            #vis fn build(self) -> ::mpdata::Result<#target> {
                let (__simulation, mut __fields) =
                    __mpdata::Simulation::<#generics>::new(__description(), __blueprint(), self.grid, self.choices, &self.parameters)?;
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

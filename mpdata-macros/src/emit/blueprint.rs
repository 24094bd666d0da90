//! The description of the model that the solver is built from.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::numbering::{count, gridded, number};
use super::{generics, program};
use crate::model::{Kind, Model, OPTIONS, Scheme};
use crate::plan::Plan;

fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or_else(
        || quote!(::core::option::Option::None),
        |value| quote!(::core::option::Option::Some(#value)),
    )
}

pub fn function(model: &Model, plan: &Plan) -> TokenStream {
    let (arguments, target, generics) = (&model.arguments, &model.item.ident, generics(model));
    let (name, axes, scheme) =
        (target.unraw().to_string(), &arguments.axes, Scheme::NAMES[arguments.scheme as usize]);
    let (options, chosen) = (
        OPTIONS.map(|option| format_ident!("{option}")),
        OPTIONS.map(|option| arguments.has(option)),
    );
    let parameters = model.parameters().map(|parameter| &parameter.name);
    let aux = model
        .fields
        .iter()
        .filter(|field| matches!(field.kind, Kind::Aux))
        .map(|field| &field.name);
    let units = gridded(model).map(|f| {
        let (count, unit) = (count(model, f), &model.fields[f].unit);
        quote!((#count, #unit))
    });
    let vip = optional(plan.vip.as_ref().map(|vip| {
        let components = vip.components.iter().map(|&component| number(model, component));
        let denominator = optional(vip.denominator.map(|component| number(model, component)));
        quote!(__mpdata::Vip { components: ::std::vec![#(#components),*], denominator: #denominator })
    }));
    let pressure = optional(arguments.pressure.map(|(variant, _)| {
        let variant = format_ident!("{variant}");
        quote!(__mpdata::PressureScheme::#variant)
    }));
    let solvers = optional(arguments.pressure.map(|_| quote!(__mpdata::PressureSolvers::ALL)));
    let reach = plan.before.iter().chain(&plan.after).map(|kernel| kernel.reach).max().unwrap_or(0);
    let program = program::expression(model, plan);
    quote! {
        fn __blueprint() -> __mpdata::Blueprint<#generics> {
            __mpdata::Blueprint {
                description: __mpdata::Description {
                    name: #name,
                    axes: &[#(#axes),*],
                    options: __mpdata::Options { #(#options: #chosen),* },
                    rhs_scheme: #scheme,
                    fields: __mpdata::quantities(#target::ADVECTEES, &[#(#aux),*], &[#(#units),*]),
                    equations: #target::ADVECTEES.len(),
                    parameters: &[#(#parameters),*],
                    vip: #vip,
                    pressure: #pressure,
                },
                stages: __mpdata::Stages::new::<#(#chosen,)* { #target::ADVECTEES.len() }>(),
                program: #program,
                reach: #reach,
                pressure: #solvers,
            }
        }
    }
}

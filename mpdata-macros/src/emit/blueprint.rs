//! The description of the model, and the code that its solver is built from.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use super::numbering::{count, gridded, number};
use super::{axis_set, generics, optimisation, optional, program, variant};
use crate::graph::Array;
use crate::model::{Coordinates, Kind, Model, OPTIONS};
use crate::plan::{Derived, FlowKind, Plan};

/// Defines `__Options`, `__description` and `__blueprint`.
pub fn functions(model: &Model, plan: &Plan) -> TokenStream {
    let (target, generics) = (&model.item.ident, generics(model));
    let (options, description) = (option_set(model), description(model, plan));
    let solver = optional(pressure_solver(model, plan));
    let (reach, has_drifts) = (plan.table.reach(), !plan.drifts.is_empty());
    let program = program::expression(model, plan);
    let metric = optional(is_mapped(model).then(|| quote!(__mpdata::MetricKernel::COMBINE)));
    let sharpen =
        optional(model.arguments.has("div_3rd").then(|| quote!(__mpdata::SharpenKernels::ALL)));
    // Without optimisation, a kernel for several fields gains nothing and needs megabytes of stack.
    let fields = if optimisation::is_on() { quote!(#target::ADVECTEES.len()) } else { quote!(1) };
    quote! {
        #options

        fn __description() -> __mpdata::Description {
            #description
        }

        fn __blueprint() -> __mpdata::Blueprint<#generics> {
            __mpdata::Blueprint {
                transport: __mpdata::TransportKernels::new::<__Options, { #fields }, #has_drifts>(),
                program: #program,
                reach: #reach,
                metric: #metric,
                sharpen: #sharpen,
                pressure: #solver,
            }
        }
    }
}

fn is_mapped(model: &Model) -> bool {
    model.arguments.coordinates.0 != Coordinates::Box
}

fn pressure_solver(model: &Model, plan: &Plan) -> Option<TokenStream> {
    let (responds, has_heights) = (plan.stages.response.is_some(), is_mapped(model));
    let solver = match model.arguments.pressure? {
        ("Fft", _) if responds || has_heights || model.arguments.has("nug") => {
            quote!(preconditioned::<#responds, #has_heights>)
        }
        ("Fft", _) => quote!(direct),
        _ => quote!(iterative::<#responds, #has_heights>),
    };
    Some(quote!(__mpdata::PressureSolver::#solver()))
}

fn option_set(model: &Model) -> TokenStream {
    let switches = OPTIONS.map(|option| {
        let name = format_ident!("{}{}", option[..1].to_uppercase(), option[1..].replace('_', ""));
        // To transport, a Jacobian is a G factor like any other.
        let is_on = model.arguments.has(option) || option == "nug" && is_mapped(model);
        let switch = if is_on { quote!(On) } else { quote!(Off) };
        quote!(type #name = __mpdata::#switch;)
    });
    quote! {
        struct __Options;

        impl __mpdata::OptionSet for __Options {
            #(#switches)*
        }
    }
}

fn description(model: &Model, plan: &Plan) -> TokenStream {
    let (arguments, target) = (&model.arguments, &model.item.ident);
    let (name, axes, scheme) =
        (target.unraw().to_string(), &arguments.axes, arguments.scheme.name());
    let (fields, parameters) =
        (fields(model, plan), model.parameters().map(|parameter| &parameter.name));
    let vip = optional(plan.vip.as_ref().map(|vip| {
        let components = vip.components.iter().map(|&component| number(model, component));
        let denominator = optional(vip.denominator.map(|component| number(model, component)));
        let is_predicted = arguments.predictor.is_some();
        quote!(__mpdata::Vip { components: ::std::vec![#(#components),*], denominator: #denominator, is_predicted: #is_predicted })
    }));
    let pressure = optional(arguments.pressure.map(|(variant, _)| {
        let variant = format_ident!("{variant}");
        quote!(__mpdata::PressureScheme::#variant)
    }));
    let derived = plan.derived.iter().map(|Derived { name, unit, axes, .. }| {
        let axes = axis_set(model, *axes);
        quote!(__mpdata::DerivedDescription { name: #name, unit: #unit, axes: #axes })
    });
    let (coordinates, nug) = (variant(arguments.coordinates.0), arguments.has("nug"));
    let has_prognosed_expression = matches!(plan.flow, Some((FlowKind::Prognosed, _)));
    quote! {
        __mpdata::Description {
            name: #name,
            axes: &[#(#axes),*],
            coordinates: __mpdata::Coordinates::#coordinates,
            options: __mpdata::Options { nug: #nug, ..__mpdata::Options::of::<__Options>() },
            rhs_scheme: #scheme,
            fields: #fields,
            equations: #target::ADVECTEES.len(),
            derived: ::std::vec![#(#derived),*],
            parameters: &[#(#parameters),*],
            vip: #vip,
            has_prognosed_expression: #has_prognosed_expression,
            pressure: #pressure,
        }
    }
}

/// One description per scalar or component, and one for all the tracers of an array.
fn fields(model: &Model, plan: &Plan) -> TokenStream {
    let target = &model.item.ident;
    let aux = model
        .fields
        .iter()
        .filter(|field| matches!(field.kind, Kind::Aux))
        .map(|field| &field.name);
    let runs = gridded(model).flat_map(|f| {
        let turns = plan.turning.iter().any(|component| component.field == f);
        let (unit, is_forced) = (&model.fields[f].unit, model.fields[f].is_forced() || turns);
        let run = |count, parity, wall_axis| {
            quote!((#count, __mpdata::FieldDescription { name: "", unit: #unit, parity: #parity, wall_axis: #wall_axis, is_forced: #is_forced }))
        };
        if let Kind::Tracers(_) = model.fields[f].kind {
            return vec![run(count(model, f), quote!(__mpdata::Parity::Even), optional(None))];
        }
        let describe = |component| {
            let wall_axis = plan.vip.as_ref().and_then(|vip| vip.axis_of(component));
            let parity = program::parity(plan, Array::Field(component));
            run(quote!(1), parity, optional(wall_axis.map(|axis| quote!(#axis))))
        };
        model.components(f).map(describe).collect()
    });
    quote!(__mpdata::named(#target::ADVECTEES, &[#(#aux),*], &[#(#runs),*]))
}

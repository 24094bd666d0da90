//! The model's kernels, and the parts of the core that it needs. Only what is named here is compiled.

use mpdata_ir::{Needs, PressureNeeds};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::data::{Data, optional};
use super::{Model, kernel};

/// An expression for the core's `Code`.
pub fn expression(model: Model) -> TokenStream {
    let ir = &model.compiled.ir;
    let Needs { mut transport, has_drifts, has_metric, has_bed, columns, is_elliptic, pressure } =
        ir.blueprint.needs();
    let sharpen = optional(transport.div_3rd.then(|| quote!(__mpdata::SharpenKernels::ALL)));
    let metric = optional(has_metric.then(|| quote!(__mpdata::MetricKernel::COMBINE)));
    let elliptic = optional(is_elliptic.then(|| quote!(__mpdata::EllipticSolver::COMPACT)));
    let bed = optional(has_bed.then(|| quote!(__mpdata::BedCode::new::<__Options>())));
    let switches = transport.switches().map(|(option, is_on)| {
        let name = format_ident!("{}{}", option[..1].to_uppercase(), option[1..].replace('_', ""));
        quote!(type #name = __mpdata::Fixed<#is_on>;)
    });
    let pressure = optional(pressure.map(|PressureNeeds { method, responds, has_heights, has_solids }| {
        let method = method.expression();
        match has_solids {
            true => quote!(const { __mpdata::PressureSolver::with_solids(#method) }),
            false => quote!(const { __mpdata::PressureSolver::new::<#responds, #has_heights>(#method) }),
        }
    }));
    let formulas = ir.kernels.iter().map(|it| kernel::formula(model, it));
    quote! {
        struct __Options;

        impl __mpdata::OptionSet for __Options {
            #(#switches)*
        }

        __mpdata::Code {
            formulas: ::std::vec![#(#formulas),*],
            transport: __mpdata::TransportKernels::new::<__Options, #has_drifts>(),
            columns: ::std::vec![#(__mpdata::ColumnSolver::tridiagonal::<#columns>()),*],
            elliptic: #elliptic,
            metric: #metric,
            sharpen: #sharpen,
            pressure: #pressure,
            bed: #bed,
        }
    }
}

//! The two functions that run the forcing kernels, before and after advection.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::quote;

use super::numbering::number;
use super::{generics, kernel};
use crate::graph::Array;
use crate::mistakes::list;
use crate::model::Model;
use crate::plan::{Body, Kernel, Plan};

struct Slots<'a> {
    model: &'a Model,
    /// The arrays that the program owns; each is numbered by its place here.
    scratch: Vec<Array>,
}

impl Slots<'_> {
    fn of(&self, arrays: &[Array]) -> TokenStream {
        let slots = arrays.iter().map(|array| match *array {
            Array::Field(component) => {
                let number = number(self.model, component);
                quote!(Field(#number))
            }
            Array::G => quote!(G),
            Array::PressureForce(axis) => quote!(PressureForce(#axis)),
            _ => {
                let nth = self.scratch.partition_point(|earlier| earlier < array);
                quote!(Scratch(#nth))
            }
        });
        quote!([#(__mpdata::Slot::#slots),*])
    }
}

/// How an array continues across a pole.
pub fn parity(plan: &Plan, array: Array) -> TokenStream {
    if plan.odd_at_poles.contains(&array) {
        quote!(__mpdata::Parity::Odd)
    } else {
        quote!(__mpdata::Parity::Even)
    }
}

pub fn expression(model: &Model, plan: &Plan) -> TokenStream {
    let used = plan
        .before
        .iter()
        .chain(&plan.after)
        .flat_map(|kernel| kernel.reads.iter().chain(&kernel.writes));
    let owned = used
        .copied()
        .filter(|array| !matches!(array, Array::Field(_) | Array::G | Array::PressureForce(_)));
    let slots = Slots { model, scratch: owned.collect::<BTreeSet<_>>().into_iter().collect() };

    let (mut coordinates, mut departures) = (Vec::new(), Vec::new());
    for (nth, &array) in slots.scratch.iter().enumerate() {
        match array {
            Array::Coordinate(axis) => coordinates.push(quote!((#axis, #nth))),
            Array::Departure(component) => {
                let equation = number(model, component);
                departures.push(quote!((#equation, #nth)));
            }
            _ => {}
        }
    }
    let forced = plan.forced.iter().map(|&component| number(model, component));
    let (scratch, generics) =
        (slots.scratch.iter().map(|&array| parity(plan, array)), generics(model));
    let [before, after] = [&plan.before, &plan.after].map(|kernels| {
        let steps = kernels.iter().map(|kernel| step(plan, &slots, kernel));
        quote! {
            |__forcing: &mut __mpdata::Forcing<'_, '_, #generics>| {
                #(#steps)*
                ::core::result::Result::Ok(())
            }
        }
    });
    quote! {
        __mpdata::Program {
            forced: ::std::vec![#(#forced),*],
            scratch: ::std::vec![#(#scratch),*],
            coordinates: ::std::vec![#(#coordinates),*],
            departures: ::std::vec![#(#departures),*],
            before: #before,
            after: #after,
        }
    }
}

fn step(plan: &Plan, slots: &Slots, kernel: &Kernel) -> TokenStream {
    let definition = kernel::definition(slots.model, plan, kernel);
    let [fills, reads, writes] =
        [&kernel.fills, &kernel.reads, &kernel.writes].map(|arrays| slots.of(arrays));
    let arguments = quote!(__Kernel(__forcing.constants()), #reads, #writes);
    let solve = |cause: &str| {
        let name = |array: &Array| {
            if let Array::Field(component) = *array {
                Some(slots.model.name_of(component))
            } else {
                None
            }
        };
        let fields = list(&kernel.writes.iter().filter_map(name).collect::<Vec<_>>());
        quote!(__forcing.solve(#arguments, #fields, #cause)?;)
    };
    let run = match kernel.body {
        Body::Explicit(_) => quote!(__forcing.run(#arguments);),
        Body::Linear { .. } => solve("the linear system is singular or not finite"),
        Body::Newton { .. } => solve("Newton's method did not converge"),
    };
    quote! {{
        #definition
        __forcing.fill(#fills);
        #run
    }}
}

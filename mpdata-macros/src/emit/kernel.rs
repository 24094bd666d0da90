//! One forcing kernel: its expressions as straight-line code on vectors.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::generics;
use crate::check::UserFunction;
use crate::graph::{Id, LATITUDE, Op};
use crate::model::Model;
use crate::plan::{Body, Kernel, Plan};

fn variable(id: &Id) -> Ident {
    format_ident!("__n{}", id.0)
}

fn row(ids: &[Id]) -> TokenStream {
    let variables = ids.iter().map(variable);
    quote!([#(#variables),*])
}

fn matrix(rows: &[Vec<Id>]) -> TokenStream {
    let rows = rows.iter().map(|ids| row(ids));
    quote!([#(#rows),*])
}

/// Defines `__Kernel`.
pub fn definition(model: &Model, plan: &Plan, kernel: &Kernel) -> TokenStream {
    // What does not depend on an unknown is computed once, outside Newton's loop.
    let (mut fixed, mut varying, mut unknown) = (Vec::new(), Vec::new(), BTreeSet::new());
    for id in plan.graph.reachable(&kernel.body.roots()) {
        let (node, name, value) = (&plan.graph[id], variable(&id), value(model, plan, kernel, id));
        if matches!(node.op, Op::Unknown(_))
            || node.operands.iter().any(|operand| unknown.contains(operand))
        {
            unknown.insert(id);
        }
        if unknown.contains(&id) { &mut varying } else { &mut fixed }
            .push(quote!(let #name = #value;));
    }

    let (real, generics, dims) = (model.arguments.real_type(), generics(model), model.dims());
    let (outputs, reach, parameters) =
        (kernel.writes.len(), kernel.reach, model.parameters().count());
    let (inputs, each) = (kernel.reads.len(), 0..outputs);
    let start =
        quote!(let (__start, __h) = ([#(__cell.old(#each)),*], __V::splat(self.0.dt) * 0.5););
    let (tally, result) = match &kernel.body {
        Body::Explicit(values) => (quote!(None), row(values)),
        Body::Linear { constant, jacobian } => {
            let (constant, jacobian) = (row(constant), matrix(jacobian));
            (
                quote!(Peak),
                quote!(#start __mpdata::solve_linear(__cell, __start, __h, #constant, #jacobian)),
            )
        }
        Body::Newton { rate, jacobian, size } => {
            let (rate, jacobian, size) = (row(rate), matrix(jacobian), row(size));
            let system = quote!({ #(#varying)* __mpdata::System { rate: #rate, jacobian: #jacobian, size: #size } });
            (
                quote!(Peak),
                quote!(#start __mpdata::solve_newton(__cell, __start, __h, #[inline(always)] |__x| #system)),
            )
        }
    };
    quote! {
        #[derive(::core::clone::Clone, ::core::marker::Copy)]
        struct __Kernel(__mpdata::Constants<#real, #parameters>);

        impl __mpdata::Kernel<#generics, #outputs> for __Kernel {
            type Reads = [__mpdata::OnPoints; #inputs];
            const REACH: ::core::primitive::usize = #reach;
            const TALLY: __mpdata::Tally = __mpdata::Tally::#tally;

            #[inline(always)]
            fn at<'__s, __V: __mpdata::Lanes<Real = #real>>(
                &self,
                __reads: &[__mpdata::Operand<'__s>; #inputs],
                __cell: &mut __mpdata::Cell<'__s, __V, #dims>,
            ) -> [__V; #outputs] {
                #(#fixed)*
                #result
            }
        }
    }
}

fn value(model: &Model, plan: &Plan, kernel: &Kernel, id: Id) -> TokenStream {
    let (node, real) = (&plan.graph[id], model.arguments.real_type());
    let operands: Vec<Ident> = node.operands.iter().map(variable).collect();
    let method = |name: TokenStream| quote!(__V::#name(#(#operands),*));
    match node.op {
        Op::Number(bits) => {
            let value = f64::from_bits(bits);
            quote!(__V::of(#value))
        }
        Op::Parameter(nth) => quote!(__V::splat(self.0.parameters[#nth])),
        Op::Time => quote!(__V::splat(self.0.time)),
        Op::Dt => quote!(__V::splat(self.0.dt)),
        Op::InverseStep(axis) => quote!(__V::splat(self.0.inverse_step[#axis])),
        Op::Load(array, offset) => {
            let source = kernel.reads.partition_point(|earlier| *earlier < array);
            quote!(__cell.points(__reads[#source])[::mpdata::stencil::Point::at([#(#offset),*])])
        }
        Op::Old(nth) => quote!(__cell.old(#nth)),
        Op::Unknown(nth) => quote!(__x[#nth]),
        Op::Neg => quote!(-#(#operands)*),
        Op::Add => quote!(#(#operands)+*),
        Op::Sub => quote!(#(#operands)-*),
        Op::Mul => quote!(::core::ops::Mul::mul(#(#operands),*)),
        Op::Div => quote!(::core::ops::Div::div(#(#operands),*)),
        Op::Abs => method(quote!(abs)),
        Op::Min => method(quote!(min)),
        Op::Max => method(quote!(max)),
        Op::Sqrt => method(quote!(sqrt)),
        Op::Elementary(name) => {
            let name = format_ident!("{name}");
            quote!(__V::map(#(#operands,)* #real::#name))
        }
        Op::Powf => quote!(__V::zip(#(#operands,)* #real::powf)),
        Op::Select => method(quote!(select)),
        Op::Call(nth) => call(&plan.functions[nth], &operands[0], &operands[1..]),
        Op::True => quote!(__V::eq(__V::of(0.0), __V::of(0.0))),
        Op::Less => method(quote!(lt)),
        Op::LessOrEqual => method(quote!(le)),
        Op::Equal => method(quote!(eq)),
        Op::And => method(quote!(and)),
        Op::Or => method(quote!(or)),
        Op::Not => method(quote!(not)),
        Op::OnWall(axis, end) => quote!(__cell.is_at(#axis, self.0.walls[#axis][#end])),
        Op::BesidePole(end) => quote!(__cell.is_at(#LATITUDE, self.0.poles[#LATITUDE][#end])),
        Op::Derivative(_) | Op::Divergence | Op::Shift(_) => {
            unreachable!("the plan discretises every operator")
        }
    }
}

fn call(
    UserFunction { path, lookalike }: &UserFunction,
    wanted: &Ident,
    arguments: &[Ident],
) -> TokenStream {
    // With a dummy of the built-in's name in scope, the compiler suggests it for a misspelt call.
    let lookalike = lookalike.iter();
    let names: Vec<Ident> = (0..arguments.len()).map(|nth| format_ident!("__a{nth}")).collect();
    quote! {
        __cell.call(#wanted, [#(#arguments),*], |[#(#names),*]| {
            #(fn #lookalike() {})*
            #path(#(#names),*)
        })
    }
}

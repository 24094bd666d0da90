//! One formula: its expressions as straight-line code on vectors.

use std::collections::BTreeSet;

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{call, generics};
use crate::graph::{EdgeKind, Id, Op};
use crate::model::{Model, Side};
use crate::plan::{Body, Plan, Task};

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

/// Writes the code of one task.
pub struct Kernel<'a> {
    pub model: &'a Model,
    pub plan: &'a Plan,
    pub task: &'a Task,
}

impl Kernel<'_> {
    /// An expression for the core's `Formula`.
    pub fn formula(&self, body: &Body) -> TokenStream {
        let (model, Task { reads, swept, reach, is_scalar, .. }) = (self.model, self.task);
        let (real, generics, dims) = (model.arguments.real_type(), generics(model), model.dims());
        let (parameters, uniform, outputs) =
            (model.parameters().count(), reads.len() - swept, body.outputs());
        let (sizes, can_fail) =
            (quote!(#parameters, #swept, #uniform, #outputs), !matches!(body, Body::Explicit(_)));
        let code = self.code(body);
        quote! {{
            struct __Kernel;

            impl __mpdata::Expressions<#generics, #sizes> for __Kernel {
                const REACH: ::core::primitive::usize = #reach;
                const CAN_FAIL: ::core::primitive::bool = #can_fail;
                const IS_SCALAR: ::core::primitive::bool = #is_scalar;

                #[inline(always)]
                fn at<'__s, __V: __mpdata::Lanes<Real = #real>>(
                    __constants: &__mpdata::Constants<#real, [#real; #parameters]>,
                    __reads: &[__mpdata::Operand<'__s>; #swept],
                    __uniform: &[__mpdata::Uniform<'_, #real>; #uniform],
                    __cell: &mut __mpdata::Cell<'__s, __V, #dims>,
                ) -> [__V; #outputs] {
                    #code
                }
            }

            __mpdata::Formula::of::<__Kernel, #sizes>()
        }}
    }

    fn code(&self, body: &Body) -> TokenStream {
        let (graph, roots, mut known) = (&self.plan.graph, body.roots(), BTreeSet::new());
        // What does not depend on an unknown is computed once, outside Newton's loop.
        let is_varying = |id| graph.variation(id).has_unknown;
        let fixed =
            graph.reachable_through(&roots, is_varying).into_iter().filter(|&id| !is_varying(id));
        let fixed = self.statements(&Vec::from_iter(fixed), &mut known);
        let varying = self.statements(&roots, &mut known);
        let (each, h) = (0..body.outputs(), quote!(__V::splat(__constants.dt) * 0.5));
        let start = quote!(let (__start, __h) = ([#(__cell.old(#each)),*], #h););
        let result = match body {
            Body::Explicit(values) => row(values),
            Body::Linear { constant, jacobian } => {
                let (constant, jacobian) = (row(constant), matrix(jacobian));
                quote!(#start __mpdata::solve_linear(__cell, __start, __h, #constant, #jacobian))
            }
            Body::Newton { rate, jacobian, size, poles, may_saturate } => {
                let (jacobian, [rate, size, poles]) =
                    (matrix(jacobian), [rate, size, poles].map(|ids| row(ids)));
                let system = quote!({ #varying __mpdata::System { rate: #rate, jacobian: #jacobian, size: #size, poles: #poles } });
                quote!(#start __mpdata::solve_newton(__cell, __start, __h, #may_saturate, #[inline(always)] |__cell, __x| #system))
            }
            Body::Response { jacobian, entries } => {
                let jacobian = matrix(jacobian);
                let entries = entries.iter().map(|(row, column)| quote!(__columns[#column][#row]));
                quote!(let __columns = __mpdata::solve_response(__cell, #h, #jacobian); [#(#entries),*])
            }
        };
        quote!(#fixed #result)
    }

    /// Computes those parts of `roots` that are not yet `known`. What counts only on an edge is
    /// computed only there.
    fn statements(&self, roots: &[Id], known: &mut BTreeSet<Id>) -> TokenStream {
        let graph = &self.plan.graph;
        let on_edge = |id: Id| match (graph[id].op, &graph[id].operands[..]) {
            (Op::Select, &[edge, value, elsewhere]) if graph.is_zero(elsewhere) => {
                graph.is_test_of_edges(edge, |kind| kind == EdgeKind::Any).then_some((edge, value))
            }
            _ => None,
        };
        let mut code = TokenStream::new();
        for id in graph.reachable_through(roots, |id| !known.contains(&id) && on_edge(id).is_none())
        {
            if !known.insert(id) {
                continue;
            }
            let value = match on_edge(id) {
                Some((edge, value)) => {
                    code.extend(self.statements(&[edge], known));
                    let (parts, edge, value) = (
                        self.statements(&[value], &mut known.clone()),
                        variable(&edge),
                        variable(&value),
                    );
                    quote!(if __V::any(#edge) { #parts __V::select(#edge, #value, __V::of(0.0)) } else { __V::of(0.0) })
                }
                None => self.value(id),
            };
            let name = variable(&id);
            code.extend(quote!(let #name = #value;));
        }
        code
    }

    fn value(&self, id: Id) -> TokenStream {
        let node = &self.plan.graph[id];
        let operands: Vec<Ident> = node.operands.iter().map(variable).collect();
        let method = |name: TokenStream| quote!(__V::#name(#(#operands),*));
        match node.op {
            Op::Number(bits) => {
                let value = f64::from_bits(bits);
                quote!(__V::of(#value))
            }
            Op::Parameter(nth) => quote!(__V::splat(__constants.parameters[#nth])),
            Op::Time => quote!(__V::splat(__constants.time)),
            Op::Dt => quote!(__V::splat(__constants.dt)),
            Op::VipEps => quote!(__V::splat(__constants.vip_eps)),
            Op::Caution => quote!(__V::splat(__constants.caution)),
            Op::Step(axis) => quote!(__V::splat(__constants.mesh.step[#axis])),
            Op::InverseStep(axis) => quote!(__V::splat(__constants.mesh.inverse_step[#axis])),
            Op::Load(array, offset) => {
                let source = self.task.reads.iter().take_while(|&&other| other != array).count();
                match source.checked_sub(self.task.swept) {
                    Some(source) => quote!(__uniform[#source].at(__cell, [#(#offset),*])),
                    None => {
                        quote!(__cell.points(__reads[#source])[::mpdata::stencil::Point::at([#(#offset),*])])
                    }
                }
            }
            Op::Old(nth) => quote!(__cell.old(#nth)),
            Op::Unknown(nth) => quote!(__x[#nth]),
            Op::Named => quote!(#(#operands)*),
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
                quote!(__mpdata::elementary::#name(#(#operands),*))
            }
            Op::Powf => quote!(__mpdata::elementary::powf(#(#operands),*)),
            Op::Select => method(quote!(select)),
            Op::Call(nth, _) => {
                call::in_lanes(self.model, &self.plan.functions[nth], &operands[0], &operands[1..])
            }
            Op::True => quote!(__V::eq(__V::of(0.0), __V::of(0.0))),
            Op::Less => method(quote!(lt)),
            Op::LessOrEqual => method(quote!(le)),
            Op::Equal => method(quote!(eq)),
            Op::And => method(quote!(and)),
            Op::Or => method(quote!(or)),
            Op::Not => method(quote!(not)),
            Op::On(kind, side) => {
                let (index, axis) = (last_index(kind, side), side.axis);
                quote!(__cell.is_at(#axis, #index))
            }
            Op::Below(kind, axis) => {
                let index = last_index(kind, Side { axis, end: 0 });
                quote!(__cell.is_at(#axis, #index.saturating_sub(1)))
            }
            Op::Derivative(_) | Op::Divergence | Op::Shift(_) | Op::Mean(_) | Op::AsScalar => {
                unreachable!("the plan discretises every operator")
            }
        }
    }
}

/// The index of the last point before an edge of this kind.
fn last_index(kind: EdgeKind, Side { axis, end }: Side) -> TokenStream {
    let ends = match kind {
        EdgeKind::Wall => quote!(walls),
        EdgeKind::Pole => quote!(poles),
        EdgeKind::Any => quote!(edges),
    };
    quote!(__constants.mesh.#ends[#axis][#end])
}

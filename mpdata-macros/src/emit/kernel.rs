//! One kernel of the IR as straight-line code on vectors.

use mpdata_ir::{
    Body, Constant, EdgeKind, Instruction, Interior, Kernel, Named, Primitive, Side, Statement,
    Value,
};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

use super::{Model, call};

fn variable(value: &Value) -> Ident {
    format_ident!("__n{}", value.0)
}

/// The points of a swept array around the cell.
fn window(array: usize) -> Ident {
    format_ident!("__points{array}")
}

/// The variables, with commas.
fn list(values: &[Value]) -> TokenStream {
    let variables = values.iter().map(variable);
    quote!(#(#variables),*)
}

/// Row after row.
fn matrix(rows: &[Vec<Value>]) -> TokenStream {
    let entries = list(&rows.concat());
    quote!([#entries])
}

/// An expression for the core's `Formula`.
pub fn formula(model: Model, kernel: &Kernel) -> TokenStream {
    let Kernel { swept, uniform, reach, is_scalar, body, .. } = kernel;
    let (real, generics, dims) = (model.real(), model.generics(), model.dims());
    let (parameters, outputs) = (model.description.parameters.len(), body.outputs());
    let (sizes, can_fail) =
        (quote!(#parameters, #swept, #uniform, #outputs), !matches!(body, Body::Explicit(_)));
    let printer = Printer { model, kernel };
    let interior = kernel.interior.as_ref().map(|interior| printer.interior(interior));
    let (code, arrays, windows) = (printer.code(), 0..*swept, (0..*swept).map(window));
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
                #(let #windows = __cell.points(__reads[#arrays]);)*
                #interior
                #code
            }
        }

        __mpdata::Formula::of::<__Kernel, #sizes>()
    }}
}

struct Printer<'a> {
    model: Model<'a>,
    kernel: &'a Kernel,
}

impl Printer<'_> {
    fn interior(&self, Interior { tests, unless, statements, outputs }: &Interior) -> TokenStream {
        let [tests, statements] = [tests, statements].map(|all| self.statements(all));
        let (unless, outputs) = (variable(unless), list(outputs));
        // The portable path is seldom run, and not worth compiling twice.
        let is_inside = quote!(const { __V::WIDTH > 1 } && !__V::any(#unless));
        quote!(#tests if #is_inside { #statements return [#outputs]; } __mpdata::seldom();)
    }

    fn code(&self) -> TokenStream {
        let Kernel { statements, iteration, body, .. } = self.kernel;
        let [statements, iteration] = [statements, iteration].map(|all| self.statements(all));
        let (each, h) = (0..body.outputs(), quote!(__V::splat(__constants.dt) * 0.5));
        let start = quote!(let (__start, __h) = ([#(__cell.old(#each)),*], #h););
        match body {
            Body::Explicit(values) => {
                let values = list(values);
                quote!(#statements [#values])
            }
            Body::Linear { constant, jacobian } => {
                let (constant, jacobian) = (list(constant), matrix(jacobian));
                quote!(#statements #start __mpdata::solve_linear(__cell, __start, __h, [#constant], #jacobian))
            }
            Body::Newton { rate, jacobian, size, poles, may_saturate } => {
                let (jacobian, [rate, size, poles]) =
                    (matrix(jacobian), [rate, size, poles].map(|it| list(it)));
                let system = quote!({ #iteration __mpdata::System { rate: [#rate], jacobian: #jacobian, size: [#size], poles: [#poles] } });
                quote!(#statements #start __mpdata::solve_newton(__cell, __start, __h, #may_saturate, #[inline(always)] |__cell, __x| #system))
            }
            Body::Response { jacobian, entries } => {
                let places = entries.iter().map(|(row, column)| column * jacobian.len() + row);
                let jacobian = matrix(jacobian);
                quote!(#statements let __columns = __mpdata::solve_response(__cell, #h, #jacobian); [#(__columns[#places]),*])
            }
        }
    }

    fn statements(&self, statements: &[Statement]) -> TokenStream {
        let names = statements.iter().map(|statement| variable(&statement.value));
        let values = statements.iter().map(|statement| self.value(&statement.instruction));
        quote!(#(let #names = #values;)*)
    }

    fn value(&self, instruction: &Instruction) -> TokenStream {
        match instruction {
            Instruction::Number(value) => quote!(__V::of(#value)),
            Instruction::Constant(which) => {
                let member = constant(*which);
                quote!(__V::splat(__constants.#member))
            }
            Instruction::Load(array, offset) => match array.checked_sub(self.kernel.swept) {
                Some(array) => quote!(__uniform[#array].at(__cell, [#(#offset),*])),
                None => {
                    let points = window(*array);
                    quote!(#points[::mpdata::stencil::Point::at([#(#offset),*])])
                }
            },
            Instruction::Old(nth) => quote!(__cell.old(#nth)),
            Instruction::Unknown(nth) => quote!(__x[#nth]),
            Instruction::True => quote!(__V::eq(__V::of(0.0), __V::of(0.0))),
            &Instruction::On(kind, side) => {
                let (index, axis) = (last_index(kind, side), side.axis);
                quote!(__cell.is_at(#axis, #index))
            }
            &Instruction::Below(kind, axis) => {
                let index = last_index(kind, Side { axis, end: 0 });
                quote!(__cell.is_at(#axis, #index.saturating_sub(1)))
            }
            Instruction::Primitive(primitive, operands) => {
                let (name, operands) = (format_ident!("{}", primitive.name()), list(operands));
                let owner = match primitive {
                    Primitive::Neg => quote!(::core::ops::Neg),
                    Primitive::Add => quote!(::core::ops::Add),
                    Primitive::Sub => quote!(::core::ops::Sub),
                    Primitive::Mul => quote!(::core::ops::Mul),
                    Primitive::Div => quote!(::core::ops::Div),
                    _ => quote!(__V),
                };
                quote!(#owner::#name(#operands))
            }
            Instruction::Elementary(function, operands) => {
                let (name, operands) = (format_ident!("{}", function.name()), list(operands));
                quote!(__mpdata::elementary::#name(#operands))
            }
            Instruction::Call(nth, operands) => {
                let (wanted, arguments) = (variable(&operands[0]), list(&operands[1..]));
                let call = call::closure(self.model, *nth, operands.len() - 1);
                quote!(__cell.call(#wanted, [#arguments], #call))
            }
            Instruction::OnEdge { edge, statements, value } => {
                let (edge, statements, value) =
                    (variable(edge), self.statements(statements), variable(value));
                quote!(if __V::any(#edge) { #statements __V::select(#edge, #value, __V::of(0.0)) } else { __V::of(0.0) })
            }
        }
    }
}

/// Where the core's `Constants` have it.
fn constant(constant: Constant) -> TokenStream {
    match constant {
        Constant::Parameter(nth) => quote!(parameters[#nth]),
        Constant::Time => quote!(time),
        Constant::Dt => quote!(dt),
        Constant::VipEps => quote!(vip_eps),
        Constant::Caution => quote!(caution),
        Constant::Step(axis) => quote!(mesh.step[#axis]),
        Constant::InverseStep(axis) => quote!(mesh.inverse_step[#axis]),
    }
}

/// The index of the last point before an edge of this kind.
fn last_index(kind: EdgeKind, Side { axis, end }: Side) -> TokenStream {
    let ends = format_ident!("{}", kind.name());
    quote!(__constants.mesh.#ends[#axis][#end])
}

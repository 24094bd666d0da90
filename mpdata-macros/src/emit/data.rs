//! The IR's plain data as Rust expressions. The patterns are exhaustive, so a field or a variant that is
//! missing here does not compile.

use std::ops::Range;

use mpdata_ir as ir;
use proc_macro2::TokenStream;
use quote::quote;

pub trait Data {
    /// An expression that has this value.
    fn expression(&self) -> TokenStream;
}

/// For each type, the expression for a value that matches a pattern.
macro_rules! data {
    ($([$($generics:tt)*] $type:ty: $($pattern:pat => $code:expr),+;)*) => {$(
        impl<$($generics)*> Data for $type {
            fn expression(&self) -> TokenStream {
                match self {
                    $($pattern => $code),+
                }
            }
        }
    )*};
}

macro_rules! structs {
    ($($name:ident { $($field:ident),* })*) => {$(
        data!([] ir::$name: ir::$name { $($field),* } => {
            $(let $field = $field.expression();)*
            quote!(__mpdata::ir::$name { $($field: #$field),* })
        };);
    )*};
}

macro_rules! enums {
    ($($name:ident { $($variant:ident $(($($part:ident),*))?),* })*) => {$(
        data!([] ir::$name: $(ir::$name::$variant $(($($part),*))? => {
            $($(let $part = $part.expression();)*)?
            quote!(__mpdata::ir::$name::$variant $(($(#$part),*))?)
        }),*;);
    )*};
}

pub fn optional(value: Option<TokenStream>) -> TokenStream {
    value.map_or_else(
        || quote!(::core::option::Option::None),
        |value| quote!(::core::option::Option::Some(#value)),
    )
}

fn each(items: &[impl Data]) -> TokenStream {
    let items = items.iter().map(Data::expression);
    quote!(#(#items),*)
}

data! {
    [] bool: flag => quote!(#flag);
    [] usize: number => quote!(#number);
    [] Range<usize>: Range { start, end } => quote!(#start..#end);
    [] String: text => quote!(::std::string::String::from(#text));
    [T: Data] Option<T>: value => optional(value.as_ref().map(T::expression));
    [T: Data] Vec<T>: items => { let items = each(items); quote!(::std::vec![#items]) };
    [T: Data, const N: usize] [T; N]: items => { let items = each(items); quote!([#items]) };
    [A: Data, B: Data] (A, B): (a, b) => { let (a, b) = (a.expression(), b.expression()); quote!((#a, #b)) };
}

structs! {
    Blueprint { description, program }
    Description {
        name, axes, coordinates, real, options, rhs_scheme, fields, equations, derived, parameters, vip,
        has_prognosed_expression, pressure, has_solids, has_bed
    }
    Options { iga, abs, fct, tot, div_3rd, dfl, nug, khn }
    FieldDescription { name, unit, parity, is_forced, is_array }
    DerivedDescription { name, unit, axes }
    Vip { components, denominator, is_predicted }
    Program {
        scratch, tasks, reach, has_terms, predictor, explicit, rows, deferred, implicit, response,
        after_projection, adjust, edges, solved, own_flows, flow, derived, limits, waves, solids, bed, warnings
    }
    Scratch { axes, parity, task }
    Task { work, reads, halos, writes, inputs, is_staggered, tracers, failure }
    Side { axis, end }
    EdgeRule { name, fields, side, action, inner }
    Wave { axis, fields }
    SolidRule { fluid, derived }
    ColumnRule { members, foresight }
    ColumnMember { field, row, foreseen, slopes, has_increment }
    ResponseRule { task, axes, rows }
    EllipticRule { field, neighbours, growth, right_side, held, stopped, is_symmetric }
    DiffusionRule { equation, increment }
    OwnFlow { name, fields, motion }
    DriftRule { base, faces, leak, is_prognosed }
    LimitRule { kind, rate, causes, choice }
}

enums! {
    Coordinates { Box, Stretched, Terrain, Sphere }
    RealType { F32, F64 }
    Scheme { Trapez, EulerA, EulerB, Backward }
    PressureScheme { Fft, Cr, Mr }
    PressureMethod { Direct, Preconditioned, Iterative }
    Parity { Even, Odd }
    Slot {
        Field(f), Start(f), Forced(f), Deferred(f), Increment(f), Held(f), Adjusted(f), Solution(f), RightSide,
        Edge, Coefficient(nth), Response(nth), Scratch(nth), G, Advector, PressureForce(d), Pressure
    }
    Input { Parameter(nth), Field(f), G, Dt, Time, State, Advector, Followed }
    Work { Kernel(nth), Nonlocal(work), Coordinate(d, shifted), Metric(metric) }
    Nonlocal { Mean(along), Greatest(along), Least(along), RunningSum(side), Sample(locations), Share(d), FluidAround(along) }
    Location { Edge(end), Given }
    Metric { Scale(d), Slope(d), SlopeOfFields(d), SlopeOnFace(d), Bulge(d), Curvature, Extent(d) }
    Failure { Linear, Newton, Response }
    EdgeAction { Value(task), Inflow(task), HeldInflow(task), Outflow(task), FreeOutflow, Flux }
    Solve { Columns(rule), Diffusion(rule), Pointwise(task) }
    Motion { Flow(rule), Drift(rule) }
    FlowRule { Velocity(task), StreamFunction(task), Prognosed(task) }
    LimitKind { Stability, StabilityInFlow, Growth, Resolution, Oscillation, Gain, GainOfCorrections }
}

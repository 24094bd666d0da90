//! The solver numbers the fields: transported ones in order of declaration, then `Aux` ones.
//!
//! The length of an array of tracers may be a constant that the macro cannot see, so the numbers
//! are expressions.

use proc_macro2::TokenStream;
use quote::quote;

use crate::model::{Component, Kind, Model};

/// The gridded declarations in the solver's order.
pub fn gridded(model: &Model) -> impl Iterator<Item = usize> {
    let all = 0..model.fields.len();
    let transported = all.clone().filter(|&f| model.fields[f].is_transported());
    transported.chain(all.filter(|&f| matches!(model.fields[f].kind, Kind::Aux)))
}

/// How many scalars a declaration holds.
pub fn count(model: &Model, field: usize) -> TokenStream {
    match &model.fields[field].kind {
        Kind::Tracers(len) => quote!(::core::convert::identity::<::core::primitive::usize>(#len)),
        _ => {
            let count = model.components(field).count();
            quote!(#count)
        }
    }
}

pub fn number(model: &Model, Component { field, axis }: Component) -> TokenStream {
    let earlier = gridded(model).take_while(|&f| f != field).map(|f| count(model, f));
    quote!(#axis #(+ #earlier)*)
}

/// The range of the numbers of a declaration's scalars.
pub fn numbers(model: &Model, field: usize) -> TokenStream {
    let (first, count) = (number(model, Component { field, axis: 0 }), count(model, field));
    quote!(#first..#first + #count)
}

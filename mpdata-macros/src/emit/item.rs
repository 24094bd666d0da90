//! The user's struct, and what makes it a model.

use proc_macro2::TokenStream;
use quote::quote;

use super::numbering::{count, gridded};
use super::{builder, generics};
use crate::model::{Kind, Model};

pub fn declaration(model: &Model) -> TokenStream {
    let syn::ItemStruct { attrs, vis, struct_token, ident, fields, .. } = &model.item;
    let (fields, generics) = (fields.iter(), generics(model));
    quote! {
        #(#attrs)*
        #vis #struct_token #ident {
            #(#fields,)*
            __mpdata_simulation: ::mpdata::__private::Simulation<#generics>,
        }
    }
}

pub fn impls(model: &Model) -> TokenStream {
    let (name, generics, dims) = (&model.item.ident, generics(model), model.dims());
    let (builder, advectees) = (builder::name(model), advectees(model));
    let (blank, vis) = (builder::blank(model), &model.item.vis);

    let slices = |borrow: TokenStream, from: TokenStream| {
        gridded(model).map(move |f| match (&model.fields[f].ident, &model.fields[f].kind) {
            (field, Kind::Scalar | Kind::Aux) => quote!(::core::slice::#from(#borrow self.#field)),
            (field, _) => quote!(#borrow self.#field[..]),
        })
    };
    let (shared, exclusive) =
        (slices(quote!(&), quote!(from_ref)), slices(quote!(&mut), quote!(from_mut)));
    let parameters: Vec<_> = model.parameters().map(|parameter| &parameter.ident).collect();

    let arguments = &model.arguments;
    let abilities = [
        (arguments.vip.is_none() && arguments.flow.is_none(), quote!(HasPrescribedAdvector)),
        (arguments.has("nug"), quote!(HasGFactor)),
        (arguments.pressure.is_some(), quote!(HasPressure)),
        (dims == 2, quote!(HasTwoAxes)),
    ];
    let abilities = abilities.into_iter().filter_map(|(has, ability)| has.then_some(ability));

    let has_derived = model.fields.iter().any(|field| matches!(field.kind, Kind::Derived(_)));
    let evaluate = has_derived.then(|| quote!(impl ::mpdata::Evaluate<#generics> for #name {}));

    quote! {
        impl #name {
            /// The names of the transported scalars, in order of declaration.
            #vis const ADVECTEES: &'static [&'static ::core::primitive::str] = #advectees;

            /// Starts to build the model on `grid`.
            #vis fn builder(grid: ::mpdata::Grid<#dims>) -> #builder {
                #blank
            }
        }

        impl ::mpdata::Model<#generics> for #name {
            fn __parts(&self) -> (&__mpdata::Simulation<#generics>, __mpdata::State<'_, #generics>) {
                (&self.__mpdata_simulation, __mpdata::State::new([#(#shared),*], &[#(self.#parameters),*]))
            }

            fn __parts_mut(&mut self) -> (&mut __mpdata::Simulation<#generics>, __mpdata::StateMut<'_, #generics>) {
                let __state = __mpdata::StateMut::new([#(#exclusive),*], [#(&mut self.#parameters),*]);
                (&mut self.__mpdata_simulation, __state)
            }
        }

        #evaluate
        #(impl __mpdata::#abilities for #name {})*
    }
}

fn advectees(model: &Model) -> TokenStream {
    let transported = (0..model.fields.len()).filter(|&f| model.fields[f].is_transported());
    let groups = transported.clone().flat_map(|f| match &model.fields[f] {
        field @ crate::model::Field { kind: Kind::Tracers(len), .. } => {
            let name = &field.name;
            vec![quote!(__mpdata::Names::Numbered(#name, #len))]
        }
        _ => model
            .components(f)
            .map(|c| model.name_of(c))
            .map(|name| quote!(__mpdata::Names::One(#name)))
            .collect(),
    });
    let counts = transported.clone().map(|f| count(model, f));
    // Only the compiler knows the length of an array. Other empty models are reported already.
    let has_array =
        transported.into_iter().any(|f| matches!(model.fields[f].kind, Kind::Tracers(_)));
    let check = has_array.then(|| {
        let message = "the model transports nothing; give its array at least one tracer";
        quote!(
            const _: () = ::core::assert!(!__TEXT.is_empty(), #message);
        )
    });
    quote! {{
        const __NAMES: &[__mpdata::Names] = &[#(#groups),*];
        const __TEXT: &[::core::primitive::u8] = &__mpdata::spell::<{ __mpdata::spell_into(__NAMES, &mut []) }>(__NAMES);
        #check
        &__mpdata::words::<{ 0 #(+ #counts)* }>(__TEXT)
    }}
}

//! The user's struct, and what makes it a model.

use mpdata_lang::Kind;
use proc_macro2::TokenStream;
use quote::quote;

use super::{Model, builder};
use crate::read::{Member, complete_type};

pub fn declaration(model: Model) -> TokenStream {
    let (syn::ItemStruct { attrs, vis, struct_token, ident, fields, .. }, generics) =
        (&model.declared.item, model.generics());
    let fields = fields.iter().cloned().zip(&model.declared.members).map(|(mut field, member)| {
        complete_type(&mut field.ty, &member.kind, &generics);
        // Only expressions use a definition, which Rust's compiler does not see.
        let is_definition = matches!(member.kind, Kind::Derived);
        field.attrs.extend(is_definition.then(|| syn::parse_quote!(#[allow(dead_code)])));
        field
    });
    quote! {
        #(#attrs)*
        #vis #struct_token #ident {
            #(#fields,)*
            __mpdata_simulation: ::mpdata::__private::Simulation<#generics>,
        }
    }
}

pub fn impls(model: Model) -> TokenStream {
    let (name, generics, dims) = (model.ident(), model.generics(), model.dims());
    let (builder, advectees) = (builder::name(model), advectees(model));
    let (blank, vis) = (builder::blank(model), &model.declared.item.vis);

    let slices = |borrow: TokenStream, from: TokenStream| {
        model.gridded().map(move |Member { ident: field, kind, .. }| match kind {
            Kind::Scalar | Kind::Aux => quote!(::core::slice::#from(#borrow self.#field)),
            _ => quote!(#borrow self.#field[..]),
        })
    };
    let (shared, exclusive) =
        (slices(quote!(&), quote!(from_ref)), slices(quote!(&mut), quote!(from_mut)));
    let parameters: Vec<_> = model.parameters().map(|parameter| &parameter.ident).collect();

    let (description, program) = (model.description, &model.compiled.ir.blueprint.program);
    let abilities = [
        (description.vip.is_none() && program.flow.is_none(), quote!(HasPrescribedAdvector)),
        (description.options.nug, quote!(HasGFactor)),
        (description.pressure.is_some(), quote!(HasPressure)),
        (dims == 2, quote!(HasTwoAxes)),
    ];
    let abilities = abilities.into_iter().filter_map(|(has, ability)| has.then_some(ability));

    let has_derived = model.members(|kind| matches!(kind, Kind::Derived)).next().is_some();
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

/// The constant `ADVECTEES`. Only Rust's compiler knows the length of an array, so that makes the list.
fn advectees(model: Model) -> TokenStream {
    let (fields, lengths) =
        (&model.description.fields[..model.description.equations], model.lengths());
    let mut remaining = lengths.iter();
    let groups =
        fields.iter().map(|field| match (&field.name, field.is_array.then(|| remaining.next())) {
            (name, Some(length)) => quote!(__mpdata::Names::Numbered(#name, #length)),
            (name, None) => quote!(__mpdata::Names::One(#name)),
        });
    let scalars = fields.len() - lengths.len();
    // Other empty models are reported already.
    let check = lengths.first().map(|_| {
        let message = "the model transports nothing; give its array at least one tracer";
        quote!(
            const _: () = ::core::assert!(!__TEXT.is_empty(), #message);
        )
    });
    quote! {{
        const __NAMES: &[__mpdata::Names] = &[#(#groups),*];
        const __TEXT: &[::core::primitive::u8] = &__mpdata::spell::<{ __mpdata::spell_into(__NAMES, &mut []) }>(__NAMES);
        #check
        &__mpdata::words::<{ #scalars #(+ #lengths)* }>(__TEXT)
    }}
}

//! The `#[mpdata_model]` macro. Depend on [`mpdata`](https://docs.rs/mpdata), which re-exports it.
//!
//! It reads the struct, has `mpdata-lang` compile it, and prints the result as Rust.

mod emit;
mod environment;
mod read;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;

#[allow(missing_docs, reason = "documented where `mpdata` re-exports it")]
#[proc_macro_attribute]
pub fn mpdata_model(
    arguments: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    expand(arguments.into(), item.into()).into()
}

/// The model is emitted despite any mistakes, so the code that uses it adds no errors of its own.
fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Vec::new();
    let code = read::model(arguments, item.clone(), &mut errors).map_or(item, |declared| {
        let (compiled, mistakes) = mpdata_lang::compile_despite_mistakes(&declared.source);
        errors.extend(mistakes.iter().map(|mistake| declared.marks.error(mistake)));
        emit::model(&declared, &compiled)
    });
    errors.into_iter().flat_map(syn::Error::into_compile_error).chain(code).collect()
}

//! The `#[mpdata_model]` macro. Depend on [`mpdata`](https://docs.rs/mpdata), which re-exports it.

mod check;
mod emit;
mod graph;
mod mistakes;
mod model;
mod parse;
mod plan;
mod syntax;
#[cfg(test)]
mod tests;

use proc_macro2::TokenStream;

use mistakes::Mistakes;

#[allow(missing_docs, reason = "documented where `mpdata` re-exports it")]
#[proc_macro_attribute]
pub fn mpdata_model(
    arguments: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    expand(arguments.into(), item.into()).into()
}

/// Each phase reports its mistakes and carries on without the faulty parts. The model is emitted
/// regardless, so the code that uses it adds no errors of its own.
fn expand(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut mistakes = Mistakes::default();
    let code = parse::model(arguments, item.clone(), &mut mistakes).map_or(item, |model| {
        let equations = check::equations(&model, &mut mistakes);
        let plan = plan::program(&model, equations, &mut mistakes);
        emit::model(&model, &plan)
    });
    mistakes.into_compile_errors().into_iter().chain(code).collect()
}

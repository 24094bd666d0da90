//! From the attribute and the struct to a [`Model`].

mod arguments;
mod attributes;
mod edges;
mod fields;
mod names;

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use syn::spanned::Spanned;

use crate::mistakes::{Mistakes, suggest};
use crate::model::{Arguments, Model};
use crate::syntax::{self, Vocabulary};

/// What the attributes of a field are read against.
struct Scope<'a> {
    arguments: &'a Arguments,
    vocabulary: Vocabulary,
}

pub fn model(arguments: TokenStream, item: TokenStream, mistakes: &mut Mistakes) -> Option<Model> {
    let mut arguments = arguments::parse(arguments, mistakes);
    let mut item = match mistakes.check(syn::parse2(item))? {
        syn::Item::Struct(item) if matches!(item.fields, syn::Fields::Named(_)) => item,
        _ => {
            let message =
                "a model is a struct with named fields, such as `struct Smoke { psi: Scalar }`";
            mistakes.add(Span::call_site(), message);
            return None;
        }
    };
    if !item.generics.params.is_empty() {
        let message =
            "a model cannot be generic; choose its precision with `real = f32` or `real = f64`";
        mistakes.add(item.generics.span(), message);
        item.generics = syn::Generics::default();
    }
    let vocabulary = names::vocabulary(&item, &arguments);
    if let Some(flow) = &mut arguments.flow {
        flow.expr = mistakes.check(syntax::parse(&flow.tokens, &vocabulary));
    }
    let fields = fields::parse(&mut item, &Scope { arguments: &arguments, vocabulary }, mistakes);
    let model = Model { item, arguments, fields };
    names::check(&model, mistakes);
    Some(model)
}

/// The non-empty runs of tokens between commas.
fn split_at_commas(tokens: TokenStream) -> Vec<Vec<TokenTree>> {
    let tokens: Vec<TokenTree> = tokens.into_iter().map(unwrapped).collect();
    let is_comma = |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.as_char() == ',');
    tokens.split(is_comma).filter(|run| !run.is_empty()).map(<[_]>::to_vec).collect()
}

/// A single token, without the invisible groups that `macro_rules` puts around it.
fn unwrapped(mut token: TokenTree) -> TokenTree {
    while let TokenTree::Group(group) = &token
        && group.delimiter() == Delimiter::None
        && let [inner] = group.stream().into_iter().collect::<Vec<_>>().as_slice()
    {
        token = inner.clone();
    }
    token
}

/// The position in `choices` of the word that `tokens` spell.
fn choice(
    what: &str,
    tokens: &[TokenTree],
    choices: &[&str],
    fallback: Span,
) -> syn::Result<usize> {
    let word = tokens.iter().cloned().collect::<TokenStream>().to_string();
    choices.iter().position(|choice| *choice == word).ok_or_else(|| {
        let span = tokens.first().map_or(fallback, TokenTree::span);
        syn::Error::new(span, format!("unknown {what} `{word}`; {}", suggest(&word, choices)))
    })
}

//! The flat tokens that the parser reads, and how Rust's tokens become them.

use proc_macro2::{Delimiter, Ident, Span, TokenTree};
use syn::ext::IdentExt;

use crate::mistakes::Place;

#[derive(Clone, Debug, PartialEq)]
pub enum Word {
    Number(f64),
    /// Without any `r#`. One from a string has no identifier, since the compiler would warn of a
    /// lone `π` as soon as that was made.
    Name(String, Option<Ident>),
    Symbol(&'static str),
    End,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub word: Word,
    pub place: Place,
    /// Whether a space comes before it in a string.
    pub spaced: bool,
}

const SYMBOLS: [&str; 37] = [
    "+", "-", "*", "**", "/", "(", ")", "[", "]", "{", "}", ",", ".", "<", ">", "<=", ">=", "=",
    "==", "!", "!=", "&", "&&", "|", "||", ":", "::", "^", "∇", "∂", "·", "×", "²", "³", "ᵀ", "‖",
    "⊗",
];

fn symbol(text: &str) -> Option<&'static str> {
    SYMBOLS.into_iter().find(|symbol| *symbol == text)
}

/// Adds a symbol, joined to the last one if together they make a longer one.
pub fn push_symbol(
    tokens: &mut Vec<Token>,
    text: &str,
    place: Place,
    spaced: bool,
) -> syn::Result<()> {
    if let Some(Token { word: Word::Symbol(last), .. }) = tokens.last_mut()
        && let Some(joined) = symbol(&format!("{last}{text}"))
    {
        *last = joined;
        return Ok(());
    }
    let unknown =
        || place.error(format!("`{}` has no meaning in an equation", text.escape_debug()));
    tokens.push(Token { word: Word::Symbol(symbol(text).ok_or_else(unknown)?), place, spaced });
    Ok(())
}

pub fn number(digits: &str, place: &Place) -> syn::Result<Word> {
    let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
    value.map(Word::Number).ok_or_else(|| place.error(format!("`{digits}` is not a finite number")))
}

pub fn lex(source: &[TokenTree]) -> syn::Result<Vec<Token>> {
    enum Next {
        Tree(TokenTree),
        Close(&'static str, Span),
    }
    let mut tokens = Vec::new();
    let mut pending: Vec<Next> = source.iter().rev().cloned().map(Next::Tree).collect();
    while let Some(next) = pending.pop() {
        let mut push =
            |word, span: Span| tokens.push(Token { word, place: span.into(), spaced: false });
        match next {
            Next::Close(bracket, span) => push(Word::Symbol(bracket), span),
            Next::Tree(TokenTree::Ident(ident)) => {
                push(Word::Name(ident.unraw().to_string(), Some(ident.clone())), ident.span())
            }
            Next::Tree(TokenTree::Punct(punct)) => {
                push_symbol(&mut tokens, &punct.to_string(), punct.span().into(), false)?;
            }
            Next::Tree(TokenTree::Literal(literal)) => {
                let (span, place) = (literal.span(), Place::from(literal.span()));
                match syn::Lit::new(literal) {
                    syn::Lit::Int(int) if is_numeric(int.suffix()) => {
                        push(number(int.base10_digits(), &place)?, span)
                    }
                    syn::Lit::Float(float) if is_numeric(float.suffix()) => {
                        push(number(float.base10_digits(), &place)?, span)
                    }
                    syn::Lit::Str(_) => {
                        return Err(
                            place.error("a string must hold the whole term; move the rest into it")
                        );
                    }
                    _ => {
                        return Err(
                            place.error("expected a plain number; write a product as `2 * h`")
                        );
                    }
                }
            }
            Next::Tree(TokenTree::Group(group)) => {
                // An invisible group is an expression from `macro_rules`, and binds like one.
                let (open, close) = match group.delimiter() {
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{", "}"),
                    Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                };
                push(Word::Symbol(open), group.span_open());
                pending.push(Next::Close(close, group.span_close()));
                let inner: Vec<TokenTree> = group.stream().into_iter().collect();
                pending.extend(inner.into_iter().rev().map(Next::Tree));
            }
        }
    }
    let place = tokens.last().map_or_else(|| Span::call_site().into(), |last| last.place.clone());
    tokens.push(Token { word: Word::End, place, spaced: false });
    Ok(tokens)
}

fn is_numeric(suffix: &str) -> bool {
    ["", "f32", "f64", "i32"].contains(&suffix)
}

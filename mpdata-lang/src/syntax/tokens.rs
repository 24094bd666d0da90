//! The flat tokens that the parser reads, and how Rust's tokens become them.

use crate::mistakes::{Mark, Place, Result};
use crate::source::{RustToken, RustTokenKind};

#[derive(Clone, Debug, PartialEq)]
pub enum Word {
    Number(f64),
    /// With any `r#`.
    Name(String),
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

const SYMBOLS: [&str; 38] = [
    "+", "-", "*", "**", "/", "(", ")", "[", "]", "{", "}", ",", ".", "<", ">", "<=", ">=", "=",
    "==", "!", "!=", "&", "&&", "|", "||", ":", "::", "^", "∇", "∂", "·", "×", "²", "³", "ᵀ", "‖",
    "⊗", "..",
];

fn symbol(text: &str) -> Option<&'static str> {
    SYMBOLS.into_iter().find(|symbol| *symbol == text)
}

/// Adds a symbol, joined to the last one if together they make a longer one.
pub fn push_symbol(tokens: &mut Vec<Token>, text: &str, place: Place, spaced: bool) -> Result<()> {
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

pub fn number(digits: &str, place: &Place) -> Result<Word> {
    let value = digits.parse().ok().filter(|value: &f64| value.is_finite());
    value.map(Word::Number).ok_or_else(|| place.error(format!("`{digits}` is not a finite number")))
}

pub fn lex(source: &[RustToken]) -> Result<Vec<Token>> {
    let mut tokens = Vec::new();
    for RustToken { kind, spelling, mark } in source {
        let place = Place::from(*mark);
        let word = match kind {
            RustTokenKind::Name => Word::Name(spelling.clone()),
            RustTokenKind::Number(digits) => number(digits, &place)?,
            RustTokenKind::String(_) => {
                return Err(place.error("a string must hold the whole term; move the rest into it"));
            }
            RustTokenKind::Literal => {
                return Err(place.error("expected a plain number; write a product as `2 * h`"));
            }
            RustTokenKind::Sign(_) | RustTokenKind::Open(_) | RustTokenKind::Close => {
                push_symbol(&mut tokens, spelling, place, false)?;
                continue;
            }
        };
        tokens.push(Token { word, place, spaced: false });
    }
    let place = tokens.last().map_or(Mark::MODEL.into(), |last| last.place.clone());
    tokens.push(Token { word: Word::End, place, spaced: false });
    Ok(tokens)
}

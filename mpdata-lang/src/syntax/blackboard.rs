//! Tokens from a string in blackboard notation.

use std::sync::Arc;

use unicode_ident::{is_xid_continue, is_xid_start};

use super::Vocabulary;
use super::tokens::{Token, Word, number, push_symbol};
use crate::mistakes::{Mark, Place, Result};

/// Whether `text` is one identifier.
pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(is_xid_continue)
}

fn starts_name(first: char) -> bool {
    first == '_' || is_xid_start(first)
}

pub fn lex(string: &str, mark: Mark, vocabulary: &Vocabulary) -> Result<Vec<Token>> {
    let (text, whole) = (Vec::from_iter(string.chars()), Arc::<str>::from(string));
    let place = |range| Place { mark, within: Some((Arc::clone(&whole), range)) };
    let (mut tokens, mut start, mut follows_digits) = (Vec::new(), 0, false);
    while let Some(&first) = text.get(start) {
        let rest = &text[start..];
        let name_len = if starts_name(first) { name_len(rest, vocabulary) } else { 0 };
        let (is_name, len) = (name_len > 0, name_len.max(number_len(rest)).max(1));
        let (spelling, place) = (rest[..len].iter().collect::<String>(), place(start..start + len));
        let spaced = start > 0 && text[start - 1].is_whitespace();
        start += len;
        let word = match first {
            _ if first.is_whitespace() => continue,
            _ if is_name => Word::Name(spelling),
            '0'..='9' => number(&spelling.replace('_', "").replace('−', "-"), &place)?,
            '½' => Word::Number(0.5),
            '²' | '³' if start > 1 && matches!(text[start - 2], '²' | '³') => {
                return Err(
                    place.error("a raised power has one digit; write `powi(a, 23)` or `1e23`")
                );
            }
            _ => {
                follows_digits = false;
                push_symbol(&mut tokens, plain(&spelling), place, spaced)?;
                continue;
            }
        };
        // The parser would take these for a product.
        if follows_digits && matches!(word, Word::Number(_)) {
            return Err(place.error(
                "a number follows a number; write one number, as in `1.5` or `1_000`, or a product, as in `2 * 3`",
            ));
        }
        follows_digits = first.is_ascii_digit();
        tokens.push(Token { word, place, spaced });
    }
    tokens.push(Token { word: Word::End, place: place(text.len()..text.len()), spaced: false });
    Ok(tokens)
}

/// One spelling for the symbols that look alike.
fn plain(symbol: &str) -> &str {
    match symbol {
        "−" | "–" => "-",
        "⋅" | "∙" | "•" => "·",
        "≤" => "<=",
        "≥" => ">=",
        "≠" => "!=",
        other => other,
    }
}

/// Unicode lets `·` continue a name, which would swallow the dot of `v·w`. Likewise a last `ᵀ` is
/// a transpose, unless it is part of a declared name or a function's.
fn name_len(text: &[char], vocabulary: &Vocabulary) -> usize {
    let len = text.iter().take_while(|&&c| is_xid_continue(c) && c != '·').count();
    let [stem @ .., 'ᵀ'] = &text[..len] else { return len };
    let [stem, whole] = [stem, &text[..len]].map(String::from_iter);
    let is_call = text[len..].iter().find(|c| !c.is_whitespace()) == Some(&'(');
    let is_transpose = stem.is_empty() || vocabulary.is_value(&stem) || !is_call;
    len - usize::from(is_transpose && !vocabulary.is_value(&whole))
}

/// An `e` starts an exponent only before digits, so `2e_x` is a product.
fn number_len(text: &[char]) -> usize {
    let is_digit = |at: usize| text.get(at).is_some_and(char::is_ascii_digit);
    let digits = |mut at: usize| {
        while is_digit(at) || text.get(at) == Some(&'_') && is_digit(at + 1) {
            at += 1;
        }
        at
    };
    let mut len = digits(0);
    if len > 0
        && text.get(len) == Some(&'.')
        && !text.get(len + 1).is_some_and(|&c| is_xid_start(c))
    {
        len = digits(len + 1);
    }
    if len > 0 && matches!(text.get(len), Some('e' | 'E')) {
        let exponent = len + 1 + usize::from(matches!(text.get(len + 1), Some('+' | '-' | '−')));
        if is_digit(exponent) {
            len = digits(exponent);
        }
    }
    len
}

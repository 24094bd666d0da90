//! Reads a string and Rust's tokens alike, so that each argument and attribute is parsed once.

use std::ops::Range;
use std::sync::Arc;

use mpdata_ir::Named;

use crate::mistakes::{Mark, Place, Result, suggest};
use crate::source::{Item, RustToken, RustTokenKind};
use crate::syntax::{self, Expr, Root, Vocabulary};

/// An [`Item`], or a part of one.
#[derive(Clone)]
pub enum Phrase<'a> {
    /// Some characters of a string, and any key that it is given for.
    Text { key: Option<&'a str>, text: &'a str, range: Range<usize>, mark: Mark },
    /// The mark is that of the first token, or with none, that of what they should follow.
    Rust(&'a [RustToken], Mark),
}

impl<'a> Phrase<'a> {
    pub fn of(item: &'a Item) -> Self {
        match item {
            Item::Text { key, text, mark } => Self::string(key.as_deref(), text, *mark),
            Item::Rust(tokens) => Self::tokens(tokens, Mark::MODEL),
        }
    }

    fn string(key: Option<&'a str>, text: &'a str, mark: Mark) -> Self {
        Self::Text { key, text, range: 0..text.chars().count(), mark }
    }

    fn tokens(tokens: &'a [RustToken], after: Mark) -> Self {
        match tokens.first() {
            Some(&RustToken { kind: RustTokenKind::Open(whole), .. }) => Self::Rust(tokens, whole),
            first => Self::Rust(tokens, first.map_or(after, |token| token.mark)),
        }
    }

    /// Where it starts.
    pub fn place(&self) -> Place {
        match self {
            Self::Text { key: None, text, range, mark } => {
                Place { mark: *mark, within: Some((Arc::from(*text), range.clone())) }
            }
            Self::Text { mark, .. } | Self::Rust(_, mark) => (*mark).into(),
        }
    }

    /// As it was written.
    pub fn spelling(&self) -> String {
        match self {
            Self::Text { key: Some(key), text, .. } => format!("{key} = {text}"),
            Self::Text { text, range, .. } => {
                text.chars().take(range.end).skip(range.start).collect()
            }
            Self::Rust(tokens, _) => syntax::quoted(tokens),
        }
    }

    /// Its value and its mark, if it is one string.
    pub fn as_string(&self) -> Option<(&'a str, Mark)> {
        match self {
            Self::Text { key: None, text, mark, .. } => Some((text, *mark)),
            Self::Rust([RustToken { kind: RustTokenKind::String(text), mark, .. }], _) => {
                Some((text, *mark))
            }
            _ => None,
        }
    }

    /// Without any `r#`, if it is one name.
    pub fn as_name(&self) -> Option<String> {
        let spelling = self.spelling();
        let is_name = match self {
            Self::Text { .. } => syntax::is_name(&spelling),
            Self::Rust(tokens, _) => matches!(tokens, [token] if token.kind == RustTokenKind::Name),
        };
        is_name.then(|| spelling.trim_start_matches("r#").to_owned())
    }

    /// What comes first, as `dims` in `dims(x, y)` and `real` in `real = f32`.
    pub fn key(&self) -> Self {
        match *self {
            Self::Text { key: Some(key), mark, .. } => Self::string(None, key, mark),
            Self::Text { .. } => self.clone(),
            Self::Rust(tokens, mark) => Self::Rust(&tokens[..tree_len(tokens)], mark),
        }
    }

    /// What follows the key and `=`.
    pub fn value(&self) -> Option<Self> {
        match *self {
            Self::Text { key, text, mark, .. } => key.map(|_| Self::string(None, text, mark)),
            Self::Rust([key, equals, value @ ..], mark)
                if key.kind == RustTokenKind::Name && equals.spelling == "=" =>
            {
                Some(Self::tokens(value, mark))
            }
            Self::Rust(..) => None,
        }
    }

    /// Whether it has no tokens. A string is there even if it is empty.
    pub fn is_missing(&self) -> bool {
        matches!(self, Self::Rust([], _))
    }

    /// The list that follows the key: the items in its parentheses, or the words of its string.
    pub fn list(&self) -> Option<Vec<Self>> {
        match *self {
            Self::Text { key: Some(_), text, mark, .. } => {
                let (mut start, words) = (0, text.split(|c: char| c == ',' || c.is_whitespace()));
                let ranges = words.map(|word| {
                    let range = start..start + word.chars().count();
                    start = range.end + 1;
                    range
                });
                let word = |range| Self::Text { key: None, text, range, mark };
                Some(ranges.filter(|range| !range.is_empty()).map(word).collect())
            }
            Self::Rust([_, list @ ..], mark) if tree_len(list) == list.len() => {
                let [open, inner @ .., _] = list else { return None };
                let items = RustToken::split_at_commas(inner).map(|run| Self::tokens(run, mark));
                (open.spelling == "(").then(|| items.collect())
            }
            _ => None,
        }
    }

    /// The one of the `choices` that it spells, which are of the kind `what`.
    pub fn word<'c>(&self, what: &str, choices: &[&'c str]) -> Result<&'c str> {
        let word = self.spelling();
        let unknown =
            || self.place().error(format!("unknown {what} `{word}`; {}", suggest(&word, choices)));
        choices.iter().copied().find(|choice| *choice == word).ok_or_else(unknown)
    }

    /// Likewise, among some variants of an enum.
    pub fn choice<C: Named>(&self, what: &str, choices: &[C]) -> Result<C> {
        let word = self.word(what, &Vec::from_iter(choices.iter().map(|choice| choice.name())))?;
        Ok(C::named(word).expect("it is the name of a variant"))
    }

    pub fn expr(&self, vocabulary: &Vocabulary) -> Result<Expr> {
        self.parse(Root::Expression, vocabulary)
    }

    pub fn parse(&self, root: Root, vocabulary: &Vocabulary) -> Result<Expr> {
        match (self.as_string(), self) {
            (Some((text, mark)), _) => syntax::parse_string(text, mark, root, vocabulary),
            (None, Self::Rust(tokens, _)) => syntax::parse_tokens(tokens, root),
            _ => Err(self.place().error("expected an expression; give that before any `key = ..`")),
        }
    }

    /// An expression as messages at run time quote it.
    pub fn quoted(&self) -> String {
        let plain = |(text, _): (&str, _)| Vec::from_iter(text.split_whitespace()).join(" ");
        self.as_string().map_or_else(|| self.spelling(), plain)
    }
}

/// The length of the first token, with all that it holds if it is a bracket.
fn tree_len(tokens: &[RustToken]) -> usize {
    let mut depth = 0;
    let last = tokens.iter().position(|token| {
        depth += token.nesting();
        depth == 0
    });
    last.map_or(tokens.len(), |last| last + 1)
}

//! A model as a front end hands it over. Nothing in it has been checked. Each `mark` tells where the
//! name, string or token beside it stands.

use crate::mistakes::{Diagnostic, Mark};

#[derive(Clone, Debug)]
pub struct Source {
    pub name: String,
    pub mark: Mark,
    /// Such as `dims` and `vip`.
    pub arguments: Vec<Item>,
    pub declarations: Vec<Declaration>,
}

impl Source {
    /// A model with no marks.
    pub fn new(
        name: &str,
        arguments: impl Into<Vec<Item>>,
        declarations: impl Into<Vec<Declaration>>,
    ) -> Self {
        let (arguments, declarations) = (arguments.into(), declarations.into());
        Self { name: name.to_owned(), mark: Mark::MODEL, arguments, declarations }
    }
}

#[derive(Clone, Debug)]
pub enum Kind {
    Scalar,
    Vector,
    /// An array of passive tracers. Its length is given later, to the blueprint.
    Tracers,
    Aux,
    Parameter,
    Derived,
    /// Nothing that the front end could read, for this reason.
    Faulty(Diagnostic),
}

/// A field or a parameter.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub mark: Mark,
    pub kind: Kind,
    pub attributes: Vec<Attribute>,
}

impl Declaration {
    /// One with no mark and no attributes.
    pub fn new(name: &str, kind: Kind) -> Self {
        Self { name: name.to_owned(), mark: Mark::MODEL, kind, attributes: Vec::new() }
    }

    /// The same with one more attribute.
    pub fn with(mut self, name: &str, items: impl Into<Vec<Item>>) -> Self {
        let (name, items) = (name.to_owned(), items.into());
        self.attributes.push(Attribute { name, mark: self.mark, items });
        self
    }
}

/// Such as `rhs` or `edge`.
#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: String,
    pub mark: Mark,
    /// What follows it. The value of a `default` is the front end's own, and must only be there.
    pub items: Vec<Item>,
}

/// An argument of the model or of an attribute: what stands between two commas.
#[derive(Clone, Debug)]
pub enum Item {
    /// A string, which holds an expression, a word, or words with spaces between them. It may be
    /// given for a `key`, such as `scheme`.
    Text {
        key: Option<String>,
        text: String,
        mark: Mark,
    },
    Rust(Vec<RustToken>),
}

impl Item {
    /// A string by itself, with no mark.
    pub fn text(text: &str) -> Self {
        Self::Text { key: None, text: text.to_owned(), mark: Mark::MODEL }
    }

    /// `key = text`, with no mark.
    pub fn setting(key: &str, text: &str) -> Self {
        Self::Text { key: Some(key.to_owned()), text: text.to_owned(), mark: Mark::MODEL }
    }

    /// The items of Rust code with commas.
    pub fn list(tokens: &[RustToken]) -> Vec<Self> {
        RustToken::split_at_commas(tokens).map(|run| Self::Rust(run.to_vec())).collect()
    }
}

/// A token of Rust code. Each bracket is one, and they are balanced.
#[derive(Clone, Debug)]
pub struct RustToken {
    pub kind: RustTokenKind,
    pub spelling: String,
    pub mark: Mark,
}

#[derive(Clone, Debug, PartialEq)]
pub enum RustTokenKind {
    /// An identifier or a keyword.
    Name,
    /// A plain number, with its decimal digits.
    Number(String),
    /// A string, with its value.
    String(String),
    /// Any other literal.
    Literal,
    /// A character of punctuation, and whether another follows at once.
    Sign(bool),
    /// An opening bracket, with the mark of all up to the closing one.
    Open(Mark),
    Close,
}

impl RustToken {
    /// By how much it changes the depth of the brackets.
    pub(crate) fn nesting(&self) -> isize {
        isize::from(matches!(self.kind, RustTokenKind::Open(_)))
            - isize::from(self.kind == RustTokenKind::Close)
    }

    /// The runs between the commas that no bracket holds, unless they are empty.
    pub(crate) fn split_at_commas(tokens: &[Self]) -> impl Iterator<Item = &[Self]> {
        let mut depth = 0;
        let is_comma = move |token: &Self| {
            depth += token.nesting();
            depth == 0 && token.spelling == ","
        };
        tokens.split(is_comma).filter(|run| !run.is_empty())
    }
}

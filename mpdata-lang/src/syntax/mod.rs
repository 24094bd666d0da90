//! Expressions. Rust tokens and blackboard strings become the same tokens, and so the same tree.

mod blackboard;
mod parser;
mod quoting;
mod tokens;

use crate::mistakes::{Mark, Place, Result};
use crate::source::RustToken;
pub use blackboard::is_name;
pub use quoting::quoted;

/// The name of a function as it was written, such as `physics::rate`.
#[derive(Clone, Debug)]
pub struct Path {
    /// Without any `r#`.
    pub name: String,
    /// The spelling of each of its parts, with the mark of that token or of its string.
    pub segments: Vec<(String, Mark)>,
}

#[derive(Debug)]
pub struct Expr {
    pub form: Form,
    /// The token that best stands for the expression: its name or its operator.
    pub place: Place,
    height: usize,
}

#[derive(Debug)]
pub enum Form {
    Number(f64),
    Name(String),
    /// `-` or `!`
    Prefix(&'static str, Box<Expr>),
    Infix(&'static str, Box<Expr>, Box<Expr>),
    /// `v.x` or `t.xz`
    Component(Box<Expr>, String),
    /// `h[i + 1, j]`
    Index(Box<Expr>, Vec<Expr>),
    /// `[a, b]`
    Vector(Vec<Expr>),
    /// A function by its name, which a declaration can shadow.
    Call(Path, Vec<Expr>),
    /// A built-in function that was written as a symbol or a method.
    Builtin(String, Vec<Expr>),
    /// The condition and the two branches.
    If(Box<[Expr; 3]>),
    /// `x = 1200`, as an argument.
    Setting(String, Box<Expr>),
    /// `..z` or `z..`, as an argument: the name, and the end that is left open.
    Range(String, usize),
}

impl Form {
    fn children(&self) -> Vec<&Expr> {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Range(..) => Vec::new(),
            Self::Prefix(_, a) | Self::Component(a, _) | Self::Setting(_, a) => vec![a],
            Self::Infix(_, a, b) => vec![a, b],
            Self::Index(a, indices) => indices.iter().chain([&**a]).collect(),
            Self::Vector(all) | Self::Call(_, all) | Self::Builtin(_, all) => all.iter().collect(),
            Self::If(all) => all.iter().collect(),
        }
    }
}

impl Expr {
    /// Its value, if it is a whole number that is written out.
    pub fn whole_number(&self) -> Option<i32> {
        let (sign, magnitude) = match &self.form {
            Form::Prefix("-", magnitude) => (-1, &magnitude.form),
            magnitude => (1, magnitude),
        };
        match *magnitude {
            Form::Number(n) if n.fract() == 0.0 && n <= f64::from(i32::MAX) => {
                Some(sign * n as i32)
            }
            _ => None,
        }
    }

    /// The names of the values in it, each with its place.
    pub fn names(&self) -> Vec<(&str, &Place)> {
        match &self.form {
            Form::Name(name) => vec![(name, &self.place)],
            form => form.children().into_iter().flat_map(Self::names).collect(),
        }
    }
}

/// The names of a model. In a string, they tell the product `g (h + b)` from a call.
#[derive(Default)]
pub struct Vocabulary {
    /// Those that always stand for a value.
    pub values: Vec<String>,
    /// `dt` and the spacings. A user's function can have such a name, and is called if no space
    /// comes before the bracket.
    pub steps: Vec<String>,
    /// What can follow the dot of a tensor.
    pub components: Vec<String>,
}

impl Vocabulary {
    fn is_value(&self, name: &str) -> bool {
        self.values.iter().any(|value| value == name)
    }
}

/// What a whole text is to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Root {
    Expression,
    /// `a = b`, which becomes a [`Form::Infix`].
    Equation,
}

/// Parses a string in blackboard notation.
pub fn parse_string(text: &str, mark: Mark, root: Root, vocabulary: &Vocabulary) -> Result<Expr> {
    parser::parse(blackboard::lex(text, mark, vocabulary)?, root, Some(vocabulary))
}

pub fn parse_tokens(tokens: &[RustToken], root: Root) -> Result<Expr> {
    parser::parse(tokens::lex(tokens)?, root, None)
}

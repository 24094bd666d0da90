//! The mistakes in a model: where they are, and how they suggest a fix.

use std::fmt::{self, Display};
use std::ops::Range;
use std::sync::Arc;

/// A front end's own number for a name, a token or a string. The compiler only hands it back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(pub usize);

impl Mark {
    /// The model as a whole.
    pub const MODEL: Self = Self(0);
}

/// Something that a front end has marked, or a part of it.
#[derive(Clone, Debug)]
pub struct Place {
    pub mark: Mark,
    /// In a string, its text and some of its characters, which count from 0.
    pub within: Option<(Arc<str>, Range<usize>)>,
}

impl From<Mark> for Place {
    fn from(mark: Mark) -> Self {
        Self { mark, within: None }
    }
}

impl Place {
    pub fn error(&self, message: impl Display) -> Diagnostic {
        Diagnostic { place: self.clone(), message: message.to_string() }
    }
}

/// A mistake. One in a string displays with that string, and with carets under the place.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub place: Place,
    /// Its cause and its remedy.
    pub message: String,
}

impl Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((text, range)) = &self.place.within else { return f.write_str(&self.message) };
        let line = text.replace(char::is_whitespace, " ");
        let (indent, carets) = (" ".repeat(range.start), "^".repeat(range.len().max(1)));
        write!(f, "{}\n  {line}\n  {indent}{carets}", self.message)
    }
}

pub type Result<T> = std::result::Result<T, Diagnostic>;

/// All the mistakes found so far.
#[derive(Default)]
pub struct Mistakes(Vec<Diagnostic>);

impl Mistakes {
    pub fn add(&mut self, place: impl Into<Place>, message: impl Display) {
        self.0.push(place.into().error(message));
    }

    /// Keeps the error, if there is one.
    pub fn check<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }

    pub fn into_diagnostics(self) -> Vec<Diagnostic> {
        self.0
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<S: AsRef<str>>(name: &str, candidates: &[S]) -> Option<String> {
    let name = name.to_lowercase();
    let scored = candidates.iter().map(AsRef::as_ref).map(|candidate| {
        (strsim::damerau_levenshtein(&name, &candidate.to_lowercase()), candidate)
    });
    let (distance, best) = scored.min_by_key(|&(distance, _)| distance)?;
    let len = name.chars().count();
    (distance <= len.div_ceil(3) && distance < len).then(|| best.to_owned())
}

/// "did you mean `a`?", or else the whole choice.
pub fn suggest<S: AsRef<str>>(name: &str, candidates: &[S]) -> String {
    match nearest(name, candidates) {
        Some(best) => format!("did you mean `{best}`?"),
        None if candidates.is_empty() => "there is none to choose from".to_owned(),
        None => format!("choose from {}", list(candidates)),
    }
}

/// "`a`, `b`, `c`"
pub fn list<S: AsRef<str>>(names: &[S]) -> String {
    names.iter().map(|name| format!("`{}`", name.as_ref())).collect::<Vec<_>>().join(", ")
}

//! Compile errors: where they point, and how they suggest a fix.

use std::fmt::Display;
use std::ops::Range;
use std::rc::Rc;

use proc_macro2::{Span, TokenStream};

/// A token in the user's source, or some characters inside a string literal.
#[derive(Clone, Debug)]
pub struct Place {
    pub span: Span,
    pub within: Option<(Rc<[char]>, Range<usize>)>,
}

impl From<Span> for Place {
    fn from(span: Span) -> Self {
        Self { span, within: None }
    }
}

impl Place {
    pub fn error(&self, message: impl Display) -> syn::Error {
        syn::Error::new(self.span, self.message(message))
    }

    /// The compiler cannot underline part of a string, so the message draws that itself.
    pub fn message(&self, message: impl Display) -> String {
        let Some((text, range)) = &self.within else { return message.to_string() };
        let line: String = text.iter().map(|&c| if c.is_whitespace() { ' ' } else { c }).collect();
        let (indent, carets) = (" ".repeat(range.start), "^".repeat(range.len().max(1)));
        format!("{message}\n  {line}\n  {indent}{carets}")
    }
}

/// All the errors found so far.
#[derive(Default)]
pub struct Mistakes(Vec<syn::Error>);

impl Mistakes {
    pub fn add(&mut self, place: impl Into<Place>, message: impl Display) {
        self.0.push(place.into().error(message));
    }

    /// Keeps the error, if there is one.
    pub fn check<T>(&mut self, result: syn::Result<T>) -> Option<T> {
        result.map_err(|error| self.0.push(error)).ok()
    }

    pub fn into_compile_errors(self) -> TokenStream {
        self.0.into_iter().map(syn::Error::into_compile_error).collect()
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

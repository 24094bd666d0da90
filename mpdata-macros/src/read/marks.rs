//! Hands Rust's tokens to the compiler, and keeps what its marks stand for.

use mpdata_lang::{Diagnostic, Mark, RustToken, RustTokenKind};
use proc_macro2::{Delimiter, Ident, Spacing, Span, TokenStream, TokenTree};

/// The span of each mark, and for a name its token.
pub struct Marks(Vec<(Span, Option<Ident>)>);

impl Marks {
    /// With only [`Mark::MODEL`].
    pub fn new() -> Self {
        Self(vec![(Span::call_site(), None)])
    }

    pub fn add(&mut self, span: Span) -> Mark {
        self.0.push((span, None));
        Mark(self.0.len() - 1)
    }

    pub fn span(&self, mark: Mark) -> Span {
        self.0[mark.0].0
    }

    /// The token that has this `mark`, or else one for a name in a string. That is made only now, since
    /// Rust's compiler warns of a lone `π` as soon as it is an identifier.
    pub fn ident(&self, spelling: &str, mark: Mark) -> Ident {
        self.0[mark.0].1.clone().unwrap_or_else(|| Ident::new(spelling, self.span(mark)))
    }

    /// Rust's compiler cannot underline part of a string, so the message draws that itself.
    pub fn error(&self, mistake: &Diagnostic) -> syn::Error {
        syn::Error::new(self.span(mistake.place.mark), mistake)
    }

    pub fn tokens(&mut self, stream: TokenStream) -> Vec<RustToken> {
        let mut tokens = Vec::new();
        stream.into_iter().for_each(|tree| self.flatten(tree, &mut tokens));
        tokens
    }

    fn bracket(&mut self, kind: RustTokenKind, spelling: &str, span: Span) -> RustToken {
        RustToken { kind, spelling: spelling.to_owned(), mark: self.add(span) }
    }

    fn flatten(&mut self, tree: TokenTree, tokens: &mut Vec<RustToken>) {
        let mark = self.add(tree.span());
        let kind = match &tree {
            TokenTree::Ident(ident) => {
                self.0[mark.0].1 = Some(ident.clone());
                RustTokenKind::Name
            }
            TokenTree::Punct(punct) => RustTokenKind::Sign(punct.spacing() == Spacing::Joint),
            TokenTree::Literal(literal) => literal_kind(syn::Lit::new(literal.clone())),
            TokenTree::Group(group) => {
                let inner = Vec::from_iter(group.stream());
                // An invisible group is from `macro_rules`. With several tokens it binds like an expression.
                let [open, close] = match (group.delimiter(), &inner[..]) {
                    (Delimiter::None, [only]) => return self.flatten(only.clone(), tokens),
                    (Delimiter::Parenthesis | Delimiter::None, _) => ["(", ")"],
                    (Delimiter::Bracket, _) => ["[", "]"],
                    (Delimiter::Brace, _) => ["{", "}"],
                };
                tokens.push(self.bracket(RustTokenKind::Open(mark), open, group.span_open()));
                inner.into_iter().for_each(|tree| self.flatten(tree, tokens));
                return tokens.push(self.bracket(RustTokenKind::Close, close, group.span_close()));
            }
        };
        tokens.push(RustToken { kind, spelling: tree.to_string(), mark });
    }
}

fn literal_kind(literal: syn::Lit) -> RustTokenKind {
    let is_plain = ["", "f32", "f64", "i32"].contains(&literal.suffix());
    match literal {
        syn::Lit::Int(int) if is_plain => RustTokenKind::Number(int.base10_digits().into()),
        syn::Lit::Float(float) if is_plain => RustTokenKind::Number(float.base10_digits().into()),
        syn::Lit::Str(string) => RustTokenKind::String(string.value()),
        _ => RustTokenKind::Literal,
    }
}

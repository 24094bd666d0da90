//! What a model that is declared inside a function can see there.
//!
//! A standard function such as `tan` gives way to the user's own. A glob import finds one that the
//! module has, but no path leads into the body of a function, so the macro reads the source for it.

use proc_macro2::{Ident, TokenStream, TokenTree};

use crate::environment;

/// Stands before the model's name in the source, since parsed tokens do not know their lines.
const MARK: &str = "__this_model";

/// What the blocks around a model hold, up to its module.
#[derive(Clone, Default)]
pub struct Blocks {
    /// Whether one declares the function, or imports it by name.
    pub has_function: bool,
    /// Whether that is so anywhere in the file. A macro may have moved the model there.
    pub file_has_function: bool,
    /// The paths of their glob imports, outermost first.
    pub globs: Vec<TokenStream>,
}

/// Looks for `function` around the `model`, if its source can be read.
pub fn around(model: &Ident, function: &str) -> Option<Blocks> {
    let source = environment::source_around(model, MARK)?;
    let file_has_function = is_anywhere(source.clone(), function);
    Some(Blocks { file_has_function, ..search(source, function, None)? })
}

/// `outer` is `None` if `body` is that of a module.
fn search(body: TokenStream, function: &str, outer: Option<Blocks>) -> Option<Blocks> {
    let tokens: Vec<TokenTree> = body.into_iter().collect();
    let blocks = outer.map_or_else(Blocks::default, |mut blocks| {
        blocks.has_function |= has(&tokens, function);
        blocks.globs.extend(imports(&tokens).filter(|path| brings(path, "*")));
        blocks
    });
    tokens.iter().enumerate().find_map(|(nth, token)| match token {
        TokenTree::Group(group) => {
            let is_module = is_at(&tokens, nth.wrapping_sub(2), "mod");
            search(group.stream(), function, (!is_module).then(|| blocks.clone()))
        }
        _ => is_word(token, MARK).then(|| blocks.clone()),
    })
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == word
}

fn is_at(tokens: &[TokenTree], nth: usize, word: &str) -> bool {
    tokens.get(nth).is_some_and(|token| is_word(token, word))
}

/// Whether the `tokens` of one block declare `function`, or import it by name.
fn has(tokens: &[TokenTree], function: &str) -> bool {
    (0..tokens.len()).any(|nth| is_at(tokens, nth, "fn") && is_at(tokens, nth + 1, function))
        || imports(tokens).any(|path| brings(&path, function))
}

fn is_anywhere(body: TokenStream, function: &str) -> bool {
    let tokens: Vec<TokenTree> = body.into_iter().collect();
    has(&tokens, function)
        || tokens.iter().any(|token| {
            matches!(token, TokenTree::Group(group) if is_anywhere(group.stream(), function))
        })
}

/// What follows each `use` among the `tokens` of one block.
fn imports(tokens: &[TokenTree]) -> impl Iterator<Item = TokenStream> {
    let is_import = |&nth: &usize| is_at(tokens, nth, "use") && !is_at(tokens, nth + 1, "<");
    (0..tokens.len()).filter(is_import).map(|nth| {
        tokens[nth + 1..].iter().take_while(|token| !is_word(token, ";")).cloned().collect()
    })
}

/// Whether an import ends in `word`. One that renames it, or looks inside it, does not.
fn brings(path: &TokenStream, word: &str) -> bool {
    let tokens: Vec<TokenTree> = path.clone().into_iter().collect();
    tokens.iter().enumerate().any(|(nth, token)| match token {
        TokenTree::Group(group) => brings(&group.stream(), word),
        _ => is_word(token, word) && tokens.get(nth + 1).is_none_or(|next| is_word(next, ",")),
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_model_sees_the_blocks_around_it_up_to_its_module() {
        for (source, has_function, globs) in [
            ("fn main() { struct @ M {} fn tan() {} }", true, 0),
            ("fn main() { use trig::{sin, tan}; if x { struct @ M {} } }", true, 0),
            ("fn main() { use trig::tan as t; struct @ M {} }", false, 0),
            ("fn main() { use {tan::sin, trig::{tan as t, cos}}; struct @ M {} }", false, 0),
            ("fn main() { use trig::{tangent as tan, cos}; struct @ M {} }", true, 0),
            ("fn main() { use trig::tanh; let tan = 1; struct @ M {} }", false, 0),
            ("use a::*; fn main() { use b::*; { use c::{d, e::*}; struct @ M {} } }", false, 2),
            ("fn other() { fn tan() {} struct M {} } struct @ M {}", false, 0),
            ("fn main() { fn tan() {} mod inner { struct @ M {} } }", false, 0),
        ] {
            let marked = source.replace('@', super::MARK).parse().unwrap();
            let blocks = super::search(marked, "tan", None).unwrap();
            assert_eq!(
                (blocks.has_function, blocks.globs.len()),
                (has_function, globs),
                "{source}"
            );
        }
    }
}

//! What a model that is declared inside a function can see there.
//!
//! A standard function such as `tan` gives way to the user's own. A glob import finds one that the
//! module has, but no path leads into the body of a function, so the macro reads the source for it.

use proc_macro2::{Ident, TokenStream, TokenTree};

/// Stands before the model's name in the source, since parsed tokens do not know their lines.
const MARK: &str = "__this_model";

/// What the blocks around a model hold, up to its module.
#[derive(Clone, Default)]
pub struct Blocks {
    /// Whether one declares the function, or imports it by name.
    pub has_function: bool,
    /// The paths of their glob imports, outermost first.
    pub globs: Vec<TokenStream>,
}

/// Looks for `function` around the `model`.
pub fn around(model: &Ident, function: &str) -> Blocks {
    marked_source(model).and_then(|source| search(source, function, None)).unwrap_or_default()
}

fn marked_source(model: &Ident) -> Option<TokenStream> {
    let span = proc_macro::is_available().then(|| model.span().unwrap())?;
    let source = std::fs::read_to_string(span.local_file()?).ok()?;
    let mut lines: Vec<String> = source.lines().map(str::to_owned).collect();
    let line = lines.get_mut(span.line().checked_sub(1)?)?;
    let (start, _) = line.char_indices().nth(span.column().checked_sub(1)?)?;
    line.insert_str(start, &format!(" {MARK} "));
    lines.join("\n").parse().ok()
}

/// `outer` is `None` if `body` is that of a module.
fn search(body: TokenStream, function: &str, outer: Option<Blocks>) -> Option<Blocks> {
    let tokens: Vec<TokenTree> = body.into_iter().collect();
    let is = |nth: usize, word: &str| tokens.get(nth).is_some_and(|token| is_word(token, word));
    let blocks = outer.map_or_else(Blocks::default, |mut blocks| {
        blocks.has_function |= (0..tokens.len()).any(|nth| is(nth, "fn") && is(nth + 1, function));
        for nth in (0..tokens.len()).filter(|&nth| is(nth, "use") && !is(nth + 1, "<")) {
            let path = tokens[nth + 1..].iter().take_while(|token| !is_word(token, ";"));
            let path: TokenStream = path.cloned().collect();
            blocks.has_function |= mentions(&path, function);
            blocks.globs.extend(mentions(&path, "*").then_some(path));
        }
        blocks
    });
    tokens.iter().enumerate().find_map(|(nth, token)| match token {
        TokenTree::Group(group) => {
            let is_module = is(nth.wrapping_sub(2), "mod");
            search(group.stream(), function, (!is_module).then(|| blocks.clone()))
        }
        _ => is_word(token, MARK).then(|| blocks.clone()),
    })
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    !matches!(token, TokenTree::Group(_)) && token.to_string() == word
}

fn mentions(tokens: &TokenStream, word: &str) -> bool {
    tokens.clone().into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(&group.stream(), word),
        _ => is_word(&token, word),
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_model_sees_the_blocks_around_it_up_to_its_module() {
        for (source, has_function, globs) in [
            ("fn main() { struct @ M {} fn tan() {} }", true, 0),
            ("fn main() { use trig::{sin, tan}; if x { struct @ M {} } }", true, 0),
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

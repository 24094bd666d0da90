//! Whether a function that is declared inside a block can be seen from the model.
//!
//! A standard function such as `tan` gives way to the user's own. Glob imports find one that the
//! module has, but no path leads into the body of a function, so the macro reads the source for it.

use proc_macro2::{TokenStream, TokenTree};

/// Whether the file that is being compiled declares or imports `function` where `model` sees it.
pub fn declares(function: &str, model: &str) -> bool {
    let file = proc_macro::is_available().then(|| proc_macro::Span::call_site().local_file());
    let source = file.flatten().and_then(|path| std::fs::read_to_string(path).ok()?.parse().ok());
    source.is_some_and(|source| is_seen(source, function, model, false))
}

fn is_seen(block: TokenStream, function: &str, model: &str, is_outside: bool) -> bool {
    let tokens: Vec<TokenTree> = block.into_iter().collect();
    let is = |nth: usize, word: &str| matches!(tokens.get(nth), Some(TokenTree::Ident(ident)) if ident == word);
    let has = |keyword, name| (0..tokens.len()).any(|nth| is(nth, keyword) && is(nth + 1, name));
    let imports = |nth: usize| {
        let statement =
            tokens[nth..].iter().map(TokenTree::to_string).take_while(|token| token != ";");
        statement
            .collect::<Vec<_>>()
            .join(" ")
            .split(|c: char| !c.is_alphanumeric() && c != '_')
            .any(|word| word == function)
    };
    let is_declared = is_outside
        || has("fn", function)
        || (0..tokens.len()).any(|nth| is(nth, "use") && imports(nth));
    is_declared && has("struct", model)
        || tokens.iter().enumerate().any(|(nth, token)| {
            let TokenTree::Group(group) = token else { return false };
            is_seen(group.stream(), function, model, is_declared && !is(nth.wrapping_sub(2), "mod"))
        })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_function_is_seen_from_its_block_and_those_inside_it() {
        for (source, expected) in [
            ("fn main() { struct M {} fn tan() {} }", true),
            ("fn main() { use trig::{sin, tan}; if x { struct M {} } }", true),
            ("fn main() { use trig::tanh; let tan = 1; struct M {} }", false),
            ("fn other() { fn tan() {} struct N {} } struct M {}", false),
            ("fn tan() {} mod inner { struct M {} }", false),
        ] {
            assert_eq!(
                super::is_seen(source.parse().unwrap(), "tan", "M", false),
                expected,
                "{source}"
            );
        }
    }
}

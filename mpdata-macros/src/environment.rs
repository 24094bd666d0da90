//! All that the macro reads besides its input: the command line of Rust's compiler, and the source file.

use std::fs;

use proc_macro2::{Ident, TokenStream};

/// The tokens of the file that declares the `model`, with the word `mark` before its name. Only a model
/// that calls a function such as `tan` or `floor` needs them.
pub fn source_around(model: &Ident, mark: &str) -> Option<TokenStream> {
    let span = proc_macro::is_available().then(|| model.span().unwrap())?;
    let source = fs::read_to_string(span.local_file()?).ok()?;
    let mut lines: Vec<String> = source.lines().map(str::to_owned).collect();
    let line = lines.get_mut(span.line().checked_sub(1)?)?;
    let (start, _) = line.char_indices().nth(span.column().checked_sub(1)?)?;
    line.insert_str(start, &format!(" {mark} "));
    lines.join("\n").parse().ok()
}

/// Whether the crate that declares the model is optimised. The kernels are compiled there, so
/// optimising only its dependencies leaves a run slow, and the model warns of that.
///
/// No `cfg` tells this, and `debug_assertions` is a separate setting.
pub fn is_optimised() -> bool {
    let arguments = std::env::args_os().map(|argument| argument.to_string_lossy().into_owned());
    // `@path` stands for the lines of a file.
    is_optimised_by(arguments.flat_map(|argument| {
        match argument.strip_prefix('@').map(fs::read_to_string) {
            Some(Ok(lines)) => lines.lines().map(String::from).collect(),
            _ => vec![argument],
        }
    }))
}

/// The last level counts, and the default is 0.
fn is_optimised_by(arguments: impl Iterator<Item = String>) -> bool {
    let levels = arguments.filter_map(|argument| {
        let option =
            argument.trim_start_matches("--codegen=").trim_start_matches("-C").replace('_', "-");
        if option == "-O" {
            Some(true)
        } else {
            option.strip_prefix("opt-level=").map(|level| level != "0")
        }
    });
    levels.last().unwrap_or(false)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_last_level_on_the_command_line_counts() {
        for (line, expected) in [
            ("rustc main.rs -C debuginfo=2", false),
            ("rustc -C opt-level=3 -C debug-assertions=on", true),
            ("rustc -Copt-level=s", true),
            ("rustc --codegen=opt-level=1", true),
            ("rustc -O", true),
            ("rustc -C opt-level=3 -Copt-level=0", false),
        ] {
            assert_eq!(
                super::is_optimised_by(line.split(' ').map(String::from)),
                expected,
                "{line}"
            );
        }
    }
}

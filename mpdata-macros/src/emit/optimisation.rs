//! Whether the crate that declares the model is optimised. The kernels are compiled there, so
//! optimising only its dependencies leaves a run slow.
//!
//! No `cfg` tells this, and `debug_assertions` is a separate setting. But a macro runs inside the
//! compiler, and so can read its command line.

use std::fs;

pub fn is_on() -> bool {
    let arguments = std::env::args_os().map(|argument| argument.to_string_lossy().into_owned());
    // `@path` stands for the lines of a file.
    is_on_with(arguments.flat_map(|argument| {
        match argument.strip_prefix('@').map(fs::read_to_string) {
            Some(Ok(lines)) => lines.lines().map(String::from).collect(),
            _ => vec![argument],
        }
    }))
}

/// The last level counts, and the default is 0.
fn is_on_with(arguments: impl Iterator<Item = String>) -> bool {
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
            assert_eq!(super::is_on_with(line.split(' ').map(String::from)), expected, "{line}");
        }
    }
}

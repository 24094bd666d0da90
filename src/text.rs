//! Names and numbers as they appear in messages, pictures, file names and markup.

use mpdata_core::Error;
pub(crate) use mpdata_core::readable;

/// `text` with spaces for the characters that a label, a command line or XML cannot hold.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}

/// A name as part of a file name: what is not plain is percent-encoded.
pub(crate) fn file_stem(name: &str) -> String {
    let encode = |c: char| match c {
        _ if c.is_alphanumeric() || "_- ".contains(c) => c.to_string(),
        _ => c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
    };
    name.chars().map(encode).collect()
}

/// The error for a `name` that is not among the `known` ones of its `kind`.
pub(crate) fn missing<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> Error {
    Error::invalid(format!(
        "the model has no {kind} `{name}`; choose from {:?}",
        known.collect::<Vec<_>>()
    ))
}

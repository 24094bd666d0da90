//! Rust's tokens as messages quote them.

use crate::source::{RustToken, RustTokenKind};

/// The tokens with the spaces that rustfmt would give them.
pub fn quoted(tokens: &[RustToken]) -> String {
    // What came last: whether it ends a value, and whether the next token follows it closely.
    let (mut text, mut is_value, mut is_close) = (String::new(), false, true);
    for RustToken { kind, spelling, .. } in tokens {
        let (hugs_last, hugs_next, ends_value) = match (kind, spelling.as_str()) {
            (RustTokenKind::Open(_), bracket) => {
                (is_value && bracket != "{", bracket != "{", false)
            }
            (RustTokenKind::Close, bracket) => (bracket != "}", false, true),
            (&RustTokenKind::Sign(is_joint), sign) => {
                let is_prefix = !is_value && "-+!".contains(sign);
                let is_power = sign == "*" && (is_joint || text.ends_with('*'));
                let is_link = ".:".contains(sign) || is_power;
                (is_link || sign == ",", is_link || is_prefix || is_joint, false)
            }
            (_, word) => (false, false, word != "if"),
        };
        text += if is_close || hugs_last { "" } else { " " };
        text += spelling;
        (is_value, is_close) = (ends_value, hugs_next);
    }
    text
}

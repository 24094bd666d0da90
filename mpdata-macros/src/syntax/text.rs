//! An expression as messages quote it.

use proc_macro2::{Delimiter, Spacing, TokenTree};

/// The tokens with the spaces that rustfmt would give them, or the text of the one string.
pub fn text(source: &[TokenTree]) -> String {
    if let [TokenTree::Literal(literal)] = source
        && let syn::Lit::Str(string) = syn::Lit::new(literal.clone())
    {
        return Vec::from_iter(string.value().split_whitespace()).join(" ");
    }
    // What came last: whether it ends a value, and whether the next token follows it closely.
    let (mut text, mut is_value, mut is_close) = (String::new(), false, true);
    for token in source {
        let (spelling, hugs_last, hugs_next) = match token {
            TokenTree::Group(group) => {
                let inner = self::text(&Vec::from_iter(group.stream()));
                match group.delimiter() {
                    Delimiter::Brace => (format!("{{ {inner} }}"), false, false),
                    Delimiter::Bracket => (format!("[{inner}]"), is_value, false),
                    _ => (format!("({inner})"), is_value, false),
                }
            }
            TokenTree::Punct(punct) => {
                let (sign, is_joint) = (punct.as_char(), punct.spacing() == Spacing::Joint);
                let is_prefix = !is_value && "-+!".contains(sign);
                let is_power = sign == '*' && (is_joint || text.ends_with('*'));
                let is_link = ".:".contains(sign) || is_power;
                (sign.to_string(), is_link || sign == ',', is_link || is_prefix || is_joint)
            }
            _ => (token.to_string(), false, false),
        };
        text += if is_close || hugs_last { "" } else { " " };
        text += &spelling;
        (is_value, is_close) =
            (!matches!(token, TokenTree::Punct(_)) && spelling != "if", hugs_next);
    }
    text
}

#[cfg(test)]
mod tests {
    #[test]
    fn tokens_come_out_as_they_are_usually_written() {
        for written in [
            "-g * h * grad(h + b)",
            "div(2 * km * strain(v)) - v.z * d_z(s[i - 1, j])",
            "if (a >= 1e-3) && !(b == 0) { -a**2 } else { physics::rate(a, -b) }",
        ] {
            let tokens: proc_macro2::TokenStream = written.parse().unwrap();
            assert_eq!(super::text(&Vec::from_iter(tokens)), written);
        }
    }
}

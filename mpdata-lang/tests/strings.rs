//! What a string may hold, at the limits of the notation.

use mpdata_lang::{Declaration, Item, Kind, Source, compile};

fn accepted(term: &str) -> bool {
    let h = Declaration::new("h", Kind::Scalar).with("rhs", [Item::text(term)]);
    let fields = [h, Declaration::new("b", Kind::Aux), Declaration::new("k", Kind::Parameter)];
    compile(&Source::new("Model", [Item::setting("dims", "x")], fields)).is_ok()
}

#[test]
fn nesting_is_limited_to_64_levels() {
    for (open, close) in [("(", ")"), ("-", ""), ("∇²", ""), ("sin(", ")")] {
        for (depth, allowed) in [(64, true), (65, false), (100_000, false)] {
            let text = format!("{}b{}", open.repeat(depth), close.repeat(depth));
            assert_eq!(accepted(&text), allowed, "{depth} of {open}");
        }
    }
}

#[test]
fn a_sum_is_limited_to_256_terms() {
    for (terms, allowed) in [(256, true), (257, false), (100_000, false)] {
        let text = vec!["h"; terms].join(" + ");
        assert_eq!(accepted(&text), allowed, "{terms} terms");
    }
}

#[test]
fn digits_that_would_be_read_as_a_product_are_refused() {
    for text in [
        "1½ k",
        "1 ½ k",
        "1 000 h",
        "1\u{202f}000 h",
        "-1 000.5",
        "1 1/2",
        "1. 5",
        "b[i + 1½]",
        "10²³ k",
    ] {
        assert!(!accepted(text), "{text}");
    }
    for text in
        ["1.5 k", "1_000 h", "2 * 3", "2 k 3", "½ 3 k", "2 (3)", "10² 3", "(k²)³", "b[i + 1 + ½]"]
    {
        assert!(accepted(text), "{text}");
    }
}

/// The IR of a model with this term, or its first mistake.
fn compiled(term: &str) -> Result<String, String> {
    let h = Declaration::new("h", Kind::Scalar).with("adjust", [Item::text(term)]);
    let fields = [h, Declaration::new("b", Kind::Aux), Declaration::new("k", Kind::Parameter)];
    let compiled = compile(&Source::new("Model", [Item::setting("dims", "x")], fields));
    compiled.map(|it| it.ir.to_string()).map_err(|mistakes| mistakes[0].message.clone())
}

#[test]
fn a_trailing_if_binds_as_in_python_and_leaves_the_other_form_a_factor() {
    for (text, meaning) in [
        ("k h + 1 if b > 0 else 2 - h", "if b > 0 { k h + 1 } else { 2 - h }"),
        ("1 if b > 1 else 2 if b > 0 else h", "if b > 1 { 1 } else if b > 0 { 2 } else { h }"),
        ("max(h if b > 0 && h < k else b, k)", "max(if b > 0 && h < k { h } else { b }, k)"),
        ("k (h if b > 0 else 1)", "k * if b > 0 { h } else { 1 }"),
        ("k if b > 0 { h } else { 1 }", "k * if b > 0 { h } else { 1 }"),
        (
            "k if (h if h > 0 else b) > 0 { h } else { 1 }",
            "k * if (if h > 0 { h } else { b }) > 0 { h } else { 1 }",
        ),
    ] {
        assert_eq!(compiled(text).unwrap(), compiled(meaning).unwrap(), "{text}");
    }
    assert!(compiled("max(h if b > 0, 1)").unwrap_err().contains("add `else 0`"));
    assert!(compiled("h if b > 0 and h > 0 else 0").unwrap_err().contains("`a && b`"));
    assert!(!accepted(&format!("{}b", "b if b > 0 else ".repeat(10_000))));
}

//! The mistakes of a model that is given as strings, and their places in those.

use mpdata_lang::{Declaration, Diagnostic, Item, Kind, Mark, Source, compile};

fn mistakes(arguments: &[Item], field: Declaration) -> Vec<Diagnostic> {
    let arguments = [&[Item::setting("dims", "x z")], arguments].concat();
    let others = [("v", Kind::Vector), ("k", Kind::Parameter)]
        .map(|(name, kind)| Declaration::new(name, kind));
    compile(&Source::new("Model", arguments, [&[field][..], &others].concat())).unwrap_err()
}

fn scalar() -> Declaration {
    Declaration::new("h", Kind::Scalar)
}

/// Checks that there is one mistake, and what it says.
#[track_caller]
fn assert_only(mistakes: &[Diagnostic], phrase: &str) {
    assert!(matches!(mistakes, [only] if only.message.contains(phrase)), "{mistakes:?}");
}

/// Checks that there is one mistake, and which characters it underlines.
#[track_caller]
fn assert_at(mistakes: &[Diagnostic], start: usize, underlined: &str, phrase: &str) {
    assert_only(mistakes, phrase);
    let Diagnostic { place, message } = &mistakes[0];
    let (text, range) = place.within.clone().unwrap();
    let found = String::from_iter(text.chars().take(range.end).skip(range.start));
    assert_eq!((range.start, found.as_str()), (start, underlined), "{message}");
}

#[test]
fn each_phase_points_into_the_term() {
    for (term, start, underlined, phrase) in [
        ("∇·v $ 2", 4, "$", "has no meaning"),
        ("−k (h + 1", 9, "", "the term ends"),
        ("∇·v − k hh", 8, "hh", "did you mean `h`?"),
        ("h + v", 2, "+", "a scalar and a vector"),
        ("−k h + k ∇²h", 9, "∇", "`trapez` cannot solve for `h`"),
        ("2 fn(h)", 2, "fn", "cannot name a function"),
    ] {
        assert_at(
            &mistakes(&[], scalar().with("rhs", [Item::text(term)])),
            start,
            underlined,
            phrase,
        );
    }
}

#[test]
fn a_mistake_in_an_argument_points_at_its_word() {
    for (key, text, start, underlined, phrase) in [
        ("opts", "iga,  fcd", 6, "fcd", "did you mean `fct`?"),
        ("opts", "abs fct iga", 8, "iga", "exclude each other"),
        ("real", "f16", 0, "f16", "unknown real type"),
        ("vip", "v / k", 4, "k", "must be a `Scalar` or `Aux`"),
        ("velocity", "[z, y]", 4, "y", "unknown name `y`"),
        ("rhs_schema", "trapez", 0, "rhs_schema", "did you mean `rhs_scheme`?"),
    ] {
        assert_at(&mistakes(&[Item::setting(key, text)], scalar()), start, underlined, phrase);
    }
    let axes = |text| {
        compile(&Source::new("Model", [Item::setting("dims", text)], [scalar()])).unwrap_err()
    };
    assert_at(&axes("ξ η ξ"), 4, "ξ", "named twice");
    assert_at(&axes("x 2"), 2, "2", "takes the names of the axes");
}

#[test]
fn a_mistake_in_an_attribute_points_at_its_string() {
    let edge = |name, key, text| {
        mistakes(&[], scalar().with("edge", [Item::text(name), Item::setting(key, text)]))
    };
    assert_at(&edge("y_min", "value", "0"), 0, "y_min", "no axis `y`");
    assert_at(&edge("z_min", "flax", "0"), 0, "flax", "did you mean `flux`?");
    assert_at(&edge("z_min", "value", "2 v.x + u"), 8, "u", "unknown name `u`");
}

#[test]
fn all_mistakes_come_back_with_their_marks_and_draw_their_places() {
    let term =
        |text: &str, mark| [Item::Text { key: None, text: text.to_owned(), mark: Mark(mark) }];
    let found = mistakes(&[], scalar().with("rhs", term("−k\thh", 7)).with("rhs", term("v", 9)));
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.place.mark)), [Mark(7), Mark(9)]);
    assert_eq!(found[0].to_string(), "unknown name `hh`; did you mean `h`?\n  −k hh\n     ^^");
}

#[test]
fn what_rust_would_refuse_in_a_struct_is_refused_in_plain_data() {
    for (field, phrase) in [
        (Declaration::new("k", Kind::Scalar), "`k` is declared twice"),
        (Declaration::new("a b", Kind::Scalar), "\"a b\" cannot be a name"),
        (Declaration::new("", Kind::Aux), "\"\" cannot be a name"),
        (scalar().with("rsh", [Item::text("k")]), "did you mean `rhs`?"),
        (
            scalar().with("rhs", [Item::setting("scheme", "euler_b")]),
            "give that before any `key = ..`",
        ),
        (scalar().with("rhs", [Item::Rust(Vec::new())]), "the term ends"),
    ] {
        let found = mistakes(&[], field);
        assert!(found.len() == 1 && found[0].message.contains(phrase), "{found:?}");
    }
}

#[test]
fn a_fourth_axis_is_the_only_mistake_whatever_the_model_would_do_with_it() {
    for others in [
        &[("vip", "v"), ("prs_scheme", "fft")][..],
        &[("coordinates", "sphere")],
        &[("vip", "v"), ("vip_scheme", "predictor")],
    ] {
        let arguments =
            [("dims", "x y z w")].iter().chain(others).map(|(key, text)| Item::setting(key, text));
        let source =
            Source::new("Model", Vec::from_iter(arguments), [Declaration::new("v", Kind::Vector)]);
        assert_at(&compile(&source).unwrap_err(), 6, "w", "at most three axes");
    }
}

#[test]
fn solids_that_cannot_be_are_refused() {
    for (text, start, underlined, phrase) in [
        ("x − k", 2, "−", "`solid` needs a condition"),
        ("x < t", 4, "t", "cannot use the time or the step"),
        ("x < mean(x, [x])", 4, "mean", "leaves the solids out"),
    ] {
        assert_at(&mistakes(&[Item::setting("solid", text)], scalar()), start, underlined, phrase);
    }
    for (key, text, phrase) in
        [("coordinates", "terrain", "over terrain"), ("opts", "iga div_3rd", "remove `div_3rd`")]
    {
        let found =
            mistakes(&[Item::setting("solid", "x < 0"), Item::setting(key, text)], scalar());
        assert_only(&found, phrase);
    }
}

#[test]
fn edges_that_cannot_be_are_refused() {
    let (solid, vip) = ([Item::setting("solid", "x < 0")], [Item::setting("vip", "v")]);
    for (arguments, edge, (key, text), phrase) in [
        (&[][..], "solid", ("value", "0"), "say where the solids are"),
        (&solid, "solid", ("inflow", "0"), "no flow crosses a solid"),
        (&solid, "solid", ("value", "∂x(h)"), "cannot use a derivative or a neighbour of `h`"),
        (&vip, "x_max", ("outflow", "1"), "the `outflow` belongs on that"),
        (&[], "x_max", ("value", "2 h"), "would change `h` each time"),
        (&[], "x_max", ("value", "h[i + 1, j]"), "points out of the grid"),
    ] {
        let found = mistakes(
            arguments,
            scalar().with("edge", [Item::text(edge), Item::setting(key, text)]),
        );
        assert_only(&found, phrase);
    }
}

//! The `Gnuplot` sink against the real program.

use std::fs;

use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{assert_refused, listing};
use crate::models::{cube, line};
use crate::research::valley;

#[test]
#[ignore = "needs gnuplot"]
fn gnuplot_draws_a_map_and_leaves_only_pictures() {
    let (folder, mut model) = (tempdir().unwrap(), cube());
    model
        .output(Gnuplot::new(folder.path()).every(2).range(0.0, 1e6))
        .and_then(|()| model.advance(2))
        .unwrap();
    assert_eq!(listing(folder.path()), ["psi_0000000000.png", "psi_0000000002.png"]);
    assert!(fs::read(folder.path().join("psi_0000000002.png")).unwrap().starts_with(b"\x89PNG"));
}

#[test]
#[ignore = "needs gnuplot"]
fn units_and_paths_stay_text_and_commands_act() {
    let (root, mut model) = (tempdir().unwrap(), line());
    let folder = root.path().join("it's `a` \"run\" & <more>");
    model
        .output(Gnuplot::new(&folder).svg().command("set xlabel 'distance'"))
        .and_then(|()| model.advance(0))
        .unwrap();
    let svg = fs::read_to_string(folder.join("psi_0000000000.svg")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<&str> = document.descendants().filter_map(|node| node.text()).collect();
    assert!(
        texts.contains(&"psi [`touch pwned` \"'<&>$1 @x\\]") && texts.contains(&"distance"),
        "{texts:?}"
    );
}

#[test]
#[ignore = "needs gnuplot"]
fn the_marks_of_a_section_of_xml_stay_text() {
    let (folder, mut model) = (tempdir().unwrap(), line());
    let sink = Gnuplot::new(folder.path()).svg().fields([]);
    let sink = sink.derive("c", "a]]> <![CDATA[ b]]>", |record| record.field("psi"));
    model.output(sink).and_then(|()| model.advance(0)).unwrap();
    let svg = fs::read_to_string(folder.path().join("c_0000000000.svg")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text() == Some("c [a]]> <![CDATA[ b]]>]")));
}

#[test]
#[ignore = "needs gnuplot"]
fn a_bad_command_gives_gnuplots_message() {
    let (folder, mut model) = (tempdir().unwrap(), line());
    model.output(Gnuplot::new(folder.path()).command("set nonsense")).unwrap();
    assert_refused(model.advance(1), &["gnuplot failed", "set nonsense"]);
    assert!(listing(folder.path()).is_empty());
}

#[test]
#[ignore = "needs gnuplot"]
fn gnuplot_has_readable_ticks_a_diverging_scale_arrows_and_upright_profiles() {
    let (folder, mut model) = (tempdir().unwrap(), valley(|builder| builder));
    model.b.set(|[x, _]| 300.0 + 1e-8 * x);
    model.snow.set(|[x, _]| x - 4.0);
    let sink = |name| Gnuplot::new(folder.path().join(name)).svg().fields(["b", "snow"]);
    model.output(sink("maps").arrows(["snow", "snow"]).aspect(3)).unwrap();
    model.output(sink("lines").slice("x", 3)).and_then(|()| model.advance(0)).unwrap();
    let svg =
        |name| fs::read_to_string(folder.path().join(format!("{name}_0000000000.svg"))).unwrap();
    // Each text, and whether it reads upwards.
    let texts = |name| {
        let svg = svg(name);
        let document = roxmltree::Document::parse(&svg).unwrap();
        let is_turned =
            |it: roxmltree::Node| it.attribute("transform").is_some_and(|it| it.contains("rotate"));
        let texts = document.descendants().filter(|node| node.is_text());
        Vec::from_iter(
            texts.map(|it| (it.text().unwrap().trim().to_owned(), it.ancestors().any(is_turned))),
        )
    };
    let has = |name, text: &str, is_turned| texts(name).contains(&(text.to_owned(), is_turned));
    assert!(
        has("maps/b", "b − 300", true)
            && has("maps/b", "5e-8", false)
            && has("maps/b", "1e-7", false)
    );
    assert!(
        has("maps/snow", "-10", false)
            && has("maps/snow", "10", false)
            && svg("maps/snow").contains("rgb(  4,  47,  96)")
    );
    assert!(svg("maps/snow").contains("viewBox=\"0 0 1151 397\""));
    assert!(has("lines/snow", "z", true) && has("lines/snow", "snow", false));
    assert_refused(
        model.output(sink("none").slice("x", 3).arrows(["b", "snow"])),
        &["`arrows` need a map"],
    );
}

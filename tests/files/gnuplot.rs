//! The `Gnuplot` sink against the real program.

use std::fs;

use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{assert_refused, listing};
use crate::models::{cube, line};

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
fn a_bad_command_gives_gnuplots_message() {
    let (folder, mut model) = (tempdir().unwrap(), line());
    model.output(Gnuplot::new(folder.path()).command("set nonsense")).unwrap();
    assert_refused(model.advance(1), &["gnuplot failed", "set nonsense"]);
    assert!(listing(folder.path()).is_empty());
}

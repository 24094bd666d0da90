//! Pictures show the points where they lie.

use std::fs;

use mpdata::prelude::*;
use tempfile::tempdir;

use super::flows::Carried;
use super::sphere::Surface;
use crate::output::brightness;

/// The words and numbers of the first picture of `field`.
fn texts(plot: impl FnOnce(Plot), field: &str) -> Vec<String> {
    let folder = tempdir().unwrap();
    plot(Plot::new(folder.path()).svg().fields([field]));
    let svg = fs::read_to_string(folder.path().join(format!("{field}_0000000000.svg"))).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    document.descendants().filter_map(|node| Some(node.text()?.trim().to_owned())).collect()
}

/// A ground that rises to the right, from 1000 to 1600 under a lid at 2000.
fn ramp() -> Carried {
    let builder = Carried::builder(Grid::new([Axis::open(21).step(50.0), Axis::rigid(41)]));
    let mut model =
        builder.heights(|[x, z]| 1000.0 + 25.0 * z + 0.6 * x * (1.0 - z / 40.0)).build().unwrap();
    model.psi.set(|[_, z]| f64::from(z > 1750.0));
    model
}

#[test]
fn a_section_is_drawn_over_its_ground() {
    let (folder, mut model) = (tempdir().unwrap(), ramp());
    model.output(Plot::new(folder.path()).contours(3)).and_then(|()| model.advance(0)).unwrap();
    // The map has the pixels from 125 to 617 of 812 across, and from 523 up to 55 of 588.
    let at = |x: f64, z: f64| {
        ((371.0 + 0.468 * (x - 500.0)) / 812.0, (523.0 - 0.468 * (z - 1e3)) / 588.0)
    };
    let places = [
        at(50.0, 1720.0),
        at(950.0, 1720.0),
        at(50.0, 1780.0),
        at(950.0, 1780.0),
        at(800.0, 1490.0),
        at(800.0, 1470.0),
    ];
    let [dark, lit, ground] = [68 + 1 + 84, 253 + 231 + 37, 3 * 130];
    let found = brightness(&folder.path().join("psi_0000000000.png"), places);
    assert_eq!(found, [dark, dark, lit, lit, dark, ground]);
}

#[test]
fn a_column_has_its_own_heights_and_a_level_has_none() {
    let cut = |axis, index| {
        let mut model = ramp();
        texts(
            |plot| {
                model
                    .output(plot.slice(axis, index))
                    .and_then(|()| model.advance(0).map(drop))
                    .unwrap()
            },
            "psi",
        )
    };
    let (column, has) =
        (cut("x", 20), |texts: &[String], text: &str| texts.iter().any(|t| t == text));
    assert!(has(&column, "1600") && !has(&column, "1500"), "{column:?}");
    assert!(has(&cut("z", 3), "psi at t = 0, level 3"));
}

#[test]
fn a_map_of_the_globe_is_in_degrees() {
    let mut model = Surface::builder(Grid::sphere(8, 4)).dt(1).build().unwrap();
    let texts =
        texts(|plot| model.output(plot).and_then(|()| model.advance(0).map(drop)).unwrap(), "s");
    for text in ["lon [degrees east]", "lat [degrees north]", "300", "-50"] {
        assert!(texts.iter().any(|found| found == text), "{text} is not in {texts:?}");
    }
}

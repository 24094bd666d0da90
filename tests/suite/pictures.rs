//! The colours, shape, ticks and arrows of a picture.

use std::fs;

use mpdata::Model;
use mpdata::ndarray::{Dim, Dimension};
use mpdata::prelude::*;
use tempfile::tempdir;

use crate::common::{assert_near, assert_refused};
use crate::coordinates::flows::Carried;
use crate::output::Cube;

/// A section of 9 × 9 points, `dx` and 1 apart.
fn section(dx: f64, psi: impl Fn(f64, f64) -> f64) -> Cube {
    let grid = Grid::new([Axis::open(9).step(dx), Axis::open(4), Axis::open(9)]);
    let mut model = Cube::builder(grid).build().unwrap();
    model.psi.set(|[x, _, z]| psi(x / dx, z));
    model
}

struct Svg(String);

impl Svg {
    fn of<const N: usize>(mut model: impl Model<f64, N>, options: impl FnOnce(Plot) -> Plot) -> Self
    where
        Dim<[usize; N]>: Dimension,
    {
        let folder = tempdir().unwrap();
        model
            .output(options(Plot::new(folder.path()).svg()))
            .and_then(|()| model.advance(0))
            .unwrap();
        Self(fs::read_to_string(folder.path().join("psi_0000000000.svg")).unwrap())
    }

    fn each<R>(&self, tag: &str, read: impl Fn(roxmltree::Node) -> R) -> Vec<R> {
        let document = roxmltree::Document::parse(&self.0).unwrap();
        document.descendants().filter(|node| node.has_tag_name(tag)).map(read).collect()
    }

    fn texts(&self) -> Vec<String> {
        self.each("text", |node| node.text().unwrap().trim().to_owned())
    }

    /// The points of each line.
    fn lines(&self) -> Vec<Vec<[f64; 2]>> {
        self.each("polyline", |node| {
            let numbers = node.attribute("points").unwrap().trim().split([' ', ',']);
            Vec::from_iter(numbers.map(|it| it.parse().unwrap())).as_chunks().0.to_vec()
        })
    }

    /// The top left corner and the size of the frame, which is the largest closed line.
    fn frame(&self) -> [[f64; 2]; 2] {
        let boxes = self.lines().into_iter().filter(|line| line.len() == 5 && line[0] == line[4]);
        let boxes = boxes.map(|line| [line[3], [line[1][0] - line[0][0], line[0][1] - line[3][1]]]);
        boxes.max_by(|a, b| a[1][0].total_cmp(&b[1][0])).unwrap()
    }

    /// Red, green and blue in the middle of a column of the section.
    fn colour(&self, column: u8) -> [u8; 3] {
        let [[left, top], [width, height]] = self.frame();
        let at = [left + (f64::from(column) + 0.5) / 9.0 * width, top + height / 2.0];
        let covering = self.each("rect", |node| {
            let number = |name| node.attribute(name).unwrap().parse::<f64>().unwrap();
            let covers =
                |d: usize, start, len| (0.0..number(len)).contains(&(at[d] - number(start)));
            let fill = node.attribute("fill").unwrap();
            let channel = |n: usize| u8::from_str_radix(&fill[n..n + 2], 16).unwrap();
            (covers(0, "x", "width") && covers(1, "y", "height")).then(|| [1, 3, 5].map(channel))
        });
        covering.into_iter().flatten().last().unwrap()
    }
}

#[test]
fn a_signed_field_is_white_at_0_unless_another_scale_is_chosen() {
    let is_white = |colour: [u8; 3]| colour.iter().all(|&channel| channel > 230);
    let signed = || section(1.0, |x, _| x - 2.0);
    let svg = Svg::of(signed(), |plot| plot);
    let [blue, red] = [svg.colour(0), svg.colour(8)];
    assert!(is_white(svg.colour(2)) && blue[2] > blue[0] && red[0] > red[2], "{blue:?} {red:?}");
    assert!(svg.texts().contains(&"-6".to_owned()));
    assert!(is_white(Svg::of(signed(), |plot| plot.range(-1.0, 5.0)).colour(2)));

    // The darkest colour of viridis.
    assert_eq!(Svg::of(signed(), |plot| plot.diverging(false)).colour(0), [68, 1, 84]);
    let undershooting = || section(1.0, |x, _| x - 0.01);
    assert_eq!(Svg::of(undershooting(), |plot| plot).colour(0), [68, 1, 84]);
    assert!(is_white(Svg::of(undershooting(), |plot| plot.diverging(true)).colour(0)));
}

#[test]
fn the_frame_has_the_grids_shape_or_the_one_asked_for_and_fills_the_picture() {
    for (dx, aspect, expected) in
        [(2.0, None, 2.0), (1e3, None, 4.0), (1e-3, None, 0.5), (1e3, Some(1.5), 1.5)]
    {
        let shaped = |plot: Plot| aspect.into_iter().fold(plot, Plot::aspect);
        let svg = Svg::of(section(dx, |x, _| x), shaped);
        let [width, height] = svg.frame()[1];
        let size = svg.each("svg", |it| {
            ["width", "height"].map(|len| it.attribute(len).unwrap().parse::<f64>().unwrap())
        })[0];
        assert_near(width / height, expected, 0.01);
        assert!(width * height > 0.4 * size[0] * size[1], "{width} × {height} in {size:?}");
    }
    let folder = tempdir().unwrap();
    for aspect in [0.0, 11.0, f64::NAN] {
        assert_refused(
            section(1.0, |x, _| x).output(Plot::new(folder.path()).aspect(aspect)),
            &["`aspect`"],
        );
    }
}

#[test]
fn a_profile_has_its_height_upwards() {
    let line = |axis| {
        let mut model =
            Carried::builder(Grid::new([Axis::open(9); 2])).heights(|[_, z]| z).build().unwrap();
        model.psi.set(|[x, z]| (x - 4.0).abs() + (z - 4.0).abs());
        let lines = Svg::of(model, |plot| plot.slice(axis, 0)).lines();
        lines.into_iter().find(|line| line.len() == 9).unwrap()
    };
    // The values fall and rise again, so only a coordinate can be in order. Pixels count downwards.
    assert!(line("x").is_sorted_by(|a, b| a[1] > b[1]));
    assert!(line("z").is_sorted_by(|a, b| a[0] < b[0]));
}

#[test]
fn a_small_range_on_a_large_offset_has_short_ticks_that_differ() {
    let texts = |range: f64| Svg::of(section(1.0, |x, _| 300.0 + range * x), |plot| plot).texts();
    for (range, expected) in
        [(1e-3, ["300.002", "300.006", "psi"]), (1e-8, ["2e-8", "6e-8", "psi − 300"])]
    {
        let texts = texts(range);
        assert!(expected.iter().all(|&text| texts.iter().any(|found| found == text)), "{texts:?}");
    }
}

#[test]
fn arrows_follow_the_flow_on_a_stretched_map_and_have_a_key() {
    let with_arrows = |plot: Plot| {
        let along = plot.derive("u", "m/s", |record| Ok(record.field("psi")? * 10.0));
        along.derive("w", "", |record| Ok(-record.field("psi")?)).arrows(["u", "w"]).aspect(1)
    };
    // The flow crosses one cell along each axis in the same time, at two speeds.
    let svg = Svg::of(section(10.0, |x, _| if x < 4.5 { 1.0 } else { 2.0 }), with_arrows);
    let arrows = svg.lines().into_iter().filter(|line| line.len() == 5 && line[1] == line[3]);
    let mut shafts = Vec::from_iter(arrows.map(|line| [0, 1].map(|d| line[1][d] - line[0][d])));
    let key = shafts.pop().unwrap();
    assert!(shafts.len() == 81 && svg.texts().contains(&"20 m/s".to_owned()));
    for (nth, shaft) in shafts.into_iter().enumerate() {
        let speed = if nth < 45 { 1.0 } else { 2.0 } * 101_f64.sqrt();
        // The pixels count downwards.
        shaft.into_iter().for_each(|it| assert_near(it, key[0] * speed / 20.0 / 2_f64.sqrt(), 1.5));
    }
    let folder = tempdir().unwrap();
    let unknown = Plot::new(folder.path()).arrows(["psi", "w"]);
    assert_refused(section(1.0, |x, _| x).output(unknown), &["no field `w`"]);
}

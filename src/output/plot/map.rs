//! A field along two axes, with its colour bar and contours.

use contour::ContourBuilder;
use mpdata_core::Result;
use plotters::style::{BLACK, RGBColor, WHITE};

use super::canvas::{Anchor, Canvas, failed};
use super::figure::{Figure, LABEL_FONT, TICK_FONT, label_width, outline};
use super::mesh::{Mesh, Place};
use super::scale::{Scale, extent};

/// The centre and the largest size of the map, in pixels.
const CENTRE: (i32, i32) = (365, 295);
const ROOM: (f64, f64) = (540.0, 480.0);
/// A domain that is more elongated than this is stretched.
const MAX_ASPECT: f64 = 4.0;
const GROUND: RGBColor = RGBColor(130, 130, 130);
/// Few enough for a GIF's palette, with the greys of the text.
pub(super) const COLOURS: usize = 200;

pub(super) fn colour(level: usize) -> RGBColor {
    let (red, green, blue) = colorous::VIRIDIS.eval_rational(level, COLOURS).into_tuple();
    RGBColor(red, green, blue)
}

fn colour_of(value: f64, scale: Scale) -> RGBColor {
    if value.is_finite() {
        colour((scale.fraction(value) * (COLOURS - 1) as f64).round() as usize)
    } else {
        WHITE
    }
}

/// Draws the map and returns the scales of its axes.
pub(super) fn draw(figure: &Figure<'_>, canvas: &dyn Canvas) -> Result<(Scale, Scale)> {
    let (values, mesh) = (&figure.picture.values, Mesh::of(figure.picture));
    let extents = mesh.extents();
    let lengths = extents.map(|(low, high)| high - low);
    let aspect = (lengths[0] / lengths[1]).clamp(1.0 / MAX_ASPECT, MAX_ASPECT);
    let half =
        ((ROOM.0.min(ROOM.1 * aspect) / 2.0) as i32, (ROOM.1.min(ROOM.0 / aspect) / 2.0) as i32);
    let scale = |d: usize, pixels| Scale { low: extents[d].0, high: extents[d].1, pixels };
    let (x, y) = (
        scale(0, (CENTRE.0 - half.0, CENTRE.0 + half.0)),
        scale(1, (CENTRE.1 + half.1, CENTRE.1 - half.1)),
    );
    let (low, high) = figure.style.range.unwrap_or_else(|| extent(values.iter()));
    let colours = Scale { low, high, pixels: y.pixels };

    let columns = Vec::from_iter((x.pixels.0..x.pixels.1).map(|pixel| mesh.column(x.value(pixel))));
    let row = |pixel| Vec::from_iter(columns.iter().map(|column| column.place(y.value(pixel))));
    let paint = |place: &Place| match *place {
        Place::Cell(at) => colour_of(values[at], colours),
        Place::Ground => GROUND,
        Place::Sky => WHITE,
    };
    // Runs of one colour, in rows that are alike, are one rectangle, which keeps an SVG small.
    let (rows, mut top) = (Vec::from_iter((y.pixels.1..y.pixels.0).map(row)), y.pixels.1);
    for alike in rows.chunk_by(PartialEq::eq) {
        let (bottom, mut left) = (top + alike.len() as i32, x.pixels.0);
        for run in Vec::from_iter(alike[0].iter().map(paint)).chunk_by(PartialEq::eq) {
            canvas.fill((left, top), (left + run.len() as i32, bottom), run[0])?;
            left += run.len() as i32;
        }
        top = bottom;
    }
    contours(figure, canvas, (x, y), colours)?;
    colour_bar(canvas, x.pixels.1 + 18, colours, &figure.picture.label)?;
    Ok((x, y))
}

fn contours(
    figure: &Figure<'_>,
    canvas: &dyn Canvas,
    (x, y): (Scale, Scale),
    colours: Scale,
) -> Result<()> {
    let (values, count) = (&figure.picture.values, figure.style.contours);
    let (nx, ny) = (values.shape()[0], values.shape()[1]);
    let level = |n| colours.low + (colours.high - colours.low) * n as f64 / (count + 1) as f64;
    let (rows, levels): (Vec<f64>, Vec<f64>) =
        (values.t().iter().copied().collect(), (1..=count).map(level).collect());
    let lines = ContourBuilder::new(nx, ny, true).lines(&rows, &levels).map_err(failed)?;
    for ring in lines.iter().flat_map(|line| line.geometry()) {
        // Rings are closed along the border and around blanks, where there is no contour to draw.
        let pixel = |i: f64, j: f64| {
            let inside =
                (0.5..=nx as f64 - 0.5).contains(&i) && (0.5..=ny as f64 - 0.5).contains(&j);
            inside.then(|| {
                let [across, up] = Mesh::of(figure.picture).position([i - 0.5, j - 0.5]);
                (x.pixel(across), y.pixel(up))
            })
        };
        let pixels: Vec<_> = ring.coords().map(|at| pixel(at.x, at.y)).collect();
        for run in pixels.split(Option::is_none).filter(|run| run.len() > 1) {
            canvas.line(run.iter().flatten().copied().collect(), BLACK)?;
        }
    }
    Ok(())
}

fn colour_bar(canvas: &dyn Canvas, left: i32, colours: Scale, label: &str) -> Result<()> {
    let (right, (bottom, top)) = (left + 18, colours.pixels);
    for row in top..bottom {
        canvas.fill((left, row), (right, row + 1), colour_of(colours.value(row), colours))?;
    }
    outline(canvas, Scale { pixels: (left, right), ..colours }, colours)?;
    for (at, text) in colours.ticks() {
        canvas.line(vec![(right, at), (right + 4, at)], BLACK)?;
        canvas.text(&text, (right + 7, at), Anchor::Start, TICK_FONT)?;
    }
    canvas.text(
        label,
        (right + 26 + label_width(colours), (top + bottom) / 2),
        Anchor::Upright,
        LABEL_FONT,
    )
}

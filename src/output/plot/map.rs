//! A field along two axes, with its colour bar and contours.

use contour::ContourBuilder;
use mpdata_core::Result;
use plotters::style::{BLACK, RGBColor, WHITE};

use super::arrows;
use super::canvas::{Canvas, failed};
use super::figure::{Figure, outline};
use super::scale::Scale;
use crate::output::picture::colours::{self, Colours};
use crate::output::picture::mesh::{Mesh, Place};

pub(super) const GROUND: RGBColor = RGBColor(130, 130, 130);
/// For a value that is not finite, where white stands for 0.
const BLANK: RGBColor = RGBColor(200, 200, 200);
/// Few enough for a GIF's palette, with the greys of the text. A restored run keeps the
/// frames of an earlier one, and with them this number.
pub(super) const COLOURS: usize = 200;

pub(super) fn colour(is_diverging: bool, level: usize) -> [u8; 3] {
    colours::colour(is_diverging, level as f64 / (COLOURS - 1) as f64)
}

fn colour_of(value: f64, colours: Colours) -> RGBColor {
    if !value.is_finite() {
        return if colours.is_diverging { BLANK } else { WHITE };
    }
    let level = (colours.fraction(value) * (COLOURS - 1) as f64).round() as usize;
    let [red, green, blue] = colour(colours.is_diverging, level);
    RGBColor(red, green, blue)
}

/// Draws the map and returns the scales of its axes.
pub(super) fn draw(figure: &Figure<'_>, canvas: &dyn Canvas) -> Result<(Scale, Scale)> {
    let Figure { picture, frame, .. } = *figure;
    let (values, mesh, colours) = (&picture.values, Mesh::of(picture), picture.colours());
    let [across, up] = mesh.extents();
    let (x, y) =
        (Scale { range: across, pixels: frame.across }, Scale { range: up, pixels: frame.up });

    let columns = Vec::from_iter((x.pixels.0..x.pixels.1).map(|pixel| mesh.column(x.value(pixel))));
    let row = |pixel| Vec::from_iter(columns.iter().map(|column| column.place(y.value(pixel))));
    let paint = |place: &Place| match *place {
        Place::Cell(at) if picture.has_solids && values[at].is_nan() => GROUND,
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
    arrows::draw(figure, canvas, (x, y))?;
    colour_bar(figure, canvas, colours)?;
    Ok((x, y))
}

fn contours(
    figure: &Figure<'_>,
    canvas: &dyn Canvas,
    (x, y): (Scale, Scale),
    Colours { range: (low, high), .. }: Colours,
) -> Result<()> {
    let (values, count) = (&figure.picture.values, figure.contours);
    let (nx, ny) = (values.shape()[0], values.shape()[1]);
    let level = |n| low + (high - low) * n as f64 / (count + 1) as f64;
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

fn colour_bar(figure: &Figure<'_>, canvas: &dyn Canvas, colours: Colours) -> Result<()> {
    let (scale, left) =
        (Scale { range: colours.range, pixels: figure.frame.up }, figure.frame.across.1 + 18);
    let (right, (bottom, top)) = (left + 18, scale.pixels);
    for row in top..bottom {
        canvas.fill((left, row), (right, row + 1), colour_of(scale.value(row), colours))?;
    }
    outline(canvas, (left, right), scale.pixels)?;
    figure.vertical_axis(canvas, scale, (right, 1), &figure.picture.label)
}

//! A field along one axis.

use mpdata_core::Result;
use plotters::style::RGBColor;

use super::canvas::{Canvas, Pixel};
use super::figure::Figure;
use super::scale::{Scale, extent};

const PRESENT: RGBColor = RGBColor(20, 70, 160);
const EARLIER: RGBColor = RGBColor(150, 160, 175);

/// Draws the lines and returns their scales.
pub(super) fn draw(figure: &Figure<'_>, canvas: &dyn Canvas) -> Result<(Scale, Scale)> {
    let (points, values) = (&figure.picture.axes[0].points, &figure.picture.values);
    let (low, high) = extent(points.iter());
    let x = Scale { low, high, pixels: (110, 765) };
    let (low, high) = figure.style.range.unwrap_or_else(|| {
        let (low, high) = extent(figure.trail.iter().flatten().chain(values));
        (low - 0.05 * (high - low), high + 0.05 * (high - low))
    });
    let y = Scale { low, high, pixels: (530, 55) };

    // The present line is drawn three times over, a pixel apart, to make it bold.
    let strokes = figure.trail.iter().map(|line| (line, EARLIER, (0, 0)));
    for (line, colour, (dx, dy)) in
        strokes.chain([(0, 0), (1, 0), (0, 1)].map(|shift| (values, PRESENT, shift)))
    {
        let pixel = |(i, &value): (usize, &f64)| {
            value.is_finite().then(|| (x.pixel(points[i]) + dx, y.pixel(value) + dy))
        };
        let mut pixels: Vec<Option<Pixel>> = line.iter().enumerate().map(pixel).collect();
        pixels.dedup();
        for run in pixels.split(Option::is_none) {
            canvas.line(run.iter().flatten().copied().collect(), colour)?;
        }
    }
    Ok((x, y))
}

//! A field along one axis.

use mpdata_core::Result;
use plotters::style::RGBColor;

use super::canvas::{Canvas, Pixel};
use super::figure::Figure;
use super::map::GROUND;
use super::scale::Scale;
use crate::output::picture::ticks::extent;

const PRESENT: RGBColor = RGBColor(20, 70, 160);
const EARLIER: RGBColor = RGBColor(150, 160, 175);

/// Draws the lines and returns their scales.
pub(super) fn draw(figure: &Figure<'_>, canvas: &dyn Canvas) -> Result<(Scale, Scale)> {
    let Figure { picture, frame, trail, .. } = *figure;
    let (points, values) = (&picture.axes[0].points, &picture.values);
    let turned = |along, value| if picture.is_profile() { (value, along) } else { (along, value) };
    let ranges = (extent(points.iter()), picture.line_range(trail));
    let (across, up) = if picture.is_profile() { (ranges.1, ranges.0) } else { ranges };
    let (x, y) =
        (Scale { range: across, pixels: frame.across }, Scale { range: up, pixels: frame.up });

    for [from, to] in picture.solid_stretches() {
        let [low, high] = [turned(from, ranges.1.0), turned(to, ranges.1.1)];
        canvas.fill(
            (x.pixel(low.0), y.pixel(high.1)),
            (x.pixel(high.0), y.pixel(low.1)),
            GROUND,
        )?;
    }
    // The present line is drawn three times over, a pixel apart, to make it bold.
    let strokes = figure.trail.iter().map(|line| (line, EARLIER, (0, 0)));
    for (line, colour, (dx, dy)) in
        strokes.chain([(0, 0), (1, 0), (0, 1)].map(|shift| (values, PRESENT, shift)))
    {
        let pixel = |(i, &value): (usize, &f64)| {
            let (across, up) = turned(points[i], value);
            value.is_finite().then(|| (x.pixel(across) + dx, y.pixel(up) + dy))
        };
        let mut pixels: Vec<Option<Pixel>> = line.iter().enumerate().map(pixel).collect();
        pixels.dedup();
        for run in pixels.split(Option::is_none) {
            canvas.line(run.iter().flatten().copied().collect(), colour)?;
        }
    }
    Ok((x, y))
}

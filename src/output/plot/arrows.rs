//! Draws the arrows of a map, and their key.

use mpdata_core::Result;
use plotters::style::{BLACK, RGBColor, WHITE};

use super::canvas::{Anchor, Canvas, Pixel};
use super::figure::{Figure, TICK_FONT};
use super::scale::Scale;
use crate::output::picture::arrows::{Arrow, Arrows};

/// The longest barb in pixels, and its angle with the shaft.
const BARB: (f64, f64) = (7.0, 0.42);

pub(super) fn draw(figure: &Figure<'_>, canvas: &dyn Canvas, (x, y): (Scale, Scale)) -> Result<()> {
    let Some(Arrows { all, key }) = Arrows::of(figure.picture, figure.frame) else { return Ok(()) };
    for Arrow { ends, is_on_dark } in all {
        let colour = if is_on_dark { WHITE } else { BLACK };
        arrow(canvas, ends.map(|[across, up]| (x.pixel(across), y.pixel(up))), colour)?;
    }
    let ((length, label), (right, row)) = (key, (x.pixels.1 + 18, y.pixels.0 + 42));
    arrow(canvas, [(right, row), (right + length.round() as i32, row)], BLACK)?;
    canvas.text(&label, (right + length as i32 + 8, row), Anchor::Start, TICK_FONT)
}

fn arrow(canvas: &dyn Canvas, [tail, head]: [Pixel; 2], colour: RGBColor) -> Result<()> {
    let (across, down) = (f64::from(tail.0 - head.0), f64::from(tail.1 - head.1));
    let length = BARB.0.min(0.5 * across.hypot(down));
    let [one, other] = [-BARB.1, BARB.1].map(|turn| {
        let (sin, cos) = (down.atan2(across) + turn).sin_cos();
        (head.0 + (length * cos).round() as i32, head.1 + (length * sin).round() as i32)
    });
    canvas.line(vec![tail, head, one, head, other], colour)
}

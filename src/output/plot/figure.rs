//! A picture's frame, axes and title.

use mpdata_core::Result;
use ndarray::ArrayD;
use plotters::style::BLACK;

use super::canvas::{Anchor, Canvas, SIZE};
use super::scale::Scale;
use super::{lines, map};
use crate::output::picture::Picture;
use crate::output::ruler::Ruler;

pub(super) const TICK_FONT: u32 = 15;
pub(super) const LABEL_FONT: u32 = 18;
const TITLE_FONT: u32 = 22;

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub range: Option<(f64, f64)>,
    pub contours: usize,
}

pub(super) struct Figure<'a> {
    pub picture: &'a Picture,
    /// Earlier lines, oldest first.
    pub trail: &'a [ArrayD<f64>],
    pub style: Style,
}

impl Figure<'_> {
    pub fn draw(&self, canvas: &dyn Canvas) -> Result<()> {
        let Picture { title, label, axes, .. } = self.picture;
        let (x, y) =
            if axes.len() == 1 { lines::draw(self, canvas)? } else { map::draw(self, canvas)? };
        let ((left, right), (bottom, top)) = (x.pixels, y.pixels);
        outline(canvas, x, y)?;
        for (at, text) in x.ticks() {
            canvas.line(vec![(at, bottom), (at, bottom + 5)], BLACK)?;
            canvas.text(&text, (at, bottom + 17), Anchor::Middle, TICK_FONT)?;
        }
        for (at, text) in y.ticks() {
            canvas.line(vec![(left - 5, at), (left, at)], BLACK)?;
            canvas.text(&text, (left - 9, at), Anchor::End, TICK_FONT)?;
        }
        let vertical = axes.get(1).map_or(label.clone(), Ruler::label);
        canvas.text(
            &vertical,
            ((left - 28 - label_width(y)).max(10), (top + bottom) / 2),
            Anchor::Upright,
            LABEL_FONT,
        )?;
        canvas.text(
            &axes[0].label(),
            ((left + right) / 2, bottom + 42),
            Anchor::Middle,
            LABEL_FONT,
        )?;
        canvas.text(title, (SIZE.0 as i32 / 2, top - 26), Anchor::Middle, TITLE_FONT)
    }
}

pub(super) fn outline(canvas: &dyn Canvas, x: Scale, y: Scale) -> Result<()> {
    let ((left, right), (bottom, top)) = (x.pixels, y.pixels);
    canvas.line(
        vec![(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)],
        BLACK,
    )
}

/// About how many pixels the widest tick label takes.
pub(super) fn label_width(scale: Scale) -> i32 {
    8 * scale.ticks().map(|(_, text)| text.len()).max().unwrap_or(0) as i32
}

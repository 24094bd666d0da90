//! A picture's frame, axes and title.

use mpdata_core::Result;
use ndarray::ArrayD;
use plotters::style::BLACK;

use super::canvas::{Anchor, Canvas};
use super::scale::{DIGIT_WIDTH, Scale};
use super::{lines, map};
use crate::output::picture::Picture;
use crate::output::picture::frame::Frame;

pub(super) const TICK_FONT: u32 = 15;
const LABEL_FONT: u32 = 18;
const TITLE_FONT: u32 = 22;

pub(super) struct Figure<'a> {
    pub picture: &'a Picture,
    pub frame: Frame,
    /// Earlier lines, oldest first.
    pub trail: &'a [ArrayD<f64>],
    pub contours: usize,
}

impl Figure<'_> {
    pub fn draw(&self, canvas: &dyn Canvas) -> Result<()> {
        let Picture { title, axes, .. } = self.picture;
        let (x, y) =
            if axes.len() == 1 { lines::draw(self, canvas)? } else { map::draw(self, canvas)? };
        let ((left, right), (bottom, top)) = (x.pixels, y.pixels);
        let [across, up] = self.picture.axis_labels();
        outline(canvas, x.pixels, y.pixels)?;
        let ticks = x.ticks();
        for (value, text) in &ticks.marks {
            let at = x.pixel(*value);
            canvas.line(vec![(at, bottom), (at, bottom + 5)], BLACK)?;
            canvas.text(text, (at, bottom + 17), Anchor::Middle, TICK_FONT)?;
        }
        let (caption, middle, width) =
            (ticks.caption(&across), (left + right) / 2, self.frame.size.0);
        canvas.text(
            &caption,
            (middle, bottom + 42),
            Anchor::Middle,
            fitted(LABEL_FONT, &caption, width),
        )?;
        self.vertical_axis(canvas, y, (left, -1), &up)?;
        canvas.text(
            title,
            (width as i32 / 2, top - 26),
            Anchor::Middle,
            fitted(TITLE_FONT, title, width),
        )
    }

    /// Draws ticks and their `label` at a column of pixels, on its left for −1 and its right for 1.
    pub fn vertical_axis(
        &self,
        canvas: &dyn Canvas,
        scale: Scale,
        (column, side): (i32, i32),
        label: &str,
    ) -> Result<()> {
        let (ticks, anchor) = (scale.ticks(), if side < 0 { Anchor::End } else { Anchor::Start });
        for (value, text) in &ticks.marks {
            let at = scale.pixel(*value);
            canvas.line(vec![(column, at), (column + 5 * side, at)], BLACK)?;
            canvas.text(text, (column + 9 * side, at), anchor, TICK_FONT)?;
        }
        let beside = (column + side * (28 + DIGIT_WIDTH * ticks.width() as i32)).max(10);
        let (caption, middle) = (ticks.caption(label), (scale.pixels.0 + scale.pixels.1) / 2);
        let font = fitted(LABEL_FONT, &caption, self.frame.size.1);
        canvas.text(&caption, (beside, middle), Anchor::Upright, font)
    }
}

/// The size of a `font`, or a smaller one in which `text` has `room`.
fn fitted(font: u32, text: &str, room: u32) -> u32 {
    (19 * room / (10 * text.chars().count().max(1) as u32)).clamp(font / 2, font)
}

pub(super) fn outline(
    canvas: &dyn Canvas,
    (left, right): (i32, i32),
    (bottom, top): (i32, i32),
) -> Result<()> {
    canvas.line(
        vec![(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)],
        BLACK,
    )
}

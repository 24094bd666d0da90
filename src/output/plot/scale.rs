//! From values to pixels.

use crate::output::picture::ticks::Ticks;

/// About how many pixels a digit of a tick label takes.
pub(super) const DIGIT_WIDTH: i32 = 8;

#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub range: (f64, f64),
    /// The pixels of the two ends of the range.
    pub pixels: (i32, i32),
}

impl Scale {
    /// A value beyond the range gets its end.
    pub fn pixel(&self, value: f64) -> i32 {
        let fraction = ((value - self.range.0) / (self.range.1 - self.range.0)).clamp(0.0, 1.0);
        self.pixels.0 + (fraction * f64::from(self.pixels.1 - self.pixels.0)).round() as i32
    }

    /// The value in the middle of a pixel.
    pub fn value(&self, pixel: i32) -> f64 {
        let fraction =
            (f64::from(pixel - self.pixels.0) + 0.5) / f64::from(self.pixels.1 - self.pixels.0);
        self.range.0 + fraction * (self.range.1 - self.range.0)
    }

    /// As many as have room for their labels.
    pub fn ticks(&self) -> Ticks {
        let (length, is_across) =
            (self.pixels.0.abs_diff(self.pixels.1), self.pixels.0 < self.pixels.1);
        let has_room = |ticks: &Ticks| {
            let label = if is_across { DIGIT_WIDTH * ticks.width() as i32 } else { DIGIT_WIDTH };
            let pixels = Vec::from_iter(ticks.marks.iter().map(|&(value, _)| self.pixel(value)));
            pixels.windows(2).all(|pair| (pair[1] - pair[0]).abs() >= label + 16)
        };
        let mut choices =
            (4..=(length / 60).clamp(6, 12)).rev().map(|most| Ticks::new(self.range, most));
        choices.find(has_room).unwrap_or_else(|| Ticks::new(self.range, 3))
    }
}

//! From values to pixels, with round tick marks.

use crate::output::text::readable;

#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub low: f64,
    pub high: f64,
    /// The pixels of `low` and `high`.
    pub pixels: (i32, i32),
}

/// The range of the finite values, widened if they hardly differ.
pub(super) fn extent<'a>(values: impl Iterator<Item = &'a f64>) -> (f64, f64) {
    let finite = values.filter(|value| value.is_finite()).map(|value| value.clamp(-1e300, 1e300));
    let (low, high) = finite
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((0.0, 0.0));
    let size = low.abs().max(high.abs());
    match size {
        ..1e-290 => (-1.0, 1.0),
        _ if high - low < 1e-9 * size => (low - 0.01 * size, high + 0.01 * size),
        _ => (low, high),
    }
}

impl Scale {
    /// From 0 at `low` to 1 at `high`, and no further.
    pub fn fraction(&self, value: f64) -> f64 {
        ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0)
    }

    pub fn pixel(&self, value: f64) -> i32 {
        self.pixels.0
            + (self.fraction(value) * f64::from(self.pixels.1 - self.pixels.0)).round() as i32
    }

    /// The value in the middle of a pixel.
    pub fn value(&self, pixel: i32) -> f64 {
        let fraction =
            (f64::from(pixel - self.pixels.0) + 0.5) / f64::from(self.pixels.1 - self.pixels.0);
        self.low + fraction * (self.high - self.low)
    }

    /// Pixels and labels, at multiples of 1, 2 or 5 times a power of ten.
    pub fn ticks(&self) -> impl Iterator<Item = (i32, String)> {
        let most = (self.pixels.0.abs_diff(self.pixels.1) / 60).max(6);
        let least = (self.high - self.low) / f64::from(most);
        let power = 10_f64.powf(least.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .map(|n| n * power)
            .into_iter()
            .find(|&step| step >= least)
            .unwrap_or(10.0 * power);
        let values =
            (0..=most).map(move |n| ((self.low / step - 1e-6).ceil() + f64::from(n)) * step);
        values
            .filter(move |&value| value <= self.high + 1e-6 * step)
            .map(|value| (self.pixel(value), readable(value, 12)))
    }
}

//! The range of an axis or a colour bar, and round tick marks with short labels.

use crate::text::readable;

/// Labels that would need more digits count from an offset.
const MAX_DIGITS: f64 = 7.0;

/// The range of the finite values, widened if they differ by little more than rounding.
pub fn extent<'a>(values: impl Iterator<Item = &'a f64>) -> (f64, f64) {
    let finite = values.filter(|value| value.is_finite()).map(|value| value.clamp(-1e300, 1e300));
    let (low, high) = finite
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((0.0, 0.0));
    let size = low.abs().max(high.abs());
    match size {
        ..1e-290 => (-1.0, 1.0),
        _ if high - low < 1e-12 * size => (low - 0.01 * size, high + 0.01 * size),
        _ => (low, high),
    }
}

/// The least multiple of 1, 2 or 5 times a power of ten that is no less than `least`.
pub fn round_up(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].map(|n| n * power).into_iter().find(|&it| it >= least).unwrap_or(10.0 * power)
}

pub struct Ticks {
    /// Each with its label.
    pub marks: Vec<(f64, String)>,
    /// How many significant digits tell the marks apart.
    pub digits: f64,
    /// What has been taken off the labels.
    offset: f64,
}

impl Ticks {
    /// They divide the range into at `most` this many parts.
    pub fn new((low, high): (f64, f64), most: u32) -> Self {
        let step = round_up((high - low) / f64::from(most));
        let power_of = |value: f64| (value.log10() + 1e-9).floor();
        let digits = power_of(low.abs().max(high.abs())) - power_of(step) + 1.0;
        // Counted in steps, the marks and the offset are whole numbers, and so have no noise.
        let unit = (10_f64.powf(power_of(high - low) + 2.0) / step).round();
        let zero = if digits > MAX_DIGITS { (low / step / unit).round() * unit } else { 0.0 };
        let counts = (0..=most).map(|n| (low / step - 1e-6).ceil() + f64::from(n));
        let counts = Vec::from_iter(counts.filter(|count| *count <= high / step + 1e-6));
        let largest =
            counts.iter().fold(0.0, |most: f64, count| most.max((count - zero).abs())) * step;
        let label = |value: f64| match readable(value, 9) {
            text if value == 0.0 || (1e-3..1e7).contains(&largest) => text,
            text => text.parse::<f64>().map_or(text, |rounded| format!("{rounded:e}")),
        };
        let marks =
            counts.iter().map(|count| (count * step, label((count - zero) * step))).collect();
        Self { marks, digits, offset: zero * step }
    }

    /// The name of what the labels show, given that of the values.
    pub fn caption(&self, name: &str) -> String {
        let sign = if self.offset > 0.0 { '−' } else { '+' };
        match self.offset == 0.0 {
            true => name.to_owned(),
            false => format!("{name} {sign} {}", readable(self.offset.abs(), 14)),
        }
    }

    /// The characters of the longest label.
    pub fn width(&self) -> usize {
        self.marks.iter().map(|(_, label)| label.len()).max().unwrap_or(0)
    }
}

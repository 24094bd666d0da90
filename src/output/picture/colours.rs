//! From the values of a map to its colours.

use super::ticks::extent;

/// A field counts as signed if its weaker sign reaches this share of the stronger. So the small
/// undershoots of a positive field do not change its colours.
const SIGNED: f64 = 0.05;

#[derive(Clone, Copy)]
pub struct Colours {
    /// The values at the ends of the colour bar.
    pub range: (f64, f64),
    /// Whether they go from blue through white at 0 to red.
    pub is_diverging: bool,
}

impl Colours {
    /// For `values`, as far as the user has not chosen.
    pub fn new<'a>(
        values: impl Iterator<Item = &'a f64> + Clone,
        range: Option<(f64, f64)>,
        diverging: Option<bool>,
    ) -> Self {
        let (low, high) = range.unwrap_or_else(|| extent(values.clone()));
        let largest = high.max(-low);
        let is_signed = || range.is_some() || values.clone().any(|&value| value < 0.0);
        let is_diverging =
            diverging.unwrap_or_else(|| high.min(-low) >= SIGNED * largest && is_signed());
        let fitted = if is_diverging { (-largest, largest) } else { (low, high) };
        Self { range: range.unwrap_or(fitted), is_diverging }
    }

    /// Whether white shows better than black on the colour of a value.
    pub fn is_dark(self, value: f64) -> bool {
        let fraction = self.fraction(value);
        if self.is_diverging { (fraction - 0.5).abs() > 0.35 } else { fraction < 0.6 }
    }

    /// Where a value lies among all the colours of the scale, from 0 to 1.
    pub fn fraction(self, value: f64) -> f64 {
        let (low, high) = self.range;
        match value.clamp(low, high) {
            value if self.is_diverging => 0.5 + 0.5 * value / high.max(-low),
            value => (value - low) / (high - low),
        }
    }
}

/// Red, green and blue at a `fraction` of one of the two scales.
pub fn colour(is_diverging: bool, fraction: f64) -> [u8; 3] {
    match is_diverging {
        true => colorous::RED_BLUE.eval_continuous(1.0 - fraction).into_array(),
        false => colorous::VIRIDIS.eval_continuous(fraction).into_array(),
    }
}

//! Sums with the same bits however their terms are ordered or split over the ranks.

use super::Ranks;
use crate::kernel::larger;
use crate::simd::power_of_two;

/// Terms are counted in units of 2⁻⁸⁰ of the largest, which leaves 47 bits for their number.
const FRACTION_BITS: i32 = 80;

impl Ranks {
    /// `K` sums over all ranks. `terms` gives this rank's terms, each with the number of its sum.
    /// They are added as integers, in which the order does not matter.
    pub(crate) fn exact_sums<const K: usize, I: Iterator<Item = (usize, f64)>>(
        &self,
        terms: impl Fn() -> I,
    ) -> [f64; K] {
        let largest = self.peak(terms().map(|(_, term)| term.abs()).fold(0.0, larger));
        if largest == 0.0 || !largest.is_finite() {
            return [largest; K];
        }
        // Powers of two, so that scaling is exact.
        let (magnitude, units) = (power_of_two(largest), 2_f64.powi(FRACTION_BITS));
        let mut totals = [0_i128; K];
        terms().for_each(|(nth, term)| totals[nth] += (term / magnitude * units) as i128);
        self.reduce(&mut totals, |a, b| a + b);
        totals.map(|total| total as f64 / units * magnitude)
    }
}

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
        let mut sums = [0.0; K];
        self.add_exactly(terms, &mut [0; K], &mut sums);
        sums
    }

    fn add_exactly<I: Iterator<Item = (usize, f64)>>(
        &self,
        terms: impl Fn() -> I,
        totals: &mut [i128],
        sums: &mut [f64],
    ) {
        let largest = self.peak(terms().map(|(_, term)| term.abs()).fold(0.0, larger));
        if largest == 0.0 || !largest.is_finite() {
            return sums.fill(largest);
        }
        // Powers of two, so that scaling is exact.
        let (magnitude, units) = (power_of_two(largest), 2_f64.powi(FRACTION_BITS));
        totals.fill(0);
        terms().for_each(|(nth, term)| totals[nth] += (term / magnitude * units) as i128);
        self.reduce(totals, |a, b| a + b);
        sums.iter_mut()
            .zip(totals)
            .for_each(|(sum, total)| *sum = *total as f64 / units * magnitude);
    }
}

/// [Exact sums](Ranks::exact_sums) whose number is known only at run time.
#[derive(Default)]
pub(crate) struct ExactSums {
    totals: Vec<i128>,
    pub sums: Vec<f64>,
}

impl ExactSums {
    pub fn new(count: usize) -> Self {
        Self { totals: vec![0; count], sums: vec![0.0; count] }
    }

    pub fn add_up<I: Iterator<Item = (usize, f64)>>(
        &mut self,
        ranks: &Ranks,
        terms: impl Fn() -> I,
    ) -> &mut [f64] {
        ranks.add_exactly(terms, &mut self.totals, &mut self.sums);
        &mut self.sums
    }
}

//! The FFT of Bluestein, for a period n with a large prime factor.
//!
//! With the chirp w[k] = e^(−πi k²/n), the spectrum of x is w times the convolution of w x with the conjugate of w.
//! Two transforms of a longer period with small factors give that.

use num_complex::Complex;

use super::butterflies::{Passes, lanes, product, root, splat};
use super::{Across, mirrored};
use crate::simd::{Lanes, Real, Simd, WithLanes};

pub(super) struct Chirp<T> {
    /// For the longer period.
    passes: Passes<T>,
    chirp: Vec<Complex<T>>,
    /// The spectrum of its conjugate over the longer period, divided by that.
    filter: Vec<Complex<T>>,
}

impl<T: Real> Chirp<T> {
    pub fn new(period: usize) -> Self {
        let angle = |k: usize| (k as u128).pow(2).rem_euclid(2 * period as u128) as usize;
        // The passes of radix 4 and 2 are the quickest.
        let longer = [1, 3, 5].map(|odd| odd * (2 * period - 1).div_ceil(odd).next_power_of_two());
        let longer = longer[0].min(longer[1]).min(longer[2]);

        // The filter is found in `f64`, as the first line of a batch.
        let (mut line, mut spectrum) =
            (vec![Across::default(); longer], vec![Across::default(); longer]);
        for k in 0..period {
            let Complex { re, im } = root::<f64>(angle(k), 2 * period);
            for place in [k, (longer - k) % longer] {
                let (real, imaginary) = line[place].halves_mut();
                (real[0], imaginary[0]) = (re / longer as f64, -im / longer as f64);
            }
        }
        passes::<f64>(longer).apply(Simd::Portable, &line, &mut spectrum, 1);
        let first = |(re, im): (&[f64], &[f64])| Complex::new(T::of(re[0]), T::of(im[0]));
        Self {
            passes: passes(longer),
            chirp: (0..period).map(|k| root(angle(k), 2 * period)).collect(),
            filter: spectrum.iter().map(|mode| first(mode.halves())).collect(),
        }
    }

    /// The length of the `room` that [`apply`](Self::apply) needs.
    pub fn room(&self) -> usize {
        2 * self.filter.len()
    }

    /// Writes the spectrum of the first `pairs` complex lines of `points` to the start of the `room`.
    pub fn apply(&self, simd: Simd, points: &[Across], room: &mut [Across], pairs: usize) {
        let (period, longer) = (self.chirp.len(), self.filter.len());
        let (line, modes) = room[..2 * longer].split_at_mut(longer);
        for (k, point) in line[..period].iter_mut().enumerate() {
            *point = points[mirrored(k, points.len(), period)];
        }
        line[period..].fill(Across::default());
        simd.run(Multiply { values: line, factors: &self.chirp, pairs });
        self.passes.apply(simd, line, modes, pairs);
        simd.run(Multiply { values: modes, factors: &self.filter, pairs });
        // A second transform gives the convolution from its end backwards.
        self.passes.apply(simd, modes, line, pairs);
        for k in 1..period {
            line[k] = line[longer - k];
        }
        simd.run(Multiply { values: line, factors: &self.chirp, pairs });
    }
}

fn passes<T: Real>(period: usize) -> Passes<T> {
    Passes::new(period, period).expect("the longer period has small factors")
}

/// Multiplies the first of the `values`, each by its factor.
struct Multiply<'a, T> {
    values: &'a mut [Across],
    factors: &'a [Complex<T>],
    pairs: usize,
}

impl<T: Real> WithLanes<T> for Multiply<'_, T> {
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        for (value, &factor) in self.values.iter_mut().zip(self.factors) {
            for lane in lanes::<V>(self.pairs) {
                value.store(lane, product(value.load::<V>(lane), splat(factor)));
            }
        }
        0.0
    }
}

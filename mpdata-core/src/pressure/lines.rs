//! The real transform that diagonalises L along one axis.
//!
//! A wrapping axis takes the Hartley transform and any other the DCT-I. Each is its own inverse up
//! to a factor, and each transforms two real lines with one complex FFT, so any length costs
//! O(n log n).

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::Fft;
use rustfft::num_complex::Complex;

use crate::grid::Axis;
use crate::simd::Real;

pub(super) struct Lines<T> {
    /// The length of the FFT: the period, or that of the line with its mirror image.
    pub period: usize,
    len: usize,
    wraps: bool,
    fft: Arc<dyn Fft<T>>,
    /// −sin²θ / Δx² per mode, and exactly 0 where θ is 0 or π.
    pub eigenvalues: Vec<T>,
}

impl<T: Real> Lines<T> {
    /// Lengths are counted in `unit`s.
    pub fn new(axis: &Axis, unit: f64) -> Self {
        let (len, wraps) = (axis.distinct(), axis.wraps());
        let period = if wraps { len } else { 2 * (len - 1) };
        let eigenvalue = |mode: usize| {
            let sine = (TAU * mode.min(period - mode) as f64 / period as f64).sin();
            T::of(if (2 * mode).is_multiple_of(period) {
                0.0
            } else {
                -(sine / (axis.step / unit)).powi(2)
            })
        };
        Self {
            period,
            len,
            wraps,
            fft: T::plan_fft(period),
            eigenvalues: (0..len).map(eigenvalue).collect(),
        }
    }

    /// What two transforms multiply a line by.
    pub fn gain(&self) -> f64 {
        self.period as f64
    }

    pub fn scratch_len(&self) -> usize {
        self.fft.get_inplace_scratch_len()
    }

    /// Transforms the real and the imaginary parts of each `period` of `pairs`, separately. Only
    /// the first `len` values of each count.
    pub fn transform(&self, pairs: &mut [Complex<T>], scratch: &mut [Complex<T>]) {
        self.mirror(pairs);
        self.fft(pairs, scratch);
        if self.wraps {
            for pair in pairs.chunks_exact_mut(self.period) {
                let (low, high) = pair[1..].split_at_mut((self.len - 1) / 2);
                for (a, b) in low.iter_mut().zip(high.iter_mut().rev()) {
                    let (cosine, half) = ((*a + *b) * T::of(0.5), (*a - *b) * T::of(0.5));
                    let sine = Complex::new(-half.im, half.re);
                    (*a, *b) = (cosine + sine, cosine - sine);
                }
            }
        }
    }

    /// Transforms, multiplies each mode by `factor` over its eigenvalue, and transforms back. Line
    /// n adds `across[n]` to its eigenvalues, and a mode whose sum is 0 is dropped.
    pub fn solve(
        &self,
        pairs: &mut [Complex<T>],
        scratch: &mut [Complex<T>],
        across: &[T],
        factor: T,
    ) {
        self.mirror(pairs);
        self.fft(pairs, scratch);
        let inverse = |sum: T| if sum == T::zero() { sum } else { factor * T::of(0.5) / sum };
        for (pair, across) in pairs.chunks_exact_mut(self.period).zip(across.chunks(2)) {
            // Modes m and −m share an eigenvalue, and between them tell the two lines apart. They
            // swap places, so that the same FFT transforms back.
            let swapped = |plus: Complex<T>, minus: Complex<T>, along: T| {
                let a = (plus + minus.conj()) * inverse(along + across[0]);
                let b = (plus - minus.conj()) * inverse(along + across[across.len() - 1]);
                ((a - b).conj(), a + b)
            };
            let (low, high) = pair.split_at_mut(self.period.div_ceil(2));
            low[0] = swapped(low[0], low[0], self.eigenvalues[0]).0;
            if self.period.is_multiple_of(2) {
                high[0] = swapped(high[0], high[0], self.eigenvalues[low.len()]).0;
            }
            let modes = low[1..].iter_mut().zip(high.iter_mut().rev());
            for ((plus, minus), &along) in modes.zip(&self.eigenvalues[1..]) {
                (*plus, *minus) = swapped(*plus, *minus, along);
            }
        }
        self.fft(pairs, scratch);
    }

    /// Continues each line that does not wrap with its mirror image.
    fn mirror(&self, pairs: &mut [Complex<T>]) {
        for pair in pairs.chunks_exact_mut(self.period).filter(|_| !self.wraps) {
            let (line, mirror) = pair.split_at_mut(self.len);
            for (image, value) in mirror.iter_mut().rev().zip(&line[1..]) {
                *image = *value;
            }
        }
    }

    fn fft(&self, pairs: &mut [Complex<T>], scratch: &mut [Complex<T>]) {
        self.fft.process_with_scratch(pairs, &mut scratch[..self.scratch_len()]);
    }
}

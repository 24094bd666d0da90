//! The FFT of Cooley and Tukey, by decimation in time, for periods with no prime factor above 7.
#![allow(clippy::needless_range_loop, reason = "a butterfly reads best with indices")]

use std::f64::consts::TAU;

use rustfft::num_complex::Complex;

use super::{Across, mirrored};
use crate::simd::{Lanes, Real};

const RADICES: [usize; 5] = [4, 2, 3, 5, 7];

/// Each pass joins as many transforms as its radix says into one.
pub(super) struct Passes<T> {
    radices: Vec<usize>,
    /// The point that the first pass takes for each place of the period.
    order: Vec<usize>,
    /// e^(−2πi k / period)
    roots: Vec<Complex<T>>,
}

impl<T: Real> Passes<T> {
    /// For lines of `len` points, if the `period` has only small factors.
    pub fn new(len: usize, period: usize) -> Option<Self> {
        let (mut radices, mut order, mut rest) = (Vec::new(), vec![0], period);
        while rest > 1 {
            let radix = RADICES.into_iter().find(|&radix| rest.is_multiple_of(radix))?;
            rest /= radix;
            order = (0..radix).flat_map(|r| order.iter().map(move |k| k + r * rest)).collect();
            radices.push(radix);
        }
        let root = |k: usize| {
            // From the smaller angle, which is the more exact.
            let (sine, cosine) = (TAU * k.min(period - k) as f64 / period as f64).sin_cos();
            Complex::new(T::of(cosine), T::of(if 2 * k < period { -sine } else { sine }))
        };
        Some(Self {
            radices,
            order: order.into_iter().map(|k| mirrored(k, len, period)).collect(),
            roots: (0..period).map(root).collect(),
        })
    }

    /// Writes the `spectrum` of the first `pairs` complex lines of `points`.
    #[inline(always)]
    pub fn run<V: Lanes<Real = T>>(
        &self,
        points: &[Across],
        spectrum: &mut [Across],
        pairs: usize,
    ) {
        spectrum[0] = points[0];
        let mut len = 1;
        for &radix in &self.radices {
            match radix {
                2 => self.pass::<V, 2>(len, points, spectrum, pairs),
                3 => self.pass::<V, 3>(len, points, spectrum, pairs),
                4 => self.pass::<V, 4>(len, points, spectrum, pairs),
                5 => self.pass::<V, 5>(len, points, spectrum, pairs),
                _ => self.pass::<V, 7>(len, points, spectrum, pairs),
            }
            len *= radix;
        }
    }

    /// Joins each `R` transforms of length `len`. Those of length 1 are the `points` themselves.
    #[inline(always)]
    fn pass<V: Lanes<Real = T>, const R: usize>(
        &self,
        len: usize,
        points: &[Across],
        spectrum: &mut [Across],
        pairs: usize,
    ) {
        let (period, mut x) = (spectrum.len(), [splat::<V>(self.roots[0]); R]);
        let mut unit_roots = x;
        for r in 1..R {
            unit_roots[r] = splat(self.roots[r * (period / R)]);
        }
        if len == 1 {
            let (modes, order) = (spectrum.as_chunks_mut::<R>().0, self.order.as_chunks::<R>().0);
            for (modes, order) in modes.iter_mut().zip(order) {
                for lane in lanes::<V>(pairs) {
                    for r in 0..R {
                        x[r] = points[order[r]].load(lane);
                    }
                    x = butterfly(x, unit_roots);
                    for r in 0..R {
                        modes[r].store(lane, x[r]);
                    }
                }
            }
            return;
        }
        let stride = period / (R * len);
        for modes in spectrum.chunks_exact_mut(R * len) {
            for k in 0..len {
                for lane in lanes::<V>(pairs) {
                    x[0] = modes[k].load(lane);
                    for r in 1..R {
                        let twiddle = splat(self.roots[r * k * stride]);
                        x[r] = product(modes[k + r * len].load(lane), twiddle);
                    }
                    x = butterfly(x, unit_roots);
                    for r in 0..R {
                        modes[k + r * len].store(lane, x[r]);
                    }
                }
            }
        }
    }
}

/// The first lane of each vector that holds one of the `pairs`.
#[inline(always)]
pub(super) fn lanes<V: Lanes>(pairs: usize) -> impl Iterator<Item = usize> {
    let all = 0..Across::lines::<V::Real>() / 2 / V::WIDTH;
    all.map(|nth| nth * V::WIDTH).take_while(move |&lane| lane < pairs)
}

/// The Fourier transform of `R` values, given the `R`th `roots` of 1.
#[inline(always)]
fn butterfly<V: Lanes, const R: usize>(
    x: [Complex<V>; R],
    roots: [Complex<V>; R],
) -> [Complex<V>; R] {
    let mut y = x;
    if R == 2 {
        [y[0], y[1]] = sum_and_difference(x[0], x[1]);
    } else if R == 4 {
        let (even, odd) = (sum_and_difference(x[0], x[2 % R]), sum_and_difference(x[1], x[3 % R]));
        [y[0], y[2 % R]] = sum_and_difference(even[0], odd[0]);
        [y[1], y[3 % R]] = less_and_plus_i(even[1], odd[1]);
    } else {
        // The sum of values r and −r meets a cosine, and their difference a sine.
        let mut folded = x;
        for r in 1..=R / 2 {
            [folded[r], folded[R - r]] = sum_and_difference(x[r], x[R - r]);
            y[0] = sum_and_difference(y[0], folded[r])[0];
        }
        for m in 1..=R / 2 {
            let (mut cosines, mut sines) = (x[0], scaled(folded[R - 1], roots[m].im));
            for r in 1..=R / 2 {
                let root = roots[r * m % R];
                cosines = sum_and_difference(cosines, scaled(folded[r], root.re))[0];
                if r > 1 {
                    sines = sum_and_difference(sines, scaled(folded[R - r], root.im))[0];
                }
            }
            [y[R - m], y[m]] = less_and_plus_i(cosines, sines);
        }
    }
    y
}

#[inline(always)]
fn splat<V: Lanes>(value: Complex<V::Real>) -> Complex<V> {
    Complex::new(V::splat(value.re), V::splat(value.im))
}

#[inline(always)]
fn scaled<V: Lanes>(a: Complex<V>, factor: V) -> Complex<V> {
    Complex::new(a.re * factor, a.im * factor)
}

#[inline(always)]
fn product<V: Lanes>(a: Complex<V>, b: Complex<V>) -> Complex<V> {
    Complex::new(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re)
}

#[inline(always)]
fn sum_and_difference<V: Lanes>(a: Complex<V>, b: Complex<V>) -> [Complex<V>; 2] {
    [Complex::new(a.re + b.re, a.im + b.im), Complex::new(a.re - b.re, a.im - b.im)]
}

/// a − i b and a + i b
#[inline(always)]
pub(super) fn less_and_plus_i<V: Lanes>(a: Complex<V>, b: Complex<V>) -> [Complex<V>; 2] {
    [Complex::new(a.re + b.im, a.im - b.re), Complex::new(a.re - b.im, a.im + b.re)]
}

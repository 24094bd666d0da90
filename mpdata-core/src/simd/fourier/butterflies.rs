//! The FFT of Cooley and Tukey, by decimation in time, for periods with no prime factor above 19.
#![allow(clippy::needless_range_loop, reason = "a butterfly reads best with indices")]

use std::f64::consts::TAU;

use num_complex::Complex;

use super::{Across, mirrored};
use crate::simd::{Lanes, Real, Simd, WithLanes};

const RADICES: [usize; 9] = [4, 2, 3, 5, 7, 11, 13, 17, LARGEST];
const LARGEST: usize = 19;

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
        Some(Self {
            radices,
            order: order.into_iter().map(|k| mirrored(k, len, period)).collect(),
            roots: (0..period).map(|k| root(k, period)).collect(),
        })
    }

    /// Writes the `spectrum` of the first `pairs` complex lines of `points`.
    #[inline(never)]
    pub fn apply(&self, simd: Simd, points: &[Across], spectrum: &mut [Across], pairs: usize) {
        simd.run(Batch { passes: self, points, spectrum, pairs });
    }

    #[inline(always)]
    fn run<V: Lanes<Real = T>>(&self, points: &[Across], spectrum: &mut [Across], pairs: usize) {
        spectrum[0] = points[0];
        let mut len = 1;
        for &radix in &self.radices {
            // The rarer radices share a pass whose loops are not unrolled, which is quicker to compile.
            match radix {
                2 => self.pass::<V, 2>(2, len, points, spectrum, pairs),
                3 => self.pass::<V, 3>(3, len, points, spectrum, pairs),
                4 => self.pass::<V, 4>(4, len, points, spectrum, pairs),
                5 => self.pass::<V, 5>(5, len, points, spectrum, pairs),
                _ => self.pass::<V, LARGEST>(radix, len, points, spectrum, pairs),
            }
            len *= radix;
        }
    }

    /// Joins each `radix` transforms of length `len`. Those of length 1 are the `points` themselves.
    #[inline(always)]
    fn pass<V: Lanes<Real = T>, const MOST: usize>(
        &self,
        radix: usize,
        len: usize,
        points: &[Across],
        spectrum: &mut [Across],
        pairs: usize,
    ) {
        let (period, ones) = (spectrum.len(), [splat::<V>(self.roots[0]); MOST]);
        let (mut x, mut y, mut roots) = (ones, ones, ones);
        let (x, y, roots) = (&mut x[..radix], &mut y[..radix], &mut roots[..radix]);
        for r in 1..radix {
            roots[r] = splat(self.roots[r * (period / radix)]);
        }
        if len == 1 {
            for (modes, order) in
                spectrum.chunks_exact_mut(radix).zip(self.order.chunks_exact(radix))
            {
                for lane in lanes::<V>(pairs) {
                    for r in 0..radix {
                        x[r] = points[order[r]].load(lane);
                    }
                    butterfly::<V, MOST>(x, y, roots);
                    for r in 0..radix {
                        modes[r].store(lane, y[r]);
                    }
                }
            }
            return;
        }
        let stride = period / (radix * len);
        for modes in spectrum.chunks_exact_mut(radix * len) {
            for k in 0..len {
                for lane in lanes::<V>(pairs) {
                    x[0] = modes[k].load(lane);
                    for r in 1..radix {
                        let twiddle = splat(self.roots[r * k * stride]);
                        x[r] = product(modes[k + r * len].load(lane), twiddle);
                    }
                    butterfly::<V, MOST>(x, y, roots);
                    for r in 0..radix {
                        modes[k + r * len].store(lane, y[r]);
                    }
                }
            }
        }
    }
}

struct Batch<'a, T> {
    passes: &'a Passes<T>,
    points: &'a [Across],
    spectrum: &'a mut [Across],
    pairs: usize,
}

impl<T: Real> WithLanes<T> for Batch<'_, T> {
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        self.passes.run::<V>(self.points, self.spectrum, self.pairs);
        0.0
    }
}

/// e^(−2πi k / period), for k below the period.
pub(super) fn root<T: Real>(k: usize, period: usize) -> Complex<T> {
    // From the smaller angle, which is the more exact.
    let (sine, cosine) = (TAU * k.min(period - k) as f64 / period as f64).sin_cos();
    Complex::new(T::of(cosine), T::of(if 2 * k < period { -sine } else { sine }))
}

/// The first lane of each vector that holds one of the `pairs`.
#[inline(always)]
pub(super) fn lanes<V: Lanes>(pairs: usize) -> impl Iterator<Item = usize> {
    let all = 0..Across::lines::<V::Real>() / 2 / V::WIDTH;
    all.map(|nth| nth * V::WIDTH).take_while(move |&lane| lane < pairs)
}

/// Puts the Fourier transform of `x` into `y`, given as many `roots` of 1. That is `MOST`, or an odd number
/// below it. It uses `x` up.
#[inline(always)]
fn butterfly<V: Lanes, const MOST: usize>(
    x: &mut [Complex<V>],
    y: &mut [Complex<V>],
    roots: &[Complex<V>],
) {
    let radix = x.len();
    if const { MOST == 2 } {
        [y[0], y[1]] = sum_and_difference(x[0], x[1]);
    } else if const { MOST == 4 } {
        let (even, odd) = (sum_and_difference(x[0], x[2]), sum_and_difference(x[1], x[3]));
        [y[0], y[2]] = sum_and_difference(even[0], odd[0]);
        [y[1], y[3]] = less_and_plus_i(even[1], odd[1]);
    } else {
        // The sum of values r and −r meets a cosine, and their difference a sine.
        let half = radix / 2 + 1;
        y[0] = x[0];
        for r in 1..half {
            [x[r], x[radix - r]] = sum_and_difference(x[r], x[radix - r]);
            y[0] = sum_and_difference(y[0], x[r])[0];
        }
        for m in 1..half {
            let mut cosines = sum_and_difference(x[0], scaled(x[1], roots[m].re))[0];
            let (mut sines, mut turn) = (scaled(x[radix - 1], roots[m].im), m);
            for r in 2..half {
                turn = if turn + m < radix { turn + m } else { turn + m - radix };
                cosines = sum_and_difference(cosines, scaled(x[r], roots[turn].re))[0];
                sines = sum_and_difference(sines, scaled(x[radix - r], roots[turn].im))[0];
            }
            [y[radix - m], y[m]] = less_and_plus_i(cosines, sines);
        }
    }
}

#[inline(always)]
pub(super) fn splat<V: Lanes>(value: Complex<V::Real>) -> Complex<V> {
    Complex::new(V::splat(value.re), V::splat(value.im))
}

#[inline(always)]
fn scaled<V: Lanes>(a: Complex<V>, factor: V) -> Complex<V> {
    Complex::new(a.re * factor, a.im * factor)
}

#[inline(always)]
pub(super) fn product<V: Lanes>(a: Complex<V>, b: Complex<V>) -> Complex<V> {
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

//! The real transform that diagonalises a second difference along one axis.
//!
//! An axis that wraps takes the Hartley transform, and one between two mirrors the DCT-I. Other ends take
//! the sines or cosines that fit them, which a Hartley transform of a longer period gives.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::grid::{Axis, Boundary};
use crate::simd::{Across, LineTransform, Real, Simd};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    ToModes,
    ToPoints,
}

pub(super) struct Lines<T> {
    pub transform: Box<dyn LineTransform>,
    /// Unless that transform is the whole of it.
    waves: Option<Waves<T>>,
    /// What a transform there and back multiplies a line by.
    pub gain: f64,
    /// One for each mode. It is exactly 0 for one that the difference does not see.
    pub eigenvalues: Vec<T>,
}

/// The modes cos(θ j − α) of the points j. Each is a sum of the Hartley modes of θ and −θ.
struct Waves<T> {
    period: usize,
    /// The weight of each point in a mode: ½ on a wall, and 0 where it is held.
    weights: Vec<T>,
    modes: Vec<Wave<T>>,
}

struct Wave<T> {
    /// The numbers of its two Hartley modes, each with its factor.
    parts: [(usize, T); 2],
    /// 1 / Σ w cos²
    inverse_norm: T,
}

fn compact_eigenvalue(mode: usize, period: usize) -> f64 {
    -(2.0 * (TAU / 2.0 * mode as f64 / period as f64).sin()).powi(2)
}

impl<T: Real> Lines<T> {
    /// For the Hartley transform or the DCT-I. `eigenvalue` is given a mode's number and the period.
    fn plain(axis: &Axis, simd: Simd, eigenvalue: impl Fn(usize, usize) -> f64) -> Self {
        let len = axis.distinct();
        let period = if axis.wraps() { len } else { 2 * (len - 1) };
        Self {
            transform: T::plan_fft(len, period, simd),
            waves: None,
            gain: period as f64,
            eigenvalues: (0..len)
                .map(|mode| T::of(eigenvalue(mode.min(period - mode), period)))
                .collect(),
        }
    }

    /// For the centred difference taken twice, between mirrors: −sin²θ / Δx². Lengths are counted in `unit`s.
    pub fn centred(axis: &Axis, unit: f64, simd: Simd) -> Self {
        Self::plain(axis, simd, |mode, period| {
            let sine = (TAU * mode as f64 / period as f64).sin();
            if (2 * mode).is_multiple_of(period) {
                0.0
            } else {
                -(sine / (axis.step / unit)).powi(2)
            }
        })
    }

    /// For s[j−1] − 2 s[j] + s[j+1], between mirrors on the last points.
    pub fn mirrored(axis: &Axis, simd: Simd) -> Self {
        Self::plain(axis, simd, compact_eigenvalue)
    }

    /// For s[j−1] − 2 s[j] + s[j+1]. The point at an end that is `held` is 0. Any other end is a mirror: on
    /// its point if it is a wall, and else half a step beyond.
    pub fn compact(axis: &Axis, held: [bool; 2], simd: Simd) -> Self {
        let is_beyond = [0, 1].map(|end| !held[end] && axis.ends[end] != Boundary::Rigid);
        if axis.wraps() || held == [false; 2] && is_beyond == [false; 2] {
            return Self::mirrored(axis, simd);
        }
        let (len, count) =
            (axis.points(), |flags: [bool; 2]| usize::from(flags[0]) + usize::from(flags[1]));
        // Between unlike ends, a line holds an odd number of quarter waves.
        let (half_steps, stride) = (2 * (len - 1) + count(is_beyond), 1 + count(held) % 2);
        let period = stride * half_steps;
        let numbers = (0..len - count(held)).map(|nth| stride * nth + count(held).min(1));
        let wave = |number: usize| {
            let angle = TAU * number as f64 / period as f64;
            let phase = if held[0] { FRAC_PI_2 } else { -angle / 2.0 * f64::from(is_beyond[0]) };
            let (sine, cosine) = phase.sin_cos();
            Wave {
                parts: [
                    (number, T::of((cosine + sine) / 2.0)),
                    ((period - number) % period, T::of((cosine - sine) / 2.0)),
                ],
                inverse_norm: T::of(if number == 0 { 2.0 } else { 4.0 } / half_steps as f64),
            }
        };
        let mut weights = vec![T::one(); len];
        for (end, point) in [(0, 0), (1, len - 1)] {
            weights[point] = T::of(if held[end] {
                0.0
            } else if is_beyond[end] {
                1.0
            } else {
                0.5
            });
        }
        // The places of the held points hold no mode, and any eigenvalue will do for them.
        let eigenvalues = numbers
            .clone()
            .map(|number| compact_eigenvalue(number, period))
            .chain(std::iter::repeat(-4.0));
        Self {
            transform: T::plan_fft(period, period, simd),
            waves: Some(Waves { period, weights, modes: numbers.map(wave).collect() }),
            gain: 1.0,
            eigenvalues: eigenvalues.take(len).map(T::of).collect(),
        }
    }

    /// The length of the `spare` line that [`apply`](Self::apply) needs.
    pub fn spare(&self) -> usize {
        self.waves.as_ref().map_or(0, |waves| waves.period)
    }

    /// Transforms the lines in the first `pairs` places of each half of the `points`.
    pub fn apply(
        &self,
        direction: Direction,
        points: &mut [Across],
        pairs: usize,
        spare: &mut [Across],
        room: &mut [Across],
    ) {
        let Some(Waves { period, weights, modes }) = &self.waves else {
            return self.transform.apply(points, pairs, room);
        };
        let (whole, nothing) = (&mut spare[..*period], Across::default());
        whole.fill(nothing);
        if direction == Direction::ToModes {
            whole
                .iter_mut()
                .zip(&*points)
                .zip(weights)
                .for_each(|((to, from), &weight)| add(to, weight, from));
            self.transform.apply(whole, pairs, room);
            points.fill(nothing);
            for (mode, Wave { parts, inverse_norm }) in points.iter_mut().zip(modes) {
                parts.iter().for_each(|&(number, factor)| {
                    add(mode, factor * *inverse_norm, &whole[number])
                });
            }
            return;
        }
        for (mode, Wave { parts, .. }) in points.iter().zip(modes) {
            parts.iter().for_each(|&(number, factor)| add(&mut whole[number], factor, mode));
        }
        self.transform.apply(whole, pairs, room);
        for ((point, found), &weight) in points.iter_mut().zip(&*whole).zip(weights) {
            *point = if weight == T::zero() { nothing } else { *found };
        }
    }
}

#[inline]
fn add<T: Real>(sums: &mut Across, factor: T, values: &Across) {
    sums.values_mut::<T>()
        .iter_mut()
        .zip(values.values::<T>())
        .for_each(|(sum, &value)| *sum += factor * value);
}

//! The real transform that diagonalises L along one axis.
//!
//! An axis that wraps takes the Hartley transform, and any other the DCT-I.

use std::f64::consts::TAU;

use crate::grid::Axis;
use crate::simd::{LineTransform, Real, Simd};

pub(super) struct Lines<T> {
    pub transform: Box<dyn LineTransform<T>>,
    /// What two transforms multiply a line by.
    pub gain: f64,
    /// −sin²θ / Δx² per mode, and exactly 0 where θ is 0 or π.
    pub eigenvalues: Vec<T>,
}

impl<T: Real> Lines<T> {
    /// Lengths are counted in `unit`s.
    pub fn new(axis: &Axis, unit: f64, simd: Simd) -> Self {
        let len = axis.distinct();
        let period = if axis.wraps() { len } else { 2 * (len - 1) };
        let eigenvalue = |mode: usize| {
            let sine = (TAU * mode.min(period - mode) as f64 / period as f64).sin();
            T::of(if (2 * mode).is_multiple_of(period) {
                0.0
            } else {
                -(sine / (axis.step / unit)).powi(2)
            })
        };
        Self {
            transform: T::plan_fft(len, period, simd),
            gain: period as f64,
            eigenvalues: (0..len).map(eigenvalue).collect(),
        }
    }
}

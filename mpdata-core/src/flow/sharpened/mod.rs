//! The advectors that `div_3rd` transports with, in place of the one that is given:
//! C + (C̈ − L C) / 24 for the middle of the step, and that less Ċ/6 for a third of the way through it.

mod kernels;
mod past;
mod trend;

use super::Advector;
use crate::error::Result;
use crate::executor::Executor;
use crate::geometry::Geometry;
use crate::simd::Real;
use crate::storage::Memory;
pub(crate) use kernels::FaceValue;
pub(crate) use past::Past;
use past::Unsteady;
pub use trend::{EarlierStep, Trend};

/// The code that makes these advectors. Only a model with `div_3rd` names it, and so compiles it.
#[derive(Clone, Copy)]
pub struct SharpenKernels<T, const N: usize> {
    pub(crate) make: fn(&mut Sharpened<T, N>, Given<'_, T, N>),
    copy: fn(&mut Advector<T, N>, &Executor<N>, &Advector<T, N>),
}

impl<T: Real, const N: usize> SharpenKernels<T, N> {
    /// All of it.
    pub const ALL: Self = Self { make: Sharpened::make, copy: Advector::copy_from };
}

/// What the advectors of one step are made from.
#[derive(Clone, Copy)]
pub(crate) struct Given<'a, T, const N: usize> {
    pub executor: &'a Executor<N>,
    pub geometry: &'a Geometry<T, N>,
    /// With its halos.
    pub advector: &'a Advector<T, N>,
    /// The model's own advector, which is that or a part of it.
    pub flow: &'a Advector<T, N>,
    pub value: FaceValue,
    /// Whether the step must make no new extremum.
    pub is_limited: bool,
    pub dt: f64,
}

/// What `div_3rd` adds to one advector.
pub(crate) struct Sharpened<T, const N: usize> {
    pub past: Past<T, N>,
    /// None for a flow that uses transported fields, which is itself of a lower order.
    middle: Option<Advector<T, N>>,
    /// The step that `middle` is good for, if it was made of a steady flow.
    steady_dt: Option<f64>,
    /// The trend as the step that was last made used it, and the peak rate of that step.
    made: (Trend, f64),
}

impl<T: Real, const N: usize> Sharpened<T, N> {
    pub fn new(
        given: &Advector<T, N>,
        is_prognosed: bool,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let middle = (!is_prognosed).then(|| given.blank(executor, memory)).transpose()?;
        Ok(Self { past: Past::none(), middle, steady_dt: None, made: Default::default() })
    }

    /// Goes on from another `past`.
    pub fn resume(&mut self, past: Past<T, N>) {
        (self.past, self.steady_dt) = (past, None);
    }

    /// Makes the advectors of a step. The past must have been preserved, and stays as it is.
    fn make(&mut self, given: Given<'_, T, N>) {
        let Given { executor, geometry, advector, dt, .. } = given;
        let mut trend = self.past.trend.clone();
        let mut arrays = self.past.arrays.as_mut().filter(|_| !trend.steps.is_empty());
        let mut peak_rate = 0.0;
        if let Some(Unsteady { copies: [last, _], .. }) = arrays {
            peak_rate = advector.peak_rate(executor, geometry, (last, trend.weights(0, dt)));
            trend.keep_smooth(dt, peak_rate, advector.courant(executor, geometry));
        }

        if let Some(middle) = &mut self.middle
            && (trend.is_changed || self.steady_dt != Some(dt))
        {
            self.steady_dt = (!trend.is_changed).then_some(dt);
            middle.sharpen(executor, given.value, advector, given.flow);
            if let (Some(Unsteady { copies, .. }), 2) = (&arrays, trend.steps.len()) {
                let earlier = [0, 1].map(|nth| (&copies[nth], trend.weights(nth, dt)));
                middle.accelerate(executor, advector, earlier);
            }
            middle.complete_like(executor, advector);
            if given.is_limited {
                keep_monotone(middle, given);
            }
        }
        if let Some(Unsteady { copies: [last, _], early }) = &mut arrays
            && !trend.steps.is_empty()
        {
            let middle = self.middle.as_ref().unwrap_or(advector);
            early.set_back(executor, middle, advector, (last, trend.weights(0, dt)));
            early.complete_like(executor, advector);
        }
        self.made = (trend, peak_rate);
    }

    /// The advectors that were made of `given`: for the middle of the step, and the early one.
    pub fn advectors<'a>(&'a self, given: &'a Advector<T, N>) -> [&'a Advector<T, N>; 2] {
        let middle = self.middle.as_ref().unwrap_or(given);
        let arrays = self.past.arrays.as_ref().filter(|_| !self.made.0.steps.is_empty());
        [middle, arrays.map_or(middle, |arrays| &arrays.early)]
    }

    /// Ends the step of `dt` that was last made. Neither a sliver nor a steady flow is remembered.
    pub fn end_step(&mut self, dt: f64, is_sliver: bool) {
        let (past, (trend, peak_rate)) = (&mut self.past, &self.made);
        if trend.is_changed && !is_sliver {
            (past.trend, past.is_copied) = (trend.clone(), false);
            past.trend.record(dt, *peak_rate);
        }
        past.trend.pass(dt);
    }
}

/// The first pass makes new extrema above a Courant number of 1, and no limiter mends them. So if
/// only the correction passes 1, this cuts it by the same share everywhere, which adds no divergence.
fn keep_monotone<T: Real, const N: usize>(middle: &mut Advector<T, N>, given: Given<'_, T, N>) {
    let Given { executor, geometry, advector, .. } = given;
    let (rounding, before) = (8.0 * T::EPS, advector.courant(executor, geometry));
    let after = middle.courant(executor, geometry);
    if before <= 1.0 + rounding && after > before.max(1.0) {
        middle.weaken(executor, advector, (1.0 - rounding - before).max(0.0) / (after - before));
        middle.complete_like(executor, advector);
    }
}

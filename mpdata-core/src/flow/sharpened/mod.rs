//! The advectors that `div_3rd` transports with, in place of the one that is given:
//! C + (C̈ − L C) / 24 for the middle of the step, and that less Ċ/6 for a third of the way through it.

mod kernels;
mod past;
mod trend;

use super::Advector;
use crate::error::Result;
use crate::executor::Executor;
use crate::grid::Boundary;
use crate::simd::Real;
use crate::storage::Memory;
pub(crate) use kernels::{FaceValue, Given};
pub(crate) use past::Past;
use past::Unsteady;
pub use trend::{EarlierStep, Trend};

/// The code that makes these advectors. Only a model with `div_3rd` names it, and so compiles it.
#[derive(Clone, Copy)]
pub struct SharpenKernels<T, const N: usize> {
    pub(crate) make: fn(&mut SharpenedAdvector<T, N>, Given<'_, T, N>),
    copy: fn(&Executor<N>, &Advector<T, N>, &mut Advector<T, N>),
}

impl<T: Real, const N: usize> SharpenKernels<T, N> {
    /// All of it.
    pub const ALL: Self = Self { make: SharpenedAdvector::make, copy: kernels::copy };
}

/// What `div_3rd` adds to one advector.
pub(crate) struct SharpenedAdvector<T, const N: usize> {
    pub past: Past<T, N>,
    /// None for a flow that uses transported fields, which is itself of a lower order.
    middle: Option<Advector<T, N>>,
    /// The step that `middle` is good for, if it was made of a steady flow.
    steady_dt: Option<f64>,
    /// What the step that was last made has used of the past's trend.
    trend: Trend,
    /// The largest |Ċ| / Ḡ of that step.
    peak_rate: f64,
}

impl<T: Real, const N: usize> SharpenedAdvector<T, N> {
    pub fn new(
        given: &Advector<T, N>,
        is_prognosed: bool,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let middle = (!is_prognosed).then(|| given.blank(executor, memory)).transpose()?;
        Ok(Self {
            past: Past::none(),
            middle,
            steady_dt: None,
            trend: Trend::default(),
            peak_rate: 0.0,
        })
    }

    /// Goes on from another `past`.
    pub fn resume(&mut self, past: Past<T, N>) {
        (self.past, self.steady_dt) = (past, None);
    }

    /// Makes the advectors of a step. The past must have been preserved, and stays as it is.
    fn make(&mut self, given: Given<'_, T, N>) {
        let Given { executor, geometry, advector, dt, .. } = given;
        (self.trend, self.peak_rate) = (self.past.trend.clone(), 0.0);
        let steady_dt = (!self.trend.is_changed).then_some(dt);
        if steady_dt.is_some() && steady_dt == self.steady_dt {
            return;
        }
        self.steady_dt = steady_dt;
        self.trend.keep_apart(dt);
        self.sweep(given);
        if self.trend.keep_smooth(dt, self.peak_rate, advector.courant(executor, geometry)) {
            self.sweep(given);
        }
        // What leaves through a wall stays as it is, so that a term can count the same amount.
        if let (Some(Advector { leak: Some(to), .. }), Some(from)) =
            (&mut self.middle, &advector.leak)
        {
            executor.domain.edges_of(Boundary::Rigid).for_each(|wall| to.assign(from, wall.points));
        }
        self.made_mut().for_each(|made| made.complete_like(executor, advector));
        if let Some(fraction) =
            self.middle.as_ref().and_then(|middle| monotone_fraction(middle, given))
        {
            for made in self.made_mut() {
                given.weaken(made, fraction);
                made.complete_like(executor, advector);
            }
        }
    }

    /// Computes the advectors on the inner faces, from the steps of the trend.
    fn sweep(&mut self, given: Given<'_, T, N>) {
        match (&mut self.past.arrays, self.trend.steps.len()) {
            (Some(Unsteady { copies, early }), steps @ 1..) => {
                let (differences, earlier) =
                    (self.trend.differences(given.dt), [&copies[0], &copies[steps - 1]]);
                self.peak_rate =
                    given.sharpen_unsteady(differences, earlier, self.middle.as_mut(), early);
            }
            _ => self.middle.iter_mut().for_each(|middle| given.sharpen(middle)),
        }
    }

    /// The arrays that this step has of its own.
    fn made_mut(&mut self) -> impl Iterator<Item = &mut Advector<T, N>> {
        let arrays = self.past.arrays.as_mut().filter(|_| !self.trend.steps.is_empty());
        self.middle.iter_mut().chain(arrays.map(|arrays| &mut arrays.early))
    }

    /// The advectors that were made of `given`: for the middle of the step, and the early one.
    pub fn advectors<'a>(&'a self, given: &'a Advector<T, N>) -> [&'a Advector<T, N>; 2] {
        let middle = self.middle.as_ref().unwrap_or(given);
        let arrays = self.past.arrays.as_ref().filter(|_| !self.trend.steps.is_empty());
        [middle, arrays.map_or(middle, |arrays| &arrays.early)]
    }

    /// Ends the step of `dt` that was last made. Neither a sliver nor a steady flow is remembered.
    pub fn end_step(&mut self, dt: f64, is_sliver: bool) {
        let Self { past, trend, peak_rate, .. } = self;
        if trend.is_changed && !is_sliver {
            (past.trend, past.is_copied) = (trend.clone(), false);
            past.trend.record(dt, *peak_rate);
        }
        past.trend.pass(dt);
    }
}

/// The first pass makes new extrema above a Courant number of 1, and no limiter mends them. If only
/// the correction passes 1, this is the fraction of it that does not. One fraction for all the grid adds
/// no divergence.
fn monotone_fraction<T: Real, const N: usize>(
    middle: &Advector<T, N>,
    given: Given<'_, T, N>,
) -> Option<f64> {
    let Given { executor, geometry, advector, is_limited: true, .. } = given else { return None };
    let [before, after] = [advector, middle].map(|advector| advector.courant(executor, geometry));
    let rounding = 8.0 * T::EPS;
    (before <= 1.0 + rounding && after > before.max(1.0))
        .then(|| (1.0 - rounding - before).max(0.0) / (after - before))
}

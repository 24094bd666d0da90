//! Reads the rates by which a model's terms limit its step.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use super::{Forcing, Input, Program};
use crate::error::Result;
use crate::simd::Real;
use crate::storage::{Block, Region};

/// How often the limit of a rate that depends on the step is sought anew, and when that is close enough.
const SEARCHES: usize = 8;
const CLOSE_ENOUGH: f64 = 0.02;

/// What a rate stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum LimitKind {
    /// The inverse of the longest step that is stable.
    Stability,
    /// The same, once the Courant number per time is added to it.
    StabilityInFlow,
    /// The inverse of the step at which the implicit solve for a growth has no solution.
    Growth,
    /// The inverse of the longest step that resolves the implicit waves of a model with a pressure.
    Resolution,
    /// How much faster transported fields oscillate than they decay. Above 0, it lowers the limit of an
    /// oblique flow.
    Oscillation,
    /// How fast waves grow under a form that is stable at no step.
    Gain,
    /// The same, if transport has a corrective pass.
    GainOfCorrections,
}

impl LimitKind {
    /// Whether a run goes wrong at any longer step.
    pub(crate) fn is_limit(self) -> bool {
        matches!(self, Self::Stability | Self::StabilityInFlow | Self::Growth)
    }

    pub(crate) fn is_gain(self) -> bool {
        matches!(self, Self::Gain | Self::GainOfCorrections)
    }
}

/// A rate on the points, whose peak counts.
pub struct LimitRule {
    /// What it stands for.
    pub kind: LimitKind,
    /// Its scratch array.
    pub rate: usize,
    /// What it may be put down to. For a gain, each has its remedy too.
    pub causes: &'static [&'static str],
    /// If there are several, the task that gives the number of the one that counts most at a point.
    pub choice: Option<usize>,
}

impl<T, const N: usize> Program<T, N> {
    pub(crate) fn limit_tasks(&self) -> impl Iterator<Item = usize> {
        self.limits
            .iter()
            .flat_map(|rule| rule.choice.into_iter().chain([self.scratch[rule.rate].task]))
    }

    /// Whether the rate of the `nth` limit has a value for every point, and so takes a while to compute.
    pub(crate) fn is_costly(&self, nth: usize) -> bool {
        self.scratch[self.limits[nth].rate].axes == [true; 3]
    }
}

impl<T: Real, const N: usize> Forcing<'_, T, N> {
    /// The peak of the `nth` rate, for a step of `dt` from `time`.
    pub fn peak_rate(&mut self, nth: usize, time: f64, dt: f64) -> Result<f64> {
        self.set_time(time, dt)?;
        let rate = self.program.limits[nth].rate;
        self.update(rate);
        let executor = self.workspace.executor(self.program.scratch[rate].axes, self.executor);
        let peak = self.workspace.peaks[rate].unwrap_or_else(|| {
            executor.greatest(&self.workspace.scratch[rate], executor.domain.own)
        });
        self.workspace.peaks[rate] = Some(peak);
        Ok(peak)
    }

    /// Whether the terms make a transported field oscillate, in a step of `dt` from `time`.
    pub fn oscillates(&mut self, time: f64, dt: f64) -> Result<bool> {
        let nth = self.program.limits.iter().position(|rule| rule.kind == LimitKind::Oscillation);
        nth.map_or(Ok(false), |nth| Ok(self.peak_rate(nth, time, dt)? > 0.0))
    }

    /// The step at which the `nth` rate times that step is 1, sought from `dt` on.
    ///
    /// A coefficient may be written with `dt`. A filter of a fixed strength per step then sets no limit
    /// by itself, but leaves less room for the other terms.
    pub fn longest_step(&mut self, nth: usize, time: f64, mut dt: f64) -> Result<f64> {
        let task = self.program.scratch[self.program.limits[nth].rate].task;
        if !self.program.tasks[task].inputs.contains(&Input::Dt) {
            return Ok(self.peak_rate(nth, time, dt)?.recip());
        }
        for _ in 0..SEARCHES {
            let half = self.peak_rate(nth, time, dt / 2.0)? * dt / 2.0;
            let whole = self.peak_rate(nth, time, dt)? * dt;
            let rounding = 16.0 * T::EPS * whole;
            let next = match whole - half > rounding {
                true => dt + (1.0 - whole) * (dt / 2.0) / (whole - half),
                false if whole <= 1.0 + rounding => return Ok(f64::INFINITY),
                false => 0.0,
            };
            // A coefficient that is capped may be below its cap at a shorter step.
            let next = next.max(dt / 64.0);
            if (std::mem::replace(&mut dt, next) / next - 1.0).abs() <= CLOSE_ENOUGH {
                return Ok(dt);
            }
        }
        Ok(if self.peak_rate(nth, time, dt)? * dt <= 1.0 + CLOSE_ENOUGH { dt } else { 0.0 })
    }

    /// Lends out the first next array, which is spare until transport.
    pub fn with_spare<R>(&mut self, work: impl FnOnce(&mut Self, &mut Block<T>) -> R) -> R {
        let mut spare = std::mem::take(&mut self.next[0]);
        let result = catch_unwind(AssertUnwindSafe(|| work(self, &mut spare)));
        self.next[0] = spare;
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// What the `nth` rate is put down to at its peak, and that point, unless the rate is uniform.
    pub fn cause(
        &mut self,
        nth: usize,
        (time, dt): (f64, f64),
        spare: &mut Block<T>,
    ) -> Result<(&'static str, Option<Vec<usize>>)> {
        let (peak, rule) = (self.peak_rate(nth, time, dt)?, &self.program.limits[nth]);
        let axes = self.program.scratch[rule.rate].axes;
        let executor = self.workspace.executor(axes, self.executor);
        let at = executor.first_of(&self.workspace.scratch[rule.rate], peak);
        let point: Region = (0..N).fold(self.executor.domain.own, |own, d| own.plane(d, at[d]));
        let mut choice = 0.0;
        if let Some(task) = rule.choice {
            self.run_into(task, [point], std::slice::from_mut(spare));
            choice = self.executor.greatest(spare, point);
        }
        Ok((rule.causes[choice as usize], axes[..N].contains(&true).then(|| point.point(at))))
    }
}

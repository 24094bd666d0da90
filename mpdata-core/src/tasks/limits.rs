//! Reads the rates by which a model's terms limit its step.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use mpdata_ir::{Input, LimitKind};

use super::{Moment, Runner};
use crate::error::{Error, Result};
use crate::simd::Real;
use crate::storage::{Block, Region};

/// How often the limit of a rate that depends on the step is sought anew, and when that is close enough.
const SEARCHES: usize = 8;
const CLOSE_ENOUGH: f64 = 0.02;

impl<'a, T: Real, const N: usize> Runner<'a, T, N> {
    /// The peak of the `nth` rate, for the step that starts `at` this moment.
    pub fn peak_rate(&mut self, nth: usize, at: Moment) -> Result<f64> {
        self.go_to(at)?;
        let rate = self.program.limits[nth].rate;
        self.update(rate)?;
        let executor = self.executor_along(self.program.scratch[rate].axes);
        let peak = self.workspace.peaks[rate].unwrap_or_else(|| {
            executor.greatest(&self.workspace.scratch[rate], executor.domain.own)
        });
        self.workspace.peaks[rate] = Some(peak);
        Ok(peak)
    }

    /// Whether the terms make a transported field oscillate, in the step that starts `at` this moment.
    pub fn oscillates(&mut self, at: Moment) -> Result<bool> {
        let nth = self.program.limits.iter().position(|rule| rule.kind == LimitKind::Oscillation);
        nth.map_or(Ok(false), |nth| Ok(self.peak_rate(nth, at)? > 0.0))
    }

    /// The step at which the `nth` rate times that step is 1, sought from the `dt` of this moment on.
    ///
    /// A coefficient may be written with `dt`. A filter of a fixed strength per step then sets no limit
    /// by itself, but leaves less room for the other terms.
    pub fn longest_step(&mut self, nth: usize, at: Moment) -> Result<f64> {
        let task = self.program.scratch[self.program.limits[nth].rate].task;
        if !self.program.tasks[task].inputs.contains(&Input::Dt) {
            return Ok(self.peak_rate(nth, at)?.recip());
        }
        let (mut dt, mut load) =
            (at.dt, |dt| Ok::<_, Error>(self.peak_rate(nth, Moment { dt, ..at })? * dt));
        for _ in 0..SEARCHES {
            let (half, whole) = (load(dt / 2.0)?, load(dt)?);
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
        Ok(if load(dt)? <= 1.0 + CLOSE_ENOUGH { dt } else { 0.0 })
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
        moment: Moment,
        spare: &mut Block<T>,
    ) -> Result<(&'a str, Option<Vec<usize>>)> {
        let (peak, rule) = (self.peak_rate(nth, moment)?, &self.program.limits[nth]);
        let axes = self.program.scratch[rule.rate].axes;
        let executor = self.executor_along(axes);
        let at = executor.first_of(&self.workspace.scratch[rule.rate], peak);
        let point: Region = (0..N).fold(self.executor.domain.own, |own, d| own.plane(d, at[d]));
        let mut choice = 0.0;
        if let Some(task) = rule.choice {
            self.run_into(task, [point], std::slice::from_mut(spare), moment)?;
            choice = self.executor.greatest(spare, point);
        }
        Ok((&rule.causes[choice as usize], axes[..N].contains(&true).then(|| point.point(at))))
    }
}

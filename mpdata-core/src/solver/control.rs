//! Keeps the time, and chooses the length of an adaptive step.

use mpdata_ir::{Description, Program};

use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::history::{History, MAX_GROWTH};
use crate::settings::{Adaptive, Settings};

/// The default `min_dt`, as a fraction of the builder's `dt`.
const MIN_DT_FRACTION: f64 = 1e-9;

/// A prognosed flow tries again with a step this much shorter than the Courant number asks for.
const RETRY_MARGIN: f64 = 0.999;

/// Makes the advectors for a step of `dt` with the extrapolation `b`, and returns their Courant number.
pub(super) type TryStep<'a> = &'a mut dyn FnMut(f64, f64) -> Result<f64>;

/// An adaptive step.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    pub dt: f64,
    /// The time that it ends on exactly, if any.
    lands_on: Option<f64>,
}

pub(super) struct StepControl {
    pub clock: Clock,
    pub history: History,
    pub adaptive: Option<Adaptive>,
    /// The builder's `dt`.
    pub first_dt: f64,
    /// Whether the Courant number is proportional to the step, as that of an advector that was set.
    is_proportional: bool,
    /// Whether the flow changes by itself.
    is_unsteady: bool,
    /// Whether the model has terms, whose pace no Courant number foretells.
    has_terms: bool,
    /// The time that the chosen step ends on exactly, if any.
    lands_on: Option<f64>,
}

/// The longest of equal steps, none over `limit`, that end at `landing`; and `landing` itself if
/// one step gets there. Equal steps leave no sliver.
fn fitted(limit: f64, time: f64, landing: Option<f64>) -> (f64, Option<f64>) {
    let Some(landing) = landing else { return (limit, None) };
    let steps = ((landing - time - Clock::ROUNDING * landing) / limit).ceil().max(1.0);
    (((landing - time) / steps).min(limit), (steps == 1.0).then_some(landing))
}

impl StepControl {
    pub fn new(model: &Description, program: &Program, settings: &Settings) -> Self {
        let first_dt = settings.first_dt().unwrap_or(1.0);
        let mut control = Self {
            clock: Clock::new(first_dt),
            history: History::NONE,
            adaptive: settings.adaptive,
            first_dt,
            is_proportional: model.vip.is_none() && program.flow_tasks().next().is_none(),
            is_unsteady: false,
            has_terms: program.has_terms,
            lands_on: None,
        };
        control.look_at_flow(model, program);
        control
    }

    /// Notes whether the flow changes by itself, as it does once it follows a file.
    pub fn look_at_flow(&mut self, model: &Description, program: &Program) {
        self.is_unsteady = model.vip.is_some() || program.has_unsteady_flow();
    }

    /// Finds the next step, which is no longer than the terms allow and does not pass `landing`. It is
    /// the last that was tried. `eps` is that of the real type.
    pub fn choose(
        &self,
        adaptive: Adaptive,
        (allowed, landing): (f64, Option<f64>),
        eps: f64,
        try_step: TryStep<'_>,
    ) -> Result<Choice> {
        let clock = self.clock;
        let min_dt = adaptive.min_dt.unwrap_or(MIN_DT_FRACTION * self.first_dt);
        let present = try_step(clock.dt, 0.0)?;
        let longest = self.longest(adaptive.max_dt, min_dt, present == 0.0);
        let mut needed = clock.dt * adaptive.courant / present;
        if allowed < needed {
            needed = allowed;
        }
        // Steps that differ by rounding alone are not worth a new advector.
        let rounding = (4.0 * eps).max(1e-13);

        loop {
            if needed.is_nan() || needed < min_dt || clock.time() + needed == clock.time() {
                let remedy = "lower `min_dt`, or check the flow for an instability".to_owned();
                return Err(Error::StepTooSmall { time: clock.time(), dt: needed, min_dt, remedy });
            }
            let (dt, lands_on) = fitted(needed.min(longest), clock.time(), landing);
            let dt = if (dt / clock.dt - 1.0).abs() <= rounding { clock.dt } else { dt };
            // A flow that changes in time makes the advector depend on the step nonlinearly.
            let courant = try_step(dt, self.history.extrapolation(dt))?;
            if self.is_proportional || courant <= adaptive.courant * (1.0 + rounding) {
                return Ok(Choice { dt, lands_on });
            }
            needed = dt * RETRY_MARGIN * adaptive.courant / courant;
        }
    }

    /// Sets the clock for a step that was chosen.
    pub fn take(&mut self, Choice { dt, lands_on }: Choice) {
        self.clock.set_dt(dt);
        self.lands_on = lands_on;
    }

    /// The time that the clock will show after this step.
    pub fn end_time(&self) -> f64 {
        self.lands_on.unwrap_or_else(|| self.clock.ticked().time())
    }

    /// The longest step, whatever the Courant number allows.
    fn longest(&self, max_dt: Option<f64>, min_dt: f64, is_at_rest: bool) -> f64 {
        let limit = max_dt.unwrap_or(if is_at_rest { self.first_dt } else { f64::MAX });
        let growth = if max_dt.is_some() { MAX_GROWTH } else { 2.0 };
        match self.history.exists() {
            false if self.has_terms || self.is_unsteady => limit.min(self.first_dt),
            true if self.is_unsteady && !is_at_rest => {
                limit.min((growth * self.history.span).max(min_dt))
            }
            _ => limit,
        }
    }

    /// The step that a projection between steps must be good for. A sliver is no measure.
    pub fn typical_dt(&self) -> f64 {
        if self.history.is_sliver(self.clock.dt) { self.history.span } else { self.clock.dt }
    }

    /// Ends a step.
    pub fn tick(&mut self) {
        self.history = self.history.advanced(self.clock.dt);
        self.clock = self.clock.ticked();
        if let Some(time) = self.lands_on.take() {
            self.clock.set_time(time);
        }
    }
}

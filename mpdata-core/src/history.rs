//! Which steps the velocity's history and the pressure force are good for.
//!
//! Both are differences over a step, divided by its length, so they hold the rounding error of the
//! velocity over that length. A much longer step would multiply this error up to the size of the
//! flow. So a sliver of a step does not renew them, and a step that outgrows them starts afresh.

/// A step this many times shorter than the history is a sliver.
const SLIVER_RATIO: f64 = 16.0;

/// How many times longer a step can be than those that it takes its differences from.
pub(crate) const MAX_GROWTH: f64 = 32.0;

/// The lengths of time behind what a run remembers of its earlier steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct History {
    /// The time between the two samples of the velocity, or 0 if there is no earlier one. It is
    /// the length of the last step, unless that was a sliver.
    pub span: f64,
    /// The shortest step that has added to the pressure force since that was last started afresh.
    /// An error in the force alternates in sign from step to step, and does not fade.
    pub shortest: f64,
}

impl History {
    /// Before the first step.
    pub(crate) const NONE: Self = Self::after_step(0.0);

    /// After a first step of `dt`.
    pub const fn after_step(dt: f64) -> Self {
        Self { span: dt, shortest: dt }
    }

    pub(crate) fn exists(self) -> bool {
        self.span > 0.0
    }

    pub(crate) fn is_sliver(self, dt: f64) -> bool {
        dt * SLIVER_RATIO < self.span
    }

    /// Whether a step of `dt` can build on the steps before it. If not, it is like a first step.
    pub(crate) fn supports(self, dt: f64) -> bool {
        dt <= MAX_GROWTH * self.span
    }

    /// Whether the pressure force holds errors from steps that were too short for one of `dt`.
    pub(crate) fn has_stale_force(self, dt: f64) -> bool {
        dt > MAX_GROWTH * self.shortest
    }

    /// b in u = (1 + b) uⁿ − b uⁿ⁻¹, for the middle of a step of `dt`.
    pub(crate) fn extrapolation(self, dt: f64) -> f64 {
        if self.supports(dt) { dt / (2.0 * self.span) } else { 0.0 }
    }

    /// The history after a step of `dt`. Each sliver halves the span, so a step that stays short
    /// soon takes over.
    pub(crate) fn advanced(self, dt: f64) -> Self {
        if self.is_sliver(dt) {
            Self { span: self.span / 2.0, ..self }
        } else if self.has_stale_force(dt) {
            Self::after_step(dt)
        } else {
            Self { span: dt, shortest: self.shortest.min(dt) }
        }
    }

    /// The fraction of the way to the present sample that the earlier one moves in a sliver of `dt`,
    /// so that it lies the new `span` before the sliver's end.
    pub(crate) fn catch_up(self, dt: f64) -> f64 {
        0.5 + dt / self.span
    }
}

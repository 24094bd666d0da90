//! What a task is run for.

use crate::clock::Clock;

/// Which values of the fields a task reads.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Level {
    /// Those on the model's struct.
    #[default]
    Start,
    /// Those that the predictor has taken to the middle of the step, for the fields that it predicts.
    Predicted,
    /// Those that are about to be transported, with their explicit terms.
    Forced,
    /// Those that the step is making, for the fields that it changes.
    Next,
}

/// What the fields, `t` and `dt` stand for in a task.
#[derive(Clone, Copy, Default)]
pub(crate) struct Moment {
    pub level: Level,
    pub time: f64,
    pub dt: f64,
    /// The number of the step, for messages.
    pub timestep: usize,
}

impl Moment {
    /// The start of the step that the `clock` is set for.
    pub fn start(clock: Clock) -> Self {
        Self { level: Level::Start, time: clock.time(), dt: clock.dt, timestep: clock.timestep }
    }

    /// Half a step later, with the same fields.
    pub fn middle(self) -> Self {
        Self { time: self.time + self.dt / 2.0, ..self }
    }
}

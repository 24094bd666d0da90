//! When records are due.

use mpdata_core::{Clock, Result, ensure};

/// When a [`Sink`](super::Sink) gets its records. Both kinds count from step 0 and time 0, so a
/// restored run keeps the rhythm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule {
    rhythm: Rhythm,
    pub(crate) is_averaged: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rhythm {
    Steps(usize),
    Time(f64),
}

impl Schedule {
    /// At each multiple of `steps`.
    pub const fn every(steps: usize) -> Self {
        Self { rhythm: Rhythm::Steps(steps), is_averaged: false }
    }

    /// At the first step that reaches each multiple of `time`. Adaptive steps land on it exactly.
    pub fn interval(time: impl Into<f64>) -> Self {
        Self { rhythm: Rhythm::Time(time.into()), is_averaged: false }
    }

    /// Makes each record the mean over the steps since the last, weighted by their lengths. The state that a run
    /// starts from then makes no record. See [`Record::time_bounds`](super::Record::time_bounds).
    #[must_use]
    pub const fn average(self) -> Self {
        Self { is_averaged: true, ..self }
    }

    /// The same with the rhythm of the `other`.
    pub(crate) fn timed_like(self, other: Self) -> Self {
        Self { rhythm: other.rhythm, ..self }
    }

    /// Its rhythm, as a checkpoint has it.
    pub(super) fn text(self) -> String {
        match self.rhythm {
            Rhythm::Steps(steps) => format!("every {steps}"),
            Rhythm::Time(time) => format!("interval {time:e}"),
        }
    }

    pub(super) fn check(self) -> Result<()> {
        match self.rhythm {
            Rhythm::Steps(steps) => {
                ensure!(steps > 0, "`every(0)` would never write; give 1 or more steps")
            }
            Rhythm::Time(time) => ensure!(
                time.is_normal() && time > 0.0,
                "the output `interval` is {time}; it must be finite and positive"
            ),
        }
        Ok(())
    }

    /// Whether a record has fallen due since the one at `last`.
    pub(super) fn is_due(self, last: Clock, now: Clock) -> bool {
        let elapsed = match self.rhythm {
            Rhythm::Steps(steps) => now.timestep / steps > last.timestep / steps,
            Rhythm::Time(interval) => intervals(now, interval) > intervals(last, interval),
        };
        elapsed && now.timestep > last.timestep
    }

    /// Whether the step that led to `now` ended on a record.
    pub(super) fn includes(self, now: Clock) -> bool {
        let Some(timestep) = now.timestep.checked_sub(1) else { return true };
        self.is_due(
            Clock {
                timestep,
                anchor_timestep: timestep,
                anchor_time: now.time() - now.last_dt,
                ..now
            },
            now,
        )
    }

    pub(super) fn next_time(self, now: Clock) -> Option<f64> {
        let Rhythm::Time(interval) = self.rhythm else { return None };
        Some((intervals(now, interval) + 1.0) * interval)
    }
}

/// The whole intervals that have passed.
fn intervals(clock: Clock, interval: f64) -> f64 {
    (clock.reached() / interval).floor()
}

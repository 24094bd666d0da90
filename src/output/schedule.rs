//! When records are due.

use mpdata_core::{Clock, Result, ensure};

/// When a [`Sink`](super::Sink) gets its records. Both kinds count from step 0 and time 0, so a
/// restored run keeps the rhythm.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Schedule(Rhythm);

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rhythm {
    Steps(usize),
    Time(f64),
}

impl Schedule {
    /// At each multiple of `steps`.
    pub const fn every(steps: usize) -> Self {
        Self(Rhythm::Steps(steps))
    }

    /// At the first step that reaches each multiple of `time`. Adaptive steps land on it exactly.
    pub fn interval(time: impl Into<f64>) -> Self {
        Self(Rhythm::Time(time.into()))
    }

    pub(super) fn check(self) -> Result<()> {
        match self.0 {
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
        let elapsed = match self.0 {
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
        let Rhythm::Time(interval) = self.0 else { return None };
        Some((intervals(now, interval) + 1.0) * interval)
    }
}

/// The whole intervals that have passed.
fn intervals(clock: Clock, interval: f64) -> f64 {
    (clock.reached() / interval).floor()
}

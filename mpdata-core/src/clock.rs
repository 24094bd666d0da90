//! Model time, counted so that it does not drift.

/// The step count and the time.
///
/// The time is a product from the last change of `dt`, not a running sum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clock {
    /// Steps taken.
    pub timestep: usize,
    /// The length of the next step.
    pub dt: f64,
    /// The length of the last step, or 0 before the first.
    pub last_dt: f64,
    /// The step at which `dt` last changed.
    pub anchor_timestep: usize,
    /// The time at that step.
    pub anchor_time: f64,
    /// The last end time that a run counted as reached, which rounding can leave ahead of the time.
    pub reached_goal: f64,
}

impl Clock {
    /// Times that differ by this fraction are the same but for rounding.
    pub const ROUNDING: f64 = 8.0 * f64::EPSILON;

    pub(crate) fn new(dt: f64) -> Self {
        Self {
            timestep: 0,
            dt,
            last_dt: 0.0,
            anchor_timestep: 0,
            anchor_time: 0.0,
            reached_goal: 0.0,
        }
    }

    /// The time now.
    pub fn time(&self) -> f64 {
        self.anchor_time + (self.timestep - self.anchor_timestep) as f64 * self.dt
    }

    /// The time for users, which is not short of a goal that was reached. So a loop such as
    /// `while time() < end { advance_to(end) }` ends.
    pub fn reported_time(&self) -> f64 {
        self.time().max(self.reached_goal)
    }

    /// The latest time that counts as reached.
    pub fn reached(&self) -> f64 {
        self.time() + Self::slack(self.time(), self.last_dt)
    }

    /// How far a step of `dt` may fall short of `time` and still reach it. This covers a `dt` or an
    /// interval that was rounded to `f32`.
    pub fn slack(time: f64, dt: f64) -> f64 {
        (f64::from(f32::EPSILON) * time).min(0.01 * dt)
    }

    /// The clock one step later.
    pub(crate) fn ticked(self) -> Self {
        Self { timestep: self.timestep + 1, last_dt: self.dt, ..self }
    }

    pub(crate) fn set_time(&mut self, time: f64) {
        (self.anchor_time, self.anchor_timestep) = (time, self.timestep);
    }

    pub(crate) fn set_dt(&mut self, dt: f64) {
        if dt != self.dt {
            self.set_time(self.time());
            self.dt = dt;
        }
    }
}

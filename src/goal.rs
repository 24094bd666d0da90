//! Where a call of `advance` ends, and how far it has come.

use mpdata_core::{Clock, Result, ensure};

/// Where a run ends.
#[derive(Clone, Copy)]
pub enum Goal {
    /// After so many more steps.
    Steps(usize),
    /// At this time.
    Time(f64),
}

/// The way from the start of a call to its goal.
#[derive(Clone, Copy)]
pub(crate) struct Course {
    goal: Goal,
    start: Clock,
    /// Adaptive steps end on a time exactly.
    is_adaptive: bool,
}

impl Course {
    pub fn new(goal: Goal, start: Clock, is_adaptive: bool) -> Result<Self> {
        if let Goal::Time(time) = goal {
            // A fixed step may have passed the last goal, and that is no mistake.
            let now = start.time();
            ensure!(
                time.is_finite() && time >= now - start.last_dt,
                "cannot advance to time {time}; give a finite time that is not before the present, {now}"
            );
        }
        Ok(Self { goal, start, is_adaptive })
    }

    pub fn is_finished(self, now: Clock) -> bool {
        match self.goal {
            Goal::Steps(steps) => now.timestep - self.start.timestep >= steps,
            Goal::Time(time) if self.is_adaptive => now.time() >= time * (1.0 - Clock::ROUNDING),
            Goal::Time(time) => now.reached() >= time,
        }
    }

    /// The time that adaptive steps are to land on next, given that of the next `record`. A record
    /// that rounding puts just before the end, as 3 × 0.3 is before 0.9, is taken at the end.
    pub fn landing(self, now: Clock, record: Option<f64>) -> Option<f64> {
        let Goal::Time(end) = self.goal else { return record };
        let is_before_end = |&record: &f64| end - record > Clock::slack(end, record - now.time());
        record.filter(is_before_end).or(Some(end))
    }

    /// The time that the last step ends at. For a number of adaptive steps, only the start is known.
    pub fn known_end(self) -> f64 {
        let (now, dt) = (self.start.time(), self.start.dt);
        match self.goal {
            Goal::Steps(_) if self.is_adaptive => now,
            Goal::Time(time) if self.is_adaptive => time,
            Goal::Steps(steps) => now + steps as f64 * dt,
            Goal::Time(time) => now + ((time - Clock::slack(time, dt) - now) / dt).ceil() * dt,
        }
    }

    /// An estimate, if the time step adapts.
    pub fn steps_left(self, now: Clock) -> usize {
        match self.goal {
            Goal::Steps(steps) => steps - (now.timestep - self.start.timestep),
            Goal::Time(time) => ((time - now.time()) / now.dt).ceil() as usize,
        }
    }

    /// The fraction of the run that is done.
    pub fn done(self, now: Clock) -> f64 {
        match self.goal {
            _ if self.is_finished(now) => 1.0,
            Goal::Steps(steps) => (now.timestep - self.start.timestep) as f64 / steps as f64,
            Goal::Time(time) => (now.time() - self.start.time()) / (time - self.start.time()),
        }
    }
}

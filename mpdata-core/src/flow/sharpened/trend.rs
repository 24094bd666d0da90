//! Which earlier steps give an advector its derivatives in time, and with what weights.

use smallvec::SmallVec;

/// A second derivative needs two earlier steps whose middles are this fraction of the step apart.
/// Closer ones would magnify any unevenness of the flow.
const LEAST_GAP: f64 = 0.25;

/// A change is sudden if it is this many times faster than the one before or after it,
const SUDDEN_RATIO: f64 = 8.0;
/// and is this share of the Courant number in one step. A flow that turns smoothly meets only the first.
const SUDDEN_SHARE: f64 = 1.0 / 32.0;

/// An earlier step whose advector is remembered.
#[derive(Clone, Copy, Debug)]
pub struct EarlierStep {
    /// Its length.
    pub dt: f64,
    /// The time from its middle to the start of the next step to be taken.
    pub age: f64,
}

/// What is known of how an advector has changed, besides its arrays.
#[derive(Clone, Debug, Default)]
pub struct Trend {
    /// At most two, the newest first. A steady flow has none.
    pub steps: SmallVec<[EarlierStep; 2]>,
    /// The largest |Ċ| / Ḡ in the newest of two steps.
    pub peak_rate: f64,
    /// Whether the flow may have changed since the last step.
    pub is_changed: bool,
}

/// The weights of the divided differences, for the newer and the older of two earlier steps. Those
/// of a step that is missing are 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Differences {
    /// They scale its advector to the present step.
    pub scales: [f64; 2],
    /// The present step over the time from its middle to that of the next.
    pub per_gap: [f64; 2],
    /// The present step over the mean of those times.
    pub per_span: f64,
}

impl Trend {
    /// For a step of `dt`.
    pub(super) fn differences(&self, dt: f64) -> Differences {
        let (mut differences, mut newer_age) = (Differences::default(), -dt / 2.0);
        for (nth, step) in self.steps.iter().enumerate() {
            differences.scales[nth] = dt / step.dt;
            differences.per_gap[nth] =
                dt / (step.age - std::mem::replace(&mut newer_age, step.age));
        }
        if let [_, older] = self.steps[..] {
            differences.per_span = 2.0 * dt / (older.age + dt / 2.0);
        }
        differences
    }

    /// Forgets a step that is too close to the next for one of `dt`.
    pub(super) fn keep_apart(&mut self, dt: f64) {
        if matches!(self.steps[..], [newer, older] if older.age - newer.age < LEAST_GAP * dt) {
            self.steps.truncate(1);
        }
    }

    /// Forgets the steps before a sudden change, given the `peak_rate` and the Courant number of a
    /// step of `dt`. Returns whether there were any.
    pub(super) fn keep_smooth(&mut self, dt: f64, peak_rate: f64, courant: f64) -> bool {
        let [newer, _] = self.steps[..] else { return false };
        let last_rate = self.peak_rate * (dt / newer.dt).powi(2);
        let is_sudden =
            |rate: f64, other: f64| rate > SUDDEN_RATIO * other && rate > SUDDEN_SHARE * courant;
        if is_sudden(peak_rate, last_rate) {
            self.steps.clear();
        } else if is_sudden(last_rate, peak_rate) {
            self.steps.truncate(1);
        }
        self.steps.len() < 2
    }

    /// Remembers a step of `dt` that is about to [`pass`](Self::pass).
    pub(super) fn record(&mut self, dt: f64, peak_rate: f64) {
        self.steps.truncate(1);
        self.steps.insert(0, EarlierStep { dt, age: -dt / 2.0 });
        self.peak_rate = peak_rate;
    }

    /// Lets a step of `dt` pass.
    pub(super) fn pass(&mut self, dt: f64) {
        self.steps.iter_mut().for_each(|step| step.age += dt);
        self.is_changed = false;
    }

    /// Whether steps can have left it so.
    pub fn is_possible(&self) -> bool {
        let is_time = |time: f64| time.is_finite() && time > 0.0;
        self.steps.len() <= 2
            && self.steps.iter().all(|step| is_time(step.dt) && is_time(step.age))
            && self.steps.is_sorted_by_key(|step| step.age)
            && self.peak_rate >= 0.0
    }
}

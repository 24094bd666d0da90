//! Means over time, by the trapezoidal rule.

use mpdata_core::Part;
use ndarray::{ArrayD, Zip};

/// This rank's part of a field at one moment, or of its integral over time.
#[doc(hidden)]
pub struct Sample {
    pub(crate) name: String,
    pub(crate) part: Part,
    pub(crate) values: ArrayD<f64>,
}

/// What one sink has summed since its last record.
pub(crate) struct Average {
    /// The number of that sink. One that a checkpoint gave back has none, until a sink claims it.
    pub owner: Option<usize>,
    /// The schedule and the names of the fields, by which a sink knows its own.
    pub key: String,
    /// The times from which and up to which it has summed.
    pub bounds: [f64; 2],
    pub integrals: Vec<Sample>,
    /// The fields at the latter. A checkpoint needs none, since it has the model of that moment.
    last: Vec<Sample>,
}

impl Average {
    pub fn new(key: String, bounds: [f64; 2], integrals: Vec<Sample>) -> Self {
        Self { owner: None, key, bounds, integrals, last: Vec::new() }
    }

    /// The place among `all` of that of a `sink`.
    pub fn owned_by(all: &[Self], sink: usize) -> Option<usize> {
        all.iter().position(|average| average.owner == Some(sink))
    }

    /// Gives a `sink` the one that a checkpoint has kept for it, or else a new one. Returns its place among `all`.
    pub fn claim(
        all: &mut Vec<Self>,
        sink: usize,
        rhythm: &str,
        time: f64,
        samples: &[Sample],
    ) -> usize {
        let names = Vec::from_iter(samples.iter().map(|it| &*it.name));
        let key = format!("{rhythm}: {}", names.join("/"));
        let kept = all.iter().position(|average| average.suits(&key, time, samples));
        let place = kept.unwrap_or_else(|| {
            all.push(Self::starting(key, time, samples));
            all.len() - 1
        });
        all[place].owner = Some(sink);
        place
    }

    /// One that starts at `time`, for fields like these `samples`.
    fn starting(key: String, time: f64, samples: &[Sample]) -> Self {
        let zero = |it: &Sample| Sample {
            name: it.name.clone(),
            part: it.part.clone(),
            values: ArrayD::zeros(it.values.raw_dim()),
        };
        Self::new(key, [time; 2], samples.iter().map(zero).collect())
    }

    /// Whether a sink of this `key`, with these `samples` at this `time`, can go on from it.
    fn suits(&self, key: &str, time: f64, samples: &[Sample]) -> bool {
        let is_alike = self
            .integrals
            .iter()
            .map(|it| it.values.shape())
            .eq(samples.iter().map(|it| it.values.shape()));
        self.owner.is_none() && self.key == key && self.bounds[1] == time && is_alike
    }

    /// Sums on up to `time`. If that has not moved, the `samples` only replace the last, which users may have edited.
    pub fn add(&mut self, time: f64, samples: Vec<Sample>) {
        let half_step = (time - std::mem::replace(&mut self.bounds[1], time)) / 2.0;
        for ((integral, before), now) in self.integrals.iter_mut().zip(&self.last).zip(&samples) {
            let all = Zip::from(&mut integral.values).and(&before.values).and(&now.values);
            all.for_each(|sum, before, now| *sum += half_step * (before + now));
        }
        self.last = samples;
    }

    /// The mean of a field, if it has that.
    pub fn mean(&self, name: &str) -> Option<ArrayD<f64>> {
        let (nth, [start, end]) = (self.last.iter().position(|it| it.name == name)?, self.bounds);
        Some(&self.integrals[nth].values / (end - start))
    }

    /// Starts anew, once its record is written.
    pub fn clear(&mut self) {
        self.bounds[0] = self.bounds[1];
        self.integrals.iter_mut().for_each(|integral| integral.values.fill(0.0));
    }
}

//! `Aux` fields that follow a series of records, linearly in time.
//!
//! The field on the model's struct has the values at the start of a step. A task that runs at a
//! later time reads an array of its own, and the end of the step swaps the two.

use mpdata_ir::FieldDescription;
use ndarray::{ArrayD, IxDyn};

use crate::clock::Clock;
use crate::domain::Stagger;
use crate::ensure;
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::halo::Halo;
use crate::operators::Blend;
use crate::simd::Real;
use crate::storage::Block;

/// The records that a field follows.
pub trait Timeline: Send + Sync {
    /// What messages call it.
    fn name(&self) -> &str;

    /// The time of each record. There are at least two, and they rise.
    fn times(&self) -> &[f64];

    /// This rank's part of a record.
    fn read(&self, record: usize) -> Result<ArrayD<f64>>;
}

/// The time from which the first of the records at these `times` holds, which is one record before it.
pub fn held_from(times: &[f64]) -> f64 {
    times[0] - (times[1] - times[0])
}

/// The two records in a row that make up `time`, by the later one and its weight. Outside the
/// records, the nearest one holds.
pub fn records_around(times: &[f64], time: f64) -> (usize, f64) {
    let later = times.partition_point(|&other| other < time).clamp(1, times.len() - 1);
    (later, ((time - times[later - 1]) / (times[later] - times[later - 1])).clamp(0.0, 1.0))
}

/// One record on the grid.
struct Loaded<T> {
    record: Option<usize>,
    values: Block<T>,
}

pub(crate) struct Followed<T> {
    pub field: usize,
    description: FieldDescription,
    timeline: Box<dyn Timeline>,
    /// The even and the odd one of two records in a row.
    loaded: [Loaded<T>; 2],
    /// The field at the time `blended`, with its halos.
    values: Block<T>,
    blended: Option<f64>,
    /// The time of the values on the model's struct.
    start: f64,
}

impl<T: Real> Followed<T> {
    pub fn new<const N: usize>(
        field: usize,
        description: FieldDescription,
        timeline: Box<dyn Timeline>,
        executor: &Executor<N>,
    ) -> Result<Self> {
        let [even, odd, values] =
            executor.ranks.agree(executor.memory().vector(executor.layout))?;
        let loaded = [even, odd].map(|values| Loaded { record: None, values });
        Ok(Self { field, description, timeline, loaded, values, blended: None, start: f64::NAN })
    }

    /// Refuses steps of `dt` up to a `time` that is past the last record, or before the first holds.
    pub fn check_reaches(&self, time: f64, dt: f64) -> Result<()> {
        let times = self.timeline.times();
        let (first, last) = (times[0], times[times.len() - 1]);
        ensure!(
            time >= held_from(times) - Clock::slack(time, dt),
            "`{}` follows {}, which starts at time {first}, but is needed at time {time}; follow \
             a file that starts earlier",
            self.description.name,
            self.timeline.name()
        );
        ensure!(
            time <= last + Clock::slack(time, dt),
            "`{}` follows {}, which ends at time {last}, but is needed at time {time}; end the run \
             and its last step by then, or follow a longer file",
            self.description.name,
            self.timeline.name()
        );
        Ok(())
    }

    /// The time of the first record after `time`.
    pub fn record_after(&self, time: f64) -> Option<f64> {
        let times = self.timeline.times();
        times.get(times.partition_point(|&other| other <= time)).copied()
    }

    /// The field at `time`, unless the model's struct has that. It must have been made ready.
    pub fn ahead_at(&self, time: f64) -> Option<&Block<T>> {
        (time != self.start).then_some(&self.values)
    }

    /// Makes the field at `time` ready. All ranks must call it together.
    pub fn make_ready<const N: usize>(&mut self, time: f64, executor: &Executor<N>) -> Result<()> {
        if time == self.start { Ok(()) } else { self.blend(time, executor) }
    }

    /// Makes the `field` on the struct that of `time`, whatever it holds. Returns whether that
    /// changed it on any rank.
    pub fn start_at<const N: usize>(
        &mut self,
        time: f64,
        field: &mut Block<T>,
        executor: &Executor<N>,
    ) -> Result<bool> {
        self.blend(time, executor)?;
        let visible = executor.domain.visible(Stagger::Points);
        let differs = field.view::<IxDyn>(visible) != self.values.view::<IxDyn>(visible);
        self.swap_in(field);
        Ok(executor.ranks.any(differs))
    }

    /// Ends a step at `time`, which must have been made ready. Returns whether `field` changed.
    pub fn end_step(&mut self, time: f64, field: &mut Block<T>) -> bool {
        let is_ahead = time != self.start;
        if is_ahead {
            self.swap_in(field);
        }
        is_ahead
    }

    fn swap_in(&mut self, field: &mut Block<T>) {
        std::mem::swap(field, &mut self.values);
        self.start = self.blended.take().expect("the values are blended before they are used");
    }

    /// A trial step may look past the last record, and gets that one.
    fn blend<const N: usize>(&mut self, time: f64, executor: &Executor<N>) -> Result<()> {
        if self.blended == Some(time) {
            return Ok(());
        }
        let (later, weight) = records_around(self.timeline.times(), time);
        self.load(later - 1, executor)?;
        self.load(later, executor)?;
        let (a, b) = (&self.loaded[(later - 1) % 2].values, &self.loaded[later % 2].values);
        let (weight_of_a, weight_of_b) = (T::of(1.0 - weight), T::of(weight));
        executor.sweep(Blend { weight_of_a, weight_of_b, a, b, blend: &mut self.values });
        executor.fill([Halo::on_points(&mut self.values, self.description.parity)]);
        self.blended = Some(time);
        Ok(())
    }

    fn load<const N: usize>(&mut self, record: usize, executor: &Executor<N>) -> Result<()> {
        let slot = &mut self.loaded[record % 2];
        if slot.record == Some(record) {
            return Ok(());
        }
        slot.record = None;
        let visible = executor.domain.visible(Stagger::Points);
        executor.ranks.agree(self.timeline.read(record).and_then(|values| {
            slot.values.narrow_from(visible, &values);
            executor.non_finite(&slot.values, visible).map_or(Ok(()), |(point, _)| {
                Err(Error::invalid(format!(
                    "record {record} of {} is too large for `f32` at {point:?}; mark such values as \
                     missing with `_FillValue`, or use `real = f64`",
                    self.timeline.name()
                )))
            })
        }))?;
        slot.record = Some(record);
        Ok(())
    }
}

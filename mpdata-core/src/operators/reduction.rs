//! Means and extremes along some axes, with the same bits on any number of threads and ranks.
//!
//! One thread sums each slab along the later axes. The slabs are then added in the order of the
//! first axis, and each rank carries on from the sums of the one before.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use mpdata_ir::AxisSet;

use crate::domain::Domain;
use crate::executor::Executor;
use crate::kernel::larger;
use crate::simd::Real;
use crate::storage::{Block, Region, Source};

/// A row is added up in this many separate sums, which the compiler can keep in vectors.
const STRANDS: usize = 8;

/// Room for the sums of one mean at a time. It is never contended.
#[derive(Default)]
pub(crate) struct Sums(Mutex<Vec<f64>>);

/// What is made of the values along some axes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reduce {
    Mean,
    /// The greatest with the sign 1, and the least with −1. It is NaN if any value is.
    Extreme(f64),
}

impl Reduce {
    /// The sum of no values.
    fn nothing(self) -> f64 {
        if let Self::Extreme(sign) = self { -sign * f64::INFINITY } else { 0.0 }
    }

    /// Takes `values` into the `sums`, each with this `weight` if they are for a mean.
    pub(super) fn add<T: Copy + Into<f64>>(self, sums: &mut [f64], weight: f64, values: &[T]) {
        let pairs = sums.iter_mut().zip(values);
        match self {
            Self::Mean => pairs.for_each(|(sum, &value)| *sum += weight * value.into()),
            Self::Extreme(sign) => pairs
                .for_each(|(sum, &value)| *sum = sign * larger(sign * *sum, sign * value.into())),
        }
    }

    /// The sum of a row whose first and last values have the weights `ends`.
    fn of_row<T: Real>(self, row: &[T], ends: [f64; 2]) -> f64 {
        let [first, inner @ .., last] = row else { return row[0].into() };
        let (mut strands, mut sum) = ([self.nothing(); STRANDS], [self.nothing()]);
        let (whole, rest) = inner.as_chunks::<STRANDS>();
        whole.iter().for_each(|values| self.add(&mut strands, 1.0, values));
        self.add(&mut strands, 1.0, rest);
        strands.iter().for_each(|&strand| self.add(&mut sum, 1.0, &[strand]));
        self.add(&mut sum, ends[0], &[*first]);
        self.add(&mut sum, ends[1], &[*last]);
        sum[0]
    }
}

/// Which axes of a domain are reduced, and how.
#[derive(Clone, Copy)]
struct Reduction<'a> {
    domain: &'a Domain,
    along: AxisSet,
    kind: Reduce,
}

impl Reduction<'_> {
    /// The number of values that are left of a slab.
    fn per_slab(self) -> usize {
        (1..3).filter(|&d| !self.along[d]).map(|d| self.domain.own.len(d)).product()
    }

    /// The number of slabs that are summed by themselves first.
    fn slabs(self) -> usize {
        if self.along[1..].contains(&true) { self.domain.own.len(0) } else { 0 }
    }

    fn weight(self, axis: usize, index: isize) -> f64 {
        if self.along[axis] { self.domain.weight(axis, index) } else { 1.0 }
    }

    /// The sum of all the weights that go into one result.
    fn volume(self) -> f64 {
        let axes = self.domain.axes.iter().zip(self.along).filter(|&(_, is_in)| is_in);
        if self.kind == Reduce::Mean { axes.map(|(axis, _)| axis.cells()).product() } else { 1.0 }
    }

    /// Adds `weight` times what is left of a slab to `sums`.
    fn add_slab<T: Real>(self, values: Source<'_, T>, slab: isize, weight: f64, sums: &mut [f64]) {
        let own = self.domain.own;
        let last = own.dims.max(2) - 1;
        for start in own.plane(0, slab).lines(last) {
            let row = values.row(start, own.len(last));
            let (weight, nth) = match last {
                2 if self.along[1] => (weight * self.weight(1, start[1]), 0),
                _ => (weight, start[1] as usize),
            };
            if self.along[last] {
                let ends = [0, own.hi[last] - 1].map(|index| self.weight(last, index));
                self.kind.add(&mut sums[nth..], weight, &[self.kind.of_row(row, ends)]);
            } else {
                self.kind.add(&mut sums[nth * row.len()..], weight, row);
            }
        }
    }
}

/// Some slabs, and the room for their sums.
type Slabs<'a> = (Range<isize>, &'a mut [f64]);

impl Sums {
    /// Makes room for the mean of an array on `domain`.
    pub fn make_room(&mut self, domain: &Domain, along: AxisSet) {
        let reduction = Reduction { domain, along, kind: Reduce::Mean };
        self.make_room_for((reduction.slabs() + 1) * reduction.per_slab());
    }

    /// Makes room for so many sums.
    pub fn make_room_for(&mut self, len: usize) {
        let room = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        room.resize(room.len().max(len), 0.0);
    }

    pub fn room(&self) -> MutexGuard<'_, Vec<f64>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes the mean or an extreme of `values`, which belong to `executor`, on the `region` of `results`.
    pub fn reduce<T: Real, const N: usize>(
        &self,
        kind: Reduce,
        executor: &Executor<N>,
        values: &Block<T>,
        along: AxisSet,
        region: Region,
        results: &mut Block<T>,
    ) {
        let (own, values) = (executor.domain.own, values.source());
        let reduction = Reduction { domain: &executor.domain, along, kind };
        let (per_slab, slabs) = (reduction.per_slab(), reduction.slabs());
        let mut room = self.room();
        let room = &mut room[..(slabs + 1) * per_slab];
        room.fill(kind.nothing());
        let (total, of_slabs) = room.split_at_mut(per_slab);

        let workers = executor.team.workers(own.cells()).min(slabs).max(1);
        executor.team.for_each(
            workers,
            (own.range(0), &mut *of_slabs),
            &|(slabs, sums): Slabs, left, all| {
                let count = slabs.len() * left / all;
                let (cut, sums) =
                    (slabs.start + count as isize, sums.split_at_mut(count * per_slab));
                ((slabs.start..cut, sums.0), (cut..slabs.end, sums.1))
            },
            &|(slabs, sums): Slabs, _| {
                for (slab, sums) in slabs.zip(sums.chunks_mut(per_slab)) {
                    reduction.add_slab(values, slab, 1.0, sums);
                }
            },
        );
        if along[0] {
            executor.ranks.relay(0, total, |total| {
                for (nth, slab) in own.range(0).enumerate() {
                    let weight = reduction.weight(0, slab);
                    match of_slabs.get(nth * per_slab..(nth + 1) * per_slab) {
                        Some(sums) => kind.add(total, weight, sums),
                        None => reduction.add_slab(values, slab, weight, total),
                    }
                }
            });
        }
        let (sums, volume) = (if along[0] { total } else { of_slabs }, reduction.volume());
        let mut results = results.target();
        region.indices().zip(sums).for_each(|(at, sum)| results[at] = T::of(*sum / volume));
    }
}

//! Running sums along one axis, with the same bits on any number of threads and ranks.

use mpdata_ir::Side;
use smallvec::smallvec;

use super::{Reduce, Sums};
use crate::domain::Domain;
use crate::executor::Executor;
use crate::parallel::Chunk;
use crate::simd::Real;
use crate::storage::{Block, Index, Region, Source, Target};

/// The indices of a `region` along the axis of a `side`, from that end on.
fn indices_from(side: Side, region: Region) -> impl Iterator<Item = isize> {
    let (range, last) = (region.range(side.axis), region.lo[side.axis] + region.hi[side.axis] - 1);
    range.map(move |index| if side.end == 0 { index } else { last - index })
}

/// What is summed. It may lack the last axis.
#[derive(Clone, Copy)]
struct Summands<'a, T> {
    domain: &'a Domain,
    values: Source<'a, T>,
    has_rows: bool,
    side: Side,
}

impl<T: Real> Summands<'_, T> {
    /// Sums along each row of a `region`, from this `first` value on. Returns the sum of the last.
    fn along_rows(self, region: Region, first: f64, results: &mut Target<'_, T>) -> f64 {
        let (axis, mut sum) = (self.side.axis, first);
        let (lowest, len) = (region.lo[axis], region.len(axis));
        let ends =
            [0, self.domain.whole.hi[axis] - 1].map(|end| (end, self.domain.weight(axis, end)));
        for start in region.lines(axis) {
            let (values, results) = (self.row(start, len), results.row(start, len));
            sum = first;
            for index in indices_from(self.side, region) {
                let nth = (index - lowest) as usize;
                let weight = ends.iter().find(|end| end.0 == index).map_or(1.0, |end| end.1);
                results[nth] = T::of(sum);
                sum += weight * values[nth.min(values.len() - 1)].into();
            }
        }
        sum
    }

    /// Sums across the rows, with one of the `sums` for each point of a plane.
    fn across_rows(self, region: Region, sums: &mut [f64], results: &mut Target<'_, T>) {
        let (axis, last) = (self.side.axis, region.dims - 1);
        let len = region.len(last);
        for index in indices_from(self.side, region) {
            for (start, sums) in region.plane(axis, index).lines(last).zip(sums.chunks_mut(len)) {
                results
                    .row(start, len)
                    .iter_mut()
                    .zip(&*sums)
                    .for_each(|(to, &sum)| *to = T::of(sum));
                Reduce::Mean.add(sums, self.domain.weight(axis, index), self.row(start, len));
            }
        }
    }

    fn row(&self, mut start: Index, len: usize) -> &[T] {
        if !self.has_rows {
            start[self.domain.axes.len() - 1] = 0;
        }
        self.values.row(start, if self.has_rows { len } else { 1 })
    }
}

impl Sums {
    /// Writes Σ w `values` over the points between a `side` and each point, without that point. The `results`
    /// belong to `executor`. So do the values, but they may lack the axis of the side, and with it their rows.
    pub fn running<T: Real, const N: usize>(
        &self,
        executor: &Executor<N>,
        (values, has_rows): (&Block<T>, bool),
        side: Side,
        results: &mut Block<T>,
    ) {
        let (domain, own) = (&*executor.domain, executor.domain.own);
        let summands = Summands { domain, values: values.source(), has_rows, side };
        if N > 1 && side.axis == N - 1 {
            let whole = Chunk { region: own, targets: smallvec![results.target()], sums: &mut [] };
            return executor.team.for_each_chunk(whole, &|mut part, _| {
                summands.along_rows(part.region, 0.0, &mut part.targets[0]);
            });
        }
        let mut room = self.room();
        let sums = &mut room[..own.cells() / own.len(side.axis)];
        sums.fill(0.0);
        let mut add = |sums: &mut [f64]| match N {
            1 => sums[0] = summands.along_rows(own, sums[0], &mut results.target()),
            _ => summands.across_rows(own, sums, &mut results.target()),
        };
        if side.axis == 0 { executor.ranks.relay(side.end, sums, add) } else { add(sums) }
    }
}

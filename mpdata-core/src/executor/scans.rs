//! Searches through an array.

use super::{Executor, kernel};
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::simd::Real;
use crate::storage::{Block, Index, Region};

kernel! {
    /// Finds how far `values` reach from zero, weighted by direction.
    struct Extent {
        constants { up: f64, down: f64 }
        reads { values: OnPoints } within 0
        writes {} tallies Peak
    }
    |cell| cell.tally((values[Point::HERE] * up).max(values[Point::HERE] * -down))
}

impl<const N: usize> Executor<N> {
    /// The largest |value| in `region` on this rank, or NaN if one is not finite.
    pub fn magnitude<T: Real>(&self, values: &Block<T>, region: Region) -> f64 {
        self.sweep_over(region, Extent { up: 1.0, down: 1.0, values })
    }

    /// The same on all ranks.
    pub fn largest<T: Real>(&self, values: &Block<T>, region: Region) -> f64 {
        self.ranks.peak(self.magnitude(values, region))
    }

    /// The least of zero and the values in `region` on all ranks.
    pub fn least<T: Real>(&self, values: &Block<T>, region: Region) -> f64 {
        -self.ranks.peak(self.sweep_over(region, Extent { up: 0.0, down: 1.0, values }))
    }

    /// The greatest of zero and the values in `region` on all ranks.
    pub fn greatest<T: Real>(&self, values: &Block<T>, region: Region) -> f64 {
        self.ranks.peak(self.sweep_over(region, Extent { up: 1.0, down: 0.0, values }))
    }

    /// The first point of `region` whose value passes `test`, with that value.
    pub fn find<T: Real>(
        &self,
        block: &Block<T>,
        region: Region,
        test: impl Fn(f64) -> bool,
    ) -> Option<(Vec<usize>, f64)> {
        let values = block.source();
        let value = |at: Index| values[at].into();
        region.indices().find(|&at| test(value(at))).map(|at| (region.point(at), value(at)))
    }

    /// The first point on any rank at which `block` has reached its `peak`.
    pub fn first_of<T: Real>(&self, block: &Block<T>, peak: f64) -> Index {
        let (values, nowhere) = (block.source(), [isize::MAX; 3]);
        let mine = self.domain.own.indices().find(|&at| values[at].into() >= peak);
        let first = self.ranks.all_gather(&[mine.unwrap_or(nowhere)]).into_iter().min();
        first.filter(|&at| at != nowhere).unwrap_or_default()
    }

    /// The first value in `region` on this rank that is not finite.
    pub fn non_finite<T: Real>(
        &self,
        block: &Block<T>,
        region: Region,
    ) -> Option<(Vec<usize>, f64)> {
        let suspect = self.magnitude(block, region).is_nan();
        suspect.then(|| self.find(block, region, |value| !value.is_finite()))?
    }
}

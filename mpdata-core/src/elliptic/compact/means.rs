//! The means of a coefficient on each level of the columns.

use mpdata_ir::AxisSet;

use crate::error::Result;
use crate::executor::Executor;
use crate::geometry::Solids;
use crate::operators::{Product, Reduce, Sums};
use crate::simd::{Real, by_precision};
use crate::storage::{Block, Index, Memory, Region, moved};

/// Takes means across the columns.
pub(super) struct Averager<T> {
    /// That of the columns.
    pub axis: usize,
    sums: Sums,
    means: Block<T>,
    levels: Region,
}

impl<T: Real> Averager<T> {
    pub fn new<const N: usize>(
        axis: usize,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let column = executor.along::<T>([0, 1, 2].map(|d| d == axis || d >= N))?;
        let (levels, means) = (column.domain.own, memory.block(column.layout)?);
        let mut averager = Self { axis, sums: Sums::default(), means, levels };
        averager.sums.make_room(&executor.domain, averager.across::<N>());
        Ok(averager)
    }

    fn across<const N: usize>(&self) -> AxisSet {
        [0, 1, 2].map(|d| d < N && d != self.axis)
    }

    /// `values` belong to `executor`.
    pub fn take<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        values: &Block<T>,
        means: &mut [f64],
    ) {
        if N > 1 {
            self.sums.reduce(
                Reduce::Mean,
                executor,
                values,
                self.across::<N>(),
                self.levels,
                &mut self.means,
            );
        }
        let (found, last) = (
            if N > 1 { &self.means } else { values }.source(),
            executor.domain.own.hi[self.axis] - 1,
        );
        for (k, mean) in (0..).zip(means) {
            *mean = found[moved([0; 3], self.axis, last.min(k))].into();
        }
    }

    /// Whether `values` are the `expected` ones of each point and level, but for the rounding of a mean.
    pub fn matches<const N: usize>(
        &self,
        executor: &Executor<N>,
        values: &Block<T>,
        expected: &dyn Fn(Index, usize) -> f64,
    ) -> bool {
        let (values, rounding) = (values.source(), by_precision::<T>(1e-12, 4.0 * T::EPS));
        let differs = executor.domain.own.indices().any(|at| {
            let expected = expected(at, at[self.axis] as usize);
            (values[at].into() - expected).abs() > rounding * expected.abs()
        });
        !executor.ranks.any(differs)
    }
}

/// Among solids, takes means over the points that touch none. Their rows are those of a grid without solids, which makes
/// a better preconditioner than one that spreads the effect of a surface over its levels.
pub(super) struct Interior<T> {
    /// 1 on those points, and 0 on the others.
    weights: Block<T>,
    /// Their mean on each level.
    shares: Vec<f64>,
    product: Block<T>,
}

impl<T: Real> Interior<T> {
    /// If all the points of fluid touch a solid, it takes those.
    pub fn new<const N: usize>(
        executor: &Executor<N>,
        averager: &mut Averager<T>,
        solids: &Solids<T>,
    ) -> Result<Self> {
        let [mut weights, product] =
            executor.ranks.agree(executor.memory().vector(executor.layout))?;
        weights.assign(&solids.fluid, executor.domain.own);
        solids.along.iter().for_each(|along| along.beside.clear(&mut weights));
        if executor.greatest(&weights, executor.domain.own) == 0.0 {
            weights.assign(&solids.fluid, executor.domain.own);
        }
        let mut shares = vec![0.0; averager.levels.cells()];
        averager.take(executor, &weights, &mut shares);
        Ok(Self { weights, shares, product })
    }

    /// A level without any such points takes the mean of the others.
    pub fn take<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        averager: &mut Averager<T>,
        values: &Block<T>,
        means: &mut [f64],
    ) {
        executor.sweep(Product { a: &self.weights, b: values, product: &mut self.product });
        averager.take(executor, &self.product, means);
        let overall =
            means.iter().sum::<f64>() / self.shares.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        for (mean, &share) in means.iter_mut().zip(&self.shares) {
            *mean = if share > 0.0 { *mean / share } else { overall };
        }
    }
}

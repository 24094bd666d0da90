//! ⟨a, b⟩ = Σ w G a b, under which the elliptic operator is symmetric. w halves for each edge
//! whose cells are halves.

use crate::domain::Domain;
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::geometry::Geometry;
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::{G, Scale};
use crate::parallel::ExactSums;
use crate::simd::{Real, power_of_two};
use crate::storage::{Block, Index, Layout, Memory};

const HERE: Point = Point::HERE;

/// The factors of the inner product. Kernels that add it up read `g` and `weights`.
pub(crate) struct InnerProduct<T> {
    /// Unless G is 1.
    pub g: Option<Block<T>>,
    /// The factors of w from all axes but the first: a ring of one slab. A 1D grid is one slab, with all of w.
    pub weights: Block<T>,
    /// Whether the cells on an open edge count by half, like those on a wall.
    halves_open_edges: bool,
}

impl<T: Real> InnerProduct<T> {
    /// It has no G until that is [set](Self::set_g).
    pub fn new<const N: usize>(
        halves_open_edges: bool,
        geometry: &Geometry<T, N>,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let domain = &executor.domain;
        let weights = memory.block(Layout::new::<T>(domain.own, [0; 3], (N > 1).then_some(1)))?;
        let g = geometry.g().map(|_| memory.block(geometry.executor(executor).layout));
        let mut inner = Self { g: g.transpose()?, weights, halves_open_edges };
        for at in if N > 1 { domain.own.plane(0, domain.own.lo[0]) } else { domain.own }.indices() {
            let weight = (usize::from(N > 1)..N).map(|d| inner.weight(domain, d, at[d])).product();
            inner.weights.target()[at] = T::of(weight);
        }
        Ok(inner)
    }

    /// Takes in G, without its halos. It is kept in a unit near its largest value, which this returns.
    pub fn set_g<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
    ) -> f64 {
        let (Some(kept), Some(g)) = (&mut self.g, geometry.g()) else { return 1.0 };
        let executor = geometry.executor(executor);
        // A power of four, since a preconditioner may take the root.
        let unit = power_of_two(executor.greatest(g, executor.domain.own).sqrt()).powi(2);
        kept.assign(g, executor.domain.own);
        executor.sweep(Scale { factor: 1.0 / unit, y: kept });
        unit
    }

    /// The factor of w from one axis.
    fn weight(&self, domain: &Domain, axis: usize, index: isize) -> f64 {
        let on_edge =
            (index == 0 || index == domain.whole.hi[axis] - 1) && !domain.axes[axis].wraps();
        if on_edge && self.halves_open_edges { 0.5 } else { domain.weight(axis, index) }
    }

    pub fn g_at(&self, at: Index) -> T {
        self.g.as_ref().map_or(T::one(), |g| g.source()[at])
    }

    /// Σ w G over each of `count` groups of points. `group` gives that of a point, if it is in one.
    pub fn volumes<const N: usize>(
        &self,
        executor: &Executor<N>,
        count: usize,
        group: impl Fn(Index) -> Option<usize>,
    ) -> Vec<f64> {
        let (domain, mut volumes) = (&*executor.domain, ExactSums::new(count));
        let term = |at| Some((group(at)?, self.measure(domain, at)));
        volumes.add_up(&executor.ranks, || domain.own.indices().filter_map(term));
        volumes.sums
    }

    /// w G
    pub fn measure(&self, domain: &Domain, at: Index) -> f64 {
        let of_slab = if domain.axes.len() > 1 { self.weight(domain, 0, at[0]) } else { 1.0 };
        of_slab * self.weights.source()[at].into() * self.g_at(at).into()
    }

    /// ⟨a, b⟩
    pub fn of<const N: usize>(
        &self,
        executor: &Executor<N>,
        a: &Block<T>,
        b: &Block<T>,
        sums: &mut [f64],
    ) -> f64 {
        executor.sum_slabs(Product { g: self.g.as_ref(), weights: &self.weights, a, b }, sums);
        self.total(executor, sums)
    }

    /// ⟨`values`, 1⟩ / ⟨1, 1⟩
    pub fn mean<const N: usize>(
        &self,
        executor: &Executor<N>,
        values: &Block<T>,
        sums: &mut [f64],
    ) -> f64 {
        let [sum, volume] = [(1.0, 0.0), (0.0, 1.0)].map(|(factor, offset)| {
            executor.sum_slabs(
                Total { factor, offset, g: self.g.as_ref(), weights: &self.weights, values },
                sums,
            );
            self.total(executor, sums)
        });
        sum / volume
    }

    /// Adds the per-slab sums of all ranks in order of slab, so that the split does not matter.
    pub fn total<const N: usize>(&self, executor: &Executor<N>, sums: &[f64]) -> f64 {
        if N == 1 {
            return sums[0];
        }
        let domain = &executor.domain;
        let gathered = (domain.ranks > 1).then(|| executor.ranks.all_gather(sums));
        let by_rank = gathered.as_deref().unwrap_or(sums).chunks(sums.len()).enumerate();
        let by_slab = by_rank.flat_map(|(rank, sums)| domain.slabs_of(rank).zip(sums));
        by_slab.map(|(slab, sum)| self.weight(domain, 0, slab) * sum).sum()
    }
}

/// Room for a sum per slab, of the same length on every rank.
pub(super) fn slab_sums(domain: &Domain) -> Vec<f64> {
    vec![0.0; domain.whole.len(0).div_ceil(domain.ranks)]
}

kernel! {
    /// Adds up ⟨a, b⟩.
    struct Product {
        constants {}
        reads { g: G, weights: OnPoints, a: OnPoints, b: OnPoints } within 0
        writes {} tallies Sum
    }
    |cell| cell.tally(g.at(HERE) * (weights[HERE] * a[HERE] * b[HERE]))
}

kernel! {
    /// Adds up ⟨`factor` `values` + `offset`, 1⟩.
    struct Total {
        constants { factor: f64, offset: f64 }
        reads { g: G, weights: OnPoints, values: OnPoints } within 0
        writes {} tallies Sum
    }
    |cell| cell.tally(g.at(HERE) * (weights[HERE] * (values[HERE] * factor + V::of(offset))))
}

//! ⟨a, b⟩ = Σ w G a b, under which the elliptic operator is symmetric. w halves for each edge.

use crate::domain::Domain;
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::geometry::Geometry;
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::G;
use crate::simd::Real;
use crate::storage::{Block, Index, Layout, Memory};

const HERE: Point = Point::HERE;

/// The factors of the inner product. Kernels that add it up read `g` and `weights`.
pub(crate) struct InnerProduct<T> {
    /// Unless G is 1.
    pub g: Option<Block<T>>,
    /// The factors of w from all axes but the first: a ring of one slab.
    pub weights: Block<T>,
}

/// The factor of w from one axis: ½ on an edge.
fn weight(domain: &Domain, axis: usize, index: isize) -> f64 {
    let on_edge = index == 0 || index == domain.whole.hi[axis] - 1;
    if on_edge && !domain.axes[axis].wraps() { 0.5 } else { 1.0 }
}

impl<T: Real> InnerProduct<T> {
    pub fn new<const N: usize>(
        geometry: &Geometry<T, N>,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let domain = &executor.domain;
        let mut weights = memory.block(Layout::new::<T>(domain.own, [0; 3], Some(1)))?;
        for at in domain.own.lines(0) {
            weights.target()[at] = T::of((1..N).map(|d| weight(domain, d, at[d])).product());
        }
        let g = geometry.g().map(|_| memory.block(geometry.executor(executor).layout));
        Ok(Self { g: g.transpose()?, weights })
    }

    pub fn g_at(&self, at: Index) -> T {
        self.g.as_ref().map_or(T::one(), |g| g.source()[at])
    }

    /// w G
    pub fn measure(&self, domain: &Domain, at: Index) -> f64 {
        weight(domain, 0, at[0]) * self.weights.source()[at].into() * self.g_at(at).into()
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
        total(executor, sums)
    }
}

/// Room for a sum per slab, of the same length on every rank.
pub(crate) fn slab_sums(domain: &Domain) -> Vec<f64> {
    vec![0.0; domain.whole.len(0).div_ceil(domain.ranks)]
}

/// Adds the per-slab sums of all ranks in order of slab, so that the split does not matter.
pub(crate) fn total<const N: usize>(executor: &Executor<N>, sums: &[f64]) -> f64 {
    let domain = &executor.domain;
    let gathered = (domain.ranks > 1).then(|| executor.ranks.all_gather(sums));
    let by_rank = gathered.as_deref().unwrap_or(sums).chunks(sums.len()).enumerate();
    let by_slab = by_rank.flat_map(|(rank, sums)| domain.slabs_of(rank).zip(sums));
    by_slab.map(|(slab, sum)| weight(domain, 0, slab) * sum).sum()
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

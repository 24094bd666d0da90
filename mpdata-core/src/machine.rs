//! Runs kernels over a domain, on its threads and ranks.

use std::sync::Arc;

use crate::domain::{Domain, Edge, Stagger};
use crate::halo::{Batch, Halos};
use crate::parallel::{Ranks, Share, Team};
use crate::real::Real;
use crate::simd::{Cell, Job, Kernel, Lanes, Simd, Tally, sweep};
use crate::stencil::Point;
use crate::storage::{Block, Index, Layout, Region, Source, Target, moved};

/// A domain, and the means to compute on it.
pub(crate) struct Machine<const N: usize> {
    pub domain: Arc<Domain>,
    /// The layout of every full-size array.
    pub layout: Layout,
    pub halos: Halos,
    pub team: Team,
    pub ranks: Ranks,
    pub simd: Simd,
}

impl<const N: usize> Machine<N> {
    /// Evaluates `kernel` on this rank's points. Returns this rank's [`Tally::Peak`].
    pub fn sweep<T: Real, const IN: usize, const OUT: usize>(
        &self,
        kernel: impl Kernel<T, N, OUT>,
        sources: [Source<'_, T>; IN],
        targets: [Target<'_, T>; OUT],
    ) -> f64 {
        self.sweep_over(self.domain.own, kernel, sources, targets, &mut [])
    }

    /// Evaluates `kernel` on `region`, with a [`Tally::Sum`] per slab in `sums`.
    pub fn sweep_over<'a, T: Real, const IN: usize, const OUT: usize>(
        &self,
        region: Region,
        kernel: impl Kernel<T, N, OUT>,
        sources: [Source<'_, T>; IN],
        targets: [Target<'a, T>; OUT],
        sums: &'a mut [f64],
    ) -> f64 {
        let simd = self.simd;
        let whole = Share { region, targets: targets.into_iter().collect(), sums };
        self.team.share(whole, &|Share { region, targets, sums }, _| {
            let mut targets = targets.into_iter();
            let mut targets =
                std::array::from_fn(|_| targets.next().expect("a share of each target"));
            sweep(
                kernel,
                Job { simd, region, sums, upcoming: None },
                sources.each_ref(),
                &mut targets,
            )
        })
    }

    pub fn fill<T: Real>(&self, mut batch: Batch<'_, T>) {
        if !batch.is_empty() {
            self.halos.fill(&self.team, &self.ranks, &mut batch);
        }
    }

    /// Fills the halos of scalar fields.
    pub fn fill_points<'a, T: Real>(&self, blocks: impl IntoIterator<Item = &'a mut Block<T>>) {
        self.fill(on_points(blocks).collect());
    }

    /// Continues `block` linearly for one point beyond each of `edges`.
    pub fn extrapolate<T: Real>(&self, block: &mut Block<T>, edges: impl Iterator<Item = Edge>) {
        let mut values = block.target();
        for edge in edges {
            edge.points.indices().for_each(|at| {
                let inside = values[moved(at, edge.axis, -edge.outward)];
                values[moved(at, edge.axis, edge.outward)] = values[at] + values[at] - inside;
            });
        }
    }

    /// The largest |value| in `region` on this rank, or NaN if one is not finite.
    pub fn magnitude<T: Real>(&self, block: &Block<T>, region: Region) -> f64 {
        self.sweep_over(region, Extent { up: 1.0, down: 1.0 }, [block.source()], [], &mut [])
    }

    /// The least and greatest of zero and the values on all ranks.
    pub fn extremes<T: Real>(&self, block: &Block<T>) -> (f64, f64) {
        let extent =
            |up, down| self.ranks.peak(self.sweep(Extent { up, down }, [block.source()], []));
        (-extent(0.0, 1.0), extent(1.0, 0.0))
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

pub(crate) fn on_points<'a, T: 'a>(
    blocks: impl IntoIterator<Item = &'a mut Block<T>>,
) -> impl Iterator<Item = (&'a mut Block<T>, Stagger)> {
    blocks.into_iter().map(|block| (block, Stagger::Points))
}

/// How far a field reaches from zero, weighted by direction.
#[derive(Clone, Copy)]
struct Extent {
    up: f64,
    down: f64,
}

impl<T: Real, const N: usize> Kernel<T, N, 0> for Extent {
    const REACH: usize = 0;
    const TALLY: Tally = Tally::Peak;

    #[inline(always)]
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; 0] {
        let value = cell.points(0)[Point::HERE];
        cell.tally((value * self.up).max(value * -self.down));
        []
    }
}

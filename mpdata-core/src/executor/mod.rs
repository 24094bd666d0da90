//! Runs kernels over a domain, on its threads and ranks.

mod declare;
mod scans;

use std::sync::Arc;

use mpdata_ir::{AxisSet, Description};
use smallvec::smallvec;

use crate::domain::{Domain, Edge};
use crate::error::Result;
use crate::grid::{Axis, Grid};
use crate::halo::{Halo, Halos, Kind};
use crate::kernel::{Job, Kernel, Operands, larger, sweep};
use crate::mapping::Mapping;
use crate::parallel::{Chunk, Host, Ranks, Team};
use crate::settings::Settings;
use crate::simd::{Real, Simd};
use crate::storage::{Block, Index, Layout, Memory, Region, Target, moved};
pub(crate) use declare::kernel;

/// The arrays that the kernel `K` reads.
pub(crate) type Inputs<'a, K, T, const N: usize, const OUT: usize> =
    <<K as Kernel<T, N, OUT>>::Reads as Operands>::Of<&'a Block<T>>;

/// The arrays that a kernel writes.
pub(crate) type Outputs<'a, T, const OUT: usize> = [&'a mut Block<T>; OUT];

/// A kernel together with the arrays that it reads and writes. [`kernel!`] declares one.
pub(crate) trait Call<'a, T: Real, const N: usize, const OUT: usize> {
    type Kernel: Kernel<T, N, OUT>;

    fn into_parts(self)
    -> (Self::Kernel, Inputs<'a, Self::Kernel, T, N, OUT>, Outputs<'a, T, OUT>);
}

/// A domain, and the threads, ranks and instructions that compute on it.
pub(crate) struct Executor<const N: usize> {
    pub domain: Arc<Domain>,
    /// The layout of every full-size array.
    pub layout: Layout,
    halos: Halos,
    pub team: Team,
    pub ranks: Ranks,
    pub simd: Simd,
    /// The bytes that this rank may allocate.
    memory_limit: f64,
}

impl<const N: usize> Executor<N> {
    /// For arrays of `T` on `grid`, with halos `halo` deep. It takes the heights out of the `settings`.
    pub fn new<T>(
        model: &Description,
        grid: &Grid<N>,
        halo: usize,
        settings: &mut Settings,
        host: &Host,
    ) -> Result<Self> {
        // In floating point, since the sizes of a hopeless grid overflow integers. Every model has
        // at least a field, its next value and an advector.
        let mut lens = grid.shape().map(|len| len as f64);
        lens[0] /= settings.ranks.size() as f64;
        let cells: f64 = lens.iter().map(|len| len + 2.0 * halo as f64).product();
        Memory::new(host.memory).check(cells * ((2 + N) * size_of::<T>()) as f64)?;

        let threads = host.threads(settings.threads, &settings.ranks)?;
        let mut domain = Domain::new(grid.axes(), halo, &settings.ranks)?;
        let (slabs, heights) = (domain.own.range(0), settings.heights.take());
        domain.mapping = Mapping::new(model, grid.axes(), slabs, heights, settings.radius)?;
        Ok(Self {
            layout: Layout::new::<T>(domain.own, [halo; 3], None),
            halos: Halos::new(&domain, &domain.axes, halo),
            team: Team::new(threads, domain.own, settings.tuning.grain)?,
            ranks: settings.ranks.clone(),
            simd: settings.simd,
            domain: Arc::new(domain),
            memory_limit: host.memory,
        })
    }

    /// The executor of arrays that vary only along `axes`. Each other axis has one point, and
    /// without the first, every rank holds the whole array. They are too small to need threads.
    pub fn along<T>(&self, axes: AxisSet) -> Result<Self> {
        let ranks = if axes[0] { self.ranks.clone() } else { Ranks::default() };
        let kept: [Axis; N] =
            std::array::from_fn(|d| if axes[d] { self.domain.axes[d] } else { Axis::periodic(1) });
        let domain = Domain::new(&kept, self.domain.halo, &ranks)?;
        Ok(Self {
            layout: Layout::along::<T>(domain.own, domain.halo, axes),
            halos: Halos::new(&domain, &domain.axes, domain.halo),
            team: Team::new(1, domain.own, 1)?,
            ranks,
            simd: self.simd,
            domain: Arc::new(domain),
            memory_limit: self.memory_limit,
        })
    }

    /// The executor [`along`](Self::along) `axes`, unless that would be this one.
    pub fn narrowed<T>(&self, axes: AxisSet) -> Result<Option<Self>> {
        axes[..N].contains(&false).then(|| self.along::<T>(axes)).transpose()
    }

    /// One for arrays whose second and third axis are swapped. It fills no halos.
    pub fn transposed<T>(&self) -> Result<Self> {
        let mut axes = self.domain.axes.clone();
        axes.swap(1, 2);
        let domain = Domain::new(&axes, 0, &self.ranks)?;
        Ok(Self {
            layout: Layout::new::<T>(domain.own, [0; 3], None),
            halos: Halos::new(&domain, &domain.axes, 0),
            team: self.team.clone(),
            ranks: self.ranks.clone(),
            simd: self.simd,
            domain: Arc::new(domain),
            memory_limit: self.memory_limit,
        })
    }

    /// An allocator that has handed out nothing yet.
    pub fn memory(&self) -> Memory {
        Memory::new(self.memory_limit)
    }

    /// Evaluates a kernel on this rank's points. Returns this rank's `Tally::Peak`.
    pub fn sweep<'a, T: Real, const OUT: usize>(&self, call: impl Call<'a, T, N, OUT>) -> f64 {
        self.sweep_over(self.domain.own, call)
    }

    /// Evaluates a kernel on `region`. Returns this rank's `Tally::Peak`.
    pub fn sweep_over<'a, T: Real, const OUT: usize>(
        &self,
        region: Region,
        call: impl Call<'a, T, N, OUT>,
    ) -> f64 {
        let (kernel, reads, writes) = call.into_parts();
        self.run(region, kernel, reads, writes, &mut [])
    }

    /// Evaluates a kernel on this rank's points, and puts each slab's `Tally::Sum` into `sums`.
    pub fn sum_slabs<'a, T: Real, const OUT: usize>(
        &self,
        call: impl Call<'a, T, N, OUT>,
        sums: &'a mut [f64],
    ) {
        let (kernel, reads, writes) = call.into_parts();
        self.run(self.domain.own, kernel, reads, writes, sums);
    }

    /// Spreads a sweep over the threads.
    pub fn run<'a, T: Real, K: Kernel<T, N, OUT>, const OUT: usize>(
        &self,
        region: Region,
        kernel: K,
        reads: Inputs<'a, K, T, N, OUT>,
        writes: Outputs<'a, T, OUT>,
        sums: &'a mut [f64],
    ) -> f64 {
        self.run_with_row_ends(region, kernel, reads, writes, sums, [None; OUT])
    }

    /// Like [`sweep_over`](Self::sweep_over), for a kernel whose outputs will have their halos filled, where
    /// `kinds` says how.
    pub fn sweep_for_halos<'a, T: Real, const OUT: usize>(
        &self,
        region: Region,
        call: impl Call<'a, T, N, OUT>,
        kinds: [Option<Kind>; OUT],
    ) {
        let (kernel, reads, writes) = call.into_parts();
        self.run_with_row_ends(region, kernel, reads, writes, &mut [], kinds);
    }

    fn run_with_row_ends<'a, T: Real, K: Kernel<T, N, OUT>, const OUT: usize>(
        &self,
        region: Region,
        kernel: K,
        reads: Inputs<'a, K, T, N, OUT>,
        mut writes: Outputs<'a, T, OUT>,
        sums: &'a mut [f64],
        kinds: [Option<Kind>; OUT],
    ) -> f64 {
        let sources = K::Reads::map(reads, Block::source);
        self.spread(region, &mut writes, &kinds, sums, &|mut job, targets| {
            let targets = targets.first_chunk_mut().expect("a chunk has a part of each target");
            sweep(kernel, &mut job, &sources, targets)
        })
    }

    /// Has the threads `sweep` their parts of `region`, and returns the largest of their results.
    ///
    /// In 3D, the ends of the rows are much of a halo, and slow to fetch from memory. So the
    /// `blocks` that have `kinds` get them slab by slab, while those are in cache.
    pub fn spread<T: Real>(
        &self,
        region: Region,
        blocks: &mut [&mut Block<T>],
        kinds: &[Option<Kind>],
        sums: &mut [f64],
        sweep: &(dyn Fn(Job<'_>, &mut [Target<'_, T>]) -> f64 + Sync),
    ) -> f64 {
        let (simd, domain) = (self.simd, &self.domain);
        let targets = blocks.iter_mut().map(|block| block.target()).collect();
        let lanes = region.len(N - 1).next_multiple_of(simd.lanes::<T>());
        // The last vector of a row must not reach the halo of the next, which another thread may own.
        let has_room = (domain.halo + lanes) as isize <= self.layout.map.strides[1];
        if !(N == 3 && region == domain.own && has_room && kinds.iter().any(Option::is_some)) {
            let sweep_part = |mut part: Chunk<T>| {
                sweep(
                    Job { simd, region: part.region, sums: part.sums, upcoming: None },
                    &mut part.targets,
                )
            };
            return self.team.map_reduce_chunks(
                Chunk { region, targets, sums },
                &sweep_part,
                larger,
            );
        }
        let sweep_part = |Chunk { region: part, mut targets, .. }: Chunk<T>| {
            let slabs = part.with(2, region.range(2)).pieces(0, 1).filter(|slab| !slab.is_empty());
            slabs.fold(0.0, |peak, slab| {
                let result =
                    sweep(Job { simd, region: slab, sums: &mut [], upcoming: None }, &mut targets);
                for (values, kind) in targets.iter_mut().zip(kinds) {
                    kind.iter().for_each(|&kind| self.halos.fill_row_ends(values, slab, kind));
                }
                larger(peak, result)
            })
        };
        let whole = Chunk { region: region.with(2, domain.padded().range(2)), targets, sums };
        let peak = self.team.map_reduce_chunks(whole, &sweep_part, larger);
        blocks.iter_mut().zip(kinds).for_each(|(block, kind)| block.has_row_ends = kind.is_some());
        peak
    }

    /// Fills the halos, with one exchange between the ranks for all of them.
    pub fn fill<'a, T: Real>(&self, halos: impl IntoIterator<Item = Halo<'a, T>>) {
        self.halos.fill(&self.team, &self.ranks, halos);
    }

    /// Visits this rank's points on both edges of `axis`, with an array to change there or a step
    /// along that axis. The edges of the last axis lie in every row, so the rows' own threads do that.
    pub fn visit_edges<T: Real>(
        &self,
        axis: usize,
        block: &mut Block<T>,
        visit: impl Fn(&mut Target<'_, T>, &Edge, Index) + Sync,
    ) {
        let mut edges = self.domain.edges().filter(|edge| edge.axis == axis);
        let (Some(lower), Some(upper)) = (edges.next(), edges.next()) else { return };
        let own = self.domain.own;
        if N == 1 || axis < N - 1 {
            let mut values = block.target();
            let mut visit_all =
                |edge: Edge| edge.points.indices().for_each(|at| visit(&mut values, &edge, at));
            return [lower, upper].into_iter().for_each(&mut visit_all);
        }
        let region = own.with(axis, own.lo[axis] - 1..own.hi[axis] + 1);
        let whole = Chunk { region, targets: smallvec![block.target()], sums: &mut [] };
        self.team.for_each_chunk(whole, &|Chunk { region, mut targets, .. }, _| {
            let (values, starts) = (&mut targets[0], region.plane(axis, 0));
            for i in starts.range(0) {
                for j in starts.range(1) {
                    visit(values, &lower, [i, j, 0]);
                    visit(values, &upper, moved([i, j, 0], N - 1, upper.index));
                }
            }
        });
    }

    /// Continues `block` linearly for one point beyond each of `edges`.
    pub fn extrapolate<T: Real>(&self, block: &mut Block<T>, edges: impl Iterator<Item = Edge>) {
        let mut values = block.target();
        for edge in edges {
            edge.points.indices().for_each(|at| {
                let inside = values[edge.beyond(at, -1)];
                values[edge.beyond(at, 1)] = values[at] + values[at] - inside;
            });
        }
    }
}

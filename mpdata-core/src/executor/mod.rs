//! Runs kernels over a domain, on its threads and ranks.

mod declare;
mod scans;

use std::sync::Arc;

use crate::description::{AxisSet, Description};
use crate::domain::{Domain, Edge};
use crate::error::Result;
use crate::grid::{Axis, Grid};
use crate::halo::{Halo, Halos};
use crate::kernel::{Job, Kernel, Operands, larger, sweep};
use crate::mapping::Mapping;
use crate::parallel::{Chunk, Host, Ranks, Team};
use crate::settings::Settings;
use crate::simd::{Real, Simd};
use crate::storage::{Block, Layout, Memory, Region, moved};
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
        let (simd, sources) = (self.simd, K::Reads::map(reads, Block::source));
        let whole =
            Chunk { region, targets: writes.into_iter().map(Block::target).collect(), sums };
        let sweep_chunk = |Chunk { region, mut targets, sums }: Chunk<'a, T>| {
            let targets = targets.first_chunk_mut().expect("a chunk has a part of each target");
            sweep(kernel, Job { simd, region, sums, upcoming: None }, sources, targets)
        };
        self.team.map_reduce_chunks(whole, &sweep_chunk, larger)
    }

    /// Fills the halos, with one exchange between the ranks for all of them.
    pub fn fill<'a, T: Real>(&self, halos: impl IntoIterator<Item = Halo<'a, T>>) {
        self.halos.fill(&self.team, &self.ranks, halos);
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
}

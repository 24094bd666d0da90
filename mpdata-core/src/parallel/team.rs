//! The threads of one model.

use std::ops::Range;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};
use smallvec::SmallVec;

use super::awake;
use crate::error::{Error, Result};
use crate::simd::{MAX_LANES, Real};
use crate::storage::{Region, Target};

/// Entering the pool from outside puts one thread to sleep and wakes others. So it needs this many
/// times more cells to pay off than a fork inside the pool does.
const ENTRY_COST: usize = 16;

/// As much as a main thread has on Linux. An unoptimised kernel keeps every value on the stack.
const STACK_BYTES: usize = 8 << 20;

/// The arrays that one job writes.
pub(crate) type Targets<'a, T> = SmallVec<[Target<'a, T>; 16]>;

/// A region, with the parts of the targets and of the per-slab sums that belong to it.
pub(crate) struct Chunk<'a, T> {
    pub region: Region,
    pub targets: Targets<'a, T>,
    pub sums: &'a mut [f64],
}

impl<T: Real> Chunk<'_, T> {
    /// Halves the longer of the axes that may be cut, so that the parts have short borders.
    fn split(self, left: usize, total: usize) -> (Self, Self) {
        let region = self.region;
        let axis = usize::from(self.has_free_rows() && region.len(1) > region.len(0));
        self.split_across(axis, left, total)
    }

    /// Whether it may be cut between its rows. The terms of a slab's sum must keep their order.
    fn has_free_rows(&self) -> bool {
        self.region.dims == 3 && self.sums.is_empty()
    }

    fn split_across(self, axis: usize, left: usize, total: usize) -> (Self, Self) {
        let Self { region, targets, sums } = self;
        // Sweeps write whole vectors, so a 1D grid is cut only between them.
        let granule = if region.dims == 1 { MAX_LANES } else { 1 };
        let count = region.len(axis) * left / total / granule * granule;
        let cut = region.lo[axis] + count as isize;
        let [below, above] =
            [region.lo[axis]..cut, cut..region.hi[axis]].map(|range| region.with(axis, range));
        let targets: (Targets<T>, Targets<T>) =
            targets.into_iter().map(|target| target.split(region, axis, cut)).unzip();
        let sums = sums.split_at_mut(count.min(sums.len()));
        (
            Self { region: below, targets: targets.0, sums: sums.0 },
            Self { region: above, targets: targets.1, sums: sums.1 },
        )
    }
}

/// The most parts that `region` can be cut into, with or without cuts between its `rows`.
fn most_parts(region: Region, rows: bool) -> usize {
    region.len(0) * if rows { region.len(1) } else { 1 }
}

/// A thread pool, or the calling thread alone where a hand-off would cost more than it saves.
#[derive(Clone)]
pub(crate) struct Team {
    pool: Option<Arc<ThreadPool>>,
    size: usize,
    /// The fewest cells that are worth a thread.
    grain: usize,
}

impl Team {
    pub fn new(threads: usize, region: Region, grain: usize) -> Result<Self> {
        let mut team = Self { pool: None, size: threads, grain };
        team.size = team.threads_for(region.cells()).min(most_parts(region, region.dims == 3));
        if team.size > 1 {
            let builder = ThreadPoolBuilder::new().num_threads(team.size).stack_size(STACK_BYTES);
            let pool = builder.thread_name(|n| format!("mpdata {n}")).build().map_err(|error| {
                let size = team.size;
                Error::invalid(format!("cannot start {size} threads ({error}); lower `threads`"))
            })?;
            team.pool = Some(Arc::new(pool));
        }
        Ok(team)
    }

    pub fn size(&self) -> usize {
        self.size
    }

    fn threads_for(&self, cells: usize) -> usize {
        self.size.min(cells / self.grain).max(1)
    }

    /// How many threads the calling one should spread work on this many `cells` over.
    pub fn workers(&self, cells: usize) -> usize {
        match &self.pool {
            None => 1,
            Some(pool) if pool.current_thread_index().is_some() => self.threads_for(cells),
            Some(_) => self.threads_for(cells / ENTRY_COST),
        }
    }

    /// Runs `work` on the pool, where the forks inside it are cheap, if its `cells` are worth that.
    pub fn enter<R: Send>(&self, cells: usize, work: impl FnOnce() -> R + Send) -> R {
        match &self.pool {
            Some(pool) if self.workers(cells) > 1 => {
                pool.install(|| awake::with_others_awake(self.size - 1, work))
            }
            _ => work(),
        }
    }

    /// Runs `job` once on every thread that computes.
    pub fn on_each(&self, job: &(dyn Fn() + Sync)) {
        match &self.pool {
            Some(pool) => drop(pool.broadcast(|_| job())),
            None => job(),
        }
    }

    /// Runs `job(chunk, worker)` on a part of the region for each worker.
    pub fn for_each_chunk<'a, T: Real>(
        &self,
        whole: Chunk<'a, T>,
        job: &(dyn Fn(Chunk<'a, T>, usize) + Sync),
    ) {
        self.for_each(self.workers_on(&whole), whole, &Chunk::split, job);
    }

    /// Runs `job` on a part for each worker, with cuts across the first or the second `axis` alone.
    pub fn for_each_across<'a, T: Real>(
        &self,
        axis: usize,
        whole: Chunk<'a, T>,
        job: &(dyn Fn(Chunk<'a, T>) + Sync),
    ) {
        let split = |chunk: Chunk<'a, T>, left, total| chunk.split_across(axis, left, total);
        let workers = self.workers(whole.region.cells()).min(whole.region.len(axis)).max(1);
        self.for_each(workers, whole, &split, &|chunk, _| job(chunk));
    }

    /// Maps a part of the region for each worker to a number, and combines the numbers with `reduce`.
    pub fn map_reduce_chunks<'a, T: Real>(
        &self,
        whole: Chunk<'a, T>,
        map: &(dyn Fn(Chunk<'a, T>) -> f64 + Sync),
        reduce: fn(f64, f64) -> f64,
    ) -> f64 {
        let fork = Fork { split: &Chunk::split, map: &|chunk, _| map(chunk), reduce };
        self.run(self.workers_on(&whole), whole, &fork)
    }

    /// Cuts `whole` with `split` into one part for each of `workers`, and runs `job(part, worker)`.
    pub fn for_each<P: Send>(
        &self,
        workers: usize,
        whole: P,
        split: &Split<'_, P>,
        job: &(dyn Fn(P, usize) + Sync),
    ) {
        self.run(workers, whole, &Fork { split, map: job, reduce: |(), ()| () });
    }

    fn workers_on<T: Real>(&self, chunk: &Chunk<'_, T>) -> usize {
        // A 1D grid has one sum, whose terms must keep their order.
        let is_one_sum = chunk.region.dims == 1 && !chunk.sums.is_empty();
        let most = if is_one_sum { 1 } else { most_parts(chunk.region, chunk.has_free_rows()) };
        self.workers(chunk.region.cells()).min(most).max(1)
    }

    fn run<P: Send, R: Send>(&self, workers: usize, whole: P, fork: &Fork<'_, P, R>) -> R {
        match &self.pool {
            Some(pool) if workers > 1 => pool.install(|| fork.run(0..workers, whole)),
            _ => (fork.map)(whole, 0),
        }
    }
}

/// `split(part, left, total)` cuts a part in the ratio of `left` to `total - left`.
type Split<'a, P> = dyn Fn(P, usize, usize) -> (P, P) + Sync + 'a;

/// Work that is halved until each worker has one part.
struct Fork<'a, P, R> {
    split: &'a Split<'a, P>,
    map: &'a (dyn Fn(P, usize) -> R + Sync),
    reduce: fn(R, R) -> R,
}

impl<P: Send, R: Send> Fork<'_, P, R> {
    fn run(&self, workers: Range<usize>, part: P) -> R {
        if workers.len() == 1 {
            return (self.map)(part, workers.start);
        }
        let middle = workers.start + workers.len() / 2;
        let (left, right) = (self.split)(part, middle - workers.start, workers.len());
        let (a, b) = awake::join(
            || self.run(workers.start..middle, left),
            || self.run(middle..workers.end, right),
        );
        (self.reduce)(a, b)
    }
}

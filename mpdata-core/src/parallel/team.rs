//! The threads of one model.

use std::num::NonZero;
use std::ops::Range;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};
use smallvec::SmallVec;

use super::awake;
use crate::error::{Error, Result};
use crate::real::Real;
use crate::simd::{MAX_LANES, larger};
use crate::storage::{Region, Target};

/// Entering the pool puts one thread to sleep and wakes others. It takes this many times the work
/// that pays for a fork inside the pool.
const ENTRY_COST: usize = 16;

/// The arrays that one job writes.
pub(crate) type Targets<'a, T> = SmallVec<[Target<'a, T>; 16]>;

/// A region, with the parts of the targets and of the per-slab sums that belong to it.
pub(crate) struct Share<'a, T> {
    pub region: Region,
    pub targets: Targets<'a, T>,
    pub sums: &'a mut [f64],
}

impl<T: Real> Share<'_, T> {
    fn split(self, left: usize, total: usize) -> (Self, Self) {
        let Self { region, targets, sums } = self;
        // Sweeps write whole vectors, so a 1D grid is cut only between them.
        let granule = if region.dims == 1 { MAX_LANES } else { 1 };
        let slabs = region.len(0) * left / total / granule * granule;
        let cut = region.lo[0] + slabs as isize;
        let (below, above) = (region.with(0, region.lo[0]..cut), region.with(0, cut..region.hi[0]));
        let targets: (Targets<T>, Targets<T>) =
            targets.into_iter().map(|target| target.split(above.lo)).unzip();
        let sums = sums.split_at_mut(slabs.min(sums.len()));
        (
            Self { region: below, targets: targets.0, sums: sums.0 },
            Self { region: above, targets: targets.1, sums: sums.1 },
        )
    }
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
    pub fn new(threads: Option<usize>, region: Region, grain: usize) -> Result<Self> {
        let mut team = Self { pool: None, size: threads.unwrap_or_else(default_threads), grain };
        team.size = team.worth(region.cells()).min(region.len(0));
        if team.size > 1 {
            let builder = ThreadPoolBuilder::new().num_threads(team.size);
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

    fn worth(&self, cells: usize) -> usize {
        self.size.min(cells / self.grain).max(1)
    }

    /// How many threads the calling one should spread work on this many `cells` over.
    pub fn workers(&self, cells: usize) -> usize {
        match &self.pool {
            None => 1,
            Some(pool) if pool.current_thread_index().is_some() => self.worth(cells),
            Some(_) => self.worth(cells / ENTRY_COST),
        }
    }

    /// Runs `work` on the pool, where the forks inside it are cheap, if its `cells` are worth that.
    pub fn enter<R: Send>(&self, cells: usize, work: impl FnOnce() -> R + Send) -> R {
        match &self.pool {
            Some(pool) if self.workers(cells) > 1 => {
                pool.install(|| awake::attended(self.size - 1, work))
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

    /// Gives each worker a run of slabs, and returns the largest of their results.
    pub fn share<'a, T: Real>(
        &self,
        whole: Share<'a, T>,
        job: &(dyn Fn(Share<'a, T>, usize) -> f64 + Sync),
    ) -> f64 {
        let workers = self.workers(whole.region.cells()).min(whole.region.len(0)).max(1);
        self.fork(workers, whole, &Share::split, job)
    }

    /// Cuts `whole` with `split(part, left, total)` into one part for each of `workers`.
    pub fn fork<P: Send>(
        &self,
        workers: usize,
        whole: P,
        split: &(dyn Fn(P, usize, usize) -> (P, P) + Sync),
        job: &(dyn Fn(P, usize) -> f64 + Sync),
    ) -> f64 {
        match &self.pool {
            Some(pool) if workers > 1 => pool.install(|| halve(0..workers, whole, split, job)),
            _ => job(whole, 0),
        }
    }
}

fn halve<P: Send>(
    workers: Range<usize>,
    part: P,
    split: &(dyn Fn(P, usize, usize) -> (P, P) + Sync),
    job: &(dyn Fn(P, usize) -> f64 + Sync),
) -> f64 {
    if workers.len() == 1 {
        return job(part, workers.start);
    }
    let middle = workers.start + workers.len() / 2;
    let (left, right) = split(part, middle - workers.start, workers.len());
    let (a, b) = awake::join(
        || halve(workers.start..middle, left, split, job),
        || halve(middle..workers.end, right, split, job),
    );
    larger(a, b)
}

fn default_threads() -> usize {
    // OpenMP takes a list with one count per level of nesting.
    let from = |name| std::env::var(name).ok()?.split(',').next()?.trim().parse().ok();
    let threads = from("RAYON_NUM_THREADS").or_else(|| from("OMP_NUM_THREADS"));
    threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get)
}

//! The loop that evaluates a kernel over a region.

use std::marker::PhantomData;

use super::bounds::{claim_all, footprint, prove};
use super::cell::{Cell, Operand};
use super::hints::{Upcoming, fetch_ahead, opaque};
use super::operands::{Operands, Reads};
use super::points::Address;
use crate::simd::{Lanes, MAX_LANES, Real, Simd, WithLanes};
use crate::storage::{Region, Source, Target};

/// What a sweep does with the values that a kernel hands to [`Cell::tally`].
#[derive(Clone, Copy)]
pub enum Tally {
    /// Nothing.
    None,
    /// Finds the largest, or 0 if all are negative, or NaN if any is not finite.
    Peak,
    /// Adds them up per slab of the first axis, in an order that no vector width changes.
    Sum,
}

/// A formula for the `OUT` values of one cell of an `N`-dimensional grid.
///
/// Mark `at`, and all that it calls, `#[inline(always)]`: only inlined code gets the vector
/// instructions that were chosen at run time.
pub trait Kernel<T: Real, const N: usize, const OUT: usize>: Copy + Sync {
    /// The arrays that the formula reads.
    type Reads: Operands;
    /// The largest offset that the formula reads at.
    const REACH: usize;
    /// The reduction that runs beside the formula.
    const TALLY: Tally = Tally::None;
    /// How many of the job's upcoming arrays are fetched into the cache while it runs. A kernel in 3D that
    /// has none fetches ahead in its own.
    const FETCHES: usize = 0;
    /// Whether it computes one value at a time. It then writes nothing beyond its region, as an
    /// edge needs, and compiles several times faster.
    const IS_SCALAR: bool = false;

    /// The formula.
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; OUT];
}

/// The arguments of a sweep that do not depend on the kernel.
pub struct Job<'a> {
    pub(crate) simd: Simd,
    pub(crate) region: Region,
    /// Takes a [`Tally::Sum`].
    pub(crate) sums: &'a mut [f64],
    pub(crate) upcoming: Option<&'a Upcoming>,
}

impl Job<'_> {
    /// The index of each point that is to be computed.
    pub fn points(&self) -> impl Iterator<Item = [isize; 3]> {
        self.region.indices()
    }
}

/// Evaluates `kernel` over a region on this thread, and returns a [`Tally::Peak`].
///
/// Rows are written in whole vectors, so up to a vector beyond the end of each takes meaningless
/// values. The layout puts only halo and padding there.
#[inline(always)]
pub(crate) fn sweep<T: Real, K: Kernel<T, N, OUT>, const N: usize, const OUT: usize>(
    kernel: K,
    job: &mut Job<'_>,
    sources: &<K::Reads as Operands>::Of<Source<'_, T>>,
    targets: &mut [Target<'_, T>; OUT],
) -> f64 {
    let lanes = if K::IS_SCALAR { 1 } else { job.simd.lanes::<T>() };
    sweep_in_lanes(lanes, kernel, job, sources, targets)
}

/// [`sweep`], with its bounds proved for vectors of `lanes` values.
#[inline(always)]
pub(super) fn sweep_in_lanes<T: Real, K: Kernel<T, N, OUT>, const N: usize, const OUT: usize>(
    lanes: usize,
    kernel: K,
    job: &mut Job<'_>,
    sources: &<K::Reads as Operands>::Of<Source<'_, T>>,
    targets: &mut [Target<'_, T>; OUT],
) -> f64 {
    if job.region.is_empty() {
        return 0.0;
    }
    let [written, read] = footprint::<N>(&job.region, lanes, K::REACH);
    K::Reads::map(
        *sources,
        #[inline(always)]
        |Source { data, map }| prove::<N>(data.len(), &map, &read),
    );
    let mut writes = [Address::NONE; OUT];
    claim_all::<T, N>(targets, &written, &mut writes);
    let (simd, kernel, writes) = (job.simd, &kernel, &writes);
    let sweep = Sweep::<T, K, N, OUT> { kernel, job, lanes, sources, writes };
    if const { K::IS_SCALAR } { T::with_lanes(pulp::Scalar::new(), sweep) } else { simd.run(sweep) }
}

/// The larger of two peaks, where NaN beats every number.
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}

/// One sum for each lane of the widest vector. A vector that straddled two cache lines would stall
/// each time that it is read back.
#[repr(align(64))]
struct PartialSums<T>([T; MAX_LANES]);

impl<T: Real> PartialSums<T> {
    fn total(&self) -> f64 {
        self.0.iter().map(|&sum| sum.into()).sum()
    }
}

fn largest<T: Real>(peaks: [T; MAX_LANES]) -> f64 {
    peaks.iter().fold(0.0, |peak, &other| larger(peak, other.into()))
}

const fn fetches_own<V: Lanes, K: Kernel<V::Real, N, OUT>, const N: usize, const OUT: usize>()
-> bool {
    N == 3 && K::FETCHES == 0 && V::WIDTH > 1
}

/// A sweep whose bounds are proved for vectors of `lanes` values.
struct Sweep<'a, 'j, 's, T: Real, K: Kernel<T, N, OUT>, const N: usize, const OUT: usize> {
    kernel: &'a K,
    job: &'a mut Job<'j>,
    lanes: usize,
    sources: &'a <K::Reads as Operands>::Of<Source<'s, T>>,
    writes: &'a [Address; OUT],
}

impl<T: Real, K: Kernel<T, N, OUT>, const N: usize, const OUT: usize> WithLanes<T>
    for Sweep<'_, '_, '_, T, K, N, OUT>
{
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        let Self { kernel: &kernel, job, lanes, sources, writes: &writes } = self;
        assert!(lanes == V::WIDTH, "the table of lanes differs from the width of the vector");
        let Job { region: Region { lo, hi, .. }, ref mut sums, upcoming, .. } = *job;
        let reads = K::Reads::map(
            *sources,
            #[inline(always)]
            |Source { data, map }| Operand {
                address: Address::new(data.as_ptr(), &map),
                sweep: PhantomData,
            },
        );
        let slabs = if N > 1 { lo[0]..hi[0] } else { 0..1 };
        let rows = if N > 2 { lo[1]..hi[1] } else { 0..1 };
        let upcoming = upcoming.copied();
        let (mut peak, mut poison) = (V::of(0.0), V::of(0.0));

        let first_slab = slabs.start;
        for slab in slabs {
            let mut partial_sums = PartialSums([T::of(0.0); MAX_LANES]);
            for row in rows.clone() {
                let mut lane = lo[N - 1];
                while lane < hi[N - 1] {
                    let mut index = [slab, row, 0];
                    index[N - 1] = lane;
                    let (reach, end, tally) = (K::REACH as isize, hi[N - 1], V::of(0.0));
                    let mut cell =
                        Cell { targets: &writes, index, reach, end, tally, sweep: PhantomData };
                    let values = kernel.at(&reads, &mut cell);
                    // With an iterator here, LLVM puts off each value until the one before it is stored,
                    // and so runs out of registers for all that it has loaded.
                    let mut nth = 0;
                    while nth < OUT {
                        let place = writes[nth].contiguous::<T, N>().of(index);
                        // SAFETY: this vector lies in the part of the target that was proved, and
                        // the target is borrowed mutably for the whole sweep.
                        unsafe { *place.cast_mut().cast() = values[nth] };
                        if const { fetches_own::<V, K, N, OUT>() } {
                            fetch_ahead::<T, N>(writes[nth], index);
                        }
                        nth += 1;
                    }
                    if const { fetches_own::<V, K, N, OUT>() } {
                        // Of the slabs that it reads, the others are in cache from before.
                        K::Reads::map(
                            reads,
                            #[inline(always)]
                            |it| fetch_ahead::<T, N>(it.address, [slab + reach, row, lane]),
                        );
                    }
                    if const { K::FETCHES > 0 }
                        && let Some(upcoming) = &upcoming
                    {
                        upcoming.fetch::<T, N>(K::FETCHES, index);
                    }
                    if const { matches!(K::TALLY, Tally::Peak) } {
                        peak = cell.live_tally().max(peak);
                        poison = poison + cell.live_tally() * 0.0;
                    }
                    if const { matches!(K::TALLY, Tally::Sum) } {
                        let sum = &mut partial_sums.0
                            [lane.abs_diff(lo[N - 1]) % MAX_LANES / V::WIDTH * V::WIDTH..];
                        (V::load(sum) + cell.live_tally()).store(sum);
                    }
                    lane = opaque(lane.wrapping_add_unsigned(V::WIDTH));
                }
            }
            if const { matches!(K::TALLY, Tally::Sum) } {
                sums[slab.abs_diff(first_slab)] = partial_sums.total();
            }
        }
        if const { matches!(K::TALLY, Tally::Peak) } {
            largest((peak + poison).to_array())
        } else {
            0.0
        }
    }
}

//! The loop that evaluates a kernel over a region.

use std::marker::PhantomData;

use super::bounds::{footprint, proven};
use super::cell::{Cell, Operand};
use super::hints::{Upcoming, opaque};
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
    /// How many of the job's upcoming arrays are fetched into the cache while it runs.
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
    job: Job<'_>,
    sources: <K::Reads as Operands>::Of<Source<'_, T>>,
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
    job: Job<'_>,
    sources: <K::Reads as Operands>::Of<Source<'_, T>>,
    targets: &mut [Target<'_, T>; OUT],
) -> f64 {
    if job.region.is_empty() {
        return 0.0;
    }
    let [written, read] = footprint::<N>(job.region, lanes, K::REACH);
    let reads = K::Reads::map(
        sources,
        #[inline(always)]
        |Source { data, map }| proven::<T, N>(data.as_ptr(), data.len(), &map, &read),
    );
    let mut writes = [Address::NONE; OUT];
    for (address, target) in writes.iter_mut().zip(targets) {
        let (first, len) = target.claim(&written);
        *address = proven::<T, N>(first, len, target.map(), &written);
    }
    let (simd, sweep) = (job.simd, Sweep::<T, K, N, OUT> { kernel, job, lanes, reads, writes });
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

/// A sweep whose bounds are proved for vectors of `lanes` values.
struct Sweep<'a, T: Real, K: Kernel<T, N, OUT>, const N: usize, const OUT: usize> {
    kernel: K,
    job: Job<'a>,
    lanes: usize,
    reads: <K::Reads as Operands>::Of<Address>,
    writes: [Address; OUT],
}

impl<T: Real, K: Kernel<T, N, OUT>, const N: usize, const OUT: usize> WithLanes<T>
    for Sweep<'_, T, K, N, OUT>
{
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        let Self { kernel, job, lanes, reads, writes } = self;
        assert!(lanes == V::WIDTH, "the table of lanes differs from the width of the vector");
        let Job { region: Region { lo, hi, .. }, sums, upcoming, .. } = job;
        let reads = K::Reads::map(reads, |address| Operand { address, sweep: PhantomData });
        let slabs = if N > 1 { lo[0]..hi[0] } else { 0..1 };
        let rows = if N > 2 { lo[1]..hi[1] } else { 0..1 };
        let upcoming = upcoming.copied();
        let (mut peak, mut poison) = (V::of(0.0), V::of(0.0));

        for (nth, slab) in slabs.enumerate() {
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
                    for (nth, target) in writes.iter().enumerate() {
                        // SAFETY: this vector lies in the part of the target that was proved, and
                        // the target is borrowed mutably for the whole sweep.
                        unsafe {
                            *target.contiguous::<T, N>().of(index).cast_mut().cast() = values[nth]
                        };
                    }
                    if let Some(upcoming) = &upcoming {
                        upcoming.fetch::<T, N>(K::FETCHES, index);
                    }
                    match K::TALLY {
                        Tally::None => {}
                        Tally::Peak => {
                            peak = cell.live_tally().max(peak);
                            poison = poison + cell.live_tally() * 0.0;
                        }
                        Tally::Sum => {
                            let sum = &mut partial_sums.0
                                [lane.abs_diff(lo[N - 1]) % MAX_LANES / V::WIDTH * V::WIDTH..];
                            (V::load(sum) + cell.live_tally()).store(sum);
                        }
                    }
                    lane = opaque(lane.wrapping_add_unsigned(V::WIDTH));
                }
            }
            if let Tally::Sum = K::TALLY {
                sums[nth] = partial_sums.0.into_iter().map(Into::<f64>::into).sum();
            }
        }
        match K::TALLY {
            Tally::Peak => (peak + poison).to_array().into_iter().map(Into::into).fold(0.0, larger),
            _ => 0.0,
        }
    }
}

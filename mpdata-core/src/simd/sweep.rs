//! The loop that evaluates a kernel over a region.

use std::marker::PhantomData;

use super::cell::Cell;
use super::hints::{Upcoming, opaque};
use super::lanes::{Lanes, WithLanes};
use super::points::Address;
use super::{MAX_LANES, Simd};
use crate::real::Real;
use crate::storage::{Map, Region, Source, Target};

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
    /// The largest offset that the formula reads at.
    const REACH: usize;
    /// The reduction that runs beside the formula.
    const TALLY: Tally = Tally::None;
    /// How many of the job's upcoming arrays are fetched into the cache while it runs.
    const FETCHES: usize = 0;

    /// The formula.
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; OUT];
}

/// The arguments of [`sweep`] that do not depend on the kernel.
pub struct Job<'a> {
    pub(crate) simd: Simd,
    pub(crate) region: Region,
    /// Takes a [`Tally::Sum`].
    pub(crate) sums: &'a mut [f64],
    pub(crate) upcoming: Option<&'a Upcoming>,
}

/// Evaluates `kernel` over a region on this thread, and returns a [`Tally::Peak`].
///
/// Rows are written in whole vectors, so up to a vector beyond the end of each takes meaningless
/// values. The layout puts only halo and padding there.
#[inline(always)]
pub(crate) fn sweep<T: Real, K, const N: usize, const IN: usize, const OUT: usize>(
    kernel: K,
    job: Job<'_>,
    sources: [&Source<'_, T>; IN],
    targets: &mut [Target<'_, T>; OUT],
) -> f64
where
    K: Kernel<T, N, OUT>,
{
    if job.region.is_empty() {
        return 0.0;
    }
    assert_eq!(job.region.dims, N);
    let (simd, mut written) = (job.simd, job.region);
    written.hi[N - 1] +=
        written.len(N - 1).wrapping_neg() as isize & (simd.lanes::<T>() as isize - 1);
    let read = written.grown(K::REACH, K::REACH);

    let (reads, writes) = ([Address::NONE; IN], [Address::NONE; OUT]);
    let mut work = Sweep::<T, K, N, IN, OUT> { kernel, job, reads, writes, real: PhantomData };
    for (address, Source { data, map }) in work.reads.iter_mut().zip(sources) {
        *address = proven::<T, N>(data.as_ptr(), data.len(), map, &read);
    }
    for (address, Target { data, map }) in work.writes.iter_mut().zip(targets) {
        *address = proven::<T, N>(data.as_mut_ptr(), data.len(), map, &written);
    }
    simd.arch().unwrap_or(pulp::Arch::Scalar).dispatch(work)
}

/// The addresses of an array, once `region` is shown to lie inside it.
#[inline(always)]
fn proven<T, const N: usize>(first: *const T, len: usize, map: &Map, region: &Region) -> Address {
    let span = map.span(region);
    let contiguous = map.strides[N - 1] == 1 && (N > 1 || map.ring_mask == -1);
    assert!(contiguous && 0 <= span.start && span.end <= len as isize, "sweep out of bounds");
    Address::new(first, map)
}

/// The larger of two peaks, where NaN beats every number.
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}

/// A sweep whose bounds are proved.
struct Sweep<'a, T, K, const N: usize, const IN: usize, const OUT: usize> {
    kernel: K,
    job: Job<'a>,
    reads: [Address; IN],
    writes: [Address; OUT],
    real: PhantomData<T>,
}

impl<T: Real, K, const N: usize, const IN: usize, const OUT: usize> pulp::WithSimd
    for Sweep<'_, T, K, N, IN, OUT>
where
    K: Kernel<T, N, OUT>,
{
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, token: S) -> f64 {
        T::with_lanes(token, self)
    }
}

impl<T: Real, K, const N: usize, const IN: usize, const OUT: usize> WithLanes<T>
    for Sweep<'_, T, K, N, IN, OUT>
where
    K: Kernel<T, N, OUT>,
{
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        let Self {
            kernel,
            job: Job { region: Region { lo, hi, .. }, sums, upcoming, .. },
            reads,
            writes,
            ..
        } = self;
        let slabs = if N > 1 { lo[0]..hi[0] } else { 0..1 };
        let rows = if N > 2 { lo[1]..hi[1] } else { 0..1 };
        let upcoming = upcoming.copied();
        let (mut peak, mut poison) = (V::of(0.0), V::of(0.0));

        for (nth, slab) in slabs.enumerate() {
            let mut partial_sums = [T::of(0.0); MAX_LANES];
            for row in rows.clone() {
                let mut lane = lo[N - 1];
                while lane < hi[N - 1] {
                    let mut index = [slab, row, 0];
                    index[N - 1] = lane;
                    let (reach, end, tally) = (K::REACH as isize, hi[N - 1], V::of(0.0));
                    let mut cell =
                        Cell { sources: &reads, targets: &writes, index, reach, end, tally };
                    let values = kernel.at(&mut cell);
                    for (value, target) in values.iter().zip(&writes) {
                        // SAFETY: this vector lies in the part of the target that was proved, and
                        // the target is borrowed mutably for the whole sweep.
                        unsafe {
                            *target.contiguous::<T, N>().of(index).cast_mut().cast() = *value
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
                            let sum = &mut partial_sums
                                [lane.abs_diff(lo[N - 1]) % MAX_LANES / V::WIDTH * V::WIDTH..];
                            (V::load(sum) + cell.live_tally()).store(sum);
                        }
                    }
                    lane = opaque(lane.wrapping_add_unsigned(V::WIDTH));
                }
            }
            if let Tally::Sum = K::TALLY {
                sums[nth] = partial_sums.into_iter().map(Into::<f64>::into).sum();
            }
        }
        match K::TALLY {
            Tally::Peak => (peak + poison).to_array().into_iter().map(Into::into).fold(0.0, larger),
            _ => 0.0,
        }
    }
}

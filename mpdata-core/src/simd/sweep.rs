//! The loop that evaluates a kernel over a region.

use super::cell::Cell;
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

    /// The formula.
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; OUT];
}

/// Evaluates `kernel` over `region` on this thread. Returns a [`Tally::Peak`]; a [`Tally::Sum`]
/// goes into `sums`.
pub(crate) fn sweep<T: Real, K, const N: usize, const IN: usize, const OUT: usize>(
    simd: Simd,
    kernel: K,
    region: Region,
    sources: [Source<'_, T>; IN],
    targets: [Target<'_, T>; OUT],
    sums: &mut [f64],
) -> f64
where
    K: Kernel<T, N, OUT>,
{
    if region.is_empty() {
        return 0.0;
    }
    assert_eq!(region.dims, N);
    let mut read = region.grown(K::REACH, K::REACH);
    read.hi[N - 1] += MAX_LANES as isize - 1;
    let sources =
        sources.map(|Source { data, map }| proven::<T, N>(data.as_ptr(), data.len(), map, &read));
    let targets = targets
        .map(|Target { data, map }| proven::<T, N>(data.as_mut_ptr(), data.len(), map, &region));
    let work = Sweep::<T, K, N, IN, OUT> { kernel, region, sources, targets, sums, real: [] };
    simd.arch().unwrap_or(pulp::Arch::Scalar).dispatch(work)
}

/// The addresses of an array, once `region` is shown to lie inside it.
#[inline(always)]
fn proven<T, const N: usize>(first: *const T, len: usize, map: Map, region: &Region) -> Address {
    let span = map.span(region);
    let contiguous = map.strides[N - 1] == 1 && (N > 1 || map.ring_mask == -1);
    assert!(contiguous && 0 <= span.start && span.end <= len as isize, "sweep out of bounds");
    Address {
        origin: first.wrapping_offset(map.origin).cast(),
        strides: map.strides.map(|stride| stride * size_of::<T>() as isize),
        ring_mask: map.ring_mask,
    }
}

/// The larger of two peaks, where NaN beats every number.
pub(crate) fn larger(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}

/// A sweep whose bounds are proved.
struct Sweep<'a, T, K, const N: usize, const IN: usize, const OUT: usize> {
    kernel: K,
    region: Region,
    sources: [Address; IN],
    targets: [Address; OUT],
    sums: &'a mut [f64],
    real: [T; 0],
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
            region: Region { lo, hi, .. },
            mut sources,
            mut targets,
            sums,
            real: [],
        } = self;
        // Says again what `proven` checked, so that the compiler sees a unit stride.
        for address in &mut sources {
            address.assume_contiguous::<T, N>();
        }
        for address in &mut targets {
            address.assume_contiguous::<T, N>();
        }
        let slabs = if N > 1 { lo[0]..hi[0] } else { 0..1 };
        let rows = if N > 2 { lo[1]..hi[1] } else { 0..1 };
        let (first, len) = (lo[N - 1], (hi[N - 1] - lo[N - 1]) as usize);
        let (mut peak, mut poison) = (V::of(0.0), V::of(0.0));

        for (nth, slab) in slabs.enumerate() {
            let mut partial_sums = [T::of(0.0); MAX_LANES];
            for row in rows.clone() {
                let mut done = 0;
                while done < len {
                    let mut index = [slab, row, 0];
                    index[N - 1] = first.wrapping_add_unsigned(done);
                    let mut cell = Cell {
                        sources: &sources,
                        targets: &targets,
                        index,
                        reach: K::REACH as isize,
                        live: V::WIDTH.min(len.wrapping_sub(done)),
                        tally: V::of(0.0),
                    };
                    let values = kernel.at(&mut cell);
                    for (value, target) in values.iter().zip(&targets) {
                        let first = target.of(index).cast_mut().cast();
                        // SAFETY: the live cells lie in the region, which is inside the target,
                        // and the target is borrowed mutably for the whole sweep.
                        value.store(unsafe { std::slice::from_raw_parts_mut(first, cell.live) });
                    }
                    match K::TALLY {
                        Tally::None => {}
                        Tally::Peak => {
                            peak = cell.live_tally().max(peak);
                            poison = poison + cell.live_tally() * 0.0;
                        }
                        Tally::Sum => {
                            let sum = &mut partial_sums[done % MAX_LANES..][..V::WIDTH];
                            (V::load(sum) + cell.live_tally()).store(sum);
                        }
                    }
                    done = done.wrapping_add(V::WIDTH);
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

impl Address {
    #[inline(always)]
    fn assume_contiguous<T, const N: usize>(&mut self) {
        self.strides[N - 1] = size_of::<T>() as isize;
        if N == 1 {
            self.ring_mask = -1;
        }
    }
}

//! The proof of a sweep's bounds, for a loop that is compiled while the program runs.

use super::bounds::{claim, footprint, prove};
use super::points::Address;
use super::sweep::Job;
use crate::simd::Real;
use crate::storage::{Index, Source, Target};

/// How a loop reads and writes around each point of its region.
#[derive(Clone, Copy, Debug)]
pub struct Access {
    /// It takes this many values of a row at a time, from the row's start on. That is a power of two.
    pub lanes: usize,
    /// The largest offset that it reads at.
    pub reach: usize,
    /// How many of its sources it reads along the last axis. It reads the others at index 0 of that.
    pub swept: usize,
}

/// An array that a loop may use as its [`Access`] says. The last axis has a stride of one value.
#[derive(Clone, Copy, Debug)]
pub struct Proven {
    /// The address that index (0, 0, 0) would have.
    pub origin: usize,
    /// Along the first two axes, in bytes.
    pub strides: [isize; 2],
}

impl Proven {
    fn of(Address { origin, strides: [slab, row, _], ring_mask }: Address) -> Self {
        assert!(ring_mask == -1, "a formula is given a ring");
        Self { origin: origin.expose_provenance(), strides: [slab, row] }
    }
}

impl Job<'_> {
    /// Proves that a loop with this `access` stays inside each source and then each target, and hands them to
    /// `take`. Returns the first index of the region and its end, unless it is empty.
    ///
    /// The addresses hold for as long as the arrays stay borrowed.
    pub fn prove<T: Real, const N: usize>(
        &self,
        Access { lanes, reach, swept }: Access,
        sources: &[Source<'_, T>],
        targets: &mut [Target<'_, T>],
        mut take: impl FnMut(Proven),
    ) -> Option<[Index; 2]> {
        if self.region.is_empty() {
            return None;
        }
        assert!(lanes.is_power_of_two(), "a vector has {lanes} lanes");
        let [written, read] = footprint::<N>(&self.region, lanes, reach);
        for (nth, Source { data, map }) in sources.iter().enumerate() {
            let read = if nth < swept { read } else { read.with(N - 1, 0..1) };
            prove::<N>(data.len(), map, &read);
            take(Proven::of(Address::new(data.as_ptr(), map)));
        }
        targets.iter_mut().for_each(|target| take(Proven::of(claim::<T, N>(target, &written))));
        Some([self.region.lo, self.region.hi])
    }
}

//! Hints to the processor and the compiler. They change the speed and nothing else.

use super::points::Address;
use crate::storage::{Index, Map, moved};

/// Arrays that a later sweep will need from memory, fetched while this one is busy computing.
/// They all have the same strides.
#[derive(Clone, Copy)]
pub struct Upcoming([Address; 3]);

impl Upcoming {
    /// Each of the `arrays` is given by its first value and its map. What is fetched lies so many slabs further
    /// along the first axis than the current cell.
    pub(crate) fn new<T>(arrays: [((*const T, Map), usize); 3]) -> Self {
        let mut addresses = [Address::NONE; 3];
        for (address, ((first, map), slabs)) in addresses.iter_mut().zip(arrays) {
            *address = Address::new(first, &map);
            address.origin = address.of(moved([0; 3], 0, slabs.cast_signed()));
        }
        Self(addresses)
    }

    /// Fetches from the first `count` arrays.
    #[inline(always)]
    pub(super) fn fetch<T, const N: usize>(&self, count: usize, index: Index) {
        for array in &self.0[..count] {
            let address = Address { origin: array.origin, ring_mask: -1, ..self.0[0] };
            prefetch::<false>(address.contiguous::<T, N>().of(index));
        }
    }
}

/// How many bytes ahead a sweep in 3D fetches each of its arrays. The processor would fetch too late by itself, since
/// it has so many rows to follow.
pub const FETCH_DISTANCE: usize = 4096;

/// Fetches what a sweep will come to soon after `index`.
#[inline(always)]
pub(super) fn fetch_ahead<T, const N: usize>(array: Address, index: Index) {
    prefetch::<true>(array.contiguous::<T, N>().of(index).wrapping_add(FETCH_DISTANCE));
}

/// Fetches as many values as these, which lie at an `offset` from them.
#[inline]
pub(crate) fn fetch_beside<T>(values: &[T], offset: isize) {
    for line in values.chunks(64 / size_of::<T>()) {
        prefetch::<false>(line.as_ptr().wrapping_offset(offset).cast());
    }
}

/// Into the first cache if it `IS_DUE` soon, or else the second. Stable Rust has this only for x86-64.
#[inline(always)]
fn prefetch<const IS_DUE: bool>(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and never faults, wherever it points.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        match const { IS_DUE } {
            true => _mm_prefetch::<_MM_HINT_T0>(address.cast()),
            false => _mm_prefetch::<_MM_HINT_T1>(address.cast()),
        }
    }
    let _ = address;
}

/// `value`, with its origin hidden from the optimiser. A loop that counts with it keeps one index
/// for all its rows, in place of a pointer to step for each.
#[inline(always)]
#[allow(unused_mut)]
pub(super) fn opaque(mut value: isize) -> isize {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: there is no instruction.
    unsafe {
        std::arch::asm!("/* {0} */", inout(reg) value, options(pure, nomem, nostack, preserves_flags));
    }
    value
}

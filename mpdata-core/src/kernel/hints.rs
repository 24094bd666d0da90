//! Hints to the processor and the compiler. They change the speed and nothing else.

use super::points::Address;
use crate::storage::{Index, Map, moved};

/// Arrays that a later sweep will need from memory, fetched while this one is busy computing.
/// They all have the same strides.
#[derive(Clone, Copy)]
pub struct Upcoming([Address; 3]);

impl Upcoming {
    /// The cells that lie `slabs` further along the first axis than the current one, in `arrays`
    /// that are given by their first value and their map.
    pub(crate) fn new<T>(arrays: [(*const T, Map); 3], slabs: isize) -> Self {
        let mut addresses = [Address::NONE; 3];
        for (address, (first, map)) in addresses.iter_mut().zip(arrays) {
            *address = Address::new(first, &map);
            address.origin = address.of(moved([0; 3], 0, slabs));
        }
        Self(addresses)
    }

    /// Fetches from the first `count` arrays.
    #[inline(always)]
    pub(super) fn fetch<T, const N: usize>(&self, count: usize, index: Index) {
        for array in &self.0[..count] {
            let address = Address { origin: array.origin, ring_mask: -1, ..self.0[0] };
            prefetch(address.contiguous::<T, N>().of(index));
        }
    }
}

/// Stable Rust has this instruction only for x86-64.
#[inline(always)]
fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch reads nothing and never faults, wherever it points.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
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

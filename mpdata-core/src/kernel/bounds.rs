//! The proof that a sweep stays inside its arrays. All its arithmetic is checked, so no reach,
//! region or stride can wrap an offset back into bounds.

use super::points::Address;
use crate::storage::{Index, Map, Region, Target};

/// What a sweep over `region` touches: the cells that it writes, with each row rounded up to whole
/// vectors of `lanes`, and the cells that it reads, `reach` further on every side. Along the rows,
/// it reads in whole vectors too.
#[inline(never)]
pub(super) fn footprint<const N: usize>(
    region: &Region,
    lanes: usize,
    reach: usize,
) -> [Region; 2] {
    assert!(region.dims == N, "the region of a sweep has other axes than its kernel");
    checked_footprint::<N>(*region, lanes, reach).expect("the indices of a sweep overflow")
}

#[inline(always)]
fn checked_footprint<const N: usize>(
    mut written: Region,
    lanes: usize,
    reach: usize,
) -> Option<[Region; 2]> {
    // A sweep uses index 0 along the axes that the grid lacks.
    for axis in N..3 {
        written = written.with(axis, 0..1);
    }
    let spill = written.len(N - 1).wrapping_neg() & (lanes - 1);
    written.hi[N - 1] = written.hi[N - 1].checked_add_unsigned(spill)?;
    let mut read = written;
    let along_rows = reach.checked_add(reach.wrapping_neg() & (lanes - 1))?;
    for axis in 0..N {
        let reach = if axis == N - 1 { along_rows } else { reach };
        read.lo[axis] = read.lo[axis].checked_sub_unsigned(reach)?;
        read.hi[axis] = read.hi[axis].checked_add_unsigned(reach)?;
    }
    Some([written, read])
}

/// Shows that `region` lies among the `len` values of an array. Inlined, this would be much of each kernel's code.
#[inline(never)]
pub(super) fn prove<const N: usize>(len: usize, map: &Map, region: &Region) {
    let contiguous = map.strides[N - 1] == 1 && (N > 1 || map.ring_mask == -1);
    assert!(contiguous, "the rows of a swept array are not contiguous");
    let ascending = map.strides[0] >= 0 && map.strides[1] >= 0 && map.ring_mask >= -1;
    assert!(ascending, "a swept array runs backwards");

    // In an ascending array, the two corners bound every position between them.
    let (mut lowest, mut highest) = (region.lo, region.hi.map(|hi| hi - 1));
    if map.ring_mask != -1 {
        (lowest[0], highest[0]) = (0, map.ring_mask);
    }
    let (Some(start), Some(end)) = (position::<N>(map, lowest), position::<N>(map, highest)) else {
        panic!("the offsets of a sweep overflow");
    };
    assert!(start >= 0, "a sweep starts before its array");
    assert!(end.cast_unsigned() < len, "a sweep ends beyond its array");
}

/// The same for a `target`, which must own the region too. Returns its addresses.
#[inline(always)]
pub(super) fn claim<T, const N: usize>(target: &mut Target<'_, T>, region: &Region) -> Address {
    let (first, len) = target.claim(region);
    prove::<N>(len, target.map(), region);
    Address::new(first, target.map())
}

/// That for each of the `targets`.
#[inline(never)]
pub(super) fn claim_all<T, const N: usize>(
    targets: &mut [Target<'_, T>],
    region: &Region,
    addresses: &mut [Address],
) {
    for (address, target) in addresses.iter_mut().zip(targets) {
        *address = claim::<T, N>(target, region);
    }
}

#[inline(always)]
fn position<const N: usize>(map: &Map, index: Index) -> Option<isize> {
    let mut position = map.origin;
    for (&index, stride) in index[..N - 1].iter().zip(map.strides) {
        position = position.checked_add(index.checked_mul(stride)?)?;
    }
    position.checked_add(index[N - 1])
}

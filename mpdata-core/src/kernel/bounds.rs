//! The proof that a sweep stays inside its arrays. All its arithmetic is checked, so no reach,
//! region or stride can wrap an offset back into bounds.

use super::points::Address;
use crate::storage::{Index, Map, Region};

/// What a sweep over `region` touches: the cells that it writes, with each row rounded up to whole
/// vectors of `lanes`, and the cells that it reads, `reach` further on every side.
#[inline(always)]
pub(super) fn footprint<const N: usize>(region: Region, lanes: usize, reach: usize) -> [Region; 2] {
    assert!(region.dims == N, "the region of a sweep has other axes than its kernel");
    checked_footprint::<N>(region, lanes, reach).expect("the indices of a sweep overflow")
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
    for axis in 0..N {
        read.lo[axis] = read.lo[axis].checked_sub_unsigned(reach)?;
        read.hi[axis] = read.hi[axis].checked_add_unsigned(reach)?;
    }
    Some([written, read])
}

/// The addresses of the `len` values from `first` on, once `region` is shown to lie among them.
#[inline(always)]
pub(super) fn proven<T, const N: usize>(
    first: *const T,
    len: usize,
    map: &Map,
    region: &Region,
) -> Address {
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
    Address::new(first, map)
}

#[inline(always)]
fn position<const N: usize>(map: &Map, index: Index) -> Option<isize> {
    let mut position = map.origin;
    for (&index, stride) in index[..N - 1].iter().zip(map.strides) {
        position = position.checked_add(index.checked_mul(stride)?)?;
    }
    position.checked_add(index[N - 1])
}

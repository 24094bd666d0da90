//! An array to write, which threads can cut up between them.

use std::marker::PhantomData;
use std::ops;

use super::block::Map;
use super::region::{Index, Region, moved};
use crate::simd::Real;

/// An array, or one thread's part of it, to write.
///
/// It owns `len` values from `first` on. With a `band` it owns only those of them whose index lies
/// in that, so bands with different rows can share one run of memory.
pub struct Target<'a, T> {
    first: *mut T,
    len: usize,
    map: Map,
    /// Indices along the second and third axis. No two of them, in any slabs, have the same place.
    band: Option<Region>,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: it stands for a mutable borrow of the values that it owns.
unsafe impl<T: Send> Send for Target<'_, T> {}

impl<'a, T> Target<'a, T> {
    #[inline]
    pub(crate) fn new(values: &'a mut [T], map: Map) -> Self {
        Self { first: values.as_mut_ptr(), len: values.len(), map, band: None, borrow: PhantomData }
    }

    #[inline]
    pub(crate) fn map(&self) -> &Map {
        &self.map
    }

    /// As for a [`Source`](super::Source). This gives no right to read or write.
    #[inline]
    pub(crate) fn address(&self) -> (*const T, Map) {
        (self.first, self.map)
    }

    /// Its run of memory, of which the caller may write whatever lies in `region`.
    #[inline(always)]
    pub(crate) fn claim(&mut self, region: &Region) -> (*mut T, usize) {
        let holds =
            |band: &Region, d: usize| band.lo[d] <= region.lo[d] && region.hi[d] <= band.hi[d];
        let is_mine = self.band.as_ref().is_none_or(|band| holds(band, 1) && holds(band, 2));
        assert!(is_mine, "a thread writes beyond its rows");
        (self.first, self.len)
    }

    /// The parts before the index `cut` along the first or second `axis` of `region`, and from it on.
    pub(crate) fn split(self, region: Region, axis: usize, cut: isize) -> (Self, Self) {
        if axis == 0 {
            let len = self.map.position([cut, region.lo[1], region.lo[2]]);
            assert!(len <= self.len, "a cut lies beyond its array");
            let map = Map { origin: self.map.origin - len as isize, ..self.map };
            let first = self.first.wrapping_add(len);
            return (Self { len, ..self }, Self { first, len: self.len - len, map, ..self });
        }
        let [slab, row, lane] = self.map.strides;
        // A row takes all the room up to the next, as a sweep writes beyond the end of its region.
        let band = self.band.unwrap_or(region.with(2, region.lo[2]..region.lo[2] + row));
        let fits = row.checked_mul(band.len(1) as isize).is_some_and(|rows| rows <= slab);
        assert!(
            lane == 1 && row > 0 && fits && self.map.ring_mask == -1,
            "the rows of a band overlap"
        );
        let part = |rows| Self { band: Some(band.within(1, rows)), ..self };
        (part(isize::MIN..cut), part(cut..isize::MAX))
    }

    /// All its values. It must not be a band.
    #[inline]
    pub(super) fn into_values(self) -> &'a mut [T] {
        assert!(self.band.is_none(), "a thread writes beyond its rows");
        // SAFETY: without a band, it owns the whole run.
        unsafe { std::slice::from_raw_parts_mut(self.first, self.len) }
    }

    #[inline]
    fn values(&mut self) -> &mut [T] {
        Target { ..*self }.into_values()
    }

    /// The first of `len` values along the last axis, once they are shown to be its own.
    #[inline]
    fn owned(&self, start: Index, len: usize) -> *mut T {
        let position = self.map.position(start);
        let holds = |band: &Region| {
            band.range(1).contains(&start[1])
                && band.range(2).contains(&start[2])
                && len <= band.hi[2].abs_diff(start[2])
        };
        assert!(
            position <= self.len && len <= self.len - position,
            "an index lies beyond its array"
        );
        assert!(self.band.as_ref().is_none_or(holds), "a thread writes beyond its rows");
        self.first.wrapping_add(position)
    }

    /// The start and length of the run of memory from the first value of `region` to its last.
    #[inline]
    fn run(&self, region: Region) -> (*mut T, usize) {
        // Within one slab, a band owns all that lies between any two of its values.
        assert!(self.band.is_none() || region.len(0) == 1, "a thread writes beyond its rows");
        let [i, j, k] = region.hi;
        let (first, last) = (self.owned(region.lo, 1), self.owned([i - 1, j - 1, k - 1], 1));
        let bytes = last.addr().checked_sub(first.addr()).expect("a region has values");
        (first, bytes / size_of::<T>() + 1)
    }

    /// The rows of `region` with the gaps between them. A band gives those of one slab at a time.
    #[inline]
    pub(crate) fn rows(&mut self, region: Region) -> &mut [T] {
        let (first, len) = self.run(region);
        // SAFETY: it owns them, and is borrowed mutably for as long as they are.
        unsafe { std::slice::from_raw_parts_mut(first, len) }
    }

    /// `len` values along the last axis.
    #[inline]
    pub(crate) fn row(&mut self, start: Index, len: usize) -> &mut [T] {
        // SAFETY: it owns them, and is borrowed mutably for as long as they are.
        unsafe { std::slice::from_raw_parts_mut(self.owned(start, len), len) }
    }
}

impl<T: Real> Target<'_, T> {
    /// Sets each value in `region`, which has `N` axes, from its index.
    #[inline]
    pub(crate) fn set<const N: usize>(
        &mut self,
        region: Region,
        mut value: impl FnMut(Index) -> f64,
    ) {
        for start in region.lines(N - 1) {
            for (n, element) in self.row(start, region.len(N - 1)).iter_mut().enumerate() {
                *element = T::of(value(moved(start, N - 1, n as isize)));
            }
        }
    }

    /// Sets each value in `region` to `sign` times the one at `offset` from it. A `sign` of 0
    /// clears the region, whatever it held.
    pub(crate) fn copy(&mut self, region: Region, offset: Index, sign: i8) {
        if region.is_empty() {
            return;
        }
        let (map, values) = (self.map, self.values());
        // The inner loop runs along the last axis that has a length and does not wrap.
        let first = usize::from(map.ring_mask != -1);
        let long = (first..region.dims).rfind(|&axis| region.len(axis) > 1);
        let axis = long.unwrap_or(region.dims - 1);
        let (len, stride) = (region.len(axis), map.strides[axis] as usize);
        let (starts, factor) = (region.plane(axis, region.lo[axis]), T::of(sign.into()));
        for i in starts.range(0) {
            for j in starts.range(1) {
                let k = starts.lo[2];
                let to = map.position([i, j, k]);
                let from = map.position([i + offset[0], j + offset[1], k + offset[2]]);
                match (sign, stride) {
                    (1, 1) => values.copy_within(from..from + len, to),
                    (0, _) => (0..len).for_each(|n| values[to + n * stride] = factor),
                    _ => (0..len).for_each(|n| {
                        values[to + n * stride] = factor * values[from + n * stride];
                    }),
                }
            }
        }
    }

    /// Like [`copy`](Self::copy), for a `region` that is one run of [`rows`](Self::rows). It copies
    /// the gaps between them along.
    pub(crate) fn copy_rows(&mut self, region: Region, offset: Index, sign: i8) {
        if region.is_empty() {
            return;
        }
        let ((to, len), (from, _)) = (self.run(region), self.run(region.shifted(offset)));
        // SAFETY: it owns both runs. They have one shape, and so one length.
        let run = unsafe {
            std::ptr::copy(from, to, len);
            std::slice::from_raw_parts_mut(to, len)
        };
        match sign {
            1 => {}
            0 => run.fill(T::zero()),
            _ => run.iter_mut().for_each(|value| *value = -*value),
        }
    }
}

impl<T> ops::Index<Index> for Target<'_, T> {
    type Output = T;
    #[inline]
    fn index(&self, index: Index) -> &T {
        // SAFETY: it owns the value, and is borrowed for as long as that is.
        unsafe { &*self.owned(index, 1) }
    }
}

impl<T> ops::IndexMut<Index> for Target<'_, T> {
    #[inline]
    fn index_mut(&mut self, index: Index) -> &mut T {
        &mut self.row(index, 1)[0]
    }
}

//! Boxes of grid indices.

use std::ops::Range;

/// A global grid index. It is negative in the lower halos, and 0 along axes that the grid lacks.
pub(crate) type Index = [isize; 3];

/// `index`, moved along one axis.
#[inline]
pub(crate) fn moved(mut index: Index, axis: usize, steps: isize) -> Index {
    index[axis] += steps;
    index
}

/// The indices from `lo` up to but not including `hi`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    pub(crate) dims: usize,
    pub(crate) lo: Index,
    pub(crate) hi: Index,
}

impl Region {
    pub(crate) fn of_shape(shape: impl IntoIterator<Item = usize>) -> Self {
        let mut region = Self { dims: 0, lo: [0; 3], hi: [1; 3] };
        for len in shape {
            region.hi[region.dims] = len as isize;
            region.dims += 1;
        }
        region
    }

    #[inline]
    pub(crate) fn range(&self, axis: usize) -> Range<isize> {
        self.lo[axis]..self.hi[axis]
    }

    #[inline]
    pub(crate) fn len(&self, axis: usize) -> usize {
        self.range(axis).len()
    }

    #[inline]
    pub(crate) fn cells(&self) -> usize {
        self.len(0) * self.len(1) * self.len(2)
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        (0..3).any(|axis| self.hi[axis] <= self.lo[axis])
    }

    /// The region with this range along `axis`.
    #[inline]
    pub(crate) fn with(mut self, axis: usize, range: Range<isize>) -> Self {
        (self.lo[axis], self.hi[axis]) = (range.start, range.end);
        self
    }

    /// The part of the region within `range` along `axis`.
    #[inline]
    pub(crate) fn within(self, axis: usize, range: Range<isize>) -> Self {
        self.with(axis, self.lo[axis].max(range.start)..self.hi[axis].min(range.end))
    }

    /// The part of the region with this index along `axis`; it may be empty.
    #[inline]
    pub(crate) fn plane(self, axis: usize, index: isize) -> Self {
        self.within(axis, index..index + 1)
    }

    #[inline]
    pub(crate) fn shifted(self, by: Index) -> Self {
        let shift = |index: Index| [index[0] + by[0], index[1] + by[1], index[2] + by[2]];
        Self { lo: shift(self.lo), hi: shift(self.hi), ..self }
    }

    /// The region with a margin below and above on every axis.
    #[inline]
    pub(crate) fn grown(mut self, below: usize, above: usize) -> Self {
        for axis in 0..self.dims {
            self.lo[axis] -= below as isize;
            self.hi[axis] += above as isize;
        }
        self
    }

    /// Cuts the region along `axis` into pieces at most `len` long.
    pub(crate) fn pieces(self, axis: usize, len: usize) -> impl Iterator<Item = Self> + Clone {
        self.range(axis).step_by(len).map(move |lo| self.within(axis, lo..lo + len as isize))
    }

    /// Every index, in memory order.
    pub(crate) fn indices(self) -> impl Iterator<Item = Index> {
        let plane = move |i| self.range(1).flat_map(move |j| self.range(2).map(move |k| [i, j, k]));
        self.range(0).flat_map(plane)
    }

    /// The first index of every line along `axis`.
    pub(crate) fn lines(self, axis: usize) -> impl Iterator<Item = Index> {
        self.plane(axis, self.lo[axis]).indices()
    }

    /// An index in the region, as users write it.
    pub(crate) fn point(&self, index: Index) -> Vec<usize> {
        index[..self.dims].iter().map(|&i| i as usize).collect()
    }
}

//! Arrays, and the borrowed form that sweeps read.

use std::marker::PhantomData;
use std::ops;

use memmap2::MmapMut;
use ndarray::{ArrayD, ArrayView, ArrayViewMut, Dimension, IxDyn, ShapeBuilder, StrideShape};

use super::region::{Index, Region};
use super::target::Target;
use crate::simd::{MAX_LANES, Real};

pub(super) const CACHE_LINE: usize = 64;

/// Turns a grid index into a position in a slice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Map {
    pub(crate) origin: isize,
    pub(crate) strides: [isize; 3],
    /// Wraps the first index around a ring; all ones for a whole array.
    pub(crate) ring_mask: isize,
}

impl Map {
    #[inline(always)]
    pub(crate) fn position(&self, [i, j, k]: Index) -> usize {
        let [si, sj, sk] = self.strides;
        (self.origin + (i & self.ring_mask) * si + j * sj + k * sk) as usize
    }
}

/// The size and addressing of an array.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub map: Map,
    pub len: usize,
}

impl Layout {
    /// A row-major array of `inner` and its halo, in which each row of `inner` starts a cache line.
    /// With `ring`, a power of two, it holds only that many slabs of the first axis at a time.
    ///
    /// There is slack at both ends, since a sweep may read, though never use, values beyond the halo.
    pub fn new<T>(inner: Region, halo: [usize; 3], ring: Option<usize>) -> Self {
        let line = CACHE_LINE / size_of::<T>();
        let (mut strides, mut len, mut origin) = ([0; 3], 1, 0);
        for axis in (0..inner.dims).rev() {
            strides[axis] = len as isize;
            match ring {
                Some(slabs) if axis == 0 => len *= slabs,
                _ => {
                    origin += ((halo[axis] * len).next_multiple_of(line)) as isize;
                    origin -= inner.lo[axis] * len as isize;
                    len = (len * (inner.len(axis) + 2 * halo[axis])).next_multiple_of(line);
                }
            }
        }
        let reach = &strides[usize::from(ring.is_some())..];
        let slack =
            (2 * reach.iter().sum::<isize>() as usize + 3 * MAX_LANES).next_multiple_of(line);
        let ring_mask = ring.map_or(-1, |slabs| slabs as isize - 1);
        Self {
            map: Map { origin: origin + slack as isize, strides, ring_mask },
            len: len + 2 * slack,
        }
    }

    /// An array that varies only along `axes`. `inner` has length 1 along the others, and any index
    /// along them, but for the last, finds the same value.
    pub fn along<T>(inner: Region, halo: usize, axes: [bool; 3]) -> Self {
        let is_stored = |axis: usize| axes[axis] || axis + 1 >= inner.dims;
        let halos = [0, 1, 2].map(|axis| if is_stored(axis) { halo } else { 0 });
        let mut layout = Self::new::<T>(inner, halos, None);
        (0..3).filter(|&axis| !is_stored(axis)).for_each(|axis| layout.map.strides[axis] = 0);
        layout
    }
}

/// An owned array. The default is an empty stand-in.
#[derive(Debug)]
pub(crate) struct Block<T> {
    pub(super) memory: Option<MmapMut>,
    pub map: Map,
    /// Whether the halos at the ends of its rows were filled after it was last changed.
    pub has_row_ends: bool,
    pub(super) real: PhantomData<T>,
}

impl<T> Default for Block<T> {
    fn default() -> Self {
        Self { memory: None, map: Map::default(), has_row_ends: false, real: PhantomData }
    }
}

impl<T: Real> Block<T> {
    /// Whether it is the stand-in.
    pub fn is_empty(&self) -> bool {
        self.memory.is_none()
    }

    #[inline]
    pub fn source(&self) -> Source<'_, T> {
        let data = self.memory.as_deref().map_or(&[][..], bytemuck::cast_slice);
        Source { data, map: self.map }
    }

    #[inline]
    pub fn target(&mut self) -> Target<'_, T> {
        self.has_row_ends = false;
        let data = self.memory.as_deref_mut().map_or(&mut [][..], bytemuck::cast_slice_mut);
        Target::new(data, self.map)
    }

    /// Takes the values of `other` in `region`.
    pub fn assign(&mut self, other: &Self, region: Region) {
        let (source, mut target) = (other.source(), self.target());
        let last = region.dims - 1;
        for start in region.lines(last) {
            let len = region.len(last);
            target.row(start, len).copy_from_slice(source.row(start, len));
        }
    }

    /// Takes `values`, which have the shape of `region`.
    pub fn narrow_from(&mut self, region: Region, values: &ArrayD<f64>) {
        self.view_mut::<IxDyn>(region).zip_mut_with(values, |to, &from| *to = T::of(from));
    }

    pub fn view<D: Dimension>(&self, region: Region) -> ArrayView<'_, T, D> {
        let Source { data, map } = self.source();
        ArrayView::from_shape(shape(map, region), &data[map.position(region.lo)..])
            .expect("a view lies inside its array")
    }

    pub fn view_mut<D: Dimension>(&mut self, region: Region) -> ArrayViewMut<'_, T, D> {
        let (map, data) = (self.map, self.target().into_values());
        ArrayViewMut::from_shape(shape(map, region), &mut data[map.position(region.lo)..])
            .expect("a view lies inside its array")
    }
}

/// The shape of a view of `region`, with trailing axes of length 1 if `D` has more than the grid.
fn shape<D: Dimension>(map: Map, region: Region) -> StrideShape<D> {
    let dims = D::NDIM.unwrap_or(region.dims);
    let (mut lens, mut strides) = (D::zeros(dims), D::zeros(dims));
    for axis in 0..dims {
        (lens[axis], strides[axis]) = (region.len(axis), map.strides[axis] as usize);
    }
    lens.strides(strides)
}

/// An array to read.
#[derive(Clone, Copy)]
pub struct Source<'a, T> {
    pub(crate) data: &'a [T],
    pub(crate) map: Map,
}

impl<'a, T> Source<'a, T> {
    /// Where its values start, and how they are addressed.
    #[inline]
    pub(crate) fn address(&self) -> (*const T, Map) {
        (self.data.as_ptr(), self.map)
    }

    /// `len` values along the last axis.
    #[inline]
    pub(crate) fn row(&self, start: Index, len: usize) -> &'a [T] {
        &self.data[self.map.position(start)..][..len]
    }
}

impl<T> ops::Index<Index> for Source<'_, T> {
    type Output = T;
    #[inline]
    fn index(&self, index: Index) -> &T {
        &self.data[self.map.position(index)]
    }
}

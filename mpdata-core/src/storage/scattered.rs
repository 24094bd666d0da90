//! Points that lie anywhere in an array, for work that is too sparse for a sweep.

use std::ops::{self, Range};

use super::{Block, Index, Layout, Region};
use crate::simd::Real;

/// Where a point lies in memory, counted from the point [0, 0, 0]. All arrays of one layout agree on it.
pub(crate) type Offset = isize;

impl Layout {
    pub fn offset(&self, at: Index) -> Offset {
        at.into_iter().zip(self.map.strides).map(|(index, stride)| index * stride).sum()
    }
}

/// The values of an array, by [`Offset`].
pub(crate) struct Flat<S> {
    values: S,
    origin: isize,
}

impl<T, S: ops::Deref<Target = [T]>> ops::Index<Offset> for Flat<S> {
    type Output = T;
    #[inline(always)]
    fn index(&self, offset: Offset) -> &T {
        &self.values[(self.origin + offset) as usize]
    }
}

impl<T> ops::IndexMut<Offset> for Flat<&mut [T]> {
    #[inline(always)]
    fn index_mut(&mut self, offset: Offset) -> &mut T {
        &mut self.values[(self.origin + offset) as usize]
    }
}

impl<T: Real> Block<T> {
    pub fn flat(&self) -> Flat<&[T]> {
        Flat { origin: self.map.origin, values: self.source().data }
    }

    pub fn flat_mut(&mut self) -> Flat<&mut [T]> {
        Flat { origin: self.map.origin, values: self.target().into_values() }
    }
}

/// Some points, as runs along the last axis.
#[derive(Default)]
pub(crate) struct Scattered(Vec<Range<Offset>>);

impl Scattered {
    /// Those of a `region` that are `wanted`.
    pub fn new(layout: Layout, region: Region, wanted: &dyn Fn(Index) -> bool) -> Self {
        let mut runs: Vec<Range<Offset>> = Vec::new();
        for offset in region.indices().filter(|&at| wanted(at)).map(|at| layout.offset(at)) {
            match runs.last_mut() {
                Some(run) if run.end == offset => run.end += 1,
                _ => runs.push(offset..offset + 1),
            }
        }
        Self(runs)
    }

    pub fn offsets(&self) -> impl Iterator<Item = Offset> {
        self.0.iter().flat_map(Range::clone)
    }

    /// Sets them to 0.
    pub fn clear<T: Real>(&self, block: &mut Block<T>) {
        let Flat { values, origin } = block.flat_mut();
        for run in &self.0 {
            match &mut values[(origin + run.start) as usize..][..run.len()] {
                [single] => *single = T::zero(),
                several => several.fill(T::zero()),
            }
        }
    }

    pub fn values<'a, T: Real>(&'a self, block: &'a Block<T>) -> impl Iterator<Item = T> {
        let values = block.flat();
        self.offsets().map(move |offset| values[offset])
    }

    /// Gives them back the `kept` [`values`](Self::values).
    pub fn restore<T: Real>(&self, block: &mut Block<T>, kept: Vec<T>) {
        let mut values = block.flat_mut();
        self.offsets().zip(kept).for_each(|(offset, value)| values[offset] = value);
    }
}

//! The indices of points and faces, relative to the cell being computed.

use std::ops::{Add, Sub};

/// Half a grid step: the distance from a point to a face.
pub const HALF: Half = Half;

/// The type of [`HALF`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Half;

/// A grid point, relative to the cell being computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Point {
    pub(crate) offset: [isize; 3],
    pub(crate) axis: usize,
}

/// The face between a point and the next along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Face {
    pub(crate) below: Point,
}

impl Point {
    /// The cell being computed, moving along the first axis.
    pub const HERE: Self = Self::at([0; 3]);

    /// The point at an offset along each axis.
    #[inline(always)]
    pub const fn at(offset: [isize; 3]) -> Self {
        Self { offset, axis: 0 }
    }

    /// The same point, from which `+` and `-` now move along `axis` (0, 1 or 2).
    #[inline(always)]
    #[must_use]
    pub const fn along(self, axis: usize) -> Self {
        Self { axis, ..self }
    }
}

impl Add<isize> for Point {
    type Output = Point;
    #[inline(always)]
    fn add(mut self, steps: isize) -> Point {
        self.offset[self.axis] += steps;
        self
    }
}

impl Sub<isize> for Point {
    type Output = Point;
    #[inline(always)]
    fn sub(self, steps: isize) -> Point {
        self + -steps
    }
}

impl Add<Half> for Point {
    type Output = Face;
    #[inline(always)]
    fn add(self, _: Half) -> Face {
        Face { below: self }
    }
}

impl Sub<Half> for Point {
    type Output = Face;
    #[inline(always)]
    fn sub(self, _: Half) -> Face {
        Face { below: self - 1 }
    }
}

impl Add<Half> for Face {
    type Output = Point;
    #[inline(always)]
    fn add(self, _: Half) -> Point {
        self.below + 1
    }
}

impl Sub<Half> for Face {
    type Output = Point;
    #[inline(always)]
    fn sub(self, _: Half) -> Point {
        self.below
    }
}

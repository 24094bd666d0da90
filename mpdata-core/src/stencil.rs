//! Point and face indices, so that formulas read as they do on paper.
//!
//! An index is an offset from the cell being computed, together with the axis that it moves
//! along. A point plus [`HALF`] is a face, and a face plus `HALF` is a point. [`Points`] takes only
//! a [`Point`] and [`Faces`] only a [`Face`], so mixing the two does not compile.
//!
//! ```
//! # use mpdata_core::stencil::{Faces, HALF, Point, Points};
//! # use ndarray::array;
//! fn upwind(psi: Points<f64>, c: Faces<f64>, i: Point) -> f64 {
//!     c[i + HALF].max(0.0) * psi[i] + c[i + HALF].min(0.0) * psi[i + 1]
//! }
//!
//! let (psi, c) = (array![1.0, 2.0, 4.0], array![0.5, -0.5]);
//! let psi = Points::around(psi.view(), [1]);
//! let c = Faces::around([c.view()], [1]);
//! assert_eq!(upwind(psi, c, Point::HERE), -2.0);
//! assert_eq!(upwind(psi, c, Point::HERE - 1), 0.5);
//! ```
//!
//! The solver evaluates the same kind of formula on a whole SIMD vector of cells at once.

use std::ops::{Add, Index, Sub};

use ndarray::{ArrayView, Dim, Dimension};

pub use crate::simd::Points;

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
    axis: usize,
}

/// The face between a point and the next along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Face {
    below: Point,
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

/// A vector field on the faces around a cell. A [`Face`] picks the component normal to it.
#[derive(Clone, Copy, Debug)]
pub struct Faces<'a, V> {
    /// Face i+½ is stored at index i.
    pub(crate) components: [Points<'a, V>; 3],
}

impl<'a, V: Copy> Faces<'a, V> {
    /// The faces around point `centre`, from one array per axis with face i+½ at index i.
    /// Indexing beyond an array panics.
    pub fn around<const N: usize>(
        components: [ArrayView<'a, V, Dim<[usize; N]>>; N],
        centre: [usize; N],
    ) -> Self
    where
        Dim<[usize; N]>: Dimension,
    {
        let mut given = components.into_iter().map(|view| Points::around(view, centre));
        Self { components: std::array::from_fn(|_| given.next().unwrap_or(Points::NONE)) }
    }
}

impl<V> Index<Face> for Faces<'_, V> {
    type Output = V;
    #[inline(always)]
    fn index(&self, face: Face) -> &V {
        &self.components[face.below.axis][face.below]
    }
}

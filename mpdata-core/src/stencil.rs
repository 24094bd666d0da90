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

pub use crate::index::{Face, HALF, Half, Point};
pub use crate::kernel::{Faces, Points};

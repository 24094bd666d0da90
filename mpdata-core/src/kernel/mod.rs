//! Loops over the grid. This layer reads and writes raw memory; every layer above it is safe.
//!
//! A [`Kernel`] is a formula for one cell. [`sweep`] proves once that a region and its stencil lie
//! inside every array, then evaluates the kernel over it without further checks.
#![allow(unsafe_code)]

mod bounds;
mod cell;
mod foreign;
mod hints;
mod operands;
mod points;
mod sweep;
#[cfg(test)]
mod tests;

pub use cell::{Cell, Operand};
pub use foreign::{Access, Proven};
pub use hints::FETCH_DISTANCE;
pub(crate) use hints::{Upcoming, fetch_beside};
pub(crate) use operands::{OnFaces, Windowed, operands};
pub use operands::{OnPoints, Operands, Reads};
pub use points::{Faces, Points};
pub use sweep::{Job, Kernel, Tally};
pub(crate) use sweep::{larger, sweep};

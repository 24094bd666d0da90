//! Solvers for equations that tie all the points of the grid together.
//!
//! A `transform` solves at once where the coefficients vary along one axis alone. Anything else takes an
//! `iteration`, which knows its operator and its preconditioner only by traits. The pressure uses both with
//! an operator of its own. `compact` uses them for solved fields and for `backward` diffusion.

pub(crate) mod compact;
mod inner_product;
mod iteration;
mod transform;

pub use compact::EllipticSolver;
pub(crate) use inner_product::InnerProduct;
pub(crate) use iteration::{Iteration, Operator, Preconditioner, Recurrence, Stop, System};
pub(crate) use transform::{Differences, Level, Transform};

//! The numerical core of [`mpdata`](https://docs.rs/mpdata). Depend on that crate instead: only
//! what it re-exports is stable.

#[macro_use]
mod axes;

mod clock;
mod description;
mod domain;
mod error;
mod field;
mod flow;
mod forcing;
mod grid;
mod halo;
mod machine;
mod parallel;
mod pressure;
mod real;
mod settings;
mod simd;
mod solver;
pub mod stencil;
mod storage;
mod transport;

pub use clock::Clock;
pub use description::{Description, Options, PressureScheme, Quantity, Vip};
pub use error::{Error, Result};
pub use field::{Aux, Scalar, Vector};
pub use forcing::{Constants, Forcing, Program, Slot, System, solve_linear, solve_newton};
pub use grid::{Axis, Boundary, Grid};
pub use parallel::Ranks;
pub use pressure::PressureSolvers;
pub use real::Real;
pub use settings::{Adaptive, Settings};
pub use simd::{Cell, Kernel, Lanes, Simd, Tally};
pub use solver::{Array, Blueprint, Marks, Part, Snapshot, Solver, State, StateMut};
pub use transport::{Stages, Tuning};

//! The numerical core of [`mpdata`](https://docs.rs/mpdata). Depend on that crate instead: only
//! what it re-exports is stable.

#[macro_use]
mod axes;

// docs/architecture.md has the layers that these lie in.
mod boundaries;
mod clock;
mod domain;
mod elliptic;
mod error;
mod executor;
mod field;
mod flow;
mod geometry;
mod grid;
mod halo;
mod history;
mod index;
mod integral;
mod kernel;
mod mapping;
mod operators;
mod parallel;
mod pressure;
mod settings;
mod simd;
mod solver;
pub mod stencil;
mod storage;
mod tasks;
mod transport;

pub use clock::Clock;
pub use elliptic::EllipticSolver;
pub use error::{Error, Result, readable};
pub use field::{Aux, Derived, Scalar, Vector};
pub use flow::{EarlierStep, SharpenKernels, Trend};
pub use geometry::MetricKernel;
pub use grid::{Axis, Boundary, Grid};
pub use history::History;
pub use kernel::{Access, Cell, FETCH_DISTANCE, Job, Operand, Proven};
pub use mapping::Heights;
pub use parallel::{Link, MAX_PART, Message, Ranks, ThreadSupport};
pub use pressure::PressureSolver;
pub use settings::{Adaptive, Settings, Tuning};
pub use simd::{Lanes, Real, Simd, elementary};
pub use solver::{
    Array, BedCode, Code, Metadata, Part, PerArray, Sampled, Snapshot, Solver, State, StateMut,
    StepLimit,
};
pub use storage::{Source, Target};
pub use tasks::{
    ColumnSolver, Constants, Expressions, Formula, Mesh, System, Timeline, Uniform, held_from,
    is_of_kind, records_around, routines, solve_linear, solve_newton, solve_response,
};
pub use transport::{Fixed, OptionSet, TransportKernels};

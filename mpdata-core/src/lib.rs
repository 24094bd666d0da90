//! The numerical core of [`mpdata`](https://docs.rs/mpdata). Depend on that crate instead: only
//! what it re-exports is stable.

#[macro_use]
mod axes;

// The layers, from the lowest on. A module imports only from the groups before its own.
mod clock;
mod description;
mod error;
mod history;
mod index;
mod simd;

mod storage;

mod grid;
mod kernel;

mod parallel;
pub mod stencil;

mod mapping;

mod domain;
mod settings;

mod field;
mod halo;

mod executor;

mod geometry;
mod operators;

mod flow;
mod forcing;
mod integral;
mod pressure;
mod transport;

mod solver;

pub use clock::Clock;
pub use description::{
    AxisSet, Coordinates, DerivedDescription, Description, FieldDescription, Off, On, OptionSet,
    Options, Parity, PressureScheme, Vip,
};
pub use error::{Error, Result, readable};
pub use field::{Aux, Derived, Scalar, Vector};
pub use flow::{EarlierStep, SharpenKernels, Trend};
pub use forcing::{
    ColumnMember, ColumnRule, ColumnSolver, Condition, Constants, DriftRule, EdgeRule, Expressions,
    FlowRule, Formula, Input, LimitKind, LimitRule, Mesh, Program, ResponseRule, Scratch, Slot,
    Solve, System, Task, Timeline, Uniform, Work, held_from, records_around, solve_linear,
    solve_newton, solve_response,
};
pub use geometry::MetricKernel;
pub use grid::{Axis, Boundary, Grid};
pub use history::History;
pub use kernel::{Cell, Operand};
pub use mapping::{Heights, Metric};
pub use parallel::Ranks;
pub use pressure::PressureSolver;
pub use settings::{Adaptive, Settings, Tuning};
pub use simd::{Lanes, Real, Simd, elementary};
pub use solver::{
    Array, Blueprint, Metadata, Part, PerArray, Snapshot, Solver, State, StateMut, StepLimit,
};
pub use transport::TransportKernels;

//! Write transport equations on a struct, in nabla notation, and call `advance`. The macro
//! generates a specialised solver for ∂ψ/∂t + (1/G) ∇·(G u ψ) = R by MPDATA, in 1, 2 or 3
//! dimensions.
//!
//! ```
//! use mpdata::prelude::*;
//!
//! #[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h, vip_scheme = predictor)]
//! struct ShallowWater {
//!     h: Scalar,
//!     #[rhs("-g h ∇h")] // or #[rhs(-g * h * grad(h))]
//!     q: Vector,
//!     #[default(9.81)]
//!     g: f64,
//! }
//!
//! let mut pond = ShallowWater::builder(Grid::new([Axis::rigid(41); 2])).dt(0.05).build()?;
//! pond.h.set(|[x, y]| if (x - 20.0).hypot(y - 20.0) < 5.0 { 1.1 } else { 1.0 });
//! let volume = pond.integral(&pond.h);
//! pond.advance(50)?;
//! assert!((pond.integral(&pond.h) - volume).abs() < 1e-10);
//! # Ok::<(), mpdata::Error>(())
//! ```
//!
//! - [`mpdata_model`] describes the equation language.
//! - [`Builder`] has the settings, and [`Model`] and [`Evaluate`] all that a built model can do.
//! - [`Netcdf`], [`Plot`], [`Gnuplot`] and your own [`Sink`]s take the output.
//!
//! The feature `netcdf` adds input files, `hdf5` adds netCDF-4 output and checkpoints in HDF5, and `mpi`
//! splits a model over ranks. The manual is in the `docs` folder of the package.

mod average;
mod builder;
mod checkpoint;
mod classic;
mod date;
mod direction;
mod embed;
mod evaluate;
mod file;
mod format;
mod generated;
mod goal;
#[cfg(feature = "hdf5")]
mod hdf5;
#[cfg(any(feature = "hdf5", feature = "netcdf"))]
#[cfg_attr(not(feature = "netcdf"), allow(dead_code, reason = "only `netcdf` exports `Input`"))]
mod input;
#[cfg(doctest)]
mod manual;
mod model;
mod output;
mod progress;
mod run;
mod simulation;
mod stop;
mod text;

pub use builder::Builder;
pub use checkpoint::Checkpoint;
pub use evaluate::Evaluate;
#[cfg(feature = "hdf5")]
pub use hdf5::Hdf5;
#[cfg(feature = "netcdf")]
pub use input::Input;
pub use model::Model;
pub use mpdata_core::{
    Adaptive, Aux, Axis, Boundary, Derived, Error, Grid, Real, Result, Scalar, Simd, StepLimit,
    Vector,
};
/// Turns a struct into a model.
///
#[doc = include_str!("../docs/language.md")]
pub use mpdata_macros::mpdata_model;
#[cfg(feature = "mpi")]
pub use mpi;
pub use ndarray;
pub use output::{Gnuplot, Netcdf, Plot, Record, Schedule, Sink};
pub use stop::{Outcome, StopHandle};

#[doc(inline)]
pub use mpdata_core::stencil;

/// All that a typical program needs: `use mpdata::prelude::*;`.
pub mod prelude {
    #[cfg(feature = "netcdf")]
    pub use crate::Input;
    pub use crate::{
        Adaptive, Aux, Axis, Boundary, Builder as _, Evaluate as _, Gnuplot, Grid, Model as _,
        Netcdf, Outcome, Plot, Scalar, Vector, mpdata_model,
    };
    // Without the feature, a program may have these names from another glob import.
    #[cfg(feature = "hdf5")]
    pub use crate::{Checkpoint, Hdf5};
}

/// For generated code only. Anything here can change in any release.
#[doc(hidden)]
pub mod __private {
    pub use mpdata_core::{
        BedCode, Cell, Code, ColumnSolver, Constants, EllipticSolver, Expressions, Fixed, Formula,
        Lanes, MetricKernel, Operand, OptionSet, PressureSolver, SharpenKernels, State, StateMut,
        System, TransportKernels, Tuning, Uniform, elementary, solve_linear, solve_newton,
        solve_response,
    };
    pub use mpdata_ir as ir;

    pub use crate::builder::Choices;
    pub use crate::generated::*;
    pub use crate::simulation::Simulation;

    /// For the Python package.
    pub mod embed {
        pub use crate::embed::*;
    }
}

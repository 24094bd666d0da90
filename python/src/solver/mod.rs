//! A model of any real type and any number of axes, behind one trait.

mod build;
mod live;
mod typed;

use std::ops::Range;
use std::path::Path;

pub use mpdata::__private::embed::Goal;
use mpdata::ndarray::ArrayD;
use mpdata::{Input, Outcome, Record, Result, Sink, StepLimit, StopHandle};
use mpdata_core::{Clock, Sampled};
use mpdata_ir::Description;

pub use build::{Heights, Parts, build};
pub use live::{LiveArrays, Memory};

/// An array that users can see.
#[derive(Clone, Copy, PartialEq)]
pub enum Array {
    Field(usize),
    Advector(usize),
    GFactor,
    Pressure,
}

/// The methods without a comment are those of `mpdata::Model`.
pub trait AnyModel: Send {
    fn description(&self) -> &Description;
    fn clock(&self) -> Clock;
    /// How many threads compute.
    fn threads(&self) -> usize;
    fn local_range(&self) -> Range<usize>;
    fn stop_handle(&self) -> StopHandle;
    fn prs_iters(&self) -> usize;
    fn courant(&self) -> f64;
    fn step_limit(&self) -> StepLimit;
    fn integral(&self, field: usize) -> f64;
    fn evaluate(&self, name: &str) -> Result<ArrayD<f64>>;
    fn set_dt(&mut self, dt: f64) -> Result<()>;
    fn advance(&mut self, goal: Goal) -> Result<Outcome>;

    fn parameter(&self, nth: usize) -> f64;
    fn set_parameter(&mut self, nth: usize, value: f64);

    /// That of this rank's part.
    fn shape(&self, array: Array) -> Vec<usize>;
    /// Shows the bytes of each row in turn to `take`, until that returns false. Tells whether it never did.
    fn all_rows(&self, array: Array, take: &mut dyn FnMut(&[u8]) -> bool) -> bool;
    /// Gives an array that users may change the `bytes` of all its rows.
    fn assign(&mut self, array: Array, bytes: &[u8]);

    /// The coordinates of one place after another.
    fn positions(&self, sampled: Sampled) -> Vec<f64>;
    /// From the vector at each of the `positions` of each axis's faces in turn.
    fn set_velocity(&mut self, values: &[f64]);
    /// From the value at each of the `positions` of each axis's corners in turn.
    fn set_stream_function(&mut self, values: &[f64]);

    fn output(&mut self, sink: Box<dyn Sink>) -> Result<()>;
    /// Drops the sink that was attached last.
    fn detach(&mut self);
    /// Hands the present state to `take`.
    fn with_record(&self, take: &mut dyn FnMut(&Record<'_>) -> Result<()>) -> Result<()>;

    fn checkpoint(&self, path: &Path) -> Result<()>;
    fn restore(&mut self, path: &Path) -> Result<()>;
    /// Becomes a copy of the model that gave these `bytes`.
    fn take_bytes(&mut self, bytes: &[u8], is_restored: bool) -> Result<()>;
    fn load(&mut self, field: &str, path: &Path, variable: &str) -> Result<()>;
    fn set_from(&mut self, field: &str, input: &Input) -> Result<()>;
    fn follow(&mut self, field: &str, input: &Input) -> Result<()>;
}

//! The tests that need nothing but Rust. They are one program, so that they share their kernels.

mod catalogue;
#[path = "../common/mod.rs"]
mod common;
mod conformance;
mod control;
mod edges;
mod hygiene;
mod implicit;
mod inputs;
mod layers;
mod operators;
mod output;
mod plain;
mod pressure;
mod pressure_scales;
mod published;
mod recovery;
mod schemes;
mod stability;
mod steps;
mod transport;
mod velocity;

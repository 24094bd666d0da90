//! The tests that need nothing but Rust. They are one program, so that they share their kernels.

mod catalogue;
#[path = "../common/mod.rs"]
mod common;
mod conformance;
mod control;
mod hygiene;
mod implicit;
mod inputs;
mod operators;
mod output;
mod plain;
mod pressure;
mod published;
mod schemes;
mod transport;
mod velocity;

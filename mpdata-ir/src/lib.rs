//! A compiled model as plain data. `mpdata-lang` makes it, a back end turns its kernels into code,
//! and `mpdata-core` runs it.
//!
//! Depend on [`mpdata`](https://docs.rs/mpdata) instead: anything here can change in any release.
#![allow(missing_docs, reason = "only what its name does not tell has a comment")]

#[macro_use]
mod named;

mod blueprint;
mod description;
mod kernel;
mod program;
mod text;

pub use blueprint::*;
pub use description::*;
pub use kernel::*;
pub use named::Named;
pub use program::*;

/// All that a model is compiled to. It displays as a short text.
#[derive(Clone, Debug)]
pub struct Ir {
    pub blueprint: Blueprint,
    /// The formulas of the program's tasks.
    pub kernels: Vec<Kernel>,
    /// The name in each call that the kernels leave to the front end.
    pub functions: Vec<String>,
}

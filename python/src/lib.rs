//! `mpdata._native`, the private extension module of the Python package. `_native.pyi` documents it.
//!
//! `llvm` prints the IR's kernels and runs what LLVM makes of them. `solver` hides a model's real type and
//! its number of axes. `bindings` is all that knows of Python.
#![cfg(feature = "extension")]

mod bindings;
mod llvm;
mod solver;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::bindings::{
        Buffer, Equations, Input, Record, Simulation, available_simd, compile, sphere,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

//! The classes and functions of `mpdata._native`. They are thin: the package checks what users give.

mod buffer;
mod equations;
mod errors;
mod input;
mod listener;
mod ranks;
mod record;
mod settings;
mod simulation;
mod sink;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use buffer::Buffer;
pub use equations::{Equations, compile};
pub use input::Input;
pub use record::Record;
pub use settings::{available_simd, sphere};
pub use simulation::Simulation;

/// A panic leaves what these mutexes guard as sound as an error does.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

//! Errors and panics as the exceptions of `mpdata._errors`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use mpdata::Error;
use pyo3::prelude::*;

/// An instance of the class of this `name`.
pub fn exception(name: &str, message: &str) -> PyErr {
    Python::attach(|py| {
        let made = py
            .import("mpdata._errors")
            .and_then(|it| it.call_method1("from_rust", (name, message)));
        made.map_or_else(|error| error, PyErr::from_value)
    })
}

/// An exception that came from Python goes back as it was.
pub fn raised(error: Error) -> PyErr {
    let name = match error {
        Error::Other(error) => {
            return error
                .downcast()
                .map_or_else(|other| exception("Error", &other.to_string()), |it| *it);
        }
        Error::Invalid { .. } => "InvalidError",
        Error::TooLarge { .. } => "TooLargeError",
        Error::NonFinite { .. } => "NonFiniteError",
        Error::BlowUp { .. } => "BlowUpError",
        Error::Divergence { .. } => "DivergenceError",
        Error::Courant { .. } => "CourantError",
        Error::MixedSigns { .. } => "MixedSignsError",
        Error::NotCyclic { .. } => "NotCyclicError",
        Error::ImplicitSolve { .. } => "ImplicitSolveError",
        Error::Pressure { .. } => "PressureError",
        Error::Unbalanced { .. } => "UnbalancedError",
        Error::StepTooSmall { .. } => "StepTooSmallError",
        Error::File { .. } | Error::Io(_) => "FileError",
        Error::Rank { .. } => "RankError",
        _ => "Error",
    };
    exception(name, &error.to_string())
}

/// Runs `work`, and turns a panic into an exception like any other.
pub fn guarded<R>(work: impl FnOnce() -> mpdata::Result<R>) -> PyResult<R> {
    let outcome = catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text =
            panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
        let cause = text.unwrap_or("a panic");
        exception(
            "InternalError",
            &format!("mpdata has a fault ({cause}); please report it with your model"),
        )
    });
    outcome?.map_err(raised)
}

/// The same without the GIL, which the model's threads may need for a function or an input of the user's.
pub fn detached<R: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> mpdata::Result<R> + Send,
) -> PyResult<R> {
    py.detach(|| guarded(work))
}

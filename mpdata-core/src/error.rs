//! Everything that can go wrong, with its cause and remedy.

use std::fmt;
use std::path::{Path, PathBuf};

/// The remedy for an expression that is not finite.
pub(crate) const GUARD_IT: &str =
    "guard any division, root, logarithm or power in it with `if` or `max`";

/// The result of a call that can be refused.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call was refused or a run ended early.
///
/// `Debug` prints the same sentence as `Display`, so `?` in `main` is readable.
#[derive(thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    /// A grid, setting or argument that cannot work.
    #[error("{message}")]
    #[non_exhaustive]
    Invalid { message: String },

    /// The model does not fit in memory.
    #[error(
        "the grid is too large: it needs at least {gigabytes:.3e} GB of memory, more than this \
         process may use; use fewer points or passes (`n_iters`), `real = f32`, or MPI ranks on \
         more nodes"
    )]
    #[non_exhaustive]
    TooLarge { gigabytes: f64 },

    /// NaN or infinity in the input.
    #[error("`{field}` is not finite: it is {value} at {point:?}; set it to finite values")]
    #[non_exhaustive]
    NonFinite { field: String, point: Vec<usize>, value: f64 },

    /// NaN or infinity that arose during a run.
    #[error("`{field}` is not finite after step {timestep}: it is {value} at {point:?}; {remedy}")]
    #[non_exhaustive]
    BlowUp { field: String, point: Vec<usize>, value: f64, timestep: usize, remedy: String },

    /// A prescribed advector that diverges, without `dfl`.
    #[error(
        "the advector's divergence is {value:.3e} at {point:?}, above `max_divergence` = \
         {limit:e}; make the flow non-divergent, or add `dfl` to `opts(..)`. In 2D, \
         `set_stream_function` or `stream_function =` does the first if it is constant along each wall, \
         so give a solved one a `value` there. A solid counts as a wall"
    )]
    #[non_exhaustive]
    Divergence { point: Vec<usize>, value: f64, limit: f64 },

    /// A prescribed advector that is too fast for the time step.
    #[error(
        "the Courant number is {value:.4} at {point:?}, above `max_courant` = {limit}; \
         reduce `dt` or the advector"
    )]
    #[non_exhaustive]
    Courant { point: Vec<usize>, value: f64, limit: f64 },

    /// A field of both signs under options that need one.
    #[error("`{field}` has both signs (from {min:e} to {max:e}); add `iga` or `abs` to `opts(..)`")]
    #[non_exhaustive]
    MixedSigns { field: String, min: f64, max: f64 },

    /// The repeated point of a cyclic axis does not repeat the first.
    #[error(
        "`{field}` is {last} at {point:?}, but the last point of a cyclic axis must repeat the \
         first, which is {first}; use `Axis::periodic` if all points are distinct"
    )]
    #[non_exhaustive]
    NotCyclic { field: String, point: Vec<usize>, first: f64, last: f64 },

    /// The implicit equations of a `trapez` step have no solution that could be found.
    #[error(
        "the implicit solve for {fields} failed at {point:?} in step {timestep}: {cause}; \
         reduce `dt` (`scheme = euler_b` needs no solve, but is stable only for a slow term that \
         makes no wave)"
    )]
    #[non_exhaustive]
    ImplicitSolve { fields: String, point: Vec<usize>, timestep: usize, cause: &'static str },

    /// The pressure iteration did not converge.
    #[error(
        "the pressure solver did not converge in {iterations} iterations: the residual is \
         {residual:.3e}, above the {tolerance:.3e} that `prs_tol` asks for; {remedy}"
    )]
    #[non_exhaustive]
    Pressure { iterations: usize, residual: f64, tolerance: f64, remedy: &'static str },

    /// Open edges of an incompressible flow do not balance.
    #[error(
        "the open edges do not balance: the inflow is {inflow:e} and the outflow {outflow:e}; \
         let the flow leave by an `#[edge(.., outflow)]` that it can reach, or set the normal velocity \
         on them so that as much leaves as enters"
    )]
    #[non_exhaustive]
    Unbalanced { inflow: f64, outflow: f64 },

    /// The adaptive time step fell below its floor.
    #[error("at time {time} the model needs dt = {dt:e}, below `min_dt` = {min_dt:e}; {remedy}")]
    #[non_exhaustive]
    StepTooSmall { time: f64, dt: f64, min_dt: f64, remedy: String },

    /// A file or folder could not be read or written, or holds the wrong thing.
    #[error("{}: {message}", path.display())]
    #[non_exhaustive]
    File { path: PathBuf, message: String },

    /// An I/O error in a sink of your own.
    #[error(transparent)]
    Io(#[from] std::io::Error),

    /// Any other error in a sink of your own; see [`Error::other`].
    #[error(transparent)]
    Other(Box<dyn std::error::Error + Send + Sync>),

    /// Another MPI rank failed.
    #[error("on rank {rank}: {message}")]
    #[non_exhaustive]
    Rank { rank: usize, message: String },
}

impl Error {
    /// Wraps a message or an error of your own, for a sink or a derived field to return.
    pub fn other(error: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self::Other(error.into())
    }

    #[doc(hidden)]
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::Invalid { message: message.into() }
    }

    #[doc(hidden)]
    pub fn file(path: &Path, message: impl fmt::Display) -> Self {
        Self::File { path: path.to_owned(), message: message.to_string() }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// Returns [`Error::Invalid`] with the formatted message unless the condition holds.
#[doc(hidden)]
#[macro_export]
macro_rules! ensure {
    ($holds:expr, $($message:tt)+) => {{
        let holds: bool = $holds;
        if !holds {
            return Err($crate::Error::invalid(format!($($message)+)));
        }
    }};
}

/// A number to at most this many `digits`, without the noise of binary fractions.
pub fn readable(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

/// Refuses a setting that is not a finite number above zero.
pub(crate) fn positive(name: &str, value: f64) -> Result<()> {
    ensure!(
        value.is_finite() && value > 0.0,
        "`{name}` is {value}; it must be finite and positive"
    );
    Ok(())
}

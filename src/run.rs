//! What a model and its sinks know of a run, besides the solver's state.

use std::io::Write;
use std::sync::Arc;

use mpdata_core::Clock;

use crate::average::Average;
use crate::date::Origin;

/// A front end that shows warnings itself, and may end a run.
pub trait Observer: std::fmt::Debug + Send + Sync {
    /// It may be called on any of the model's threads.
    fn warn(&self, warning: &str);

    /// Whether it is time to ask [`goes_on`](Self::goes_on). Any thread may call this.
    fn is_due(&self) -> bool;

    /// Whether a run goes on, of which a fraction is `done`. It is asked between steps, on the thread that
    /// called `advance`.
    fn goes_on(&self, done: f64, now: Clock) -> bool;
}

pub(crate) struct Run {
    /// Whether it continues from a checkpoint.
    pub is_restored: bool,
    /// Whether this rank prints warnings.
    pub warns: bool,
    pub observer: Option<Arc<dyn Observer>>,
    /// The first dated file that the model follows fixes it.
    pub origin: Option<Origin>,
    /// Those of the sinks, and any from a checkpoint that none has claimed.
    pub averages: Vec<Average>,
    #[cfg(any(feature = "hdf5", feature = "netcdf"))]
    pub sources: crate::input::Sources,
}

impl Run {
    pub fn new(warns: bool, observer: Option<Arc<dyn Observer>>) -> Self {
        Self {
            is_restored: false,
            warns,
            observer,
            origin: None,
            averages: Vec::new(),
            #[cfg(any(feature = "hdf5", feature = "netcdf"))]
            sources: crate::input::Sources::default(),
        }
    }

    pub fn warn(&self, warning: &str) {
        match &self.observer {
            _ if !self.warns => {}
            Some(observer) => observer.warn(warning),
            // A closed standard error is no reason to end a run.
            None => drop(writeln!(std::io::stderr(), "mpdata warning: {warning}")),
        }
    }
}

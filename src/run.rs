//! What a model and its sinks know of a run, besides the solver's state.

use std::io::Write;

use crate::date::Origin;

pub(crate) struct Run {
    /// Whether it continues from a checkpoint.
    pub is_restored: bool,
    /// Whether this rank prints warnings.
    pub warns: bool,
    /// The first dated file that the model follows fixes it.
    pub origin: Option<Origin>,
    #[cfg(any(feature = "hdf5", feature = "netcdf"))]
    pub sources: crate::input::Sources,
}

impl Run {
    pub fn new(warns: bool) -> Self {
        Self {
            is_restored: false,
            warns,
            origin: None,
            #[cfg(any(feature = "hdf5", feature = "netcdf"))]
            sources: crate::input::Sources::default(),
        }
    }

    pub fn warn(&self, warning: &str) {
        if self.warns {
            // A closed standard error is no reason to end a run.
            let _ = writeln!(std::io::stderr(), "mpdata warning: {warning}");
        }
    }
}

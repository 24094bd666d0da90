//! What the Python package needs of a model besides the public API.

use std::io::Cursor;
use std::path::Path;

use mpdata_core::{Real, Result, Snapshot, Solver, State, StateMut};

pub use crate::average::Sample;
use crate::checkpoint::{Extras, Saved, classic};
pub use crate::goal::Goal;
#[cfg(feature = "netcdf")]
pub use crate::input::store::{Attribute, Dimension, Header, Kind, Store};
pub use crate::output::netcdf::{Contents, Value, Variable};
pub use crate::output::selection::{sample, written};
use crate::output::{Record, netcdf};
pub use crate::run::Observer;
use crate::simulation::Simulation;

/// How messages name a checkpoint in memory.
const IN_MEMORY: &str = "the copy of the model";

#[allow(missing_docs)]
impl<T: Real, const N: usize> Simulation<T, N> {
    pub fn solver(&self) -> &Solver<T, N> {
        &self.solver
    }

    pub fn solver_mut(&mut self) -> &mut Solver<T, N> {
        &mut self.solver
    }

    /// Drops the sink that was attached last.
    pub fn detach(&mut self) {
        self.outputs.detach(&mut self.run);
    }

    /// Hands the present state to `take`, as a sink would get it.
    pub fn with_record(
        &self,
        state: &State<'_, T, N>,
        take: &mut dyn FnMut(&Record<'_>) -> Result<()>,
    ) -> Result<()> {
        take(&Record::new(&self.solver.snapshot(state)?, &self.run))
    }

    /// Makes this model a copy of the one that [`to_bytes`] took. Unlike a restore, that does not let its
    /// sinks continue the files of another run, unless the original `is_restored`.
    pub fn take_bytes(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        bytes: &[u8],
        is_restored: bool,
    ) -> Result<()> {
        let saved = {
            let (model, path) = (self.solver.snapshot(&state.shared())?, Path::new(IN_MEMORY));
            let stored = classic::open(Cursor::new(bytes), &model, path);
            Saved::of(&model, path, stored.map(|stored| Box::new(stored) as _))?
        };
        self.resume(state, saved)?;
        self.run.is_restored = is_restored;
        Ok(())
    }
}

/// The checkpoint of a model on one rank.
pub fn to_bytes(Record { snapshot, run, .. }: &Record<'_>) -> Result<Vec<u8>> {
    let (path, mut bytes) = (Path::new(IN_MEMORY), Vec::new());
    classic::write(snapshot, &Extras::of(snapshot, run, path)?, path, &mut bytes).map(|()| bytes)
}

/// All of a record.
pub fn snapshot<'a>(record: &Record<'a>) -> &'a Snapshot<'a> {
    record.snapshot
}

/// What `Netcdf` would write ahead of the records of these `fields`, on rank 0. All ranks must call it together.
pub fn contents(
    record: &Record<'_>,
    fields: Option<Vec<String>>,
    start_date: Option<&str>,
) -> Result<(Vec<String>, Option<Contents>)> {
    netcdf::contents(record, fields, start_date)
}

/// The input that a `variable` of any `store` makes. Messages call that by its `title`.
#[cfg(feature = "netcdf")]
pub fn input(store: Box<dyn Store>, title: &str, variable: &str) -> Result<crate::Input> {
    crate::Input::of_store(store, Path::new(title), variable)
}

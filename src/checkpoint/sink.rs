//! Checkpoints on a schedule.

use std::path::PathBuf;

use mpdata_core::Result;

use crate::file;
use crate::output::{Record, Schedule, Sink};

/// A sink that replaces one checkpoint file on a schedule.
///
/// It skips the state that a run starts from, so a run that is started afresh by mistake does not
/// at once replace a good checkpoint.
///
/// ```no_run
/// # use mpdata::Checkpoint;
/// let sink = Checkpoint::new("run/checkpoint.nc").every(1000);
/// ```
pub struct Checkpoint {
    path: PathBuf,
    schedule: Schedule,
    begun: bool,
}

impl Checkpoint {
    /// Writes to `path`, whose folder is made if need be. See [`Model::checkpoint`](crate::Model::checkpoint)
    /// for its name.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), schedule: Schedule::every(1), begun: false }
    }

    /// Writes at each multiple of `steps`. The default is every step.
    #[must_use]
    pub fn every(self, steps: usize) -> Self {
        Self { schedule: Schedule::every(steps), ..self }
    }

    /// Writes at the first step that reaches each multiple of `time`.
    #[must_use]
    pub fn interval(self, time: impl Into<f64>) -> Self {
        Self { schedule: Schedule::interval(time), ..self }
    }
}

impl Sink for Checkpoint {
    fn schedule(&self) -> Schedule {
        self.schedule
    }

    fn start(&mut self, record: &Record<'_>) -> Result<()> {
        self.begun = false;
        super::is_classic(&self.path)?;
        if record.writes() { file::make_folder_for(&self.path) } else { Ok(()) }
    }

    fn write(&mut self, record: &Record<'_>) -> Result<()> {
        if std::mem::replace(&mut self.begun, true) {
            super::write(record.snapshot, record.run, &self.path)
        } else {
            Ok(())
        }
    }
}

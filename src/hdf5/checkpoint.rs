//! Writing checkpoints, by hand or on a schedule.

use std::path::{Path, PathBuf};

use mpdata_core::{Error, Result, Snapshot};
use ndarray::Dimension;

use super::attributes::{write_header, write_number};
use super::writer::{Storage, Writer};
use crate::output::{Record, Schedule, Sink};

pub(super) const KIND: &str = "checkpoint";

/// Where an array of a snapshot is kept.
pub(super) fn address(name: &str) -> String {
    if name.contains('/') { name.to_owned() } else { format!("fields/{name}") }
}

pub(crate) fn write(snapshot: &Snapshot<'_>, path: &Path) -> Result<()> {
    let refusal = |what: String| {
        Error::file(
            path,
            format!(
                "not written, because {what}; a checkpoint must be finite, and an earlier one is kept"
            ),
        )
    };
    let (marks, names) = (&snapshot.marks, snapshot.description.parameters);
    let bad = names.iter().zip(&marks.parameters).find(|(_, value)| !value.is_finite());
    snapshot.ranks.agree(bad.map_or(Ok(()), |(name, value)| {
        Err(refusal(format!("the parameter `{name}` is {value}")))
    }))?;

    let mut writer = Writer::create(snapshot, path);
    writer.edit(|file| {
        write_header(file, KIND, snapshot)?;
        let groups = file.create_group_builder().obj_track_times(false);
        groups.create("fields")?;
        let solver = groups.create("solver")?;
        write_number(&solver, "last_dt", marks.clock.last_dt)?;
        write_number(&solver, "anchor_timestep", marks.clock.anchor_timestep as u64)?;
        write_number(&solver, "anchor_time", marks.clock.anchor_time)?;
        write_number(&solver, "prs_iters", marks.prs_iters as u64)?;
        write_number(&solver, "courant", marks.courant)?;
        solver.new_attr_builder().with_data(&marks.edited).create("edited")
    });
    for array in &snapshot.arrays {
        let values = (array.values)();
        let bad = values.indexed_iter().find(|(_, value)| !value.is_finite()).map(
            |(mut index, value)| {
                index[0] += array.part.slabs.start;
                refusal(format!("`{}` is {value} at {:?}", array.name, index.slice()))
            },
        );
        snapshot.ranks.agree(bad.map_or(Ok(()), Err))?;
        writer.array(
            &address(&array.name),
            &array.part.shape,
            values,
            snapshot.real,
            Storage::Checksummed,
        );
    }
    writer.finish()
}

/// A sink that replaces one checkpoint file on a schedule.
///
/// It skips the state that a run starts from, so a run that is started afresh by mistake does not
/// at once replace a good checkpoint.
///
/// ```no_run
/// # use mpdata::Checkpoint;
/// let sink = Checkpoint::new("run/checkpoint.h5").every(1000);
/// ```
pub struct Checkpoint {
    path: PathBuf,
    schedule: Schedule,
    begun: bool,
}

impl Checkpoint {
    /// Writes to `path`, whose folder is made if need be.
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
        if self.path.is_dir() {
            return Err(Error::file(
                &self.path,
                "this is a folder; give the checkpoint a file name",
            ));
        }
        let Some(folder) = self.path.parent().filter(|_| record.writes()) else { return Ok(()) };
        std::fs::create_dir_all(folder).map_err(|error| {
            Error::file(folder, format!("cannot make this folder ({error}); choose another"))
        })
    }

    fn write(&mut self, record: &Record<'_>) -> Result<()> {
        if std::mem::replace(&mut self.begun, true) {
            write(record.snapshot, &self.path)
        } else {
            Ok(())
        }
    }
}

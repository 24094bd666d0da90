//! Writing checkpoints, by hand or on a schedule.

use std::path::{Path, PathBuf};

use mpdata_core::{Error, Result, Snapshot};
use ndarray::Dimension;

use super::attributes::{write_header, write_number};
use super::writer::{Storage, Writer};
use super::{heights, sources, trends};
use crate::output::format::Format;
use crate::output::{Record, Schedule, Sink, file};
use crate::run::Run;

pub(super) const HEIGHTS: &str = "solver/heights";

/// Where an array of a snapshot is kept.
pub(super) fn address(name: &str) -> String {
    if name.contains('/') { name.to_owned() } else { format!("fields/{name}") }
}

pub(crate) fn write(snapshot: &Snapshot<'_>, run: &Run, path: &Path) -> Result<()> {
    let refusal = |what: String| {
        Error::file(
            path,
            format!(
                "not written, because {what}; a checkpoint must be finite, and an earlier one is kept"
            ),
        )
    };
    let (metadata, names) = (&snapshot.metadata, &snapshot.description.parameters);
    let bad = names.iter().zip(&metadata.parameters).find(|(_, value)| !value.is_finite());
    snapshot.ranks.agree(bad.map_or(Ok(()), |(name, value)| {
        Err(refusal(format!("the parameter `{name}` is {value}")))
    }))?;

    let mut writer = Writer::create(snapshot, path, Format::CHECKPOINT)?;
    writer.edit(|file| {
        write_header(file, Format::CHECKPOINT, snapshot)?;
        sources::write(file, snapshot, run)?;
        let groups = file.create_group_builder().obj_track_times(false);
        groups.create("fields")?;
        let solver = groups.create("solver")?;
        write_number(&solver, "last_dt", metadata.clock.last_dt)?;
        write_number(&solver, "anchor_timestep", metadata.clock.anchor_timestep as u64)?;
        write_number(&solver, "anchor_time", metadata.clock.anchor_time)?;
        write_number(&solver, "prs_iters", metadata.prs_iters as u64)?;
        write_number(&solver, "courant", metadata.courant)?;
        write_number(&solver, "reported_time", metadata.clock.reported_time())?;
        write_number(&solver, "history_span", metadata.history.span)?;
        write_number(&solver, "shortest_dt", metadata.history.shortest)?;
        write_number(&solver, "has_unedited_velocity", u8::from(metadata.has_unedited_velocity))?;
        trends::write(&solver, &metadata.trends)?;
        let edited: Vec<u8> = metadata.edited.iter().map(u8::from).collect();
        solver.new_attr_builder().with_data(&edited).create("edited")
    });
    for array in &snapshot.arrays {
        let values = (array.values)()?;
        let bad = values.indexed_iter().find(|(_, value)| !value.is_finite()).map(
            |(mut index, value)| {
                index[0] += array.part.slabs.start;
                refusal(format!("`{}` is {value} at {:?}", array.name, index.slice()))
            },
        );
        snapshot.ranks.agree(bad.map_or(Ok(()), Err))?;
        writer.array(
            &address(&array.name),
            &array.part,
            values,
            snapshot.real,
            Storage::Checksummed,
        );
    }
    heights::write(&mut writer, snapshot, HEIGHTS, Storage::Checksummed)?;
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
        if record.writes() { file::make_folder_for(&self.path) } else { Ok(()) }
    }

    fn write(&mut self, record: &Record<'_>) -> Result<()> {
        if std::mem::replace(&mut self.begun, true) {
            write(record.snapshot, record.run, &self.path)
        } else {
            Ok(())
        }
    }
}

//! Reading checkpoints. Each rank reads its own slabs.

use std::path::Path;

use hdf5_metno::File;
use mpdata_core::{Clock, Error, History, Metadata, Part, PerArray, Result, Snapshot};
use ndarray::ArrayD;

use super::attributes::{self, check_header, read_number};
use super::checkpoint::{HEIGHTS, address};
use super::open::open;
use super::{heights, selection, sources, trends};
use crate::input::Followed;
use crate::output::format::Format;

/// An open checkpoint of the right model.
pub(crate) struct Saved<'a> {
    path: &'a Path,
    file: File,
    pub metadata: Metadata,
    pub followed: Followed,
    pub warnings: Vec<String>,
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::file(path, attributes::damaged(Format::CHECKPOINT.kind, cause))
}

fn metadata(file: &File, version: u64, model: &Snapshot<'_>) -> hdf5_metno::Result<Metadata> {
    let solver = file.group("solver")?;
    let last_dt = read_number(&solver, "last_dt")?;
    let edited = solver.attr("edited")?.read_raw::<u8>()?.into_iter().map(|flag| flag != 0);
    let parameters = model.description.parameters.iter().map(|name| read_number(file, name));
    // What version 1 lacks starts as that version behaved: every step renewed the history.
    let mut metadata = Metadata {
        clock: Clock {
            timestep: read_number(file, "mpdata_timestep")?,
            dt: read_number(file, "mpdata_dt")?,
            last_dt,
            anchor_timestep: read_number(&solver, "anchor_timestep")?,
            anchor_time: read_number(&solver, "anchor_time")?,
            reached_goal: 0.0,
        },
        history: History::after_step(last_dt),
        parameters: parameters.collect::<Result<_, _>>()?,
        prs_iters: read_number(&solver, "prs_iters")?,
        courant: read_number(&solver, "courant")?,
        edited: PerArray::from_values(edited).ok_or("it has too few flags")?,
        has_unedited_velocity: false,
        trends: trends::read(&solver)?,
    };
    if version >= 2 {
        metadata.clock.reached_goal = read_number(&solver, "reported_time")?;
        metadata.history.span = read_number(&solver, "history_span")?;
        metadata.history.shortest = read_number(&solver, "shortest_dt")?;
        metadata.has_unedited_velocity = read_number::<u8>(&solver, "has_unedited_velocity")? != 0;
    }
    let Metadata { clock, history, .. } = metadata;
    let times =
        [clock.dt, last_dt, clock.anchor_time, clock.reached_goal, history.span, history.shortest];
    let sound = times.iter().all(|time| time.is_finite() && *time >= 0.0)
        && clock.dt > 0.0
        && clock.anchor_timestep <= clock.timestep
        && metadata.edited.fields.len() == model.description.fields.len();
    if sound { Ok(metadata) } else { Err("its clock or flags are impossible".into()) }
}

impl<'a> Saved<'a> {
    pub fn open(model: &Snapshot<'_>, path: &'a Path) -> Result<Self> {
        let (file, version, metadata, mut followed) =
            model.ranks.agree(open(path).and_then(|opened| {
                let version = check_header(&opened, Format::CHECKPOINT, model)
                    .map_err(|error| Error::file(path, error))?;
                heights::check(&opened.file, Format::CHECKPOINT.kind, HEIGHTS, model)
                    .map_err(|error| Error::file(path, error))?;
                let metadata =
                    metadata(&opened.file, version, model).map_err(|error| damaged(path, error))?;
                let followed =
                    sources::read(&opened.file, model).map_err(|error| damaged(path, error))?;
                Ok((opened.file, version, metadata, followed))
            }))?;
        let warnings = if version < 3 { followed.find_dates(model.ranks) } else { Vec::new() };
        Ok(Self { path, file, metadata, followed, warnings })
    }

    pub fn read(&self, name: &str, part: &Part) -> Result<ArrayD<f64>> {
        let values = self.file.dataset(&address(name)).and_then(|dataset| {
            if dataset.shape() != part.shape {
                return Err(format!("`{name}` has shape {:?}", dataset.shape()).into());
            }
            dataset.read_slice(selection(part.shape.len(), 0, part.slabs.clone()))
        });
        values.map_err(|error| damaged(self.path, error))
    }
}

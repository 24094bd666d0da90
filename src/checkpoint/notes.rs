//! All that a checkpoint holds besides its header and its arrays.

use std::path::Path;

use mpdata_core::{Clock, History, Metadata, PerArray, Result, Snapshot};

use super::{Stored, followed, not_finite, trends};
use crate::format::Reading;
use crate::run::Run;

/// A few values. HDF5 keeps each kind in a type of its own.
pub(crate) enum Note {
    Number(f64),
    Count(usize),
    Flag(bool),
    Numbers(Vec<f64>),
    Bytes(Vec<u8>),
    /// More than HDF5 has a checksum for in an attribute.
    ManyBytes(Vec<u8>),
}

/// Each with its path, such as `solver/last_dt`.
pub(crate) type Notes = Vec<(String, Note)>;

/// Those of a checkpoint at `path`, unless a parameter is not finite.
pub(crate) fn of(snapshot: &Snapshot<'_>, run: &Run, path: &Path) -> Result<Notes> {
    let (metadata, names) = (&snapshot.metadata, &snapshot.description.parameters);
    let bad = names.iter().zip(&metadata.parameters).find(|(_, value)| !value.is_finite());
    snapshot.ranks.agree(bad.map_or(Ok(()), |(name, value)| {
        Err(not_finite(path, format!("the parameter `{name}` is {value}")))
    }))?;

    let Metadata { clock, history, .. } = metadata;
    let of_solver = [
        ("last_dt", Note::Number(clock.last_dt)),
        ("anchor_timestep", Note::Count(clock.anchor_timestep)),
        ("anchor_time", Note::Number(clock.anchor_time)),
        ("prs_iters", Note::Count(metadata.prs_iters)),
        ("courant", Note::Number(metadata.courant)),
        ("reported_time", Note::Number(clock.reported_time())),
        ("history_span", Note::Number(history.span)),
        ("shortest_dt", Note::Number(history.shortest)),
        ("has_unedited_velocity", Note::Flag(metadata.has_unedited_velocity)),
        ("edited", Note::Bytes(metadata.edited.iter().map(u8::from).collect())),
    ];
    let of_solver = of_solver.map(|(name, note)| (format!("solver/{name}"), note));
    let others = [trends::notes(&metadata.trends), followed::notes(snapshot, run)];
    Ok(of_solver.into_iter().chain(others.into_iter().flatten()).collect())
}

pub(super) fn metadata(stored: &dyn Stored, model: &Snapshot<'_>) -> Reading<Metadata> {
    let list = |path: &str| stored.note(path)?.ok_or_else(|| format!("it lacks `{path}`"));
    let number = |path: &str| match list(path)?[..] {
        [number] => Ok(number),
        _ => Err(format!("its `{path}` is not one number")),
    };
    let last_dt = number("solver/last_dt")?;
    let edited = list("solver/edited")?.into_iter().map(|flag| flag != 0.0);
    let parameters = model.description.parameters.iter().map(|name| number(name));
    // What version 1 lacks starts as that version behaved: every step renewed the history.
    let mut metadata = Metadata {
        clock: Clock {
            timestep: number("mpdata_timestep")? as usize,
            dt: number("mpdata_dt")?,
            last_dt,
            anchor_timestep: number("solver/anchor_timestep")? as usize,
            anchor_time: number("solver/anchor_time")?,
            reached_goal: 0.0,
        },
        history: History::after_step(last_dt),
        parameters: parameters.collect::<Reading<_>>()?,
        prs_iters: number("solver/prs_iters")? as usize,
        courant: number("solver/courant")?,
        edited: PerArray::from_values(edited).ok_or("it has too few flags")?,
        has_unedited_velocity: false,
        trends: trends::read(stored)?,
    };
    if stored.version() >= 2 {
        metadata.clock.reached_goal = number("solver/reported_time")?;
        metadata.history.span = number("solver/history_span")?;
        metadata.history.shortest = number("solver/shortest_dt")?;
        metadata.has_unedited_velocity = number("solver/has_unedited_velocity")? != 0.0;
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

//! The attributes that say which model a file belongs to.

use hdf5_metno::types::VarLenUnicode;
use hdf5_metno::{H5Type, Location, Result};
use mpdata_core::Snapshot;

use super::integrity;
use super::open::Opened;
use crate::format::{Format, MARK, VERSION, check_identity, damaged_as, identity};
use crate::output::cf;

pub(crate) fn write_number<V: H5Type>(on: &Location, name: &str, value: V) -> Result<()> {
    on.new_attr::<V>().create(name)?.write_scalar(&value)
}

pub(crate) fn write_text(on: &Location, name: &str, text: &str) -> Result<()> {
    let text: VarLenUnicode =
        text.replace('\0', " ").parse().map_err(|error| format!("{error}"))?;
    write_number(on, name, text)
}

pub(crate) fn write_texts(on: &Location, texts: &[(&str, String)]) -> Result<()> {
    texts.iter().try_for_each(|(name, text)| write_text(on, name, text))
}

pub(crate) fn read_number<V: H5Type>(on: &Location, name: &str) -> Result<V> {
    on.attr(name)?.read_scalar()
}

pub(crate) fn read_text(on: &Location, name: &str) -> Result<String> {
    let text: VarLenUnicode = read_number(on, name)?;
    Ok(String::from_utf8_lossy(text.as_bytes()).into_owned())
}

/// The attributes of every record and checkpoint. In a checkpoint, each parameter has its own name.
pub(crate) fn write_header(file: &Location, format: Format, snapshot: &Snapshot<'_>) -> Result<()> {
    write_text(file, MARK, format.kind)?;
    write_number(file, VERSION, format.version)?;
    for (name, text) in identity(snapshot) {
        write_text(file, &format!("mpdata_{name}"), &text)?;
    }
    write_number(file, "mpdata_n_iters", snapshot.n_iters as u64)?;
    write_number(file, "mpdata_timestep", snapshot.metadata.clock.timestep as u64)?;
    write_number(file, "mpdata_dt", snapshot.metadata.clock.dt)?;
    let mut parameters = snapshot.description.parameters.iter().zip(&snapshot.metadata.parameters);
    parameters.try_for_each(|(name, &value)| match format {
        Format::CHECKPOINT => write_number(file, name, value),
        _ => write_number(file, &cf::of_parameter(snapshot, name), value),
    })
}

/// Refuses a file that is not of this model, in the `format` or an earlier version of it, or that
/// the library cannot read safely. Returns its version.
pub(crate) fn check_header(
    opened: &Opened,
    format: Format,
    snapshot: &Snapshot<'_>,
) -> Result<u64> {
    let (file, kind) = (&opened.file, format.kind);
    let damaged = |cause| hdf5_metno::Error::from(damaged_as(kind, cause));
    let foreign = || Err(format.foreign().into());
    let Ok(version) = read_number::<u64>(file, VERSION) else { return foreign() };
    let heaps = integrity::check_heaps(opened).map_err(damaged)?;
    if read_text(file, MARK).map_err(damaged)? != kind {
        return foreign();
    }
    format.check_version(version)?;
    check_identity(kind, snapshot, |name| {
        read_text(file, name).map_err(|e| damaged(e).to_string())
    })?;
    if format == Format::CHECKPOINT && version == 1 {
        integrity::check_chunk_indexes(opened, heaps).map_err(damaged)?;
    }
    Ok(version)
}

//! The heights of a `stretched` or `terrain` grid in a file, which tie the file to that grid.

use hdf5_metno::{Dataset, File};
use mpdata_core::{Result, Snapshot};

use super::read_slabs;
use super::writer::{Storage, Writer};
use crate::format::check_stored_heights;

/// Writes any heights as `name`, in `f64` whatever the model computes in.
pub(crate) fn write(
    writer: &mut Writer<'_>,
    snapshot: &Snapshot<'_>,
    name: &str,
    storage: Storage,
) -> Result<Option<Dataset>> {
    let Some(heights) = &snapshot.heights else { return Ok(None) };
    Ok(writer.array(name, &heights.part, (heights.values)()?, "f64", storage))
}

/// Refuses a file of this `kind` whose dataset `name` holds other heights than this rank has.
pub(crate) fn check(
    file: &File,
    kind: &str,
    name: &str,
    snapshot: &Snapshot<'_>,
) -> hdf5_metno::Result<()> {
    Ok(check_stored_heights(kind, snapshot, |shape, slabs| read_slabs(file, name, shape, slabs))?)
}

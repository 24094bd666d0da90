//! The heights of a `stretched` or `terrain` grid in a file, which tie the file to that grid.

use hdf5_metno::{Dataset, File};
use mpdata_core::{Result, Snapshot};
use ndarray::ArrayD;

use super::attributes::damaged;
use super::selection;
use super::writer::{Storage, Writer};
use crate::output::format::check_heights;

/// Writes any heights as `name`, in `f64` whatever the model computes in.
pub(super) fn write(
    writer: &mut Writer<'_>,
    snapshot: &Snapshot<'_>,
    name: &str,
    storage: Storage,
) -> Result<Option<Dataset>> {
    let Some(heights) = &snapshot.heights else { return Ok(None) };
    Ok(writer.array(name, &heights.part, (heights.values)()?, "f64", storage))
}

/// Refuses a file of this `kind` whose dataset `name` holds other heights than this rank has.
pub(super) fn check(
    file: &File,
    kind: &str,
    name: &str,
    snapshot: &Snapshot<'_>,
) -> hdf5_metno::Result<()> {
    let Some(heights) = &snapshot.heights else { return Ok(()) };
    let part = &heights.part;
    let ours = part.without_lost_axes((heights.values)().map_err(|error| error.to_string())?);
    let slabs = if part.axes[0] { part.slabs.clone() } else { 0..ours.len() };
    let theirs: ArrayD<f64> = (file.dataset(name))
        .and_then(|dataset| dataset.read_slice(selection(ours.ndim(), 0, slabs.clone())))
        .map_err(|error| damaged(kind, error))?;
    if theirs.shape() != ours.shape() {
        return Err(damaged(kind, format!("`{name}` has another shape")).into());
    }
    Ok(check_heights(kind, &ours, &theirs, slabs.start)?)
}

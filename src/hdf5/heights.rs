//! The heights of a `stretched` or `terrain` grid in a file, which tie the file to that grid.

use hdf5_metno::{Dataset, File};
use mpdata_core::{Result, Snapshot};
use ndarray::{ArrayD, Dimension};

use super::attributes::damaged;
use super::selection;
use super::writer::{Storage, Writer};

/// Heights that differ by less than this share of their range are the same. The functions that
/// made them may round differently on another machine.
const ROUNDING: f64 = 1e-12;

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
    let allowed = ROUNDING * ours.fold(0.0, |most: f64, height| most.max(height.abs()));
    let is_same = |ours: f64, theirs: f64| (ours - theirs).abs() <= allowed;
    let Some(((mut index, ours), theirs)) =
        ours.indexed_iter().zip(&theirs).find(|((_, ours), theirs)| !is_same(**ours, **theirs))
    else {
        return Ok(());
    };
    index[0] += slabs.start;
    Err(format!(
        "this {kind} is from a grid with other heights: its point {:?} lies at {theirs}, not {ours}; \
         build the model with the heights that it had, or take single fields with `load`",
        index.slice()
    )
    .into())
}

//! HDF5 files: records with their XDMF index, and the parts that checkpoints share with them.

pub(crate) mod attributes;
mod ffi;
pub(crate) mod heights;
mod integrity;
pub(crate) mod open;
mod records;
pub(crate) mod writer;
mod xdmf;

use std::ops::Range;

use hdf5_metno::{File, Hyperslab, SliceOrIndex};
use ndarray::ArrayD;
pub use records::Hdf5;

use crate::format::Reading;

/// All of an array of `dims` axes, but for `slabs` along `axis`.
fn selection(dims: usize, axis: usize, slabs: Range<usize>) -> Hyperslab {
    let along = |d| if d == axis { slabs.clone().into() } else { SliceOrIndex::from(..) };
    (0..dims).map(along).collect::<Vec<_>>().into()
}

/// Some `slabs` of the dataset `name`, which must have this `shape`.
pub(crate) fn read_slabs(
    file: &File,
    name: &str,
    shape: &[usize],
    slabs: Range<usize>,
) -> Reading<ArrayD<f64>> {
    let dataset = file.dataset(name).map_err(|error| error.to_string())?;
    if dataset.shape() != shape {
        return Err(format!("`{name}` has shape {:?}", dataset.shape()));
    }
    dataset.read_slice(selection(shape.len(), 0, slabs)).map_err(|error| error.to_string())
}

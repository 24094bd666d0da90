//! HDF5 files: records with their XDMF index, checkpoints, and fields to load.

mod attributes;
mod checkpoint;
mod load;
mod records;
mod restore;
mod scales;
mod writer;
mod xdmf;

use std::path::Path;

pub use checkpoint::Checkpoint;
pub(crate) use checkpoint::write as write_checkpoint;
use hdf5_metno::{File, Hyperslab, SliceOrIndex};
pub(crate) use load::read_field;
use mpdata_core::{Error, Result};
pub use records::Hdf5;
pub(crate) use restore::Saved;

/// The version of the layout of records and checkpoints. A change of layout raises it, and keeps
/// reading the older ones.
const FORMAT_VERSION: u64 = 1;

fn open(path: &Path) -> Result<File> {
    std::fs::metadata(path).map_err(|error| {
        Error::file(path, format!("cannot open this file ({error}); check the path"))
    })?;
    File::open(path).map_err(|error| {
        Error::file(path, format!("this file is truncated, damaged, or not HDF5 or netCDF-4 ({error}); use an intact copy, and convert classic netCDF with `nccopy -k nc4`"))
    })
}

/// All of an array of `dims` axes, but for `slabs` along `axis`.
fn selection(dims: usize, axis: usize, slabs: std::ops::Range<usize>) -> Hyperslab {
    let along = |d| if d == axis { slabs.clone().into() } else { SliceOrIndex::from(..) };
    (0..dims).map(along).collect::<Vec<_>>().into()
}

//! HDF5 files: records with their XDMF index, and checkpoints.

mod attributes;
mod checkpoint;
mod ffi;
mod heights;
mod integrity;
mod open;
mod records;
mod restore;
mod sources;
mod trends;
mod writer;
mod xdmf;

pub use checkpoint::Checkpoint;
pub(crate) use checkpoint::write as write_checkpoint;
use hdf5_metno::{Hyperslab, SliceOrIndex};
pub use records::Hdf5;
pub(crate) use restore::Saved;

/// All of an array of `dims` axes, but for `slabs` along `axis`.
fn selection(dims: usize, axis: usize, slabs: std::ops::Range<usize>) -> Hyperslab {
    let along = |d| if d == axis { slabs.clone().into() } else { SliceOrIndex::from(..) };
    (0..dims).map(along).collect::<Vec<_>>().into()
}

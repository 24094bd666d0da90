//! HDF5's dimension scales, which netCDF-4 reads as named axes. `hdf5-metno` does not wrap them.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_uint};

use hdf5_metno::sync::sync;
use hdf5_metno::{Dataset, Result, h5check};
use hdf5_metno_sys::h5::{herr_t, htri_t};
use hdf5_metno_sys::h5i::hid_t;

unsafe extern "C" {
    fn H5DSset_scale(scale: hid_t, name: *const c_char) -> herr_t;
    fn H5DSattach_scale(dataset: hid_t, scale: hid_t, axis: c_uint) -> herr_t;
    fn H5DSis_attached(dataset: hid_t, scale: hid_t, axis: c_uint) -> htri_t;
}

pub(super) fn declare(scale: &Dataset, name: &str) -> Result<()> {
    let name = CString::new(name).map_err(|error| error.to_string())?;
    // SAFETY: the dataset is open, the string outlives the call, and `sync` holds the library's lock.
    sync(|| h5check(unsafe { H5DSset_scale(scale.id(), name.as_ptr()) })).map(drop)
}

pub(super) fn attach(dataset: &Dataset, scale: &Dataset, axis: usize) -> Result<()> {
    // SAFETY: both datasets are open, and `sync` holds the library's lock.
    sync(|| h5check(unsafe { H5DSattach_scale(dataset.id(), scale.id(), axis as c_uint) }))
        .map(drop)
}

pub(super) fn is_attached(dataset: &Dataset, scale: &Dataset, axis: usize) -> bool {
    // SAFETY: as in `attach`. A dataset that is no scale gives a negative result.
    sync(|| unsafe { H5DSis_attached(dataset.id(), scale.id(), axis as c_uint) } > 0)
}

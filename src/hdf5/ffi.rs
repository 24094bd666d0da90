//! What `hdf5-metno` does not wrap: dimension scales, which netCDF-4 reads as named axes, and the
//! address of an object.
#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_uint};

use hdf5_metno::sync::sync;
use hdf5_metno::{Dataset, Result, h5check};
use hdf5_metno_sys::h5::herr_t;
use hdf5_metno_sys::h5i::hid_t;
use hdf5_metno_sys::h5r::{H5R_OBJECT, H5Rcreate, hobj_ref_t};

unsafe extern "C" {
    fn H5DSset_scale(scale: hid_t, name: *const c_char) -> herr_t;
    fn H5DSattach_scale(dataset: hid_t, scale: hid_t, axis: c_uint) -> herr_t;
}

pub(super) fn declare_scale(scale: &Dataset, name: &str) -> Result<()> {
    let name = CString::new(name).map_err(|error| error.to_string())?;
    // SAFETY: the dataset is open, the string outlives the call, and `sync` holds the library's lock.
    sync(|| h5check(unsafe { H5DSset_scale(scale.id(), name.as_ptr()) })).map(drop)
}

pub(super) fn attach_scale(dataset: &Dataset, scale: &Dataset, axis: usize) -> Result<()> {
    // SAFETY: both datasets are open, and `sync` holds the library's lock.
    sync(|| h5check(unsafe { H5DSattach_scale(dataset.id(), scale.id(), axis as c_uint) }))
        .map(drop)
}

/// The offset in its file of a dataset's header.
pub(super) fn header_address(dataset: &Dataset) -> Result<u64> {
    let mut address: hobj_ref_t = 0;
    let reference = (&raw mut address).cast();
    // SAFETY: the dataset is open, an object reference is an `hobj_ref_t`, and `sync` holds the
    // library's lock.
    sync(|| h5check(unsafe { H5Rcreate(reference, dataset.id(), c".".as_ptr(), H5R_OBJECT, -1) }))?;
    Ok(address)
}

//! Opens a file as the format that its first bytes tell.

use std::fs::{File, TryLockError};
use std::path::Path;

use mpdata_core::{Error, Result};

use super::classic::Classic;
use super::hdf5::Hdf5;
use super::{Reading, Store};
use crate::classic::bytes_at;
use crate::file::open_to_read;

const HDF5_SIGNATURE: &[u8] = b"\x89HDF\r\n\x1a\n";

const CONVERT: &str = "convert it to netCDF, as with xarray's `to_netcdf`";
const UNPACK: &str = "unpack it first";

/// How the files that people take for netCDF start, with what they are and the remedy.
const OTHER_FORMATS: [(&[u8], &str, &str); 12] = [
    (b"\x93NUMPY", "a NumPy `.npy` array", CONVERT),
    (
        b"PK\x03\x04",
        "a zip archive, or a NumPy `.npz`",
        "unpack it, and convert any arrays to netCDF",
    ),
    (b"\x1f\x8b", "compressed with gzip", UNPACK),
    (b"BZh", "compressed with bzip2", UNPACK),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd", UNPACK),
    (b"GRIB", "GRIB", "convert it to netCDF, as with `cdo -f nc copy`"),
    (
        b"\x0e\x03\x13\x01",
        "HDF4",
        "convert it with an `nccopy -k nc4` that reads HDF4, as conda-forge's does",
    ),
    (b"II*\0", "a TIFF", CONVERT),
    (b"MM\0*", "a TIFF", CONVERT),
    (b"MATLAB 5.0", "a MATLAB file from before version 7.3", "save it with `-v7.3`"),
    (b"netcdf ", "the text that `ncdump` prints", "turn it into netCDF with `ncgen`"),
    (b"<", "a web page or XML", "download the data again"),
];

/// Opens the file at `path`. If a `variable` is named, the way to read the file is tried on that.
pub fn open(path: &Path, variable: Option<&str>) -> Result<Box<dyn Store>> {
    let file = open_to_read(path)?;
    let start = signature_at(&file, 0);
    let store: Reading<Box<dyn Store>> = if start.starts_with(b"CDF") {
        Classic::open(file).map(|file| Box::new(file) as _)
    } else if has_hdf5_signature(&file) {
        open_hdf5(file, path, variable)
    } else {
        Err(match OTHER_FORMATS.iter().find(|(signature, ..)| start.starts_with(signature)) {
            Some((_, format, remedy)) => {
                format!("this file is {format}, not netCDF or HDF5; {remedy}")
            }
            None if start.is_empty() => "this file is empty; use an intact copy".to_owned(),
            None => format!("this file is not netCDF or HDF5, or its start is damaged; {CONVERT}"),
        })
    };
    store.map_err(|cause| Error::file(path, cause))
}

#[cfg_attr(not(feature = "hdf5"), expect(unused_variables, reason = "they are for the fallback"))]
fn open_hdf5(file: File, path: &Path, variable: Option<&str>) -> Reading<Box<dyn Store>> {
    let locking = std::env::var("HDF5_USE_FILE_LOCKING").unwrap_or_default();
    let heeds_locks = !matches!(locking.as_str(), "FALSE" | "0");
    // Like the HDF5 library, this keeps writers out while the file is open.
    if heeds_locks && let Err(error @ TryLockError::WouldBlock) = file.try_lock_shared() {
        return Err(locked(&error.to_string()));
    }
    let store = Hdf5::open(file)?;
    if heeds_locks && store.is_being_written() {
        return Err(marked_as_locked("it was not closed"));
    }
    #[cfg(feature = "hdf5")]
    if let Some(variable) = variable.filter(|variable| store.lacks_support_for(variable))
        && let Some(fallback) = super::fallback::Fallback::open(path, variable)
    {
        return Ok(Box::new(fallback));
    }
    Ok(Box::new(store))
}

pub(crate) fn locked(error: &str) -> String {
    format!(
        "this file is locked by another program, or its file system refuses locks ({error}); \
         close it there, or set the environment variable `HDF5_USE_FILE_LOCKING=FALSE`"
    )
}

pub(crate) fn marked_as_locked(error: &str) -> String {
    format!(
        "this file is marked as locked by a program that writes to it ({error}); close it \
         there, or run `h5clear -s` on it if that program has ended"
    )
}

/// Enough bytes for any signature at `offset`, or none if they cannot be read.
fn signature_at(file: &File, offset: u64) -> Vec<u8> {
    bytes_at(file, offset, 16).unwrap_or_default()
}

/// It may follow a block of the writer's own, of 512 bytes times a power of two.
fn has_hdf5_signature(file: &File) -> bool {
    let offsets = [0].into_iter().chain((9..40).map(|power| 1 << power));
    let mut starts =
        offsets.map(|offset| signature_at(file, offset)).take_while(|at| !at.is_empty());
    starts.any(|start| start.starts_with(HDF5_SIGNATURE))
}

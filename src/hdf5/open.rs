//! Opens a file to read, or says why that fails.

use std::fs;
use std::path::Path;

use hdf5_metno::File;
use mpdata_core::{Error, Result};

use crate::output::file::is_at;

/// Another run can replace a file between two calls that open it, but hardly this often in a row.
const ATTEMPTS: usize = 100;

/// A file as the HDF5 library sees it, and its plain bytes.
pub(super) struct Opened {
    pub file: File,
    pub bytes: fs::File,
}

pub(super) fn open(path: &Path) -> Result<Opened> {
    let cannot_open =
        |error| Error::file(path, format!("cannot open this file ({error}); check the path"));
    for _ in 0..ATTEMPTS {
        let bytes = fs::File::open(path).map_err(|error| cannot_open(error.to_string()))?;
        if path.is_dir() {
            return Err(cannot_open("it is a folder".to_owned()));
        }
        let file =
            File::open(path).map_err(|error| Error::file(path, refusal(&error.to_string())))?;
        if is_at(&bytes, path) {
            return Ok(Opened { file, bytes });
        }
    }
    Err(Error::file(path, "another program keeps replacing this file; read a copy of it"))
}

/// The cause and the remedy, given the library's `error`.
fn refusal(error: &str) -> String {
    if error.contains("unable to lock") {
        format!(
            "this file is locked by another program, or its file system refuses locks ({error}); \
             close it there, or set the environment variable `HDF5_USE_FILE_LOCKING=FALSE`"
        )
    } else if error.contains("already open for write") {
        format!(
            "this file is marked as locked by a program that writes to it ({error}); close it \
             there, or run `h5clear -s` on it if that program has ended"
        )
    } else {
        format!(
            "this file is truncated, damaged, or not HDF5 or netCDF-4 ({error}); use an intact \
             copy, and convert classic netCDF with `nccopy -k nc4`"
        )
    }
}

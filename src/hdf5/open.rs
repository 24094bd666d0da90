//! Opens a file to read, or says why that fails.

use std::fs;
use std::path::Path;

use hdf5_metno::File;
use mpdata_core::{Error, Result};

use crate::file::{is_at, open_to_read};
use crate::input::store::{locked, marked_as_locked};

/// Another run can replace a file between two calls that open it, but hardly this often in a row.
const ATTEMPTS: usize = 100;

/// A file as the HDF5 library sees it, and its plain bytes.
pub(crate) struct Opened {
    pub file: File,
    pub bytes: fs::File,
}

pub(crate) fn open(path: &Path) -> Result<Opened> {
    for _ in 0..ATTEMPTS {
        let bytes = open_to_read(path)?;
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
        locked(error)
    } else if error.contains("already open for write") {
        marked_as_locked(error)
    } else {
        format!("this file is truncated, damaged, or not HDF5 ({error}); use an intact copy")
    }
}

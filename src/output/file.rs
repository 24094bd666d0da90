//! Files that appear whole or not at all.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use mpdata_core::{Error, Result};

/// A file that is written beside its target and then renamed, so that a killed process or a full
/// disk never spoils an earlier one. Dropping it unfinished removes it.
pub(crate) struct Draft<'a> {
    target: &'a Path,
    pub path: PathBuf,
}

impl<'a> Draft<'a> {
    pub fn of(target: &'a Path) -> Self {
        let mut name = OsString::from(".");
        name.extend([target.file_name().unwrap_or_default(), ".partial".as_ref()]);
        Self { target, path: target.with_file_name(name) }
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        let remedy = "check that its folder exists, is writable and has room";
        Error::file(self.target, format!("cannot write this file ({cause}); {remedy}"))
    }

    pub fn publish(self) -> Result<()> {
        let synced =
            fs::File::options().write(true).open(&self.path).and_then(|file| file.sync_all());
        synced.and_then(|()| fs::rename(&self.path, self.target)).map_err(|error| self.error(error))
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

pub(crate) fn write(target: &Path, bytes: &[u8]) -> Result<()> {
    let draft = Draft::of(target);
    fs::write(&draft.path, bytes).map_err(|error| draft.error(error))?;
    draft.publish()
}

/// Removes a file, if it is there.
pub(crate) fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != std::io::ErrorKind::NotFound => Err(Error::file(
            path,
            format!("cannot remove this outdated file ({error}); remove it yourself"),
        )),
        _ => Ok(()),
    }
}

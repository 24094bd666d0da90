//! Files that appear whole or not at all, and files that grow without ever being invalid.

use std::ffi::OsString;
use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use mpdata_core::{Error, Result};

/// As on Linux, a longer chain of symbolic links counts as a loop.
const MAX_LINKS: usize = 40;
/// How many writers of one file can have drafts that a later run reuses.
const DRAFT_SLOTS: usize = 1000;

pub(crate) fn cannot_write(path: &Path, cause: impl std::fmt::Display) -> Error {
    let cause = cause.to_string();
    let remedy = if cause.contains("unable to lock") {
        "its file system refuses locks, so set the environment variable `HDF5_USE_FILE_LOCKING=FALSE`"
    } else {
        "check that its folder exists, is writable and has room"
    };
    Error::file(path, format!("cannot write this file ({cause}); {remedy}"))
}

pub(crate) fn open_to_read(path: &Path) -> Result<File> {
    let cannot_open =
        |error| Error::file(path, format!("cannot open this file ({error}); check the path"));
    match path.metadata() {
        Ok(found) if found.is_dir() => Err(cannot_open("it is a folder".to_owned())),
        // To open a pipe would wait for its other end.
        Ok(found) if !found.is_file() => Err(cannot_open("it is a pipe or a device".to_owned())),
        _ => File::open(path).map_err(|error| cannot_open(error.to_string())),
    }
}

/// The file that `path` leads to through any symbolic links. It need not exist.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(link) = fs::read_link(&path) else { return Ok(path) };
        path.pop();
        path.push(link);
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// `.{name}.{suffix}` beside `path`.
fn hidden_beside(path: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(".");
    name.extend([path.file_name().unwrap_or_default(), ".".as_ref(), suffix.as_ref()]);
    path.with_file_name(name)
}

/// Whether `path` still names the open `file`.
pub(crate) fn is_at(file: &File, path: &Path) -> bool {
    match (file.metadata(), fs::metadata(path)) {
        #[cfg(unix)]
        (Ok(a), Ok(b)) => {
            use std::os::unix::fs::MetadataExt;
            (a.dev(), a.ino()) == (b.dev(), b.ino())
        }
        (_, named) => named.is_ok(),
    }
}

/// The right to one name. The system releases it when its process is killed, and the next writer
/// then replaces any draft that was left.
pub(crate) struct Claim {
    path: PathBuf,
    _lock: File,
}

impl Claim {
    /// Nothing if another writer holds `path`, and an error if it cannot be locked at all.
    fn try_new(path: PathBuf) -> io::Result<Option<Self>> {
        let lock = File::options().write(true).create(true).truncate(false).open(&path)?;
        match lock.try_lock() {
            // The last holder may have removed the file since it was opened.
            Ok(()) => Ok(is_at(&lock, &path).then(|| Self { path, _lock: lock })),
            Err(TryLockError::WouldBlock) => Ok(None),
            Err(TryLockError::Error(error)) => fs::remove_file(&path).and(Err(error)),
        }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// The right to start the output at `path`, to hold from looking whether that is free until its first
/// file is there. It is nothing where files cannot be locked.
pub(crate) fn claim_start(path: &Path) -> Result<Option<Claim>> {
    let lock = resolved(path).map(|target| hidden_beside(&target, "start.lock"));
    match lock.and_then(Claim::try_new) {
        Ok(None) => Err(Error::file(
            path,
            "another run is starting to write here; give each run a path of its own",
        )),
        claim => Ok(claim.ok().flatten()),
    }
}

/// A file that is written beside its target and then renamed, so that a killed process or a full
/// disk never spoils an earlier one. No other writer has its name. Dropping it unfinished removes it.
pub(crate) struct Draft<'a> {
    /// The path as the user gave it.
    given: &'a Path,
    /// The file to replace: what a symbolic link points to, so that the link stays.
    target: PathBuf,
    pub path: PathBuf,
    _claim: Option<Claim>,
}

impl<'a> Draft<'a> {
    pub fn of(given: &'a Path) -> Result<Self> {
        let target =
            resolved(given).map_err(|error| Error::file(given, format!("{error}; mend them")))?;
        let mut claims = (0..DRAFT_SLOTS).map_while(|slot| {
            Some((slot, Claim::try_new(hidden_beside(&target, &format!("{slot}.lock"))).ok()?))
        });
        // Where files cannot be locked, a random name keeps writers apart.
        let (slot, claim) = claims
            .find(|(_, claim)| claim.is_some())
            .unwrap_or_else(|| (RandomState::new().hash_one(std::process::id()) as usize, None));
        Ok(Self {
            given,
            path: hidden_beside(&target, &format!("{slot}.partial")),
            target,
            _claim: claim,
        })
    }

    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        cannot_write(self.given, cause)
    }

    /// Puts the draft in place, on the disk itself.
    pub fn publish(self) -> Result<()> {
        let synced = File::options().write(true).open(&self.path).and_then(|file| file.sync_all());
        let renamed = synced.and_then(|()| fs::rename(&self.path, &self.target));
        renamed.and_then(|()| sync_folder_of(&self.target)).map_err(|error| self.error(error))
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// Makes a rename survive a power cut, where the system can do that.
fn sync_folder_of(path: &Path) -> io::Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(path.with_file_name(".")).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

pub(crate) fn write(target: &Path, bytes: &[u8]) -> Result<()> {
    let draft = Draft::of(target)?;
    fs::write(&draft.path, bytes).map_err(|error| draft.error(error))?;
    draft.publish()
}

/// Bytes, with their offset in a file.
pub(crate) type Patch<'a> = (u64, &'a [u8]);

/// Adds to a file in place. `content` goes where readers do not look yet, and then `switch` makes
/// them look there. A kill cannot tear a write within a page, so a `switch` that is short and
/// aligned leaves the file valid at every moment.
pub(crate) fn extend(path: &Path, content: Patch<'_>, switch: Patch<'_>) -> Result<()> {
    edit(path, |file| {
        apply(file, content)?;
        file.sync_data()?;
        apply(file, switch)
    })
}

/// Writes a short `ending` that makes readers stop, and cuts the file off after it.
pub(crate) fn cut_off(path: &Path, ending: Patch<'_>) -> Result<()> {
    edit(path, |file| {
        apply(file, ending)?;
        file.set_len(ending.0 + ending.1.len() as u64)
    })
}

fn edit(path: &Path, work: impl FnOnce(&mut File) -> io::Result<()>) -> Result<()> {
    let file = File::options().write(true).open(path);
    file.and_then(|mut file| work(&mut file)).map_err(|error| cannot_write(path, error))
}

pub(crate) fn apply(file: &mut File, (offset, bytes): Patch<'_>) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytes)
}

/// Makes the folder that the file at `path` is to lie in.
pub(crate) fn make_folder_for(path: &Path) -> Result<()> {
    if path.is_dir() {
        return Err(Error::file(path, "this is a folder; give a file name"));
    }
    let Some(folder) = path.parent() else { return Ok(()) };
    fs::create_dir_all(folder).map_err(|error| {
        Error::file(folder, format!("cannot make this folder ({error}); choose another"))
    })
}

/// The length of a file, or 0 if there is none.
pub(crate) fn len(path: &Path) -> u64 {
    fs::metadata(path).map_or(0, |metadata| metadata.len())
}

/// Removes a file, if it is there.
pub(crate) fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(Error::file(
            path,
            format!("cannot remove this outdated file ({error}); remove it yourself"),
        )),
        _ => Ok(()),
    }
}

//! Checkpoints. What they hold is the same in both containers: classic netCDF, and with `hdf5` also HDF5.

mod averages;
pub(crate) mod classic;
mod followed;
#[cfg(feature = "hdf5")]
mod hdf5;
pub(crate) mod notes;
mod sink;
mod trends;

use std::ops::Range;
use std::path::Path;

use mpdata_core::{Array, Error, Metadata, Part, Result, Snapshot};
use ndarray::{ArrayD, Dimension};

use crate::average::Average;
use crate::classic::{SIGNATURE, bytes_at};
use crate::file::open_to_read;
use crate::format::{Format, Reading, check_stored_heights, damaged_as};
use crate::run::Run;
use followed::Followed;
pub use sink::Checkpoint;

const HEIGHTS: &str = "solver/heights";

/// All that a checkpoint holds besides its header and the arrays of the snapshot.
pub(crate) struct Extras<'a> {
    notes: notes::Notes,
    /// They are in `f64`, whatever the model computes in.
    arrays: Vec<Array<'a>>,
}

impl<'a> Extras<'a> {
    /// Those of a checkpoint at `path`.
    pub fn of(snapshot: &Snapshot<'_>, run: &'a Run, path: &Path) -> Result<Self> {
        let mut extras = Self { notes: notes::of(snapshot, run, path)?, arrays: Vec::new() };
        averages::add(&mut extras, snapshot, &run.averages);
        Ok(extras)
    }

    /// The arrays of the `model` and these, each with the type of its values.
    fn with_model<'s>(
        &'s self,
        model: &'s Snapshot<'s>,
    ) -> impl Iterator<Item = (&'s Array<'s>, &'static str)> {
        model
            .arrays
            .iter()
            .map(|array| (array, model.real))
            .chain(self.arrays.iter().map(|array| (array, "f64")))
    }
}

/// An open checkpoint whose header is that of the model.
pub(crate) trait Stored {
    fn version(&self) -> u64;

    /// The numbers of a [`Note`](notes::Note), if it is there.
    fn note(&self, path: &str) -> Reading<Option<Vec<f64>>>;

    /// Some `slabs` of an array of the snapshot, which must have this `shape`.
    fn array(&self, name: &str, shape: &[usize], slabs: Range<usize>) -> Reading<ArrayD<f64>>;
}

/// Whether a checkpoint at `path` is classic netCDF. It refuses any other that this build cannot write.
fn is_classic(path: &Path) -> Result<bool> {
    let is_classic = path.as_os_str().as_encoded_bytes().ends_with(b".nc");
    if is_classic || cfg!(feature = "hdf5") {
        return Ok(is_classic);
    }
    let problem = "a checkpoint of this name would be HDF5, which needs Rust's feature `hdf5`; give \
                   it a name that ends in `.nc`";
    Err(Error::file(path, problem))
}

pub(crate) fn write(snapshot: &Snapshot<'_>, run: &Run, path: &Path) -> Result<()> {
    let is_classic = snapshot.ranks.agree(is_classic(path))?;
    let extras = Extras::of(snapshot, run, path)?;
    #[cfg(feature = "hdf5")]
    if !is_classic {
        return hdf5::write(snapshot, &extras, path);
    }
    debug_assert!(is_classic);
    classic::write_file(snapshot, &extras, path)
}

fn not_finite(path: &Path, what: String) -> Error {
    Error::file(
        path,
        format!(
            "not written, because {what}; a checkpoint must be finite, and an earlier one is kept"
        ),
    )
}

/// This rank's part of an array, unless any rank has a value that is not finite.
fn finite_values(snapshot: &Snapshot<'_>, array: &Array<'_>, path: &Path) -> Result<ArrayD<f64>> {
    let values = (array.values)()?;
    // The search with indices is slow, and seldom needed.
    let is_finite = values.fold(true, |all, value| all && value.is_finite());
    let bad = (!is_finite).then(|| values.indexed_iter().find(|it| !it.1.is_finite())).flatten();
    let bad = bad.map(|(mut index, value)| {
        index[0] += array.part.slabs.start;
        not_finite(path, format!("`{}` is {value} at {:?}", array.name, index.slice()))
    });
    snapshot.ranks.agree(bad.map_or(Ok(values), Err))
}

fn damaged(cause: impl std::fmt::Display) -> String {
    damaged_as(Format::CHECKPOINT.kind, cause)
}

/// An open checkpoint of the right model. Each rank reads its own slabs.
pub(crate) struct Saved<'a> {
    path: &'a Path,
    stored: Box<dyn Stored + 'a>,
    pub metadata: Metadata,
    pub followed: Followed,
    pub averages: Vec<Average>,
    pub warnings: Vec<String>,
}

impl<'a> Saved<'a> {
    /// The first bytes of the file tell its container, whatever its name.
    pub fn open(model: &Snapshot<'_>, path: &'a Path) -> Result<Self> {
        let stored = open_to_read(path).and_then(|file| -> Result<Box<dyn Stored>> {
            if bytes_at(&file, 0, 3).is_ok_and(|start| start == SIGNATURE[..3]) {
                return Ok(Box::new(classic::open(file, model, path)?));
            }
            #[cfg(feature = "hdf5")]
            return Ok(Box::new(hdf5::open(model, path)?));
            #[cfg(not(feature = "hdf5"))]
            Err(Error::file(
                path,
                "this file is not a checkpoint in classic netCDF, or it is damaged; check the path. \
                 One in HDF5 needs Rust's feature `hdf5`, with which you can `restore` it and \
                 `checkpoint` it to a name that ends in `.nc`",
            ))
        });
        Self::of(model, path, stored)
    }

    /// From what each rank has opened.
    pub fn of(
        model: &Snapshot<'_>,
        path: &'a Path,
        stored: Result<Box<dyn Stored + 'a>>,
    ) -> Result<Self> {
        let read = |stored: Box<dyn Stored + 'a>| -> Reading<Self> {
            let heights = |shape: &[usize], slabs| stored.array(HEIGHTS, shape, slabs);
            check_stored_heights(Format::CHECKPOINT.kind, model, heights)?;
            let metadata = notes::metadata(&*stored, model).map_err(damaged)?;
            let followed = Followed::read(&*stored, model)?;
            let averages = averages::read(&*stored, model).map_err(damaged)?;
            Ok(Self { path, stored, metadata, followed, averages, warnings: Vec::new() })
        };
        let saved =
            stored.and_then(|stored| read(stored).map_err(|cause| Error::file(path, cause)));
        let mut saved = model.ranks.agree(saved)?;
        if saved.stored.version() < 3 {
            saved.warnings = saved.followed.find_dates(model.ranks);
        }
        Ok(saved)
    }

    pub fn read(&self, name: &str, part: &Part) -> Result<ArrayD<f64>> {
        let values = self.stored.array(name, &part.shape, part.slabs.clone());
        values.map_err(|cause| Error::file(self.path, damaged(cause)))
    }
}

//! One file that all ranks write together.
//!
//! Only rank 0 opens it, and takes the other ranks' slabs one at a time. After an error it keeps
//! taking them, so that no rank is left waiting, and `finish` reports the error on all.

use std::path::Path;
use std::{fs, io};

use hdf5_metno::file::LibraryVersion;
use hdf5_metno::{Dataset, File};
use mpdata_core::{Part, Result, Snapshot};
use ndarray::ArrayD;

use super::selection;
use crate::file::Draft;
use crate::format::Format;

/// About how many values make a chunk of a filtered dataset.
const CHUNK: usize = 1 << 17;

/// How a dataset is stored.
#[derive(Clone, Copy)]
pub(crate) enum Storage {
    Plain,
    /// With this deflate level.
    Compressed(u8),
    Checksummed,
}

pub(crate) struct Writer<'a> {
    snapshot: &'a Snapshot<'a>,
    /// On rank 0: the file, or the first error. It is closed before its draft is dropped.
    file: Option<(hdf5_metno::Result<File>, Draft<'a>)>,
}

fn create_file(path: &Path, format: Format) -> hdf5_metno::Result<File> {
    // Every netCDF-4 reader has HDF5 1.8, whose headers have checksums. Without time stamps, the
    // same state gives the same bytes.
    let file = File::with_options()
        .with_fapl(|access| access.libver_v18())
        .with_fcpl(|root| root.obj_track_times(false))
        .create(path)?;
    if format != Format::CHECKPOINT {
        return Ok(file);
    }
    // From HDF5 1.10 on, the indexes of chunks have checksums too. A file that was created as 1.10
    // would also have a mark that keeps readers out while, or after, another program writes to it.
    file.close()?;
    replace_by_copy(path).map_err(|error| error.to_string())?;
    let version = LibraryVersion::V110;
    File::with_options().with_fapl(|access| access.libver_bounds(version, version)).open_rw(path)
}

/// Frees a closed file of HDF5's lock. A process that another thread started while the file was open
/// has inherited that lock, and holds it until it ends.
fn replace_by_copy(path: &Path) -> io::Result<()> {
    let bytes = fs::read(path)?;
    fs::remove_file(path)?;
    fs::write(path, bytes)
}

impl<'a> Writer<'a> {
    pub fn create(snapshot: &'a Snapshot<'a>, path: &'a Path, format: Format) -> Result<Self> {
        let draft = (snapshot.ranks.rank() == 0).then(|| Draft::of(path)).transpose();
        let file =
            snapshot.ranks.agree(draft)?.map(|draft| (create_file(&draft.path, format), draft));
        Ok(Self { snapshot, file })
    }

    /// Runs `work` on rank 0, unless something has failed.
    pub fn edit<R>(&mut self, work: impl FnOnce(&File) -> hdf5_metno::Result<R>) -> Option<R> {
        let (file, _) = self.file.as_mut()?;
        work(file.as_ref().ok()?).map_err(|error| *file = Err(error)).ok()
    }

    /// Writes an array in precision `real`, from each rank's part of it. It gets only the axes
    /// along which it varies.
    pub fn array(
        &mut self,
        name: &str,
        part: &Part,
        mine: ArrayD<f64>,
        real: &str,
        storage: Storage,
    ) -> Option<Dataset> {
        let shape: Vec<usize> = part.kept_axes().map(|d| part.shape[d]).collect();
        let mine = part.without_lost_axes(mine);
        let dataset = self.edit(|file| {
            let builder =
                if real == "f32" { file.new_dataset::<f32>() } else { file.new_dataset::<f64>() };
            let mut chunk = shape.clone();
            if let [slabs, rest @ ..] = &mut chunk[..] {
                *slabs = (CHUNK / rest.iter().product::<usize>()).clamp(1, *slabs);
            }
            let builder = match storage {
                _ if shape.is_empty() => builder,
                Storage::Plain => builder,
                Storage::Compressed(level) => builder.chunk(chunk).shuffle().deflate(level),
                Storage::Checksummed => builder.chunk(chunk).fletcher32(),
            };
            builder.obj_track_times(false).shape(&shape[..]).create(name)
        });
        if !part.axes[0] {
            self.edit(|_| dataset.as_ref().map_or(Ok(()), |dataset| dataset.write(&mine)));
            return dataset;
        }
        self.snapshot.funnel(mine, |first, part| {
            let slabs = selection(shape.len(), 0, first..first + part.shape()[0]);
            self.edit(|_| {
                dataset.as_ref().map_or(Ok(()), |dataset| dataset.write_slice(&part, slabs))
            });
        });
        dataset
    }

    /// Puts the file in place. Its datasets must have been dropped.
    pub fn finish(self) -> Result<()> {
        self.snapshot.ranks.agree(self.file.map_or(Ok(()), |(file, draft)| {
            file.and_then(|file| file.flush().and_then(|()| file.close()))
                .map_err(|error| draft.error(error))?;
            draft.publish()
        }))
    }
}

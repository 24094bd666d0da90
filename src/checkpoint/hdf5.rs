//! A checkpoint in HDF5. Each note is an attribute of the group that its path names.

use std::ops::Range;
use std::path::Path;

use hdf5_metno::{File, Group};
use mpdata_core::{Error, Result, Snapshot};
use ndarray::ArrayD;

use super::notes::Note;
use super::{Extras, HEIGHTS, Stored, finite_values};
use crate::format::{Format, Reading};
use crate::hdf5::attributes::{check_header, write_header, write_number};
use crate::hdf5::writer::{Storage, Writer};
use crate::hdf5::{heights, read_slabs};

/// Where an array of a snapshot is kept.
fn address(name: &str) -> String {
    if name.contains('/') { name.to_owned() } else { format!("fields/{name}") }
}

fn has_member(group: &Group, name: &str) -> hdf5_metno::Result<bool> {
    Ok(group.member_names()?.iter().any(|other| other == name))
}

/// The names of the groups in a note's `path`, and its own.
fn split(path: &str) -> (impl Iterator<Item = &str>, &str) {
    let (groups, name) = path.rsplit_once('/').unwrap_or(("", path));
    (groups.split_terminator('/'), name)
}

fn subgroup(group: &Group, name: &str) -> hdf5_metno::Result<Group> {
    if has_member(group, name)? {
        return group.group(name);
    }
    group.create_group_builder().obj_track_times(false).create(name)
}

fn write_note(file: &File, path: &str, note: &Note) -> hdf5_metno::Result<()> {
    let (mut groups, name) = split(path);
    let group = groups.try_fold(file.as_group()?, |group, name| subgroup(&group, name))?;
    match note {
        Note::Number(number) => write_number(&group, name, *number),
        Note::Count(count) => write_number(&group, name, *count as u64),
        Note::Flag(is_set) => write_number(&group, name, u8::from(*is_set)),
        Note::Numbers(numbers) => {
            group.new_attr_builder().with_data(numbers).create(name).map(drop)
        }
        Note::Bytes(bytes) => group.new_attr_builder().with_data(bytes).create(name).map(drop),
        Note::ManyBytes(bytes) => {
            let builder = group.new_dataset_builder().obj_track_times(false);
            builder.chunk(bytes.len()).fletcher32().with_data(bytes).create(name).map(drop)
        }
    }
}

fn read_note(file: &File, path: &str) -> hdf5_metno::Result<Option<Vec<f64>>> {
    let ((groups, name), mut group) = (split(path), file.as_group()?);
    for name in groups {
        if !has_member(&group, name)? {
            return Ok(None);
        }
        group = group.group(name)?;
    }
    if group.attr_names()?.iter().any(|other| other == name) {
        return group.attr(name)?.read_raw().map(Some);
    }
    // A field may have a group of the same name as a note that is left out.
    let is_dataset = has_member(&group, name)? && group.group(name).is_err();
    is_dataset.then(|| group.dataset(name)?.read_raw()).transpose()
}

pub(super) fn write(snapshot: &Snapshot<'_>, extras: &Extras<'_>, path: &Path) -> Result<()> {
    let mut writer = Writer::create(snapshot, path, Format::CHECKPOINT)?;
    writer.edit(|file| {
        write_header(file, Format::CHECKPOINT, snapshot)?;
        subgroup(file, "fields")?;
        extras.notes.iter().try_for_each(|(path, note)| write_note(file, path, note))
    });
    for (array, real) in extras.with_model(snapshot) {
        let (name, values) = (address(&array.name), finite_values(snapshot, array, path)?);
        writer.array(&name, &array.part, values, real, Storage::Checksummed);
    }
    heights::write(&mut writer, snapshot, HEIGHTS, Storage::Checksummed)?;
    writer.finish()
}

pub(super) struct Opened {
    file: File,
    version: u64,
}

/// Refuses a file that is not a checkpoint of this `model`.
pub(super) fn open(model: &Snapshot<'_>, path: &Path) -> Result<Opened> {
    let opened = crate::hdf5::open::open(path)?;
    let version = check_header(&opened, Format::CHECKPOINT, model);
    Ok(Opened { version: version.map_err(|error| Error::file(path, error))?, file: opened.file })
}

impl Stored for Opened {
    fn version(&self) -> u64 {
        self.version
    }

    fn note(&self, path: &str) -> Reading<Option<Vec<f64>>> {
        read_note(&self.file, path).map_err(|error| error.to_string())
    }

    fn array(&self, name: &str, shape: &[usize], slabs: Range<usize>) -> Reading<ArrayD<f64>> {
        read_slabs(&self.file, &address(name), shape, slabs)
    }
}

//! A checkpoint in netCDF's classic 64-bit format, which needs no C library.
//!
//! The notes are attributes, and the arrays make up one record, so that they can be written one after
//! another. The last variable is the CRC-32 of all the bytes before it. netCDF has no `/` in a name, so a
//! `.` stands for that.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::ops::Range;
use std::path::Path;

use crc32fast::Hasher;
use mpdata_core::{Array, Error, Result, Snapshot};
use ndarray::ArrayD;
use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions};

use super::notes::Note;
use super::{Extras, Stored, finite_values};
use crate::classic::{BUFFER_BYTES, COUNT, Classic, MAX_BYTES, size, write_values};
use crate::file::{Draft, cannot_write};
use crate::format::{Format, MARK, Reading, VERSION, check_identity, identity};

const RECORD: &str = "mpdata.record";
const CHECKSUM: &str = "mpdata.crc32";

fn spelled(path: &str) -> String {
    path.replace('/', ".")
}

/// Each array with the type of its values. Heights are in `f64` whatever the model computes in.
fn arrays<'a>(
    model: &'a Snapshot<'a>,
    extras: &'a Extras<'a>,
) -> impl Iterator<Item = (&'a Array<'a>, &'static str)> {
    let heights = model.heights.iter().map(|heights| (heights, "f64"));
    extras.with_model(model).chain(heights)
}

fn attribute(note: &Note) -> NcAttrValue {
    match note {
        Note::Number(number) => NcAttrValue::Doubles(vec![*number]),
        Note::Count(count) => NcAttrValue::Doubles(vec![*count as f64]),
        Note::Flag(is_set) => NcAttrValue::Bytes(vec![i8::from(*is_set)]),
        Note::Numbers(numbers) => NcAttrValue::Doubles(numbers.clone()),
        Note::Bytes(bytes) | Note::ManyBytes(bytes) => {
            NcAttrValue::Bytes(bytes.iter().map(|byte| byte.cast_signed()).collect())
        }
    }
}

fn header(model: &Snapshot<'_>, extras: &Extras<'_>) -> netcdf_writer::Result<Vec<u8>> {
    let (mut file, Format { kind, version }) = (NcFileBuilder::new(), Format::CHECKPOINT);
    file.add_attribute(MARK, NcAttrValue::Chars(kind.into()))?;
    file.add_attribute(VERSION, NcAttrValue::Ints(vec![version as i32]))?;
    for (name, text) in identity(model) {
        file.add_attribute(format!("mpdata_{name}"), NcAttrValue::Chars(text))?;
    }
    let clock = model.metadata.clock;
    let of_run = [
        ("mpdata_n_iters", model.n_iters as f64),
        ("mpdata_timestep", clock.timestep as f64),
        ("mpdata_dt", clock.dt),
    ];
    let names = model.description.parameters.iter().map(String::as_str);
    for (name, value) in of_run.into_iter().chain(names.zip(model.metadata.parameters.clone())) {
        file.add_attribute(name, attribute(&Note::Number(value)))?;
    }
    for (path, note) in &extras.notes {
        file.add_attribute(spelled(path), attribute(note))?;
    }

    let (record, mut dimensions) = (file.add_unlimited_dimension(RECORD)?, Vec::new());
    for (Array { name, part, .. }, real) in arrays(model, extras) {
        let mut along = vec![record];
        for d in part.kept_axes() {
            let (axis, len) = (&model.description.axes[d], part.shape[d]);
            let is_on_faces = len != model.axes[d].points();
            let name = if is_on_faces { format!("{axis}.faces") } else { axis.clone() };
            if dimensions.iter().all(|(other, _)| *other != name) {
                dimensions.push((name.clone(), file.add_dimension(&name, len as u64)?));
            }
            along.extend(dimensions.iter().filter(|it| it.0 == name).map(|it| it.1));
        }
        match real {
            "f32" => file.add_variable::<f32>(spelled(name), &along)?,
            _ => file.add_variable::<f64>(spelled(name), &along)?,
        };
    }
    file.add_variable::<i32>(CHECKSUM, &[record])?;
    let (_, mut bytes) = file.to_vec(NcWriteOptions::offset64())?;
    bytes[COUNT].copy_from_slice(&1_u32.to_be_bytes());
    Ok(bytes)
}

/// Passes bytes on, and keeps their checksum.
struct Summed<W>(W, Hasher);

impl<W: Write> Write for Summed<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&len| self.1.update(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Writes the checkpoint of this `path` to what rank 0 has as `target`. After an error, that rank still takes
/// the others' parts, so that none is left waiting.
pub(crate) fn write(
    model: &Snapshot<'_>,
    extras: &Extras<'_>,
    path: &Path,
    target: impl Write,
) -> Result<()> {
    let is_large = |(array, real): &(&Array<'_>, &str)| size(&array.part.shape, real) > MAX_BYTES;
    if let Some((Array { name, .. }, _)) = arrays(model, extras).find(is_large) {
        let remedy = "give it a name that ends in `.h5`, with Rust's feature `hdf5`";
        return Err(Error::file(
            path,
            format!("`{name}` has over 4 GiB, too much for it; {remedy}"),
        ));
    }
    let header = model.ranks.agree(header(model, extras).map_err(|error| {
        Error::file(path, format!("netCDF cannot hold this model ({error}); rename what clashes"))
    }))?;
    let mut target = BufWriter::with_capacity(BUFFER_BYTES, Summed(target, Hasher::new()));
    let mut written = target.write_all(&header);
    for (array, real) in arrays(model, extras) {
        let values = finite_values(model, array, path)?;
        let mut write = |part| {
            if written.is_ok() {
                written = write_values(&mut target, &part, real);
            }
        };
        if array.part.axes[0] { model.funnel(values, |_, part| write(part)) } else { write(values) }
    }
    let finished = written.and_then(|()| {
        let Summed(mut target, sum) = target.into_inner()?;
        target.write_all(&sum.finalize().to_be_bytes())
    });
    model.ranks.agree(finished.map_err(|error| cannot_write(path, error)))
}

pub(super) fn write_file(model: &Snapshot<'_>, extras: &Extras<'_>, path: &Path) -> Result<()> {
    let create = || {
        let draft = Draft::of(path)?;
        Ok((File::create(&draft.path).map_err(|error| draft.error(error))?, draft))
    };
    match model.ranks.agree((model.ranks.rank() == 0).then(create).transpose())? {
        Some((file, draft)) => {
            write(model, extras, path, file)?;
            model.ranks.agree(draft.publish())
        }
        None => write(model, extras, path, io::sink()).and_then(|()| model.ranks.agree(Ok(()))),
    }
}

/// Refuses a file that is not a whole checkpoint of this `model`.
pub(crate) fn open<R: Read + Seek>(
    bytes: R,
    model: &Snapshot<'_>,
    path: &Path,
) -> Result<Classic<R>> {
    let format @ Format { kind, .. } = Format::CHECKPOINT;
    let opened = Classic::open(bytes).map_err(|_| format.foreign()).and_then(|file| {
        if file.text(MARK) != kind {
            return Err(format.foreign());
        }
        format.check_version(file.version())?;
        file.check_sum()?;
        check_identity(kind, model, |name| Ok(file.text(name))).map(|()| file)
    });
    opened.map_err(|cause| Error::file(path, cause))
}

impl<R: Read + Seek> Stored for Classic<R> {
    fn version(&self) -> u64 {
        self.number(VERSION) as u64
    }

    fn note(&self, path: &str) -> Reading<Option<Vec<f64>>> {
        Ok(self.attribute(&spelled(path)).and_then(NcAttrValue::as_f64_vec))
    }

    fn array(&self, name: &str, shape: &[usize], slabs: Range<usize>) -> Reading<ArrayD<f64>> {
        let name = spelled(name);
        let dimensions = &self.variable(&name).map_err(|error| error.to_string())?.dimensions;
        let found = Vec::from_iter(dimensions.iter().skip(1).map(|it| it.size as usize));
        if found != shape {
            return Err(format!("`{name}` has shape {found:?}"));
        }
        let slab: usize = shape[1..].iter().product();
        let values = self.values(&name, slabs.start * slab..slabs.end * slab);
        let values = values.map_err(|error| error.to_string())?;
        Ok(ArrayD::from_shape_vec([&[slabs.len()], &shape[1..]].concat(), values)
            .expect("the slabs have so many values"))
    }
}

//! Reads back the files of netCDF's classic 64-bit format that mpdata writes, and encodes their values.

use std::cell::RefCell;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use ndarray::ArrayD;
use netcdf_reader::classic::header::{ClassicHeader, parse_header};
use netcdf_reader::{NcAttrValue, NcFormat, NcType, NcVariable};

use crate::format::{Format, Reading, damaged_as};

/// How such a file starts.
pub(crate) const SIGNATURE: &[u8] = b"CDF\x02";
/// Where its header has the number of records.
pub(crate) const COUNT: Range<usize> = 4..8;
/// The most bytes that the format has for a variable, or for one record of it.
pub(crate) const MAX_BYTES: usize = u32::MAX as usize - 3;

/// How much of a header is read at first, and the most that a sound one is taken to have.
pub(crate) const HEADER_BYTES: usize = 1 << 16;
pub(crate) const MAX_HEADER_BYTES: usize = 1 << 28;

/// How much is written or summed at a time.
pub(crate) const BUFFER_BYTES: usize = 1 << 20;

/// The bytes of an array of this `shape` and `real` type.
pub(crate) fn size(shape: &[usize], real: &str) -> usize {
    shape.iter().product::<usize>() * if real == "f32" { 4 } else { 8 }
}

/// Writes `values` in this `real` type.
pub(crate) fn write_values(
    to: &mut impl Write,
    values: &ArrayD<f64>,
    real: &str,
) -> io::Result<()> {
    let is_single = real == "f32";
    values.as_standard_layout().iter().try_for_each(|&value| match is_single {
        true => to.write_all(&(value as f32).to_be_bytes()),
        false => to.write_all(&value.to_be_bytes()),
    })
}

/// An open file, or its bytes in memory.
pub(crate) struct Classic<R> {
    bytes: RefCell<R>,
    pub len: u64,
    pub header: ClassicHeader,
}

impl<R: Read + Seek> Classic<R> {
    pub fn open(mut bytes: R) -> io::Result<Self> {
        let (len, mut wanted) = (bytes.seek(SeekFrom::End(0))?, HEADER_BYTES);
        loop {
            let start = bytes_at(&mut bytes, 0, wanted as u64)?;
            if !start.starts_with(SIGNATURE) {
                return Err(io::Error::other("it is not classic netCDF with 64-bit offsets"));
            }
            match parse_header(&start, NcFormat::Offset64) {
                Ok(header) => return Ok(Self { bytes: RefCell::new(bytes), len, header }),
                Err(_) if start.len() == wanted && wanted < MAX_HEADER_BYTES => wanted *= 4,
                Err(error) => return Err(io::Error::other(error)),
            }
        }
    }

    /// An attribute of the whole file.
    pub fn attribute(&self, name: &str) -> Option<&NcAttrValue> {
        self.header.global_attributes.iter().find(|it| it.name == name).map(|it| &it.value)
    }

    /// The text of an attribute, or an empty one.
    pub fn text(&self, name: &str) -> String {
        self.attribute(name).and_then(NcAttrValue::as_string).unwrap_or_default()
    }

    /// The number in an attribute, or NaN.
    pub fn number(&self, name: &str) -> f64 {
        self.attribute(name).and_then(NcAttrValue::as_f64).unwrap_or(f64::NAN)
    }

    pub fn variable(&self, name: &str) -> io::Result<&NcVariable> {
        let found = self.header.variables.iter().find(|variable| variable.name == name);
        found.ok_or_else(|| io::Error::other(format!("it lacks `{name}`")))
    }

    /// Exactly `len` bytes from `offset` on.
    pub fn bytes(&self, offset: u64, len: u64) -> io::Result<Vec<u8>> {
        let bytes = bytes_at(&mut *self.bytes.borrow_mut(), offset, len)?;
        if bytes.len() as u64 == len { Ok(bytes) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
    }

    /// Refuses a checkpoint whose last four bytes are not the CRC-32 of all before them.
    pub fn check_sum(&self) -> Reading<()> {
        let damaged = |cause: &dyn std::fmt::Display| damaged_as(Format::CHECKPOINT.kind, cause);
        let read = |start, len| self.bytes(start, len).map_err(|error| damaged(&error));
        let (end, mut sum) = (self.len.saturating_sub(4), crc32fast::Hasher::new());
        for start in (0..end).step_by(BUFFER_BYTES) {
            sum.update(&read(start, (end - start).min(BUFFER_BYTES as u64))?);
        }
        if read(end, self.len - end)? != sum.finalize().to_be_bytes() {
            return Err(damaged(&"its checksum differs: it is cut short, corrupt, or edited"));
        }
        Ok(())
    }

    /// Some of the values of a variable of reals, or of its first record, in the order of the file.
    pub fn values(&self, name: &str, range: Range<usize>) -> io::Result<Vec<f64>> {
        let NcVariable { dtype, data_offset, .. } = self.variable(name)?;
        let size = if *dtype == NcType::Float { 4 } else { 8 };
        let first = data_offset.saturating_add(range.start as u64 * size);
        let bytes = self.bytes(first, range.len() as u64 * size)?;
        Ok(match size {
            4 => bytes.as_chunks().0.iter().map(|&it| f32::from_be_bytes(it).into()).collect(),
            _ => bytes.as_chunks().0.iter().map(|&it| f64::from_be_bytes(it)).collect(),
        })
    }
}

/// Up to `len` bytes from `offset` on.
pub(crate) fn bytes_at(mut file: impl Read + Seek, offset: u64, len: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(offset))?;
    file.take(len).read_to_end(&mut bytes)?;
    Ok(bytes)
}

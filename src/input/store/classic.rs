//! netCDF-3: classic, with 64-bit offsets, or with 64-bit data.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use hdf5_reader::{FileStorage, Storage, StorageBuffer};
use ndarray::ArrayD;
use netcdf_reader::{NcAttrValue, NcFile, NcSliceInfo, NcSliceInfoElem, NcType};

use super::{Attribute, Dimension, Header, Kind, MARK, Reading, Store, damaged, no_such_variable};

/// How much `netcdf-reader` first reads of a header, and the most that a sound one is taken to have.
const HEADER_BYTES: usize = 1 << 16;
const MAX_HEADER_BYTES: usize = 1 << 28;

pub(super) struct Classic(pub NcFile);

/// A file that gives at least `header` bytes when its header is asked for. `netcdf-reader` reads on
/// where it has too few, unless they end within an attribute.
struct LongHeader {
    file: Arc<FileStorage>,
    header: usize,
}

impl Storage for LongHeader {
    fn len(&self) -> u64 {
        self.file.len()
    }

    fn read_range(&self, offset: u64, len: usize) -> hdf5_reader::error::Result<StorageBuffer> {
        let is_header = offset == 0 && len >= HEADER_BYTES;
        self.file.read_range(offset, if is_header { len.max(self.header) } else { len })
    }
}

pub(crate) fn open_classic(file: File) -> Reading<NcFile> {
    // Not a memory map, which would end the process if another program cut the file short.
    let file = Arc::new(FileStorage::from_file(file).map_err(damaged)?);
    let (mut header, most) = (HEADER_BYTES, file.len().min(MAX_HEADER_BYTES as u64) as usize);
    loop {
        match NcFile::from_storage(Arc::new(LongHeader { file: Arc::clone(&file), header })) {
            Err(error) if header < most && error.to_string().contains("attribute claims") => {
                header = most.min(2 * header);
            }
            opened => return opened.map_err(damaged),
        }
    }
}

fn integer(bytes: u8, is_signed: bool) -> Kind {
    Kind::Integer { bytes, is_signed }
}

fn attribute(value: &NcAttrValue) -> Attribute {
    let kind = match value {
        NcAttrValue::Chars(text) => return Attribute::Texts(vec![text.clone()]),
        NcAttrValue::Strings(texts) => return Attribute::Texts(texts.clone()),
        NcAttrValue::Floats(_) => Kind::Single,
        NcAttrValue::Doubles(_) => Kind::Double,
        _ => integer(8, true),
    };
    Attribute::Numbers(value.as_f64_vec().unwrap_or_default(), kind)
}

impl Store for Classic {
    fn header(&self, name: &str) -> Reading<Header> {
        let variables = self.0.variables().map_err(damaged)?;
        let found = variables.iter().find(|variable| variable.name == name.trim_start_matches('/'));
        let variable = found.ok_or_else(|| no_such_variable(self.siblings(name)))?;
        let kind = match variable.dtype {
            NcType::Byte => integer(1, true),
            NcType::UByte => integer(1, false),
            NcType::Short => integer(2, true),
            NcType::UShort => integer(2, false),
            NcType::Int => integer(4, true),
            NcType::UInt => integer(4, false),
            NcType::Int64 => integer(8, true),
            NcType::UInt64 => integer(8, false),
            NcType::Float => Kind::Single,
            NcType::Double => Kind::Double,
            _ => Kind::Other,
        };
        let (dimensions, attributes) = (variable.dimensions.iter(), variable.attributes.iter());
        let named =
            |name: &String| Dimension { names: vec![name.clone()], scale: Some(name.clone()) };
        Ok(Header {
            name: variable.name.clone(),
            shape: dimensions.clone().map(|dimension| dimension.size as usize).collect(),
            dimensions: dimensions.map(|dimension| named(&dimension.name)).collect(),
            kind,
            attributes: attributes.map(|it| (it.name.clone(), attribute(&it.value))).collect(),
            fill: None,
            chunks: None,
        })
    }

    fn read(&self, name: &str, ranges: &[Range<usize>]) -> Reading<ArrayD<f64>> {
        let along = |range: &Range<usize>| NcSliceInfoElem::Slice {
            start: range.start as u64,
            end: range.end as u64,
            step: 1,
        };
        let selection = NcSliceInfo { selections: ranges.iter().map(along).collect() };
        self.0.read_variable_slice_as_f64(name, &selection).map_err(damaged)
    }

    fn texts(&self, name: &str) -> Option<Vec<String>> {
        self.0.read_variable_as_strings(name).ok()
    }

    fn siblings(&self, _: &str) -> Vec<String> {
        self.0.variables().unwrap_or_default().iter().map(|it| it.name.clone()).collect()
    }

    fn is_from_mpdata(&self) -> bool {
        self.0.global_attribute(MARK).is_ok()
    }
}

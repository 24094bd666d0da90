//! netCDF-3: classic, with 64-bit offsets, or with 64-bit data.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use hdf5_reader::{FileStorage, Storage, StorageBuffer};
use ndarray::ArrayD;
use netcdf_reader::{NcAttrValue, NcFile, NcSliceInfo, NcSliceInfoElem, NcType};

use super::{Attribute, Dimension, Header, Kind, MARK, Reading, Store, damaged, no_such_variable};
use crate::classic::{self, HEADER_BYTES, MAX_HEADER_BYTES};
use crate::format::Format;

pub(super) struct Classic {
    file: NcFile,
    is_checkpoint: bool,
}

impl Classic {
    pub fn open(bytes: File) -> Reading<Self> {
        let file = open(bytes.try_clone().map_err(damaged)?)?;
        let kind = file.global_attribute(MARK).ok().and_then(|it| it.value.as_string());
        let is_checkpoint = kind.is_some_and(|kind| kind == Format::CHECKPOINT.kind);
        if is_checkpoint {
            classic::Classic::open(bytes).map_err(damaged)?.check_sum()?;
        }
        Ok(Self { file, is_checkpoint })
    }
}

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

fn open(file: File) -> Reading<NcFile> {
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
        let variables = self.file.variables().map_err(damaged)?;
        // A checkpoint has the same paths in either container.
        let path = name.trim_start_matches('/');
        let path = match self.is_checkpoint {
            true => path.trim_start_matches("fields/").replace('/', "."),
            false => path.to_owned(),
        };
        let found = variables.iter().find(|variable| variable.name == path);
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
        self.file.read_variable_slice_as_f64(name, &selection).map_err(damaged)
    }

    fn texts(&self, name: &str) -> Option<Vec<String>> {
        self.file.read_variable_as_strings(name).ok()
    }

    fn siblings(&self, _: &str) -> Vec<String> {
        self.file.variables().unwrap_or_default().iter().map(|it| it.name.clone()).collect()
    }

    fn is_from_mpdata(&self) -> bool {
        self.file.global_attribute(MARK).is_ok()
    }
}

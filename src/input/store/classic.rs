//! netCDF-3: classic, with 64-bit offsets, or with 64-bit data.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;

use hdf5_reader::FileStorage;
use ndarray::ArrayD;
use netcdf_reader::{NcAttrValue, NcFile, NcSliceInfo, NcSliceInfoElem, NcType};

use super::{
    Attribute, Dimension, Header, Kind, MARK, NOT_NUMBERS, Reading, Store, damaged,
    no_such_variable,
};

pub(super) struct Classic(NcFile);

impl Classic {
    pub fn open(file: File) -> Reading<Self> {
        // Not a memory map, which would end the process if another program cut the file short.
        let storage = FileStorage::from_file(file).map_err(damaged)?;
        NcFile::from_storage(Arc::new(storage)).map(Self).map_err(damaged)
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
        let variable = found.ok_or_else(|| {
            no_such_variable(Vec::from_iter(variables.iter().map(|variable| &variable.name)))
        })?;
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
            _ => return Err(NOT_NUMBERS.to_owned()),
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

    fn is_from_mpdata(&self) -> bool {
        self.0.global_attribute(MARK).is_ok()
    }
}

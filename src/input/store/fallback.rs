//! Input that only the C library reads: virtual datasets, values in other files, and compression
//! by a plugin.

use std::ffi::c_uint;
use std::ops::Range;
use std::path::Path;

use hdf5_metno::sync::sync;
use hdf5_metno::types::{FixedAscii, TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5_metno::{Container, Dataset, File, H5Type, Hyperslab, Result, SliceOrIndex};
use hdf5_metno_sys::h5::htri_t;
use hdf5_metno_sys::h5i::hid_t;
use ndarray::ArrayD;

use super::{Attribute, Header, Kind, MARK, Reading, Store, damaged, groups_around};

pub(super) struct Fallback(File);

impl Fallback {
    /// Nothing unless the library can read `variable`.
    pub fn open(path: &Path, variable: &str) -> Option<Self> {
        let store = Self(File::open(path).ok()?);
        let first = Vec::from_iter(store.header(variable).ok()?.shape.iter().map(|_| 0..1));
        store.read(variable, &first).is_ok().then_some(store)
    }

    fn describe(&self, name: &str) -> Result<Header> {
        let dataset = self.0.dataset(name)?;
        let read = |name: String| {
            let value = dataset.attr(&name).and_then(|it| match kind(&it) {
                Ok(kind) => it.read_raw().map(|values| Attribute::Numbers(values, kind)),
                Err(_) => texts(&it).map(Attribute::Texts),
            });
            (name, value.unwrap_or(Attribute::UNREADABLE))
        };
        let mut header = Header {
            name: name.trim_start_matches('/').to_owned(),
            shape: dataset.shape(),
            dimensions: Vec::new(),
            kind: kind(&dataset).unwrap_or(Kind::Other),
            attributes: dataset.attr_names()?.into_iter().map(read).collect(),
            fill: dataset.dcpl()?.get_fill_value_as().ok().flatten(),
            chunks: dataset.chunk(),
        };
        header.attach((0..dataset.ndim()).map(|axis| self.scale(name, &dataset, axis)).collect());
        Ok(header)
    }

    fn members(&self, group: &str) -> Vec<String> {
        let members = self.0.group(&format!("/{group}")).and_then(|it| it.member_names());
        members.unwrap_or_default().into_iter().map(|name| format!("{group}/{name}")).collect()
    }

    /// The path of the dimension scale of an axis, if it lies in the variable's group or above it.
    fn scale(&self, name: &str, dataset: &Dataset, axis: usize) -> Option<String> {
        let mut paths = groups_around(name).flat_map(|group| self.members(group));
        paths.find(|path| self.0.dataset(path).is_ok_and(|it| is_attached(dataset, &it, axis)))
    }
}

impl Store for Fallback {
    fn header(&self, name: &str) -> Reading<Header> {
        self.describe(name).map_err(damaged)
    }

    fn read(&self, name: &str, ranges: &[Range<usize>]) -> Reading<ArrayD<f64>> {
        let selection =
            Hyperslab::from(Vec::from_iter(ranges.iter().cloned().map(SliceOrIndex::from)));
        self.0.dataset(name).and_then(|dataset| dataset.read_slice(selection)).map_err(damaged)
    }

    fn texts(&self, name: &str) -> Option<Vec<String>> {
        let dataset = self.0.dataset(name).ok()?;
        let (texts, row) = (texts(&dataset).ok()?, dataset.shape().get(1).copied().unwrap_or(1));
        Some(texts.chunks(row.max(1)).map(<[String]>::concat).collect())
    }

    fn siblings(&self, name: &str) -> Vec<String> {
        self.members(groups_around(name).next().unwrap_or_default())
    }

    fn is_from_mpdata(&self) -> bool {
        self.0.attr(MARK).is_ok()
    }
}

#[allow(unsafe_code, reason = "`hdf5-metno` does not wrap dimension scales")]
fn is_attached(dataset: &Dataset, scale: &Dataset, axis: usize) -> bool {
    unsafe extern "C" {
        fn H5DSis_attached(dataset: hid_t, scale: hid_t, axis: c_uint) -> htri_t;
    }
    // SAFETY: both datasets are open, and `sync` holds the library's lock. A dataset that is no
    // scale gives a negative result.
    sync(|| unsafe { H5DSis_attached(dataset.id(), scale.id(), axis as c_uint) } > 0)
}

fn kind(values: &Container) -> Result<Kind> {
    let datatype = values.dtype()?;
    let bytes = datatype.size() as u8;
    match datatype.to_descriptor()? {
        TypeDescriptor::Integer(_) => Ok(Kind::Integer { bytes, is_signed: true }),
        TypeDescriptor::Unsigned(_) => Ok(Kind::Integer { bytes, is_signed: false }),
        TypeDescriptor::Float(_) => Ok(if bytes == 4 { Kind::Single } else { Kind::Double }),
        _ => Err("it holds no numbers".into()),
    }
}

/// The strings of an attribute or a dataset, however they are stored.
fn texts(attribute: &Container) -> Result<Vec<String>> {
    fn all<S: H5Type + AsRef<[u8]>>(attribute: &Container) -> Result<Vec<String>> {
        let texts = attribute.read_raw::<S>()?;
        Ok(texts.iter().map(|text| String::from_utf8_lossy(text.as_ref()).into_owned()).collect())
    }
    let texts = all::<VarLenAscii>(attribute).or_else(|_| all::<VarLenUnicode>(attribute));
    texts.or_else(|_| all::<FixedAscii<256>>(attribute))
}

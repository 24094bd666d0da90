//! HDF5, and with it netCDF-4 and MATLAB 7.3, without the C library.

use std::fs::File;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hdf5_reader::error::Error;
use hdf5_reader::reference::read_object_references;
use hdf5_reader::{
    Dataset, Datatype, ExternalLinkResolver, FileStorage, H5Type, Hdf5File, OpenOptions, SliceInfo,
    SliceInfoElem,
};
use ndarray::ArrayD;

use super::pruned::{self, Pruned};
use super::{
    Attribute, Header, Kind, MARK, Reading, Store, damaged, groups_around, no_such_variable,
};

const ELSEWHERE: &str = "lies in another file";

const CACHE_BYTES: usize = 16 << 20;
const MAX_CHUNK_BYTES: usize = 2 << 30;
/// Links between groups can form a loop.
const MAX_GROUPS: usize = 1000;

/// The registered numbers of the compressions that need a plugin of the C library.
const PLUGINS: [(&str, &str); 8] = [
    ("307", "bzip2"),
    ("32000", "lzf"),
    ("32001", "blosc"),
    ("32008", "bitshuffle"),
    ("32013", "zfp"),
    ("32015", "zstd"),
    ("32017", "sz"),
    ("32026", "blosc2"),
];

pub(super) struct Hdf5 {
    file: Hdf5File,
    links: Arc<Links>,
}

/// Follows no link to another file, but notes that one was met.
#[derive(Default)]
struct Links(AtomicBool);

impl ExternalLinkResolver for Links {
    fn resolve_external_link(&self, _: &str) -> Result<Option<Hdf5File>, Error> {
        self.0.store(true, Ordering::Relaxed);
        Ok(None)
    }
}

impl Hdf5 {
    pub fn open(file: File) -> Reading<Self> {
        let storage = Arc::new(Pruned(FileStorage::from_file(file).map_err(damaged)?));
        let links = Arc::new(Links::default());
        let options = OpenOptions::default()
            .with_external_link_resolver(links.clone())
            .with_chunk_cache_bytes(CACHE_BYTES)
            .with_max_chunk_bytes(MAX_CHUNK_BYTES);
        Hdf5File::from_storage_with_options(storage, options)
            .map(|file| Self { file, links })
            .map_err(refusal)
    }

    /// Whether a writer has left its mark, which only the newest layout has.
    pub fn is_being_written(&self) -> bool {
        let superblock = self.file.superblock();
        superblock.version >= 3 && superblock.consistency_flags != 0
    }

    /// Whether the variable may be sound, but stored in a way that only the C library reads.
    #[cfg(feature = "hdf5")]
    pub fn lacks_support_for(&self, name: &str) -> bool {
        let probe = self.file.dataset(name).and_then(|dataset| {
            let first = Vec::from_iter(dataset.shape().iter().map(|&len| 0..len.min(1) as usize));
            read_box(&dataset, &first)
        });
        probe
            .is_err_and(|error| unsupported(cause(&error)).is_some() || is_not_found(cause(&error)))
    }

    /// The paths of the variables in the groups around `name`, and then in all others.
    fn variables<'a>(&'a self, name: &str) -> impl Iterator<Item = String> + 'a {
        let (mut groups, mut next) = (Vec::from_iter(groups_around(name).map(String::from)), 0);
        let in_next_group = move || {
            let path = groups.get(next).filter(|_| next < MAX_GROUPS)?.clone();
            next += 1;
            let members = self.file.group(&path).and_then(|group| group.member_names());
            let (inner, variables) = members.unwrap_or_default();
            let within = move |name| if path.is_empty() { name } else { format!("{path}/{name}") };
            let inner =
                Vec::from_iter(inner.into_iter().map(&within).filter(|it| !groups.contains(it)));
            groups.extend(inner);
            Some(variables.into_iter().map(within))
        };
        std::iter::from_fn(in_next_group).flatten()
    }

    /// The path of the dimension scale of each axis.
    fn scales(&self, name: &str, dataset: &Dataset) -> Reading<Vec<Option<String>>> {
        let mut scales = vec![None; dataset.ndim()];
        let Ok(list) = dataset.attribute("DIMENSION_LIST") else { return Ok(scales) };
        let size = self.file.superblock().offset_size;
        for (scale, entry) in
            scales.iter_mut().zip(list.raw_data.chunks(dataset.vlen_reference_size()))
        {
            let addresses = (dataset.resolve_vlen_reference_bytes(entry, usize::from(size)))
                .and_then(|bytes| read_object_references(&bytes, size))
                .map_err(refusal)?;
            let is_attached = |path: &String| {
                self.file.dataset(path).is_ok_and(|other| addresses.contains(&other.address()))
            };
            // The root's list of links is much quicker to search than all variables are.
            let in_root =
                || self.file.root_group().ok()?.child_name_by_address(addresses[0]).ok()?;
            let find = || {
                let quick = (addresses.len() == 1 && !name.contains('/')).then(in_root).flatten();
                quick.or_else(|| self.variables(name).find(is_attached))
            };
            *scale = (!addresses.is_empty()).then(find).flatten();
        }
        Ok(scales)
    }
}

impl Store for Hdf5 {
    fn header(&self, name: &str) -> Reading<Header> {
        let name = name.trim_start_matches('/');
        let dataset =
            self.file.dataset(name).map_err(|error| match is_not_found(cause(&error)) {
                true if self.links.0.load(Ordering::Relaxed) => cannot_read(ELSEWHERE),
                true => no_such_variable(Vec::from_iter(self.variables(name).take(200))),
                false => refusal(error),
            })?;
        let read = |it: hdf5_reader::Attribute| {
            let value = match kind(&it.datatype) {
                Ok(Kind::Other) | Err(_) => it.read_strings().map(Attribute::Texts),
                Ok(kind) => it.read_1d().map(|values| Attribute::Numbers(numbers(values), kind)),
            };
            (it.name, value.unwrap_or(Attribute::UNREADABLE))
        };
        let fill = dataset.fill_value().and_then(|fill| fill.value.as_ref());
        let mut header = Header {
            name: name.to_owned(),
            shape: dataset.shape().iter().map(|&len| len as usize).collect(),
            dimensions: Vec::new(),
            kind: kind(dataset.dtype())?,
            attributes: dataset.attributes().into_iter().map(read).collect(),
            fill: fill.and_then(|bytes| Some(Number::from_bytes(bytes, dataset.dtype()).ok()?.0)),
            chunks: dataset.chunks().map(|lens| lens.iter().map(|&len| len as usize).collect()),
        };
        header.attach(self.scales(name, &dataset)?);
        Ok(header)
    }

    fn read(&self, name: &str, ranges: &[Range<usize>]) -> Reading<ArrayD<f64>> {
        let values = self.file.dataset(name).and_then(|it| read_box(&it, ranges));
        Ok(values.map_err(refusal)?.mapv(|Number(value)| value))
    }

    fn texts(&self, name: &str) -> Option<Vec<String>> {
        let dataset = self.file.dataset(name).ok()?;
        let texts = dataset.read_strings().ok()?;
        // netCDF stores each character as a string of its own.
        Some(match *dataset.shape() {
            [_, len] if len > 0 => texts.chunks(len as usize).map(<[String]>::concat).collect(),
            _ => texts,
        })
    }

    fn siblings(&self, name: &str) -> Vec<String> {
        let group = groups_around(name).next();
        self.variables(name).take_while(|other| groups_around(other).next() == group).collect()
    }

    fn is_from_mpdata(&self) -> bool {
        self.file.root_group().and_then(|root| root.attribute(MARK)).is_ok()
    }
}

fn read_box(dataset: &Dataset, ranges: &[Range<usize>]) -> Result<ArrayD<Number>, Error> {
    let along = |range: &Range<usize>| SliceInfoElem::Slice {
        start: range.start as u64,
        end: range.end as u64,
        step: 1,
    };
    let read = || dataset.read_slice(&SliceInfo { selections: ranges.iter().map(along).collect() });
    match dataset.chunks() {
        Some(shape) => pruned::only(ranges, &shape, read),
        None => read(),
    }
}

fn kind(datatype: &Datatype) -> Reading<Kind> {
    match *datatype {
        Datatype::FixedPoint { size: bytes @ (1 | 2 | 4 | 8), signed: is_signed, .. } => {
            Ok(Kind::Integer { bytes, is_signed })
        }
        Datatype::FloatingPoint { size: 4, .. } => Ok(Kind::Single),
        Datatype::FloatingPoint { size: 8, .. } => Ok(Kind::Double),
        Datatype::FloatingPoint { size, .. } => Err(format!(
            "its type is float{}, which cannot be read; save it as float32 or float64",
            8 * u32::from(size)
        )),
        Datatype::Enum { ref base, .. } => kind(base),
        _ => Ok(Kind::Other),
    }
}

/// A value of any [`Kind`].
#[derive(Clone)]
struct Number(f64);

fn numbers(values: Vec<Number>) -> Vec<f64> {
    values.into_iter().map(|Number(value)| value).collect()
}

impl H5Type for Number {
    fn hdf5_type() -> Datatype {
        f64::hdf5_type()
    }

    fn from_bytes(bytes: &[u8], datatype: &Datatype) -> Result<Self, Error> {
        macro_rules! decoded {
            ($type:ty) => {
                <$type>::from_bytes(bytes, datatype).map(|value| Self(value as f64))
            };
        }
        match datatype {
            Datatype::Enum { base, .. } => Self::from_bytes(bytes, base),
            Datatype::FixedPoint { size: 1, signed: true, .. } => decoded!(i8),
            Datatype::FixedPoint { size: 1, .. } => decoded!(u8),
            Datatype::FixedPoint { size: 2, signed: true, .. } => decoded!(i16),
            Datatype::FixedPoint { size: 2, .. } => decoded!(u16),
            Datatype::FixedPoint { size: 4, signed: true, .. } => decoded!(i32),
            Datatype::FixedPoint { size: 4, .. } => decoded!(u32),
            Datatype::FixedPoint { signed: true, .. } => decoded!(i64),
            Datatype::FixedPoint { .. } => decoded!(u64),
            Datatype::FloatingPoint { size: 4, .. } => decoded!(f32),
            _ => f64::from_bytes(bytes, datatype).map(Self),
        }
    }

    fn element_size(datatype: &Datatype) -> usize {
        hdf5_reader::dtype_element_size(datatype).unwrap_or(0)
    }
}

/// An error without the path that was put before it.
fn cause(error: &Error) -> &Error {
    if let Error::Context { source, .. } = error { cause(source) } else { error }
}

fn is_not_found(error: &Error) -> bool {
    matches!(error, Error::DatasetNotFound(_) | Error::GroupNotFound(_))
}

/// What a sound variable uses that cannot be read here.
fn unsupported(error: &Error) -> Option<String> {
    match error {
        Error::UnsupportedFilter(filter) => {
            let number = filter.rsplit(' ').next().unwrap_or_default();
            let plugin = PLUGINS.iter().find(|(known, _)| *known == number);
            Some(format!("is compressed with {}", plugin.map_or(filter.as_str(), |(_, name)| name)))
        }
        Error::UnsupportedLayoutClass(3) => Some("is a virtual dataset".to_owned()),
        Error::UnsupportedEncoding(encoding) => Some(format!("has a rare type ({encoding})")),
        _ => error.to_string().contains("external").then(|| ELSEWHERE.to_owned()),
    }
}

fn cannot_read(what: &str) -> String {
    format!(
        "it {what}, which cannot be read; save it again plain or with gzip, as with xarray or h5py"
    )
}

fn refusal(error: Error) -> String {
    match (unsupported(cause(&error)), cause(&error)) {
        (Some(what), _) => cannot_read(&what),
        (None, Error::ResourceLimit(limit)) => format!(
            "its header claims an absurd size ({limit}); use an intact copy, with chunks under 2 GB"
        ),
        (None, cause) => damaged(cause),
    }
}

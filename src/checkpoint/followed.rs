//! A model's date and the files that its fields follow, in its checkpoint.
//!
//! Texts are kept as bytes, each followed by a 0, since HDF5 has no checksum for its strings. A note that
//! would be empty, or a flag that is not set, is left out.

use mpdata_core::{Ranks, Snapshot};

use super::notes::{Note, Notes};
use super::{Stored, damaged};
use crate::date::{Calendar, Date, Origin};
use crate::format::Reading;
#[cfg(any(feature = "hdf5", feature = "netcdf"))]
use crate::input::{Source, find_dates};
use crate::run::Run;

const GROUP: &str = "followed";

/// What a checkpoint says of followed files.
pub(crate) struct Followed {
    pub origin: Option<Origin>,
    /// With the number of the field.
    #[cfg(any(feature = "hdf5", feature = "netcdf"))]
    pub sources: Vec<(usize, Source)>,
}

fn to_bytes(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<u8> {
    texts.into_iter().flat_map(|text| [text.as_ref().as_bytes(), &[0]].concat()).collect()
}

fn texts(texts: impl IntoIterator<Item = impl AsRef<str>>) -> Note {
    Note::Bytes(to_bytes(texts))
}

fn flag(is_set: bool) -> Note {
    Note::Bytes(Vec::from_iter(is_set.then_some(1)))
}

fn in_group<const M: usize>(group: &str, notes: [(&str, Note); M]) -> Notes {
    let is_empty = |note: &Note| match note {
        Note::Numbers(numbers) => numbers.is_empty(),
        Note::Bytes(bytes) | Note::ManyBytes(bytes) => bytes.is_empty(),
        _ => false,
    };
    let given = notes.into_iter().filter(|(_, note)| !is_empty(note));
    given.map(|(name, note)| (format!("{group}/{name}"), note)).collect()
}

fn group_of(model: &Snapshot<'_>, field: usize) -> String {
    format!("{GROUP}/{}", model.description.fields[field].name)
}

#[cfg(any(feature = "hdf5", feature = "netcdf"))]
fn notes_of_source(group: &str, source: &Source) -> Notes {
    let Source { paths, variable, selected, axes, fill, starting, is_backwards } = source;
    let more_paths = paths[1..].iter().map(|path| path.to_string_lossy());
    let notes = [
        ("input", texts([&paths[0].to_string_lossy(), variable.as_str()])),
        ("axes", texts(axes)),
        ("selected_axes", texts(selected.iter().map(|(axis, _)| axis))),
        ("selected_values", Note::Numbers(selected.iter().map(|&(_, at)| at).collect())),
        ("fill", Note::Numbers(Vec::from_iter(*fill))),
        ("starting", texts(starting)),
        ("backwards", flag(*is_backwards)),
        ("more_paths", Note::ManyBytes(to_bytes(more_paths))),
    ];
    in_group(group, notes)
}

#[cfg_attr(not(any(feature = "hdf5", feature = "netcdf")), expect(unused_variables))]
pub(super) fn notes(model: &Snapshot<'_>, run: &Run) -> Notes {
    let of_origin = run.origin.iter().flat_map(|Origin { date, is_backwards }| {
        let date = texts([&date.to_string(), date.calendar.name()]);
        in_group(GROUP, [("date", date), ("backwards", flag(*is_backwards))])
    });
    #[cfg(any(feature = "hdf5", feature = "netcdf"))]
    let of_origin = of_origin.chain(
        run.sources.iter().flat_map(|(field, it)| notes_of_source(&group_of(model, field), it)),
    );
    of_origin.collect()
}

/// The notes whose paths start alike.
struct Group<'a>(&'a dyn Stored, &'a str);

impl Group<'_> {
    fn numbers(&self, name: &str) -> Reading<Vec<f64>> {
        Ok(self.0.note(&format!("{}/{name}", self.1)).map_err(damaged)?.unwrap_or_default())
    }

    /// The bytes of classic netCDF have a sign.
    fn texts(&self, name: &str) -> Reading<Vec<String>> {
        let bytes = Vec::from_iter(self.numbers(name)?.into_iter().map(|byte| byte as i16 as u8));
        Ok(String::from_utf8_lossy(&bytes).split_terminator('\0').map(String::from).collect())
    }

    fn flag(&self, name: &str) -> Reading<bool> {
        self.numbers(name).map(|flag| flag == [1.0])
    }

    fn origin(&self) -> Reading<Option<Origin>> {
        let date = match &self.texts("date")?[..] {
            [] => return Ok(None),
            [date, calendar] => Calendar::named(calendar).and_then(|it| Date::parse(date, it)),
            _ => None,
        };
        let date = date.ok_or_else(|| damaged("its date is impossible"))?;
        Ok(Some(Origin { date, is_backwards: self.flag("backwards")? }))
    }

    #[cfg(any(feature = "hdf5", feature = "netcdf"))]
    fn source(&self, input: Vec<String>) -> Reading<Source> {
        let [path, variable] = <[String; 2]>::try_from(input)
            .map_err(|_| damaged(format!("it does not say what `{}` is", self.1)))?;
        let (axes, values) = (self.texts("selected_axes")?, self.numbers("selected_values")?);
        Ok(Source {
            paths: [path].into_iter().chain(self.texts("more_paths")?).map(Into::into).collect(),
            variable,
            selected: axes.into_iter().zip(values).collect(),
            axes: self.texts("axes")?,
            fill: self.numbers("fill")?.pop(),
            starting: self.texts("starting")?.pop(),
            is_backwards: self.flag("backwards")?,
        })
    }

    #[cfg(not(any(feature = "hdf5", feature = "netcdf")))]
    fn source(&self, input: Vec<String>) -> Reading<()> {
        Err(format!(
            "a field of this checkpoint follows {:?}; turn on the feature `netcdf`",
            input[0]
        ))
    }
}

impl Followed {
    pub(super) fn read(stored: &dyn Stored, model: &Snapshot<'_>) -> Reading<Self> {
        let mut sources = Vec::new();
        for field in 0..model.description.fields.len() {
            let group = Group(stored, &group_of(model, field));
            let input = group.texts("input")?;
            if !input.is_empty() {
                sources.push((field, group.source(input)?));
            }
        }
        Ok(Self {
            origin: Group(stored, GROUP).origin()?,
            #[cfg(any(feature = "hdf5", feature = "netcdf"))]
            sources,
        })
    }
}

#[cfg(any(feature = "hdf5", feature = "netcdf"))]
impl Followed {
    /// For a checkpoint from before those had dates. Returns any warnings.
    pub(super) fn find_dates(&mut self, ranks: &Ranks) -> Vec<String> {
        find_dates(&mut self.sources, &mut self.origin, ranks)
    }

    /// Has a `run` that is restored to `time` take the date and the files.
    pub fn give_to(self, run: &mut Run, time: f64) {
        let warnings = run.sources.restore(self.sources, self.origin, time, &mut run.origin);
        warnings.iter().for_each(|warning| run.warn(warning));
    }
}

/// Without input, there is only the date.
#[cfg(not(any(feature = "hdf5", feature = "netcdf")))]
impl Followed {
    pub(super) fn find_dates(&mut self, _: &Ranks) -> Vec<String> {
        Vec::new()
    }

    pub fn give_to(self, run: &mut Run, _: f64) {
        run.origin = self.origin;
    }
}

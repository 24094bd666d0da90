//! The files behind an `Input`: one, or a series.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use mpdata_core::{Error, Result};

use super::frame::Frame;
use super::series::Series;
use super::source::{Selection, Source};
use super::time::{Index, Member, Place, Stamps};
use super::variable::Variable;

/// About how many values of a series are checked when it is opened. The rest are checked when they
/// are needed, since an archive can take hours to read.
const CHECKED_AT_ONCE: usize = 1 << 24;
/// To open a file takes as long as to read this many values.
const OPENING: usize = 1 << 17;

pub(super) struct Files {
    /// The earliest. It tells the axes of all.
    pub first: Arc<Variable>,
    series: Option<Series>,
}

/// What `set_from` and `at` read.
pub(super) struct Moment {
    /// It includes any axis of time that the `frames` stand for.
    pub selection: Selection,
    /// One or two, with their weights.
    pub frames: Vec<(Frame, f64)>,
}

impl Files {
    pub fn one(path: &Path, name: &str) -> Result<Self> {
        Variable::open(path, name).map(Self::of)
    }

    pub fn of(variable: Variable) -> Self {
        Self { first: Arc::new(variable), series: None }
    }

    pub fn open(paths: &[PathBuf], name: &str) -> Result<Self> {
        match paths {
            [] => Err(Error::invalid(format!(
                "the series of `{name}` has no files; check the folder or the pattern that lists them"
            ))),
            [path] => Self::one(path, name),
            _ => {
                let (first, series) = Series::scan(paths, name)?;
                let (index, files) =
                    (Arc::clone(&series.index), Self { first, series: Some(series) });
                files.check_start(&index).map(|()| files)
            }
        }
    }

    /// Opens the first files of a series in full, and compares the records that they share.
    fn check_start(&self, index: &Index) -> Result<()> {
        let all =
            |(d, &len): (usize, &usize)| if index.stamps.axis == Some(d) { 0..1 } else { 0..len };
        let ranges = Vec::from_iter(self.first.header.shape.iter().enumerate().map(all));
        let size = ranges.iter().map(|range| range.len()).product::<usize>();
        let is_new = |&record: &usize| {
            index.places[record].member != index.places[record.saturating_sub(1)].member
                || index.twins.binary_search_by_key(&record, |twin| twin.0).is_ok()
        };
        for record in
            (0..index.places.len()).filter(is_new).take(CHECKED_AT_ONCE / (size + OPENING))
        {
            let frame = self.frame(index, record)?;
            if !frame.twins.is_empty() {
                frame
                    .read(&Vec::from_iter(ranges.iter().cloned().map(Vec::from_iter)), f64::NAN)?;
            }
        }
        Ok(())
    }

    /// For a message.
    pub fn title(&self) -> String {
        let more =
            self.series.as_ref().map(|series| format!(" and {} more", series.members.len() - 1));
        self.first.title() + &more.unwrap_or_default()
    }

    /// For a `cause` that concerns all of them.
    pub fn error(&self, cause: String) -> Error {
        match self.series {
            Some(_) => Error::invalid(format!("cannot read {}: {cause}", self.title())),
            None => self.first.error(cause),
        }
    }

    /// What `select` has fixed, and the record that it has chosen from a series.
    pub fn selection(&self, source: &Source) -> Result<(Selection, Option<usize>)> {
        let (mut rest, mut record) = (source.clone(), None);
        if let Some(Series { index, .. }) = &self.series {
            let time = rest.take_time(&self.first, &index.stamps.name);
            let chosen = time.and_then(|time| time.map(|value| index.select(value)).transpose());
            record = chosen.map_err(|cause| self.error(cause))?;
        }
        Ok((rest.selection(&self.first).map_err(|cause| self.first.error(cause))?, record))
    }

    pub fn index(&self, selection: &Selection) -> Result<Arc<Index>> {
        if let Some(series) = &self.series {
            return Ok(Arc::clone(&series.index));
        }
        let stamps = Stamps::read(&self.first, selection).map_err(|cause| self.error(cause))?;
        Index::of(&[Member { path: self.first.path.clone(), stamps }]).map(Arc::new)
    }

    pub fn frame(&self, index: &Index, record: usize) -> Result<Frame> {
        let stored_at = |place: Place| -> Result<Frame> {
            let (variable, axis) = match &self.series {
                Some(series) if place.member > 0 => (
                    series.open(place.member, &self.first)?,
                    series.members[place.member].stamps.axis,
                ),
                _ => (Arc::clone(&self.first), index.stamps.axis),
            };
            let record = axis.map(|axis| (axis, place.index));
            Ok(Frame { time_axis: index.stamps.axis, record, ..Frame::whole(variable) })
        };
        let frame = stored_at(index.places[record])?;
        let later = &index.twins[index.twins.partition_point(|twin| twin.0 < record)..];
        let twins = later.iter().take_while(|twin| twin.0 == record);
        let twins = twins.map(|twin| Ok((stored_at(twin.1)?, index.label(index.elapsed[record]))));
        Ok(Frame { twins: twins.collect::<Result<_>>()?, ..frame })
    }

    /// The variable as `source` selects it, or at the date that `source` gives the model's `time`.
    pub fn moment(&self, source: &Source, time: f64) -> Result<Moment> {
        let (mut selection, record) = self.selection(source)?;
        if self.series.is_none() && source.starting.is_none() {
            return Ok(Moment {
                selection,
                frames: vec![(Frame::whole(Arc::clone(&self.first)), 1.0)],
            });
        }
        let index = self.index(&selection)?;
        let records = match (record, &source.starting) {
            (Some(record), None) => Ok(vec![(record, 1.0)]),
            (None, Some(date)) => index.blend(date, source.is_backwards, time),
            _ => Err(format!(
                "it has {} times; take one with either `.starting(..)` or `.select({:?}, ..)`, or \
                 `follow` it",
                index.elapsed.len(),
                index.stamps.name
            )),
        };
        let records = records.map_err(|cause| self.error(cause))?;
        let frames =
            records.into_iter().map(|(record, weight)| Ok((self.frame(&index, record)?, weight)));
        index.stamps.axis.into_iter().for_each(|axis| selection[axis] = Some(0));
        Ok(Moment { selection, frames: frames.collect::<Result<_>>()? })
    }
}

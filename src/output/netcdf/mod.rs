//! The sink that writes one netCDF file, with Rust alone.

mod contents;
mod date;
mod growing;
mod layout;
mod resume;

use std::path::PathBuf;

pub use contents::{Contents, Value, Variable};
use date::Dating;
use growing::Growing;
use layout::Layout;
use mpdata_core::{Error, Result};

use super::selection::Selection;
use super::series::{Options, series_options};
use super::{Record, Schedule, Sink, cf};
use crate::average::Sample;
use crate::file;

/// Writes all records into one netCDF file that grows along `time` and has CF attributes. It is
/// valid whenever the run is killed, and a restored run continues it.
///
/// ```no_run
/// # use mpdata::Netcdf;
/// let sink = Netcdf::new("run.nc").interval(60.0).fields(["tht", "heat_flux"]);
/// ```
pub struct Netcdf {
    path: PathBuf,
    options: Options,
    compression: u8,
    date: Option<String>,
    /// On rank 0, once the file is this run's.
    file: Option<Growing>,
    /// Whether the first record has been dealt with.
    begun: bool,
}

impl Netcdf {
    /// Writes to `path`, whose folder is made if need be.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        let options = Options::default();
        Self { path: path.into(), options, compression: 0, date: None, file: None, begun: false }
    }

    series_options!(options);

    /// Lets a program written for `Hdf5` use this sink. A file that can grow safely cannot be
    /// compressed, so any level above 0 only gives a warning that says how to compress it afterwards.
    #[must_use]
    pub fn compress(mut self, level: u8) -> Self {
        self.compression = level;
        self
    }

    /// Gives time 0 a date, as `"2024-06-01"`, `"2024-06-01 12:00"` or `"2024-06-01T12:00:00Z"`, so
    /// that readers show dates. It is in UTC unless it has an offset. By default it is the date that
    /// followed files give the model; without those, times are plain seconds.
    #[must_use]
    pub fn start_date(mut self, date: &str) -> Self {
        self.date = Some(date.to_owned());
        self
    }

    /// On rank 0, what the file holds. All ranks must call it together.
    fn layout<'a>(&self, record: &'a Record<'_>) -> Result<Option<Layout<'a>>> {
        let dating = Dating::new(self.date.as_deref(), record.run.origin)?;
        Layout::of(record, &self.options, dating)
    }

    fn warn_of_another_calendar(&self, layout: &Layout<'_>, record: &Record<'_>) {
        if let (Some(dating), Some(origin)) = (&layout.dating, record.run.origin)
            && dating.calendar != origin.date.calendar
        {
            record.run.warn(&format!(
                "{} is not in the calendar of the followed files, `{}`, which lacks its `start_date` \
                 {:?}; choose another, or leave it out",
                self.path.display(),
                origin.date.calendar.name(),
                dating.start
            ));
        }
    }

    /// Refuses to replace a file, unless that was asked for.
    fn check_free(&self) -> Result<()> {
        if self.options.overwrite || file::len(&self.path) == 0 {
            return Ok(());
        }
        Err(Error::file(
            &self.path,
            "this file exists, perhaps from an earlier run; choose another path, `restore` a \
             checkpoint first to continue it, or add `.overwrite(true)`",
        ))
    }

    /// Starts the file, unless it is there. One that is moved away during a run is started anew.
    fn create(&mut self, record: &Record<'_>) -> Result<()> {
        let is_missing = self.file.is_none() || !self.path.exists();
        if !record.snapshot.ranks.any(record.writes() && is_missing) {
            return Ok(());
        }
        let created = self.layout(record)?.map(|layout| {
            let _claim =
                (!self.options.overwrite).then(|| file::claim_start(&self.path)).transpose()?;
            self.check_free()?;
            self.warn_of_another_calendar(&layout, record);
            Growing::create(&self.path, &layout)
        });
        self.file = record.snapshot.ranks.agree(created.transpose())?;
        Ok(())
    }

    /// A restored run skips a first record that the file already has, or would not have had.
    fn skips(&self, record: &Record<'_>) -> bool {
        let last = self
            .file
            .as_ref()
            .and_then(|file| file.last_time)
            .filter(|_| !self.begun && record.time_bounds().is_none());
        let is_due = self.options.schedule.includes(record.snapshot.metadata.clock);
        record.snapshot.ranks.any(last.is_some_and(|last| last == record.time() || !is_due))
    }

    /// After an error, rank 0 still takes the other ranks' parts, so that none is left waiting.
    fn append(&mut self, record: &Record<'_>) -> Result<()> {
        let (snapshot, selection) = (record.snapshot, &self.options.selection);
        let draft = self
            .file
            .as_mut()
            .map(|file| file.begin(&self.path, record.time(), record.time_bounds()));
        let mut draft = snapshot.ranks.agree(draft.transpose())?;
        for (name, _) in selection.fields(record)? {
            let values = selection.values(record, &name)?;
            let mut write =
                |part| draft.iter_mut().for_each(|draft| draft.push(&part, snapshot.real));
            if selection.part(record, &name).axes[0] {
                snapshot.funnel(values, |_, part| write(part));
            } else {
                write(values);
            }
        }
        snapshot.ranks.agree(draft.map_or(Ok(()), |draft| draft.finish()))
    }
}

impl Sink for Netcdf {
    fn schedule(&self) -> Schedule {
        self.options.schedule
    }

    fn start(&mut self, record: &Record<'_>) -> Result<()> {
        (self.file, self.begun) = (None, false);
        cf::check_compression(self.compression)?;
        if record.is_restored() {
            self.options.selection.find_axes(record, false)?;
        }
        let Some(layout) = self.layout(record)? else { return Ok(()) };
        layout.encode()?;
        file::make_folder_for(&self.path)?;
        if self.compression > 0 {
            record.run.warn(&format!(
                "{} is not compressed, since it has to grow; compress it afterwards with `nccopy -d {}`, \
                 or use `Hdf5`",
                self.path.display(),
                self.compression
            ));
        }
        if record.is_restored() && file::len(&self.path) > 0 {
            // A file that was begun before anything was followed has no date but the sink's own.
            let mut unfollowed = layout.clone();
            unfollowed.dating =
                Dating::new(self.date.as_deref(), None).unwrap_or(unfollowed.dating);
            self.file = Some(resume::open(&self.path, [layout, unfollowed], record)?);
            return Ok(());
        }
        self.check_free()
    }

    fn write(&mut self, record: &Record<'_>) -> Result<()> {
        self.options.selection.find_axes(record, true)?;
        self.create(record)?;
        if !self.skips(record) {
            self.append(record)?;
        }
        self.begun = true;
        Ok(())
    }

    fn __sample(&mut self, record: &Record<'_>) -> Result<Vec<Sample>> {
        self.options.selection.sample(record, &[])
    }
}

/// The names of the `chosen` fields, and on rank 0 what a file of them would hold besides its records.
pub(crate) fn contents(
    record: &Record<'_>,
    chosen: Option<Vec<String>>,
    start_date: Option<&str>,
) -> Result<(Vec<String>, Option<Contents>)> {
    let mut options = Options { selection: Selection::of(chosen), ..Options::default() };
    options.schedule.is_averaged = record.time_bounds().is_some();
    let layout = Layout::of(record, &options, Dating::new(start_date, record.run.origin)?)?;
    let names = options.selection.fields(record)?.into_iter().map(|(name, _)| name).collect();
    Ok((names, layout.map(|layout| layout.contents())))
}

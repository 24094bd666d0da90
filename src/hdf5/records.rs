//! The sink that writes one netCDF-4 file per record.

use std::path::PathBuf;

use hdf5_metno::{Dataset, File};
use mpdata_core::{Error, Result, ensure};

use super::attributes::{check_header, write_header, write_number, write_text, write_texts};
use super::open::open;
use super::writer::{Storage, Writer};
use super::xdmf::Index;
use super::{ffi, heights};
use crate::average::Sample;
use crate::format::Format;
use crate::output::cf::{self, BOUNDS, HEIGHTS, TIME, TIME_BOUNDS};
use crate::output::ruler::Ruler;
use crate::output::series::{Series, series_options};
use crate::output::{Record, Schedule, Sink};

/// Writes each record as `timestep{timestep:010}.h5`, which is valid netCDF-4, and keeps the XDMF
/// file `series.xmf` up to date for ParaView and VisIt.
///
/// ```no_run
/// # use mpdata::Hdf5;
/// let sink = Hdf5::new("run").interval(60.0).compress(4).derive("speed", "m/s", |record| {
///     Ok((record.field("v_x")?.pow2() + record.field("v_z")?.pow2()).sqrt())
/// });
/// ```
pub struct Hdf5 {
    series: Series,
    compression: u8,
    index: Index,
}

impl Hdf5 {
    /// Writes into `folder`, which is made if need be.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { series: Series::new(folder.into()), compression: 0, index: Index::default() }
    }

    series_options!(series.options);

    /// Compresses the fields without loss, at a deflate level from 1 (fast) to 9 (small). The
    /// default, 0, does not compress.
    #[must_use]
    pub fn compress(mut self, level: u8) -> Self {
        self.compression = level;
        self
    }

    /// Adds a record from before the checkpoint to the index.
    fn reindex(
        &mut self,
        record: &Record<'_>,
        timestep: usize,
        fields: &[(String, String)],
    ) -> Result<()> {
        let path = self.series.path(0, timestep);
        let opened = open(&path)?;
        let file = &opened.file;
        // The records of a folder all have the same heights, and those are large.
        let check_heights = |_| match self.series.kept.last() == Some(&timestep) {
            true => heights::check(
                file,
                Format::RECORD.kind,
                cf::heights_name(record.snapshot),
                record.snapshot,
            ),
            false => Ok(()),
        };
        let time = check_header(&opened, Format::RECORD, record.snapshot)
            .and_then(check_heights)
            .and_then(|()| file.dataset(TIME)?.read_scalar());
        let time = time
            .map_err(|error| Error::file(&path, format!("cannot continue the series: {error}")))?;
        let present =
            self.on_mesh(record, fields).into_iter().filter(|name| file.link_exists(name));
        self.index.add(
            record.snapshot,
            timestep,
            &self.series.file_name(0, timestep),
            time,
            present,
        );
        Ok(())
    }

    /// The names of those `fields` that have a value at every point, and so go into the index.
    fn on_mesh<'a>(&self, record: &Record<'_>, fields: &'a [(String, String)]) -> Vec<&'a str> {
        let is_whole =
            |name: &&str| !self.series.options.selection.part(record, name).axes.contains(&false);
        fields.iter().map(|(name, _)| name.as_str()).filter(is_whole).collect()
    }

    fn write_file(&self, record: &Record<'_>, fields: &[(String, String)]) -> Result<()> {
        let (snapshot, path) = (record.snapshot, self.series.path(0, record.timestep()));
        let storage = if self.compression > 0 {
            Storage::Compressed(self.compression)
        } else {
            Storage::Plain
        };
        let mut writer = Writer::create(snapshot, &path, Format::RECORD)?;
        let axes = writer.edit(|file| coordinates(file, record));
        if snapshot.terrain().is_some()
            && let Some((dataset, axes)) =
                heights::write(&mut writer, snapshot, HEIGHTS, storage)?.zip(axes.as_ref())
        {
            writer.edit(|_| {
                axes.iter()
                    .enumerate()
                    .try_for_each(|(d, axis)| ffi::attach_scale(&dataset, axis, d))?;
                write_texts(&dataset, &cf::of_heights(snapshot))
            });
        }
        for (name, unit) in fields {
            let values = self.series.options.selection.values(record, name)?;
            let part = self.series.options.selection.part(record, name);
            if let Some((dataset, axes)) =
                writer.array(name, &part, values, snapshot.real, storage).zip(axes.as_ref())
            {
                writer.edit(|_| {
                    let mut kept = part.kept_axes().enumerate();
                    kept.try_for_each(|(nth, d)| ffi::attach_scale(&dataset, &axes[d], nth))?;
                    match snapshot.real {
                        _ if !self.series.options.selection.has_gaps(record, name) => {}
                        "f32" => write_number(&dataset, cf::FILL_VALUE, f32::NAN)?,
                        _ => write_number(&dataset, cf::FILL_VALUE, f64::NAN)?,
                    }
                    write_texts(
                        &dataset,
                        &cf::of_field(
                            snapshot,
                            name,
                            unit,
                            &part,
                            &[TIME],
                            record.time_bounds().is_some(),
                        ),
                    )
                });
            }
        }
        drop(axes);
        writer.finish()
    }
}

/// Writes the header, the time and the axes, and returns the axes.
fn coordinates(file: &File, record: &Record<'_>) -> hdf5_metno::Result<Vec<Dataset>> {
    write_header(file, Format::RECORD, record.snapshot)?;
    let dataset = || file.new_dataset::<f64>().obj_track_times(false);
    write_text(file, cf::CONVENTIONS.0, cf::CONVENTIONS.1)?;
    let time = dataset().create(TIME)?;
    time.write_scalar(&record.time())?;
    write_texts(&time, &cf::of_time(None, record.time_bounds().is_some()))?;
    if let Some(times) = record.time_bounds() {
        let (ends, bounds) =
            (dataset().shape(2).create(BOUNDS)?, dataset().shape(2).create(TIME_BOUNDS)?);
        ends.write(&[0.0, 1.0]).and_then(|()| ffi::declare_scale(&ends, BOUNDS))?;
        bounds.write(&times).and_then(|()| ffi::attach_scale(&bounds, &ends, 0))?;
    }
    let scale = |(d, ruler): (usize, Ruler)| {
        let scale = dataset().shape(ruler.points.len()).create(ruler.name.as_str())?;
        scale.write(&ruler.points)?;
        write_texts(&scale, &cf::of_axis(record.snapshot, d, false))?;
        ffi::declare_scale(&scale, &ruler.name).map(|()| scale)
    };
    Ruler::all(record.snapshot).into_iter().enumerate().map(scale).collect()
}

impl Sink for Hdf5 {
    fn schedule(&self) -> Schedule {
        self.series.options.schedule
    }

    fn start(&mut self, record: &Record<'_>) -> Result<()> {
        cf::check_compression(self.compression)?;
        let fields = self.series.options.selection.fields(record)?;
        cf::check_names(record, &fields, self.schedule().is_averaged)?;
        if record.is_restored() {
            self.series.options.selection.find_axes(record, false)?;
        }
        for (name, _) in &fields {
            ensure!(
                !name.contains(':'),
                "XDMF cannot address a field named {name:?}; leave out `:`"
            );
        }
        self.series.start(record, vec!["timestep".to_owned()], "h5")?;
        self.index = Index::default();
        self.series
            .kept
            .clone()
            .into_iter()
            .try_for_each(|timestep| self.reindex(record, timestep, &fields))
    }

    fn write(&mut self, record: &Record<'_>) -> Result<()> {
        let (snapshot, timestep) = (record.snapshot, record.timestep());
        let _claims = self.series.claim(record)?;
        self.index.begin(snapshot, &self.series.folder)?;
        if self.series.admit(record)? {
            self.series.options.selection.find_axes(record, true)?;
            let fields = self.series.options.selection.fields(record)?;
            self.write_file(record, &fields)?;
            let names = self.on_mesh(record, &fields).into_iter();
            self.index.add(
                snapshot,
                timestep,
                &self.series.file_name(0, timestep),
                record.time(),
                names,
            );
        }
        self.index.write(snapshot, &self.series.folder)
    }

    fn __sample(&mut self, record: &Record<'_>) -> Result<Vec<Sample>> {
        self.series.options.selection.sample(record, &[])
    }
}

//! Appends to a file of netCDF's classic 64-bit format.
//!
//! The records lie one after another at its end, and the header counts them. Readers ignore what
//! lies beyond that count, so a record is written first and counted once it is on the disk.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;

use mpdata_core::{Error, Result};
use ndarray::ArrayD;

use super::layout::Layout;
use crate::classic::{BUFFER_BYTES, COUNT, write_values};
use crate::file::{self, apply, cannot_write};

pub(super) struct Growing {
    /// The file's header as this run left or found it.
    pub header: Vec<u8>,
    /// The offset of the first record.
    pub start: u64,
    pub record_size: u64,
    /// How many records are this run's. A restored run drops any others with its first new one.
    pub kept: u32,
    /// That of the last record that is kept.
    pub last_time: Option<f64>,
    /// Whether it has the model's times negated, so that its dates run back.
    pub is_backwards: bool,
}

impl Growing {
    pub fn create(path: &Path, layout: &Layout<'_>) -> Result<Self> {
        let (bytes, header) = layout.encode()?;
        file::write(path, &bytes)?;
        let (header, start) = (bytes[..header].to_vec(), bytes.len() as u64);
        let (record_size, is_backwards) = (layout.record_size(), layout.is_backwards());
        Ok(Self { header, start, record_size, kept: 0, last_time: None, is_backwards })
    }

    /// The offset after the records that are kept.
    fn end(&self) -> u64 {
        self.start + u64::from(self.kept) * self.record_size
    }

    /// Starts the record of `time`, with any `bounds` of that.
    pub fn begin<'a>(
        &'a mut self,
        path: &'a Path,
        time: f64,
        bounds: Option<[f64; 2]>,
    ) -> Result<Draft<'a>> {
        let failed = |error| cannot_write(path, error);
        let mut file = File::options().read(true).write(true).open(path).map_err(failed)?;
        let mut header = vec![0; self.header.len()];
        let is_whole = file.read_exact(&mut header).is_ok() && file::len(path) >= self.end();
        if !is_whole || header != self.header || self.kept == i32::MAX as u32 {
            return Err(Error::file(
                path,
                "another run, sink or program has changed this file, or it has all the records that \
                 netCDF can count; move it away, and this sink starts a new one",
            ));
        }
        if file::len(path) > self.end() {
            let counted = self.set_count(&mut file, self.kept);
            counted
                .and_then(|()| file.sync_data())
                .and_then(|()| file.set_len(self.end()))
                .map_err(failed)?;
        }
        file.seek(SeekFrom::Start(self.end())).map_err(failed)?;
        let mut file = BufWriter::with_capacity(BUFFER_BYTES.min(self.record_size as usize), file);
        let mut stored = [time]
            .into_iter()
            .chain(bounds.into_iter().flatten())
            .map(|it| if self.is_backwards { 0.0 - it } else { it });
        let file = stored.try_for_each(|time| file.write_all(&time.to_be_bytes())).map(|()| file);
        Ok(Draft { series: self, path, time, file })
    }

    fn set_count(&mut self, file: &mut File, count: u32) -> io::Result<()> {
        apply(file, (COUNT.start as u64, &count.to_be_bytes()))?;
        self.header[COUNT].copy_from_slice(&count.to_be_bytes());
        Ok(())
    }
}

/// A record that readers do not see yet.
pub(super) struct Draft<'a> {
    series: &'a mut Growing,
    path: &'a Path,
    time: f64,
    /// The file, or the first error.
    file: io::Result<BufWriter<File>>,
}

impl Draft<'_> {
    /// Writes the next `values` of the record in this `real` type.
    pub fn push(&mut self, values: &ArrayD<f64>, real: &str) {
        if let Ok(file) = &mut self.file
            && let Err(error) = write_values(file, values, real)
        {
            self.file = Err(error);
        }
    }

    pub fn finish(self) -> Result<()> {
        let Self { series, path, time, file } = self;
        let counted = file.and_then(|file| {
            let mut file = file.into_inner()?;
            file.sync_data()?;
            series.set_count(&mut file, series.kept + 1)
        });
        counted.map_err(|error| cannot_write(path, error))?;
        (series.kept, series.last_time) = (series.kept + 1, Some(time));
        Ok(())
    }
}

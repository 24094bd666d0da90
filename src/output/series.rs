//! What the built-in sinks share: their options, and a folder of numbered records.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use mpdata_core::{Error, Result};

use super::selection::Selection;
use super::{Record, Schedule};
use crate::file::{self, Claim};

/// The options that all built-in sinks of records have.
pub(crate) struct Options {
    pub schedule: Schedule,
    pub selection: Selection,
    pub overwrite: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { schedule: Schedule::every(1), selection: Selection::default(), overwrite: false }
    }
}

/// A folder in which each record is one file `{prefix}{timestep:010}.{extension}` per prefix.
pub(crate) struct Series {
    pub folder: PathBuf,
    pub options: Options,
    prefixes: Vec<String>,
    extension: &'static str,
    /// The records that a restored run found from before its checkpoint.
    pub kept: BTreeSet<usize>,
    /// The records of another run, or from after the checkpoint, that this run replaces.
    outdated: BTreeSet<usize>,
    /// Whether the first record has been seen.
    begun: bool,
    /// Whether no other run can still take the folder.
    is_claimed: bool,
}

impl Series {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            folder,
            options: Options::default(),
            prefixes: Vec::new(),
            extension: "",
            kept: BTreeSet::new(),
            outdated: BTreeSet::new(),
            begun: false,
            is_claimed: false,
        }
    }

    pub fn file_name(&self, prefix: usize, timestep: usize) -> String {
        format!("{}{timestep:010}.{}", self.prefixes[prefix], self.extension)
    }

    pub fn path(&self, prefix: usize, timestep: usize) -> PathBuf {
        self.folder.join(self.file_name(prefix, timestep))
    }

    fn timestep_of(&self, name: &str) -> Option<usize> {
        let stem = name.strip_suffix(self.extension)?.strip_suffix('.')?;
        let mut numbers =
            self.prefixes.iter().filter_map(|prefix| stem.strip_prefix(prefix.as_str()));
        numbers
            .find(|digits| digits.len() >= 10 && digits.bytes().all(|byte| byte.is_ascii_digit()))?
            .parse()
            .ok()
    }

    /// Makes the folder and looks at what it holds. Nothing is removed before the first record.
    pub fn start(
        &mut self,
        record: &Record<'_>,
        prefixes: Vec<String>,
        extension: &'static str,
    ) -> Result<()> {
        (self.prefixes, self.extension, self.begun) = (prefixes, extension, false);
        self.is_claimed = record.is_restored() || self.options.overwrite;
        if !record.writes() {
            return Ok(());
        }
        (self.outdated, self.kept) = (self.records()?, BTreeSet::new());
        if record.is_restored() {
            self.kept = std::mem::take(&mut self.outdated);
            self.outdated = self.kept.split_off(&(record.timestep() + 1));
        }
        if self.is_claimed { Ok(()) } else { self.check_free(&self.outdated) }
    }

    /// The timesteps of the records in the folder, which is made if need be.
    fn records(&self) -> Result<BTreeSet<usize>> {
        let entries =
            fs::create_dir_all(&self.folder).and_then(|()| fs::read_dir(self.folder.join(".")));
        let entries = entries.map_err(|error| {
            Error::file(
                &self.folder,
                format!("cannot use this folder for output ({error}); choose another"),
            )
        })?;
        Ok(entries
            .filter_map(|entry| self.timestep_of(entry.ok()?.file_name().to_str()?))
            .collect())
    }

    fn check_free(&self, records: &BTreeSet<usize>) -> Result<()> {
        if records.is_empty() {
            return Ok(());
        }
        let remedy = "choose another folder, `restore` a checkpoint first to continue them, or add `.overwrite(true)`";
        Err(Error::file(
            &self.folder,
            format!("this folder holds the records of an earlier run; {remedy}"),
        ))
    }

    /// Refuses a folder that another run has taken since [`start`](Self::start). Hold the result while
    /// writing, so that none takes it meanwhile.
    pub fn claim(&mut self, record: &Record<'_>) -> Result<Vec<Option<Claim>>> {
        if self.is_claimed {
            return Ok(Vec::new());
        }
        let claim = || {
            // In one order, so that two runs cannot each stop the other.
            let paths =
                BTreeSet::from_iter((0..self.prefixes.len()).map(|prefix| self.path(prefix, 0)));
            let claims = paths.iter().map(|path| file::claim_start(path)).collect::<Result<_>>()?;
            self.check_free(&self.records()?).map(|()| claims)
        };
        let claims = record.snapshot.ranks.agree(record.writes().then(claim).transpose())?;
        self.is_claimed = true;
        Ok(claims.unwrap_or_default())
    }

    /// Clears the way for `record`, and says on every rank whether to write it. A restored run
    /// skips a first record that the series already has, or would not have had.
    pub fn admit(&mut self, record: &Record<'_>) -> Result<bool> {
        let (now, ranks) = (record.timestep(), record.snapshot.ranks);
        let passed = if record.is_restored() { now } else { usize::MAX };
        let cleared = self.outdated.range(..passed).try_for_each(|&timestep| {
            (0..self.prefixes.len())
                .try_for_each(|prefix| file::remove(&self.path(prefix, timestep)))
        });
        ranks.agree(cleared)?;
        self.outdated.retain(|&timestep| timestep >= passed && timestep != now);

        let is_start = !std::mem::replace(&mut self.begun, true) && record.time_bounds().is_none();
        let continues = is_start && !self.kept.is_empty();
        let has_it = || (0..self.prefixes.len()).all(|prefix| self.path(prefix, now).exists());
        Ok(!ranks.any(
            continues
                && (has_it() || !self.options.schedule.includes(record.snapshot.metadata.clock)),
        ))
    }
}

/// The setters of a sink whose [`Options`] are at the given path of fields.
macro_rules! series_options {
    ($($series:ident).+) => {
        /// Writes at each multiple of `steps`. The default is every step.
        #[must_use]
        pub fn every(mut self, steps: usize) -> Self {
            self.$($series).+.schedule = self.$($series).+.schedule.timed_like($crate::Schedule::every(steps));
            self
        }

        /// Writes at the first step that reaches each multiple of `time`.
        #[must_use]
        pub fn interval(mut self, time: impl Into<f64>) -> Self {
            self.$($series).+.schedule = self.$($series).+.schedule.timed_like($crate::Schedule::interval(time));
            self
        }

        /// Makes each record the mean over the steps since the last, weighted by their lengths. The state
        /// that a run starts from then makes no record. A checkpoint keeps what has been summed.
        #[must_use]
        pub fn average(mut self) -> Self {
            self.$($series).+.schedule = self.$($series).+.schedule.average();
            self
        }

        /// Writes these fields in place of all transported scalars. See
        /// [`Record::field`](crate::Record::field) for the names. That of a vector, a tensor or an array of
        /// tracers stands for all its components.
        #[must_use]
        pub fn fields<'a>(mut self, names: impl IntoIterator<Item = &'a str>) -> Self {
            self.$($series).+.selection.chosen = Some(names.into_iter().map(String::from).collect());
            self
        }

        /// Also writes a field that `formula` computes from each record. It may have fewer axes than the
        /// model, or length 1 along some, as a profile does.
        #[must_use]
        pub fn derive<D: ndarray::Dimension>(
            mut self,
            name: &str,
            unit: &str,
            formula: impl Fn(&$crate::Record<'_>) -> $crate::Result<ndarray::Array<f64, D>> + Send + 'static,
        ) -> Self {
            let formula = Box::new(move |record: &$crate::Record<'_>| Ok(formula(record)?.into_dyn()));
            self.$($series).+.selection.derive(name, unit, formula);
            self
        }

        /// Whether a fresh run removes the records of an earlier one, in place of refusing the
        /// path. Other files stay. A restored run continues the series either way.
        #[must_use]
        pub fn overwrite(mut self, overwrite: bool) -> Self {
            self.$($series).+.overwrite = overwrite;
            self
        }
    };
}
pub(crate) use series_options;

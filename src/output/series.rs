//! What the built-in sinks share: their options, and a folder of numbered records.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use mpdata_core::{Error, Part, Result, ensure};
use ndarray::ArrayD;

use super::{Record, Schedule};
use crate::file::{self, Claim};

type Formula = dyn Fn(&Record<'_>) -> Result<ArrayD<f64>> + Send;

pub(crate) struct Derivation {
    pub name: String,
    pub unit: String,
    pub formula: Box<Formula>,
}

/// The fields that a sink writes.
#[derive(Default)]
pub(crate) struct Selection {
    /// `None` for all transported scalars.
    pub chosen: Option<Vec<String>>,
    pub derived: Vec<Derivation>,
}

impl Selection {
    /// Each name with its unit.
    pub fn fields(&self, record: &Record<'_>) -> Result<Vec<(String, String)>> {
        let chosen =
            self.chosen.clone().unwrap_or_else(|| record.advectees().map(String::from).collect());
        let mut fields: Vec<_> =
            self.derived.iter().map(|field| (field.name.clone(), field.unit.clone())).collect();
        let is_derived = |name: &String| self.derived.iter().any(|field| field.name == *name);
        for (nth, name) in
            chosen.into_iter().filter(|name| self.chosen.is_none() || !is_derived(name)).enumerate()
        {
            record.array(&name)?;
            fields.insert(nth, (name.clone(), record.unit(&name).to_owned()));
        }
        ensure!(
            !fields.is_empty(),
            "the output has no fields; name some in `fields`, or `derive` one"
        );
        for (nth, (name, _)) in fields.iter().enumerate() {
            ensure!(!name.is_empty(), "a derived field has an empty name; give it one");
            ensure!(
                fields[..nth].iter().all(|(other, _)| other != name),
                "the output has two fields named `{name}`; rename or drop one"
            );
        }
        Ok(fields)
    }

    /// The unit of a field that is derived or the model's. Any other name is an error.
    pub fn unit(&self, record: &Record<'_>, name: &str) -> Result<String> {
        match self.derived.iter().find(|field| field.name == name) {
            Some(derived) => Ok(derived.unit.clone()),
            None => record.array(name).map(|_| record.unit(name).to_owned()),
        }
    }

    /// The shape and axes of one of the [`fields`](Self::fields).
    pub fn part<'a>(&self, record: &'a Record<'_>, name: &str) -> &'a Part {
        let is_derived = self.derived.iter().any(|field| field.name == name);
        &record.array(name).ok().filter(|_| !is_derived).unwrap_or(&record.snapshot.arrays[0]).part
    }

    /// This rank's part of a field. A failure on any rank is one on all.
    pub fn values(&self, record: &Record<'_>, name: &str) -> Result<ArrayD<f64>> {
        let Some(derived) = self.derived.iter().find(|field| field.name == name) else {
            return record.field(name);
        };
        let shape = self.part(record, name).local_shape();
        record.snapshot.ranks.agree((derived.formula)(record).and_then(|values| {
            let found = values.shape();
            ensure!(found == shape, "the derived field `{name}` has shape {found:?}; it must have the fields' shape, {shape:?}");
            Ok(values)
        }))
    }
}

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

        let continues = !std::mem::replace(&mut self.begun, true) && !self.kept.is_empty();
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
            self.$($series).+.schedule = $crate::Schedule::every(steps);
            self
        }

        /// Writes at the first step that reaches each multiple of `time`.
        #[must_use]
        pub fn interval(mut self, time: impl Into<f64>) -> Self {
            self.$($series).+.schedule = $crate::Schedule::interval(time);
            self
        }

        /// Writes these fields in place of all transported scalars. See
        /// [`Record::field`](crate::Record::field) for the names.
        #[must_use]
        pub fn fields<'a>(mut self, names: impl IntoIterator<Item = &'a str>) -> Self {
            self.$($series).+.selection.chosen = Some(names.into_iter().map(String::from).collect());
            self
        }

        /// Also writes a field that `formula` computes from each record.
        #[must_use]
        pub fn derive<D: ndarray::Dimension>(
            mut self,
            name: &str,
            unit: &str,
            formula: impl Fn(&$crate::Record<'_>) -> $crate::Result<ndarray::Array<f64, D>> + Send + 'static,
        ) -> Self {
            self.$($series).+.selection.derived.push($crate::output::series::Derivation {
                name: name.to_owned(),
                unit: unit.to_owned(),
                formula: Box::new(move |record| Ok(formula(record)?.into_dyn())),
            });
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

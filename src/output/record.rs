//! The state of a model as a sink sees it.

use mpdata_core::{Axis, Result, Snapshot};
use ndarray::ArrayD;

use crate::average::Average;
use crate::run::Run;
use crate::text::missing;

/// The solver's own arrays that sinks can ask for, where the model has them.
const DIAGNOSTICS: [&str; 4] = ["pressure", "g_factor", "heights", "solid"];

/// A model at one moment, for a [`Sink`](super::Sink) or its `derive` to read.
pub struct Record<'a> {
    pub(crate) snapshot: &'a Snapshot<'a>,
    pub(crate) run: &'a Run,
    /// If its fields are means over time.
    pub(super) average: Option<&'a Average>,
}

impl<'a> Record<'a> {
    pub(crate) fn new(snapshot: &'a Snapshot<'a>, run: &'a Run) -> Self {
        Self { snapshot, run, average: None }
    }

    /// The time.
    pub fn time(&self) -> f64 {
        self.snapshot.metadata.clock.time()
    }

    /// If its fields are [means over time](super::Schedule::average), the times from which and up to which they
    /// are taken. The latter is its [`time`](Self::time).
    pub fn time_bounds(&self) -> Option<[f64; 2]> {
        self.average.map(|average| average.bounds)
    }

    /// The number of steps taken.
    pub fn timestep(&self) -> usize {
        self.snapshot.metadata.clock.timestep
    }

    /// Whether the run continues from a checkpoint.
    pub fn is_restored(&self) -> bool {
        self.run.is_restored
    }

    /// The axes of the whole grid, with their names. On a stretched grid or terrain, the field
    /// `"heights"` tells where the points of the last one lie.
    pub fn axes(&self) -> impl Iterator<Item = (&str, Axis)> {
        self.snapshot
            .description
            .axes
            .iter()
            .map(String::as_str)
            .zip(self.snapshot.axes.iter().copied())
    }

    /// The names of the transported scalars.
    pub fn advectees(&self) -> impl Iterator<Item = &str> {
        let description = self.snapshot.description;
        description.fields[..description.equations].iter().map(|field| field.name.as_str())
    }

    /// A copy of a transported scalar, an `Aux` field, or the model's `"pressure"`, `"g_factor"`,
    /// `"heights"` or `"solid"`, or a `Derived` as [`evaluate`](crate::Evaluate::evaluate) gives it. Under MPI it is
    /// this rank's part, and all ranks must ask for a `Derived` or `"solid"` together.
    ///
    /// # Errors
    /// If the model has no such field, or a `Derived` is not finite.
    pub fn field(&self, name: &str) -> Result<ArrayD<f64>> {
        self.mean(name).map_or_else(|| (self.array(name)?.values)(), Ok)
    }

    /// The `#[unit]` of a field, or an empty string.
    pub fn unit(&self, name: &str) -> &str {
        let description = self.snapshot.description;
        let derived = description.derived.iter().map(|field| (&field.name, &field.unit));
        let mut all =
            description.fields.iter().map(|field| (&field.name, &field.unit)).chain(derived);
        all.find(|&(other, _)| other == name).map_or("", |(_, unit)| unit)
    }

    /// The value of a parameter.
    ///
    /// # Errors
    /// If the model has no such parameter.
    pub fn parameter(&self, name: &str) -> Result<f64> {
        let names = &self.snapshot.description.parameters;
        let found = names.iter().position(|parameter| *parameter == name);
        found
            .map(|nth| self.snapshot.metadata.parameters[nth])
            .ok_or_else(|| missing("parameter", name, names.iter().map(String::as_str)))
    }

    /// The whole of a field on rank 0, and `None` on the other ranks. All must call it together.
    ///
    /// # Errors
    /// As for [`field`](Self::field).
    pub fn gather(&self, name: &str) -> Result<Option<ArrayD<f64>>> {
        Ok(self.snapshot.gather(self.field(name)?, self.array(name)?.part.axes))
    }

    /// The mean over time of a field, if it is one of those that were summed.
    pub(super) fn mean(&self, name: &str) -> Option<ArrayD<f64>> {
        self.average?.mean(name)
    }

    /// All that it offers, by name. Of two with one name, the first counts.
    pub(super) fn arrays(&self) -> impl Iterator<Item = (&str, &mpdata_core::Array<'_>)> {
        let Snapshot { description, arrays, derived, heights, solid, .. } = self.snapshot;
        let (fields, solver) = arrays.split_at(description.fields.len());
        fields.iter().chain(derived).chain(solver).chain(heights).chain(solid).filter_map(|array| {
            match array.name.strip_prefix("solver/") {
                Some(name) => DIAGNOSTICS.contains(&name).then_some((name, array)),
                None => Some((array.name.as_str(), array)),
            }
        })
    }

    /// The names of the arrays that `name` stands for: the components of a vector or a tensor, the tracers of an
    /// array, or else itself.
    pub(super) fn components(&self, name: &str) -> Vec<String> {
        let axes = &self.snapshot.description.axes;
        let is_axis = |text: &str| axes.iter().any(|axis| axis == text);
        let is_suffix = |text: &str| {
            let is_pair = axes.iter().filter_map(|axis| text.strip_prefix(axis)).any(is_axis);
            is_axis(text) || is_pair || text.parse::<usize>().is_ok()
        };
        let is_component = |other: &&str| {
            other.strip_prefix(name).and_then(|rest| rest.strip_prefix('_')).is_some_and(is_suffix)
        };
        let names = self.arrays().map(|(name, _)| name);
        let found: Vec<_> = names.filter(is_component).map(String::from).collect();
        if found.is_empty() || self.array(name).is_ok() { vec![name.to_owned()] } else { found }
    }

    pub(crate) fn array(&self, name: &str) -> Result<&mpdata_core::Array<'_>> {
        let found = self.arrays().find(|(offered, _)| *offered == name);
        found
            .map(|(_, array)| array)
            .ok_or_else(|| missing("field", name, self.arrays().map(|(name, _)| name)))
    }

    /// What is 1 where the field of this name lies in a solid, unless it has values there too.
    pub(super) fn solid_of(&self, name: &str) -> Option<&mpdata_core::Array<'_>> {
        let Snapshot { description, solid, solid_of_derived, is_computed, .. } = self.snapshot;
        match description.fields.iter().position(|field| field.name == name) {
            Some(field) => solid.as_ref().filter(|_| is_computed[field]),
            None => solid_of_derived
                .iter()
                .find(|it| it.name == name)
                .or(solid.as_ref().filter(|_| name == "pressure")),
        }
    }

    /// Whether this is the rank that writes files.
    pub(crate) fn writes(&self) -> bool {
        self.snapshot.ranks.rank() == 0
    }
}

//! What an `Input` was told: enough to open it again after a restore.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::axis::FileAxis;
use super::store::Reading;
use super::variable::Variable;
use crate::direction::Direction;
use crate::text::readable;

#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// From the root, so that it holds in any working directory.
    pub path: PathBuf,
    pub variable: String,
    /// Names of axes, each with a coordinate.
    pub selected: Vec<(String, f64)>,
    /// The file's axis for each of the model's. None are given if it is empty.
    pub axes: Vec<String>,
    pub fill: Option<f64>,
}

/// The files that a model's fields follow.
#[derive(Default)]
pub(crate) struct Sources {
    /// By the number of the field.
    pub all: BTreeMap<usize, Source>,
    /// The fields whose sources came from a checkpoint, and are yet to be opened.
    unopened: BTreeSet<usize>,
}

impl Sources {
    /// Takes those of a checkpoint, unless the field already follows another.
    #[cfg(feature = "hdf5")]
    pub fn restore(&mut self, saved: Vec<(usize, Source)>) {
        let unopened = std::mem::take(&mut self.unopened);
        self.all.retain(|field, _| !unopened.contains(field));
        for (field, source) in saved {
            if let std::collections::btree_map::Entry::Vacant(entry) = self.all.entry(field) {
                entry.insert(source);
                self.unopened.insert(field);
            }
        }
    }

    pub fn next_unopened(&self) -> Option<usize> {
        self.unopened.first().copied()
    }

    pub fn set(&mut self, field: usize, source: Option<Source>) {
        self.unopened.remove(&field);
        self.all.remove(&field);
        self.all.extend(source.map(|source| (field, source)));
    }
}

/// The indices that `select` has fixed, one for each axis of the variable.
pub(super) type Selection = Vec<Option<usize>>;

impl Source {
    pub(super) fn selection(&self, variable: &Variable) -> Reading<Selection> {
        if let Some(fill) = self.fill.filter(|fill| !fill.is_finite()) {
            return Err(format!("its `fill` is {fill}; give a finite value"));
        }
        let mut selection = vec![None; variable.axes.len()];
        for (name, value) in &self.selected {
            let axis = find(variable, name)?;
            selection[axis] = Some(index_of(variable, &variable.axes[axis], *value)?);
        }
        Ok(selection)
    }

    /// The axes that `axes` names, none of which may be `taken`. An empty name gives none.
    pub(super) fn named_axes(
        &self,
        variable: &Variable,
        taken: &Selection,
    ) -> Reading<Vec<Option<usize>>> {
        let mut named = Vec::new();
        for name in &self.axes {
            let axis = (!name.is_empty()).then(|| find(variable, name)).transpose()?;
            if axis.is_some_and(|axis| taken[axis].is_some() || named.contains(&Some(axis))) {
                return Err(format!(
                    "its axis `{name}` is named twice in `axes`, or is also selected or followed; \
                     use it once"
                ));
            }
            named.push(axis);
        }
        Ok(named)
    }
}

/// The axis of this name, or else the only one that the name could mean: `"time"` finds `valid_time`.
fn find(variable: &Variable, name: &str) -> Reading<usize> {
    let (all, direction) = (0..variable.axes.len(), Direction::of_name(name));
    let found = FileAxis::RULES.into_iter().find_map(|fits| {
        let mut fitting = all.clone().filter(|&axis| fits(&variable.axes[axis], name, direction));
        fitting.next().filter(|_| fitting.next().is_none())
    });
    found.ok_or_else(|| {
        format!("it has no one axis `{name}`; choose from its shape, {}", variable.layout())
    })
}

/// Where an axis has the coordinate `value`. One without coordinates counts from 0.
fn index_of(variable: &Variable, axis: &FileAxis, value: f64) -> Reading<usize> {
    let FileAxis { name, len, .. } = axis;
    if !axis.has_coordinates() {
        let is_index = value.fract() == 0.0 && (0.0..*len as f64).contains(&value);
        return is_index.then_some(value as usize).ok_or_else(|| {
            format!("its axis `{name}` has no coordinates, and no index {value}; select a whole number below {len}")
        });
    }
    let (values, precision) = axis.values(&*variable.store)?;
    let distance = |&index: &usize| (values[index] - value).abs();
    let nearest = (0..*len).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0);
    if distance(&nearest) <= 2.0 * precision * values[nearest].abs() {
        return Ok(nearest);
    }
    let [first, nearest, last] = [0, nearest, len - 1].map(|index| readable(values[index], 17));
    Err(format!(
        "its axis `{name}` has no coordinate {value}; select one of its {len} from {first} to {last}, \
         such as {nearest} (in {:?})",
        axis.units()
    ))
}

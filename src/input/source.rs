//! What an `Input` was told: enough to open it again after a restore.

use std::path::PathBuf;
use std::sync::Arc;

use super::axis::{FileAxis, Rule};
use super::store::Reading;
use super::variable::{Located, Variable};
use crate::date::Date;
use crate::direction::Direction;
use crate::text::readable;

#[derive(Clone, Debug, Default)]
pub(crate) struct Source {
    /// From the root, so that they hold in any working directory.
    pub paths: Arc<[PathBuf]>,
    pub variable: String,
    /// Names of axes, each with a coordinate.
    pub selected: Vec<(String, f64)>,
    /// The file's axis for each of the model's. None are given if it is empty.
    pub axes: Vec<String>,
    pub fill: Option<f64>,
    /// The file's date of time 0.
    pub starting: Option<String>,
    pub is_backwards: bool,
}

/// The indices that `select` has fixed, one for each axis of the variable.
pub(super) type Selection = Vec<Option<usize>>;

impl Source {
    /// The same with this date of time 0.
    pub(super) fn placed(&self, zero: Option<Date>) -> Self {
        Self { starting: zero.map(|date| date.to_string()), ..self.clone() }
    }

    pub(super) fn selection(&self, variable: &Variable) -> Reading<Selection> {
        if let Some(fill) = self.fill.filter(|fill| !fill.is_finite()) {
            return Err(format!("its `fill` is {fill}; give a finite value"));
        }
        let mut selection = vec![None; variable.axes.len()];
        for (name, value) in &self.selected {
            let mut tries = meanings(variable, name).into_iter().map(|(along, coordinate)| {
                index_of(variable, coordinate, *value).map(|index| (along, index))
            });
            let first = tries.next().ok_or_else(|| no_such_axis(variable, name))?;
            let (along, index) = first.or_else(|cause| tries.find_map(Result::ok).ok_or(cause))?;
            along.into_iter().for_each(|axis| selection[axis] = Some(index));
        }
        Ok(selection)
    }

    /// Takes out what it selects along `time`, the coordinate that orders a series.
    pub(super) fn take_time(&mut self, variable: &Variable, time: &str) -> Reading<Option<f64>> {
        let mut chosen = None;
        for (name, value) in std::mem::take(&mut self.selected) {
            let meant = meanings(variable, &name);
            if name == time || meant.iter().any(|(_, it)| it.name == time) {
                chosen = Some(value);
            } else if meant.iter().any(|(_, it)| it.is_time()) {
                return Err(format!(
                    "a series goes by `{time}`, not by `{name}`; select that, or give a date to \
                     `.starting(..)`"
                ));
            } else {
                self.selected.push((name, value));
            }
        }
        Ok(chosen)
    }

    /// Whether `axes` has the very names of two axes that are angles.
    pub(super) fn names_own_angles(&self, variable: &Variable) -> bool {
        let is_named =
            |axis: &&FileAxis| self.axes.iter().any(|name| axis.is_named_in_any_case(name));
        variable.axes.iter().filter(|axis| axis.holds_angles()).filter(is_named).count() == 2
    }

    /// The axes that `axes` names, none of which may be `taken`. An empty name gives none.
    pub(super) fn named_axes(
        &self,
        variable: &Variable,
        taken: &Selection,
    ) -> Reading<Vec<Option<usize>>> {
        let mut named = Vec::new();
        for name in &self.axes {
            let find = || find_axis(variable, name).and_then(|(along, _)| along);
            let axis =
                (!name.is_empty()).then(|| find().ok_or_else(|| no_such_axis(variable, name)));
            let axis = axis.transpose()?;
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

/// The only one of these coordinates that the first of `rules` with one answer finds for `name`.
fn find<'a>(
    among: impl Iterator<Item = Located<'a>> + Clone,
    name: &str,
    rules: &[Rule],
) -> Option<Located<'a>> {
    let direction = Direction::of_name(name);
    rules.iter().find_map(|fits| {
        let mut fitting = among.clone().filter(|(_, it)| fits(it, name, direction));
        fitting.next().filter(|_| fitting.next().is_none())
    })
}

/// The axis of this name, or else the only one that the name could mean: `"time"` finds `valid_time`.
fn find_axis<'a>(variable: &'a Variable, name: &str) -> Option<Located<'a>> {
    find(variable.coordinates().take(variable.axes.len()), name, &FileAxis::RULES)
}

/// The coordinates that `select` may mean by a name, the likeliest first.
fn meanings<'a>(variable: &'a Variable, name: &str) -> Vec<Located<'a>> {
    let auxiliary = variable.coordinates().skip(variable.axes.len());
    let Some(axis) = find_axis(variable, name) else {
        return Vec::from_iter(find(auxiliary, name, &FileAxis::RULES));
    };
    match find(auxiliary, name, &FileAxis::RULES[..1]) {
        None => vec![axis],
        // The single `time` of a forecast is its start, but beside an axis of dates it may mean those.
        Some(single @ (None, _)) if !axis.1.is_forecast_period() => vec![axis, single],
        Some(namesake) => vec![namesake],
    }
}

fn no_such_axis(variable: &Variable, name: &str) -> String {
    format!("it has no one axis `{name}`; choose from its shape, {}", variable.layout())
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

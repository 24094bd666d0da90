//! What an `Input` was told: enough to open it again after a restore.

use std::path::PathBuf;
use std::sync::Arc;

use super::axis::FileAxis;
use super::store::Reading;
use super::variable::Variable;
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
            let mut tries = meanings(variable, name).map(|(along, coordinate)| {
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
            let all = Vec::from_iter(meanings(variable, &name).map(|(_, coordinate)| coordinate));
            match all.last() {
                _ if name == time => chosen = Some(value),
                Some(it) if it.name == time => chosen = Some(value),
                Some(it) if it.is_time() => {
                    return Err(format!(
                        "a series goes by `{time}`, not by `{name}`; select that, or give a date to \
                         `.starting(..)`"
                    ));
                }
                _ => self.selected.push((name, value)),
            }
        }
        Ok(chosen)
    }

    /// Whether `axes` has the very names of two axes that are angles.
    pub(super) fn names_own_angles(&self, variable: &Variable) -> bool {
        let is_named =
            |axis: &&FileAxis| self.axes.iter().any(|name| axis.is_named_in_any_case(name));
        let angles =
            variable.axes.iter().filter(|axis| axis.angle().is_some() && axis.has_coordinates());
        angles.filter(is_named).count() == 2
    }

    /// The axes that `axes` names, none of which may be `taken`. An empty name gives none.
    pub(super) fn named_axes(
        &self,
        variable: &Variable,
        taken: &Selection,
    ) -> Reading<Vec<Option<usize>>> {
        let mut named = Vec::new();
        for name in &self.axes {
            let find = || meanings(variable, name).next().and_then(|(along, _)| along);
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

/// The coordinates that a name may mean, each with the axis that it lies along. First comes the axis
/// of this name, or else the only one that it could mean: `"time"` finds `valid_time`. Then comes an
/// auxiliary coordinate of this very name, or without such an axis, the only one that it could mean.
fn meanings<'a>(
    variable: &'a Variable,
    name: &str,
) -> impl Iterator<Item = (Option<usize>, &'a FileAxis)> {
    let (all, direction) = (Vec::from_iter(variable.coordinates()), Direction::of_name(name));
    let find = |among: &[(Option<usize>, &'a FileAxis)], rules: usize| {
        FileAxis::RULES[..rules].iter().find_map(|fits| {
            let mut fitting = among.iter().filter(|(_, it)| fits(it, name, direction));
            fitting.next().filter(|_| fitting.next().is_none()).copied()
        })
    };
    let (axes, auxiliary) = all.split_at(variable.axes.len());
    let axis = find(axes, FileAxis::RULES.len());
    axis.into_iter().chain(find(auxiliary, if axis.is_some() { 1 } else { FileAxis::RULES.len() }))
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

//! What the files of a series must have in common.

use super::axis::FileAxis;
use super::variable::Variable;
use crate::direction::Direction;

pub(super) struct Signature {
    /// All but that of time.
    axes: Vec<Coordinate>,
    /// Such as the one level that the file was cut at.
    single: Vec<Coordinate>,
    units: String,
}

struct Coordinate {
    name: String,
    direction: Option<Direction>,
    len: usize,
    /// With their relative precision.
    values: Option<(Vec<f64>, f64)>,
}

impl Coordinate {
    fn of(variable: &Variable, axis: &FileAxis) -> Self {
        let values = (!axis.is_time()).then(|| axis.values(&*variable.store).ok()).flatten();
        Self { name: axis.name.clone(), direction: axis.direction, len: axis.len, values }
    }

    /// An archive may rename an axis from one year to the next.
    fn is_like(&self, other: &Self) -> bool {
        let same_points = match (&self.values, &other.values) {
            (Some((own, a)), Some((theirs, b))) => {
                let allowed =
                    (a.max(*b) + 1e-10) * own.iter().fold(0.0, |most, it| it.abs().max(most));
                own.iter().zip(theirs).all(|(own, theirs)| (own - theirs).abs() <= allowed)
            }
            (own, theirs) => own.is_none() && theirs.is_none(),
        };
        let same_kind = self.name == other.name
            || self.direction.is_some() && self.direction == other.direction;
        same_points && same_kind && self.len == other.len
    }
}

/// So that `m/s`, `m s-1` and `m s**-1` are the same.
fn plain(units: &str) -> String {
    let units = units.to_lowercase().replace([' ', '*', '^', '.'], "");
    units.strip_suffix("/s").map_or(units.clone(), |rest| format!("{rest}s-1"))
}

impl Signature {
    pub fn of(variable: &Variable, time_axis: Option<usize>) -> Self {
        let axes = variable.axes.iter().enumerate().filter(|&(d, _)| Some(d) != time_axis);
        let single = variable.auxiliary.iter().filter(|it| it.along.is_none());
        Self {
            axes: axes.map(|(_, axis)| Coordinate::of(variable, axis)).collect(),
            single: single.map(|it| Coordinate::of(variable, &it.coordinate)).collect(),
            units: variable.header.text("units").to_owned(),
        }
    }

    /// What it differs in, for a message.
    pub fn difference(&self, other: &Self) -> Option<String> {
        if self.axes.len() != other.axes.len() {
            return Some("the number of its axes".to_owned());
        }
        let namesakes = self.single.iter().filter_map(|own| {
            other.single.iter().find(|theirs| theirs.name == own.name).map(|theirs| (own, theirs))
        });
        let mut pairs = self.axes.iter().zip(&other.axes).chain(namesakes);
        let unlike = pairs.find(|(own, theirs)| !own.is_like(theirs));
        let (own, theirs) = (&self.units, &other.units);
        let has_other_units = !own.is_empty() && !theirs.is_empty() && plain(own) != plain(theirs);
        (unlike.map(|(own, _)| format!("the points along `{}`", own.name)))
            .or_else(|| has_other_units.then(|| format!("its `units`, {own:?} against {theirs:?}")))
    }
}

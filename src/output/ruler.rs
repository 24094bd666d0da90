//! An axis as files and pictures show it.

use mpdata_core::Snapshot;

use super::cf;
use crate::text::printable;

/// The physical coordinates along one axis. Angles are in degrees.
#[derive(Clone)]
pub(crate) struct Ruler {
    pub name: String,
    /// The CF standard name and unit of a longitude or a latitude.
    pub angle: Option<(&'static str, &'static str)>,
    /// Its unit, or nothing.
    unit: &'static str,
    /// Whether it is a height.
    pub is_upward: bool,
    /// They rise.
    pub points: Vec<f64>,
    /// The width of the cell of a single point.
    step: f64,
}

impl Ruler {
    pub fn all(snapshot: &Snapshot<'_>) -> Vec<Self> {
        let ruler = |(d, name): (usize, &String)| {
            let angle = cf::angle(snapshot, d);
            let shown = |value: f64| if angle.is_some() { degrees(value) } else { value };
            let points = snapshot.coordinates(d).into_iter().map(shown).collect();
            Self {
                name: name.clone(),
                angle,
                unit: cf::unit(snapshot, d),
                is_upward: cf::is_upward(snapshot, d),
                points,
                step: shown(snapshot.axes[d].spacing()),
            }
        };
        snapshot.description.axes.iter().enumerate().map(ruler).collect()
    }

    /// The name, with any unit.
    pub fn label(&self) -> String {
        match self.unit {
            "" => self.name.clone(),
            unit => printable(&format!("{} [{}]", self.name, unit.replace("degrees_", "degrees "))),
        }
    }

    /// From the start of the first cell to the end of the last.
    pub fn extent(&self) -> (f64, f64) {
        match self.points[..] {
            [only] => (only - self.step / 2.0, only + self.step / 2.0),
            _ => (
                value_at(&self.points, -0.5),
                value_at(&self.points, self.points.len() as f64 - 0.5),
            ),
        }
    }

    /// Whether all cells are equally wide, as far as a picture can show.
    pub fn is_even(&self) -> bool {
        let (low, high) = self.extent();
        let width = (high - low) / self.points.len() as f64;
        self.points.windows(2).all(|pair| (pair[1] - pair[0] - width).abs() <= 1e-6 * width)
    }
}

/// Without the rounding of the radians, so that a reader can select the latitude 45 by its value.
fn degrees(radians: f64) -> f64 {
    (radians.to_degrees() * 1e11).round() / 1e11 + 0.0
}

/// The value at a fractional `index` of `points`, which continue linearly beyond their ends.
pub(crate) fn value_at(points: &[f64], index: f64) -> f64 {
    let below = (index as usize).min(points.len().saturating_sub(2));
    let rise = points.get(below + 1).map_or(0.0, |above| above - points[below]);
    points[below] + (index - below as f64) * rise
}

/// The fractional index of `value` among rising `points`, or that of the nearer end.
pub(crate) fn index_of(points: &[f64], value: f64) -> f64 {
    match points.partition_point(|&point| point <= value) {
        0 => 0.0,
        above if above == points.len() => above as f64 - 1.0,
        above => above as f64 - (points[above] - value) / (points[above] - points[above - 1]),
    }
}

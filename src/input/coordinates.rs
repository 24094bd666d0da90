//! The coordinates along an axis of a file, and where a position lies among them.

use super::axis::FileAxis;
use super::store::{Reading, Store};
use crate::text::readable;

/// A position this fraction of a step from a point is between points, whatever the rounding.
const MAX_SNAP: f64 = 1e-3;

/// A position between two indices of a file's axis. On a point, both are the same.
#[derive(Clone, Copy, Default)]
pub(super) struct Bracket {
    pub ends: [usize; 2],
    /// From 0 at the first of the `ends` to 1 at the second.
    pub weight: f64,
}

impl Bracket {
    pub fn on(index: usize) -> Self {
        Self { ends: [index; 2], weight: 0.0 }
    }

    /// Interpolates between the values `at` its ends.
    #[inline]
    pub fn between(self, mut at: impl FnMut(usize) -> f64) -> f64 {
        let first = at(self.ends[0]);
        if self.weight == 0.0 { first } else { first + self.weight * (at(self.ends[1]) - first) }
    }
}

pub(super) struct Coordinates {
    /// They rise. Longitudes go on past their period.
    pub values: Vec<f64>,
    /// Whether the file has them in the opposite order.
    pub is_reversed: bool,
    /// That of a longitude.
    period: Option<f64>,
    /// Positions that differ by this much are the same.
    pub rounding: f64,
}

impl Coordinates {
    pub fn read(axis: &FileAxis, store: &dyn Store, period: Option<f64>) -> Reading<Self> {
        let (mut values, precision) = axis.values(store)?;
        let rises = |values: &[f64]| values.is_sorted_by(|a, b| a < b);
        // So 357 … 2 rises, and 2 … 357 falls.
        if let Some(period) = period.filter(|_| !rises(&values)) {
            for i in 1..values.len() {
                values[i] -= period * ((values[i] - values[i - 1]) / period).round_ties_even();
            }
        }
        let is_reversed = !rises(&values);
        if is_reversed {
            values.reverse();
        }
        if !rises(&values) {
            return Err(format!(
                "the coordinates of `{}` neither rise nor fall; sort them, as with xarray's `sortby`",
                axis.name
            ));
        }
        let (first, last) = (values[0], values[values.len() - 1]);
        let rounding = (precision + 1e-14) * first.abs().max(last.abs()) + 1e-10 * (last - first);
        Ok(Self { values, is_reversed, period, rounding })
    }

    fn ends(&self) -> (f64, f64) {
        (self.values[0], self.values[self.values.len() - 1])
    }

    /// For a message.
    pub fn extent(&self) -> String {
        let (first, last) = self.ends();
        format!("{} to {}", readable(first, 7), readable(last, 7))
    }

    /// The file's index of one of the `values`.
    pub fn index(&self, nth: usize) -> usize {
        if self.is_reversed { self.values.len() - 1 - nth } else { nth }
    }

    /// If they go round the whole circle, how many of them are distinct on it.
    pub fn points_per_turn(&self) -> Option<usize> {
        let ((first, last), len) = (self.ends(), self.values.len());
        let steps_left = (first + self.period? - last) * (len - 1) as f64 / (last - first);
        (steps_left < 1.5).then(|| (len as f64 - 1.0 + steps_left).round() as usize)
    }

    /// Nothing for a position outside them.
    pub fn bracket(&self, position: f64) -> Option<Bracket> {
        let ((first, last), len) = (self.ends(), self.values.len());
        let covers = |position| (first - self.rounding..=last + self.rounding).contains(&position);
        let position = match self.period {
            // A position that is many turns away is no longitude, but perhaps a distance.
            Some(period) if !covers(position) && position.abs() <= 2.0 * period => {
                first - self.rounding + (position - first + self.rounding).rem_euclid(period)
            }
            _ if covers(position) => position,
            _ => return None,
        };
        let above = self.values.partition_point(|&value| value <= position);
        let (upper, next) = match above {
            0 => return Some(Bracket::on(self.index(0))),
            _ if above < len => (above, self.values[above]),
            _ if covers(position) => return Some(Bracket::on(self.index(len - 1))),
            _ => (0, first + self.points_per_turn().and(self.period)?),
        };
        let (ends, below) = ([above - 1, upper].map(|nth| self.index(nth)), self.values[above - 1]);
        // A grid on the file's own points must not need their neighbours, which may be missing.
        let near = self.rounding.min(MAX_SNAP * (next - below));
        Some(match position {
            _ if position - below <= near => Bracket::on(ends[0]),
            _ if next - position <= near => Bracket::on(ends[1]),
            _ => Bracket { ends, weight: (position - below) / (next - below) },
        })
    }
}

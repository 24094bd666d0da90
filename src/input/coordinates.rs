//! The coordinates along an axis of a file, and where a position lies among them.

use super::axis::{Angle, FileAxis};
use super::store::{Reading, Store};
use crate::text::readable;

/// A position this fraction of a step from a point is between points, whatever the rounding.
pub(super) const MAX_SNAP: f64 = 1e-3;
/// Coordinates that differ by this share of a step are the same.
pub(super) const TOLERANCE: f64 = 0.01;
/// A step between longitudes may be a hole if it is this many times those beside it.
const HOLE: f64 = 2.5;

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
    is_reversed: bool,
    /// That of a longitude.
    pub period: Option<f64>,
    /// Positions that differ by this much are the same.
    pub rounding: f64,
    /// How far the first and the last value hold beyond their points.
    margins: [f64; 2],
    /// The `values` after which a cut of a global file has left longitudes out.
    holes: Vec<usize>,
}

fn rises(values: &[f64]) -> bool {
    values.is_sorted_by(|a, b| a < b)
}

/// How far a point may lie from one of these `values` and still be on it.
pub(super) fn allowed_offset(values: &[f64], rounding: f64) -> f64 {
    let steps = values.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    TOLERANCE * steps.fold(f64::MAX, f64::min) + rounding
}

/// `difference` without whole turns.
pub(super) fn within_half_a_turn(difference: f64, period: f64) -> f64 {
    difference - period * (difference / period).round_ties_even()
}

impl Coordinates {
    pub fn read(axis: &FileAxis, store: &dyn Store, angle: Option<Angle>) -> Reading<Self> {
        let (mut values, precision) = axis.values(store)?;
        let period = if let Some(Angle::Longitude(turn)) = angle { Some(turn) } else { None };
        // So 357 … 2 rises, and 2 … 357 falls.
        if let Some(period) = period.filter(|_| !rises(&values)) {
            let mut unwound = values.clone();
            for i in 1..unwound.len() {
                unwound[i] -= period * ((unwound[i] - unwound[i - 1]) / period).round_ties_even();
            }
            if rises(&unwound) || unwound.is_sorted_by(|a, b| a > b) {
                values = unwound;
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
        let mut file =
            Self { values, is_reversed, period, rounding, margins: [0.0; 2], holes: Vec::new() };
        if let last @ 1.. = axis.len - 1 {
            file.holes = (0..last).filter(|&nth| file.is_hole(nth)).collect();
            file.margins = [[0, 1], [last, last - 1]].map(|[end, next]| {
                file.margin(end, next, axis.bounds(store, file.index(end)), angle)
            });
        }
        Ok(file)
    }

    /// From one of the `values` to the next, or from the last round to the first.
    fn step(&self, nth: usize) -> f64 {
        let round = || self.values[0] + self.period.unwrap_or(f64::INFINITY);
        self.values.get(nth + 1).copied().unwrap_or_else(round) - self.values[nth]
    }

    /// The steps before and after the `nth`.
    fn steps_beside(&self, nth: usize) -> [f64; 2] {
        let len = self.values.len();
        [nth + len - 1, nth + 1].map(|other| self.step(other % len))
    }

    /// Uneven longitudes have long steps too, but seldom between two like ones, or of half a turn.
    fn is_hole(&self, nth: usize) -> bool {
        let (step, [before, after]) = (self.step(nth), self.steps_beside(nth));
        let is_cut = |period: f64| (before - after).abs() < 0.01 * after || step > period / 2.0;
        self.values.len() > 2
            && step > HOLE * before.max(after)
            && before.min(after) > 0.0
            && self.period.is_some_and(is_cut)
    }

    /// How far the value at one `end` holds: to its `bounds`, or else half the step to the `next`
    /// one. It also holds up to a pole that is within that step.
    fn margin(
        &self,
        end: usize,
        next: usize,
        bounds: Option<[f64; 2]>,
        angle: Option<Angle>,
    ) -> f64 {
        let (point, inwards) = (self.values[end], self.values[next] - self.values[end]);
        let outwards = |to: f64| {
            let distance = (point - to) * inwards.signum();
            self.period.map_or(distance, |period| within_half_a_turn(distance, period))
        };
        let (step, slack) = (inwards.abs(), MAX_SNAP * inwards.abs());
        let margin = bounds.map_or(step / 2.0, |[a, b]| outwards(a).max(outwards(b)).max(0.0));
        let Some(Angle::Latitude(turn)) = angle else { return margin + slack };
        let to_pole = outwards(-inwards.signum() * turn / 4.0);
        slack + if to_pole <= step + slack { to_pole.max(0.0) } else { margin }
    }

    fn ends(&self) -> (f64, f64) {
        (self.values[0], self.values[self.values.len() - 1])
    }

    /// For a message.
    pub fn extent(&self) -> String {
        let firsts = [0].into_iter().chain(self.holes.iter().map(|hole| hole + 1));
        let lasts = self.holes.iter().copied().chain([self.values.len() - 1]);
        let text = |nth: usize| readable(self.values[nth], 7);
        let parts =
            firsts.zip(lasts).map(|(first, last)| format!("{} to {}", text(first), text(last)));
        Vec::from_iter(parts).join(" and ")
    }

    /// The file's index of one of the `values`.
    pub fn index(&self, nth: usize) -> usize {
        if self.is_reversed { self.values.len() - 1 - nth } else { nth }
    }

    /// The numbers of the `values` in rising order. A cut across the meridian starts after its hole.
    pub fn rising(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.values.len());
        if let ([hole], true) = (&self.holes[..], self.ends_meet()) {
            order.rotate_left(hole + 1);
        }
        order
    }

    /// If they go round the whole circle, how many of them are distinct on it.
    pub fn points_per_turn(&self) -> Option<usize> {
        let ((first, last), len) = (self.ends(), self.values.len());
        let steps_left = (first + self.period? - last) * (len - 1) as f64 / (last - first);
        let count = (len as f64 - 1.0 + steps_left).round() as usize;
        (steps_left < 1.5 && self.holes.is_empty()).then_some(count)
    }

    /// Whether the first longitude is the next after the last.
    fn ends_meet(&self) -> bool {
        let last = self.values.len() - 1;
        let [before, after] = self.steps_beside(last);
        self.points_per_turn().is_some()
            || !self.holes.is_empty() && self.step(last) < 1.5 * before.min(after)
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
            _ => {
                return self.held(
                    position,
                    [len - 1, 0],
                    [last, first],
                    [self.margins[1], self.margins[0]],
                );
            }
        };
        let above = self.values.partition_point(|&value| value <= position);
        let (upper, next) = match above {
            0 => return Some(Bracket::on(self.index(0))),
            _ if above < len => (above, self.values[above]),
            _ if covers(position) => return Some(Bracket::on(self.index(len - 1))),
            _ => (0, first + self.period?),
        };
        let (sides, below) = ([above - 1, upper], self.values[above - 1]);
        if self.holes.contains(&sides[0]) {
            let margins = self.steps_beside(sides[0]).map(|step| (0.5 + MAX_SNAP) * step);
            return self.held(position, sides, [below, next], margins);
        }
        if upper == 0 && !self.ends_meet() {
            return self.held(position, sides, [below, next], [self.margins[1], self.margins[0]]);
        }
        // A grid on the file's own points must not need their neighbours, which may be missing.
        let (ends, near) =
            (sides.map(|nth| self.index(nth)), self.rounding.min(MAX_SNAP * (next - below)));
        Some(match position {
            _ if position - below <= near => Bracket::on(ends[0]),
            _ if next - position <= near => Bracket::on(ends[1]),
            _ => Bracket { ends, weight: (position - below) / (next - below) },
        })
    }

    /// For a position where there are no points: the value of that one of the two `sides` of the
    /// void which holds so far. They lie at these `places`.
    fn held(
        &self,
        position: f64,
        sides: [usize; 2],
        places: [f64; 2],
        margins: [f64; 2],
    ) -> Option<Bracket> {
        let beyond = [position - places[0], places[1] - position];
        let holds = |&side: &usize| (0.0..=margins[side] + self.rounding).contains(&beyond[side]);
        (0..2).find(holds).map(|side| Bracket::on(self.index(sides[side])))
    }
}

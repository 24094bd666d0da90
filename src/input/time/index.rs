//! The records of one file, or of files that continue one another, in order of time.

use std::path::PathBuf;

use mpdata_core::{Error, Result};

use super::Stamps;
use crate::date::Date;
use crate::input::store::Reading;
use crate::text::readable;

/// Two files have a gap between them if their records are this many times the usual time apart.
const GAP: f64 = 1.5;
/// Two records are at the same time if they differ by this share of the time to the next.
const SAME_TIME: f64 = 1e-4;

/// One file of a series.
pub(in crate::input) struct Member {
    pub path: PathBuf,
    pub stamps: Stamps,
}

/// Where a record is stored.
#[derive(Clone, Copy)]
pub(in crate::input) struct Place {
    pub member: usize,
    pub index: usize,
}

pub(in crate::input) struct Index {
    /// Those of the earliest file.
    pub stamps: Stamps,
    /// The date of the first record.
    pub first: Option<Date>,
    /// For each record, the seconds since the first.
    pub elapsed: Vec<f64>,
    pub places: Vec<Place>,
    /// Where files overlap: the number of a record, and another place that has it. They are in order.
    pub twins: Vec<(usize, Place)>,
    /// Times that differ by this many seconds are the same.
    pub rounding: f64,
}

impl Member {
    fn error(&self, cause: String) -> Error {
        Error::file(&self.path, format!("this file does not fit into the series: {cause}"))
    }

    /// The seconds from the epoch of `other` to its own.
    fn lead(&self, other: &Stamps) -> f64 {
        self.stamps.epoch.zip(other.epoch).map_or(0.0, |(own, other)| own.since(other))
    }

    /// Refuses times that cannot be compared with those of `other`.
    fn check_clock(&self, other: &Self) -> Reading<()> {
        let (own, theirs, name) = (&self.stamps, &other.stamps, other.path.display());
        own.doubt.clone().map_or(Ok(()), Err)?;
        match (first_date(own), first_date(theirs)) {
            (None, None) => Ok(()),
            (Some(a), Some(b))
                if a.keeps_step_with(b.calendar) && b.keeps_step_with(a.calendar) =>
            {
                Ok(())
            }
            (Some(a), Some(b)) => Err(format!(
                "its calendar is `{}`, and that of {name} is `{}`; convert it, as with xarray's \
                 `convert_calendar`",
                a.calendar.name(),
                b.calendar.name()
            )),
            _ => Err(format!(
                "of it and {name}, only one has dates; give both `units` such as \"hours since \
                 2000-01-01\""
            )),
        }
    }

    /// Puts the files of a series in order of time.
    pub fn sort(members: &mut [Self]) -> Result<()> {
        for member in &*members {
            member.check_clock(&members[0]).map_err(|cause| member.error(cause))?;
        }
        let reference = members[0].stamps.clone();
        let start = |it: &Self| it.lead(&reference) + it.stamps.values[0] * it.stamps.unit;
        members.sort_by(|a, b| start(a).total_cmp(&start(b)).then_with(|| a.path.cmp(&b.path)));
        Ok(())
    }

    /// The seconds from the first record of the `earliest` file, at `start` seconds from its epoch,
    /// to each of this one. They have the bits that one file in the earliest's units would give.
    fn elapsed(&self, earliest: &Stamps, start: f64, is_any_corrected: bool) -> Vec<f64> {
        let (lead, Stamps { values, unit, .. }) = (self.lead(earliest), earliest);
        let offsets = self.stamps.offsets().into_iter().map(|offset| lead + offset);
        let since_first = |value: f64| (value - values[0]) * unit;
        if is_any_corrected {
            offsets.map(|offset| offset - start).collect()
        } else if lead == 0.0 && self.stamps.unit == *unit {
            self.stamps.values.iter().copied().map(since_first).collect()
        } else {
            offsets.map(|offset| since_first(offset / unit)).collect()
        }
    }
}

fn first_date(stamps: &Stamps) -> Option<Date> {
    stamps.epoch.map(|epoch| epoch.plus(stamps.offsets()[0]))
}

fn steps(times: &[f64]) -> impl Iterator<Item = f64> {
    times.windows(2).map(|pair| pair[1] - pair[0])
}

impl Index {
    /// Of `members` that are in order.
    pub fn of(members: &[Member]) -> Result<Self> {
        let stamps = members[0].stamps.clone();
        let (start, is_any_corrected) =
            (stamps.offsets()[0], members.iter().any(|it| it.stamps.are_corrected()));
        let times =
            Vec::from_iter(members.iter().map(|it| it.elapsed(&stamps, start, is_any_corrected)));
        let mut index = Self {
            first: first_date(&stamps),
            rounding: 2.0 * members.iter().map(|it| it.stamps.rounding()).fold(0.0, f64::max),
            stamps,
            elapsed: Vec::new(),
            places: Vec::new(),
            twins: Vec::new(),
        };
        // Coarse times that are round as they stand, as `f32` hours since 1900 are, can be trusted.
        if times.iter().flatten().all(|time| time.fract() == 0.0) {
            index.rounding = 0.0;
        }
        for (member, times) in times.iter().enumerate() {
            index.append(member, times, members).map_err(|cause| members[member].error(cause))?;
        }
        index.twins.sort_by_key(|&(record, _)| record);
        index.check_gaps(members, &times)?;
        Ok(index)
    }

    fn append(&mut self, member: usize, times: &[f64], members: &[Member]) -> Reading<()> {
        let slack = steps(times)
            .reduce(f64::min)
            .map_or(self.rounding, |step| self.rounding.max(SAME_TIME * step).min(step / 4.0));
        let end = self.elapsed.last().copied();
        for (index, &time) in times.iter().enumerate() {
            let place = Place { member, index };
            if end.is_none_or(|end| time > end + slack) {
                self.elapsed.push(time);
                self.places.push(place);
                continue;
            }
            let record = self.nearest(time);
            if (self.elapsed[record] - time).abs() > slack {
                return Err(format!(
                    "it overlaps {}, which has no record at {}; leave one of them out, or cut the \
                     overlap off",
                    members[self.places[record].member].path.display(),
                    self.label(time)
                ));
            }
            self.twins.push((record, place));
        }
        Ok(())
    }

    /// The usual time between records is the longest within the two files. Between files of one
    /// record, it is the shortest of the series.
    fn check_gaps(&self, members: &[Member], times: &[Vec<f64>]) -> Result<()> {
        let shortest = steps(&self.elapsed).fold(f64::MAX, f64::min);
        for (pair, ends) in self.places.windows(2).zip(self.elapsed.windows(2)) {
            let [before, after] = [pair[0].member, pair[1].member];
            let within = || steps(&times[before]).chain(steps(&times[after])).reduce(f64::max);
            if before != after && ends[1] - ends[0] > GAP * within().unwrap_or(shortest) {
                return Err(members[after].error(format!(
                    "it starts at {}, which leaves a gap after {}, the end of {}; add the files that \
                     are missing. If the records are meant to be so uneven, join the files into one, \
                     as with `cdo mergetime`",
                    self.label(ends[1]),
                    self.label(ends[0]),
                    members[before].path.display()
                )));
            }
        }
        Ok(())
    }

    /// The record that is nearest to this many seconds after the first.
    pub fn nearest(&self, time: f64) -> usize {
        let later = self.elapsed.partition_point(|&other| other < time).min(self.elapsed.len() - 1);
        let is_nearer =
            |&earlier: &usize| time - self.elapsed[earlier] < self.elapsed[later] - time;
        later.checked_sub(1).filter(is_nearer).unwrap_or(later)
    }

    /// For a message: the date this many seconds after the first record.
    pub fn label(&self, time: f64) -> String {
        match self.first.filter(|_| time.abs() < Date::MAX_SECONDS) {
            Some(first) => first.plus((1e3 * time).round() / 1e3).to_string(),
            None => format!("`{}` = {}", self.stamps.name, readable(self.value(time), 12)),
        }
    }

    /// That time in the units of the earliest file.
    fn value(&self, time: f64) -> f64 {
        self.stamps.values[0] + time / self.stamps.unit
    }

    /// The record whose time is `value`, in the units of the earliest file.
    pub fn select(&self, value: f64) -> Reading<usize> {
        let time = (value - self.stamps.values[0]) * self.stamps.unit;
        let record = self.nearest(time);
        if (self.elapsed[record] - time).abs() <= self.rounding + 2.0 * self.stamps.rounding() {
            return Ok(record);
        }
        Err(format!(
            "it has no record at `{}` = {value} in the units of its earliest file; select one such as \
             {}, or give a date to `.starting(..)`",
            self.stamps.name,
            self.value(self.elapsed[record])
        ))
    }
}

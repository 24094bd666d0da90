//! Ties the records of an [`Index`] to the model's time.

use mpdata_core::{Clock, held_from, records_around};

use super::Index;
use crate::date::{Date, Origin};
use crate::input::source::Source;
use crate::input::store::Reading;

/// Dates are kept to this many seconds.
const RESOLUTION: f64 = 1e-9;

/// Where a model stands when a field is to follow a file.
#[derive(Clone, Copy)]
pub(in crate::input) struct Present<'a> {
    pub time: f64,
    pub origin: Option<Origin>,
    /// The date that was time 0 of the file which the field followed before a restore.
    pub saved: Option<&'a str>,
}

/// Which date of a file is time 0.
pub(in crate::input) struct Placing {
    /// Without one, the file counts from the record that it meets first.
    pub zero: Option<Date>,
    /// What may be amiss. Each goes on from the name of the file.
    pub warnings: Vec<String>,
}

impl Index {
    /// The seconds after the first record of the one that a run meets first.
    fn start(&self, is_backwards: bool) -> f64 {
        if is_backwards { self.elapsed[self.elapsed.len() - 1] } else { 0.0 }
    }

    /// The seconds from the first record to a date. One that is near a record is on it.
    fn position(&self, date: Date) -> Option<f64> {
        let time = date.since(self.first?);
        let nearest = self.elapsed[self.nearest(time)];
        Some(if (time - nearest).abs() <= self.rounding + RESOLUTION { nearest } else { time })
    }

    /// The model's time at each record, in the order that a run meets them.
    pub fn times(&self, zero: Option<Date>, is_backwards: bool) -> Vec<f64> {
        let zero = zero.and_then(|date| self.position(date)).unwrap_or(self.start(is_backwards));
        match is_backwards {
            true => self.elapsed.iter().rev().map(|elapsed| zero - elapsed).collect(),
            false => self.elapsed.iter().map(|elapsed| elapsed - zero).collect(),
        }
    }

    /// The number of the `nth` record that a run meets.
    pub fn record(&self, nth: usize, is_backwards: bool) -> usize {
        if is_backwards { self.elapsed.len() - 1 - nth } else { nth }
    }

    /// Whether it has values for the model's `time`.
    fn covers(&self, zero: Date, is_backwards: bool, time: f64) -> bool {
        let times = self.times(Some(zero), is_backwards);
        let first = if times.len() > 1 { held_from(&times) } else { times[0] };
        let slack = Clock::slack(time, f64::MAX);
        (first - slack..=times[times.len() - 1] + slack).contains(&time)
    }

    /// For a message.
    fn extent(&self) -> String {
        format!("{} to {}", self.label(0.0), self.label(self.start(true)))
    }

    /// The date that `starting` names, if the records cover the model's `time` from there.
    fn starting(&self, text: &str, is_backwards: bool, time: f64) -> Reading<Date> {
        let Some(first) = self.first else {
            return Err(self.stamps.doubt.clone().unwrap_or_else(|| {
                "it has no dates for `.starting(..)` to choose from; give its times `units` such as \
                 \"hours since 2000-01-01\""
                    .to_owned()
            }));
        };
        let zero = Date::parse(text, first.calendar).ok_or_else(|| {
            format!(
                "{text:?} is no date of its calendar, `{}`; give `.starting(..)` one such as \"{first}\"",
                first.calendar.name()
            )
        })?;
        if self.covers(zero, is_backwards, time) {
            return Ok(zero);
        }
        Err(format!(
            "its records run from {}, but with {zero} as time 0, the model at time {time} needs {}; \
             use files that cover that date, or give `.starting(..)` another",
            self.extent(),
            self.label(zero.since(first) + if is_backwards { -time } else { time })
        ))
    }

    /// The records that make up the model's `time` if `text` is the date of time 0, with their weights.
    pub fn blend(&self, text: &str, is_backwards: bool, time: f64) -> Reading<Vec<(usize, f64)>> {
        let times = self.times(Some(self.starting(text, is_backwards, time)?), is_backwards);
        if times.len() == 1 {
            return Ok(vec![(0, 1.0)]);
        }
        let (later, weight) = records_around(&times, time);
        let needed =
            [(later - 1, 1.0 - weight), (later, weight)].into_iter().filter(|it| it.1 > 0.0);
        Ok(needed.map(|(nth, weight)| (self.record(nth, is_backwards), weight)).collect())
    }

    pub fn place(&self, source: &Source, present: Present<'_>) -> Reading<Placing> {
        let is_backwards = source.is_backwards;
        let (zero, doubt) = match &source.starting {
            Some(text) => (Some(self.starting(text, is_backwards, present.time)?), None),
            None => self.place_by_dates(is_backwards, present),
        };
        let is_opposed = present.origin.is_some_and(|origin| origin.is_backwards != is_backwards);
        let opposed = is_opposed.then(|| {
            "runs the other way in time than the first dated file that the model followed; give both \
             `.backwards()`, or neither"
                .to_owned()
        });
        Ok(Placing { zero, warnings: doubt.into_iter().chain(opposed).collect() })
    }

    /// The date of time 0 for a file that names none, and a warning if that is a guess.
    fn place_by_dates(
        &self,
        is_backwards: bool,
        present: Present<'_>,
    ) -> (Option<Date>, Option<String>) {
        let counts =
            format!("counts from its {} record", if is_backwards { "last" } else { "first" });
        let Some(first) = self.first else {
            let lack = present.origin.map(|Origin { date, .. }| {
                format!(
                    "it has no dates, and the model's time 0 is {date}; give its times `units` such \
                     as \"hours since 2000-01-01\", to have it placed by those or by `.starting(..)`"
                )
            });
            return (
                None,
                self.stamps.doubt.clone().or(lack).map(|cause| format!("{counts}, since {cause}")),
            );
        };
        let own = first.plus(self.start(is_backwards));
        let Some(Origin { date, .. }) = present.origin else { return (Some(own), None) };
        // A restored run goes on as it began, also once it has come to the file's dates.
        let began_from_own = present.saved == Some(&own.to_string());
        let fits = |&zero: &Date| {
            self.position(zero) == Some(self.start(is_backwards))
                || !began_from_own && self.covers(zero, is_backwards, present.time)
        };
        let zero = date.in_calendar(first.calendar).filter(fits);
        let warning = match zero {
            Some(_) if date.keeps_step_with(first.calendar) => None,
            Some(_) => Some(format!(
                "has the calendar `{}` and the model `{}`, so their dates agree at time 0, {date}, but \
                 may drift apart; convert one file, or confirm that date with `.starting(..)`",
                first.calendar.name(),
                date.calendar.name()
            )),
            None => Some(format!(
                "{counts}, since it runs from {}, and the model's time 0 is {date}; say which of its \
                 dates is time 0 with `.starting(\"{own}\")`, or follow a file of the model's dates",
                self.extent()
            )),
        };
        (zero.or(Some(own)), warning)
    }
}

//! Dates in the calendars of the CF conventions.
//!
//! No crate serves here: `netcdf-reader` cannot subtract dates or read a time zone, and
//! `cftime-rs` is under the AGPL.
#![cfg_attr(
    not(any(feature = "hdf5", feature = "netcdf")),
    allow(dead_code, reason = "only followed files give a model a date")
)]

mod calendar;
mod written;

use std::fmt;

pub(crate) use calendar::Calendar;
use written::Written;

/// In nanoseconds.
const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;

/// A moment in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Date {
    pub calendar: Calendar,
    /// Since the start of the year 0.
    nanoseconds: i128,
}

/// The date of a model's time 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Origin {
    pub date: Date,
    /// Whether its dates run back as its time runs on.
    pub is_backwards: bool,
}

impl Date {
    /// The most seconds that may be added to a date, which are three million years.
    pub const MAX_SECONDS: f64 = 1e14;

    /// Nothing if the `text` is no date, or one that the `calendar` lacks.
    pub fn parse(text: &str, calendar: Calendar) -> Option<Self> {
        let Written { mut day, seconds } = Written::parse(text)?;
        day[0] += i64::from(day[0] < 0 && calendar.lacks_year_zero());
        let nanoseconds = DAY * i128::from(calendar.checked_count(day)?);
        Some(Self { calendar, nanoseconds }.plus(seconds))
    }

    pub fn plus(self, seconds: f64) -> Self {
        let fraction = (seconds.fract() * SECOND as f64).round() as i128;
        Self { nanoseconds: self.nanoseconds + SECOND * seconds as i128 + fraction, ..self }
    }

    /// The seconds from a date of the same calendar.
    pub fn since(self, other: Self) -> f64 {
        let nanoseconds = self.nanoseconds - other.nanoseconds;
        (nanoseconds / SECOND) as f64 + (nanoseconds % SECOND) as f64 / SECOND as f64
    }

    /// The date that reads the same in another `calendar`, if that has it.
    pub fn in_calendar(self, calendar: Calendar) -> Option<Self> {
        let count = calendar.checked_count(self.calendar.day(self.count()))?;
        let nanoseconds = DAY * i128::from(count) + self.nanoseconds.rem_euclid(DAY);
        Some(Self { calendar, nanoseconds })
    }

    /// Whether the `other` calendar has the same days as its own from here on.
    pub fn keeps_step_with(self, other: Calendar) -> bool {
        let is_gregorian = |calendar: Calendar| calendar.is_gregorian_from(self.count());
        self.calendar == other || is_gregorian(self.calendar) && is_gregorian(other)
    }

    /// As it is written.
    pub fn year(self) -> i64 {
        let [year, ..] = self.calendar.day(self.count());
        year - i64::from(year <= 0 && self.calendar.lacks_year_zero())
    }

    fn count(self) -> i64 {
        self.nanoseconds.div_euclid(DAY) as i64
    }
}

/// [`Date::parse`] makes the same date of it again.
impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (year, [_, month, day]) = (self.year(), self.calendar.day(self.count()));
        let time = self.nanoseconds.rem_euclid(DAY);
        let [hour, minute, second] = [3600, 60, 1].map(|unit| time / (unit * SECOND) % 60);
        let fraction = format!(".{:09}", time % SECOND);
        let fraction = fraction.trim_end_matches('0').trim_end_matches('.');
        write!(f, "{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}{fraction}")
    }
}

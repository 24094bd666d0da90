//! The date of time 0. A reader that cannot make sense of it refuses the whole file.

use mpdata_core::{Error, Result};

use crate::date::{Calendar, Date, Origin};

/// How a file's times stand for dates.
#[derive(Clone)]
pub(super) struct Dating {
    /// As the `units` of CF have it. Those count in UTC unless they name an offset.
    pub start: String,
    pub calendar: Calendar,
    /// Whether the file has the model's times negated.
    pub is_backwards: bool,
}

impl Dating {
    /// From a sink's `start_date`, and the date that followed files have given the model.
    pub fn new(start_date: Option<&str>, origin: Option<Origin>) -> Result<Option<Self>> {
        let is_backwards = origin.is_some_and(|origin| origin.is_backwards);
        let Some(text) = start_date else {
            let date = origin.map(|origin| origin.date).filter(|&date| is_readable(date));
            let dating = |date: Date| Self {
                start: date.to_string(),
                calendar: date.calendar,
                is_backwards,
            };
            return Ok(date.map(dating));
        };
        let has_it = |&calendar: &Calendar| Date::parse(text, calendar).is_some_and(is_readable);
        let mut calendars =
            origin.map(|origin| origin.date.calendar).into_iter().chain([Calendar::Gregorian]);
        let calendar = calendars.find(has_it).filter(|_| has_usual_form(text)).ok_or_else(|| {
            Error::invalid(format!(
                "the `start_date` {text:?} is no date; write it as \"2024-06-01\", \"2024-06-01 \
                 12:00:00\" or \"2024-06-01T14:00:00+02:00\". For a day that only a followed file's \
                 calendar has, call `follow` first"
            ))
        })?;
        Ok(Some(Self { start: without_utc(text).to_owned(), calendar, is_backwards }))
    }
}

/// Climatologies count from a year 0 that their calendar lacks, and readers refuse that.
fn is_readable(date: Date) -> bool {
    (0..=9999).contains(&date.year())
}

fn without_utc(date: &str) -> &str {
    date.strip_suffix('Z').or(date.strip_suffix(" UTC")).unwrap_or(date)
}

/// Whether it has one of the forms of ISO 8601 that every reader knows.
fn has_usual_form(date: &str) -> bool {
    let form = without_utc(date).replace(|c: char| c.is_ascii_digit(), "0").replace('T', " ");
    let local = form.strip_suffix("+00:00").or(form.strip_suffix("-00:00")).unwrap_or(&form);
    let whole = local.split_once(".0").map_or(local, |(whole, _)| whole);
    ["0000-00-00", "0000-00-00 00:00", "0000-00-00 00:00:00"].contains(&whole)
        && !date.starts_with("0000")
}

//! The date of time 0. A reader that cannot make sense of it refuses the whole file.

use mpdata_core::{Result, ensure};

/// `date` as the `units` of CF have it. Those count in UTC unless they name an offset.
pub(super) fn for_units(date: &str) -> Result<&str> {
    let in_utc = date.strip_suffix('Z').or(date.strip_suffix(" UTC"));
    let local = in_utc.unwrap_or_else(|| without_offset(date));
    ensure!(
        is_date(without_fraction(local)),
        "the `start_date` {date:?} is no date; write it as \"2024-06-01\", \"2024-06-01 12:00:00\" or \
         \"2024-06-01T14:00:00+02:00\""
    );
    Ok(in_utc.unwrap_or(date))
}

/// Without an end such as `+02:00` after its time.
fn without_offset(date: &str) -> &str {
    let is_offset = |text: &str| text.len() == 5 && is_date(&format!("2000-01-01 {text}"));
    let parts = date.rsplit_once(['+', '-']);
    parts.filter(|(local, offset)| local.contains(':') && is_offset(offset)).map_or(date, |it| it.0)
}

/// Without the digits after the point of its seconds.
fn without_fraction(date: &str) -> &str {
    let is_fraction = |text: &str| !text.is_empty() && text.bytes().all(|it| it.is_ascii_digit());
    let parts = date.rsplit_once('.');
    parts
        .filter(|(whole, rest)| whole.matches(':').count() == 2 && is_fraction(rest))
        .map_or(date, |it| it.0)
}

fn is_date(date: &str) -> bool {
    let form = date.replace(|c: char| c.is_ascii_digit(), "0").replace('T', " ");
    if !["0000-00-00", "0000-00-00 00:00", "0000-00-00 00:00:00"].contains(&form.as_str()) {
        return false;
    }
    let mut numbers = date.split(['-', ' ', 'T', ':']).map(|digits| digits.parse().unwrap_or(0));
    let [year, month, day, hour, minute, second]: [u32; 6] =
        std::array::from_fn(|_| numbers.next().unwrap_or(0));
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let days = match month {
        2 => 28 + u32::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    year > 0 && (1..=days).contains(&day) && hour < 24 && minute < 60 && second < 60
}

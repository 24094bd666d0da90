//! Dates as people and the `units` of CF write them.

use super::calendar::Day;

/// What a text says, in no calendar yet.
pub(super) struct Written {
    pub day: Day,
    /// Since the start of that day in UTC. An offset can move them outside it.
    pub seconds: f64,
}

impl Written {
    /// Reads such forms as `2024-06-01T12:00:00Z`, `1992-10-8 15:15:42.5 -6:00`, `1-1-1`,
    /// `20240601` and WRF's `2024-06-01_12:00:00`. The year comes first in all.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_ascii_lowercase();
        let local = ["utc", "gmt", "z"].iter().find_map(|zone| text.strip_suffix(zone));
        let rest = local.unwrap_or(&text);
        let (date, rest) = rest.split_once([' ', 't', '_']).unwrap_or((rest, ""));
        let rest = rest.trim();
        let (clock, zone) = rest.split_at(rest.find([' ', '+', '-']).unwrap_or(rest.len()));
        let zone = zone.trim();
        let ahead = seconds(zone.strip_prefix(['+', '-']).unwrap_or(zone))?;
        let offset = if zone.starts_with('-') { -ahead } else { ahead };
        // An offset is only clear with a sign, after minutes, and without the name of a zone.
        let has_sign = zone.starts_with(['+', '-']) || ahead == 0.0;
        let is_clear = zone.is_empty() || has_sign && clock.len() > 2 && local.is_none();
        Some(Self { day: day(date).filter(|_| is_clear)?, seconds: seconds(clock)? - offset })
    }
}

/// A whole number of at most this many `digits`.
fn whole(text: &str, digits: usize) -> Option<i64> {
    let is_plain = text.len() <= digits && text.bytes().all(|it| it.is_ascii_digit());
    text.parse().ok().filter(|_| is_plain)
}

fn day(text: &str) -> Option<Day> {
    if let Some(packed) = whole(text, 8).filter(|_| text.len() == 8) {
        return Some([packed / 10_000, packed / 100 % 100, packed % 100]);
    }
    let (sign, text) = text.strip_prefix('-').map_or((1, text), |text| (-1, text));
    // In `01/06/24`, the year could be either end.
    let has_slashes = text.find('/') == Some(4);
    let mut parts = text.splitn(3, if has_slashes { '/' } else { '-' });
    let mut next = |digits| parts.next().map_or(Some(1), |part| whole(part, digits));
    Some([sign * next(7)?, next(2)?, next(2)?])
}

/// Those of a time of day or an offset, as `6`, `6:30`, `0630` or `06:30:15.5`. None are 0.
fn seconds(text: &str) -> Option<f64> {
    if text.is_empty() {
        return Some(0.0);
    }
    let (text, fraction) = text.split_once('.').unwrap_or((text, ""));
    let parts: Vec<&str> = match text.len() {
        4 | 6 if whole(text, 6).is_some() => {
            (0..text.len()).step_by(2).map(|start| &text[start..start + 2]).collect()
        }
        _ => text.splitn(3, ':').collect(),
    };
    let part = |nth: usize, limit: i64| {
        parts.get(nth).map_or(Some(0), |part| whole(part, 2)).filter(|&part| part < limit)
    };
    let is_of_seconds = parts.len() == 3 && fraction.bytes().all(|it| it.is_ascii_digit());
    let fraction: f64 =
        format!("0.{fraction}").parse().ok().filter(|_| is_of_seconds || fraction.is_empty())?;
    Some((3600 * part(0, 24)? + 60 * part(1, 60)? + part(2, 60)?) as f64 + fraction)
}

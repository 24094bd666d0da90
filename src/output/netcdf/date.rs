//! The date of time 0. A reader that cannot make sense of it refuses the whole file.

use mpdata_core::{Result, ensure};

pub(super) fn check(date: &str) -> Result<()> {
    ensure!(
        is_date(date),
        "the `start_date` {date:?} is no date; write it as \"2024-06-01\" or \"2024-06-01 12:00:00\""
    );
    Ok(())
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

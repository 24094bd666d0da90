//! The calendars of the CF conventions, as counts of days.

/// A year, a month and a day of the month. The year before 1 is 0.
pub(super) type Day = [i64; 3];

/// The first day on which the standard calendar is Gregorian. The day before was 4 October.
const REFORM: Day = [1582, 10, 15];
/// The Julian calendar starts its year 0 this many days before the Gregorian one does.
const JULIAN_LEAD: i64 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Calendar {
    /// Julian until 1582, and then Gregorian.
    Standard,
    Gregorian,
    Julian,
    NoLeap,
    AllLeap,
    Days360,
}

/// A calendar is written by the first of its names. Some of the others are those of ROMS and NEMO.
/// Leap seconds are not counted.
const NAMES: [(Calendar, &[&str]); 6] = [
    (Calendar::Standard, &["standard", "gregorian", "utc", "tai", ""]),
    (Calendar::Gregorian, &["proleptic_gregorian", "gregorian_proleptic"]),
    (Calendar::Julian, &["julian"]),
    (Calendar::NoLeap, &["noleap", "365_day", "no_leap", "365d"]),
    (Calendar::AllLeap, &["all_leap", "366_day"]),
    (Calendar::Days360, &["360_day", "360d"]),
];

impl Calendar {
    /// From the attribute `calendar` in lower case, which may be missing.
    pub fn named(name: &str) -> Option<Self> {
        NAMES.iter().find(|(_, names)| names.contains(&name)).map(|&(calendar, _)| calendar)
    }

    pub fn name(self) -> &'static str {
        NAMES.iter().find(|(calendar, _)| *calendar == self).map_or("", |(_, names)| names[0])
    }

    /// Whether it writes the year before 1 as −1.
    pub(super) fn lacks_year_zero(self) -> bool {
        matches!(self, Self::Standard | Self::Julian)
    }

    /// Whether it is the Gregorian calendar from the day of this `count` on.
    pub(super) fn is_gregorian_from(self, count: i64) -> bool {
        self == Self::Gregorian || self == Self::Standard && count >= self.count(REFORM)
    }

    /// The days since the start of the year 0.
    pub(super) fn count(self, [year, month, day]: Day) -> i64 {
        // The years up to this one whose February is over.
        let past = year + i64::from(month > 2);
        let multiples = |of: i64| (past + of - 1).div_euclid(of);
        let leap_days = match self {
            Self::Days360 => return 360 * year + 30 * (month - 1) + day - 1,
            Self::Standard if [year, month, day] < REFORM => multiples(4) - JULIAN_LEAD,
            Self::Standard | Self::Gregorian => multiples(4) - multiples(100) + multiples(400),
            Self::Julian => multiples(4),
            Self::NoLeap => 0,
            Self::AllLeap => past,
        };
        let months = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30];
        365 * year + leap_days + months.iter().take(month as usize - 1).sum::<i64>() + day - 1
    }

    /// The day that has this [`count`](Self::count).
    pub(super) fn day(self, count: i64) -> Day {
        let has_begun = |day: Day| self.count(day) <= count;
        let mean_year = (self.count([2400, 1, 1]) - self.count([2000, 1, 1])) as f64 / 400.0;
        let mut year = (count as f64 / mean_year) as i64;
        while has_begun([year, 1, 1]) {
            year += 1;
        }
        while !has_begun([year, 1, 1]) {
            year -= 1;
        }
        let month = (1..=12).rfind(|&month| has_begun([year, month, 1])).unwrap_or(1);
        [year, month, (1..=31).rfind(|&day| has_begun([year, month, day])).unwrap_or(1)]
    }

    /// The count of a `day`, if the calendar has it.
    pub(super) fn checked_count(self, day: Day) -> Option<i64> {
        let count = (1..=12).contains(&day[1]).then(|| self.count(day))?;
        (self.day(count) == day).then_some(count)
    }
}

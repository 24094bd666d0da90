//! One axis of a variable, and what its names and CF attributes say about it.

use std::f64::consts::TAU;

use super::packing::Packing;
use super::store::{Dimension, Header, Reading, Store};
use crate::direction::{DEPTHS, Direction, LONGITUDES, PRESSURES, has_word};

/// Coordinates are read in pieces of this many, so that a hollow file is found out at once.
const PIECE: usize = 1 << 16;
const MAX_COORDINATES: usize = 1 << 27;

/// How netCDF-4 starts the name of a dimension that has no coordinates.
const NO_COORDINATES: &str = "This is a netCDF dimension but not a netCDF variable";

/// The units of time, in seconds. Months and years have no one length.
const TIME_UNITS: [(&str, f64); 8] = [
    ("ns nanosecond nanoseconds", 1e-9),
    ("us microsecond microseconds", 1e-6),
    ("ms msec millisecond milliseconds", 1e-3),
    ("s sec secs second seconds", 1.0),
    ("min mins minute minutes", 60.0),
    ("h hr hrs hour hours", 3600.0),
    ("d day days", 86_400.0),
    ("week weeks", 604_800.0),
];

pub(super) struct FileAxis {
    /// For messages, and for `select` and `axes`. One without a name is `dim_0` and so on.
    pub name: String,
    /// All that the file calls it.
    names: Vec<String>,
    pub len: usize,
    pub direction: Option<Direction>,
    /// The variable that holds its coordinates.
    scale: Option<Header>,
    /// Whether it counts levels that follow the terrain, so that its coordinates are no heights.
    pub follows_terrain: bool,
}

/// Whether an axis is the one that is meant by a name and a direction.
type Rule = fn(&FileAxis, &str, Option<Direction>) -> bool;

impl FileAxis {
    /// The ways to find an axis, the surest first: by name, by name in any case, and by direction.
    pub const RULES: [Rule; 3] = [
        |axis, name, _| axis.is_named(name),
        |axis, name, _| axis.is_named_in_any_case(name),
        |axis, _, direction| direction.is_some() && axis.direction == direction,
    ];

    /// The axes of `variable`.
    pub fn all(store: &dyn Store, variable: &Header) -> Vec<Self> {
        let listed = variable.text("coordinates").split_whitespace();
        let listed =
            Vec::from_iter(listed.filter_map(|it| store.header(&variable.sibling(it)).ok()));
        let has_heights = store.is_from_mpdata() && listed.iter().any(|it| it.name == "heights");
        let axis = |(d, (Dimension { names, scale }, &len)): (usize, (&Dimension, &usize))| {
            let mut names = names.clone();
            // With an unlimited dimension, one variable may have more records than another.
            let fits = |scale: &Header| {
                matches!(scale.shape[..], [points] if points >= len)
                    && !scale.text("NAME").starts_with(NO_COORDINATES)
            };
            let is_along = |other: &&Header| fits(other) && other.dimensions[0].names == names;
            let mut auxiliary = listed.iter().filter(is_along).filter(|_| !names.is_empty());
            let only_auxiliary = auxiliary.next().filter(|_| auxiliary.next().is_none());
            let scale = (scale.iter().chain(only_auxiliary.map(|other| &other.name)))
                .find_map(|path| store.header(path).ok().filter(fits));
            if let Some(scale) = &scale {
                let more = [scale.text("NAME"), scale.name.rsplit('/').next().unwrap_or_default()];
                names.extend(more.into_iter().filter(|name| !name.is_empty()).map(String::from));
            }
            let name = names.first().cloned().unwrap_or_else(|| format!("dim_{d}"));
            let mut axis =
                Self { name, names, len, direction: None, scale, follows_terrain: false };
            axis.direction = axis
                .direction_by_attributes()
                .or_else(|| axis.names.iter().find_map(|name| Direction::of_name(name)));
            axis.follows_terrain = !axis.text("formula_terms").is_empty()
                || has_heights && d + 1 == variable.shape.len();
            axis
        };
        variable.dimensions.iter().zip(&variable.shape).enumerate().map(axis).collect()
    }

    fn text(&self, attribute: &str) -> String {
        self.scale.as_ref().map_or(String::new(), |scale| scale.text(attribute).to_lowercase())
    }

    /// In lower case.
    pub fn units(&self) -> String {
        self.text("units")
    }

    fn direction_by_attributes(&self) -> Option<Direction> {
        let letter = self.text("axis") + &self.text("cartesian_axis");
        let all = [Direction::X, Direction::Y, Direction::Z, Direction::Time];
        let by_letter = all.into_iter().find(|it| letter.starts_with(&it.letter().to_lowercase()));
        let by_units =
            match self.units().replace(['_', ' '], "").replace("degrees", "degree").as_str() {
                "degreeeast" | "degreee" => Some(Direction::X),
                "degreenorth" | "degreen" => Some(Direction::Y),
                _ if has_word(&self.units(), "since") => Some(Direction::Time),
                _ if self.is_pressure() || !self.text("positive").is_empty() => Some(Direction::Z),
                _ => None,
            };
        by_letter.or(by_units).or_else(|| Direction::of_name(&self.text("standard_name")))
    }

    fn is_named(&self, name: &str) -> bool {
        self.name == name || self.names.iter().any(|own| own == name)
    }

    pub fn is_named_in_any_case(&self, name: &str) -> bool {
        self.names.iter().any(|own| own.to_lowercase() == name.to_lowercase())
    }

    fn has_word(&self, words: &str) -> bool {
        has_word(&self.text("standard_name"), words)
            || self.names.iter().any(|name| has_word(name, words))
    }

    pub fn has_coordinates(&self) -> bool {
        self.scale.is_some()
    }

    pub fn is_pressure(&self) -> bool {
        let units = "pa hpa kpa mb mbar millibar millibars bar dbar decibar decibars";
        units.split(' ').any(|unit| unit == self.units()) || self.has_word(PRESSURES)
    }

    /// Whether its attribute `positive` says that it is a depth.
    pub fn is_marked_as_depth(&self) -> bool {
        self.text("positive") == "down" && !self.is_pressure()
    }

    pub fn is_depth(&self) -> bool {
        self.is_marked_as_depth() || self.text("positive").is_empty() && self.has_word(DEPTHS)
    }

    /// If its units are those of an angle, how many of them make a whole turn.
    pub fn turn(&self) -> Option<f64> {
        let starts = |start| self.units().starts_with(start);
        if starts("deg") || starts("°") { Some(360.0) } else { starts("rad").then_some(TAU) }
    }

    /// If it is a longitude, the period of its coordinates.
    pub fn period(&self) -> Option<f64> {
        let by_name = (self.units().is_empty() && self.has_word(LONGITUDES)).then_some(360.0);
        self.turn().or(by_name).filter(|_| self.direction == Some(Direction::X))
    }

    /// The seconds in its unit. The date and the calendar do not matter to differences.
    pub fn seconds(&self) -> Reading<f64> {
        let units = self.units();
        let unit = units.split_whitespace().next().unwrap_or_default();
        let known = TIME_UNITS.iter().find(|(names, _)| names.split(' ').any(|name| name == unit));
        let has_even_months = self.text("calendar") == "360_day" && has_word(unit, "month months");
        // CDO writes dates as numbers, under `day as %Y%m%d.%f`.
        let is_span = units.split_whitespace().nth(1).is_none_or(|word| word == "since");
        let seconds =
            known.map(|&(_, seconds)| seconds).or(has_even_months.then_some(30.0 * 86_400.0));
        seconds.filter(|_| is_span).ok_or_else(|| {
            format!(
                "its axis `{}` has the `units` {units:?}, which are no fixed length of time; give \
                 it times in units such as \"hours since 2000-01-01\"",
                self.name
            )
        })
    }

    /// Its coordinates in the file's order, and their relative precision.
    pub fn values(&self, store: &dyn Store) -> Reading<(Vec<f64>, f64)> {
        let Self { name, len, .. } = self;
        let scale = self.scale.as_ref().ok_or_else(|| {
            format!("its axis `{name}` has no coordinates; add a variable of that name with them")
        })?;
        if *len > MAX_COORDINATES {
            return Err(format!(
                "its header claims an absurd size, {len} coordinates along `{name}`; use an intact \
                 copy, or cut out the part that you need"
            ));
        }
        let about_it = |cause| format!("the coordinates of `{name}` are at fault: {cause}");
        let (packing, mut values) = (Packing::of(scale).map_err(about_it)?, Vec::new());
        for start in (0..*len).step_by(PIECE) {
            let range = start..(start + PIECE).min(*len);
            for stored in store.read(&scale.name, &[range]).map_err(about_it)? {
                let index = values.len();
                let value = packing.unpack(stored).filter(|value| values.last() != Some(value));
                values.push(value.ok_or_else(|| {
                    format!(
                        "coordinate {index} of the {len} along `{name}` is missing or repeated \
                         ({stored}); correct the coordinates"
                    )
                })?);
            }
        }
        Ok((values, packing.rounding))
    }
}

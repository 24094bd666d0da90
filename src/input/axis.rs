//! One axis of a variable, and what its names and CF attributes say about it.

use std::f64::consts::TAU;

use super::packing::Packing;
use super::store::{Header, Reading, Store};
use crate::direction::{
    DEPTHS, Direction, LATITUDES, LONGITUDES, PRESSURES, has_word, is_length, is_pressure,
};

/// Coordinates are read in pieces of this many, so that a hollow file is found out at once.
const PIECE: usize = 1 << 16;
pub(super) const MAX_COORDINATES: usize = 1 << 27;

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

/// A coordinate that is an angle, with the number of its units in a whole turn.
#[derive(Clone, Copy)]
pub(super) enum Angle {
    Longitude(f64),
    Latitude(f64),
}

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
pub(super) type Rule = fn(&FileAxis, &str, Option<Direction>) -> bool;

impl FileAxis {
    /// The ways to find an axis, the surest first: by name, by name in any case, and by direction.
    pub const RULES: [Rule; 3] = [
        |axis, name, _| axis.is_named(name),
        |axis, name, _| axis.is_named_in_any_case(name),
        |axis, _, direction| direction.is_some() && axis.direction == direction,
    ];

    /// The `nth` axis of a variable, whose dimension has these `names`.
    pub fn new(nth: usize, mut names: Vec<String>, len: usize, scale: Option<Header>) -> Self {
        if let Some(scale) = &scale {
            let more = [scale.text("NAME"), scale.short_name()];
            names.extend(more.into_iter().filter(|name| !name.is_empty()).map(String::from));
        }
        let name = names.first().cloned().unwrap_or_else(|| format!("dim_{nth}"));
        let mut axis = Self { name, names, len, direction: None, scale, follows_terrain: false };
        // The `T` of `x_grid_T` is a kind of point on a staggered grid, and no time.
        let by_name = |name: &String| {
            let without_point = name.strip_suffix("_T").or(name.strip_suffix("_t"));
            Direction::of_name(name).or_else(|| Direction::of_name(without_point?))
        };
        axis.direction =
            axis.direction_by_attributes().or_else(|| axis.names.iter().find_map(by_name));
        axis.follows_terrain = !axis.text("formula_terms").is_empty();
        axis
    }

    /// A coordinate variable by itself, as if it were an axis of this length.
    pub fn of_coordinate(scale: &Header, len: usize) -> Self {
        Self::new(0, vec![scale.short_name().to_owned()], len, Some(scale.clone()))
    }

    /// An attribute of its coordinates, in lower case.
    pub fn text(&self, attribute: &str) -> String {
        self.scale.as_ref().map_or(String::new(), |scale| scale.text(attribute).to_lowercase())
    }

    pub fn units(&self) -> String {
        self.text("units")
    }

    fn direction_by_attributes(&self) -> Option<Direction> {
        let letter = self.text("axis") + &self.text("cartesian_axis");
        let all = [Direction::X, Direction::Y, Direction::Z, Direction::Time];
        let by_letter = all.into_iter().find(|it| letter.starts_with(&it.letter().to_lowercase()));
        let by_units = self.direction_of_degrees().or_else(|| match () {
            () if self.counts_from_date() || self.is_forecast_period() => Some(Direction::Time),
            () if self.is_pressure() || !self.text("positive").is_empty() => Some(Direction::Z),
            () => None,
        });
        by_letter.or(by_units).or_else(|| Direction::of_name(&self.text("standard_name")))
    }

    /// If its units are those that CF keeps for a true longitude or latitude.
    pub fn direction_of_degrees(&self) -> Option<Direction> {
        match self.units().replace(['_', ' '], "").replace("degrees", "degree").as_str() {
            "degreeeast" | "degreee" => Some(Direction::X),
            "degreenorth" | "degreen" => Some(Direction::Y),
            _ => None,
        }
    }

    fn is_named(&self, name: &str) -> bool {
        self.name == name || self.names.iter().any(|own| own == name)
    }

    pub fn is_named_in_any_case(&self, name: &str) -> bool {
        self.names.iter().any(|own| own.to_lowercase() == name.to_lowercase())
    }

    pub fn has_word(&self, words: &str) -> bool {
        has_word(&self.text("standard_name"), words)
            || self.names.iter().any(|name| has_word(name, words))
    }

    pub fn has_coordinates(&self) -> bool {
        self.scale.is_some()
    }

    pub fn is_pressure(&self) -> bool {
        is_pressure(&self.units()) || self.has_word(PRESSURES)
    }

    /// Whether its attribute `positive` says that it is a depth.
    pub fn is_marked_as_depth(&self) -> bool {
        self.text("positive") == "down" && !self.is_pressure()
    }

    pub fn is_depth(&self) -> bool {
        self.is_marked_as_depth() || self.text("positive").is_empty() && self.has_word(DEPTHS)
    }

    /// Whether its coordinates only label the levels of a model, and so are no heights.
    pub fn counts_levels(&self) -> bool {
        let (units, standard_name) = (self.units(), self.text("standard_name"));
        let described = [self.name.clone(), standard_name.clone(), self.text("long_name")];
        let says = |text: &String| {
            has_word(text, "hybrid sigma sleve")
                || has_word(text, "model") && has_word(text, "level levels")
        };
        let is_label = described.iter().any(says)
            || standard_name.starts_with("ocean_s_")
            || has_word(&units, "level levels layer")
            || units == "1" && self.has_word("lev level levels layer");
        let is_measured = is_length(&units)
            || is_pressure(&units) && !self.has_word("hybrid")
            || units.is_empty() && has_word(&self.text("long_name"), "height heights depth depths");
        is_label && !is_measured && matches!(self.direction, None | Some(Direction::Z))
    }

    /// Whether its coordinates grow downwards, if it tells.
    pub fn grows_down(&self) -> Option<bool> {
        match self.text("positive").as_str() {
            _ if !self.has_coordinates() => None,
            "" => {
                let is_sigma = self.text("standard_name").starts_with("atmosphere_sigma");
                (self.is_pressure() || is_sigma).then_some(true)
            }
            positive => Some(positive == "down"),
        }
    }

    /// If its units are those of an angle, how many of them make a whole turn.
    pub fn turn(&self) -> Option<f64> {
        let starts = |start| self.units().starts_with(start);
        if starts("deg") || starts("°") { Some(360.0) } else { starts("rad").then_some(TAU) }
    }

    /// The degrees in the unit of an angle. One that does not tell is in degrees.
    pub fn degrees_per_unit(&self) -> f64 {
        360.0 / self.turn().unwrap_or(360.0)
    }

    /// Its [`values`](Self::values) as angles in degrees.
    pub fn degrees(&self, store: &dyn Store) -> Reading<(Vec<f64>, f64)> {
        let ((values, precision), unit) = (self.values(store)?, self.degrees_per_unit());
        Ok((values.into_iter().map(|value| unit * value).collect(), precision))
    }

    pub fn angle(&self) -> Option<Angle> {
        let by_name = |words| (self.units().is_empty() && self.has_word(words)).then_some(360.0);
        match self.direction? {
            Direction::X => self.turn().or(by_name(LONGITUDES)).map(Angle::Longitude),
            Direction::Y => self.turn().or(by_name(LATITUDES)).map(Angle::Latitude),
            _ => None,
        }
    }

    pub fn holds_angles(&self) -> bool {
        self.has_coordinates() && self.angle().is_some()
    }

    pub fn is_time(&self) -> bool {
        self.direction == Some(Direction::Time)
    }

    pub fn counts_from_date(&self) -> bool {
        has_word(&self.units(), "since")
    }

    /// Whether it is the time since the start of a forecast.
    pub fn is_forecast_period(&self) -> bool {
        let is_so_named = self.has_word("step lead leadtime") && self.seconds().is_ok();
        (is_so_named || self.text("standard_name") == "forecast_period") && !self.counts_from_date()
    }

    /// The seconds in its unit.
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
        let (packing, mut values) = (Packing::of_coordinates(scale).map_err(about_it)?, Vec::new());
        for start in (0..*len).step_by(PIECE) {
            let piece = vec![start..(start + PIECE).min(*len); scale.shape.len()];
            for stored in store.read(&scale.name, &piece).map_err(about_it)? {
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

    /// The ends of the cell around the coordinate of this `index`, if the file has sound `bounds`.
    pub fn bounds(&self, store: &dyn Store, index: usize) -> Option<[f64; 2]> {
        let scale = self.scale.as_ref()?;
        let name = Some(scale.text("bounds")).filter(|name| !name.is_empty())?;
        let bounds = store.header(&scale.sibling(name)).ok()?;
        let packing =
            Packing::of_coordinates(&bounds).ok().filter(|_| bounds.shape == [self.len, 2])?;
        let stored = store.read(&bounds.name, &[index..index + 1, 0..2]).ok()?;
        Some([packing.unpack(*stored.first()?)?, packing.unpack(*stored.last()?)?])
    }
}

//! What the name of an axis says about it, in a model or in a file.

use mpdata_core::Snapshot;

/// The four kinds of axis of the CF conventions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Direction {
    X,
    Y,
    Z,
    Time,
}

/// The words for a longitude.
pub(crate) const LONGITUDES: &str = "lon lons long longitude longitudes rlon nlon xlong";
pub(crate) const LATITUDES: &str = "lat lats latitude latitudes rlat nlat xlat";
/// The words for a vertical axis whose values grow downwards.
pub(crate) const DEPTHS: &str = "depth depths deptht depthu depthv depthw";
pub(crate) const PRESSURES: &str = "plev pres pressure isobaric isobaricinhpa levelist pfull phalf";

/// The words for a height.
pub(crate) const HEIGHTS: &str = "z nz zc zf zh zl zt zu zw height heights alt altitude";

const WORDS: [(Direction, &str); 9] = [
    (Direction::X, "x xi nx xc xf xg xh xq xt xu east easting"),
    (Direction::X, LONGITUDES),
    (Direction::Y, "y ny yc yf yg yh yq yt yu yv north northing"),
    (Direction::Y, LATITUDES),
    (Direction::Z, "lev level levels sigma top"),
    (Direction::Z, HEIGHTS),
    (Direction::Z, DEPTHS),
    (Direction::Z, PRESSURES),
    (Direction::Time, "t time times date month"),
];

/// Whether one of the words of `name`, as in `nav_lon` or `Lat2`, is among `words`.
pub(crate) fn has_word(name: &str, words: &str) -> bool {
    let mut parts = name.split(|c: char| !c.is_alphabetic());
    parts.any(|part| words.split(' ').any(|word| word.eq_ignore_ascii_case(part)))
}

impl Direction {
    pub fn of_name(name: &str) -> Option<Self> {
        // The names of ROMS. Alone, `eta` may also be a vertical coordinate.
        match name.to_ascii_lowercase().split_once('_') {
            Some(("eta", "rho" | "u" | "v" | "psi")) => return Some(Self::Y),
            Some(("s", "rho" | "w")) => return Some(Self::Z),
            _ => {}
        }
        let named = WORDS.iter().filter(|(_, words)| has_word(name, words));
        let mut directions = named.map(|&(direction, _)| direction);
        let first = directions.next()?;
        directions.all(|other| other == first).then_some(first)
    }

    /// That of one of a model's axes, which is never a time.
    pub fn of_axis(model: &Snapshot<'_>, axis: usize) -> Option<Self> {
        if model.radius().is_some() {
            return Some([Self::X, Self::Y, Self::Z][axis]);
        }
        let has_heights = model.heights.is_some() && axis + 1 == model.axes.len();
        let named = Self::of_name(&model.description.axes[axis]);
        named.filter(|&named| named != Self::Time).or(has_heights.then_some(Self::Z))
    }

    /// The value of the CF attribute `axis`.
    pub fn letter(self) -> &'static str {
        match self {
            Self::X => "X",
            Self::Y => "Y",
            Self::Z => "Z",
            Self::Time => "T",
        }
    }
}

pub(crate) fn names_depth_or_pressure(name: &str) -> bool {
    has_word(name, DEPTHS) || has_word(name, PRESSURES)
}

/// Whether the coordinates of a model's axis grow downwards, in the files that it reads and writes.
pub(crate) fn points_down(model: &Snapshot<'_>, axis: usize) -> bool {
    let name = &model.description.axes[axis];
    names_depth_or_pressure(name)
        || has_word(name, "p lev level")
        || is_pressure(model.axes[axis].__unit())
}

pub(crate) fn is_pressure(unit: &str) -> bool {
    let units = "pa hpa kpa mb mbar millibar millibars bar dbar decibar decibars";
    units.split(' ').any(|known| known.eq_ignore_ascii_case(unit))
}

pub(crate) fn is_length(unit: &str) -> bool {
    let units = "m km cm mm meter meters metre metres kilometer kilometers kilometre kilometres";
    units.split(' ').any(|known| known == unit)
}

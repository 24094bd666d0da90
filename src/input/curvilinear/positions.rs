//! The true longitudes and latitudes of a variable's points, where its axes are not those.

use std::hash::{DefaultHasher, Hasher};

use ndarray::{Array2, Axis, Slice, Zip};

use super::{Position, rotated};
use crate::direction::{Direction, LATITUDES, LONGITUDES, has_word};
use crate::input::axis::{FileAxis, MAX_COORDINATES};
use crate::input::coordinates::{allowed_offset, within_half_a_turn};
use crate::input::packing::Packing;
use crate::input::source::{Selection, Source};
use crate::input::store::{Header, Reading, short_name};
use crate::input::variable::Variable;

/// What models call their 2D longitudes and latitudes, and what they add for a kind of point. The
/// first pair is that of files with nominal axes in degrees.
const NAMES: [[&str; 2]; 6] = [
    ["geolon", "geolat"],
    ["lon", "lat"],
    ["longitude", "latitude"],
    ["nav_lon", "nav_lat"],
    ["xlong", "xlat"],
    ["tlong", "tlat"],
];
const POINTS: [&str; 8] = ["", "_rho", "_psi", "_u", "_v", "_t", "_m", "_c"];

pub(in crate::input) struct Positions {
    /// The variable's two axes. The one that is more like x comes first.
    pub axes: [usize; 2],
    /// Of the variables that hold the longitudes and the latitudes, if any do.
    pub names: [String; 2],
    /// Along those axes. A missing one is NaN.
    pub points: Array2<Position>,
    /// Their relative precision.
    pub precision: f64,
}

/// A variable of longitudes or latitudes that lies along two axes of another.
struct Map {
    header: Header,
    /// The other variable's axes, and which of its own they are.
    axes: [usize; 2],
    own: [usize; 2],
}

impl Map {
    fn of(variable: &Variable, header: Header) -> Option<Self> {
        let (dims, all) = (&variable.header.dimensions, 0..variable.axes.len());
        let partner = |own: usize| {
            let names = &header.dimensions[own].names;
            // Axes without names are paired from the last on.
            let by_place = (own + dims.len()).checked_sub(header.shape.len());
            let axis = if names.is_empty() {
                by_place
            } else {
                all.clone().find(|&d| dims[d].names == *names)
            }?;
            let FileAxis { len, .. } = variable.axes[axis];
            (len > 1 && len == header.shape[own] && !variable.axes[axis].is_time())
                .then_some((axis, own))
        };
        let mut pairs = Vec::from_iter((0..header.shape.len()).filter_map(partner));
        pairs.sort_by_key(|&(axis, _)| {
            (variable.axes[axis].direction != Some(Direction::X), usize::MAX - axis)
        });
        let [(a, own_a), (b, own_b)] = pairs[..] else { return None };
        let is_sound = a != b && header.name != variable.header.name && !header.shape.contains(&0);
        is_sound.then_some(Self { header, axes: [a, b], own: [own_a, own_b] })
    }

    /// Whether it holds longitudes, for `nth` 0, or latitudes, for 1.
    fn holds(&self, nth: usize) -> bool {
        let it = FileAxis::of_coordinate(&self.header, 1);
        let words = [[LONGITUDES, "geolon tlong ulong"], [LATITUDES, "geolat tlat ulat"]][nth];
        match (it.direction_of_degrees(), it.text("standard_name").as_str()) {
            (_, "grid_longitude" | "grid_latitude") => false,
            (Some(direction), _) => direction == [Direction::X, Direction::Y][nth],
            _ => words.iter().any(|words| it.has_word(words)) && !it.has_word("rlon rlat"),
        }
    }

    /// In degrees, with their precision. WRF repeats them for each time.
    fn read(&self, variable: &Variable) -> Reading<(Array2<f64>, f64)> {
        let Header { name, shape, .. } = &self.header;
        let about_it = |cause| format!("its coordinates `{name}` are at fault: {cause}");
        let packing = Packing::of_coordinates(&self.header).map_err(about_it)?;
        let unit = FileAxis::of_coordinate(&self.header, 1).degrees_per_unit();
        let read = |pick: fn(usize) -> usize| {
            let range =
                |(d, &len)| if self.own.contains(&d) { 0..len } else { pick(len)..pick(len) + 1 };
            variable
                .store
                .read(name, &Vec::from_iter(shape.iter().enumerate().map(range)))
                .map_err(about_it)
        };
        let stored = read(|_| 0)?;
        if shape.iter().product::<usize>() > stored.len() {
            let last = read(|len| len - 1)?;
            if !stored.iter().zip(&last).all(|(a, b)| a.to_bits() == b.to_bits()) {
                return Err(format!(
                    "its coordinates `{name}` change from the first record to the last, as those of a \
                     moving nest do; use a domain that stays in place, or cut out one record"
                ));
            }
        }
        let values = stored.iter().map(|&stored| unit * packing.unpack(stored).unwrap_or(f64::NAN));
        let [a, b] = self.own;
        let values = Array2::from_shape_vec([shape[a.min(b)], shape[a.max(b)]], values.collect());
        let values = values.map_err(|error| about_it(error.to_string()))?;
        Ok((if a < b { values } else { values.reversed_axes() }, packing.rounding))
    }
}

/// The longitudes and latitudes that a variable names, or else those of its file that have a usual name.
fn maps(variable: &Variable) -> Option<[Map; 2]> {
    let pair =
        |lon: Option<Map>, lat: Option<Map>| lon.zip(lat).filter(|(lon, lat)| lon.axes == lat.axes);
    let listed = |nth| {
        let mut maps = variable.listed.iter().filter_map(|it| Map::of(variable, it.clone()));
        maps.find(|map| map.holds(nth))
    };
    let unlisted = || {
        let is_rotated = variable.axes.iter().any(rotated::says_it_is_rotated);
        let stems = &NAMES[..if variable.has_angles() && !is_rotated { 1 } else { NAMES.len() }];
        let siblings = variable.store.siblings(&variable.header.name);
        let named = |stem: &str, point: &str| {
            let name = format!("{stem}{point}");
            let path = siblings.iter().find(|path| short_name(path).eq_ignore_ascii_case(&name))?;
            Map::of(variable, variable.store.header(path).ok()?)
        };
        stems.iter().find_map(|[lon, lat]| {
            POINTS.iter().find_map(|it| pair(named(lon, it), named(lat, it)))
        })
    };
    pair(listed(0), listed(1)).or_else(unlisted).map(Into::into)
}

impl Positions {
    /// Nothing if the variable's own axes are its longitude and latitude, or the file does not tell.
    pub fn find(variable: &Variable) -> Reading<Option<Self>> {
        let Some([lon, lat]) = maps(variable) else { return rotated::positions(variable) };
        Self::check_size(lon.axes.map(|d| variable.axes[d].len))?;
        let ((lons, a), (lats, b)) = (lon.read(variable)?, lat.read(variable)?);
        let sound = |&lon: &f64, &lat: &f64| match lon.abs() <= 720.0 && lat.abs() <= 90.001 {
            true => [lon, lat],
            false => [f64::NAN; 2],
        };
        let mut positions = Self {
            axes: lon.axes,
            names: [lon, lat].map(|map| map.header.short_name().to_owned()),
            points: Zip::from(&lons).and(&lats).map_collect(sound),
            precision: a.max(b),
        };
        let climbs = [0, 1].map(|axis| positions.climb(axis));
        // Positions that were never written are all missing, or all the same.
        if climbs == [0.0; 2] {
            return rotated::positions(variable);
        }
        if positions.are_unnamed(variable) && climbs[0] > climbs[1] {
            positions.axes.reverse();
            positions.points.swap_axes(0, 1);
        }
        Ok((!positions.are_those_of_axes(variable)).then_some(positions))
    }

    /// Whether nothing but the positions tells its two axes apart.
    pub fn are_unnamed(&self, variable: &Variable) -> bool {
        self.axes.iter().all(|&axis| variable.axes[axis].direction.is_none())
    }

    /// Whether `select` has left both of its axes whole.
    pub fn are_free(&self, selection: &Selection) -> bool {
        self.axes.iter().all(|&axis| selection[axis].is_none())
    }

    /// Each point, and the next along one of the two axes.
    pub(super) fn neighbours(&self, axis: usize) -> impl Iterator<Item = (&Position, &Position)> {
        let part = |range: Slice| self.points.slice_axis(Axis(axis), range);
        part((..-1).into()).into_iter().zip(part((1..).into()))
    }

    /// How far its steps along an axis go north or south in all.
    fn climb(&self, axis: usize) -> f64 {
        self.neighbours(axis).map(|(a, b)| (b[1] - a[1]).abs()).filter(|it| it.is_finite()).sum()
    }

    pub(super) fn check_size(shape: [usize; 2]) -> Reading<()> {
        if shape[0].saturating_mul(shape[1]) <= MAX_COORDINATES {
            return Ok(());
        }
        Err(format!(
            "its curved grid of {shape:?} points is too large; cut out the part that you need"
        ))
    }

    fn are_those_of_axes(&self, variable: &Variable) -> bool {
        let in_degrees = |d: usize| {
            let axis = Some(&variable.axes[d]).filter(|axis| axis.holds_angles())?;
            axis.degrees(&*variable.store).ok().map(|(values, _)| values)
        };
        let [Some(lons), Some(lats)] = self.axes.map(in_degrees) else { return false };
        self.agree_with(&lons, &lats, |i, j| [i, j])
    }

    /// Whether these longitudes and latitudes are its own, at the indices that `index` gives for theirs.
    pub fn agree_with(
        &self,
        lons: &[f64],
        lats: &[f64],
        index: impl Fn(usize, usize) -> [usize; 2],
    ) -> bool {
        let allowed = [lons, lats].map(|values| allowed_offset(values, self.rounding()));
        !ndarray::indices((lons.len(), lats.len())).into_iter().any(|(i, j)| {
            let [lon, lat] = self.points[index(i, j)];
            within_half_a_turn(lon - lons[i], 360.0).abs() > allowed[0]
                || (lat - lats[j]).abs() > allowed[1]
        })
    }

    /// Positions that differ by this many degrees are the same.
    pub fn rounding(&self) -> f64 {
        360.0 * (self.precision + 1e-14)
    }

    /// A number that is the same for the same positions, in either precision.
    pub fn digest(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.points.iter().flatten().for_each(|&angle| hasher.write_u32((angle as f32).to_bits()));
        hasher.finish()
    }

    /// `source`, with the variable's axes in place of a longitude and a latitude that its `axes` name.
    pub fn with_axes_for_angles(&self, variable: &Variable, source: &Source) -> Source {
        let mut source = source.clone();
        for name in &mut source.axes {
            let is_own = variable.axes.iter().any(|axis| axis.is_named_in_any_case(name));
            let means = |&nth: &usize| {
                *name == self.names[nth] || has_word(name, [LONGITUDES, LATITUDES][nth])
            };
            if let Some(nth) = (0..2).find(means).filter(|_| !is_own && !name.is_empty()) {
                variable.axes[self.axes[nth]].name.clone_into(name);
            }
        }
        source
    }
}

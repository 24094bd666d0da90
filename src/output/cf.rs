//! The names and attributes that the CF conventions give the variables of `Netcdf` and `Hdf5`.

use mpdata_core::{Part, Result, Snapshot, ensure};

use super::Record;
use crate::date::Calendar;
use crate::direction::{Direction, is_length, points_down};

pub(crate) const TIME: &str = "time";
/// The times from which and up to which a record is a mean, and the dimension of those two.
pub(crate) const TIME_BOUNDS: &str = "time_bounds";
pub(crate) const BOUNDS: &str = "bounds";
/// The auxiliary coordinate of terrain.
pub(crate) const HEIGHTS: &str = "heights";

/// The attribute that says what marks a missing value. Ours is NaN.
pub(crate) const FILL_VALUE: &str = "_FillValue";

/// In bytes. netCDF allows one more, but its library cannot read such a name from HDF5.
const MAX_NAME: usize = 255;

pub(crate) type Attributes = Vec<(&'static str, String)>;

/// Those of these attributes that have a text.
fn attributes<const M: usize>(all: [(&'static str, &str); M]) -> Attributes {
    let given = all.into_iter().filter(|(_, text)| !text.is_empty());
    given.map(|(name, text)| (name, text.replace('\0', " "))).collect()
}

/// The attribute of the whole file that names them.
pub(crate) const CONVENTIONS: (&str, &str) = ("Conventions", "CF-1.8");

/// The attributes of a whole file in which CF wants a text.
const TEXTS: &str = "Conventions comment external_variables featureType history institution references source title";

/// The attribute that holds a parameter: its own name, unless CF has a meaning for that.
pub(crate) fn of_parameter(model: &Snapshot<'_>, name: &str) -> String {
    let mut attribute = name.to_owned();
    if TEXTS.split(' ').any(|text| text == name) {
        while model.description.parameters.contains(&attribute) {
            attribute.insert_str(0, "parameter_");
        }
    }
    attribute
}

/// Without a `date` to count from, readers leave the times as numbers.
pub(crate) fn of_time(date: Option<(&str, Calendar)>, is_averaged: bool) -> Attributes {
    let units = date.map_or("s".to_owned(), |(date, _)| format!("seconds since {date}"));
    attributes([
        ("standard_name", TIME),
        ("long_name", TIME),
        ("units", &units),
        ("calendar", date.map_or("", |(_, calendar)| calendar.name())),
        ("axis", Direction::Time.letter()),
        ("bounds", if is_averaged { TIME_BOUNDS } else { "" }),
    ])
}

/// The standard name and the unit of an axis that is a longitude or a latitude.
pub(super) fn angle(model: &Snapshot<'_>, axis: usize) -> Option<(&'static str, &'static str)> {
    let angles = [("longitude", "degrees_east"), ("latitude", "degrees_north")];
    model.radius().and(angles.get(axis).copied())
}

/// Whether an axis is a height.
pub(super) fn is_upward(model: &Snapshot<'_>, axis: usize) -> bool {
    Direction::of_axis(model, axis) == Some(Direction::Z) && !points_down(model, axis)
}

/// The unit of an axis as files and pictures show it, or nothing.
pub(super) fn unit(model: &Snapshot<'_>, axis: usize) -> &'static str {
    angle(model, axis).map_or(model.axes[axis].__unit(), |(_, unit)| unit)
}

/// CF lets only an axis with a fitting unit say which way it points. A file that `is_strict` keeps to
/// that; any other has times that are no dates, and so cannot satisfy CF in any case.
pub(crate) fn of_axis(model: &Snapshot<'_>, axis: usize, is_strict: bool) -> Attributes {
    let is_first = |&direction: &Direction| {
        (0..axis).all(|other| Direction::of_axis(model, other) != Some(direction))
    };
    let (direction, units) = (Direction::of_axis(model, axis).filter(is_first), unit(model, axis));
    let standard_name = match direction {
        _ if units == "degrees_east" => "longitude",
        _ if units == "degrees_north" => "latitude",
        Some(Direction::X) if is_length(units) => "projection_x_coordinate",
        Some(Direction::Y) if is_length(units) => "projection_y_coordinate",
        _ => "",
    };
    let fits = |&direction: &Direction| match direction {
        Direction::Z => !units.is_empty(),
        _ => !standard_name.is_empty(),
    };
    let direction = direction.filter(|direction| !is_strict || fits(direction));
    let positive = direction.filter(|&direction| direction == Direction::Z);
    attributes([
        ("standard_name", standard_name),
        ("long_name", &model.description.axes[axis]),
        ("units", units),
        ("axis", direction.map_or("", Direction::letter)),
        ("positive", positive.map_or("", |_| if is_upward(model, axis) { "up" } else { "down" })),
    ])
}

pub(crate) fn of_heights(model: &Snapshot<'_>) -> Attributes {
    let units = unit(model, model.axes.len() - 1);
    attributes([("long_name", "height of the point"), ("units", units), ("positive", "up")])
}

/// For a field that has this `part`, and these `scalars` among its coordinates.
pub(crate) fn of_field(
    model: &Snapshot<'_>,
    name: &str,
    unit: &str,
    part: &Part,
    scalars: &[&str],
    is_averaged: bool,
) -> Attributes {
    let has_heights = model.terrain().is_some() && !part.axes.contains(&false);
    let coordinates = [scalars, has_heights.then_some(HEIGHTS).as_slice()].concat().join(" ");
    let methods = if is_averaged { "time: mean" } else { "" };
    attributes([
        ("long_name", name),
        ("units", unit),
        ("coordinates", &coordinates),
        ("cell_methods", methods),
    ])
}

/// The variable that holds any heights. Stretched levels are the coordinates of the last axis.
pub(crate) fn heights_name<'a>(model: &Snapshot<'a>) -> &'a str {
    let axes = &model.description.axes;
    if model.terrain().is_some() { HEIGHTS } else { &axes[axes.len() - 1] }
}

/// Refuses axes and `fields` whose names netCDF forbids, or that clash.
pub(crate) fn check_names(
    record: &Record<'_>,
    fields: &[(String, String)],
    is_averaged: bool,
) -> Result<()> {
    let mut taken = if is_averaged { vec![TIME, TIME_BOUNDS, BOUNDS] } else { vec![TIME] };
    taken.extend(record.snapshot.terrain().map(|_| HEIGHTS));
    let fields = fields.iter().map(|(name, _)| name.as_str());
    for name in record.axes().map(|(name, _)| name).chain(fields) {
        ensure!(
            !taken.contains(&name),
            "a record cannot hold a second variable named `{name}`; rename it, or leave it out with `fields`"
        );
        ensure!(
            name.starts_with(|c: char| c.is_ascii_alphanumeric() || c == '_' || !c.is_ascii())
                && !name.contains(|c: char| c.is_control() || c == '/')
                && name.trim() == name
                && name.len() <= MAX_NAME,
            "netCDF forbids the name {name:?}; start it with a letter, a digit or `_`, keep it to \
             {MAX_NAME} bytes, and leave out `/`, control characters and outer spaces"
        );
        taken.push(name);
    }
    Ok(())
}

pub(crate) fn check_compression(level: u8) -> Result<()> {
    ensure!(level <= 9, "the compression level is {level}; choose from 0 to 9");
    Ok(())
}

//! Longitudes and latitudes about a rotated pole.

use ndarray::Array2;

use super::{Position, Positions, to_position, to_vector};
use crate::direction::Direction;
use crate::input::axis::FileAxis;
use crate::input::store::{Attribute, Header, Reading};
use crate::input::variable::Variable;

/// The `grid_mapping` of a variable, if it is a rotated pole.
fn mapping(variable: &Variable) -> Option<Header> {
    let names = variable.header.text("grid_mapping").split([' ', ':']).filter(|it| !it.is_empty());
    let mut headers =
        names.filter_map(|name| variable.store.header(&variable.header.sibling(name)).ok());
    headers.find(|it| it.text("grid_mapping_name") == "rotated_latitude_longitude")
}

fn number(mapping: &Header, name: &str) -> Option<f64> {
    match mapping.attributes.get(name)? {
        Attribute::Numbers(values, _) => values.first().copied(),
        Attribute::Texts(_) => mapping.text(name).parse().ok(),
    }
}

pub(super) fn says_it_is_rotated(axis: &FileAxis) -> bool {
    let is_so_named = axis.has_word("rlon rlat") && axis.direction_of_degrees().is_none();
    match axis.text("standard_name").as_str() {
        "" => is_so_named && axis.has_coordinates(),
        name => ["grid_longitude", "grid_latitude"].contains(&name),
    }
}

/// The true position of a point, given that of the grid's north pole, and the grid's longitude of
/// the true one.
fn unrotated([lon, lat]: Position, pole: Position, lon_of_true_pole: f64) -> Position {
    let ([x, y, z], (sin, cos)) =
        (to_vector([lon - lon_of_true_pole, lat]), pole[1].to_radians().sin_cos());
    let [lon, lat] = to_position([sin * x - cos * z, y, cos * x + sin * z]);
    [lon + pole[0] + 180.0, lat]
}

/// The positions of a variable on a rotated grid, from its pole. Nothing for any other variable.
pub(super) fn positions(variable: &Variable) -> Reading<Option<Positions>> {
    let along = |direction| {
        variable.axes.iter().position(|it| it.direction == Some(direction) && it.len > 1)
    };
    let Some(axes) = along(Direction::X).zip(along(Direction::Y)).map(<[usize; 2]>::from) else {
        return Ok(None);
    };
    let ([x, y], mapping) = (axes.map(|d| &variable.axes[d]), mapping(variable));
    // A file that has been regridded may still name the mapping that it had.
    let is_true = x.text("standard_name") == "longitude" || x.direction_of_degrees().is_some();
    if !says_it_is_rotated(x) && (mapping.is_none() || is_true) {
        return Ok(None);
    }
    let number = |name| number(mapping.as_ref()?, name).filter(|value| value.is_finite());
    let pole = number("grid_north_pole_longitude").zip(number("grid_north_pole_latitude"));
    let pole = pole.ok_or_else(|| {
        format!(
            "its axes `{0}` and `{1}` are rotated, but it has neither a `grid_mapping` with the pole nor \
             2D longitudes and latitudes; add one of those. If the model's grid is rotated likewise, \
             name them with `.axes([{0:?}, {1:?}])`",
            x.name, y.name
        )
    })?;
    Positions::check_size([x.len, y.len])?;
    let ((lons, precision), (lats, _)) =
        (x.degrees(&*variable.store)?, y.degrees(&*variable.store)?);
    let lon_of_true_pole = number("north_pole_grid_longitude").unwrap_or(0.0);
    let point =
        |(i, j): (usize, usize)| unrotated([lons[i], lats[j]], pole.into(), lon_of_true_pole);
    let points = Array2::from_shape_fn([x.len, y.len], point);
    Ok(Some(Positions { axes, names: Default::default(), points, precision }))
}

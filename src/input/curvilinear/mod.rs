//! Grids whose axes are no longitude and latitude: rotated, projected, or bent round the coasts.
//!
//! `Positions` are the true longitudes and latitudes of the points, and `Cells` join those. A `Mesh`
//! finds the cell around a position, and `bilinear` the place within that.

mod bilinear;
mod cells;
mod mesh;
mod positions;
mod rotated;
mod winds;

pub(super) use mesh::Mesh;
pub(super) use positions::Positions;
pub(super) use winds::warning_of_winds;

/// A longitude and a latitude, in degrees.
pub(super) type Position = [f64; 2];

/// The point of the unit sphere at a position.
fn to_vector(position: Position) -> [f64; 3] {
    let [lon, lat] = position.map(f64::to_radians);
    [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()]
}

/// The position that a vector points to.
fn to_position([x, y, z]: [f64; 3]) -> Position {
    [y.atan2(x), z.atan2(x.hypot(y))].map(f64::to_degrees)
}

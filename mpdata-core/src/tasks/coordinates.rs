//! The coordinates that expressions read.

use mpdata_ir::AxisSet;

use crate::domain::Domain;
use crate::grid::Boundary;
use crate::simd::Real;
use crate::storage::{Block, Region};

/// Writes the coordinate along `axis` of the points in `region`, or of the faces or corners half a
/// step above them along the `shifted` axes. The cell on a wall ends at the wall.
///
/// The points get the halos of any scalar, so a term that is written with coordinates equals one
/// that reads the same values from an `Aux` field.
pub(super) fn fill<T: Real, const N: usize>(
    domain: &Domain,
    axis: usize,
    shifted: AxisSet,
    region: Region,
    coordinates: &mut Block<T>,
) {
    let mut limits = [[f64::MIN, f64::MAX]; N];
    for wall in domain.edges_of(Boundary::Rigid) {
        limits[wall.axis][wall.end()] = wall.index as f64;
    }
    let (positions, is_corner) = (domain.positions::<N>(), shifted[0] && shifted[1]);
    coordinates.target().set::<N>(region, |at| {
        let shift = std::array::from_fn(|d| {
            let (index, [lowest, highest]) = (at[d] as f64, limits[d]);
            if shifted[d] { (index + 0.5).clamp(lowest, highest) - index } else { 0.0 }
        });
        if is_corner { positions.corner(at, shift)[axis] } else { positions.at(at, shift)[axis] }
    });
}

//! The coordinates that expressions read.

use crate::domain::Domain;
use crate::grid::Boundary;
use crate::simd::Real;
use crate::storage::{Block, Region};

/// Writes the coordinate along `axis` of the points in `region`, or if `is_staggered`, of the
/// faces above them. The cell on a wall ends at the wall.
///
/// The points get the halos of any scalar, so a term that is written with coordinates equals one
/// that reads the same values from an `Aux` field.
pub(super) fn fill<T: Real>(
    domain: &Domain,
    axis: usize,
    is_staggered: bool,
    region: Region,
    coordinates: &mut Block<T>,
) {
    let (mut lowest, mut highest) = (f64::MIN, f64::MAX);
    for wall in domain.edges_of(Boundary::Rigid).filter(|wall| wall.axis == axis) {
        *if wall.outward < 0 { &mut lowest } else { &mut highest } = wall.index as f64;
    }
    let (shift, mut values) = (if is_staggered { 0.5 } else { 0.0 }, coordinates.target());
    for at in region.indices() {
        let index = (at[axis] as f64 + shift).clamp(lowest, highest);
        values[at] = T::of(domain.axes[axis].position(index));
    }
}

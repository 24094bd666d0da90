//! Where a position lies in a cell with four corners.

use super::{Position, to_vector};
use crate::input::coordinates::{MAX_SNAP, within_half_a_turn};

/// Up to this latitude, a cell is drawn with straight edges in longitude and latitude. A field that
/// is linear in those is then exact, as it is between 1D coordinates.
const MAX_PLAIN_LATITUDE: f64 = 75.0;
/// A cell that reaches this many degrees of longitude from a position is too near a pole for that.
const MAX_PLAIN_REACH: f64 = 60.0;

const MAX_ITERATIONS: usize = 30;
/// Places that differ by this share of a cell are the same.
const CONVERGED: f64 = 1e-13;

type Point = [f64; 2];

/// The place in a cell that is nearest to a position.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// Along each axis, from 0 on the cell's first side to 1 on its second.
    pub weights: [f64; 2],
    /// By how many cells the position lies outside this one.
    pub beyond: f64,
}

/// The `corners` in a plane with `position` at its origin, in degrees.
fn flattened(position: Position, corners: [Position; 4]) -> Option<[Point; 4]> {
    let [lon, lat] = position;
    let plain = corners.map(|corner| [within_half_a_turn(corner[0] - lon, 360.0), corner[1] - lat]);
    if lat.abs() <= MAX_PLAIN_LATITUDE && plain.iter().all(|it| it[0].abs() <= MAX_PLAIN_REACH) {
        return Some(plain);
    }
    // As they are seen from far above the position.
    let (sin, cos) = lat.to_radians().sin_cos();
    let vectors = corners.map(|corner| to_vector([corner[0] - lon, corner[1]]));
    let is_in_sight = vectors.iter().all(|[x, _, z]| cos * x + sin * z > 0.0);
    is_in_sight.then(|| vectors.map(|[x, y, z]| [y, cos * z - sin * x].map(f64::to_degrees)))
}

pub(super) fn mix<const N: usize>(a: [f64; N], b: [f64; N], weight: f64) -> [f64; N] {
    std::array::from_fn(|d| a[d] + weight * (b[d] - a[d]))
}

fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}

/// Inverts the bilinear map of a cell by Newton's method, and stays within the cell. The `corners` are
/// in row-major order. A position within `rounding` of a side is on it, and so needs no value from
/// the other side, which may be missing.
pub(super) fn locate(position: Position, corners: [Position; 4], rounding: f64) -> Option<Place> {
    let [p00, p01, p10, p11] = flattened(position, corners)?;
    let size = length(minus(p11, p00)) + length(minus(p10, p01));
    let (mut weights, mut found) = ([0.5; 2], None);
    for _ in 0..MAX_ITERATIONS {
        let [s, t] = weights;
        let sides = [mix(p00, p01, t), mix(p10, p11, t)];
        let miss = mix(sides[0], sides[1], s);
        let along = [minus(sides[1], sides[0]), minus(mix(p01, p11, s), mix(p00, p10, s))];
        let area = cross(along[0], along[1]);
        let step = if area.abs() > CONVERGED * size * size {
            [cross(along[1], miss) / area, cross(miss, along[0]) / area]
        } else if length(miss) <= rounding {
            [0.0; 2]
        } else {
            // A side that lies on a pole has no length, and gives no direction.
            weights = mix(weights, [0.5; 2], 0.5);
            continue;
        };
        weights = [0, 1].map(|d| (weights[d] + step[d]).clamp(0.0, 1.0));
        found = Some((weights, step, along));
        if length(minus(weights, [s, t])) <= CONVERGED {
            break;
        }
    }
    let (weights, step, along) = found?;
    let near = along.map(|along| (rounding / length(along)).min(MAX_SNAP));
    let on_side =
        |d: usize| Some(weights[d].round()).filter(|side| (side - weights[d]).abs() <= near[d]);
    Some(Place {
        weights: [0, 1].map(|d| on_side(d).unwrap_or(weights[d])),
        beyond: (step[0].abs() - near[0]).max(step[1].abs() - near[1]).max(0.0),
    })
}

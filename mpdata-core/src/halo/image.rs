//! The rules by which an axis continues beyond its ends.

use crate::grid::{Axis, Boundary};

/// The stored value that an index stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Image {
    pub index: isize,
    /// −1, 0 or +1.
    pub sign: i8,
    /// Whether it lies across a pole, half a turn along the first axis.
    pub turned: bool,
}

impl Image {
    pub fn itself(index: isize) -> Self {
        Self { index, sign: 1, turned: false }
    }

    /// Follows a point, or with `normal` the face above it, through as many edges as it takes to
    /// land on the grid. The boundary faces of open edges are stored, so they count as on it.
    pub fn of(axis: &Axis, index: isize, normal: bool) -> Self {
        let n = axis.distinct() as isize;
        if axis.wraps() {
            return Self::itself(index.rem_euclid(n));
        }
        let mut image = Self::itself(index);
        // Positions count half steps: point i is at 2i, and face i+½ at 2i + 1.
        let mut at = 2 * index + isize::from(normal);
        loop {
            let (boundary, end, outward) = match at {
                ..0 => (axis.ends[0], 0, -1),
                _ if at > 2 * (n - 1) => (axis.ends[1], 2 * (n - 1), 1),
                _ => break,
            };
            let mirror = match boundary {
                Boundary::Rigid => end,
                Boundary::Polar if at == end + outward => {
                    return Self { sign: 0, ..Self::itself(0) };
                }
                Boundary::Polar => end + outward,
                _ => {
                    at = end + outward * isize::from(normal);
                    break;
                }
            };
            at = 2 * mirror - at;
            image.sign *= if normal { -1 } else { 1 };
            image.turned ^= boundary == Boundary::Polar;
        }
        Self { index: at.div_euclid(2), ..image }
    }
}

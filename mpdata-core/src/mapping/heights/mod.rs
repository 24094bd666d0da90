//! The height Z of each point of a `stretched` or `terrain` grid, and its differences.

mod checks;
mod sampling;

use std::fmt;

use crate::grid::{Axis, Boundary};
use crate::storage::{Index, moved};

/// The heights of one column, or of all the columns of some slabs.
#[derive(PartialEq)]
pub struct Heights {
    axes: Vec<Axis>,
    /// Column by column.
    values: Vec<f64>,
    /// None if all columns are the same.
    terrain: Option<Terrain>,
}

/// What heights that differ from column to column have besides their values.
#[derive(PartialEq)]
struct Terrain {
    slabs: Slabs,
    /// In 2D, the heights halfway from each column to the next. A stream function that is constant
    /// along the ground is so at these heights, and not at the mean of two columns.
    midway: Vec<f64>,
    /// Where they differ most from those one period on.
    seam: Option<Seam>,
}

/// A run of indices along the first axis, which may wrap round its end.
#[derive(Clone, Copy, PartialEq)]
struct Slabs {
    first: isize,
    count: isize,
}

/// A point at the start of a wrapping axis, with its height and that one period on.
#[derive(Clone, Copy, PartialEq)]
struct Seam {
    axis: usize,
    at: Index,
    heights: [f64; 2],
}

impl Heights {
    pub(crate) fn is_terrain(&self) -> bool {
        self.terrain.is_some()
    }

    /// The one column of a stretched grid.
    pub(crate) fn levels(&self) -> Option<&[f64]> {
        self.terrain.is_none().then_some(&self.values)
    }

    fn last(&self) -> usize {
        self.axes.len() - 1
    }

    fn len(&self, axis: usize) -> isize {
        self.axes.get(axis).map_or(1, Axis::distinct) as isize
    }

    /// The place in the values of a point of the grid.
    fn place(&self, at: Index) -> usize {
        let Some(Terrain { slabs, .. }) = self.terrain else { return at[self.last()] as usize };
        let slab = (at[0] - slabs.first).rem_euclid(self.len(0));
        ((slab * self.len(1) + at[1]) * self.len(2) + at[2]) as usize
    }

    /// Z, which continues linearly beyond an edge.
    pub(crate) fn at(&self, at: Index) -> f64 {
        self.continued(&self.values, at)
    }

    fn continued(&self, values: &[f64], mut at: Index) -> f64 {
        let first = if self.is_terrain() { 0 } else { self.last() };
        for d in first..self.axes.len() {
            let inward = (at[d].clamp(0, self.len(d) - 1) - at[d]).signum();
            if inward != 0 && self.axes[d].wraps() {
                at[d] = at[d].rem_euclid(self.len(d));
            } else if inward != 0 {
                let [near, far] = [1, 2].map(|n| self.continued(values, moved(at, d, n * inward)));
                return near + (near - far);
            }
        }
        values[self.place(at)]
    }

    /// Z at a fractional index, from the points around it.
    pub(super) fn between_points(&self, index: [f64; 3]) -> f64 {
        interpolated(index, &|at| self.at(at))
    }

    /// Z at a fractional index that is a corner of the cells.
    pub(super) fn on_corner(&self, index: [f64; 3]) -> f64 {
        let (column, level) = (index[0].floor(), index[1]);
        match &self.terrain {
            Some(Terrain { midway, .. })
                if !midway.is_empty() && column < index[0] && self.has_face(0, column as isize) =>
            {
                interpolated([column, level, 0.0], &|at| self.continued(midway, at))
            }
            _ => self.between_points(index),
        }
    }

    /// Whether the face above `index` lies between two points.
    fn has_face(&self, axis: usize, index: isize) -> bool {
        self.axes[axis].wraps() || (0..self.len(axis) - 1).contains(&index)
    }

    /// ∂Z along an axis: centred, and one-sided on an edge.
    pub(super) fn slope(&self, axis: usize, at: Index) -> f64 {
        let rise = self.at(moved(at, axis, 1)) - self.at(moved(at, axis, -1));
        rise / (2.0 * self.axes[axis].step)
    }

    /// Likewise, for levels that are flat outside an open edge. A field keeps its edge value there,
    /// so this is the slope at which a function of height has no horizontal derivative.
    pub(super) fn slope_of_fields(&self, axis: usize, at: Index) -> f64 {
        let mut ends = [0, self.len(axis) - 1].into_iter().zip(self.axes[axis].ends);
        let is_open = ends.any(|end| end == (at[axis], Boundary::Open));
        self.slope(axis, at) * if is_open { 0.5 } else { 1.0 }
    }

    /// ∂Z along an axis, on the face above a point. Here too the levels are flat outside.
    pub(super) fn slope_on_face(&self, axis: usize, at: Index) -> f64 {
        if axis != self.last() && !self.has_face(axis, at[axis]) {
            return 0.0;
        }
        (self.at(moved(at, axis, 1)) - self.at(at)) / self.axes[axis].step
    }
}

/// The mean of the `value`s around an index of whole and half steps.
fn interpolated(mut index: [f64; 3], value: &dyn Fn(Index) -> f64) -> f64 {
    let Some(axis) = index.iter().position(|index| index.fract() != 0.0) else {
        return value(index.map(|index| index as isize));
    };
    index[axis] = index[axis].floor();
    let below = interpolated(index, value);
    index[axis] += 1.0;
    (below + interpolated(index, value)) / 2.0
}

impl fmt::Debug for Heights {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} heights", self.values.len())
    }
}

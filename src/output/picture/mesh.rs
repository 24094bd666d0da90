//! Where the points of a map lie, and which of them a place belongs to.

use std::borrow::Cow;

use ndarray::ArrayD;

use super::Picture;
use crate::output::ruler::{Ruler, index_of, value_at};

/// The points of a picture along two axes.
pub struct Mesh<'a> {
    axes: [&'a Ruler; 2],
    /// Over terrain, they take the place of the second axis.
    heights: Option<&'a ArrayD<f64>>,
}

/// A vertical line through a mesh.
pub struct Column<'a> {
    /// The nearest index along the first axis.
    index: usize,
    /// Where it meets the levels.
    heights: Cow<'a, [f64]>,
    has_ground: bool,
}

/// What a pixel shows.
#[derive(PartialEq)]
pub enum Place {
    Cell([usize; 2]),
    Ground,
    /// Above a lid that slopes.
    Sky,
}

impl<'a> Mesh<'a> {
    pub fn of(picture: &'a Picture) -> Self {
        Self { axes: [&picture.axes[0], &picture.axes[1]], heights: picture.heights.as_ref() }
    }

    /// The least and the greatest coordinate along each axis.
    pub fn extents(&self) -> [(f64, f64); 2] {
        let of_terrain = self.heights.map(|heights| super::ticks::extent(heights.iter()));
        [self.axes[0].extent(), of_terrain.unwrap_or_else(|| self.axes[1].extent())]
    }

    pub fn column(&self, x: f64) -> Column<'a> {
        let index = index_of(&self.axes[0].points, x);
        let (heights, has_ground) = (self.levels(index), self.heights.is_some());
        Column { index: index.round() as usize, heights, has_ground }
    }

    /// The coordinates at a fractional index.
    pub fn position(&self, [i, j]: [f64; 2]) -> [f64; 2] {
        [value_at(&self.axes[0].points, i), value_at(&self.levels(i), j)]
    }

    /// The height of each level at a fractional index of the first axis.
    fn levels(&self, index: f64) -> Cow<'a, [f64]> {
        let Some(heights) = self.heights else { return Cow::Borrowed(&self.axes[1].points) };
        let (below, weight) = (index as usize, index.fract());
        let above = (below + 1).min(heights.shape()[0] - 1);
        let level = |j| value_at(&[heights[[below, j]], heights[[above, j]]], weight);
        (0..heights.shape()[1]).map(level).collect()
    }
}

impl Column<'_> {
    pub fn place(&self, height: f64) -> Place {
        match (self.heights.first(), self.heights.last()) {
            (Some(&ground), _) if self.has_ground && height < ground => Place::Ground,
            (_, Some(&lid)) if self.has_ground && height > lid => Place::Sky,
            _ => Place::Cell([self.index, index_of(&self.heights, height).round() as usize]),
        }
    }
}

//! Where the points of a grid lie, and the metric terms that follow from that.
//!
//! Every metric term is defined here. [`Geometry`](crate::geometry::Geometry) and the model's
//! kernels read them from arrays.

mod heights;
mod sphere;

use std::ops::Range;

use mpdata_ir::{AxisSet, Coordinates, Description, Metric, Named};

use crate::error::{Error, Result};
use crate::grid::{Axis, Grid};
use crate::storage::Index;
pub use heights::Heights;
pub(crate) use sphere::EARTH_RADIUS;

/// What a model's `coordinates` and its builder make of the even grid.
#[derive(Debug, PartialEq)]
pub(crate) enum Mapping {
    Box,
    /// Those of `stretched` or `terrain`.
    Heights(Heights),
    Sphere {
        radius: f64,
    },
}

impl Mapping {
    /// For a rank that computes these `slabs`. Refuses what makes no grid.
    pub fn new(
        model: &Description,
        axes: &[Axis],
        slabs: Range<isize>,
        heights: Option<Heights>,
        radius: f64,
    ) -> Result<Self> {
        match model.coordinates {
            Coordinates::Box => return Ok(Self::Box),
            Coordinates::Sphere => {
                return sphere::check(axes, &model.axes, radius).map(|()| Self::Sphere { radius });
            }
            Coordinates::Stretched | Coordinates::Terrain => {}
        }
        let (name, call) =
            (model.coordinates.name(), model.coordinates.setter().unwrap_or_default());
        let heights = heights.ok_or_else(|| {
            Error::invalid(format!(
                "`{}` has `coordinates = {name}`, but no heights; call `.{call}(..)` on the builder",
                model.name
            ))
        })?;
        heights.checked(&model.axes, slabs).map(Self::Heights)
    }

    pub fn heights(&self) -> Option<&Heights> {
        if let Self::Heights(heights) = self { Some(heights) } else { None }
    }

    /// Whether the levels slope.
    pub fn is_terrain(&self) -> bool {
        self.heights().is_some_and(Heights::is_terrain)
    }

    /// Whether [`Metric::Scale`] of this one of `dims` axes may differ from 1.
    pub fn is_scaled(&self, axis: usize, dims: usize) -> bool {
        match self {
            Self::Box => false,
            Self::Heights(_) => axis + 1 == dims,
            Self::Sphere { .. } => axis < 2,
        }
    }

    /// The axes of an array that holds a metric term for the solver's kernels, which read vectors
    /// along the last of `dims` axes.
    pub fn axes(&self, dims: usize) -> AxisSet {
        let is_sphere = matches!(self, Self::Sphere { .. });
        [0, 1, 2].map(|d| d + 1 >= dims || self.is_terrain() || is_sphere && d == 1)
    }

    pub fn metric(&self, axes: &[Axis], metric: Metric, at: Index) -> f64 {
        let latitude = || axes[1].position(at[1] as f64);
        match (self, metric) {
            (_, Metric::Extent(d)) => axes[d].cells() * axes[d].step,
            (_, Metric::Scale(d)) if !self.is_scaled(d, axes.len()) => 1.0,
            (Self::Heights(heights), Metric::Scale(d) | Metric::Slope(d)) => heights.slope(d, at),
            (Self::Heights(heights), Metric::SlopeOfFields(d)) => heights.slope_of_fields(d, at),
            (Self::Heights(heights), Metric::SlopeOnFace(d)) => heights.slope_on_face(d, at),
            (Self::Sphere { radius }, Metric::Scale(0)) => radius * latitude().cos(),
            (Self::Sphere { radius }, Metric::Scale(_)) => *radius,
            (Self::Sphere { radius }, Metric::Curvature) => latitude().tan() / radius,
            (Self::Sphere { .. }, Metric::Bulge(1)) => 1.0 / (axes[1].step / 2.0).cos(),
            (_, Metric::Bulge(_)) => 1.0,
            _ => 0.0,
        }
    }
}

/// The physical coordinates on a grid of `N` axes.
#[derive(Clone, Copy)]
pub(crate) struct Positions<'a, const N: usize> {
    pub grid: Grid<N>,
    pub heights: Option<&'a Heights>,
}

impl<const N: usize> Positions<'_, N> {
    /// The coordinates at `index`, moved by fractions of a step.
    #[inline]
    pub fn at(&self, index: Index, shift: [f64; N]) -> [f64; N] {
        self.with_height(index, shift, Heights::between_points)
    }

    /// Likewise, for a corner of the cells, where a stream function is taken.
    #[inline]
    pub fn corner(&self, index: Index, shift: [f64; N]) -> [f64; N] {
        self.with_height(index, shift, Heights::on_corner)
    }

    #[inline]
    fn with_height(
        &self,
        index: Index,
        shift: [f64; N],
        height: fn(&Heights, [f64; 3]) -> f64,
    ) -> [f64; N] {
        let mut position = self.grid.position(index, shift);
        if let Some(heights) = self.heights {
            let moved = [0, 1, 2].map(|d| index[d] as f64 + shift.get(d).unwrap_or(&0.0));
            position[N - 1] = height(heights, moved);
        }
        position
    }
}

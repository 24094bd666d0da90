//! Axes, their edges, and the grids made of them.

use std::f64::consts::{PI, TAU};

use crate::ensure;
use crate::error::Result;
use crate::storage::Index;

/// What lies beyond one end of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Boundary {
    /// The axis wraps, and all its points are distinct.
    Periodic,
    /// The axis wraps, and its last point repeats the first.
    Cyclic,
    /// The flow passes through; outside, a field keeps its edge value.
    Open,
    /// The end point lies on a wall that nothing crosses.
    Rigid,
    /// A pole lies half a step beyond the end point. Only for the second axis.
    Polar,
}

/// One axis of a [`Grid`]: point `i` lies at `origin + i * step`.
///
/// ```
/// # use mpdata_core::{Axis, Boundary};
/// let z = Axis::new(11, Boundary::Rigid, Boundary::Open).step(50.0).origin(100.0);
/// assert_eq!(z.coordinate(10), 600.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    points: usize,
    pub(crate) ends: [Boundary; 2],
    pub(crate) step: f64,
    origin: f64,
    unit: &'static str,
}

impl Axis {
    /// An axis of `n` points with the given edges at its lower and upper end.
    pub const fn new(n: usize, lower: Boundary, upper: Boundary) -> Self {
        Self { points: n, ends: [lower, upper], step: 1.0, origin: 0.0, unit: "" }
    }

    /// `n` distinct points that wrap around.
    pub const fn periodic(n: usize) -> Self {
        Self::new(n, Boundary::Periodic, Boundary::Periodic)
    }

    /// `n` points that wrap around, of which the last repeats the first.
    pub const fn cyclic(n: usize) -> Self {
        Self::new(n, Boundary::Cyclic, Boundary::Cyclic)
    }

    /// `n` points between two open edges.
    pub const fn open(n: usize) -> Self {
        Self::new(n, Boundary::Open, Boundary::Open)
    }

    /// `n` points, of which the first and last lie on walls.
    pub const fn rigid(n: usize) -> Self {
        Self::new(n, Boundary::Rigid, Boundary::Rigid)
    }

    /// `n` points from pole to pole; the poles lie half a step beyond the end points.
    pub const fn polar(n: usize) -> Self {
        Self::new(n, Boundary::Polar, Boundary::Polar)
    }

    /// Sets the distance between points. The default is 1.
    #[must_use]
    pub const fn step(self, step: f64) -> Self {
        Self { step, ..self }
    }

    /// Sets the coordinate of the first point. The default is 0.
    #[must_use]
    pub const fn origin(self, origin: f64) -> Self {
        Self { origin, ..self }
    }

    /// Names the unit of its coordinates, such as `"m"`, for files and pictures. The angles of a
    /// sphere have their own.
    #[must_use]
    pub const fn unit(self, unit: &'static str) -> Self {
        Self { unit, ..self }
    }

    #[doc(hidden)]
    pub const fn __unit(&self) -> &'static str {
        self.unit
    }

    /// The number of points.
    pub const fn points(&self) -> usize {
        self.points
    }

    /// The distance between points.
    pub const fn spacing(&self) -> f64 {
        self.step
    }

    /// The lower and upper edge.
    pub const fn boundaries(&self) -> [Boundary; 2] {
        self.ends
    }

    /// Where point `i` lies.
    pub fn coordinate(&self, i: usize) -> f64 {
        self.position(i as f64)
    }

    /// The coordinate at an index that may be fractional or outside the axis.
    #[inline]
    pub(crate) fn position(&self, index: f64) -> f64 {
        self.origin + index * self.step
    }

    pub(crate) fn wraps(&self) -> bool {
        matches!(self.ends[0], Boundary::Periodic | Boundary::Cyclic)
    }

    pub(crate) fn is_cyclic(&self) -> bool {
        self.ends[0] == Boundary::Cyclic
    }

    /// The number of points that the solver computes.
    pub(crate) fn distinct(&self) -> usize {
        self.points.saturating_sub(usize::from(self.is_cyclic()))
    }

    /// The number of cells from edge to edge. One on a wall is a half.
    pub(crate) fn cells(&self) -> f64 {
        let walls = self.ends.iter().filter(|&&end| end == Boundary::Rigid).count();
        self.distinct() as f64 - 0.5 * walls as f64
    }

    /// The number of faces that users give an advector on.
    pub(crate) fn faces(&self) -> usize {
        self.distinct() - usize::from(!self.wraps())
    }

    fn check(&self, name: &str) -> Result<()> {
        let Self { points, ends: [lower, upper], step, origin, .. } = *self;
        let wrapping = |end| matches!(end, Boundary::Periodic | Boundary::Cyclic);
        ensure!(
            lower == upper || !(wrapping(lower) || wrapping(upper)),
            "axis `{name}` is {lower:?} at one end and {upper:?} at the other; a periodic or \
             cyclic axis must be the same at both ends"
        );
        let least = if self.wraps() { 1 + usize::from(self.is_cyclic()) } else { 4 };
        ensure!(
            points >= least,
            "axis `{name}` has {points} points; with {lower:?} edges it needs at least {least}"
        );
        ensure!(
            step.is_finite() && step > 0.0,
            "axis `{name}` has step {step}; the step must be finite and positive"
        );
        ensure!(origin.is_finite(), "axis `{name}` has origin {origin}; it must be finite");
        Ok(())
    }
}

/// A regular grid with `N` axes, in the order of the model's `dims(..)`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Grid<const N: usize> {
    axes: [Axis; N],
}

impl<const N: usize> Grid<N> {
    /// A grid of the given axes. The builder's `build` reports any fault in them.
    pub const fn new(axes: [Axis; N]) -> Self {
        Self { axes }
    }

    /// The axes.
    pub const fn axes(&self) -> &[Axis; N] {
        &self.axes
    }

    /// The number of points along each axis.
    pub fn shape(&self) -> [usize; N] {
        self.axes.map(|axis| axis.points)
    }

    /// The coordinates at `index`, moved by fractions of a step.
    #[inline]
    pub(crate) fn position(&self, index: Index, shift: [f64; N]) -> [f64; N] {
        std::array::from_fn(|d| self.axes[d].position(index[d] as f64 + shift[d]))
    }
}

impl Grid<2> {
    /// The globe, for a model with `coordinates = sphere`. Longitude starts at 0 and wraps, and the
    /// poles lie half a step beyond the first and the last latitude. `n_lon` must be even.
    ///
    /// ```
    /// # use mpdata_core::{Axis, Grid};
    /// let [lon, lat] = *Grid::sphere(72, 36).axes();
    /// assert!((lat.coordinate(0).to_degrees() + 87.5).abs() < 1e-12);
    /// let with_heights = Grid::new([lon, lat, Axis::rigid(21).step(500.0)]);
    /// ```
    pub const fn sphere(n_lon: usize, n_lat: usize) -> Self {
        let step = PI / n_lat as f64;
        Self::new([
            Axis::periodic(n_lon).step(TAU / n_lon as f64),
            Axis::polar(n_lat).step(step).origin((step - PI) / 2.0),
        ])
    }
}

/// Refuses axes that make no grid.
pub(crate) fn check(axes: &[Axis], names: &[String]) -> Result<()> {
    for (d, (axis, name)) in axes.iter().zip(names).enumerate() {
        axis.check(name)?;
        if axis.ends.contains(&Boundary::Polar) {
            ensure!(
                d == 1,
                "axis `{name}` is polar, which only the second axis (axis 1) of a 2D or 3D grid \
                 can be; put longitude first and latitude second"
            );
            ensure!(
                axes[0].wraps() && axes[0].distinct().is_multiple_of(2),
                "the polar axis `{name}` needs axis `{}` to wrap with an even period; use \
                 `Axis::periodic` with an even number of points or `Axis::cyclic` with an odd one",
                names[0]
            );
        }
    }
    Ok(())
}

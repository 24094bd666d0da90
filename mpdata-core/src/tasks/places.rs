//! Finds a place between the points, for `at` to read there and for `delta` to put a source there.

use mpdata_ir::{AxisSet, Location};

use crate::domain::Domain;
use crate::error::readable;
use crate::grid::Boundary;
use crate::simd::Real;
use crate::storage::{Block, Index, Region, moved};

/// A place that lies beyond an edge by this share of a step is on it.
const ROUNDING: f64 = 1e-9;

/// Two neighbours along an axis, and where between them a place lies.
#[derive(Clone, Copy)]
struct Bracket {
    below: isize,
    /// From 0 at that point to 1 at the next.
    fraction: f64,
    /// If not, the nearest point stands for the place.
    is_inside: bool,
}

impl Bracket {
    fn on(index: isize) -> Self {
        Self { below: index, fraction: 0.0, is_inside: true }
    }

    /// The points that have a share, each with that. The upper one may lie across a seam.
    fn shares(self) -> impl Iterator<Item = (isize, f64)> {
        let both = [(self.below, 1.0 - self.fraction), (self.below + 1, self.fraction)];
        both.into_iter().filter(|&(_, share)| share > 0.0)
    }
}

/// A coordinate that is not on the grid.
pub(super) struct Outside {
    pub axis: usize,
    coordinate: f64,
    /// The coordinates of the first and the last point, in the nearest column.
    ends: [f64; 2],
}

impl Outside {
    /// What is wrong, given the `name` of the axis.
    pub fn describe(&self, name: &str) -> String {
        let [given, first, last] =
            [self.coordinate, self.ends[0], self.ends[1]].map(|it| readable(it, 7));
        format!("`{name}` = {given}, but there the points of that axis lie from {first} to {last}")
    }
}

/// A coordinate or an edge on some of the axes.
pub(super) struct Place<'a> {
    domain: &'a Domain,
    /// Over terrain, a height has none, since it lies at another level in each column.
    brackets: [Option<Bracket>; 3],
    /// That height.
    height: Option<f64>,
    /// The precision of the coordinates.
    eps: f64,
}

impl<'a> Place<'a> {
    /// `coordinates` has one for each of the `locations` that is given.
    pub fn new(
        domain: &'a Domain,
        locations: [Option<Location>; 3],
        mut coordinates: impl Iterator<Item = f64>,
        eps: f64,
    ) -> Result<Self, Outside> {
        let mut place = Self { domain, brackets: [None; 3], height: None, eps };
        for (axis, location) in locations.into_iter().enumerate() {
            let coordinate = match location {
                None => continue,
                Some(Location::Edge(end)) => {
                    let last = domain.axes[axis].points() as isize - 1;
                    place.brackets[axis] =
                        Some(Bracket::on(end as isize * last % domain.whole.hi[axis]));
                    continue;
                }
                Some(Location::Given) => {
                    coordinates.next().expect("a task reads each given coordinate")
                }
            };
            if domain.mapping.is_terrain() && axis + 1 == domain.axes.len() {
                place.height = Some(coordinate);
                continue;
            }
            let bracket = place.bracket(axis, domain.own.lo, coordinate);
            if !bracket.is_inside {
                return Err(place.outside(axis, domain.own.lo, coordinate));
            }
            place.brackets[axis] = Some(bracket);
        }
        Ok(place)
    }

    /// The coordinate along `axis` of a point in a `column`.
    fn coordinate(&self, axis: usize, mut column: Index, index: isize) -> f64 {
        column[axis] = index;
        match self.domain.mapping.heights() {
            Some(heights) if axis + 1 == self.domain.axes.len() => heights.at(column),
            _ => self.domain.axes[axis].position(index as f64),
        }
    }

    fn outside(&self, axis: usize, column: Index, coordinate: f64) -> Outside {
        let ends =
            [0, self.domain.whole.hi[axis] - 1].map(|end| self.coordinate(axis, column, end));
        Outside { axis, coordinate, ends }
    }

    /// An open edge or a pole lies half a step beyond the last point.
    fn bracket(&self, axis: usize, column: Index, coordinate: f64) -> Bracket {
        let (ends, count) = (self.domain.axes[axis].ends, self.domain.whole.hi[axis]);
        let at = |index| self.coordinate(axis, column, index);
        if self.domain.axes[axis].wraps() {
            let index =
                ((coordinate - at(0)) / self.domain.axes[axis].step).rem_euclid(count as f64);
            return Bracket {
                below: index as isize % count,
                fraction: index.fract(),
                is_inside: index.is_finite(),
            };
        }
        let (mut below, mut above) = (0, count - 1);
        while above - below > 1 {
            let middle = below.midpoint(above);
            *(if at(middle) <= coordinate { &mut below } else { &mut above }) = middle;
        }
        let step = at(above) - at(below);
        let fraction = (coordinate - at(below)) / step;
        let slack = ROUNDING + 2.0 * self.eps * coordinate.abs() / step;
        let [lower, upper] =
            ends.map(|end| if end == Boundary::Rigid { slack } else { 0.5 + slack });
        let is_inside = fraction.is_finite() && (-lower..=1.0 + upper).contains(&fraction);
        Bracket { below, fraction: fraction.clamp(0.0, 1.0), is_inside }
    }

    /// The shares along `axis`, for a point that keeps its index if the place has no location there.
    fn shares(&self, axis: usize, at: Index) -> impl Iterator<Item = (isize, f64)> + use<> {
        let height = self.height.filter(|_| axis + 1 == self.domain.axes.len());
        let bracket = self.brackets[axis].or_else(|| Some(self.bracket(axis, at, height?)));
        bracket.unwrap_or(Bracket::on(at[axis])).shares()
    }

    fn wrapped(&self, axis: usize, index: isize) -> isize {
        if index == self.domain.whole.hi[axis] { 0 } else { index }
    }

    /// The shares of this rank's slabs. All ranks have an array that lacks the first axis.
    fn own_slabs(&self, at: Index) -> impl Iterator<Item = (isize, f64)> {
        let wrapped = self.shares(0, at).map(|(slab, share)| (self.wrapped(0, slab), share));
        wrapped.filter(|(slab, _)| {
            self.brackets[0].is_none() || self.domain.own.range(0).contains(slab)
        })
    }

    /// Refuses a height that lies outside all the columns round the place, for a point of the result. The
    /// rank of the first of them looks.
    pub fn check_height(&self, at: Index) -> Result<(), Outside> {
        let (Some(height), last) = (self.height, self.domain.axes.len() - 1) else { return Ok(()) };
        let first = self.brackets[0].map_or(at[0], |bracket| bracket.below);
        if !self.domain.own.range(0).contains(&first) {
            return Ok(());
        }
        let rows = || if last == 2 { self.shares(1, at) } else { self.shares(2, at) };
        let mut columns =
            self.shares(0, at).flat_map(|(i, _)| rows().map(move |(j, _)| [i, j, 0])).peekable();
        let nearest = columns.peek().copied().unwrap_or(at);
        let is_inside = columns.any(|column| self.bracket(last, column, height).is_inside);
        if is_inside { Ok(()) } else { Err(self.outside(last, nearest, height)) }
    }

    /// The parts of the `region` of an array along these `axes` that the place needs.
    pub fn patches(&self, region: Region, axes: AxisSet) -> impl Iterator<Item = Region> {
        let narrowed = move |region: Region, axis: usize| {
            let bracket = self.brackets[axis].filter(|_| axes[axis]);
            let planes = bracket.into_iter().flat_map(Bracket::shares);
            let planes =
                planes.map(move |(index, _)| region.plane(axis, self.wrapped(axis, index)));
            planes.chain(bracket.is_none().then_some(region))
        };
        narrowed(region, 0).flat_map(move |it| narrowed(it, 1)).flat_map(move |it| narrowed(it, 2))
    }

    /// This rank's part of the value there of an array along these `axes`, for a point of the result. It has at
    /// most two terms, so the ranks' parts add up to the same bits however they are split.
    pub fn interpolate<T: Real>(&self, values: &Block<T>, axes: AxisSet, at: Index) -> f64 {
        let values = values.source();
        let value = |at: Index| values[[0, 1, 2].map(|d| if axes[d] { at[d] } else { 0 })].into();
        let along = |axis: usize, at: Index, inner: &dyn Fn(Index) -> f64| {
            let term = |(index, share)| {
                share * inner(moved(at, axis, self.wrapped(axis, index) - at[axis]))
            };
            self.shares(axis, at).map(term).sum::<f64>()
        };
        let of_slab = |slab| along(1, [slab, at[1], at[2]], &|at| along(2, at, &value));
        self.own_slabs(at).map(|(slab, share)| share * of_slab(slab)).sum()
    }

    /// Writes each point's share along `axis`, over the width of its cell, on the `region` of an array.
    pub fn spread<T: Real>(&self, axis: usize, region: Region, shares: &mut Block<T>) {
        let (mut shares, step) = (shares.target(), self.domain.axes[axis].step);
        shares.copy(region, [0; 3], 0);
        let before = [0, 1, 2].map(|d| d < axis);
        for start in self.patches(region, before).flat_map(|patch| patch.lines(axis)) {
            let points =
                self.shares(axis, start).map(|(index, share)| (self.wrapped(axis, index), share));
            for (index, share) in points.filter(|(index, _)| region.range(axis).contains(index)) {
                let width = step * self.domain.weight(axis, index);
                shares[moved(start, axis, index - start[axis])] += T::of(share / width);
            }
        }
    }
}

//! The part of a grid that one rank holds.

use std::ops::Range;

use mpdata_ir::{AxisSet, Metric, Side};

use crate::ensure;
use crate::error::Result;
use crate::grid::{Axis, Boundary, Grid};
use crate::mapping::{Mapping, Positions};
use crate::parallel::{Ranks, portion};
use crate::storage::{Index, Region};

/// Where an array's values sit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stagger {
    Points,
    /// On the faces normal to this axis, with face i+½ at index i.
    Faces(usize),
}

/// One end of an axis that does not wrap.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub axis: usize,
    pub boundary: Boundary,
    /// The index of the last point.
    pub index: isize,
    /// −1 at the lower end, +1 at the upper.
    pub outward: isize,
    /// This rank's points on the edge; it may have none.
    pub points: Region,
}

impl Edge {
    /// 0 at the lower end, 1 at the upper.
    pub fn end(&self) -> usize {
        usize::from(self.outward > 0)
    }

    pub fn side(&self) -> Side {
        Side { axis: self.axis, end: self.end() }
    }

    /// A `region` of the grid without the points on this edge.
    pub fn left_out_of(&self, region: Region) -> Region {
        region.within(self.axis, if self.outward < 0 { 1..isize::MAX } else { 0..self.index })
    }

    /// The point that lies this many `steps` outward from `at`.
    #[inline(always)]
    pub fn beyond(&self, at: Index, steps: isize) -> Index {
        std::array::from_fn(|d| at[d] + isize::from(d == self.axis) * steps * self.outward)
    }

    /// The index of the face just outside the last point, relative to that point.
    pub fn outer_face(&self) -> isize {
        self.outward.min(0)
    }
}

/// A grid, and this rank's slab of it.
#[derive(Debug, PartialEq)]
pub(crate) struct Domain {
    pub axes: Vec<Axis>,
    /// The distinct points of the whole grid.
    pub whole: Region,
    /// The points that this rank computes.
    pub own: Region,
    pub mapping: Mapping,
    pub halo: usize,
    pub rank: usize,
    pub ranks: usize,
}

impl Domain {
    /// A box, until it is given another `mapping`.
    pub fn new(axes: &[Axis], halo: usize, ranks: &Ranks) -> Result<Self> {
        let (rank, ranks) = (ranks.rank(), ranks.size());
        // One-sided differences at an edge need two points.
        let (thinnest, slabs) = (halo.max(2), axes[0].distinct());
        ensure!(
            ranks == 1 || slabs / ranks >= thinnest,
            "the slabs are too thin for the halo: each of {ranks} ranks needs at least {thinnest} \
             points of the first axis; give that axis at least {} points, or use at most {} ranks",
            thinnest * ranks + axes[0].points() - slabs,
            (slabs / thinnest).max(1)
        );
        let whole = Region::of_shape(axes.iter().map(Axis::distinct));
        let mut domain = Self {
            axes: axes.to_vec(),
            whole,
            own: whole,
            mapping: Mapping::Box,
            halo,
            rank,
            ranks,
        };
        domain.own = whole.with(0, domain.slabs_of(rank));
        Ok(domain)
    }

    pub fn slabs_of(&self, rank: usize) -> Range<isize> {
        let slabs = portion(self.whole.len(0), self.ranks, rank);
        slabs.start as isize..slabs.end as isize
    }

    /// This rank's points with their halo.
    pub fn padded(&self) -> Region {
        self.own.grown(self.halo, self.halo)
    }

    /// The shape of a whole array, as users see it.
    pub fn shape(&self, stagger: Stagger) -> impl Iterator<Item = usize> {
        let len = move |(d, axis): (usize, &Axis)| {
            if stagger == Stagger::Faces(d) { axis.faces() } else { axis.points() }
        };
        self.axes.iter().enumerate().map(len)
    }

    /// This rank's part of an array, as users see it. The repeated point of a cyclic axis is the
    /// first point of the halo.
    pub fn visible(&self, stagger: Stagger) -> Region {
        let all = Region::of_shape(self.shape(stagger));
        let end = if self.rank + 1 == self.ranks { all.hi[0] } else { self.own.hi[0] };
        all.with(0, self.own.lo[0]..end)
    }

    /// What this rank computes of an array that varies along `axes`. One that `is_staggered` also
    /// has the faces below the first points.
    pub fn computed(&self, axes: AxisSet, is_staggered: bool) -> Region {
        let mut region = self.own;
        (0..region.dims).for_each(|d| region.lo[d] -= isize::from(is_staggered && axes[d]));
        region
    }

    /// The faces of this rank's cells that are normal to `axis`.
    pub fn faces(&self, axis: usize) -> Region {
        self.computed([0, 1, 2].map(|d| d == axis), true)
    }

    /// The share of a whole step that the cell at `index` has along `axis`: ½ on a wall.
    pub fn weight(&self, axis: usize, index: isize) -> f64 {
        let is_wall = |end: usize, at| {
            index == at && self.axes.get(axis).is_some_and(|a| a.ends[end] == Boundary::Rigid)
        };
        if is_wall(0, 0) || is_wall(1, self.whole.hi[axis] - 1) { 0.5 } else { 1.0 }
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        let bounded = self.axes.iter().enumerate().filter(|(_, axis)| !axis.wraps());
        bounded.flat_map(move |(d, axis)| {
            [(axis.ends[0], 0, -1), (axis.ends[1], self.whole.hi[d] - 1, 1)].map(
                |(boundary, index, outward)| Edge {
                    axis: d,
                    boundary,
                    index,
                    outward,
                    points: self.own.plane(d, index),
                },
            )
        })
    }

    pub fn edges_of(&self, boundary: Boundary) -> impl Iterator<Item = Edge> {
        self.edges().filter(move |edge| edge.boundary == boundary)
    }

    pub fn has(&self, boundary: Boundary) -> bool {
        self.edges_of(boundary).next().is_some()
    }

    pub fn grid<const N: usize>(&self) -> Grid<N> {
        Grid::new(std::array::from_fn(|d| self.axes[d]))
    }

    pub fn positions<const N: usize>(&self) -> Positions<'_, N> {
        Positions { grid: self.grid(), heights: self.mapping.heights() }
    }

    pub fn metric(&self, metric: Metric, at: Index) -> f64 {
        self.mapping.metric(&self.axes, metric, at)
    }

    /// The product of the steps. The Jacobian is not part of it.
    pub fn cell_volume(&self) -> f64 {
        self.axes.iter().map(|axis| axis.step).product()
    }
}

//! Finds the cell of a curved grid around a position.

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree};

use super::bilinear::{self, Place, mix};
use super::cells::{self, Cells, Circle, Index, Vector, distance, vector_of};
use super::{Position, Positions, to_position, to_vector};
use crate::input::coordinates::{Bracket, MAX_SNAP, within_half_a_turn};
use crate::text::readable;

/// The tree holds blocks of this many cells along each axis, which keeps it small.
const BLOCK: usize = 4;

/// In radii of a cell: how far from its middle a position may be that lies within it, and one that
/// lies a whole cell beyond it.
const WITHIN: f32 = 1.25;
const BEYOND: f32 = 3.25;

pub(in crate::input) struct Mesh {
    pub positions: Positions,
    cells: Cells,
    /// Each by its first cell.
    blocks: RTree<GeomWithData<Rectangle<Vector>, Index>>,
}

/// The cells of the block that starts with this one.
fn cells_of(block: Index, cells: &Cells) -> impl Iterator<Item = (Index, Circle)> {
    let span = move |d: usize| block[d]..cells.circles.shape()[d].min(block[d] + BLOCK);
    let all = span(0).flat_map(move |i| span(1).map(move |j| ([i, j], cells.circles[[i, j]])));
    all.filter(|(_, circle)| !circle.radius.is_nan())
}

impl Mesh {
    pub fn new(positions: Positions) -> Self {
        let cells = Cells::new(&positions.points);
        let block = |(a, b): (usize, usize)| {
            let first = [BLOCK * a, BLOCK * b];
            let boxes = cells_of(first, &cells).map(|(_, Circle { middle: [x, y, z], radius })| {
                let reach = BEYOND * radius;
                AABB::from_corners(
                    [x - reach, y - reach, z - reach],
                    [x + reach, y + reach, z + reach],
                )
            });
            Some(GeomWithData::new(boxes.reduce(|a, b| a.merged(&b))?.into(), first))
        };
        let (rows, columns) = positions.points.dim();
        let blocks = ndarray::indices((rows.div_ceil(BLOCK), columns.div_ceil(BLOCK)));
        let blocks = RTree::bulk_load(blocks.into_iter().filter_map(block).collect());
        Self { positions, cells, blocks }
    }

    /// Whether it has holes, where points have no position or lie apart from their neighbours.
    pub fn has_gaps(&self) -> bool {
        self.cells.has_gaps
    }

    fn corners(&self, cell: Index) -> [Index; 4] {
        cells::corners(cell, self.positions.points.shape())
    }

    /// The cell that `position` lies least outside of, among those within `reach`. Where a grid
    /// overlaps itself, its outermost points are copies that may be masked, so an inner cell wins.
    fn best(&self, position: Position, reach: f32) -> Option<(Index, Place)> {
        let (vector, points) = (vector_of(position), &self.positions.points);
        let blocks = self.blocks.locate_all_at_point(vector);
        let cells = blocks.flat_map(|block| cells_of(block.data, &self.cells));
        let near = cells.filter(|(_, it)| distance(vector, it.middle) <= reach * it.radius);
        let places = near.filter_map(|(cell, _)| {
            let corners = self.corners(cell).map(|corner| points[corner]);
            Some((cell, bilinear::locate(position, corners, self.positions.rounding())?))
        });
        places.min_by_key(|&(cell, place)| {
            let is_outermost = |d: usize| cell[d] == 0 || cell[d] + 2 >= points.shape()[d];
            // Numbers that are not negative have the order of their bits.
            (place.beyond.to_bits(), is_outermost(0), is_outermost(1), cell)
        })
    }

    fn nearest(&self, position: Position) -> Option<(Index, Place)> {
        let within = self.best(position, WITHIN).filter(|(_, place)| place.beyond == 0.0);
        within.or_else(|| self.best(position, BEYOND))
    }

    /// Where `position` lies along each of the two axes. The values on an edge hold for half a cell
    /// beyond it. They hold for a whole one where the grid goes on after that, as it does across a
    /// pole, or the fold of an ocean model.
    pub fn brackets(&self, position: Position) -> Option<[Bracket; 2]> {
        // A position that is many turns away is no longitude, but perhaps a distance.
        let is_sound =
            position[0].abs() <= 720.0 && position[1].abs() <= 90.0 + self.positions.rounding();
        let (cell, Place { weights, beyond }) = is_sound.then(|| self.nearest(position))??;
        let [first, .., last] = self.corners(cell).map(|corner| self.cells.original(corner));
        let goes_on = || {
            let [a, b, c, d] = self.corners(cell).map(|it| to_vector(self.positions.points[it]));
            let edge = mix(mix(a, b, weights[1]), mix(c, d, weights[1]), weights[0]);
            let across =
                to_position(mix(to_vector(to_position(edge)), to_vector(position), 2.0 / beyond));
            self.nearest(across).is_some_and(|(_, place)| place.beyond <= 0.5)
        };
        let bracket = |d: usize| match weights[d] {
            0.0 => Bracket::on(first[d]),
            1.0 => Bracket::on(last[d]),
            weight => Bracket { ends: [first[d], last[d]], weight },
        };
        (beyond <= 0.5 + MAX_SNAP || beyond <= 1.0 + MAX_SNAP && goes_on())
            .then(|| [0, 1].map(bracket))
    }

    /// Says roughly where it lies, for a message.
    pub fn extent(&self) -> String {
        let (points, shape) = (&self.positions.points, self.positions.points.shape());
        let middle = Some(points[[shape[0] / 2, shape[1] / 2]][0]).filter(|lon| lon.is_finite());
        let middle = middle.unwrap_or(0.0);
        let [lons, lats] = [0, 1].map(|d| {
            let angles = points
                .iter()
                .map(|it| [middle + within_half_a_turn(it[0] - middle, 360.0), it[1]][d]);
            let ends =
                angles.fold([f64::NAN; 2], |[least, most], it| [least.min(it), most.max(it)]);
            ends.map(|end| readable(end, 5)).join(" to ")
        });
        format!("whose curved grid fills part of the longitudes {lons} and the latitudes {lats}")
    }
}

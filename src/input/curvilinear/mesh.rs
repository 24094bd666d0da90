//! Finds the cell of a curved grid around a position.

use ndarray::Array2;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree};

use super::cell::{self, Place, mix};
use super::{Position, Positions, to_position, to_vector};
use crate::input::coordinates::{Bracket, MAX_SNAP, within_half_a_turn};
use crate::text::readable;

/// The tree holds blocks of this many cells along each axis, which keeps it small.
const BLOCK: usize = 4;

/// In radii of a cell: how far from its middle a position may be that lies within it, and one that
/// lies a whole cell beyond it.
const WITHIN: f32 = 1.25;
const BEYOND: f32 = 3.25;
/// Covers the rounding of the vectors, which are in single precision.
const SLACK: f32 = 1e-6;

/// A side may be this many times as long as those before and after it. A longer one jumps over
/// points that were cut out, or to positions that are a placeholder.
const MAX_STRETCH: f32 = 4.0;
/// Likewise the side from the last point of an axis to its first, if the grid goes round the globe.
const MAX_SEAM: f32 = 1.5;

type Vector = [f32; 3];
/// The indices of a point, or of the cell that starts there.
type Index = [usize; 2];

pub(in crate::input) struct Mesh {
    pub positions: Positions,
    /// The positions on the unit sphere, where no pole or meridian is special.
    vectors: Array2<Vector>,
    /// Whether a cell starts at a point.
    has_cell: Array2<bool>,
    blocks: RTree<GeomWithData<Rectangle<Vector>, Index>>,
    /// Whether some points have no position, as where an ocean model leaves out the land.
    pub has_gaps: bool,
    /// Whether the ends of the first axis repeat the points at its other end, as NEMO's do.
    has_halo: bool,
}

fn distance(a: Vector, b: Vector) -> f32 {
    (0..3).map(|d| (a[d] - b[d]).powi(2)).sum::<f32>().sqrt()
}

impl Mesh {
    pub fn new(positions: Positions) -> Self {
        let vectors = positions.points.mapv(|position| to_vector(position).map(|it| it as f32));
        let (shape, blocks) = (vectors.raw_dim(), RTree::new());
        let repeats = |copy: usize, own: usize| {
            let pairs = vectors.row(copy).into_iter().zip(vectors.row(own));
            pairs.map(|(&a, &b)| distance(a, b)).fold(f32::NAN, f32::max) <= SLACK
        };
        let has_halo = shape[0] > 4 && repeats(0, shape[0] - 2) && repeats(shape[0] - 1, 1);
        let mut mesh = Self {
            positions,
            vectors,
            has_cell: Array2::default(shape),
            blocks,
            has_gaps: false,
            has_halo,
        };
        let is_collapsed = |cell: Index| {
            let [first, rest @ ..] = mesh.corners(cell).map(|corner| mesh.positions.points[corner]);
            first[0].is_nan() || rest == [first; 3]
        };
        let has_gaps = ndarray::indices(shape).into_iter().any(|cell| is_collapsed(cell.into()));
        let has_cell =
            Array2::from_shape_fn(shape, |it| !is_collapsed(it.into()) && mesh.is_sound(it.into()));
        (mesh.has_gaps, mesh.has_cell) = (has_gaps, has_cell);

        let block = |(a, b): (usize, usize)| {
            let first = [BLOCK * a, BLOCK * b];
            let boxes = mesh.cells_of(first).map(|cell| {
                let (middle, radius) = mesh.circle(cell);
                let corner = |sign: f32| middle.map(|it| it + sign * BEYOND * radius);
                AABB::from_corners(corner(-1.0), corner(1.0))
            });
            Some(GeomWithData::new(boxes.reduce(|a, b| a.merged(&b))?.into(), first))
        };
        let blocks = ndarray::indices((shape[0].div_ceil(BLOCK), shape[1].div_ceil(BLOCK)));
        mesh.blocks = RTree::bulk_load(blocks.into_iter().filter_map(block).collect());
        mesh
    }

    /// The point this many `steps` further along an axis. After the last comes the first.
    fn moved(&self, mut point: Index, axis: usize, steps: isize) -> Index {
        let len = self.vectors.shape()[axis];
        let index = (point[axis] + len).wrapping_add_signed(steps);
        point[axis] = if (len..2 * len).contains(&index) { index - len } else { index % len };
        point
    }

    /// In row-major order.
    fn corners(&self, cell: Index) -> [Index; 4] {
        let [i, j] = [0, 1].map(|axis| self.moved(cell, axis, 1)[axis]);
        [cell, [cell[0], j], [i, cell[1]], [i, j]]
    }

    /// Whether the four points from `cell` on are neighbours on the globe.
    fn is_sound(&self, cell: Index) -> bool {
        let is_side = |axis: usize, start: Index| {
            let [a, b, c, d] =
                [-1, 0, 1, 2].map(|steps| self.vectors[self.moved(start, axis, steps)]);
            let (own, beside) = (distance(b, c) - SLACK, distance(a, b).max(distance(c, d)));
            match self.vectors.shape()[axis] {
                len if start[axis] + 1 == len => len > 2 && own <= MAX_SEAM * beside,
                _ => own <= MAX_STRETCH * beside || own.is_finite() && beside.is_nan(),
            }
        };
        (0..2).all(|axis| is_side(axis, cell) && is_side(axis, self.moved(cell, 1 - axis, 1)))
    }

    fn cells_of(&self, block: Index) -> impl Iterator<Item = Index> {
        let [rows, columns] =
            [0, 1].map(|d| block[d]..self.vectors.shape()[d].min(block[d] + BLOCK));
        rows.flat_map(move |i| columns.clone().map(move |j| [i, j]))
            .filter(|&cell| self.has_cell[cell])
    }

    /// The middle of a cell, and the distance to its farthest corner.
    fn circle(&self, cell: Index) -> (Vector, f32) {
        let corners = self.corners(cell).map(|corner| self.vectors[corner]);
        let middle = [0, 1, 2].map(|d| corners.iter().map(|corner| corner[d]).sum::<f32>() / 4.0);
        (middle, corners.iter().map(|&corner| distance(corner, middle)).fold(0.0, f32::max) + SLACK)
    }

    /// The cell that `position` lies least outside of, among those within `reach`. Where a grid
    /// overlaps itself, its outermost points are copies that may be masked, so an inner cell wins.
    fn best(&self, position: Position, reach: f32) -> Option<(Index, Place)> {
        let vector = to_vector(position).map(|it| it as f32);
        let cells =
            self.blocks.locate_all_at_point(vector).flat_map(|block| self.cells_of(block.data));
        let is_near = |&cell: &Index| {
            let (middle, radius) = self.circle(cell);
            distance(vector, middle) <= reach * radius
        };
        let locate = |cell: Index| {
            let corners = self.corners(cell).map(|corner| self.positions.points[corner]);
            Some((cell, cell::locate(position, corners, self.positions.rounding())?))
        };
        let order = |&(cell, place): &(Index, Place)| {
            let depth = |d: usize| (cell[d] + 1).min(self.vectors.shape()[d] - 1 - cell[d]);
            let is_outermost = [0, 1].map(|d| depth(d) <= 1);
            // Numbers that are not negative have the order of their bits.
            (place.beyond.to_bits(), is_outermost, cell)
        };
        cells.filter(is_near).filter_map(locate).min_by_key(order)
    }

    /// The point that one of the halo is a copy of, or else the point itself.
    fn original(&self, [i, j]: Index) -> Index {
        let inner = self.vectors.nrows() - 2;
        if self.has_halo { [(i + inner - 1) % inner + 1, j] } else { [i, j] }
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
        let [first, .., last] = self.corners(cell).map(|corner| self.original(corner));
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
        let (points, shape) = (&self.positions.points, self.vectors.shape());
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

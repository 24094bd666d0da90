//! Which points of a curved grid make cells, and where those lie on the unit sphere. There no pole or
//! meridian is special.

use ndarray::{Array2, Axis};

use super::{Position, to_vector};

/// Covers the rounding of the vectors, which are in single precision to halve their memory.
const SLACK: f32 = 1e-6;

/// A side may be this many times as long as those before and after it. A longer one jumps over
/// points that were cut out, or to positions that are a placeholder.
const MAX_STRETCH: f32 = 4.0;
/// Likewise the side from the last point of an axis to its first, if the grid goes round the globe.
const MAX_SEAM: f32 = 1.5;

pub(super) type Vector = [f32; 3];
/// The indices of a point, or of the cell that starts there.
pub(super) type Index = [usize; 2];

/// It goes round a cell.
#[derive(Clone, Copy)]
pub(super) struct Circle {
    pub middle: Vector,
    /// NaN where there is no cell.
    pub radius: f32,
}

pub(super) struct Cells {
    /// For the cell that starts at each point.
    pub circles: Array2<Circle>,
    /// Whether it has holes, as where an ocean model leaves out points of the land, or moves them.
    pub has_gaps: bool,
    /// Whether the ends of the first axis repeat the points at its other end, as NEMO's do.
    has_halo: bool,
}

pub(super) fn vector_of(position: Position) -> Vector {
    let [x, y, z] = to_vector(position);
    [x as f32, y as f32, z as f32]
}

#[inline]
pub(super) fn distance(a: Vector, b: Vector) -> f32 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2)).sqrt()
}

/// In row-major order. After the last point of an axis comes the first.
#[inline]
pub(super) fn corners([i, j]: Index, shape: &[usize]) -> [Index; 4] {
    let next = |index: usize, len: usize| if index + 1 == len { 0 } else { index + 1 };
    let (k, l) = (next(i, shape[0]), next(j, shape[1]));
    [[i, j], [i, l], [k, j], [k, l]]
}

/// Whether each point is a neighbour on the globe of the next along `axis`.
fn sound_sides(vectors: &Array2<Vector>, axis: Axis) -> Array2<bool> {
    let (mut sound, len) = (Array2::default(vectors.raw_dim()), vectors.len_of(axis));
    for (line, mut sound) in vectors.lanes(axis).into_iter().zip(sound.lanes_mut(axis)) {
        let next = line.iter().skip(1).chain(line.first());
        let sides = Vec::from_iter(line.iter().zip(next).map(|(&a, &b)| distance(a, b)));
        for (nth, sound) in sound.iter_mut().enumerate() {
            let own = sides[nth] - SLACK;
            let beside = sides[nth.checked_sub(1).unwrap_or(len - 1)]
                .max(*sides.get(nth + 1).unwrap_or(&sides[0]));
            *sound = match nth + 1 == len {
                true => len > 2 && own <= MAX_SEAM * beside,
                false => own <= MAX_STRETCH * beside || own.is_finite() && beside.is_nan(),
            };
        }
    }
    sound
}

/// Whether the grid jumps in some places along `axis`. A jump across all of it is a cut, and no hole.
fn is_torn(sound: &Array2<bool>, axis: Axis) -> bool {
    let mut within = sound.axis_iter(axis).take(sound.len_of(axis) - 1);
    within.any(|sides| sides.iter().any(|&side| side != sides[0]))
}

impl Circle {
    const NONE: Self = Self { middle: [0.0; 3], radius: f32::NAN };

    fn around([a, b, c, d]: [Vector; 4]) -> Self {
        let mean = |nth: usize| (a[nth] + b[nth] + c[nth] + d[nth]) / 4.0;
        let middle = [mean(0), mean(1), mean(2)];
        let radius =
            [a, b, c, d].into_iter().map(|corner| distance(corner, middle)).fold(0.0, f32::max);
        Self { middle, radius: radius + SLACK }
    }
}

impl Cells {
    pub fn new(points: &Array2<Position>) -> Self {
        let vectors = points.mapv(vector_of);
        let [along_first, along_second] = [0, 1].map(|axis| sound_sides(&vectors, Axis(axis)));
        let mut has_gaps = is_torn(&along_first, Axis(0)) || is_torn(&along_second, Axis(1));
        let circles = Array2::from_shape_fn(points.raw_dim(), |cell| {
            let [a, b, c, d] = corners(cell.into(), points.shape());
            let is_placeholder =
                points[a][0].is_nan() || [points[b], points[c], points[d]] == [points[a]; 3];
            has_gaps |= is_placeholder;
            let is_sound = along_first[a] && along_first[b] && along_second[a] && along_second[c];
            match is_sound && !is_placeholder {
                true => Circle::around([vectors[a], vectors[b], vectors[c], vectors[d]]),
                false => Circle::NONE,
            }
        });
        let repeats = |copy: usize, own: usize| {
            let pairs = vectors.row(copy).into_iter().zip(vectors.row(own));
            pairs.map(|(&a, &b)| distance(a, b)).fold(f32::NAN, f32::max) <= SLACK
        };
        let len = points.nrows();
        Self { circles, has_gaps, has_halo: len > 4 && repeats(0, len - 2) && repeats(len - 1, 1) }
    }

    /// The point that one of the halo is a copy of, or else the point itself. A copy may be masked.
    pub fn original(&self, [i, j]: Index) -> Index {
        let inner = self.circles.nrows() - 2;
        if self.has_halo { [(i + inner - 1) % inner + 1, j] } else { [i, j] }
    }
}

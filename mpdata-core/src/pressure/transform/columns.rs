//! The solve along a last axis that has edges, for each mode of the other axes.
//!
//! Centred differences couple every other point, so a column is two tridiagonal problems, one on
//! the even points and one on the odd:
//!
//! ```text
//! (e + l + u) p[k] − l p[k−2] − u p[k+2] = −r[k]
//! ```
//!
//! The excess e comes from the other axes. The elimination keeps it apart from l and u, so it never
//! subtracts, and the last pivots are exactly 0 in the columns that have none.

use ndarray::{ArrayViewMut2, Axis, Ix3};

use super::batch::rows;
use super::lines::Lines;
use super::parts::{WHOLE, for_each_part};
use crate::domain::Domain;
use crate::error::Result;
use crate::parallel::Team;
use crate::pressure::operator::laplacian::length_unit;
use crate::simd::Real;
use crate::storage::{Block, Layout, Memory, Region};

/// The coefficients of the operator at one index of the last axis.
#[derive(Clone, Copy, Default)]
pub(crate) struct Level {
    pub g: f64,
    /// The diagonal of M.
    pub m: [f64; 3],
}

pub(crate) struct Columns<T> {
    /// The eigenvalues of this rank's modes along the first axis and the middle one. A 2D grid has
    /// one middle mode.
    eigenvalues: [Vec<f64>; 2],
    /// The number of the last axis, and its step in the operator's unit.
    axis: (usize, f64),
    levels: Vec<Level>,
    /// l and u of each level.
    lower: Vec<T>,
    upper: Vec<T>,
    /// One over each pivot, or 0 where that pins a point. The middle axis comes first.
    inverse_pivots: Block<T>,
    shape: Region,
}

impl<T: Real> Columns<T> {
    /// For the columns in `modes`, whose other axes have been through the `transforms`.
    pub(super) fn new(
        domain: &Domain,
        modes: Region,
        transforms: &[Lines<T>],
        memory: &mut Memory,
    ) -> Result<Self> {
        let (last, levels) = (transforms.len(), modes.len(transforms.len()));
        let eigenvalues = [0, 1].map(|d| match transforms.get(d) {
            Some(lines) => modes.range(d).map(|m| lines.eigenvalues[m as usize].into()).collect(),
            None => vec![0.0],
        });
        let shape = Region::of_shape([eigenvalues[1].len(), eigenvalues[0].len(), levels]);
        Ok(Self {
            eigenvalues,
            axis: (last, domain.axes[last].step / length_unit(domain)),
            levels: vec![Level::default(); levels],
            lower: vec![T::zero(); levels],
            upper: vec![T::zero(); levels],
            inverse_pivots: memory.block(Layout::new::<T>(shape, [0; 3], None))?,
            shape,
        })
    }

    pub fn factorise(&mut self, team: &Team, level: &dyn Fn(usize) -> Level) {
        let Self { eigenvalues, axis: (last, step), levels, lower, upper, .. } = self;
        levels.iter_mut().enumerate().for_each(|(k, kept)| *kept = level(k));
        let top = levels.len() - 1;
        for k in 0..=top {
            // The flux on an edge is held, and its divergence there is one-sided.
            let through = |between: usize| match (1..top).contains(&between) {
                true => levels[between].g * levels[between].m[*last] / (2.0 * *step).powi(2),
                false => 0.0,
            };
            let mass = mass(levels, k);
            (lower[k], upper[k]) =
                (T::of(through(k.wrapping_sub(1)) / mass), T::of(through(k + 1) / mass));
        }
        let inverse_pivots = self.inverse_pivots.view_mut::<Ix3>(self.shape);
        for_each_part(team, inverse_pivots, [1, 1, WHOLE], &|mut part, first, _| {
            let slabs = part.len_of(Axis(1));
            for (nth, mut column) in part.rows_mut().into_iter().enumerate() {
                let (i, j) = (first[1] + nth % slabs, first[0] + nth / slabs);
                // The excess as a fraction of each of the last two pivots.
                let mut fractions = [0.0; 2];
                for (k, inverse) in column.iter_mut().enumerate() {
                    let [along, across, _] = levels[k].m;
                    let sideways = -eigenvalues[0][i] * along - eigenvalues[1][j] * across;
                    let excess = sideways + lower[k].into() * fractions[0];
                    let pivot = excess + upper[k].into();
                    let reciprocal = if pivot == 0.0 { 0.0 } else { 1.0 / pivot };
                    (*inverse, fractions) =
                        (T::of(reciprocal), [fractions[1], excess * reciprocal]);
                }
            }
        });
    }

    /// Replaces r by `factor` times p, whose null modes are 0. The columns of the `plane` follow the
    /// `first` along the first axis.
    pub fn solve(&self, mut plane: ArrayViewMut2<'_, T>, first: [usize; 2], factor: f64) {
        let ([first, j], inverse_pivots) = (first, self.inverse_pivots.source());
        for (i, column) in (first..).zip(rows(&mut plane)) {
            let is_singular = self.eigenvalues[0][i] == 0.0 && self.eigenvalues[1][j] == 0.0;
            if is_singular {
                self.remove_null_modes(column);
            }
            let inverse_pivots = inverse_pivots.row([j as isize, i as isize, 0], column.len());
            self.substitute(column, inverse_pivots, T::of(factor));
            if is_singular {
                self.remove_null_modes(column);
            }
        }
    }

    #[inline]
    fn substitute(&self, column: &mut [T], inverse_pivots: &[T], factor: T) {
        let mut earlier = [T::zero(); 2];
        for ((value, &inverse), &lower) in column.iter_mut().zip(inverse_pivots).zip(&self.lower) {
            *value = lower * inverse * earlier[0] - factor * inverse * *value;
            earlier = [earlier[1], *value];
        }
        let mut later = [T::zero(); 2];
        let rows = column.iter_mut().zip(inverse_pivots).zip(&self.upper);
        for ((value, &inverse), &upper) in rows.rev() {
            *value += upper * inverse * later[0];
            later = [later[1], *value];
        }
    }

    /// Takes the mean out of the even points, and out of the odd.
    fn remove_null_modes(&self, column: &mut [T]) {
        for parity in 0..2 {
            let points = (parity..column.len()).step_by(2);
            let masses = points.clone().map(|k| mass(&self.levels, k));
            let terms = masses.clone().zip(points.clone()).map(|(mass, k)| mass * column[k].into());
            let mean = T::of(terms.sum::<f64>() / masses.sum::<f64>());
            points.for_each(|k| column[k] -= mean);
        }
    }
}

/// G, halved on an edge.
fn mass(levels: &[Level], k: usize) -> f64 {
    levels[k].g * if k == 0 || k + 1 == levels.len() { 0.5 } else { 1.0 }
}

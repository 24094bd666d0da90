//! The solve along the last axis, for each mode of the other axes:
//!
//! ```text
//! (e + l + u) p[k] − l p[k−s] − u p[k+s] = −r[k]
//! ```
//!
//! The stride s is 1 for compact differences. Centred ones couple every other point, so their column is two
//! problems, one on the even points and one on the odd.
//!
//! The excess e comes from the other axes, and from any damping. The elimination keeps it apart from l and u, so
//! it never subtracts, and the last pivots are exactly 0 in the columns that have none.
//!
//! A column that wraps is first solved with its last point held at 0. To that is added its response to the
//! value which the last point then needs.

use std::array::from_fn;

use ndarray::{ArrayViewMut2, Axis, Ix3};

use super::Level;
use super::batch::rows;
use super::lines::Lines;
use super::parts::{WHOLE, for_each_part};
use crate::error::Result;
use crate::parallel::Team;
use crate::simd::Real;
use crate::storage::{Block, Layout, Memory, Region};

/// Each point waits for the one before it, so a core has time for this many problems at once.
const TOGETHER: usize = 4;

pub(crate) struct Columns<T> {
    /// The eigenvalues of this rank's modes along the first axis and the middle one. A grid that lacks one of
    /// those has a single mode there.
    eigenvalues: [Vec<f64>; 2],
    stride: usize,
    levels: Vec<Level>,
    /// Whether a constant is a null mode of the column that has no eigenvalues.
    is_floating: bool,
    /// l and u of each level.
    lower: Vec<T>,
    upper: Vec<T>,
    /// One over each pivot, or 0 where that pins a point. The middle axis comes first.
    inverse_pivots: Block<T>,
    /// If the columns wrap, their response to a 1 on the last point. That point has one over its own pivot.
    responses: Option<Block<T>>,
    shape: Region,
}

fn reciprocal(pivot: f64) -> f64 {
    if pivot == 0.0 { 0.0 } else { 1.0 / pivot }
}

impl<T: Real> Columns<T> {
    /// For the columns in `modes`, whose other axes have been through the `transforms`.
    pub(super) fn new(
        stride: usize,
        wraps: bool,
        modes: Region,
        transforms: &[Lines<T>],
        memory: &mut Memory,
    ) -> Result<Self> {
        let levels = modes.len(transforms.len());
        let eigenvalues = [0, 1].map(|d| match transforms.get(d) {
            Some(lines) => modes.range(d).map(|m| lines.eigenvalues[m as usize].into()).collect(),
            None => vec![0.0],
        });
        let shape = Region::of_shape([eigenvalues[1].len(), eigenvalues[0].len(), levels]);
        let mut block = || memory.block(Layout::new::<T>(shape, [0; 3], None));
        Ok(Self {
            eigenvalues,
            stride,
            levels: vec![Level::default(); levels],
            is_floating: true,
            lower: vec![T::zero(); levels],
            upper: vec![T::zero(); levels],
            inverse_pivots: block()?,
            responses: (wraps && levels > 1).then(block).transpose()?,
            shape,
        })
    }

    pub fn factorise(&mut self, team: &Team, level: &dyn Fn(usize) -> Level) {
        for (k, kept) in self.levels.iter_mut().enumerate() {
            *kept = level(k);
            [self.lower[k], self.upper[k]] = kept.neighbours.map(T::of);
        }
        self.is_floating = self.levels.iter().all(|level| !level.is_held && level.damping == 0.0);
        let mut inverse_pivots = std::mem::take(&mut self.inverse_pivots);
        let seam = self.responses.as_ref().map(|_| self.levels.len() - 1);
        self.for_each_column(team, &mut inverse_pivots, &|column, mode| {
            // The excess as a fraction of each of the last two pivots.
            let mut fractions = [f64::from(seam.is_some()); 2];
            for (k, inverse) in column.iter_mut().enumerate() {
                let excess =
                    self.excess(mode, k) + self.lower[k].into() * fractions[2 - self.stride];
                let (reciprocal, is_held) = (
                    reciprocal(excess + self.upper[k].into()),
                    self.levels[k].is_held || seam == Some(k),
                );
                *inverse = if is_held { T::zero() } else { T::of(reciprocal) };
                fractions = [fractions[1], if is_held { 1.0 } else { excess * reciprocal }];
            }
        });
        self.inverse_pivots = inverse_pivots;
        if let Some(mut responses) = self.responses.take() {
            self.for_each_column(team, &mut responses, &|column, mode| self.respond(column, mode));
            self.responses = Some(responses);
        }
    }

    /// Has `work` write each column of a `block`, given the numbers of its mode.
    fn for_each_column(
        &self,
        team: &Team,
        block: &mut Block<T>,
        work: &(dyn Fn(&mut [T], [usize; 2]) + Sync),
    ) {
        for_each_part(
            team,
            block.view_mut::<Ix3>(self.shape),
            [1, 1, WHOLE],
            &|mut part, first, _| {
                let slabs = part.len_of(Axis(1));
                for (nth, column) in part.rows_mut().into_iter().enumerate() {
                    work(
                        column.into_slice().expect("rows are contiguous"),
                        [first[1] + nth % slabs, first[0] + nth / slabs],
                    );
                }
            },
        );
    }

    /// e
    #[inline]
    fn excess(&self, [i, j]: [usize; 2], k: usize) -> f64 {
        let Level { across, damping, .. } = &self.levels[k];
        -self.eigenvalues[0][i] * across[0] - self.eigenvalues[1][j] * across[1] + damping
    }

    fn column_of<'a>(&self, block: &'a Block<T>, [i, j]: [usize; 2]) -> &'a [T] {
        block.source().row([j as isize, i as isize, 0], self.levels.len())
    }

    /// Writes the response of a column that wraps. It is 1 less the solution for r = −e, which needs no subtraction.
    fn respond(&self, column: &mut [T], mode: [usize; 2]) {
        column.iter_mut().enumerate().for_each(|(k, value)| *value = T::of(-self.excess(mode, k)));
        self.substitute::<1, 1>([&mut *column], [mode], T::one());
        let last = column.len() - 1;
        let pivot = self.excess(mode, last) + self.pull_on_seam(column).into();
        column.iter_mut().for_each(|value| *value = T::one() - *value);
        column[last] = T::of(reciprocal(pivot));
    }

    /// l p[k−1] + u p[k+1], for the last point of a column that wraps.
    fn pull_on_seam(&self, column: &[T]) -> T {
        let last = column.len() - 1;
        self.lower[last] * column[last - 1] + self.upper[last] * column[0]
    }

    /// Replaces r by `factor` times p, whose null modes are 0. The columns of the `plane` follow the
    /// `first` along the first axis.
    pub fn solve(&self, mut plane: ArrayViewMut2<'_, T>, [first, j]: [usize; 2], factor: f64) {
        let (mut left, mut columns, factor) =
            (first..first + plane.nrows(), rows(&mut plane), T::of(factor));
        let mut next =
            |i: usize| (columns.next().expect("a plane has a row for each mode"), [i, j]);
        while left.len() * self.stride >= TOGETHER {
            let first = left.start;
            match self.stride {
                1 => self.solve_together::<1, TOGETHER>(from_fn(|nth| next(first + nth)), factor),
                _ => self.solve_together::<2, { TOGETHER / 2 }>(
                    from_fn(|nth| next(first + nth)),
                    factor,
                ),
            }
            left.start += TOGETHER / self.stride;
        }
        for i in left {
            match self.stride {
                1 => self.solve_together::<1, 1>([next(i)], factor),
                _ => self.solve_together::<2, 1>([next(i)], factor),
            }
        }
    }

    fn solve_together<const STRIDE: usize, const M: usize>(
        &self,
        mut columns: [(&mut [T], [usize; 2]); M],
        factor: T,
    ) {
        let (last, modes) = (self.levels.len() - 1, columns.each_ref().map(|it| it.1));
        columns.iter_mut().for_each(|(column, mode)| self.remove_null_modes(column, *mode));
        let on_seam = columns.each_ref().map(|it| it.0[last]);
        self.substitute::<STRIDE, M>(columns.each_mut().map(|it| &mut *it.0), modes, factor);
        for ((column, mode), on_seam) in columns.into_iter().zip(on_seam) {
            if let Some(responses) = &self.responses {
                let response = self.column_of(responses, mode);
                let on_seam = (self.pull_on_seam(column) - factor * on_seam) * response[last];
                column
                    .iter_mut()
                    .zip(response)
                    .for_each(|(value, &response)| *value += response * on_seam);
                column[last] = on_seam;
            }
            self.remove_null_modes(column, mode);
        }
    }

    #[inline]
    fn substitute<const STRIDE: usize, const M: usize>(
        &self,
        columns: [&mut [T]; M],
        modes: [[usize; 2]; M],
        factor: T,
    ) {
        let len = self.levels.len();
        let (lower, upper, columns) =
            (&self.lower[..len], &self.upper[..len], columns.map(|column| &mut column[..len]));
        let inverse_pivots = modes.map(|mode| &self.column_of(&self.inverse_pivots, mode)[..len]);
        let mut earlier = [[T::zero(); 2]; M];
        for k in 0..len {
            for m in 0..M {
                let inverse = inverse_pivots[m][k];
                columns[m][k] =
                    lower[k] * inverse * earlier[m][2 - STRIDE] - factor * inverse * columns[m][k];
                earlier[m] = [earlier[m][1], columns[m][k]];
            }
        }
        let mut later = [[T::zero(); 2]; M];
        for k in (0..len).rev() {
            for m in 0..M {
                columns[m][k] += upper[k] * inverse_pivots[m][k] * later[m][2 - STRIDE];
                later[m] = [later[m][1], columns[m][k]];
            }
        }
    }

    /// Takes the mean out of each set of points that the stride links, if the column has such null modes.
    fn remove_null_modes(&self, column: &mut [T], [i, j]: [usize; 2]) {
        if !(self.is_floating && self.eigenvalues[0][i] == 0.0 && self.eigenvalues[1][j] == 0.0) {
            return;
        }
        for first in 0..self.stride {
            let points = (first..column.len()).step_by(self.stride);
            let masses = points.clone().map(|k| self.levels[k].mass);
            let terms = masses.clone().zip(points.clone()).map(|(mass, k)| mass * column[k].into());
            let mean = T::of(terms.sum::<f64>() / masses.sum::<f64>());
            points.for_each(|k| column[k] -= mean);
        }
    }
}

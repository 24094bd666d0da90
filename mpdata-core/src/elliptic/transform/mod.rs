//! The direct solve of L p = r, for coefficients that vary along the last axis alone.
//!
//! Transforms along the other axes leave one tridiagonal problem per column. With centred differences and a
//! last axis that wraps, the coefficients are constants, and a transform along it leaves a division.

mod batch;
mod columns;
mod lines;
mod parts;
mod transpose;

use std::sync::{Mutex, PoisonError};

use ndarray::{ArrayViewMut3, Axis, Ix3};

use crate::error::Result;
use crate::executor::Executor;
use crate::parallel::Team;
use crate::simd::Real;
use crate::storage::{Block, Memory};
use batch::{Batch, Division};
use columns::Columns;
use lines::Direction::{self, ToModes, ToPoints};
use lines::Lines;
use parts::{WHOLE, for_each_part};
use transpose::Transpose;

/// The second differences that L is made of.
#[derive(Clone, Copy)]
pub(crate) enum Differences {
    /// Centred ones taken twice, with a mirror on each edge. Lengths are counted in a `unit`.
    Centred { unit: f64 },
    /// s[j−1] − 2 s[j] + s[j+1], with a mirror on each edge.
    Mirrored,
    /// s[j−1] − 2 s[j] + s[j+1]. For each axis, the ends whose points are `held` at 0.
    Compact { held: [[bool; 2]; 3] },
}

/// The coefficients of L at one index of the last axis.
#[derive(Clone, Copy, Default)]
pub(crate) struct Level {
    /// The factor of the second difference along each axis that is transformed.
    pub across: [f64; 3],
    /// The factors of the differences to the neighbours below and above in the column.
    pub neighbours: [f64; 2],
    /// c in the term −c p.
    pub damping: f64,
    /// The weight of the level in a mean.
    pub mass: f64,
    /// Whether p is held at 0 there.
    pub is_held: bool,
}

/// What is done with the modes.
enum Inverse<T> {
    Columns(Box<Columns<T>>),
    Division {
        /// The sum of the eigenvalues of the later axes, for each line along the first.
        transverse: Vec<T>,
        /// The coefficient of the first axis, which all the eigenvalues are relative to.
        unit: f64,
    },
}

pub(crate) struct Transform<T> {
    /// The axes that are transformed.
    axes: Vec<Lines<T>>,
    inverse: Inverse<T>,
    /// Undoes the gain of all transforms.
    normalisation: f64,
    /// One for each worker, so no lock is ever contended.
    batches: Vec<Mutex<Batch<T>>>,
    transpose: Option<Transpose<T>>,
}

/// Work on whole lines along the first axis, given the number of the first.
type OnLines<'a, T> = dyn Fn(ArrayViewMut3<'_, T>, usize) + 'a;

/// Work on one thread's part of an array, given the index at which that starts.
type Part<'a, T> = dyn Fn(ArrayViewMut3<'_, T>, [usize; 3], &mut Batch<T>) + Sync + 'a;

impl<T: Real> Transform<T> {
    pub fn new<const N: usize>(
        differences: Differences,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let domain = &executor.domain;
        let stride = if let Differences::Centred { .. } = differences { 2 } else { 1 };
        let wraps = domain.axes[N - 1].wraps();
        let has_columns = stride == 1 || !wraps;
        let transpose =
            (domain.ranks > 1).then(|| Transpose::new(domain, has_columns, memory)).transpose()?;
        let transformed = &domain.axes[..N - usize::from(has_columns)];
        let axes =
            Vec::from_iter(transformed.iter().enumerate().map(|(d, axis)| match differences {
                Differences::Centred { unit } => Lines::centred(axis, unit, executor.simd),
                Differences::Mirrored => Lines::mirrored(axis, executor.simd),
                Differences::Compact { held } => Lines::compact(axis, held[d], executor.simd),
            }));
        let inverse = if has_columns {
            let modes = match transpose.as_ref().filter(|transpose| transpose.keeps_columns) {
                Some(transpose) => {
                    let lines = transpose.lines(domain);
                    let row = |line: usize| (line / domain.whole.len(2)) as isize;
                    domain.whole.with(1, row(lines.start)..row(lines.end))
                }
                None => domain.own,
            };
            Inverse::Columns(Box::new(Columns::new(stride, wraps, modes, &axes, memory)?))
        } else {
            let transverse = vec![T::zero(); domain.whole.len(1) * domain.whole.len(2)];
            Inverse::Division { transverse, unit: 1.0 }
        };
        Ok(Self {
            inverse,
            normalisation: 1.0 / axes.iter().map(|lines| lines.gain).product::<f64>(),
            batches: (0..executor.team.size()).map(|_| Mutex::new(Batch::new(&axes))).collect(),
            transpose,
            axes,
        })
    }

    /// Takes in the coefficients of each `level`. It must be called before a solve.
    pub fn factorise<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        level: &dyn Fn(usize) -> Level,
    ) {
        match &mut self.inverse {
            Inverse::Columns(columns) => columns.factorise(&executor.team, level),
            Inverse::Division { transverse, unit } => {
                let m = level(0).across;
                *unit = m[0];
                for (sum, at) in transverse.iter_mut().zip(executor.domain.whole.lines(0)) {
                    let term =
                        |d: usize| T::of(m[d] / m[0]) * self.axes[d].eigenvalues[at[d] as usize];
                    *sum = (1..N).fold(T::zero(), |sum, d| sum + term(d));
                }
            }
        }
    }

    /// Replaces r by p, whose null modes are 0.
    pub fn solve<const N: usize>(&mut self, executor: &Executor<N>, block: &mut Block<T>) {
        let (team, mut values) = (&executor.team, block.view_mut::<Ix3>(executor.domain.own));
        values.swap_axes(N - 1, 2);
        if let (1, Inverse::Columns(columns)) = (N, &self.inverse) {
            return self.solve_columns(team, columns, values);
        }
        self.along_later_axes::<N>(team, ToModes, values.view_mut());
        let mut transpose = self.transpose.take();
        let keeps_columns = transpose.as_ref().is_none_or(|transpose| transpose.keeps_columns);
        let mut with_whole_lines =
            |values: ArrayViewMut3<'_, T>, work: &OnLines<T>| match &mut transpose {
                Some(transpose) => transpose.with_whole_lines(executor, values, work),
                None => work(values, 0),
            };
        match &self.inverse {
            Inverse::Division { transverse, unit } => {
                let factor = T::of(self.normalisation / unit);
                with_whole_lines(values.view_mut(), &|lines, first| {
                    let division = Division { across: &transverse[first..], factor };
                    self.along_first_axis(team, ToModes, lines, Some(division));
                });
            }
            Inverse::Columns(columns) if keeps_columns => {
                with_whole_lines(values.view_mut(), &|lines, _| {
                    self.through_columns(team, columns, lines);
                });
            }
            Inverse::Columns(columns) => {
                with_whole_lines(values.view_mut(), &|lines, _| {
                    self.along_first_axis(team, ToModes, lines, None)
                });
                self.solve_columns(team, columns, values.view_mut());
                with_whole_lines(values.view_mut(), &|lines, _| {
                    self.along_first_axis(team, ToPoints, lines, None)
                });
            }
        }
        self.transpose = transpose;
        self.along_later_axes::<N>(team, ToPoints, values);
    }

    /// `values` has slabs, rows and contiguous lanes; a 2D grid has one row.
    fn along_later_axes<const N: usize>(
        &self,
        team: &Team,
        direction: Direction,
        mut values: ArrayViewMut3<'_, T>,
    ) {
        let batched = Batch::<T>::LINES;
        if let Some(last) = self.axes.get(N - 1) {
            // The slabs of a 2D grid are single rows, so they are batched with each other.
            let pieces = if N == 2 { [batched, 1, WHOLE] } else { [1, batched, WHOLE] };
            self.for_each_part(team, values.view_mut(), pieces, &|mut values, _, batch| {
                let planes = values.axis_iter_mut(Axis(usize::from(N == 2)));
                planes.for_each(|plane| batch.along_rows(last, direction, plane));
            });
        }
        if N == 3 {
            self.for_each_part(team, values, [1, WHOLE, batched], &|mut values, _, batch| {
                let planes = values.outer_iter_mut();
                planes.for_each(|plane| batch.along_columns(&self.axes[1], direction, plane, None));
            });
        }
    }

    fn along_first_axis(
        &self,
        team: &Team,
        direction: Direction,
        values: ArrayViewMut3<'_, T>,
        division: Option<Division<'_, T>>,
    ) {
        let (lanes, pieces) = (values.len_of(Axis(2)), [WHOLE, 1, Batch::<T>::LINES]);
        self.for_each_part(team, values, pieces, &|mut values, [_, first_row, lane], batch| {
            for (row, plane) in (first_row..).zip(values.axis_iter_mut(Axis(1))) {
                let division = division.map(|Division { across, factor }| Division {
                    across: &across[row * lanes + lane..],
                    factor,
                });
                batch.along_columns(&self.axes[0], direction, plane, division);
            }
        });
    }

    /// Transforms along the first axis, solves the columns, and transforms back.
    fn through_columns(&self, team: &Team, columns: &Columns<T>, mut values: ArrayViewMut3<'_, T>) {
        if values.len_of(Axis(1)) < team.workers(values.len()) {
            self.along_first_axis(team, ToModes, values.view_mut(), None);
            self.solve_columns(team, columns, values.view_mut());
            return self.along_first_axis(team, ToPoints, values, None);
        }
        // A plane stays in cache through all three.
        self.for_each_part(team, values, [WHOLE, 1, WHOLE], &|mut values, first, batch| {
            for (row, mut plane) in (first[1]..).zip(values.axis_iter_mut(Axis(1))) {
                batch.along_columns(&self.axes[0], ToModes, plane.view_mut(), None);
                columns.solve(plane.view_mut(), [0, row], self.normalisation);
                batch.along_columns(&self.axes[0], ToPoints, plane, None);
            }
        });
    }

    fn solve_columns(&self, team: &Team, columns: &Columns<T>, values: ArrayViewMut3<'_, T>) {
        for_each_part(team, values, [1, 1, WHOLE], &|mut values, [slab, first_row, _], _| {
            for (row, plane) in (first_row..).zip(values.axis_iter_mut(Axis(1))) {
                columns.solve(plane, [slab, row], self.normalisation);
            }
        });
    }

    /// Splits `values` between the threads, each with its batch.
    fn for_each_part(
        &self,
        team: &Team,
        values: ArrayViewMut3<'_, T>,
        pieces: [usize; 3],
        job: &Part<T>,
    ) {
        for_each_part(team, values, pieces, &|values, first, worker| {
            let batch = self.batches[worker].lock();
            job(values, first, &mut batch.unwrap_or_else(PoisonError::into_inner));
        });
    }
}

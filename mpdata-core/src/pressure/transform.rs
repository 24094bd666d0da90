//! The direct solve of L p = r, for a G and a diagonal M that vary along the last axis alone.
//!
//! Transforms along the other axes leave one tridiagonal problem per column. If the last axis wraps,
//! the coefficients are constants, and a transform along it leaves a division.

use std::sync::{Mutex, PoisonError};

use ndarray::{ArrayViewMut3, Axis, Ix3};

use super::columns::{Columns, Level};
use super::laplacian::length_unit;
use super::lines::Lines;
use super::pairs::{Buffers, Visit};
use super::parts::for_each_part;
use super::transpose::Transpose;
use crate::error::Result;
use crate::executor::Executor;
use crate::parallel::Team;
use crate::simd::Real;
use crate::storage::{Block, Memory};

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

pub(super) struct Transform<T> {
    /// The axes that are transformed.
    axes: Vec<Lines<T>>,
    inverse: Inverse<T>,
    /// Undoes the gain of all transforms.
    normalisation: f64,
    buffers: Vec<Mutex<Buffers<T>>>,
    transpose: Option<Transpose<T>>,
}

/// Work on whole lines along the first axis, given the number of the first.
type OnLines<'a, T> = dyn Fn(ArrayViewMut3<'_, T>, usize) + 'a;

/// Work on one thread's part of an array, given where that starts along the axis of the split.
type Part<'a, T> = dyn Fn(ArrayViewMut3<'_, T>, usize, &mut Buffers<T>) + Sync + 'a;

impl<T: Real> Transform<T> {
    pub fn new<const N: usize>(executor: &Executor<N>, memory: &mut Memory) -> Result<Self> {
        let domain = &executor.domain;
        let has_columns = !domain.axes[N - 1].wraps();
        let transpose =
            (domain.ranks > 1).then(|| Transpose::new(domain, has_columns, memory)).transpose()?;
        let transformed = &domain.axes[..N - usize::from(has_columns)];
        let axes: Vec<Lines<T>> =
            transformed.iter().map(|axis| Lines::new(axis, length_unit(domain))).collect();
        let longest = |len: fn(&Lines<T>) -> usize| axes.iter().map(len).max().unwrap_or(0);
        let (period, scratch) = (longest(|lines| lines.period), longest(Lines::scratch_len));
        let buffers = |_| Mutex::new(Buffers::new(period, scratch));
        let inverse = if has_columns {
            let modes = match transpose.as_ref().filter(|transpose| transpose.keeps_columns) {
                Some(transpose) => {
                    let lines = transpose.lines(domain);
                    let row = |line: usize| (line / domain.whole.len(2)) as isize;
                    domain.whole.with(1, row(lines.start)..row(lines.end))
                }
                None => domain.own,
            };
            Inverse::Columns(Box::new(Columns::new(domain, modes, &axes, memory)?))
        } else {
            let transverse = vec![T::zero(); domain.whole.len(1) * domain.whole.len(2)];
            Inverse::Division { transverse, unit: 1.0 }
        };
        Ok(Self {
            inverse,
            normalisation: 1.0 / axes.iter().map(Lines::gain).product::<f64>(),
            buffers: (0..executor.team.size()).map(buffers).collect(),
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
                let m = level(0).m;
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
        if N == 2 {
            values.swap_axes(1, 2);
        }
        self.along_later_axes::<N>(team, values.view_mut());
        let mut transpose = self.transpose.take();
        let keeps_columns = transpose.as_ref().is_none_or(|transpose| transpose.keeps_columns);
        let mut with_whole_lines =
            |values: ArrayViewMut3<'_, T>, work: &OnLines<T>| match &mut transpose {
                Some(transpose) => transpose.with_whole_lines(executor, values, work),
                None => work(values, 0),
            };
        let transform: &OnLines<T> = &|lines, _| {
            self.along_first_axis(team, lines, &|pairs, scratch, _| {
                self.axes[0].transform(pairs, scratch)
            });
        };
        match &self.inverse {
            Inverse::Division { transverse, unit } => {
                let factor = T::of(self.normalisation / unit);
                with_whole_lines(values.view_mut(), &|lines, first| {
                    self.along_first_axis(team, lines, &|pairs, scratch, line| {
                        self.axes[0].solve(pairs, scratch, &transverse[first + line..], factor);
                    });
                });
            }
            Inverse::Columns(columns) if keeps_columns => {
                with_whole_lines(values.view_mut(), &|mut lines, first| {
                    transform(lines.view_mut(), first);
                    columns.solve(team, lines.view_mut(), self.normalisation);
                    transform(lines, first);
                });
            }
            Inverse::Columns(columns) => {
                with_whole_lines(values.view_mut(), transform);
                columns.solve(team, values.view_mut(), self.normalisation);
                with_whole_lines(values.view_mut(), transform);
            }
        }
        self.transpose = transpose;
        self.along_later_axes::<N>(team, values);
    }

    /// `values` has slabs, rows and contiguous lanes; a 2D grid has one row.
    fn along_later_axes<const N: usize>(&self, team: &Team, values: ArrayViewMut3<'_, T>) {
        let (middle, last) = (self.axes.get(1).filter(|_| N == 3), self.axes.get(N - 1));
        if middle.is_none() && last.is_none() {
            return;
        }
        self.for_each_part(team, values, Axis(0), &|mut values, _, buffers| {
            // The slabs of a 2D grid are single rows, so they are paired with each other.
            for mut plane in values.axis_iter_mut(Axis(usize::from(N == 2))) {
                if let Some(last) = last {
                    buffers.visit_rows(plane.view_mut(), last.period, &|pairs, scratch, _| {
                        last.transform(pairs, scratch)
                    });
                }
                if let Some(middle) = middle {
                    buffers.visit_columns(plane, middle.period, &|pairs, scratch, _| {
                        middle.transform(pairs, scratch)
                    });
                }
            }
        });
    }

    /// Has `visit` work on the lines along the first axis.
    fn along_first_axis(&self, team: &Team, values: ArrayViewMut3<'_, T>, visit: &Visit<T>) {
        let (period, lanes) = (self.axes[0].period, values.len_of(Axis(2)));
        self.for_each_part(team, values, Axis(2), &|mut values, lane, buffers| {
            for (row, plane) in values.axis_iter_mut(Axis(1)).enumerate() {
                buffers.visit_columns(plane, period, &|pairs, scratch, column| {
                    visit(pairs, scratch, row * lanes + lane + column);
                });
            }
        });
    }

    /// Splits `values` between the threads, each with its buffers.
    fn for_each_part(&self, team: &Team, values: ArrayViewMut3<'_, T>, axis: Axis, job: &Part<T>) {
        for_each_part(team, values, axis, &|values, first, worker| {
            let buffers = self.buffers[worker].lock();
            job(values, first, &mut buffers.unwrap_or_else(PoisonError::into_inner));
        });
    }
}

//! The direct solve of L p = r for G ≡ 1: transform along every axis, divide, transform back.

use std::sync::{Mutex, PoisonError};

use ndarray::{ArrayViewMut2, ArrayViewMut3, Axis, Ix3};
use rustfft::num_complex::Complex;

use super::laplacian::length_unit;
use super::lines::Lines;
use super::transpose::Transpose;
use crate::error::Result;
use crate::executor::Executor;
use crate::parallel::Team;
use crate::simd::Real;
use crate::storage::{Block, Memory};

/// Lines per batch: a few cache lines of neighbouring columns.
const BATCH: usize = 16;

/// One worker's batch of line pairs.
struct Buffers<T> {
    pairs: Vec<Complex<T>>,
    scratch: Vec<Complex<T>>,
}

pub(super) struct Transform<T> {
    axes: Vec<Lines<T>>,
    /// The sum of the eigenvalues of the later axes, for each line along the first.
    transverse: Vec<T>,
    /// Undoes the gain of all transforms.
    normalisation: T,
    buffers: Vec<Mutex<Buffers<T>>>,
    transpose: Option<Transpose<T>>,
}

/// Work on a batch of pairs, given the number of its first line.
type Visit<'a, T> = dyn Fn(&mut [Complex<T>], &mut [Complex<T>], usize) + Sync + 'a;

/// Work on one thread's part of an array, given where that starts along the axis of the split.
type Part<'a, T> = dyn Fn(ArrayViewMut3<'_, T>, usize, &mut Buffers<T>) + Sync + 'a;

impl<T: Real> Transform<T> {
    pub fn new<const N: usize>(executor: &Executor<N>, memory: &mut Memory) -> Result<Self> {
        let domain = &executor.domain;
        let transpose = (domain.ranks > 1).then(|| Transpose::new(domain, memory)).transpose()?;
        let axes: Vec<Lines<T>> =
            domain.axes.iter().map(|axis| Lines::new(axis, length_unit(domain))).collect();
        let longest = |len: fn(&Lines<T>) -> usize| axes.iter().map(len).max().unwrap_or(0);
        let buffers = |_| {
            Mutex::new(Buffers {
                pairs: vec![Complex::from(T::zero()); longest(|lines| lines.period) * BATCH / 2],
                scratch: vec![Complex::from(T::zero()); longest(Lines::scratch_len)],
            })
        };
        let transverse = |at: [isize; 3]| {
            (1..N).fold(T::zero(), |sum, d| sum + axes[d].eigenvalues[at[d] as usize])
        };
        Ok(Self {
            transverse: domain.whole.lines(0).map(transverse).collect(),
            normalisation: T::of(1.0 / axes.iter().map(Lines::gain).product::<f64>()),
            buffers: (0..executor.team.size()).map(buffers).collect(),
            transpose,
            axes,
        })
    }

    /// Replaces r by p, whose null modes are 0.
    pub fn solve<const N: usize>(&mut self, executor: &Executor<N>, block: &mut Block<T>) {
        let mut values = block.view_mut::<Ix3>(executor.domain.own);
        if N == 2 {
            values.swap_axes(1, 2);
        }
        self.along_later_axes(&executor.team, values.view_mut());
        match self.transpose.take() {
            None => self.along_first_axis(&executor.team, values.view_mut(), 0),
            Some(mut transpose) => {
                transpose.with_whole_lines(executor, values.view_mut(), |lines, first| {
                    self.along_first_axis(&executor.team, lines, first);
                });
                self.transpose = Some(transpose);
            }
        }
        self.along_later_axes(&executor.team, values);
    }

    /// `values` has slabs, rows and contiguous lanes; a 2D grid has one row.
    fn along_later_axes(&self, team: &Team, values: ArrayViewMut3<'_, T>) {
        let last = &self.axes[self.axes.len() - 1];
        let along_last: &Visit<T> = &|pairs, scratch, _| last.transform(pairs, scratch);
        self.for_each_part(team, values, Axis(0), &|mut values, _, buffers| {
            if self.axes.len() == 2 {
                return buffers.visit_rows(
                    values.index_axis_mut(Axis(1), 0),
                    last.period,
                    along_last,
                );
            }
            let middle = &self.axes[1];
            for mut slab in values.outer_iter_mut() {
                buffers.visit_rows(slab.view_mut(), last.period, along_last);
                buffers.visit_columns(slab, middle.period, &|pairs, scratch, _| {
                    middle.transform(pairs, scratch)
                });
            }
        });
    }

    /// Transforms, divides by the eigenvalues and transforms back. `first` numbers the first line.
    fn along_first_axis(&self, team: &Team, values: ArrayViewMut3<'_, T>, first: usize) {
        let (lines, lanes) = (&self.axes[0], values.len_of(Axis(2)));
        self.for_each_part(team, values, Axis(2), &|mut values, lane, buffers| {
            for (row, plane) in values.axis_iter_mut(Axis(1)).enumerate() {
                let transverse = &self.transverse[first + row * lanes + lane..][..plane.ncols()];
                buffers.visit_columns(plane, lines.period, &|pairs, scratch, column| {
                    lines.solve(pairs, scratch, &transverse[column..], self.normalisation);
                });
            }
        });
    }

    /// Splits `values` between the threads, never inside a pair of lines: a line's rounding depends
    /// on its partner.
    fn for_each_part(&self, team: &Team, values: ArrayViewMut3<'_, T>, axis: Axis, job: &Part<T>) {
        team.for_each(
            team.workers(values.len()),
            (values, 0),
            &|(values, first), left, total| {
                let cut = values.len_of(axis) * left / total / 2 * 2;
                let (before, after) = values.split_at(axis, cut);
                ((before, first), (after, first + cut))
            },
            &|(values, first), worker| {
                if !values.is_empty() {
                    job(
                        values,
                        first,
                        &mut self.buffers[worker].lock().unwrap_or_else(PoisonError::into_inner),
                    );
                }
            },
        );
    }
}

fn rows<'a, T>(plane: &'a mut ArrayViewMut2<'_, T>) -> impl Iterator<Item = &'a mut [T]> {
    plane.outer_iter_mut().map(|row| row.into_slice().expect("rows are contiguous"))
}

impl<T: Real> Buffers<T> {
    /// Lends the rows of `plane` to `visit`, two to a complex line.
    fn visit_rows(&mut self, mut plane: ArrayViewMut2<'_, T>, period: usize, visit: &Visit<T>) {
        let (mut rows, pair) = (rows(&mut plane), &mut self.pairs[..period]);
        while let Some(a) = rows.next() {
            match rows.next() {
                Some(b) => {
                    pair.iter_mut()
                        .zip(a.iter().zip(&*b))
                        .for_each(|(z, (&a, &b))| *z = Complex::new(a, b));
                    visit(pair, &mut self.scratch, 0);
                    pair.iter()
                        .zip(a.iter_mut().zip(b))
                        .for_each(|(z, (a, b))| (*a, *b) = (z.re, z.im));
                }
                None => {
                    pair.iter_mut().zip(&*a).for_each(|(z, &a)| *z = Complex::from(a));
                    visit(pair, &mut self.scratch, 0);
                    pair.iter().zip(a).for_each(|(z, a)| *a = z.re);
                }
            }
        }
    }

    /// Lends the columns of `plane` to `visit`, two to a complex line and a batch at a time.
    fn visit_columns(&mut self, mut plane: ArrayViewMut2<'_, T>, period: usize, visit: &Visit<T>) {
        for (batch, mut columns) in plane.axis_chunks_iter_mut(Axis(1), BATCH).enumerate() {
            let pairs = &mut self.pairs[..columns.ncols().div_ceil(2) * period];
            for (i, row) in rows(&mut columns).enumerate() {
                let (twos, odd) = row.as_chunks::<2>();
                for (n, &[a, b]) in twos.iter().enumerate() {
                    pairs[n * period + i] = Complex::new(a, b);
                }
                if let [a] = *odd {
                    pairs[twos.len() * period + i] = Complex::from(a);
                }
            }
            visit(pairs, &mut self.scratch, batch * BATCH);
            for (i, row) in rows(&mut columns).enumerate() {
                let (twos, odd) = row.as_chunks_mut::<2>();
                for (n, two) in twos.iter_mut().enumerate() {
                    *two = [pairs[n * period + i].re, pairs[n * period + i].im];
                }
                if let [a] = odd {
                    *a = pairs[twos.len() * period + i].re;
                }
            }
        }
    }
}

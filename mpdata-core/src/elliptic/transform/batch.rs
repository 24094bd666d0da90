//! Takes the lines of an array through a transform, a batch at a time.

use std::marker::PhantomData;

use ndarray::{ArrayViewMut2, Axis};

use super::lines::{Direction, Lines};
use crate::simd::{Across, Real};

/// One worker's batch of lines.
pub(super) struct Batch<T> {
    points: Vec<Across>,
    spare: Vec<Across>,
    room: Vec<Across>,
    real: PhantomData<T>,
}

/// What is done between a transform and its inverse: each mode is multiplied by `factor` over its
/// eigenvalue. Line n adds `across[n]` to that, and a mode whose sum is 0 is dropped.
#[derive(Clone, Copy)]
pub(super) struct Division<'a, T> {
    pub across: &'a [T],
    pub factor: T,
}

pub(super) fn rows<'a, T>(
    plane: &'a mut ArrayViewMut2<'_, T>,
) -> impl Iterator<Item = &'a mut [T]> {
    plane.outer_iter_mut().map(|row| row.into_slice().expect("rows are contiguous"))
}

/// The place of the `nth` line in a batch with this many `pairs`.
#[inline]
fn place<T: Real>(point: &mut Across, nth: usize, pairs: usize) -> &mut T {
    let (first, second) = point.halves_mut();
    if nth < pairs { &mut first[nth] } else { &mut second[nth - pairs] }
}

impl<T: Real> Batch<T> {
    /// The lines of a batch. A line's rounding depends on its partner, so threads keep batches whole.
    pub const LINES: usize = Across::lines::<T>();

    /// For the lines of any of these `axes`.
    pub fn new(axes: &[Lines<T>]) -> Self {
        let most = |len: &dyn Fn(&Lines<T>) -> usize| axes.iter().map(len).max().unwrap_or(0);
        Self {
            points: vec![Across::default(); most(&|lines| lines.eigenvalues.len())],
            spare: vec![Across::default(); most(&Lines::spare)],
            room: vec![Across::default(); most(&|lines| lines.transform.room())],
            real: PhantomData,
        }
    }

    /// Transforms each row of `plane`.
    pub fn along_rows(
        &mut self,
        lines: &Lines<T>,
        direction: Direction,
        mut plane: ArrayViewMut2<'_, T>,
    ) {
        let points = &mut self.points[..plane.ncols()];
        for mut batch in plane.axis_chunks_iter_mut(Axis(0), Self::LINES) {
            let pairs = batch.nrows().div_ceil(2);
            if batch.nrows() < Self::LINES {
                points.fill(Across::default());
            }
            for (nth, row) in rows(&mut batch).enumerate() {
                points.iter_mut().zip(row).for_each(|(to, from)| *place(to, nth, pairs) = *from);
            }
            lines.apply(direction, points, pairs, &mut self.spare, &mut self.room);
            for (nth, row) in rows(&mut batch).enumerate() {
                points.iter_mut().zip(row).for_each(|(from, to)| *to = *place(from, nth, pairs));
            }
        }
    }

    /// Transforms each column of `plane`. With a `division`, it then does that and transforms back.
    pub fn along_columns(
        &mut self,
        lines: &Lines<T>,
        direction: Direction,
        mut plane: ArrayViewMut2<'_, T>,
        division: Option<Division<'_, T>>,
    ) {
        let points = &mut self.points[..plane.nrows()];
        for (nth, mut batch) in plane.axis_chunks_iter_mut(Axis(1), Self::LINES).enumerate() {
            let (count, pairs) = (batch.ncols(), batch.ncols().div_ceil(2));
            points.iter_mut().zip(rows(&mut batch)).for_each(|(point, row)| pack(row, point));
            lines.apply(direction, points, pairs, &mut self.spare, &mut self.room);
            if let Some(Division { across, factor }) = division {
                let mut sums = Across::default();
                pack(&across[nth * Self::LINES..][..count], &mut sums);
                divide(points, &lines.eigenvalues, &sums, factor);
                lines.apply(Direction::ToPoints, points, pairs, &mut self.spare, &mut self.room);
            }
            points.iter_mut().zip(rows(&mut batch)).for_each(|(point, row)| unpack(point, row));
        }
    }
}

/// Puts one value of each line into a `point`.
#[inline]
fn pack<T: Real>(values: &[T], point: &mut Across) {
    if values.len() == Across::lines::<T>() {
        return point.values_mut().copy_from_slice(values);
    }
    *point = Across::default();
    let pairs = values.len().div_ceil(2);
    values.iter().enumerate().for_each(|(nth, &value)| *place(point, nth, pairs) = value);
}

#[inline]
fn unpack<T: Real>(point: &mut Across, values: &mut [T]) {
    if values.len() == Across::lines::<T>() {
        return values.copy_from_slice(point.values_mut());
    }
    let pairs = values.len().div_ceil(2);
    values.iter_mut().enumerate().for_each(|(nth, value)| *value = *place(point, nth, pairs));
}

fn divide<T: Real>(modes: &mut [Across], eigenvalues: &[T], across: &Across, factor: T) {
    for (mode, &along) in modes.iter_mut().zip(eigenvalues) {
        for (value, &across) in mode.values_mut::<T>().iter_mut().zip(across.values()) {
            let sum = along + across;
            *value = *value * if sum == T::zero() { sum } else { factor / sum };
        }
    }
}

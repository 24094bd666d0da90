//! How implicit terms change what a force does to the fields.
//!
//! A force P that acts for h = ½Δt changes the velocity, and the fields that share its implicit
//! terms, by h (I − h A)⁻¹ E P. M is the velocity's block of that matrix.

use mpdata_ir::{AxisSet, ResponseRule};
use smallvec::SmallVec;

use crate::executor::{Executor, kernel};
use crate::geometry::Row;
use crate::index::Point;
use crate::kernel::{OnPoints, Points};
use crate::operators::Nabla;
use crate::simd::{Lanes, Real};
use crate::storage::{Block, Index};

const HERE: Point = Point::HERE;

/// M
#[derive(Clone, Copy)]
pub(crate) struct Matrix<'a, T, const N: usize> {
    pub rows: [Row<'a, T, N>; N],
    /// Those of its arrays, which may lack any axis but the last. The second is for the last row and
    /// the last column.
    pub executors: [&'a Executor<N>; 2],
}

impl<'a, T: Real, const N: usize> Matrix<'a, T, N> {
    /// With arrays that all have the same `executor`.
    pub fn new(rows: [Row<'a, T, N>; N], executor: &'a Executor<N>) -> Self {
        Self { rows, executors: [executor; 2] }
    }

    /// The array of an entry with its executor, unless it is 0.
    pub fn entry(&self, row: usize, column: usize) -> Option<(&'a Executor<N>, &'a Block<T>)> {
        Some((self.executors[usize::from(row.max(column) + 1 == N)], self.rows[row][column]?))
    }

    pub fn is_diagonal(&self) -> bool {
        is_diagonal(self.rows.map(|row| row.map(|entry| entry.is_some())))
    }

    /// The largest 1/M − 1 on the diagonal, which is (½ ω Δt)² for an oscillation.
    pub fn stiffness(&self) -> f64 {
        let entries = (0..N).filter_map(|d| self.entry(d, d));
        let peaks = entries
            .map(|(executor, entry)| executor.ranks.peak(executor.sweep(Stiffness { entry })));
        peaks.fold(0.0, f64::max)
    }

    pub fn at(&self, row: usize, column: usize, at: Index) -> T {
        self.rows[row][column].map_or(T::zero(), |entry| entry.source()[at])
    }
}

/// What is known of M before it has values.
#[derive(Clone, Copy)]
pub(crate) struct Pattern<const N: usize> {
    /// The axes along which it varies.
    pub axes: AxisSet,
    /// Which entries can differ from 0. Those on the diagonal always can.
    pub entries: [[bool; N]; N],
}

impl<const N: usize> Pattern<N> {
    /// That of the velocity's rows.
    pub fn of(rule: &ResponseRule) -> Self {
        let row = |d: usize| std::array::from_fn(|e| rule.rows[d].1[e].is_some());
        Self { axes: rule.axes, entries: std::array::from_fn(row) }
    }

    pub fn identity() -> Self {
        Self { axes: [false; 3], entries: std::array::from_fn(|a| std::array::from_fn(|b| a == b)) }
    }
}

/// Whether each component of the velocity responds only to the force along it, given the `entries`
/// of a [`Pattern`].
pub(crate) fn is_diagonal<const N: usize>(entries: [[bool; N]; N]) -> bool {
    entries == Pattern::identity().entries
}

/// All that a projection needs to know of the implicit terms.
pub(crate) struct Response<'a, T, const N: usize> {
    pub matrix: Matrix<'a, T, N>,
    /// Whether the `matrix` may differ from the last one.
    pub is_new: bool,
    /// The [`Matrix::stiffness`] if the terms couple fields, and so can make waves. Else 0.
    pub stiffness: f64,
    /// The other fields that respond.
    pub others: SmallVec<[(Row<'a, T, N>, &'a mut Block<T>); 8]>,
}

/// `field` ← `field` + `h` `row` · `force`
pub(crate) fn respond<T: Real, const N: usize>(
    executor: &Executor<N>,
    h: T,
    row: Row<'_, T, N>,
    force: &[Block<T>; N],
    field: &mut Block<T>,
) {
    executor.sweep(Respond { h, row, force: force.each_ref(), field });
}

/// One term of a row's product with a vector.
#[inline(always)]
fn times<V: Lanes>(entry: Option<Points<V>>, component: V) -> V {
    match entry {
        Some(entry) => entry[HERE] * component,
        None => V::of(0.0),
    }
}

/// One component of M ∇p.
#[inline(always)]
pub(crate) fn row_times_gradient<V: Lanes, const N: usize>(
    row: [Option<Points<V>>; 3],
    nabla: Nabla<V::Real>,
    p: Points<V>,
) -> V {
    sum!(D in N => times(row[D], nabla.gradient(p, D)))
}

kernel! {
    /// y ← y + h `row` · P
    struct Respond {
        constants { h: T }
        reads { row: [Option<OnPoints>; N], force: [OnPoints; N] } within 0
        writes { field }
    }
    |_| field = field + V::splat(h) * sum!(D in N => times(row[D], force[D][HERE]))
}

kernel! {
    /// Finds the peak of 1/`entry` − 1.
    struct Stiffness {
        constants {}
        reads { entry: OnPoints } within 0
        writes {} tallies Peak
    }
    |cell| cell.tally(V::of(1.0) / entry[HERE] - V::of(1.0))
}

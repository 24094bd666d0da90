//! The tridiagonal solve of `backward` terms along the last axis, for many columns at once.
//!
//! Row k of a column is (e + l + u) s[k] − l s[k−1] − u s[k+1] = ŝ[k] + r. For diffusion the
//! excess e is 1, and l and u are positive. The elimination keeps e apart from them, so it never
//! subtracts: however stiff the column, it loses no digits and keeps a field's sign.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use smallvec::{SmallVec, smallvec};

use super::{ColumnRule, Forcing, Slot, Workspace};
use crate::error::Result;
use crate::executor::Executor;
use crate::grid::{Axis, Boundary};
use crate::parallel::Chunk;
use crate::simd::{Lanes, MAX_LANES, Real, WithLanes};
use crate::storage::{Block, Index, Memory, Source, Target};

/// l, u, e and r.
pub(super) const COEFFICIENTS: usize = 4;

/// One batch of columns for each worker, so no lock is ever contended.
pub(super) struct Batches<T>(Vec<Mutex<Vec<Row<T>>>>);

/// One level of a batch of columns, side by side.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row<T> {
    lower: [T; MAX_LANES],
    upper: [T; MAX_LANES],
    excess: [T; MAX_LANES],
    /// The right-hand side, and in the end the solution.
    value: [T; MAX_LANES],
}

impl<T: Real> Batches<T> {
    pub fn new<const N: usize>(executor: &Executor<N>, memory: &Memory) -> Result<Self> {
        let (levels, zeros) = (executor.domain.own.len(N - 1), [T::zero(); MAX_LANES]);
        let workers = if N == 1 { 1 } else { executor.team.size() };
        let row = Row { lower: zeros, upper: zeros, excess: zeros, value: zeros };
        memory.check((workers * levels * size_of_val(&row)) as f64)?;
        Ok(Self((0..workers).map(|_| Mutex::new(vec![row; levels])).collect()))
    }
}

type Coefficients<'a, T> = [Source<'a, T>; COEFFICIENTS];

/// Solves in place, and returns whether a column failed, which it marks with NaN.
type Solve<T, const N: usize> =
    fn(&Executor<N>, Coefficients<'_, T>, &Batches<T>, &mut Block<T>) -> bool;

/// The code of the solve.
pub struct ColumnSolver<T, const N: usize>(Solve<T, N>);

impl<T: Real, const N: usize> ColumnSolver<T, N> {
    /// Gaussian elimination without pivoting.
    pub const TRIDIAGONAL: Self = Self(|executor, coefficients, batches, field| {
        let (axis, failed) = (executor.domain.axes[N - 1], AtomicBool::new(false));
        let solve = |Chunk { region, mut targets, .. }: Chunk<'_, T>, worker: usize| {
            let mut rows = batches.0[worker].lock().unwrap_or_else(PoisonError::into_inner);
            let mut starts = region.lines(N - 1).peekable();
            while starts.peek().is_some() {
                let batch: Batch = starts.by_ref().take(MAX_LANES).collect();
                gather(&batch, coefficients, &mut targets[0], &mut rows);
                let elimination = Elimination { rows: &mut rows, axis, columns: batch.len() };
                if executor.simd.run(elimination) > 0.0 {
                    failed.store(true, Ordering::Relaxed);
                }
                scatter(&batch, &rows, &mut targets[0]);
            }
        };
        let (region, targets) = (executor.domain.own, smallvec![field.target()]);
        let whole = Chunk { region, targets, sums: &mut [] };
        // A 1D grid is one column, which threads must not split.
        if N == 1 {
            solve(whole, 0)
        } else {
            executor.team.for_each_chunk(whole, &solve)
        }
        failed.into_inner()
    });
}

/// The first points of the columns that are solved together.
type Batch = SmallVec<[Index; MAX_LANES]>;

fn gather<T: Real>(
    batch: &Batch,
    coefficients: Coefficients<'_, T>,
    field: &mut Target<'_, T>,
    rows: &mut [Row<T>],
) {
    let levels = rows.len();
    for (lane, &start) in (0..MAX_LANES).zip(batch) {
        let [lower, upper, excess, constant] = coefficients.map(|array| array.row(start, levels));
        let field = field.row(start, levels);
        for (k, row) in rows.iter_mut().enumerate() {
            (row.lower[lane], row.upper[lane], row.excess[lane]) = (lower[k], upper[k], excess[k]);
            row.value[lane] = field[k] + constant[k];
        }
    }
}

fn scatter<T: Real>(batch: &Batch, rows: &[Row<T>], field: &mut Target<'_, T>) {
    for (lane, &start) in (0..MAX_LANES).zip(batch) {
        let column = field.row(start, rows.len());
        column.iter_mut().zip(rows).for_each(|(value, row)| *value = row.value[lane]);
    }
}

/// The solve of one batch.
struct Elimination<'a, T> {
    rows: &'a mut [Row<T>],
    axis: Axis,
    /// How many lanes are in use.
    columns: usize,
}

impl<T: Real> WithLanes<T> for Elimination<'_, T> {
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        let mut failed = false;
        for lane in (0..self.columns).step_by(V::WIDTH) {
            let is_live = V::lane_numbers().lt(V::of((self.columns - lane) as f64));
            let is_sound = eliminate::<V>(self.rows, lane, self.axis);
            failed |= V::any(V::and(is_live, V::not(is_sound)));
        }
        f64::from(failed)
    }
}

/// A row as vectors.
#[derive(Clone, Copy)]
struct Equation<V> {
    lower: V,
    upper: V,
    excess: V,
    value: V,
}

impl<V: Lanes> Equation<V> {
    #[inline(always)]
    fn load(row: &Row<V::Real>, lane: usize) -> Self {
        Self {
            lower: V::load(&row.lower[lane..]),
            upper: V::load(&row.upper[lane..]),
            excess: V::load(&row.excess[lane..]),
            value: V::load(&row.value[lane..]),
        }
    }

    /// Adds `factor` times an equation whose pivot is 1.
    #[inline(always)]
    fn take_in(&mut self, factor: V, other: Self) {
        self.excess = self.excess + factor * other.excess;
        self.value = self.value + factor * other.value;
    }
}

/// Solves the columns from `lane` on, and returns in which lanes every pivot was positive.
///
/// While a row is eliminated, its `lower` couples it to the last point, which is the neighbour of
/// the first on an axis that wraps. The last row, in turn, takes in each row before it.
#[inline(always)]
fn eliminate<V: Lanes>(rows: &mut [Row<V::Real>], lane: usize, axis: Axis) -> V::Mask {
    let zero = V::of(0.0);
    let (last_row, rows) = rows.split_last_mut().expect("an axis has a point");
    let mut last = Equation::<V>::load(last_row, lane);
    // Beyond a wall lies the point inside it, and beyond an open edge the edge's point itself.
    let (mut to_inner, mut to_pending) = match axis.ends[1] {
        Boundary::Rigid => (last.lower + last.upper, zero),
        Boundary::Open => (last.lower, zero),
        _ => (last.lower, last.upper),
    };
    let mut before = Equation { lower: V::of(1.0), upper: zero, excess: zero, value: zero };
    let (mut is_sound, count) = (zero.eq(zero), rows.len());
    for (k, row) in rows.iter_mut().enumerate() {
        let mut this = Equation::<V>::load(row, lane);
        match (k, axis.ends[0]) {
            (0, Boundary::Rigid) => (this.lower, this.upper) = (zero, this.upper + this.lower),
            (0, Boundary::Open) => this.lower = zero,
            _ => {}
        }
        this.take_in(this.lower, before);
        this.lower = this.lower * before.lower;
        let pivot = this.excess + this.lower + this.upper;
        is_sound = V::and(is_sound, zero.lt(pivot));
        before = Equation {
            lower: this.lower / pivot,
            upper: this.upper / pivot,
            excess: this.excess / pivot,
            value: this.value / pivot,
        };
        before.lower.store(&mut row.lower[lane..]);
        before.upper.store(&mut row.upper[lane..]);
        before.value.store(&mut row.value[lane..]);
        if k + 1 == count {
            to_pending = to_pending + std::mem::replace(&mut to_inner, zero);
        }
        last.take_in(to_pending, before);
        to_pending = to_pending * before.upper;
    }
    is_sound = V::and(is_sound, zero.lt(last.excess));
    let top = V::select(is_sound, last.value / last.excess, V::of(f64::NAN));
    top.store(&mut last_row.value[lane..]);
    let mut above = top;
    for row in rows.iter_mut().rev() {
        let this = Equation::<V>::load(row, lane);
        above = this.value + this.upper * above + this.lower * top;
        above.store(&mut row.value[lane..]);
    }
    is_sound
}

impl<T: Real, const N: usize> Forcing<'_, T, N> {
    /// Solves for the next value of a field, whose edges hold their values.
    pub fn solve_columns(&mut self, rule: &ColumnRule<T, N>, timestep: usize) -> Result<()> {
        self.run(rule.task, timestep)?;
        let Workspace { coefficients, batches, .. } = &*self.workspace;
        let batches = batches.as_ref().expect("a model with such a rule has the batches");
        let coefficients = coefficients.each_ref().map(Block::source);
        let failed =
            rule.solver.0(self.executor, coefficients, batches, &mut self.next[rule.field]);
        let cause = "its column has a negative diffusivity, too fast a growth, or a coefficient \
                     that is not finite";
        let name = self.model.fields[rule.field].name;
        self.report(failed, Slot::Field(rule.field), format_args!("`{name}`"), cause, timestep)
    }
}

//! The tridiagonal solve for `M` fields together, in a batch of columns side by side.
//!
//! Row k of a column is (E + L + U) s[k] − L s[k−1] − U s[k+1] = ŝ[k] + c, with E = I − G. For
//! diffusion the growth G is 0, and L and U are positive. The elimination keeps the excess E apart
//! from them, so it never subtracts: however stiff the column, it keeps a field's sign.
//!
//! Its rounding errs the same way in every step, which would add up to a drift. So it is repeated for
//! the residual, which is made of differences, and so does not feel the size of the field.

use super::square::{Square, Values};
use crate::grid::{Axis, Boundary};
use crate::simd::{Lanes, MAX_LANES, Real, WithLanes};

/// One number for each column of a batch.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Across<T>(pub [T; MAX_LANES]);

/// The numbers that a level holds for one field, in their order.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Lower,
    Upper,
    Constant,
    /// ŝ
    Start,
    Solution,
    /// The right-hand side of a pass, and after it its result.
    Value,
}

/// The matrices that it holds a row of, after those.
#[derive(Clone, Copy)]
pub(super) enum Block {
    Growth,
    /// What the elimination has left of the couplings to the last level and to the next.
    ToLast,
    ToNext,
}

impl Entry {
    /// Its place in a level of `fields`, for the `nth` of them.
    pub const fn place(self, fields: usize, nth: usize) -> usize {
        self as usize * fields + nth
    }
}

impl Block {
    pub const fn place(self, fields: usize, row: usize, column: usize) -> usize {
        Entry::Value.place(fields, fields) + (self as usize * fields + row) * fields + column
    }
}

/// How many numbers a level holds for so many `fields`.
pub(super) const fn level_size(fields: usize) -> usize {
    Block::ToNext.place(fields, fields, 0)
}

/// The solve of one batch. It returns 1 if a column failed, which it marks with NaN.
pub(super) struct Elimination<'a, T, const M: usize> {
    pub levels: &'a mut [Across<T>],
    pub axis: Axis,
    /// How many lanes are in use.
    pub columns: usize,
}

impl<T: Real, const M: usize> WithLanes<T> for Elimination<'_, T, M> {
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        let (mut failed, count) = (false, self.levels.len() / level_size(M));
        for lane in (0..self.columns).step_by(V::WIDTH) {
            let is_live = V::lane_numbers().lt(V::of((self.columns - lane) as f64));
            let mut columns = Columns::<V, M> { levels: self.levels, count, lane, axis: self.axis };
            failed |= V::any(V::and(is_live, V::not(columns.solve())));
        }
        f64::from(failed)
    }
}

/// A vector of columns, from `lane` on.
struct Columns<'a, V: Lanes, const M: usize> {
    levels: &'a mut [Across<V::Real>],
    count: usize,
    lane: usize,
    axis: Axis,
}

#[derive(Clone, Copy)]
struct Equation<V, const M: usize> {
    lower: Square<V, M>,
    upper: Square<V, M>,
    excess: Square<V, M>,
    value: Values<V, M>,
}

impl<V: Lanes, const M: usize> Equation<V, M> {
    /// Adds `factor` times an equation whose pivot is 1.
    #[inline(always)]
    fn take_in(&mut self, factor: Square<V, M>, other: Self) {
        self.excess = self.excess + factor * other.excess;
        self.value = self.value + factor * other.value;
    }
}

impl<V: Lanes, const M: usize> Columns<'_, V, M> {
    /// Returns in which lanes every pivot was positive.
    #[inline(always)]
    fn solve(&mut self) -> V::Mask {
        let mut is_sound = V::of(0.0).eq(V::of(0.0));
        for is_first in [true, false] {
            for k in 0..self.count {
                let known = self.get(k, Entry::Start) + self.get(k, Entry::Constant);
                let value = if is_first { known } else { self.residual(k) };
                self.set(k, Entry::Value, value);
            }
            is_sound = self.eliminate();
            for k in 0..self.count {
                let so_far = if is_first { Values::all(0.0) } else { self.get(k, Entry::Solution) };
                self.set(k, Entry::Solution, so_far + self.get(k, Entry::Value));
            }
        }
        is_sound
    }

    /// The level that stands for the neighbour of `k` towards this `end`. Beyond a wall lies the
    /// point inside it, and beyond an open edge the edge's point itself.
    #[inline(always)]
    fn neighbour(&self, k: usize, end: usize) -> usize {
        let last = self.count - 1;
        match (end, self.axis.ends[end]) {
            (0, _) if k > 0 => k - 1,
            (1, _) if k < last => k + 1,
            (_, Boundary::Rigid) => [1, last - 1][end],
            (_, Boundary::Open) => k,
            _ => [last, 0][end],
        }
    }

    #[inline(always)]
    fn residual(&self, k: usize) -> Values<V, M> {
        let here = self.get(k, Entry::Solution);
        let below = self.get(self.neighbour(k, 0), Entry::Solution) - here;
        let above = self.get(self.neighbour(k, 1), Entry::Solution) - here;
        let Equation { lower, upper, .. } = self.equation(k);
        let source = self.get(k, Entry::Constant) + self.block(k, Block::Growth) * here;
        (self.get(k, Entry::Start) - here) + (source + (lower * below + upper * above))
    }

    /// Turns the right-hand sides into the solution for them.
    ///
    /// While a row is eliminated, its `lower` couples it to the last point, which is the neighbour of
    /// the first on an axis that wraps. The last row, in turn, takes in each row before it.
    #[inline(always)]
    fn eliminate(&mut self) -> V::Mask {
        let (top, zero) = (self.count - 1, Values::all(0.0).on_diagonal());
        let mut last = self.equation(top);
        let (mut to_inner, mut to_pending) = match self.axis.ends[1] {
            Boundary::Rigid => (last.lower + last.upper, zero),
            Boundary::Open => (last.lower, zero),
            _ => (last.lower, last.upper),
        };
        let (lower, value) = (Values::all(1.0).on_diagonal(), Values::all(0.0));
        let mut before = Equation { lower, upper: zero, excess: zero, value };
        let mut is_sound = V::of(0.0).eq(V::of(0.0));
        for k in 0..top {
            let mut this = self.equation(k);
            match (k, self.axis.ends[0]) {
                (0, Boundary::Rigid) => (this.lower, this.upper) = (zero, this.upper + this.lower),
                (0, Boundary::Open) => this.lower = zero,
                _ => {}
            }
            this.take_in(this.lower, before);
            this.lower = this.lower * before.lower;
            let (inverse, has_pivots) = (this.excess + this.lower + this.upper).inverse();
            is_sound = V::and(is_sound, has_pivots);
            before = Equation {
                lower: inverse * this.lower,
                upper: inverse * this.upper,
                excess: inverse * this.excess,
                value: inverse * this.value,
            };
            self.set_block(k, Block::ToLast, before.lower);
            self.set_block(k, Block::ToNext, before.upper);
            self.set(k, Entry::Value, before.value);
            if k + 1 == top {
                to_pending = to_pending + std::mem::replace(&mut to_inner, zero);
            }
            last.take_in(to_pending, before);
            to_pending = to_pending * before.upper;
        }
        let (inverse, has_pivots) = last.excess.inverse();
        let (is_sound, mut on_top) = (V::and(is_sound, has_pivots), inverse * last.value);
        for value in &mut on_top.0 {
            *value = V::select(is_sound, *value, V::of(f64::NAN));
        }
        self.set(top, Entry::Value, on_top);
        let mut above = on_top;
        for k in (0..top).rev() {
            above = self.get(k, Entry::Value)
                + self.block(k, Block::ToNext) * above
                + self.block(k, Block::ToLast) * on_top;
            self.set(k, Entry::Value, above);
        }
        is_sound
    }

    #[inline(always)]
    fn equation(&self, k: usize) -> Equation<V, M> {
        Equation {
            lower: self.get(k, Entry::Lower).on_diagonal(),
            upper: self.get(k, Entry::Upper).on_diagonal(),
            excess: Values::all(1.0).on_diagonal() - self.block(k, Block::Growth),
            value: self.get(k, Entry::Value),
        }
    }

    #[inline(always)]
    fn load(&self, k: usize, first: usize) -> Values<V, M> {
        let mut values = Values::all(0.0);
        for (m, value) in values.0.iter_mut().enumerate() {
            *value = V::load(&self.levels[k * level_size(M) + first + m].0[self.lane..]);
        }
        values
    }

    #[inline(always)]
    fn store(&mut self, k: usize, first: usize, values: [V; M]) {
        for (m, value) in values.into_iter().enumerate() {
            value.store(&mut self.levels[k * level_size(M) + first + m].0[self.lane..]);
        }
    }

    #[inline(always)]
    fn get(&self, k: usize, entry: Entry) -> Values<V, M> {
        self.load(k, entry.place(M, 0))
    }

    #[inline(always)]
    fn set(&mut self, k: usize, entry: Entry, values: Values<V, M>) {
        self.store(k, entry.place(M, 0), values.0);
    }

    #[inline(always)]
    fn block(&self, k: usize, block: Block) -> Square<V, M> {
        let mut matrix = Values::all(0.0).on_diagonal();
        for (row, entries) in matrix.0.iter_mut().enumerate() {
            *entries = self.load(k, block.place(M, row, 0)).0;
        }
        matrix
    }

    #[inline(always)]
    fn set_block(&mut self, k: usize, block: Block, matrix: Square<V, M>) {
        for (row, entries) in matrix.0.into_iter().enumerate() {
            self.store(k, block.place(M, row, 0), entries);
        }
    }
}

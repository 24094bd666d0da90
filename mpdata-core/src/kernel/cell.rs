//! What a kernel sees of the sweep that runs it.

use std::marker::PhantomData;

use super::points::{Address, Points};
use crate::simd::{Lanes, Real};

/// Ties operands and cells to one sweep. A kernel must work for any `'s`, and this type cannot
/// change its lifetime, so an operand can be read only through a cell of its own sweep.
pub(super) type SweepMark<'s> = PhantomData<fn(&'s ()) -> &'s ()>;

/// An array that the running sweep has proved to be readable around each of its cells.
#[derive(Clone, Copy)]
pub struct Operand<'s> {
    pub(super) address: Address,
    pub(super) sweep: SweepMark<'s>,
}

/// One vector of cells along the last of `N` axes.
///
/// Only a sweep makes one, after proving that each of its operands can be read within `reach` of
/// a whole vector here, and that every target holds that vector. Along the last axis, the proof rounds
/// the reach up to whole vectors.
pub struct Cell<'s, V, const N: usize> {
    pub(super) targets: &'s [Address],
    pub(super) index: [isize; 3],
    pub(super) reach: isize,
    /// Where the row ends, which can be inside the vector.
    pub(super) end: isize,
    pub(super) tally: V,
    pub(super) sweep: SweepMark<'s>,
}

impl<'s, V: Lanes, const N: usize> Cell<'s, V, N> {
    /// The values of `operand` around this cell.
    #[inline(always)]
    pub fn points(&self, operand: Operand<'s>) -> Points<'s, V> {
        let reach = [self.reach, self.reach * isize::from(N > 1), self.reach * isize::from(N > 2)];
        // SAFETY: the operand belongs to this cell's sweep, so the type's invariant covers it.
        unsafe { Points::new(operand.address.contiguous::<V::Real, N>(), self.index, reach, N - 1) }
    }

    /// The value that a target holds before this sweep writes it.
    #[inline(always)]
    pub fn old(&self, target: usize) -> V {
        // SAFETY: the type's invariant; nothing writes to the target while the kernel runs.
        unsafe { *self.targets[target].contiguous::<V::Real, N>().of(self.index).cast() }
    }

    /// The [`old`](Self::old) values of the first `OUT` targets.
    #[inline(always)]
    pub fn all_old<const OUT: usize>(&self) -> [V; OUT] {
        let mut values = [V::of(0.0); OUT];
        for (target, value) in values.iter_mut().enumerate() {
            *value = self.old(target);
        }
        values
    }

    /// Hands `value` to the kernel's `Tally`.
    #[inline(always)]
    pub fn tally(&mut self, value: V) {
        self.tally = value;
    }

    /// The index of the first lane.
    #[inline(always)]
    pub(crate) fn index(&self) -> [isize; 3] {
        self.index
    }

    /// Which lanes have this index along `axis`.
    #[inline(always)]
    pub fn is_at(&self, axis: usize, index: isize) -> V::Mask {
        let distance = V::of(index.wrapping_sub(self.index[axis]) as f64);
        distance.eq(if axis == N - 1 { V::lane_numbers() } else { V::of(0.0) })
    }

    /// Calls a user's function in the lanes where `wanted` holds, so that it never sees padding or
    /// the values that an `if` guards it against. The other lanes are 0.
    #[inline(always)]
    pub fn call<const A: usize>(
        &self,
        wanted: V::Mask,
        arguments: [V; A],
        function: impl Fn([V::Real; A]) -> V::Real,
    ) -> V {
        let mut results = V::select(wanted, V::of(1.0), V::of(0.0)).to_array();
        let arguments = arguments.map(V::to_array);
        for (lane, result) in results[..self.live().min(V::WIDTH)].iter_mut().enumerate() {
            if *result != V::Real::of(0.0) {
                *result = function(std::array::from_fn(|a| arguments[a][lane]));
            }
        }
        V::load(&results[..V::WIDTH])
    }

    /// How many cells are left in the row.
    #[inline(always)]
    fn live(&self) -> usize {
        self.end.wrapping_sub(self.index[N - 1]) as usize
    }

    /// Which lanes lie in the region.
    #[inline(always)]
    pub(crate) fn is_live(&self) -> V::Mask {
        V::lane_numbers().lt(V::of(self.live() as isize as f64))
    }

    #[inline(always)]
    pub(super) fn live_tally(&self) -> V {
        if self.live() >= V::WIDTH {
            return self.tally;
        }
        V::select(self.is_live(), self.tally, V::of(0.0))
    }
}

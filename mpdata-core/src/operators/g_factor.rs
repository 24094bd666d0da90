//! The G factor as formulas see it: `g.at(i) * x` and `x / g.at(i)`.

use crate::index::{Face, HALF, Point};
use crate::kernel::{Cell, OnPoints, Operand, Operands, Points, Windowed};
use crate::simd::{Lanes, OrOne};

/// G as a kernel's operand. A box without `nug` has no array for it.
pub(crate) struct G;

impl Operands for G {
    type Of<A: Copy + Sync> = Option<A>;

    #[inline(always)]
    fn map<A: Copy + Sync, B: Copy + Sync>(g: Option<A>, f: impl Fn(A) -> B + Copy) -> Option<B> {
        g.map(f)
    }
}

/// G around a cell. It is 1 where there is no array.
#[derive(Clone, Copy)]
pub(crate) struct GFactor<'a, V>(Option<Points<'a, V>>);

impl Windowed for G {
    type Window<'s, V: Lanes> = GFactor<'s, V>;

    #[inline(always)]
    fn window<'s, V: Lanes, const N: usize>(
        g: Option<Operand<'s>>,
        cell: &Cell<'s, V, N>,
    ) -> GFactor<'s, V> {
        GFactor(<Option<OnPoints>>::window(g, cell))
    }
}

impl<V: Lanes> GFactor<'_, V> {
    #[inline(always)]
    pub fn at(&self, i: Point) -> OrOne<V> {
        match self.0 {
            Some(g) => OrOne(Some(g.at(i))),
            None => OrOne(None),
        }
    }

    /// 1 / Ḡ
    #[inline(always)]
    pub fn inverse_on(&self, face: Face) -> V {
        match self.0 {
            Some(g) => V::of(2.0) / (g.at(face - HALF) + g.at(face + HALF)),
            None => V::of(1.0),
        }
    }
}

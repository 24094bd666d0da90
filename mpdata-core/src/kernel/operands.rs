//! The arrays that a kernel reads, by name.

use super::cell::{Cell, Operand};
use super::points::{Faces, Points};
use crate::simd::Lanes;

/// A set of arrays with a fixed shape, such as a struct of them. The caller of a sweep fills it
/// with arrays, and the kernel gets the same shape filled with [`Operand`]s.
pub trait Operands {
    /// The set, with an `A` for each array.
    type Of<A: Copy + Sync>: Copy + Sync;

    /// Applies `f` to each array.
    fn map<A: Copy + Sync, B: Copy + Sync>(
        set: Self::Of<A>,
        f: impl Fn(A) -> B + Copy,
    ) -> Self::Of<B>;
}

/// The set `O` as a kernel sees it.
pub type Reads<'s, O> = <O as Operands>::Of<Operand<'s>>;

/// A set that a formula indexes as one quantity.
pub(crate) trait Windowed: Operands {
    type Window<'s, V: Lanes>;

    fn window<'s, V: Lanes, const N: usize>(
        set: Reads<'s, Self>,
        cell: &Cell<'s, V, N>,
    ) -> Self::Window<'s, V>;
}

/// As `array.map(f)`, which is slow to compile and is not always inlined.
#[inline(always)]
fn map_array<A: Copy, B: Copy, const M: usize>(array: [A; M], f: impl Fn(A) -> B) -> [B; M] {
    if const { M == 0 } {
        return array.map(f);
    }
    let (mut mapped, mut nth) = ([f(array[0]); M], 1);
    while nth < M {
        mapped[nth] = f(array[nth]);
        nth += 1;
    }
    mapped
}

/// A scalar on the points. `[OnPoints; N]` is a vector.
pub struct OnPoints;

impl Operands for OnPoints {
    type Of<A: Copy + Sync> = A;

    #[inline(always)]
    fn map<A: Copy + Sync, B: Copy + Sync>(array: A, f: impl Fn(A) -> B + Copy) -> B {
        f(array)
    }
}

impl Windowed for OnPoints {
    type Window<'s, V: Lanes> = Points<'s, V>;

    #[inline(always)]
    fn window<'s, V: Lanes, const N: usize>(
        array: Operand<'s>,
        cell: &Cell<'s, V, N>,
    ) -> Points<'s, V> {
        cell.points(array)
    }
}

impl<const M: usize> Operands for [OnPoints; M] {
    type Of<A: Copy + Sync> = [A; M];

    #[inline(always)]
    fn map<A: Copy + Sync, B: Copy + Sync>(arrays: [A; M], f: impl Fn(A) -> B + Copy) -> [B; M] {
        map_array(arrays, f)
    }
}

impl<const M: usize> Windowed for [OnPoints; M] {
    type Window<'s, V: Lanes> = [Points<'s, V>; 3];

    /// Indexing a component that the vector lacks panics.
    #[inline(always)]
    fn window<'s, V: Lanes, const N: usize>(
        arrays: [Operand<'s>; M],
        cell: &Cell<'s, V, N>,
    ) -> [Points<'s, V>; 3] {
        let mut components = [Points::NONE; 3];
        each_axis!(D in M => components[D] = cell.points(arrays[D % M]));
        components
    }
}

/// A vector on the faces, with one array for each of `M` axes.
pub(crate) struct OnFaces<const M: usize>;

impl<const M: usize> Operands for OnFaces<M> {
    type Of<A: Copy + Sync> = [A; M];

    #[inline(always)]
    fn map<A: Copy + Sync, B: Copy + Sync>(arrays: [A; M], f: impl Fn(A) -> B + Copy) -> [B; M] {
        map_array(arrays, f)
    }
}

impl<const M: usize> Windowed for OnFaces<M> {
    type Window<'s, V: Lanes> = Faces<'s, V>;

    #[inline(always)]
    fn window<'s, V: Lanes, const N: usize>(
        arrays: [Operand<'s>; M],
        cell: &Cell<'s, V, N>,
    ) -> Faces<'s, V> {
        Faces { components: <[OnPoints; M]>::window(arrays, cell) }
    }
}

impl<O: Operands> Operands for Option<O> {
    type Of<A: Copy + Sync> = Option<O::Of<A>>;

    #[inline(always)]
    fn map<A: Copy + Sync, B: Copy + Sync>(
        set: Self::Of<A>,
        f: impl Fn(A) -> B + Copy,
    ) -> Self::Of<B> {
        Some(O::map(set?, f))
    }
}

impl<O: Windowed> Windowed for Option<O> {
    type Window<'s, V: Lanes> = Option<O::Window<'s, V>>;

    #[inline(always)]
    #[allow(clippy::manual_map, reason = "a closure might not be inlined")]
    fn window<'s, V: Lanes, const N: usize>(
        set: Reads<'s, Self>,
        cell: &Cell<'s, V, N>,
    ) -> Self::Window<'s, V> {
        match set {
            Some(set) => Some(O::window(set, cell)),
            None => None,
        }
    }
}

impl<const M: usize> Operands for [Option<OnPoints>; M] {
    type Of<A: Copy + Sync> = [Option<A>; M];

    #[inline(always)]
    fn map<A: Copy + Sync, B: Copy + Sync>(
        arrays: [Option<A>; M],
        f: impl Fn(A) -> B + Copy,
    ) -> [Option<B>; M] {
        map_array(
            arrays,
            #[inline(always)]
            |array| <Option<OnPoints> as Operands>::map(array, f),
        )
    }
}

impl<const M: usize> Windowed for [Option<OnPoints>; M] {
    type Window<'s, V: Lanes> = [Option<Points<'s, V>>; 3];

    #[inline(always)]
    fn window<'s, V: Lanes, const N: usize>(
        arrays: [Option<Operand<'s>>; M],
        cell: &Cell<'s, V, N>,
    ) -> [Option<Points<'s, V>>; 3] {
        let mut components = [None; 3];
        each_axis!(D in M => components[D] = <Option<OnPoints>>::window(arrays[D % M], cell));
        components
    }
}

/// Declares a struct of [`Operands`]. `Name<.., A>` holds an `A` for each array, and `Name<..>`
/// names the set itself.
macro_rules! operands {
    (
        $(#[$doc:meta])*
        $vis:vis struct $name:ident $(<$(const $size:ident),*>)? {
            $($(#[$field_doc:meta])* $field:ident: $set:ty,)*
        }
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        $vis struct $name<$($(const $size: usize,)*)? A: Copy + Sync = ()> {
            $($(#[$field_doc])* pub $field: <$set as $crate::kernel::Operands>::Of<A>,)*
        }

        impl<$($(const $size: usize),*)?> $crate::kernel::Operands for $name<$($($size),*)?> {
            type Of<A: Copy + Sync> = $name<$($($size,)*)? A>;

            #[inline(always)]
            fn map<A: Copy + Sync, B: Copy + Sync>(set: Self::Of<A>, f: impl Fn(A) -> B + Copy) -> Self::Of<B> {
                $name { $($field: <$set as $crate::kernel::Operands>::map(set.$field, f),)* }
            }
        }
    };
}
pub(crate) use operands;

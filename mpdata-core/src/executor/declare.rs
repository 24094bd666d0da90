//! The notation in which the solver's own kernels are written.

/// Declares a kernel as a struct that names its constants and arrays, for [`Executor::sweep`].
///
/// ```text
/// kernel! {
///     /// y ← y + `factor` x
///     pub struct AddScaled {
///         constants { factor: T }
///         reads { x: OnPoints } within 0
///         writes { y }
///     }
///     |_| y = y + V::splat(factor) * x[HERE]
/// }
///
/// executor.sweep(AddScaled { factor, x: &x, y: &mut y });
/// ```
///
/// The formula gets the `Cell`, and can name the real type `T`, the vector type `V` and the number
/// of axes `N`. It may index what it `reads` at offsets `within` the given reach. What it `writes`
/// starts as the value that the array holds. `writes { v per axis }` is a vector, and
/// `tallies Peak` after the braces chooses a `Tally`.
///
/// [`Executor::sweep`]: super::Executor::sweep
macro_rules! kernel {
    (
        $(#[$doc:meta])* $vis:vis struct $name:ident $(<const $axis:ident>)? {
            constants $constants:tt
            reads $reads:tt within $reach:literal
            writes { $($write:ident),* } $(tallies $tally:ident)?
        }
        |$cell:pat_param| $formula:expr
    ) => {
        kernel! {
            @declare [$(#[$doc])*] $vis $name [$($axis)?] $constants $reads $reach [$($tally)?]
            [$($write: &'a mut $crate::storage::Block<T>),*]
            { <[&str]>::len(&[$(stringify!($write)),*]) } [$($write),*] ([$(mut $write),*])
            $cell, $formula
        }
    };
    (
        $(#[$doc:meta])* $vis:vis struct $name:ident {
            constants $constants:tt
            reads $reads:tt within $reach:literal
            writes { $write:ident per axis }
        }
        |$cell:pat_param| $formula:expr
    ) => {
        kernel! {
            @declare [$(#[$doc])*] $vis $name [] $constants $reads $reach []
            [$write: [&'a mut $crate::storage::Block<T>; N]]
            N $write (mut $write)
            $cell, $formula
        }
    };
    (
        @declare [$($doc:tt)*] $vis:vis $name:ident [$($axis:ident)?]
        { $($constant:ident: $type:ty),* } { $($read:ident: $set:ty),* } $reach:literal [$($tally:ident)?]
        [$($write:ident: $target:ty),*] $count:tt $outputs:tt ($($old:tt)*)
        $cell:pat_param, $formula:expr
    ) => {
        $($doc)*
        $vis struct $name<'a, T: $crate::simd::Real, const N: usize $(, const $axis: usize)?> {
            $(pub $constant: $type,)*
            $(pub $read: <$set as $crate::kernel::Operands>::Of<&'a $crate::storage::Block<T>>,)*
            $(pub $write: $target,)*
        }

        const _: () = {
            use $crate::executor::{Call, Inputs};
            use $crate::kernel::{Cell, Kernel, Operands, Reads, Tally};
            use $crate::simd::{Lanes, Real};

            #[derive(Clone, Copy)]
            pub(crate) struct Formula<T: Real, const N: usize $(, const $axis: usize)?> {
                $($constant: $type,)*
                real: std::marker::PhantomData<T>,
            }

            impl<T: Real, const N: usize $(, const $axis: usize)?> Operands for Formula<T, N $(, $axis)?> {
                type Of<A: Copy + Sync> = ($(<$set as Operands>::Of<A>,)*);

                #[inline(always)]
                #[allow(clippy::unused_unit, reason = "a kernel may read nothing")]
                fn map<A: Copy + Sync, B: Copy + Sync>(
                    ($($read,)*): Self::Of<A>,
                    _f: impl Fn(A) -> B + Copy,
                ) -> Self::Of<B> {
                    ($(<$set as Operands>::map($read, _f),)*)
                }
            }

            impl<T: Real, const N: usize $(, const $axis: usize)?> Kernel<T, N, $count>
                for Formula<T, N $(, $axis)?>
            {
                type Reads = Self;
                const REACH: usize = $reach;
                const TALLY: Tally = [$(Tally::$tally,)? Tally::None][0];

                #[inline(always)]
                #[allow(unused_assignments, reason = "a formula may ignore the old values")]
                fn at<'s, V: Lanes<Real = T>>(
                    &self,
                    &($($read,)*): &Reads<'s, Self>,
                    cell: &mut Cell<'s, V, N>,
                ) -> [V; $count] {
                    let Self { $($constant,)* .. } = *self;
                    $(let $read = <$set as $crate::kernel::Windowed>::window($read, cell);)*
                    let $($old)* = cell.all_old::<$count>();
                    let $cell = cell;
                    $formula;
                    $outputs
                }
            }

            impl<'a, T: Real, const N: usize $(, const $axis: usize)?> Call<'a, T, N, $count>
                for $name<'a, T, N $(, $axis)?>
            {
                type Kernel = Formula<T, N $(, $axis)?>;

                fn into_parts(
                    self,
                ) -> (
                    Self::Kernel,
                    Inputs<'a, Self::Kernel, T, N, $count>,
                    [&'a mut $crate::storage::Block<T>; $count],
                ) {
                    let Self { $($constant,)* $($read,)* $($write,)* } = self;
                    let real = std::marker::PhantomData;
                    (Formula { $($constant,)* real }, ($($read,)*), $outputs)
                }
            }
        };
    };
}
pub(crate) use kernel;

//! The two floating-point types that a model can compute in.

use std::fmt::Debug;
use std::ops::{AddAssign, SubAssign};

use num_traits::{Float, FromPrimitive, Signed};

use super::Simd;
use super::fourier::{LineTransform, Plan};
use super::lanes::Vectorised;

/// `f32` or `f64`. It cannot be implemented for other types.
pub trait Real:
    Float
    + FromPrimitive
    + Signed
    + AddAssign
    + SubAssign
    + Into<f64>
    + Debug
    + Send
    + Sync
    + Vectorised
{
    #[doc(hidden)]
    const NAME: &'static str;
    #[doc(hidden)]
    const EPS: f64;
    #[doc(hidden)]
    const TINY: f64;

    #[doc(hidden)]
    fn of(value: f64) -> Self;

    /// Each real type implements this, so that the transforms are compiled in this crate alone.
    #[doc(hidden)]
    fn plan_fft(len: usize, period: usize, simd: Simd) -> Box<dyn LineTransform>;
}

macro_rules! real {
    ($real:ident) => {
        impl Real for $real {
            const NAME: &'static str = stringify!($real);
            const EPS: f64 = $real::EPSILON as f64;
            const TINY: f64 = $real::MIN_POSITIVE as f64;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $real
            }

            #[inline(never)]
            fn plan_fft(len: usize, period: usize, simd: Simd) -> Box<dyn LineTransform> {
                Box::new(Plan::<Self>::new(len, period, simd))
            }
        }
    };
}
real!(f32);
real!(f64);

/// Picks the value that suits the precision of `T`.
pub(crate) fn by_precision<T: Real>(double: f64, single: f64) -> f64 {
    if size_of::<T>() == size_of::<f64>() { double } else { single }
}

/// The largest power of two that is not above `value`, or the least normal number. Scaling by it
/// changes a value's exponent and none of its digits.
pub(crate) fn power_of_two(value: f64) -> f64 {
    f64::from_bits(value.max(f64::MIN_POSITIVE).to_bits() & f64::INFINITY.to_bits())
}

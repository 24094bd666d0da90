//! Takes floating-point numbers apart and puts them together. The compiler vectorises these.

use std::f64::consts::FRAC_1_SQRT_2;

use bytemuck::cast;

use super::real::Real;

/// 2ⁿ, for a whole number n at which that is normal.
#[inline(always)]
pub(super) fn two_to_the<T: Real>(n: T) -> T {
    from_bits(to_bits(n + counter()) << fraction_bits::<T>())
}

/// n in x = 2ⁿ m, where √½ ≤ m < √2 and x is positive and normal.
#[inline(always)]
pub(super) fn nearest_exponent<T: Real>(x: T) -> T {
    from_bits::<T>(to_bits(T::of(1.0 / T::EPS)) | (carried(x) >> fraction_bits::<T>())) - counter()
}

/// m in the same.
#[inline(always)]
pub(super) fn near_one<T: Real>(x: T) -> T {
    from_bits((carried(x) & ((1 << fraction_bits::<T>()) - 1)) + to_bits(T::of(FRAC_1_SQRT_2)))
}

/// The bits of x, raised by so much that they carry into the exponent from m = √2 on.
#[inline(always)]
fn carried<T: Real>(x: T) -> u64 {
    let raised = to_bits(x).wrapping_add(to_bits(T::one()) - to_bits(T::of(FRAC_1_SQRT_2)));
    to_bits(from_bits::<T>(raised))
}

/// A number whose last bits are the stored exponent of 1. Adding n to it adds n to them.
#[inline(always)]
fn counter<T: Real>() -> T {
    T::of(1.0 / T::EPS + (to_bits(T::one()) >> fraction_bits::<T>()) as f64)
}

#[inline(always)]
fn fraction_bits<T: Real>() -> u32 {
    const { ((1.0 / T::EPS) as u64).ilog2() }
}

#[inline(always)]
fn to_bits<T: Real>(x: T) -> u64 {
    if size_of::<T>() == size_of::<u64>() { cast(x) } else { cast::<T, u32>(x).into() }
}

#[inline(always)]
fn from_bits<T: Real>(bits: u64) -> T {
    if size_of::<T>() == size_of::<u64>() { cast(bits) } else { cast(bits as u32) }
}

//! A vector of reals that formulas use like a number.

use std::ops::{Add, Div, Mul, Neg, Sub};

use bytemuck::{Pod, cast};
use pulp::Simd;

use super::MAX_LANES;
use super::real::Real;

/// The values of neighbouring cells, side by side. Operations are never reordered, and only
/// `mul_add` is fused, so each lane gets the bits that scalar arithmetic would give it.
#[allow(missing_docs, reason = "the methods are their scalar namesakes")]
pub trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + Div<OrOne<Self>, Output = Self>
    + 'static
{
    type Real: Real;
    /// A truth value per lane.
    type Mask: Copy;
    const WIDTH: usize;
    /// Whether it is one of AVX-512.
    const FILLS_A_CACHE_LINE: bool = cfg!(target_arch = "x86_64") && size_of::<Self>() == 64;

    fn splat(value: Self::Real) -> Self;
    /// Reads the first `WIDTH` values.
    fn load(values: &[Self::Real]) -> Self;
    /// Writes the first `WIDTH` values.
    fn store(self, values: &mut [Self::Real]);
    /// The whole vectors in `values`.
    fn vectors(values: &mut [Self::Real]) -> &mut [Self];
    fn abs(self) -> Self;
    fn sqrt(self) -> Self;
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `other` if either is NaN.
    fn min(self, other: Self) -> Self;
    /// `other` if either is NaN.
    fn max(self, other: Self) -> Self;
    fn lt(self, other: Self) -> Self::Mask;
    fn le(self, other: Self) -> Self::Mask;
    fn eq(self, other: Self) -> Self::Mask;
    fn is_sign_negative(self) -> Self::Mask;
    fn and(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn or(a: Self::Mask, b: Self::Mask) -> Self::Mask;
    fn not(mask: Self::Mask) -> Self::Mask;
    fn any(mask: Self::Mask) -> bool;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// The last lane of `before`, and then these but for their last. It must fill a cache line.
    fn preceded(self, before: Self) -> Self;
    /// These lanes but for their first, and then the first of `after`. It must fill a cache line.
    fn followed(self, after: Self) -> Self;

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::splat(Self::Real::of(value))
    }

    /// max(self, 0)
    #[inline(always)]
    fn pos(self) -> Self {
        self.max(Self::of(0.0))
    }

    /// −min(self, 0). It subtracts, because the limiter already keeps the comparing units busy.
    #[inline(always)]
    fn neg_part(self) -> Self {
        self.pos() - self
    }

    #[inline(always)]
    fn is_finite(self) -> Self::Mask {
        self.abs().lt(Self::of(f64::INFINITY))
    }

    /// 0, 1, 2, …
    #[inline(always)]
    fn lane_numbers() -> Self {
        Self::load(&Self::Real::LANE_NUMBERS[..Self::WIDTH])
    }

    /// The lanes, followed by zeros.
    #[inline(always)]
    fn to_array(self) -> [Self::Real; MAX_LANES] {
        let mut values = [Self::Real::of(0.0); MAX_LANES];
        self.store(&mut values[..Self::WIDTH]);
        values
    }

    /// Applies a scalar function to each lane.
    #[inline(always)]
    fn map(self, f: impl Fn(Self::Real) -> Self::Real) -> Self {
        let mut values = self.to_array();
        for value in &mut values[..Self::WIDTH] {
            *value = f(*value);
        }
        Self::load(&values[..Self::WIDTH])
    }
}

/// A factor or divisor that is 1 where it is absent, and then costs nothing.
#[derive(Clone, Copy)]
pub struct OrOne<V>(pub(crate) Option<V>);

impl<V: Lanes> Mul<V> for OrOne<V> {
    type Output = V;
    #[inline(always)]
    fn mul(self, value: V) -> V {
        match self.0 {
            Some(factor) => factor * value,
            None => value,
        }
    }
}

/// Work that is generic over the vector type.
pub trait WithLanes<T> {
    fn run<V: Lanes<Real = T>>(self) -> f64;
}

/// A real type that has vectors.
pub trait Vectorised: Pod {
    /// 0, 1, 2, …
    const LANE_NUMBERS: &'static [Self; MAX_LANES];

    /// Runs `work` on the vectors of `S`. This is the only way to name such a vector type, and
    /// the token proves that the processor has its instructions.
    fn with_lanes<S: Simd>(token: S, work: impl WithLanes<Self>) -> f64;
}

/// The token of the instruction set that a vector type stands for.
#[inline(always)]
fn token<S: Simd>() -> S {
    const { assert!(size_of::<S>() == 0) };
    // SAFETY: a token has no data. The callers are methods of the private vector types, which
    // are reached only through `with_lanes`, whose caller held a token of this type.
    unsafe { std::mem::zeroed() }
}

/// Whether the `min` and `max` instructions treat NaN and ±0 as `if a < b { a } else { b }` does.
const fn plain_min_max<S: Simd>() -> bool {
    cfg!(target_arch = "x86_64") && S::F64_LANES > 1
}

/// The register of AVX-512 that starts so many `WORDS` of 32 bits into the `first` of two.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), allow(unused_variables))]
fn straddling<S: Simd, R: Pod, const WORDS: i32>(first: R, second: R) -> R {
    #[cfg(target_arch = "x86_64")]
    if const { S::F64_LANES == 8 && size_of::<R>() == 64 } {
        use std::arch::x86_64::_mm512_alignr_epi32 as join;
        use std::mem::transmute_copy as cast;
        // SAFETY: only AVX-512 has such registers, and they are reached only with its token. Any 64 bytes are one.
        return unsafe { cast(&join::<WORDS>(cast(&second), cast(&first))) };
    }
    unreachable!("only the vectors of AVX-512 are put together")
}

macro_rules! operator {
    ($vector:ident, $trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for $vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(token::<S>().$instruction(self.0, other.0))
            }
        }

        impl<S: Simd> $trait<f64> for $vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                $trait::$method(self, Self::of(other))
            }
        }
    };
}

macro_rules! vector {
    (
        $vector:ident: $real:ident, $register:ident, $mask:ident, $width:ident;
        $add:ident $sub:ident $mul:ident $div:ident $xor_bits:ident $and_bits:ident $sqrt:ident $mul_add:ident;
        $min:ident $max:ident $lt:ident $le:ident $eq:ident $int_lt:ident $int_splat:ident;
        $and:ident $or:ident $not:ident $first:ident $select:ident;
        $splat:ident
    ) => {
        /// Packed, so that a reference to it may point anywhere in an array of reals.
        #[derive(Clone, Copy)]
        #[repr(C, packed)]
        struct $vector<S: Simd>(S::$register);

        operator!($vector, Add, add, $add);
        operator!($vector, Sub, sub, $sub);
        operator!($vector, Mul, mul, $mul);
        operator!($vector, Div, div, $div);

        impl<S: Simd> Div<OrOne<Self>> for $vector<S> {
            type Output = Self;
            #[inline(always)]
            fn div(self, divisor: OrOne<Self>) -> Self {
                match divisor.0 {
                    Some(divisor) => self / divisor,
                    None => self,
                }
            }
        }

        impl<S: Simd> Neg for $vector<S> {
            type Output = Self;
            #[inline(always)]
            fn neg(self) -> Self {
                // `pulp`'s own is inlined only by link-time optimisation.
                Self(token::<S>().$xor_bits(self.0, Self::splat(-0.0).0))
            }
        }

        impl<S: Simd> Lanes for $vector<S> {
            type Real = $real;
            type Mask = S::$mask;
            const WIDTH: usize = S::$width;

            #[inline(always)]
            fn splat(value: $real) -> Self {
                Self(token::<S>().$splat(value))
            }
            #[inline(always)]
            fn load(values: &[$real]) -> Self {
                Self(bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..Self::WIDTH])))
            }
            #[inline(always)]
            fn store(self, values: &mut [$real]) {
                Self::vectors(values)[0] = self;
            }
            #[inline(always)]
            fn vectors(values: &mut [$real]) -> &mut [Self] {
                let (first, len) = (values.as_mut_ptr().cast(), values.len() / Self::WIDTH);
                // SAFETY: a vector is `WIDTH` reals with no alignment, and any bits are valid in both.
                unsafe { std::slice::from_raw_parts_mut(first, len) }
            }
            #[inline(always)]
            fn abs(self) -> Self {
                // `pulp`'s own is not inlined either.
                let magnitude = Self::splat($real::from_bits(!0 >> 1));
                Self(token::<S>().$and_bits(self.0, magnitude.0))
            }
            #[inline(always)]
            fn sqrt(self) -> Self {
                Self(token::<S>().$sqrt(self.0))
            }
            #[inline(always)]
            fn mul_add(self, factor: Self, term: Self) -> Self {
                Self(token::<S>().$mul_add(self.0, factor.0, term.0))
            }
            #[inline(always)]
            fn min(self, other: Self) -> Self {
                if const { plain_min_max::<S>() } {
                    Self(token::<S>().$min(self.0, other.0))
                } else {
                    Self::select(self.lt(other), self, other)
                }
            }
            #[inline(always)]
            fn max(self, other: Self) -> Self {
                if const { plain_min_max::<S>() } {
                    Self(token::<S>().$max(self.0, other.0))
                } else {
                    Self::select(other.lt(self), self, other)
                }
            }
            #[inline(always)]
            fn lt(self, other: Self) -> S::$mask {
                token::<S>().$lt(self.0, other.0)
            }
            #[inline(always)]
            fn le(self, other: Self) -> S::$mask {
                token::<S>().$le(self.0, other.0)
            }
            #[inline(always)]
            fn eq(self, other: Self) -> S::$mask {
                token::<S>().$eq(self.0, other.0)
            }
            #[inline(always)]
            fn is_sign_negative(self) -> S::$mask {
                token::<S>().$int_lt(cast(self.0), token::<S>().$int_splat(0))
            }
            #[inline(always)]
            fn and(a: S::$mask, b: S::$mask) -> S::$mask {
                token::<S>().$and(a, b)
            }
            #[inline(always)]
            fn or(a: S::$mask, b: S::$mask) -> S::$mask {
                token::<S>().$or(a, b)
            }
            #[inline(always)]
            fn not(mask: S::$mask) -> S::$mask {
                token::<S>().$not(mask)
            }
            #[inline(always)]
            fn any(mask: S::$mask) -> bool {
                token::<S>().$first(mask) < Self::WIDTH
            }
            #[inline(always)]
            fn select(mask: S::$mask, yes: Self, no: Self) -> Self {
                Self(token::<S>().$select(mask, yes.0, no.0))
            }
            #[inline(always)]
            fn preceded(self, before: Self) -> Self {
                Self(straddling::<S, _, { 16 - size_of::<$real>() as i32 / 4 }>(before.0, self.0))
            }
            #[inline(always)]
            fn followed(self, after: Self) -> Self {
                Self(straddling::<S, _, { size_of::<$real>() as i32 / 4 }>(self.0, after.0))
            }
        }

        impl Vectorised for $real {
            const LANE_NUMBERS: &'static [Self; MAX_LANES] =
                &[0., 1., 2., 3., 4., 5., 6., 7., 8., 9., 10., 11., 12., 13., 14., 15.];

            #[inline(always)]
            fn with_lanes<S: Simd>(_token: S, work: impl WithLanes<Self>) -> f64 {
                work.run::<$vector<S>>()
            }
        }
    };
}

vector! {
    F64s: f64, f64s, m64s, F64_LANES;
    add_f64s sub_f64s mul_f64s div_f64s xor_f64s and_f64s sqrt_f64s mul_add_f64s;
    min_f64s max_f64s less_than_f64s less_than_or_equal_f64s equal_f64s less_than_i64s splat_i64s;
    and_m64s or_m64s not_m64s first_true_m64s select_f64s;
    splat_f64s
}

vector! {
    F32s: f32, f32s, m32s, F32_LANES;
    add_f32s sub_f32s mul_f32s div_f32s xor_f32s and_f32s sqrt_f32s mul_add_f32s;
    min_f32s max_f32s less_than_f32s less_than_or_equal_f32s equal_f32s less_than_i32s splat_i32s;
    and_m32s or_m32s not_m32s first_true_m32s select_f32s;
    splat_f32s
}

//! Real numbers, and vectors of them in each instruction set.

mod coefficients;
pub mod elementary;
mod exponent;
mod fourier;
#[allow(unsafe_code)]
mod lanes;
mod real;
#[cfg(test)]
mod tests;

use std::marker::PhantomData;

pub(crate) use fourier::{Across, LineTransform};
pub(crate) use lanes::WithLanes;
pub use lanes::{Lanes, OrOne};
pub use real::Real;
pub(crate) use real::{by_precision, power_of_two};

/// The most lanes that any vector has: sixteen `f32` in AVX-512.
pub(crate) const MAX_LANES: usize = 16;

/// A set of vector instructions. All give the same bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Simd {
    /// One value at a time, on any processor.
    Portable,
    /// 128-bit vectors on aarch64.
    Neon,
    /// 256-bit vectors on x86-64.
    Avx2,
    /// 512-bit vectors on x86-64.
    Avx512,
}

impl Simd {
    /// The sets that this processor has, from the narrowest to the widest.
    pub fn available() -> Vec<Self> {
        let all = [Self::Portable, Self::Neon, Self::Avx2, Self::Avx512];
        all.into_iter().filter(|simd| simd.is_available()).collect()
    }

    pub(crate) fn widest() -> Self {
        Self::available().pop().unwrap_or(Self::Portable)
    }

    pub(crate) fn is_available(self) -> bool {
        self.arch().is_some()
    }

    /// How many values of `T` fill a vector.
    pub(crate) fn lanes<T>(self) -> usize {
        match self {
            Self::Portable => 1,
            Self::Neon => 16 / size_of::<T>(),
            Self::Avx2 => 32 / size_of::<T>(),
            Self::Avx512 => 64 / size_of::<T>(),
        }
    }

    /// Runs `work` on the vectors of this set.
    #[inline(always)]
    pub(crate) fn run<T: Real>(self, work: impl WithLanes<T>) -> f64 {
        let arch = self.arch().expect("the builder refuses instructions that the processor lacks");
        arch.dispatch(Dispatched(work, PhantomData::<T>))
    }

    #[inline]
    fn arch(self) -> Option<pulp::Arch> {
        match self {
            Self::Portable => Some(pulp::Arch::Scalar),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => pulp::aarch64::Neon::try_new().map(pulp::Arch::Neon),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => pulp::x86::V3::try_new().map(pulp::Arch::V3),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => pulp::x86::V4::try_new().map(pulp::Arch::V4),
            _ => None,
        }
    }
}

/// Work on vectors of `T`, as `pulp` runs it.
struct Dispatched<T, W>(W, PhantomData<T>);

impl<T: Real, W: WithLanes<T>> pulp::WithSimd for Dispatched<T, W> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, token: S) -> f64 {
        T::with_lanes(token, self.0)
    }
}

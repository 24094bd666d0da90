//! The arrays that say how a flow moves things.

use super::G;
use crate::kernel::{OnFaces, operands};
use crate::simd::Real;
use crate::storage::Source;

operands! {
    /// An advector with the G factor that it belongs to.
    pub(crate) struct Carrier<const N> {
        advector: OnFaces<N>,
        g: G,
    }
}

impl<T: Real, const N: usize> Carrier<N, Source<'_, T>> {
    /// The same arrays with a shorter lifetime, to go beside arrays that have one.
    pub fn reborrow(&self) -> Carrier<N, Source<'_, T>> {
        Carrier { advector: self.advector, g: self.g }
    }
}

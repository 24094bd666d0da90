//! The arrays that say how a flow moves things.

use super::G;
use crate::kernel::{OnFaces, OnPoints, operands};
use crate::simd::Real;
use crate::storage::Source;

operands! {
    /// An advector with the G factor that it belongs to.
    pub(crate) struct Carrier<const N> {
        advector: OnFaces<N>,
        g: G,
        /// For a drift, the advector's flux out through the walls, on their points. It counts double
        /// like the other faces of those half cells.
        leak: Option<OnPoints>,
    }
}

impl<T: Real, const N: usize> Carrier<N, Source<'_, T>> {
    /// The same arrays with a shorter lifetime, to go beside arrays that have one.
    pub fn reborrow(&self) -> Carrier<N, Source<'_, T>> {
        Carrier { advector: self.advector, g: self.g, leak: self.leak }
    }
}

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

/// All that transport reads of one flow in a step.
pub(crate) struct Carriers<'a, T: Real, const N: usize> {
    /// At the middle of the step.
    pub middle: Carrier<N, Source<'a, T>>,
    /// A third of the way through it. Only `div_3rd` tells the two apart.
    pub early: Carrier<N, Source<'a, T>>,
}

impl<T: Real, const N: usize> Carrier<N, Source<'_, T>> {
    /// The same arrays with a shorter lifetime, to go beside arrays that have one.
    pub fn reborrow(&self) -> Carrier<N, Source<'_, T>> {
        Carrier { advector: self.advector, g: self.g, leak: self.leak }
    }
}

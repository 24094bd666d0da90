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
        /// Over a bed, the advector is the flux of water, and G the water in a cell after the step. This is the
        /// part of that which was there before.
        kept: Option<OnPoints>,
        /// Over a bed, it is above 0 where a cell and its neighbours are wet.
        offshore: Option<OnPoints>,
    }
}

/// All that transport reads of one flow in a step.
pub(crate) struct Carriers<'a, T: Real, const N: usize> {
    /// At the middle of the step.
    pub middle: Carrier<N, Source<'a, T>>,
    /// A third of the way through it. Only `div_3rd` tells the two apart.
    pub early: Carrier<N, Source<'a, T>>,
}

impl<const N: usize, A: Copy + Sync> Carrier<N, A> {
    /// One that has no other arrays.
    pub fn plain(advector: [A; N], g: Option<A>) -> Self {
        Self { advector, g, leak: None, kept: None, offshore: None }
    }
}

impl<T: Real, const N: usize> Carrier<N, Source<'_, T>> {
    /// The same arrays with a shorter lifetime, to go beside arrays that have one.
    pub fn reborrow(&self) -> Carrier<N, Source<'_, T>> {
        let Self { advector, g, leak, kept, offshore } = *self;
        Carrier { advector, g, leak, kept, offshore }
    }
}

//! The volume and the density of the cells, as transport, the flow, terms and the pressure see them.

use ndarray::Ix3;

use crate::domain::Stagger;
use crate::error::Result;
use crate::executor::Executor;
use crate::field::Revision;
use crate::simd::Real;
use crate::storage::{Block, Memory};

/// The weight of each cell in the conserved sums. The grid is a box, so that is the user's G factor.
pub(crate) struct Geometry<T> {
    /// With `nug`.
    pub g_factor: Option<Block<T>>,
    pub revision: Revision,
}

impl<T: Real> Geometry<T> {
    pub fn new<const N: usize>(
        nug: bool,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let g_factor = nug.then(|| memory.block(executor.layout)).transpose()?;
        Ok(Self { g_factor, revision: Revision::new() })
    }

    /// Gives G its first value, 1.
    pub fn reset<const N: usize>(&mut self, executor: &Executor<N>) {
        if let Some(g) = &mut self.g_factor {
            g.view_mut::<Ix3>(executor.domain.visible(Stagger::Points)).fill(T::one());
        }
    }

    /// G as kernels read it, or nothing where it is 1.
    pub fn g(&self) -> Option<&Block<T>> {
        self.g_factor.as_ref()
    }
}

//! The advector and the G factor, whether prescribed by the user or prognosed.

mod measure;
mod physical;
mod prescribed;
mod vip;

use crate::domain::Stagger;
use crate::error::Result;
use crate::field::Revision;
use crate::machine::Machine;
use crate::real::Real;
use crate::storage::{Block, Memory, Source, components};
use crate::transport::Carrier;
pub(crate) use measure::{check_courant, check_divergence, courant};
pub(crate) use prescribed::{complete, rescale};
pub(crate) use vip::{Velocity, stop_at_walls};

/// What carries the fields.
pub(crate) struct Flow<T> {
    /// C = G u Δt/Δx, one array per axis.
    pub advector: Vec<Block<T>>,
    pub advector_revision: Revision,
    /// With `nug`.
    pub g: Option<Block<T>>,
    pub g_revision: Revision,
}

impl<T: Real> Flow<T> {
    pub fn new<const N: usize>(
        nug: bool,
        machine: &Machine<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        Ok(Self {
            advector: memory.blocks(machine.layout, N)?,
            advector_revision: Revision::new(),
            g: nug.then(|| memory.block(machine.layout)).transpose()?,
            g_revision: Revision::new(),
        })
    }

    /// G, or without `nug` a stand-in that kernels do not read.
    pub fn g_source(&self) -> Source<'_, T> {
        self.g.as_ref().unwrap_or(&self.advector[0]).source()
    }

    pub fn carrier(&self) -> Carrier<'_, T> {
        self.carrier_of(&self.advector)
    }

    /// Another advector, with this flow's G.
    pub fn carrier_of<'a>(&'a self, advector: &'a [Block<T>]) -> Carrier<'a, T> {
        Carrier { advector: components(advector), g: self.g_source(), nug: self.g.is_some() }
    }
}

/// The components of an advector, for a halo fill.
pub(crate) fn on_faces<T>(
    advector: &mut [Block<T>],
) -> impl Iterator<Item = (&mut Block<T>, Stagger)> {
    advector.iter_mut().enumerate().map(|(d, component)| (component, Stagger::Faces(d)))
}

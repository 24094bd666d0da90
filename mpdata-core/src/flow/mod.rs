//! The advector, whether prescribed by the user or made from a prognosed velocity.

mod drift;
mod faces;
mod measure;
mod physical;
mod predictor;
mod prescribed;
mod sharpened;
mod velocity;
mod water;

use crate::domain::Stagger;
use crate::error::Result;
use crate::executor::Executor;
use crate::field::Revision;
use crate::geometry::Geometry;
use crate::halo::Halo;
use crate::kernel::Operands;
use crate::operators::Carrier;
use crate::simd::Real;
use crate::storage::{Block, Memory, Source};
pub(crate) use physical::{corners, to_face};
pub use sharpened::{EarlierStep, SharpenKernels, Trend};
pub(crate) use sharpened::{FaceValue, Given, Past, SharpenedAdvector};
pub(crate) use velocity::Velocity;
pub(crate) use water::{Basin, Load, Water, film};

/// C = G u Δt/Δx on the faces.
pub(crate) struct Advector<T, const N: usize> {
    pub components: [Block<T>; N],
    /// For a drift, what it takes out through the walls, as in [`Carrier`].
    pub leak: Option<Block<T>>,
    pub revision: Revision,
    /// The Courant number, where it has been measured.
    pub known_courant: Option<f64>,
}

impl<T: Real, const N: usize> Advector<T, N> {
    pub fn new(executor: &Executor<N>, memory: &mut Memory) -> Result<Self> {
        let components = memory.vector(executor.layout)?;
        Ok(Self { components, leak: None, revision: Revision::new(), known_courant: None })
    }

    /// Another that is 0, and has a leak if this has.
    pub fn blank(&self, executor: &Executor<N>, memory: &mut Memory) -> Result<Self> {
        if self.leak.is_some() {
            Self::for_drift(executor, memory)
        } else {
            Self::new(executor, memory)
        }
    }

    /// The components, then any leak.
    pub fn blocks(&self) -> impl Iterator<Item = &Block<T>> {
        self.components.iter().chain(&self.leak)
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block<T>> {
        self.components.iter_mut().chain(&mut self.leak)
    }

    /// Where the `nth` of the [`blocks`](Self::blocks) has its values.
    pub fn stagger(nth: usize) -> Stagger {
        if nth < N { Stagger::Faces(nth) } else { Stagger::Points }
    }

    /// Stops the flow through the faces of any solids. The halos must be filled afterwards.
    pub fn close(&mut self, geometry: &Geometry<T, N>) {
        let Some(solids) = &geometry.solids else { return };
        solids.along.iter().zip(&mut self.components).for_each(|(along, c)| along.closed.clear(c));
        self.leak.iter_mut().for_each(|leak| solids.points.clear(leak));
    }

    pub fn halos(&mut self) -> impl Iterator<Item = Halo<'_, T>> {
        Halo::on_faces(&mut self.components).chain(self.leak.as_mut().map(Halo::scalar))
    }

    pub fn carrier<'a>(&'a self, geometry: &'a Geometry<T, N>) -> Carrier<N, Source<'a, T>> {
        <Carrier<N> as Operands>::map(self.arrays(geometry), Block::source)
    }
}

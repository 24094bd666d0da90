//! The volume, the density and the shape of the cells, as transport, the flow and the pressure see them.

mod combination;
mod rooms;
mod solids;
mod terms;

use std::sync::Arc;

use ndarray::Ix3;

use crate::domain::Stagger;
use crate::error::Result;
use crate::executor::Executor;
use crate::field::Revision;
use crate::simd::Real;
use crate::storage::{Block, Index, Memory};
pub use combination::MetricKernel;
pub(crate) use combination::{Combination, Row};
pub(crate) use rooms::Rooms;
pub(crate) use solids::Solids;
pub(crate) use terms::MetricTerms;

/// G = ρ J, the weight of each cell in the conserved sums, with its factors.
pub(crate) struct Geometry<T, const N: usize> {
    /// ρ, with `nug`.
    pub g_factor: Option<Block<T>>,
    /// With `coordinates`.
    metric: Option<Arc<MetricTerms<T, N>>>,
    /// ρ J, with both.
    product: Option<Block<T>>,
    pub revision: Revision,
    /// With `solid`, once the model has been taken in.
    pub solids: Option<Arc<Solids<T>>>,
}

impl<T: Real, const N: usize> Geometry<T, N> {
    /// It has no values until it is [`reset`](Self::reset).
    pub fn new(
        nug: bool,
        kernel: Option<MetricKernel<T, N>>,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let metric = kernel.map(|kernel| MetricTerms::new(kernel, executor, memory)).transpose()?;
        Self::with(nug, metric.map(Arc::new), executor, memory)
    }

    /// One of the same shape, whose G factor has no values yet, and which knows no solids.
    pub fn blank(&self, executor: &Executor<N>, memory: &mut Memory) -> Result<Self> {
        Self::with(self.g_factor.is_some(), self.metric.clone(), executor, memory)
    }

    fn with(
        nug: bool,
        metric: Option<Arc<MetricTerms<T, N>>>,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let mut array =
            |is_needed: bool| is_needed.then(|| memory.block(executor.layout)).transpose();
        let (g_factor, product) = (array(nug)?, array(nug && metric.is_some())?);
        Ok(Self { g_factor, metric, product, revision: Revision::new(), solids: None })
    }

    /// Computes the metric terms, and gives the G factor its first value, 1.
    pub fn reset(&mut self, executor: &Executor<N>) -> Result<()> {
        if let Some(g) = &mut self.g_factor {
            g.view_mut::<Ix3>(executor.domain.visible(Stagger::Points)).fill(T::one());
        }
        let Some(metric) = self.metric.as_mut() else { return Ok(()) };
        Arc::get_mut(metric).expect("a new geometry is not shared").compute(executor)
    }

    /// Takes in a new G factor, with its halos.
    pub fn renew(&mut self, executor: &Executor<N>) {
        if let (Some(product), Some(g_factor), Some(metric)) =
            (&mut self.product, &self.g_factor, &self.metric)
        {
            let (jacobian, g_factor) = (metric.jacobian.source(), g_factor.source());
            let (padded, mut product) = (executor.domain.padded(), product.target());
            for start in padded.lines(N - 1) {
                let len = padded.len(N - 1);
                let factors = g_factor.row(start, len).iter().zip(jacobian.row(start, len));
                for (g, (&density, &jacobian)) in product.row(start, len).iter_mut().zip(factors) {
                    *g = density * jacobian;
                }
            }
        }
    }

    /// G as kernels read it, or nothing where it is 1.
    pub fn g(&self) -> Option<&Block<T>> {
        self.product.as_ref().or(self.g_factor.as_ref()).or(self.jacobian())
    }

    /// Sets an array to 0 on any solid points, also in its halos.
    pub fn clear_solids(&self, block: &mut Block<T>) {
        self.solids.iter().for_each(|solids| solids.points.clear(block));
    }

    /// The executor of G, given that of the `whole` grid.
    pub fn executor<'a>(&'a self, whole: &'a Executor<N>) -> &'a Executor<N> {
        self.metric()
            .filter(|_| self.g_factor.is_none())
            .map_or(whole, |metric| metric.executor(whole))
    }

    /// The terms of a grid that is no box.
    pub fn metric(&self) -> Option<&MetricTerms<T, N>> {
        self.metric.as_deref()
    }

    fn jacobian(&self) -> Option<&Block<T>> {
        self.metric().map(|metric| &metric.jacobian)
    }

    /// G at a point, for a G factor that need not have been taken in.
    pub fn g_with<'a>(&'a self, g_factor: Option<&'a Block<T>>) -> impl Fn(Index) -> f64 + 'a {
        let factors = [g_factor, self.jacobian()].map(|factor| factor.map(Block::source));
        move |at| factors.iter().flatten().map(|factor| factor[at].into()).product()
    }
}

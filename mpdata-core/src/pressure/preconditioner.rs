//! M = G^−½ L₀⁻¹ G^½, where L₀ is the elliptic operator for G ≡ 1. It is symmetric, as L is.

use super::inner_product::InnerProduct;
use super::iteration::Preconditioner;
use super::transform::Transform;
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::G;
use crate::simd::Real;
use crate::storage::{Block, Memory};

const HERE: Point = Point::HERE;

pub(super) struct ScaledTransform<T> {
    transform: Transform<T>,
    work: Block<T>,
}

impl<T: Real> ScaledTransform<T> {
    pub fn new<const N: usize>(executor: &Executor<N>, memory: &mut Memory) -> Result<Self> {
        Ok(Self {
            work: memory.block(executor.layout)?,
            transform: Transform::new(executor, memory)?,
        })
    }
}

impl<T: Real, const N: usize> Preconditioner<T, N> for ScaledTransform<T> {
    fn apply(
        &mut self,
        executor: &Executor<N>,
        inner: &InnerProduct<T>,
        x: &Block<T>,
        result: &mut Block<T>,
    ) {
        let g = inner.g.as_ref();
        executor.sweep(ByRootOfG { divide: false, g, x, y: &mut self.work });
        self.transform.solve(executor, &mut self.work);
        executor.sweep(ByRootOfG { divide: true, g, x: &self.work, y: result });
    }
}

kernel! {
    /// x √G or x / √G.
    struct ByRootOfG {
        constants { divide: bool }
        reads { g: G, x: OnPoints } within 0
        writes { y }
    }
    |_| {
        let root = (g.at(HERE) * V::of(1.0)).sqrt();
        y = if divide { x[HERE] / root } else { x[HERE] * root }
    }
}

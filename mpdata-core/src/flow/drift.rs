//! The advector of a field that drifts, and what it takes out through the walls.

use super::Advector;
use crate::error::Result;
use crate::executor::Executor;
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::halo::Halo;
use crate::operators::AddScaled;
use crate::simd::Real;
use crate::storage::{Block, Memory, moved};

impl<T: Real, const N: usize> Advector<T, N> {
    /// One with a leak.
    pub fn for_drift(executor: &Executor<N>, memory: &mut Memory) -> Result<Self> {
        Ok(Self { leak: Some(memory.block(executor.layout)?), ..Self::new(executor, memory)? })
    }

    /// Adds `factor` times the advector of the `flow` to that of a drift, and fills the halos.
    pub fn add_flow(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        flow: &Self,
        factor: f64,
    ) {
        let faces = executor.domain.computed([true; 3], true);
        for (y, x) in self.components.iter_mut().zip(&flow.components) {
            executor.sweep_over(faces, AddScaled { factor: T::of(factor), x, y });
        }
        self.close(geometry);
        executor.fill(self.halos());
        self.known_courant = None;
    }

    /// Writes the leak for a field whose terms have taken it from `start` to `forced`.
    ///
    /// The drift takes out its share of the `start`, so that a term for the rainfall can count the
    /// same amount. But it takes no more than the terms and the other faces leave in the cell.
    pub fn leak_after_terms(
        &self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        [start, forced]: [&Block<T>; 2],
        leak_of_forced: &mut Block<T>,
    ) {
        let (carrier, zero) = (self.carrier(geometry), T::zero());
        let Some(leak) = carrier.leak else { return };
        let (start, forced, mut result) =
            (start.source(), forced.source(), leak_of_forced.target());
        for wall in executor.domain.edges_of(Boundary::Rigid) {
            wall.points.indices().for_each(|at| {
                let faces = carrier.advector.iter().enumerate();
                let outflow = faces.fold(zero, |sum, (d, c)| {
                    sum + c[at].max(zero) - c[moved(at, d, -1)].min(zero)
                });
                let room = (carrier.g.map_or(T::one(), |g| g[at]) - outflow).max(leak[at]);
                result[at] = if start[at] == forced[at] || leak[at] == zero {
                    leak[at]
                } else {
                    (leak[at] * (start[at] / forced[at])).min(room).max(-room)
                };
            });
        }
        executor.fill([Halo::scalar(leak_of_forced)]);
    }
}

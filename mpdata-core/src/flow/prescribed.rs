//! Extends a user's advector beyond the faces that they give, and fits it to another step.

use std::ops;

use smallvec::SmallVec;

use super::Advector;
use crate::domain::Edge;
use crate::ensure;
use crate::error::Result;
use crate::executor::Executor;
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::operators::Scale;
use crate::simd::Real;
use crate::storage::{Block, Index, Region, moved};

/// The faces just outside the points of an `edge`.
fn boundary_faces(edge: Edge) -> Region {
    edge.points.shifted(moved([0; 3], edge.axis, edge.outer_face()))
}

fn divergence<T: Real>(advector: &[impl ops::Index<Index, Output = T>], at: Index) -> T {
    let components = advector.iter().enumerate();
    components.fold(T::zero(), |sum, (d, c)| sum + (c[at] - c[moved(at, d, -1)]))
}

impl<T: Real, const N: usize> Advector<T, N> {
    /// Closes the faces of any solids, sets the boundary faces of open edges, and fills the halos.
    ///
    /// A boundary face copies the nearest given face. Then each edge cell's remaining divergence is
    /// removed through its open faces, in equal parts.
    pub fn complete(&mut self, executor: &Executor<N>, geometry: &Geometry<T, N>) {
        self.close(geometry);
        for edge in executor.domain.edges_of(Boundary::Open) {
            let inward = moved([0; 3], edge.axis, -edge.outward);
            self.components[edge.axis].target().copy(boundary_faces(edge), inward, 1);
        }
        self.balance_edges(executor, |_| T::zero());
    }

    /// Completes it, and has it `checked`. After a refusal, the closed faces have what the user gave them.
    pub fn complete_unless_refused(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        checked: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let closed =
            || geometry.solids.iter().flat_map(|solids| &solids.along).map(|along| &along.closed);
        let given = Vec::from_iter(
            closed().zip(&self.components).map(|(faces, c)| faces.values(c).collect()),
        );
        self.complete(executor, geometry);
        checked(self).inspect_err(|_| {
            closed()
                .zip(&mut self.components)
                .zip(given)
                .for_each(|((faces, c), kept)| faces.restore(c, kept));
        })
    }

    /// Completes a corrected form of the `given` advector, whose edge cells keep their divergence.
    pub(super) fn complete_like(&mut self, executor: &Executor<N>, given: &Self) {
        for edge in executor.domain.edges_of(Boundary::Open) {
            self.components[edge.axis].assign(&given.components[edge.axis], boundary_faces(edge));
        }
        let c = given.components.each_ref().map(Block::source);
        self.balance_edges(executor, |at| divergence(&c, at));
    }

    /// Fills the halos, and gives each cell on an open edge its `wanted` divergence.
    fn balance_edges(&mut self, executor: &Executor<N>, wanted: impl Fn(Index) -> T) {
        self.known_courant = None;
        executor.fill(self.halos());
        let open: SmallVec<[Edge; 6]> = executor.domain.edges_of(Boundary::Open).collect();
        if open.is_empty() {
            return;
        }
        let mut c = self.components.each_mut().map(Block::target);
        for (nth, edge) in open.iter().enumerate() {
            for at in edge.points.indices() {
                let on = |edge: &&Edge| at[edge.axis] == edge.index;
                if open[..nth].iter().any(|earlier| on(&earlier)) {
                    continue;
                }
                let excess = divergence(&c, at) - wanted(at);
                let per_face = excess / T::of(open.iter().filter(on).count() as f64);
                for edge in open.iter().filter(on) {
                    c[edge.axis][moved(at, edge.axis, edge.outer_face())] -=
                        T::of(edge.outward as f64) * per_face;
                }
            }
        }
        executor.fill(self.halos());
    }

    /// Scales the given faces from a step of `old_dt` to one of `dt`, which keeps the velocity.
    /// Refuses a ratio at which their digits would be lost.
    pub fn rescale(&mut self, executor: &Executor<N>, old_dt: f64, dt: f64) -> Result<()> {
        let (factor, least) = (dt / old_dt, T::TINY / T::EPS);
        ensure!(
            (least..=1.0 / least).contains(&factor),
            "a step of {dt:e} after one of {old_dt:e} puts the advector outside the range of `{}`; \
             leave such a step out",
            T::NAME
        );
        for component in &mut self.components {
            executor.sweep(Scale { factor, y: component });
        }
        Ok(())
    }
}

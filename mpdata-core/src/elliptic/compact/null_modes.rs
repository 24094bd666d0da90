//! The constants that L may not see: one on the whole grid, or among solids one in each room.

use std::sync::Arc;

use super::operator::Coefficient;
use crate::domain::{Domain, Edge};
use crate::elliptic::InnerProduct;
use crate::elliptic::inner_product::slab_sums;
use crate::executor::{Executor, kernel};
use crate::geometry::Solids;
use crate::parallel::ExactSums;
use crate::simd::Real;
use crate::storage::Block;

pub(super) struct NullModes<T> {
    pub solids: Option<Arc<Solids<T>>>,
    /// For each room, 1 if an edge holds it or L damps it, and 0 if its constant is a null mode.
    is_anchored: Vec<u8>,
    /// Among solids, that of the g which this was found from.
    revision: Option<u64>,
    /// Σ w G over each room.
    volumes: Vec<f64>,
    means: ExactSums,
    slab_sums: Vec<f64>,
}

impl<T: Real> NullModes<T> {
    pub fn new(domain: &Domain) -> Self {
        Self {
            solids: None,
            is_anchored: vec![1],
            revision: None,
            volumes: Vec::new(),
            means: ExactSums::new(1),
            slab_sums: slab_sums(domain),
        }
    }

    /// Takes in new `solids`, or a new G among them.
    pub fn set_solids<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        inner: &InnerProduct<T>,
        solids: &Arc<Solids<T>>,
    ) {
        let rooms = &solids.rooms;
        self.volumes = inner.volumes(executor, rooms.count, |at| rooms.of(at));
        self.means = ExactSums::new(rooms.count);
        (self.is_anchored, self.revision, self.solids) =
            (vec![0; rooms.count], None, Some(Arc::clone(solids)));
    }

    /// Finds out which there are. Without solids, it is known whether g `is_undamped`.
    pub fn fit<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        held: &[Edge],
        growth: Coefficient<'_, T, N>,
        is_undamped: bool,
    ) {
        let Some(solids) = &self.solids else {
            return self.is_anchored.fill(u8::from(!held.is_empty() || !is_undamped));
        };
        if self.revision.replace(growth.revision) == Some(growth.revision) {
            return;
        }
        let (growth, mut left) = (growth.values.source(), self.is_anchored.len());
        let damped = executor.domain.own.indices().filter(|&at| growth[at] != T::zero());
        let anchors = held.iter().flat_map(|edge| edge.points.indices()).chain(damped);
        self.is_anchored.fill(0);
        for room in anchors.filter_map(|at| solids.rooms.of(at)) {
            left -= usize::from(std::mem::replace(&mut self.is_anchored[room], 1) == 0);
            if left == 0 {
                break;
            }
        }
        executor.ranks.reduce(&mut self.is_anchored, u8::max);
    }

    fn has_none(&self) -> bool {
        !self.is_anchored.contains(&0)
    }

    /// Finds the mean of `values` in each room.
    fn take_means<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        inner: &InnerProduct<T>,
        values: &Block<T>,
    ) {
        let Some(solids) = &self.solids else {
            return self.means.sums.fill(inner.mean(executor, values, &mut self.slab_sums));
        };
        let (domain, values) = (&*executor.domain, values.source());
        let term = |at| Some((solids.rooms.of(at)?, inner.measure(domain, at) * values[at].into()));
        let sums = self.means.add_up(&executor.ranks, || domain.own.indices().filter_map(term));
        sums.iter_mut().zip(&self.volumes).for_each(|(sum, volume)| *sum /= volume);
    }

    /// The largest mean that [`remove`](Self::remove) would take out of `values`.
    pub fn excess<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        inner: &InnerProduct<T>,
        values: &Block<T>,
    ) -> f64 {
        if self.has_none() {
            return 0.0;
        }
        self.take_means(executor, inner, values);
        let floating = self
            .means
            .sums
            .iter()
            .zip(&self.is_anchored)
            .filter(|(_, is_anchored)| **is_anchored == 0);
        floating.fold(0.0, |largest, (mean, _)| mean.abs().max(largest))
    }

    /// Takes them out of `values`.
    pub fn remove<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        inner: &InnerProduct<T>,
        values: &mut Block<T>,
    ) {
        if self.has_none() {
            return;
        }
        self.take_means(executor, inner, values);
        let Some(solids) = &self.solids else {
            executor.sweep(Lower { by: self.means.sums[0], values });
            return;
        };
        let mut values = values.target();
        for at in executor.domain.own.indices() {
            if let Some(room) = solids.rooms.of(at).filter(|&room| self.is_anchored[room] == 0) {
                values[at] -= T::of(self.means.sums[room]);
            }
        }
    }

    /// Replaces `values` by their mean in each room.
    pub fn flatten<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        inner: &InnerProduct<T>,
        values: &mut Block<T>,
    ) {
        self.take_means(executor, inner, values);
        let room = |at| self.solids.as_ref().map_or(Some(0), |solids| solids.rooms.of(at));
        values
            .target()
            .set::<N>(executor.domain.own, |at| room(at).map_or(0.0, |room| self.means.sums[room]));
    }
}

kernel! {
    struct Lower {
        constants { by: f64 }
        reads {} within 0
        writes { values }
    }
    |_| values = values - V::of(by)
}

//! What open edges ask of an incompressible flow.
//!
//! L has one null mode for each class of points that it links, and no pressure can change the net flux into a class.
//! Among solids, each room is one class, and must balance. Centred differences link only points of the same parity
//! along each axis, so without solids the one room has several classes. Their total must balance. What is left between
//! them is grid-scale noise in the edge profile, which is taken out of the problem so that every scheme converges to
//! the same velocity.

use std::sync::Arc;

use mpdata_ir::Metric;

use crate::domain::{Domain, Edge};
use crate::elliptic::InnerProduct;
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::geometry::Solids;
use crate::grid::Boundary;
use crate::parallel::ExactSums;
use crate::pressure::operator::laplacian::{Laplacian, length_unit};
use crate::simd::Real;
use crate::storage::{Block, Index, moved};

const PARITIES: usize = 8;

/// However weak the flow, the edges must balance to this fraction of what it could carry through them.
const MAX_IMBALANCE: f64 = 0.01;

/// The classes of the points, and the fluxes into them.
struct Classes<'a, T> {
    domain: &'a Domain,
    inner: &'a InnerProduct<T>,
    solids: Option<&'a Solids<T>>,
}

/// A point of fluid on an open edge.
#[derive(Clone, Copy)]
struct Opening {
    edge: Edge,
    at: Index,
    /// Its class, and that of the other half of its flux.
    classes: [usize; 2],
    /// w G. That holds the ½ of the edge.
    measure: f64,
    /// The step across the edge, in the operator's unit of length.
    step: f64,
}

impl Opening {
    /// Half the flux that this `velocity` takes out.
    fn half_flux(&self, velocity: f64) -> f64 {
        self.edge.outward as f64 * self.measure * velocity / self.step
    }
}

impl<T: Real> Classes<'_, T> {
    fn per_room(&self) -> usize {
        if self.solids.is_some() { 1 } else { PARITIES }
    }

    fn count(&self) -> usize {
        self.solids.map_or(PARITIES, |solids| solids.rooms.count)
    }

    /// That of a point, unless it is solid.
    fn of(&self, at: Index) -> Option<usize> {
        let Self { domain, solids, .. } = self;
        let split = |&d: &usize| !domain.axes[d].wraps() || domain.whole.len(d).is_multiple_of(2);
        match solids {
            Some(solids) => solids.rooms.of(at),
            None => {
                Some((0..domain.axes.len()).filter(split).map(|d| (at[d] as usize % 2) << d).sum())
            }
        }
    }

    fn openings(&self, edges: impl Iterator<Item = Edge>) -> impl Iterator<Item = Opening> {
        let (domain, unit) = (self.domain, length_unit(self.domain));
        edges.flat_map(move |edge| {
            edge.points.indices().filter_map(move |at| {
                let (class, step) = (self.of(at)?, domain.axes[edge.axis].step / unit);
                let (other, step) = match self.solids {
                    Some(_) => (class, step * domain.metric(Metric::Scale(edge.axis), at)),
                    None => (self.of(edge.beyond(at, -1))?, step),
                };
                Some(Opening {
                    edge,
                    at,
                    classes: [class, other],
                    measure: self.inner.measure(domain, at),
                    step,
                })
            })
        })
    }

    /// Each opening, with half of what the `velocity` takes out through it.
    fn halves(&self, velocity: &[&mut Block<T>]) -> impl Iterator<Item = (Opening, f64)> {
        let openings = self.openings(self.domain.edges_of(Boundary::Open));
        openings.map(|it| (it, it.half_flux(velocity[it.edge.axis].source()[it.at].into())))
    }
}

/// The divergence that no pressure can remove.
pub(super) struct Balance<T> {
    outflows: Vec<Edge>,
    solids: Option<Arc<Solids<T>>>,
    /// Σ w G over each class.
    volumes: Vec<f64>,
    /// The flux out of each.
    net: ExactSums,
    /// Room for two more sums for each.
    spare: ExactSums,
    /// The divergence of each class, in the units of the operator.
    means: Vec<T>,
    /// The same on the points.
    pub defect: Block<T>,
}

impl<T: Real> Balance<T> {
    /// It has no classes until it is [given a geometry](Self::set_geometry).
    pub fn new(outflows: &[Edge], defect: Block<T>) -> Self {
        let [net, spare] = Default::default();
        Self {
            outflows: outflows.to_vec(),
            solids: None,
            volumes: Vec::new(),
            net,
            spare,
            means: Vec::new(),
            defect,
        }
    }

    pub fn set_geometry<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        laplacian: &Laplacian<T>,
        solids: Option<Arc<Solids<T>>>,
    ) {
        let (domain, inner) = (&*executor.domain, &laplacian.inner);
        let classes = Classes { domain, inner, solids: solids.as_deref() };
        let count = classes.count();
        self.volumes = inner.volumes(executor, count, |at| classes.of(at));
        [self.net, self.spare] = [count, 2 * count].map(ExactSums::new);
        self.defect.target().copy(domain.own, [0; 3], 0);
        (self.means, self.solids) = (vec![T::zero(); count], solids);
    }

    /// Takes in the `velocity` on the open edges, once its outflows make up for the rest. Returns the largest size of
    /// the defect. Refuses edges whose net flux alone makes a divergence above `tolerance`. Divergences are in the units
    /// of the `laplacian`.
    pub fn set_edges<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        laplacian: &Laplacian<T>,
        mut velocity: [&mut Block<T>; N],
        tolerance: f64,
    ) -> Result<f64> {
        let (domain, ranks, solids) = (&*executor.domain, &executor.ranks, self.solids.clone());
        let classes = Classes { domain, inner: &laplacian.inner, solids: solids.as_deref() };
        let per_room = classes.per_room();
        if !self.outflows.is_empty() {
            self.let_out(executor, &classes, &mut velocity, None);
            for axis in (0..N).filter(|_| per_room > 1) {
                self.let_out(executor, &classes, &mut velocity, Some(axis));
            }
        }
        let halves = || classes.halves(&velocity);
        let net = self.net.add_up(ranks, || {
            halves().flat_map(|(it, half)| it.classes.map(|class| (class, half)))
        });
        let gross = self.spare.add_up(ranks, || {
            halves().map(|(it, half)| {
                (it.classes[0] / per_room * 2 + usize::from(half > 0.0), 2.0 * half.abs())
            })
        });
        let rooms =
            net.chunks_mut(per_room).zip(gross.chunks(2)).zip(self.volumes.chunks(per_room));
        for (room, ((net, gross), volumes)) in rooms.enumerate() {
            let imbalance = net.iter().sum::<f64>().abs();
            if imbalance <= 16.0 * T::EPS * (gross[0] + gross[1]) {
                // A room's rounding is not worth a pass over its points.
                net.iter_mut().filter(|_| solids.is_some()).for_each(|net| *net = 0.0);
                continue;
            }
            let [area] = ranks.exact_sums(|| {
                halves()
                    .filter(|(it, _)| it.classes[0] / per_room == room)
                    .map(|(it, _)| (0, 2.0 * it.measure))
            });
            let capacity =
                area * laplacian.crossing_rate(executor, velocity.each_ref().map(|v| &**v));
            if imbalance > (tolerance * volumes.iter().sum::<f64>()).min(MAX_IMBALANCE * capacity) {
                let [inflow, outflow] = [gross[0], gross[1]].map(|flux| {
                    flux * laplacian.g_unit / length_unit(domain) * domain.cell_volume()
                });
                return Err(Error::Unbalanced { inflow, outflow });
            }
        }
        let (mut has_changed, mut largest) = (false, 0.0_f64);
        for ((kept, net), &volume) in self.means.iter_mut().zip(&self.net.sums).zip(&self.volumes) {
            let mean = if volume > 0.0 { net / volume } else { 0.0 };
            has_changed |= std::mem::replace(kept, T::of(mean)) != *kept;
            largest = largest.max(mean.abs());
        }
        if has_changed {
            self.spread(&classes);
        }
        Ok(largest)
    }

    /// Adds a constant to the outflows of each room, so that as much leaves it as enters. With an `axis`, that is done
    /// for its outflows alone, and for each pair of classes that their points feed.
    fn let_out<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        classes: &Classes<'_, T>,
        velocity: &mut [&mut Block<T>; N],
        axis: Option<usize>,
    ) {
        let edges = || {
            self.outflows.iter().copied().filter(|edge| axis.is_none_or(|axis| edge.axis == axis))
        };
        if edges().next().is_none() {
            return;
        }
        let group =
            |class: usize| axis.map_or(class / classes.per_room(), |axis| class & !(1 << axis));
        let net = self.net.add_up(&executor.ranks, || {
            classes
                .halves(velocity)
                .flat_map(|(it, half)| it.classes.map(|class| (group(class), half)))
        });
        let areas = self.spare.add_up(&executor.ranks, || {
            classes
                .openings(edges())
                .map(|it| (group(it.classes[0]), 2.0 * it.half_flux(1.0).abs()))
        });
        for Opening { edge, at, classes: [class, _], .. } in classes.openings(edges()) {
            velocity[edge.axis].target()[at] -=
                T::of(edge.outward as f64 * net[group(class)] / areas[group(class)]);
        }
    }

    /// Writes the defect.
    fn spread(&mut self, classes: &Classes<'_, T>) {
        let (own, mut defect) = (classes.domain.own, self.defect.target());
        let (last, mean) =
            (own.dims - 1, |at| classes.of(at).map_or(T::zero(), |class| self.means[class]));
        for start in own.lines(last) {
            let points = (0..).zip(defect.row(start, own.len(last)));
            if classes.solids.is_some() {
                points.for_each(|(steps, value)| *value = mean(moved(start, last, steps)));
            } else {
                // Along a row, two classes take turns.
                let pair = [0, 1].map(|steps| mean(moved(start, last, steps)));
                points.for_each(|(steps, value)| *value = pair[steps as usize % 2]);
            }
        }
    }
}

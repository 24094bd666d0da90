//! Fills halos: across the poles, then within each slab, then between slabs and ranks.
//!
//! Each stage copies the halos of the earlier ones along, which fills the corners.

mod image;
mod routes;

use std::sync::{Mutex, PoisonError};

use smallvec::{SmallVec, smallvec};

use crate::domain::{Domain, Stagger};
use crate::grid::Axis;
use crate::parallel::{Message, Ranks, Share, Team};
use crate::real::Real;
use crate::storage::{Block, Region};
use routes::{Planner, Route};

/// Arrays whose halos are filled together, in one message per neighbour.
pub(crate) type Batch<'a, T> = SmallVec<[(&'a mut Block<T>, Stagger); 32]>;

/// Below this many cells, the halos within slabs are not worth a hand-off to other threads.
const THREADED_CELLS: usize = 1 << 16;

/// The routes along one axis.
struct Stage {
    axis: usize,
    points: Vec<Route>,
    normal: Vec<Route>,
    /// One for each other rank on a route.
    messages: Mutex<Vec<Message>>,
}

/// How the halos of one domain are filled.
pub(crate) struct Halos {
    poles: Stage,
    inner: Vec<Stage>,
    slabs: Stage,
    /// This rank's slabs, and the one below that may hold an open boundary face.
    stored: Region,
}

impl Halos {
    /// Halos `depth` deep that follow the edges of `axes`.
    pub fn new(domain: &Domain, axes: &[Axis], depth: usize) -> Self {
        let stage = |axis, plan: &dyn Fn(Planner) -> Vec<Route>| {
            let planner = |normal| Planner { domain, axes, depth: depth as isize, normal };
            let (points, normal) = (plan(planner(false)), plan(planner(true)));
            let on_route =
                |peer| points.iter().chain(&normal).any(|r| r.from == peer || r.to == peer);
            let peers = (0..domain.ranks).filter(|&peer| peer != domain.rank && on_route(peer));
            let messages = peers.map(|peer| Message { peer, ..Message::default() }).collect();
            Stage { axis, points, normal, messages: Mutex::new(messages) }
        };
        Self {
            poles: stage(1, &|planner| planner.across_poles()),
            inner: (1..axes.len()).map(|d| stage(d, &|planner| planner.within_slabs(d))).collect(),
            slabs: stage(0, &|planner| planner.between_slabs()),
            stored: domain.padded().with(0, domain.own.lo[0] - 1..domain.own.hi[0]),
        }
    }

    pub fn fill<T: Real>(&self, team: &Team, ranks: &Ranks, batch: &mut Batch<'_, T>) {
        self.poles.run(ranks, batch);
        if !self.inner.is_empty() {
            for (block, stagger) in batch.iter_mut() {
                self.fill_within_slabs(team, block, *stagger);
            }
        }
        self.slabs.run(ranks, batch);
    }

    fn fill_within_slabs<T: Real>(&self, team: &Team, block: &mut Block<T>, stagger: Stagger) {
        // The ends of a few hundred rows stay in cache from one route to the next.
        let at_once = if self.stored.dims == 3 { 1 } else { 256 };
        let fill = |Share { region, mut targets, .. }: Share<T>, _| {
            for slabs in region.pieces(0, at_once) {
                for route in self.inner.iter().flat_map(|stage| stage.routes(stagger)) {
                    targets[0].copy(route.region.with(0, slabs.range(0)), route.offset, route.sign);
                }
            }
            0.0
        };
        let whole =
            Share { region: self.stored, targets: smallvec![block.target()], sums: &mut [] };
        if self.stored.cells() < THREADED_CELLS {
            fill(whole, 0)
        } else {
            team.share(whole, &fill)
        };
    }
}

impl Stage {
    fn routes(&self, stagger: Stagger) -> &[Route] {
        if stagger == Stagger::Faces(self.axis) { &self.normal } else { &self.points }
    }

    fn between(&self, stagger: Stagger, from: usize, to: usize) -> impl Iterator<Item = &Route> {
        self.routes(stagger).iter().filter(move |route| (route.from, route.to) == (from, to))
    }

    fn run<T: Real>(&self, ranks: &Ranks, batch: &mut Batch<'_, T>) {
        let me = ranks.rank();
        for (block, stagger) in batch.iter_mut() {
            for route in self.between(*stagger, me, me) {
                block.target().copy(route.region, route.offset, route.sign);
            }
        }
        let mut messages = self.messages.lock().unwrap_or_else(PoisonError::into_inner);
        if messages.is_empty() {
            return;
        }
        for message in messages.iter_mut() {
            self.pack(me, batch, message);
        }
        ranks.exchange(&mut messages);
        for message in messages.iter() {
            self.unpack(me, batch, message);
        }
    }

    fn pack<T: Real>(&self, me: usize, batch: &Batch<'_, T>, message: &mut Message) {
        let words = |from, to| {
            let routes = batch.iter().flat_map(|(_, stagger)| self.between(*stagger, from, to));
            let cells: usize = routes.map(|route| route.region.cells()).sum();
            (cells * size_of::<T>()).div_ceil(size_of::<f64>())
        };
        message.send.resize(words(me, message.peer), 0.0);
        message.receive.resize(words(message.peer, me), 0.0);
        let mut free: &mut [T] = bytemuck::cast_slice_mut(&mut message.send);
        for (block, stagger) in batch {
            for route in self.between(*stagger, me, message.peer) {
                let (region, last) = (route.region.shifted(route.offset), route.region.dims - 1);
                for start in region.lines(last) {
                    let row;
                    (row, free) = free.split_at_mut(region.len(last));
                    row.copy_from_slice(block.source().row(start, row.len()));
                }
            }
        }
    }

    fn unpack<T: Real>(&self, me: usize, batch: &mut Batch<'_, T>, message: &Message) {
        let mut rest: &[T] = bytemuck::cast_slice(&message.receive);
        for (block, stagger) in batch {
            let mut target = block.target();
            for route in self.between(*stagger, message.peer, me) {
                let (region, last) = (route.region, route.region.dims - 1);
                for start in region.lines(last) {
                    let row;
                    (row, rest) = rest.split_at(region.len(last));
                    target.row(start, row.len()).copy_from_slice(row);
                }
                if route.sign != 1 {
                    target.copy(region, [0; 3], route.sign);
                }
            }
        }
    }
}

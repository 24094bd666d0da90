//! Fills halos: across the poles, then within each slab, then between slabs and ranks.
//!
//! Each stage copies the halos of the earlier ones along, which fills the corners.

mod image;
mod routes;

use std::sync::{Mutex, PoisonError};

use mpdata_ir::Parity;
use smallvec::SmallVec;

use crate::domain::Domain;
use crate::grid::Axis;
use crate::kernel::fetch_beside;
use crate::parallel::{Chunk, Message, Ranks, Team};
use crate::simd::Real;
use crate::storage::{Block, Region, Target};
use routes::{Planner, Route};

/// Where an array's values sit, and which of its halos are wanted.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Points,
    /// On the faces normal to this axis.
    Faces(usize),
    /// On the points, and read only along this axis.
    Along(usize),
}

/// An array whose halo is to be filled, with the rules by which it continues beyond the edges.
pub(crate) struct Halo<'a, T> {
    block: &'a mut Block<T>,
    kind: Kind,
    parity: Parity,
}

impl<'a, T> Halo<'a, T> {
    /// A scalar on the points.
    pub fn scalar(block: &'a mut Block<T>) -> Self {
        Self::on_points(block, Parity::Even)
    }

    pub fn on_points(block: &'a mut Block<T>, parity: Parity) -> Self {
        Self { block, kind: Kind::Points, parity }
    }

    /// A scalar that needs its halo along one `axis` alone.
    pub fn along(block: &'a mut Block<T>, axis: usize) -> Self {
        Self { block, kind: Kind::Along(axis), parity: Parity::Even }
    }

    /// The components of an advector. Only the one that is normal to an edge changes its sign.
    pub fn on_faces(advector: &'a mut [Block<T>]) -> impl Iterator<Item = Self> {
        let components = advector.iter_mut().enumerate();
        components.map(|(d, block)| Self { block, kind: Kind::Faces(d), parity: Parity::Even })
    }
}

/// Arrays whose halos are filled together, in one message per neighbour.
type Batch<'a, T> = [Halo<'a, T>];

/// As many as both ends of a row have with the default options.
const ROUTES_AT_ONCE: usize = 6;

/// The arrays of one hand-off to the threads; more would not fit the inline list of targets.
const ARRAYS_AT_ONCE: usize = 16;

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
    /// Whether it leaves the row ends that a sweep has filled.
    takes_row_ends: bool,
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
            takes_row_ends: axes == domain.axes,
            stored: domain.padded().with(0, domain.own.lo[0] - 1..domain.own.hi[0]),
        }
    }

    pub fn fill<'a, T: Real>(
        &self,
        team: &Team,
        ranks: &Ranks,
        halos: impl IntoIterator<Item = Halo<'a, T>>,
    ) {
        self.fill_each(team, ranks, &mut halos.into_iter());
    }

    /// This is compiled once, and not for each kind of iterator.
    #[inline(never)]
    fn fill_each<'a, T: Real>(
        &self,
        team: &Team,
        ranks: &Ranks,
        halos: &mut dyn Iterator<Item = Halo<'a, T>>,
    ) {
        let mut batch: SmallVec<[Halo<T>; 32]> = halos.collect();
        if !batch.is_empty() {
            self.fill_batch(team, ranks, &mut batch);
        }
    }

    /// Fills the halos at the ends of the `rows`, which lie in one slab of a 3D array.
    pub fn fill_row_ends<T: Real>(&self, values: &mut Target<'_, T>, rows: Region, kind: Kind) {
        self.inner[1].fill_row_ends(values, rows.with(2, self.stored.range(2)), kind);
    }

    fn fill_batch<T: Real>(&self, team: &Team, ranks: &Ranks, batch: &mut Batch<'_, T>) {
        let me = ranks.rank();
        for Halo { block, kind, parity } in batch.iter_mut() {
            for route in self.poles.between(*kind, me, me) {
                block.target().copy(route.region, route.offset, route.sign_for(*parity));
            }
        }
        self.poles.exchange(ranks, batch);
        for batch in batch.chunks_mut(ARRAYS_AT_ONCE) {
            let kinds: SmallVec<[_; ARRAYS_AT_ONCE]> = batch.iter().map(|halo| halo.kind).collect();
            let has_row_ends: SmallVec<[_; ARRAYS_AT_ONCE]> =
                batch.iter().map(|halo| halo.block.has_row_ends && self.takes_row_ends).collect();
            self.fill_within_slabs(team, whole(self.stored, batch), &kinds, &has_row_ends);
            self.fill_between_slabs(team, me, whole(self.stored, batch), &kinds);
        }
        self.slabs.exchange(ranks, batch);
    }

    fn fill_within_slabs<T: Real>(
        &self,
        team: &Team,
        whole: Chunk<'_, T>,
        kinds: &[Kind],
        has_row_ends: &[bool],
    ) {
        let Some((last, middle)) = self.inner.split_last() else { return };
        // The ends of a few hundred rows stay in cache from one route to the next.
        let at_once = if self.stored.dims == 3 { 1 } else { 256 };
        team.for_each_across(0, whole, &|Chunk { region, mut targets, .. }| {
            for ((values, &kind), has_row_ends) in targets.iter_mut().zip(kinds).zip(has_row_ends) {
                for slabs in region.pieces(0, at_once) {
                    for route in middle.iter().flat_map(|stage| stage.routes(kind)) {
                        let row = route.region.with(0, slabs.range(0));
                        // The runs are too short for the processor to see the next one coming.
                        for run in [row, row.shifted(route.offset)] {
                            let two_slabs = 2 * values.map().strides[0];
                            fetch_beside(values.rows(run), two_slabs);
                        }
                        values.copy_rows(row, route.offset, route.sign);
                    }
                    if !has_row_ends {
                        last.fill_row_ends(values, slabs, kind);
                    }
                }
            }
        });
    }

    /// Copies the slabs that this rank, `me`, has itself. In 3D, each thread takes some of their rows.
    fn fill_between_slabs<T: Real>(
        &self,
        team: &Team,
        me: usize,
        whole: Chunk<'_, T>,
        kinds: &[Kind],
    ) {
        let fill = |Chunk { region, mut targets, .. }: Chunk<'_, T>| {
            for (values, &kind) in targets.iter_mut().zip(kinds) {
                for route in self.slabs.between(kind, me, me) {
                    let rows = route.region.with(1, region.range(1));
                    values.copy_rows(rows, route.offset, route.sign);
                }
            }
        };
        if self.stored.dims == 3 { team.for_each_across(1, whole, &fill) } else { fill(whole) }
    }
}

fn whole<'a, T: Real>(region: Region, batch: &'a mut Batch<'_, T>) -> Chunk<'a, T> {
    let targets = batch.iter_mut().map(|halo| halo.block.target()).collect();
    Chunk { region, targets, sums: &mut [] }
}

impl Stage {
    fn routes(&self, kind: Kind) -> &[Route] {
        match kind {
            Kind::Faces(axis) if axis == self.axis => &self.normal,
            Kind::Along(axis) if axis != self.axis => &[],
            _ => &self.points,
        }
    }

    /// Along the last axis, a route copies one value per row. So each row of `slabs` takes several
    /// at once. In 3D, there is one slab.
    fn fill_row_ends<T: Real>(&self, values: &mut Target<'_, T>, slabs: Region, kind: Kind) {
        let (first, len) = (slabs.lo[self.axis], slabs.len(self.axis));
        let stride = values.map().strides[self.axis - 1] as usize;
        for routes in self.routes(kind).chunks(ROUTES_AT_ONCE) {
            // A fixed number of them stays in registers. To repeat one does no harm.
            let copies: [_; ROUTES_AT_ONCE] = std::array::from_fn(|nth| {
                let route = &routes[nth.min(routes.len() - 1)];
                let to = route.region.lo[self.axis] - first;
                (to as usize, (to + route.offset[self.axis]) as usize, T::of(route.sign.into()))
            });
            let all = values.rows(slabs);
            for nth in 0..slabs.len(self.axis - 1) {
                let row = &mut all[nth * stride..][..len];
                for (to, from, sign) in copies {
                    row[to] = if sign == T::zero() { sign } else { sign * row[from] };
                }
            }
        }
    }

    fn between(&self, kind: Kind, from: usize, to: usize) -> impl Iterator<Item = &Route> {
        self.routes(kind).iter().filter(move |route| (route.from, route.to) == (from, to))
    }

    /// Follows the routes from and to other ranks.
    fn exchange<T: Real>(&self, ranks: &Ranks, batch: &mut Batch<'_, T>) {
        let me = ranks.rank();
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
            let routes = batch.iter().flat_map(|halo| self.between(halo.kind, from, to));
            let cells: usize = routes.map(|route| route.region.cells()).sum();
            (cells * size_of::<T>()).div_ceil(size_of::<f64>())
        };
        message.send.resize(words(me, message.peer), 0.0);
        message.receive.resize(words(message.peer, me), 0.0);
        let mut free: &mut [T] = bytemuck::cast_slice_mut(&mut message.send);
        for Halo { block, kind, .. } in batch {
            for route in self.between(*kind, me, message.peer) {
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
        for Halo { block, kind, parity } in batch {
            let mut target = block.target();
            for route in self.between(*kind, message.peer, me) {
                let (region, last) = (route.region, route.region.dims - 1);
                for start in region.lines(last) {
                    let row;
                    (row, rest) = rest.split_at(region.len(last));
                    target.row(start, row.len()).copy_from_slice(row);
                }
                let sign = route.sign_for(*parity);
                if sign != 1 {
                    target.copy(region, [0; 3], sign);
                }
            }
        }
    }
}

//! One field's whole step on one tile: every stage of every pass, a few slabs behind the last.

use super::Transport;
use crate::error::Result;
use crate::real::Real;
use crate::simd::{Job, Upcoming};
use crate::storage::{Block, Layout, Map, Memory, Region, Source, Target, components, targets};

/// The intermediate values of one corrective pass, in rings that stay in cache.
pub(super) struct Rings<T> {
    /// ψ before the pass.
    psi: Block<T>,
    advector: Vec<Block<T>>,
    /// β↑ and β↓, with `fct`.
    limiters: Vec<Block<T>>,
}

/// One worker's rings, for every corrective pass.
pub(super) struct Workspace<T> {
    passes: Vec<Rings<T>>,
    /// The corner of the tile that the rings are addressed for.
    corner: [isize; 3],
}

/// What a step reads besides the field.
#[derive(Clone, Copy)]
pub(crate) struct Carrier<'a, T> {
    pub advector: [Source<'a, T>; 3],
    /// Read only with `nug`.
    pub g: Source<'a, T>,
    pub nug: bool,
}

impl<T: Real> Workspace<T> {
    pub fn new<const N: usize>(transport: &Transport<T, N>, memory: &mut Memory) -> Result<Self> {
        let tile = Region::of_shape(transport.tiling.tile.into_iter().take(N));
        let mut halo = [transport.halo(); 3];
        halo[N - 1] = halo[N - 1].next_multiple_of(transport.simd.lanes::<T>());
        let layout = Layout::new::<T>(tile, halo, transport.tiling.ring);
        let limiters = if transport.stages.limit.is_some() { 2 } else { 0 };
        let rings = |_| {
            Ok(Rings {
                psi: memory.block(layout)?,
                advector: memory.blocks(layout, N)?,
                limiters: memory.blocks(layout, limiters)?,
            })
        };
        Ok(Self {
            passes: (0..transport.corrections).map(rings).collect::<Result<_>>()?,
            corner: [0; 3],
        })
    }

    /// Addresses the rings by the global indices of `tile`.
    fn move_to(&mut self, tile: Region) {
        let from = std::mem::replace(&mut self.corner, tile.lo);
        for Rings { psi, advector, limiters } in &mut self.passes {
            for Block { map: Map { origin, strides, ring_mask }, .. } in
                [psi].into_iter().chain(advector).chain(limiters)
            {
                let fixed = usize::from(*ring_mask != -1)..3;
                *origin += fixed.map(|d| (from[d] - tile.lo[d]) * strides[d]).sum::<isize>();
            }
        }
    }
}

/// The part of a tile that the stages have come to. A stage that must cover a margin around the
/// tile runs ahead by that margin, so the stage after it always finds its input.
#[derive(Clone, Copy)]
struct Front {
    tile: Region,
    slab: isize,
    batch: isize,
    lanes: isize,
}

impl Front {
    /// The next batch of a stage that writes to the field itself.
    fn last(&self) -> Region {
        self.tile.within(0, self.slab..self.slab + self.batch)
    }

    /// The next batch of a stage that writes to a ring, in whole aligned vectors.
    fn ahead(&self, below: usize, above: usize) -> Region {
        let (tile, last) = (self.tile, self.tile.dims - 1);
        let mut region = tile.grown(below, above);
        let whole = |cells: isize| (cells + self.lanes - 1) & -self.lanes;
        region.lo[last] = tile.lo[last] - whole(below as isize);
        region.hi[last] = tile.lo[last] + whole(region.hi[last] - tile.lo[last]);
        let first = self.slab + above as isize;
        if last == 0 { region } else { region.within(0, first..first + self.batch) }
    }
}

impl<T: Real, const N: usize> Transport<T, N> {
    fn job(&self, region: Region, upcoming: Option<Upcoming>) -> Job<'static> {
        Job { simd: self.simd, region, sums: &mut [], upcoming }
    }

    /// The next batch of `arrays`, if they are too large to be in cache already.
    fn upcoming(&self, arrays: [Source<'_, T>; 3], margin: usize) -> Option<Upcoming> {
        let [a, b, c] = &arrays;
        let arrays = [(a.data, &a.map), (b.data, &b.map), (c.data, &c.map)];
        self.tiling.prefetch.then(|| Upcoming::new(arrays, (self.tiling.batch + margin) as isize))
    }

    pub(super) fn advect_tile(
        &self,
        workspace: &mut Workspace<T>,
        tile: Region,
        carrier: Carrier<'_, T>,
        start: Source<'_, T>,
        end: &mut Target<'_, T>,
    ) {
        let Carrier { advector: [cx, cy, cz], g, .. } = carrier;
        let inputs = [start, g, cx, cy, cz];
        if self.corrections == 0 {
            return (self.stages.upwind)(self.job(tile, None), inputs, [end.reborrow()]);
        }
        workspace.move_to(tile);
        let margin = self.corrections * self.reach;
        let (batch, lanes) = (self.tiling.batch, self.simd.lanes::<T>() as isize);
        let lead = if N == 1 { 0 } else { 2 * margin as isize };
        let next_advector = self.upcoming(carrier.advector, 1);
        let next_fields =
            self.upcoming([start, Source { data: end.data, map: end.map }, g], margin + 1);

        for slab in (tile.lo[0] - lead..tile.hi[0]).step_by(batch) {
            let front = Front { tile, slab, batch: batch as isize, lanes };
            let (region, mut psi) = (front.ahead(margin, margin), workspace.passes[0].psi.target());
            (self.stages.upwind)(self.job(region, None), inputs, [psi.reborrow()]);
            self.open.continue_field(&mut psi, region);

            let (mut carrier, mut upcoming) = (carrier, next_advector);
            let mut passes = workspace.passes.as_mut_slice();
            while let Some((rings, later)) = passes.split_first_mut() {
                let margin = later.len() * self.reach;
                self.prepare_correction(rings, front, margin, &carrier, start, upcoming.take());
                carrier.advector = components(&rings.advector);
                let ([vx, vy, vz], psi) = (carrier.advector, rings.psi.source());
                let limiter = |n| rings.limiters.get(n).map_or(psi, Block::source);
                let inputs = [psi, g, vx, vy, vz, limiter(0), limiter(1)];
                match later.first_mut() {
                    None => (self.stages.correct)(
                        self.job(front.last(), next_fields),
                        inputs,
                        [end.reborrow()],
                    ),
                    Some(next) => {
                        let (region, mut psi) = (front.ahead(margin, margin), next.psi.target());
                        (self.stages.correct)(self.job(region, None), inputs, [psi.reborrow()]);
                        self.open.continue_field(&mut psi, region);
                    }
                }
                passes = later;
            }
        }
    }

    /// The antidiffusive advector and the limiters, for a pass whose result must cover `margin`.
    fn prepare_correction(
        &self,
        Rings { psi, advector, limiters }: &mut Rings<T>,
        front: Front,
        margin: usize,
        &Carrier { advector: [cx, cy, cz], g, .. }: &Carrier<'_, T>,
        start: Source<'_, T>,
        upcoming: Option<Upcoming>,
    ) {
        let cells = margin + usize::from(self.stages.limit.is_some());
        let faces = front.ahead(cells + 1, cells);
        (self.stages.antidiffuse)(
            self.job(faces, upcoming),
            [psi.source(), g, cx, cy, cz],
            targets(advector),
        );
        self.open.close_faces(advector, faces);
        if let (Some(limit), [up, down]) = (self.stages.limit, limiters.as_mut_slice()) {
            let [vx, vy, vz] = components(advector);
            let inputs = [psi.source(), g, vx, vy, vz, start];
            limit(self.job(front.ahead(cells, cells), None), inputs, [up.target(), down.target()]);
        }
    }
}

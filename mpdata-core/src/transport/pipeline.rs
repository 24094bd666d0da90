//! A whole step on one tile: every kernel of every pass, a few slabs behind the last.

use std::sync::atomic::Ordering;

use super::Transport;
use super::choice::{Correction, FieldKernel, Launch, ThirdOrderKernel};
use super::kernels::{CorrectReads, FieldReads, LimitReads, ThirdOrderReads};
use crate::error::Result;
use crate::kernel::{Job, Upcoming};
use crate::operators::{Carrier, Carriers};
use crate::simd::Real;
use crate::storage::{Block, Layout, Map, Memory, Region, Source, Target};

/// The intermediate values of one corrective pass, in rings that stay in cache.
pub(super) struct Rings<T, const N: usize> {
    /// ψ before the pass.
    psi: Block<T>,
    /// Empty without `div_3rd`.
    chi: Block<T>,
    /// The antidiffusive advector. With `iga` that is its flux.
    advector: [Block<T>; N],
    /// β↑ and β↓, with `fct`.
    limiters: Vec<Block<T>>,
}

/// One worker's rings.
pub(super) struct Workspace<T, const N: usize> {
    /// For each corrective pass.
    passes: Vec<Rings<T, N>>,
    /// The corner of the tile that the rings are addressed for.
    corner: [isize; 3],
}

impl<T: Real, const N: usize> Workspace<T, N> {
    pub fn new(transport: &Transport<T, N>, memory: &mut Memory) -> Result<Self> {
        let tile = Region::of_shape(transport.tiling.tile.into_iter().take(N));
        let mut halo = [transport.halo(); 3];
        halo[N - 1] = halo[N - 1].next_multiple_of(transport.simd.lanes::<T>());
        let layout = Layout::new::<T>(tile, halo, transport.tiling.ring);
        let limiters = if transport.kernels.limit.is_some() { 2 } else { 0 };
        let has_chi = matches!(transport.kernels.usual.correction, Correction::ThirdOrder { .. });
        let rings = |_| {
            Ok(Rings {
                psi: memory.block(layout)?,
                chi: if has_chi { memory.block(layout)? } else { Block::default() },
                advector: memory.vector(layout)?,
                limiters: memory.blocks(layout, limiters)?,
            })
        };
        let passes = (0..transport.corrections).map(rings).collect::<Result<_>>()?;
        Ok(Self { passes, corner: [0; 3] })
    }

    /// Addresses the rings by the global indices of `tile`.
    pub fn move_to(&mut self, tile: Region) {
        let from = std::mem::replace(&mut self.corner, tile.lo);
        for Rings { psi, chi, advector, limiters } in &mut self.passes {
            for Block { map: Map { origin, strides, ring_mask }, .. } in
                [psi, chi].into_iter().chain(advector).chain(limiters)
            {
                let fixed = usize::from(*ring_mask != -1)..3;
                *origin += fixed.map(|d| (from[d] - tile.lo[d]) * strides[d]).sum::<isize>();
            }
        }
    }
}

/// The part of a tile that the kernels have come to. A kernel that must cover a margin around the
/// tile runs ahead by that margin, so the kernel after it always finds its input.
#[derive(Clone, Copy)]
struct Front {
    tile: Region,
    slab: isize,
    batch: isize,
    lanes: isize,
}

impl Front {
    /// The next batch of a kernel that writes to the field itself.
    fn last(&self) -> Region {
        self.tile.within(0, self.slab..self.slab + self.batch)
    }

    /// The next batch of a kernel that writes to a ring, in whole aligned vectors.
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

/// What each kernel fetches for the next batch, if the arrays are too large to be in cache already. All four take a
/// share, which keeps the memory busy all the time.
#[derive(Default)]
struct Fetched {
    upwind: Option<Upcoming>,
    antidiffuse: Option<Upcoming>,
    limit: Option<Upcoming>,
    correct: Option<Upcoming>,
}

impl<T: Real, const N: usize> Transport<T, N> {
    fn job<'a>(&self, region: Region, upcoming: Option<&'a Upcoming>) -> Launch<'a> {
        if let Some(computed) = self.computed {
            let (last, lanes) = (N - 1, self.simd.lanes::<T>());
            let rows = region.plane(last, region.lo[last]).cells();
            computed.fetch_add(rows * region.len(last).next_multiple_of(lanes), Ordering::Relaxed);
        }
        Launch {
            job: Job { simd: self.simd, region, sums: &mut [], upcoming },
            options: self.options,
        }
    }

    fn fetched(
        &self,
        carrier: &Carrier<N, Source<'_, T>>,
        start: Source<'_, T>,
        end: &Target<'_, T>,
    ) -> Fetched {
        if !self.tiling.prefetch {
            return Fetched::default();
        }
        // Each array goes with how many slabs the kernel that first needs it is ahead of the one that fetches it.
        let next = |arrays: [(_, usize); 3]| {
            Some(Upcoming::new(arrays.map(|(array, lead)| (array, self.tiling.batch + lead))))
        };
        let (margin, advector) = (self.corrections * self.reach, carrier.advector);
        let written = (end.address(), 0);
        // A G that is a profile stays in cache, and has other strides.
        let g = carrier.g.filter(|g| g.map.strides == end.map().strides);
        let g = g.map_or(written, |g| (g.address(), margin));
        let unfetched =
            if self.kernels.limit.is_some() { written } else { (start.address(), margin + 1) };
        Fetched {
            upwind: next([(advector[0].address(), 0); 3]),
            antidiffuse: next([1, 2, 0].map(|d| (advector[d % N].address(), 1))),
            limit: next([(start.address(), margin); 3]),
            correct: next([written, unfetched, g]),
        }
    }

    /// Advects one field from its `start` to its `end`.
    pub(super) fn advect_tile(
        &self,
        Workspace { passes, .. }: &mut Workspace<T, N>,
        tile: Region,
        carriers: &Carriers<'_, T, N>,
        start: Source<'_, T>,
        end: &mut Target<'_, T>,
    ) {
        let carrier = &carriers.middle;
        let kernels = self.first_kernels(carrier);
        let reads = FieldReads { carrier: carrier.reborrow(), psi: start };
        if self.corrections == 0 {
            return (kernels.upwind)(self.job(tile, None), &reads, std::slice::from_mut(end));
        }
        let margin = self.corrections * self.reach;
        let (batch, lanes) = (self.tiling.batch, self.simd.lanes::<T>() as isize);
        let lead = if N == 1 { 0 } else { 2 * margin as isize };
        let fetched = self.fetched(carrier, start, end);

        for slab in (tile.lo[0] - lead..tile.hi[0]).step_by(batch) {
            let front = Front { tile, slab, batch: batch as isize, lanes };
            let (region, upcoming) = (front.ahead(margin, margin), fetched.antidiffuse.as_ref());
            let first_pass = |upwind: FieldKernel<T, N>, rings: &mut [Target<'_, T>]| {
                upwind(self.job(region, fetched.upwind.as_ref()), &reads, rings);
                rings.iter_mut().for_each(|ring| self.open.continue_field(ring, region));
            };
            let rings = &mut passes[0];
            match kernels.correction {
                Correction::Antidiffusive(kernel) => {
                    first_pass(kernels.upwind, &mut [rings.psi.target()]);
                    self.antidiffuse(kernel, rings, front, margin, carrier, upcoming);
                }
                Correction::ThirdOrder { upwind, flux } => {
                    first_pass(upwind, &mut [rings.psi.target(), rings.chi.target()]);
                    self.third_order(flux, rings, front, carriers, start, upcoming);
                }
            }
            self.correct(passes, front, carrier, start, end, &fetched);
        }
    }

    /// The faces of a corrective pass whose ψ covers `margin`.
    #[inline(always)]
    fn faces(&self, front: Front, margin: usize) -> Region {
        let cells = margin - self.reach + usize::from(self.kernels.limit.is_some());
        front.ahead(cells + 1, cells)
    }

    /// Fills the advector in the rings from their ψ, which covers `margin`.
    #[inline(always)]
    fn antidiffuse(
        &self,
        kernel: FieldKernel<T, N>,
        Rings { psi, advector, .. }: &mut Rings<T, N>,
        front: Front,
        margin: usize,
        carrier: &Carrier<N, Source<'_, T>>,
        upcoming: Option<&Upcoming>,
    ) {
        let reads = FieldReads { carrier: carrier.reborrow(), psi: psi.source() };
        let (faces, mut advector) =
            (self.faces(front, margin), advector.each_mut().map(Block::target));
        kernel(self.job(faces, upcoming), &reads, &mut advector);
        self.open.close_faces(&mut advector, faces);
    }

    /// Fills the flux in the `rings` of the one corrective pass of `div_3rd`.
    fn third_order(
        &self,
        kernel: ThirdOrderKernel<T, N>,
        Rings { psi, chi, advector, .. }: &mut Rings<T, N>,
        front: Front,
        carriers: &Carriers<'_, T, N>,
        start: Source<'_, T>,
        upcoming: Option<&Upcoming>,
    ) {
        let (carrier, early) = (carriers.middle.reborrow(), carriers.early.reborrow());
        let reads = ThirdOrderReads { carrier, early, psi: psi.source(), start, chi: chi.source() };
        let (faces, mut flux) =
            (self.faces(front, self.reach), advector.each_mut().map(Block::target));
        kernel(self.job(faces, upcoming), &reads, &mut flux);
        self.open.close_faces(&mut flux, faces);
    }

    /// Takes one field from the advector of its first corrective pass to the end of the step.
    fn correct(
        &self,
        mut passes: &mut [Rings<T, N>],
        front: Front,
        carrier: &Carrier<N, Source<'_, T>>,
        start: Source<'_, T>,
        end: &mut Target<'_, T>,
        fetched: &Fetched,
    ) {
        let correction = self.first_kernels(carrier).correction;
        while let Some((Rings { psi, advector, limiters, .. }, later)) = passes.split_first_mut() {
            let (psi, margin) = (psi.source(), later.len() * self.reach);
            let advector = advector.each_ref().map(Block::source);
            let carrier = Carrier::plain(advector, carrier.g);
            let mut reads = CorrectReads { carrier, psi, up: None, down: None };
            if let (Some(limit), [up, down]) = (self.kernels.limit, limiters.as_mut_slice()) {
                let upcoming = fetched.limit.as_ref().filter(|_| later.is_empty());
                let job = self.job(front.ahead(margin + 1, margin + 1), upcoming);
                limit(job, &LimitReads { carrier, psi, start }, &mut [up.target(), down.target()]);
                (reads.up, reads.down) = (Some(up.source()), Some(down.source()));
            }
            let (Some(next), Correction::Antidiffusive(kernel)) = (later.first_mut(), correction)
            else {
                let job = self.job(front.last(), fetched.correct.as_ref());
                return (self.kernels.correct)(job, &reads, std::slice::from_mut(end));
            };
            let (region, mut psi) = (front.ahead(margin, margin), [next.psi.target()]);
            (self.kernels.correct)(self.job(region, None), &reads, &mut psi);
            self.open.continue_field(&mut psi[0], region);
            self.antidiffuse(kernel, next, front, margin, &carrier, None);
            passes = later;
        }
    }
}

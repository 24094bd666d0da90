//! A whole step on one tile: every kernel of every pass, a few slabs behind the last.

use std::sync::atomic::Ordering;

use super::Transport;
use super::choice::{Correction, GROUP, GroupKernel, GroupKernels, Launch, ThirdOrderKernel};
use super::kernels::{CorrectReads, GroupReads, LimitReads, ThirdOrderReads};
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
    /// For each field of a group, and each corrective pass.
    fields: Vec<Vec<Rings<T, N>>>,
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
        let has_chi = matches!(transport.kernels.single.correction, Correction::ThirdOrder { .. });
        let mut rings = |_| {
            Ok(Rings {
                psi: memory.block(layout)?,
                chi: if has_chi { memory.block(layout)? } else { Block::default() },
                advector: memory.vector(layout)?,
                limiters: memory.blocks(layout, limiters)?,
            })
        };
        let group = if transport.kernels.grouped.is_some() { GROUP } else { 1 };
        let fields = (0..group).map(|_| (0..transport.corrections).map(&mut rings).collect());
        Ok(Self { fields: fields.collect::<Result<_>>()?, corner: [0; 3] })
    }

    /// Addresses the rings by the global indices of `tile`.
    pub fn move_to(&mut self, tile: Region) {
        let from = std::mem::replace(&mut self.corner, tile.lo);
        for Rings { psi, chi, advector, limiters } in self.fields.iter_mut().flatten() {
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

    /// The next batch of `arrays`, if they are too large to be in cache already.
    fn upcoming(&self, arrays: [(*const T, Map); 3], margin: usize) -> Option<Upcoming> {
        self.tiling.prefetch.then(|| Upcoming::new(arrays, (self.tiling.batch + margin) as isize))
    }

    /// Advects `F` fields, with the `kernels` for that many.
    pub(super) fn advect_tile<const F: usize>(
        &self,
        kernels: GroupKernels<T, N, F>,
        workspace: &mut Workspace<T, N>,
        tile: Region,
        carriers: &Carriers<'_, T, N>,
        starts: &[Source<'_, T>; F],
        ends: &mut [Target<'_, T>; F],
    ) {
        let carrier = &carriers.middle;
        let reads = GroupReads { carrier: carrier.reborrow(), fields: *starts };
        if self.corrections == 0 {
            return (kernels.upwind)(self.job(tile, None), &reads, ends);
        }
        let fields: &mut [_; F] = workspace.fields.first_chunk_mut().expect("rings for a group");
        let margin = self.corrections * self.reach;
        let (batch, lanes) = (self.tiling.batch, self.simd.lanes::<T>() as isize);
        let lead = if N == 1 { 0 } else { 2 * margin as isize };
        let next_advector = self.upcoming([0, 1, 2].map(|d| carrier.advector[d % N].address()), 1);
        let next_fields: [_; F] = std::array::from_fn(|f| {
            let end = ends[f].address();
            // A G that is a profile stays in cache, and has other strides.
            let g = carrier.g.filter(|g| g.map.strides == ends[f].map().strides);
            self.upcoming([starts[f].address(), end, g.map_or(end, |g| g.address())], margin + 1)
        });

        for slab in (tile.lo[0] - lead..tile.hi[0]).step_by(batch) {
            let front = Front { tile, slab, batch: batch as isize, lanes };
            let (region, upcoming) = (front.ahead(margin, margin), next_advector.as_ref());
            let first_pass = |upwind: GroupKernel<T, N, F>, rings: &mut [Target<'_, T>]| {
                upwind(self.job(region, None), &reads, rings);
                rings.iter_mut().for_each(|ring| self.open.continue_field(ring, region));
            };
            let mut first = fields.each_mut().map(|passes| &mut passes[0]);
            match kernels.correction {
                Correction::Antidiffusive(kernel) => {
                    first_pass(
                        kernels.upwind,
                        &mut first.each_mut().map(|rings| rings.psi.target()),
                    );
                    self.antidiffuse(kernel, first, front, margin, carrier, upcoming);
                }
                Correction::ThirdOrder { upwind, flux } => {
                    let rings = &mut *first[0];
                    first_pass(upwind, &mut [rings.psi.target(), rings.chi.target()]);
                    self.third_order(flux, rings, front, carriers, starts[0], upcoming);
                }
            }
            for (f, passes) in fields.iter_mut().enumerate() {
                self.correct(
                    passes,
                    front,
                    carrier,
                    starts[f],
                    &mut ends[f],
                    next_fields[f].as_ref(),
                );
            }
        }
    }

    /// The faces of a corrective pass whose ψ covers `margin`.
    #[inline(always)]
    fn faces(&self, front: Front, margin: usize) -> Region {
        let cells = margin - self.reach + usize::from(self.kernels.limit.is_some());
        front.ahead(cells + 1, cells)
    }

    /// Fills the advector in the `rings` of each field from its ψ, which covers `margin`.
    #[inline(always)]
    fn antidiffuse<const F: usize>(
        &self,
        kernel: GroupKernel<T, N, F>,
        rings: [&mut Rings<T, N>; F],
        front: Front,
        margin: usize,
        carrier: &Carrier<N, Source<'_, T>>,
        upcoming: Option<&Upcoming>,
    ) {
        let (faces, rings) = (self.faces(front, margin), rings.map(|r| (&r.psi, &mut r.advector)));
        let fields = rings.each_ref().map(|&(psi, _)| psi.source());
        let reads = GroupReads { carrier: carrier.reborrow(), fields };
        let mut advectors = rings.map(|(_, advector)| advector.each_mut().map(Block::target));
        kernel(self.job(faces, upcoming), &reads, advectors.as_flattened_mut());
        advectors.iter_mut().for_each(|advector| self.open.close_faces(advector, faces));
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
        upcoming: Option<&Upcoming>,
    ) {
        let correction = self.single(carrier).correction;
        while let Some((Rings { psi, advector, limiters, .. }, later)) = passes.split_first_mut() {
            let (psi, margin) = (psi.source(), later.len() * self.reach);
            let advector = advector.each_ref().map(Block::source);
            let carrier = Carrier::plain(advector, carrier.g);
            let mut reads = CorrectReads { carrier, psi, up: None, down: None };
            if let (Some(limit), [up, down]) = (self.kernels.limit, limiters.as_mut_slice()) {
                let job = self.job(front.ahead(margin + 1, margin + 1), None);
                limit(job, &LimitReads { carrier, psi, start }, &mut [up.target(), down.target()]);
                (reads.up, reads.down) = (Some(up.source()), Some(down.source()));
            }
            let (Some(next), Correction::Antidiffusive(kernel)) = (later.first_mut(), correction)
            else {
                let job = self.job(front.last(), upcoming);
                return (self.kernels.correct)(job, &reads, std::slice::from_mut(end));
            };
            let (region, mut psi) = (front.ahead(margin, margin), [next.psi.target()]);
            (self.kernels.correct)(self.job(region, None), &reads, &mut psi);
            self.open.continue_field(&mut psi[0], region);
            self.antidiffuse(kernel, [next], front, margin, &carrier, None);
            passes = later;
        }
    }
}

//! One advection step as one fused sweep: each field is read once and written once.
//!
//! Halos are as deep as the whole step's stencil, so tiles, threads and ranks recompute a thin
//! overlap and need not meet during the step.

pub(crate) mod formulas;
mod open;
mod pipeline;
mod stages;
mod tiling;

use std::sync::{Mutex, PoisonError};

use crate::description::{Description, Options};
use crate::error::Result;
use crate::machine::Machine;
use crate::parallel::{Share, Targets};
use crate::real::Real;
use crate::settings::Settings;
use crate::simd::Simd;
use crate::storage::{Memory, Source};
use open::OpenEdges;
pub(crate) use pipeline::Carrier;
use pipeline::Workspace;
use stages::GROUP;
pub use stages::Stages;
use tiling::Tiling;
pub use tiling::Tuning;

/// The number of corrective passes, and how far each reaches.
fn corrections(opts: Options, n_iters: usize) -> (usize, usize) {
    let passes = if opts.iga { n_iters.min(2) } else { n_iters };
    (passes - 1, 1 + usize::from(opts.fct) + usize::from(opts.tot))
}

/// The depth of a whole step's stencil.
pub(crate) fn halo(opts: Options, n_iters: usize) -> usize {
    let (corrections, reach) = corrections(opts, n_iters);
    corrections.saturating_mul(reach).saturating_add(1)
}

/// The plan and the buffers of the fused sweep.
pub(crate) struct Transport<T, const N: usize> {
    stages: Stages<T, N>,
    simd: Simd,
    corrections: usize,
    reach: usize,
    tiling: Tiling,
    open: OpenEdges,
    /// One for each worker, so no lock is ever contended.
    workspaces: Vec<Mutex<Workspace<T>>>,
}

impl<T: Real, const N: usize> Transport<T, N> {
    pub fn new(
        stages: Stages<T, N>,
        model: &Description,
        settings: &Settings,
        machine: &Machine<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let (corrections, reach) = corrections(model.options, settings.n_iters);
        let (own, halo) = (machine.domain.own, halo(model.options, settings.n_iters));
        let mut transport = Self {
            stages,
            simd: machine.simd,
            corrections,
            reach,
            tiling: Tiling::new::<T>(own, halo, reach + 1, model.equations, settings.tuning),
            open: OpenEdges::new(&machine.domain),
            workspaces: Vec::new(),
        };
        for _ in 0..machine.team.size() {
            transport.workspaces.push(Mutex::new(Workspace::new(&transport, memory)?));
        }
        Ok(transport)
    }

    fn halo(&self) -> usize {
        self.corrections * self.reach + 1
    }

    /// Advects each of `starts`, whose halos are filled, into the same place in `ends`.
    pub fn advect(
        &self,
        machine: &Machine<N>,
        carrier: Carrier<'_, T>,
        starts: &[Source<'_, T>],
        ends: Targets<'_, T>,
    ) {
        let whole = Share { region: machine.domain.own, targets: ends, sums: &mut [] };
        machine.team.share(whole, &|Share { region, mut targets, .. }, worker| {
            let mut workspace =
                self.workspaces[worker].lock().unwrap_or_else(PoisonError::into_inner);
            for tile in self.tiling.tiles(region) {
                workspace.move_to(tile);
                let (mut starts, mut ends) = (starts, targets.as_mut_slice());
                if let (3, Some(leading)) = (N, self.stages.grouped) {
                    let (groups, group_ends);
                    ((groups, starts), (group_ends, ends)) =
                        (starts.as_chunks::<GROUP>(), ends.as_chunks_mut());
                    for (starts, ends) in groups.iter().zip(group_ends) {
                        self.advect_tile(leading, &mut workspace, tile, &carrier, starts, ends);
                    }
                }
                for (&start, end) in starts.iter().zip(ends) {
                    let (leading, end) = (self.stages.single, std::array::from_mut(end));
                    self.advect_tile(leading, &mut workspace, tile, &carrier, &[start], end);
                }
            }
            0.0
        });
    }
}

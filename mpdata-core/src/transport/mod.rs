//! One advection step as one fused sweep: each field is read once and written once.
//!
//! Halos are as deep as the whole step's stencil, so tiles, threads and ranks recompute a thin
//! overlap and need not meet during the step.

mod choice;
mod formulas;
mod kernels;
mod open;
mod pipeline;
mod switches;
mod tiling;

use std::sync::atomic::AtomicUsize;
use std::sync::{Mutex, PoisonError};

use mpdata_ir::{Blueprint, Description, Options};

use crate::domain::Edge;
use crate::error::Result;
use crate::executor::Executor;
use crate::operators::{Carrier, Carriers};
use crate::parallel::{Chunk, Targets};
use crate::settings::Settings;
use crate::simd::{Real, Simd};
use crate::storage::{Block, Memory, Source};
use choice::FirstKernels;
pub use choice::TransportKernels;
use open::OpenEdges;
use pipeline::Workspace;
pub use switches::{Fixed, OptionSet};
use tiling::Tiling;

/// The number of corrective passes, and how far each reaches.
fn corrections(opts: Options, n_iters: usize) -> (usize, usize) {
    let passes = if opts.iga { n_iters.min(2) } else { n_iters };
    (passes - 1, 1 + usize::from(opts.fct) + usize::from(opts.tot || opts.div_3rd))
}

/// The depth of a whole step's stencil.
pub(crate) fn halo(opts: Options, n_iters: usize) -> usize {
    let (corrections, reach) = corrections(opts, n_iters);
    corrections.saturating_mul(reach).saturating_add(1)
}

/// Whether a field must keep one sign: the corrective passes divide by sums of its values.
pub(crate) fn needs_one_sign(opts: Options, n_iters: usize) -> bool {
    n_iters > 1 && !opts.iga && !opts.abs
}

/// The limit of a flow along the diagonal of the cells.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Diagonal {
    /// The Courant number up to which it is stable.
    pub courant: f64,
    /// What puts that below 1, for messages.
    pub reason: &'static str,
}

/// That of a `model` whose transported fields may `oscillate`, if it is below 1. Upwind and `div_3rd` are
/// stable up to 1.
///
/// Without `fct`, a von Neumann analysis finds the same limits for any number of corrective passes and
/// with `tot`. `fct` keeps each field within its range, but an oscillation or a projection mixes the
/// fields, and so undoes that. Those limits are measured, on noise in a uniform flow.
pub(crate) fn diagonal_limit(
    model: &Description,
    n_iters: usize,
    oscillate: bool,
) -> Option<Diagonal> {
    let (opts, dims) = (model.options, model.axes.len());
    let (limits, reason) = match opts.fct {
        _ if n_iters == 1 || opts.div_3rd || dims == 1 => return None,
        false => ([0.59, 0.52], "without `fct`"),
        true => match (oscillate, model.pressure.is_some()) {
            (false, false) => return None,
            (false, true) => ([0.75, 0.68], "with a pressure"),
            (true, true) => ([0.7, 0.65], "with a pressure and waves or rotation"),
            (true, false) => ([0.65, 0.6], "with waves or rotation"),
        },
    };
    Some(Diagonal { courant: limits[dims - 2], reason })
}

/// The plan and the buffers of the fused sweep.
pub(crate) struct Transport<T: Real, const N: usize> {
    kernels: TransportKernels<T, N>,
    /// What the kernels are given.
    options: Options,
    simd: Simd,
    /// As the builder was given it.
    pub n_iters: usize,
    corrections: usize,
    reach: usize,
    tiling: Tiling,
    open: OpenEdges,
    computed: Option<&'static AtomicUsize>,
    /// One for each worker, so no lock is ever contended.
    workspaces: Vec<Mutex<Workspace<T, N>>>,
}

impl<T: Real, const N: usize> Transport<T, N> {
    pub fn new(
        kernels: TransportKernels<T, N>,
        blueprint: &Blueprint,
        settings: &Settings,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let model = &blueprint.description;
        let (corrections, reach) = corrections(model.options, settings.n_iters);
        let (own, halo) = (executor.domain.own, halo(model.options, settings.n_iters));
        let mut transport = Self {
            kernels,
            options: blueprint.needs().transport,
            simd: executor.simd,
            n_iters: settings.n_iters,
            corrections,
            reach,
            tiling: Tiling::new::<T>(own, halo, reach + 1, model.equations, settings.tuning),
            open: OpenEdges::new(&executor.domain, model.options.div_3rd),
            computed: settings.tuning.computed,
            workspaces: Vec::new(),
        };
        for _ in 0..executor.team.size() {
            transport.workspaces.push(Mutex::new(Workspace::new(&transport, memory)?));
        }
        Ok(transport)
    }

    fn halo(&self) -> usize {
        self.corrections * self.reach + 1
    }

    /// Only the advector of a drift has a leak.
    fn first_kernels(&self, carrier: &Carrier<N, Source<'_, T>>) -> FirstKernels<T, N> {
        self.kernels.drifting.filter(|_| carrier.leak.is_some()).unwrap_or(self.kernels.usual)
    }

    /// Puts an inflow just outside the open `edge` of `psi`, where the `advector` enters. `values`
    /// holds it on the edge, with its halos. Those of `psi` are then good only for transport.
    pub fn bring_in(
        &self,
        executor: &Executor<N>,
        edge: Edge,
        advector: &[Block<T>; N],
        values: &Block<T>,
        psi: &mut Block<T>,
    ) {
        let (normal, padded) = (advector[edge.axis].source(), executor.domain.padded());
        self.open.bring_in(edge, padded, normal, values.source(), &mut psi.target());
    }

    /// Gives the points just outside the open `edge` of `psi` the values on it.
    pub fn continue_beyond(&self, executor: &Executor<N>, edge: Edge, psi: &mut Block<T>) {
        self.open.continue_beyond(edge, &mut psi.target(), executor.domain.padded());
    }

    /// Advects each of `starts`, whose halos are filled, into the same place in `ends`.
    pub fn advect(
        &self,
        executor: &Executor<N>,
        carriers: Carriers<'_, T, N>,
        starts: &[Source<'_, T>],
        ends: Targets<'_, T>,
    ) {
        let whole = Chunk { region: executor.domain.own, targets: ends, sums: &mut [] };
        executor.team.for_each_chunk(whole, &|Chunk { region, mut targets, .. }, worker| {
            let mut workspace =
                self.workspaces[worker].lock().unwrap_or_else(PoisonError::into_inner);
            for tile in self.tiling.tiles(region) {
                workspace.move_to(tile);
                for (&start, end) in starts.iter().zip(&mut targets) {
                    self.advect_tile(&mut workspace, tile, &carriers, start, end);
                }
            }
        });
    }
}

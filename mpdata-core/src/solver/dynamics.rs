//! The parts of the equations, each with the arrays that it owns.

use crate::description::Description;
use crate::error::Result;
use crate::executor::Executor;
use crate::flow::{Advector, Velocity};
use crate::forcing::{Forcings, Program};
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::pressure::{self, Pressure, PressureSolver, Projection};
use crate::settings::Settings;
use crate::simd::Real;
use crate::storage::{Block, Memory};
use crate::transport::{self, Transport, TransportKernels};

/// The code that the macro generates or chooses for one model.
pub struct Blueprint<T: Real, const N: usize> {
    /// The transport kernels.
    pub transport: TransportKernels<T, N>,
    /// The forcing kernels.
    pub program: Program<T, N>,
    /// How far the forcing kernels reach.
    pub reach: usize,
    /// With a `prs_scheme`.
    pub pressure: Option<PressureSolver<T, N>>,
}

impl<T: Real, const N: usize> Blueprint<T, N> {
    /// The depth of halo that the furthest-reaching part needs.
    pub(super) fn halo(&self, model: &Description, settings: &Settings) -> usize {
        let projection = self.pressure.as_ref().map_or(0, |_| pressure::HALO);
        transport::halo(model.options, settings.n_iters).max(self.reach).max(projection)
    }
}

/// All that a step computes with, besides the model's own fields.
pub(super) struct Dynamics<T: Real, const N: usize> {
    pub geometry: Geometry<T>,
    pub advector: Advector<T, N>,
    /// With `vip`.
    pub velocity: Option<Velocity<T, N>>,
    /// With a `prs_scheme`.
    pub projection: Option<Box<dyn Projection<T, N>>>,
    pub forcings: Forcings<T, N>,
    pub transport: Transport<T, N>,
    /// One array per equation for the step to write; free to use between steps.
    pub next: Vec<Block<T>>,
}

impl<T: Real, const N: usize> Dynamics<T, N> {
    pub fn new(
        model: &Description,
        blueprint: Blueprint<T, N>,
        settings: &Settings,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        Ok(Self {
            advector: Advector::new(executor, memory)?,
            geometry: Geometry::new(model.options.nug, executor, memory)?,
            forcings: Forcings::new(blueprint.program, executor, memory)?,
            next: memory.blocks(executor.layout, model.equations)?,
            velocity: (model.vip.as_ref())
                .map(|vip| Velocity::new(model, vip, settings.vip_eps, executor, memory))
                .transpose()?,
            projection: (blueprint.pressure)
                .map(|solver| solver.0(model, settings, executor, memory))
                .transpose()?,
            transport: Transport::new(blueprint.transport, model, settings, executor, memory)?,
        })
    }

    pub fn pressure(&self) -> Option<&Pressure<T, N>> {
        self.projection.as_ref().map(|projection| projection.pressure())
    }

    pub fn prs_iters(&self) -> usize {
        self.pressure().map_or(0, |pressure| pressure.iterations)
    }

    /// Sets each of the `next` arrays to 0 on the walls where its field must be.
    pub fn hold_walls(&mut self, model: &Description, executor: &Executor<N>) {
        for (field, next) in model.fields.iter().zip(&mut self.next) {
            let Some(axis) = field.wall_axis else { continue };
            for wall in executor.domain.edges_of(Boundary::Rigid).filter(|wall| wall.axis == axis) {
                next.target().copy(wall.points, [0; 3], 0);
            }
        }
    }
}

/// The components of the velocity among one array per equation.
pub(super) fn components<T, const N: usize>(
    arrays: &mut [Block<T>],
    equations: [usize; N],
) -> [&mut Block<T>; N] {
    arrays.get_disjoint_mut(equations).expect("the macro refuses a repeated component")
}

//! The time loop of a model, as ordinary generic code.

mod access;
mod adaptive;
mod checks;
mod integral;
mod prepare;
mod snapshot;
mod state;
mod step;

use std::sync::Arc;

use crate::clock::Clock;
use crate::description::Description;
use crate::domain::{Domain, Stagger};
use crate::ensure;
use crate::error::Result;
use crate::field::{Revision, Scalar};
use crate::flow::{Flow, Velocity};
use crate::forcing::Program;
use crate::grid::{self, Grid};
use crate::halo::Halos;
use crate::machine::Machine;
use crate::parallel::Team;
use crate::pressure::{self, Incompressible, PressureSolvers};
use crate::real::Real;
use crate::settings::Settings;
use crate::storage::{Block, Index, Layout, Memory};
use crate::transport::{self, Stages, Transport};
pub use snapshot::{Array, Marks, Part, Snapshot};
pub use state::{State, StateMut};

/// All that the macro generates for the solver.
pub struct Blueprint<T, const N: usize> {
    /// Names and choices.
    pub description: Description,
    /// The transport kernels.
    pub stages: Stages<T, N>,
    /// The forcing kernels.
    pub program: Program<T, N>,
    /// How far the forcing kernels reach.
    pub reach: usize,
    /// With a `prs_scheme`.
    pub pressure: Option<PressureSolvers<T, N>>,
}

/// Advances the fields of one model.
///
/// A step writes into arrays of its own and swaps them in at the end, so one that fails leaves
/// the fields as they were.
pub struct Solver<T, const N: usize> {
    description: Description,
    settings: Settings,
    machine: Machine<N>,
    clock: Clock,
    flow: Flow<T>,
    transport: Transport<T, N>,
    program: Program<T, N>,
    scratch: Vec<Block<T>>,
    /// One array per equation for the step to write; free to use between steps.
    next: Vec<Block<T>>,
    velocity: Option<Velocity<T, N>>,
    pressure: Option<Incompressible<T, N>>,
    /// The Courant number of the advector, where it is known.
    courant: Option<f64>,
    /// Per field, then G, then the advector: the revision that passed the checks.
    checked: Vec<Revision>,
    /// Likewise: the revision that a checkpoint gave back exactly as a step had left it.
    restored: Vec<Revision>,
    /// Whether a step was taken since the fields were last found finite.
    stepped: bool,
    warnings: checks::Warnings,
}

impl<T: Real, const N: usize> Solver<T, N> {
    /// A solver and its fields, or the reason why the settings cannot work.
    pub fn new(
        blueprint: Blueprint<T, N>,
        grid: Grid<N>,
        settings: Settings,
        parameters: &[Option<T>],
    ) -> Result<(Self, Vec<Scalar<T, N>>)> {
        let ranks = settings.ranks.clone();
        let setup = format!("{grid:?} {:?}", (settings.dt, settings.n_iters, settings.adaptive));
        let (mut solver, fields) =
            ranks.agree(Self::allocate(blueprint, grid, settings, parameters))?;
        let digest =
            setup.bytes().fold(0_u64, |hash, byte| hash.wrapping_mul(31).wrapping_add(byte.into()));
        ensure!(
            ranks.all_gather(&[digest]).iter().all(|&other| other == digest),
            "the ranks built different models; give each the same whole grid, `dt` and `n_iters`"
        );
        solver.fill_constant_arrays();
        Ok((solver, fields))
    }

    fn allocate(
        Blueprint { description, stages, program, reach, pressure }: Blueprint<T, N>,
        grid: Grid<N>,
        settings: Settings,
        parameters: &[Option<T>],
    ) -> Result<(Self, Vec<Scalar<T, N>>)> {
        grid::check(grid.axes(), description.axes)?;
        settings.check(&description, !program.forced.is_empty())?;
        for (name, value) in description.parameters.iter().zip(parameters) {
            ensure!(
                value.is_some(),
                "the parameter `{name}` has no value; call `.{name}(..)` on the builder, or give \
                 it a `#[default(..)]`"
            );
        }
        checks::parameters(&description, parameters.iter().flatten().copied())?;

        let projects = description.pressure.map_or(0, |_| pressure::HALO);
        let halo = transport::halo(description.options, settings.n_iters).max(reach).max(projects);
        let mut memory = Memory::new();
        let machine = Self::machine(&grid, halo, &settings, &memory)?;
        let (layout, nug) = (machine.layout, description.options.nug);
        let field = |block| Scalar {
            block,
            domain: Arc::clone(&machine.domain),
            revision: Revision::new(),
        };
        let fields: Vec<_> =
            memory.blocks(layout, description.fields.len())?.into_iter().map(field).collect();

        let solver = Self {
            clock: Clock::new(settings.first_dt().unwrap_or(1.0)),
            flow: Flow::new(nug, &machine, &mut memory)?,
            scratch: memory.blocks(layout, program.scratch)?,
            next: memory.blocks(layout, description.equations)?,
            velocity: (description.vip.as_ref())
                .map(|vip| Velocity::new(vip, settings.vip_eps, &machine, &mut memory))
                .transpose()?,
            pressure: (description.pressure.zip(pressure))
                .map(|(scheme, solvers)| solvers.0(scheme, nug, &settings, &machine, &mut memory))
                .transpose()?,
            transport: Transport::new(stages, &description, &settings, &machine, &mut memory)?,
            courant: None,
            stepped: false,
            checked: vec![Revision::NONE; fields.len() + 2],
            restored: vec![Revision::NONE; fields.len() + 2],
            warnings: checks::Warnings::default(),
            description,
            settings,
            machine,
            program,
        };
        Ok((solver, fields))
    }

    fn machine(
        grid: &Grid<N>,
        halo: usize,
        settings: &Settings,
        memory: &Memory,
    ) -> Result<Machine<N>> {
        // In floating point, since the sizes of a hopeless grid overflow integers. Every model has
        // at least a field, its next value and an advector.
        let mut lens = grid.shape().map(|len| len as f64);
        lens[0] /= settings.ranks.size() as f64;
        let cells: f64 = lens.iter().map(|len| len + 2.0 * halo as f64).product();
        memory.check(cells * ((2 + N) * size_of::<T>()) as f64)?;

        let domain = Domain::new(grid.axes(), halo, &settings.ranks)?;
        Ok(Machine {
            layout: Layout::new::<T>(domain.own, [halo; 3], None),
            halos: Halos::new(&domain, &domain.axes, halo),
            team: Team::new(settings.threads, domain.own, settings.tuning.grain)?,
            ranks: settings.ranks.clone(),
            simd: settings.simd,
            domain: Arc::new(domain),
        })
    }

    /// G starts at 1. Coordinates have the halos of any scalar, so a forcing that is written with
    /// them equals one that reads the same values from an `Aux` field.
    fn fill_constant_arrays(&mut self) {
        let domain = &self.machine.domain;
        if let Some(g) = &mut self.flow.g {
            g.view_mut::<ndarray::Ix3>(domain.visible(Stagger::Points)).fill(T::one());
        }
        for &(axis, slot) in &self.program.coordinates {
            let coordinate = |at: Index| domain.axes[axis].coordinate(at[axis] as usize);
            self.scratch[slot].target().set::<N>(domain.own, coordinate);
            self.machine.fill_points([&mut self.scratch[slot]]);
        }
    }

    /// A copy of this rank's part of `block`.
    fn copy_of(&self, block: &Block<T>) -> Result<Block<T>> {
        let mut copy = Memory::new().block(self.machine.layout)?;
        copy.assign(block, self.machine.domain.own);
        Ok(copy)
    }
}

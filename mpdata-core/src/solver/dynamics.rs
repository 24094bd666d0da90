//! The parts of the equations, each with the arrays that it owns.

use super::flow::Flow;
use super::state::StateMut;
use super::third_order::ThirdOrder;
use crate::description::Description;
use crate::error::Result;
use crate::executor::Executor;
use crate::flow::{Advector, SharpenKernels};
use crate::forcing::{Forcing, Program, ResponseRule, Workspace};
use crate::geometry::{Geometry, MetricKernel};
use crate::pressure::{self, Pressure, PressureSolver, Projection};
use crate::settings::Settings;
use crate::simd::Real;
use crate::storage::{Block, Memory};
use crate::transport::{self, Transport, TransportKernels};

/// The code that the macro generates or chooses for one model.
pub struct Blueprint<T: Real, const N: usize> {
    /// The transport kernels.
    pub transport: TransportKernels<T, N>,
    /// The model's expressions.
    pub program: Program<T, N>,
    /// The depth of halo that they need.
    pub reach: usize,
    /// With `coordinates`.
    pub metric: Option<MetricKernel<T, N>>,
    /// With `div_3rd`.
    pub sharpen: Option<SharpenKernels<T, N>>,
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
    pub geometry: Geometry<T, N>,
    pub flow: Flow<T, N>,
    /// With `div_3rd` and more than one pass.
    pub third_order: Option<ThirdOrder<T, N>>,
    /// With a `prs_scheme`.
    pub projection: Option<Box<dyn Projection<T, N>>>,
    /// That of the velocity's response to the pressure, as of when the response last changed.
    pub stiffness: f64,
    pub program: Program<T, N>,
    pub workspace: Workspace<T, N>,
    pub transport: Transport<T, N>,
    /// For each field that a step changes, an array for it to write; free to use between steps.
    /// Those of the other fields are empty.
    pub next: Vec<Block<T>>,
    /// If a field has both terms and a drift, what that takes out of its departure.
    pub leak: Option<Block<T>>,
}

impl<T: Real, const N: usize> Dynamics<T, N> {
    pub fn new(
        model: &Description,
        blueprint: Blueprint<T, N>,
        settings: &Settings,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let (program, layout) = (blueprint.program, executor.layout);
        let flow = Flow::new(model, &program, settings, executor, memory)?;
        let geometry = Geometry::new(model.options.nug, blueprint.metric, executor, memory)?;
        let needed = program.needed_by(program.step_tasks());
        let mut workspace = Workspace::new(model, &program, &needed, executor, memory)?;
        workspace.vip_eps = settings.vip_eps;
        workspace.caution = f64::from(settings.adaptive.is_some());
        let next = |f| if model.evolves(f) { memory.block(layout) } else { Ok(Block::default()) };
        let mut drifting = program.drifts.iter().flat_map(|drift| drift.fields.clone());
        let terms = pressure::Terms {
            pattern: program.response.as_ref().map(ResponseRule::pattern),
            may_take_back: program.adjust.is_some()
                || !program.after_projection.is_empty()
                || (0..model.equations).any(|e| program.holds(e)),
        };
        Ok(Self {
            next: (0..model.fields.len()).map(next).collect::<Result<_>>()?,
            leak: drifting
                .any(|f| workspace.carries_departure[f])
                .then(|| memory.block(layout))
                .transpose()?,
            projection: (blueprint.pressure)
                .map(|solver| solver.allocate(model, &geometry, terms, settings, executor, memory))
                .transpose()?,
            transport: Transport::new(blueprint.transport, model, settings, executor, memory)?,
            third_order: (blueprint.sharpen.filter(|_| settings.n_iters > 1))
                .map(|kernels| ThirdOrder::new(kernels, &flow, &program, executor, memory))
                .transpose()?,
            stiffness: 0.0,
            geometry,
            flow,
            program,
            workspace,
        })
    }

    /// The program, ready to run on the model's `fields`, and the flow that it may write.
    pub fn split<'a>(
        &'a mut self,
        model: &'a Description,
        executor: &'a Executor<N>,
        fields: &'a StateMut<'_, T, N>,
    ) -> (Forcing<'a, T, N>, &'a mut Flow<T, N>) {
        let Self { geometry, flow, projection, program, workspace, next, .. } = self;
        let pressure_force = projection.as_ref().map_or(&[][..], |p| &p.pressure().force);
        (
            Forcing { model, executor, program, workspace, fields, next, geometry, pressure_force },
            flow,
        )
    }

    /// The projection of a model with a `prs_scheme`, and the geometry that it needs.
    pub fn projection(&mut self) -> (&mut dyn Projection<T, N>, &Geometry<T, N>) {
        (self.projection.as_deref_mut().expect("a `prs_scheme` gives a projection"), &self.geometry)
    }

    pub fn pressure(&self) -> Option<&Pressure<T, N>> {
        self.projection.as_ref().map(|projection| projection.pressure())
    }

    pub fn prs_iters(&self) -> usize {
        self.pressure().map_or(0, |pressure| pressure.iterations)
    }
}

/// The advectors that transport a field with this `drift`: for the middle of the step, and the early one.
pub(super) fn transporting<'a, T: Real, const N: usize>(
    flow: &'a Flow<T, N>,
    third_order: &'a Option<ThirdOrder<T, N>>,
    drift: Option<usize>,
) -> [&'a Advector<T, N>; 2] {
    let (nth, given) = drift.map_or((0, &flow.advector), |nth| (nth + 1, &flow.drifts[nth]));
    third_order.as_ref().map_or([given; 2], |third_order| third_order.advectors(nth, given))
}

/// The components of the velocity among one array per equation.
pub(super) fn components<T, const N: usize>(
    arrays: &mut [Block<T>],
    equations: [usize; N],
) -> [&mut Block<T>; N] {
    arrays.get_disjoint_mut(equations).expect("the macro refuses a repeated component")
}

//! The parts of the equations, each with the arrays that it owns.

use mpdata_ir::{Blueprint, Description, Program};

use super::bed::OverBed;
use super::code::Code;
use super::flow::Flow;
use super::flow::sharpened::SharpenedAdvectors;
use super::state::StateMut;
use crate::boundaries::Boundaries;
use crate::elliptic::EllipticSolver;
use crate::error::Result;
use crate::executor::Executor;
use crate::flow::Advector;
use crate::geometry::Geometry;
use crate::pressure::{self, Pattern, Pressure, Projection};
use crate::settings::Settings;
use crate::simd::Real;
use crate::storage::{Block, Memory};
use crate::tasks::{ColumnSolver, Fields, Formula, Runner, Workspace};
use crate::transport::Transport;

/// All that a step computes with, besides the model's own fields.
pub(super) struct Dynamics<T: Real, const N: usize> {
    pub geometry: Geometry<T, N>,
    pub flow: Flow<T, N>,
    /// With `div_3rd` and more than one pass.
    pub sharpened: Option<SharpenedAdvectors<T, N>>,
    /// With a `prs_scheme`.
    pub projection: Option<Box<dyn Projection<T, N>>>,
    /// That of the velocity's response to the pressure, as of when the response last changed.
    pub stiffness: f64,
    pub program: Program,
    pub formulas: Vec<Formula<T, N>>,
    pub columns: Vec<ColumnSolver<T, N>>,
    /// With any elliptic equation, its code and the most iterations that it may take.
    elliptic: Option<(EllipticSolver<T, N>, usize)>,
    pub workspace: Workspace<T, N>,
    pub transport: Transport<T, N>,
    /// For each field that a step changes, an array for it to write; free to use between steps.
    /// Those of the other fields are empty.
    pub next: Vec<Block<T>>,
    /// If a field has both terms and a drift, what that takes out of it once the terms are added.
    pub leak: Option<Block<T>>,
}

impl<T: Real, const N: usize> Dynamics<T, N> {
    pub fn new(
        blueprint: &Blueprint,
        code: Code<T, N>,
        boundaries: &Boundaries<T, N>,
        settings: &Settings,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let (model, program, layout) =
            (&blueprint.description, blueprint.program.clone(), executor.layout);
        let bed = code
            .bed
            .map(|code| OverBed::new(code, blueprint, boundaries, settings, executor, memory));
        let flow = match bed.transpose()? {
            Some(bed) => Flow::with(None, Some(bed), &program, executor, memory)?,
            None => Flow::new(model, &program, boundaries, settings, executor, memory)?,
        };
        let geometry = Geometry::new(model.options.nug, code.metric, executor, memory)?;
        let needed = program.needed_by(program.step_tasks());
        let elliptic = code.elliptic.map(|solver| (solver, settings.prs_max_iters));
        let mut workspace =
            workspace(model, &program, &needed, elliptic, &geometry, executor, memory)?;
        workspace.vip_eps = settings.vip_eps::<T>();
        workspace.caution = f64::from(settings.adaptive.is_some());
        if boundaries.reads_fields() {
            workspace.edge = memory.block(layout)?;
        }
        let next = |f| if model.evolves(f) { memory.block(layout) } else { Ok(Block::default()) };
        let has_terms = |f: usize| workspace.has_explicit_terms[f];
        let leaks = program
            .drifts()
            .any(|(nth, _)| program.own_flows[nth - 1].fields.clone().any(has_terms));
        let terms = pressure::Terms {
            pattern: program.response.as_ref().map(Pattern::of),
            may_take_back: program.adjust.is_some()
                || !program.after_projection.is_empty()
                || !program.solved.is_empty()
                || boundaries.has_values(),
            outflows: &boundaries.outflows,
        };
        Ok(Self {
            next: (0..model.fields.len()).map(next).collect::<Result<_>>()?,
            leak: leaks.then(|| memory.block(layout)).transpose()?,
            projection: (code.pressure)
                .map(|solver| solver.allocate(model, &geometry, terms, settings, executor, memory))
                .transpose()?,
            transport: Transport::new(code.transport, blueprint, settings, executor, memory)?,
            sharpened: (code.sharpen.filter(|_| settings.n_iters > 1))
                .map(|kernels| SharpenedAdvectors::new(kernels, &flow, &program, executor, memory))
                .transpose()?,
            stiffness: 0.0,
            formulas: code.formulas,
            columns: code.columns,
            elliptic,
            geometry,
            flow,
            program,
            workspace,
        })
    }

    /// A further workspace, for the tasks that are `needed`.
    pub fn spare_workspace(
        &self,
        model: &Description,
        needed: &[bool],
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Workspace<T, N>> {
        workspace(model, &self.program, needed, self.elliptic, &self.geometry, executor, memory)
    }

    /// The denominator of the `vip` up to which that is 0, for these `fields`. All ranks call this together.
    pub fn vip_eps(
        &self,
        model: &Description,
        executor: &Executor<N>,
        fields: &dyn Fields<T>,
    ) -> f64 {
        match self.flow.bed.as_ref().zip(model.depth()) {
            Some((bed, depth)) => bed.dry_depth(executor, fields.block(depth)),
            None => self.workspace.vip_eps,
        }
    }

    /// The program, ready to run on the model's `fields`, and the flow that it may write.
    pub fn split<'a>(
        &'a mut self,
        model: &'a Description,
        executor: &'a Executor<N>,
        fields: &'a StateMut<'_, T, N>,
    ) -> (Runner<'a, T, N>, &'a mut Flow<T, N>) {
        let runner = Runner {
            model,
            executor,
            program: &self.program,
            formulas: &self.formulas,
            columns: &self.columns,
            workspace: &mut self.workspace,
            fields,
            next: &mut self.next,
            geometry: &self.geometry,
            pressure_force: self.projection.as_ref().map_or(&[], |it| &it.pressure().force),
            pressure: None,
        };
        (runner, &mut self.flow)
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

/// One for the tasks that are `needed`, with the solvers of their `elliptic` equations.
fn workspace<T: Real, const N: usize>(
    model: &Description,
    program: &Program,
    needed: &[bool],
    elliptic: Option<(EllipticSolver<T, N>, usize)>,
    geometry: &Geometry<T, N>,
    executor: &Executor<N>,
    memory: &mut Memory,
) -> Result<Workspace<T, N>> {
    let mut workspace = Workspace::new(model, program, needed, executor, memory)?;
    if let Some((solver, max_iterations)) = elliptic {
        workspace.add_solvers(program, needed, executor, memory, |rule, memory| {
            solver.allocate(rule, max_iterations, geometry, executor, memory)
        })?;
    }
    Ok(workspace)
}

/// The forms of the `nth` advector that transport: for the middle of the step, and the early one.
pub(super) fn transporting<'a, T: Real, const N: usize>(
    flow: &'a Flow<T, N>,
    sharpened: &'a Option<SharpenedAdvectors<T, N>>,
    nth: usize,
) -> [&'a Advector<T, N>; 2] {
    let given = flow.advector(nth);
    sharpened.as_ref().map_or([given; 2], |sharpened| sharpened.advectors(nth, given))
}

/// The components of the velocity among one array per equation.
pub(super) fn components<T, const N: usize>(
    arrays: &mut [Block<T>],
    equations: [usize; N],
) -> [&mut Block<T>; N] {
    arrays.get_disjoint_mut(equations).expect("the compiler refuses a repeated component")
}

//! The parts of a step that differ over a bed. They are reached through [`BedCode`], so no other model compiles them.

use mpdata_ir::{Blueprint, Description, Options};
use smallvec::SmallVec;

use super::dynamics::Dynamics;
use super::step::Step;
use crate::boundaries::Boundaries;
use crate::error::Result;
use crate::executor::Executor;
use crate::flow::{Advector, Basin, Load, Water, film};
use crate::operators::Carriers;
use crate::settings::Settings;
use crate::simd::{Real, power_of_two};
use crate::storage::{Block, Memory};
use crate::tasks::{Moment, Runner};
use crate::transport::{OptionSet, Transport, TransportKernels};

/// The default `vip_eps` is the power of two below this share of the greatest depth.
const DRY: f64 = 1e-6;

/// [`Water`] reads the neighbours of the points next to this rank's.
pub(super) const HALO: usize = 2;

type MakeAdvector<T, const N: usize> = fn(
    &mut Water<T, N>,
    &mut Runner<'_, T, N>,
    &Boundaries<T, N>,
    Moment,
    &mut Advector<T, N>,
) -> Result<()>;

/// The code for a model with a `bed`.
#[derive(Clone, Copy)]
pub struct BedCode<T: Real, const N: usize> {
    kernels: TransportKernels<T, N>,
    pub(super) make_advector: MakeAdvector<T, N>,
    pub(super) transport: fn(&mut Step<'_, '_, T, N>) -> Result<()>,
}

impl<T: Real, const N: usize> BedCode<T, N> {
    /// For the options `O`.
    pub fn new<O: OptionSet>() -> Self {
        Self::with(TransportKernels::over_bed::<O>())
    }

    /// For `options` that are known only at run time, unless the grid has too many axes.
    pub(super) fn general(options: Options) -> Option<Self> {
        if const { N < 3 } {
            Some(Self::with(TransportKernels::general_over_bed(options)))
        } else {
            None
        }
    }

    fn with(kernels: TransportKernels<T, N>) -> Self {
        Self { kernels, make_advector, transport }
    }
}

/// What a model with a bed has in place of a prognosed velocity.
pub(super) struct OverBed<T: Real, const N: usize> {
    pub code: BedCode<T, N>,
    pub water: Water<T, N>,
    /// That of the concentrations.
    transport: Transport<T, N>,
    /// The builder's `vip_eps`.
    dry: Option<f64>,
}

impl<T: Real, const N: usize> OverBed<T, N> {
    pub fn new(
        code: BedCode<T, N>,
        blueprint: &Blueprint,
        boundaries: &Boundaries<T, N>,
        settings: &Settings,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let (momentum, depth) =
            (blueprint.description.velocity(), depth_of(&blueprint.description));
        Ok(Self {
            water: Water::new(
                |edge| boundaries.holds_on(edge, momentum[edge.axis]),
                |edge| boundaries.has_inflow_on(edge, depth),
                executor,
                memory,
            )?,
            transport: Transport::new(code.kernels, blueprint, settings, executor, memory)?,
            dry: settings.vip_eps,
            code,
        })
    }

    /// The depth up to which a cell is dry. The default follows from the present `depth` alone, so a restart finds it
    /// again, and a basin may start empty.
    pub fn dry_depth(&self, executor: &Executor<N>, depth: &Block<T>) -> f64 {
        let default = || power_of_two(DRY * executor.greatest(depth, executor.domain.own));
        self.dry.unwrap_or_else(default).max(film::<T>())
    }
}

fn depth_of(model: &Description) -> usize {
    model.depth().expect("a bed has a depth")
}

/// Makes the `advector` without its halos, once the predictor has reached the `middle` of the step.
fn make_advector<T: Real, const N: usize>(
    water: &mut Water<T, N>,
    runner: &mut Runner<'_, T, N>,
    boundaries: &Boundaries<T, N>,
    middle: Moment,
    advector: &mut Advector<T, N>,
) -> Result<()> {
    let momentum = runner.model.velocity();
    water.take_discharges(
        runner.executor,
        runner.geometry,
        &|axis| runner.predicted(momentum[axis]),
        middle.dt,
    );
    boundaries.hold_for_inner_faces(runner, middle)?;
    runner.renew_bed(middle)?;
    let Runner { model, executor, geometry, program, workspace, fields, .. } = &*runner;
    let basin = Basin { executor, geometry, bed: workspace.bed(program), dry: workspace.vip_eps };
    let vip = model.vip.as_ref().expect("a bed has a `vip`");
    water.make_advector(
        basin,
        vip,
        (fields.block(depth_of(model)), &|f| runner.predicted(f)),
        middle.dt,
        advector,
    );
    Ok(())
}

/// Takes the depth and all that the water carries to their next arrays, and brings in every inflow.
fn transport<T: Real, const N: usize>(step: &mut Step<'_, '_, T, N>) -> Result<()> {
    let (depth, middle) = (depth_of(step.model), step.start().middle());
    step.bring_in(&|field| field == depth)?;
    step.runner().renew_bed(middle)?;
    let Dynamics { flow, geometry, program, workspace, next, .. } = &mut *step.dynamics;
    let basin = Basin {
        executor: step.executor,
        geometry,
        bed: workspace.bed(program),
        dry: workspace.vip_eps,
    };
    let before = workspace.start(depth, &step.state.fields[depth].block);
    let water = &mut flow.bed.as_mut().expect("only a model with a bed asks").water;
    water.move_depth(basin, &flow.advector, before, &mut next[depth]);
    step.bring_in(&|field| field != depth)?;
    carry_loads(step, depth);
    Ok(())
}

fn carry_loads<T: Real, const N: usize>(step: &mut Step<'_, '_, T, N>, depth: usize) {
    let (model, executor, boundaries) = (step.model, step.executor, step.boundaries);
    let Dynamics { flow, program, workspace, next, .. } = &mut *step.dynamics;
    let OverBed { water, transport, .. } = flow.bed.as_mut().expect("only a model with a bed asks");
    let start = |field: usize| workspace.start(field, &step.state.fields[field].block);
    let load = |field| Load {
        start: start(field),
        axis: model.velocity().iter().position(|&it| it == field),
    };
    let (below, [after, above @ ..]) = next[..model.equations].split_at_mut(depth) else {
        unreachable!("the depth is transported")
    };
    let others = (0..).zip(below).chain((depth + 1..).zip(above));
    let mut waterborne = others.filter(|&(field, _)| program.is_waterborne(field)).peekable();
    while waterborne.peek().is_some() {
        let mut batch: SmallVec<[_; 2]> = waterborne.by_ref().take(Water::<T, N>::LOADS).collect();
        for (nth, &(field, _)) in batch.iter().enumerate() {
            let concentration =
                water.dissolve((executor, workspace.vip_eps), load(field), start(depth), nth);
            // Unless it is told otherwise, water that enters is like that on the edge.
            for edge in
                boundaries.inlets(depth).filter(|&edge| !boundaries.has_inflow_on(edge, field))
            {
                transport.continue_beyond(executor, edge, concentration);
            }
        }
        let (carrier, concentrations) = water.carrier();
        let carriers = Carriers { middle: carrier.reborrow(), early: carrier.reborrow() };
        let (starts, ends) = (
            &concentrations[..batch.len()],
            batch.iter_mut().map(|(_, end)| end.target()).collect(),
        );
        transport.advect(executor, carriers, starts, ends);
        for (field, end) in batch {
            Water::restore((executor, workspace.vip_eps), load(field), [start(depth), after], end);
        }
    }
}

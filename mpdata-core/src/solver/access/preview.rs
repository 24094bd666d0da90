//! What the solver works out between steps, on copies, since users may have changed any array.

use std::sync::Arc;

use mpdata_ir::{Input, LimitKind, Slot};
use ndarray::ArrayD;
use smallvec::SmallVec;

use crate::domain::Stagger;
use crate::ensure;
use crate::error::{Error, GUARD_IT, Result};
use crate::flow::Velocity;
use crate::geometry::Solids;
use crate::halo::Halo;
use crate::simd::Real;
use crate::solver::flow::{Flow, Trial};
use crate::solver::intake::changes::{Edits, PerArray, revisions};
use crate::solver::intake::checks;
use crate::solver::monitor::limit::{self, StepLimit};
use crate::solver::snapshot::widened;
use crate::solver::{Part, Solver, State, solved};
use crate::storage::Block;
use crate::tasks::{Level, Moment, Runner};

impl<T: Real, const N: usize> Solver<T, N> {
    /// This rank's part of the derived field of this number.
    pub fn evaluate(&self, state: &State<'_, T, N>, derived: usize) -> Result<ArrayD<f64>> {
        self.evaluate_scratch(state, derived, self.dynamics.program.derived[derived])
    }

    /// The arrays that the solver has yet to take in, and the parameters.
    pub(super) fn unchecked(
        &self,
        state: &State<'_, T, N>,
    ) -> (PerArray<bool>, SmallVec<[bool; 64]>) {
        let (ranks, present) =
            (self.ranks(), revisions(state.fields.iter().copied(), &self.dynamics));
        let parameters = self.changes.changed_parameters(state.parameters.iter().copied(), ranks);
        (
            self.changes
                .unchecked(&present, ranks)
                .with_solids(&self.dynamics.program, &parameters),
            parameters,
        )
    }

    /// Any solids, as they are now.
    pub(super) fn solids(&self, state: &State<'_, T, N>) -> Result<Option<Arc<Solids<T>>>> {
        if self.description.has_solids && self.unchecked(state).0.g_factor {
            return self.preview(state, std::iter::empty(), |runner, _| {
                Ok(runner.geometry.solids.clone())
            });
        }
        Ok(self.dynamics.geometry.solids.clone())
    }

    /// This rank's part of an array that is 1 in the solids, and 0 elsewhere.
    pub(super) fn solid(&self, state: &State<'_, T, N>) -> Result<ArrayD<f64>> {
        let solids = self.solids(state)?.expect("only a model with solids asks");
        Ok(1.0 - widened(&solids.fluid, &self.executor.domain, Stagger::Points))
    }

    /// The same for a `derived` field.
    pub(super) fn solid_of_derived(
        &self,
        state: &State<'_, T, N>,
        derived: usize,
    ) -> Result<ArrayD<f64>> {
        let rule = self.dynamics.program.solids.as_ref().expect("only a model with solids asks");
        Ok(1.0 - self.evaluate_scratch(state, derived, rule.derived[derived])?)
    }

    /// This rank's part of a `scratch` array that has the shape of a `derived` field.
    fn evaluate_scratch(
        &self,
        state: &State<'_, T, N>,
        derived: usize,
        scratch: usize,
    ) -> Result<ArrayD<f64>> {
        let (program, described) = (&self.dynamics.program, &self.description.derived[derived]);
        self.preview(state, [program.scratch[scratch].task].into_iter(), |runner, now| {
            let (values, executor) = runner.evaluate(scratch, now)?;
            let found = executor.non_finite(values, executor.domain.own);
            self.ranks().agree(found.map_or(Ok(()), |(point, value)| {
                Err(Error::invalid(format!(
                    "`{}` is not finite: it is {value} at {point:?}; check the fields and parameters \
                     that it uses, and {GUARD_IT}",
                    described.name
                )))
            }))?;
            let values = widened(values, &executor.domain, Stagger::Points);
            let part = Part::along(&self.executor.domain, described.axes);
            let spread = values.broadcast(part.local_shape());
            Ok(spread.expect("a derived field is described with all its axes").to_owned())
        })
    }

    /// The longest step that is stable for the model as it is now.
    pub fn step_limit(&self, state: &State<'_, T, N>) -> StepLimit {
        let limit = self.find_step_limit(state);
        limit.unwrap_or_else(|error| StepLimit { dt: f64::NAN, cause: error.to_string() })
    }

    fn find_step_limit(&self, state: &State<'_, T, N>) -> Result<StepLimit> {
        let (executor, model) = (&self.executor, &self.description);
        executor.ranks.agree(checks::owners(model, executor, state.fields.iter().copied()))?;
        executor.ranks.agree(checks::parameters(model, state.parameters.iter().copied()))?;
        for (field, description) in state.fields.iter().zip(&model.fields) {
            checks::finite(executor, || description.name.clone(), &field.block, Stagger::Points)?;
        }
        let mut spare = executor.ranks.agree(executor.memory().block(executor.layout))?;
        let dt = self.control.clock.dt;
        self.foresee(state, self.dynamics.program.limit_tasks(), |runner, now, flow, courant| {
            ensure!(
                courant.is_finite(),
                "the flow is not finite; check the advector and the G factor"
            );
            let diagonal = self.monitor.diagonal_limit(runner.oscillates(now)?);
            let mut bounds = limit::of_flow(runner, flow, (dt, f64::INFINITY), diagonal);
            let terms = limit::of_terms(runner, now, LimitKind::is_limit)?;
            bounds.extend(terms.into_iter().map(|bound| bound.in_flow(runner, courant / dt)));
            match limit::tightest(bounds) {
                Some(bound) => bound.describe(runner, flow, now, &mut spare),
                None => Ok(StepLimit { dt: f64::INFINITY, cause: "nothing".to_owned() }),
            }
        })
    }

    /// The Courant number of a flow that no step has taken in yet.
    pub(super) fn foreseen_courant(&self, state: &State<'_, T, N>) -> Result<f64> {
        self.foresee(state, std::iter::empty(), |_, _, _, courant| Ok(courant))
    }

    /// Makes the flow of the model as it is now, and gives it to `work` with its Courant number. That
    /// may run the `tasks` too.
    fn foresee<R>(
        &self,
        state: &State<'_, T, N>,
        tasks: impl Iterator<Item = usize>,
        work: impl FnOnce(&mut Runner<'_, T, N>, Moment, &mut Flow<T, N>, f64) -> Result<R>,
    ) -> Result<R> {
        let (executor, program, given) =
            (&self.executor, &self.dynamics.program, &self.dynamics.flow);
        self.preview(state, program.flow_tasks().chain(tasks), |runner, now| {
            let (mut memory, vip, eps) =
                (executor.memory(), runner.model.vip.as_ref(), runner.workspace.vip_eps);
            let velocity = given
                .is_prognosed(program, 0)
                .then(|| Velocity::plain(vip, eps, executor, &mut memory));
            let flow = velocity
                .transpose()
                .and_then(|v| Flow::with(v, None, program, executor, &mut memory));
            let mut flow = executor.ranks.agree(flow)?;
            flow.stage_expressions(runner, now)?;
            flow.velocities_mut().for_each(|velocity| {
                velocity.start(executor, runner.geometry, &|f| &state.fields[f].block)
            });
            if flow.is_set {
                let components =
                    flow.advector.components.iter_mut().zip(&given.advector.components);
                components.for_each(|(to, from)| to.assign(from, executor.domain.own));
                flow.advector.complete(executor, runner.geometry);
            }
            let trial = Trial { start: now, extrapolation: 0.0 };
            let courant = flow.try_step(runner, &self.boundaries, trial, now.dt)?;
            work(runner, now, &mut flow, courant)
        })
    }

    /// Lets `work` run the `tasks` on the model as it is now.
    fn preview<R>(
        &self,
        state: &State<'_, T, N>,
        tasks: impl Iterator<Item = usize>,
        work: impl FnOnce(&mut Runner<'_, T, N>, Moment) -> Result<R>,
    ) -> Result<R> {
        let Self { description: model, executor, dynamics, control, .. } = self;
        let (program, ranks, own) = (&dynamics.program, &executor.ranks, executor.domain.own);
        ranks.agree(checks::owners(model, executor, state.fields.iter().copied()))?;
        let (unchecked, parameters) = self.unchecked(state);
        let mut needed =
            program.needed_by(tasks.chain(program.fluid_task().filter(|_| unchecked.g_factor)));
        let outdated =
            solved::outdated(program, Edits { arrays: &unchecked, parameters: &parameters });
        // Those that come later may need the earlier ones.
        for rule in program.solved.iter().rev().filter(|rule| outdated[rule.field]) {
            let mut tasks = program.tasks.iter().zip(&needed);
            if tasks
                .any(|(task, &needed)| needed && task.inputs.contains(&Input::Field(rule.field)))
            {
                let further = program.needed_by(program.elliptic_tasks(rule));
                needed.iter_mut().zip(further).for_each(|(needed, further)| *needed |= further);
            }
        }
        let reads_around = |slot: Slot| {
            let mut tasks = program.tasks.iter().zip(&needed);
            tasks.any(|(task, &needed)| needed && task.halos.contains(&slot))
        };
        let pressure = dynamics.pressure().map(|pressure| &pressure.mean);
        let allocate = || {
            let mut memory = executor.memory();
            let workspace = dynamics.spare_workspace(model, &needed, executor, &mut memory)?;
            let geometry = unchecked
                .g_factor
                .then(|| dynamics.geometry.blank(executor, &mut memory))
                .transpose()?;
            let mut copy = |block: &Block<T>| {
                memory.block(executor.layout).map(|mut copy| {
                    copy.assign(block, own);
                    copy
                })
            };
            // Neither the pressure nor a field that was changed has its halos.
            let pressure =
                pressure.filter(|_| reads_around(Slot::Pressure)).map(&mut copy).transpose()?;
            let copies = state.fields.iter().enumerate().map(|(f, field)| {
                let is_needed = unchecked.fields[f] && !outdated[f] && reads_around(Slot::Field(f));
                if is_needed { copy(&field.block) } else { Ok(Block::default()) }
            });
            Ok((workspace, geometry, pressure, copies.collect::<Result<Vec<_>>>()?))
        };
        let (mut workspace, mut geometry, mut copy_of_pressure, mut copies) =
            ranks.agree(allocate())?;

        workspace.vip_eps = dynamics.vip_eps(model, executor, state);
        workspace.set_parameters(state.parameters.iter().copied());
        if let Some(geometry) = &mut geometry
            && let (Some(g), Some(given)) = (&mut geometry.g_factor, &dynamics.geometry.g_factor)
        {
            g.assign(given, own);
            executor.fill([Halo::scalar(g)]);
            geometry.renew(executor);
        }
        copy_of_pressure.iter_mut().for_each(|copy| executor.fill([Halo::scalar(copy)]));
        let mut runner = Runner {
            model,
            executor,
            program,
            formulas: &dynamics.formulas,
            columns: &[],
            workspace: &mut workspace,
            fields: state,
            next: &mut copies,
            geometry: &dynamics.geometry,
            pressure_force: &[],
            pressure: copy_of_pressure.as_ref().or(pressure),
        };
        let now = Moment { level: Level::Next, ..Moment::start(control.clock) };
        let rules = program.solved.iter().filter(|rule| needed[rule.right_side]);
        ranks.abort_on_panic(|| {
            if let Some(geometry) = &mut geometry {
                geometry.solids = runner.find_solids(now)?;
            }
            let mut runner =
                Runner { geometry: geometry.as_ref().unwrap_or(runner.geometry), ..runner };
            solved::solve(rules, &mut runner, &self.boundaries, now, None)
                .and_then(|()| work(&mut runner, now))
        })
    }
}

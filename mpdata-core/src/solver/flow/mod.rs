//! The advectors of a step: the model's own, however it is given, and one for each own flow or drift of a field.

pub(super) mod sharpened;

use mpdata_ir::{Description, DriftRule, FlowRule, Input, Motion, Program};

use super::bed::OverBed;
use super::monitor::Monitor;
use crate::boundaries::Boundaries;
use crate::error::{Error, GUARD_IT, Result};
use crate::executor::Executor;
use crate::flow::{Advector, Velocity};
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::kernel::larger;
use crate::settings::Settings;
use crate::simd::Real;
use crate::storage::{Block, Memory};
use crate::tasks::{Moment, Runner};

/// A step that may be taken.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    pub start: Moment,
    /// b in u = (1 + b) uⁿ − b uⁿ⁻¹.
    pub extrapolation: f64,
}

/// The advector of a `#[flow]` or a `#[drift]`.
pub(super) struct Own<T, const N: usize> {
    pub advector: Advector<T, N>,
    /// If it is a flow whose velocity is prognosed.
    pub velocity: Option<Velocity<T, N>>,
}

pub(super) struct Flow<T: Real, const N: usize> {
    pub advector: Advector<T, N>,
    /// If the velocity is prognosed, and there is no bed.
    pub velocity: Option<Velocity<T, N>>,
    pub bed: Option<OverBed<T, N>>,
    /// In the order of the program's rules.
    pub own: Vec<Own<T, N>>,
    /// Whether the user sets the advector.
    pub is_set: bool,
    /// For each advector, false from when a prescribed expression makes it until it passes the checks.
    is_checked: Vec<bool>,
}

impl<T: Real, const N: usize> Flow<T, N> {
    /// That of a model without a bed.
    pub fn new(
        model: &Description,
        program: &Program,
        boundaries: &Boundaries<T, N>,
        settings: &Settings,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let changes = |&e: &usize| boundaries.holds(e) || program.adjusts(e);
        let is_on_faces = model.has_solids && model.pressure.is_some();
        let is_staged = is_on_faces
            || match &model.vip {
                Some(vip) => model.pressure.is_some() && vip.components.iter().any(changes),
                None => true,
            };
        let mut velocity = (model.vip.is_some() || model.has_prognosed_expression)
            .then(|| {
                Velocity::new(
                    model.vip.as_ref(),
                    settings.vip_eps::<T>(),
                    is_staged,
                    executor,
                    memory,
                )
            })
            .transpose()?;
        velocity.iter_mut().for_each(|velocity| velocity.is_on_faces = is_on_faces);
        Self::with(velocity, None, program, executor, memory)
    }

    /// With advectors that are 0.
    pub fn with(
        velocity: Option<Velocity<T, N>>,
        bed: Option<OverBed<T, N>>,
        program: &Program,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let advector = Advector::new(executor, memory)?;
        let own = (1..=program.own_flows.len()).map(|nth| {
            let make =
                if program.base_of(nth) == nth { Advector::new } else { Advector::for_drift };
            let velocity = program
                .prognosed_task(nth)
                .map(|_| Velocity::new(None, 0.0, true, executor, memory));
            Ok(Own { velocity: velocity.transpose()?, advector: make(executor, memory)? })
        });
        let own: Vec<_> = own.collect::<Result<_>>()?;
        let is_set = velocity.is_none() && bed.is_none() && program.flow.is_none();
        Ok(Self { advector, velocity, bed, is_checked: vec![true; 1 + own.len()], own, is_set })
    }

    /// The model's advector, then the own ones. The program numbers them so.
    pub fn advectors(&self) -> impl Iterator<Item = &Advector<T, N>> {
        [&self.advector].into_iter().chain(self.own.iter().map(|own| &own.advector))
    }

    pub fn advectors_mut(&mut self) -> impl Iterator<Item = &mut Advector<T, N>> {
        [&mut self.advector].into_iter().chain(self.own.iter_mut().map(|own| &mut own.advector))
    }

    pub fn advector(&self, nth: usize) -> &Advector<T, N> {
        nth.checked_sub(1).map_or(&self.advector, |own| &self.own[own].advector)
    }

    fn advector_mut(&mut self, nth: usize) -> &mut Advector<T, N> {
        nth.checked_sub(1).map_or(&mut self.advector, |own| &mut self.own[own].advector)
    }

    /// Whether the `nth` advector depends on transported fields.
    pub fn is_prognosed(&self, program: &Program, nth: usize) -> bool {
        match (program.motion(nth), nth.checked_sub(1)) {
            (Some(Motion::Drift(drift)), _) => {
                drift.is_prognosed || self.is_prognosed(program, drift.base)
            }
            (_, Some(own)) => self.own[own].velocity.is_some(),
            (_, None) => self.velocity.is_some() || self.bed.is_some(),
        }
    }

    /// For each advector, its velocity if that is prognosed.
    fn each_velocity(&mut self) -> impl Iterator<Item = &mut Option<Velocity<T, N>>> {
        [&mut self.velocity].into_iter().chain(self.own.iter_mut().map(|own| &mut own.velocity))
    }

    pub fn velocities_mut(&mut self) -> impl Iterator<Item = &mut Velocity<T, N>> {
        self.each_velocity().flatten()
    }

    /// Where a projection writes the flow on the faces, if it is one that makes that.
    pub fn projected_faces(&mut self) -> Option<&mut [Block<T>; N]> {
        self.velocity.as_mut()?.staged_faces()
    }

    /// The greater of the `model`'s Courant number and those of the own advectors, as they were last made.
    fn greatest_courant(&self, model: f64) -> f64 {
        self.own.iter().filter_map(|own| own.advector.known_courant).fold(model, larger)
    }

    /// The largest Courant number of the advectors as they were last made.
    pub fn courant(&self, executor: &Executor<N>, geometry: &Geometry<T, N>) -> f64 {
        self.greatest_courant(self.advector.courant(executor, geometry))
    }

    /// Makes all the advectors of a `trial`, and returns their Courant number. One that the user
    /// has set stays as it is, for a step of `set_dt`.
    pub fn try_step(
        &mut self,
        runner: &mut Runner<'_, T, N>,
        boundaries: &Boundaries<T, N>,
        trial: Trial,
        set_dt: f64,
    ) -> Result<f64> {
        let (executor, geometry) = (runner.executor, runner.geometry);
        if self.interpolate(runner, boundaries, trial)? {
            executor.fill(self.advector.halos());
        }
        let factor = if self.is_set { trial.start.dt / set_dt } else { 1.0 };
        self.evaluate(runner, trial, factor)?;
        let model = factor * self.advector.measure_courant(executor, geometry);
        Ok(self.greatest_courant(model))
    }

    /// Makes the model's advector from a prognosed velocity, without its halos. Returns whether there is one.
    pub fn interpolate(
        &mut self,
        runner: &mut Runner<'_, T, N>,
        boundaries: &Boundaries<T, N>,
        trial: Trial,
    ) -> Result<bool> {
        let (executor, geometry, advector) = (runner.executor, runner.geometry, &mut self.advector);
        let Trial { start, extrapolation } = trial;
        match (&mut self.bed, &mut self.velocity) {
            (Some(OverBed { code, water, .. }), _) => {
                predict(runner, boundaries, start)?;
                (code.make_advector)(water, runner, boundaries, start.middle(), advector)?;
            }
            (_, Some(velocity)) if velocity.is_predicted() => {
                predict(runner, boundaries, start)?;
                let (fields, stop) =
                    (|f| runner.predicted(f), |flux: &mut _| boundaries.stop_flux(flux));
                velocity.predict(executor, geometry, &fields, start.dt, &stop, advector);
            }
            (_, Some(velocity)) => {
                velocity.extrapolate(executor, geometry, start.dt, extrapolation, advector)
            }
            (None, None) => return Ok(false),
        }
        runner.forget(Input::Advector);
        Ok(true)
    }

    /// Brings all the other advectors up to date. A drift takes `factor` times the model's.
    pub fn evaluate(
        &mut self,
        runner: &mut Runner<'_, T, N>,
        trial: Trial,
        factor: f64,
    ) -> Result<()> {
        for nth in 0..=self.own.len() {
            let is_new = match runner.program.motion(nth) {
                Some(Motion::Flow(FlowRule::Prognosed(_))) => {
                    nth > 0 && self.extrapolate(nth, runner, trial)
                }
                Some(Motion::Flow(rule)) => self.prescribe(nth, rule.task(), runner, trial)?,
                Some(Motion::Drift(rule)) => self.drift(nth, rule, runner, trial, factor)?,
                None => false,
            };
            if is_new {
                check_finite(self.advector_mut(nth), runner, nth, trial)?;
            }
        }
        Ok(())
    }

    /// Makes an own advector from its prognosed velocity. Like the next two, this returns whether it is new.
    fn extrapolate(&mut self, nth: usize, runner: &mut Runner<'_, T, N>, trial: Trial) -> bool {
        let Own { advector, velocity: Some(velocity) } = &mut self.own[nth - 1] else {
            return false;
        };
        velocity.extrapolate(
            runner.executor,
            runner.geometry,
            trial.start.dt,
            trial.extrapolation,
            advector,
        );
        runner.executor.fill(advector.halos());
        runner.forget(Input::Advector);
        true
    }

    fn prescribe(
        &mut self,
        nth: usize,
        task: usize,
        runner: &mut Runner<'_, T, N>,
        trial: Trial,
    ) -> Result<bool> {
        let (executor, middle) = (runner.executor, trial.start.middle());
        if runner.is_up_to_date(task, middle)? {
            return Ok(false);
        }
        let advector = self.advector_mut(nth);
        runner.run_into(task, [executor.domain.own], &mut advector.components, middle)?;
        advector.complete(executor, runner.geometry);
        self.is_checked[nth] = false;
        runner.forget(Input::Advector);
        Ok(true)
    }

    fn drift(
        &mut self,
        nth: usize,
        rule: DriftRule,
        runner: &mut Runner<'_, T, N>,
        trial: Trial,
        factor: f64,
    ) -> Result<bool> {
        let (DriftRule { base, faces, leak, is_prognosed }, domain) =
            (rule, &runner.executor.domain);
        let at = if is_prognosed { trial.start } else { trial.start.middle() };
        if runner.is_up_to_date(faces, at)? && runner.is_up_to_date(leak, at)? {
            return Ok(false);
        }
        let (earlier, later) = self.own.split_at_mut(nth - 1);
        let (drift, walls) =
            (&mut later[0].advector, domain.edges_of(Boundary::Rigid).map(|wall| wall.points));
        runner.run_into(leak, walls, drift.leak.as_mut_slice(), at)?;
        runner.run_into(faces, [domain.computed([true; 3], true)], &mut drift.components, at)?;
        match base.checked_sub(1) {
            Some(own) => {
                drift.add_flow(runner.executor, runner.geometry, &earlier[own].advector, 1.0)
            }
            None => drift.add_flow(runner.executor, runner.geometry, &self.advector, factor),
        }
        Ok(true)
    }

    /// Makes the staged sample of each velocity that is an expression of the fields.
    pub fn stage_expressions(&mut self, runner: &mut Runner<'_, T, N>, at: Moment) -> Result<()> {
        for (nth, velocity) in self.each_velocity().enumerate() {
            if let (Some(task), Some(Velocity { staged: Some(staged), .. })) =
                (runner.program.prognosed_task(nth), velocity)
            {
                runner.run_into(task, [runner.executor.domain.own], staged, at)?;
            }
        }
        Ok(())
    }

    /// Refuses prescribed expressions as it would an advector that the user sets.
    pub fn check(&mut self, runner: &mut Runner<'_, T, N>, monitor: &Monitor) -> Result<()> {
        let (executor, geometry, program, spare) =
            (runner.executor, runner.geometry, runner.program, &mut runner.next[0]);
        for nth in 0..=self.own.len() {
            let (motion, is_new) = (program.motion(nth), !self.is_checked[nth]);
            let is_prescribed_drift =
                matches!(motion, Some(Motion::Drift(_))) && !self.is_prognosed(program, nth);
            let (advector, is_stream) = (
                self.advector_mut(nth),
                matches!(motion, Some(Motion::Flow(FlowRule::StreamFunction(_)))),
            );
            let may_exceed = |&limit: &f64| {
                is_new
                    && !(is_stream
                        && geometry.solids.is_none()
                        && advector.has_tight_edges(executor, geometry, limit))
            };
            if let Some(limit) = monitor.max_divergence.filter(may_exceed) {
                advector.check_divergence(executor, geometry, limit, spare)?;
            }
            if is_new || is_prescribed_drift {
                advector.check_courant(executor, geometry, monitor.max_courant, spare)?;
            }
            self.is_checked[nth] = true;
        }
        Ok(())
    }
}

/// Takes the fields of the `vip` from the `start` of the step to its middle. That writes their next arrays, which are
/// spare until transport.
fn predict<T: Real, const N: usize>(
    runner: &mut Runner<'_, T, N>,
    boundaries: &Boundaries<T, N>,
    start: Moment,
) -> Result<()> {
    runner.program.predictor.map_or(Ok(()), |task| runner.run(&[task], start))?;
    boundaries.hold_predicted(runner, start.middle())?;
    runner.go_to(start.middle())
}

/// Measures the Courant number of the `nth` advector, which was made from an expression, and refuses one
/// that is not finite.
fn check_finite<T: Real, const N: usize>(
    advector: &mut Advector<T, N>,
    runner: &mut Runner<'_, T, N>,
    nth: usize,
    trial: Trial,
) -> Result<()> {
    let executor = runner.executor;
    if !advector.measure_courant(executor, runner.geometry).is_nan() {
        return Ok(());
    }
    // Every advector depends on the step, so this has it made again.
    runner.forget(Input::Dt);
    let mut arrays = advector.blocks().zip((0..).map(Advector::<T, N>::stagger));
    let found =
        arrays.find_map(|(block, on)| executor.non_finite(block, executor.domain.visible(on)));
    let name = match (nth.checked_sub(1), runner.program.flow) {
        (Some(own), _) => runner.program.own_flows[own].title(),
        (None, Some(FlowRule::StreamFunction(_))) => "`stream_function`".to_owned(),
        (None, _) => "`velocity`".to_owned(),
    };
    let refusal = |place: String| {
        Err(Error::invalid(format!(
            "{name} is not finite {place} in the step from time {}; {GUARD_IT}",
            trial.start.time
        )))
    };
    executor
        .ranks
        .agree(found.map_or(Ok(()), |(point, _)| refusal(format!("beside {point:?}"))))?;
    refusal("on an open edge".to_owned())
}

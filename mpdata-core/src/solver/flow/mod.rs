//! The advectors of a step: the model's own, however it is given, and one for each drift.

pub(super) mod sharpened;

use std::fmt::Display;

use mpdata_ir::{Description, DriftRule, FlowRule, Input, Program};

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
use crate::storage::Memory;
use crate::tasks::{Moment, Runner};

/// A step that may be taken.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    pub start: Moment,
    /// b in u = (1 + b) uⁿ − b uⁿ⁻¹.
    pub extrapolation: f64,
}

pub(super) struct Flow<T, const N: usize> {
    pub advector: Advector<T, N>,
    /// If the velocity is prognosed.
    pub velocity: Option<Velocity<T, N>>,
    /// In the order of the program's rules.
    pub drifts: Vec<Advector<T, N>>,
    /// Whether the user sets the advector.
    pub is_set: bool,
    /// False from when an expression makes the advector until that passes the checks.
    is_checked: bool,
}

impl<T: Real, const N: usize> Flow<T, N> {
    pub fn new(
        model: &Description,
        program: &Program,
        boundaries: &Boundaries<T, N>,
        settings: &Settings,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let changes = |&e: &usize| boundaries.holds(e) || program.adjusts(e);
        let is_staged = match &model.vip {
            Some(vip) => model.pressure.is_some() && vip.components.iter().any(changes),
            None => true,
        };
        let velocity = (model.vip.is_some() || model.has_prognosed_expression)
            .then(|| {
                Velocity::new(model.vip.as_ref(), settings.vip_eps, is_staged, executor, memory)
            })
            .transpose()?;
        Self::with(velocity, program, executor, memory)
    }

    /// With advectors that are 0.
    pub fn with(
        velocity: Option<Velocity<T, N>>,
        program: &Program,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let advector = Advector::new(executor, memory)?;
        let drifts = program.drifts.iter().map(|_| Advector::for_drift(executor, memory));
        let is_set = velocity.is_none() && program.flow.is_none();
        Ok(Self {
            advector,
            velocity,
            drifts: drifts.collect::<Result<_>>()?,
            is_set,
            is_checked: true,
        })
    }

    /// The model's advector, then the drifts.
    pub fn advectors(&self) -> impl Iterator<Item = &Advector<T, N>> {
        [&self.advector].into_iter().chain(&self.drifts)
    }

    /// The largest Courant number of the advectors as they were last made.
    pub fn courant(&self, executor: &Executor<N>, geometry: &Geometry<T, N>) -> f64 {
        let drifts = self.drifts.iter().filter_map(|drift| drift.known_courant);
        drifts.fold(self.advector.courant(executor, geometry), larger)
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
        self.evaluate(runner, trial)?;
        let factor = if self.is_set { trial.start.dt / set_dt } else { 1.0 };
        self.make_drifts(runner, trial, factor)?;
        let own = factor * self.advector.measure_courant(executor, geometry);
        Ok(self.drifts.iter().filter_map(|drift| drift.known_courant).fold(own, larger))
    }

    /// Makes the advector of a prognosed velocity, without its halos. Returns whether there is one.
    pub fn interpolate(
        &mut self,
        runner: &mut Runner<'_, T, N>,
        boundaries: &Boundaries<T, N>,
        trial: Trial,
    ) -> Result<bool> {
        let (executor, advector) = (runner.executor, &mut self.advector);
        let Some(velocity) = &mut self.velocity else { return Ok(false) };
        if velocity.is_predicted() {
            // The predictor writes the next arrays, which are spare until transport.
            let (geometry, Trial { start, .. }) = (runner.geometry, trial);
            runner.program.predictor.map_or(Ok(()), |task| runner.run(&[task], start))?;
            boundaries.hold_predicted(runner, start.middle())?;
            let (fields, stop) =
                (runner.predicted(start.middle())?, |flux: &mut _| boundaries.stop_flux(flux));
            velocity.predict(executor, geometry, &fields, start.dt, &stop, advector);
        } else {
            velocity.extrapolate(executor, trial.start.dt, trial.extrapolation, advector);
        }
        runner.forget(Input::Advector);
        Ok(true)
    }

    /// Brings the advector of a prescribed expression up to date.
    pub fn evaluate(&mut self, runner: &mut Runner<'_, T, N>, trial: Trial) -> Result<()> {
        let (name, task) = match runner.program.flow {
            Some(FlowRule::Velocity(task)) => ("`velocity`", task),
            Some(FlowRule::StreamFunction(task)) => ("`stream_function`", task),
            _ => return Ok(()),
        };
        let middle = trial.start.middle();
        if runner.is_up_to_date(task, middle)? {
            return Ok(());
        }
        let executor = runner.executor;
        runner.run_into(task, [executor.domain.own], &mut self.advector.components, middle)?;
        self.advector.complete(executor);
        self.is_checked = false;
        runner.forget(Input::Advector);
        check_finite(&mut self.advector, runner, name, trial)
    }

    /// Brings the drifts up to date, with `factor` times the model's advector.
    pub fn make_drifts(
        &mut self,
        runner: &mut Runner<'_, T, N>,
        trial: Trial,
        factor: f64,
    ) -> Result<()> {
        let (executor, domain) = (runner.executor, &runner.executor.domain);
        for (rule, drift) in runner.program.drifts.iter().zip(&mut self.drifts) {
            let DriftRule { ref name, faces, leak, is_prognosed, .. } = *rule;
            let at = if is_prognosed { trial.start } else { trial.start.middle() };
            if runner.is_up_to_date(faces, at)? && runner.is_up_to_date(leak, at)? {
                continue;
            }
            let walls = domain.edges_of(Boundary::Rigid).map(|wall| wall.points);
            runner.run_into(leak, walls, drift.leak.as_mut_slice(), at)?;
            let all = domain.computed([true; 3], true);
            runner.run_into(faces, [all], &mut drift.components, at)?;
            drift.add_flow(executor, &self.advector, factor);
            check_finite(drift, runner, format_args!("the `drift` of `{name}`"), trial)?;
        }
        Ok(())
    }

    /// Makes the staged sample of a velocity that is an expression of the fields, if it is one.
    pub fn stage_expression(&mut self, runner: &mut Runner<'_, T, N>, at: Moment) -> Result<()> {
        if let Some(FlowRule::Prognosed(task)) = runner.program.flow
            && let Some(Velocity { staged: Some(staged), .. }) = &mut self.velocity
        {
            runner.run_into(task, [runner.executor.domain.own], staged, at)?;
        }
        Ok(())
    }

    /// Refuses prescribed expressions as it would an advector that the user sets.
    pub fn check(&mut self, runner: &mut Runner<'_, T, N>, monitor: &Monitor) -> Result<()> {
        let (executor, geometry, program) = (runner.executor, runner.geometry, runner.program);
        let (advector, spare) = (&mut self.advector, &mut runner.next[0]);
        if !self.is_checked {
            let is_stream = matches!(program.flow, Some(FlowRule::StreamFunction(_)));
            let may_exceed =
                |&limit: &f64| !(is_stream && advector.has_tight_edges(executor, geometry, limit));
            if let Some(limit) = monitor.max_divergence.filter(may_exceed) {
                advector.check_divergence(executor, geometry, limit, spare)?;
            }
            advector.check_courant(executor, geometry, monitor.max_courant, spare)?;
            self.is_checked = true;
        }
        for (rule, drift) in program.drifts.iter().zip(&mut self.drifts) {
            if self.velocity.is_none() && !rule.is_prognosed {
                drift.check_courant(executor, geometry, monitor.max_courant, spare)?;
            }
        }
        Ok(())
    }
}

/// Measures the Courant number of an advector that was made from an expression, and refuses one
/// that is not finite.
fn check_finite<T: Real, const N: usize>(
    advector: &mut Advector<T, N>,
    runner: &mut Runner<'_, T, N>,
    name: impl Display,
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

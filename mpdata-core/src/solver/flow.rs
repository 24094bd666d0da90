//! The advectors of a step: the model's own, however it is given, and one for each drift.

use std::fmt::Display;

use super::monitor::Monitor;
use crate::description::Description;
use crate::error::{Error, GUARD_IT, Result};
use crate::executor::Executor;
use crate::flow::{Advector, Velocity};
use crate::forcing::{DriftRule, FlowRule, Forcing, Input, Program};
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::kernel::larger;
use crate::settings::Settings;
use crate::simd::Real;
use crate::storage::Memory;

/// A step that may be taken.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    /// The time at its start.
    pub time: f64,
    pub dt: f64,
    /// b in u = (1 + b) uⁿ − b uⁿ⁻¹.
    pub extrapolation: f64,
}

impl Trial {
    pub fn middle(self) -> f64 {
        self.time + self.dt / 2.0
    }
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
        program: &Program<T, N>,
        settings: &Settings,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let changes = |&e: &usize| program.holds(e) || program.adjusts(e);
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
        program: &Program<T, N>,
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
        forcing: &mut Forcing<'_, T, N>,
        trial: Trial,
        set_dt: f64,
    ) -> Result<f64> {
        let (executor, geometry) = (forcing.executor, forcing.geometry);
        if self.interpolate(forcing, trial)? {
            executor.fill(self.advector.halos());
        }
        self.evaluate(forcing, trial)?;
        let factor = if self.is_set { trial.dt / set_dt } else { 1.0 };
        self.make_drifts(forcing, trial, factor)?;
        let own = factor * self.advector.measure_courant(executor, geometry);
        Ok(self.drifts.iter().filter_map(|drift| drift.known_courant).fold(own, larger))
    }

    /// Makes the advector of a prognosed velocity, without its halos. Returns whether there is one.
    pub fn interpolate(&mut self, forcing: &mut Forcing<'_, T, N>, trial: Trial) -> Result<bool> {
        let (executor, advector) = (forcing.executor, &mut self.advector);
        let Some(velocity) = &mut self.velocity else { return Ok(false) };
        if velocity.is_predicted() {
            forcing.predict(trial.time, trial.dt)?;
            velocity.predict(
                executor,
                forcing.geometry,
                &|f| forcing.predicted(f),
                trial.dt,
                advector,
            );
        } else {
            velocity.extrapolate(executor, trial.dt, trial.extrapolation, advector);
        }
        forcing.forget(Input::Advector);
        Ok(true)
    }

    /// Brings the advector of a prescribed expression up to date.
    pub fn evaluate(&mut self, forcing: &mut Forcing<'_, T, N>, trial: Trial) -> Result<()> {
        let (name, task) = match forcing.program.flow {
            Some(FlowRule::Velocity(task)) => ("`velocity`", task),
            Some(FlowRule::StreamFunction(task)) => ("`stream_function`", task),
            _ => return Ok(()),
        };
        forcing.set_time(trial.middle(), trial.dt)?;
        if forcing.is_up_to_date(task) {
            return Ok(());
        }
        let executor = forcing.executor;
        forcing.run_into(task, [executor.domain.own], &mut self.advector.components);
        self.advector.complete(executor);
        self.is_checked = false;
        forcing.forget(Input::Advector);
        check_finite(&mut self.advector, forcing, name, trial)
    }

    /// Brings the drifts up to date, with `factor` times the model's advector.
    pub fn make_drifts(
        &mut self,
        forcing: &mut Forcing<'_, T, N>,
        trial: Trial,
        factor: f64,
    ) -> Result<()> {
        let (executor, domain) = (forcing.executor, &forcing.executor.domain);
        for (rule, drift) in forcing.program.drifts.iter().zip(&mut self.drifts) {
            let DriftRule { name, faces, leak, is_prognosed, .. } = *rule;
            forcing.set_time(if is_prognosed { trial.time } else { trial.middle() }, trial.dt)?;
            if forcing.is_up_to_date(faces) && forcing.is_up_to_date(leak) {
                continue;
            }
            let walls = domain.edges_of(Boundary::Rigid).map(|wall| wall.points);
            forcing.run_into(leak, walls, drift.leak.as_mut_slice());
            forcing.run_into(faces, [domain.computed([true; 3], true)], &mut drift.components);
            drift.add_flow(executor, &self.advector, factor);
            check_finite(drift, forcing, format_args!("the `drift` of `{name}`"), trial)?;
        }
        Ok(())
    }

    /// Makes the staged sample of a velocity that is an expression of the fields, if it is one.
    pub fn stage_expression(&mut self, forcing: &mut Forcing<'_, T, N>) {
        if let Some(FlowRule::Prognosed(task)) = forcing.program.flow
            && let Some(Velocity { staged: Some(staged), .. }) = &mut self.velocity
        {
            forcing.run_into(task, [forcing.executor.domain.own], staged);
        }
    }

    /// Refuses prescribed expressions as it would an advector that the user sets.
    pub fn check(&mut self, forcing: &mut Forcing<'_, T, N>, monitor: &Monitor) -> Result<()> {
        let (executor, geometry, program) = (forcing.executor, forcing.geometry, forcing.program);
        let (advector, spare) = (&mut self.advector, &mut forcing.next[0]);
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
    forcing: &mut Forcing<'_, T, N>,
    name: impl Display,
    trial: Trial,
) -> Result<()> {
    let executor = forcing.executor;
    if !advector.measure_courant(executor, forcing.geometry).is_nan() {
        return Ok(());
    }
    // Every advector depends on the step, so this has it made again.
    forcing.forget(Input::Dt);
    let mut arrays = advector.blocks().zip((0..).map(Advector::<T, N>::stagger));
    let found =
        arrays.find_map(|(block, on)| executor.non_finite(block, executor.domain.visible(on)));
    let refusal = |place: String| {
        Err(Error::invalid(format!(
            "{name} is not finite {place} in the step from time {}; {GUARD_IT}",
            trial.time
        )))
    };
    executor
        .ranks
        .agree(found.map_or(Ok(()), |(point, _)| refusal(format!("beside {point:?}"))))?;
    refusal("on an open edge".to_owned())
}

//! The stages that warn of a step above its limit, and of a form that is stable at no step.

use mpdata_ir::{LimitKind, Program};

use super::limit::{self, Bound, Bounds, Source, StepLimit, tightest};
use crate::error::{Result, readable};
use crate::simd::Real;
use crate::solver::step::Step;
use crate::tasks::Moment;

/// A rate that has a value for every point is measured once in so many steps, far from its limit and
/// past this share of it.
const INTERVALS: [usize; 2] = [16, 4];
const NEAR: f64 = 0.5;

/// A gain is measured anew when the step has changed by this factor.
const OTHER_STEP: f64 = 1.25;

/// What is known of one of the program's limits.
#[derive(Clone, Copy, Default)]
struct Reading {
    rate: f64,
    /// The step that it was measured for.
    dt: f64,
    /// The number of steps until it is measured again.
    wait: usize,
    /// For a gain, the logarithm of what waves could have grown by.
    sum: f64,
    has_warned: bool,
}

pub(crate) struct Watch {
    /// Without it, a run measures no limit.
    pub is_on: bool,
    readings: Vec<Reading>,
    has_warned_of_flow: bool,
    /// Whether a flow that the user sets, or its limit, has changed since it was last looked at.
    has_new_flow: bool,
    /// Whether the last reading has found fields that oscillate.
    oscillates: bool,
    /// What the first warning of a gain has said.
    advice_on_gain: Option<String>,
    /// What each warning of the step has said, and the step above which that holds.
    advice_on_step: Vec<(String, f64)>,
}

impl Watch {
    pub fn new(program: &Program, is_on: bool) -> Self {
        let readings = vec![Reading::default(); program.limits.len()];
        Self {
            is_on,
            readings,
            has_warned_of_flow: false,
            has_new_flow: true,
            oscillates: false,
            advice_on_gain: None,
            advice_on_step: Vec::new(),
        }
    }

    /// Has the next step measure everything, since the user has changed something.
    pub fn renew(&mut self) {
        self.has_new_flow = true;
        self.readings.iter_mut().for_each(|reading| reading.wait = 0);
    }

    /// What the warnings have said of steps of `dt`. Later ones may only be of what the first has led to.
    pub fn advice(&self, dt: f64) -> Option<String> {
        let on_step = self.advice_on_step.iter().find(|(_, limit)| dt > *limit).map(|(it, _)| it);
        self.advice_on_gain
            .iter()
            .chain(on_step)
            .cloned()
            .reduce(|a, b| format!("{a}; besides, {b}"))
    }

    fn has_warned(&mut self, source: Source) -> &mut bool {
        match source {
            Source::Terms(nth) => &mut self.readings[nth].has_warned,
            _ => &mut self.has_warned_of_flow,
        }
    }
}

impl<T: Real, const N: usize> Step<'_, '_, T, N> {
    /// Measures the rates that are due. It follows the explicit terms, whose definitions it shares.
    pub(crate) fn measure_terms(&mut self) -> Result<()> {
        let (clock, is_adaptive) = (self.control.clock, self.control.adaptive.is_some());
        let (has_corrections, watch) =
            (self.dynamics.transport.n_iters > 1, &mut self.monitor.watch);
        let mut runner = self.dynamics.split(self.model, self.executor, self.state).0;
        for (nth, (rule, reading)) in
            runner.program.limits.iter().zip(&mut watch.readings).enumerate()
        {
            let is_wanted = match rule.kind {
                LimitKind::Gain => true,
                LimitKind::GainOfCorrections => has_corrections,
                LimitKind::Resolution => false,
                _ => !is_adaptive,
            };
            if !is_wanted || !watch.is_on || reading.has_warned {
                continue;
            }
            let is_other_step = match rule.kind.is_gain() {
                true => (clock.dt / reading.dt).ln().abs() > OTHER_STEP.ln(),
                false => clock.dt != reading.dt,
            };
            let is_costly = runner.program.scratch[rule.rate].axes == [true; 3];
            if reading.wait == 0 || is_other_step || !is_costly {
                (reading.rate, reading.dt) =
                    (runner.peak_rate(nth, Moment::start(clock))?, clock.dt);
                reading.wait =
                    INTERVALS[usize::from(rule.kind.is_limit() && reading.rate * clock.dt > NEAR)];
            }
            reading.wait -= 1;
            if rule.kind == LimitKind::Oscillation && watch.oscillates != (reading.rate > 0.0) {
                (watch.oscillates, watch.has_new_flow) = (reading.rate > 0.0, true);
            }
        }
        Ok(())
    }

    /// Warns once for each kind of limit, and before anything of the step is kept.
    pub(crate) fn watch_limits(&mut self) -> Result<()> {
        if self.control.adaptive.is_none() && self.monitor.watch.is_on {
            self.watch_step()?;
        }
        self.watch_gains()?;
        self.monitor.pending_warnings.drain(..).for_each(|warning| (self.warn)(&warning));
        Ok(())
    }

    fn watch_step(&mut self) -> Result<()> {
        let (start, dt) = (self.start(), self.control.clock.dt);
        let diagonal = self.monitor.diagonal_limit(self.monitor.watch.oscillates);
        let (mut runner, flow) = self.dynamics.split(self.model, self.executor, self.state);
        let (watch, mut bounds) = (&mut self.monitor.watch, Bounds::new());
        let is_new =
            std::mem::take(&mut watch.has_new_flow) || !flow.is_set || !flow.own.is_empty();
        if is_new && !watch.has_warned_of_flow {
            bounds = limit::of_flow(&runner, flow, (dt, dt), diagonal);
        }
        let rules = runner.program.limits.iter().zip(&watch.readings).enumerate();
        for (nth, (rule, reading)) in
            rules.filter(|(_, (rule, reading))| rule.kind.is_limit() && !reading.has_warned)
        {
            let shares = rule.kind == LimitKind::StabilityInFlow;
            let crossing =
                if shares { flow.courant(self.executor, runner.geometry) / dt } else { 0.0 };
            bounds.push(
                Bound { dt: 1.0 / reading.rate, source: Source::Terms(nth) }
                    .in_flow(&runner, crossing),
            );
        }
        if !bounds.iter().any(|bound| bound.is_passed_by::<T>(dt)) {
            return Ok(());
        }

        // The step that is advised must suit every limit, also those that were left out or are stale.
        let mut bounds = limit::of_flow(&runner, flow, (dt, f64::INFINITY), diagonal);
        let courant = flow.courant(self.executor, runner.geometry);
        let terms = limit::of_terms(&mut runner, start, LimitKind::is_limit)?;
        bounds.extend(terms.into_iter().map(|bound| bound.in_flow(&runner, courant / dt)));
        let safe_dt = bounds.iter().map(|bound| bound.safe_dt(&runner)).fold(dt, f64::min);
        bounds.retain(|bound| bound.is_passed_by::<T>(dt) && !*watch.has_warned(bound.source));
        let Some(bound) = tightest(bounds.iter().copied()) else { return Ok(()) };
        bounds.iter().for_each(|bound| *watch.has_warned(bound.source) = true);

        let dry_cells = self.monitor.dry_cells.as_ref().filter(|_| courant > NEAR);
        let advice = match dry_cells.and_then(|it| it.explain(&mut runner, &flow.advector)) {
            Some(advice) => {
                watch.has_warned_of_flow = true;
                advice
            }
            None => {
                let limit = runner
                    .with_spare(|runner, spare| bound.describe(runner, flow, start, spare))?;
                too_long(dt, &limit, safe_dt)
            }
        };
        let step = self.control.clock.timestep + 1;
        self.monitor.pending_warnings.push(match bound.source {
            Source::Terms(_) => format!("in step {step}, {advice}"),
            _ => format!("the Courant number is {courant:.4} in step {step}; {advice}"),
        });
        watch.advice_on_step.push((advice, bound.dt));
        Ok(())
    }

    fn watch_gains(&mut self) -> Result<()> {
        let (clock, watch) = (self.control.clock, &mut self.monitor.watch);
        let mut runner = self.dynamics.split(self.model, self.executor, self.state).0;
        for (nth, (rule, reading)) in
            runner.program.limits.iter().zip(&mut watch.readings).enumerate()
        {
            reading.sum += reading.rate * clock.dt;
            if !rule.kind.is_gain() || reading.has_warned || reading.sum < 1.1_f64.ln() {
                continue;
            }
            let (cause, _) = runner
                .with_spare(|runner, spare| runner.cause(nth, Moment::start(clock), spare))?;
            let advice = format!("waves grow at any `dt`, since {cause}");
            let step = clock.timestep + 1;
            self.monitor
                .pending_warnings
                .push(format!("by step {step}, the result could be off by a tenth: {advice}"));
            reading.has_warned = true;
            watch.advice_on_gain.get_or_insert(advice);
        }
        Ok(())
    }
}

/// The cause and the remedy, for a step of `dt` above the `limit`.
fn too_long(dt: f64, limit: &StepLimit, safe_dt: f64) -> String {
    if limit.dt == 0.0 {
        return format!(
            "no `dt` is stable under {}, which grows with 1/`dt`; weaken it",
            limit.cause
        );
    }
    let differs = |&digits: &usize| readable(limit.dt, digits) != readable(dt, digits);
    let longest = readable(limit.dt, (3..17).find(differs).unwrap_or(17));
    format!(
        "`dt` = {} is above the stable limit of {longest}, set by {}; reduce `dt` to {}, or take adaptive steps",
        readable(dt, 7),
        limit.cause,
        readable(safe_dt, 2),
    )
}

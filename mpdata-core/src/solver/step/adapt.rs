//! The stage that chooses the length of an adaptive step.

use mpdata_ir::{Input, LimitKind};

use super::Step;
use crate::boundaries::Boundaries;
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::kernel::larger;
use crate::settings::Adaptive;
use crate::simd::Real;
use crate::solver::flow::{Flow, Trial};
use crate::solver::monitor::limit::{self, Bound, tightest};
use crate::solver::solved;
use crate::tasks::{Moment, Runner};

/// An oblique flow keeps to this share of its limit. Along an axis the limit is exact, and needs no margin.
const MARGIN_OF_OBLIQUE_FLOW: f64 = 0.9;

/// What a step must keep to, besides its Courant number.
struct Demands<'a, T, const N: usize> {
    boundaries: &'a Boundaries<T, N>,
    /// The Courant number that is asked for.
    target: f64,
    terms: &'a [Bound],
    /// The limit of a flow along the diagonal, if the `target` could pass it.
    diagonal: Option<f64>,
    /// No step is longer than this, whatever the flow.
    longest: f64,
    /// The step that an advector of the user's is for.
    set_dt: f64,
}

impl<T: Real, const N: usize> Demands<'_, T, N> {
    /// Makes the advectors of a `trial`, and returns what must not pass the `target`. That is the Courant
    /// number, or more where the flow is oblique or shares its limit with some terms.
    fn try_step(
        &self,
        runner: &mut Runner<'_, T, N>,
        flow: &mut Flow<T, N>,
        trial: Trial,
    ) -> Result<f64> {
        let courant = flow.try_step(runner, self.boundaries, trial, self.set_dt)?;
        let (dt, mut load) = (trial.start.dt, 0.0);
        for bound in
            self.terms.iter().filter(|bound| bound.kind(runner) == Some(LimitKind::StabilityInFlow))
        {
            let safe_dt = bound.in_flow(runner, courant / dt).safe_dt(runner);
            load = larger(load, if courant > 0.0 { dt / safe_dt } else { 0.0 });
        }
        // The direction of a flow is measured only where it could set the step.
        let reachable = courant * (self.longest / dt).max(1.0);
        if let Some(diagonal) = self.diagonal.filter(|it| reachable > MARGIN_OF_OBLIQUE_FLOW * it) {
            for (nth, advector) in flow.advectors().enumerate() {
                let factor = if nth == 0 && flow.is_set { dt / self.set_dt } else { 1.0 };
                let oblique = advector.oblique_load(
                    runner.executor,
                    runner.geometry,
                    diagonal,
                    MARGIN_OF_OBLIQUE_FLOW,
                );
                load = larger(load, factor * oblique / MARGIN_OF_OBLIQUE_FLOW);
            }
        }
        Ok(larger(courant, self.target * load))
    }
}

impl<T: Real, const N: usize> Step<'_, '_, T, N> {
    /// With adaptive steps, sets `dt` and makes the model's advector for it.
    ///
    /// The terms are measured for every step, so that none is too long for a coefficient that has just
    /// changed, and a restart needs to know nothing of earlier measurements.
    pub(super) fn choose_dt(&mut self) -> Result<()> {
        let Some(adaptive) = self.control.adaptive else { return Ok(()) };
        let (start, old_dt, landing) = (self.start(), self.control.clock.dt, self.next_landing());
        let (mut runner, flow) = self.dynamics.split(self.model, self.executor, self.state);
        let is_obeyed = |kind: LimitKind| match kind {
            _ if !self.monitor.watch.is_on => false,
            LimitKind::Resolution => adaptive.max_dt.is_none(),
            _ => kind.is_limit(),
        };
        let (terms, target) =
            (limit::of_terms(&mut runner, start, is_obeyed)?, adaptive.courant.min(1.0));
        let diagonal_if = |oscillate| {
            let limit = self.monitor.diagonal_limit(oscillate).map(|it| it.courant);
            limit
                .filter(|limit| self.monitor.watch.is_on && target > MARGIN_OF_OBLIQUE_FLOW * limit)
        };
        let diagonal = diagonal_if(diagonal_if(true).is_some() && runner.oscillates(start)?);
        let safe =
            tightest(terms.iter().map(|&bound| Bound { dt: bound.safe_dt(&runner), ..bound }));
        let mut allowed = safe.map_or(f64::INFINITY, |bound| bound.dt);
        if adaptive.max_dt.is_none() {
            // A field that passes through 0 would ask for ever shorter steps.
            allowed = allowed.min(
                solved::longest_step(&runner, self.control.history.span).max(self.control.first_dt),
            );
        }
        let longest = adaptive.max_dt.map_or(allowed, |dt| dt.min(allowed));
        let demands = Demands {
            boundaries: self.boundaries,
            target,
            terms: &terms,
            diagonal,
            longest,
            set_dt: old_dt,
        };
        let mut choice = self.control.choose(
            Adaptive { courant: target, ..adaptive },
            (allowed, landing),
            T::EPS,
            &mut |dt, extrapolation| {
                demands.try_step(
                    &mut runner,
                    flow,
                    Trial { start: Moment { dt, ..start }, extrapolation },
                )
            },
        );
        if let Err(Error::StepTooSmall { dt, remedy, .. }) = &mut choice {
            let dry_cells = self.monitor.dry_cells.as_ref();
            if let Some(advice) = dry_cells.and_then(|it| it.explain(&mut runner, &flow.advector)) {
                *remedy = advice;
            } else if let Some(bound) = safe.filter(|bound| bound.dt == *dt) {
                let limit = runner
                    .with_spare(|runner, spare| bound.describe(runner, flow, start, spare))?;
                *remedy = format!(
                    "that is set by {}, so weaken it there, or lower `min_dt`",
                    limit.cause
                );
            }
        }
        let choice = choice?;
        if flow.is_set && choice.dt != old_dt {
            flow.advector.rescale(self.executor, old_dt, choice.dt)?;
            flow.advector.complete(self.executor, runner.geometry);
            runner.forget(Input::Advector);
        }
        self.control.take(choice);
        Ok(())
    }

    /// The time that the step must not pass. It skips no record of a followed file, unless only
    /// rounding sets that apart from the present or from the end.
    fn next_landing(&self) -> Option<f64> {
        let clock = self.control.clock;
        let slack = |time: f64| Clock::slack(time, clock.dt);
        let followed = self.dynamics.workspace.followed.iter();
        let records = followed.filter_map(|it| it.record_after(clock.time() + slack(clock.time())));
        let is_before_end =
            |&record: &f64| self.landing.is_none_or(|end| end - record > slack(end));
        records.reduce(f64::min).filter(is_before_end).or(self.landing)
    }
}

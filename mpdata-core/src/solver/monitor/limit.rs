//! The longest stable step, of the flow and of the terms together, and what sets it.

use std::fmt;

use mpdata_ir::LimitKind;
use smallvec::SmallVec;

use crate::error::{Result, readable};
use crate::simd::Real;
use crate::solver::flow::Flow;
use crate::storage::Block;
use crate::tasks::{Moment, Runner};
use crate::transport::Diagonal;

/// An adaptive step keeps to this share of a limit that the terms set, and so does the step that a
/// warning advises.
const MARGIN: f64 = 0.8;
/// The same, for a growth that is solved for. Its solution has no bound near the limit.
const MARGIN_OF_GROWTH: f64 = 0.5;

/// The longest step that is stable, from `step_limit`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StepLimit {
    /// Its length. It is infinite if nothing limits the step, and NaN for a state that `advance` would refuse
    /// as not finite.
    pub dt: f64,
    /// What sets it, with the point where that is: the flow, the waves, or a term by its text. With NaN,
    /// this is the error.
    pub cause: String,
}

impl fmt::Display for StepLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, set by {}", readable(self.dt, 3), self.cause)
    }
}

/// What sets a limit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Source {
    /// This one of the [`Flow::advectors`], by its Courant number.
    Flow(usize),
    /// The same, where it is oblique to the axes, with the limit on the diagonal.
    Oblique(usize, Diagonal),
    /// This one of the program's limits.
    Terms(usize),
}

#[derive(Clone, Copy)]
pub(crate) struct Bound {
    pub dt: f64,
    pub source: Source,
}

pub(crate) type Bounds = SmallVec<[Bound; 8]>;

/// The bound of the shortest step.
pub(crate) fn tightest(bounds: impl IntoIterator<Item = Bound>) -> Option<Bound> {
    bounds.into_iter().filter(|bound| bound.dt.is_finite()).min_by(|a, b| a.dt.total_cmp(&b.dt))
}

impl Bound {
    /// Whether a step of `dt` is longer, by more than rounding.
    pub fn is_passed_by<T: Real>(self, dt: f64) -> bool {
        dt > self.dt * (1.0 + 8.0 * T::EPS)
    }

    /// Given the Courant number per time, which some terms share their limit with.
    pub fn in_flow<T, const N: usize>(self, runner: &Runner<'_, T, N>, crossing: f64) -> Self {
        let shares = self.kind(runner) == Some(LimitKind::StabilityInFlow);
        if shares { Self { dt: 1.0 / (1.0 / self.dt + crossing), ..self } } else { self }
    }

    pub fn kind<T, const N: usize>(self, runner: &Runner<'_, T, N>) -> Option<LimitKind> {
        if let Source::Terms(nth) = self.source {
            Some(runner.program.limits[nth].kind)
        } else {
            None
        }
    }

    /// The step that keeps the margin.
    pub fn safe_dt<T, const N: usize>(self, runner: &Runner<'_, T, N>) -> f64 {
        self.dt
            * if self.kind(runner) == Some(LimitKind::Growth) { MARGIN_OF_GROWTH } else { MARGIN }
    }

    /// What sets it and where, for the `flow` and the terms of the step from `start`.
    pub fn describe<T: Real, const N: usize>(
        self,
        runner: &mut Runner<'_, T, N>,
        flow: &Flow<T, N>,
        start: Moment,
        spare: &mut Block<T>,
    ) -> Result<StepLimit> {
        let (nth, diagonal) = match self.source {
            Source::Flow(nth) => (nth, None),
            Source::Oblique(nth, diagonal) => (nth, Some(diagonal)),
            Source::Terms(nth) => {
                let (cause, point) = runner.cause(nth, start, spare)?;
                let place = point.map_or(String::new(), |point| format!(" at {point:?}"));
                return Ok(StepLimit { dt: self.dt, cause: format!("{cause}{place}") });
            }
        };
        let advector = flow.advector(nth);
        let courant = diagonal.map(|it| it.courant);
        let point = advector.fastest_point(runner.executor, runner.geometry, courant, spare);
        let name = match nth.checked_sub(1).map(|own| runner.program.own_flows[own].title()) {
            Some(own) if advector.leak.is_none() => own,
            Some(drift) => format!("the flow with {drift}"),
            None => "the flow".to_owned(),
        };
        let oblique = diagonal.map_or(String::new(), |Diagonal { courant, reason }| {
            format!(
                ", which is oblique to the axes ({reason}, transport along a diagonal is unstable above \
                 {courant} in {N}D)"
            )
        });
        Ok(StepLimit { dt: self.dt, cause: format!("{name} at {point:?}{oblique}") })
    }
}

/// The `wanted` bounds that the terms set on a step from `start`, without the flow. They are sought from
/// its `dt` on.
pub(crate) fn of_terms<T: Real, const N: usize>(
    runner: &mut Runner<'_, T, N>,
    start: Moment,
    wanted: impl Fn(LimitKind) -> bool,
) -> Result<Bounds> {
    let rules = runner.program.limits.iter().enumerate().filter(|(_, rule)| wanted(rule.kind));
    rules
        .map(|(nth, _)| {
            Ok(Bound { dt: runner.longest_step(nth, start)?, source: Source::Terms(nth) })
        })
        .collect()
}

/// The bounds of a `flow` that has been made for a step of `dt`, given any limit on the `diagonal`.
/// One that a step of `relevant_dt` cannot pass may be left out.
pub(crate) fn of_flow<T: Real, const N: usize>(
    runner: &Runner<'_, T, N>,
    flow: &mut Flow<T, N>,
    (dt, relevant_dt): (f64, f64),
    diagonal: Option<Diagonal>,
) -> Bounds {
    let (executor, geometry, mut bounds) = (runner.executor, runner.geometry, Bounds::new());
    for (nth, advector) in flow.advectors_mut().enumerate() {
        let straight = dt / advector.measure_courant(executor, geometry);
        bounds.push(Bound { dt: straight, source: Source::Flow(nth) });
        if let Some(diagonal) = diagonal.filter(|it| it.courant * straight < relevant_dt) {
            let load = advector.oblique_load(executor, geometry, diagonal.courant, 1.0);
            bounds.push(Bound { dt: dt / load, source: Source::Oblique(nth, diagonal) });
        }
    }
    bounds
}

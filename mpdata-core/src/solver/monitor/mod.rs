//! Watches what users put in and what a run makes of it, for signs of a wrong result.

mod dry;
pub(super) mod limit;
pub(super) mod watch;

use mpdata_ir::{Description, Program};

use super::state::StateMut;
use crate::boundaries::BareEdge;
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::settings::Settings;
use crate::simd::Real;
use crate::storage::{Block, Region};
use crate::transport::{self, Diagonal};
use dry::DryCells;
use watch::Watch;

/// Values of the other sign count as rounding up to this many ε of the field's size.
const SIGN_ROUNDING: f64 = 64.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Warning {
    Signs,
    EdgeNoise,
    NoSolution,
}

pub(super) struct Monitor {
    /// A prescribed advector with a larger Courant number is refused.
    pub max_courant: f64,
    /// Likewise for its divergence, unless the options allow any.
    pub max_divergence: Option<f64>,
    /// Whether each field must keep one sign.
    pub needs_one_sign: bool,
    /// The limit of a flow along the diagonal, without and with fields that oscillate.
    diagonal_limits: [Option<Diagonal>; 2],
    pub watch: Watch,
    /// If the `vip` has a denominator, and no bed.
    pub dry_cells: Option<DryCells>,
    /// Whether a step was taken since the fields were last found finite.
    pub has_stepped: bool,
    /// The open edges that lack a condition, until one of them has been warned of.
    bare_edges: Vec<BareEdge>,
    /// Each kind of warning is given once.
    given: [bool; 3],
    pub pending_warnings: Vec<String>,
}

impl Monitor {
    pub fn new(
        model: &Description,
        program: &Program,
        bare: &[BareEdge],
        settings: &Settings,
    ) -> Self {
        let (options, n_iters) = (model.options, settings.n_iters);
        Self {
            // An adaptive step brings any Courant number down to its own.
            max_courant: if settings.adaptive.is_some() { f64::MAX } else { settings.max_courant },
            max_divergence: (!options.dfl).then_some(settings.max_divergence),
            needs_one_sign: transport::needs_one_sign(options, n_iters),
            diagonal_limits: [false, true].map(|it| transport::diagonal_limit(model, n_iters, it)),
            watch: Watch::new(program, settings.tuning.watches_limits),
            dry_cells: DryCells::new(model),
            has_stepped: false,
            given: [false; 3],
            bare_edges: bare.to_vec(),
            pending_warnings: program.warnings.clone(),
        }
    }

    /// The limit of a flow along the diagonal, if that is below 1, given whether fields `oscillate`.
    pub fn diagonal_limit(&self, oscillate: bool) -> Option<Diagonal> {
        self.diagonal_limits[usize::from(oscillate)]
    }

    pub fn has_warned(&self, kind: Warning) -> bool {
        self.given[kind as usize]
    }

    pub fn warn(&mut self, kind: Warning, message: impl FnOnce() -> String) {
        if !std::mem::replace(&mut self.given[kind as usize], true) {
            self.pending_warnings.push(message());
        }
    }

    /// Warns of a divergence per step that open edges have `left`.
    pub fn watch_edges(&mut self, left: Option<f64>) {
        if let Some(left) = left {
            self.warn(Warning::EdgeNoise, || {
                format!(
                    "the velocity on the open edges alternates from point to point, which leaves a \
                 divergence of {left:.1e} per step that no pressure can remove; smooth the profile"
                )
            });
        }
    }

    /// Warns of the first open edge that lacks a condition and is `at_fault`.
    fn warn_of_bare_edge(&mut self, at_fault: impl Fn(&BareEdge) -> bool) {
        if let Some(nth) = self.bare_edges.iter().position(at_fault) {
            self.pending_warnings
                .push(std::mem::take(&mut self.bare_edges).swap_remove(nth).warning);
        }
    }

    /// Warns of an open edge at which a pressure has to guess the flow.
    pub fn watch_projected_edges(&mut self) {
        self.warn_of_bare_edge(|bare| bare.wave.is_none());
    }

    /// Warns of one that reflects waves, once they may have reached it.
    pub fn watch_waves<T: Real, const N: usize>(
        &mut self,
        executor: &Executor<N>,
        state: &StateMut<'_, T, N>,
    ) {
        self.warn_of_bare_edge(|BareEdge { edge, wave, .. }| {
            wave.is_some_and(|fields| {
                fields.iter().all(|&f| executor.largest(&state.fields[f].block, edge.points) != 0.0)
            })
        });
    }

    /// Refuses both signs in the `parts` of the field `name`, where the options cannot transport them.
    pub fn check_signs<T: Real, const N: usize>(
        &self,
        executor: &Executor<N>,
        name: &str,
        parts: &[(&Block<T>, Region)],
    ) -> Result<()> {
        if !self.needs_one_sign {
            return Ok(());
        }
        let lows = parts.iter().map(|&(values, region)| executor.least(values, region));
        let highs = parts.iter().map(|&(values, region)| executor.greatest(values, region));
        let min = lows.fold(0.0, f64::min);
        let max = if min < 0.0 { highs.fold(0.0, f64::max) } else { 0.0 };
        if max.min(-min) > SIGN_ROUNDING * T::EPS * max.max(-min) {
            return Err(Error::MixedSigns { field: name.to_owned(), min, max });
        }
        Ok(())
    }

    /// Fails if the steps up to `clock` have made a value that is not finite.
    pub fn check_finite<T: Real, const N: usize>(
        &mut self,
        (model, program): (&Description, &Program),
        executor: &Executor<N>,
        state: &StateMut<'_, T, N>,
        Clock { timestep, dt, .. }: Clock,
    ) -> Result<()> {
        if !std::mem::take(&mut self.has_stepped) {
            return Ok(());
        }
        let found = (0..model.fields.len())
            .filter(|&f| model.evolves(f) || program.is_solved(f))
            .find_map(|f| {
                let (point, value) =
                    executor.non_finite(&state.fields[f].block, executor.domain.own)?;
                let (field, remedy) =
                    (model.fields[f].name.to_owned(), self.remedy_for_blow_up(dt));
                Some(Error::BlowUp { field, point, value, timestep, remedy })
            });
        executor.ranks.agree(found.map_or(Ok(()), Err)).inspect_err(|_| {
            self.dry_cells.iter_mut().for_each(DryCells::forget);
        })
    }

    fn remedy_for_blow_up(&self, dt: f64) -> String {
        let division = "check the forcings for a division by zero";
        let dry_advice = self.dry_cells.as_ref().and_then(|dry_cells| dry_cells.advice.clone());
        dry_advice.unwrap_or_else(|| match self.watch.advice(dt) {
            Some(advice) => format!("{advice}; if that is no cure, {division}"),
            None => format!("reduce `dt`, and {division}"),
        })
    }
}

//! Watches what users put in and what a run makes of it, for signs of a wrong result.

use super::dry::DryCells;
use super::state::StateMut;
use crate::description::Description;
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::flow::Advector;
use crate::geometry::Geometry;
use crate::settings::Settings;
use crate::simd::Real;
use crate::storage::{Block, Region};
use crate::transport;

/// Values of the other sign count as rounding up to this many ε of the field's size.
const SIGN_ROUNDING: f64 = 64.0;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Warning {
    Courant,
    Unstable,
    Signs,
    EdgeNoise,
}

pub(super) struct Monitor {
    /// A prescribed advector with a larger Courant number is refused.
    pub max_courant: f64,
    /// Likewise for its divergence, unless the options allow any.
    pub max_divergence: Option<f64>,
    /// Whether each field must keep one sign.
    pub needs_one_sign: bool,
    oblique_courant_limit: Option<f64>,
    /// If the `vip` has a denominator.
    pub dry_cells: Option<DryCells>,
    /// Whether a step was taken since the fields were last found finite.
    pub has_stepped: bool,
    /// Each kind of warning is given once.
    given: [bool; 4],
    pub pending_warnings: Vec<String>,
}

impl Monitor {
    pub fn new(model: &Description, settings: &Settings) -> Self {
        let (options, n_iters) = (model.options, settings.n_iters);
        Self {
            // An adaptive step brings any Courant number down to its own.
            max_courant: if settings.adaptive.is_some() { f64::MAX } else { settings.max_courant },
            max_divergence: (!options.dfl).then_some(settings.max_divergence),
            needs_one_sign: transport::needs_one_sign(options, n_iters),
            oblique_courant_limit: transport::oblique_courant_limit(
                options,
                n_iters,
                model.axes.len(),
            ),
            dry_cells: DryCells::new(model, settings.vip_eps),
            has_stepped: false,
            given: [false; 4],
            pending_warnings: Vec::new(),
        }
    }

    pub fn has_warned(&self, kind: Warning) -> bool {
        self.given[kind as usize]
    }

    pub fn warn(&mut self, kind: Warning, message: impl FnOnce() -> String) {
        if !std::mem::replace(&mut self.given[kind as usize], true) {
            self.pending_warnings.push(message());
        }
    }

    /// Warns if the advector of `step` is too fast for the scheme to be stable.
    pub fn watch_courant<T: Real, const N: usize>(
        &mut self,
        executor: &Executor<N>,
        advector: &mut Advector<T, N>,
        geometry: &Geometry<T, N>,
        step: usize,
    ) {
        let oblique_limit =
            self.oblique_courant_limit.filter(|_| !self.has_warned(Warning::Unstable));
        if self.has_warned(Warning::Courant) && oblique_limit.is_none() {
            return;
        }
        let courant = advector.measure_courant(executor, geometry);
        if courant > 1.0 + 8.0 * T::EPS && !self.has_warned(Warning::Courant) {
            let advice = self.dry_advice();
            let advice = advice.as_deref().unwrap_or(
                "above 1 the scheme can lose stability and sign, so consider a smaller `dt`",
            );
            self.warn(Warning::Courant, || {
                format!("the Courant number is {courant:.4} in step {step}; {advice}")
            });
        }
        let Some(limit) = oblique_limit.filter(|&limit| courant > limit) else { return };
        let oblique = advector.oblique_courant(executor, geometry);
        if oblique > limit {
            self.warn(Warning::Unstable, || format!(
                "the Courant number is {oblique:.4} in step {step}, in a flow oblique to the axes; \
                 without `fct` the scheme is unstable above {limit} in {N}D, and ripples can grow \
                 without bound, so reduce `dt` or add `fct` to `opts(..)`"
            ));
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

    /// Fails if the steps up to `timestep` have made a value that is not finite.
    pub fn check_finite<T: Real, const N: usize>(
        &mut self,
        model: &Description,
        executor: &Executor<N>,
        state: &StateMut<'_, T, N>,
        timestep: usize,
    ) -> Result<()> {
        if !std::mem::take(&mut self.has_stepped) {
            return Ok(());
        }
        let found = (0..model.fields.len()).filter(|&f| model.evolves(f)).find_map(|f| {
            let (point, value) =
                executor.non_finite(&state.fields[f].block, executor.domain.own)?;
            let (field, remedy) = (model.fields[f].name.to_owned(), self.remedy_for_blow_up(model));
            Some(Error::BlowUp { field, point, value, timestep, remedy })
        });
        executor.ranks.agree(found.map_or(Ok(()), Err)).inspect_err(|_| {
            self.dry_cells.iter_mut().for_each(DryCells::forget);
        })
    }

    fn remedy_for_blow_up(&self, model: &Description) -> String {
        let is_extrapolated = model.vip.as_ref().is_some_and(|vip| !vip.is_predicted);
        let waves = match is_extrapolated && model.pressure.is_none() {
            true => {
                "; gravity waves grow at any `dt` unless the model has `vip_scheme = predictor`"
            }
            false => "",
        };
        self.dry_advice().unwrap_or_else(|| {
            format!("reduce `dt`, and check the forcings for a division by zero{waves}")
        })
    }

    fn dry_advice(&self) -> Option<String> {
        self.dry_cells.as_ref()?.advice.clone()
    }
}

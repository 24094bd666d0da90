//! How much divergence an iteration may leave, and what to advise if it leaves more.
//!
//! Every size here is a number per step, like `prs_tol`: Δt times a rate.

use mpdata_ir::PressureScheme;

use crate::error::Error;
use crate::pressure::Setup;
use crate::settings::default_prs_tol;
use crate::simd::{Real, by_precision};

/// The divergence that the default `prs_tol` leaves in a weak flow, relative to its terms.
const WEAK_FLOW_ACCURACY: f64 = 1e-3;

/// What is left does work on the waves of implicit terms, and in each step gives them up to about
/// (½ ω Δt)² / 20 times its share of their energy. Past this stiffness, the share shrinks to match.
const SLOW_WAVES: f64 = 5e-3;

/// A velocity with a larger Courant number before its projection has blown up.
const RUNAWAY: f64 = 1e4;

#[derive(Clone, Copy)]
pub(crate) struct Tolerance {
    scheme: PressureScheme,
    is_over_terrain: bool,
    has_solids: bool,
    /// Whether the model has implicit terms in its velocity.
    has_response: bool,
    pub prs_tol: f64,
    pub max_iterations: usize,
    /// Below this stretching, the tolerance shrinks in proportion to the flow.
    weak_flow: f64,
    /// The least divergence that an iteration can be sure to reach, per Courant number.
    rounding: f64,
}

impl Tolerance {
    pub fn new<T: Real, const N: usize>(setup: Setup<'_, T, N>) -> Self {
        let Setup { scheme, pattern, has_solids, settings, executor, .. } = setup;
        Self {
            scheme,
            is_over_terrain: executor.domain.mapping.is_terrain(),
            has_solids,
            has_response: pattern.is_some(),
            prs_tol: settings.prs_tol,
            max_iterations: settings.prs_max_iters,
            weak_flow: default_prs_tol::<T>() / WEAK_FLOW_ACCURACY,
            rounding: by_precision::<T>(1e-12, 16.0 * T::EPS),
        }
    }

    /// For a response of this `stiffness`.
    pub fn for_waves(self, stiffness: f64) -> Self {
        Self { weak_flow: (self.weak_flow * (stiffness / SLOW_WAVES).max(1.0)).min(1.0), ..self }
    }

    /// The tolerance for a projected flow of this `stretching`, Δt Σd |∂d v|. A fixed one would let
    /// a weak flow pass with no pressure at all. `courant` gives the Courant number before the
    /// projection, or whatever else is rounded, and is called only if the `residual` is too large without it.
    pub fn for_flow(&self, stretching: f64, residual: f64, courant: impl FnOnce() -> f64) -> f64 {
        let wanted = self.prs_tol * (stretching / self.weak_flow).min(1.0);
        if residual <= wanted {
            wanted
        } else {
            wanted.max(self.rounding * courant()).min(self.prs_tol)
        }
    }

    /// The error for a `residual` that these `iterations` left above `tolerance`. The operator
    /// `has_matrix` if it is not the Laplacian.
    pub fn failure(
        &self,
        iterations: usize,
        residual: f64,
        tolerance: f64,
        courant: f64,
        has_matrix: bool,
    ) -> Error {
        let has_response = has_matrix && self.has_response;
        let is_rounding = iterations < self.max_iterations || residual <= self.rounding * courant;
        let remedy = match self.scheme {
            _ if !residual.is_finite() => {
                "the velocity is not finite, so reduce `dt`, and check the forcings for a division by zero"
            }
            _ if courant > RUNAWAY => {
                "the velocity has blown up, so reduce `dt`, and give any term that damps within a step `scheme = backward`"
            }
            _ if is_rounding => "what is left is rounding, so raise `prs_tol`",
            PressureScheme::Fft if self.is_over_terrain => {
                "raise `prs_max_iters` or `prs_tol`, or smooth the terrain; the steeper it is, the more iterations it takes"
            }
            PressureScheme::Fft if self.has_solids => {
                "raise `prs_max_iters` or `prs_tol`; the longer and narrower the passages between the solids, the more iterations it takes"
            }
            PressureScheme::Fft if has_response => {
                "raise `prs_max_iters` or `prs_tol`, or reduce `dt`; the stiffer the implicit terms in the velocity, the more iterations it takes"
            }
            PressureScheme::Fft => {
                "raise `prs_max_iters` or `prs_tol`; the sharper G varies, the more iterations it takes"
            }
            _ if has_response => {
                "raise `prs_max_iters` or `prs_tol`, use `prs_scheme = fft`, or reduce `dt`, which weakens the implicit terms in the velocity"
            }
            _ => "raise `prs_max_iters` or `prs_tol`, or use `prs_scheme = fft`",
        };
        Error::Pressure { iterations, residual, tolerance, remedy }
    }
}

//! The choices that a model's builder collects.

use std::sync::atomic::AtomicUsize;

use mpdata_ir::Description;

use crate::ensure;
use crate::error::{Result, positive};
use crate::mapping::{EARTH_RADIUS, Heights};
use crate::parallel::Ranks;
use crate::simd::{Real, Simd, by_precision};

/// A time step that follows the flow and keeps below the stable limit, for the builder's `adaptive`.
///
/// ```
/// # use mpdata_core::Adaptive;
/// let steps = Adaptive::courant(0.5).min_dt(1e-3).max_dt(10.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Adaptive {
    pub(crate) courant: f64,
    pub(crate) min_dt: Option<f64>,
    pub(crate) max_dt: Option<f64>,
}

impl Adaptive {
    /// Takes the longest steps that keep the Courant number at or below `courant`, and a margin below
    /// the model's `step_limit`. With forcings or a prognosed velocity, the first step is no longer than the builder's `dt`.
    pub const fn courant(courant: f64) -> Self {
        Self { courant, min_dt: None, max_dt: None }
    }

    /// Fails when the model needs a shorter step. The default is 10⁻⁹ of the builder's `dt`.
    #[must_use]
    pub const fn min_dt(self, dt: f64) -> Self {
        Self { min_dt: Some(dt), ..self }
    }

    /// Never takes a longer step, and takes this one at rest. Without it, a fluid at rest takes
    /// the builder's `dt`, and the step of a prognosed flow at most doubles from one to the next. Nor
    /// does it pass N Δt = 2 for the buoyancy or the rotation of a model with a pressure.
    #[must_use]
    pub const fn max_dt(self, dt: f64) -> Self {
        Self { max_dt: Some(dt), ..self }
    }

    fn check(&self, max_courant: f64) -> Result<()> {
        let Self { courant, min_dt, max_dt } = *self;
        positive("Adaptive::courant", courant)?;
        ensure!(
            courant <= max_courant,
            "the adaptive Courant number {courant} is above `max_courant` = {max_courant}; lower it"
        );
        max_dt.map_or(Ok(()), |dt| positive("max_dt", dt))?;
        let (least, most) = (min_dt.unwrap_or(0.0), max_dt.unwrap_or(f64::MAX));
        ensure!(least >= 0.0, "`min_dt` is {least}; it must be zero or more");
        ensure!(least <= most, "`min_dt` = {least} is above `max_dt`; lower it");
        Ok(())
    }
}

/// Sizes that change the speed and never the result. Tests shrink them, so that small grids cross
/// every seam between tiles and threads.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The fewest cells that are worth a thread.
    pub grain: usize,
    /// The bytes of one array that a kernel computes before the next kernel runs.
    pub batch_bytes: usize,
    /// The most bytes in one slab of a tile.
    pub slab_bytes: usize,
    /// The most bytes in a 2D tile if there are several fields, so that each finds the advector
    /// still in cache.
    pub tile_bytes: usize,
    /// The bytes of one array above which the next batch is prefetched.
    pub cached_bytes: usize,
    /// Counts the cells that the transport kernels compute, with the spare lanes of their vectors.
    pub computed: Option<&'static AtomicUsize>,
    /// Whether the limits on the step are measured. A benchmark does without, to time that.
    pub watches_limits: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            grain: 12_000,
            batch_bytes: 30 << 10,
            slab_bytes: 30 << 10,
            tile_bytes: 1 << 20,
            cached_bytes: 1 << 20,
            computed: None,
            watches_limits: true,
        }
    }
}

/// The default of `prs_tol`.
pub(crate) fn default_prs_tol<T: Real>() -> f64 {
    by_precision::<T>(1e-7, 1e-5)
}

/// The builder's settings. Each is documented at its setter.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct Settings {
    pub dt: Option<f64>,
    pub n_iters: usize,
    pub threads: Option<usize>,
    pub simd: Simd,
    pub vip_eps: Option<f64>,
    pub prs_tol: f64,
    pub prs_max_iters: usize,
    pub max_courant: f64,
    pub max_divergence: f64,
    pub adaptive: Option<Adaptive>,
    pub heights: Option<Heights>,
    pub radius: f64,
    pub ranks: Ranks,
    pub tuning: Tuning,
}

impl Settings {
    /// The defaults for a model that computes in `T`.
    pub fn new<T: Real>() -> Self {
        Self {
            dt: None,
            n_iters: 2,
            threads: None,
            simd: Simd::widest(),
            vip_eps: None,
            prs_tol: default_prs_tol::<T>(),
            prs_max_iters: 10_000,
            max_courant: 1.1,
            max_divergence: by_precision::<T>(1e-10, 1e-5),
            adaptive: None,
            heights: None,
            radius: EARTH_RADIUS,
            ranks: Ranks::default(),
            tuning: Tuning::default(),
        }
    }

    /// That of a model without a bed.
    pub(crate) fn vip_eps<T: Real>(&self) -> f64 {
        self.vip_eps.unwrap_or(T::EPS)
    }

    /// The length of the first step, where it is given or implied.
    pub(crate) fn first_dt(&self) -> Option<f64> {
        self.dt.or(self.adaptive.and_then(|adaptive| adaptive.max_dt))
    }

    /// `is_dynamic` tells whether the model has forcings or a prognosed velocity.
    pub(crate) fn check(&self, model: &Description, is_dynamic: bool) -> Result<()> {
        ensure!(
            self.first_dt().is_some() || !is_dynamic,
            "`{}` has forcings or a prognosed velocity, so it needs a time step; \
             call `.dt(..)` on the builder",
            model.name
        );
        ensure!(self.n_iters >= 1, "`n_iters` is 0; use 1 for upwind, or 2 or more for MPDATA");
        ensure!(self.threads != Some(0), "`threads` is 0; use 1 or more, or leave it unset");
        ensure!(self.prs_max_iters >= 1, "`prs_max_iters` is 0; use 1 or more");
        ensure!(
            self.simd.is_available(),
            "this processor lacks {:?}; choose one of {:?}",
            self.simd,
            Simd::available()
        );
        self.dt.map_or(Ok(()), |dt| positive("dt", dt))?;
        positive("prs_tol", self.prs_tol)?;
        let Self { vip_eps, max_courant, max_divergence, .. } = *self;
        let vip_eps = vip_eps.unwrap_or(0.0);
        ensure!(
            vip_eps.is_finite() && vip_eps >= 0.0,
            "`vip_eps` is {vip_eps}; it must be finite, and zero or more"
        );
        ensure!(max_courant > 0.0, "`max_courant` is {max_courant}; it must be positive");
        ensure!(
            max_divergence >= 0.0,
            "`max_divergence` is {max_divergence}; it must be zero or more"
        );
        self.adaptive.map_or(Ok(()), |adaptive| adaptive.check(max_courant))
    }
}

//! The settings that every model's builder has.

use std::borrow::Borrow;
use std::sync::Arc;

use mpdata_core::{Adaptive, Grid, Heights, Real, Settings, Simd};

use crate::run::Observer;

/// What a builder has collected, besides the grid and the parameters.
#[derive(Debug)]
pub struct Choices {
    /// For the solver.
    pub settings: Settings,
    /// In place of standard error.
    pub observer: Option<Arc<dyn Observer>>,
    pub(crate) progress: bool,
    pub(crate) warnings: bool,
    pub(crate) is_optimised: bool,
}

impl Choices {
    /// The defaults for a model that computes in `T`, and whose crate `is_optimised` or not.
    pub fn new<T: Real>(is_optimised: bool) -> Self {
        let settings = Settings::new::<T>();
        Self { settings, observer: None, progress: false, warnings: true, is_optimised }
    }

    /// For the `levels` of a stretched grid.
    pub fn set_levels<const N: usize>(
        &mut self,
        grid: &Grid<N>,
        levels: impl IntoIterator<Item: Borrow<f64>>,
    ) {
        let levels = levels.into_iter().map(|level| *level.borrow());
        self.settings.heights = Some(Heights::of_levels(grid, levels));
    }

    /// For the `heights` of terrain.
    pub fn set_heights<const N: usize, R: Into<f64>>(
        &mut self,
        grid: &Grid<N>,
        mut height: impl FnMut([f64; N]) -> R,
    ) {
        let heights = Heights::of_terrain(grid, &self.settings.ranks, &mut |at| height(at).into());
        self.settings.heights = Some(heights);
    }
}

fn with<B: Builder>(mut builder: B, change: impl FnOnce(&mut Settings)) -> B {
    change(&mut builder.__choices().settings);
    builder
}

/// The solver's settings, on the builder that `YourModel::builder(grid)` returns.
///
/// The builder also has one setter per parameter, and `build`, which checks everything and returns
/// the model. With `coordinates`, it has `levels`, `heights` or `radius`. Only the macro implements this trait.
pub trait Builder: Sized {
    #[doc(hidden)]
    fn __choices(&mut self) -> &mut Choices;

    /// The time step. It defaults to 1 where nothing is forced or prognosed, and is required
    /// otherwise.
    fn dt(self, dt: impl Into<f64>) -> Self {
        with(self, |settings| settings.dt = Some(dt.into()))
    }

    /// The number of passes: 1 is upwind, and the default is 2. With `iga`, more than 2 mean 2.
    fn n_iters(self, passes: usize) -> Self {
        with(self, |settings| settings.n_iters = passes)
    }

    /// The most threads to use; a small grid uses fewer. The default is `RAYON_NUM_THREADS`, else
    /// `OMP_NUM_THREADS`, else the number of cores, divided among the MPI ranks that have them in
    /// common. The result does not depend on it.
    fn threads(self, threads: usize) -> Self {
        with(self, |settings| settings.threads = Some(threads))
    }

    /// The vector instructions to use. The default is the widest that the processor has.
    fn simd(self, simd: Simd) -> Self {
        with(self, |settings| settings.simd = simd)
    }

    /// With `vip = q / h`, the velocity is 0 where h is at most this. With a `bed`, the default is about a millionth
    /// of the greatest depth, and else it is machine epsilon.
    fn vip_eps(self, eps: impl Into<f64>) -> Self {
        with(self, |settings| settings.vip_eps = Some(eps.into()))
    }

    /// The pressure iteration stops when Δt max|∇·(G v) / G| is at most this. The default is 1e-7,
    /// or 1e-5 in `f32`. For a weak flow it shrinks in proportion, so that a wave of any amplitude
    /// is solved to the same relative accuracy.
    fn prs_tol(self, tolerance: impl Into<f64>) -> Self {
        with(self, |settings| settings.prs_tol = tolerance.into())
    }

    /// A step that needs more pressure iterations fails. The default is 10 000.
    fn prs_max_iters(self, iterations: usize) -> Self {
        with(self, |settings| settings.prs_max_iters = iterations)
    }

    /// A prescribed advector with a larger Courant number is refused. The default is 1.1.
    fn max_courant(self, courant: impl Into<f64>) -> Self {
        with(self, |settings| settings.max_courant = courant.into())
    }

    /// Without `dfl`, a prescribed advector with a larger divergence over G is refused. The default
    /// is 1e-10, or 1e-5 in `f32`. Divergence within the rounding of its terms always passes.
    fn max_divergence(self, divergence: impl Into<f64>) -> Self {
        with(self, |settings| settings.max_divergence = divergence.into())
    }

    /// Lets the time step follow the flow, and keep below the limit that the terms set.
    fn adaptive(self, adaptive: Adaptive) -> Self {
        with(self, |settings| settings.adaptive = Some(adaptive))
    }

    /// Splits the first axis over the ranks of `communicator`. Every rank must then make the same
    /// calls on the model, apart from reading and writing views. Threads need MPI at the level
    /// `Funneled`, and a model off the thread that started MPI needs `Serialized`.
    #[cfg(feature = "mpi")]
    fn distributed(self, communicator: &impl mpi::traits::Communicator) -> Self {
        with(self, |settings| settings.ranks = mpdata_core::Ranks::of(communicator))
    }

    /// Whether `advance` reports its progress on standard error. The default is no.
    fn progress(mut self, show: bool) -> Self {
        self.__choices().progress = show;
        self
    }

    /// Whether warnings are printed on standard error. The default is yes.
    fn warnings(mut self, show: bool) -> Self {
        self.__choices().warnings = show;
        self
    }
}

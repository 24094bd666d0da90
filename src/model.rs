//! What every model can do.

use std::ops::Range;
use std::path::Path;

use mpdata_core::{Grid, Real, Result, Scalar, State, StateMut, StepLimit};
use ndarray::{Array, ArrayView, ArrayViewMut, Dim, Dimension};

use crate::generated::{HasGFactor, HasPrescribedAdvector, HasPressure, HasTwoAxes};
use crate::goal::Goal;
#[cfg(feature = "netcdf")]
use crate::input::Input;
use crate::output::Sink;
use crate::simulation::Simulation;
use crate::stop::{Outcome, StopHandle};

/// The methods of a `#[mpdata_model]` struct that computes in `T` on `N` axes.
///
/// The prelude brings them into scope; a method of your own with the same name takes precedence.
/// The struct also has `builder(grid)`, and `ADVECTEES`, the names of its transported scalars. Only
/// the macro implements this trait.
pub trait Model<T: Real, const N: usize>
where
    Dim<[usize; N]>: Dimension,
{
    #[doc(hidden)]
    fn __parts(&self) -> (&Simulation<T, N>, State<'_, T, N>);

    #[doc(hidden)]
    fn __parts_mut(&mut self) -> (&mut Simulation<T, N>, StateMut<'_, T, N>);

    /// Takes `steps` time steps. `advance(a)` then `advance(b)` gives the bits of `advance(a + b)`.
    ///
    /// # Errors
    /// Bad input is refused before anything changes. A step whose pressure or implicit solve fails
    /// is not taken, so the fields stay as the step before left them. Nor is one in which a
    /// function of yours panics.
    fn advance(&mut self, steps: usize) -> Result<Outcome> {
        let (simulation, mut state) = self.__parts_mut();
        simulation.run(&mut state, Goal::Steps(steps))
    }

    /// Steps until the time has reached `time`. Adaptive steps land on it exactly; fixed ones keep
    /// their length, and so may pass it by less than one step. Unless it is stopped,
    /// [`time`](Self::time) is not below `time` afterwards.
    ///
    /// # Errors
    /// As for [`advance`](Self::advance), and if `time` lies in the past.
    fn advance_to(&mut self, time: impl Into<f64>) -> Result<Outcome> {
        let (simulation, mut state) = self.__parts_mut();
        simulation.run(&mut state, Goal::Time(time.into()))
    }

    /// A handle that stops `advance` from another thread or a signal handler.
    fn stop_handle(&self) -> StopHandle {
        self.__parts().0.stop.clone()
    }

    /// Sends records to `sink`. The first is the state that the next `advance` starts from.
    ///
    /// # Errors
    /// If the sink cannot start, as when its folder holds the records of another run.
    fn output(&mut self, sink: impl Sink + 'static) -> Result<()> {
        let (simulation, state) = self.__parts_mut();
        simulation.attach(&state.shared(), Box::new(sink))
    }

    /// The time, from 0.
    fn time(&self) -> f64 {
        self.__parts().0.solver.clock().reported_time()
    }

    /// The number of steps taken.
    fn timestep(&self) -> usize {
        self.__parts().0.solver.clock().timestep
    }

    /// The time step; with adaptive steps, the last one taken.
    fn dt(&self) -> f64 {
        self.__parts().0.solver.clock().dt
    }

    /// Changes the time step. A prescribed advector is rescaled, so its velocity stays the same.
    ///
    /// # Errors
    /// If `dt` is not finite and positive, or takes the advector out of the real type's range.
    fn set_dt(&mut self, dt: impl Into<f64>) -> Result<()> {
        self.__parts_mut().0.solver.set_dt(dt.into())
    }

    /// The whole grid, as the builder was given it. A last axis with heights keeps its even steps.
    fn grid(&self) -> Grid<N> {
        self.__parts().0.solver.grid()
    }

    /// The largest sum of a cell's outgoing advector components over G, counting any drifts. Where
    /// the model makes its own advectors, it is that of the last step, or before any step that of
    /// the present state.
    fn courant(&self) -> f64 {
        let (simulation, state) = self.__parts();
        simulation.solver.courant(&state)
    }

    /// The longest step that is stable for the model as it is now, and what sets it: the flow, the
    /// waves, or a term. Adaptive steps keep below it, and a fixed step above it gets a warning. Under
    /// MPI, all ranks must call this together.
    ///
    /// ```
    /// use mpdata::prelude::*;
    ///
    /// #[mpdata_model(dims(x))]
    /// struct Rod {
    ///     #[rhs(0.25 * laplace(heat), scheme = euler_b)]
    ///     heat: Scalar,
    /// }
    ///
    /// let limit = Rod::builder(Grid::new([Axis::rigid(11)])).dt(1).build()?.step_limit();
    /// assert_eq!(limit.dt, 2.0);
    /// assert_eq!(limit.cause, "the term `0.25 * laplace(heat)` of `heat`");
    /// # Ok::<(), mpdata::Error>(())
    /// ```
    fn step_limit(&self) -> StepLimit {
        let (simulation, state) = self.__parts();
        simulation.solver.step_limit(&state)
    }

    /// The sum that transport conserves, Σ w G ψ, times the cell volume. It counts the repeated
    /// point of a cyclic axis once, and w is ½ per wall that a point lies on. It leaves out any solids. A field of another
    /// grid gives NaN.
    fn integral(&self, field: &Scalar<T, N>) -> f64 {
        let (simulation, state) = self.__parts();
        simulation.solver.integral(&state, field)
    }

    /// The transported scalar named `ADVECTEES[index]`.
    ///
    /// # Panics
    /// Like an array, if there is no such index.
    fn advectee(&self, index: usize) -> ArrayView<'_, T, Dim<[usize; N]>> {
        let (simulation, state) = self.__parts();
        state.fields[..simulation.solver.description().equations][index].view()
    }

    /// The transported scalar named `ADVECTEES[index]`, to change.
    ///
    /// # Panics
    /// Like an array, if there is no such index.
    fn advectee_mut(&mut self, index: usize) -> ArrayViewMut<'_, T, Dim<[usize; N]>> {
        let (simulation, mut state) = self.__parts_mut();
        state.fields.truncate(simulation.solver.description().equations);
        state.fields.swap_remove(index).view_mut()
    }

    /// C = G u Δt/Δx on the faces normal to `axis`. Index m is the face between points m and m + 1,
    /// so that axis has n − 1 faces, or n if it is periodic.
    ///
    /// # Panics
    /// Like an array, if there is no such axis.
    fn advector(&self, axis: usize) -> ArrayView<'_, T, Dim<[usize; N]>> {
        self.__parts().0.solver.advector(axis)
    }

    /// The [`advector`](Self::advector), to change. Not for models with `vip`, `velocity` or
    /// `stream_function`.
    ///
    /// # Panics
    /// Like an array, if there is no such axis.
    fn advector_mut(&mut self, axis: usize) -> ArrayViewMut<'_, T, Dim<[usize; N]>>
    where
        Self: HasPrescribedAdvector,
    {
        self.__parts_mut().0.solver.advector_mut(axis)
    }

    /// Fills the advector from the velocity at the faces, with the present `dt` and G factor.
    fn set_velocity<R: Into<f64>>(&mut self, mut velocity: impl FnMut([f64; N]) -> [R; N])
    where
        Self: HasPrescribedAdvector,
    {
        self.__parts_mut().0.solver.set_velocity(|at| velocity(at).map(Into::into));
    }

    /// Fills a 2D advector from χ, where G u = ∂χ/∂y and G v = −∂χ/∂x. The flow has no divergence,
    /// provided that χ is constant along each wall and pole. With `coordinates`, G is the density
    /// here, and the derivatives are per distance.
    fn set_stream_function<R: Into<f64>>(&mut self, mut chi: impl FnMut([f64; 2]) -> R)
    where
        Self: HasPrescribedAdvector + HasTwoAxes,
    {
        self.__parts_mut().0.solver.set_stream_function(|at| chi(at).into());
    }

    /// The G factor, such as a density. It starts at 1. With `coordinates`, G is this times their
    /// Jacobian.
    fn g_factor(&self) -> ArrayView<'_, T, Dim<[usize; N]>> {
        self.__parts().0.solver.g_factor()
    }

    /// The [`g_factor`](Self::g_factor), to change. Only for models with `nug`.
    fn g_factor_mut(&mut self) -> ArrayViewMut<'_, T, Dim<[usize; N]>>
    where
        Self: HasGFactor,
    {
        self.__parts_mut().0.solver.g_factor_mut()
    }

    /// The kinematic pressure p, whose force is −∇p, as a mean over the last step. It is defined
    /// only up to a constant on each set of points that centred differences link.
    fn pressure(&self) -> ArrayView<'_, T, Dim<[usize; N]>>
    where
        Self: HasPressure,
    {
        self.__parts().0.solver.pressure()
    }

    /// The iterations of the last projection: 1 for a direct solve, and 0 if there was no need.
    fn prs_iters(&self) -> usize {
        self.__parts().0.solver.prs_iters()
    }

    /// The whole of `field` on rank 0, and `None` on the other ranks.
    fn gather(&self, field: &Scalar<T, N>) -> Option<Array<T, Dim<[usize; N]>>> {
        self.__parts().0.solver.gather(field)
    }

    /// The indices along the first axis that this rank's views show.
    fn local_range(&self) -> Range<usize> {
        self.__parts().0.solver.local_range()
    }

    /// Writes all that [`restore`](Self::restore) needs to continue bit for bit. A path that ends in
    /// `.nc` gives classic netCDF. Any other gives HDF5, and needs the feature `hdf5`.
    ///
    /// # Errors
    /// If the file cannot be written or the state is not finite. An earlier file stays intact.
    fn checkpoint(&self, path: impl AsRef<Path>) -> Result<()> {
        let (simulation, state) = self.__parts();
        let snapshot = simulation.solver.snapshot(&state)?;
        crate::checkpoint::write(&snapshot, &simulation.run, path.as_ref())
    }

    /// Takes the fields, parameters, advector, time and history from a checkpoint. A field that
    /// followed a file goes on following it.
    ///
    /// # Errors
    /// If the file is damaged, or from another model or grid or a newer format. Nothing changes then.
    fn restore(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let (simulation, mut state) = self.__parts_mut();
        simulation.restore(&mut state, path.as_ref())
    }

    /// Sets the field named `field`, such as `"h"` or `"q_x"`, point by point from `variable` in a
    /// netCDF or HDF5 file. The axes may come in any order and direction. It warns if their order is
    /// a guess, or if their coordinates are not the grid's.
    ///
    /// # Errors
    /// If the variable is missing, has another shape or lacks values. Nothing changes then.
    #[cfg(any(feature = "hdf5", feature = "netcdf"))]
    fn load(&mut self, field: &str, path: impl AsRef<Path>, variable: &str) -> Result<()> {
        let (simulation, mut state) = self.__parts_mut();
        simulation.load(&mut state, field, path.as_ref(), variable)
    }

    /// Sets the field named `field` from `input`, interpolated linearly onto the grid. Longitude
    /// wraps, degrees become radians on the sphere, a curved grid is taken at its true positions, and
    /// a profile or a map fills the axes that it lacks.
    ///
    /// # Errors
    /// If a point lies outside the file or needs a missing value, or if the file does not tell which
    /// axis is which. Nothing changes then.
    #[cfg(feature = "netcdf")]
    fn set_from(&mut self, field: &str, input: &Input) -> Result<()> {
        let (simulation, mut state) = self.__parts_mut();
        simulation.set_from(&mut state, field, input)
    }

    /// Has the `Aux` field named `field` follow `input`, linearly in time, which counts in seconds.
    /// A flow sees it at the middle of each step.
    ///
    /// The first record of the first dated file is time 0, unless [`Input::starting`] names another
    /// date. Later files are placed by their dates. One that is far from the model's counts from its
    /// own first record, with a warning.
    ///
    /// `advance` replaces whatever else you put in the field, and refuses to pass the file's end.
    /// `set_from` or `load` ends the following.
    ///
    /// # Errors
    /// As for [`set_from`](Self::set_from), and if the file has no times, or the field has terms.
    #[cfg(feature = "netcdf")]
    fn follow(&mut self, field: &str, input: Input) -> Result<()> {
        let (simulation, mut state) = self.__parts_mut();
        simulation.follow(&mut state, field, &input)
    }
}

//! What users read and set between steps.

mod follow;
mod preview;
mod sampled;

use std::ops::Range;
use std::sync::Arc;

use mpdata_ir::Description;
use ndarray::{Array, ArrayD, ArrayView, ArrayViewMut, Dimension, ShapeBuilder};

use super::dynamics::Dynamics;
use super::snapshot::restart::{Capture, ReadArray, Restore};
use super::{Metadata, Snapshot, Solver, State, StateMut, snapshot};
use crate::clock::Clock;
use crate::domain::{Domain, Stagger};
use crate::error::{Result, positive};
use crate::field::{Revision, Scalar};
use crate::grid::Grid;
use crate::integral::integral;
use crate::parallel::Ranks;
use crate::simd::Real;
use crate::storage::Block;
pub use sampled::Sampled;

/// Gives this rank's part of an array that belongs to a derived field.
type Evaluate<T, const N: usize> =
    fn(&Solver<T, N>, &State<'_, T, N>, usize) -> Result<ArrayD<f64>>;

#[allow(missing_docs, reason = "documented on the `Model` trait of `mpdata`")]
impl<T: Real, const N: usize> Solver<T, N> {
    pub fn description(&self) -> &Description {
        &self.description
    }

    pub fn grid(&self) -> Grid<N> {
        self.executor.domain.grid()
    }

    pub fn clock(&self) -> Clock {
        self.control.clock
    }

    pub fn is_adaptive(&self) -> bool {
        self.control.adaptive.is_some()
    }

    /// Notes that a run has counted `time` as reached.
    pub fn reach(&mut self, time: f64) {
        self.control.clock.reached_goal = time.max(self.control.clock.reached_goal);
    }

    pub fn ranks(&self) -> &Ranks {
        &self.executor.ranks
    }

    pub fn local_range(&self) -> Range<usize> {
        snapshot::Part::of(&self.executor.domain, Stagger::Points).slabs
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.monitor.pending_warnings)
    }

    pub fn threads(&self) -> usize {
        self.executor.team.size()
    }

    /// Runs `job` once on every thread that computes.
    pub fn on_each_thread(&self, job: &(dyn Fn() + Sync)) {
        self.executor.team.on_each(job);
    }

    pub fn set_dt(&mut self, dt: f64) -> Result<()> {
        self.executor.ranks.agree(positive("dt", dt))?;
        let old_dt = self.control.clock.dt;
        if self.dynamics.flow.is_set && dt != old_dt {
            self.before_advector_edit();
            let advector = &mut self.dynamics.flow.advector;
            advector.rescale(&self.executor, old_dt, dt)?;
            advector.revision = Revision::new();
        }
        self.control.clock.set_dt(dt);
        self.monitor.watch.renew();
        Ok(())
    }

    fn before_advector_edit(&mut self) {
        if let Dynamics { sharpened: Some(sharpened), flow, .. } = &mut self.dynamics {
            sharpened.before_edit(&self.executor, flow);
        }
    }

    pub fn advector<D: Dimension>(&self, axis: usize) -> ArrayView<'_, T, D> {
        assert!(axis < N, "there is no advector({axis}): the model has {N} axes");
        self.dynamics.flow.advector.components[axis]
            .view(self.executor.domain.visible(Stagger::Faces(axis)))
    }

    pub fn advector_mut<D: Dimension>(&mut self, axis: usize) -> ArrayViewMut<'_, T, D> {
        assert!(axis < N, "there is no advector_mut({axis}): the model has {N} axes");
        self.before_advector_edit();
        let advector = &mut self.dynamics.flow.advector;
        advector.revision = Revision::new();
        advector.components[axis].view_mut(self.executor.domain.visible(Stagger::Faces(axis)))
    }

    pub fn set_velocity(&mut self, velocity: impl FnMut([f64; N]) -> [f64; N]) {
        self.before_advector_edit();
        let Dynamics { flow, geometry, next, .. } = &mut self.dynamics;
        flow.advector.set_velocity(
            &self.executor,
            geometry,
            self.control.clock.dt,
            &mut next[0],
            velocity,
        );
    }

    pub fn set_stream_function(&mut self, chi: impl FnMut([f64; 2]) -> f64) {
        self.before_advector_edit();
        self.dynamics.flow.advector.set_stream_function(
            &self.executor.domain,
            self.control.clock.dt,
            chi,
        );
    }

    /// A view of `block`, or if there is none, one that shows the small whole number `constant`
    /// everywhere.
    fn view_or<'a, D: Dimension>(
        &self,
        block: Option<&'a Block<T>>,
        constant: usize,
    ) -> ArrayView<'a, T, D> {
        let visible = self.executor.domain.visible(Stagger::Points);
        block.map_or_else(
            || {
                let mut shape = D::zeros(N);
                (0..N).for_each(|d| shape[d] = visible.len(d));
                let numbers: &'static [T] = T::LANE_NUMBERS;
                ArrayView::from_shape(shape.strides(D::zeros(N)), &numbers[constant..])
                    .expect("strides of 0 fit any slice")
            },
            |block| block.view(visible),
        )
    }

    pub fn g_factor<D: Dimension>(&self) -> ArrayView<'_, T, D> {
        self.view_or(self.dynamics.geometry.g_factor.as_ref(), 1)
    }

    pub fn g_factor_mut<D: Dimension>(&mut self) -> ArrayViewMut<'_, T, D> {
        let geometry = &mut self.dynamics.geometry;
        geometry.revision = Revision::new();
        let g = geometry.g_factor.as_mut().expect("only a model with `nug` can call this");
        g.view_mut(self.executor.domain.visible(Stagger::Points))
    }

    pub fn pressure<D: Dimension>(&self) -> ArrayView<'_, T, D> {
        self.view_or(self.dynamics.pressure().map(|pressure| &pressure.mean), 0)
    }

    pub fn prs_iters(&self) -> usize {
        self.dynamics.prs_iters()
    }

    pub fn gather<D: Dimension>(&self, field: &Scalar<T, N>) -> Option<Array<T, D>> {
        let mine = snapshot::widened(&field.block, &field.domain, Stagger::Points);
        snapshot::gather(self.ranks(), mine)?.mapv(T::of).into_dimensionality().ok()
    }

    pub fn integral(&self, state: &State<'_, T, N>, field: &Scalar<T, N>) -> f64 {
        let domain = &self.executor.domain;
        let is_alike = |other: &Domain| {
            (&other.axes, other.own, &other.mapping) == (&domain.axes, domain.own, &domain.mapping)
        };
        if !Arc::ptr_eq(&field.domain, domain) && !is_alike(&field.domain) {
            return f64::NAN;
        }
        let geometry = &self.dynamics.geometry;
        self.solids(state).map_or(f64::NAN, |solids| {
            integral(&self.executor, geometry, solids.as_deref(), &field.block)
        })
    }

    /// The model as it is now. No array is copied until it is asked for.
    pub fn snapshot<'a, 's: 'a>(&'a self, state: &State<'s, T, N>) -> Result<Snapshot<'a>> {
        let Self { description: model, executor, dynamics, control, changes, .. } = self;
        let mut snapshot = Capture { model, executor, dynamics, control, changes }.run(state)?;
        let like_derived = |nth: usize, values: Evaluate<T, N>| {
            let (state, derived): (State<'a, T, N>, _) = (state.reborrow(), &model.derived[nth]);
            snapshot::Array {
                name: derived.name.clone(),
                part: snapshot::Part::along(&executor.domain, derived.axes),
                values: Box::new(move || values(self, &state, nth)),
            }
        };
        snapshot
            .derived
            .extend((0..model.derived.len()).map(|nth| like_derived(nth, Self::evaluate)));
        if model.has_solids {
            snapshot.solid_of_derived.extend(
                (0..model.derived.len()).map(|nth| like_derived(nth, Self::solid_of_derived)),
            );
            let (state, part): (State<'a, T, N>, _) =
                (state.reborrow(), snapshot.arrays[0].part.clone());
            let values = Box::new(move || self.solid(&state));
            snapshot.solid =
                Some(snapshot::Array { name: "solver/solid".to_owned(), part, values });
        }
        Ok(snapshot)
    }

    /// Continues from a snapshot of the same model. `read` gives this rank's part of each array;
    /// nothing changes unless all of them arrive on all ranks.
    pub fn resume(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        metadata: &Metadata,
        read: ReadArray<'_>,
    ) -> Result<()> {
        let Self { description: model, executor, dynamics, control, changes, .. } = self;
        Restore { model, executor, dynamics, control, changes, state }.run(metadata, read)
    }

    /// Sets this rank's part of a field.
    pub fn assign(&self, state: &mut StateMut<'_, T, N>, field: usize, values: &ArrayD<f64>) {
        let field = &mut *state.fields[field];
        field.revision = Revision::new();
        field.block.narrow_from(field.domain.visible(Stagger::Points), values);
    }

    pub fn courant(&self, state: &State<'_, T, N>) -> f64 {
        let Dynamics { flow, geometry, .. } = &self.dynamics;
        let is_edited = || {
            let (unchecked, _) = self.unchecked(state);
            unchecked.g_factor || unchecked.advector
        };
        let steps_make_it = !flow.is_set || !flow.own.is_empty();
        if steps_make_it && self.control.clock.timestep == 0 || flow.is_set && is_edited() {
            return self.foreseen_courant(state).unwrap_or(f64::NAN);
        }
        flow.courant(&self.executor, geometry)
    }
}

//! What users read and set between steps.

use std::ops::Range;

use ndarray::{Array, ArrayView, ArrayViewMut, Dimension, ShapeBuilder};

use super::{Solver, State, snapshot};
use crate::clock::Clock;
use crate::description::Description;
use crate::domain::Stagger;
use crate::error::{Result, positive};
use crate::field::{Revision, Scalar};
use crate::flow::{self, Flow, Velocity, on_faces};
use crate::grid::Grid;
use crate::parallel::Ranks;
use crate::real::Real;
use crate::storage::{Block, Memory};

#[allow(missing_docs, reason = "documented on the `Model` trait of `mpdata`")]
impl<T: Real, const N: usize> Solver<T, N> {
    pub fn description(&self) -> &Description {
        &self.description
    }

    pub fn grid(&self) -> Grid<N> {
        self.machine.domain.grid()
    }

    pub fn clock(&self) -> Clock {
        self.clock
    }

    pub fn ranks(&self) -> &Ranks {
        &self.machine.ranks
    }

    pub fn local_range(&self) -> Range<usize> {
        snapshot::Part::of(&self.machine.domain, Stagger::Points).slabs
    }

    pub fn take_warnings(&mut self) -> Vec<String> {
        std::mem::take(&mut self.warnings.pending)
    }

    /// Runs `job` once on every thread that computes.
    pub fn on_each_thread(&self, job: &(dyn Fn() + Sync)) {
        self.machine.team.on_each(job);
    }

    pub fn set_dt(&mut self, dt: f64) -> Result<()> {
        self.machine.ranks.agree(positive("dt", dt))?;
        if self.velocity.is_none() && dt != self.clock.dt {
            flow::rescale(&self.machine, &mut self.flow.advector, dt / self.clock.dt);
            self.flow.advector_revision = Revision::new();
        }
        self.clock.set_dt(dt);
        Ok(())
    }

    pub fn advector<D: Dimension>(&self, axis: usize) -> ArrayView<'_, T, D> {
        assert!(axis < N, "there is no advector({axis}): the model has {N} axes");
        self.flow.advector[axis].view(self.machine.domain.visible(Stagger::Faces(axis)))
    }

    pub fn advector_mut<D: Dimension>(&mut self, axis: usize) -> ArrayViewMut<'_, T, D> {
        assert!(axis < N, "there is no advector_mut({axis}): the model has {N} axes");
        self.flow.advector_revision = Revision::new();
        self.flow.advector[axis].view_mut(self.machine.domain.visible(Stagger::Faces(axis)))
    }

    pub fn set_velocity(&mut self, velocity: impl FnMut([f64; N]) -> [f64; N]) {
        self.flow.set_velocity(&self.machine, self.clock.dt, &mut self.next[0], velocity);
    }

    pub fn set_stream_function(&mut self, chi: impl FnMut([f64; 2]) -> f64) {
        self.flow.set_stream_function(&self.machine.domain, self.clock.dt, chi);
    }

    /// A view of `block`, or of the lane number `constant` everywhere if there is none.
    fn view_or<'a, D: Dimension>(
        &self,
        block: Option<&'a Block<T>>,
        constant: usize,
    ) -> ArrayView<'a, T, D> {
        let visible = self.machine.domain.visible(Stagger::Points);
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
        self.view_or(self.flow.g.as_ref(), 1)
    }

    pub fn g_factor_mut<D: Dimension>(&mut self) -> ArrayViewMut<'_, T, D> {
        self.flow.g_revision = Revision::new();
        let g = self.flow.g.as_mut().expect("only a model with `nug` can call this");
        g.view_mut(self.machine.domain.visible(Stagger::Points))
    }

    pub fn pressure<D: Dimension>(&self) -> ArrayView<'_, T, D> {
        self.view_or(self.pressure.as_ref().map(|(pressure, _)| &pressure.mean), 0)
    }

    pub fn prs_iters(&self) -> usize {
        self.pressure.as_ref().map_or(0, |(pressure, _)| pressure.iterations)
    }

    pub fn gather<D: Dimension>(&self, field: &Scalar<T, N>) -> Option<Array<T, D>> {
        let whole = snapshot::gather(
            self.ranks(),
            snapshot::widened(&field.block, &field.domain, Stagger::Points),
        )?;
        whole.mapv(T::of).into_dimensionality().ok()
    }

    pub fn courant(&self, state: &State<'_, T, N>) -> f64 {
        let outdated = match self.velocity {
            Some(_) => self.clock.timestep == 0,
            None => {
                self.checked[state.fields.len()..]
                    != [self.flow.g_revision, self.flow.advector_revision]
            }
        };
        if self.machine.ranks.any(outdated) {
            return self.foreseen_courant(state).unwrap_or(f64::NAN);
        }
        self.last_courant()
    }

    pub(super) fn last_courant(&self) -> f64 {
        self.courant.unwrap_or_else(|| flow::courant(&self.machine, self.flow.carrier()))
    }

    /// The Courant number of a flow that no step has taken in yet, worked out on copies.
    fn foreseen_courant(&self, state: &State<'_, T, N>) -> Result<f64> {
        let machine = &self.machine;
        let copies = |blocks: &mut dyn Iterator<Item = &Block<T>>| -> Result<Vec<Block<T>>> {
            machine.ranks.agree(blocks.map(|block| self.copy_of(block)).collect())
        };
        let advector = copies(&mut self.flow.advector.iter())?;
        let mut flow = Flow { advector, g: copies(&mut self.flow.g.iter())?.pop(), ..self.flow };
        machine.fill_points(&mut flow.g);
        if let Some(vip) = &self.description.vip {
            machine.ranks.agree(
                state.fields.iter().try_for_each(|field| self.check_owner("a field", field)),
            )?;
            let mut fields = copies(&mut state.fields.iter().map(|field| &field.block))?;
            machine.fill_points(&mut fields);
            let velocity = Velocity::new(vip, self.settings.vip_eps, machine, &mut Memory::new());
            let mut velocity = machine.ranks.agree(velocity)?;
            velocity.sample(machine, |f| fields[f].source(), flow.g.as_ref());
            velocity.interpolate(machine, &self.clock, &mut flow.advector);
            machine.fill(on_faces(&mut flow.advector).collect());
        } else {
            flow::complete(machine, &mut flow.advector);
        }
        Ok(flow::courant(machine, flow.carrier()))
    }
}

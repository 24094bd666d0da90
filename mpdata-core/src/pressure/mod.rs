//! The projection v = v̂ − ½Δt ∇p that makes ∇·(G v) = 0.
//!
//! The elliptic problem has three parts: an operator (`laplacian`), a preconditioner or direct
//! solver (`preconditioner`, `transform`), and the `iteration`, which knows them only by traits.

mod balance;
mod inner_product;
mod iteration;
mod laplacian;
mod lines;
mod method;
mod preconditioner;
mod projector;
mod tolerance;
mod transform;
mod transpose;

use crate::description::{Description, PressureScheme};
use crate::domain::Edge;
use crate::error::Result;
use crate::executor::Executor;
use crate::geometry::Geometry;
use crate::settings::Settings;
use crate::simd::Real;
use crate::storage::{Block, Memory, moved};
use iteration::Iteration;
pub(crate) use laplacian::HALO;
use method::Method;
use preconditioner::ScaledTransform;
use projector::Projector;
use transform::Transform;

/// What the last projection left.
pub(crate) struct Pressure<T, const N: usize> {
    /// The kinematic pressure at the end of the step.
    pub p: Block<T>,
    /// The mean of p before and after the step, which is all that the flow feels. This is what
    /// users see, since p itself alternates about it by the error of its first value.
    pub mean: Block<T>,
    /// P = (v − v̂) / (½Δt)
    pub force: [Block<T>; N],
    pub iterations: usize,
}

impl<T: Real, const N: usize> Pressure<T, N> {
    /// Gives an edge the normal force of the points inside it. The force that held the edge
    /// alternates from step to step, and the corrective pass amplifies that in a sheared inflow.
    pub fn continue_force(&mut self, edge: Edge) {
        let inward = moved([0; 3], edge.axis, -edge.outward);
        self.force[edge.axis].target().copy(edge.points, inward, 1);
    }
}

/// The solver knows the projection only by this trait, so a model without one never compiles it.
///
/// Both kinds of projection hold the normal component of `v` on open edges at its value in `held`,
/// and leave the halos of `v` undefined. On an error the pressure and its force are unchanged.
pub(crate) trait Projection<T, const N: usize>: Send + Sync {
    fn pressure(&self) -> &Pressure<T, N>;

    fn pressure_mut(&mut self) -> &mut Pressure<T, N>;

    /// Takes in a new G.
    fn set_geometry(&mut self, executor: &Executor<N>, geometry: &Geometry<T>);

    /// Takes in the velocity on the open edges. Returns Δt times the divergence that will remain,
    /// if that is above the tolerance.
    fn balance(
        &mut self,
        executor: &Executor<N>,
        velocity: [&Block<T>; N],
        dt: f64,
    ) -> Result<Option<f64>>;

    /// Ends a step of `dt`: projects `v`, and keeps the pressure and its force.
    fn end_step(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        v: [&mut Block<T>; N],
        held: [&Block<T>; N],
    ) -> Result<()>;

    /// Projects `v` as closely as a step of `dt` needs, and leaves the pressure and its force alone.
    fn remove_divergence(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        v: [&mut Block<T>; N],
        held: [&Block<T>; N],
    ) -> Result<()>;

    /// Starts the pressure afresh from p = −½|v|², as a run does.
    fn start_from_velocity(&mut self, executor: &Executor<N>, v: [&Block<T>; N]);

    /// Starts the pressure afresh from its mean over the last step, which does not alternate.
    fn start_from_mean(&mut self, executor: &Executor<N>);
}

type Allocate<T, const N: usize> =
    fn(&Description, &Settings, &Executor<N>, &mut Memory) -> Result<Box<dyn Projection<T, N>>>;

type AllocateMethod<T, const N: usize> =
    fn(PressureScheme, &Executor<N>, &mut Memory) -> Result<Box<dyn Method<T, N>>>;

/// The code of a pressure solver, as a function that allocates one. A model compiles only the
/// solver that its macro names.
pub struct PressureSolver<T, const N: usize>(pub(crate) Allocate<T, N>);

impl<T: Real, const N: usize> PressureSolver<T, N> {
    /// `fft` without `nug`.
    pub const DIRECT: Self = Self(|model, settings, executor, memory| {
        let method: AllocateMethod<T, N> =
            |_, executor, memory| Ok(Box::new(Transform::new(executor, memory)?));
        Ok(Box::new(Projector::new(method, model, settings, executor, memory)?))
    });

    /// `fft` with `nug`.
    pub const PRECONDITIONED: Self = Self(|model, settings, executor, memory| {
        let method: AllocateMethod<T, N> = |scheme, executor, memory| {
            let preconditioner = Box::new(ScaledTransform::new(executor, memory)?);
            Ok(Box::new(Iteration::new(scheme, Some(preconditioner), executor, memory)?))
        };
        Ok(Box::new(Projector::new(method, model, settings, executor, memory)?))
    });

    /// `cr` and `mr`.
    pub const ITERATIVE: Self = Self(|model, settings, executor, memory| {
        let method: AllocateMethod<T, N> = |scheme, executor, memory| {
            Ok(Box::new(Iteration::new(scheme, None, executor, memory)?))
        };
        Ok(Box::new(Projector::new(method, model, settings, executor, memory)?))
    });
}

//! The projection v = v̂ − ½Δt M ∇p that makes ∇·(G v) = 0. M is the identity, unless implicit
//! terms hold the velocity (`response`).
//!
//! The `projector` takes the steps of a projection, and a `method` finds the pressure. That hands the
//! `operator` to the transforms or the iteration of `elliptic`, with a `preconditioner` and a `tolerance`.
//! Among solids, a projector and an operator of their own work on the faces instead of the points.

mod method;
mod operator;
mod preconditioner;
mod projector;
mod tolerance;

use mpdata_ir::{Description, PressureMethod, PressureNeeds, PressureScheme};

use crate::domain::Edge;
use crate::elliptic::{Iteration, Recurrence};
use crate::ensure;
use crate::error::Result;
use crate::executor::Executor;
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::settings::Settings;
use crate::simd::Real;
use crate::storage::{Block, Memory};
use method::{Method, Preconditioned};
pub(crate) use operator::laplacian::HALO;
use operator::levels::Flow;
use operator::response::is_diagonal;
pub(crate) use operator::response::{Matrix, Pattern, Response};
use preconditioner::ScaledTransform;
use projector::Projector;
use projector::mapped::Mapped;
use projector::solids::AmongSolids;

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

/// What the pressure starts afresh from.
pub(crate) enum FirstPressure<'a, T, const N: usize> {
    /// p = −½|v|² of this velocity, as in libmpdata++.
    Bernoulli([&'a Block<T>; N]),
    /// Its mean over the last step, which does not alternate.
    Mean,
    Zero,
    /// The p and the force with which it has just removed a divergence, for a step of this length.
    LastSolve(f64),
}

/// What a projection works on.
pub(crate) struct Unprojected<'a, T, const N: usize> {
    pub geometry: &'a Geometry<T, N>,
    /// Its halos are left undefined.
    pub v: [&'a mut Block<T>; N],
    /// With solids, where the projected flow on the faces goes, as G B u.
    pub faces: Option<&'a mut [Block<T>; N]>,
    /// The normal component of `v` takes these values on open edges.
    pub held: [&'a Block<T>; N],
    /// If implicit terms hold the velocity.
    pub response: Option<Response<'a, T, N>>,
}

/// The solver knows the projection only by this trait, so a model without one never compiles it.
/// On an error the pressure and its force are unchanged.
pub(crate) trait Projection<T, const N: usize>: Send + Sync {
    fn pressure(&self) -> &Pressure<T, N>;

    fn pressure_mut(&mut self) -> &mut Pressure<T, N>;

    /// Takes in a new G.
    fn set_geometry(&mut self, executor: &Executor<N>, geometry: &Geometry<T, N>);

    /// Takes in the velocity on the open edges, and lets as much leave by any free outflows as enters. Returns Δt times the divergence that will remain,
    /// if that is above the tolerance.
    fn balance(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        velocity: [&mut Block<T>; N],
        dt: f64,
    ) -> Result<Option<f64>>;

    /// Ends a step of `dt`: projects the `fields`, and keeps the pressure and its force.
    fn end_step(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        fields: Unprojected<'_, T, N>,
    ) -> Result<()>;

    /// Undoes [`end_step`](Self::end_step), for a step that has failed after it.
    fn take_back(&mut self);

    /// Projects the `fields` as closely as a step of `dt` needs, and leaves the pressure and its
    /// force alone.
    fn remove_divergence(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        fields: Unprojected<'_, T, N>,
    ) -> Result<()>;

    /// Gives the pressure and its force their first values.
    fn start_afresh(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        from: FirstPressure<'_, T, N>,
    );
}

/// What a model's terms ask of its projection.
pub(crate) struct Terms<'a, const N: usize> {
    /// That of M, unless it is the identity.
    pub pattern: Option<Pattern<N>>,
    /// Whether a step can fail after its projection.
    pub may_take_back: bool,
    /// The edges through which the flow leaves freely.
    pub outflows: &'a [Edge],
}

/// What a pressure solver is made for.
#[derive(Clone, Copy)]
struct Setup<'a, T, const N: usize> {
    scheme: PressureScheme,
    geometry: &'a Geometry<T, N>,
    /// That of M, unless it is the identity.
    pattern: Option<Pattern<N>>,
    may_take_back: bool,
    outflows: &'a [Edge],
    has_solids: bool,
    recurrence: Recurrence,
    settings: &'a Settings,
    executor: &'a Executor<N>,
}

type Allocate<T, const N: usize> =
    fn(Setup<'_, T, N>, &mut Memory) -> Result<Box<dyn Projection<T, N>>>;

/// The projection that solves by `method`.
fn projection<T: Real, const N: usize, const RESPONDS: bool, const HAS_HEIGHTS: bool>(
    method: impl Method<T, N> + 'static,
    setup: Setup<'_, T, N>,
    memory: &mut Memory,
) -> Result<Box<dyn Projection<T, N>>> {
    Ok(if const { HAS_HEIGHTS } {
        Box::new(Mapped::new(Projector::new(method, setup, memory)?, setup, memory)?)
    } else {
        Box::new(Projector::<T, N, RESPONDS>::new(method, setup, memory)?)
    })
}

fn preconditioned<T: Real, const N: usize>(
    flow: Flow,
    setup: Setup<'_, T, N>,
    memory: &mut Memory,
) -> Result<Preconditioned<T, N>> {
    Ok(Preconditioned {
        preconditioner: ScaledTransform::new(flow, setup.executor, memory)?,
        iteration: Iteration::new(setup.recurrence, true, setup.executor, memory)?,
    })
}

/// The code of a pressure solver, as a function that allocates one.
pub struct PressureSolver<T, const N: usize>(Allocate<T, N>);

impl<T: Real, const N: usize> PressureSolver<T, N> {
    /// The solver for these [`PressureNeeds`]. As a constant, it has no other compiled.
    pub const fn new<const RESPONDS: bool, const HAS_HEIGHTS: bool>(
        method: PressureMethod,
    ) -> Self {
        Self(match method {
            PressureMethod::Direct => |setup, memory| {
                let transform = Flow::OnPoints.transform(setup.executor, memory)?;
                projection::<T, N, false, false>(transform, setup, memory)
            },
            PressureMethod::Preconditioned => |setup, memory| {
                let method = preconditioned(Flow::OnPoints, setup, memory)?;
                projection::<T, N, RESPONDS, HAS_HEIGHTS>(method, setup, memory)
            },
            PressureMethod::Iterative => |setup, memory| {
                let iteration = Iteration::new(setup.recurrence, false, setup.executor, memory)?;
                projection::<T, N, RESPONDS, HAS_HEIGHTS>(iteration, setup, memory)
            },
        })
    }

    /// The same for a model with solids.
    pub const fn with_solids(method: PressureMethod) -> Self {
        Self(match method {
            PressureMethod::Iterative => |setup, memory| {
                let iteration = Iteration::new(setup.recurrence, false, setup.executor, memory)?;
                Ok(Box::new(AmongSolids::new(iteration, setup, memory)?))
            },
            _ => |setup, memory| {
                let method = preconditioned(Flow::OnFaces, setup, memory)?;
                Ok(Box::new(AmongSolids::new(method, setup, memory)?))
            },
        })
    }

    /// Either, for `needs` that are known only at run time.
    pub(crate) fn general(needs: PressureNeeds) -> Self {
        match (needs.responds, needs.has_heights) {
            _ if needs.has_solids => Self::with_solids(needs.method),
            (false, false) => Self::new::<false, false>(needs.method),
            (false, true) => Self::new::<false, true>(needs.method),
            (true, false) => Self::new::<true, false>(needs.method),
            (true, true) => Self::new::<true, true>(needs.method),
        }
    }

    /// The operator is known to be symmetric if the `pattern` of M is diagonal.
    pub(crate) fn allocate(
        self,
        model: &Description,
        geometry: &Geometry<T, N>,
        Terms { pattern, may_take_back, outflows }: Terms<'_, N>,
        settings: &Settings,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Box<dyn Projection<T, N>>> {
        ensure!(
            !executor.domain.has(Boundary::Polar),
            "the pressure solvers do not support polar edges; use rigid ones, or drop `prs_scheme`"
        );
        let scheme = model.pressure.expect("only a model with a `prs_scheme` has the solvers");
        let recurrence = match scheme {
            PressureScheme::Mr => Recurrence::Minimal,
            _ if pattern.is_none_or(|pattern| is_diagonal(pattern.entries)) => {
                Recurrence::Conjugate
            }
            _ => Recurrence::Generalised,
        };
        self.0(
            Setup {
                scheme,
                geometry,
                pattern,
                may_take_back,
                outflows,
                has_solids: model.has_solids,
                recurrence,
                settings,
                executor,
            },
            memory,
        )
    }
}

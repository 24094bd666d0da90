//! The velocity at mid-step from the terms, under which gravity waves do not grow:
//! u = ũ − ½Δt (uⁿ·∇) ũ, where ũ is the velocity that the terms make of uⁿ in half a step.

use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::geometry::Geometry;
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::G;
use crate::simd::Real;
use crate::storage::{Block, Memory};

const HERE: Point = Point::HERE;

pub(super) struct Predictor<T, const N: usize> {
    /// ũ
    pub forced: [Block<T>; N],
    /// G B u
    pub middle: [Block<T>; N],
}

impl<T: Real, const N: usize> Predictor<T, N> {
    pub fn new(executor: &Executor<N>, memory: &mut Memory) -> Result<Self> {
        Ok(Self {
            forced: memory.vector(executor.layout)?,
            middle: memory.vector(executor.layout)?,
        })
    }
}

/// Makes G B u, the `middle` of a step of `dt`, from G B uⁿ `now` and from ũ, which is `forced` and has its halos.
pub(super) fn carry<T: Real, const N: usize>(
    executor: &Executor<N>,
    geometry: &Geometry<T, N>,
    dt: f64,
    [now, forced]: [&[Block<T>; N]; 2],
    middle: &mut [Block<T>; N],
) {
    executor.sweep(Carry {
        scale: std::array::from_fn(|d| T::of(dt / 2.0 / executor.domain.axes[d].step)),
        now: now.each_ref(),
        forced: forced.each_ref(),
        g: geometry.g(),
        fluid: geometry.solids.as_ref().map(|solids| &solids.fluid),
        middle: middle.each_mut(),
    });
    if let Some(metric) = geometry.metric() {
        metric.to_grid(executor, executor.domain.own, middle.each_mut());
    }
}

kernel! {
    /// G ũ − ½Δt (G uⁿ·∇) ũ, upwind. `scale` is ½Δt/Δx. A closed face has no difference.
    struct Carry {
        constants { scale: [T; N] }
        reads { now: [OnPoints; N], forced: [OnPoints; N], g: G, fluid: Option<OnPoints> } within 1
        writes { middle per axis }
    }
    |_| middle = per_axis!(D in N => {
        let u = forced[D];
        g.at(HERE) * u[HERE] - sum!(E in N => {
            let (i, courant) = (HERE.along(E), now[E][HERE] * V::splat(scale[E % N]));
            let (below, above) = match fluid {
                Some(fluid) => ((u[i] - u[i - 1]) * fluid[i - 1], (u[i + 1] - u[i]) * fluid[i + 1]),
                None => (u[i] - u[i - 1], u[i + 1] - u[i]),
            };
            courant * V::select(V::of(0.0).lt(courant), below, above)
        })
    })
}

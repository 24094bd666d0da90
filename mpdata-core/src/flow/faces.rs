//! Takes a velocity from the points to the faces.

use mpdata_ir::Parity;

use super::Advector;
use crate::domain::Domain;
use crate::executor::{Executor, kernel};
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::halo::{Halo, Kind};
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::Blend;
use crate::simd::Real;
use crate::storage::{Block, Region, moved};

const HERE: Point = Point::HERE;

/// The points whose upper faces an advector stores. Those below the open edges come first, since a sweep writes whole
/// vectors and so spills into the grid.
pub(super) fn below_faces(domain: &Domain) -> impl Iterator<Item = Region> {
    let inlets = domain.edges_of(Boundary::Open).filter(|edge| edge.outward < 0);
    inlets.map(|edge| edge.points.shifted(moved([0; 3], edge.axis, -1))).chain([domain.own])
}

/// Makes the advector of a step of `dt` from (1 + `b`) `now` − `b` `before`.
pub(super) fn interpolate<T: Real, const N: usize>(
    executor: &Executor<N>,
    geometry: &Geometry<T, N>,
    dt: f64,
    b: f64,
    [now, before]: [&[Block<T>; N]; 2],
    advector: &mut Advector<T, N>,
) {
    let domain = &executor.domain;
    let scale: [f64; N] = std::array::from_fn(|d| dt / domain.axes[d].step / 2.0);
    // The faces of open edges lie outside the rows of a sweep, and need their row ends too.
    let kinds =
        std::array::from_fn(|d| Some(Kind::Faces(d)).filter(|_| !domain.has(Boundary::Open)));
    for region in below_faces(domain) {
        let interpolate = Interpolate {
            now_weight: scale.map(|s| T::of(s * (1.0 + b))),
            before_weight: scale.map(|s| T::of(s * b)),
            now: now.each_ref(),
            before: before.each_ref(),
            advector: advector.components.each_mut(),
        };
        executor.sweep_for_halos(region, interpolate, kinds);
    }
    advector.close(geometry);
    advector.known_courant = None;
}

/// The same, for a velocity that is on the faces already. A boundary face carries what its cell has left over.
pub(super) fn extrapolate_on_faces<T: Real, const N: usize>(
    executor: &Executor<N>,
    geometry: &Geometry<T, N>,
    dt: f64,
    b: f64,
    [now, before]: [&[Block<T>; N]; 2],
    advector: &mut Advector<T, N>,
) {
    let has_open_edges = executor.domain.has(Boundary::Open);
    for (d, blend) in advector.components.iter_mut().enumerate() {
        let [weight_of_a, weight_of_b] =
            [1.0 + b, -b].map(|it| T::of(it * dt / executor.domain.axes[d].step));
        let blend = Blend { weight_of_a, weight_of_b, a: &now[d], b: &before[d], blend };
        executor.sweep_for_halos(
            executor.domain.own,
            blend,
            [Some(Kind::Faces(d)).filter(|_| !has_open_edges)],
        );
    }
    if has_open_edges {
        advector.complete(executor, geometry);
    }
    advector.known_courant = None;
}

/// Extends a velocity from this rank's points to all that the faces lie between.
pub(super) fn complete<T: Real, const N: usize>(
    executor: &Executor<N>,
    velocity: &mut [Block<T>; N],
) {
    fill(executor, velocity);
    continue_outside(executor, velocity);
}

/// Fills the halos alone.
pub(super) fn fill<T: Real, const N: usize>(executor: &Executor<N>, velocity: &mut [Block<T>; N]) {
    // East and north turn round across a pole.
    let parities = [Parity::Odd, Parity::Odd, Parity::Even];
    executor.fill(
        velocity.iter_mut().zip(parities).map(|(block, parity)| Halo::on_points(block, parity)),
    );
}

/// Continues each component linearly through the open edges that it is normal to.
pub(super) fn continue_outside<T: Real, const N: usize>(
    executor: &Executor<N>,
    velocity: &mut [Block<T>; N],
) {
    for (d, component) in velocity.iter_mut().enumerate() {
        let normal_edges = executor.domain.edges_of(Boundary::Open).filter(|edge| edge.axis == d);
        executor.extrapolate(component, normal_edges);
    }
}

kernel! {
    /// C[i+½] = (Δt/Δx) ((G u)[i] + (G u)[i+1]) / 2, with u = (1 + b) uⁿ − b uⁿ⁻¹.
    struct Interpolate {
        constants { now_weight: [T; N], before_weight: [T; N] }
        reads { now: [OnPoints; N], before: [OnPoints; N] } within 1
        writes { advector per axis }
    }
    |_| advector = per_axis!(D in N => {
        let i = HERE.along(D);
        V::splat(now_weight[D % N]) * (now[D][i] + now[D][i + 1])
            - V::splat(before_weight[D % N]) * (before[D][i] + before[D][i + 1])
    })
}

//! The faces of the cells among solids, and the differences and means across them.
//!
//! A is the area of a face, which is 0 if it is closed, and δp the slope across it. A cell on an edge is a half, so
//! the face beyond it mirrors the one inside. The units are those of the [`Laplacian`].

use mpdata_ir::Metric;

use super::laplacian::{Laplacian, length_unit};
use super::response::Matrix;
use crate::domain::Domain;
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::geometry::Solids;
use crate::grid::Boundary;
use crate::index::{Face, HALF, Point};
use crate::kernel::{self, OnFaces, OnPoints, Points};
use crate::operators::{G, Mean, fluxes};
use crate::simd::{Lanes, Real};
use crate::storage::{Block, Index, Memory, moved};

const HERE: Point = Point::HERE;

/// The face above a point along an `axis`, or beyond an edge the one that it mirrors.
fn face_within(domain: &Domain, axis: usize, index: isize) -> isize {
    if domain.axes[axis].wraps() { index } else { index.clamp(0, domain.whole.hi[axis] - 2) }
}

/// The step of the last axis, over the distance from the level `k` to the next.
pub(super) fn per_gap(domain: &Domain, k: isize) -> f64 {
    let last = domain.axes.len() - 1;
    match domain.mapping.heights() {
        Some(_) => {
            1.0 / domain.metric(
                Metric::SlopeOnFace(last),
                moved(domain.own.lo, last, face_within(domain, last, k)),
            )
        }
        None => 1.0,
    }
}

/// The faces of this rank's cells.
pub(crate) struct Faces<T, const N: usize> {
    /// A, which holds G B.
    pub areas: [Block<T>; N],
    /// On stretched levels, [`per_gap`] as a profile.
    pub(super) per_gap: Option<Block<T>>,
    /// 1 / Δx
    pub(super) per_step: [T; N],
}

impl<T: Real, const N: usize> Faces<T, N> {
    /// They are closed until they are [`open`](Self::open)ed.
    pub fn new(executor: &Executor<N>, memory: &mut Memory) -> Result<Self> {
        let (domain, profile) =
            (&*executor.domain, executor.along::<T>([0, 1, 2].map(|d| d + 1 >= N))?);
        let mut gaps =
            domain.mapping.heights().map(|_| memory.block(profile.layout)).transpose()?;
        if let Some(gaps) = &mut gaps {
            gaps.target().set::<N>(profile.domain.faces(N - 1), |at| per_gap(domain, at[N - 1]));
        }
        let per_step = std::array::from_fn(|d| T::of(length_unit(domain) / domain.axes[d].step));
        Ok(Self { areas: memory.vector(executor.layout)?, per_gap: gaps, per_step })
    }

    /// G B on a point, for the flow along `axis`.
    fn area_at(domain: &Domain, laplacian: &Laplacian<T>, axis: usize, at: Index) -> f64 {
        let level = if domain.mapping.is_scaled(axis, N) {
            domain.metric(Metric::Scale(axis), at)
        } else {
            1.0
        };
        laplacian.inner.g_at(at).into() / level
    }

    /// Gives an area to the faces that the `solids` leave open.
    pub fn open(&mut self, domain: &Domain, laplacian: &Laplacian<T>, solids: &Solids<T>) {
        for (axis, areas) in self.areas.iter_mut().enumerate() {
            areas.target().set::<N>(domain.faces(axis), |mut at| {
                at[axis] = face_within(domain, axis, at[axis]);
                let points = [at, moved(at, axis, 1)];
                match points.into_iter().any(|at| solids.is_solid(at)) {
                    true => 0.0,
                    false => {
                        points
                            .into_iter()
                            .map(|at| Self::area_at(domain, laplacian, axis, at))
                            .sum::<f64>()
                            / 2.0
                    }
                }
            });
        }
    }

    /// Writes A times the mean of `values`, which have their halos, on the faces that are normal to `axis`.
    fn take_mean(
        &self,
        executor: &Executor<N>,
        axis: usize,
        values: &Block<T>,
        result: &mut Block<T>,
    ) {
        each_axis!(D in N => if D == axis {
            let mean = MeanOnFace::<T, N, D> { area: &self.areas[axis], values, result };
            executor.sweep_over(executor.domain.faces(axis), mean);
        });
    }

    /// Writes A M̄ₙₙ.
    pub fn weigh(
        &self,
        executor: &Executor<N>,
        laplacian: &Laplacian<T>,
        matrix: Matrix<'_, T, N>,
        spare: &mut Block<T>,
        conductances: &mut [Block<T>; N],
    ) {
        for (axis, conductance) in conductances.iter_mut().enumerate() {
            let entry = matrix.rows[axis][axis].expect("no entry on the diagonal is absent");
            // An entry has no halos, and may lack some axes.
            executor.sweep(Mean { a: entry, b: entry, mean: spare });
            laplacian.fill(executor, [&mut *spare]);
            self.take_mean(executor, axis, spare, conductance);
        }
    }

    /// Writes the `flux` of a velocity `v`. It crosses the open edges as any `held` one does, and no other edge.
    pub fn carry(
        &self,
        executor: &Executor<N>,
        laplacian: &Laplacian<T>,
        v: &mut [&mut Block<T>; N],
        held: Option<[&Block<T>; N]>,
        flux: &mut [Block<T>; N],
    ) {
        laplacian.fill_vector(executor, v);
        for (axis, flux) in flux.iter_mut().enumerate() {
            self.take_mean(executor, axis, v[axis], flux);
            let held = held.map(|held| held[axis].source());
            executor.visit_edges(axis, flux, |flux, edge, at| {
                let through =
                    held.filter(|_| edge.boundary == Boundary::Open).map_or(T::zero(), |held| {
                        held[at] * T::of(2.0 * Self::area_at(&executor.domain, laplacian, axis, at))
                    });
                let outer = moved(at, axis, edge.outer_face());
                flux[outer] = through - flux[edge.beyond(outer, -1)];
            });
        }
    }

    /// Writes `factor` ∇·F / G, and returns its largest size on this rank.
    pub fn divergence(
        &self,
        executor: &Executor<N>,
        laplacian: &Laplacian<T>,
        factor: T,
        flux: &[Block<T>; N],
        divergence: &mut Block<T>,
    ) -> f64 {
        let (per_step, g) = (self.per_step, laplacian.inner.g.as_ref());
        executor.sweep(Divergence { per_step, factor, g, flux: flux.each_ref(), divergence })
    }

    /// Writes `factor` ∇p, which is the mean of δp on the open faces of each point. `p` has its halos.
    pub fn gradient(
        &self,
        executor: &Executor<N>,
        factor: f64,
        p: &Block<T>,
        gradient: &mut [Block<T>; N],
    ) {
        let (per_step, per_gap) =
            (self.per_step.map(|it| it * T::of(factor)), self.per_gap.as_ref());
        executor.sweep(Gradient {
            per_step,
            areas: self.areas.each_ref(),
            per_gap,
            p,
            gradient: gradient.each_mut(),
        });
        self.mend_edges(executor, per_step, p, gradient);
    }

    /// Likewise, and adds `h` times that to `v`, apart from its component across an edge.
    pub fn push(
        &self,
        executor: &Executor<N>,
        (factor, h): (f64, T),
        p: &Block<T>,
        gradient: &mut [Block<T>; N],
        v: &mut [&mut Block<T>; N],
    ) {
        let (per_step, per_gap) =
            (self.per_step.map(|it| it * T::of(factor)), self.per_gap.as_ref());
        each_axis!(D in N => {
            let (areas, gradient, v) = (self.areas.each_ref(), &mut gradient[D % N], &mut *v[D % N]);
            executor.sweep(Push::<T, N, D> { per_step, h, areas, per_gap, p, gradient, v });
        });
        self.mend_edges(executor, per_step, p, gradient);
    }

    /// A point on an edge has one face along that axis.
    fn mend_edges(
        &self,
        executor: &Executor<N>,
        per_step: [T; N],
        p: &Block<T>,
        gradient: &mut [Block<T>; N],
    ) {
        for (axis, gradient) in gradient.iter_mut().enumerate() {
            let (p, areas) = (p.source(), self.areas[axis].source());
            let per_gap = self.per_gap.as_ref().filter(|_| axis + 1 == N).map(Block::source);
            executor.visit_edges(axis, gradient, |gradient, edge, at| {
                let face = edge.beyond(moved(at, axis, edge.outer_face()), -1);
                let slope = (p[moved(face, axis, 1)] - p[face])
                    * per_step[axis]
                    * per_gap.map_or(T::one(), |it| it[face]);
                gradient[at] = if areas[face] > T::zero() { slope } else { T::zero() };
            });
        }
    }
}

/// δp
#[inline(always)]
pub(super) fn slope<V: Lanes, const N: usize>(
    per_step: [V::Real; N],
    per_gap: Option<Points<V>>,
    p: Points<V>,
    face: Face,
) -> V {
    let axis = face.below.axis;
    let even = (p[face + HALF] - p[face - HALF]) * V::splat(per_step[axis % N]);
    match per_gap {
        Some(per_gap) if axis + 1 == N => even * per_gap[face - HALF],
        _ => even,
    }
}

/// The mean of δp on the open faces of the point, along `axis`.
#[inline(always)]
fn mean_slope<V: Lanes, const N: usize>(
    per_step: [V::Real; N],
    areas: kernel::Faces<V>,
    per_gap: Option<Points<V>>,
    p: Points<V>,
    axis: usize,
) -> V {
    let (zero, i) = (V::of(0.0), HERE.along(axis));
    let (is_open_below, is_open_above) = (zero.lt(areas[i - HALF]), zero.lt(areas[i + HALF]));
    let sum = V::select(is_open_below, slope(per_step, per_gap, p, i - HALF), zero)
        + V::select(is_open_above, slope(per_step, per_gap, p, i + HALF), zero);
    V::select(V::and(is_open_below, is_open_above), sum * 0.5, sum)
}

/// The term of each axis in the divergence of a `$flux`.
macro_rules! net {
    ($per_step:ident, $face:ident => $flux:expr) => {{
        let sides = fluxes!($face around HERE in N => $flux);
        per_axis!(D in N => (sides[D % N][1] - sides[D % N][0]) * V::splat($per_step[D % N]))
    }};
}
pub(super) use net;

kernel! {
    struct MeanOnFace<const AXIS> {
        constants {}
        reads { area: OnPoints, values: OnPoints } within 1
        writes { result }
    }
    |_| result = area[HERE] * ((values[HERE] + values[HERE.along(AXIS) + 1]) * 0.5)
}

kernel! {
    /// `factor` ∇·`flux` / G, and its peak.
    struct Divergence {
        constants { per_step: [T; N], factor: T }
        reads { g: G, flux: OnFaces<N> } within 1
        writes { divergence } tallies Peak
    }
    |cell| {
        let terms: [V; N] = net!(per_step, face => flux[face]);
        divergence = sum!(D in N => terms[D % N]) / g.at(HERE) * V::splat(factor);
        cell.tally(divergence.abs())
    }
}

kernel! {
    struct Gradient {
        constants { per_step: [T; N] }
        reads { areas: OnFaces<N>, per_gap: Option<OnPoints>, p: OnPoints } within 1
        writes { gradient per axis }
    }
    |_| gradient = per_axis!(D in N => mean_slope(per_step, areas, per_gap, p, D))
}

kernel! {
    /// One component of the gradient, and of v ← v + h times that.
    struct Push<const AXIS> {
        constants { per_step: [T; N], h: T }
        reads { areas: OnFaces<N>, per_gap: Option<OnPoints>, p: OnPoints } within 1
        writes { gradient, v }
    }
    |_| {
        gradient = mean_slope(per_step, areas, per_gap, p, AXIS);
        v = v + V::splat(h) * gradient
    }
}

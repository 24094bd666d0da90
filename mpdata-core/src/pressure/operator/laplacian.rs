//! The elliptic operator L p = ∇·(G ∇p) / G, and the divergence that is its right-hand side.
//!
//! p and G are mirrored at every edge, open ones too. That makes the normal gradient 0 there and
//! the divergence of the gradient one-sided.
//!
//! Lengths are counted in a unit near the grid step, and G in one near its largest value, so the
//! user's units cannot take a product out of the range of `f32`. Both units are powers of two, and
//! so change no digit.

use super::Projecting;
use crate::domain::Domain;
use crate::elliptic::{InnerProduct, Operator};
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::geometry::Geometry;
use crate::grid::Axis;
use crate::halo::{Halo, Halos};
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::{G, Nabla};
use crate::simd::{Real, power_of_two};
use crate::storage::{Block, Memory};

/// The reach of L.
pub(crate) const HALO: usize = 2;

const HERE: Point = Point::HERE;

/// The unit of length in the elliptic problem.
pub(crate) fn length_unit(domain: &Domain) -> f64 {
    power_of_two(domain.axes.iter().map(Axis::spacing).fold(f64::MAX, f64::min))
}

/// The halos that mirror an array at every edge.
fn mirroring(domain: &Domain) -> Halos {
    let mirrored = |axis: &Axis| if axis.wraps() { *axis } else { Axis::rigid(axis.points()) };
    Halos::new(domain, &Vec::from_iter(domain.axes.iter().map(mirrored)), HALO)
}

pub(crate) struct Laplacian<T> {
    pub nabla: Nabla<T>,
    halos: Halos,
    /// It holds G in units of `g_unit`, with mirrored halos.
    pub inner: InnerProduct<T>,
    pub g_unit: f64,
}

impl<T: Real> Laplacian<T> {
    pub fn new<const N: usize>(
        geometry: &Geometry<T, N>,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let (domain, unit) = (&executor.domain, length_unit(&executor.domain));
        Ok(Self {
            nabla: Nabla::new(domain.axes.iter().map(|axis| axis.step / unit)),
            halos: mirroring(domain),
            inner: InnerProduct::new(true, geometry, executor, memory)?,
            g_unit: 1.0,
        })
    }

    pub fn set_geometry<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
    ) {
        self.g_unit = self.inner.set_g(executor, geometry);
        let (Some(mirrored), executor) = (&mut self.inner.g, geometry.executor(executor)) else {
            return;
        };
        mirroring(&executor.domain).fill(&executor.team, &executor.ranks, [Halo::scalar(mirrored)]);
    }

    /// Mirrors `blocks` at every edge.
    pub fn fill<'a, const N: usize>(
        &self,
        executor: &Executor<N>,
        blocks: impl IntoIterator<Item = &'a mut Block<T>>,
    ) {
        self.halos.fill(&executor.team, &executor.ranks, blocks.into_iter().map(Halo::scalar));
    }

    /// Fills the halo of each component along its own axis. G v continues linearly through the edges,
    /// which makes the centred divergence one-sided.
    pub fn fill_vector<const N: usize>(&self, executor: &Executor<N>, v: &mut [&mut Block<T>; N]) {
        let wrapping =
            v.iter_mut().enumerate().filter(|&(d, _)| d == 0 || executor.domain.axes[d].wraps());
        let halos = wrapping.map(|(d, component)| Halo::along(component, d));
        self.halos.fill(&executor.team, &executor.ranks, halos);
        for (axis, normal) in v.iter_mut().enumerate() {
            executor.visit_edges(
                axis,
                normal,
                #[inline(always)]
                |normal, edge, at| {
                    let [inside, outside] = [-1, 1].map(|way| edge.beyond(at, way));
                    let on_edge = normal[at] * self.inner.g_at(at) / self.inner.g_at(inside);
                    normal[outside] = on_edge + on_edge - normal[inside];
                },
            );
        }
    }

    /// Writes `factor` ∇·(G v) / G, and returns its largest size on this rank. `v` has its halos.
    pub fn divergence<const N: usize>(
        &self,
        executor: &Executor<N>,
        factor: T,
        v: [&Block<T>; N],
        divergence: &mut Block<T>,
    ) -> f64 {
        let (nabla, g) = (self.nabla, self.inner.g.as_ref());
        executor.sweep(Divergence { nabla, factor, g, v, divergence })
    }

    /// The largest Σd |v| / Δx.
    pub fn crossing_rate<const N: usize>(&self, executor: &Executor<N>, v: [&Block<T>; N]) -> f64 {
        executor.ranks.peak(executor.sweep(CrossingRate { nabla: self.nabla, v }))
    }
}

impl<T: Real, const N: usize> Operator<T, N> for &Laplacian<T> {
    fn subtract_image(
        &mut self,
        executor: &Executor<N>,
        p: &mut Block<T>,
        r: &mut Block<T>,
    ) -> f64 {
        self.fill(executor, [&mut *p]);
        let (nabla, g) = (self.nabla, self.inner.g.as_ref());
        executor.ranks.peak(executor.sweep(SubtractImage { nabla, g, p, r }))
    }

    fn apply(
        &mut self,
        executor: &Executor<N>,
        z: &mut Block<T>,
        image: &mut Block<T>,
        sums: &mut [f64],
    ) -> f64 {
        self.fill(executor, [&mut *z]);
        let (nabla, g, weights) = (self.nabla, self.inner.g.as_ref(), &self.inner.weights);
        executor.sum_slabs(Apply { nabla, g, weights, z, image }, sums);
        self.inner.total(executor, sums)
    }
}

impl<T: Real, const N: usize> Projecting<T, N> for &Laplacian<T> {
    fn stretching(
        &mut self,
        executor: &Executor<N>,
        factor: T,
        v: [&Block<T>; N],
        p: &mut Block<T>,
    ) -> f64 {
        self.fill(executor, [&mut *p]);
        let (nabla, g) = (self.nabla, self.inner.g.as_ref());
        executor.ranks.peak(executor.sweep(Stretching { nabla, factor, g, v, p }))
    }
}

kernel! {
    /// `factor` ∇·(G v) / G, and its peak.
    struct Divergence {
        constants { nabla: Nabla<T>, factor: T }
        reads { g: G, v: [OnPoints; N] } within 1
        writes { divergence } tallies Peak
    }
    |cell| {
        divergence = sum!(D in N => nabla.divergence(g, v[D], D)) / g.at(HERE) * V::splat(factor);
        cell.tally(divergence.abs())
    }
}

kernel! {
    /// r ← r − L p, and its peak.
    struct SubtractImage {
        constants { nabla: Nabla<T> }
        reads { g: G, p: OnPoints } within 2
        writes { r } tallies Peak
    }
    |cell| {
        r = r - sum!(D in N => nabla.laplacian(g, p, D)) / g.at(HERE);
        cell.tally(r.abs())
    }
}

kernel! {
    /// L z, and ⟨z, L z⟩.
    struct Apply {
        constants { nabla: Nabla<T> }
        reads { g: G, weights: OnPoints, z: OnPoints } within 2
        writes { image } tallies Sum
    }
    |cell| {
        image = sum!(D in N => nabla.laplacian(g, z, D)) / g.at(HERE);
        cell.tally(g.at(HERE) * (weights[HERE] * z[HERE] * image))
    }
}

kernel! {
    /// The peak of Σd |`factor` ∂d(G v) − ∂d(G ∂d p)| / G.
    struct Stretching {
        constants { nabla: Nabla<T>, factor: T }
        reads { g: G, v: [OnPoints; N], p: OnPoints } within 2
        writes {} tallies Peak
    }
    |cell| cell.tally(sum!(D in N => {
        (nabla.divergence(g, v[D], D) * V::splat(factor) - nabla.laplacian(g, p, D)).abs()
    }) / g.at(HERE))
}

kernel! {
    /// The peak of Σd |v| / Δx.
    struct CrossingRate {
        constants { nabla: Nabla<T> }
        reads { v: [OnPoints; N] } within 0
        writes {} tallies Peak
    }
    |cell| cell.tally(sum!(D in N => v[D][HERE].abs() * nabla.inverse_step::<V>(D)))
}

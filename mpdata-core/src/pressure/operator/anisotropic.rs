//! The elliptic operator of a velocity that has implicit terms.

use super::Projecting;
use super::laplacian::Laplacian;
use super::response::{Matrix, row_times_gradient};
use crate::elliptic::Operator;
use crate::executor::{Executor, kernel};
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::{G, Nabla};
use crate::pressure::projector::edges::Reactions;
use crate::simd::Real;
use crate::storage::Block;

const HERE: Point = Point::HERE;

/// L p = ∇·(G M ∇p) / G. On an edge, the derivative across it is whatever keeps the flux through it
/// at 0.
pub(crate) struct Anisotropic<'a, T, const N: usize> {
    pub laplacian: &'a Laplacian<T>,
    pub matrix: Matrix<'a, T, N>,
    /// Room for M ∇p.
    pub flux: &'a mut [Block<T>; N],
    pub reactions: &'a mut Reactions,
}

impl<T: Real, const N: usize> Anisotropic<'_, T, N> {
    /// Makes M ∇p, with its halos.
    fn make_flux(&mut self, executor: &Executor<N>, p: &mut Block<T>) {
        let nabla = self.laplacian.nabla;
        self.laplacian.fill(executor, [&mut *p]);
        for (flux, row) in self.flux.iter_mut().zip(self.matrix.rows) {
            executor.sweep(Flux { nabla, row, p, flux });
        }
        let mut flux = self.flux.each_mut();
        self.reactions.hold(executor, Some(self.matrix), &mut flux, None);
        self.laplacian.fill_vector(executor, &mut flux);
    }
}

impl<T: Real, const N: usize> Operator<T, N> for Anisotropic<'_, T, N> {
    fn subtract_image(
        &mut self,
        executor: &Executor<N>,
        p: &mut Block<T>,
        r: &mut Block<T>,
    ) -> f64 {
        self.make_flux(executor, p);
        let (nabla, g) = (self.laplacian.nabla, self.laplacian.inner.g.as_ref());
        let flux = self.flux.each_ref();
        executor.ranks.peak(executor.sweep(SubtractDivergence { nabla, g, flux, r }))
    }

    fn apply(
        &mut self,
        executor: &Executor<N>,
        z: &mut Block<T>,
        image: &mut Block<T>,
        sums: &mut [f64],
    ) -> f64 {
        self.make_flux(executor, z);
        self.laplacian.divergence(executor, T::one(), self.flux.each_ref(), image);
        self.laplacian.inner.of(executor, z, image, sums)
    }
}

impl<T: Real, const N: usize> Projecting<T, N> for Anisotropic<'_, T, N> {
    fn stretching(
        &mut self,
        executor: &Executor<N>,
        factor: T,
        v: [&Block<T>; N],
        p: &mut Block<T>,
    ) -> f64 {
        self.make_flux(executor, p);
        let (nabla, g) = (self.laplacian.nabla, self.laplacian.inner.g.as_ref());
        let flux = self.flux.each_ref();
        executor.ranks.peak(executor.sweep(Stretching { nabla, factor, g, v, flux }))
    }
}

kernel! {
    /// One component of M ∇p.
    struct Flux {
        constants { nabla: Nabla<T> }
        reads { row: [Option<OnPoints>; N], p: OnPoints } within 1
        writes { flux }
    }
    |_| flux = row_times_gradient::<V, N>(row, nabla, p)
}

kernel! {
    /// r ← r − ∇·(G `flux`) / G, and its peak.
    struct SubtractDivergence {
        constants { nabla: Nabla<T> }
        reads { g: G, flux: [OnPoints; N] } within 1
        writes { r } tallies Peak
    }
    |cell| {
        r = r - sum!(D in N => nabla.divergence(g, flux[D], D)) / g.at(HERE);
        cell.tally(r.abs())
    }
}

kernel! {
    /// The peak of Σd |∂d(G (`factor` v − `flux`))| / G.
    struct Stretching {
        constants { nabla: Nabla<T>, factor: T }
        reads { g: G, v: [OnPoints; N], flux: [OnPoints; N] } within 1
        writes {} tallies Peak
    }
    |cell| cell.tally(sum!(D in N => {
        (nabla.divergence(g, v[D], D) * V::splat(factor) - nabla.divergence(g, flux[D], D)).abs()
    }) / g.at(HERE))
}

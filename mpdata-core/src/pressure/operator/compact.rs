//! The operator among solids: L p = ∇·F / G, where F is the flux that the force M ∇p drives through the [`Faces`].
//!
//! ```text
//! F = A (M̄ₙₙ δp + Σ mean(Mₙₑ ∂ₑp))
//! ```

use super::Projecting;
use super::faces::{Faces, net, slope};
use super::laplacian::Laplacian;
use super::response::{Matrix, respond};
use crate::elliptic::Operator;
use crate::executor::{Executor, kernel};
use crate::index::{Face, HALF, Point};
use crate::kernel::{self, OnFaces, OnPoints};
use crate::operators::{G, fluxes};
use crate::simd::{Lanes, Real};
use crate::storage::Block;

const HERE: Point = Point::HERE;

/// The part of F that the entries off the diagonal of M make.
pub(crate) struct Turning<'a, T, const N: usize> {
    pub matrix: Matrix<'a, T, N>,
    /// It holds ∇p first.
    pub flux: &'a mut [Block<T>; N],
    /// Room for that part on the points.
    pub spare: &'a mut [Block<T>; N],
}

pub(crate) struct Compact<'a, T, const N: usize> {
    pub laplacian: &'a Laplacian<T>,
    pub faces: &'a Faces<T, N>,
    /// A M̄ₙₙ
    pub conductances: &'a [Block<T>; N],
    pub turning: Option<Turning<'a, T, N>>,
    /// The flux that is to lose its divergence.
    pub flux: &'a mut [Block<T>; N],
}

/// Runs a kernel that reads F, and has these further parts.
macro_rules! reading_flux {
    ($this:ident, $p:ident, $kernel:ident { $($parts:tt)* }) => {
        $kernel {
            per_step: $this.faces.per_step,
            conductances: $this.conductances.each_ref(),
            per_gap: $this.faces.per_gap.as_ref(),
            turned: $this.turning.as_ref().map(|turning| turning.flux.each_ref()),
            p: $p,
            $($parts)*
        }
    };
}

impl<T: Real, const N: usize> Compact<'_, T, N> {
    /// Gets ready for the kernels that read the F of this `p`.
    fn prepare(&mut self, executor: &Executor<N>, p: &mut Block<T>) {
        self.laplacian.fill(executor, [&mut *p]);
        let Some(Turning { matrix, flux, spare }) = &mut self.turning else { return };
        self.faces.gradient(executor, 1.0, p, flux);
        for (axis, (turned, mut row)) in spare.iter_mut().zip(matrix.rows).enumerate() {
            row[axis] = None;
            turned.target().copy(executor.domain.own, [0; 3], 0);
            respond(executor, T::one(), row, flux, turned);
        }
        self.faces.carry(executor, self.laplacian, &mut spare.each_mut(), None, flux);
    }

    /// Takes `h` F from the flux, which is then in the user's units.
    pub fn correct(&mut self, executor: &Executor<N>, h: T, p: &mut Block<T>) {
        self.prepare(executor, p);
        let (unit, flux) = (T::of(self.laplacian.g_unit), self.flux.each_mut());
        executor.sweep_over(
            executor.domain.computed([true; 3], true),
            reading_flux!(self, p, Correct { h, unit, flux }),
        );
    }
}

impl<T: Real, const N: usize> Operator<T, N> for Compact<'_, T, N> {
    fn subtract_image(
        &mut self,
        executor: &Executor<N>,
        p: &mut Block<T>,
        r: &mut Block<T>,
    ) -> f64 {
        self.prepare(executor, p);
        let g = self.laplacian.inner.g.as_ref();
        executor.ranks.peak(executor.sweep(reading_flux!(self, p, SubtractImage { g, r })))
    }

    fn apply(
        &mut self,
        executor: &Executor<N>,
        z: &mut Block<T>,
        image: &mut Block<T>,
        sums: &mut [f64],
    ) -> f64 {
        self.prepare(executor, z);
        let (g, weights) = (self.laplacian.inner.g.as_ref(), &self.laplacian.inner.weights);
        executor.sum_slabs(reading_flux!(self, z, Apply { g, weights, image }), sums);
        self.laplacian.inner.total(executor, sums)
    }
}

impl<T: Real, const N: usize> Projecting<T, N> for Compact<'_, T, N> {
    fn stretching(
        &mut self,
        executor: &Executor<N>,
        factor: T,
        _: [&Block<T>; N],
        p: &mut Block<T>,
    ) -> f64 {
        self.prepare(executor, p);
        let (g, flux) = (self.laplacian.inner.g.as_ref(), self.flux.each_ref());
        executor.ranks.peak(executor.sweep(reading_flux!(self, p, Stretching { factor, g, flux })))
    }
}

/// F
#[inline(always)]
fn driven<V: Lanes>(
    conductances: kernel::Faces<V>,
    turned: Option<kernel::Faces<V>>,
    slope: V,
    face: Face,
) -> V {
    match turned {
        Some(turned) => conductances[face] * slope + turned[face],
        None => conductances[face] * slope,
    }
}

kernel! {
    /// r ← r − L p, and its peak.
    struct SubtractImage {
        constants { per_step: [T; N] }
        reads { conductances: OnFaces<N>, per_gap: Option<OnPoints>, turned: Option<OnFaces<N>>, p: OnPoints, g: G } within 1
        writes { r } tallies Peak
    }
    |cell| {
        let terms: [V; N] = net!(per_step, face => driven(conductances, turned, slope(per_step, per_gap, p, face), face));
        r = r - sum!(D in N => terms[D % N]) / g.at(HERE);
        cell.tally(r.abs())
    }
}

kernel! {
    /// L p, and ⟨p, L p⟩.
    struct Apply {
        constants { per_step: [T; N] }
        reads { conductances: OnFaces<N>, per_gap: Option<OnPoints>, turned: Option<OnFaces<N>>, p: OnPoints, g: G, weights: OnPoints } within 1
        writes { image } tallies Sum
    }
    |cell| {
        let terms: [V; N] = net!(per_step, face => driven(conductances, turned, slope(per_step, per_gap, p, face), face));
        image = sum!(D in N => terms[D % N]) / g.at(HERE);
        cell.tally(g.at(HERE) * (weights[HERE] * p[HERE] * image))
    }
}

kernel! {
    /// The peak of Σd |∂d(`factor` `flux` − F)| / G.
    struct Stretching {
        constants { per_step: [T; N], factor: T }
        reads { conductances: OnFaces<N>, per_gap: Option<OnPoints>, turned: Option<OnFaces<N>>, p: OnPoints, g: G, flux: OnFaces<N> } within 1
        writes {} tallies Peak
    }
    |cell| {
        let terms: [V; N] = net!(per_step, face => {
            flux[face] * V::splat(factor) - driven(conductances, turned, slope(per_step, per_gap, p, face), face)
        });
        cell.tally(sum!(D in N => terms[D % N].abs()) / g.at(HERE))
    }
}

kernel! {
    /// `flux` ← `unit` (`flux` − h F)
    struct Correct {
        constants { per_step: [T; N], h: T, unit: T }
        reads { conductances: OnFaces<N>, per_gap: Option<OnPoints>, turned: Option<OnFaces<N>>, p: OnPoints } within 1
        writes { flux per axis }
    }
    |_| flux = per_axis!(D in N => {
        let face = HERE.along(D) + HALF;
        (flux[D % N] - V::splat(h) * driven(conductances, turned, slope(per_step, per_gap, p, face), face)) * V::splat(unit)
    })
}

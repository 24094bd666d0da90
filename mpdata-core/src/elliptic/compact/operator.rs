//! L s = Σd (l (s[d−1] − s) + u (s[d+1] − s)) + g s, with a coefficient for each point.

use super::null_modes::NullModes;
use crate::domain::Edge;
use crate::elliptic::{InnerProduct, Operator};
use crate::executor::{Executor, kernel};
use crate::halo::Halo;
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::simd::Real;
use crate::storage::{Block, moved};

const HERE: Point = Point::HERE;

/// An array that has the last axis, and may lack others.
#[derive(Clone, Copy)]
pub(crate) struct Coefficient<'a, T, const N: usize> {
    pub values: &'a Block<T>,
    pub executor: &'a Executor<N>,
    /// It differs whenever the values may.
    pub revision: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Rows<'a, T, const N: usize> {
    /// l and u of each axis.
    pub neighbours: [[Coefficient<'a, T, N>; 2]; N],
    pub growth: Coefficient<'a, T, N>,
}

impl<'a, T: Real, const N: usize> Rows<'a, T, N> {
    /// l and u along each axis, then g.
    pub(super) fn all(&self) -> impl Iterator<Item = Coefficient<'a, T, N>> {
        self.neighbours.into_iter().flatten().chain([self.growth])
    }
}

/// L on the points that are free. It is 0 on the others.
pub(super) struct Stencil<'a, T, const N: usize> {
    pub rows: Rows<'a, T, N>,
    pub held: &'a [Edge],
    pub inner: &'a InnerProduct<T>,
    /// They are taken out of a residual.
    pub null_modes: &'a mut NullModes<T>,
}

impl<T: Real, const N: usize> Stencil<'_, T, N> {
    /// `result` ← L s, or if it is to be subtracted, `result` − L s.
    pub fn image(
        &self,
        executor: &Executor<N>,
        subtracts: bool,
        s: &mut Block<T>,
        result: &mut Block<T>,
    ) {
        executor.fill([Halo::scalar(s)]);
        let [lower, upper] = [0, 1].map(|end| self.rows.neighbours.map(|both| both[end].values));
        executor.sweep(Image {
            subtracts,
            lower,
            upper,
            growth: self.rows.growth.values,
            s,
            result,
        });
        self.held.iter().for_each(|edge| result.target().copy(edge.points, [0; 3], 0));
    }

    /// r ← r − L s, for an s that is 0 on all points but the held ones. It leaves r undefined on those.
    pub fn subtract_edges(&self, executor: &Executor<N>, s: &Block<T>, r: &mut Block<T>) {
        let (own, s, mut r) = (executor.domain.own, s.source(), r.target());
        for edge in self.held {
            let towards = self.rows.neighbours[edge.axis][edge.end()].values.source();
            for at in own.plane(edge.axis, edge.index - edge.outward).indices() {
                r[at] -= towards[at] * s[moved(at, edge.axis, edge.outward)];
            }
        }
    }
}

impl<T: Real, const N: usize> Operator<T, N> for Stencil<'_, T, N> {
    fn subtract_image(
        &mut self,
        executor: &Executor<N>,
        p: &mut Block<T>,
        r: &mut Block<T>,
    ) -> f64 {
        self.image(executor, true, p, r);
        self.null_modes.remove(executor, self.inner, r);
        executor.largest(r, executor.domain.own)
    }

    fn apply(
        &mut self,
        executor: &Executor<N>,
        z: &mut Block<T>,
        image: &mut Block<T>,
        sums: &mut [f64],
    ) -> f64 {
        self.image(executor, false, z, image);
        self.inner.of(executor, z, image, sums)
    }
}

kernel! {
    /// L s, or `result` − L s. g s goes first, since it may cancel most of that.
    struct Image {
        constants { subtracts: bool }
        reads { lower: [OnPoints; N], upper: [OnPoints; N], growth: OnPoints, s: OnPoints } within 1
        writes { result }
    }
    |_| {
        let differences = sum!(D in N => {
            let i = HERE.along(D);
            lower[D][HERE] * (s[i - 1] - s[HERE]) + upper[D][HERE] * (s[i + 1] - s[HERE])
        });
        let own = growth[HERE] * s[HERE];
        result = if subtracts { result - own - differences } else { own + differences }
    }
}

//! Centred differences over 2Δx, on the points. Each gives the term of one axis `d`.

use super::GFactor;
use crate::index::Point;
use crate::kernel::Points;
use crate::simd::{Lanes, Real};

const HERE: Point = Point::HERE;

/// ∇ on one grid.
#[derive(Clone, Copy)]
pub(crate) struct Nabla<T> {
    /// 1 / (2Δx) per axis.
    scale: [T; 3],
}

impl<T: Real> Nabla<T> {
    /// For a grid with these `steps`.
    pub fn new(steps: impl Iterator<Item = f64>) -> Self {
        let mut scale = [T::zero(); 3];
        scale.iter_mut().zip(steps).for_each(|(scale, step)| *scale = T::of(0.5 / step));
        Self { scale }
    }

    /// 1 / Δx
    #[inline(always)]
    pub fn inverse_step<V: Lanes<Real = T>>(&self, d: usize) -> V {
        V::splat(self.scale[d]) * 2.0
    }

    /// ∂p
    #[inline(always)]
    pub fn gradient<V: Lanes<Real = T>>(&self, p: Points<V>, d: usize) -> V {
        let i = HERE.along(d);
        (p[i + 1] - p[i - 1]) * V::splat(self.scale[d])
    }

    /// ∂(G v), for the component `v` along `d`.
    #[inline(always)]
    pub fn divergence<V: Lanes<Real = T>>(&self, g: GFactor<V>, v: Points<V>, d: usize) -> V {
        let i = HERE.along(d);
        (g.at(i + 1) * v[i + 1] - g.at(i - 1) * v[i - 1]) * V::splat(self.scale[d])
    }

    /// ∂(G ∂p)
    #[inline(always)]
    pub fn laplacian<V: Lanes<Real = T>>(&self, g: GFactor<V>, p: Points<V>, d: usize) -> V {
        let i = HERE.along(d);
        let net = g.at(i + 1) * (p[i + 2] - p[i]) - g.at(i - 1) * (p[i] - p[i - 2]);
        net * V::splat(self.scale[d] * self.scale[d])
    }
}

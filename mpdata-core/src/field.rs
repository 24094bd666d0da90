//! The gridded fields on a model's struct.

use std::fmt;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use ndarray::{ArrayView, ArrayViewMut, Dim, Dimension};

use crate::domain::{Domain, Stagger};
use crate::simd::Real;
use crate::storage::Block;

/// Names one state of an array. Whatever may change the array gives it a new revision: a mutable
/// borrow, a step, a restore. No two are alike, so a field that was moved here from another place
/// or model counts as changed too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Revision(u64);

impl Revision {
    /// Unlike the revision of any array.
    pub const NONE: Self = Self(0);

    pub fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A transported scalar: one equation of the model. It starts at zero.
///
/// Write plain `Scalar` on the struct; the macro fills in the real type and the number of axes.
pub struct Scalar<T, const N: usize> {
    pub(crate) block: Block<T>,
    pub(crate) domain: Arc<Domain>,
    pub(crate) revision: Revision,
}

/// A gridded field that is not transported, such as bathymetry, a sponge or a running total.
pub type Aux<T, const N: usize> = Scalar<T, N>;

/// A named expression, declared as `#[define(expr)] name: Derived`. It needs no import.
///
/// It holds no values: get them with the model's `evaluate`.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Derived;

impl<T: Real, const N: usize> Scalar<T, N> {
    /// Sets every point from its coordinates. The function may return `f64` or `f32`.
    pub fn set<R: Into<f64>>(&mut self, mut value: impl FnMut([f64; N]) -> R) {
        self.revision = Revision::new();
        let (positions, visible) = (self.domain.positions(), self.domain.visible(Stagger::Points));
        self.block.target().set::<N>(visible, |at| value(positions.at(at, [0.0; N])).into());
    }

    /// The values, without halos. Under MPI, this rank's part of them.
    pub fn view(&self) -> ArrayView<'_, T, Dim<[usize; N]>>
    where
        Dim<[usize; N]>: Dimension,
    {
        self.block.view(self.domain.visible(Stagger::Points))
    }

    /// The values, to change. The next `advance` checks them.
    pub fn view_mut(&mut self) -> ArrayViewMut<'_, T, Dim<[usize; N]>>
    where
        Dim<[usize; N]>: Dimension,
    {
        self.revision = Revision::new();
        self.block.view_mut(self.domain.visible(Stagger::Points))
    }
}

impl<T: Real, const N: usize> fmt::Debug for Scalar<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.block.view::<ndarray::IxDyn>(self.domain.visible(Stagger::Points)).fmt(f)
    }
}

/// A transported vector: one [`Scalar`] per axis, as `v[0]`, `v[1]`, `v[2]`.
pub struct Vector<T, const N: usize>([Scalar<T, N>; N]);

impl<T: Real, const N: usize> Vector<T, N> {
    #[doc(hidden)]
    pub fn from_components(components: [Scalar<T, N>; N]) -> Self {
        Self(components)
    }

    /// Sets every component at every point from its coordinates.
    pub fn set<R: Into<f64>>(&mut self, mut value: impl FnMut([f64; N]) -> [R; N]) {
        let domain = Arc::clone(&self.0[0].domain);
        let (positions, visible) = (domain.positions(), domain.visible(Stagger::Points));
        let mut components = self.0.each_mut().map(|component| {
            component.revision = Revision::new();
            component.block.target()
        });
        visible.indices().for_each(|at| {
            for (values, value) in components.iter_mut().zip(value(positions.at(at, [0.0; N]))) {
                values[at] = T::of(value.into());
            }
        });
    }
}

impl<T, const N: usize> Deref for Vector<T, N> {
    type Target = [Scalar<T, N>; N];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, const N: usize> DerefMut for Vector<T, N> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<T: Real, const N: usize> fmt::Debug for Vector<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

//! The metric terms as arrays, and what they make of a vector.
//!
//! B is the matrix whose rows are the gradients of the grid's coordinates. A velocity v crosses the
//! grid at the rate B v, and the gradient of p is Bᵀ times its derivatives along the grid. B has
//! 1/h on its diagonal, where h are the scales. On terrain its last row also has −s/J.

use mpdata_ir::Metric;

use super::combination::{Combination, MetricKernel, Row};
use crate::domain::Domain;
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::halo::Halo;
use crate::simd::Real;
use crate::storage::{Block, Index, Memory, Region};

/// J and B. Only terrain needs whole arrays for them.
pub(crate) struct MetricTerms<T, const N: usize> {
    kernel: MetricKernel<T, N>,
    /// That of the arrays, unless they are whole.
    executor: Option<Executor<N>>,
    pub jacobian: Block<T>,
    /// The diagonal of B, where it is not 1.
    diagonal: [Option<Block<T>>; N],
    /// The rest of its last row, on terrain.
    tilt: [Option<Block<T>>; N],
}

impl<T: Real, const N: usize> MetricTerms<T, N> {
    pub(super) fn new(
        kernel: MetricKernel<T, N>,
        whole: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let mapping = &whole.domain.mapping;
        let executor = whole.narrowed::<T>(mapping.axes(N))?;
        let layout = executor.as_ref().unwrap_or(whole).layout;
        let [mut diagonal, mut tilt] = [(); 2].map(|()| [const { None }; N]);
        for d in 0..N {
            diagonal[d] = mapping.is_scaled(d, N).then(|| memory.block(layout)).transpose()?;
            tilt[d] =
                (mapping.is_terrain() && d + 1 < N).then(|| memory.block(layout)).transpose()?;
        }
        Ok(Self { kernel, executor, jacobian: memory.block(layout)?, diagonal, tilt })
    }

    /// Gives the arrays their values and halos.
    pub(super) fn compute(&mut self, whole: &Executor<N>) -> Result<()> {
        let (executor, domain) = (self.executor.as_ref().unwrap_or(whole), &*whole.domain);
        let (own, scale) = (executor.domain.own, |d, at| domain.metric(Metric::Scale(d), at));
        self.jacobian.target().set::<N>(own, |at| (0..N).map(|d| scale(d, at)).product());
        for (d, (diagonal, tilt)) in self.diagonal.iter_mut().zip(&mut self.tilt).enumerate() {
            if let Some(diagonal) = diagonal {
                diagonal.target().set::<N>(own, |at| 1.0 / scale(d, at));
            }
            if let Some(tilt) = tilt {
                let value = |at| -domain.metric(Metric::Slope(d), at) / scale(N - 1, at);
                tilt.target().set::<N>(own, value);
            }
        }
        let entries = self.diagonal.iter_mut().chain(&mut self.tilt).flatten();
        executor.fill(entries.chain([&mut self.jacobian]).map(Halo::scalar));
        whole.ranks.agree(check_range(executor, domain, &self.jacobian))
    }

    /// The executor of the arrays, given that of the `whole` grid.
    pub fn executor<'a>(&'a self, whole: &'a Executor<N>) -> &'a Executor<N> {
        self.executor.as_ref().unwrap_or(whole)
    }

    /// A row of B, or nothing if it is that of the identity.
    pub fn row(&self, axis: usize) -> Option<Row<'_, T, N>> {
        let mut row =
            if axis + 1 == N { self.tilt.each_ref().map(Option::as_ref) } else { [None; N] };
        row[axis] = Some(self.diagonal[axis].as_ref()?);
        Some(row)
    }

    pub fn combine(
        &self,
        executor: &Executor<N>,
        region: Region,
        combination: Combination<'_, T, N>,
        y: &mut Block<T>,
    ) {
        self.kernel.0(executor, region, combination, y);
    }

    /// v ← B v
    pub fn to_grid(&self, executor: &Executor<N>, region: Region, v: [&mut Block<T>; N]) {
        self.transform(executor, region, false, v);
    }

    /// v ← B⁻¹ v
    pub fn to_space(&self, executor: &Executor<N>, v: [&mut Block<T>; N]) {
        self.transform(executor, executor.domain.own, true, v);
    }

    /// Only the last row mixes components, and no grid with such a row scales another.
    fn transform(
        &self,
        executor: &Executor<N>,
        region: Region,
        is_inverse: bool,
        mut v: [&mut Block<T>; N],
    ) {
        for axis in 0..N {
            let Some(mut weights) = self.row(axis) else { continue };
            let (before, [component, ..]) = v.split_at_mut(axis) else { continue };
            let values = std::array::from_fn(|e| before.get(e).map(|other| &**other));
            let factor = weights[axis].take();
            self.combine(
                executor,
                region,
                Combination { is_inverse, factor, weights, values },
                component,
            );
        }
    }

    /// f ← Bᵀ f
    pub fn gradient_to_space(&self, executor: &Executor<N>, f: &mut [Block<T>; N]) {
        for axis in 0..N {
            let (up_to, after) = f.split_at_mut(axis + 1);
            let (factor, mut weights, mut values) =
                (self.diagonal[axis].as_ref(), [None; N], [None; N]);
            (weights[0], values[0]) = (self.tilt[axis].as_ref(), after.last());
            if factor.or(weights[0]).is_some() {
                let combination = Combination { is_inverse: false, factor, weights, values };
                self.combine(executor, executor.domain.own, combination, &mut up_to[axis]);
            }
        }
    }

    /// The normal of the level through each point: (−s, 1).
    pub fn normals(&self) -> impl Fn(Index) -> [T; N] {
        let row = self.row(N - 1).unwrap_or([None; N]).map(|entry| entry.map(Block::source));
        move |at| {
            let entries = row.map(|entry| entry.map_or(T::zero(), |entry| entry[at]));
            entries.map(|entry| entry / entries[N - 1])
        }
    }
}

/// Refuses a Jacobian whose square is outside the range of the real type, as the pressure needs that.
fn check_range<T: Real, const N: usize>(
    executor: &Executor<N>,
    domain: &Domain,
    jacobian: &Block<T>,
) -> Result<()> {
    let range = T::TINY.sqrt()..1.0 / T::TINY.sqrt();
    let found = executor.find(jacobian, executor.domain.own, |value| !range.contains(&value));
    let Some((point, value)) = found else { return Ok(()) };
    let remedy = match domain.mapping.heights() {
        Some(_) => "give the last axis a `step` near the distance between its levels",
        None => "count the `radius` in another unit",
    };
    Err(Error::invalid(format!(
        "the Jacobian of the grid is {value:e} at {point:?}, which is too far from 1 for `{}`; {remedy}",
        T::NAME
    )))
}

//! The conjugate-residual iteration for L p = r. Without its memory of earlier directions it is
//! the minimal-residual one.
//!
//! L and any preconditioner M are symmetric under one inner product, so one earlier direction is
//! enough to keep all images orthogonal.

use super::inner_product::{InnerProduct, slab_sums, total};
use crate::description::PressureScheme;
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::{AddScaled, G, Scale};
use crate::simd::{Real, power_of_two};
use crate::storage::{Block, Memory};

const HERE: Point = Point::HERE;

/// A symmetric linear operator L. It fills the halos of its argument itself.
pub(super) trait Operator<T, const N: usize> {
    /// The inner product under which it is symmetric.
    fn inner_product(&self) -> &InnerProduct<T>;

    /// r ← r − L p. Returns the largest |r| on any rank.
    fn subtract_image(&self, executor: &Executor<N>, p: &mut Block<T>, r: &mut Block<T>) -> f64;

    /// `image` ← L z. Returns ⟨z, L z⟩.
    fn apply(
        &self,
        executor: &Executor<N>,
        z: &mut Block<T>,
        image: &mut Block<T>,
        sums: &mut [f64],
    ) -> f64;
}

/// An approximate inverse M of an operator, symmetric under the same `inner` product.
pub(super) trait Preconditioner<T, const N: usize>: Send + Sync {
    /// `result` ← M x
    fn apply(
        &mut self,
        executor: &Executor<N>,
        inner: &InnerProduct<T>,
        x: &Block<T>,
        result: &mut Block<T>,
    );
}

/// When to stop.
pub(super) struct Stop<'a, T> {
    /// A largest |r| above this is never enough.
    pub tolerance: f64,
    /// The tolerance for the solution at hand, given that and its largest |r|. It is asked each
    /// time that the last one is met.
    pub tighten: &'a dyn Fn(&mut Block<T>, f64) -> f64,
    pub max_iterations: usize,
}

/// How far an iteration came. It has converged if the residual is within the tolerance.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    pub iterations: usize,
    /// The largest |r|.
    pub residual: f64,
    pub tolerance: f64,
}

impl Progress {
    pub fn has_converged(&self) -> bool {
        self.residual <= self.tolerance
    }
}

/// A preconditioner, with what the iteration keeps of its results.
struct Preconditioned<T, const N: usize> {
    preconditioner: Box<dyn Preconditioner<T, N>>,
    /// M r
    residual: Block<T>,
    /// M L d
    image: Block<T>,
}

pub(super) struct Iteration<T, const N: usize> {
    conjugate: bool,
    preconditioned: Option<Preconditioned<T, N>>,
    /// L z, where z is the residual after any preconditioner.
    applied: Block<T>,
    direction: Block<T>,
    /// L d
    image: Block<T>,
    sums: Vec<f64>,
}

impl<T: Real, const N: usize> Iteration<T, N> {
    pub fn new(
        scheme: PressureScheme,
        preconditioner: Option<Box<dyn Preconditioner<T, N>>>,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let mut block = || memory.block(executor.layout);
        Ok(Self {
            conjugate: scheme != PressureScheme::Mr,
            applied: block()?,
            direction: block()?,
            image: block()?,
            preconditioned: match preconditioner {
                Some(preconditioner) => {
                    Some(Preconditioned { preconditioner, residual: block()?, image: block()? })
                }
                None => None,
            },
            sums: slab_sums(&executor.domain),
        })
    }

    /// Improves `p`. `r` comes in as the right-hand side, and is overwritten.
    pub fn solve(
        &mut self,
        executor: &Executor<N>,
        operator: &impl Operator<T, N>,
        stop: Stop<'_, T>,
        p: &mut Block<T>,
        r: &mut Block<T>,
    ) -> Progress {
        let residual = operator.subtract_image(executor, p, r);
        let mut progress = Progress { iterations: 0, residual, tolerance: stop.tolerance };
        // r is counted in units of its first size, so that its square cannot leave the range of `T`.
        let unit = power_of_two(residual.clamp(T::TINY, 1.0 / T::TINY));
        let mut last_alignment = f64::INFINITY;
        loop {
            if progress.has_converged() {
                progress.tolerance = (stop.tighten)(p, progress.residual);
            }
            let is_exhausted =
                progress.iterations == stop.max_iterations || progress.residual.is_nan();
            if progress.has_converged() || is_exhausted {
                return progress;
            }
            if progress.iterations == 0 {
                executor.sweep(Scale { factor: 1.0 / unit, y: r });
                if let Some(m) = &mut self.preconditioned {
                    m.preconditioner.apply(executor, operator.inner_product(), r, &mut m.residual);
                }
            }
            let (alignment, norm) = self.next_direction(executor, operator, r, last_alignment);
            let alpha = T::of(alignment / norm);
            if !alpha.is_normal() {
                // Only rounding is left, and it lies where L cannot reach.
                return progress;
            }
            let (direction, image) = (&self.direction, &self.image);
            let peak = executor.sweep(Descend { alpha, unit: T::of(unit), direction, image, p, r });
            if let Some(m) = &mut self.preconditioned {
                executor.sweep(AddScaled { factor: -alpha, x: &m.image, y: &mut m.residual });
            }
            progress.residual = unit * executor.ranks.peak(peak);
            (progress.iterations, last_alignment) = (progress.iterations + 1, alignment);
        }
    }

    /// Updates the direction d and its images. Returns ⟨z, L z⟩ and ⟨L d, M L d⟩.
    fn next_direction(
        &mut self,
        executor: &Executor<N>,
        operator: &impl Operator<T, N>,
        r: &mut Block<T>,
        last_alignment: f64,
    ) -> (f64, f64) {
        let Self { conjugate, preconditioned, applied, direction, image, sums } = self;
        let inner = operator.inner_product();
        let z = preconditioned.as_mut().map_or(r, |m| &mut m.residual);
        let alignment = operator.apply(executor, z, applied, sums);

        let beta = T::of(if *conjugate { alignment / last_alignment } else { 0.0 });
        let (g, weights) = (inner.g.as_ref(), &inner.weights);
        executor
            .sum_slabs(UpdateDirection { beta, g, weights, z, applied, direction, image }, sums);
        let Some(m) = preconditioned else { return (alignment, total(executor, sums)) };
        m.preconditioner.apply(executor, inner, image, &mut m.image);
        (alignment, inner.of(executor, image, &m.image, sums))
    }
}

kernel! {
    /// d ← z + β d, its image L d ← L z + β L d, and ⟨L d, L d⟩. With β = 0 the old values are
    /// ignored, whatever they are.
    struct UpdateDirection {
        constants { beta: T }
        reads { g: G, weights: OnPoints, z: OnPoints, applied: OnPoints } within 0
        writes { direction, image } tallies Sum
    }
    |cell| {
        (direction, image) = if beta == T::zero() {
            (z[HERE], applied[HERE])
        } else {
            (z[HERE] + V::splat(beta) * direction, applied[HERE] + V::splat(beta) * image)
        };
        cell.tally(g.at(HERE) * (weights[HERE] * image * image))
    }
}

kernel! {
    /// p ← p + α d and r ← r − α L d, and the peak of r. r and d are counted in the `unit`.
    struct Descend {
        constants { alpha: T, unit: T }
        reads { direction: OnPoints, image: OnPoints } within 0
        writes { p, r } tallies Peak
    }
    |cell| {
        p = p + V::splat(alpha * unit) * direction[HERE];
        r = r - V::splat(alpha) * image[HERE];
        cell.tally(r.abs())
    }
}

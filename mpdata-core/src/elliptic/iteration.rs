//! The conjugate-residual iteration for L p = r, with an optional preconditioner Q.
//!
//! Each step minimises ⟨r, Q r⟩ along a direction whose image is orthogonal to those that are kept.
//! That size never grows, whether L is symmetric or not.

use super::inner_product::{InnerProduct, slab_sums};
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::{AddScaled, G, Scale};
use crate::simd::{Real, power_of_two};
use crate::storage::{Block, Memory};

const HERE: Point = Point::HERE;

/// The earlier directions that are kept if the operator is not symmetric.
const GCR_DEPTH: usize = 4;

/// A linear operator L. It fills the halos of its argument itself.
pub(crate) trait Operator<T, const N: usize> {
    /// r ← r − L p. Returns the largest |r| on any rank.
    fn subtract_image(&mut self, executor: &Executor<N>, p: &mut Block<T>, r: &mut Block<T>)
    -> f64;

    /// `image` ← L z. Returns ⟨z, L z⟩.
    fn apply(
        &mut self,
        executor: &Executor<N>,
        z: &mut Block<T>,
        image: &mut Block<T>,
        sums: &mut [f64],
    ) -> f64;
}

/// An approximate inverse Q of an operator, symmetric under the `inner` product.
pub(crate) trait Preconditioner<T, const N: usize> {
    /// `result` ← Q x
    fn apply(
        &mut self,
        executor: &Executor<N>,
        inner: &InnerProduct<T>,
        x: &Block<T>,
        result: &mut Block<T>,
    );
}

/// What an iteration knows of its problem.
pub(crate) struct System<'a, T, O: ?Sized, const N: usize> {
    pub operator: &'a mut O,
    pub preconditioner: Option<&'a mut dyn Preconditioner<T, N>>,
    pub inner: &'a InnerProduct<T>,
}

/// The tolerance for the solution at hand, given that and the largest |r| at first and now.
type Tighten<'a, T, O> = dyn Fn(&mut O, &mut Block<T>, [f64; 2]) -> f64 + 'a;

/// When to stop.
pub(crate) struct Stop<'a, T, O: ?Sized> {
    /// A largest |r| above this is never enough.
    pub tolerance: f64,
    /// It is asked each time that the last tolerance is met.
    pub tighten: &'a Tighten<'a, T, O>,
    pub max_iterations: usize,
    /// It starts afresh from the residual once ⟨z, L z⟩ has fallen to this share. z is kept up by updates, and so
    /// holds the rounding of its first size, which L magnifies. Without a fresh start, the residual stays above that.
    pub afresh_below: f64,
}

/// How far an iteration came. It has converged if the residual is within the tolerance.
#[derive(Clone, Copy)]
pub(crate) struct Progress {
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

/// What an iteration keeps of its earlier directions.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Recurrence {
    /// Nothing, which makes it the minimal-residual iteration.
    Minimal,
    /// The last one. With a symmetric operator, that keeps all images orthogonal.
    Conjugate,
    /// The last [`GCR_DEPTH`].
    Generalised,
}

/// A search direction d.
struct Direction<T> {
    d: Block<T>,
    /// L d
    image: Block<T>,
    /// Q L d, with a preconditioner.
    preconditioned: Option<Block<T>>,
    /// ⟨L d, Q L d⟩
    norm: f64,
}

impl<T> Direction<T> {
    /// Q L d
    fn dual(&self) -> &Block<T> {
        self.preconditioned.as_ref().unwrap_or(&self.image)
    }
}

pub(crate) struct Iteration<T> {
    recurrence: Recurrence,
    /// z = Q r, with a preconditioner. Without one, z is r.
    preconditioned: Option<Block<T>>,
    /// L z
    applied: Block<T>,
    /// The newest comes first.
    directions: Vec<Direction<T>>,
    sums: Vec<f64>,
}

impl<T: Real> Iteration<T> {
    pub fn new<const N: usize>(
        recurrence: Recurrence,
        is_preconditioned: bool,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let mut block = || memory.block(executor.layout);
        let depth = if recurrence == Recurrence::Generalised { GCR_DEPTH } else { 1 };
        let direction = |_| {
            let preconditioned = is_preconditioned.then(&mut block).transpose()?;
            Ok(Direction { d: block()?, image: block()?, preconditioned, norm: 0.0 })
        };
        Ok(Self {
            recurrence,
            directions: (0..depth).map(direction).collect::<Result<_>>()?,
            preconditioned: is_preconditioned.then(&mut block).transpose()?,
            applied: block()?,
            sums: slab_sums(&executor.domain),
        })
    }

    /// Improves `p`. `r` comes in as the right-hand side, and is overwritten.
    pub fn solve<O: Operator<T, N> + ?Sized, const N: usize>(
        &mut self,
        executor: &Executor<N>,
        mut system: System<'_, T, O, N>,
        stop: Stop<'_, T, O>,
        p: &mut Block<T>,
        r: &mut Block<T>,
    ) -> Progress {
        let residual = system.operator.subtract_image(executor, p, r);
        let mut progress = Progress { iterations: 0, residual, tolerance: stop.tolerance };
        // r is counted in units of its first size, so that its square cannot leave the range of `T`.
        let unit = power_of_two(residual.clamp(T::TINY, 1.0 / T::TINY));
        // The iterations since it last started afresh, and ⟨z, L z⟩ in the first and the last of those.
        let (mut in_a_row, mut first_alignment, mut last_alignment) = (0, 0.0_f64, f64::INFINITY);
        loop {
            if progress.has_converged() {
                progress.tolerance =
                    (stop.tighten)(system.operator, p, [residual, progress.residual]);
            }
            let is_exhausted =
                progress.iterations == stop.max_iterations || progress.residual.is_nan();
            if progress.has_converged() || is_exhausted {
                return progress;
            }
            if progress.iterations == 0 {
                executor.sweep(Scale { factor: 1.0 / unit, y: r });
            }
            if last_alignment.abs() < stop.afresh_below * first_alignment.abs() {
                in_a_row = 0;
            }
            if let (0, Some(q), Some(z)) =
                (in_a_row, &mut system.preconditioner, &mut self.preconditioned)
            {
                q.apply(executor, system.inner, r, z);
            }
            let alignment = self.next_direction(executor, &mut system, r, in_a_row, last_alignment);
            if in_a_row == 0 {
                first_alignment = alignment;
            }
            let newest @ Direction { d: direction, image, norm, .. } = &self.directions[0];
            let alpha = T::of(alignment / norm);
            if !alpha.is_normal() {
                // Only rounding is left, and it lies where L cannot reach.
                return progress;
            }
            let peak = executor.sweep(Descend { alpha, unit: T::of(unit), direction, image, p, r });
            if let Some(z) = &mut self.preconditioned {
                executor.sweep(AddScaled { factor: -alpha, x: newest.dual(), y: z });
            }
            progress.residual = unit * executor.ranks.peak(peak);
            (progress.iterations, in_a_row, last_alignment) =
                (progress.iterations + 1, in_a_row + 1, alignment);
        }
    }

    /// Replaces the oldest direction by z + Σ β d, after so many `iterations`. Returns ⟨z, L z⟩.
    fn next_direction<O: Operator<T, N> + ?Sized, const N: usize>(
        &mut self,
        executor: &Executor<N>,
        System { operator, preconditioner, inner }: &mut System<'_, T, O, N>,
        r: &mut Block<T>,
        iterations: usize,
        last_alignment: f64,
    ) -> f64 {
        let Self { recurrence, preconditioned, applied, directions, sums } = self;
        let z = preconditioned.as_mut().unwrap_or(r);
        let alignment = operator.apply(executor, z, applied, sums);

        let mut betas = [T::zero(); GCR_DEPTH];
        for (beta, earlier) in betas.iter_mut().zip(&*directions).take(iterations) {
            *beta = T::of(match recurrence {
                Recurrence::Minimal => 0.0,
                Recurrence::Conjugate => alignment / last_alignment,
                Recurrence::Generalised => {
                    -inner.of(executor, applied, earlier.dual(), sums) / earlier.norm
                }
            });
        }
        directions.rotate_right(1);
        let (new, others) = directions.split_first_mut().expect("an iteration has a direction");
        let (Direction { d: direction, image, .. }, beta) = (&mut *new, betas[others.len()]);
        let (g, weights) = (inner.g.as_ref(), &inner.weights);
        executor
            .sum_slabs(UpdateDirection { beta, g, weights, z, applied, direction, image }, sums);
        for (earlier, factor) in others.iter().zip(betas).take(iterations) {
            executor.sweep(AddScaled { factor, x: &earlier.d, y: direction });
            executor.sweep(AddScaled { factor, x: &earlier.image, y: image });
        }
        new.norm = match (preconditioner, &mut new.preconditioned) {
            (Some(q), Some(dual)) => {
                q.apply(executor, inner, &new.image, dual);
                inner.of(executor, &new.image, dual, sums)
            }
            _ if others.is_empty() => inner.total(executor, sums),
            _ => inner.of(executor, &new.image, &new.image, sums),
        };
        alignment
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

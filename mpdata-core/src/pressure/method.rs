//! The two ways to find the pressure: at once by transforms, or by iteration.

use super::iteration::{Iteration, Stop};
use super::laplacian::Laplacian;
use super::tolerance::Tolerance;
use super::transform::Transform;
use crate::error::Result;
use crate::executor::Executor;
use crate::operators::AddScaled;
use crate::simd::Real;
use crate::storage::Block;

/// L p = r, where r = ∇·(G v) / (G ½Δt).
pub(super) struct Problem<'a, T, const N: usize> {
    pub laplacian: &'a Laplacian<T>,
    pub tolerance: &'a Tolerance,
    /// Δt over the operator's unit of length.
    pub dt: f64,
    pub v: [&'a Block<T>; N],
    /// The divergence that no pressure can remove.
    pub defect: Option<&'a Block<T>>,
    /// What an iteration starts from, if not from 0.
    pub guess: Option<&'a Block<T>>,
    /// It is overwritten.
    pub r: &'a mut Block<T>,
    pub p: &'a mut Block<T>,
}

pub(super) trait Method<T, const N: usize>: Send + Sync {
    /// Writes p, without its halos. Returns the number of iterations.
    fn find_pressure(
        &mut self,
        executor: &Executor<N>,
        problem: Problem<'_, T, N>,
    ) -> Result<usize>;
}

impl<T: Real, const N: usize> Method<T, N> for Transform<T> {
    fn find_pressure(
        &mut self,
        executor: &Executor<N>,
        problem: Problem<'_, T, N>,
    ) -> Result<usize> {
        self.solve(executor, problem.r);
        std::mem::swap(problem.p, problem.r);
        Ok(1)
    }
}

impl<T: Real, const N: usize> Method<T, N> for Iteration<T, N> {
    fn find_pressure(
        &mut self,
        executor: &Executor<N>,
        problem: Problem<'_, T, N>,
    ) -> Result<usize> {
        let Problem { laplacian, tolerance, dt, v, defect, guess, r, p } = problem;
        let (factor, own) = (T::of(2.0 / dt), executor.domain.own);
        if let Some(defect) = defect {
            executor.sweep(AddScaled { factor: -factor, x: defect, y: r });
        }
        match guess {
            Some(guess) => p.assign(guess, own),
            None => p.target().copy(own, [0; 3], 0),
        }
        // This turns a size of the right-hand side into a divergence per step.
        let per_step = dt * dt / 2.0;
        let courant = || dt * laplacian.crossing_rate(executor, v);
        let tighten = |p: &mut Block<T>, residual: f64| {
            let stretching = per_step * laplacian.stretching(executor, factor, v, p);
            tolerance.for_flow(stretching, per_step * residual, courant) / per_step
        };
        let stop = Stop {
            tolerance: tolerance.prs_tol / per_step,
            tighten: &tighten,
            max_iterations: tolerance.max_iterations,
        };
        let progress = self.solve(executor, laplacian, stop, p, r);
        let (left, allowed) = (per_step * progress.residual, per_step * progress.tolerance);
        // Rounding may end the iteration short of a weak flow's tighter tolerance.
        let has_stalled = progress.iterations < tolerance.max_iterations;
        if progress.has_converged() || (has_stalled && left <= tolerance.prs_tol) {
            return Ok(progress.iterations);
        }
        Err(tolerance.failure(progress.iterations, left, allowed, courant()))
    }
}

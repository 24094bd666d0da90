//! The two ways to find the pressure: at once by transforms, or by iteration.

use super::operator::Projecting;
use super::operator::laplacian::Laplacian;
use super::operator::levels::Flow;
use super::operator::response::Matrix;
use super::preconditioner::ScaledTransform;
use super::tolerance::Tolerance;
use crate::elliptic::{Iteration, Preconditioner, Stop, System, Transform};
use crate::error::Result;
use crate::executor::Executor;
use crate::operators::AddScaled;
use crate::simd::Real;
use crate::storage::Block;

/// L p = r, where r = ∇·(G v) / (G ½Δt).
pub(super) struct Problem<'a, T, const N: usize> {
    pub laplacian: &'a Laplacian<T>,
    /// L, if it is not the `laplacian`.
    pub operator: Option<&'a mut dyn Projecting<T, N>>,
    /// Whether M may differ from the identity.
    pub has_matrix: bool,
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

/// The factors of L. G is the `laplacian`'s.
pub(super) struct Coefficients<'a, T, const N: usize> {
    pub laplacian: &'a Laplacian<T>,
    /// Whether G may differ from that of the last coefficients.
    pub has_new_g: bool,
    /// M, if it is not the identity.
    pub matrix: Option<Matrix<'a, T, N>>,
}

pub(super) trait Method<T, const N: usize>: Send + Sync {
    /// Gets ready for problems with these coefficients.
    fn prepare(&mut self, _executor: &Executor<N>, _coefficients: Coefficients<'_, T, N>) {}

    /// Writes p, without its halos. Returns the number of iterations.
    fn find_pressure(
        &mut self,
        executor: &Executor<N>,
        problem: Problem<'_, T, N>,
    ) -> Result<usize>;
}

/// By itself, for G ≡ 1 and M = I.
impl<T: Real, const N: usize> Method<T, N> for Transform<T> {
    fn prepare(&mut self, executor: &Executor<N>, _: Coefficients<'_, T, N>) {
        self.factorise(executor, &|k| {
            Flow::OnPoints.level(&executor.domain, k, &|_| (1.0, [1.0; 3]))
        });
    }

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

impl<T: Real, const N: usize> Method<T, N> for Iteration<T> {
    fn find_pressure(
        &mut self,
        executor: &Executor<N>,
        problem: Problem<'_, T, N>,
    ) -> Result<usize> {
        problem.iterate(executor, self, None)
    }
}

/// The transforms alone where they are exact, and else as the preconditioner of an iteration.
pub(super) struct Preconditioned<T, const N: usize> {
    pub preconditioner: ScaledTransform<T, N>,
    pub iteration: Iteration<T>,
}

impl<T: Real, const N: usize> Method<T, N> for Preconditioned<T, N> {
    fn prepare(&mut self, executor: &Executor<N>, coefficients: Coefficients<'_, T, N>) {
        let Coefficients { laplacian, has_new_g, matrix } = coefficients;
        self.preconditioner.fit(executor, laplacian.inner.g.as_ref().filter(|_| has_new_g), matrix);
    }

    fn find_pressure(
        &mut self,
        executor: &Executor<N>,
        problem: Problem<'_, T, N>,
    ) -> Result<usize> {
        match self.preconditioner.as_exact() {
            Some(transform) => transform.find_pressure(executor, problem),
            None => problem.iterate(executor, &mut self.iteration, Some(&mut self.preconditioner)),
        }
    }
}

impl<T: Real, const N: usize> Problem<'_, T, N> {
    fn iterate(
        self,
        executor: &Executor<N>,
        iteration: &mut Iteration<T>,
        preconditioner: Option<&mut dyn Preconditioner<T, N>>,
    ) -> Result<usize> {
        let Self { laplacian, operator, has_matrix, tolerance, dt, v, defect, guess, r, p } = self;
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
        let tighten =
            |operator: &mut (dyn Projecting<T, N> + '_), p: &mut Block<T>, residuals: [f64; 2]| {
                let [first, residual] = residuals.map(|residual| per_step * residual);
                let stretching = per_step * operator.stretching(executor, factor, v, p);
                // A guess that is far off leaves the rounding of its own image.
                tolerance.for_flow(stretching, residual, || courant().max(first)) / per_step
            };
        let stop = Stop {
            tolerance: tolerance.prs_tol / per_step,
            tighten: &tighten,
            max_iterations: tolerance.max_iterations,
            afresh_below: 0.0,
        };
        let mut plain = laplacian;
        let system = System {
            operator: operator
                .map_or(&mut plain as &mut dyn Projecting<T, N>, |operator| operator as _),
            preconditioner: preconditioner.map(|preconditioner| preconditioner as _),
            inner: &laplacian.inner,
        };
        let progress = iteration.solve(executor, system, stop, p, r);
        let (left, allowed) = (per_step * progress.residual, per_step * progress.tolerance);
        // Rounding may end the iteration short of a weak flow's tighter tolerance.
        let has_stalled = progress.iterations < tolerance.max_iterations;
        if progress.has_converged() || (has_stalled && left <= tolerance.prs_tol) {
            return Ok(progress.iterations);
        }
        Err(tolerance.failure(progress.iterations, left, allowed, courant(), has_matrix))
    }
}

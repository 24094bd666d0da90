//! What all projections share: the solve for p, and the pressures that are kept from step to step.

use super::balance::Balance;
use crate::domain::Stagger;
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::Mean;
use crate::pressure::method::{Coefficients, Method, Problem};
use crate::pressure::operator::Projecting;
use crate::pressure::operator::laplacian::{Laplacian, length_unit};
use crate::pressure::operator::response::Response;
use crate::pressure::tolerance::Tolerance;
use crate::pressure::{FirstPressure, Pressure, Setup};
use crate::simd::Real;
use crate::storage::{Block, Memory};

const HERE: Point = Point::HERE;

/// What an iteration starts from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Guess {
    LastPressure,
    Zero,
}

/// The coefficients that the method was last prepared for.
#[derive(Clone, Copy, PartialEq)]
enum Prepared {
    /// None, or those of an earlier G.
    Nothing,
    Identity,
    Response,
}

struct Earlier<T, const N: usize> {
    mean: Block<T>,
    force: [Block<T>; N],
    iterations: usize,
}

/// A flow that is to lose its divergence.
pub(super) struct Divergent<'a, T, const N: usize> {
    pub v: [&'a Block<T>; N],
    /// The largest size on this rank of the right-hand side.
    pub peak: f64,
    /// Δt over the operator's unit of length.
    pub dt: f64,
    /// That of its response, if it has one.
    pub stiffness: Option<f64>,
}

/// L p = ∇·(G v) / (G ½Δt)
pub(super) struct Equation<T, const N: usize> {
    pub pressure: Pressure<T, N>,
    /// The next `p`; it takes over only once it has converged, and is then the one before.
    pub trial: Block<T>,
    /// The rest of the pressure before the last step, if that step can still fail after its projection.
    earlier: Option<Earlier<T, N>>,
    /// The right-hand side before a solve, and else spare.
    pub residual: Block<T>,
    /// With open edges.
    balance: Option<Balance<T>>,
    method: Box<dyn Method<T, N>>,
    prepared: Prepared,
    tolerance: Tolerance,
}

impl<T: Real, const N: usize> Equation<T, N> {
    pub fn new(
        method: impl Method<T, N> + 'static,
        setup: Setup<'_, T, N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let (domain, layout) = (&setup.executor.domain, setup.executor.layout);
        Ok(Self {
            trial: memory.block(layout)?,
            earlier: match setup.may_take_back {
                true => Some(Earlier {
                    mean: memory.block(layout)?,
                    force: memory.vector(layout)?,
                    iterations: 0,
                }),
                false => None,
            },
            residual: memory.block(layout)?,
            balance: domain
                .has(Boundary::Open)
                .then(|| memory.block(layout).map(|it| Balance::new(setup.outflows, it)))
                .transpose()?,
            method: Box::new(method),
            prepared: Prepared::Nothing,
            tolerance: Tolerance::new(setup),
            pressure: Pressure {
                p: memory.block(layout)?,
                mean: memory.block(layout)?,
                force: memory.vector(layout)?,
                iterations: 0,
            },
        })
    }

    /// Has the `laplacian` and itself take in a new G.
    pub fn set_geometry(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        laplacian: &mut Laplacian<T>,
    ) {
        laplacian.set_geometry(executor, geometry);
        self.prepared = Prepared::Nothing;
        if let Some(balance) = &mut self.balance {
            balance.set_geometry(executor, laplacian, geometry.solids.clone());
        }
    }

    /// As [`Projection::balance`](crate::pressure::Projection::balance).
    pub fn balance(
        &mut self,
        executor: &Executor<N>,
        laplacian: &Laplacian<T>,
        velocity: [&mut Block<T>; N],
        dt: f64,
    ) -> Result<Option<f64>> {
        let Some(balance) = &mut self.balance else { return Ok(None) };
        let (prs_tol, dt) = (self.tolerance.prs_tol, dt / length_unit(&executor.domain));
        let left = dt * balance.set_edges(executor, laplacian, velocity, prs_tol / dt)?;
        Ok(Some(left).filter(|&left| left > prs_tol))
    }

    /// Has the method take in coefficients that have changed, and returns whether any have.
    pub fn prepare(
        &mut self,
        executor: &Executor<N>,
        laplacian: &Laplacian<T>,
        response: Option<&Response<'_, T, N>>,
    ) -> bool {
        let wanted = if response.is_some() { Prepared::Response } else { Prepared::Identity };
        let had = std::mem::replace(&mut self.prepared, wanted);
        let is_new = had != wanted || response.is_some_and(|response| response.is_new);
        if is_new {
            let matrix = response.map(|response| response.matrix);
            self.method.prepare(
                executor,
                Coefficients { laplacian, has_new_g: had == Prepared::Nothing, matrix },
            );
        }
        is_new
    }

    /// Solves into `trial`, with its halos. L is the `operator`, or else the `laplacian`. Returns the number of iterations.
    pub fn solve<'a>(
        &'a mut self,
        executor: &Executor<N>,
        laplacian: &'a Laplacian<T>,
        operator: Option<&'a mut dyn Projecting<T, N>>,
        guess: Guess,
        Divergent { v, peak, dt, stiffness }: Divergent<'a, T, N>,
    ) -> Result<usize> {
        let Self { pressure, residual, trial, .. } = self;
        let iterations = if executor.ranks.peak(peak) == 0.0 {
            // The zeros in `residual` are the solution.
            std::mem::swap(trial, residual);
            0
        } else {
            let problem = Problem {
                laplacian,
                operator: operator.map(|operator| operator as _),
                has_matrix: stiffness.is_some(),
                tolerance: &self.tolerance.for_waves(stiffness.unwrap_or(0.0)),
                dt,
                v,
                defect: self.balance.as_ref().map(|balance| &balance.defect),
                guess: (guess == Guess::LastPressure).then_some(&pressure.p),
                r: residual,
                p: trial,
            };
            self.method.find_pressure(executor, problem)?
        };
        laplacian.fill(executor, [trial]);
        Ok(iterations)
    }

    /// Trades the mean, the force and the iterations for the `earlier` ones, if those are kept.
    fn swap_with_earlier(&mut self) {
        if let Some(Earlier { mean, force, iterations }) = &mut self.earlier {
            std::mem::swap(mean, &mut self.pressure.mean);
            std::mem::swap(force, &mut self.pressure.force);
            std::mem::swap(iterations, &mut self.pressure.iterations);
        }
    }

    /// Makes `trial` the pressure, which took so many `iterations`. Its force is still to be written.
    pub fn keep_trial(&mut self, executor: &Executor<N>, iterations: usize) {
        self.swap_with_earlier();
        self.pressure.iterations = iterations;
        let Self { pressure: Pressure { p, mean, .. }, trial, .. } = self;
        executor
            .sweep_over(executor.domain.visible(Stagger::Points), Mean { a: p, b: trial, mean });
        std::mem::swap(p, trial);
    }

    /// Undoes that.
    pub fn take_back(&mut self) {
        if self.earlier.is_some() {
            self.swap_with_earlier();
            std::mem::swap(&mut self.pressure.p, &mut self.trial);
        }
    }

    /// Gives p its first value, with mirrored halos. It becomes the mean too.
    pub fn start_afresh(
        &mut self,
        executor: &Executor<N>,
        laplacian: &Laplacian<T>,
        from: &FirstPressure<'_, T, N>,
    ) {
        let (Pressure { p, mean, .. }, own) = (&mut self.pressure, executor.domain.own);
        match *from {
            FirstPressure::Bernoulli(v) => _ = executor.sweep(Bernoulli { v, p }),
            FirstPressure::Mean => p.assign(mean, own),
            FirstPressure::Zero => p.target().copy(own, [0; 3], 0),
            FirstPressure::LastSolve(_) => p.assign(&self.trial, own),
        }
        laplacian.fill(executor, [&mut *p]);
        executor.sweep_over(executor.domain.visible(Stagger::Points), Mean { a: p, b: p, mean });
    }

    /// The pressure of the last solve, which `is_kept` or not, and the force to write for a kept one.
    pub fn solution(&mut self, is_kept: bool) -> (&mut Block<T>, &mut [Block<T>; N]) {
        let Self { pressure: Pressure { p, force, .. }, trial, .. } = self;
        (if is_kept { p } else { trial }, force)
    }
}

kernel! {
    /// p = −½|v|²
    struct Bernoulli {
        constants {}
        reads { v: [OnPoints; N] } within 0
        writes { p }
    }
    |_| p = sum!(D in N => v[D][HERE] * v[D][HERE]) * -0.5
}

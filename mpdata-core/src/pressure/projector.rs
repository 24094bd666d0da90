//! The steps of a projection: hold the edges, solve for p, subtract its gradient.

use super::balance::Balance;
use super::laplacian::{Laplacian, length_unit};
use super::method::{Method, Problem};
use super::tolerance::Tolerance;
use super::{AllocateMethod, Pressure, Projection};
use crate::description::Description;
use crate::domain::Stagger;
use crate::ensure;
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::geometry::Geometry;
use crate::grid::{Axis, Boundary};
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::{Mean, Nabla};
use crate::settings::Settings;
use crate::simd::Real;
use crate::storage::{Block, Memory};

const HERE: Point = Point::HERE;

/// What an iteration starts from.
#[derive(Clone, Copy)]
enum Guess {
    LastPressure,
    Zero,
}

pub(super) struct Projector<T, const N: usize> {
    pressure: Pressure<T, N>,
    /// The next `p`; it takes over only once it has converged.
    trial: Block<T>,
    residual: Block<T>,
    /// With open edges.
    balance: Option<Balance<T>>,
    /// The force that held the normal velocity, for each point of each edge.
    edge_force: Vec<T>,
    /// In the user's units.
    nabla: Nabla<T>,
    laplacian: Laplacian<T>,
    method: Box<dyn Method<T, N>>,
    tolerance: Tolerance,
}

impl<T: Real, const N: usize> Projector<T, N> {
    pub fn new(
        allocate_method: AllocateMethod<T, N>,
        model: &Description,
        settings: &Settings,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let (domain, layout, nug) = (&executor.domain, executor.layout, model.options.nug);
        let scheme = model.pressure.expect("only a model with a `prs_scheme` has the solvers");
        ensure!(
            !domain.has(Boundary::Polar),
            "the pressure solvers do not support polar edges; use rigid ones, or drop `prs_scheme`"
        );
        Ok(Self {
            trial: memory.block(layout)?,
            residual: memory.block(layout)?,
            balance: domain
                .has(Boundary::Open)
                .then(|| memory.block(layout).map(Balance::new))
                .transpose()?,
            edge_force: Vec::new(),
            method: allocate_method(scheme, executor, memory)?,
            nabla: Nabla::new(domain.axes.iter().map(Axis::spacing)),
            laplacian: Laplacian::new(nug, executor, memory)?,
            tolerance: Tolerance::new::<T>(scheme, settings),
            pressure: Pressure {
                p: memory.block(layout)?,
                mean: memory.block(layout)?,
                force: memory.vector(layout)?,
                iterations: 0,
            },
        })
    }

    fn hold_edges(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        v: &mut [&mut Block<T>; N],
        held: [&Block<T>; N],
    ) {
        self.edge_force.clear();
        for edge in executor.domain.edges() {
            let (mut normal, held) = (v[edge.axis].target(), held[edge.axis].source());
            edge.points.indices().for_each(|at| {
                let value = if edge.boundary == Boundary::Open { held[at] } else { T::zero() };
                self.edge_force.push((value - normal[at]) / T::of(dt / 2.0));
                normal[at] = value;
            });
        }
    }

    /// Solves L p = ∇·(G v) / (G ½Δt) into `trial`, with its halos.
    fn solve(
        &mut self,
        executor: &Executor<N>,
        guess: Guess,
        dt: f64,
        v: &mut [&mut Block<T>; N],
    ) -> Result<()> {
        let Self { pressure, laplacian, residual, trial, .. } = self;
        // The operator's differences are per unit of length, so its rates are times that unit.
        let dt = dt / length_unit(&executor.domain);
        pressure.iterations = if laplacian.divergence(executor, T::of(2.0 / dt), v, residual) == 0.0
        {
            // The zeros in `residual` are the solution.
            std::mem::swap(trial, residual);
            0
        } else {
            let problem = Problem {
                laplacian,
                tolerance: &self.tolerance,
                dt,
                v: v.each_ref().map(|v| &**v),
                defect: self.balance.as_ref().map(|balance| &balance.defect),
                guess: matches!(guess, Guess::LastPressure).then_some(&pressure.p),
                r: residual,
                p: trial,
            };
            self.method.find_pressure(executor, problem)?
        };
        laplacian.fill(executor, [trial]);
        Ok(())
    }

    /// Gives `p` its force, which is one-sided at the edges, and makes it the mean too.
    fn start(&mut self, executor: &Executor<N>) {
        let Self { pressure: Pressure { p, mean, force, .. }, nabla, .. } = self;
        self.laplacian.fill(executor, [&mut *p]);
        executor.extrapolate(p, executor.domain.edges());
        each_axis!(D in N => {
            let (nabla, v, force) = (*nabla, &mut self.residual, &mut force[D % N]);
            executor.sweep(SubtractGradient::<T, N, D> { nabla, h: T::zero(), p, v, force });
        });
        self.laplacian.fill(executor, [&mut *p]);
        executor.sweep_over(executor.domain.visible(Stagger::Points), Mean { a: p, b: p, mean });
    }
}

impl<T: Real, const N: usize> Projection<T, N> for Projector<T, N> {
    fn pressure(&self) -> &Pressure<T, N> {
        &self.pressure
    }

    fn pressure_mut(&mut self) -> &mut Pressure<T, N> {
        &mut self.pressure
    }

    fn set_geometry(&mut self, executor: &Executor<N>, geometry: &Geometry<T>) {
        self.laplacian.set_geometry(executor, geometry);
        if let Some(balance) = &mut self.balance {
            balance.set_geometry(executor, &self.laplacian);
        }
    }

    fn balance(
        &mut self,
        executor: &Executor<N>,
        velocity: [&Block<T>; N],
        dt: f64,
    ) -> Result<Option<f64>> {
        let Some(balance) = &mut self.balance else { return Ok(None) };
        let (prs_tol, dt) = (self.tolerance.prs_tol, dt / length_unit(&executor.domain));
        let left = dt * balance.set_edges(executor, &self.laplacian, velocity, prs_tol / dt)?;
        Ok(Some(left).filter(|&left| left > prs_tol))
    }

    fn end_step(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        mut v: [&mut Block<T>; N],
        held: [&Block<T>; N],
    ) -> Result<()> {
        self.hold_edges(executor, dt, &mut v, held);
        self.solve(executor, Guess::LastPressure, dt, &mut v)?;
        let Self { pressure: Pressure { p, mean, force, .. }, trial, .. } = self;
        let (nabla, h) = (self.nabla, T::of(dt / 2.0));
        each_axis!(D in N => {
            let (v, force) = (&mut *v[D % N], &mut force[D % N]);
            executor.sweep(SubtractGradient::<T, N, D> { nabla, h, p: trial, v, force });
        });
        executor
            .sweep_over(executor.domain.visible(Stagger::Points), Mean { a: p, b: trial, mean });
        std::mem::swap(p, trial);
        let mut edge_force = self.edge_force.iter();
        for edge in executor.domain.edges() {
            let mut force = force[edge.axis].target();
            edge.points.indices().zip(&mut edge_force).for_each(|(at, &value)| force[at] = value);
        }
        Ok(())
    }

    fn remove_divergence(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        mut v: [&mut Block<T>; N],
        held: [&Block<T>; N],
    ) -> Result<()> {
        self.hold_edges(executor, dt, &mut v, held);
        self.solve(executor, Guess::Zero, dt, &mut v)?;
        let (nabla, h, p) = (self.nabla, T::of(dt / 2.0), &self.trial);
        each_axis!(D in N => {
            let (v, force) = (&mut *v[D % N], &mut self.residual);
            executor.sweep(SubtractGradient::<T, N, D> { nabla, h, p, v, force });
        });
        Ok(())
    }

    fn start_from_velocity(&mut self, executor: &Executor<N>, v: [&Block<T>; N]) {
        executor.sweep(Bernoulli { v, p: &mut self.pressure.p });
        self.start(executor);
    }

    fn start_from_mean(&mut self, executor: &Executor<N>) {
        self.pressure.p.assign(&self.pressure.mean, executor.domain.own);
        self.start(executor);
    }
}

kernel! {
    /// One component of the force P = −∇p, and of v ← v + h P.
    struct SubtractGradient<const AXIS> {
        constants { nabla: Nabla<T>, h: T }
        reads { p: OnPoints } within 1
        writes { v, force }
    }
    |_| {
        force = -nabla.gradient(p, AXIS);
        v = v + V::splat(h) * force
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

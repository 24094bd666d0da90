//! The steps of a projection: hold the edges, solve for p, subtract its gradient.

mod balance;
pub(super) mod edges;
pub(super) mod mapped;

use super::method::{Coefficients, Method, Problem};
use super::operator::anisotropic::Anisotropic;
use super::operator::laplacian::{Laplacian, length_unit};
use super::operator::response::{Response, respond, row_times_gradient};
use super::tolerance::Tolerance;
use super::{FirstPressure, Pressure, Projection, Setup, Unprojected};
use crate::domain::Stagger;
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::geometry::Geometry;
use crate::grid::{Axis, Boundary};
use crate::halo::Kind;
use crate::index::Point;
use crate::kernel::OnPoints;
use crate::operators::{Mean, Nabla};
use crate::simd::Real;
use crate::storage::{Block, Memory};
use balance::Balance;
use edges::Reactions;

const HERE: Point = Point::HERE;

/// What an iteration starts from.
#[derive(Clone, Copy)]
enum Guess {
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

/// Without `RESPONDS`, it compiles none of the code for implicit terms in the velocity.
pub(super) struct Projector<T, const N: usize, const RESPONDS: bool> {
    pressure: Pressure<T, N>,
    /// The next `p`; it takes over only once it has converged, and is then the one before.
    trial: Block<T>,
    /// The rest of the pressure before the last step, if that step can still fail after its projection.
    earlier: Option<Earlier<T, N>>,
    residual: Block<T>,
    /// With `RESPONDS`, the operator's flux, and then a force that is not kept.
    spare: [Block<T>; N],
    /// With open edges.
    balance: Option<Balance<T>>,
    /// What the edges do to the velocity that is to be projected.
    reactions: Reactions,
    /// What they do to the part of it that a pressure drives through them.
    pressure_reactions: Reactions,
    /// In the user's units.
    nabla: Nabla<T>,
    laplacian: Laplacian<T>,
    method: Box<dyn Method<T, N>>,
    prepared: Prepared,
    tolerance: Tolerance,
}

impl<T: Real, const N: usize, const RESPONDS: bool> Projector<T, N, RESPONDS> {
    pub fn new(
        method: impl Method<T, N> + 'static,
        setup @ Setup { geometry, executor, .. }: Setup<'_, T, N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let (domain, layout) = (&executor.domain, executor.layout);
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
            spare: match RESPONDS {
                true => memory.vector(layout)?,
                false => std::array::from_fn(|_| Block::default()),
            },
            balance: domain
                .has(Boundary::Open)
                .then(|| memory.block(layout).map(Balance::new))
                .transpose()?,
            reactions: Reactions::new(domain),
            pressure_reactions: Reactions::new(domain),
            method: Box::new(method),
            prepared: Prepared::Nothing,
            nabla: Nabla::new(domain.axes.iter().map(Axis::spacing)),
            laplacian: Laplacian::new(geometry, executor, memory)?,
            tolerance: Tolerance::new(setup),
            pressure: Pressure {
                p: memory.block(layout)?,
                mean: memory.block(layout)?,
                force: memory.vector(layout)?,
                iterations: 0,
            },
        })
    }

    /// Trades the mean, the force and the iterations for the `earlier` ones, if those are kept.
    fn swap_with_earlier(&mut self) {
        if let Some(Earlier { mean, force, iterations }) = &mut self.earlier {
            std::mem::swap(mean, &mut self.pressure.mean);
            std::mem::swap(force, &mut self.pressure.force);
            std::mem::swap(iterations, &mut self.pressure.iterations);
        }
    }

    /// Has the method take in coefficients that have changed.
    fn prepare(&mut self, executor: &Executor<N>, response: Option<&Response<'_, T, N>>) {
        let wanted = if response.is_some() { Prepared::Response } else { Prepared::Identity };
        let had = std::mem::replace(&mut self.prepared, wanted);
        if had != wanted || response.is_some_and(|response| response.is_new) {
            let coefficients = Coefficients {
                laplacian: &self.laplacian,
                has_new_g: had == Prepared::Nothing,
                matrix: response.map(|response| response.matrix),
            };
            self.method.prepare(executor, coefficients);
        }
    }

    /// Holds the edges, and solves L p = ∇·(G v) / (G ½Δt) into `trial`, with its halos. Returns
    /// the number of iterations.
    fn solve(
        &mut self,
        executor: &Executor<N>,
        guess: Guess,
        dt: f64,
        Unprojected { v, held, response, .. }: &mut Unprojected<'_, T, N>,
    ) -> Result<usize> {
        self.prepare(executor, response.as_ref());
        let matrix = response.as_ref().map(|response| response.matrix);
        self.reactions.hold(executor, matrix, v, Some(*held));

        let Self { pressure, laplacian, residual, trial, .. } = self;
        // The operator's differences are per unit of length, so its rates are times that unit.
        let dt = dt / length_unit(&executor.domain);
        laplacian.fill_vector(executor, v);
        let v = v.each_ref().map(|v| &**v);
        let divergence = laplacian.divergence(executor, T::of(2.0 / dt), v, residual);
        let iterations = if executor.ranks.peak(divergence) == 0.0 {
            // The zeros in `residual` are the solution.
            std::mem::swap(trial, residual);
            0
        } else {
            let tolerance =
                self.tolerance.for_waves(response.as_ref().map_or(0.0, |it| it.stiffness));
            let (flux, reactions) = (&mut self.spare, &mut self.pressure_reactions);
            let mut operator =
                matrix.map(|matrix| Anisotropic { laplacian, matrix, flux, reactions });
            let problem = Problem {
                laplacian,
                operator: if const { RESPONDS } { operator.as_mut().map(|l| l as _) } else { None },
                tolerance: &tolerance,
                dt,
                v,
                defect: self.balance.as_ref().map(|balance| &balance.defect),
                guess: matches!(guess, Guess::LastPressure).then_some(&pressure.p),
                r: residual,
                p: trial,
            };
            self.method.find_pressure(executor, problem)?
        };
        laplacian.fill(executor, [trial]);
        Ok(iterations)
    }

    /// Lets the force of `trial` act for the time `h` on fields with implicit terms, and leaves it
    /// in `spare`, unless it `is_kept` as the pressure's.
    fn apply_force(
        &mut self,
        executor: &Executor<N>,
        h: T,
        mut v: [&mut Block<T>; N],
        held: [&Block<T>; N],
        Response { matrix, others, .. }: Response<'_, T, N>,
        is_kept: bool,
    ) {
        let force = if is_kept { &mut self.pressure.force } else { &mut self.spare };
        each_axis!(D in N => {
            let (nabla, row, p) = (self.nabla, matrix.rows[D % N], &self.trial);
            let (v, force) = (&mut *v[D % N], &mut force[D % N]);
            let apply = ApplyForce::<T, N, D> { nabla, h, row, p, v, force };
            executor.sweep_for_halos(executor.domain.own, apply, [Some(Kind::Points), None]);
        });
        self.reactions.add_to(executor, h, force);
        if !matrix.is_diagonal() {
            self.pressure_reactions.hold(executor, Some(matrix), &mut v, Some(held));
            self.pressure_reactions.add_to(executor, h, force);
        }
        for (row, field) in others {
            respond(executor, h, row, force, field);
        }
    }

    /// The force with which it last removed a divergence from fields with a response.
    pub fn passing_force(&mut self) -> &mut [Block<T>; N] {
        &mut self.spare
    }

    /// Makes that the pressure's force.
    pub fn keep_passing_force(&mut self) {
        std::mem::swap(&mut self.spare, &mut self.pressure.force);
    }
}

impl<T: Real, const N: usize, const RESPONDS: bool> Projection<T, N> for Projector<T, N, RESPONDS> {
    fn pressure(&self) -> &Pressure<T, N> {
        &self.pressure
    }

    fn pressure_mut(&mut self) -> &mut Pressure<T, N> {
        &mut self.pressure
    }

    fn set_geometry(&mut self, executor: &Executor<N>, geometry: &Geometry<T, N>) {
        self.laplacian.set_geometry(executor, geometry);
        self.prepared = Prepared::Nothing;
        if let Some(balance) = &mut self.balance {
            balance.set_geometry(executor, &self.laplacian);
        }
    }

    fn balance(
        &mut self,
        executor: &Executor<N>,
        _: &Geometry<T, N>,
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
        mut fields: Unprojected<'_, T, N>,
    ) -> Result<()> {
        let iterations = self.solve(executor, Guess::LastPressure, dt, &mut fields)?;
        self.swap_with_earlier();
        self.pressure.iterations = iterations;
        let (Unprojected { v, held, response, .. }, h) = (fields, T::of(dt / 2.0));
        if const { RESPONDS } {
            let response = response.expect("a step has its model's response");
            self.apply_force(executor, h, v, held, response, true);
        } else {
            let (nabla, p, force) = (self.nabla, &self.trial, &mut self.pressure.force);
            each_axis!(D in N => {
                let (v, force) = (&mut *v[D % N], &mut force[D % N]);
                let subtract = SubtractGradient::<T, N, D> { nabla, h, p, v, force };
                executor.sweep_for_halos(executor.domain.own, subtract, [Some(Kind::Points), None]);
            });
            self.reactions.add_to(executor, h, force);
        }
        let Self { pressure: Pressure { p, mean, .. }, trial, .. } = self;
        executor
            .sweep_over(executor.domain.visible(Stagger::Points), Mean { a: p, b: trial, mean });
        std::mem::swap(p, trial);
        Ok(())
    }

    fn take_back(&mut self) {
        if self.earlier.is_some() {
            self.swap_with_earlier();
            std::mem::swap(&mut self.pressure.p, &mut self.trial);
        }
    }

    fn remove_divergence(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        mut fields: Unprojected<'_, T, N>,
    ) -> Result<()> {
        self.pressure.iterations = self.solve(executor, Guess::Zero, dt, &mut fields)?;
        let (Unprojected { v, held, response, .. }, h) = (fields, T::of(dt / 2.0));
        if const { RESPONDS }
            && let Some(response) = response
        {
            self.apply_force(executor, h, v, held, response, false);
            return Ok(());
        }
        let (nabla, p) = (self.nabla, &self.trial);
        each_axis!(D in N => {
            let (v, force) = (&mut *v[D % N], &mut self.residual);
            executor.sweep(SubtractGradient::<T, N, D> { nabla, h, p, v, force });
        });
        Ok(())
    }

    /// Across an edge, the force is one-sided unless a solve has found it. `p` becomes the mean too.
    fn start_afresh(
        &mut self,
        executor: &Executor<N>,
        _: &Geometry<T, N>,
        from: FirstPressure<'_, T, N>,
    ) {
        let Self { pressure: Pressure { p, mean, force, .. }, nabla, trial, .. } = self;
        let own = executor.domain.own;
        match from {
            FirstPressure::Bernoulli(v) => _ = executor.sweep(Bernoulli { v, p }),
            FirstPressure::Mean => p.assign(mean, own),
            FirstPressure::Zero => p.target().copy(own, [0; 3], 0),
            FirstPressure::LastSolve(_) => p.assign(trial, own),
        }
        self.laplacian.fill(executor, [&mut *p]);
        if !matches!(from, FirstPressure::LastSolve(_)) {
            executor.extrapolate(p, executor.domain.edges());
        }
        each_axis!(D in N => {
            let (nabla, v, force) = (*nabla, &mut self.residual, &mut force[D % N]);
            executor.sweep(SubtractGradient::<T, N, D> { nabla, h: T::zero(), p, v, force });
        });
        if let FirstPressure::LastSolve(dt) = from {
            self.reactions.add_to(executor, T::of(dt / 2.0), force);
        }
        self.laplacian.fill(executor, [&mut *p]);
        executor.sweep_over(executor.domain.visible(Stagger::Points), Mean { a: p, b: p, mean });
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
    /// One component of the force P = −∇p, and of v ← v + h M P.
    struct ApplyForce<const AXIS> {
        constants { nabla: Nabla<T>, h: T }
        reads { row: [Option<OnPoints>; N], p: OnPoints } within 1
        writes { v, force }
    }
    |_| {
        force = -nabla.gradient(p, AXIS);
        v = v - V::splat(h) * row_times_gradient::<V, N>(row, nabla, p)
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

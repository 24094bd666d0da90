//! The steps of a projection: hold the edges, solve for p, subtract its gradient.

mod balance;
pub(super) mod edges;
mod equation;
pub(super) mod mapped;
pub(super) mod solids;

use super::method::Method;
use super::operator::anisotropic::Anisotropic;
use super::operator::laplacian::{Laplacian, length_unit};
use super::operator::response::{Response, respond, row_times_gradient};
use super::{FirstPressure, Pressure, Projection, Setup, Unprojected};
use crate::error::Result;
use crate::executor::{Executor, kernel};
use crate::geometry::Geometry;
use crate::grid::Axis;
use crate::halo::Kind;
use crate::kernel::OnPoints;
use crate::operators::Nabla;
use crate::simd::Real;
use crate::storage::{Block, Memory};
use edges::Reactions;
use equation::{Divergent, Equation, Guess};

/// Without `RESPONDS`, it compiles none of the code for implicit terms in the velocity.
pub(super) struct Projector<T, const N: usize, const RESPONDS: bool> {
    equation: Equation<T, N>,
    /// With `RESPONDS`, the operator's flux, and then a force that is not kept.
    spare: [Block<T>; N],
    /// What the edges do to the velocity that is to be projected.
    reactions: Reactions,
    /// What they do to the part of it that a pressure drives through them.
    pressure_reactions: Reactions,
    /// In the user's units.
    nabla: Nabla<T>,
    laplacian: Laplacian<T>,
}

impl<T: Real, const N: usize, const RESPONDS: bool> Projector<T, N, RESPONDS> {
    pub fn new(
        method: impl Method<T, N> + 'static,
        setup @ Setup { geometry, executor, .. }: Setup<'_, T, N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let domain = &executor.domain;
        Ok(Self {
            equation: Equation::new(method, setup, memory)?,
            spare: match RESPONDS {
                true => memory.vector(executor.layout)?,
                false => std::array::from_fn(|_| Block::default()),
            },
            reactions: Reactions::new(domain),
            pressure_reactions: Reactions::new(domain),
            nabla: Nabla::new(domain.axes.iter().map(Axis::spacing)),
            laplacian: Laplacian::new(geometry, executor, memory)?,
        })
    }

    /// Holds the edges, and solves the equation. Returns the number of iterations.
    fn solve(
        &mut self,
        executor: &Executor<N>,
        guess: Guess,
        dt: f64,
        Unprojected { v, held, response, .. }: &mut Unprojected<'_, T, N>,
    ) -> Result<usize> {
        let Self { equation, laplacian, spare: flux, pressure_reactions: reactions, .. } = self;
        equation.prepare(executor, laplacian, response.as_ref());
        let matrix = response.as_ref().map(|response| response.matrix);
        self.reactions.hold(executor, matrix, v, Some(*held));

        // The operator's differences are per unit of length, so its rates are times that unit.
        let dt = dt / length_unit(&executor.domain);
        laplacian.fill_vector(executor, v);
        let v = v.each_ref().map(|v| &**v);
        let peak = laplacian.divergence(executor, T::of(2.0 / dt), v, &mut equation.residual);
        let mut operator = matrix.map(|matrix| Anisotropic { laplacian, matrix, flux, reactions });
        let operator = if const { RESPONDS } { operator.as_mut().map(|l| l as _) } else { None };
        let stiffness = response.as_ref().map(|response| response.stiffness);
        equation.solve(executor, laplacian, operator, guess, Divergent { v, peak, dt, stiffness })
    }

    /// Lets the force of the last solve act for the time `h` on fields with implicit terms, and leaves it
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
        let (p, kept) = self.equation.solution(is_kept);
        let force = if is_kept { kept } else { &mut self.spare };
        each_axis!(D in N => {
            let (nabla, row) = (self.nabla, matrix.rows[D % N]);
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
        std::mem::swap(&mut self.spare, &mut self.equation.pressure.force);
    }
}

impl<T: Real, const N: usize, const RESPONDS: bool> Projection<T, N> for Projector<T, N, RESPONDS> {
    fn pressure(&self) -> &Pressure<T, N> {
        &self.equation.pressure
    }

    fn pressure_mut(&mut self) -> &mut Pressure<T, N> {
        &mut self.equation.pressure
    }

    fn set_geometry(&mut self, executor: &Executor<N>, geometry: &Geometry<T, N>) {
        self.equation.set_geometry(executor, geometry, &mut self.laplacian);
    }

    fn balance(
        &mut self,
        executor: &Executor<N>,
        _: &Geometry<T, N>,
        velocity: [&mut Block<T>; N],
        dt: f64,
    ) -> Result<Option<f64>> {
        self.equation.balance(executor, &self.laplacian, velocity, dt)
    }

    fn end_step(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        mut fields: Unprojected<'_, T, N>,
    ) -> Result<()> {
        let iterations = self.solve(executor, Guess::LastPressure, dt, &mut fields)?;
        self.equation.keep_trial(executor, iterations);
        let (Unprojected { v, held, response, .. }, h) = (fields, T::of(dt / 2.0));
        if const { RESPONDS } {
            let response = response.expect("a step has its model's response");
            self.apply_force(executor, h, v, held, response, true);
        } else {
            let (nabla, (p, force)) = (self.nabla, self.equation.solution(true));
            each_axis!(D in N => {
                let (v, force) = (&mut *v[D % N], &mut force[D % N]);
                let subtract = SubtractGradient::<T, N, D> { nabla, h, p, v, force };
                executor.sweep_for_halos(executor.domain.own, subtract, [Some(Kind::Points), None]);
            });
            self.reactions.add_to(executor, h, force);
        }
        Ok(())
    }

    fn take_back(&mut self) {
        self.equation.take_back();
    }

    fn remove_divergence(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        mut fields: Unprojected<'_, T, N>,
    ) -> Result<()> {
        self.equation.pressure.iterations = self.solve(executor, Guess::Zero, dt, &mut fields)?;
        let (Unprojected { v, held, response, .. }, h) = (fields, T::of(dt / 2.0));
        if const { RESPONDS }
            && let Some(response) = response
        {
            self.apply_force(executor, h, v, held, response, false);
            return Ok(());
        }
        let (nabla, p) = (self.nabla, &self.equation.trial);
        each_axis!(D in N => {
            let (v, force) = (&mut *v[D % N], &mut self.equation.residual);
            executor.sweep(SubtractGradient::<T, N, D> { nabla, h, p, v, force });
        });
        Ok(())
    }

    /// Across an edge, the force is one-sided unless a solve has found it.
    fn start_afresh(
        &mut self,
        executor: &Executor<N>,
        _: &Geometry<T, N>,
        from: FirstPressure<'_, T, N>,
    ) {
        self.equation.start_afresh(executor, &self.laplacian, &from);
        let Equation { pressure: Pressure { p, force, .. }, residual, .. } = &mut self.equation;
        if !matches!(from, FirstPressure::LastSolve(_)) {
            executor.extrapolate(p, executor.domain.edges());
        }
        each_axis!(D in N => {
            let (nabla, v, force) = (self.nabla, &mut *residual, &mut force[D % N]);
            executor.sweep(SubtractGradient::<T, N, D> { nabla, h: T::zero(), p, v, force });
        });
        if let FirstPressure::LastSolve(dt) = from {
            self.reactions.add_to(executor, T::of(dt / 2.0), force);
        }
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

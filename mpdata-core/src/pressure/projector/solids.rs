//! The projection among solids. Closed faces defeat the centred one, so this frees the flow on the faces of divergence.
//!
//! That flow is the mean of the velocity on each open face, less what the pressure drives. The points feel the
//! pressure's gradient, except that one beside a closed face takes the mean of the flow on its two faces.

use super::equation::{Divergent, Equation, Guess};
use crate::error::Result;
use crate::executor::Executor;
use crate::geometry::{Geometry, Solids};
use crate::grid::Boundary;
use crate::pressure::method::Method;
use crate::pressure::operator::compact::{Compact, Turning};
use crate::pressure::operator::faces::Faces;
use crate::pressure::operator::laplacian::{Laplacian, length_unit};
use crate::pressure::operator::response::{Response, is_diagonal, respond};
use crate::pressure::{FirstPressure, Pressure, Projection, Setup, Unprojected};
use crate::simd::Real;
use crate::storage::{Block, Memory, moved};

pub(crate) struct AmongSolids<T, const N: usize> {
    equation: Equation<T, N>,
    /// It has G, the units and the halos.
    laplacian: Laplacian<T>,
    faces: Faces<T, N>,
    /// With a response, the areas times its diagonal.
    conductances: Option<[Block<T>; N]>,
    /// The flux of a response off its diagonal, and then a force that is not kept.
    spare: [Block<T>; N],
    /// With such a response, room for it on the points.
    turned: Option<[Block<T>; N]>,
}

fn solids_of<T, const N: usize>(geometry: &Geometry<T, N>) -> &Solids<T> {
    geometry.solids.as_ref().expect("the solids are found before any projection")
}

impl<T: Real, const N: usize> AmongSolids<T, N> {
    pub(in crate::pressure) fn new(
        method: impl Method<T, N> + 'static,
        setup @ Setup { geometry, executor, pattern, .. }: Setup<'_, T, N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let turns = pattern.filter(|pattern| !is_diagonal(pattern.entries));
        Ok(Self {
            equation: Equation::new(method, setup, memory)?,
            laplacian: Laplacian::new(geometry, executor, memory)?,
            faces: Faces::new(executor, memory)?,
            conductances: pattern.map(|_| memory.vector(executor.layout)).transpose()?,
            spare: memory.vector(executor.layout)?,
            turned: turns.map(|_| memory.vector(executor.layout)).transpose()?,
        })
    }

    /// Solves the equation, and leaves the projected flow on the faces. Returns the number of iterations.
    fn solve(
        &mut self,
        executor: &Executor<N>,
        guess: Guess,
        dt: f64,
        fields: &mut Unprojected<'_, T, N>,
    ) -> Result<usize> {
        let Self { equation, laplacian, faces, conductances, spare, turned } = self;
        let Unprojected { geometry, v, faces: flux, held, response } = fields;
        let flux = flux.as_deref_mut().expect("a model with solids has its flow on the faces");
        let (matrix, is_new) = (
            response.as_ref().map(|it| it.matrix),
            equation.prepare(executor, laplacian, response.as_ref()),
        );
        let conductances = match matrix.zip(conductances.as_mut()) {
            Some((matrix, conductances)) => {
                if is_new {
                    faces.weigh(executor, laplacian, matrix, &mut equation.residual, conductances);
                }
                conductances
            }
            None => &faces.areas,
        };
        // The operator's differences are per unit of length, so its rates are times that unit.
        let dt = dt / length_unit(&executor.domain);
        faces.carry(executor, laplacian, v, Some(*held), flux);
        let peak =
            faces.divergence(executor, laplacian, T::of(2.0 / dt), flux, &mut equation.residual);

        let turning = matrix.zip(turned.as_mut()).map(|(matrix, turned)| Turning {
            matrix,
            flux: spare,
            spare: turned,
        });
        let mut operator = Compact { laplacian, faces, conductances, turning, flux };
        let (v, stiffness) = (v.each_ref().map(|v| &**v), response.as_ref().map(|it| it.stiffness));
        let iterations = equation.solve(
            executor,
            laplacian,
            Some(&mut operator),
            guess,
            Divergent { v, peak, dt, stiffness },
        )?;
        geometry.clear_solids(&mut equation.trial);
        operator.correct(executor, T::of(dt / 2.0), &mut equation.trial);
        Ok(iterations)
    }

    /// Lets the force of the last solve act for half a step of `dt`. It becomes the pressure's if it `is_kept`.
    fn apply_force(
        &mut self,
        executor: &Executor<N>,
        dt: f64,
        fields: Unprojected<'_, T, N>,
        is_kept: bool,
    ) {
        let (Unprojected { geometry, mut v, faces: flux, held, response }, h) =
            (fields, T::of(dt / 2.0));
        let (p, kept) = self.equation.solution(is_kept);
        let force = if is_kept { kept } else { &mut self.spare };
        let factor = -1.0 / length_unit(&executor.domain);
        if let Some(Response { matrix, others, .. }) = response {
            self.faces.gradient(executor, factor, p, force);
            let velocity = matrix.rows.into_iter().zip(v.each_mut().map(|v| &mut **v));
            velocity.for_each(|(row, component)| respond(executor, h, row, force, component));
            others.into_iter().for_each(|(row, field)| respond(executor, h, row, force, field));
        } else {
            self.faces.push(executor, (factor, h), p, force, &mut v);
        }
        for (axis, (v, flux)) in v.into_iter().zip(flux.into_iter().flatten()).enumerate() {
            self.take_from_faces(executor, solids_of(geometry), axis, flux, v);
            let held = held[axis].source();
            executor.visit_edges(axis, v, |v, edge, at| {
                v[at] = if edge.boundary == Boundary::Open { held[at] } else { T::zero() };
            });
        }
    }

    /// Gives each point beside a solid, along an `axis`, the mean of the velocities on its two faces.
    fn take_from_faces(
        &self,
        executor: &Executor<N>,
        solids: &Solids<T>,
        axis: usize,
        flux: &Block<T>,
        v: &mut Block<T>,
    ) {
        let (areas, flux, mut v) = (self.faces.areas[axis].flat(), flux.flat(), v.flat_mut());
        let (step, factor) =
            (executor.layout.offset(moved([0; 3], axis, 1)), T::of(0.5 / self.laplacian.g_unit));
        let on = |face| if areas[face] > T::zero() { flux[face] / areas[face] } else { T::zero() };
        solids.along[axis]
            .beside
            .offsets()
            .for_each(|point| v[point] = factor * (on(point - step) + on(point)));
    }
}

impl<T: Real, const N: usize> Projection<T, N> for AmongSolids<T, N> {
    fn pressure(&self) -> &Pressure<T, N> {
        &self.equation.pressure
    }

    fn pressure_mut(&mut self) -> &mut Pressure<T, N> {
        &mut self.equation.pressure
    }

    fn set_geometry(&mut self, executor: &Executor<N>, geometry: &Geometry<T, N>) {
        self.equation.set_geometry(executor, geometry, &mut self.laplacian);
        self.faces.open(&executor.domain, &self.laplacian, solids_of(geometry));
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
        self.apply_force(executor, dt, fields, true);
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
        self.apply_force(executor, dt, fields, false);
        Ok(())
    }

    fn start_afresh(
        &mut self,
        executor: &Executor<N>,
        _: &Geometry<T, N>,
        from: FirstPressure<'_, T, N>,
    ) {
        self.equation.start_afresh(executor, &self.laplacian, &from);
        let Pressure { p, force, .. } = &mut self.equation.pressure;
        self.faces.gradient(executor, -1.0 / length_unit(&executor.domain), p, force);
    }
}

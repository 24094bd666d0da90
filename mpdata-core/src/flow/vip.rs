//! The prognosed advector: the velocity, extrapolated in time and interpolated to the faces.

use crate::clock::Clock;
use crate::description::Vip;
use crate::error::Result;
use crate::grid::Boundary;
use crate::machine::Machine;
use crate::real::Real;
use crate::simd::{Cell, Kernel, Lanes};
use crate::stencil::Point;
use crate::storage::{Block, Memory, Source, components, moved, targets};
use crate::transport::formulas::GFactor;

/// G u on the points, at this step and the one before.
pub(crate) struct Velocity<T, const N: usize> {
    /// The equation of each component.
    pub equations: [usize; N],
    denominator: Option<usize>,
    eps: f64,
    now: Vec<Block<T>>,
    pub before: Vec<Block<T>>,
}

impl<T: Real, const N: usize> Velocity<T, N> {
    pub fn new(vip: &Vip, eps: f64, machine: &Machine<N>, memory: &mut Memory) -> Result<Self> {
        Ok(Self {
            equations: std::array::from_fn(|d| vip.components[d]),
            denominator: vip.denominator,
            eps,
            now: memory.blocks(machine.layout, N)?,
            before: memory.blocks(machine.layout, N)?,
        })
    }

    /// Takes the velocity from the fields, whose halos are filled.
    pub fn sample<'a>(
        &mut self,
        machine: &Machine<N>,
        field: impl Fn(usize) -> Source<'a, T>,
        g: Option<&Block<T>>,
    ) {
        let [qx, qy, qz] = [0, 1, 2].map(|d| field(self.equations[d % N]));
        let h = self.denominator.map_or(qx, &field);
        let kernel = Sample { nug: g.is_some(), eps: self.denominator.map(|_| self.eps) };
        let sources = [qx, qy, qz, h, g.map_or(qx, Block::source)];
        let region = machine.domain.own.grown(0, 1);
        machine.sweep_over(region, kernel, sources, targets(&mut self.now), &mut []);
        Self::continue_outside(machine, &mut self.now);
    }

    /// Completes a history that holds only this rank's points.
    pub fn complete_history(&mut self, machine: &Machine<N>) {
        machine.fill_points(&mut self.before);
        Self::continue_outside(machine, &mut self.before);
    }

    fn continue_outside(machine: &Machine<N>, velocity: &mut [Block<T>]) {
        for (d, component) in velocity.iter_mut().enumerate() {
            machine.extrapolate(
                component,
                machine.domain.edges_of(Boundary::Open).filter(|e| e.axis == d),
            );
        }
    }

    /// The advector at the middle of the next step, without its halos.
    pub fn interpolate(&self, machine: &Machine<N>, clock: &Clock, advector: &mut [Block<T>]) {
        let domain = &machine.domain;
        let b = if clock.last_dt > 0.0 { clock.dt / (2.0 * clock.last_dt) } else { 0.0 };
        let scale: [f64; N] = std::array::from_fn(|d| clock.dt / domain.axes[d].step / 2.0);
        let kernel = Interpolate {
            now: scale.map(|s| T::of(s * (1.0 + b))),
            before: scale.map(|s| T::of(s * b)),
        };
        let ([u, v, w], [u0, v0, w0]) = (components(&self.now), components(&self.before));
        let inlets = domain.edges_of(Boundary::Open).filter(|edge| edge.outward < 0);
        let boundary_faces = inlets.map(|edge| edge.points.shifted(moved([0; 3], edge.axis, -1)));
        // These come first, since a sweep writes whole vectors and so spills into the grid.
        for region in boundary_faces.chain([domain.own]) {
            machine.sweep_over(region, kernel, [u, v, w, u0, v0, w0], targets(advector), &mut []);
        }
    }

    /// Ends a step.
    pub fn remember(&mut self) {
        std::mem::swap(&mut self.now, &mut self.before);
    }
}

/// Sets component `axis` of a velocity to 0 on the walls that it is normal to.
pub(crate) fn stop_at_walls<T: Real, const N: usize>(
    machine: &Machine<N>,
    axis: usize,
    component: &mut Block<T>,
) {
    for wall in machine.domain.edges_of(Boundary::Rigid).filter(|wall| wall.axis == axis) {
        component.target().copy(wall.points, [0; 3], 0);
    }
}

/// G u, where u = q, or q / h where h > `eps` and 0 elsewhere.
#[derive(Clone, Copy)]
struct Sample {
    nug: bool,
    eps: Option<f64>,
}

impl<T: Real, const N: usize> Kernel<T, N, N> for Sample {
    const REACH: usize = 0;

    #[inline(always)]
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; N] {
        let (i, g) = (Point::HERE, GFactor { nug: self.nug, values: cell.points(4) });
        per_axis!(D in N => {
            let (q, h) = (cell.points(D)[i], cell.points(3)[i]);
            g.times(i, match self.eps {
                Some(eps) => V::select(V::of(eps).lt(h), q / h, V::of(0.0)),
                None => q,
            })
        })
    }
}

/// C[i+½] = (Δt/Δx) ((G u)[i] + (G u)[i+1]) / 2, with u = (1 + b) uⁿ − b uⁿ⁻¹.
#[derive(Clone, Copy)]
struct Interpolate<T, const N: usize> {
    now: [T; N],
    before: [T; N],
}

impl<T: Real, const N: usize> Kernel<T, N, N> for Interpolate<T, N> {
    const REACH: usize = 1;

    #[inline(always)]
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; N] {
        per_axis!(D in N => {
            let (i, now, before) = (Point::HERE.along(D), cell.points(D), cell.points(3 + D));
            V::splat(self.now[D % N]) * (now[i] + now[i + 1])
                - V::splat(self.before[D % N]) * (before[i] + before[i + 1])
        })
    }
}

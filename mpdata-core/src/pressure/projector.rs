//! The steps of a projection: hold the edges, solve for p, subtract its gradient.

use super::iteration::{Goal, Iteration};
use super::kernels::{AddScaled, Divergence, Energy, Mean, Push};
use super::space::Space;
use super::transform::Transform;
use super::{Occasion, Pressure, Projection, balance};
use crate::description::PressureScheme;
use crate::domain::Stagger;
use crate::ensure;
use crate::error::Result;
use crate::grid::Boundary;
use crate::machine::Machine;
use crate::real::Real;
use crate::settings::Settings;
use crate::storage::{Block, Memory, moved};

enum Method<T> {
    Direct(Transform<T>),
    Iterative(Box<Iteration<T>>),
}

pub(super) struct Projector<T> {
    /// The next `p`; it takes over only once it has converged.
    trial: Block<T>,
    residual: Block<T>,
    /// With open edges, the divergence that no pressure can remove.
    defect: Option<Block<T>>,
    /// The force that held the normal velocity, for each point of each edge.
    edge_force: Vec<T>,
    space: Space<T>,
    method: Method<T>,
    tolerance: f64,
    max_iterations: usize,
}

impl<T: Real> Projector<T> {
    pub fn new<const N: usize>(
        scheme: PressureScheme,
        nug: bool,
        settings: &Settings,
        machine: &Machine<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let has = |boundary| machine.domain.edges_of(boundary).next().is_some();
        ensure!(
            !has(Boundary::Polar),
            "the pressure solvers do not support polar edges; use rigid ones, or drop `prs_scheme`"
        );
        Ok(Self {
            trial: memory.block(machine.layout)?,
            residual: memory.block(machine.layout)?,
            defect: has(Boundary::Open).then(|| memory.block(machine.layout)).transpose()?,
            edge_force: Vec::new(),
            method: match scheme {
                PressureScheme::Fft if !nug => Method::Direct(Transform::new(machine, memory)?),
                _ => Method::Iterative(Box::new(Iteration::new(scheme, machine, memory)?)),
            },
            space: Space::new(nug, machine, memory)?,
            tolerance: settings.prs_tol,
            max_iterations: settings.prs_max_iters,
        })
    }

    fn hold_edges<const N: usize>(
        &mut self,
        machine: &Machine<N>,
        h: f64,
        v: &mut [&mut Block<T>; N],
        held: [&Block<T>; N],
    ) {
        self.edge_force.clear();
        for edge in machine.domain.edges() {
            let (mut normal, held) = (v[edge.axis].target(), held[edge.axis].source());
            edge.points.indices().for_each(|at| {
                let value = if edge.boundary == Boundary::Open { held[at] } else { T::zero() };
                self.edge_force.push((value - normal[at]) / T::of(h));
                normal[at] = value;
            });
        }
    }

    /// Solves L p = ∇·(G v) / (G ½Δt) into `trial`, and returns the number of iterations.
    fn solve<const N: usize>(
        &mut self,
        machine: &Machine<N>,
        guess: Option<&Block<T>>,
        dt: f64,
        v: &mut [&mut Block<T>; N],
    ) -> Result<usize> {
        let Self { space, residual, trial, .. } = self;
        space.fill(machine, v.iter_mut().map(|component| &mut **component));
        // Continuing G v linearly makes the centred divergence one-sided.
        for edge in machine.domain.edges() {
            let mut normal = v[edge.axis].target();
            edge.points.indices().for_each(|at| {
                let inside = moved(at, edge.axis, -edge.outward);
                let on_edge = normal[at] * space.g_at(at) / space.g_at(inside);
                normal[moved(at, edge.axis, edge.outward)] = on_edge + on_edge - normal[inside];
            });
        }
        let (factor, [vx, vy, vz]) = (T::of(2.0 / dt), [0, 1, 2].map(|d| v[d % N].source()));
        let divergence = Divergence { nabla: space.nabla, factor };
        let peak = machine.ranks.peak(machine.sweep(
            divergence,
            [space.g(), vx, vy, vz],
            [residual.target()],
        ));

        match &mut self.method {
            Method::Iterative(iteration) if peak != 0.0 => {
                if let Some(defect) = &self.defect {
                    machine.sweep(
                        AddScaled { factor: -factor },
                        [defect.source()],
                        [residual.target()],
                    );
                }
                match guess {
                    Some(guess) => trial.assign(guess, machine.domain.own),
                    None => trial.target().copy(machine.domain.own, [0; 3], 0),
                }
                space.fill(machine, [&mut *trial]);
                let goal = Goal {
                    scale: dt * dt / 2.0,
                    tolerance: self.tolerance,
                    max_iterations: self.max_iterations,
                };
                return iteration.solve(machine, space, goal, trial, residual);
            }
            Method::Direct(transform) if peak != 0.0 => transform.solve(machine, residual),
            // There is no divergence, and the zeros in `residual` are the solution.
            _ => {}
        }
        std::mem::swap(trial, residual);
        Ok(usize::from(peak != 0.0))
    }
}

impl<T: Real, const N: usize> Projection<T, N> for Projector<T> {
    fn set_up(
        &mut self,
        machine: &Machine<N>,
        g: Option<&Block<T>>,
        velocity: [&Block<T>; N],
        dt: f64,
    ) -> Result<Option<f64>> {
        self.space.set_g(machine, g);
        let Some(defect) = &mut self.defect else { return Ok(None) };
        let left =
            dt * balance::defect(machine, &self.space, velocity, self.tolerance / dt, defect)?;
        Ok(Some(left).filter(|&left| left > self.tolerance))
    }

    fn project(
        &mut self,
        last: &mut Pressure<T>,
        machine: &Machine<N>,
        occasion: Occasion,
        dt: f64,
        mut v: [&mut Block<T>; N],
        held: [&Block<T>; N],
    ) -> Result<()> {
        let (h, nabla) = (dt / 2.0, self.space.nabla);
        self.hold_edges(machine, h, &mut v, held);
        let guess = (occasion == Occasion::Step).then_some(&last.p);
        last.iterations = self.solve(machine, guess, dt, &mut v)?;
        self.space.fill(machine, [&mut self.trial]);
        each_axis!(D in N => {
            let force = if occasion == Occasion::Step { &mut last.force[D] } else { &mut self.residual };
            let push = Push::<T, D> { nabla, h: T::of(h) };
            machine.sweep(push, [self.trial.source()], [v[D % N].target(), force.target()]);
        });
        if occasion == Occasion::Step {
            average(machine, [&last.p, &self.trial], &mut last.mean);
            std::mem::swap(&mut last.p, &mut self.trial);
            let mut edge_force = self.edge_force.iter();
            for edge in machine.domain.edges() {
                let mut force = last.force[edge.axis].target();
                edge.points
                    .indices()
                    .zip(&mut edge_force)
                    .for_each(|(at, &value)| force[at] = value);
            }
        }
        Ok(())
    }

    fn start(&mut self, last: &mut Pressure<T>, machine: &Machine<N>, v: [&Block<T>; N]) {
        machine.sweep(
            Energy { factor: T::of(-0.5) },
            [0, 1, 2].map(|d| v[d % N].source()),
            [last.p.target()],
        );
        self.space.fill(machine, [&mut last.p]);
        machine.extrapolate(&mut last.p, machine.domain.edges());
        each_axis!(D in N => {
            let push = Push::<T, D> { nabla: self.space.nabla, h: T::zero() };
            machine.sweep(push, [last.p.source()], [self.residual.target(), last.force[D].target()]);
        });
        self.space.fill(machine, [&mut last.p]);
        average(machine, [&last.p; 2], &mut last.mean);
    }
}

fn average<T: Real, const N: usize>(machine: &Machine<N>, of: [&Block<T>; 2], mean: &mut Block<T>) {
    let (kernel, visible) = (Mean { half: T::of(0.5) }, machine.domain.visible(Stagger::Points));
    machine.sweep_over(visible, kernel, of.map(Block::source), [mean.target()], &mut []);
}

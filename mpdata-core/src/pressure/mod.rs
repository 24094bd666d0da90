//! The projection v = v̂ − ½Δt ∇p that makes ∇·(G v) = 0.

mod balance;
mod iteration;
mod kernels;
mod lines;
mod projector;
mod space;
mod transform;
mod transpose;

use crate::description::PressureScheme;
use crate::error::Result;
use crate::machine::Machine;
use crate::real::Real;
use crate::settings::Settings;
use crate::storage::{Block, Memory};
use projector::Projector;
pub(crate) use space::HALO;

/// Why the velocity is projected.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Occasion {
    /// A step ends: the pressure and its force are kept.
    Step,
    /// The user set the velocity: the correction is no force, and is forgotten.
    Edit,
}

/// What the last projection left.
pub(crate) struct Pressure<T> {
    /// The kinematic pressure at the end of the step.
    pub p: Block<T>,
    /// The mean of p before and after the step, which is all that the flow feels. This is what
    /// users see, since p itself alternates about it by the error of its first value.
    pub mean: Block<T>,
    /// P = (v − v̂) / (½Δt)
    pub force: Vec<Block<T>>,
    pub iterations: usize,
}

/// The solver knows the projection only by this trait, so a model without one never compiles it.
pub(crate) trait Projection<T, const N: usize>: Send + Sync {
    /// Takes in a new G or new velocities on the open edges. Returns Δt times the divergence that
    /// will remain, if that is above the tolerance.
    fn set_up(
        &mut self,
        machine: &Machine<N>,
        g: Option<&Block<T>>,
        velocity: [&Block<T>; N],
        dt: f64,
    ) -> Result<Option<f64>>;

    /// Projects `v`, holding its normal component on open edges at the values in `held`. The halos
    /// of `v` are left undefined. On an error the pressure and its force are unchanged.
    fn project(
        &mut self,
        last: &mut Pressure<T>,
        machine: &Machine<N>,
        occasion: Occasion,
        dt: f64,
        v: [&mut Block<T>; N],
        held: [&Block<T>; N],
    ) -> Result<()>;

    /// Starts a run from p = −½|v|², whose force is one-sided at the edges.
    fn start(&mut self, last: &mut Pressure<T>, machine: &Machine<N>, v: [&Block<T>; N]);
}

pub(crate) type Incompressible<T, const N: usize> = (Pressure<T>, Box<dyn Projection<T, N>>);

type Allocate<T, const N: usize> =
    fn(PressureScheme, bool, &Settings, &Machine<N>, &mut Memory) -> Result<Incompressible<T, N>>;

/// The code of the pressure solvers.
pub struct PressureSolvers<T, const N: usize>(pub(crate) Allocate<T, N>);

impl<T: Real, const N: usize> PressureSolvers<T, N> {
    /// Naming this is what compiles them.
    pub const ALL: Self = Self(|scheme, nug, settings, machine, memory| {
        let projector = Projector::new(scheme, nug, settings, machine, memory)?;
        let (p, mean) = (memory.block(machine.layout)?, memory.block(machine.layout)?);
        let force = memory.blocks(machine.layout, N)?;
        Ok((Pressure { p, mean, force, iterations: 0 }, Box::new(projector)))
    });
}

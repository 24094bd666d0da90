//! Runs the forcing kernels that the macro generates.

mod implicit;
mod scratch;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::clock::Clock;
use crate::description::{Description, Parity};
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::field::Scalar;
use crate::grid::Boundary;
use crate::halo::Halo;
use crate::kernel::{Kernel, OnPoints};
use crate::simd::Real;
use crate::storage::Block;
pub use implicit::{System, solve_linear, solve_newton};
pub(crate) use scratch::Forcings;

/// An array that a forcing kernel reads or writes.
#[derive(Clone, Copy, Debug)]
pub enum Slot {
    /// A field of the model: at time n before advection, and at n + 1 after it.
    Field(usize),
    /// An array that belongs to the program.
    Scratch(usize),
    /// The G factor.
    G,
    /// A component of the last step's pressure force.
    PressureForce(usize),
}

/// The forcings of one model.
pub struct Program<T, const N: usize> {
    /// The equations that have a right-hand side.
    pub forced: Vec<usize>,
    /// The scratch arrays that the kernels need, and how each continues across a pole.
    pub scratch: Vec<Parity>,
    /// Pairs of an axis and the scratch array that holds its coordinates.
    pub coordinates: Vec<(usize, usize)>,
    /// Pairs of an equation and the scratch array that is advected in place of its field.
    pub departures: Vec<(usize, usize)>,
    /// Evaluates R(ψⁿ) and writes the departures.
    pub before: fn(&mut Forcing<'_, '_, T, N>) -> Result<()>,
    /// Adds the `euler_a` terms to the advected fields and solves for the `trapez` terms.
    pub after: fn(&mut Forcing<'_, '_, T, N>) -> Result<()>,
}

/// The numbers that a forcing kernel needs besides its arrays.
#[derive(Clone, Copy)]
pub struct Constants<T, const P: usize> {
    /// The time step.
    pub dt: T,
    /// The time at which the terms are evaluated.
    pub time: T,
    /// The model's parameters.
    pub parameters: [T; P],
    /// 1/Δx per axis.
    pub inverse_step: [T; 3],
    /// The index of the lower and upper wall per axis, or one that no point has.
    pub walls: [[isize; 2]; 3],
    /// Likewise, of the points beside the poles.
    pub poles: [[isize; 2]; 3],
}

/// One half of a step, before or after advection, as generated code sees it.
pub struct Forcing<'a, 'f, T, const N: usize> {
    pub(crate) model: &'a Description,
    pub(crate) executor: &'a Executor<N>,
    pub(crate) fields: &'a [&'f mut Scalar<T, N>],
    pub(crate) parameters: &'a [&'f mut T],
    /// The advected fields, which hide those in `fields`; none before advection.
    pub(crate) advected: &'a mut [Block<T>],
    pub(crate) scratch: &'a mut [Block<T>],
    pub(crate) scratch_parities: &'a [Parity],
    pub(crate) g: Option<&'a Block<T>>,
    pub(crate) pressure_force: &'a [Block<T>],
    pub(crate) clock: Clock,
}

impl<T: Real, const N: usize> Forcing<'_, '_, T, N> {
    /// The constants for a model with `P` parameters.
    pub fn constants<const P: usize>(&self) -> Constants<T, P> {
        let domain = &self.executor.domain;
        let ends = |boundary| {
            let mut indices = [[isize::MIN; 2]; 3];
            for edge in domain.edges_of(boundary) {
                indices[edge.axis][usize::from(edge.outward > 0)] = edge.index;
            }
            indices
        };
        Constants {
            dt: T::of(self.clock.dt),
            time: T::of(self.clock.time()),
            parameters: std::array::from_fn(|p| *self.parameters[p]),
            inverse_step: [0, 1, 2].map(|d| T::of(1.0 / domain.axes[d % N].step)),
            walls: ends(Boundary::Rigid),
            poles: ends(Boundary::Polar),
        }
    }

    fn readable(&self, slot: Slot) -> &Block<T> {
        match slot {
            Slot::Field(f) => self.advected.get(f).unwrap_or(&self.fields[f].block),
            Slot::Scratch(s) => &self.scratch[s],
            Slot::G => self.g.expect("the macro reads G only with `nug`"),
            Slot::PressureForce(d) => &self.pressure_force[d],
        }
    }

    fn parity(&self, slot: Slot) -> Parity {
        match slot {
            Slot::Field(f) => self.model.fields[f].parity,
            Slot::Scratch(s) => self.scratch_parities[s],
            Slot::G | Slot::PressureForce(_) => Parity::Even,
        }
    }

    /// Lends out the arrays of `slots`, leaving the others free to read. They come back even if a
    /// user's function panics, so that the model can go on.
    fn borrowing<const M: usize, R>(
        &mut self,
        slots: [Slot; M],
        work: impl FnOnce(&Self, &mut [Block<T>; M]) -> R,
    ) -> R {
        let mut blocks = slots.map(|slot| std::mem::take(self.writable(slot)));
        let result = catch_unwind(AssertUnwindSafe(|| work(self, &mut blocks)));
        for (slot, block) in slots.into_iter().zip(blocks) {
            *self.writable(slot) = block;
        }
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }

    fn writable(&mut self, slot: Slot) -> &mut Block<T> {
        match slot {
            Slot::Field(f) => &mut self.advected[f],
            Slot::Scratch(s) => &mut self.scratch[s],
            Slot::G | Slot::PressureForce(_) => unreachable!("the macro never writes {slot:?}"),
        }
    }

    /// Fills the halos of arrays that the next kernel reads at neighbours.
    pub fn fill<const M: usize>(&mut self, slots: [Slot; M]) {
        self.borrowing(slots, |this, blocks| {
            let halos = blocks.iter_mut().zip(slots);
            this.executor
                .fill(halos.map(|(block, slot)| Halo::on_points(block, this.parity(slot))));
        });
    }

    /// Evaluates a kernel on every point. Returns whether it reported a failure on this rank.
    pub fn run<const IN: usize, const OUT: usize>(
        &mut self,
        kernel: impl Kernel<T, N, OUT, Reads = [OnPoints; IN]>,
        reads: [Slot; IN],
        writes: [Slot; OUT],
    ) -> bool {
        self.borrowing(writes, |this, blocks| {
            let (own, reads) = (this.executor.domain.own, reads.map(|slot| this.readable(slot)));
            this.executor.run(own, kernel, reads, blocks.each_mut(), &mut []) > 0.0
        })
    }

    /// Runs an implicit solve for the equations named `fields`, which leaves NaN where it fails.
    pub fn solve<const IN: usize, const OUT: usize>(
        &mut self,
        kernel: impl Kernel<T, N, OUT, Reads = [OnPoints; IN]>,
        reads: [Slot; IN],
        writes: [Slot; OUT],
        fields: &str,
        cause: &'static str,
    ) -> Result<()> {
        let (executor, timestep) = (self.executor, self.clock.timestep);
        let failed = self.run(kernel, reads, writes);
        let point =
            failed.then(|| executor.non_finite(self.writable(writes[0]), executor.domain.own));
        executor.ranks.agree(point.flatten().map_or(Ok(()), |(point, _)| {
            Err(Error::ImplicitSolve { fields: fields.to_owned(), point, timestep, cause })
        }))
    }
}

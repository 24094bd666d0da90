//! The values of a solved field within a step: the straight line through its last two solutions.
//!
//! The field on the model's struct has the solution at the start of the step. A task that runs at a later time
//! reads an array of its own. That also takes the next solution, and the end of the step swaps the two.

use crate::error::Result;
use crate::executor::Executor;
use crate::halo::Halo;
use crate::operators::{Blend, Scale};
use crate::simd::Real;
use crate::storage::{Block, Memory};

/// What the array of a solved field holds.
#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Nothing,
    /// The field, plus so many times its last change.
    Line(f64),
    Solution,
}

pub(crate) struct Solved<T> {
    pub field: usize,
    /// By how much the steps have changed it over the span of the history. An edit leaves this as it is.
    pub change: Block<T>,
    pub(super) values: Block<T>,
    holds: Holds,
}

impl<T: Real> Solved<T> {
    pub fn new<const N: usize>(
        field: usize,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let [change, values] = memory.vector(executor.layout)?;
        Ok(Self { field, change, values, holds: Holds::Nothing })
    }

    /// Forgets what a step that failed may have left.
    pub fn reset(&mut self) {
        self.holds = Holds::Nothing;
    }

    /// The field so many spans ahead, unless the model's struct has that. It must have been made ready.
    pub(super) fn ahead(&self, lead: f64) -> Option<&Block<T>> {
        (self.holds == Holds::Solution || lead != 0.0).then_some(&self.values)
    }

    /// Makes the field so many spans ahead ready, given the one that the struct has `now`.
    pub(super) fn make_ready<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        now: &Block<T>,
        lead: f64,
    ) {
        if lead != 0.0 && ![Holds::Solution, Holds::Line(lead)].contains(&self.holds) {
            self.extrapolate(executor, now, lead);
            self.complete(executor);
            self.holds = Holds::Line(lead);
        }
    }

    pub(super) fn extrapolate<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        now: &Block<T>,
        lead: f64,
    ) {
        let (weight_of_a, weight_of_b) = (T::one(), T::of(lead));
        executor.sweep(Blend {
            weight_of_a,
            weight_of_b,
            a: now,
            b: &self.change,
            blend: &mut self.values,
        });
    }

    /// Notes that its array now has the solution, and fills the halos of that.
    pub(super) fn complete<const N: usize>(&mut self, executor: &Executor<N>) {
        executor.fill([Halo::scalar(&mut self.values)]);
        self.holds = Holds::Solution;
    }

    /// Gives any solution to the `field` on the struct, and returns whether there is one.
    pub fn swap_in(&mut self, field: &mut Block<T>) -> bool {
        let has_solution = std::mem::replace(&mut self.holds, Holds::Nothing) == Holds::Solution;
        if has_solution {
            std::mem::swap(field, &mut self.values);
        }
        has_solution
    }

    /// Ends a step. A sliver says nothing of the slope, and halves the span.
    pub fn end_step<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        field: &mut Block<T>,
        is_sliver: bool,
    ) {
        if is_sliver {
            executor.sweep(Scale { factor: 0.5, y: &mut self.change });
        } else {
            let (weight_of_a, weight_of_b) = (T::one(), -T::one());
            executor.sweep(Blend {
                weight_of_a,
                weight_of_b,
                a: &self.values,
                b: field,
                blend: &mut self.change,
            });
        }
        self.swap_in(field);
    }
}

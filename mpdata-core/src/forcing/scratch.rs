//! A model's forcings, with the arrays that they own.

use super::Program;
use crate::error::Result;
use crate::executor::Executor;
use crate::halo::Halo;
use crate::simd::Real;
use crate::storage::{Block, Index, Memory};

pub(crate) struct Forcings<T, const N: usize> {
    pub program: Program<T, N>,
    pub scratch: Vec<Block<T>>,
}

impl<T: Real, const N: usize> Forcings<T, N> {
    pub fn new(
        program: Program<T, N>,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        Ok(Self { scratch: memory.blocks(executor.layout, program.scratch.len())?, program })
    }

    /// Coordinates have the halos of any scalar, so a term that is written with them equals one
    /// that reads the same values from an `Aux` field.
    pub fn fill_coordinates(&mut self, executor: &Executor<N>) {
        let domain = &executor.domain;
        for &(axis, slot) in &self.program.coordinates {
            let coordinate = |at: Index| domain.axes[axis].coordinate(at[axis] as usize);
            self.scratch[slot].target().set::<N>(domain.own, coordinate);
            executor.fill([Halo::scalar(&mut self.scratch[slot])]);
        }
    }

    /// The scratch array that holds a field with its explicit terms added, if it has any.
    pub fn departure(&self, equation: usize) -> Option<usize> {
        let found = self.program.departures.iter().find(|&&(other, _)| other == equation);
        found.map(|&(_, slot)| slot)
    }

    /// The halos of all departures.
    pub fn departure_halos(&mut self) -> impl Iterator<Item = Halo<'_, T>> {
        let program = &self.program;
        let is_departure = |slot| program.departures.iter().any(|&(_, other)| other == slot);
        let departures =
            self.scratch.iter_mut().enumerate().filter(move |&(slot, _)| is_departure(slot));
        departures.map(|(slot, block)| Halo::on_points(block, program.scratch[slot]))
    }
}

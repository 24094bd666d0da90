//! Keeps the advectors of `div_3rd` in step with the model's flow and the own ones.

use mpdata_ir::{Description, Input, Program};

use super::Flow;
use crate::error::Result;
use crate::executor::Executor;
use crate::flow::{Advector, FaceValue, Given, Past, SharpenKernels, SharpenedAdvector, Trend};
use crate::geometry::Geometry;
use crate::history::History;
use crate::simd::Real;
use crate::solver::intake::changes::Edits;
use crate::storage::Memory;

pub(crate) struct SharpenedAdvectors<T, const N: usize> {
    kernels: SharpenKernels<T, N>,
    /// One for each of the [`Flow::advectors`].
    parts: Vec<SharpenedAdvector<T, N>>,
    /// With all that the model had once it was built. A flow that changes adds to that.
    built: Memory,
    memory: Memory,
}

impl<T: Real, const N: usize> SharpenedAdvectors<T, N> {
    /// Must be the last to take `memory`.
    pub fn new(
        kernels: SharpenKernels<T, N>,
        flow: &Flow<T, N>,
        program: &Program,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let parts = flow.advectors().enumerate().map(|(nth, given)| {
            SharpenedAdvector::new(given, flow.is_prognosed(program, nth), executor, memory)
        });
        let parts = parts.collect::<Result<_>>()?;
        Ok(Self { kernels, parts, built: memory.clone(), memory: memory.clone() })
    }

    /// Must come before users overwrite the model's advector. It involves no other rank.
    pub fn before_edit(&mut self, executor: &Executor<N>, flow: &Flow<T, N>) {
        // If there is no memory for the copy, the next step tries again and reports it.
        let _ =
            self.parts[0].past.preserve(self.kernels, executor, &mut self.memory, &flow.advector);
    }

    pub fn take_in(&mut self, program: &Program, edits: Edits<'_>) {
        for (nth, part) in self.parts.iter_mut().enumerate() {
            part.past.trend.is_changed |= edits.reach_advector(program, nth);
        }
    }

    /// Must come before a step overwrites the advectors. A steady flow forgets its past.
    pub fn before_step(
        &mut self,
        executor: &Executor<N>,
        program: &Program,
        flow: &Flow<T, N>,
    ) -> Result<()> {
        for (nth, (SharpenedAdvector { past, .. }, given)) in
            self.parts.iter_mut().zip(flow.advectors()).enumerate()
        {
            past.trend.is_changed |= flow.is_prognosed(program, nth)
                || program.advector_inputs(nth).any(Input::is_unsteady);
            if !past.trend.is_changed {
                past.trend.steps.clear();
            }
            let outcome = past.preserve(self.kernels, executor, &mut self.memory, given);
            // Only the copy of a first step can need memory.
            if past.trend.steps.len() == 1 {
                executor.ranks.agree(outcome)?;
            }
        }
        Ok(())
    }

    /// Makes the advectors of a step of `dt`, once the `flow` has its own.
    pub fn make(
        &mut self,
        (model, program): (&Description, &Program),
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        flow: &Flow<T, N>,
        history: History,
        dt: f64,
    ) {
        let value = if model.options.dfl { FaceValue::Centre } else { FaceValue::Mean };
        for (nth, (part, advector)) in self.parts.iter_mut().zip(flow.advectors()).enumerate() {
            if !history.supports(dt) {
                part.past.trend.steps.clear();
            }
            let (flow, is_limited) = (flow.advector(program.base_of(nth)), model.options.fct);
            let given = Given { executor, geometry, advector, flow, value, is_limited, dt };
            (self.kernels.make)(part, given);
        }
    }

    /// What was made of the `nth` of the [`Flow::advectors`], which is `given`.
    pub fn advectors<'a>(
        &'a self,
        nth: usize,
        given: &'a Advector<T, N>,
    ) -> [&'a Advector<T, N>; 2] {
        self.parts[nth].advectors(given)
    }

    /// Ends a step of `dt`, given the `history` before it.
    pub fn end_step(&mut self, history: History, dt: f64) {
        self.parts.iter_mut().for_each(|part| part.end_step(dt, history.is_sliver(dt)));
    }

    pub fn pasts(&self) -> impl Iterator<Item = &Past<T, N>> {
        self.parts.iter().map(|part| &part.past)
    }

    /// The trends as they will be once the `edits` are taken in.
    pub fn trends(&self, program: &Program, edits: Edits<'_>) -> Vec<Trend> {
        let trend = |(nth, Past { trend, .. }): (usize, &Past<T, N>)| Trend {
            is_changed: trend.is_changed || edits.reach_advector(program, nth),
            ..trend.clone()
        };
        self.pasts().enumerate().map(trend).collect()
    }

    /// Arrays for a checkpoint with these `trends` to fill. It has none if its run had one pass.
    pub fn blank_pasts(
        &self,
        trends: &[Trend],
        executor: &Executor<N>,
        flow: &Flow<T, N>,
    ) -> Result<Pasts<T, N>> {
        let mut memory = self.built.clone();
        let each = flow.advectors().enumerate().map(|(nth, given)| {
            Past::blank(trends.get(nth).cloned().unwrap_or_default(), executor, &mut memory, given)
        });
        Ok(Pasts { each: each.collect::<Result<_>>()?, memory })
    }

    pub fn resume(&mut self, Pasts { each, memory }: Pasts<T, N>) {
        self.parts.iter_mut().zip(each).for_each(|(part, past)| part.resume(past));
        self.memory = memory;
    }
}

/// What replaces the past of each advector when a checkpoint is restored.
pub(crate) struct Pasts<T, const N: usize> {
    pub each: Vec<Past<T, N>>,
    memory: Memory,
}

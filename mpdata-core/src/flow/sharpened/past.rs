//! The advectors of the last two steps.
//!
//! The newest stays in the model's own arrays until something is about to overwrite it. So a steady
//! flow is never copied, and takes no memory.

use super::SharpenKernels;
use super::trend::Trend;
use crate::error::Result;
use crate::executor::Executor;
use crate::flow::Advector;
use crate::simd::Real;
use crate::storage::Memory;

/// The arrays that only a flow that changes from step to step needs.
pub(super) struct Unsteady<T, const N: usize> {
    /// The newer first.
    pub copies: [Advector<T, N>; 2],
    /// C − Ċ/6
    pub early: Advector<T, N>,
}

pub(crate) struct Past<T, const N: usize> {
    pub trend: Trend,
    pub(super) arrays: Option<Unsteady<T, N>>,
    /// Whether the newest of the steps has been copied. The ranks may differ in this between steps.
    pub(super) is_copied: bool,
}

impl<T: Real, const N: usize> Past<T, N> {
    /// Before the first step.
    pub(super) fn none() -> Self {
        Self { trend: Trend::default(), arrays: None, is_copied: false }
    }

    fn allocated(
        &mut self,
        executor: &Executor<N>,
        memory: &mut Memory,
        given: &Advector<T, N>,
    ) -> Result<&mut Unsteady<T, N>> {
        let arrays = match self.arrays.take() {
            Some(arrays) => arrays,
            None => {
                // A refusal must leave the count of used memory as it was.
                let mut tried = memory.clone();
                let mut blank = || given.blank(executor, &mut tried);
                let arrays = Unsteady { copies: [blank()?, blank()?], early: blank()? };
                *memory = tried;
                arrays
            }
        };
        Ok(self.arrays.insert(arrays))
    }

    /// Copies what the last step left in `given`, unless that is done or of no use.
    pub fn preserve(
        &mut self,
        kernels: SharpenKernels<T, N>,
        executor: &Executor<N>,
        memory: &mut Memory,
        given: &Advector<T, N>,
    ) -> Result<()> {
        if !self.trend.steps.is_empty() && !self.is_copied {
            let Unsteady { copies, .. } = self.allocated(executor, memory, given)?;
            copies.swap(0, 1);
            (kernels.copy)(executor, given, &mut copies[0]);
            self.is_copied = true;
        }
        Ok(())
    }

    /// The advector of each of the trend's steps.
    pub fn advectors<'a>(
        &'a self,
        given: &'a Advector<T, N>,
    ) -> impl Iterator<Item = &'a Advector<T, N>> {
        let copies = self.arrays.iter().flat_map(|arrays| &arrays.copies);
        (!self.is_copied).then_some(given).into_iter().chain(copies).take(self.trend.steps.len())
    }

    /// One with a `trend`, and with arrays for the [`advectors_mut`](Self::advectors_mut).
    pub fn blank(
        trend: Trend,
        executor: &Executor<N>,
        memory: &mut Memory,
        given: &Advector<T, N>,
    ) -> Result<Self> {
        let mut past = Self { trend, arrays: None, is_copied: true };
        if !past.trend.steps.is_empty() {
            past.allocated(executor, memory, given)?;
        }
        Ok(past)
    }

    /// The advector of each of the steps of a [`blank`](Self::blank) one.
    pub fn advectors_mut(&mut self) -> impl Iterator<Item = &mut Advector<T, N>> {
        let copies = self.arrays.iter_mut().flat_map(|arrays| &mut arrays.copies);
        copies.take(self.trend.steps.len())
    }
}

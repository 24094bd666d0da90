//! Finds the array that a slot stands for at the present moment, and lends it to a task.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use mpdata_ir::{Input, Slot};
use smallvec::SmallVec;

use super::{Level, Runner};
use crate::simd::Real;
use crate::storage::Block;

impl<T: Real, const N: usize> Runner<'_, T, N> {
    /// The array that the tasks read for a `field` at the present level, unless that is the one on the struct.
    pub(super) fn newer(&self, field: usize) -> Option<Slot> {
        match self.workspace.at.level {
            Level::Start => None,
            Level::Predicted => self.program.predicts(field).then_some(Slot::Field(field)),
            Level::Forced => {
                self.workspace.has_explicit_terms[field].then_some(Slot::Forced(field))
            }
            Level::Next => (!self.next[field].is_empty()).then_some(Slot::Field(field)),
        }
    }

    /// The slot through which to change what the tasks read as `slot`.
    pub(super) fn source_of(&self, slot: Slot) -> Slot {
        if let Slot::Field(f) = slot { self.newer(f).unwrap_or(slot) } else { slot }
    }

    /// A field as the model's struct has it, or a followed or solved one at the present moment.
    pub(super) fn given(&self, field: usize) -> &Block<T> {
        let followed = self.workspace.followed.iter().find(|followed| followed.field == field);
        let ahead = followed.and_then(|followed| followed.ahead_at(self.workspace.at.time));
        let solved = || {
            self.workspace
                .solved
                .iter()
                .find(|solved| solved.field == field)?
                .ahead(self.workspace.lead())
        };
        ahead.or_else(solved).unwrap_or_else(|| self.fields.block(field))
    }

    pub(super) fn array(&self, slot: Slot) -> &Block<T> {
        match self.source_of(slot) {
            Slot::Field(f) if self.newer(f).is_some() => &self.next[f],
            Slot::Field(f) | Slot::Start(f) => self.given(f),
            Slot::Forced(f) | Slot::Held(f) | Slot::Adjusted(f) => &self.workspace.spares[f],
            Slot::Deferred(f) => &self.workspace.deferred[f],
            Slot::Coefficient(nth) => &self.workspace.coefficients[nth],
            Slot::Increment(f) => &self.workspace.increments[f],
            Slot::Response(nth) => &self.workspace.response[nth],
            Slot::Scratch(s) => &self.workspace.scratch[s],
            Slot::G => self.geometry.g_factor.as_ref().expect("a task reads it only with `nug`"),
            Slot::Advector => &self.workspace.advector,
            Slot::Solution(_) | Slot::RightSide | Slot::Edge => unreachable!("no task reads them"),
            Slot::PressureForce(d) => &self.pressure_force[d],
            Slot::Pressure => self.pressure.expect("a task reads it only with a `prs_scheme`"),
        }
    }

    pub fn array_mut(&mut self, slot: Slot) -> &mut Block<T> {
        match slot {
            Slot::Field(f) => &mut self.next[f],
            _ => self.workspace.array_mut(slot).expect("a task writes neither G nor the force"),
        }
    }

    /// Has `work` change the arrays of `slots`, and forgets what was computed from them.
    pub fn writing<R>(
        &mut self,
        slots: &[Slot],
        work: impl FnOnce(&Self, &mut [Block<T>]) -> R,
    ) -> R {
        for &slot in slots {
            if let Slot::Field(f) | Slot::Forced(f) = slot
                && self.newer(f) == Some(slot)
            {
                self.workspace.has_halos[f] = false;
                self.forget(Input::Field(f));
            }
        }
        self.borrowing(slots, work)
    }

    /// Lends out the arrays of `slots`, leaving the others free to read. They come back even if a
    /// user's function panics, so that the model can go on.
    pub(super) fn borrowing<R>(
        &mut self,
        slots: &[Slot],
        work: impl FnOnce(&Self, &mut [Block<T>]) -> R,
    ) -> R {
        let mut blocks: SmallVec<[Block<T>; 32]> =
            slots.iter().map(|&slot| std::mem::take(self.array_mut(slot))).collect();
        let result = catch_unwind(AssertUnwindSafe(|| work(self, &mut blocks)));
        for (&slot, block) in slots.iter().zip(blocks) {
            *self.array_mut(slot) = block;
        }
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

//! Takes the fields of a `vip` half a step ahead by their terms, for `vip_scheme = predictor`.

use super::{Forcing, Held, Slot};
use crate::error::Result;
use crate::simd::Real;
use crate::storage::Block;

impl<T: Real, const N: usize> Forcing<'_, T, N> {
    /// For the step of `dt` from `time`. It writes the next arrays, which are spare until transport.
    pub fn predict(&mut self, time: f64, dt: f64) -> Result<()> {
        let program = self.program;
        if let Some(task) = program.predictor {
            self.set_time(time, dt)?;
            // It is explicit, so it has no failure to give a step's number to.
            self.run(task, 0)?;
        }
        self.set_time(time + dt / 2.0, dt)?;
        for field in (0..self.next.len()).filter(|&f| program.predicts(f) && program.holds(f)) {
            self.hold_values(field, Slot::Field(field), Held::Everywhere)?;
        }
        Ok(())
    }

    /// A field of the `vip`, after [`predict`](Self::predict).
    pub fn predicted(&self, field: usize) -> &Block<T> {
        if self.program.predicts(field) { &self.next[field] } else { self.given(field) }
    }
}

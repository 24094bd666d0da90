//! What a model does with input: `load`, `set_from` and `follow`.

use std::path::Path;

use mpdata_core::{Error, Real, Result, StateMut};
use ndarray::ArrayD;

use super::Simulation;
use crate::input::{Following, Input, Taken, interpolated, loaded, records};

impl<T: Real, const N: usize> Simulation<T, N> {
    pub(crate) fn load(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        field: &str,
        path: &Path,
        variable: &str,
    ) -> Result<()> {
        let taken = loaded(&self.solver.snapshot(&state.shared())?, field, path, variable)?;
        self.assign(state, taken);
        Ok(())
    }

    pub(crate) fn set_from(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        field: &str,
        input: &Input,
    ) -> Result<()> {
        let taken = interpolated(&self.solver.snapshot(&state.shared())?, field, input)?;
        self.assign(state, taken);
        Ok(())
    }

    fn assign(&mut self, state: &mut StateMut<'_, T, N>, taken: Taken<ArrayD<f64>>) {
        taken.warnings.iter().for_each(|warning| self.run.warn(warning));
        self.solver.stop_following(taken.field);
        self.run.sources.set(taken.field, None);
        self.solver.assign(state, taken.field, &taken.result);
    }

    pub(crate) fn follow(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        field: &str,
        input: &Input,
    ) -> Result<()> {
        let (sources, origin) = (&self.run.sources, self.run.origin);
        let taken =
            records(&self.solver.snapshot(&state.shared())?, field, input, sources, origin)?;
        let following = Following::of(&taken.result);
        self.solver.follow(state, taken.field, Box::new(taken.result))?;
        taken.warnings.iter().for_each(|warning| self.run.warn(warning));
        self.run.origin = self.run.origin.or(following.origin());
        self.run.sources.set(taken.field, Some(following));
        Ok(())
    }

    /// Follows the files that a restored checkpoint names. This waits until the run starts, so that
    /// the user can name others.
    pub(super) fn reopen_sources(&mut self, state: &mut StateMut<'_, T, N>) -> Result<()> {
        while let Some((field, input)) = self.run.sources.next_pending() {
            let name = self.solver.description().fields[field].name.clone();
            let input = self.solver.ranks().agree(input);
            input.and_then(|input| self.follow(state, &name, &input)).map_err(|error| {
                Error::invalid(format!(
                    "the checkpoint has `{name}` follow a file, which fails now: {error}. If the \
                     file has moved, call `follow` again; `load` or `set_from` ends the following"
                ))
            })?;
        }
        Ok(())
    }
}

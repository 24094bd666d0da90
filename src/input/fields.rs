//! What a model does with input: `load`, `set_from` and `follow`. Each rank reads its own part.

use std::path::Path;

use mpdata_core::{Error, Real, Result, Snapshot, StateMut};
use ndarray::ArrayD;

use super::records::Records;
use super::regrid::Regrid;
use super::store::Reading;
use super::target::Target;
use super::variable::Variable;
use super::{GIVE_A_FILL, Input, load};
use crate::output::record::missing;
use crate::simulation::Simulation;

/// What was made of a variable for a field.
struct Taken<R> {
    /// The number of the field.
    field: usize,
    result: R,
    warnings: Vec<String>,
}

/// Has `work` take a variable onto the grid of the field named `field`. It fails on all ranks if it
/// fails on any.
fn take<R>(
    model: &Snapshot<'_>,
    field: &str,
    variable: &Variable,
    work: impl FnOnce(&Target, &mut Vec<String>) -> Reading<R>,
) -> Result<Taken<R>> {
    let names = || model.description.fields.iter().map(|field| field.name);
    let field =
        names().position(|name| name == field).ok_or_else(|| missing("field", field, names()))?;
    let mut warnings = Vec::new();
    let result = work(&Target::of(model)?, &mut warnings).map_err(|cause| variable.error(cause));
    Ok(Taken { field, result: model.ranks.agree(result)?, warnings })
}

fn loaded(
    model: &Snapshot<'_>,
    field: &str,
    path: &Path,
    name: &str,
) -> Result<Taken<ArrayD<f64>>> {
    let variable = model.ranks.agree(Variable::open(path, name))?;
    take(model, field, &variable, |target, warnings| load::load(&variable, target, warnings))
}

fn interpolated(model: &Snapshot<'_>, field: &str, input: &Input) -> Result<Taken<ArrayD<f64>>> {
    let (variable, source) = (&*input.variable, &input.source);
    take(model, field, variable, |target, warnings| {
        let selection = source.selection(variable)?;
        let sampler = Regrid { variable, source, target, warnings }.sampler(&selection)?;
        sampler.sample(variable, None, source.fill, GIVE_A_FILL)
    })
}

fn records(model: &Snapshot<'_>, field: &str, input: &Input) -> Result<Taken<Records>> {
    take(model, field, &input.variable, |target, warnings| Records::new(input, target, warnings))
}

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
        let taken = records(&self.solver.snapshot(&state.shared())?, field, input)?;
        self.solver.follow(state, taken.field, Box::new(taken.result))?;
        taken.warnings.iter().for_each(|warning| self.run.warn(warning));
        self.run.sources.set(taken.field, Some(input.source.clone()));
        Ok(())
    }

    /// Follows the files that a restored checkpoint names. This waits until the run starts, so that
    /// the user can name others.
    pub(crate) fn reopen_sources(&mut self, state: &mut StateMut<'_, T, N>) -> Result<()> {
        while let Some(&field) = self.run.sources.unopened.first() {
            let name = self.solver.description().fields[field].name;
            let input = self.solver.ranks().agree(Input::reopen(&self.run.sources.all[&field]));
            input.and_then(|input| self.follow(state, name, &input)).map_err(|error| {
                Error::invalid(format!(
                    "the checkpoint has `{name}` follow a file, which fails now: {error}. If the \
                     file has moved, call `follow` again; `load` or `set_from` ends the following"
                ))
            })?;
        }
        Ok(())
    }
}

//! Takes a variable for a field of a model. Each rank reads its own part.

use std::path::Path;

use mpdata_core::{Result, Snapshot};
use ndarray::ArrayD;

use super::records::Records;
use super::regrid::Regrid;
use super::store::Reading;
use super::target::Target;
use super::variable::Variable;
use super::{GIVE_A_FILL, Input, load};
use crate::text::missing;

/// What was made of a variable for a field.
pub(crate) struct Taken<R> {
    /// The number of the field.
    pub field: usize,
    pub result: R,
    pub warnings: Vec<String>,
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

pub(crate) fn loaded(
    model: &Snapshot<'_>,
    field: &str,
    path: &Path,
    name: &str,
) -> Result<Taken<ArrayD<f64>>> {
    let variable = model.ranks.agree(Variable::open(path, name))?;
    take(model, field, &variable, |target, warnings| load::load(&variable, target, warnings))
}

pub(crate) fn interpolated(
    model: &Snapshot<'_>,
    field: &str,
    input: &Input,
) -> Result<Taken<ArrayD<f64>>> {
    let (variable, source) = (&*input.variable, &input.source);
    take(model, field, variable, |target, warnings| {
        let selection = source.selection(variable)?;
        let sampler = Regrid { variable, source, target, warnings }.sampler(&selection)?;
        sampler.sample(variable, None, source.fill, GIVE_A_FILL)
    })
}

pub(crate) fn records(model: &Snapshot<'_>, field: &str, input: &Input) -> Result<Taken<Records>> {
    take(model, field, &input.variable, |target, warnings| Records::new(input, target, warnings))
}

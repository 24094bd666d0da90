//! Takes a variable for a field of a model. Each rank reads its own part.

use std::path::Path;

use mpdata_core::{Result, Snapshot};
use ndarray::ArrayD;

use super::files::{Files, Moment};
use super::frame::Frame;
use super::regrid::Regrid;
use super::target::Target;
use super::time::Records;
use super::{GIVE_A_FILL, Input, Sources, load};
use crate::date::Origin;
use crate::text::missing;

/// What was made of a variable for a field.
pub(crate) struct Taken<R> {
    /// The number of the field.
    pub field: usize,
    pub result: R,
    pub warnings: Vec<String>,
}

/// Has `work` take a variable onto the grid for the field named `field`, whose number it is given.
/// It fails on all ranks if it fails on any.
fn take<R>(
    model: &Snapshot<'_>,
    field: &str,
    work: impl FnOnce(usize, &Target, &mut Vec<String>) -> Result<R>,
) -> Result<Taken<R>> {
    let names = || model.description.fields.iter().map(|field| field.name.as_str());
    let field =
        names().position(|name| name == field).ok_or_else(|| missing("field", field, names()))?;
    let mut warnings = Vec::new();
    let result = work(field, &Target::of(model)?, &mut warnings);
    Ok(Taken { field, result: model.ranks.agree(result)?, warnings })
}

pub(crate) fn loaded(
    model: &Snapshot<'_>,
    field: &str,
    path: &Path,
    name: &str,
) -> Result<Taken<ArrayD<f64>>> {
    let variable = model.ranks.agree(Files::one(path, name))?.first;
    take(model, field, |_, target, warnings| {
        let sampler =
            load::sampler(&variable, target, warnings).map_err(|cause| variable.error(cause))?;
        let remedy =
            "fill the gaps first, as with xarray's `fillna`, or use `set_from` with `.fill(..)`";
        sampler.sample(&Frame::whole(variable), None, remedy)
    })
}

pub(crate) fn interpolated(
    model: &Snapshot<'_>,
    field: &str,
    input: &Input,
) -> Result<Taken<ArrayD<f64>>> {
    let (variable, source) = (&*input.files.first, &input.source);
    take(model, field, |_, target, warnings| {
        let Moment { selection, frames } =
            input.files.moment(source, model.metadata.clock.time())?;
        let sampler = Regrid { variable, source, target, warnings }.sampler(&selection);
        let sampler = sampler.map_err(|cause| variable.error(cause))?;
        let shares = frames
            .iter()
            .map(|(frame, weight)| Ok(sampler.sample(frame, source.fill, GIVE_A_FILL)? * *weight));
        shares.reduce(|a, b| Ok(a? + b?)).expect("a moment has a frame")
    })
}

pub(crate) fn records(
    model: &Snapshot<'_>,
    field: &str,
    input: &Input,
    sources: &Sources,
    origin: Option<Origin>,
) -> Result<Taken<Records>> {
    take(model, field, |field, target, warnings| {
        let present = sources.present(field, model.metadata.clock.time(), origin);
        Records::new(input, target, present, warnings)
    })
}

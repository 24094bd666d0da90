//! The names that a model has, and those that it cannot give its fields.

use std::collections::HashSet;

use mpdata_ir::Coordinates;

use crate::mistakes::{Diagnostic, Mark, Mistakes, Place};
use crate::model::{Arguments, CONSTANTS, Field, Model};
use crate::source::{Kind, Source};
use crate::syntax::{Vocabulary, is_name};

/// A parameter's setter would hide the builder's own. A setting added later must not join this
/// list: a model that already has such a parameter keeps its setter.
const SETTERS: &str = "adaptive build distributed dt max_courant max_divergence n_iters progress \
                       prs_max_iters prs_tol simd threads vip_eps warnings";

/// Whether the builder of a model with these `coordinates` needs a name, so that no parameter can have it.
pub fn is_reserved(name: &str, coordinates: Coordinates) -> bool {
    name.starts_with("__") || SETTERS.split(' ').chain(coordinates.setter()).any(|it| it == name)
}

pub fn vocabulary(source: &Source, arguments: &Arguments) -> Vocabulary {
    let mut values = Vec::from_iter(source.declarations.iter().map(|field| field.name.clone()));
    values.extend(arguments.axes.iter().flat_map(|axis| [axis.clone(), format!("e_{axis}")]));
    values.extend(CONSTANTS.map(String::from));
    let steps = arguments.steps().into_iter().map(|(name, _)| name).collect();
    Vocabulary { values, steps, components: arguments.axis_pairs() }
}

/// A mistake for each declaration that has the name of an earlier one.
pub fn repeated_names(source: &Source) -> Vec<Diagnostic> {
    let mut seen = HashSet::new();
    let repeated = source.declarations.iter().filter(|it| !seen.insert(&it.name));
    let problem = |name| format!("`{name}` is declared twice; rename or remove one");
    repeated.map(|it| Place::from(it.mark).error(problem(&it.name))).collect()
}

/// `mark` is that of the model's name.
pub fn check(model: &Model, mark: Mark, mistakes: &mut Mistakes) {
    for field in &model.fields {
        if let Some(problem) = clash(model, field) {
            mistakes.add(field.place.clone(), problem);
        }
    }
    let may_be_transported =
        |field: &Field| field.is_transported() || matches!(field.kind, Kind::Faulty(_));
    if !model.fields.iter().any(may_be_transported) {
        mistakes.add(mark, "the model transports nothing; add a field such as `psi: Scalar`");
    }
}

/// Why a field cannot have its name.
fn clash(model: &Model, Field { name, kind, .. }: &Field) -> Option<String> {
    Some(if !is_name(name) {
        format!("{name:?} cannot be a name; use letters, digits and `_`, and start with a letter")
    } else if name.starts_with("__") {
        "names that start with `__` are reserved for the macro; rename the field".to_owned()
    } else if matches!(kind, Kind::Parameter) && is_reserved(name, model.arguments.coordinates.0) {
        format!("`{name}` is reserved: the builder has its own `.{name}(..)`; rename the parameter")
    } else if model.arguments.axes.contains(name) {
        format!("`{name}` is already the name of an axis; rename the field or the axis")
    } else {
        let owner = owner(model, name)?;
        format!("`{name}` is already the name of a component of `{owner}`; rename one of them")
    })
}

/// The vector or array that has a component of this name.
fn owner<'a>(model: &Model, name: &'a str) -> Option<&'a str> {
    let (stem, suffix) = name.rsplit_once('_')?;
    let taken = match model.fields[model.find(stem)?].kind {
        Kind::Vector => model.arguments.axes.iter().any(|axis| axis == suffix),
        Kind::Tracers => suffix.parse::<usize>().is_ok(),
        _ => false,
    };
    taken.then_some(stem)
}

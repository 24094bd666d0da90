//! The names that a model has, and those that it cannot give its fields.

use syn::ext::IdentExt;

use crate::mistakes::Mistakes;
use crate::model::{Arguments, CONSTANTS, Kind, Model};
use crate::syntax::Vocabulary;

pub fn vocabulary(item: &syn::ItemStruct, arguments: &Arguments) -> Vocabulary {
    let idents = item.fields.iter().filter_map(|field| field.ident.as_ref());
    let mut values: Vec<String> = idents.map(|ident| ident.unraw().to_string()).collect();
    values.extend(arguments.axes.iter().flat_map(|axis| [axis.clone(), format!("e_{axis}")]));
    values.extend(CONSTANTS.map(String::from));
    let steps = arguments.steps().into_iter().map(|(name, _)| name).collect();
    Vocabulary { values, steps, components: arguments.axis_pairs() }
}

pub fn check(model: &Model, mistakes: &mut Mistakes) {
    for field in &model.fields {
        let (name, span) = (&field.name, field.ident.span());
        if name.starts_with("__") {
            mistakes.add(
                span,
                "names that start with `__` are reserved for the macro; rename the field",
            );
        } else if field.is_reserved(&model.arguments) {
            mistakes.add(span, format!("`{name}` is reserved: the builder has its own `.{name}(..)`; rename the parameter"));
        } else if model.arguments.axes.contains(name) {
            mistakes.add(
                span,
                format!("`{name}` is already the name of an axis; rename the field or the axis"),
            );
        } else if let Some(owner) = owner(model, name) {
            mistakes.add(
                span,
                format!(
                    "`{name}` is already the name of a component of `{owner}`; rename one of them"
                ),
            );
        }
    }
    if !model
        .fields
        .iter()
        .any(|field| field.is_transported() || matches!(field.kind, Kind::Faulty))
    {
        mistakes.add(
            model.item.ident.span(),
            "the model transports nothing; add a field such as `psi: Scalar`",
        );
    }
}

/// The vector or array that has a component of this name.
fn owner<'a>(model: &Model, name: &'a str) -> Option<&'a str> {
    let (stem, suffix) = name.rsplit_once('_')?;
    let taken = match model.fields[model.find(stem)?].kind {
        Kind::Vector => model.arguments.axes.iter().any(|axis| axis == suffix),
        Kind::Tracers(_) => suffix.parse::<usize>().is_ok(),
        _ => false,
    };
    taken.then_some(stem)
}

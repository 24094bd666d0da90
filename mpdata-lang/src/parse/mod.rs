//! From a [`Source`] to a [`Model`].

mod arguments;
mod attributes;
mod edges;
mod names;
mod phrase;

use mpdata_ir::RealType;

use crate::mistakes::{Diagnostic, Mistakes};
use crate::model::{Arguments, Model};
use crate::source::{Item, Source};
use crate::syntax::Vocabulary;
pub use attributes::ATTRIBUTES;
pub use names::{is_reserved, repeated_names};

/// What the attributes of a field are read against.
struct Scope<'a> {
    arguments: &'a Arguments,
    vocabulary: Vocabulary,
}

pub fn model(source: &Source, mistakes: &mut Mistakes) -> Model {
    let (mut arguments, unread) = arguments::parse(&source.arguments, mistakes);
    let vocabulary = names::vocabulary(source, &arguments);
    if let (Some(argument), Some(flow)) = (&mut arguments.flow, unread.flow) {
        argument.expr = mistakes.check(flow.expr(&vocabulary));
    }
    for ground in [(&mut arguments.solid, unread.solid), (&mut arguments.bed, unread.bed)] {
        if let (Some(argument), Some(phrase)) = ground {
            argument.expr = mistakes.check(phrase.expr(&vocabulary));
        }
    }
    let scope = Scope { arguments: &arguments, vocabulary };
    let fields =
        source.declarations.iter().map(|it| attributes::field(it, &scope, mistakes)).collect();
    let model = Model { name: source.name.clone(), arguments, fields };
    names::check(&model, source.mark, mistakes);
    model
}

/// Reads a model's arguments ahead of the rest. It gives their precision, for a front end whose parameters
/// have types, and their mistakes, for one that finds no model to go with them.
pub fn preview_arguments(arguments: &[Item]) -> (RealType, Vec<Diagnostic>) {
    let mut mistakes = Mistakes::default();
    (arguments::parse(arguments, &mut mistakes).0.real, mistakes.into_diagnostics())
}

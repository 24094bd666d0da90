//! `#[edge(z_min, value = ..)]`

use mpdata_ir::Side;

use super::Scope;
use super::attributes::scheme;
use super::phrase::Phrase;
use crate::mistakes::{Place, Result, list, suggest};
use crate::model::{Condition, Edge, Field};

/// Reads the `parts` of a further edge of a `field`.
pub fn parse(parts: &[Phrase], place: &Place, field: &Field, scope: &Scope) -> Result<Edge> {
    let axes = &scope.arguments.axes;
    let usage = || {
        let example = format!("#[edge({}_min, value = 0)]", axes[axes.len() - 1]);
        place.error(format!(
            "name the edge, then give its `value`, `flux` or `inflow`, as in `{example}`"
        ))
    };
    let [name, given, rest @ ..] = parts else { return Err(usage()) };
    let (Some(word), Some(expr)) = (name.as_name(), given.value().filter(|it| !it.is_missing()))
    else {
        return Err(usage());
    };
    let sides = sides(&word, axes).map_err(|problem| name.place().error(problem))?;
    let kind = given.key().word("kind of edge", &["value", "inflow", "flux"])?;
    let problem = "only a `flux` can be followed by anything, and only by `scheme = ..`; give each \
                   further condition its own `#[edge(..)]`, and write a vector as `[a, b]`";
    let condition = match (kind, rest) {
        ("inflow", _) if field.is_solved => {
            return Err(given
                .place()
                .error("no flow carries a solved field; give its edge a `value` or a `flux`"));
        }
        ("flux", [further, ..]) if field.is_solved => {
            return Err(further.place().error("the `flux` of a solved field is part of its equation, and has no scheme; remove this"));
        }
        ("flux", _) => Condition::Flux(scheme(rest, problem, scope)?),
        ("value", []) => Condition::Value,
        (_, []) => Condition::Inflow,
        (_, [further, ..]) => return Err(further.place().error(problem)),
    };
    let edge = Edge { sides, condition, expr: expr.expr(&scope.vocabulary)?, text: expr.quoted() };
    match field.edges.iter().find_map(|other| clash(other, &edge)) {
        Some(problem) => Err(name.place().error(problem)),
        None => Ok(edge),
    }
}

fn sides(word: &str, axes: &[String]) -> std::result::Result<Vec<Side>, String> {
    let mut known: Vec<(String, Vec<Side>)> = Vec::new();
    for (axis, name) in axes.iter().enumerate() {
        let [lower, upper] = [0, 1].map(|end| Side { axis, end });
        known.insert(axis, (name.clone(), vec![lower, upper]));
        known.extend([lower, upper].map(|side| (side.name(axes), vec![side])));
    }
    let names = Vec::from_iter(known.iter().map(|(name, _)| name));
    if let Some((_, sides)) = known.iter().find(|(name, _)| *name == word) {
        return Ok(sides.clone());
    }
    // The edge of a missing axis is one letter away from those of the others, but no misspelling.
    let hint = match word.rsplit_once('_') {
        Some((axis, "min" | "max")) => {
            format!("it has no axis `{axis}`, so choose from {}", list(&names))
        }
        _ => suggest(word, &names),
    };
    Err(format!("the model has no edge `{word}`; {hint}"))
}

/// Why one of two edges of a field would have no effect.
fn clash(earlier: &Edge, later: &Edge) -> Option<String> {
    let shared = earlier.sides.iter().filter(|side| later.sides.contains(side)).count();
    match (earlier.condition, later.condition) {
        (Condition::Value, Condition::Flux(_)) | (Condition::Flux(_), Condition::Value)
            if shared > 0 =>
        {
            Some(
                "this edge has both a `value` and a `flux`, which the value would undo; keep one"
                    .to_owned(),
            )
        }
        (Condition::Flux(_), _) => None,
        (a, b) if a == b && shared == earlier.sides.len() => {
            Some(format!("this edge's `{}` is given twice; keep one", a.name()))
        }
        _ => None,
    }
}

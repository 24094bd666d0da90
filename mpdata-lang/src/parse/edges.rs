//! `#[edge(z_min, value = ..)]`

use mpdata_ir::Side;

use super::Scope;
use super::attributes::scheme;
use super::phrase::Phrase;
use crate::mistakes::{Place, Result, list, suggest};
use crate::model::{Arguments, Condition, Edge, Field};
use crate::source::Kind;

/// What an edge calls the surface of the solids.
const SURFACE: &str = "solid";

/// Reads the `parts` of a further edge of a `field`.
pub fn parse(parts: &[Phrase], place: &Place, field: &Field, scope: &Scope) -> Result<Edge> {
    let axes = &scope.arguments.axes;
    let usage = || {
        let example = format!("#[edge({}_min, value = 0)]", axes[axes.len() - 1]);
        place.error(format!(
            "name the edge, then give its `value`, `flux`, `inflow` or `outflow`, as in `{example}`"
        ))
    };
    let [name, given, rest @ ..] = parts else { return Err(usage()) };
    let (word, expr) =
        (name.as_name().ok_or_else(usage)?, given.value().filter(|it| !it.is_missing()));
    if expr.is_none() && given.as_name().as_deref() != Some("outflow") {
        return Err(usage());
    }
    let sides = sides(&word, scope.arguments).map_err(|problem| name.place().error(problem))?;
    let kind = given.key().word("kind of edge", &["value", "inflow", "outflow", "flux"])?;
    if let Some(problem) = misfit(kind, sides.is_empty(), field) {
        return Err(given.place().error(problem));
    }
    let problem = "only a `flux` can be followed by anything, and only by `scheme = ..`; give each \
                   further condition its own `#[edge(..)]`, and write a vector as `[a, b]`";
    let condition = match (kind, rest) {
        ("flux", [further, ..]) if field.is_solved => {
            return Err(further.place().error("the `flux` of a solved field is part of its equation, and has no scheme; remove this"));
        }
        ("flux", _) => Condition::Flux(scheme(rest, problem, scope)?),
        (_, [further, ..]) => return Err(further.place().error(problem)),
        ("value", []) => Condition::Value,
        ("inflow", []) => Condition::Inflow,
        _ if expr.is_some() => Condition::Outflow,
        _ => Condition::FreeOutflow,
    };
    let edge = Edge {
        sides,
        condition,
        text: expr.as_ref().map(Phrase::quoted).unwrap_or_default(),
        expr: expr.map(|expr| expr.expr(&scope.vocabulary)).transpose()?,
        place: given.key().place(),
    };
    match field.edges.iter().find_map(|other| clash(other, &edge)) {
        Some(problem) => Err(name.place().error(problem)),
        None => Ok(edge),
    }
}

/// Why a `field` cannot have this `kind` of condition, on the solids if it `is_surface`.
fn misfit(kind: &str, is_surface: bool, field: &Field) -> Option<&'static str> {
    Some(match kind {
        "inflow" | "outflow" if is_surface => {
            "no flow crosses a solid; give its surface a `value` or a `flux`"
        }
        "inflow" | "outflow" if field.is_solved => {
            "no flow carries a solved field; give its edge a `value` or a `flux`"
        }
        "value" if is_surface && matches!(field.kind, Kind::Tracers) => {
            "a `value` on a solid acts through derivatives, and passive tracers have none; give them a `flux`, \
             or declare a `Scalar` that diffuses"
        }
        _ => return None,
    })
}

/// Those that a `word` stands for, or none for the surface of the solids.
fn sides(word: &str, arguments: &Arguments) -> std::result::Result<Vec<Side>, String> {
    let axes = &arguments.axes;
    let mut known: Vec<(String, Vec<Side>)> = Vec::new();
    for (axis, name) in axes.iter().enumerate() {
        let [lower, upper] = [0, 1].map(|end| Side { axis, end });
        known.insert(axis, (name.clone(), vec![lower, upper]));
        known.extend([lower, upper].map(|side| (side.name(axes), vec![side])));
    }
    known.extend(arguments.solid.as_ref().map(|_| (SURFACE.to_owned(), Vec::new())));
    let names = Vec::from_iter(known.iter().map(|(name, _)| name));
    if let Some((_, sides)) = known.iter().find(|(name, _)| *name == word) {
        return Ok(sides.clone());
    }
    // The edge of a missing axis is one letter away from those of the others, but no misspelling.
    let hint = match word.rsplit_once('_') {
        Some((axis, "min" | "max")) => {
            format!("it has no axis `{axis}`, so choose from {}", list(&names))
        }
        _ if word == SURFACE => {
            format!("say where the solids are, with an argument such as `solid = {} < 0`", axes[0])
        }
        _ => suggest(word, &names),
    };
    Err(format!("the model has no edge `{word}`; {hint}"))
}

/// Why one of two edges of a field would have no effect.
fn clash(earlier: &Edge, later: &Edge) -> Option<String> {
    use Condition::{Flux, FreeOutflow, Outflow, Value};
    let shared = earlier.sides.iter().filter(|side| later.sides.contains(side)).count();
    if shared == 0 && earlier.sides != later.sides {
        return None;
    }
    match (earlier.condition, later.condition) {
        (Value, Flux(_)) | (Flux(_), Value) => Some(
            "this edge has both a `value` and a `flux`, which the value would undo; keep one"
                .to_owned(),
        ),
        (Value, Outflow | FreeOutflow) | (Outflow | FreeOutflow, Value) => Some(
            "this edge has both a `value` and an `outflow`; keep one, or give the `value` to the other end alone"
                .to_owned(),
        ),
        (Flux(_), _) => None,
        (a, b) if a.name() == b.name() && (a != b || shared == earlier.sides.len()) => {
            Some(format!("this edge's `{}` is given twice; keep one", a.name()))
        }
        _ => None,
    }
}

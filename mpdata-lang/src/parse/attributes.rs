//! The attributes of a field.

use mpdata_ir::{Named, Scheme};

use super::phrase::Phrase;
use super::{Scope, edges};
use crate::mistakes::{Mistakes, Place, Result, suggest};
use crate::model::{Field, FlowArgument, Term};
use crate::source::{Attribute, Declaration, Kind};
use crate::syntax::Root;

/// The attributes that the compiler reads. It refuses any other.
pub const ATTRIBUTES: [&str; 9] =
    ["rhs", "edge", "drift", "flow", "adjust", "solve", "define", "unit", "default"];

/// Reads a declaration with its attributes.
pub fn field(declaration: &Declaration, scope: &Scope, mistakes: &mut Mistakes) -> Field {
    let Declaration { name, mark, kind, attributes } = declaration;
    let mut field = Field {
        name: name.clone(),
        place: (*mark).into(),
        kind: kind.clone(),
        definition: None,
        has_default: false,
        unit: String::new(),
        terms: Vec::new(),
        edges: Vec::new(),
        drifts: Vec::new(),
        flow: None,
        adjustment: None,
        is_solved: matches!(kind, Kind::Aux) && attributes.iter().any(|it| it.name == "solve"),
        equation: None,
    };
    match kind {
        Kind::Faulty(mistake) => {
            mistakes.add(mistake.place.clone(), &mistake.message);
            return field;
        }
        Kind::Derived if attributes.iter().all(|attribute| attribute.name != "define") => {
            mistakes
                .add(*mark, format!("`{name}` has no definition; put `#[define(..)]` above it"));
        }
        _ => {}
    }
    for attribute in attributes {
        mistakes.check(apply(&mut field, attribute, scope));
    }
    field
}

/// Why a field of this kind cannot have the attribute `name`.
fn misfit(name: &str, field: &Field) -> Option<&'static str> {
    let is_changeable = matches!(field.kind, Kind::Scalar | Kind::Vector | Kind::Aux);
    Some(match (name, &field.kind) {
        ("cfg", _) => "a model's fields cannot be conditional; put `#[cfg]` on the whole model",
        ("rhs" | "adjust", Kind::Tracers) => {
            "an array holds passive tracers; declare a forced one as its own `Scalar`"
        }
        ("rhs" | "adjust", _) if field.is_solved => {
            "a solved field has its values from its equation alone; put this into that, or on a field that it uses"
        }
        ("solve", _) if !field.is_solved => {
            "only an `Aux` has a `#[solve]`; give this field that type"
        }
        ("solve", _) if field.equation.is_some() => "this field already has a `#[solve]`; keep one",
        ("flow", _) if !field.is_transported() => {
            "only a transported field has a `#[flow]`; make this one a `Scalar` or `Vector`"
        }
        ("flow", _) if field.flow.is_some() => {
            "this field already has a `#[flow]`; keep one, and add a velocity to it with `#[drift]`"
        }
        ("rhs", _) if !is_changeable => {
            "only a `Scalar`, `Vector` or `Aux` has a right-hand side; make this field one of those"
        }
        ("adjust", _) if !is_changeable => {
            "only a `Scalar`, `Vector` or `Aux` can be adjusted; make this field one of those"
        }
        ("adjust", _) if field.adjustment.is_some() => {
            "this field already has an `#[adjust]`; join the two in one expression"
        }
        ("edge", _) if !field.is_transported() && !field.is_solved => {
            "only a transported or a solved field has an `#[edge]`; make this one a `Scalar` or `Vector`"
        }
        ("drift", _) if !field.is_transported() => {
            "only a transported field has a `#[drift]`; make this one a `Scalar` or `Vector`"
        }
        ("define", _) if field.definition.is_some() => {
            "this field already has a `#[define]`; keep one"
        }
        ("default", _) if field.has_default => {
            "this parameter already has a `#[default]`; keep one"
        }
        ("define", Kind::Derived) | ("default", Kind::Parameter) => return None,
        ("define", _) => "only a `Derived` has a `#[define]`; give this field that type",
        ("unit", Kind::Parameter) => {
            "only a gridded field has a `#[unit]`; state a parameter's unit in its doc comment"
        }
        ("unit", _) if !field.unit.is_empty() => "this field already has a `#[unit]`; keep one",
        ("default", _) => {
            "only a parameter has a `#[default]`; a field starts at 0 until you call its `set`"
        }
        _ => return None,
    })
}

fn apply(field: &mut Field, attribute: &Attribute, scope: &Scope) -> Result<()> {
    let (name, place) = (attribute.name.as_str(), Place::from(attribute.mark));
    let parts = Vec::from_iter(attribute.items.iter().map(Phrase::of));
    if let Some(problem) = misfit(name, field) {
        return Err(place.error(problem));
    }
    let unknown = || format!("unknown attribute `{name}`; {}", suggest(name, &ATTRIBUTES));
    let expression = |example| only(&parts, &place, example)?.expr(&scope.vocabulary);
    match name {
        "rhs" => field.terms.push(term(&parts, &place, scope)?),
        "edge" => field.edges.push(edges::parse(&parts, &place, field, scope)?),
        "drift" => field.drifts.push(expression("#[drift(-w * e_z)]")?),
        "flow" => field.flow = Some(flow(&parts, &place, scope)?),
        "solve" => {
            let equation = only(&parts, &place, "#[solve(laplace(psi) = q)]")?;
            field.equation = Some(equation.parse(Root::Equation, &scope.vocabulary)?);
        }
        "adjust" => field.adjustment = Some(expression("#[adjust(max(q, 0))]")?),
        "define" => field.definition = Some(expression("#[define(h + b)]")?),
        "unit" => {
            let unit = parts.first().filter(|_| parts.len() == 1).and_then(Phrase::as_string);
            let usage = || place.error("write the unit as a string, as in `#[unit(\"m/s\")]`");
            field.unit = unit.ok_or_else(usage)?.0.to_owned();
        }
        "default" if parts.is_empty() => {
            return Err(place.error("write the default as in `#[default(9.81)]`"));
        }
        "default" => field.has_default = true,
        _ => return Err(place.error(unknown())),
    }
    Ok(())
}

/// The scheme that the `rest` of an attribute gives, or else the model's. Anything else there is
/// the `problem`.
pub fn scheme(rest: &[Phrase], problem: &str, scope: &Scope) -> Result<Scheme> {
    let mut scheme = scope.arguments.scheme;
    for (nth, part) in rest.iter().enumerate() {
        match part.value() {
            Some(value) if part.key().spelling() == "scheme" && nth == 0 => {
                scheme = value.choice("scheme", Scheme::ALL)?;
            }
            _ => return Err(part.place().error(problem)),
        }
    }
    Ok(scheme)
}

fn term(parts: &[Phrase], place: &Place, scope: &Scope) -> Result<Term> {
    let Some((expr, rest)) = parts.split_first() else {
        return Err(place.error("write the term in parentheses, as in `#[rhs(-k * psi)]`"));
    };
    let problem = "only `scheme = ..` can follow the term; give each further term its own \
                   `#[rhs(..)]`, and write a vector as `[a, b]`";
    let scheme = scheme(rest, problem, scope)?;
    Ok(Term { expr: expr.expr(&scope.vocabulary)?, text: expr.quoted(), scheme })
}

fn flow(parts: &[Phrase], place: &Place, scope: &Scope) -> Result<FlowArgument> {
    let usage = || {
        place.error(
            "give either a `velocity` or a `stream_function`, as in `#[flow(velocity = u * e_x)]`",
        )
    };
    let [given] = parts else { return Err(usage()) };
    let expr = given.value().filter(|value| !value.is_missing()).ok_or_else(usage)?;
    let kind = given.key().word("kind of flow", &["velocity", "stream_function"])?;
    let expr = Some(expr.expr(&scope.vocabulary)?);
    Ok(FlowArgument { is_stream_function: kind == "stream_function", place: given.place(), expr })
}

/// The one expression of an attribute, which is written like `example`.
fn only<'p, 'a>(parts: &'p [Phrase<'a>], place: &Place, example: &str) -> Result<&'p Phrase<'a>> {
    let (place, problem) = match parts {
        [expr] => return Ok(expr),
        [] => (place.clone(), "write the expression in parentheses"),
        [_, further, ..] => (further.place(), "nothing can follow the expression; write only that"),
    };
    Err(place.error(format!("{problem}, as in `{example}`")))
}

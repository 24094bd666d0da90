//! The prognosed velocity, and what a pressure asks of it.

use crate::graph::{Array, Graph, Id};
use crate::mistakes::{Mistakes, Result, list, suggest};
use crate::model::{Component, Model};
use crate::source::Kind;
use crate::syntax::{Expr, Form};

const FORMS: &str = "write `vip` as `v`, `q / h`, `[u, w]` or `[qx, qy] / h`";

pub struct VipComponents {
    pub components: Vec<Component>,
    pub denominator: Option<Component>,
}

impl VipComponents {
    /// The axis along which `component` is the velocity.
    pub fn axis_of(&self, component: Component) -> Option<usize> {
        self.components.iter().position(|&other| other == component)
    }

    /// A component `q` over any denominator, and 0 where that is at most `eps`.
    pub fn velocity(&self, graph: &mut Graph, q: Id, eps: Id) -> Id {
        let Some(depth) = self.denominator else { return q };
        let depth = graph.load(Array::Field(depth));
        let ratio = graph.div(q, depth);
        graph.where_above(depth, eps, ratio)
    }

    /// The denominator, if the `model` transports it.
    pub fn depth(&self, model: &Model) -> Option<Component> {
        self.denominator.filter(|depth| model.fields[depth.field].is_transported())
    }
}

pub fn vip(model: &Model, mistakes: &mut Mistakes) -> Option<VipComponents> {
    let given = &model.arguments.vip;
    let vip = given.as_ref().and_then(|expr| mistakes.check(read(model, expr.as_ref()?)));
    if let Some((_, place)) = &model.arguments.pressure {
        if model.dims() == 1 {
            mistakes.add(
                place.clone(),
                "a pressure needs two or three axes; add an axis, or remove `prs_scheme`",
            );
        } else if given.is_none() {
            mistakes.add(
                place.clone(),
                "a pressure acts on a prognosed velocity; name it, as in `vip = v`",
            );
        } else if vip.as_ref().is_some_and(|vip| vip.denominator.is_some()) {
            mistakes.add(place.clone(), "a pressure needs a `vip` without a denominator; transport the velocity itself, as in `vip = v`");
        }
    }
    if let Some(bed) = &model.arguments.bed {
        if given.is_none() || vip.as_ref().is_some_and(|vip| vip.depth(model).is_none()) {
            mistakes.add(bed.place.clone(), "`bed` needs a velocity that is momentum over depth; write `vip = q / h`, where the depth `h` is a `Scalar`");
        }
    } else if let Some(place) = &model.arguments.predictor {
        if model.arguments.pressure.is_some() {
            mistakes.add(place.clone(), "the predictor does not work with a pressure, and is not needed: under `trapez`, the pressure keeps waves from growing; remove `vip_scheme`");
        } else if given.is_none() {
            mistakes.add(place.clone(), "the predictor needs a prognosed velocity; name it, as in `vip = q / h`, or remove `vip_scheme`");
        }
    }
    // More than three axes have been reported.
    vip.filter(|_| model.dims() <= 3)
}

fn read(model: &Model, expr: &Expr) -> Result<VipComponents> {
    let (numerator, denominator) = match &expr.form {
        Form::Infix("/", numerator, denominator) => (&**numerator, Some(denominator)),
        _ => (expr, None),
    };
    let components = match &numerator.form {
        Form::Vector(items) => scalars(model, items)?,
        _ => {
            let field = field(
                model,
                numerator,
                |kind| matches!(kind, Kind::Vector | Kind::Scalar),
                "a `Vector`",
            )?;
            model.components(field).collect()
        }
    };
    if components.len() != model.dims() {
        let (axes, count) = (list(&model.arguments.axes), components.len());
        let message = format!(
            "the velocity needs one component for each of {axes}, and this has {count}; {FORMS}"
        );
        return Err(numerator.place.error(message));
    }
    let divisor = |expr: &Expr| {
        let field = field(
            model,
            expr,
            |kind| matches!(kind, Kind::Scalar | Kind::Aux),
            "a `Scalar` or `Aux`",
        )?;
        if components.iter().any(|component| component.field == field) {
            return Err(expr.place.error("the denominator cannot be a component of the velocity; divide by a depth or density"));
        }
        Ok(Component { field, axis: 0 })
    };
    Ok(VipComponents {
        denominator: denominator.map(|expr| divisor(expr)).transpose()?,
        components,
    })
}

fn scalars(model: &Model, items: &[Expr]) -> Result<Vec<Component>> {
    let mut components = Vec::new();
    for item in items {
        let component = Component {
            field: field(model, item, |kind| matches!(kind, Kind::Scalar), "a `Scalar`")?,
            axis: 0,
        };
        if components.contains(&component) {
            return Err(item
                .place
                .error("this field is already another component; give each axis its own"));
        }
        components.push(component);
    }
    Ok(components)
}

fn field(model: &Model, expr: &Expr, fits: fn(&Kind) -> bool, wanted: &str) -> Result<usize> {
    let Form::Name(name) = &expr.form else { return Err(expr.place.error(FORMS)) };
    match model.find(name) {
        Some(field) if fits(&model.fields[field].kind) => Ok(field),
        Some(_) => {
            Err(expr.place.error(format!("`{name}` must be {wanted} to stand here; {FORMS}")))
        }
        None => {
            let fitting: Vec<&str> = model
                .fields
                .iter()
                .filter(|field| fits(&field.kind))
                .map(|field| field.name.as_str())
                .collect();
            Err(expr
                .place
                .error(format!("the model has no field `{name}`; {}", suggest(name, &fitting))))
        }
    }
}

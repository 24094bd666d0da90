//! What the names in an expression stand for.

use mpdata_ir::{Constant, Named};

use super::typing::{Checker, Value};
use crate::graph::{Array, Id};
use crate::mistakes::{Place, list, nearest};
use crate::model::CONSTANTS;
use crate::source::Kind;

impl Checker<'_> {
    pub fn name(&mut self, name: &str, place: &Place) -> Option<Value> {
        let (model, axes) = (self.model, &self.model.arguments.axes);
        if let Some(field) = model.find(name) {
            return self.field(field, place).and_then(|value| self.unless_for_output(value, place));
        }
        if let Some(axis) = axes.iter().position(|axis| axis == name) {
            return Some(Value::Scalar(self.graph.load(Array::Coordinate(axis))));
        }
        if let Some((_, axis)) = model.arguments.steps().into_iter().find(|(step, _)| step == name)
        {
            return Some(Value::Scalar(match axis {
                Some(axis) => self.graph.spacing(axis),
                None => self.graph.constant(Constant::Dt),
            }));
        }
        match name {
            "t" => Some(Value::Scalar(self.graph.constant(Constant::Time))),
            "pi" | "π" => Some(Value::Scalar(self.graph.number(std::f64::consts::PI))),
            "pressure" if model.arguments.pressure.is_none() => self.refuse(
                place,
                "the model has no `pressure`; give it a `vip` and a `prs_scheme`, or declare a field of that name",
            ),
            "pressure" => {
                let value = Value::Scalar(self.graph.load(Array::Pressure));
                self.unless_for_output(value, place)
            }
            _ if name.starts_with("e_") => {
                let axis = self.axis(&name[2..], place)?;
                Some(Value::Vector(
                    (0..axes.len()).map(|d| self.graph.number(f64::from(d == axis))).collect(),
                ))
            }
            _ => self.refuse(place, format!("unknown name `{name}`; {}", self.hint(name))),
        }
    }

    /// Refuses a `value` that is made of the pressure anywhere but in a definition.
    fn unless_for_output(&mut self, value: Value, place: &Place) -> Option<Value> {
        if self.is_definition || !self.graph.arrays(value.ids()).contains(&Array::Pressure) {
            return Some(value);
        }
        self.refuse(
            place,
            "this needs the `pressure`, which is known only after a step; use it in a `Derived` that only \
             sinks and `evaluate` read, or find a pressure of your own with `#[solve]`",
        )
    }

    fn field(&mut self, field: usize, place: &Place) -> Option<Value> {
        let (model, name) = (self.model, &self.model.fields[field].name);
        let loads: Vec<Id> =
            model.components(field).map(|c| self.graph.load(Array::Field(c))).collect();
        match model.fields[field].kind {
            Kind::Scalar | Kind::Aux => Some(Value::Scalar(loads[0])),
            Kind::Vector => Some(Value::Vector(loads)),
            Kind::Parameter => {
                let nth = model.parameters().position(|parameter| parameter.name == *name)?;
                Some(Value::Scalar(self.graph.constant(Constant::Parameter(nth))))
            }
            Kind::Derived => self.definitions.get(&field).cloned(),
            Kind::Tracers => self.refuse(place, format!("`{name}` holds passive tracers, which no term can use; declare an active one as its own `Scalar`")),
            Kind::Faulty(_) => None,
        }
    }

    fn hint(&self, name: &str) -> String {
        let (model, axes) = (self.model, &self.model.arguments.axes);
        if let Some((whole, part)) = name.rsplit_once('_')
            && let Some(field) = model.find(whole)
            && matches!(model.fields[field].kind, Kind::Vector | Kind::Derived)
            && [axes.clone(), model.arguments.axis_pairs()]
                .concat()
                .iter()
                .any(|known| known == part)
        {
            return format!("did you mean `{whole}.{part}`?");
        }
        if let Some(axis) = name.strip_prefix('d').filter(|axis| ["x", "y", "z"].contains(axis)) {
            return format!(
                "the model has no axis `{axis}` to have that spacing; its axes are {}",
                list(axes)
            );
        }
        let words = [("and", "a && b"), ("or", "a || b"), ("not", "!(a)")];
        if let Some((_, spelling)) = words.iter().find(|(word, _)| *word == name) {
            return format!("for conditions, write `{spelling}`");
        }
        let mut known: Vec<&str> = model.fields.iter().map(|field| field.name.as_str()).collect();
        known.extend(axes.iter().map(String::as_str));
        match nearest(name, &[&known[..], &CONSTANTS].concat()) {
            Some(best) => format!("did you mean `{best}`?"),
            None => format!(
                "the model has {}; declare a new parameter as `{name}: {}`",
                list(&known),
                model.arguments.real.name()
            ),
        }
    }
}

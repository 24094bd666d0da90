//! The `Derived` fields, each checked after those that it uses.

use mpdata_ir::Scheme;

use super::typing::{CONDITION_AS_VALUE, Checker, Value};
use crate::graph::{Array, Id, Op};
use crate::model::{Field, Term};

/// A scalar definition, or one component of another.
pub struct Definition {
    /// As `evaluate` knows it.
    pub name: String,
    pub unit: String,
    pub value: Id,
}

impl Checker<'_> {
    pub fn define_all(&mut self) -> Vec<Definition> {
        let (fields, mut visited) = (&self.model.fields, Vec::new());
        self.is_definition = true;
        for field in 0..fields.len() {
            self.define(field, &mut Vec::new(), &mut visited);
        }
        self.is_definition = false;
        let mut all: Vec<Definition> = Vec::new();
        for (field, Field { name, unit, place, .. }) in fields.iter().enumerate() {
            let Some(value) = self.definitions.get(&field).cloned() else { continue };
            let suffixes = match value {
                Value::Scalar(_) => {
                    all.push(Definition {
                        name: name.clone(),
                        unit: unit.clone(),
                        value: value.ids()[0],
                    });
                    continue;
                }
                Value::Tensor(_) => self.model.arguments.axis_pairs(),
                _ => self.model.arguments.axes.clone(),
            };
            for (suffix, &value) in suffixes.iter().zip(value.ids()) {
                let component = format!("{name}_{suffix}");
                if self.model.find(&component).is_some() {
                    let message = format!(
                        "`{name}` has a component `{component}`, which is already the name of a field; rename one of them"
                    );
                    self.mistakes.add(place.clone(), message);
                }
                all.push(Definition { name: component, unit: unit.clone(), value });
            }
        }
        all
    }

    /// Checks a field if it is a `Derived`. `path` holds the definitions that are waiting for it.
    fn define(&mut self, field: usize, path: &mut Vec<usize>, visited: &mut Vec<usize>) {
        let model = self.model;
        let Some(expr) = &model.fields[field].definition else { return };
        if visited.contains(&field) {
            return;
        }
        visited.push(field);
        path.push(field);
        let mut is_reported = false;
        for (name, place) in expr.names() {
            let Some(used) = model.find(name) else { continue };
            match path.iter().position(|&waiting| waiting == used) {
                Some(start) if !std::mem::replace(&mut is_reported, true) => {
                    let cycle = path[start..].iter().chain([&used]);
                    let cycle: Vec<String> =
                        cycle.map(|&f| format!("`{}`", model.fields[f].name)).collect();
                    let fix =
                        "write one of these without the next, or make it an `Aux` with `#[adjust]`";
                    let message = format!(
                        "`{name}` is defined through itself, as {}; {fix}",
                        cycle.join(" → ")
                    );
                    self.mistakes.add(place.clone(), message);
                }
                _ => self.define(used, path, visited),
            }
        }
        path.pop();
        let value = match self.value(expr) {
            Some(Value::Scalar(id)) => Some(Value::Scalar(self.named(id))),
            Some(Value::Condition(_)) => self.refuse(&expr.place, CONDITION_AS_VALUE),
            value => value,
        };
        self.definitions.extend(value.map(|value| (field, value)));
    }

    /// Another name for a field is that field, unless it may be the coefficient of its `backward` diffusion.
    fn named(&mut self, id: Id) -> Id {
        let is_backward = |term: &Term| term.scheme == Scheme::Backward;
        match self.graph[id].op {
            Op::Load(Array::Field(it), _)
                if self.model.fields[it.field].terms.iter().any(is_backward) =>
            {
                self.graph.make_as_written(Op::Named, &[id])
            }
            _ => self.graph.make(Op::Named, &[id]),
        }
    }
}

//! The argument `solid`.

use mpdata_ir::Constant;

use super::typing::{Checker, Value};
use crate::graph::{Array, Callee, Id, Op};
use crate::mistakes::Place;

pub(super) const IMPURE: &str = "a function without arguments, which may change at any time";

impl Checker<'_> {
    /// The condition that a point is solid, which no step can change.
    pub fn solid(&mut self) -> Option<Id> {
        let expr = self.model.arguments.solid.as_ref()?.expr.as_ref()?;
        self.origins.clear();
        let Value::Condition(condition) = self.value(expr)? else {
            return self.refuse(
                &expr.place,
                "`solid` needs a condition; compare this with a number, as in `solid = land > 0.5`",
            );
        };
        let fault = self.first_fault(|op| self.unfit_for_solid(op));
        let Some((place, what)) = fault else { return Some(condition) };
        self.refuse(&place, format!(
            "`solid` cannot use {what}; make it of coordinates, parameters and `Aux` fields, which you may change \
             between steps"
        ))
    }

    /// The first part of the expression that was checked last which has an operation that is `unfit`, and why.
    pub(super) fn first_fault(
        &self,
        unfit: impl Fn(Op) -> Option<String>,
    ) -> Option<(Place, String)> {
        self.origins.iter().find_map(|(id, place)| {
            let mut parts = self.graph.reachable(&[*id]).into_iter();
            Some((place.clone(), parts.find_map(|id| unfit(self.graph[id].op))?))
        })
    }

    fn unfit_for_solid(&self, op: Op) -> Option<String> {
        Some(match op {
            Op::Load(Array::Field(component), _)
                if self.model.fields[component.field].changes() =>
            {
                format!("`{}`, which a step changes", self.model.fields[component.field].name)
            }
            Op::Constant(Constant::Time | Constant::Dt) => "the time or the step".to_owned(),
            Op::Call(_, Callee::Impure) => IMPURE.to_owned(),
            Op::Mean(_) | Op::Integral(_) | Op::Cumulative(_) | Op::Nonlocal(_) => {
                "a mean or the like, which leaves the solids out".to_owned()
            }
            _ => return None,
        })
    }
}

//! The argument `bed`, and what it means for a division.

use mpdata_ir::Elementary;

use super::solid::IMPURE;
use super::typing::Checker;
use crate::graph::{Array, Callee, Graph, Id, Op, closure};
use crate::model::Component;

/// The bed of a model of shallow water.
#[derive(Clone, Copy)]
pub struct Bed {
    pub depth: Component,
    pub height: Id,
}

impl Bed {
    /// Whether it is known to have one height everywhere.
    pub fn is_flat(self, graph: &Graph) -> bool {
        graph.variation(self.height).axes == [false; 3]
    }
}

impl Checker<'_> {
    /// The field that may wet and dry, if the model has a bed.
    fn depth(&self) -> Option<Component> {
        self.vip.filter(|_| self.model.arguments.bed.is_some())?.depth(self.model)
    }

    pub fn bed(&mut self) -> Option<Bed> {
        let (model, expr) = (self.model, self.model.arguments.bed.as_ref()?.expr.as_ref()?);
        for field in model.fields.iter().filter(|field| field.is_waterborne()) {
            if let Some(drift) = field.drifts.first() {
                self.mistakes.add(drift.place.clone(), format!(
                    "`{}` moves with the water over the `bed`, and cannot drift through it; give it a \
                     `#[flow(velocity = ..)]` of its own, which is the water's velocity plus the drift",
                    field.name
                ));
            }
        }
        self.origins.clear();
        let height = self.scalar(expr, "`bed`")?;
        let fault = self.first_fault(|op| match op {
            Op::Load(Array::Field(it), _) if model.fields[it.field].is_transported() => {
                Some(format!("`{}`, which is transported", model.fields[it.field].name))
            }
            Op::Call(_, Callee::Impure) => Some(IMPURE.to_owned()),
            _ => None,
        });
        let Some((place, what)) = fault else { return Some(Bed { depth: self.depth()?, height }) };
        self.refuse(&place, format!(
            "`bed` cannot use {what}; make it of coordinates, the time, parameters and `Aux` fields, which may have terms"
        ))
    }

    /// `a` / `b`. Over a bed, a quotient by the depth is 0 in the dry cells.
    pub(super) fn quotient(&self) -> impl Fn(&mut Graph, Id, Id) -> Id + use<> {
        let depth = self.depth();
        move |graph, a, b| {
            let quotient = graph.div(a, b);
            match depth.filter(|&depth| has_factor(graph, b, depth)) {
                Some(depth) => graph.where_wet(depth, quotient),
                None => quotient,
            }
        }
    }
}

/// Whether a power of the `depth` is a factor of `product`.
fn has_factor(graph: &Graph, product: Id, depth: Component) -> bool {
    let factors = closure([product], |id| {
        let count = match graph[id].op {
            Op::Mul => 2,
            Op::Div | Op::Neg | Op::Abs | Op::Sqrt | Op::Named => 1,
            Op::Elementary(Elementary::Powf) => 1,
            _ => 0,
        };
        graph[id].operands[..count].to_vec()
    });
    factors.into_iter().any(|id| graph[id].op == Op::Load(Array::Field(depth), [0; 3]))
}

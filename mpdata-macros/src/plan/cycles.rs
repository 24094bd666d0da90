//! Refuses the implicit terms that have no pointwise solve, each with a remedy that is stable.

use super::Planner;
use super::order::Order;
use super::terms::Part;
use crate::graph::{Array, Callee, Graph, Id, Op};
use crate::mistakes::{Mistakes, Place};
use crate::model::{Component, Scheme};

/// A way to read a field that no pointwise solve can follow.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Mean,
    Neighbour,
    Function,
}

/// The fields of `group` that `root` reads in such a way.
fn entangled(graph: &Graph, root: Id, group: &[Component]) -> Vec<(Component, Way)> {
    let mut found = Vec::new();
    for id in graph.reachable(&[root]) {
        let way = match graph[id].op {
            Op::Load(Array::Mean(..), _) => Way::Mean,
            Op::Load(_, offset) if offset != [0; 3] => Way::Neighbour,
            Op::Call(_, Callee::Impure | Callee::Pure) => Way::Function,
            _ => continue,
        };
        let fields = graph.fields(id).into_iter().filter(|field| group.contains(field));
        found.extend(fields.map(|field| (field, way)));
    }
    found
}

impl Planner<'_> {
    /// Reports each implicit term that cannot be solved for, and returns whether there is none.
    pub(super) fn check_cycles(
        &mut self,
        parts: &[Part],
        order: &Order,
        mistakes: &mut Mistakes,
    ) -> bool {
        let mut is_solvable = true;
        let implicit: Vec<&Part> =
            parts.iter().filter(|part| part.term.scheme.implicitness() > 0.0).collect();
        for term in implicit.chunk_by(|a, b| std::ptr::eq(a.term, b.term)) {
            let fault = |part: &&Part| self.fault(part, order.solved_with(part.component)?);
            if let Some((place, message)) = term.iter().find_map(fault) {
                mistakes.add(place, message);
                is_solvable = false;
            }
        }
        is_solvable
    }

    fn fault(&mut self, part: &Part, group: &[Component]) -> Option<(Place, String)> {
        let (model, &Part { term, component, written }) = (self.model, part);
        let all = self.entangled(written, group);
        // Diffusion may read other fields too, in its coefficient. It is still at fault by itself.
        let is_own = |field: Component| field.field == component.field;
        let by_itself = all.iter().any(|&(field, _)| is_own(field));
        let pieces = self.graph.reachable(&[written]);
        // Inner pieces come first, so the first one at fault is the token to underline.
        let mut origins = term.origins.iter().filter(|(id, _)| pieces.contains(id));
        let (place, (field, way)) = origins.find_map(|(id, place)| {
            let mut found = self.entangled(*id, group).into_iter();
            Some((place.clone(), found.find(|&(field, _)| is_own(field) == by_itself)?))
        })?;

        if term.is_curvature {
            let name = &model.fields[component.field].name;
            return Some((
                place,
                format!(
                    "`{}` cannot solve for the curvature term of `{name}`, since the flow that carries it needs its new \
                 value through a derivative, a neighbour, a mean or a function; give the model `rhs_scheme = euler_b`",
                    term.scheme.name()
                ),
            ));
        }
        let (what, attribute) =
            if term.side.is_some() { ("flux", "edge(.., flux = ..") } else { ("term", "rhs(..") };
        let (name, other) = (model.name_of(component), model.name_of(field));
        let through = match way {
            Way::Mean => "a mean",
            Way::Neighbour => "a derivative or a neighbour",
            Way::Function => "a function that the macro cannot differentiate",
        };
        let explicit = match term.scheme {
            _ if self.has_solvable_part(written, group) => {
                format!("move that part to a {what} of its own with `scheme = euler_b`")
            }
            Scheme::Trapez => format!("add `scheme = euler_b` after the {what}"),
            _ => format!("give the {what} `scheme = euler_b`"),
        };
        let explicit = format!("{explicit}, as in `#[{attribute}, scheme = euler_b)]`");
        let remedy = match way {
            Way::Function => {
                format!("write it with the built-in functions, or if it only damps, {explicit}")
            }
            _ if !by_itself => format!(
                "{explicit}, and `scheme = backward` to the term that takes `{name}` back to `{other}`; \
                 a wave grows unless the two are paired so"
            ),
            _ => {
                format!("{explicit}, which suits diffusion and damping, but would make a wave grow")
            }
        };
        let scheme = term.scheme.name();
        Some((
            place,
            format!(
                "`{scheme}` cannot solve for `{name}`: this {what} needs the new `{other}` through {through}; {remedy}"
            ),
        ))
    }

    fn entangled(&mut self, written: Id, group: &[Component]) -> Vec<(Component, Way)> {
        let discrete = self.discretise(written);
        entangled(&self.graph, discrete, group)
    }

    /// Whether a sum has a part that uses the `group` pointwise, and so should stay implicit.
    fn has_solvable_part(&mut self, written: Id, group: &[Component]) -> bool {
        let is_sum = |id: Id| matches!(self.graph[id].op, Op::Add | Op::Sub | Op::Neg);
        let summands = self.graph.reachable_through(&[written], is_sum);
        summands.into_iter().any(|id| {
            self.graph.fields(id).iter().any(|field| group.contains(field))
                && self.entangled(id, group).is_empty()
        })
    }
}

//! Refuses the implicit terms that have no pointwise solve, each with a remedy that is stable.

use mpdata_ir::{Named, Scheme};

use super::Planner;
use super::order::Order;
use super::terms::Part;
use crate::check::{Doubt, UserFunction};
use crate::graph::{Array, Callee, Graph, Id, Op};
use crate::mistakes::{Mistakes, Place};
use crate::model::Component;

/// A way to read a field that no pointwise solve can follow.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Nonlocal,
    Neighbour,
    Function,
    /// The call of this number, of a standard function that may turn out to be the user's own.
    Standard {
        nth: usize,
        arity: usize,
    },
}

/// The fields of `group` that `root` reads in such a way.
pub fn entangled(graph: &Graph, root: Id, group: &[Component]) -> Vec<(Component, Way)> {
    let mut found = Vec::new();
    for id in graph.reachable(&[root]) {
        let way = match graph[id].op {
            Op::Load(Array::Nonlocal(_), _) => Way::Nonlocal,
            Op::Load(_, offset) if offset != [0; 3] => Way::Neighbour,
            Op::Call(_, Callee::Impure | Callee::Pure) => Way::Function,
            Op::Call(nth, Callee::Standard(_)) => {
                Way::Standard { nth, arity: graph[id].operands.len() - 1 }
            }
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
            let fault = |part: &&Part| self.fault(part, order.solved_with(part.component)?, None);
            if let Some((place, message)) = term.iter().find_map(fault) {
                mistakes.add(place, message);
                is_solvable = false;
            }
            for part in term {
                self.insist_on_standard(part, order.solved_with(part.component).unwrap_or(&[]));
            }
        }
        is_solvable
    }

    /// Whether all the implicit `parts` can be solved for.
    pub(super) fn is_solvable(&mut self, parts: &[Part]) -> bool {
        let at_end = self.rates_at_end(parts);
        let order = self.order(&at_end);
        parts.iter().filter(|part| part.term.scheme.implicitness() > 0.0).all(|part| {
            let group = order.solved_with(part.component).unwrap_or(&[]);
            self.entangled(part.written, group, None).is_empty()
        })
    }

    /// The solve takes the derivatives of standard functions, so leaves the front end a mistake to
    /// report for each that the user's own hides.
    pub(super) fn insist_on_standard(&mut self, part: &Part, group: &[Component]) {
        let discrete = self.discretise(part.written);
        for (_, way) in entangled(&self.graph, discrete, group) {
            if let Way::Standard { nth, arity } = way
                && let Some((place, message)) = self.fault(part, group, Some(nth))
                && let UserFunction::OwnOrStandard { if_own, .. } = &mut self.functions[nth]
            {
                *if_own = Some(Doubt { mistake: place.error(message), arity });
            }
        }
    }

    /// The mistake in `part`, given any call of a standard function that is to count as the user's `own`.
    fn fault(
        &mut self,
        part: &Part,
        group: &[Component],
        own: Option<usize>,
    ) -> Option<(Place, String)> {
        let (model, &Part { term, component, written }) = (self.model, part);
        let all = self.entangled(written, group, own);
        // Diffusion may read other fields too, in its coefficient. It is still at fault by itself.
        let is_own = |field: Component| field.field == component.field;
        let by_itself = all.iter().any(|&(field, _)| is_own(field));
        let pieces = self.graph.reachable(&[written]);
        // Inner pieces come first, so the first one at fault is the token to underline.
        let mut origins = term.origins.iter().filter(|(id, _)| pieces.contains(id));
        let (place, (field, way)) = origins.find_map(|(id, place)| {
            let mut found = self.entangled(*id, group, own).into_iter();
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
            if term.is_flux { ("flux", "edge(.., flux = ..") } else { ("term", "rhs(..") };
        let (name, other) = (model.name_of(component), model.name_of(field));
        let through = match way {
            Way::Nonlocal => "a mean, or another function that reaches along an axis",
            Way::Neighbour => "a derivative or a neighbour",
            Way::Function | Way::Standard { .. } => {
                "a function that the macro cannot differentiate"
            }
        };
        let explicit = match term.scheme {
            _ if self.has_solvable_part(written, group, own) => {
                format!("move that part to a {what} of its own with `scheme = euler_b`")
            }
            Scheme::Trapez => format!("add `scheme = euler_b` after the {what}"),
            _ => format!("give the {what} `scheme = euler_b`"),
        };
        let explicit = format!("{explicit}, as in `#[{attribute}, scheme = euler_b)]`");
        let remedy = match way {
            Way::Function | Way::Standard { .. } => {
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

    fn entangled(
        &mut self,
        written: Id,
        group: &[Component],
        own: Option<usize>,
    ) -> Vec<(Component, Way)> {
        let discrete = self.discretise(written);
        let mut found = entangled(&self.graph, discrete, group);
        found.retain(|&(_, way)| !matches!(way, Way::Standard { nth, .. } if Some(nth) != own));
        found
    }

    /// Whether a sum has a part that uses the `group` pointwise, and so should stay implicit.
    fn has_solvable_part(&mut self, written: Id, group: &[Component], own: Option<usize>) -> bool {
        let is_sum = |id: Id| matches!(self.graph[id].op, Op::Add | Op::Sub | Op::Neg);
        let summands = self.graph.reachable_through(&[written], is_sum);
        summands.into_iter().any(|id| {
            self.graph.fields(id).iter().any(|field| group.contains(field))
                && self.entangled(id, group, own).is_empty()
        })
    }
}

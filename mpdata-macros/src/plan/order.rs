//! Orders the implicit equations by their dependencies, and refuses the cycles that have no
//! pointwise solve.

use std::collections::BTreeMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::Planner;
use super::terms::{Part, Rates};
use crate::graph::{Array, Callee, Graph, Id, Op};
use crate::mistakes::{Mistakes, Place};
use crate::model::{Component, Scheme};

/// A field of `group` that `root` reads in a way that no pointwise solve can follow, and that way.
fn entangled(graph: &Graph, root: Id, group: &[Component]) -> Option<(Component, &'static str)> {
    graph.reachable(&[root]).into_iter().find_map(|id| {
        let way = match graph[id].op {
            Op::Load(Array::Mean(..), _) => "a mean",
            Op::Load(_, offset) if offset != [0; 3] => "a derivative or a neighbour",
            Op::Call(_, Callee::Impure | Callee::Pure) => {
                "a function that the macro cannot differentiate"
            }
            _ => return None,
        };
        graph.fields(id).into_iter().find(|field| group.contains(field)).map(|field| (field, way))
    })
}

/// The strongly connected groups of `rates`, each after those that it depends on.
pub fn groups(graph: &Graph, rates: &Rates) -> Vec<Vec<Component>> {
    let mut dependencies = DiGraph::<Component, ()>::new();
    let nodes: BTreeMap<Component, NodeIndex> =
        rates.keys().map(|&c| (c, dependencies.add_node(c))).collect();
    for (component, &rate) in rates {
        for needed in graph.fields(rate).iter().filter_map(|field| nodes.get(field)) {
            dependencies.add_edge(nodes[component], *needed, ());
        }
    }
    let members = |mut group: Vec<NodeIndex>| {
        group.sort();
        group.into_iter().map(|node| dependencies[node]).collect()
    };
    kosaraju_scc(&dependencies).into_iter().map(members).collect()
}

impl Planner<'_> {
    /// Reports each implicit term that cannot be solved for, and returns whether there is none.
    pub(super) fn check_order(
        &mut self,
        parts: &[Part],
        groups: &[Vec<Component>],
        mistakes: &mut Mistakes,
    ) -> bool {
        let mut is_solvable = true;
        let implicit: Vec<&Part> =
            parts.iter().filter(|part| part.term.scheme.implicitness() > 0.0).collect();
        for term in implicit.chunk_by(|a, b| std::ptr::eq(a.term, b.term)) {
            if let Some((place, message)) = term.iter().find_map(|part| self.fault(part, groups)) {
                mistakes.add(place, message);
                is_solvable = false;
            }
        }
        is_solvable
    }

    fn fault(
        &mut self,
        &Part { term, component, written }: &Part,
        groups: &[Vec<Component>],
    ) -> Option<(Place, String)> {
        let (model, group) = (self.model, groups.iter().find(|group| group.contains(&component))?);
        let pieces = self.graph.reachable(&[written]);
        // Inner pieces come first, so the first one at fault is the token to underline.
        let (place, problem) =
            term.origins.iter().filter(|(id, _)| pieces.contains(id)).find_map(|(id, place)| {
                let piece = self.discretise(*id);
                let problem = match self
                    .graph
                    .fields(piece)
                    .into_iter()
                    .find(|&field| self.projected_axis(field).is_some())
                {
                    Some(velocity) => format!(
                        "`{}`, which is known only after the pressure solve",
                        model.name_of(velocity)
                    ),
                    None => entangled(&self.graph, piece, group)
                        .map(|(field, way)| format!("`{}` through {way}", model.name_of(field)))?,
                };
                Some((place.clone(), problem))
            })?;
        let (what, attribute) =
            if term.side.is_some() { ("flux", "edge(.., flux = ..") } else { ("term", "rhs(..") };
        let remedy = match term.scheme {
            Scheme::Trapez => format!("add `scheme = euler_b` after the {what}"),
            _ => format!("give the {what} `scheme = euler_b`"),
        };
        let (scheme, name) = (term.scheme.name(), model.name_of(component));
        Some((
            place,
            format!(
                "`{scheme}` cannot solve for `{name}`: this {what} needs the new {problem}; {remedy}, as in `#[{attribute}, scheme = euler_b)]`"
            ),
        ))
    }
}

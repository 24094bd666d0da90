//! Orders the `trapez` equations by their dependencies, and refuses the cycles that have no
//! pointwise solve.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::stencil::Stencils;
use crate::check::Term;
use crate::graph::{Array, Graph, Id, Op};
use crate::mistakes::{Mistakes, Place};
use crate::model::{Component, Model, Scheme};

const REMEDY: &str = "add `scheme = euler_b` after the term, as in `#[rhs(.., scheme = euler_b)]`";

/// The fields that a discretised expression reads.
fn fields(graph: &Graph, root: Id) -> BTreeSet<Component> {
    let (mut fields, mut seen, mut pending) = (BTreeSet::new(), BTreeSet::new(), vec![root]);
    while let Some(id) = pending.pop() {
        for (array, _) in graph.loads(&[id]) {
            match array {
                Array::Field(component) => drop(fields.insert(component)),
                Array::Stored(id) if seen.insert(id) => pending.push(id),
                _ => {}
            }
        }
    }
    fields
}

/// A field of `group` that `root` reads in a way that no pointwise solve can follow, and that way.
fn entangled(graph: &Graph, root: Id, group: &[Component]) -> Option<(Component, &'static str)> {
    graph.reachable(&[root]).into_iter().find_map(|id| {
        let way = match graph[id].op {
            Op::Load(_, offset) if offset != [0; 3] => "a derivative or a neighbour",
            Op::Call(_) => "a function that the macro cannot differentiate",
            _ => return None,
        };
        fields(graph, id).into_iter().find(|field| group.contains(field)).map(|field| (field, way))
    })
}

/// The strongly connected groups of `rates`, each after those that it depends on.
pub fn groups(graph: &Graph, rates: &BTreeMap<Component, Id>) -> Vec<Vec<Component>> {
    let mut dependencies = DiGraph::<Component, ()>::new();
    let nodes: BTreeMap<Component, NodeIndex> =
        rates.keys().map(|&c| (c, dependencies.add_node(c))).collect();
    for (component, &rate) in rates {
        for needed in fields(graph, rate).iter().filter_map(|field| nodes.get(field)) {
            dependencies.add_edge(nodes[component], *needed, ());
        }
    }
    let members = |mut group: Vec<NodeIndex>| {
        group.sort();
        group.into_iter().map(|node| dependencies[node]).collect()
    };
    kosaraju_scc(&dependencies).into_iter().map(members).collect()
}

/// Reports each `trapez` term that cannot be solved for, and returns whether there is none.
pub fn check(
    model: &Model,
    (graph, stencils): (&mut Graph, &mut Stencils),
    terms: &[Term],
    groups: &[Vec<Component>],
    projected: &[Component],
    mistakes: &mut Mistakes,
) -> bool {
    let mut solvable = true;
    for term in terms.iter().filter(|term| term.scheme == Scheme::Trapez) {
        let mut fault = |&(component, rate): &(Component, Id)| -> Option<(Place, String)> {
            let group = groups.iter().find(|group| group.contains(&component))?;
            let parts = graph.reachable(&[rate]);
            // Inner parts come first, so the first one at fault is the token to underline.
            term.origins.iter().filter(|(id, _)| parts.contains(id)).find_map(|(id, place)| {
                let part = stencils.discretise(graph, *id);
                let problem = match fields(graph, part).into_iter().find(|field| projected.contains(field)) {
                    Some(velocity) => format!("`{}`, which is known only after the pressure solve", model.name_of(velocity)),
                    None => entangled(graph, part, group).map(|(field, way)| format!("`{}` through {way}", model.name_of(field)))?,
                };
                let name = model.name_of(component);
                Some((place.clone(), format!("`trapez` cannot solve for `{name}`: this term needs the new {problem}; {REMEDY}")))
            })
        };
        if let Some((place, message)) = term.rates.iter().find_map(&mut fault) {
            mistakes.add(place, message);
            solvable = false;
        }
    }
    solvable
}

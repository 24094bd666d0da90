//! Orders the implicit equations by their dependencies, on either side of the projection.

use std::collections::{BTreeMap, BTreeSet};

use super::terms::Rates;
use crate::graph::{Graph, closure};
use crate::model::Component;

/// Each group is one pointwise solve, and comes after those that it depends on.
#[derive(Default)]
pub struct Order {
    pub before_projection: Vec<Vec<Component>>,
    /// The components of a projected velocity, then the fields that share a cycle with any of them.
    /// The pressure joins all these into one group.
    pub coupled: Vec<Component>,
    pub after_projection: Vec<Vec<Component>>,
}

impl Order {
    /// `projected` is empty without a pressure.
    pub fn new(graph: &Graph, rates: &Rates, projected: &[Component]) -> Self {
        let needs = |component| rates.get(&component).map(|&rate| graph.fields(rate));
        let all_needs = |start: &[Component]| {
            closure(start.iter().copied(), |component| needs(component).unwrap_or_default())
        };
        let needs_velocity = |component: &Component| {
            let needed = all_needs(&[*component]);
            projected.iter().any(|velocity| needed.contains(velocity))
        };
        let others = all_needs(projected).into_iter().filter(|other| !projected.contains(other));
        let coupled = [projected.to_vec(), others.filter(needs_velocity).collect()].concat();
        let (after_projection, before_projection) = groups(graph, rates)
            .into_iter()
            .partition(|group| needs_velocity(&group[0]) && !coupled.contains(&group[0]));
        Self { before_projection, coupled, after_projection }
    }

    /// The fields whose new values are found together with that of `component`.
    pub fn solved_with(&self, component: Component) -> Option<&[Component]> {
        let mut groups = [&self.coupled]
            .into_iter()
            .chain(&self.before_projection)
            .chain(&self.after_projection);
        groups.find(|group| group.contains(&component)).map(Vec::as_slice)
    }
}

/// The strongly connected groups of `rates`, each after those that it depends on.
pub fn groups(graph: &Graph, rates: &Rates) -> Vec<Vec<Component>> {
    let needs = BTreeMap::from_iter(rates.iter().map(|(&component, &rate)| {
        (
            component,
            Vec::from_iter(graph.fields(rate).into_iter().filter(|it| rates.contains_key(it))),
        )
    }));
    // The members of a cycle need the same fields in the end, and more of them than any group that they need.
    let mut groups = BTreeMap::<(usize, BTreeSet<Component>), Vec<Component>>::new();
    for &component in rates.keys() {
        let all = closure([component], |it| needs[&it].iter().copied());
        groups.entry((all.len(), all)).or_default().push(component);
    }
    groups.into_values().collect()
}

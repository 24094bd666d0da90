//! The limits that a model's terms set on its step, as rates on the points.
//!
//! Each term is linearised about the present state (`linear`), which couples the fields (`couplings`).
//! A von Neumann analysis at each point then gives the rates. The solver takes their peaks.

mod couplings;
mod current;
mod gain;
mod growth;
mod linear;
mod open;
mod oscillation;
mod resolution;
mod stability;
mod symbol;

use std::collections::BTreeSet;

use mpdata_ir::{Constant, EdgeKind, LimitKind, Wave};

use super::Planner;
use super::columns::Rows;
use super::terms::Part;
use crate::check::{GivenFlow, Rules};
use crate::graph::{Graph, Id, Op};
use couplings::{Coupling, Couplings};

/// A rate, and what it is put down to.
pub struct Limit {
    pub kind: LimitKind,
    pub rate: Id,
    pub causes: Vec<String>,
    /// If there are several causes, the number of the one that counts most at a point.
    pub choice: Option<Id>,
}

/// How much each cause adds to a rate.
type Shares = Vec<(Id, String)>;

impl Planner<'_> {
    /// For the terms that the columns take, which make these `rows`, and the others. It also gives their waves.
    pub(super) fn limits(
        &mut self,
        parts: [&[Part]; 2],
        rows: &Rows,
        rules: &Rules,
        flow: Option<&GivenFlow>,
    ) -> (Vec<Limit>, Vec<Wave>) {
        let couplings = self.couplings(parts, rows, rules, flow);
        let at_rest = self.with_edges(&couplings, |it, some| it.stability(some, false));
        let in_flow = self.with_edges(&couplings, |it, some| it.stability(some, true));
        let rates = [
            (LimitKind::Stability, self.with_outflows(&couplings, at_rest)),
            (LimitKind::StabilityInFlow, self.with_outflows(&couplings, in_flow)),
            (LimitKind::Growth, self.with_edges(&couplings, Self::growth)),
            (LimitKind::Oscillation, self.oscillation(&couplings)),
            (LimitKind::Resolution, self.resolution(&couplings)),
            (LimitKind::Gain, self.gain(&couplings)),
            (LimitKind::GainOfCorrections, self.gain_without_dfl(&couplings)),
        ];
        let limits =
            rates.into_iter().filter_map(|(kind, (rate, shares))| self.limit(kind, rate, shares));
        (limits.collect(), self.waves_along_axes(&couplings))
    }

    /// The rate that `analyse` gives. The points inside are spared the fluxes, which may be most of its cost.
    fn with_edges(
        &mut self,
        couplings: &Couplings,
        analyse: fn(&mut Self, &Couplings) -> (Id, Shares),
    ) -> (Id, Shares) {
        let ((inside, _), (rate, shares)) =
            (analyse(self, &couplings.inside()), analyse(self, couplings));
        let graph = &mut self.graph;
        let sides = couplings.0.iter().filter_map(Coupling::side);
        let edges = BTreeSet::from_iter(sides.map(|side| graph.leaf(Op::On(EdgeKind::Any, side))));
        let edge = edges.into_iter().reduce(|a, b| graph.make(Op::Or, &[a, b]));
        let Some(edge) = edge.filter(|_| inside != rate) else { return (rate, shares) };
        let parts = [graph.except_where(edge, inside), graph.only_where(edge, rate)];
        (graph.sum(parts), shares)
    }

    fn limit(&mut self, kind: LimitKind, rate: Id, mut shares: Shares) -> Option<Limit> {
        let rate = self.limit_in_fluid(rate);
        let graph = &mut self.graph;
        shares.retain(|&(share, _)| !graph.is_zero(share));
        let mut causes: Vec<String> = Vec::new();
        let (mut most, mut choice) = (graph.number(0.0), graph.number(0.0));
        for (share, cause) in shares {
            let nth = causes.iter().position(|known| *known == cause).unwrap_or(causes.len());
            causes.extend((nth == causes.len()).then_some(cause));
            let (is_more, nth) = (graph.make(Op::Less, &[most, share]), graph.number(nth as f64));
            (most, choice) =
                (graph.select(is_more, share, most), graph.select(is_more, nth, choice));
        }
        let choice = (causes.len() > 1).then_some(choice);
        let is_needed = !graph.is_zero(rate) && !causes.is_empty();
        is_needed.then(|| Limit { kind, rate: graph.finite_or_zero(rate), causes, choice })
    }
}

/// `factor` for an adaptive step, and else 0.
fn if_adaptive(graph: &mut Graph, factor: f64) -> Id {
    let caution = graph.constant(Constant::Caution);
    graph.scale(factor, caution)
}

/// Of a 2 × 2 matrix with this `diagonal`, whose other entries have a `product` that is not negative.
fn larger_eigenvalue(graph: &mut Graph, [a, d]: [Id; 2], product: Id) -> Id {
    let (sum, difference) = (graph.add(a, d), graph.difference(a, d));
    let [mean, spread] = [sum, difference].map(|it| graph.scale(0.5, it));
    let square = graph.square(spread);
    let square = graph.add(square, product);
    let radius = graph.root(square);
    graph.add(mean, radius)
}

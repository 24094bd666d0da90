//! The limits that a model's terms set on its step, as rates on the points.
//!
//! Each term is linearised about the present state (`linear`), which couples the fields (`couplings`).
//! A von Neumann analysis at each point then gives the rates. The solver takes their peaks.

mod couplings;
mod current;
mod gain;
mod growth;
mod linear;
mod resolution;
mod stability;
mod symbol;

use super::Planner;
use super::columns::Rows;
use super::terms::Part;
use crate::check::{Flow, Rules};
use crate::graph::{Graph, Id, Op};

/// These are the variants of the core's `LimitKind`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LimitKind {
    Stability,
    StabilityInFlow,
    Growth,
    Resolution,
    Gain,
    GainOfCorrections,
}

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
    /// For the terms that the columns take, which make these `rows`, and the others.
    pub(super) fn limits(
        &mut self,
        parts: [&[Part]; 2],
        rows: &Rows,
        rules: &Rules,
        flow: Option<&Flow>,
    ) -> Vec<Limit> {
        let couplings = self.couplings(parts, rows, rules, flow);
        let rates = [
            (LimitKind::Stability, self.stability(&couplings, false)),
            (LimitKind::StabilityInFlow, self.stability(&couplings, true)),
            (LimitKind::Growth, self.growth(&couplings)),
            (LimitKind::Resolution, self.resolution(&couplings)),
            (LimitKind::Gain, self.gain(&couplings)),
            (LimitKind::GainOfCorrections, self.gain_without_dfl(&couplings)),
        ];
        rates
            .into_iter()
            .filter_map(|(kind, (rate, shares))| self.limit(kind, rate, shares))
            .collect()
    }

    fn limit(&mut self, kind: LimitKind, rate: Id, mut shares: Shares) -> Option<Limit> {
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

/// Of a 2 × 2 matrix with this `diagonal`, whose other entries have a `product` that is not negative.
fn larger_eigenvalue(graph: &mut Graph, [a, d]: [Id; 2], product: Id) -> Id {
    let (sum, difference) = (graph.add(a, d), graph.difference(a, d));
    let [mean, spread] = [sum, difference].map(|it| graph.scale(0.5, it));
    let square = graph.square(spread);
    let square = graph.add(square, product);
    let radius = graph.root(square);
    graph.add(mean, radius)
}

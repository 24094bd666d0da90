//! The inverse of the longest step that resolves the `trapez` waves of a model with a pressure.
//!
//! They are stable at any step. But what a step keeps from growing is their energy times 1 + (½ ω Δt)²,
//! and transport hands that on to slow modes, which then have up to (ω Δt)² / 8 times the energy.

use mpdata_ir::Scheme;

use super::Shares;
use super::couplings::{Coupling, Couplings, Origin, Timing, product};
use super::symbol::FLAT;
use crate::graph::Id;
use crate::plan::Planner;

/// Up to this ω Δt, that is no gain.
const GREATEST_PHASE: f64 = 2.5;

fn is_undamped(coupling: &Coupling) -> bool {
    coupling.origin == Origin::Term && coupling.timing == Timing::Term(Scheme::Trapez)
}

impl Planner<'_> {
    pub(super) fn resolution(&mut self, couplings: &Couplings) -> (Id, Shares) {
        let (fields, mut shares, mut rates) = (couplings.fields(), Shares::new(), Vec::new());
        for &field in &fields {
            if self.projected_axis(field).is_none() {
                continue;
            }
            let (graph, mut parts) = (&mut self.graph, Vec::new());
            for &other in fields.iter().filter(|&&other| other != field) {
                let [there, back] = [(field, other), (other, field)]
                    .map(|(to, from)| couplings.between(to, from, is_undamped));
                let part = product(graph, [&there, &back], FLAT, |_, _| -GREATEST_PHASE.powi(-2));
                parts.push(graph.positive_part(part));
                shares.extend(
                    there
                        .first()
                        .map(|it| (parts[parts.len() - 1], format!("the waves of {}", it.cause))),
                );
            }
            let square = graph.sum(parts);
            rates.push(graph.root(square));
        }
        (self.graph.greatest(rates), shares)
    }
}

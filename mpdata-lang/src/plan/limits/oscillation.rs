//! Whether the terms turn a transported field into another and back.
//!
//! The limiter keeps each field within its own range. An oscillation widens those ranges in turn, and
//! so lets the ripples of an oblique flow grow, almost as they would with no limiter.

use super::Shares;
use super::couplings::{Coupling, Couplings, Origin, greatest_mean};
use super::symbol::FLAT;
use crate::graph::Id;
use crate::plan::Planner;

fn turns(coupling: &Coupling) -> bool {
    matches!(coupling.origin, Origin::Term | Origin::Curvature)
}

impl Planner<'_> {
    /// The greatest frequency of two fields, less their mean rate of decay.
    pub(super) fn oscillation(&mut self, couplings: &Couplings) -> (Id, Shares) {
        let (fields, mut shares) = (couplings.fields(), Shares::new());
        let matters = self.model.dims() > 1 && self.model.arguments.options.fct;
        for &field in fields.iter().filter(|_| matters) {
            for &other in fields.range(..field) {
                let [there, back] = [(field, other), (other, field)]
                    .map(|(to, from)| couplings.between(to, from, turns));
                let is_carried =
                    [field, other].iter().any(|it| self.model.fields[it.field].is_transported());
                let Some(first) = there.first().filter(|_| is_carried) else { continue };
                let frequency =
                    greatest_mean(&mut self.graph, [&there, &back], self.model.dims(), |_, _| -1.0);
                let rate = self.net(couplings, frequency, (field, &[other]), FLAT);
                shares.push((rate, first.cause.clone()));
            }
        }
        (self.graph.greatest(shares.iter().map(|&(rate, _)| rate)), shares)
    }
}

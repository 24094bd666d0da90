//! The inverse of the step at which an implicit solve for a growth has no solution. Beyond it, the
//! solution has the wrong sign.

use std::collections::BTreeMap;

use super::couplings::{Coupling, Couplings, Origin, Timing, product, symbol};
use super::symbol::FLAT;
use super::{Shares, larger_eigenvalue};
use crate::graph::{Id, Op};
use crate::plan::Planner;

/// An exchange neither grows nor decays, but its eigenvalue has this share of its rates as rounding.
const ROUNDING: f64 = 1e-6;

fn is_solved(coupling: &Coupling) -> bool {
    matches!(coupling.origin, Origin::Term | Origin::Flux(_))
        && coupling.timing.implicitness() > 0.0
        && coupling.stencil.is_pointwise()
}

impl Planner<'_> {
    /// The fastest growth of a field, or of two that feed each other, times its weight in the solve.
    pub(super) fn growth(&mut self, couplings: &Couplings) -> (Id, Shares) {
        let (graph, fields) = (&mut self.graph, couplings.fields());
        let (mut own, mut pairs) = (BTreeMap::new(), BTreeMap::new());
        for &field in &fields {
            let solved = couplings.between(field, field, is_solved);
            let parts = Vec::from_iter(solved.iter().map(|&coupling| {
                let [(sign, slope), _] = symbol(graph, &[coupling], FLAT);
                graph.scale(sign * coupling.timing.implicitness(), slope)
            }));
            let causes = parts.iter().zip(&solved).map(|(&part, it)| (part, it.cause.clone()));
            own.insert(field, (graph.sum(parts.iter().copied()), Shares::from_iter(causes)));
            for &other in fields.range(..field) {
                let [there, back] = [(field, other), (other, field)]
                    .map(|(to, from)| couplings.between(to, from, is_solved));
                let factor = |a: Timing, b: Timing| a.implicitness() * b.implicitness();
                let both = product(graph, [&there, &back], FLAT, factor);
                if !graph.is_zero(both) {
                    pairs.insert([other, field], (both, there[0].cause.clone()));
                }
            }
        }
        // A growth a that makes its own brake, by a pair of the product −p, is slower by p / (a + decay).
        let (mut net, mut shares) = (BTreeMap::new(), Shares::new());
        for (&field, (slope, causes)) in &own {
            let mut brakes = Vec::new();
            for (pair, &(both, _)) in pairs.iter().filter(|(pair, _)| pair.contains(&field)) {
                let decay = graph.make(Op::Neg, &[own[&pair[usize::from(pair[0] == field)]].0]);
                let feedback = graph.make(Op::Neg, &[both]);
                let [feedback, decay, rise] =
                    [feedback, decay, *slope].map(|it| graph.positive_part(it));
                let pace = graph.add(rise, decay);
                let brake = graph.div(feedback, pace);
                brakes.push(graph.finite_or_zero(brake));
            }
            let brake = graph.sum(brakes);
            net.insert(
                field,
                if graph.is_zero(*slope) { *slope } else { graph.sub(*slope, brake) },
            );
            shares.extend(causes.iter().cloned());
        }
        let mut rates = Vec::from_iter(net.values().map(|&rate| graph.positive_part(rate)));
        for (pair, (both, cause)) in pairs {
            let (diagonal, feeding) = (pair.map(|field| net[&field]), graph.positive_part(both));
            if graph.is_zero(feeding) {
                continue;
            }
            let sizes = diagonal.map(|rate| graph.magnitude(rate));
            let (rate, size) = (larger_eigenvalue(graph, diagonal, feeding), graph.sum(sizes));
            let rounding = graph.scale(ROUNDING, size);
            let rate = graph.sub(rate, rounding);
            rates.push(graph.positive_part(rate));
            shares.push((graph.root(feeding), cause));
        }
        let shares =
            shares.into_iter().map(|(share, cause)| (share, format!("the growth under {cause}")));
        (graph.greatest(rates), shares.collect())
    }
}

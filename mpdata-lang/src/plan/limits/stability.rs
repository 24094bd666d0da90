//! The inverse of the longest step at which no change of the fields turns round and grows.
//!
//! That happens where Δt times an eigenvalue of the couplings is below −2, each of them weighted by its
//! [`Timing::of_alternation`]. Let D be how fast a field damps itself, and w the geometric mean of the
//! couplings of two fields, which no choice of units changes. For any positive N, each eigenvalue is within
//!
//! ```text
//! max over the fields f of   D_f + Σ_g w_fg N_g / N_f
//! ```
//!
//! With N_f² = D_f² + Σ_g w_fg², that is exact for one field, for a wave, and for an equal exchange.

use std::collections::{BTreeMap, VecDeque};

use mpdata_ir::{Constant, Elementary, Scheme};

use super::couplings::{Coupling, Couplings, Origin, Timing, greatest_mean, symbol};
use super::symbol::quarter_modes;
use super::{Shares, if_adaptive};
use crate::graph::{Array, Id, Op};
use crate::model::Component;
use crate::plan::Planner;

/// The Courant number up to which a velocity that nothing else changes can carry itself, as measured.
/// Its waves move twice as fast as it does.
const SELF_CARRIED: f64 = 0.3;

/// An explicit decay turns its field's sign from half of its limit on. For an adaptive step its rate
/// counts this much more, which with the solver's margin keeps it just short of that.
const KEEPING_SIGN: f64 = 0.7;

/// The curvature term only turns a vector.
fn counts(coupling: &Coupling) -> bool {
    coupling.origin != Origin::Curvature
}

fn is_explicit(coupling: &Coupling) -> bool {
    counts(coupling) && coupling.timing.of_alternation() > 0.0
}

impl Planner<'_> {
    /// For the fields whose damping adds to that of transport, if `in_flow`, and else for the others.
    pub(super) fn stability(&mut self, couplings: &Couplings, in_flow: bool) -> (Id, Shares) {
        let (mut shares, mut rows) = (Shares::new(), BTreeMap::new());
        for field in couplings.fields() {
            let mut own = self.damping(couplings, field);
            own.extend(self.cycles(couplings, field));
            let others = couplings.fields().into_iter().filter(|&other| other != field);
            let pairs =
                Vec::from_iter(others.map(|other| (other, self.pair(couplings, field, other))));
            let damping = self.graph.sum(own.iter().map(|&(share, _)| share));
            let sizes = pairs.iter().map(|&(_, (size, _))| size).chain([damping]);
            let squares = Vec::from_iter(sizes.map(|size| self.graph.square(size)));
            let sum = self.graph.sum(squares);
            rows.insert(field, (damping, self.graph.root(sum), own, pairs));
        }
        let mut rates = BTreeMap::new();
        for (&field, &(damping, norm, ref own, ref pairs)) in &rows {
            let mut sum = damping;
            for &(other, (size, _)) in pairs {
                let part = self.graph.mul(size, rows[&other].1);
                let part = self.graph.div(part, norm);
                let part = self.graph.finite_or_zero(part);
                sum = self.graph.add(sum, part);
            }
            let rate = self.graph.scale(0.5, sum);
            rates.insert(field, self.off_values(field, rate));
            if self.is_in_flow(couplings, field) == in_flow {
                let all = own.iter().cloned().chain(pairs.iter().map(|(_, share)| share.clone()));
                shares.extend(all.map(|(share, cause)| (self.graph.scale(0.5, share), cause)));
            }
        }
        let mut carried = Shares::new();
        if !in_flow {
            carried.extend(self.waves_in_current(couplings, &rates));
            carried.extend(self.self_carried());
        }
        let own =
            rates.into_iter().filter(|&(field, _)| self.is_in_flow(couplings, field) == in_flow);
        let all =
            Vec::from_iter(own.map(|(_, rate)| rate).chain(carried.iter().map(|&(rate, _)| rate)));
        shares.extend(carried);
        (self.graph.greatest(all), shares)
    }

    /// Whether a field is damped beside transport, and not before it.
    fn is_in_flow(&self, couplings: &Couplings, field: Component) -> bool {
        let is_beside =
            |it: &Coupling| it.timing.is_carried() || it.timing == Timing::Term(Scheme::EulerA);
        self.model.fields[field.field].is_transported()
            && !couplings.between(field, field, is_beside).is_empty()
    }

    /// What each term adds to D.
    fn damping(&mut self, couplings: &Couplings, field: Component) -> Shares {
        let own = couplings.between(field, field, is_explicit);
        let of_cause = |of_cause: &[&Coupling]| {
            let mut parts =
                Vec::from_iter(of_cause.iter().map(|coupling| self.greatest_damping(coupling)));
            parts.push(self.steepening(of_cause));
            let sum = self.graph.sum(parts);
            let sum = self.graph.positive_part(sum);
            (self.graph.finite_or_zero(sum), of_cause[0].cause.clone())
        };
        own.chunk_by(|a, b| a.cause == b.cause).map(of_cause).collect()
    }

    /// The most by which a coupling damps any mode. Growth counts as less than nothing.
    fn greatest_damping(&mut self, Coupling { weight, stencil, timing, .. }: &Coupling) -> Id {
        let (graph, factor) = (&mut self.graph, -timing.of_alternation());
        let ends = stencil.range().map(|end| graph.scale(factor * end + 0.0, *weight));
        if !stencil.is_pointwise() {
            return if ends[0] == ends[1] { ends[0] } else { graph.make(Op::Max, &ends) };
        }
        // A decay that is written with `dt` takes the share of its field that the user has chosen.
        let nodes = graph.arrays(&[*weight]).into_iter().filter_map(Array::node).chain([*weight]);
        let parts = graph.reachable(&Vec::from_iter(nodes));
        let has_dt = parts.into_iter().any(|id| graph[id].op == Op::Constant(Constant::Dt));
        let (one, more) = (graph.number(1.0), if_adaptive(graph, KEEPING_SIGN));
        let weight = if has_dt { one } else { graph.add(one, more) };
        graph.mul(weight, ends[0])
    }

    /// A velocity that depends on the field it carries moves its waves faster than itself.
    fn steepening(&mut self, couplings: &[&Coupling]) -> Id {
        let factor = match couplings[0].timing {
            Timing::Extrapolated => 2.0 * (1.0 / SELF_CARRIED - 1.0),
            Timing::Lagged => 2.0,
            _ => 0.0,
        };
        let graph = &mut self.graph;
        let speeds = quarter_modes(self.model.dims()).into_iter().map(|mode| {
            let [_, (_, speed)] = symbol(graph, couplings, mode);
            graph.magnitude(speed)
        });
        let speeds = Vec::from_iter(speeds);
        let fastest = graph.greatest(speeds);
        graph.scale(factor, fastest)
    }

    /// Likewise for a `vip`, unless a pressure or a depth takes up its divergence.
    fn self_carried(&mut self) -> Option<(Id, String)> {
        let vip = self.vip.filter(|_| self.model.arguments.pressure.is_none())?;
        if vip.depth(self.model).is_some() {
            return None;
        }
        let crossings = self.crossing_rates(vip);
        let sum = self.graph.sum(crossings);
        Some((
            self.graph.scale(1.0 / SELF_CARRIED, sum),
            "the flow, which carries itself".to_owned(),
        ))
    }

    /// w for two fields.
    fn pair(&mut self, couplings: &Couplings, a: Component, b: Component) -> (Id, String) {
        let (a, b) = (a.min(b), a.max(b));
        let [there, back] = [(a, b), (b, a)].map(|(to, from)| couplings.between(to, from, counts));
        // Two implicit terms are solved for together, and `current` has the waves of the predictor.
        let factor = |a: Timing, b: Timing| match a.of_alternation().max(b.of_alternation()) > 0.0 {
            true => a.of_alternation() * b.of_alternation(),
            false => 0.0,
        };
        let graph = &mut self.graph;
        let size = greatest_mean(graph, [&there, &back], self.model.dims(), factor);
        let all =
            there.iter().flat_map(|a| back.iter().map(move |b| (a, b, factor(a.timing, b.timing))));
        let cause = match all.filter(|it| it.2 != 0.0).min_by(|a, b| a.2.total_cmp(&b.2)) {
            Some((a, b, factor)) if factor < 0.0 => {
                format!("the waves of {} and {}", a.cause, b.cause)
            }
            Some((a, ..)) => a.cause.clone(),
            None => String::new(),
        };
        (graph.finite_or_zero(size), cause)
    }

    /// For each explicit coupling that has no answer, the geometric mean round the shortest cycle that it
    /// is part of, as in a chain of reactions.
    fn cycles(&mut self, couplings: &Couplings, field: Component) -> Shares {
        let links =
            |to, from| couplings.between(to, from, |it| is_explicit(it) && !it.timing.is_carried());
        let mut shares = Shares::new();
        for first in couplings.fields() {
            if first == field || links(field, first).is_empty() || !links(first, field).is_empty() {
                continue;
            }
            let (mut paths, mut seen) = (VecDeque::from([vec![field, first]]), vec![first]);
            while let Some(path) = paths.pop_front() {
                let last = path[path.len() - 1];
                if last == field {
                    let cycle = Vec::from_iter(path.windows(2).map(|ends| links(ends[0], ends[1])));
                    shares.push((self.geometric_mean(&cycle), cycle[0][0].cause.clone()));
                    break;
                }
                for next in couplings.fields() {
                    if !seen.contains(&next) && !links(last, next).is_empty() {
                        seen.push(next);
                        paths.push_back([&path[..], &[next]].concat());
                    }
                }
            }
        }
        shares
    }

    fn geometric_mean(&mut self, cycle: &[Vec<&Coupling>]) -> Id {
        let graph = &mut self.graph;
        let (mut mean, exponent) = (graph.number(1.0), graph.number(1.0 / cycle.len() as f64));
        for link in cycle {
            let sizes = Vec::from_iter(link.iter().map(|coupling| {
                let weight = graph.magnitude(coupling.weight);
                graph.scale(coupling.stencil.size(), weight)
            }));
            let size = graph.sum(sizes);
            let factor = graph.make(Op::Elementary(Elementary::Powf), &[size, exponent]);
            mean = graph.mul(mean, factor);
        }
        graph.finite_or_zero(mean)
    }
}

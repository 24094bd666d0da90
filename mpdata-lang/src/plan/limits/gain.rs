//! How fast waves grow under a form that is stable at no step, less what damps them.
//!
//! Take a wave of the frequency ω between two fields, whose couplings have the implicitness α and β. In
//! a step it gains (1 − α − β) (ω Δt)² / 2, and where a velocity is extrapolated another (ω Δt)⁴ / 8.

use super::Shares;
use super::couplings::{Coupling, Couplings, Origin, Timing, product, symbol};
use super::current::Waves;
use super::symbol::{FLAT, Mode, extreme_modes, quarter_modes};
use crate::graph::{Id, Op};
use crate::model::Component;
use crate::plan::Planner;

/// Without `dfl`, waves in a current gain this times W C Δt² in a step, by a von Neumann analysis.
const WITHOUT_DFL: f64 = 0.4;

/// A drag on an edge makes no wave.
fn is_inside(coupling: &Coupling) -> bool {
    coupling.side().is_none()
}

fn is_term(coupling: &Coupling) -> bool {
    coupling.origin == Origin::Term
}

/// 1 − α − β
fn lag(a: Timing, b: Timing) -> f64 {
    1.0 - a.implicitness() - b.implicitness()
}

impl Planner<'_> {
    pub(super) fn gain(&mut self, couplings: &Couplings) -> (Id, Shares) {
        let mut shares = Shares::new();
        for field in couplings.fields() {
            shares.extend(self.of_pairs(couplings, field));
            shares.extend(self.of_advection(couplings, field));
        }
        shares.extend(self.of_extrapolation(couplings));
        (self.graph.greatest(shares.iter().map(|&(rate, _)| rate)), shares)
    }

    /// How fast the terms of `field` damp a `mode` of it.
    fn loss(&mut self, couplings: &Couplings, field: Component, mode: Mode) -> Id {
        let [(sign, slope), _] =
            symbol(&mut self.graph, &couplings.between(field, field, is_term), mode);
        let loss = self.graph.scale(-sign, slope);
        self.graph.positive_part(loss)
    }

    /// `gain` less half the loss of `field`, and half the least loss of its `partners`.
    pub(super) fn net(
        &mut self,
        couplings: &Couplings,
        gain: Id,
        (field, partners): (Component, &[Component]),
        mode: Mode,
    ) -> Id {
        if self.graph.is_zero(gain) {
            return gain;
        }
        let losses =
            Vec::from_iter(partners.iter().map(|&other| self.loss(couplings, other, mode)));
        let (own, graph) = (self.loss(couplings, field, mode), &mut self.graph);
        let least =
            losses.into_iter().reduce(|a, b| if a == b { a } else { graph.make(Op::Min, &[a, b]) });
        let loss = graph.sum([own].into_iter().chain(least));
        let loss = graph.scale(0.5, loss);
        let net = graph.sub(gain, loss);
        graph.positive_part(net)
    }

    /// The couplings of two fields both ways. Where the terms of a field already hold a stratification,
    /// what is transported is a departure from that, and too patchy to carry a wave.
    fn both_ways<'c>(
        &self,
        couplings: &'c Couplings,
        a: Component,
        b: Component,
    ) -> [Vec<&'c Coupling>; 2] {
        [(a, b), (b, a)].map(|(to, from)| {
            let is_departure = self.projected_axis(from).is_some()
                && !couplings.between(to, from, is_term).is_empty();
            couplings
                .between(to, from, |it| is_inside(it) && !(is_departure && it.timing.is_carried()))
        })
    }

    /// The gain of second order, of the waves between `field` and all others.
    fn of_pairs(&mut self, couplings: &Couplings, field: Component) -> Option<(Id, String)> {
        let (mut partners, mut links, mut cause) = (Vec::new(), Vec::new(), None);
        for other in couplings.fields().into_iter().filter(|&other| other != field) {
            let [there, back] = self.both_ways(couplings, field, other);
            let mut all = there.iter().flat_map(|&a| back.iter().map(move |&b| [a, b]));
            if let Some(pair) = all.find(|[a, b]| lag(a.timing, b.timing) > 0.0) {
                cause.get_or_insert_with(|| self.explain_lag(pair));
                partners.push(other);
                links.push([there, back]);
            }
        }
        let modes = extreme_modes(self.model.dims());
        let of_mode = |mode| {
            let parts = links
                .iter()
                .map(|[there, back]| product(&mut self.graph, [there, back], mode, lag));
            let parts = Vec::from_iter(parts);
            let sum = self.graph.sum(parts);
            let gain = self.over_step(-0.5, sum);
            self.net(couplings, gain, (field, &partners), mode)
        };
        let rates = Vec::from_iter(modes.into_iter().map(of_mode));
        Some((self.graph.greatest(rates), cause?))
    }

    fn explain_lag(&self, mut pair: [&Coupling; 2]) -> String {
        pair.sort_by_key(|it| (it.timing.is_carried(), it.timing.implicitness() > 0.0));
        let [first, second] = pair.map(|it| &it.cause);
        if first == second || pair[1].timing.is_carried() {
            format!("{first} is explicit; give it `scheme = trapez`")
        } else if pair.iter().all(|it| it.stencil.is_pointwise()) {
            format!("{first} is explicit; give it and {second} `scheme = trapez`")
        } else {
            format!("{first} is explicit; give {second} `scheme = backward`")
        }
    }

    /// A centred difference that moves a field along is a wave of the field with itself.
    fn of_advection(&mut self, couplings: &Couplings, field: Component) -> Option<(Id, String)> {
        let moves = |it: &Coupling| {
            is_term(it) && it.timing.implicitness() == 0.0 && it.stencil.range() == [0.0; 2]
        };
        let (moving, modes) =
            (couplings.between(field, field, moves), quarter_modes(self.model.dims()));
        let of_mode = |mode| {
            let [_, (_, frequency)] = symbol(&mut self.graph, &moving, mode);
            let square = self.graph.square(frequency);
            let gain = self.over_step(0.5, square);
            self.net(couplings, gain, (field, &[]), mode)
        };
        let rates = Vec::from_iter(modes.into_iter().map(of_mode));
        let remedy = "take its difference on the upwind side, by indices, or make it a `drift`";
        Some((
            self.graph.greatest(rates),
            format!("{} is explicit and centred; {remedy}", moving.first()?.cause),
        ))
    }

    /// The gain of fourth order, of the waves of a `vip` that is extrapolated.
    fn of_extrapolation(&mut self, couplings: &Couplings) -> Option<(Id, String)> {
        let vip = self.vip.filter(|_| self.model.arguments.predictor.is_none())?;
        let has_pressure = self.model.arguments.pressure.is_some();
        let modes = if has_pressure { vec![FLAT] } else { quarter_modes(self.model.dims()) };
        let is_centred =
            |a: Timing, b: Timing| f64::from(a == Timing::Extrapolated && lag(a, b) == 0.0);
        let (mut rates, mut carried) = (Vec::new(), None);
        for mode in modes {
            let mut parts = Vec::new();
            for field in couplings.fields().into_iter().filter(|&it| vip.axis_of(it).is_none()) {
                for &component in &vip.components {
                    let [there, back] = self.both_ways(couplings, field, component);
                    let part = product(&mut self.graph, [&there, &back], mode, is_centred);
                    if !self.graph.is_zero(part) {
                        carried.get_or_insert(field);
                    }
                    parts.push(part);
                }
            }
            let sum = self.graph.sum(parts);
            let phase = self.over_step(-1.0, sum);
            let phase = self.graph.positive_part(phase);
            let square = self.graph.square(phase);
            let gain = self.over_step(0.125, square);
            rates.push(self.net(couplings, gain, (carried?, &vip.components), mode));
        }
        let name = &self.model.fields[carried?.field].name;
        let cause = match has_pressure {
            true => format!(
                "the stratification of `{name}` is carried explicitly; transport the departure from it, \
                 with a term such as `-v.z * d_z(ambient)`"
            ),
            false => format!(
                "the velocity that carries `{name}` is extrapolated; give the model `vip_scheme = predictor`"
            ),
        };
        Some((self.graph.greatest(rates), cause))
    }

    /// A corrective pass without `dfl` takes the flow to have no divergence, and so feeds waves in a current.
    pub(super) fn gain_without_dfl(&mut self, couplings: &Couplings) -> (Id, Shares) {
        let arguments = &self.model.arguments;
        let lacks_it =
            !arguments.options.dfl && !arguments.options.div_3rd && arguments.bed.is_none();
        let waves = self.waves(couplings, |_| 1.0).filter(|_| lacks_it);
        let (Some(vip), Some(Waves { all, .. })) = (self.vip, waves) else {
            return (self.graph.number(0.0), Shares::new());
        };
        let crossings = self.crossing_rates(vip);
        let current = self.graph.sum(crossings);
        let both = self.graph.mul(all, current);
        let (gain, mode) = (self.over_step(WITHOUT_DFL, both), quarter_modes(self.model.dims())[0]);
        let rate = self.net(couplings, gain, (vip.components[0], &[]), mode);
        (rate, vec![(rate, "the flow has a divergence; add `dfl` to `opts(..)`".to_owned())])
    }
}

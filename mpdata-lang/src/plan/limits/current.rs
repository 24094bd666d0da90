//! The waves that a `vip` makes with the fields that it carries, and their limit in a current.

use std::collections::BTreeMap;

use mpdata_ir::{Constant, Metric};

use super::couplings::{Couplings, Origin, Timing, product};
use super::symbol::quarter_modes;
use super::{if_adaptive, larger_eigenvalue};
use crate::check::VipComponents;
use crate::graph::{Array, Graph, Id, Op};
use crate::model::Component;
use crate::plan::Planner;

/// The factors of the rule in [`Planner::waves_in_current`]. They are a fit to runs of shallow water in
/// one to three dimensions, with Froude numbers from 0.001 to 20 and cells of up to 1 : 20.
struct Fit {
    waves: f64,
    along: f64,
    across: f64,
    oblique: f64,
}

const WITHOUT_BED: Fit = Fit { waves: 1.0, along: 0.6, across: 1.5, oblique: 0.2 };
const FLAT_BED: Fit = Fit { waves: 1.0, along: 0.3, across: 0.75, oblique: 0.0 };
/// Waves are fastest where the depth alternates between h and h/3, and there √(4/3) times as fast as on h.
const ANY_BED: Fit = Fit { waves: 1.155, along: 0.15, ..FLAT_BED };

/// Below that limit, waves that cross a current along an axis still gain a little, as about Δt⁷. With these
/// factors, for a faint current and for any other, an adaptive step is so short that this is about 10⁻⁵ at most.
const SLOW_GAIN: [f64; 2] = [6.0, 1.6];

/// The waves of a `vip` at a point.
pub struct Waves {
    /// ω/2 of the fastest along each axis, which is c/(2Δx).
    pub along: Vec<Id>,
    /// The root of the sum of their squares.
    pub all: Id,
    pub cause: String,
}

impl Planner<'_> {
    /// |u|/Δx along each axis of the grid.
    pub(super) fn crossing_rates(&mut self, vip: &VipComponents) -> Vec<Id> {
        let graph = &mut self.graph;
        let (eps, volume) = (graph.constant(Constant::VipEps), graph.jacobian());
        let rate = |axis: usize| {
            let parts = graph.normal(axis, Metric::Slope).into_iter().map(|(along, area)| {
                let q = graph.load(Array::Field(vip.components[along]));
                graph.mul(area, q)
            });
            let parts = Vec::from_iter(parts);
            let (flux, per_step) = (graph.sum(parts), graph.constant(Constant::InverseStep(axis)));
            let flux = vip.velocity(graph, flux, eps);
            let (flux, per_cell) = (graph.magnitude(flux), graph.div(per_step, volume));
            graph.mul(flux, per_cell)
        };
        (0..vip.components.len()).map(rate).collect()
    }

    /// Those of a `vip` without a pressure, if it has any. `factor` weighs each force by its timing.
    pub(super) fn waves(
        &mut self,
        couplings: &Couplings,
        factor: fn(Timing) -> f64,
    ) -> Option<Waves> {
        let vip = self.vip.filter(|_| self.model.arguments.pressure.is_none())?;
        let (graph, mut along, mut squares, mut cause) =
            (&mut self.graph, Vec::new(), Vec::new(), None);
        for &component in &vip.components {
            let of_mode = |mode| {
                let mut parts = Vec::new();
                for field in couplings.fields() {
                    let carried =
                        couplings.between(field, component, |it| it.origin == Origin::Transport);
                    let forces =
                        couplings.between(component, field, |it| it.origin == Origin::Term);
                    let part =
                        product(graph, [&carried, &forces], mode, |_, force| -factor(force) / 4.0);
                    if !graph.is_zero(part) {
                        cause.get_or_insert_with(|| format!("the waves of {}", forces[0].cause));
                    }
                    parts.push(part);
                }
                let square = graph.sum(parts);
                graph.positive_part(square)
            };
            let of_modes =
                Vec::from_iter(quarter_modes(self.model.dims()).into_iter().map(of_mode));
            squares.push(graph.greatest(of_modes));
            along.push(graph.root(squares[squares.len() - 1]));
        }
        let square = graph.sum(squares);
        Some(Waves { along, all: graph.root(square), cause: cause? })
    }

    /// The inverse of the longest step for the waves of the predictor, beside the `rates` that the fields
    /// have by their terms. With W for the waves, and C = Σ C_d for the current, it is
    ///
    /// ```text
    /// waves W + C + along (C W³)^¼ + across (1 − Σ C_d W_d / (C W)) √(C W) + oblique (C − max C_d)
    /// ```
    ///
    /// The limiter lets even a faint current shorten the step, hence the fourth root. With
    /// X² = C W − Σ C_d W_d, an adaptive step adds the lesser of X and √(X W), each times its [`SLOW_GAIN`].
    pub(super) fn waves_in_current(
        &mut self,
        couplings: &Couplings,
        rates: &BTreeMap<Component, Id>,
    ) -> Option<(Id, String)> {
        let vip = self.vip.filter(|_| self.model.arguments.predictor.is_some())?;
        let Waves { along, all: w, cause } =
            self.waves(couplings, |force| 2.0 * force.implicitness())?;
        let (crossings, graph) = (self.crossing_rates(vip), &mut self.graph);
        let fit = match self.stencils.bed {
            None => WITHOUT_BED,
            Some(bed) if bed.is_flat(graph) => FLAT_BED,
            Some(_) => ANY_BED,
        };
        let c = graph.sum(crossings.iter().copied());
        let both = graph.mul(c, w);
        let mean = graph.root(both);
        let square = graph.mul(mean, w);
        let aligned = Vec::from_iter(crossings.iter().zip(along).map(|(&c, w)| graph.mul(c, w)));
        let aligned = graph.sum(aligned);
        let crossed = graph.sub(both, aligned);
        let slow = slow_gain(graph, crossed, w);
        let crossed = graph.div(crossed, mean);
        let fastest = graph.greatest(crossings);
        let parts = [
            (fit.along, graph.root(square)),
            (fit.across, graph.finite_or_zero(crossed)),
            (fit.oblique, graph.difference(c, fastest)),
        ];
        let parts = parts.map(|(factor, part)| graph.scale(factor, part));
        let at_rest = graph.scale(fit.waves, w);
        let waves = graph.sum([at_rest, c, slow].into_iter().chain(parts));

        let [of_flow, of_others] = [true, false].map(|is_flow| {
            let fields = rates.iter().filter(|&(&field, _)| match is_flow {
                true => vip.axis_of(field).is_some(),
                false => vip.denominator == Some(field),
            });
            graph.greatest(Vec::from_iter(fields.map(|(_, &rate)| rate)))
        });
        let square = graph.square(waves);
        Some((larger_eigenvalue(graph, [of_flow, of_others], square), cause))
    }
}

/// What an adaptive step adds to the rate of waves in a current, from X² and W.
fn slow_gain(graph: &mut Graph, crossed: Id, w: Id) -> Id {
    let square = graph.positive_part(crossed);
    let x = graph.root(square);
    let both = graph.mul(x, w);
    let sizes = [x, graph.root(both)];
    let parts = [0, 1].map(|nth| {
        let factor = if_adaptive(graph, SLOW_GAIN[nth]);
        graph.mul(factor, sizes[nth])
    });
    graph.make(Op::Min, &parts)
}

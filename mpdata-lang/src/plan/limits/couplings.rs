//! How the rate of each field depends on each field, through the terms and through transport.

use std::collections::BTreeSet;

use mpdata_ir::{Constant, Scheme, Side};

use super::linear::{Piece, coefficients, linearise};
use super::symbol::{Mode, Stencil, extreme_modes};
use crate::check::{GivenFlow, Rules};
use crate::graph::{Array, Callee, Graph, Id, Op};
use crate::model::Component;
use crate::plan::Planner;
use crate::plan::columns::Rows;
use crate::plan::row::Row;
use crate::plan::terms::Part;
use crate::source::Kind;

/// From which time a step takes a coupling.
#[derive(Clone, Copy, PartialEq)]
pub enum Timing {
    Term(Scheme),
    /// Through a velocity that the predictor takes to mid-step.
    Predicted,
    /// Through one that is extrapolated to there.
    Extrapolated,
    /// Through a drift, from the start of the step.
    Lagged,
}

impl Timing {
    /// The weight of the end of the step.
    pub fn implicitness(self) -> f64 {
        match self {
            Self::Term(scheme) => scheme.implicitness(),
            Self::Predicted | Self::Extrapolated => 0.5,
            Self::Lagged => 0.0,
        }
    }

    /// What it sees of a change that turns round in every step, which is how too long a step shows.
    pub fn of_alternation(self) -> f64 {
        if self == Self::Extrapolated { 2.0 } else { 1.0 - 2.0 * self.implicitness() }
    }

    /// Whether transport makes it.
    pub fn is_carried(self) -> bool {
        !matches!(self, Self::Term(_))
    }
}

/// The rate of `to` changes by `weight` times a `stencil` of the changes of `from`.
#[derive(Clone)]
pub struct Coupling {
    pub to: Component,
    pub from: Component,
    pub weight: Id,
    pub stencil: Stencil,
    pub timing: Timing,
    /// The term or the flow, as messages call it.
    pub cause: String,
    pub origin: Origin,
}

impl Coupling {
    /// The edge that it is confined to, if any.
    pub fn side(&self) -> Option<Side> {
        if let Origin::Flux(side) = self.origin { Some(side) } else { None }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    Term,
    /// Through this edge.
    Flux(Side),
    Curvature,
    Transport,
}

/// All the couplings of a model.
pub struct Couplings(pub Vec<Coupling>);

impl Couplings {
    /// The fields whose rates depend on any.
    pub fn fields(&self) -> BTreeSet<Component> {
        self.0.iter().map(|coupling| coupling.to).collect()
    }

    /// Those that act away from the edges.
    pub fn inside(&self) -> Self {
        Self(self.0.iter().filter(|it| it.side().is_none()).cloned().collect())
    }

    /// Those of the rate of `to` on `from` that are `wanted`.
    pub fn between(
        &self,
        to: Component,
        from: Component,
        wanted: impl Fn(&Coupling) -> bool,
    ) -> Vec<&Coupling> {
        self.0.iter().filter(|it| (it.to, it.from) == (to, from) && wanted(it)).collect()
    }
}

/// The real and the imaginary part of what `couplings` multiply a `mode` by. Each is a sign and a node,
/// so that mirrored modes share their nodes.
pub fn symbol(graph: &mut Graph, couplings: &[&Coupling], mode: Mode) -> [(f64, Id); 2] {
    [0, 1].map(|part| {
        let factors = Vec::from_iter(couplings.iter().map(|it| it.stencil.symbol(mode)[part]));
        let sign = factors.iter().find(|&&factor| factor != 0.0).map_or(1.0, |it| it.signum());
        let terms = couplings
            .iter()
            .zip(factors)
            .map(|(it, factor)| graph.scale(sign * factor + 0.0, it.weight));
        let terms = Vec::from_iter(terms);
        (sign, graph.sum(terms))
    })
}

/// Re(a b) at a `mode`, summed over the couplings a `there` and b `back`, each pair times the `factor`
/// of their timings. It is −ω² for a wave.
pub fn product(
    graph: &mut Graph,
    [there, back]: [&[&Coupling]; 2],
    mode: Mode,
    factor: impl Fn(Timing, Timing) -> f64,
) -> Id {
    let mut terms = Vec::new();
    for a in there.chunk_by(|a, b| a.timing == b.timing) {
        for b in back.chunk_by(|a, b| a.timing == b.timing) {
            let factor = factor(a[0].timing, b[0].timing);
            let parts = symbol(graph, a, mode).into_iter().zip(symbol(graph, b, mode));
            for (((sign_a, a), (sign_b, b)), sign) in parts.zip([1.0, -1.0]) {
                let both = graph.mul(a, b);
                terms.push(graph.scale(factor * sign * sign_a * sign_b + 0.0, both));
            }
        }
    }
    graph.sum(terms)
}

/// The root of the greatest [`product`] over the modes in `dims` dimensions, or 0 if none is positive.
pub fn greatest_mean(
    graph: &mut Graph,
    links: [&[&Coupling]; 2],
    dims: usize,
    factor: impl Fn(Timing, Timing) -> f64,
) -> Id {
    let squares = extreme_modes(dims).into_iter().map(|mode| {
        let square = product(graph, links, mode, &factor);
        graph.positive_part(square)
    });
    let squares = Vec::from_iter(squares);
    let square = graph.greatest(squares);
    graph.root(square)
}

impl Planner<'_> {
    /// Those of the terms `in_columns`, which have these `rows`, of the `others`, and of transport.
    pub(super) fn couplings(
        &mut self,
        [in_columns, others]: [&[Part]; 2],
        rows: &Rows,
        rules: &Rules,
        flow: Option<&GivenFlow>,
    ) -> Couplings {
        let mut all = Vec::new();
        for &part in others {
            all.extend(self.of_term(part));
        }
        for &part in in_columns {
            let couplings = self.of_term(part).into_iter();
            all.extend(couplings.map(|coupling| self.in_column(coupling, rows)));
        }
        // A solved field changes with all the points of the others, which no stencil describes.
        all.retain(|it| !self.model.fields[it.from.field].is_solved);
        // A step calls such a function for a `backward` term only at its end.
        all.retain(|it| it.timing != Timing::Term(Scheme::Backward) || !self.draws(it.weight));
        all.extend(self.of_transport(rules, flow));
        all.sort_by(|a, b| a.timing.implicitness().total_cmp(&b.timing.implicitness()));
        Couplings(all)
    }

    fn draws(&self, root: Id) -> bool {
        let roots = self.graph.arrays(&[root]).into_iter().filter_map(Array::node).chain([root]);
        let parts = self.graph.reachable(&Vec::from_iter(roots));
        parts.into_iter().any(|id| matches!(self.graph[id].op, Op::Call(_, Callee::Impure)))
    }

    /// The change of an expression as it is `written`.
    ///
    /// Beside a compact second difference of the `own` field, mixed derivatives are left out. They
    /// vanish on a ripple from point to point, and any diffusion damps no mode faster than that.
    fn pieces(&mut self, written: Id, own: Component) -> Vec<Piece> {
        let named = coefficients(&self.graph, written);
        let frozen = named.into_iter().map(|id| self.discretise(id)).collect();
        let discrete = self.discretise(written);
        let mut pieces = linearise(&mut self.graph, discrete, &frozen, &self.stencils.stand_ins);
        if pieces.iter().any(|piece| piece.field == own && piece.stencil.is_compact_difference()) {
            pieces.retain(|piece| !piece.stencil.is_mixed());
        }
        let mut parts = self.graph.reachable(&[written]).into_iter();
        let diffuses = parts.any(|id| self.graph[id].op == Op::Divergence);
        if let Some(bed) = self.stencils.bed.filter(|bed| diffuses && own != bed.depth) {
            // Each point of a stencil is divided by its own depth, so no differences form. The depth is only a
            // coefficient, unless it is in a centred slope, and the other component is there for a mixed derivative.
            let is_momentum = |field| self.velocity_axis(field).is_some();
            pieces.retain(|Piece { field, stencil, .. }| match *field {
                field if field == bed.depth => stencil.range() == [0.0; 2],
                field => field == own || !is_momentum(field) || stencil.is_pointwise(),
            });
        }
        pieces
    }

    fn of_term(&mut self, Part { term, component: to, written }: Part) -> Vec<Coupling> {
        let origin = match term.side {
            Some(side) => Origin::Flux(side),
            None if term.is_curvature => Origin::Curvature,
            None => Origin::Term,
        };
        let pieces = self.pieces(written, to).into_iter();
        let coupling = |Piece { field: from, weight, stencil, .. }| {
            let weight = term.side.map_or(weight, |side| self.flux_term(side, weight));
            let (timing, cause) = (Timing::Term(term.scheme), term.name.clone());
            Coupling { to, from, weight, stencil, timing, cause, origin }
        };
        pieces.map(coupling).collect()
    }

    /// A column is solved only for its own points. What a flux takes from elsewhere is explicit, but is
    /// spread over √(1 + 4 κ Δt/Δz²) cells.
    fn in_column(&mut self, mut coupling: Coupling, rows: &Rows) -> Coupling {
        let is_flux = coupling.side().is_some();
        if coupling.from != coupling.to || is_flux && !coupling.stencil.is_pointwise() {
            coupling.timing = Timing::Term(Scheme::EulerB);
        }
        if let Some(Row { neighbours, .. }) = rows.get(&coupling.to)
            && let Some(side) = coupling.side()
            && let [lower, upper] = neighbours[side.axis]
            && coupling.timing.implicitness() == 0.0
            && !self.draws(lower)
            && !self.draws(upper)
        {
            let graph = &mut self.graph;
            let (sum, one) = (graph.add(lower, upper), graph.number(1.0));
            let stiffness = graph.scale(2.0, sum);
            let square = graph.add(one, stiffness);
            let cells = graph.root(square);
            coupling.weight = graph.div(coupling.weight, cells);
        }
        coupling
    }

    /// A field ψ that is carried by a velocity u of the fields changes by −ψ ∇·δu. Under a pressure that is 0,
    /// and what remains is −δu·∇ψ.
    fn of_transport(&mut self, rules: &Rules, flow: Option<&GivenFlow>) -> Vec<Coupling> {
        let is_carried = |it: &Component| {
            matches!(self.model.fields[it.field].kind, Kind::Scalar | Kind::Vector)
        };
        let mut all = Vec::new();
        for to in Vec::from_iter(self.model.all_components().filter(is_carried)) {
            let name = &self.model.fields[to.field].name;
            if let Some(drift) = rules.drift_of(to.field) {
                all.extend(self.squeezing(
                    to,
                    drift,
                    Timing::Lagged,
                    format!("the `drift` of `{name}`"),
                ));
            }
            let own = rules.flow_of(to.field);
            if let Some(GivenFlow::Velocity(u)) = own.or(flow) {
                // It is taken on the points, like a definition.
                let u = Vec::from_iter(u.iter().map(|&id| self.graph.make(Op::Named, &[id])));
                let cause = format!("the `velocity` that carries `{name}`");
                all.extend(self.squeezing(to, &u, Timing::Extrapolated, cause));
            }
            if self.velocity_axis(to).is_none() && own.is_none() {
                all.extend(self.by_vip(to));
            }
        }
        all
    }

    fn squeezing(
        &mut self,
        to: Component,
        u: &[Id],
        timing: Timing,
        cause: String,
    ) -> Vec<Coupling> {
        let (divergence, value) =
            (self.graph.make(Op::Divergence, u), self.graph.load(Array::Field(to)));
        let pieces = self.pieces(divergence, to).into_iter();
        let coupling = |Piece { field: from, weight, stencil, .. }| {
            let (weight, stencil) = (self.graph.mul(value, weight), stencil.moved(-1.0, [0; 3]));
            Coupling {
                to,
                from,
                weight,
                stencil,
                timing,
                cause: cause.clone(),
                origin: Origin::Transport,
            }
        };
        pieces.map(coupling).collect()
    }

    fn by_vip(&mut self, to: Component) -> Vec<Coupling> {
        let (Some(vip), arguments) = (self.vip, &self.model.arguments) else { return Vec::new() };
        let cause = format!("the transport of `{}`", self.model.fields[to.field].name);
        let value = self.graph.load(Array::Field(to));
        if arguments.pressure.is_some() {
            let lifting = |(axis, &from): (usize, &Component)| {
                let gradient = self.graph.gradient(axis, value);
                let (weight, stencil) =
                    (self.discretise(gradient), Stencil::at([0; 3]).moved(-1.0, [0; 3]));
                let (timing, cause) = (Timing::Extrapolated, cause.clone());
                Coupling { to, from, weight, stencil, timing, cause, origin: Origin::Transport }
            };
            return vip.components.iter().enumerate().map(lifting).collect();
        }
        let q = Vec::from_iter(vip.components.iter().map(|&it| self.graph.load(Array::Field(it))));
        let timing =
            if arguments.predictor.is_some() { Timing::Predicted } else { Timing::Extrapolated };
        let mut couplings = self.squeezing(to, &q, timing, cause);
        let eps = self.graph.constant(Constant::VipEps);
        couplings
            .iter_mut()
            .for_each(|it| it.weight = vip.velocity(&mut self.graph, it.weight, eps));
        couplings
    }
}

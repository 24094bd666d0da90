//! The `backward` terms that couple the points of a column, as the rows of a tridiagonal system.

use std::collections::BTreeMap;

use mpdata_ir::{Constant, Scheme, Side};

use super::cycles::{Way, entangled};
use super::terms::Part;
use super::{Planner, calculus};
use crate::graph::{Array, Graph, Id, Op};
use crate::mistakes::Mistakes;
use crate::model::{Component, Field};
use crate::source::Kind;

/// l, u, g and c in s = ŝ + l (s[k−1] − s) + u (s[k+1] − s) + g s + c, for each field that has a column.
pub type Rows = BTreeMap<Component, [Id; 4]>;

/// Why a term makes no row.
enum Misfit {
    Reach,
    Nonlinear,
}

impl Planner<'_> {
    /// Splits `parts` into those that a solve per column takes, and the others. It takes the terms
    /// that couple the points of a column, and their fields' fluxes at its ends.
    ///
    /// There, all other fields are from the start of the step. So what one field trades with another
    /// is left to their pointwise solve, in which one gains what the other loses.
    pub(super) fn split_columns<'t>(&mut self, parts: &[Part<'t>]) -> [Vec<Part<'t>>; 2] {
        let split = self.split(parts, true);
        if self.is_solvable(&split[1]) { split } else { self.split(parts, false) }
    }

    fn split<'t>(&mut self, parts: &[Part<'t>], spares_trades: bool) -> [Vec<Part<'t>>; 2] {
        let coupling = parts.iter().filter(|part| self.couples_points(part));
        let fields = Vec::from_iter(coupling.map(|part| part.component));
        let (mut taken, mut others) = (Vec::new(), Vec::new());
        for &part @ Part { term, component, written } in parts {
            let is_at_end = term.side.is_some_and(|side| side.axis == self.graph.last_axis());
            if is_at_end && fields.contains(&component) {
                let is_left =
                    self.calls_function_of_itself(part) || spares_trades && self.trades(part);
                if is_left { &mut others } else { &mut taken }.push(part);
            } else if self.couples_points(&part) {
                let summands = self.graph.summands(written).into_iter();
                let (trades, rest): (Vec<Id>, Vec<Id>) = summands
                    .partition(|&written| spares_trades && self.trades(Part { written, ..part }));
                if trades.is_empty() {
                    taken.push(part);
                } else {
                    taken.push(Part { written: self.graph.sum(rest), ..part });
                    others.push(Part { written: self.graph.sum(trades), ..part });
                }
            } else {
                others.push(part);
            }
        }
        [taken, others]
    }

    /// Whether an implicit `part` reads another field that a step changes, and all such at its own point.
    /// The velocity under a pressure trades with none.
    fn trades(&mut self, Part { term, component, written }: Part) -> bool {
        let discrete = self.discretise(written);
        let evolves = |other: &Component| self.model.fields[other.field].evolves();
        let read = Vec::from_iter(self.graph.fields(discrete).into_iter().filter(evolves));
        let is_free = |field: Component| self.projected_axis(field).is_none();
        // The drag on one component of a vector depends on the others, but gives them nothing.
        let is_other = |other: Component| {
            other.field != component.field || other != component && term.side.is_none()
        };
        let ways = entangled(&self.graph, discrete, &read);
        term.scheme.implicitness() > 0.0
            && is_free(component)
            && read.iter().any(|&other| is_other(other) && is_free(other))
            && ways.iter().all(|(_, way)| matches!(way, Way::Standard { .. }))
    }

    /// No solve can follow that, so it is a mistake wherever it stands.
    fn calls_function_of_itself(&mut self, Part { term, component, written }: Part) -> bool {
        let discrete = self.discretise(written);
        term.scheme.implicitness() > 0.0
            && entangled(&self.graph, discrete, &[component]).contains(&(component, Way::Function))
    }

    /// The rows of the `parts` that the columns have taken.
    pub(super) fn rows(&mut self, parts: &[Part], mistakes: &mut Mistakes) -> Rows {
        let (mut rates, mut faulty) = (BTreeMap::<Component, Vec<Id>>::new(), Vec::new());
        for &part in parts {
            let rate = match part.term.side {
                Some(side) => Ok(self.column_flux(&part, side)),
                None => self.column_rate(part),
            };
            match rate {
                Ok(rate) => rates.entry(part.component).or_default().push(rate),
                // The components of a vector all have the same mistake.
                Err(_) if faulty.iter().any(|&term| std::ptr::eq(term, part.term)) => {}
                Err(misfit) => {
                    mistakes.add(part.term.place.clone(), self.explain(misfit, part.component));
                    faulty.push(part.term);
                }
            }
        }
        let rows =
            rates.into_iter().map(|(component, rates)| (component, self.row(component, rates)));
        let mut rows = Rows::from_iter(rows);
        rows.retain(|_, row| !row.iter().all(|&entry| self.graph.is_zero(entry)));
        rows
    }

    fn couples_points(&mut self, &Part { term, component, written }: &Part) -> bool {
        term.scheme == Scheme::Backward && term.side.is_none() && {
            let marked = marked(&mut self.graph, component, written)[0];
            let discrete = self.discretise(marked);
            reads_neighbours(&self.graph, discrete)
        }
    }

    /// The term, with the unknowns 0, 1 and 2 for its field below, at and above the point.
    fn column_rate(&mut self, Part { component, written, .. }: Part) -> Result<Id, Misfit> {
        let [whole, with_coefficients] = marked(&mut self.graph, component, written);
        self.linear_rate(whole)
            .or_else(|misfit| self.linear_rate(with_coefficients).map_err(|_| misfit))
    }

    fn linear_rate(&mut self, marked: Id) -> Result<Id, Misfit> {
        let (discrete, last) = (self.discretise(marked), self.model.dims() - 1);
        let rate = self.graph.rewrite(discrete, |op| match op {
            Op::Load(Array::Column(_), offset)
                if offset[..last].iter().all(|&steps| steps == 0) =>
            {
                [-1, 0, 1].iter().position(|&steps| steps == offset[last]).map_or(op, Op::Unknown)
            }
            _ => op,
        });
        let graph = &mut self.graph;
        let is_left = |(array, _): &(Array, _)| graph.variation_of_array(*array).has_unknown;
        if graph.loads(&[rate]).iter().any(is_left) || !reads_neighbours(graph, discrete) {
            return Err(Misfit::Reach);
        }
        if calculus::is_linear(graph, rate) { Ok(rate) } else { Err(Misfit::Nonlinear) }
    }

    fn explain(&self, misfit: Misfit, component: Component) -> String {
        let (name, axis) =
            (self.model.name_of(component), &self.model.arguments.axes[self.model.dims() - 1]);
        let Field { name: whole, kind, .. } = &self.model.fields[component.field];
        let flux = match kind {
            Kind::Vector if self.model.arguments.is_sphere() => {
                let part = &self.model.arguments.axes[component.axis];
                format!("d_{axis}({whole}.{part}) * e_{axis}) * e_{part}")
            }
            Kind::Vector => format!("outer(e_{axis}, d_{axis}({whole})))"),
            _ => format!("d_{axis}({whole}) * e_{axis})"),
        };
        let problem = match misfit {
            Misfit::Reach => format!(
                "this term reaches beyond its two neighbours along `{axis}`; keep only diffusion along that axis \
                 in it, as in `div(k * {flux}`, and give the rest `scheme = euler_b`"
            ),
            Misfit::Nonlinear => format!(
                "this term is not linear in `{name}`; make its coefficient a `Derived`, which is taken from \
                 the start of the step, or give it `scheme = euler_b`"
            ),
        };
        format!("`backward` cannot solve for `{name}`: {problem}")
    }

    /// A flux in the solve. Its part at the new time is linearised about the start of the step.
    fn column_flux(&mut self, part @ &Part { term, component, written }: &Part, side: Side) -> Id {
        if term.scheme.implicitness() > 0.0 {
            self.insist_on_standard(part, &[component]);
        }
        let (time, dt) = (self.graph.constant(Constant::Time), self.graph.constant(Constant::Dt));
        let end = self.graph.add(time, dt);
        let later = self.graph.substitute(written, |_, id| (id == time).then_some(end));
        let (before, after) = (self.discretise(written), self.discretise(later));

        let graph = &mut self.graph;
        let (old, new) = (graph.load(Array::Field(component)), graph.leaf(Op::Unknown(1)));
        let (slope, change) =
            (calculus::slope_by_field(graph, after, component), graph.sub(new, old));
        let correction = graph.mul(slope, change);
        let linearised = graph.add(after, correction);

        let weight = term.scheme.implicitness();
        let parts = [graph.scale(1.0 - weight, before), graph.scale(weight, linearised)];
        let flux = graph.sum(parts);
        self.flux_term(side, flux)
    }

    fn row(&mut self, component: Component, rates: Vec<Id>) -> [Id; 4] {
        let sum = self.graph.sum(rates);
        let rate = self.off_values(component, sum);
        let rate = self.off_walls(component, rate);
        let graph = &mut self.graph;
        // Diffusion does nothing to a uniform column, so it drops out of the growth exactly.
        let uniform =
            graph.rewrite(rate, |op| if let Op::Unknown(_) = op { Op::Unknown(1) } else { op });
        let [lower, upper, growth] = [(rate, 0), (rate, 2), (uniform, 1)]
            .map(|(rate, nth)| calculus::slope(graph, rate, nth));
        [lower, upper, growth, calculus::at_zero(graph, rate)].map(|rate| self.over_step(1.0, rate))
    }
}

/// `root` with its field as the unknown of the solve. The second form leaves out each definition
/// that no derivative is taken of, which makes it a coefficient from the start of the step.
fn marked(graph: &mut Graph, component: Component, root: Id) -> [Id; 2] {
    graph.fold(root, |graph, id, operands: &[[Id; 2]]| {
        let op = match graph[id].op {
            Op::Load(Array::Field(field), offset) if field == component => {
                Op::Load(Array::Column(field), offset)
            }
            op => op,
        };
        let forms = [0, 1]
            .map(|nth| graph.make(op, &Vec::from_iter(operands.iter().map(|forms| forms[nth]))));
        match op {
            Op::Named => [forms[0], id],
            Op::Derivative(_) => [forms[0]; 2],
            _ => forms,
        }
    })
}

/// Whether a discretised expression reads the unknown at another point.
fn reads_neighbours(graph: &Graph, id: Id) -> bool {
    let is_unknown = |array| graph.variation_of_array(array).has_unknown;
    graph.loads(&[id]).into_iter().any(|(array, offset)| offset != [0; 3] && is_unknown(array))
}

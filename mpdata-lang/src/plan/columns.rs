//! The `backward` terms that tie the points of a field together, as rows. Most reach along a column alone.

use std::collections::BTreeMap;

use mpdata_ir::{Constant, Offset, Scheme, Side};

use super::cycles::{Way, entangled};
use super::row::{HERE, Misfit, Row, is_symmetric, marked};
use super::terms::Part;
use super::{Planner, calculus};
use crate::graph::{Array, Id, Op};
use crate::mistakes::Mistakes;
use crate::model::{Component, Field};
use crate::source::Kind;

/// Δt times those terms, for each field that has any: s = ŝ + the row.
pub type Rows = BTreeMap<Component, Row>;

impl Planner<'_> {
    /// Splits `parts` into those that the rows take, and the others. They take the terms that couple the
    /// points, and their fields' fluxes: at the ends of a column, or all if the terms reach beyond that.
    ///
    /// There, all other fields are from the start of the step. So what one field trades with another
    /// is left to their pointwise solve, in which one gains what the other loses.
    pub(super) fn split_columns<'t>(&mut self, parts: &[Part<'t>]) -> [Vec<Part<'t>>; 2] {
        let split = self.split(parts, true);
        if self.is_solvable(&split[1]) { split } else { self.split(parts, false) }
    }

    fn split<'t>(&mut self, parts: &[Part<'t>], spares_trades: bool) -> [Vec<Part<'t>>; 2] {
        let (last, mut fields, mut wide) = (self.graph.last_axis(), Vec::new(), Vec::new());
        for part in parts {
            let neighbours = self.neighbours(part);
            fields.extend(neighbours.first().map(|_| part.component));
            wide.extend(
                neighbours
                    .iter()
                    .find(|offset| offset[..last] != [0; 3][..last])
                    .map(|_| part.component),
            );
        }
        let (mut taken, mut others) = (Vec::new(), Vec::new());
        for &part @ Part { term, component, written } in parts {
            let is_at_end =
                term.side.is_some_and(|side| side.axis == last || wide.contains(&component));
            if is_at_end && fields.contains(&component) {
                let is_left =
                    self.calls_function_of_itself(part) || spares_trades && self.trades(part);
                if is_left { &mut others } else { &mut taken }.push(part);
            } else if !self.neighbours(&part).is_empty() {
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
        let (mut rates, mut faulty) = (BTreeMap::<Component, Vec<(Id, bool)>>::new(), Vec::new());
        for &part in parts {
            let rate = match part.term.side {
                Some(side) => Ok((self.column_flux(&part, side), true)),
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
        rows.retain(|_, row| {
            row.is_wide(&self.graph)
                || !row.in_column().iter().all(|&entry| self.graph.is_zero(entry))
        });
        rows
    }

    /// The offsets of the other points that a `backward` term reads its own field at.
    fn neighbours(&mut self, &Part { term, component, written }: &Part) -> Vec<Offset> {
        if term.scheme != Scheme::Backward || term.side.is_some() {
            return Vec::new();
        }
        let marked = marked(&mut self.graph, component, written)[0];
        Vec::from_iter(self.offsets(marked).into_iter().filter(|&offset| offset != [0; 3]))
    }

    /// The term in the unknowns, and whether it is symmetric.
    fn column_rate(&mut self, Part { component, written, .. }: Part) -> Result<(Id, bool), Misfit> {
        let [whole, with_coefficients] = marked(&mut self.graph, component, written);
        self.linear_rate(whole)
            .or_else(|misfit| self.linear_rate(with_coefficients).map_err(|_| misfit))
    }

    fn linear_rate(&mut self, marked: Id) -> Result<(Id, bool), Misfit> {
        if self.offsets(marked).iter().all(|&offset| offset == [0; 3]) {
            return Err(Misfit::Reach);
        }
        Ok((self.in_unknowns(marked)?, is_symmetric(&mut self.graph, marked)))
    }

    fn explain(&self, misfit: Misfit, component: Component) -> String {
        let (name, axis) =
            (self.model.name_of(component), &self.model.arguments.axes[self.model.dims() - 1]);
        let Field { name: whole, kind, .. } = &self.model.fields[component.field];
        let flux = match kind {
            Kind::Vector => format!("outer(e_{axis}, d_{axis}({whole})))"),
            _ => format!("d_{axis}({whole}) * e_{axis})"),
        };
        let diffusion = match kind {
            Kind::Vector if self.model.arguments.is_sphere() => {
                let part = &self.model.arguments.axes[component.axis];
                format!("div(k * grad({whole}.{part})) * e_{part}")
            }
            _ => format!("div(k * grad({whole}))"),
        };
        let problem = match misfit {
            Misfit::Reach if self.graph.sloping_axes().is_empty() => format!(
                "this term reads it beyond the nearest points along the axes; keep only diffusion in it, as in \
                 `{diffusion}`, and give the rest `scheme = euler_b`"
            ),
            Misfit::Reach => format!(
                "over `terrain`, this term reaches beyond its two neighbours along `{axis}`; keep only diffusion along that axis \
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
        let (old, new) = (graph.load(Array::Field(component)), graph.leaf(Op::Unknown(HERE)));
        let (slope, change) =
            (calculus::slope_by_field(graph, after, component), graph.sub(new, old));
        let correction = graph.mul(slope, change);
        let linearised = graph.add(after, correction);

        let weight = term.scheme.implicitness();
        let parts = [graph.scale(1.0 - weight, before), graph.scale(weight, linearised)];
        let flux = graph.sum(parts);
        self.flux_term(side, flux)
    }

    fn row(&mut self, component: Component, rates: Vec<(Id, bool)>) -> Row {
        let is_symmetric = rates.iter().all(|&(_, is_symmetric)| is_symmetric);
        let sum = self.graph.sum(rates.into_iter().map(|(rate, _)| rate));
        let mut row = Row::of(&mut self.graph, sum, is_symmetric);
        // The elliptic solver holds the edges by itself.
        if !row.is_wide(&self.graph) {
            let rate = self.off_values(component, sum);
            let rate = self.off_walls(component, rate);
            row = Row::of(&mut self.graph, rate, is_symmetric);
        }
        row.map(|rate| self.over_step(1.0, rate))
    }
}

//! The `backward` terms that couple the points of a column, as the rows of a tridiagonal system.

use std::collections::BTreeMap;

use super::tasks::{Body, Site};
use super::terms::Part;
use super::{Planner, calculus};
use crate::graph::{Array, Graph, Id, Op};
use crate::mistakes::Mistakes;
use crate::model::{Component, Field, Kind, Scheme, Side};

/// Why a term makes no row.
enum Misfit {
    Reach,
    Nonlinear,
}

impl Planner<'_> {
    /// Takes the terms that need a solve per column out of `parts`, with their fields' fluxes at
    /// the ends of the column. Returns the task that gives each such field's rows.
    pub(super) fn columns(
        &mut self,
        parts: &mut Vec<Part>,
        mistakes: &mut Mistakes,
    ) -> Vec<(Component, usize)> {
        let (mut rates, mut faulty) = (BTreeMap::<Component, Vec<Id>>::new(), Vec::new());
        let coupling: Vec<Part> = parts.extract_if(.., |part| self.couples_points(part)).collect();
        for part in coupling {
            match self.column_rate(part) {
                Ok(rate) => rates.entry(part.component).or_default().push(rate),
                // The components of a vector all have the same mistake.
                Err(_) if faulty.iter().any(|&term| std::ptr::eq(term, part.term)) => {}
                Err(misfit) => {
                    mistakes.add(part.term.place.clone(), self.explain(misfit, part.component));
                    faulty.push(part.term);
                }
            }
        }
        let last = self.model.dims() - 1;
        parts.retain(|part| match (rates.get_mut(&part.component), part.term.side) {
            (Some(rates), Some(side)) if side.axis == last => {
                rates.push(self.column_flux(part, side));
                false
            }
            _ => true,
        });
        rates
            .into_iter()
            .map(|(component, rates)| (component, self.rows(component, rates)))
            .collect()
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
    fn column_flux(&mut self, &Part { term, component, written }: &Part, side: Side) -> Id {
        let (time, dt) = (self.graph.leaf(Op::Time), self.graph.leaf(Op::Dt));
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

    /// The task for l, u, e and r in (e + l + u) s[k] − l s[k−1] − u s[k+1] = ŝ[k] + r.
    fn rows(&mut self, component: Component, rates: Vec<Id>) -> usize {
        let sum = self.graph.sum(rates);
        let rate = self.off_values(component, sum);
        let rate = self.off_walls(component, rate);
        let graph = &mut self.graph;
        // Diffusion does nothing to a uniform column, so it drops out of the excess exactly.
        let uniform =
            graph.rewrite(rate, |op| if let Op::Unknown(_) = op { Op::Unknown(1) } else { op });
        let slopes = [(rate, 0), (rate, 2), (uniform, 1)]
            .map(|(rate, nth)| calculus::slope(graph, rate, nth));
        let (constant, one) = (calculus::at_zero(graph, rate), graph.number(1.0));
        let [lower, upper, growth] = slopes.map(|slope| self.over_step(1.0, slope));
        let values = vec![lower, upper, self.graph.sub(one, growth), self.over_step(1.0, constant)];
        self.request(
            Site::Points,
            (0..values.len()).map(Array::Coefficient).collect(),
            Body::Explicit(values),
        )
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

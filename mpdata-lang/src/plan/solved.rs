//! The `#[solve]` attributes, as elliptic equations in the order in which they are solved.

use mpdata_ir::{EllipticRule, Side};

use super::Planner;
use super::order::groups;
use super::row::{Misfit, Row, is_symmetric, marked};
use super::terms::Rates;
use crate::check::Equation;
use crate::graph::{Id, Op};
use crate::mistakes::{Mistakes, list};
use crate::model::{Component, Condition};

impl Planner<'_> {
    pub(super) fn solved(
        &mut self,
        equations: &[Equation],
        mistakes: &mut Mistakes,
    ) -> Vec<EllipticRule> {
        let needs =
            Rates::from_iter(equations.iter().map(|&Equation { component, residual, .. }| {
                let on_edges = self
                    .edges
                    .iter()
                    .filter(|edge| edge.component == component)
                    .map(|edge| edge.value);
                let on_solids =
                    self.surfaces.iter().filter(|it| it.component == component).map(|it| it.value);
                (
                    component,
                    on_edges
                        .chain(on_solids)
                        .fold(residual, |all, value| self.graph.add(all, value)),
                )
            }));
        let mut rules = Vec::new();
        for group in groups(&self.graph, &needs) {
            let first =
                equations.iter().find(|it| it.component == group[0]).expect("each has an equation");
            let names = Vec::from_iter(group.iter().map(|&member| self.model.name_of(member)));
            let row = match group[..] {
                [_] => self.row_of_equation(first),
                _ => Err(format!(
                    "the equations of {} need one another, and so have no order to be solved in; solve for \
                     combinations that do not, such as their sum and difference, and make these a `Derived`",
                    list(&names)
                )),
            };
            match row {
                Ok(row) => rules.push(self.elliptic(first.component, &row)),
                Err(problem) => mistakes.add(first.place.clone(), problem),
            }
        }
        rules
    }

    fn row_of_equation(
        &mut self,
        &Equation { component, residual, .. }: &Equation,
    ) -> Result<Row, String> {
        let name = self.model.name_of(component);
        let mut equation = marked(&mut self.graph, component, residual)[0];
        if !self.graph.variation(equation).has_unknown {
            return Err(format!(
                "this equation does not hold `{name}`, so it has no solution for that; write one like `laplace({name}) = q`, \
                 or make the field a `Derived`"
            ));
        }
        let edges =
            self.edges.iter().map(|it| (it.component, it.condition, Some(it.side), it.value));
        let surfaces = self.surfaces.iter().map(|it| (it.component, it.condition, None, it.value));
        for (field, condition, side, flux) in Vec::from_iter(edges.chain(surfaces)) {
            if field == component && matches!(condition, Condition::Flux(_)) {
                equation = self.with_flux(equation, component, side, flux).ok_or_else(|| {
                    let edge = side.map_or("solid".to_owned(), |side| side.name(&self.model.arguments.axes));
                    format!("`{name}` has a `flux` on `{edge}`, but no `div` or `laplace` of it crosses that edge; add one, or remove the `#[edge]`")
                })?;
            }
        }
        let form = format!("`div(k * grad({name})) - c * {name} = f`");
        let root = self.in_unknowns(equation).map_err(|misfit| match misfit {
            Misfit::Reach if !self.graph.sloping_axes().is_empty() => format!(
                "over `terrain`, `#[solve]` takes derivatives of `{name}` along the last axis alone; use `coordinates = stretched`, or \
                 leave out the others"
            ),
            Misfit::Reach => format!(
                "this equation reads `{name}` beyond the nearest points along the axes; write it as {form}, and give any \
                 higher derivative a solved field of its own"
            ),
            Misfit::Nonlinear => format!(
                "this equation is not linear in `{name}`; write it as {form}, where k, c and f are made of other fields"
            ),
        })?;
        let is_symmetric = is_symmetric(&mut self.graph, equation);
        Ok(Row::of(&mut self.graph, root, is_symmetric))
    }

    /// An `equation` in which this `flux` enters through a `side`, or else from the solids, in the first divergence that crosses that.
    fn with_flux(
        &mut self,
        equation: Id,
        component: Component,
        side: Option<Side>,
        flux: Id,
    ) -> Option<Id> {
        let graph = &self.graph;
        let crosses = |&id: &Id| {
            graph[id].op == Op::Divergence
                && graph
                    .variation(side.map_or(id, |side| graph[id].operands[side.axis]))
                    .has_unknown
        };
        let divergence = graph.reachable(&[equation]).into_iter().find(crosses)?;
        let flux = marked(&mut self.graph, component, flux)[0];
        let entering = match side {
            Some(side) => self.flux_term(side, flux),
            None => self.graph.make(Op::FromSolids, &[flux]),
        };
        let both = self.graph.add(divergence, entering);
        Some(self.graph.substitute(equation, |_, id| (id == divergence).then_some(both)))
    }
}

//! Joins each solve of rows to the pointwise solve that comes right after it.
//!
//! With D the terms in the rows, h = ½Δt, and R what h multiplies at the end of the step:
//!
//! ```text
//! s = ψ̂ + Δt D s + r          r = h R(ψⁿ) + h A (s − ψⁿ), which foresees the pointwise terms
//! ψⁿ⁺¹ = ψ̂ + Δt D s + h R(ψⁿ⁺¹)
//! ```
//!
//! A steady state then has s = ψⁿ, whatever Δt is. A is the slope of R by the fields that are solved
//! for together. Those that are finished have their new values in R, so a linear R gives s = ψⁿ⁺¹.

use std::collections::BTreeMap;

use mpdata_ir::{Body, ColumnMember, ColumnRule, Constant, DiffusionRule, Solve};

use super::columns::Rows;
use super::order::{Order, groups};
use super::row::Row;
use super::terms::{Part, Rates};
use super::{Planner, Site, calculus};
use crate::graph::{Array, Callee, Graph, Id, Op, Pace};
use crate::model::Component;
use crate::source::Kind;

/// The values that the solves read from arrays. Equal ones share an array.
#[derive(Default)]
struct Coefficients {
    count: usize,
    /// Those that no task has been asked for yet.
    pending: Vec<(Array, Id)>,
}

impl Coefficients {
    /// The number of the array for `value`, unless that is 0.
    fn add(&mut self, graph: &Graph, value: Id) -> Option<usize> {
        let first = self.count - self.pending.len();
        let known = self.pending.iter().position(|&(_, other)| other == value);
        (!graph.is_zero(value)).then(|| {
            known.map(|nth| first + nth).unwrap_or_else(|| {
                self.pending.push((Array::Coefficient(self.count), value));
                self.count += 1;
                self.count - 1
            })
        })
    }
}

/// The solve of the rows of a field, and of any others that are solved for with it.
pub struct RowSolve {
    pub first: Component,
    /// Whether that field has a pointwise solve too, which must follow.
    pub has_increment: bool,
    pub solve: Solve,
}

impl Planner<'_> {
    /// The task that gives all the `rows`, and their solves. `parts` are the other terms. What a row
    /// adds to a field with a pointwise solve joins its rate `at_end`.
    pub(super) fn columns(
        &mut self,
        rows: &Rows,
        parts: &[Part],
        at_end: &mut Rates,
    ) -> (Option<usize>, Vec<RowSolve>) {
        let mut coefficients = Coefficients::default();
        let (mut wide, rows): (Rows, Rows) =
            rows.clone().into_iter().partition(|(_, row)| row.is_wide(&self.graph));
        let numbers = |(component, row): (Component, Row)| {
            (component, row.in_column().map(|value| coefficients.add(&self.graph, value)))
        };
        let rows = BTreeMap::from_iter(rows.into_iter().map(numbers));
        // These are read at the end of the step, and must keep their values from its start.
        for value in wide.values_mut().flat_map(|row| [&mut row.growth, &mut row.constant]) {
            if self.graph.variation(*value).pace >= Pace::Time
                || !self.graph.fields(*value).is_empty()
            {
                *value = coefficients
                    .add(&self.graph, *value)
                    .map_or(*value, |nth| self.graph.load(Array::Coefficient(nth)));
            }
        }
        let task = self.assign(std::mem::take(&mut coefficients.pending));
        let (order, foreseen) = (self.order(at_end), self.foreseeable(parts, at_end));
        let (groups, mut rules) = (self.free_groups(&foreseen), Vec::<ColumnRule>::new());
        for &first in rows.keys() {
            if rules
                .iter()
                .flat_map(|rule| &rule.members)
                .any(|member| member.field == self.model.number(first))
            {
                continue;
            }
            let others = groups.iter().filter(|group| group.contains(&first)).flatten().copied();
            let others = others.filter(|it| *it != first && !wide.contains_key(it));
            let block = Vec::from_iter([first].into_iter().chain(others));
            // These arrays are used up by the next solve.
            let mut own = Coefficients { count: coefficients.count, pending: Vec::new() };
            let member = |&component: &Component| {
                let (constant, slopes) = self.foreseen(component, &block, &foreseen, &order, true);
                ColumnMember {
                    field: self.model.number(component),
                    row: rows.get(&component).copied().unwrap_or_default(),
                    foreseen: own.add(&self.graph, constant),
                    slopes: slopes.into_iter().map(|slope| own.add(&self.graph, slope)).collect(),
                    has_increment: self.has_pointwise_solve(component, at_end)
                        && rows.contains_key(&component),
                }
            };
            let members = block.iter().map(member).collect();
            rules.push(ColumnRule { members, foresight: self.assign(own.pending) });
        }
        let mut solves = Vec::from_iter(rules.into_iter().map(|rule| RowSolve {
            first: self.model.component(rule.members[0].field),
            has_increment: rule.members[0].has_increment,
            solve: Solve::Columns(rule),
        }));
        for (&first, row) in &wide {
            let has_increment = self.has_pointwise_solve(first, at_end);
            let (constant, slopes) = self.foreseen(first, &[first], &foreseen, &order, false);
            let rule = self.diffusion(first, row, has_increment.then_some([constant, slopes[0]]));
            solves.push(RowSolve { first, has_increment, solve: Solve::Diffusion(rule) });
        }
        let fields = rows.keys().chain(wide.keys()).copied();
        for component in Vec::from_iter(fields.filter(|&it| self.has_pointwise_solve(it, at_end))) {
            let graph = &mut self.graph;
            let (added, dt) =
                (graph.load(Array::Increment(component)), graph.constant(Constant::Dt));
            let half_step = graph.scale(0.5, dt);
            let rate = graph.div(added, half_step);
            at_end.insert(
                component,
                graph.sum(at_end.get(&component).copied().into_iter().chain([rate])),
            );
        }
        (task, solves)
    }

    fn has_pointwise_solve(&self, component: Component, at_end: &Rates) -> bool {
        at_end.contains_key(&component) || self.projected_axis(component).is_some()
    }

    /// The solve of ŝ + the `row` + r₀ + A s − s = 0, given r₀ and A for a field with a pointwise solve.
    fn diffusion(
        &mut self,
        component: Component,
        row: &Row,
        foreseen: Option<[Id; 2]>,
    ) -> DiffusionRule {
        let graph = &mut self.graph;
        let (zero, one, before) =
            (graph.number(0.0), graph.number(1.0), graph.load(Array::Field(component)));
        let [constant, slope] = foreseen.unwrap_or([zero; 2]);
        let growth = graph.add(row.growth, slope);
        let whole = Row {
            growth: graph.sub(growth, one),
            constant: graph.sum([before, row.constant, constant]),
            ..row.clone()
        };
        let increment = foreseen.map(|_| {
            let graph = &mut self.graph;
            let solution = graph.leaf(Op::Old(0));
            let (change, part) = (graph.sub(solution, before), graph.mul(slope, solution));
            let foreseen = graph.add(constant, part);
            let added = graph.sub(change, foreseen);
            let added = self.off_values(component, added);
            let added = self.off_walls(component, added);
            self.request(
                Site::Points,
                vec![Array::Increment(component)],
                Body::Explicit(vec![added]),
            )
        });
        DiffusionRule { equation: self.elliptic(component, &whole), increment }
    }

    /// The fields that depend on one another by their `rates`. The pressure couples a projected velocity
    /// more tightly than any term, and is in no column, so that is in no group.
    fn free_groups(&self, rates: &Rates) -> Vec<Vec<Component>> {
        let mut free = rates.clone();
        free.retain(|&component, _| self.projected_axis(component).is_none());
        groups(&self.graph, &free)
    }

    /// The rates `at_end`, less what a straight line would foresee so badly that a field could lose
    /// its sign: reactions between fields that are not linear. The fluxes on their edges remain.
    fn foreseeable(&mut self, parts: &[Part], at_end: &Rates) -> Rates {
        let (fluxes, terms): (Vec<Part>, Vec<Part>) =
            parts.iter().partition(|part| part.term.side.is_some());
        let (fluxes, terms) = (self.rates_at_end(&fluxes), self.rates_at_end(&terms));
        let mut rates = at_end.clone();
        for group in self.free_groups(at_end) {
            let is_linear = group.iter().filter_map(|member| terms.get(member)).all(|&rate| {
                let rate = calculus::with_unknowns(&mut self.graph, rate, &group);
                calculus::is_linear(&mut self.graph, rate)
            });
            let is_one_field = group.iter().all(|member| member.field == group[0].field);
            if !(is_one_field || is_linear && group.len() <= ColumnRule::MAX_MEMBERS) {
                rates.retain(|component, _| !group.contains(component));
                rates.extend(fluxes.iter().filter(|(component, _)| group.contains(component)));
            }
        }
        for group in
            self.free_groups(&rates).iter().filter(|group| group.len() > ColumnRule::MAX_MEMBERS)
        {
            rates.retain(|component, _| !group.contains(component));
        }
        rates
    }

    /// r₀ and a row of A in r = r₀ + A s, where s are the fields of the `block`. They are 0 on the edges
    /// that are held, if the solve `is_per_column`.
    fn foreseen(
        &mut self,
        component: Component,
        block: &[Component],
        rates: &Rates,
        order: &Order,
        is_per_column: bool,
    ) -> (Id, Vec<Id>) {
        let force =
            self.projected_axis(component).map(|d| self.graph.load(Array::PressureForce(d)));
        let graph = &mut self.graph;
        let (rate, zero) = (graph.sum(rates.get(&component).copied()), graph.number(0.0));
        // Random draws cannot be foreseen.
        let rate = graph.substitute(rate, |graph, id| {
            let is_call = matches!(graph[id].op, Op::Call(_, Callee::Impure));
            (is_call && graph[id].operands.len() == 1).then_some(zero)
        });
        let by = |&other: &Component| calculus::slope_by_field(graph, rate, other);
        let (mut slopes, mut divisor) = (Vec::from_iter(block.iter().map(by)), graph.number(1.0));
        let own = block.iter().position(|&other| other == component).expect("it is a member");
        if block.len() == 1 && matches!(self.model.fields[component.field].kind, Kind::Scalar) {
            (slopes[own], divisor) = self.keeping_sign(component, rate, slopes[own]);
        }
        let graph = &mut self.graph;
        // A growth could leave the column without a pivot.
        slopes[own] =
            if slopes[own] == zero { zero } else { graph.make(Op::Min, &[slopes[own], zero]) };
        let mut constant = graph.sum([rate].into_iter().chain(force));
        for (&other, &slope) in block.iter().zip(&slopes) {
            let old = graph.load(Array::Field(other));
            let part = graph.mul(slope, old);
            constant = graph.sub(constant, part);
        }
        let unfinished = order.solved_with(component).unwrap_or_default();
        let mut finished = |rate: Id| {
            if rate == zero {
                return zero;
            }
            let change = self.over_step(0.5, rate);
            let change = self.graph.div(change, divisor);
            let mut change = self.graph.finite_or_zero(change);
            if is_per_column {
                change = self.off_values(component, change);
                change = self.off_walls(component, change);
            }
            self.graph.rewrite(change, |op| match op {
                Op::Load(Array::Field(field), offset) if unfinished.contains(&field) => {
                    Op::Load(Array::Start(field), offset)
                }
                _ => op,
            })
        };
        (finished(constant), slopes.into_iter().map(finished).collect())
    }

    /// The slope to foresee the `rate` of a scalar by, and a factor to divide the foresight by, such
    /// that a sink never takes more than there is.
    ///
    /// The `tangent` of a sink that steepens, like −s², would leave too much of s to diffuse, so the
    /// secant from 0 takes its place. That of one that saturates would go on taking below 0.
    fn keeping_sign(&mut self, component: Component, rate: Id, tangent: Id) -> (Id, Id) {
        let graph = &mut self.graph;
        let (own, one) = (calculus::with_unknowns(graph, rate, &[component]), graph.number(1.0));
        if calculus::is_linear(graph, own) {
            return (tangent, one);
        }
        let (old, source) = (graph.load(Array::Field(component)), calculus::at_zero(graph, own));
        let sink = graph.sub(rate, source);
        let [secant, whole] = [sink, rate].map(|rate| graph.div(rate, old));
        let is_known = graph.is_finite(secant);
        let gentler = graph.make(Op::Max, &[secant, tangent]);
        let slope = graph.select(is_known, gentler, tangent);
        let net = graph.make(Op::Max, &[secant, whole]);
        let excess = graph.sub(slope, net);
        let factor = self.over_step(0.5, excess);
        let factor = self.graph.finite_or_zero(factor);
        (slope, self.graph.make(Op::Max, &[factor, one]))
    }
}

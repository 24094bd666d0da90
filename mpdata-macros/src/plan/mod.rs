//! From typed terms to the kernels that run before and after advection.
//!
//! ```text
//! ψⁿ⁺¹ = ADV(ψⁿ + Δt R_b(ψⁿ) + ½Δt (R_trapez(ψⁿ) + P)) + Δt R_a(ψⁿ) + ½Δt R_trapez(ψⁿ⁺¹)
//! ```

mod calculus;
mod order;
mod schedule;
mod stencil;
mod symmetry;

use std::collections::{BTreeMap, BTreeSet};

use crate::check::{Equations, UserFunction, Vip};
use crate::graph::{Array, Graph, Id, Op};
use crate::mistakes::Mistakes;
use crate::model::{Component, Model, Scheme};
use schedule::Schedule;
pub use schedule::{Body, Kernel};
use stencil::Stencils;
use symmetry::Symmetry;

pub struct Plan {
    pub graph: Graph,
    pub functions: Vec<UserFunction>,
    pub vip: Option<Vip>,
    /// The equations that have a right-hand side.
    pub forced: Vec<Component>,
    pub before: Vec<Kernel>,
    pub after: Vec<Kernel>,
    /// The arrays that change their sign across a pole.
    pub odd_at_poles: BTreeSet<Array>,
}

/// The sum of each component's terms under one scheme, where it is not zero.
type Rates = BTreeMap<Component, Id>;

pub fn program(model: &Model, equations: Equations, mistakes: &mut Mistakes) -> Plan {
    let Equations { mut graph, terms, functions, vip } = equations;
    let mut stencils = Stencils::new(Symmetry { model, vip: vip.as_ref() });
    let [trapez, euler_a, euler_b] = Scheme::ALL.map(|scheme| {
        let mut rates = Rates::new();
        for &(component, rate) in
            terms.iter().filter(|term| term.scheme == scheme).flat_map(|term| &term.rates)
        {
            let rate = stencils.discretise(&mut graph, rate);
            let sum = graph.sum(rates.get(&component).copied().into_iter().chain([rate]));
            rates.insert(component, sum);
        }
        rates.retain(|_, rate| !graph.is_zero(*rate));
        if let Some(vip) = vip.as_ref().filter(|_| model.arguments.pressure.is_none()) {
            stop_at_walls(&mut graph, vip, &mut rates);
        }
        rates
    });
    let projected = vip
        .as_ref()
        .filter(|_| model.arguments.pressure.is_some())
        .map_or(&[][..], |vip| &vip.components);

    let mut groups = order::groups(&graph, &trapez);
    if !order::check(model, (&mut graph, &mut stencils), &terms, &groups, projected, mistakes) {
        groups.clear();
    }
    let before = before(model, &mut graph, [&trapez, &euler_a, &euler_b], projected);
    let after = after(model, &mut graph, &euler_a, &trapez, &groups);
    let mut forced: Vec<Component> =
        terms.iter().flat_map(|term| &term.rates).map(|&(component, _)| component).collect();
    forced.dedup();
    let fields =
        (0..model.fields.len()).flat_map(|field| model.components(field)).map(Array::Field);
    let written = before.iter().chain(&after).flat_map(|kernel| kernel.writes.iter().copied());
    let odd_at_poles = fields
        .chain(written)
        .filter(|&array| stencils.is_odd_at_poles(&mut graph, array))
        .collect();
    Plan { graph, functions, vip, forced, before, after, odd_at_poles }
}

/// Without a pressure, a wall itself takes up the force across it, so the velocity's normal
/// component stays 0 there. In an implicit solve, this replaces that component's row.
fn stop_at_walls(graph: &mut Graph, vip: &Vip, rates: &mut Rates) {
    for (&component, rate) in rates {
        if let Some(axis) = vip.axis_of(component) {
            let (walls, zero) = (graph.on_walls(axis), graph.number(0.0));
            *rate = graph.select(walls, zero, *rate);
        }
    }
}

fn half_step(graph: &mut Graph) -> Id {
    let dt = graph.leaf(Op::Dt);
    graph.scale(0.5, dt)
}

/// One kernel per field evaluates all its terms at time n.
fn before(
    model: &Model,
    graph: &mut Graph,
    [trapez, euler_a, euler_b]: [&Rates; 3],
    projected: &[Component],
) -> Vec<Kernel> {
    let (dt, h, mut schedule) = (graph.leaf(Op::Dt), half_step(graph), Schedule::default());
    for field in 0..model.fields.len() {
        let mut outputs = Vec::new();
        for component in model.components(field) {
            let pressure = projected
                .iter()
                .position(|&c| c == component)
                .map(|d| graph.load(Array::PressureForce(d)));
            let halved = graph.sum(trapez.get(&component).copied().into_iter().chain(pressure));
            let whole = graph.sum(euler_b.get(&component).copied());
            let increments = [graph.mul(dt, whole), graph.mul(h, halved)];
            let (now, increment) = (graph.load(Array::Field(component)), graph.sum(increments));
            if !graph.is_zero(increment) {
                outputs.push((Array::Departure(component), graph.add(now, increment)));
            }
            outputs.extend(
                euler_a
                    .get(&component)
                    .map(|&rate| (Array::Deferred(component), graph.mul(dt, rate))),
            );
        }
        if !outputs.is_empty() {
            let (writes, values) = outputs.into_iter().unzip();
            schedule.run(graph, writes, Body::Explicit(values));
        }
    }
    schedule.kernels
}

/// Adds the deferred terms, then solves group by group.
fn after(
    model: &Model,
    graph: &mut Graph,
    euler_a: &Rates,
    trapez: &Rates,
    groups: &[Vec<Component>],
) -> Vec<Kernel> {
    let transported = (0..model.fields.len()).filter(|&field| model.fields[field].is_transported());
    let mut schedule = Schedule::starting_stale(
        transported.flat_map(|field| model.components(field)).map(Array::Field),
    );
    for &component in euler_a.keys() {
        let (old, deferred) = (graph.leaf(Op::Old(0)), graph.load(Array::Deferred(component)));
        let new = graph.add(old, deferred);
        schedule.run(graph, vec![Array::Field(component)], Body::Explicit(vec![new]));
    }
    for group in groups {
        let body = solve(graph, group, trapez);
        schedule.run(graph, group.iter().copied().map(Array::Field).collect(), body);
    }
    schedule.kernels
}

/// The cheapest solve of x = old + ½Δt R(x) for one group.
fn solve(graph: &mut Graph, group: &[Component], rates: &Rates) -> Body {
    let unknown = |op| match op {
        Op::Load(Array::Field(field), _) => {
            group.iter().position(|&member| member == field).map_or(op, Op::Unknown)
        }
        _ => op,
    };
    let rate: Vec<Id> = group.iter().map(|member| graph.rewrite(rates[member], unknown)).collect();
    if let [only] = rate[..]
        && !graph.contains(only, |op| matches!(op, Op::Unknown(_)))
    {
        let (old, h) = (graph.leaf(Op::Old(0)), half_step(graph));
        let increment = graph.mul(h, only);
        return Body::Explicit(vec![graph.add(old, increment)]);
    }
    let jacobian = rate
        .iter()
        .map(|&rate| (0..group.len()).map(|nth| calculus::slope(graph, rate, nth)).collect())
        .collect();
    if rate.iter().all(|&rate| calculus::is_linear(graph, rate)) {
        let at_zero = |op| if let Op::Unknown(_) = op { Op::Number(0) } else { op };
        Body::Linear {
            constant: rate.iter().map(|&rate| graph.rewrite(rate, at_zero)).collect(),
            jacobian,
        }
    } else {
        Body::Newton {
            size: rate.iter().map(|&rate| calculus::size(graph, rate)).collect(),
            rate,
            jacobian,
        }
    }
}

//! From typed expressions to the tasks that the solver runs, and the rules that say when.

mod calculus;
mod columns;
mod curvature;
mod cycles;
mod edges;
mod faces;
mod flow;
mod foresight;
mod heights;
mod limits;
mod order;
mod predictor;
mod response;
mod stagger;
mod stencil;
mod symmetry;
mod tasks;
mod terms;
mod walls;

use std::collections::BTreeSet;

use crate::check::{self, Equations, UserFunction, Vip};
use crate::graph::{Array, Axes, Graph, Id, Op, Pace};
use crate::mistakes::Mistakes;
use crate::model::{Component, Model};
pub use edges::{Action, EdgeRule};
pub use flow::{DriftRule, FlowKind};
pub use foresight::{ColumnMember, ColumnRule};
pub use limits::Limit;
pub use response::ResponseRule;
use stencil::Stencils;
use symmetry::Symmetry;
pub use tasks::{Body, Input, Table, Task, Work};
use tasks::{Request, Site};
pub use terms::{Solve, Stages};

/// Tasks are named by their place in the table.
pub struct Plan {
    pub graph: Graph,
    pub functions: Vec<UserFunction>,
    pub vip: Option<Vip>,
    pub table: Table,
    pub has_terms: bool,
    /// The components that have a curvature term.
    pub turning: BTreeSet<Component>,
    pub stages: Stages,
    pub edges: Vec<EdgeRule>,
    pub drifts: Vec<DriftRule>,
    pub flow: Option<(FlowKind, usize)>,
    pub derived: Vec<Derived>,
    pub limits: Vec<Limit>,
    /// The arrays that change their sign across a pole.
    pub odd_at_poles: BTreeSet<Array>,
}

/// A scalar definition, or one component of another.
pub struct Derived {
    pub name: String,
    pub unit: String,
    pub array: Array,
    /// The axes along which users get its values.
    pub axes: Axes,
}

/// Collects what the step asks for. Each kind of rule has its methods in its own file.
struct Planner<'a> {
    model: &'a Model,
    vip: Option<&'a Vip>,
    edges: &'a [check::Edge],
    graph: Graph,
    functions: Vec<UserFunction>,
    stencils: Stencils<'a>,
    requests: Vec<Request>,
}

pub fn program(model: &Model, equations: Equations, mistakes: &mut Mistakes) -> Plan {
    let Equations { graph, mut rules, derived, flow, functions, vip } = equations;
    let stencils = Stencils::new(Symmetry { model, vip: vip.as_ref() });
    let mut planner = Planner {
        model,
        vip: vip.as_ref(),
        edges: &rules.edges,
        graph,
        functions,
        stencils,
        requests: Vec::new(),
    };
    let curvature = planner.curvature_terms(&rules, flow.as_ref());
    let turning = curvature.iter().flat_map(|term| &term.rates).map(|&(field, _)| field).collect();
    rules.terms.extend(curvature);
    let (stages, limits) = planner.stages(&rules, flow.as_ref(), mistakes);
    let edges = rules.edges.iter().map(|edge| planner.edge_rule(edge)).collect();
    let drifts = rules.drifts.iter().map(|(field, drift)| planner.drift(*field, drift)).collect();
    let flow = flow.map(|flow| planner.flow(flow));
    let derived: Vec<Derived> = derived.into_iter().map(|named| planner.derived(named)).collect();

    let Planner { mut graph, functions, stencils, requests, .. } = planner;
    let outputs = derived.iter().map(|named| named.array);
    let table = Table::new(model, &mut graph, requests, &limits, outputs);
    let arrays = model.all_components().map(Array::Field).chain(table.scratch.keys().copied());
    let odd_at_poles =
        arrays.filter(|&array| stencils.is_odd_at_poles(&mut graph, array)).collect();
    let has_terms = !rules.terms.is_empty();
    Plan {
        graph,
        functions,
        vip,
        table,
        has_terms,
        turning,
        stages,
        edges,
        drifts,
        flow,
        derived,
        limits,
        odd_at_poles,
    }
}

impl Planner<'_> {
    /// Asks for a task, and returns its number.
    fn request(&mut self, site: Site, writes: Vec<Array>, body: Body) -> usize {
        self.requests.push(Request { site, writes, body });
        self.requests.len() - 1
    }

    fn discretise(&mut self, id: Id) -> Id {
        self.stencils.discretise(&mut self.graph, id)
    }

    /// `factor` Δt times a value.
    fn over_step(&mut self, factor: f64, id: Id) -> Id {
        let dt = self.graph.leaf(Op::Dt);
        let time = self.graph.scale(factor, dt);
        self.graph.mul(time, id)
    }

    /// The axis along which `component` is the prognosed velocity.
    fn velocity_axis(&self, component: Component) -> Option<usize> {
        self.vip?.axis_of(component)
    }

    /// Likewise, if a pressure projects that velocity.
    fn projected_axis(&self, component: Component) -> Option<usize> {
        self.velocity_axis(component).filter(|_| self.model.arguments.pressure.is_some())
    }

    fn derived(&mut self, check::Derived { name, unit, value }: check::Derived) -> Derived {
        let discrete = self.discretise(value);
        let shown = match self.graph.variation(value).has_mean {
            true => self.graph.variation(discrete),
            false => self.graph.everywhere(Pace::Steady),
        };
        Derived { name, unit, array: Array::Stored(discrete), axes: shown.axes }
    }
}

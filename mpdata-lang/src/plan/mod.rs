//! From typed expressions to the formulas that a step needs, and the rules that say when they run.

mod bed;
mod calculus;
mod columns;
mod curvature;
mod cycles;
mod edges;
mod elliptic;
mod faces;
mod flow;
mod foresight;
mod heights;
mod limits;
mod nonlocal;
mod order;
mod predictor;
mod response;
mod row;
mod shore;
mod solids;
mod solved;
mod stagger;
mod stencil;
mod symmetry;
mod terms;
mod walls;

use std::collections::BTreeSet;

use mpdata_ir::{AxisSet, Body, Constant, Program};

use crate::check::{self, Definition, Equations, UserFunction, VipComponents};
use crate::graph::{Array, Graph, Id, Pace, Variation};
use crate::mistakes::Mistakes;
use crate::model::{Component, Model};
pub use limits::Limit;
pub use stencil::Stencils;
use symmetry::Symmetry;

pub struct Plan<'a> {
    pub model: &'a Model,
    pub vip: Option<&'a VipComponents>,
    pub graph: Graph,
    pub stencils: Stencils<'a>,
    pub functions: Vec<UserFunction>,
    /// It has its rules, which name the `requests` by their place, and nothing that needs an array.
    pub program: Program,
    pub requests: Vec<Request>,
    /// The coefficients of its elliptic equations, which are the first scratch arrays.
    pub coefficients: Vec<Array>,
    pub limits: Vec<Limit>,
    pub derived: Vec<Derived>,
    /// With solids, 0 in them and 1 elsewhere.
    pub fluid: Option<Id>,
    /// With a bed, the array of its height.
    pub bed: Option<Array>,
    /// The nodes that are to have an array, since several tasks would each compute them.
    pub shared: Vec<Id>,
    /// The components that have a curvature term.
    pub turning: BTreeSet<Component>,
}

/// A definition as users get it.
pub struct Derived {
    /// With a discrete value.
    pub named: Definition,
    pub axes: AxisSet,
    /// With solids, 0 where it has no value for lack of fluid, and 1 elsewhere.
    pub fluid: Option<Id>,
}

/// Where the step runs a task.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    Points,
    Edge,
    Faces,
    /// The solver adds the advector of a flow to the result.
    DriftFaces,
    /// On the points of arrays that vary like this, and are kept until an input or the step changes.
    Kept(Variation),
}

/// A task that the step runs by name.
pub struct Request {
    pub site: Site,
    /// Empty if the step gives the arrays.
    pub writes: Vec<Array>,
    pub body: Body<Id>,
}

/// Collects what the step asks for. Each kind of rule has its methods in its own file.
struct Planner<'a> {
    model: &'a Model,
    vip: Option<&'a VipComponents>,
    edges: Vec<check::Edge>,
    surfaces: Vec<check::Surface>,
    graph: Graph,
    functions: Vec<UserFunction>,
    stencils: Stencils<'a>,
    requests: Vec<Request>,
    coefficients: Vec<Array>,
}

pub fn step<'a>(
    model: &'a Model,
    vip: Option<&'a VipComponents>,
    equations: Equations,
    mistakes: &mut Mistakes,
) -> Plan<'a> {
    let Equations { mut graph, mut rules, derived, flow, solid, bed, functions } = equations;
    let symmetry = Symmetry { model, vip };
    let fluid = model.arguments.solid.as_ref().map(|_| solids::fluid(&mut graph, symmetry, solid));
    let stencils = Stencils::new(symmetry, fluid.map(|_| solids::values(&rules.surfaces)), bed);
    let mut planner = Planner {
        model,
        vip,
        edges: rules.edges.clone(),
        surfaces: rules.surfaces.clone(),
        graph,
        functions,
        stencils,
        requests: Vec::new(),
        coefficients: Vec::new(),
    };
    let warning = planner.warning_of_force(&rules);
    planner.put_force_in_water(&mut rules);
    let curvature = planner.curvature_terms(&rules, flow.as_ref());
    let turning = curvature.iter().flat_map(|term| &term.rates).map(|&(field, _)| field).collect();
    rules.terms.extend(curvature);
    let (mut program, limits) = planner.stages(&rules, flow.as_ref(), mistakes);
    program.edges = rules.edges.iter().map(|edge| planner.edge_rule(edge)).collect();
    program.solved = planner.solved(&rules.equations, mistakes);
    program.own_flows = planner.own_flows(&rules);
    program.flow = flow.map(|flow| planner.flow(flow));
    program.warnings.extend(warning);
    let bed = planner.height_of_bed();
    let shared = planner.slopes_of_force(&program);
    let derived = derived.into_iter().map(|named| planner.derived(named)).collect();
    let Planner { graph, functions, stencils, requests, coefficients, .. } = planner;
    Plan {
        model,
        vip,
        graph,
        stencils,
        functions,
        program,
        requests,
        coefficients,
        limits,
        derived,
        fluid,
        bed,
        shared,
        turning,
    }
}

impl Planner<'_> {
    /// Asks for a task, and returns its number.
    fn request(&mut self, site: Site, writes: Vec<Array>, body: Body<Id>) -> usize {
        self.requests.push(Request { site, writes, body });
        self.requests.len() - 1
    }

    fn discretise(&mut self, id: Id) -> Id {
        self.stencils.discretise(&mut self.graph, id)
    }

    /// `factor` Δt times a value.
    fn over_step(&mut self, factor: f64, id: Id) -> Id {
        let dt = self.graph.constant(Constant::Dt);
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

    fn derived(&mut self, definition: Definition) -> Derived {
        let Self { graph, stencils, .. } = self;
        let (value, fluid) = (
            stencils.discretise(graph, definition.value),
            stencils.fluid_of(graph, definition.value),
        );
        let value = solids::masked(graph, fluid, value);
        let shown = match self.graph.variation(definition.value).is_reduced {
            true => self.graph.variation(value),
            false => self.graph.everywhere(Pace::Steady),
        };
        Derived { named: Definition { value, ..definition }, axes: shown.axes, fluid }
    }
}

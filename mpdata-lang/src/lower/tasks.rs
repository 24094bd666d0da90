//! The table of tasks: those that the step asks for, and one for each array that they read.
//!
//! A part of an expression gets an array if it varies along fewer axes or less often than the
//! whole, and costs more to compute than to read. The solver renews it only when an input changes.

use std::collections::{BTreeMap, BTreeSet};

use mpdata_ir::{
    AxisSet, Body, Constant, Failure, Input, Kernel, LimitRule, Program, Scratch, Slot, SolidRule,
    Task, Work,
};

use super::schedule;
use crate::graph::{Array, Callee, Graph, Id, Op, Pace, Variation};
use crate::mistakes::list;
use crate::model::Model;
use crate::plan::{Limit, Plan, Request, Site};
use crate::source::Kind;

/// The whole program of a `plan`, whose rules it takes, and its kernels.
pub fn program(plan: &mut Plan) -> (Program, Vec<Kernel>) {
    let Plan {
        model,
        graph,
        stencils,
        program,
        requests,
        coefficients,
        limits,
        derived,
        fluid,
        bed,
        shared,
        ..
    } = plan;
    let mut stored = stored_nodes(graph, requests, coefficients);
    stored.extend(&*shared);
    // A limit sees the very draws that the step takes, and calls for no others.
    let rates = Vec::from_iter(limits.iter().flat_map(|it| it.choice.into_iter().chain([it.rate])));
    let is_draw = |&id: &Id| matches!(graph[id].op, Op::Call(_, Callee::Impure));
    stored.extend(graph.reachable(&rates).into_iter().filter(is_draw));
    let mut table = Table {
        model,
        graph,
        stored,
        fluid: *fluid,
        program: std::mem::take(program),
        kernels: Vec::new(),
        reads: Vec::new(),
        scratch: coefficients.clone(),
        providers: BTreeMap::new(),
        purpose: Purpose::Step,
    };
    requests.iter().for_each(|request| table.requested(request));
    (0..requests.len()).for_each(|task| table.complete(task));
    coefficients.iter().for_each(|&array| table.provide(array));
    fluid.iter().for_each(|_| table.provide(Array::Fluid));
    if let Some(bed) = *bed {
        table.provide(bed);
        table.program.bed = Some(table.scratch_number(bed));
    }
    table.purpose = Purpose::Limit;
    table.program.limits = limits.iter().map(|limit| table.limit(limit)).collect();
    table.purpose = Purpose::Output;
    table.program.derived = derived.iter().map(|it| table.provided(it.named.value)).collect();
    table.program.solids = fluid.map(|_| SolidRule {
        fluid: table.scratch_number(Array::Fluid),
        derived: derived
            .iter()
            .filter_map(|it| it.fluid)
            .map(|fluid| table.provided(fluid))
            .collect(),
    });

    let Table { mut program, kernels, scratch, providers, .. } = table;
    program.scratch = Vec::from_iter(scratch.into_iter().map(|array| Scratch {
        axes: model.padded(graph.variation_of_array(array).axes),
        parity: stencils.parity_of_array(graph, array),
        task: providers[&array],
    }));
    (program, kernels)
}

/// The nodes that have an array wherever they stand: those that are read at other points, and the
/// costly definitions that several explicit terms or adjustments share.
fn stored_nodes(graph: &Graph, requests: &[Request], coefficients: &[Array]) -> BTreeSet<Id> {
    let roots = requests.iter().flat_map(|request| request.body.roots());
    let roots = Vec::from_iter(roots.chain(coefficients.iter().filter_map(|array| array.node())));
    let node = |array| if let Array::Stored(id) = array { Some(id) } else { None };
    let mut stored: BTreeSet<Id> = graph.arrays(&roots).into_iter().filter_map(node).collect();
    let mut users = BTreeMap::<Id, usize>::new();
    for Request { writes, body, .. } in requests {
        if let [Array::Forced(_) | Array::Deferred(_) | Array::Adjusted(_), ..] = writes[..] {
            graph
                .reachable(&body.roots())
                .into_iter()
                .for_each(|id| *users.entry(id).or_default() += 1);
        }
    }
    for (id, count) in users {
        if count > 1 && graph[id].op == Op::Named && graph.is_worth_storing(id, &stored) {
            stored.insert(id);
        }
    }
    stored
}

struct Table<'a> {
    model: &'a Model,
    graph: &'a mut Graph,
    stored: BTreeSet<Id>,
    /// What [`Array::Fluid`] holds.
    fluid: Option<Id>,
    /// The requested tasks come first.
    program: Program,
    kernels: Vec<Kernel>,
    /// What each task reads.
    reads: Vec<Vec<Array>>,
    /// The arrays that the program computes for itself, in the order of their slots.
    scratch: Vec<Array>,
    /// The task of each, once it has one.
    providers: BTreeMap<Array, usize>,
    /// That of the tasks that are now added.
    purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Step,
    /// It runs too seldom for its parts to be worth arrays of their own.
    Limit,
    Output,
}

impl Table<'_> {
    fn requested(&mut self, &Request { site, ref writes, ref body }: &Request) {
        let is_staggered = matches!(site, Site::Faces | Site::DriftFaces);
        let pace = body.roots().into_iter().map(|root| self.graph.variation(root).pace).max();
        let whole = match site {
            Site::Points => self.graph.everywhere(Pace::Fields),
            // A whole array for an edge is worth having only if it is seldom renewed. What reads the
            // neighbours is mostly of a field that follows a file.
            Site::Edge if self.graph.loads(&body.roots()).iter().any(|it| it.1 != [0; 3]) => {
                self.graph.everywhere(Pace::Steady)
            }
            Site::Edge => self.graph.everywhere(Pace::Time),
            Site::Faces | Site::DriftFaces => self.graph.everywhere(pace.unwrap_or_default()),
            Site::Kept(variation) => variation,
        };
        let body = body.map(|root| self.with_arrays(root, None, whole, is_staggered));
        let is_scalar = site == Site::Edge || self.is_small(whole.axes);
        let failure = self.failure(&body, writes);
        let task = self.add_kernel(&body, writes, is_staggered, is_scalar);
        task.failure = failure;
        task.inputs.extend(match site {
            Site::Points | Site::Edge => &[][..],
            Site::Kept(_) => &[Input::Dt],
            // An advector is made for one step, and checked against G.
            Site::Faces => &[Input::Dt, Input::G],
            Site::DriftFaces => &[Input::Dt, Input::G, Input::Advector],
        });
    }

    /// How a `body` that `writes` these arrays can fail, and the fields that it solves for.
    fn failure(&self, body: &Body<Id>, writes: &[Array]) -> Option<(Failure, String)> {
        let written = Vec::from_iter(writes.iter().filter_map(|array| array.component()));
        let responding = self.program.response.iter().flat_map(|rule| &rule.rows);
        let (failure, solved) = match body {
            Body::Explicit(_) => return None,
            Body::Linear { .. } => (Failure::Linear, written),
            Body::Newton { .. } => (Failure::Newton, written),
            Body::Response { .. } => {
                (Failure::Response, responding.map(|row| self.model.component(row.0)).collect())
            }
        };
        Some((failure, list(&Vec::from_iter(solved.into_iter().map(|it| self.model.name_of(it))))))
    }

    /// Adds the array of a limit's rate, and any task that chooses its cause at one point.
    fn limit(&mut self, &Limit { kind, rate, ref causes, choice }: &Limit) -> LimitRule {
        let rate = self.provided(rate);
        let choice = choice.map(|choice| {
            let choice = self.with_arrays(choice, None, self.graph.everywhere(Pace::Fields), false);
            let nth = self.program.tasks.len();
            self.add_kernel(&Body::Explicit(vec![choice]), &[], false, true);
            self.complete(nth);
            nth
        });
        LimitRule { kind, rate, causes: causes.clone(), choice }
    }

    /// The number of a scratch array that holds a node.
    fn provided(&mut self, node: Id) -> usize {
        self.provide(Array::Stored(node));
        self.scratch_number(Array::Stored(node))
    }

    /// Adds the task of an array, if it needs one and has none yet.
    fn provide(&mut self, array: Array) {
        if self.providers.contains_key(&array) {
            return;
        }
        let (nth, is_staggered) = (self.program.tasks.len(), array.is_staggered());
        let (work, operands) = match array {
            Array::Coordinate(axis) => (Work::Coordinate(axis, [false; 3]), Vec::new()),
            Array::Midway(axis, shifted) => (Work::Coordinate(axis, shifted), Vec::new()),
            Array::Metric(metric) => (Work::Metric(metric), Vec::new()),
            Array::Nonlocal(id) => {
                let Op::Nonlocal(work) = self.graph[id].op else {
                    unreachable!("it names such a node")
                };
                let array = |&operand: &Id| match self.graph[operand].op {
                    Op::Load(array, [0, 0, 0]) => array,
                    _ => Array::Stored(operand),
                };
                (Work::Nonlocal(work), self.graph[id].operands.iter().map(array).collect())
            }
            _ => {
                let fluid = self.fluid.filter(|_| array == Array::Fluid);
                let Some(id) = array.node().or(fluid) else { return };
                let variation = self.graph.variation_of_array(array);
                let value = self.with_arrays(id, Some(array), variation, is_staggered);
                let is_seldom = self.purpose == Purpose::Output
                    || fluid.is_some()
                    || array == Array::Rows(id) && variation.pace == Pace::Steady;
                let is_scalar = is_seldom || self.is_small(variation.axes);
                self.add_kernel(&Body::Explicit(vec![value]), &[array], is_staggered, is_scalar);
                self.providers.insert(array, nth);
                return self.complete(nth);
            }
        };
        self.add(work, &operands, &[array], is_staggered);
        self.providers.insert(array, nth);
        self.complete(nth);
    }

    /// Whether an array along these `axes` has too few points in a row to be worth vector code.
    fn is_small(&self, axes: AxisSet) -> bool {
        let (dims, count) = (self.model.dims(), axes.iter().filter(|&&varies| varies).count());
        !axes[dims - 1] || count < dims.min(2)
    }

    /// Provides the arrays that a task reads, and makes their inputs its own.
    fn complete(&mut self, task: usize) {
        let mut inputs = BTreeSet::from_iter(self.program.tasks[task].inputs.iter().copied());
        for array in self.reads[task].clone() {
            self.provide(array);
            match (array, self.providers.get(&array)) {
                (_, Some(&provider)) => inputs.extend(&self.program.tasks[provider].inputs),
                (Array::Field(field), _) => {
                    inputs.insert(Input::Field(self.model.number(field)));
                    let declared = &self.model.fields[field.field];
                    inputs.extend(declared.changes().then_some(Input::State));
                    // Within a step, it follows a straight line.
                    inputs.extend(declared.is_solved.then_some(Input::Time));
                }
                (Array::G, _) => inputs.extend([Input::G]),
                _ => inputs.extend([Input::State]),
            }
        }
        self.program.tasks[task].inputs = Vec::from_iter(inputs);
    }

    /// `root` as a part of something that varies like `whole`, with a load in place of each part
    /// that is better read from an array. The array that it is computed for is its `own`.
    fn with_arrays(
        &mut self,
        root: Id,
        own: Option<Array>,
        whole: Variation,
        is_staggered: bool,
    ) -> Id {
        let (stored, scratch, purpose) = (&self.stored, &self.providers, self.purpose);
        self.graph.substitute(root, |graph, id| {
            let Variation { axes, pace, has_unknown, .. } = graph.variation(id);
            let varies_less = (axes != whole.axes || pace < whole.pace) && !has_unknown;
            let is_wanted = purpose != Purpose::Limit
                || scratch.contains_key(&Array::Stored(id))
                || matches!(graph[id].op, Op::Call(..));
            let array = match (stored.contains(&id), is_staggered && axes != [false; 3]) {
                (false, _) if !(varies_less && is_wanted && graph.is_worth_storing(id, stored)) => {
                    return None;
                }
                (false, true) => Array::Staggered(id),
                _ => Array::Stored(id),
            };
            (Some(array) != own).then(|| graph.load(array))
        })
    }

    /// Adds a task with what its own kernel reads and depends on.
    fn add_kernel(
        &mut self,
        body: &Body<Id>,
        writes: &[Array],
        is_staggered: bool,
        is_scalar: bool,
    ) -> &mut Task {
        let (kernel, reads) = schedule::kernel(self.graph, body, is_scalar);
        let (graph, roots) = (&*self.graph, body.roots());
        let is_uniform = |array| graph.variation_of_array(array).axes == [false; 3];
        let around = graph.loads(&roots).into_iter().filter(|&(array, offset)| {
            !array.is_staggered() && (offset != [0; 3] || is_staggered && !is_uniform(array))
        });
        let around = BTreeSet::from_iter(around.map(|(array, _)| array));
        let input = |id: Id| match graph[id].op {
            Op::Constant(Constant::Parameter(nth)) => Some(Input::Parameter(nth)),
            Op::Constant(Constant::Dt) => Some(Input::Dt),
            Op::Constant(Constant::Time) => Some(Input::Time),
            Op::Call(_, Callee::Impure) => Some(Input::State),
            _ => None,
        };
        let inputs = graph.reachable(&roots).into_iter().filter_map(input).collect();
        let halos = around.into_iter().map(|array| self.slot(array)).collect();
        self.program.reach = self.program.reach.max(kernel.reach + usize::from(is_staggered));
        self.kernels.push(kernel);
        self.add(Work::Kernel(self.kernels.len() - 1), &reads, writes, is_staggered);
        let task = self.program.tasks.last_mut().expect("one has just been added");
        (task.halos, task.inputs) = (halos, inputs);
        task
    }

    fn add(&mut self, work: Work, reads: &[Array], writes: &[Array], is_staggered: bool) {
        let mut fields = writes.iter().filter_map(|array| Some(array.component()?.field));
        let tracers = fields.find(|&field| matches!(self.model.fields[field].kind, Kind::Tracers));
        let task = Task {
            work,
            reads: reads.iter().map(|&array| self.slot(array)).collect(),
            halos: Vec::new(),
            writes: writes.iter().map(|&array| self.slot(array)).collect(),
            inputs: Vec::new(),
            is_staggered,
            tracers: tracers.map(|field| self.model.numbers(field)),
            failure: None,
        };
        // A staggered task starts below the first point.
        self.program.reach = self.program.reach.max(usize::from(is_staggered));
        self.reads.push(reads.to_vec());
        self.program.tasks.push(task);
    }

    fn slot(&mut self, array: Array) -> Slot {
        let model = self.model;
        match array {
            Array::Field(field) => Slot::Field(model.number(field)),
            Array::Start(field) => Slot::Start(model.number(field)),
            Array::Forced(field) => Slot::Forced(model.number(field)),
            Array::Deferred(field) => Slot::Deferred(model.number(field)),
            Array::Increment(field) => Slot::Increment(model.number(field)),
            Array::Adjusted(field) => Slot::Adjusted(model.number(field)),
            Array::Coefficient(nth) => Slot::Coefficient(nth),
            Array::Response(nth) => Slot::Response(nth),
            Array::RightSide => Slot::RightSide,
            Array::G => Slot::G,
            Array::Pressure => Slot::Pressure,
            Array::Advector => Slot::Advector,
            Array::PressureForce(axis) => Slot::PressureForce(axis),
            _ => Slot::Scratch(self.scratch_number(array)),
        }
    }

    fn scratch_number(&mut self, array: Array) -> usize {
        self.scratch.iter().position(|&known| known == array).unwrap_or_else(|| {
            self.scratch.push(array);
            self.scratch.len() - 1
        })
    }
}

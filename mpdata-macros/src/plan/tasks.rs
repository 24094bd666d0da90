//! The table of tasks: those that the step asks for, and one for each array that they read.
//!
//! A part of an expression gets an array if it varies along fewer axes or less often than the
//! whole, and costs more to compute than to read. The solver renews it only when an input changes.

use std::collections::{BTreeMap, BTreeSet};

use super::limits::Limit;
use crate::graph::{Array, Axes, Callee, Graph, Id, Metric, Op, Pace, Variation};
use crate::model::{Component, Model};

/// What a formula computes at each point.
pub enum Body {
    Explicit(Vec<Id>),
    /// Solves x = old + ½Δt (`constant` + `jacobian` x).
    Linear {
        constant: Vec<Id>,
        jacobian: Vec<Vec<Id>>,
    },
    /// Solves x = old + ½Δt `rate`(x).
    Newton {
        rate: Vec<Id>,
        jacobian: Vec<Vec<Id>>,
        size: Vec<Id>,
        poles: Vec<Id>,
        may_saturate: bool,
    },
    /// The `entries` of (I − ½Δt `jacobian`)⁻¹, each by its row and column.
    Response {
        jacobian: Vec<Vec<Id>>,
        entries: Vec<(usize, usize)>,
    },
}

impl Body {
    /// How many values it gives.
    pub fn outputs(&self) -> usize {
        match self {
            Self::Explicit(values)
            | Self::Linear { constant: values, .. }
            | Self::Newton { rate: values, .. } => values.len(),
            Self::Response { entries, .. } => entries.len(),
        }
    }

    pub fn roots(&self) -> Vec<Id> {
        match self {
            Self::Explicit(values) => values.clone(),
            Self::Linear { constant, jacobian } => [constant.clone(), jacobian.concat()].concat(),
            Self::Newton { rate, jacobian, size, poles, .. } => {
                [rate.clone(), jacobian.concat(), size.clone(), poles.clone()].concat()
            }
            Self::Response { jacobian, .. } => jacobian.concat(),
        }
    }

    fn change_roots(&mut self, mut change: impl FnMut(Id) -> Id) {
        let rows: Vec<&mut Vec<Id>> = match self {
            Self::Explicit(values) => vec![values],
            Self::Linear { constant, jacobian } => jacobian.iter_mut().chain([constant]).collect(),
            Self::Newton { rate, jacobian, size, poles, .. } => {
                jacobian.iter_mut().chain([rate, size, poles]).collect()
            }
            Self::Response { jacobian, .. } => jacobian.iter_mut().collect(),
        };
        rows.into_iter().flatten().for_each(|root| *root = change(*root));
    }
}

/// Where the step runs a task.
#[derive(Clone, Copy, PartialEq)]
pub enum Site {
    Points,
    Edge,
    Faces,
    /// The solver adds the model's advector to the result.
    DriftFaces,
    /// On the points of arrays that vary like this, and are kept until an input or the step changes.
    Kept(Variation),
}

/// A task that the step runs by name.
pub struct Request {
    pub site: Site,
    /// Empty if the step gives the arrays.
    pub writes: Vec<Array>,
    pub body: Body,
}

/// These are the variants of the core's `Input`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    Parameter(usize),
    Field(Component),
    G,
    Dt,
    Time,
    State,
    Advector,
}

pub enum Work {
    Formula(Body),
    Mean(Axes),
    Coordinate(usize, Axes),
    Metric(Metric),
}

/// As in the core.
pub struct Task {
    pub work: Work,
    /// First the arrays that vary along the last axis, then the others.
    pub reads: Vec<Array>,
    /// How many of `reads` vary along the last axis.
    pub swept: usize,
    pub halos: BTreeSet<Array>,
    pub writes: Vec<Array>,
    pub inputs: BTreeSet<Input>,
    /// The largest offset that it reads at.
    pub reach: usize,
    pub is_staggered: bool,
    /// Whether it runs too seldom, or on too few points, to be worth vector code.
    pub is_scalar: bool,
}

#[derive(Default)]
pub struct Table {
    /// The requested ones come first.
    pub tasks: Vec<Task>,
    /// The arrays that the program computes for itself, each with its task.
    pub scratch: BTreeMap<Array, usize>,
    /// For each limit that has several causes, the task that chooses among them.
    pub choices: Vec<Option<usize>>,
}

impl Table {
    /// With the arrays of `outputs`, which users can ask for.
    pub fn new(
        model: &Model,
        graph: &mut Graph,
        requests: Vec<Request>,
        limits: &[Limit],
        outputs: impl Iterator<Item = Array>,
    ) -> Self {
        let mut stored = stored_nodes(graph, &requests);
        // A limit sees the very draws that the step takes, and calls for no others.
        let rates =
            Vec::from_iter(limits.iter().flat_map(|it| it.choice.into_iter().chain([it.rate])));
        let is_draw = |&id: &Id| matches!(graph[id].op, Op::Call(_, Callee::Impure));
        stored.extend(graph.reachable(&rates).into_iter().filter(is_draw));
        let mut builder =
            Builder { model, graph, stored, table: Self::default(), purpose: Purpose::Step };
        builder.table.tasks =
            requests.into_iter().map(|request| builder.requested(request)).collect();
        (0..builder.table.tasks.len()).for_each(|task| builder.complete(task));
        builder.purpose = Purpose::Limit;
        builder.table.choices = limits.iter().map(|limit| builder.limit(limit)).collect();
        builder.purpose = Purpose::Output;
        outputs.for_each(|array| builder.provide(array));
        builder.table
    }

    /// The depth of halo that the tasks need. A staggered one starts below the first point.
    pub fn reach(&self) -> usize {
        self.tasks.iter().map(|task| task.reach + usize::from(task.is_staggered)).max().unwrap_or(0)
    }
}

/// The nodes that have an array wherever they stand: those that are read at other points, and the
/// costly definitions that several explicit terms share.
fn stored_nodes(graph: &Graph, requests: &[Request]) -> BTreeSet<Id> {
    let roots: Vec<Id> = requests.iter().flat_map(|request| request.body.roots()).collect();
    let node = |array| if let Array::Stored(id) = array { Some(id) } else { None };
    let mut stored: BTreeSet<Id> = graph.arrays(&roots).into_iter().filter_map(node).collect();
    let mut users = BTreeMap::<Id, usize>::new();
    let is_explicit = |request: &&Request| {
        matches!(request.writes[..], [Array::Departure(_) | Array::Deferred(_), ..])
    };
    for request in requests.iter().filter(is_explicit) {
        graph
            .reachable(&request.body.roots())
            .into_iter()
            .for_each(|id| *users.entry(id).or_default() += 1);
    }
    for (id, count) in users {
        if count > 1 && graph[id].op == Op::Named && graph.is_worth_storing(id, &stored) {
            stored.insert(id);
        }
    }
    stored
}

struct Builder<'a> {
    model: &'a Model,
    graph: &'a mut Graph,
    stored: BTreeSet<Id>,
    table: Table,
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

impl Builder<'_> {
    fn requested(&mut self, Request { site, writes, mut body }: Request) -> Task {
        let is_staggered = matches!(site, Site::Faces | Site::DriftFaces);
        let pace = match site {
            Site::Points => Pace::Fields,
            // A whole array for an edge is worth having only if it is seldom renewed.
            Site::Edge => Pace::Time,
            _ => body
                .roots()
                .iter()
                .map(|&root| self.graph.variation(root).pace)
                .max()
                .unwrap_or_default(),
        };
        let whole =
            if let Site::Kept(variation) = site { variation } else { self.graph.everywhere(pace) };
        body.change_roots(|root| self.with_arrays(root, None, whole, is_staggered));
        let mut task = self.task(Work::Formula(body), writes, is_staggered);
        task.is_scalar = site == Site::Edge || self.is_small(whole.axes);
        task.inputs.extend([Input::Dt].into_iter().filter(|_| matches!(site, Site::Kept(_))));
        // An advector is made for one step, and checked against G.
        task.inputs.extend([Input::Dt, Input::G].into_iter().filter(|_| is_staggered));
        task.inputs.extend([Input::Advector].into_iter().filter(|_| site == Site::DriftFaces));
        task
    }

    /// Adds the array of a limit's rate, and any task that chooses its cause at one point.
    fn limit(&mut self, &Limit { rate, choice, .. }: &Limit) -> Option<usize> {
        self.provide(Array::Stored(rate));
        let choice = self.with_arrays(choice?, None, self.graph.everywhere(Pace::Fields), false);
        let task = self.task(Work::Formula(Body::Explicit(vec![choice])), Vec::new(), false);
        self.table.tasks.push(Task { is_scalar: true, ..task });
        let nth = self.table.tasks.len() - 1;
        self.complete(nth);
        Some(nth)
    }

    /// Adds the task of an array, if it needs one and has none yet.
    fn provide(&mut self, array: Array) {
        if self.table.scratch.contains_key(&array) {
            return;
        }
        let (variation, is_staggered) =
            (self.graph.variation_of_array(array), array.is_staggered());
        let (work, operand) = match array {
            Array::Coordinate(axis) => (Work::Coordinate(axis, [false; 3]), None),
            Array::Midway(axis, shifted) => (Work::Coordinate(axis, shifted), None),
            Array::Metric(metric) => (Work::Metric(metric), None),
            Array::Mean(id, along) => match self.graph[id].op {
                Op::Load(operand, [0, 0, 0]) => (Work::Mean(along), Some(operand)),
                _ => (Work::Mean(along), Some(Array::Stored(id))),
            },
            Array::Stored(id) | Array::Staggered(id) | Array::Spread(id) => {
                let value = self.with_arrays(id, Some(array), variation, is_staggered);
                (Work::Formula(Body::Explicit(vec![value])), None)
            }
            _ => return,
        };
        let mut task = self.task(work, vec![array], is_staggered);
        task.reads.extend(operand);
        task.is_scalar = self.purpose == Purpose::Output || self.is_small(variation.axes);
        self.table.scratch.insert(array, self.table.tasks.len());
        self.table.tasks.push(task);
        self.complete(self.table.tasks.len() - 1);
    }

    /// Whether an array along these `axes` has too few points in a row to be worth vector code.
    fn is_small(&self, axes: Axes) -> bool {
        let (dims, count) = (self.model.dims(), axes.iter().filter(|&&varies| varies).count());
        !axes[dims - 1] || count < dims.min(2)
    }

    /// Provides the arrays that a task reads, and makes their inputs its own.
    fn complete(&mut self, task: usize) {
        for array in self.table.tasks[task].reads.clone() {
            self.provide(array);
            let inherited = match (array, self.table.scratch.get(&array)) {
                (_, Some(&provider)) => Vec::from_iter(self.table.tasks[provider].inputs.clone()),
                (Array::Field(field), _) if self.model.fields[field.field].evolves() => {
                    vec![Input::Field(field), Input::State]
                }
                (Array::Field(field), _) => vec![Input::Field(field)],
                (Array::G, _) => vec![Input::G],
                _ => vec![Input::State],
            };
            self.table.tasks[task].inputs.extend(inherited);
        }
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
        let (stored, scratch, purpose) = (&self.stored, &self.table.scratch, self.purpose);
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

    /// A task with what its own formula reads and depends on.
    fn task(&self, work: Work, writes: Vec<Array>, is_staggered: bool) -> Task {
        let (graph, last) = (&*self.graph, self.model.dims() - 1);
        let roots = if let Work::Formula(body) = &work { body.roots() } else { Vec::new() };
        let (loads, axes) = (graph.loads(&roots), |array| graph.variation_of_array(array).axes);
        let arrays: BTreeSet<Array> = loads.iter().map(|&(array, _)| array).collect();
        let (swept, uniform): (Vec<Array>, Vec<Array>) =
            arrays.iter().partition(|&&array| axes(array)[last]);
        let around = loads.iter().filter(|&&(array, offset)| {
            !array.is_staggered() && (offset != [0; 3] || is_staggered && axes(array) != [false; 3])
        });
        let input = |id: Id| match graph[id].op {
            Op::Parameter(nth) => Some(Input::Parameter(nth)),
            Op::Dt => Some(Input::Dt),
            Op::Time => Some(Input::Time),
            Op::Call(_, Callee::Impure) => Some(Input::State),
            _ => None,
        };
        Task {
            work,
            swept: swept.len(),
            reads: [swept, uniform].concat(),
            halos: around.map(|&(array, _)| array).collect(),
            writes,
            inputs: graph.reachable(&roots).into_iter().filter_map(input).collect(),
            reach: loads
                .iter()
                .flat_map(|(_, offset)| offset.map(isize::unsigned_abs))
                .max()
                .unwrap_or(0),
            is_staggered,
            is_scalar: false,
        }
    }
}

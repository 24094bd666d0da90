//! What the macro makes of a model's expressions: a table of tasks, and the rules that use them.

use std::ops::Range;

use super::columns::ColumnSolver;
use super::formula::Formula;
use super::limits::LimitRule;
use crate::description::{AxisSet, Parity};
use crate::mapping::Metric;
use crate::pressure::Pattern;

/// An array that a task reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// A field of the model. A task writes the step's next value of it, and reads that or the
    /// value at the start of the step.
    Field(usize),
    /// A field at the start of the step, whatever else the task reads.
    Start(usize),
    /// A field with its explicit terms added, which is transported in its place. After transport
    /// the array is spare.
    Departure(usize),
    /// A field's `euler_a` terms, kept until after transport.
    Deferred(usize),
    /// A coefficient of the solve per column.
    Coefficient(usize),
    /// What the solve per column adds to a field, for its pointwise solve to take in.
    Increment(usize),
    /// An entry of the [`ResponseRule`].
    Response(usize),
    /// An array that holds a sub-expression.
    Scratch(usize),
    /// The G factor.
    G,
    /// A copy of the first component of an advector that the user sets.
    Advector,
    /// A component of the last step's pressure force.
    PressureForce(usize),
}

/// Something whose change makes the result of a task out of date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Input {
    /// One of the model's parameters.
    Parameter(usize),
    /// One of the model's fields.
    Field(usize),
    /// The G factor.
    G,
    /// The length of the step.
    Dt,
    /// The time.
    Time,
    /// Whatever moves on with each part of a step: the fields that it changes, and any hidden
    /// state of the functions in terms.
    State,
    /// The model's advector.
    Advector,
    /// The fields that follow a file. The solver gives it to their tasks, as the macro cannot know.
    Followed,
}

impl Input {
    /// Whether it changes by itself from step to step.
    pub(crate) fn is_unsteady(self) -> bool {
        matches!(self, Self::Time | Self::State | Self::Followed)
    }
}

/// An array that is computed when a task needs it, and kept until one of its inputs changes.
pub struct Scratch {
    /// The axes along which it varies. It holds one value along any other.
    pub axes: AxisSet,
    /// How it continues across a pole.
    pub parity: Parity,
    /// The task that computes it.
    pub task: usize,
}

/// How a task gets its values.
pub enum Work<T, const N: usize> {
    /// By generated code.
    Formula(Formula<T, N>),
    /// As the mean along these axes of the one array that it reads.
    Mean(AxisSet),
    /// As the coordinate along this axis, half a step above the points along those of the set.
    Coordinate(usize, AxisSet),
    /// As a metric term.
    Metric(Metric),
}

/// One loop over the grid.
pub struct Task<T, const N: usize> {
    /// What it computes.
    pub work: Work<T, N>,
    /// In the order of its formula.
    pub reads: Vec<Slot>,
    /// Those of `reads` that it reads beyond this rank's points.
    pub halos: Vec<Slot>,
    /// Empty if the rule that runs it gives the arrays.
    pub writes: Vec<Slot>,
    /// All that it depends on, directly or through other tasks.
    pub inputs: Vec<Input>,
    /// Whether its values lie half a step above the points. They then start from index −1.
    pub is_staggered: bool,
    /// For an array of tracers, the fields that it is run for in turn. Its slots name the first.
    pub tracers: Option<Range<usize>>,
    /// For an implicit solve, the names of its fields and why it can fail.
    pub failure: Option<(&'static str, &'static str)>,
}

/// What an `#[edge]` prescribes, with the task that evaluates it.
#[derive(Clone, Copy)]
pub enum Condition {
    /// The value of the edge's points.
    Value(usize),
    /// What the flow brings in.
    Inflow(usize),
    /// The inflow of the velocity across the edge, where a pressure holds that like a value.
    HeldInflow(usize),
    /// A flux, which is among the terms.
    Flux,
}

/// One end of an `#[edge]`, for one scalar or component or an array of tracers.
pub struct EdgeRule {
    /// The name of the declaration.
    pub name: &'static str,
    /// The fields that it applies to.
    pub fields: Range<usize>,
    /// The axis that the edge is an end of.
    pub axis: usize,
    /// 0 for the lower end, and 1 for the upper.
    pub end: usize,
    /// What it prescribes.
    pub condition: Condition,
}

/// One field of a [`ColumnRule`]. Each number names a [`Slot::Coefficient`], and one that is absent is 0.
pub struct ColumnMember {
    /// The field.
    pub field: usize,
    /// l, u, g and c in s = ŝ + l (s[k−1] − s) + u (s[k+1] − s) + g s + c + r.
    pub row: [Option<usize>; 4],
    /// r₀ in r = r₀ + A s, which is what its pointwise implicit terms are foreseen to add.
    pub foreseen: Option<usize>,
    /// Its row of A, with an entry for each member.
    pub slopes: Vec<Option<usize>>,
    /// Whether the solve leaves the field as it is, and gives its pointwise solve a [`Slot::Increment`].
    pub has_increment: bool,
}

impl ColumnMember {
    /// Whether it has terms along the column. If not, it is there for the others that depend on it.
    pub(crate) fn has_row(&self) -> bool {
        self.row.iter().any(Option::is_some)
    }

    /// The array that the solve writes for it.
    pub(super) fn result(&self) -> Slot {
        if self.has_increment { Slot::Increment(self.field) } else { Slot::Field(self.field) }
    }
}

/// The `backward` terms that couple the points of a column, for fields that depend on one another.
pub struct ColumnRule<T, const N: usize> {
    /// The first has such terms.
    pub members: Vec<ColumnMember>,
    /// Gives r₀ and A.
    pub foresight: Option<usize>,
    /// The solver. Only a model that has such terms names it, and so compiles it.
    pub solver: ColumnSolver<T, N>,
}

impl<T, const N: usize> ColumnRule<T, N> {
    pub(super) fn first(&self) -> &ColumnMember {
        &self.members[0]
    }

    /// The arrays that the solve works on: the fields of all members, then their increments.
    pub(super) fn slots(&self) -> impl Iterator<Item = Slot> {
        let increments = self.members.iter().filter(|member| member.has_increment);
        let fields = self.members.iter().map(|member| Slot::Field(member.field));
        fields.chain(increments.map(ColumnMember::result))
    }
}

/// A part of the solve for the `trapez` and `backward` terms.
pub enum Solve<T, const N: usize> {
    /// Of the terms that couple the points of a column.
    Columns(ColumnRule<T, N>),
    /// Of those of one group of fields at each point, by this task.
    Pointwise(usize),
}

/// What implicit terms in a projected velocity make of a force: (I − ½Δt A)⁻¹ E, where A is their
/// Jacobian and E places a vector in the velocity's rows.
pub struct ResponseRule<const N: usize> {
    /// Gives the entries, from the fields as the pointwise solves have left them.
    pub task: usize,
    /// The axes along which the entries vary. The last is always among them.
    pub axes: AxisSet,
    /// Each field that responds, with its entry for the force along each axis, unless that is 0.
    /// The components of the velocity come first.
    pub rows: Vec<(usize, [Option<usize>; N])>,
}

impl<const N: usize> ResponseRule<N> {
    /// That of the velocity's rows.
    pub(crate) fn pattern(&self) -> Pattern<N> {
        let entries = std::array::from_fn(|d| self.rows[d].1.map(|entry| entry.is_some()));
        Pattern { axes: self.axes, entries }
    }
}

/// The `#[drift]` of one declaration.
pub struct DriftRule {
    /// The name of the declaration.
    pub name: &'static str,
    /// The fields that drift.
    pub fields: Range<usize>,
    /// Gives Ḡ w Δt/Δx on the faces.
    pub faces: usize,
    /// Gives 2 G |w| Δt/Δx on the points of the walls that the drift leaves through.
    pub leak: usize,
    /// Whether it uses transported fields. It is then taken at the start of a step, not its middle.
    pub is_prognosed: bool,
}

/// The macro argument `velocity` or `stream_function`, with the task that evaluates it.
#[derive(Clone, Copy)]
pub enum FlowRule {
    /// The task gives the advector.
    Velocity(usize),
    /// Likewise, with no divergence away from the edges.
    StreamFunction(usize),
    /// The velocity uses transported fields. The task gives G u on the points.
    Prognosed(usize),
}

/// All that a model computes from its expressions.
pub struct Program<T, const N: usize> {
    /// The arrays that hold sub-expressions.
    pub scratch: Vec<Scratch>,
    /// The tasks. All else names them by their place here.
    pub tasks: Vec<Task<T, N>>,
    /// Whether the model has a term, and so needs to be given a time step.
    pub has_terms: bool,
    /// They evaluate the terms at the start of the step, and write the departures.
    pub explicit: Vec<usize>,
    /// They add the `euler_a` terms after transport.
    pub deferred: Vec<usize>,
    /// It gives the rows of all columns, from the start of the step.
    pub rows: Option<usize>,
    /// They solve for the `trapez` and `backward` terms, in this order.
    pub implicit: Vec<Solve<T, N>>,
    /// If those terms hold a velocity that a pressure then projects.
    pub response: Option<ResponseRule<N>>,
    /// Like `implicit`, for the equations that need the projected velocity.
    pub after_projection: Vec<Solve<T, N>>,
    /// With `vip_scheme = predictor`, it takes the fields of the `vip` that have terms half a step
    /// ahead, into their next arrays.
    pub predictor: Option<usize>,
    /// It writes each adjusted field into the array of its departure.
    pub adjust: Option<usize>,
    /// In the order of their attributes.
    pub edges: Vec<EdgeRule>,
    /// One for each declaration that drifts.
    pub drifts: Vec<DriftRule>,
    /// The flow, if it is an expression.
    pub flow: Option<FlowRule>,
    /// The scratch array of each of the description's derived fields.
    pub derived: Vec<usize>,
    /// What the terms ask of the step.
    pub limits: Vec<LimitRule>,
}

impl<T, const N: usize> Task<T, N> {
    /// The members of its array of tracers, for each of which it is run. Any other task has one.
    pub(super) fn members(&self) -> Range<usize> {
        0..self.tracers.as_ref().map_or(1, Range::len)
    }

    /// The array that `slot` stands for when the task is run for this member.
    pub(super) fn slot_of(&self, member: usize, slot: Slot) -> Slot {
        let is_first = |f| self.tracers.as_ref().is_some_and(|tracers| tracers.start == f);
        match slot {
            Slot::Field(f) if is_first(f) => Slot::Field(f + member),
            Slot::Departure(f) if is_first(f) => Slot::Departure(f + member),
            Slot::Deferred(f) if is_first(f) => Slot::Deferred(f + member),
            _ => slot,
        }
    }

    /// Whether its result changes by itself from step to step.
    fn is_unsteady(&self) -> bool {
        self.inputs.iter().any(|input| input.is_unsteady())
    }

    /// All the arrays that it writes.
    pub(crate) fn written(&self) -> impl Iterator<Item = Slot> {
        self.members()
            .flat_map(move |member| self.writes.iter().map(move |&slot| self.slot_of(member, slot)))
    }
}

impl<T, const N: usize> Program<T, N> {
    /// The tasks that make the advectors.
    pub(crate) fn flow_tasks(&self) -> impl Iterator<Item = usize> {
        self.flow_tasks_with(&self.drifts)
    }

    /// Those that make the model's own advector and these `drifts`.
    fn flow_tasks_with(&self, drifts: &[DriftRule]) -> impl Iterator<Item = usize> {
        let flow = self.flow.map(|flow| match flow {
            FlowRule::Velocity(task)
            | FlowRule::StreamFunction(task)
            | FlowRule::Prognosed(task) => task,
        });
        flow.into_iter().chain(drifts.iter().flat_map(|drift| [drift.faces, drift.leak]))
    }

    /// What the expressions of the `nth` advector depend on. The model's own comes before the drifts.
    pub(crate) fn advector_inputs(&self, nth: usize) -> impl Iterator<Item = Input> {
        let tasks = self.flow_tasks_with(&self.drifts[nth.saturating_sub(1)..nth]);
        tasks.flat_map(|task| self.tasks[task].inputs.iter().copied())
    }

    /// The tasks that a step runs by name.
    pub(crate) fn step_tasks(&self) -> impl Iterator<Item = usize> {
        let edges = self.edges.iter().filter_map(|edge| match edge.condition {
            Condition::Value(task) | Condition::Inflow(task) | Condition::HeldInflow(task) => {
                Some(task)
            }
            Condition::Flux => None,
        });
        let solves = self.solves().filter_map(|solve| match solve {
            Solve::Columns(rule) => rule.foresight,
            Solve::Pointwise(task) => Some(*task),
        });
        let response = self.response.as_ref().map(|response| response.task);
        let single = [self.predictor, self.rows, response, self.adjust].into_iter().flatten();
        let terms = self.explicit.iter().chain(&self.deferred).copied().chain(solves);
        terms.chain(single).chain(edges).chain(self.flow_tasks()).chain(self.limit_tasks())
    }

    fn solves(&self) -> impl Iterator<Item = &Solve<T, N>> {
        self.implicit.iter().chain(&self.after_projection)
    }

    pub(super) fn columns(&self) -> impl Iterator<Item = &ColumnRule<T, N>> {
        self.solves()
            .filter_map(|solve| if let Solve::Columns(rule) = solve { Some(rule) } else { None })
    }

    /// For each task, whether it is among `wanted` or computes an array that they need.
    pub(crate) fn needed_by(&self, wanted: impl Iterator<Item = usize>) -> Vec<bool> {
        let (mut needed, mut pending) = (vec![false; self.tasks.len()], Vec::from_iter(wanted));
        while let Some(task) = pending.pop() {
            if !std::mem::replace(&mut needed[task], true) {
                pending.extend(self.tasks[task].reads.iter().filter_map(|slot| match *slot {
                    Slot::Scratch(s) => Some(self.scratch[s].task),
                    _ => None,
                }));
            }
        }
        needed
    }

    /// Has the tasks that depend on these `fields` change with the time.
    pub(crate) fn set_followed(&mut self, fields: &[usize]) {
        for Task { inputs, .. } in &mut self.tasks {
            inputs.retain(|&input| input != Input::Followed);
            if fields.iter().any(|&field| inputs.contains(&Input::Field(field))) {
                inputs.push(Input::Followed);
            }
        }
    }

    /// Whether a flow or a drift changes by itself from step to step.
    pub(crate) fn has_unsteady_flow(&self) -> bool {
        self.flow_tasks().any(|task| self.tasks[task].is_unsteady())
    }

    /// The rules that give `field` a value on an edge, with their tasks.
    pub(super) fn values(
        &self,
        field: usize,
    ) -> impl DoubleEndedIterator<Item = (&EdgeRule, usize)> {
        self.edges.iter().filter_map(move |rule| match rule.condition {
            Condition::Value(task) | Condition::HeldInflow(task)
                if rule.fields.contains(&field) =>
            {
                Some((rule, task))
            }
            _ => None,
        })
    }

    /// Whether an edge holds `field` at a value.
    pub(crate) fn holds(&self, field: usize) -> bool {
        self.values(field).next().is_some()
    }

    /// Whether one of the values that `field` is held at changes by itself.
    pub(crate) fn has_unsteady_value(&self, field: usize) -> bool {
        self.values(field).any(|(_, task)| self.tasks[task].is_unsteady())
    }

    /// Whether `field` has an `inflow`.
    pub(crate) fn has_inflow(&self, field: usize) -> bool {
        let mut rules = self.edges.iter().filter(|rule| rule.fields.contains(&field));
        rules.any(|rule| matches!(rule.condition, Condition::Inflow(_)))
    }

    /// Whether `field` has an `#[adjust]`.
    pub(crate) fn adjusts(&self, field: usize) -> bool {
        self.adjust.is_some_and(|task| self.tasks[task].writes.contains(&Slot::Departure(field)))
    }

    /// Whether the predictor changes `field`.
    pub(super) fn predicts(&self, field: usize) -> bool {
        self.predictor.is_some_and(|task| self.tasks[task].writes.contains(&Slot::Field(field)))
    }

    /// The place among the drifts of that of `field`.
    pub(crate) fn drift_of(&self, field: usize) -> Option<usize> {
        self.drifts.iter().position(|drift| drift.fields.contains(&field))
    }
}

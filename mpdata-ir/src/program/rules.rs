//! The rules that say what the solver runs a task for.

use std::ops::Range;

use super::tasks::Slot;
use crate::description::AxisSet;

/// One end of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Side {
    pub axis: usize,
    /// 0 for the lower end, and 1 for the upper.
    pub end: usize,
}

impl Side {
    /// Such as `z_min`, given the names of the `axes`.
    pub fn name(self, axes: &[String]) -> String {
        format!("{}_{}", axes[self.axis], ["min", "max"][self.end])
    }
}

/// What the solver does on an edge, with the task that evaluates it.
#[derive(Clone, Copy, Debug)]
pub enum EdgeAction {
    /// It gives the edge's points a value.
    Value(usize),
    /// It has the flow bring in a value.
    Inflow(usize),
    /// The inflow of the velocity across the edge, where a pressure holds that like a value.
    HeldInflow(usize),
    /// It gives the component across the edge a value.
    Outflow(usize),
    /// It lets as much of a projected velocity leave as enters elsewhere.
    FreeOutflow,
    /// Nothing, since a flux is among the terms, or in the equation of a solved field.
    Flux,
}

/// One end of an `#[edge]`, for one scalar or component or an array of tracers.
#[derive(Clone, Debug)]
pub struct EdgeRule {
    /// The name of the declaration.
    pub name: String,
    pub fields: Range<usize>,
    pub side: Side,
    pub action: EdgeAction,
    /// Over a bed, if the momentum across the edge is made of the depth: the task for the momentum that the faces just
    /// inside are to see.
    pub inner: Option<usize>,
}

impl EdgeRule {
    pub fn task(&self) -> Option<usize> {
        match self.action {
            EdgeAction::Value(task)
            | EdgeAction::Inflow(task)
            | EdgeAction::HeldInflow(task)
            | EdgeAction::Outflow(task) => Some(task),
            EdgeAction::FreeOutflow | EdgeAction::Flux => None,
        }
    }
}

/// Two fields that drive each other by their slopes along an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wave {
    pub axis: usize,
    /// Any component of a vector comes first.
    pub fields: [usize; 2],
}

/// Where the solids are. Each number names a scratch array that is 0 in them, and 1 elsewhere.
#[derive(Clone, Debug)]
pub struct SolidRule {
    /// That of the whole grid.
    pub fluid: usize,
    /// One for each derived field. A mean or the like is in a solid if all its points are.
    pub derived: Vec<usize>,
}

/// One field of a [`ColumnRule`]. Each number names a [`Slot::Coefficient`], and one that is absent is 0.
#[derive(Clone, Debug)]
pub struct ColumnMember {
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
    pub fn has_row(&self) -> bool {
        self.row.iter().any(Option::is_some)
    }

    /// The array that the solve writes for it.
    pub fn result(&self) -> Slot {
        if self.has_increment { Slot::Increment(self.field) } else { Slot::Field(self.field) }
    }
}

/// The `backward` terms that couple the points of a column, for fields that depend on one another.
#[derive(Clone, Debug)]
pub struct ColumnRule {
    /// The first has such terms.
    pub members: Vec<ColumnMember>,
    /// Gives r₀ and A.
    pub foresight: Option<usize>,
}

impl ColumnRule {
    /// The most fields that are solved for together, since the work grows with the cube of their number.
    pub const MAX_MEMBERS: usize = 8;

    /// The arrays that the solve works on: the fields of all members, then their increments.
    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        let increments = self.members.iter().filter(|member| member.has_increment);
        let fields = self.members.iter().map(|member| Slot::Field(member.field));
        fields.chain(increments.map(ColumnMember::result))
    }
}

/// An equation that ties each point of a field s to its neighbours along the axes:
///
/// ```text
/// Σd (l (s[d−1] − s) + u (s[d+1] − s)) + g s = f
/// ```
///
/// Its coefficients are scratch arrays that have the last axis. One that points out of the grid is 0, unless
/// it crosses a pole.
#[derive(Clone, Debug)]
pub struct EllipticRule {
    pub field: usize,
    /// l and u of each axis.
    pub neighbours: Vec<[usize; 2]>,
    /// g
    pub growth: usize,
    /// The task that writes f, as the [`Slot::RightSide`].
    pub right_side: usize,
    /// The edges on which the field keeps the values that it has.
    pub held: Vec<Side>,
    /// Likewise, an axis whose walls it keeps its values on.
    pub stopped: Option<usize>,
    /// Whether it is known to be symmetric, with the weights of an integral.
    pub is_symmetric: bool,
}

impl EllipticRule {
    /// The scratch arrays of l and u along each axis, then that of g.
    pub fn coefficients(&self) -> impl Iterator<Item = usize> {
        self.neighbours.iter().flatten().copied().chain([self.growth])
    }
}

/// The `backward` terms that couple the points of a field along more than the last axis.
#[derive(Clone, Debug)]
pub struct DiffusionRule {
    /// Its l and u are from the start of the step, and the rest is from its end.
    pub equation: EllipticRule,
    /// If the field has a pointwise solve too, the solution goes into its [`Slot::Increment`]. This task
    /// then makes an increment of it.
    pub increment: Option<usize>,
}

/// A part of the solve for the `trapez` and `backward` terms.
#[derive(Clone, Debug)]
pub enum Solve {
    /// Of the terms that couple the points of a column.
    Columns(ColumnRule),
    Diffusion(DiffusionRule),
    /// Of those of one group of fields at each point, by this task.
    Pointwise(usize),
}

/// What implicit terms in a projected velocity make of a force: (I − ½Δt A)⁻¹ E, where A is their
/// Jacobian and E places a vector in the velocity's rows.
#[derive(Clone, Debug)]
pub struct ResponseRule {
    /// Gives the entries, from the fields as the pointwise solves have left them.
    pub task: usize,
    /// The axes along which the entries vary. The last is always among them.
    pub axes: AxisSet,
    /// Each field that responds, with its entry for the force along each axis, unless that is 0.
    /// The components of the velocity come first.
    pub rows: Vec<(usize, [Option<usize>; 3])>,
}

/// An advector besides the model's: the `#[flow]` or the `#[drift]` of one declaration.
#[derive(Clone, Debug)]
pub struct OwnFlow {
    /// The name of the declaration.
    pub name: String,
    /// Those that it carries. A flow carries none if a drift is added to it.
    pub fields: Range<usize>,
    pub motion: Motion,
}

#[derive(Clone, Copy, Debug)]
pub enum Motion {
    Flow(FlowRule),
    Drift(DriftRule),
}

impl OwnFlow {
    /// What messages call it.
    pub fn title(&self) -> String {
        let attribute = if let Motion::Flow(_) = self.motion { "flow" } else { "drift" };
        format!("the `{attribute}` of `{}`", self.name)
    }
}

/// A velocity that is added to a flow.
#[derive(Clone, Copy, Debug)]
pub struct DriftRule {
    /// The number of that flow's advector. The model's is 0, and the own flows follow it.
    pub base: usize,
    /// Gives Ḡ w Δt/Δx on the faces.
    pub faces: usize,
    /// Gives 2 G |w| Δt/Δx on the points of the walls that the drift leaves through.
    pub leak: usize,
    /// Whether it uses transported fields. It is then taken at the start of a step, not its middle.
    pub is_prognosed: bool,
}

/// A `velocity` or a `stream_function`, with the task that evaluates it.
#[derive(Clone, Copy, Debug)]
pub enum FlowRule {
    /// The task gives the advector.
    Velocity(usize),
    /// Likewise, with no divergence away from the edges.
    StreamFunction(usize),
    /// The velocity uses transported fields. The task gives G u on the points.
    Prognosed(usize),
}

impl FlowRule {
    pub fn task(self) -> usize {
        let (Self::Velocity(task) | Self::StreamFunction(task) | Self::Prognosed(task)) = self;
        task
    }
}

/// What the rate of a [`LimitRule`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LimitKind {
    /// The inverse of the longest step that is stable.
    Stability,
    /// The same, once the Courant number per time is added to it.
    StabilityInFlow,
    /// The inverse of the step at which the implicit solve for a growth has no solution.
    Growth,
    /// The inverse of the longest step that resolves the implicit waves of a model with a pressure.
    Resolution,
    /// How much faster transported fields oscillate than they decay. Above 0, it lowers the limit of an
    /// oblique flow.
    Oscillation,
    /// How fast waves grow under a form that is stable at no step.
    Gain,
    /// The same, if transport has a corrective pass.
    GainOfCorrections,
}

impl LimitKind {
    /// Whether a run goes wrong at any longer step.
    pub fn is_limit(self) -> bool {
        matches!(self, Self::Stability | Self::StabilityInFlow | Self::Growth)
    }

    /// Whether waves grow at any step.
    pub fn is_gain(self) -> bool {
        matches!(self, Self::Gain | Self::GainOfCorrections)
    }
}

/// A rate on the points, whose peak limits the step.
#[derive(Clone, Debug)]
pub struct LimitRule {
    pub kind: LimitKind,
    /// Its scratch array.
    pub rate: usize,
    /// What it may be put down to. For a gain, each has its remedy too.
    pub causes: Vec<String>,
    /// If there are several, the task that gives the number of the one that counts most at a point.
    pub choice: Option<usize>,
}

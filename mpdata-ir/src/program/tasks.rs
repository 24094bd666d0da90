//! The loops over the grid, and the arrays that they read and write.

use std::ops::Range;

use super::rules::Side;
use crate::description::{AxisSet, Parity};

/// An array that a task reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// A field of the model. A task writes the step's next value of it, and reads it at the level
    /// that the task is run for.
    Field(usize),
    /// A field at the start of the step, whatever else the task reads.
    Start(usize),
    /// A field with its explicit terms added, which is transported in its place.
    Forced(usize),
    /// A field's `euler_a` terms, kept until after transport.
    Deferred(usize),
    /// What the solve per column adds to a field, for its pointwise solve to take in.
    Increment(usize),
    /// A component of the velocity as a projection is to hold it. Only its edges have values.
    Held(usize),
    /// A field after its `#[adjust]`.
    Adjusted(usize),
    /// A solved field, as it is being solved for.
    Solution(usize),
    /// The right side of the [`EllipticRule`](super::EllipticRule) that is being solved.
    RightSide,
    /// The values of an edge, on their way into a field that they are made of.
    Edge,
    /// A coefficient of the solve per column.
    Coefficient(usize),
    /// An entry of the [`ResponseRule`](super::ResponseRule).
    Response(usize),
    /// An array that holds a sub-expression.
    Scratch(usize),
    G,
    /// A copy of the first component of an advector that the user sets.
    Advector,
    /// A component of the last step's pressure force.
    PressureForce(usize),
    /// The pressure as users see it. Only the tasks of output read it.
    Pressure,
}

impl Slot {
    /// The number of the field that it belongs to.
    pub(crate) fn field_mut(&mut self) -> Option<&mut usize> {
        use Slot::*;
        match self {
            Field(f) | Start(f) | Forced(f) | Deferred(f) | Increment(f) | Held(f)
            | Adjusted(f) | Solution(f) => Some(f),
            RightSide | Edge | Coefficient(_) | Response(_) | Scratch(_) | G | Advector
            | PressureForce(_) | Pressure => None,
        }
    }
}

/// Something whose change makes the result of a task out of date.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Input {
    Parameter(usize),
    Field(usize),
    G,
    Dt,
    Time,
    /// Whatever moves on with each part of a step: the fields that it changes, and any hidden
    /// state of the functions in terms.
    State,
    Advector,
    /// The fields that follow a file. The solver gives it to their tasks, as the compiler cannot know.
    Followed,
}

impl Input {
    /// Whether it changes by itself from step to step.
    pub fn is_unsteady(self) -> bool {
        matches!(self, Self::Time | Self::State | Self::Followed)
    }
}

/// An array that is computed when a task needs it, and kept until one of its inputs changes.
#[derive(Clone, Copy, Debug)]
pub struct Scratch {
    /// The axes along which it varies. It holds one value along any other.
    pub axes: AxisSet,
    pub parity: Parity,
    /// The task that computes it.
    pub task: usize,
}

/// A metric term. Z is the height of a point, and ζ the last axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Metric {
    /// The distance per unit of this axis: ∂Z/∂ζ, or a cos φ and a on the sphere. The Jacobian J
    /// is the product of these.
    Scale(usize),
    /// ∂Z/∂x along this axis: centred, and one-sided on an edge.
    Slope(usize),
    /// Likewise, but with the edge's height outside, as for the derivative of a field.
    SlopeOfFields(usize),
    /// ∂Z/∂x along this axis, on the face above the point.
    SlopeOnFace(usize),
    /// The area of a face of this axis, over the mean of those at its two points. With it, a solid
    /// body's velocity on the faces of the globe has no divergence.
    Bulge(usize),
    /// tan φ / a
    Curvature,
    /// The length of this axis in its own unit, from edge to edge.
    Extent(usize),
}

/// Where a [`Nonlocal::Sample`] is taken along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Location {
    /// At the lower end (0) or the upper (1).
    Edge(usize),
    /// At a coordinate that the task reads.
    Given,
}

/// Work that reaches along whole axes. Its sums count a point on a wall by half, and know nothing of G.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Nonlocal {
    /// Of the array that it reads, along these axes.
    Mean(AxisSet),
    Greatest(AxisSet),
    Least(AxisSet),
    /// The sum of that array over the points between this end and the point, without the point itself.
    RunningSum(Side),
    /// The first array that it reads, interpolated along each axis that has a location. The others hold
    /// the coordinates that are given.
    Sample([Option<Location>; 3]),
    /// Along this axis, each point's share of a place, over the width of its cell. It reads the coordinates
    /// of the place along the axes that the coordinate of this one varies along.
    Share(usize),
    /// The sample of the fluid at a place that is given along these axes. It is an error if there is none.
    FluidAround(AxisSet),
}

impl Nonlocal {
    /// The axes that its result does not have.
    pub fn lost_axes(self) -> AxisSet {
        match self {
            Self::Mean(along)
            | Self::Greatest(along)
            | Self::Least(along)
            | Self::FluidAround(along) => along,
            Self::Sample(locations) => locations.map(|location| location.is_some()),
            Self::RunningSum(_) | Self::Share(_) => [false; 3],
        }
    }
}

/// How a task gets its values.
#[derive(Clone, Copy, Debug)]
pub enum Work {
    /// By the kernel of this number.
    Kernel(usize),
    Nonlocal(Nonlocal),
    /// As the coordinate along this axis, half a step above the points along those of the set.
    Coordinate(usize, AxisSet),
    Metric(Metric),
}

named! {
    /// How the solve of a kernel can fail, named as a message gives the cause.
    pub enum Failure {
        Linear = "the linear system is singular or not finite",
        Newton = "Newton's method did not converge",
        Response = "the terms grow so fast that the velocity would move against the pressure's force",
    }
}

/// One loop over the grid.
#[derive(Clone, Debug)]
pub struct Task {
    pub work: Work,
    /// In the order of its kernel.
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
    /// For an implicit solve, how it can fail, and its fields as a message names them.
    pub failure: Option<(Failure, String)>,
}

impl Task {
    /// The members of its array of tracers, for each of which it is run. Any other task has one.
    pub fn members(&self) -> Range<usize> {
        0..self.tracers.as_ref().map_or(1, Range::len)
    }

    /// The array that `slot` stands for when the task is run for this member.
    pub fn slot_of(&self, member: usize, slot: Slot) -> Slot {
        let is_first = |f| self.tracers.as_ref().is_some_and(|tracers| tracers.start == f);
        match slot {
            Slot::Field(f) if is_first(f) => Slot::Field(f + member),
            Slot::Forced(f) if is_first(f) => Slot::Forced(f + member),
            Slot::Deferred(f) if is_first(f) => Slot::Deferred(f + member),
            _ => slot,
        }
    }

    /// Whether its result changes by itself from step to step.
    pub fn is_unsteady(&self) -> bool {
        self.inputs.iter().any(|input| input.is_unsteady())
    }

    /// All the arrays that it writes.
    pub fn written(&self) -> impl Iterator<Item = Slot> {
        self.members()
            .flat_map(move |member| self.writes.iter().map(move |&slot| self.slot_of(member, slot)))
    }
}

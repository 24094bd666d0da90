//! Along which axes and how often each node varies, and what it costs.

use std::collections::BTreeSet;

use mpdata_ir::{AxisSet, Constant, Location, Nonlocal};

use super::{Array, Callee, Graph, Id, LATITUDE, Node, Op};

/// How often a value changes, from the least often on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pace {
    /// When the user changes a parameter, a given field or G.
    #[default]
    Steady,
    /// With the length of the step.
    Step,
    Time,
    /// With the fields that a step changes.
    Fields,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Variation {
    pub axes: AxisSet,
    pub pace: Pace,
    /// Whether a part of it has lost some axes, as a mean has.
    pub is_reduced: bool,
    /// Whether it depends on what a solve is looking for.
    pub has_unknown: bool,
}

impl Variation {
    pub fn with(self, other: Self) -> Self {
        Self {
            axes: [0, 1, 2].map(|d| self.axes[d] || other.axes[d]),
            pace: self.pace.max(other.pace),
            is_reduced: self.is_reduced || other.is_reduced,
            has_unknown: self.has_unknown || other.has_unknown,
        }
    }

    pub fn along(axis: usize) -> Self {
        Self { axes: [0, 1, 2].map(|d| d == axis), ..Self::default() }
    }

    fn at(pace: Pace) -> Self {
        Self { pace, ..Self::default() }
    }

    fn reduced(self, along: AxisSet) -> Self {
        Self { axes: [0, 1, 2].map(|d| self.axes[d] && !along[d]), is_reduced: true, ..self }
    }
}

/// The cost from which a value that varies along every axis is better read than computed again.
const COST_OF_AN_ARRAY: usize = 8;
/// Likewise, for one that lacks an axis and so stays in cache.
const COST_OF_A_PROFILE: usize = 2;

impl Graph {
    pub fn variation(&self, id: Id) -> Variation {
        self.variations[id.0]
    }

    /// Along every axis of the model.
    pub fn everywhere(&self, pace: Pace) -> Variation {
        Variation { axes: [0, 1, 2].map(|d| d < self.dims), ..Variation::at(pace) }
    }

    fn like_coordinate(&self, axis: usize) -> Variation {
        Variation { axes: self.axes_of_coordinate(axis), ..Variation::default() }
    }

    pub fn variation_of_array(&self, array: Array) -> Variation {
        match array {
            Array::Coordinate(axis) | Array::Midway(axis, _) => self.like_coordinate(axis),
            Array::Metric(metric) => {
                Variation { axes: self.axes_of_metric(metric), ..Variation::default() }
            }
            Array::Stored(id) | Array::Staggered(id) | Array::Nonlocal(id) => self.variation(id),
            Array::Spread(id) => self.variation(id).with(Variation::along(LATITUDE)),
            Array::Rows(id) => self.variation(id).with(Variation::along(self.last_axis())),
            Array::Whole(id) => self.everywhere(self.variation(id).pace),
            Array::Field(component) if !self.evolving[component.field] => {
                self.everywhere(Pace::Steady)
            }
            Array::G | Array::Fluid => self.everywhere(Pace::Steady),
            Array::Sought(_) => Variation { has_unknown: true, ..self.everywhere(Pace::Fields) },
            _ => self.everywhere(Pace::Fields),
        }
    }

    pub(super) fn variation_of(&self, node: &Node) -> Variation {
        let operands = node.operands.iter().map(|&operand| self.variation(operand));
        let inherited = operands.fold(Variation::default(), Variation::with);
        // What reaches along an axis leaves out the solids, and so varies as they do.
        let is_masked = self.has_solids
            && (node.op.reduces() || matches!(node.op, Op::Cumulative(_)))
            && !self.variation(node.operands[0]).is_reduced;
        let inherited =
            if is_masked { inherited.with(self.everywhere(Pace::Steady)) } else { inherited };
        inherited.with(match node.op {
            Op::Cumulative(side) | Op::Nonlocal(Nonlocal::RunningSum(side)) => {
                Variation::along(side.axis)
            }
            Op::Nonlocal(Nonlocal::Share(axis)) => self.like_coordinate(axis),
            // Over terrain, a height lies at another level in each column.
            Op::Nonlocal(work @ Nonlocal::Sample(locations))
                if locations[self.last_axis()] == Some(Location::Given) =>
            {
                return inherited
                    .with(self.like_coordinate(self.last_axis()))
                    .reduced(work.lost_axes());
            }
            Op::Nonlocal(work) => return inherited.reduced(work.lost_axes()),
            Op::Mean(along) | Op::Integral(along) => return inherited.reduced(along),
            Op::FromSolids => self.everywhere(Pace::Steady),
            Op::Constant(Constant::Dt) => Variation::at(Pace::Step),
            Op::Constant(Constant::Time) => Variation::at(Pace::Time),
            Op::Load(array, _) => self.variation_of_array(array),
            Op::On(_, side) => Variation::along(side.axis),
            Op::Below(_, axis) => Variation::along(axis),
            Op::Call(_, Callee::Impure) | Op::Old(_) => self.everywhere(Pace::Fields),
            Op::Unknown(_) => Variation { has_unknown: true, ..self.everywhere(Pace::Fields) },
            _ => Variation::default(),
        })
    }

    /// Whether reading the values of `root` takes less time than computing them. Its parts cost
    /// nothing if they are `stored`, or vary less and are worth storing themselves.
    pub fn is_worth_storing(&self, root: Id, stored: &BTreeSet<Id>) -> bool {
        let Variation { axes, pace, .. } = self.variation(root);
        let is_whole = axes == self.everywhere(pace).axes;
        let enough = if is_whole { COST_OF_AN_ARRAY } else { COST_OF_A_PROFILE };
        let has_array = |id| {
            let part = self.variation(id);
            stored.contains(&id)
                || (part.axes, part.pace) != (axes, pace) && self.is_worth_storing(id, stored)
        };
        let (mut cost, mut seen, mut pending) = (0, BTreeSet::new(), vec![root]);
        while let Some(id) = pending.pop().filter(|_| cost < enough) {
            if seen.insert(id) && (id == root || !has_array(id)) {
                cost += self.cost(id);
                pending.extend(&self[id].operands);
            }
        }
        cost >= enough && !self[root].op.is_condition()
    }

    /// How many operations a kernel for `roots` does at each point. What is the same along a row is done once for that.
    pub fn operations(&self, roots: &[Id]) -> usize {
        let is_done = |&id: &Id| {
            let Node { op, operands } = &self[id];
            *op != Op::Named && !operands.is_empty() && self.variation(id).axes[self.last_axis()]
        };
        self.reachable(roots).into_iter().filter(is_done).count()
    }

    /// About how many additions a node takes per point.
    fn cost(&self, id: Id) -> usize {
        let Node { op, operands } = &self[id];
        match op {
            Op::Elementary(_) | Op::Call(..) => 20,
            Op::Named => 0,
            // The compiler takes arithmetic on constants out of the loop.
            _ if operands.is_empty()
                || op.is_condition()
                || self.variation(id).axes == [false; 3] =>
            {
                0
            }
            Op::Div | Op::Sqrt => 4,
            _ => 1,
        }
    }
}

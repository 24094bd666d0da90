//! What follows from a program's tasks and rules.

use super::{ColumnRule, DriftRule, EdgeAction, FlowRule, Input, Program, Slot, Solve};
use crate::description::AxisSet;

impl Program {
    /// The tasks that make the advectors.
    pub fn flow_tasks(&self) -> impl Iterator<Item = usize> {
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
    pub fn advector_inputs(&self, nth: usize) -> impl Iterator<Item = Input> {
        let tasks = self.flow_tasks_with(&self.drifts[nth.saturating_sub(1)..nth]);
        tasks.flat_map(|task| self.tasks[task].inputs.iter().copied())
    }

    pub fn limit_tasks(&self) -> impl Iterator<Item = usize> {
        self.limits
            .iter()
            .flat_map(|rule| rule.choice.into_iter().chain([self.scratch[rule.rate].task]))
    }

    /// The tasks that a step runs by name.
    pub fn step_tasks(&self) -> impl Iterator<Item = usize> {
        let edges = self.edges.iter().filter_map(|edge| match edge.action {
            EdgeAction::Value(task) | EdgeAction::Inflow(task) | EdgeAction::HeldInflow(task) => {
                Some(task)
            }
            EdgeAction::Flux => None,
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

    fn solves(&self) -> impl Iterator<Item = &Solve> {
        self.implicit.iter().chain(&self.after_projection)
    }

    pub fn columns(&self) -> impl Iterator<Item = &ColumnRule> {
        self.solves()
            .filter_map(|solve| if let Solve::Columns(rule) = solve { Some(rule) } else { None })
    }

    /// For each task, whether it is among `wanted` or computes an array that they need.
    pub fn needed_by(&self, wanted: impl Iterator<Item = usize>) -> Vec<bool> {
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

    /// The axes along which the array of `slot` varies.
    pub fn axes_of(&self, slot: Slot) -> AxisSet {
        match (slot, &self.response) {
            (Slot::Scratch(s), _) => self.scratch[s].axes,
            (Slot::Response(_), Some(rule)) => rule.axes,
            _ => [true; 3],
        }
    }

    /// Whether a flow or a drift changes by itself from step to step.
    pub fn has_unsteady_flow(&self) -> bool {
        self.flow_tasks().any(|task| self.tasks[task].is_unsteady())
    }

    pub fn adjusts(&self, field: usize) -> bool {
        self.adjust.is_some_and(|task| self.tasks[task].writes.contains(&Slot::Adjusted(field)))
    }

    /// Whether the predictor changes `field`.
    pub fn predicts(&self, field: usize) -> bool {
        self.predictor.is_some_and(|task| self.tasks[task].writes.contains(&Slot::Field(field)))
    }

    /// The place among the drifts of that of `field`.
    pub fn drift_of(&self, field: usize) -> Option<usize> {
        self.drifts.iter().position(|drift| drift.fields.contains(&field))
    }

    /// Has the tasks that depend on these `fields` change with the time.
    pub fn set_followed(&mut self, fields: &[usize]) {
        for task in &mut self.tasks {
            task.inputs.retain(|&input| input != Input::Followed);
            if fields.iter().any(|&field| task.inputs.contains(&Input::Field(field))) {
                task.inputs.push(Input::Followed);
            }
        }
    }

    /// Visits every number of a field, and both ends of every range of them.
    pub(crate) fn visit_fields(&mut self, visit: &mut dyn FnMut(&mut usize)) {
        let mut ranges = Vec::from_iter(self.edges.iter_mut().map(|rule| &mut rule.fields));
        ranges.extend(self.drifts.iter_mut().map(|rule| &mut rule.fields));
        for task in &mut self.tasks {
            ranges.extend(&mut task.tracers);
            let slots = task.reads.iter_mut().chain(&mut task.halos).chain(&mut task.writes);
            slots.filter_map(Slot::field_mut).for_each(&mut *visit);
            for input in &mut task.inputs {
                if let Input::Field(field) = input {
                    visit(field);
                }
            }
        }
        ranges.into_iter().flat_map(|it| [&mut it.start, &mut it.end]).for_each(&mut *visit);
        for solve in self.implicit.iter_mut().chain(&mut self.after_projection) {
            if let Solve::Columns(rule) = solve {
                rule.members.iter_mut().for_each(|member| visit(&mut member.field));
            }
        }
        self.response.iter_mut().flat_map(|rule| &mut rule.rows).for_each(|row| visit(&mut row.0));
    }
}

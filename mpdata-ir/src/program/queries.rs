//! What follows from a program's tasks and rules.

use super::{
    ColumnRule, DiffusionRule, DriftRule, EdgeRule, EllipticRule, FlowRule, Input, Motion, Program,
    Slot, Solve,
};
use crate::description::AxisSet;

impl Program {
    /// How the `nth` advector is made, if by expressions. The model's comes before the own flows.
    pub fn motion(&self, nth: usize) -> Option<Motion> {
        nth.checked_sub(1)
            .map_or(self.flow.map(Motion::Flow), |own| Some(self.own_flows[own].motion))
    }

    /// The number of the advector that the `nth` is added to, or its own if it is no drift.
    pub fn base_of(&self, nth: usize) -> usize {
        if let Some(Motion::Drift(drift)) = self.motion(nth) { drift.base } else { nth }
    }

    fn tasks_of_advector(&self, nth: usize) -> impl Iterator<Item = usize> {
        let tasks = self.motion(nth).map(|motion| match motion {
            Motion::Flow(flow) => [Some(flow.task()), None],
            Motion::Drift(drift) => [Some(drift.faces), Some(drift.leak)],
        });
        tasks.into_iter().flatten().flatten()
    }

    /// The tasks that make the advectors.
    pub fn flow_tasks(&self) -> impl Iterator<Item = usize> {
        (0..=self.own_flows.len()).flat_map(|nth| self.tasks_of_advector(nth))
    }

    /// What the expressions of the `nth` advector depend on.
    pub fn advector_inputs(&self, nth: usize) -> impl Iterator<Item = Input> {
        let tasks = self.tasks_of_advector(self.base_of(nth)).chain(self.tasks_of_advector(nth));
        tasks.flat_map(|task| self.tasks[task].inputs.iter().copied())
    }

    /// Each drift, with the number of its advector.
    pub fn drifts(&self) -> impl Iterator<Item = (usize, DriftRule)> {
        let drift = |nth| {
            if let Motion::Drift(drift) = self.motion(nth)? { Some((nth, drift)) } else { None }
        };
        (1..=self.own_flows.len()).filter_map(drift)
    }

    /// The task that gives the velocity of the `nth` advector, if that is an expression of transported fields.
    pub fn prognosed_task(&self, nth: usize) -> Option<usize> {
        if let Motion::Flow(FlowRule::Prognosed(task)) = self.motion(nth)? {
            Some(task)
        } else {
            None
        }
    }

    /// Those that a solve of this equation runs, with the values on the edges of its field.
    pub fn elliptic_tasks(&self, rule: &EllipticRule) -> impl Iterator<Item = usize> {
        let edges = self.edges.iter().filter(|edge| edge.fields.contains(&rule.field));
        let coefficients = rule.coefficients().map(|scratch| self.scratch[scratch].task);
        coefficients.chain([rule.right_side]).chain(edges.filter_map(EdgeRule::task))
    }

    /// What the solution of this equation depends on.
    pub fn elliptic_inputs(&self, rule: &EllipticRule) -> impl Iterator<Item = Input> {
        self.elliptic_tasks(rule).flat_map(|task| self.tasks[task].inputs.iter().copied())
    }

    /// The equations of the solved fields, and those of diffusion.
    pub fn elliptic_rules(&self) -> impl Iterator<Item = &EllipticRule> {
        self.solved.iter().chain(self.diffusions().map(|rule| &rule.equation))
    }

    pub fn is_solved(&self, field: usize) -> bool {
        self.solved.iter().any(|rule| rule.field == field)
    }

    pub fn limit_tasks(&self) -> impl Iterator<Item = usize> {
        self.limits
            .iter()
            .flat_map(|rule| rule.choice.into_iter().chain([self.scratch[rule.rate].task]))
    }

    /// The task that tells the fluid from any solids.
    pub fn fluid_task(&self) -> Option<usize> {
        self.solids.as_ref().map(|rule| self.scratch[rule.fluid].task)
    }

    /// What any solids depend on.
    pub fn solid_inputs(&self) -> impl Iterator<Item = Input> {
        self.fluid_task().into_iter().flat_map(|task| self.tasks[task].inputs.iter().copied())
    }

    /// The tasks that a step runs by name.
    pub fn step_tasks(&self) -> impl Iterator<Item = usize> {
        let edges = self.edges.iter().flat_map(|rule| rule.task().into_iter().chain(rule.inner));
        let elliptic = self.elliptic_rules().flat_map(|rule| self.elliptic_tasks(rule));
        let solves = self.solves().filter_map(|solve| match solve {
            Solve::Columns(rule) => rule.foresight,
            Solve::Diffusion(rule) => rule.increment,
            Solve::Pointwise(task) => Some(*task),
        });
        let response = self.response.as_ref().map(|response| response.task);
        let bed = self.bed.map(|scratch| self.scratch[scratch].task);
        let single = [self.predictor, self.rows, response, self.adjust, self.fluid_task(), bed]
            .into_iter()
            .flatten();
        let terms = self.explicit.iter().chain(&self.deferred).copied().chain(solves);
        terms
            .chain(single)
            .chain(edges)
            .chain(elliptic)
            .chain(self.flow_tasks())
            .chain(self.limit_tasks())
    }

    fn solves(&self) -> impl Iterator<Item = &Solve> {
        self.implicit.iter().chain(&self.after_projection)
    }

    pub fn columns(&self) -> impl Iterator<Item = &ColumnRule> {
        self.solves()
            .filter_map(|solve| if let Solve::Columns(rule) = solve { Some(rule) } else { None })
    }

    pub fn diffusions(&self) -> impl Iterator<Item = &DiffusionRule> {
        self.solves()
            .filter_map(|solve| if let Solve::Diffusion(rule) = solve { Some(rule) } else { None })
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

    /// The number of the advector that carries `field`.
    pub fn advector_of(&self, field: usize) -> usize {
        self.own_flows.iter().position(|own| own.fields.contains(&field)).map_or(0, |own| own + 1)
    }

    /// Whether a transported `field` moves with the water over a bed.
    pub fn is_waterborne(&self, field: usize) -> bool {
        self.bed.is_some() && self.advector_of(field) == 0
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
        ranges.extend(self.own_flows.iter_mut().map(|rule| &mut rule.fields));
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
            match solve {
                Solve::Columns(rule) => {
                    rule.members.iter_mut().for_each(|member| visit(&mut member.field))
                }
                Solve::Diffusion(rule) => visit(&mut rule.equation.field),
                Solve::Pointwise(_) => {}
            }
        }
        self.solved.iter_mut().for_each(|rule| visit(&mut rule.field));
        self.waves.iter_mut().flat_map(|wave| &mut wave.fields).for_each(&mut *visit);
        self.response.iter_mut().flat_map(|rule| &mut rule.rows).for_each(|row| visit(&mut row.0));
    }
}

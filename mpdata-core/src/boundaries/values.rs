//! The `value`, the `inflow` and the given `outflow` of an `#[edge]`. A `flux` is a term like any other.

use std::ops::Range;

use mpdata_ir::{Blueprint, Description, EdgeAction, EdgeRule, Input, Program, Side, Slot};

use super::Boundaries;
use crate::domain::{Domain, Edge};
use crate::ensure;
use crate::error::{Error, GUARD_IT, Result};
use crate::grid::Boundary;
use crate::halo::Halo;
use crate::simd::Real;
use crate::storage::Region;
use crate::tasks::{Level, Moment, Runner};

/// Which points of an edge get their `value`. On a wall, the normal velocity never does.
#[derive(Clone, Copy)]
pub(super) enum Extent {
    All,
    /// All but the normal velocity on open edges. The pressure's force has yet to act on that as on the
    /// points inside, and the projection then sets it.
    Inner,
}

/// A `value` or an `inflow`, on one edge of the grid.
pub(crate) struct EdgeValue {
    pub fields: Range<usize>,
    pub edge: Edge,
    task: usize,
    /// As in the [`EdgeRule`].
    inner: Option<usize>,
    /// Whether it is made of transported fields, and is for one too.
    pub reads_fields: bool,
    /// Those that a value is given on, for each [`Extent`].
    points: [Region; 2],
    /// The start of a message about it.
    subject: String,
}

/// The values and the inflows of a model.
pub(super) fn resolve(
    blueprint: &Blueprint,
    domain: &Domain,
) -> Result<(Vec<EdgeValue>, Vec<EdgeValue>)> {
    let (model, mut values, mut inflows) = (&blueprint.description, Vec::new(), Vec::new());
    for rule in &blueprint.program.edges {
        let (subject, edge) = locate(rule, model, domain)?;
        let normal_axis = model.velocity().iter().position(|field| rule.fields.contains(field));
        let without = |is_left_out: fn(&Edge) -> bool| {
            let normal =
                domain.edges().filter(|it| Some(it.axis) == normal_axis && is_left_out(it));
            normal.fold(edge.points, |points, other| other.left_out_of(points))
        };
        let points = [without(|it| it.boundary == Boundary::Rigid), without(|_| true)];
        let is_transported =
            |input: &Input| matches!(*input, Input::Field(f) if f < model.equations);
        let reads_fields = rule.fields.start < model.equations
            && rule.task().is_some_and(|task| {
                blueprint.program.tasks[task].inputs.iter().any(is_transported)
            });
        let given = |task| EdgeValue {
            fields: rule.fields.clone(),
            edge,
            task,
            inner: rule.inner,
            reads_fields,
            points,
            subject,
        };
        match rule.action {
            // An array of tracers may be empty.
            _ if rule.fields.is_empty() => {}
            EdgeAction::Value(task) | EdgeAction::HeldInflow(task) | EdgeAction::Outflow(task) => {
                values.push(given(task))
            }
            EdgeAction::Inflow(task) => inflows.push(given(task)),
            EdgeAction::FreeOutflow | EdgeAction::Flux => {}
        }
    }
    Ok((values, inflows))
}

/// The start of a message about a `rule`, and its edge if that is of a fitting kind.
fn locate(rule: &EdgeRule, model: &Description, domain: &Domain) -> Result<(String, Edge)> {
    let (kind, may_be_rigid) = match rule.action {
        EdgeAction::Inflow(_) | EdgeAction::HeldInflow(_) => ("an `inflow`", false),
        EdgeAction::Outflow(_) | EdgeAction::FreeOutflow => ("an `outflow`", false),
        EdgeAction::Value(_) => ("a `value`", true),
        EdgeAction::Flux => ("a `flux`", true),
    };
    let (Side { axis, end }, remedy) =
        (rule.side, if may_be_rigid { "rigid or open" } else { "open" });
    let subject =
        format!("`{}` has {kind} on the edge `{}`", rule.name, rule.side.name(&model.axes));
    let boundary = domain.axes[axis].ends[end];
    ensure!(
        boundary == Boundary::Open || boundary == Boundary::Rigid && may_be_rigid,
        "{subject}, but that end of axis `{}` is {boundary:?}; make it {remedy}, or remove the `#[edge]`",
        model.axes[axis]
    );
    let edge = domain.edges().find(|edge| edge.side() == rule.side);
    Ok((subject, edge.expect("an axis that does not wrap has both edges")))
}

impl<T: Real, const N: usize> Boundaries<T, N> {
    pub(super) fn values_of(&self, field: usize) -> impl DoubleEndedIterator<Item = &EdgeValue> {
        self.values.iter().filter(move |value| value.fields.contains(&field))
    }

    /// Whether a pressure has to keep `field` in step with open edges that change.
    pub(super) fn is_driven(&self, program: &Program, field: usize) -> bool {
        self.is_projected
            && self.has_open_edges
            && self.values_of(field).any(|value| program.tasks[value.task].is_unsteady())
    }

    /// Gives the edges of `field` their values, in its array of this kind of `slot`. Only a value that is made of
    /// transported fields needs them at a level between the start and the end.
    pub(super) fn hold(
        &self,
        runner: &mut Runner<T, N>,
        slot: fn(usize) -> Slot,
        field: usize,
        which: Extent,
        at: Moment,
    ) -> Result<()> {
        let moment = |value: &EdgeValue| match at.level {
            Level::Predicted | Level::Forced if !value.reads_fields => {
                Moment { level: Level::Start, ..at }
            }
            _ => at,
        };
        for value in self.values_of(field) {
            let run = if value.reads_fields { Runner::run_through_copy } else { Runner::run_on };
            run(runner, value.task, value.points[which as usize], slot(field), moment(value))?;
        }
        // The last rule has the corners, and so answers for them.
        for value in self.values_of(field).rev() {
            Self::check_finite(
                value,
                runner,
                value.points[which as usize],
                slot(field),
                moment(value),
            )?;
            if let Extent::All = which {
                runner.mark_up_to_date(value.task);
            }
        }
        Ok(())
    }

    /// Over a bed, gives the edges of the predicted momentum the values that the faces inside are to see at the
    /// `middle` of the step.
    pub fn hold_for_inner_faces(&self, runner: &mut Runner<T, N>, middle: Moment) -> Result<()> {
        for value in &self.values {
            if let Some(task) = value.inner {
                let (points, slot) =
                    (value.points[Extent::All as usize], Slot::Field(value.fields.start));
                runner.run_through_copy(
                    task,
                    points,
                    slot,
                    Moment { level: Level::Predicted, ..middle },
                )?;
            }
        }
        Ok(())
    }

    /// Writes an `inflow` on the edge of the next value of its first field, which must be spare, and
    /// continues it into the halos.
    pub fn evaluate_inflow(
        inflow: &EdgeValue,
        runner: &mut Runner<T, N>,
        mut at: Moment,
    ) -> Result<()> {
        let (field, points) = (inflow.fields.start, inflow.edge.points);
        if inflow.reads_fields {
            // The halos may hold the inflows of other edges by now.
            at.level = Level::Forced;
            runner.keep_halos(at)?;
        }
        runner.run_on(inflow.task, points, Slot::Field(field), at)?;
        Self::check_finite(inflow, runner, points, Slot::Field(field), at)?;
        runner.mark_up_to_date(inflow.task);
        let parity = runner.model.fields[field].parity;
        runner.executor.fill([Halo::on_points(&mut runner.next[field], parity)]);
        Ok(())
    }

    /// Refuses what the task of an edge has written on `points`, if that is new and not finite.
    fn check_finite(
        given: &EdgeValue,
        runner: &mut Runner<T, N>,
        points: Region,
        slot: Slot,
        at: Moment,
    ) -> Result<()> {
        if runner.is_up_to_date(given.task, at)? {
            return Ok(());
        }
        let (executor, subject) = (runner.executor, &given.subject);
        let found = executor.non_finite(runner.array_mut(slot), points);
        executor.ranks.agree(found.map_or(Ok(()), |(point, value)| {
            Err(Error::invalid(format!(
                "{subject}, which is {value} at {point:?} at time {}; {GUARD_IT}",
                at.time
            )))
        }))
    }
}

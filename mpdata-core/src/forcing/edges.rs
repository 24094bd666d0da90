//! The `value` and the `inflow` of an `#[edge]`. A `flux` is a term like any other.

use super::{Condition, EdgeRule, Forcing, Level, Program, Slot, Status};
use crate::description::Description;
use crate::domain::{Domain, Edge};
use crate::ensure;
use crate::error::{Error, GUARD_IT, Result};
use crate::grid::Boundary;
use crate::halo::Halo;
use crate::simd::Real;
use crate::storage::Region;

/// Which points of an edge get their `value`. On a wall, the normal velocity never does.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Held {
    Everywhere,
    /// All but a normal velocity that changes on open edges under a pressure. The pressure's force
    /// has yet to act on that as on the points inside, and the projection then sets it.
    BesidesProjected,
}

/// Refuses an edge or a solve per column that does not fit the grid.
pub(crate) fn check_edges<T, const N: usize>(
    model: &Description,
    program: &Program<T, N>,
    domain: &Domain,
) -> Result<()> {
    for rule in &program.edges {
        let boundary = domain.axes[rule.axis].ends[rule.end];
        let (fitting, remedy) = match rule.condition {
            Condition::Inflow(_) | Condition::HeldInflow(_) => (&[Boundary::Open][..], "open"),
            _ => (&[Boundary::Rigid, Boundary::Open][..], "rigid or open"),
        };
        ensure!(
            fitting.contains(&boundary),
            "{}, but that end of axis `{}` is {boundary:?}; make it {remedy}, or remove the `#[edge]`",
            rule.describe(model),
            model.axes[rule.axis]
        );
    }
    let Some(column) = program.columns().next() else { return Ok(()) };
    let (name, axis) = (model.fields[column.first().field].name, model.axes[N - 1]);
    ensure!(
        !domain.axes[N - 1].ends.contains(&Boundary::Polar),
        "`{name}` has a `backward` term along axis `{axis}`, which cannot cross a pole; give the \
         term `scheme = euler_b` and a step that is short enough for it"
    );
    ensure!(
        N > 1 || domain.ranks == 1,
        "`{name}` has a `backward` term along axis `{axis}`, which a 1D model splits over its MPI \
         ranks; use one rank, or give the term `scheme = euler_b` and a step that is short enough \
         for it"
    );
    Ok(())
}

impl EdgeRule {
    pub(crate) fn edge(&self, domain: &Domain) -> Edge {
        let found = domain.edges().find(|edge| (edge.axis, edge.end()) == (self.axis, self.end));
        found.expect("`build` refuses an edge of an axis that wraps")
    }

    /// The start of a message about it.
    fn describe(&self, model: &Description) -> String {
        let kind = match self.condition {
            Condition::Inflow(_) | Condition::HeldInflow(_) => "an `inflow`",
            Condition::Value(_) => "a `value`",
            Condition::Flux => "a `flux`",
        };
        let (name, axis, end) = (self.name, model.axes[self.axis], ["min", "max"][self.end]);
        format!("`{name}` has {kind} on the edge `{axis}_{end}`")
    }
}

impl<T: Real, const N: usize> Forcing<'_, T, N> {
    /// Gives the edges of `field` their values in the array of `slot`, in the order of the rules.
    pub fn hold_values(&mut self, field: usize, slot: Slot, held: Held) -> Result<()> {
        for (rule, task) in self.program.values(field) {
            self.run_on(task, self.held_points(field, rule, held), slot);
        }
        // The last rule has the corners, and so answers for them.
        for (rule, task) in self.program.values(field).rev() {
            let points = self.held_points(field, rule, held);
            self.check_finite(rule, task, points, slot)?;
            if held == Held::Everywhere {
                self.workspace.status[task] = Status::Computed;
            }
        }
        Ok(())
    }

    /// Gives the next values of all fields their values on the edges and walls, and has the tasks
    /// read them.
    pub fn hold_edges(&mut self) -> Result<()> {
        self.look_at(Level::Next);
        for field in 0..self.model.equations {
            self.hold_values(field, Slot::Field(field), Held::Everywhere)?;
        }
        // A projection has stopped the flow through the walls, unless something came after it.
        let is_changed = |&field: &usize| self.program.holds(field) || self.program.adjusts(field);
        let has_changed = self.model.velocity().iter().any(is_changed);
        for &field in self.model.velocity() {
            if self.model.pressure.is_none()
                || self.program.adjusts(field)
                || has_changed && self.follows_ground(field)
            {
                self.hold_walls(field);
            }
        }
        Ok(())
    }

    /// Whether the array of `slot` differs from `field` on an edge with a value, on any rank.
    pub fn differs_on_edges(&mut self, field: usize, slot: Slot) -> bool {
        let (executor, program, old) = (self.executor, self.program, self.fields.block(field));
        let (old, new) = (old.source(), self.writable(slot).source());
        let edges = program.values(field).map(|(rule, _)| rule.edge(&executor.domain));
        let mut points = edges.flat_map(|edge| edge.points.indices());
        executor.ranks.any(points.any(|at| old[at] != new[at]))
    }

    /// Copies the edges of `field` into the array of `slot`, and gives them their values.
    pub fn copy_edges(&mut self, field: usize, slot: Slot) -> Result<()> {
        let (domain, old) = (&self.executor.domain, self.fields.block(field));
        domain.edges().for_each(|edge| self.writable(slot).assign(old, edge.points));
        self.hold_values(field, slot, Held::Everywhere)
    }

    /// Writes an inflow on the edge of the next value of its first field, which must be spare, and
    /// continues it into the halos.
    pub fn evaluate_inflow(&mut self, rule: &EdgeRule, task: usize) -> Result<()> {
        let (field, points) = (rule.fields.start, rule.edge(&self.executor.domain).points);
        self.run_on(task, points, Slot::Field(field));
        self.check_finite(rule, task, points, Slot::Field(field))?;
        self.workspace.status[task] = Status::Computed;
        let parity = self.model.fields[field].parity;
        self.executor.fill([Halo::on_points(&mut self.next[field], parity)]);
        Ok(())
    }

    /// Refuses what `task` has written on `points`, if that is new and not finite.
    fn check_finite(
        &mut self,
        rule: &EdgeRule,
        task: usize,
        points: Region,
        slot: Slot,
    ) -> Result<()> {
        if self.is_up_to_date(task) {
            return Ok(());
        }
        let (executor, model, time) = (self.executor, self.model, self.workspace.time);
        let found = executor.non_finite(self.writable(slot), points);
        executor.ranks.agree(found.map_or(Ok(()), |(point, value)| {
            Err(Error::invalid(format!(
                "{}, which is {value} at {point:?} at time {time}; {GUARD_IT}",
                rule.describe(model)
            )))
        }))
    }

    /// Whether an open edge gives the velocity a `value` or an `inflow`.
    pub fn has_given_inflow(&self) -> bool {
        let is_given = |rule: &EdgeRule| {
            !matches!(rule.condition, Condition::Flux)
                && rule.edge(&self.executor.domain).boundary == Boundary::Open
                && self.model.velocity().iter().any(|field| rule.fields.contains(field))
        };
        self.program.edges.iter().any(is_given)
    }

    /// Whether a pressure has to keep `field` in step with open edges that change.
    pub fn is_driven(&self, field: usize) -> bool {
        self.model.pressure.is_some()
            && self.executor.domain.has(Boundary::Open)
            && self.program.has_unsteady_value(field)
    }

    fn held_points(&self, field: usize, rule: &EdgeRule, held: Held) -> Region {
        let domain = &self.executor.domain;
        let mut points = rule.edge(domain).points;
        let spares_open = held == Held::BesidesProjected && self.is_driven(field);
        for normal in domain.edges().filter(|e| Some(e.axis) == self.model.fields[field].wall_axis)
        {
            if normal.boundary == Boundary::Rigid || spares_open {
                let inside = if normal.outward < 0 { 1..isize::MAX } else { 0..normal.index };
                points = points.within(normal.axis, inside);
            }
        }
        points
    }

    fn run_on(&mut self, task: usize, region: Region, slot: Slot) {
        self.prepare(task);
        self.writing(&[slot], |this, targets| this.sweep(task, 0, this.executor, region, targets));
    }
}

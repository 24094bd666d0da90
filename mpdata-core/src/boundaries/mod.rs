//! All that a step does to the fields on the walls and edges.
//!
//! The solver says which point of a step has come, and [`Boundaries`] knows what is to be held there.
//! Two things are not done here: the compiler keeps the terms from driving a flow through a wall, and a
//! projection holds the velocity that it is given across the edges.

mod open;
mod values;
mod walls;

use mpdata_ir::{Blueprint, Slot};

use crate::domain::{Domain, Edge};
use crate::error::Result;
use crate::grid::Boundary;
use crate::simd::Real;
use crate::storage::Block;
use crate::tasks::{Level, Moment, Runner};
pub(crate) use open::BareEdge;
pub(crate) use values::EdgeValue;
use values::Extent;
use walls::Walls;

/// The walls and the edge values of one model on its grid.
pub(crate) struct Boundaries<T, const N: usize> {
    /// In the order of their attributes. The last has the corners.
    values: Vec<EdgeValue>,
    pub inflows: Vec<EdgeValue>,
    /// Those through which a projected flow leaves freely.
    pub outflows: Vec<Edge>,
    pub bare: Vec<BareEdge>,
    walls: Walls<T, N>,
    /// Whether a pressure stops the flow through the walls, and holds it across the open edges.
    is_projected: bool,
    has_open_edges: bool,
}

impl<T: Real, const N: usize> Boundaries<T, N> {
    /// Refuses an `#[edge]` that does not fit the grid.
    pub fn new(blueprint: &Blueprint, domain: &Domain) -> Result<Self> {
        let (values, inflows) = values::resolve(blueprint, domain)?;
        Ok(Self {
            outflows: open::free_outflows(blueprint, domain, &values),
            bare: open::bare_edges(blueprint, domain),
            values,
            inflows,
            walls: Walls::new(&blueprint.description, domain),
            is_projected: blueprint.description.pressure.is_some(),
            has_open_edges: domain.has(Boundary::Open),
        })
    }

    /// Whether an edge holds any field at a value.
    pub fn has_values(&self) -> bool {
        !self.values.is_empty()
    }

    /// Whether any of those values is made of transported fields.
    pub fn reads_fields(&self) -> bool {
        self.values.iter().any(|value| value.reads_fields)
    }

    /// Whether one holds `field`.
    pub fn holds(&self, field: usize) -> bool {
        self.values_of(field).next().is_some()
    }

    /// Whether this `edge` does.
    pub fn holds_on(&self, edge: Edge, field: usize) -> bool {
        self.values_of(field).any(|value| value.edge.side() == edge.side())
    }

    /// The edges on which `field` has an inflow.
    pub fn inlets(&self, field: usize) -> impl Iterator<Item = Edge> {
        self.inflows
            .iter()
            .filter(move |inflow| inflow.fields.contains(&field))
            .map(|inflow| inflow.edge)
    }

    pub fn has_inflow_on(&self, edge: Edge, field: usize) -> bool {
        self.inlets(field).any(|inlet| inlet.side() == edge.side())
    }

    pub fn has_inflow(&self, field: usize) -> bool {
        self.inlets(field).next().is_some()
    }

    /// Whether an open edge gives the velocity a `value`, an `inflow` or an `outflow`.
    pub fn gives_inflow_of_velocity(&self) -> bool {
        let mut open =
            self.values.iter().chain(&self.inflows).filter(|it| it.edge.boundary == Boundary::Open);
        !self.outflows.is_empty()
            || open
                .any(|given| self.walls.velocity.iter().any(|field| given.fields.contains(field)))
    }

    /// Whether the velocity that a projection is to hold on the open edges may differ from the last.
    pub fn may_change_open_edges(&self) -> bool {
        !self.outflows.is_empty()
            || self.has_open_edges && self.walls.velocity.iter().any(|&field| self.holds(field))
    }

    /// For the fields that the predictor has taken to the `middle` of the step.
    pub fn hold_predicted(&self, runner: &mut Runner<T, N>, middle: Moment) -> Result<()> {
        let (program, middle) = (runner.program, Moment { level: Level::Predicted, ..middle });
        let mut predicted = (0..runner.model.equations).filter(|&field| program.predicts(field));
        predicted.try_for_each(|field| self.hold(runner, Slot::Field, field, Extent::All, middle))
    }

    /// For the fields that have had their explicit terms added at the `start`.
    ///
    /// The pressure's force has taken the velocity inside half a step ahead. So where open edges change,
    /// they get the values of mid-step.
    pub fn hold_forced(&self, runner: &mut Runner<T, N>, start: Moment) -> Result<()> {
        let start = Moment { level: Level::Forced, ..start };
        for field in 0..runner.model.equations {
            if runner.workspace.has_explicit_terms[field] {
                self.hold(runner, Slot::Forced, field, Extent::All, start)?;
            }
        }
        for &field in &self.walls.velocity {
            if self.is_driven(runner.program, field) {
                self.hold(runner, Slot::Forced, field, Extent::All, start.middle())?;
            }
        }
        Ok(())
    }

    /// For the transported velocity, which must go along the walls that slope.
    pub fn hold_transported(&self, runner: &mut Runner<T, N>) {
        if !self.is_projected {
            self.walls.turn_aside(runner);
        }
    }

    /// Before the implicit solves, which see the values on the edges, and leave them. So too without a
    /// pressure for the velocity across a wall.
    pub fn hold_for_solves(&self, runner: &mut Runner<T, N>, end: Moment) -> Result<()> {
        for field in 0..runner.model.equations {
            let is_driven = self.is_driven(runner.program, field);
            let which = if is_driven { Extent::Inner } else { Extent::All };
            self.hold(runner, Slot::Field, field, which, end)?;
        }
        if !self.is_projected {
            self.walls.velocity.iter().for_each(|&field| self.walls.stop(runner, field));
        }
        Ok(())
    }

    /// Before a solve that diffuses a `field`, which must not diffuse a flow through the walls.
    pub fn hold_for_diffusion(&self, runner: &mut Runner<T, N>, field: usize) {
        self.walls.stop(runner, field);
    }

    /// Before the solve of a solved `field`, in its [`Slot::Solution`].
    pub fn hold_solution(&self, runner: &mut Runner<T, N>, field: usize, at: Moment) -> Result<()> {
        self.hold(runner, Slot::Solution, field, Extent::All, at)
    }

    /// Before a projection. It writes each [`Slot::Held`]: the edges of the model's velocity, with the
    /// values that they have `at` this moment. A free outflow has those of the next velocity, but not inwards.
    pub fn hold_for_projection(&self, runner: &mut Runner<T, N>, at: Moment) -> Result<()> {
        self.walls.velocity.iter().enumerate().try_for_each(|(axis, &field)| {
            runner.writing(&[Slot::Held(field)], |runner, held| {
                let (held, next) = (&mut held[0], runner.next[field].source());
                runner
                    .executor
                    .domain
                    .edges()
                    .for_each(|edge| held.assign(runner.fields.block(field), edge.points));
                for edge in self.outflows.iter().filter(|edge| edge.axis == axis) {
                    let is_inward = |at| next[at].into() * (edge.outward as f64) < 0.0;
                    held.target().set::<N>(edge.points, |at| {
                        if is_inward(at) { 0.0 } else { next[at].into() }
                    });
                }
                runner.geometry.clear_solids(held);
            });
            self.hold(runner, Slot::Held, field, Extent::All, at)
        })
    }

    /// For a new `force` of the pressure, which does not act across a free outflow.
    pub fn release_outflows(&self, force: &mut [Block<T>; N]) {
        self.outflows
            .iter()
            .for_each(|edge| force[edge.axis].target().copy(edge.points, [0; 3], 0));
    }

    /// Gives the next values of all fields their values on the edges and walls, whatever has changed them.
    pub fn hold_all(&self, runner: &mut Runner<T, N>, end: Moment) -> Result<()> {
        runner.forget_fields();
        for field in 0..runner.model.equations {
            self.hold(runner, Slot::Field, field, Extent::All, end)?;
        }
        // A projection has stopped the flow through the walls, unless something came after it.
        let (program, velocity) = (runner.program, &self.walls.velocity);
        let has_changed = velocity.iter().any(|&field| self.holds(field) || program.adjusts(field));
        for &field in velocity {
            if !self.is_projected
                || program.adjusts(field)
                || has_changed && self.walls.follows_ground(field)
            {
                self.walls.stop(runner, field);
            }
        }
        Ok(())
    }

    /// Copies a `field` into its next array, without what it has in any solids.
    fn copy(runner: &mut Runner<T, N>, field: usize) {
        runner.next[field].assign(runner.fields.block(field), runner.executor.domain.own);
        runner.geometry.clear_solids(&mut runner.next[field]);
    }

    /// If `field` has values or is not 0 in the solids, copies it into its next array and mends the copy. Returns whether
    /// that has changed anything, on any rank. Values that are made of the fields stay as a step left them, unless any
    /// field `is_edited`.
    pub fn hold_copy(
        &self,
        runner: &mut Runner<T, N>,
        field: usize,
        now: Moment,
        is_edited: bool,
    ) -> Result<bool> {
        let (executor, old) = (runner.executor, runner.fields.block(field));
        let fills_solids = runner.geometry.solids.as_ref().is_some_and(|solids| {
            executor.ranks.any(solids.points.values(old).any(|value| value != T::zero()))
        });
        if !self.holds(field) && !fills_solids {
            return Ok(false);
        }
        Self::copy(runner, field);
        if is_edited || !self.values_of(field).any(|value| value.reads_fields) {
            self.hold(runner, Slot::Field, field, Extent::All, now)?;
        }
        let (old, new) = (old.source(), runner.next[field].source());
        let mut points = self.values_of(field).flat_map(|value| value.edge.points.indices());
        Ok(fills_solids || executor.ranks.any(points.any(|at| old[at] != new[at])))
    }

    /// Stops a velocity that users may have set at the walls, in its next arrays, and makes it ready for any
    /// projection. [`hold_copy`](Self::hold_copy) must have come before.
    pub fn stop_copy_of_velocity(&self, runner: &mut Runner<T, N>, now: Moment) -> Result<()> {
        for &field in self.walls.velocity.iter().filter(|&&field| !self.holds(field)) {
            Self::copy(runner, field);
        }
        self.hold_transported(runner);
        for &field in &self.walls.velocity {
            // On a slope, any projection turns the flow aside itself.
            if !(self.is_projected && self.walls.follows_ground(field)) {
                self.walls.stop(runner, field);
            }
        }
        if self.is_projected { self.hold_for_projection(runner, now) } else { Ok(()) }
    }

    /// Gives that copy its values again, after any projection.
    pub fn hold_copy_of_velocity(&self, runner: &mut Runner<T, N>, now: Moment) -> Result<()> {
        for &field in &self.walls.velocity {
            self.hold(runner, Slot::Field, field, Extent::All, now)?;
            if self.walls.follows_ground(field) {
                self.walls.stop(runner, field);
            }
        }
        Ok(())
    }
}

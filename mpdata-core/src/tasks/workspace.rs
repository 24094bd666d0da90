//! The arrays of a program, and which of them are up to date.

use mpdata_ir::{AxisSet, ColumnRule, Description, EllipticRule, Input, Program, Slot};

use super::columns::Batches;
use super::followed::Followed;
use super::formula::Mesh;
use super::moment::Moment;
use super::nonlocal;
use super::solved::Solved;
use crate::elliptic::compact::Elliptic;
use crate::error::Result;
use crate::executor::Executor;
use crate::geometry::Row;
use crate::halo::Halo;
use crate::history::History;
use crate::operators::Sums;
use crate::simd::Real;
use crate::storage::{Block, Memory};

/// What is known of the result of a task.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Status {
    Outdated,
    Computed,
    /// Computed, and its halos are filled.
    Filled,
}

/// The executors of arrays that lack some axes.
pub(super) struct Shapes<const N: usize>(Vec<(AxisSet, Executor<N>)>);

impl<const N: usize> Shapes<N> {
    /// The executor of the arrays that vary along `axes`, given that of the `whole` grid.
    pub fn of<'a>(&'a self, axes: AxisSet, whole: &'a Executor<N>) -> &'a Executor<N> {
        self.0.iter().find(|(other, _)| *other == axes).map_or(whole, |(_, executor)| executor)
    }

    fn add<T>(&mut self, axes: AxisSet, whole: &Executor<N>) -> Result<()> {
        if self.0.iter().all(|(other, _)| *other != axes) {
            self.0.extend(whole.narrowed::<T>(axes)?.map(|executor| (axes, executor)));
        }
        Ok(())
    }
}

/// The memory for some of the tasks of a program. An array that none of them needs is empty.
pub(crate) struct Workspace<T, const N: usize> {
    pub(super) scratch: Vec<Block<T>>,
    pub(super) shapes: Shapes<N>,
    /// One for each field. Its [`Slot::Forced`], [`Slot::Held`] and [`Slot::Adjusted`] are each used up before
    /// the next is written, so they share it.
    pub(super) spares: Vec<Block<T>>,
    pub(super) deferred: Vec<Block<T>>,
    /// For each field, whether it has such terms, and so a [`Slot::Forced`].
    pub has_explicit_terms: Vec<bool>,
    pub(super) sums: Sums,
    pub(super) coefficients: Vec<Block<T>>,
    pub(super) increments: Vec<Block<T>>,
    pub(super) response: Vec<Block<T>>,
    /// The array of [`Slot::Advector`].
    pub advector: Block<T>,
    /// That of [`Slot::Edge`].
    pub edge: Block<T>,
    pub followed: Vec<Followed<T>>,
    pub solved: Vec<Solved<T>>,
    /// Within a step, the time of its start and the history before it.
    pub(super) step: Option<(f64, History)>,
    /// For each field, the solver of any elliptic equation.
    pub(super) solvers: Vec<Option<Box<dyn Elliptic<T, N>>>>,
    pub(super) right_side: Block<T>,
    /// For each scratch array, how often it has been computed.
    pub(super) revisions: Vec<u64>,
    pub(super) batches: Option<Batches<T>>,
    /// One for each task.
    pub(super) status: Vec<Status>,
    pub(super) mesh: Mesh<T>,
    pub(super) parameters: Vec<T>,
    /// What the results of the tasks are for.
    pub(super) at: Moment,
    pub vip_eps: f64,
    pub caution: f64,
    /// For each scratch array, its peak, if that has been found since it was last computed.
    pub(super) peaks: Vec<Option<f64>>,
    /// For each field, whether the halos of the new value that the tasks read are filled.
    pub(super) has_halos: Vec<bool>,
}

impl<T: Real, const N: usize> Workspace<T, N> {
    /// For the tasks that are `needed`.
    pub fn new(
        model: &Description,
        program: &Program,
        needed: &[bool],
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<Self> {
        let empty = |count| Vec::from_iter((0..count).map(|_| Block::default()));
        let fields = model.fields.len();
        let written = program.tasks.iter().flat_map(|task| &task.writes);
        let coefficients = written.filter_map(|slot| match slot {
            Slot::Coefficient(nth) => Some(nth + 1),
            _ => None,
        });
        let mut workspace = Self {
            scratch: empty(program.scratch.len()),
            shapes: Shapes(Vec::new()),
            spares: empty(fields),
            deferred: empty(fields),
            has_explicit_terms: vec![false; fields],
            sums: Sums::default(),
            coefficients: empty(coefficients.max().unwrap_or(0)),
            increments: empty(fields),
            response: empty(
                program.response.as_ref().map_or(0, |rule| program.tasks[rule.task].writes.len()),
            ),
            advector: Block::default(),
            edge: Block::default(),
            followed: Vec::new(),
            solved: Vec::new(),
            step: None,
            solvers: (0..fields).map(|_| None).collect(),
            right_side: Block::default(),
            revisions: vec![0; program.scratch.len()],
            batches: None,
            status: vec![Status::Outdated; program.tasks.len()],
            mesh: Mesh::new(&executor.domain),
            parameters: vec![T::zero(); model.parameters.len()],
            at: Moment::default(),
            vip_eps: 0.0,
            caution: 0.0,
            peaks: vec![None; program.scratch.len()],
            has_halos: vec![false; fields],
        };
        let tasks = || program.tasks.iter().enumerate().filter(|&(nth, _)| needed[nth]);
        for (_, task) in tasks() {
            for slot in task.written() {
                workspace.allocate(slot, program, executor, memory)?;
                if let Slot::Forced(f) = slot {
                    workspace.has_explicit_terms[f] = true;
                }
            }
        }
        for (_, task) in tasks() {
            if task.reads.contains(&Slot::Advector) {
                workspace.allocate(Slot::Advector, program, executor, memory)?;
            }
            nonlocal::make_room(&mut workspace.sums, task, program, &workspace.shapes, executor);
        }
        let columns =
            || program.columns().filter(|_| program.rows.is_some_and(|task| needed[task]));
        for slot in columns().flat_map(ColumnRule::slots) {
            workspace.allocate(slot, program, executor, memory)?;
        }
        let most = columns().map(|rule| rule.members.len()).max();
        workspace.batches = most.map(|most| Batches::new(most, executor, memory)).transpose()?;
        Ok(workspace)
    }

    /// Adds the solvers of the elliptic equations whose tasks are `needed`.
    pub fn add_solvers(
        &mut self,
        program: &Program,
        needed: &[bool],
        executor: &Executor<N>,
        memory: &mut Memory,
        allocate: impl Fn(&EllipticRule, &mut Memory) -> Result<Box<dyn Elliptic<T, N>>>,
    ) -> Result<()> {
        for rule in program.elliptic_rules().filter(|rule| needed[rule.right_side]) {
            self.solvers[rule.field] = Some(allocate(rule, memory)?);
            if program.is_solved(rule.field) {
                self.solved.push(Solved::new(rule.field, executor, memory)?);
            }
        }
        Ok(())
    }

    pub(super) fn solved_mut(&mut self, field: usize) -> &mut Solved<T> {
        self.solved.iter_mut().find(|solved| solved.field == field).expect("it is a solved field")
    }

    /// Has the solved fields start from their values on the struct. In a `step` from some time, after some history,
    /// they go on along their lines.
    pub fn begin(&mut self, step: Option<(f64, History)>) {
        self.step = step;
        self.solved.iter_mut().for_each(Solved::reset);
    }

    /// How many spans of the history the present moment is ahead of the start of the step.
    pub(super) fn lead(&self) -> f64 {
        let step = self.step.filter(|(_, history)| history.supports(self.at.dt));
        step.map_or(0.0, |(start, history)| (self.at.time - start) / history.span)
    }

    fn allocate(
        &mut self,
        slot: Slot,
        program: &Program,
        executor: &Executor<N>,
        memory: &mut Memory,
    ) -> Result<()> {
        let axes = program.axes_of(slot);
        self.shapes.add::<T>(axes, executor)?;
        let layout = self.shapes.of(axes, executor).layout;
        match self.array_mut(slot) {
            Some(block) if block.is_empty() => *block = memory.block(layout)?,
            _ => {}
        }
        Ok(())
    }

    /// The array of a slot, if it is one of these.
    pub(super) fn array_mut(&mut self, slot: Slot) -> Option<&mut Block<T>> {
        match slot {
            Slot::Forced(f) | Slot::Held(f) | Slot::Adjusted(f) => Some(&mut self.spares[f]),
            Slot::Deferred(f) => Some(&mut self.deferred[f]),
            Slot::Coefficient(nth) => Some(&mut self.coefficients[nth]),
            Slot::Increment(f) => Some(&mut self.increments[f]),
            Slot::Response(nth) => Some(&mut self.response[nth]),
            Slot::Scratch(s) => Some(&mut self.scratch[s]),
            Slot::Advector => Some(&mut self.advector),
            Slot::Edge => Some(&mut self.edge),
            Slot::Solution(f) => Some(&mut self.solved_mut(f).values),
            Slot::RightSide => Some(&mut self.right_side),
            Slot::Field(_) | Slot::Start(_) | Slot::G | Slot::PressureForce(_) | Slot::Pressure => {
                None
            }
        }
    }

    /// Has all that depends on `input` computed again when it is next needed.
    pub fn forget(&mut self, program: &Program, input: Input) {
        for (task, status) in program.tasks.iter().zip(&mut self.status) {
            if task.inputs.contains(&input) {
                *status = Status::Outdated;
            }
        }
    }

    /// What is transported for an equation: its `field`, with any explicit terms added.
    pub fn start<'a>(&'a self, equation: usize, field: &'a Block<T>) -> &'a Block<T> {
        if self.has_explicit_terms[equation] { &self.spares[equation] } else { field }
    }

    /// The [`start`](Self::start), to change its halos.
    pub fn start_mut<'a>(
        &'a mut self,
        equation: usize,
        field: &'a mut Block<T>,
    ) -> &'a mut Block<T> {
        if self.has_explicit_terms[equation] { &mut self.spares[equation] } else { field }
    }

    /// The height of the bed, as it was last renewed.
    pub fn bed(&self, program: &Program) -> &Block<T> {
        &self.scratch[program.bed.expect("only a model with a bed asks")]
    }

    /// The arrays of a row of the response.
    pub fn response_row(&self, entries: [Option<usize>; 3]) -> Row<'_, T, N> {
        std::array::from_fn(|d| entries[d].map(|nth| &self.response[nth]))
    }

    /// The [`Slot::Held`] of a component of the velocity.
    pub fn held(&self, field: usize) -> &Block<T> {
        &self.spares[field]
    }

    /// Those of all the components, to change.
    pub fn held_mut(&mut self, fields: [usize; N]) -> [&mut Block<T>; N] {
        self.spares.get_disjoint_mut(fields).expect("the compiler refuses a repeated component")
    }

    /// The executor of the arrays that vary along `axes`, given that of the `whole` grid.
    pub fn executor<'a>(&'a self, axes: AxisSet, whole: &'a Executor<N>) -> &'a Executor<N> {
        self.shapes.of(axes, whole)
    }

    /// The halos of the fields that are transported with their explicit terms.
    pub fn forced_halos(&mut self, model: &Description) -> impl Iterator<Item = Halo<'_, T>> {
        let transported = self.spares.iter_mut().zip(&model.fields[..model.equations]);
        let forced = transported.zip(&self.has_explicit_terms).filter(|(_, has_terms)| **has_terms);
        forced.map(|((block, field), _)| Halo::on_points(block, field.parity))
    }

    /// Refuses steps of `dt` up to a `time` that a followed field has no records for.
    pub fn check_followed_reach(&self, time: f64, dt: f64) -> Result<()> {
        self.followed.iter().try_for_each(|followed| followed.check_reaches(time, dt))
    }

    /// Takes the values of the parameters. What depends on a changed one must be forgotten.
    pub fn set_parameters(&mut self, values: impl Iterator<Item = T>) {
        self.parameters.iter_mut().zip(values).for_each(|(kept, value)| *kept = value);
    }
}

//! The arrays of a program, and which of them are up to date.

use super::columns::Batches;
use super::followed::Followed;
use super::formula::Mesh;
use super::program::{ColumnRule, Input, Program, Slot, Work};
use crate::description::{AxisSet, Description};
use crate::error::Result;
use crate::executor::Executor;
use crate::halo::Halo;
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
    /// One for each field.
    pub departures: Vec<Block<T>>,
    pub(super) deferred: Vec<Block<T>>,
    /// For each field, whether its departure is what is transported.
    pub carries_departure: Vec<bool>,
    pub(super) sums: Sums,
    pub(super) coefficients: Vec<Block<T>>,
    pub(super) increments: Vec<Block<T>>,
    pub(super) response: Vec<Block<T>>,
    /// The array of [`Slot::Advector`].
    pub advector: Block<T>,
    pub followed: Vec<Followed<T>>,
    pub(super) batches: Option<Batches<T>>,
    /// One for each task.
    pub(super) status: Vec<Status>,
    pub(super) mesh: Mesh<T>,
    pub(super) parameters: Vec<T>,
    pub(super) time: f64,
    pub(super) dt: f64,
    pub vip_eps: f64,
    pub caution: f64,
    /// For each scratch array, its peak, if that has been found since it was last computed.
    pub(super) peaks: Vec<Option<f64>>,
    /// Whether tasks read the step's next values of the fields that have them.
    pub(super) reads_next: bool,
    /// For each field, whether the halos of its next value are filled.
    pub(super) has_halos: Vec<bool>,
}

impl<T: Real, const N: usize> Workspace<T, N> {
    /// For the tasks that are `needed`.
    pub fn new(
        model: &Description,
        program: &Program<T, N>,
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
            departures: empty(fields),
            deferred: empty(fields),
            carries_departure: vec![false; fields],
            sums: Sums::default(),
            coefficients: empty(coefficients.max().unwrap_or(0)),
            increments: empty(fields),
            response: empty(
                program.response.as_ref().map_or(0, |rule| program.tasks[rule.task].writes.len()),
            ),
            advector: Block::default(),
            followed: Vec::new(),
            batches: None,
            status: vec![Status::Outdated; program.tasks.len()],
            mesh: Mesh::new(&executor.domain),
            parameters: vec![T::zero(); model.parameters.len()],
            time: 0.0,
            dt: 0.0,
            vip_eps: 0.0,
            caution: 0.0,
            peaks: vec![None; program.scratch.len()],
            reads_next: false,
            has_halos: vec![false; fields],
        };
        let tasks = || program.tasks.iter().enumerate().filter(|&(nth, _)| needed[nth]);
        for (nth, task) in tasks() {
            for slot in task.written() {
                workspace.allocate(slot, program, executor, memory)?;
                if let Slot::Departure(f) = slot {
                    workspace.carries_departure[f] |= program.explicit.contains(&nth);
                }
            }
        }
        for (_, task) in tasks() {
            if task.reads.contains(&Slot::Advector) {
                workspace.allocate(Slot::Advector, program, executor, memory)?;
            }
            if let Work::Mean(along) = task.work {
                let operand = workspace.shapes.of(program.axes_of(task.reads[0]), executor);
                workspace.sums.make_room(&operand.domain, along);
            }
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

    fn allocate(
        &mut self,
        slot: Slot,
        program: &Program<T, N>,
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
            Slot::Departure(f) => Some(&mut self.departures[f]),
            Slot::Deferred(f) => Some(&mut self.deferred[f]),
            Slot::Coefficient(nth) => Some(&mut self.coefficients[nth]),
            Slot::Increment(f) => Some(&mut self.increments[f]),
            Slot::Response(nth) => Some(&mut self.response[nth]),
            Slot::Scratch(s) => Some(&mut self.scratch[s]),
            Slot::Advector => Some(&mut self.advector),
            Slot::Field(_) | Slot::Start(_) | Slot::G | Slot::PressureForce(_) => None,
        }
    }

    /// Has all that depends on `input` computed again when it is next needed.
    pub fn forget(&mut self, program: &Program<T, N>, input: Input) {
        for (task, status) in program.tasks.iter().zip(&mut self.status) {
            if task.inputs.contains(&input) {
                *status = Status::Outdated;
            }
        }
    }

    /// What is transported for an equation: its `field`, with any explicit terms added.
    pub fn start<'a>(&'a self, equation: usize, field: &'a Block<T>) -> &'a Block<T> {
        if self.carries_departure[equation] { &self.departures[equation] } else { field }
    }

    /// The [`start`](Self::start), to change its halos.
    pub fn start_mut<'a>(
        &'a mut self,
        equation: usize,
        field: &'a mut Block<T>,
    ) -> &'a mut Block<T> {
        if self.carries_departure[equation] { &mut self.departures[equation] } else { field }
    }

    /// The arrays of a row of the response.
    pub fn response_row(&self, entries: [Option<usize>; N]) -> [Option<&Block<T>>; N] {
        entries.map(|entry| entry.map(|nth| &self.response[nth]))
    }

    /// The executor of the arrays that vary along `axes`, given that of the `whole` grid.
    pub fn executor<'a>(&'a self, axes: AxisSet, whole: &'a Executor<N>) -> &'a Executor<N> {
        self.shapes.of(axes, whole)
    }

    /// The halos of the departures that are transported.
    pub fn departure_halos(&mut self, model: &Description) -> impl Iterator<Item = Halo<'_, T>> {
        let transported = self.departures.iter_mut().zip(&model.fields[..model.equations]);
        let departing =
            transported.zip(&self.carries_departure).filter(|(_, is_carried)| **is_carried);
        departing.map(|((block, field), _)| Halo::on_points(block, field.parity))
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

impl<T, const N: usize> Program<T, N> {
    /// The axes along which the array of `slot` varies.
    pub(super) fn axes_of(&self, slot: Slot) -> AxisSet {
        match (slot, &self.response) {
            (Slot::Scratch(s), _) => self.scratch[s].axes,
            (Slot::Response(_), Some(rule)) => rule.axes,
            _ => [true; 3],
        }
    }
}

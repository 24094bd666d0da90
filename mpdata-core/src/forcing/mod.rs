//! Runs the tasks that the macro makes of a model's expressions.
//!
//! A task first has the sub-expressions that it reads brought up to date, and their halos filled.
//! So each is computed only as often as one of its inputs changes.

mod columns;
mod coordinates;
mod edges;
mod followed;
mod formula;
mod implicit;
mod limits;
mod newton;
mod predictor;
mod program;
mod walls;
mod workspace;

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use smallvec::SmallVec;

use crate::description::{Description, Parity};
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::geometry::Geometry;
use crate::halo::{Halo, Kind};
use crate::kernel::Job;
use crate::simd::Real;
use crate::storage::{Block, Region, Source, Target};
pub use columns::ColumnSolver;
pub(crate) use edges::{Held, check_edges};
pub(crate) use followed::Followed;
pub use followed::{Timeline, held_from, records_around};
pub use formula::{Constants, Expressions, Formula, Mesh, Uniform};
pub use implicit::{solve_linear, solve_response};
pub use limits::{LimitKind, LimitRule};
pub use newton::{System, solve_newton};
pub use program::{
    ColumnMember, ColumnRule, Condition, DriftRule, EdgeRule, FlowRule, Input, Program,
    ResponseRule, Scratch, Slot, Solve, Task, Work,
};
use workspace::Status;
pub(crate) use workspace::Workspace;

/// The fields on a model's struct, by number.
pub(crate) trait Fields<T> {
    fn block(&self, field: usize) -> &Block<T>;
}

/// Which values of the fields a task reads.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Level {
    /// Those on the model's struct.
    Start,
    /// Those that the step is making, for the fields that it changes.
    Next,
}

/// A program together with all that its tasks read and write.
pub(crate) struct Forcing<'a, T, const N: usize> {
    pub model: &'a Description,
    pub executor: &'a Executor<N>,
    pub program: &'a Program<T, N>,
    pub workspace: &'a mut Workspace<T, N>,
    pub fields: &'a dyn Fields<T>,
    /// The next value of each field, or an empty array if it has none.
    pub next: &'a mut [Block<T>],
    pub geometry: &'a Geometry<T, N>,
    pub pressure_force: &'a [Block<T>],
}

impl<T: Real, const N: usize> Forcing<'_, T, N> {
    /// Has the tasks read the fields at `level`, which may have changed in any way.
    pub fn look_at(&mut self, level: Level) {
        self.workspace.reads_next = level == Level::Next;
        self.workspace.has_halos.fill(false);
        self.forget(Input::State);
    }

    /// Sets what `t`, `dt` and the followed fields stand for. It fails if a record cannot be read.
    pub fn set_time(&mut self, time: f64, dt: f64) -> Result<()> {
        for followed in &mut self.workspace.followed {
            followed.make_ready(time, self.executor)?;
        }
        if std::mem::replace(&mut self.workspace.time, time) != time {
            self.forget(Input::Time);
            self.forget(Input::Followed);
        }
        if std::mem::replace(&mut self.workspace.dt, dt) != dt {
            self.forget(Input::Dt);
        }
        Ok(())
    }

    pub fn forget(&mut self, input: Input) {
        self.workspace.forget(self.program, input);
    }

    /// Whether `task` has run since its inputs last changed.
    pub fn is_up_to_date(&self, task: usize) -> bool {
        self.workspace.status[task] != Status::Outdated
    }

    /// Runs a task on every point of the arrays that it writes. A solve that fails in step number
    /// `timestep` is an error.
    pub fn run(&mut self, task: usize, timestep: usize) -> Result<()> {
        let (executor, described) = (self.executor, &self.program.tasks[task]);
        for member in described.members() {
            let slots: SmallVec<[Slot; 16]> =
                described.writes.iter().map(|&slot| described.slot_of(member, slot)).collect();
            self.prepare(task);
            let failed = self.writing(&slots, |this, targets| {
                let executor = this.workspace.executor(this.program.axes_of(slots[0]), executor);
                this.sweep(task, member, executor, executor.domain.own, targets)
            });
            if let Some((fields, cause)) = described.failure {
                self.report(failed, slots[0], fields, cause, timestep)?;
            }
        }
        Ok(())
    }

    /// Runs the implicit `solves` of step number `timestep`.
    pub fn solve(&mut self, solves: &[Solve<T, N>], timestep: usize) -> Result<()> {
        solves.iter().try_for_each(|solve| match solve {
            Solve::Columns(rule) => self.solve_columns(rule, timestep),
            Solve::Pointwise(task) => self.run(*task, timestep),
        })
    }

    /// Runs a task unless it is up to date, and returns whether it did.
    pub fn renew(&mut self, task: usize, timestep: usize) -> Result<bool> {
        if self.is_up_to_date(task) {
            return Ok(false);
        }
        self.run(task, timestep)?;
        self.workspace.status[task] = Status::Computed;
        Ok(true)
    }

    /// Runs a task on each of `regions`, into the caller's arrays.
    pub fn run_into(
        &mut self,
        task: usize,
        regions: impl IntoIterator<Item = Region>,
        targets: &mut [Block<T>],
    ) {
        self.prepare(task);
        for region in regions {
            self.sweep(task, 0, self.executor, region, targets);
        }
        self.workspace.status[task] = Status::Computed;
    }

    /// Brings a scratch array and its halos up to date, and returns it with its executor.
    pub fn evaluate(&mut self, scratch: usize) -> (&Block<T>, &Executor<N>) {
        self.update(scratch);
        self.fill(&[Slot::Scratch(scratch)]);
        let axes = self.program.scratch[scratch].axes;
        (&self.workspace.scratch[scratch], self.workspace.shapes.of(axes, self.executor))
    }

    /// Fails on all ranks if a solve has `failed` on any, leaving NaN in the array of `slot`.
    fn report(
        &mut self,
        failed: bool,
        slot: Slot,
        fields: impl Display,
        cause: &'static str,
        timestep: usize,
    ) -> Result<()> {
        let executor = self.executor;
        let point = failed.then(|| executor.non_finite(self.writable(slot), executor.domain.own));
        executor.ranks.agree(point.flatten().map_or(Ok(()), |(point, _)| {
            Err(Error::ImplicitSolve { fields: fields.to_string(), point, timestep, cause })
        }))
    }

    /// Makes all that `task` reads ready.
    fn prepare(&mut self, task: usize) {
        let Task { reads, halos, .. } = &self.program.tasks[task];
        for &slot in reads {
            if let Slot::Scratch(scratch) = slot {
                self.update(scratch);
            }
        }
        self.fill(halos);
    }

    /// Computes a scratch array, unless it is up to date.
    fn update(&mut self, scratch: usize) {
        let Scratch { axes, task, .. } = self.program.scratch[scratch];
        if self.is_up_to_date(task) {
            return;
        }
        self.prepare(task);
        self.borrowing(&[Slot::Scratch(scratch)], |this, targets| {
            let (described, Workspace { shapes, sums, .. }) =
                (&this.program.tasks[task], &*this.workspace);
            let (executor, is_staggered) = (shapes.of(axes, this.executor), described.is_staggered);
            let (domain, region) =
                (&this.executor.domain, executor.domain.computed(axes, is_staggered));
            match described.work {
                Work::Formula(_) => _ = this.sweep(task, 0, executor, region, targets),
                Work::Coordinate(axis, shifted) => {
                    coordinates::fill::<T, N>(domain, axis, shifted, region, &mut targets[0]);
                }
                Work::Metric(metric) => {
                    targets[0].target().set::<N>(region, |at| domain.metric(metric, at));
                }
                Work::Mean(along) => {
                    let operand = described.reads[0];
                    let from = shapes.of(this.program.axes_of(operand), this.executor);
                    sums.mean(from, this.readable(operand), along, region, &mut targets[0]);
                }
            }
        });
        self.workspace.status[task] = Status::Computed;
        self.workspace.peaks[scratch] = None;
    }

    /// Fills those halos of `slots` that are out of date, in one exchange for each shape.
    fn fill(&mut self, slots: &[Slot]) {
        let mut pending: SmallVec<[Slot; 32]> =
            slots.iter().copied().filter(|&slot| !self.has_halos(slot)).collect();
        while let Some(&first) = pending.first() {
            let (program, axes) = (self.program, self.program.axes_of(first));
            let is_alike = |slot: &Slot| program.axes_of(*slot) == axes;
            let batch: SmallVec<[Slot; 32]> = pending.iter().copied().filter(is_alike).collect();
            pending.retain(|slot| !is_alike(slot));
            self.borrowing(&batch, |this, blocks| {
                let halos = blocks.iter_mut().zip(&batch);
                let halos = halos.map(|(block, &slot)| Halo::on_points(block, this.parity(slot)));
                this.workspace.shapes.of(axes, this.executor).fill(halos);
            });
            for slot in batch {
                match slot {
                    Slot::Field(f) => self.workspace.has_halos[f] = true,
                    Slot::Scratch(s) => {
                        self.workspace.status[program.scratch[s].task] = Status::Filled
                    }
                    _ => {}
                }
            }
        }
    }

    fn has_halos(&self, slot: Slot) -> bool {
        match slot {
            Slot::Field(f) => !self.reads_next(f) || self.workspace.has_halos[f],
            Slot::Scratch(s) => {
                self.workspace.status[self.program.scratch[s].task] == Status::Filled
            }
            _ => true,
        }
    }

    fn parity(&self, slot: Slot) -> Parity {
        match slot {
            Slot::Field(f) => self.model.fields[f].parity,
            Slot::Scratch(s) => self.program.scratch[s].parity,
            _ => Parity::Even,
        }
    }

    /// Evaluates the formula of `task` on `region`. Returns whether it reported a failure.
    fn sweep(
        &self,
        task: usize,
        member: usize,
        executor: &Executor<N>,
        region: Region,
        targets: &mut [Block<T>],
    ) -> bool {
        let (task, Workspace { mesh, parameters, time, dt, vip_eps, caution, .. }) =
            (&self.program.tasks[task], &*self.workspace);
        let Work::Formula(Formula(formula)) = task.work else {
            unreachable!("the macro has only formulas swept")
        };
        let constants = Constants {
            dt: T::of(*dt),
            time: T::of(*time),
            vip_eps: T::of(*vip_eps),
            caution: T::of(*caution),
            parameters: &parameters[..],
            mesh: *mesh,
        };
        let sources: SmallVec<[Source<T>; 64]> = task
            .reads
            .iter()
            .map(|&slot| self.readable(task.slot_of(member, slot)).source())
            .collect();
        let kinds: SmallVec<[_; 16]> =
            task.writes.iter().map(|&slot| self.later_halo(slot)).collect();
        let mut targets: SmallVec<[_; 16]> = targets.iter_mut().collect();
        let sweep = |job: Job<'_>, targets: &mut [Target<'_, T>]| {
            formula(job, &constants, &sources, targets)
        };
        !region.is_empty() && executor.spread(region, &mut targets, &kinds, &mut [], &sweep) > 0.0
    }

    /// How the halos of `slot` will be filled, if that is likely to come next once it is written.
    fn later_halo(&self, slot: Slot) -> Option<Kind> {
        let is_next = match slot {
            Slot::Departure(_) => true,
            Slot::Field(_) => self.model.pressure.is_none(),
            _ => self.program.tasks.iter().any(|task| task.halos.contains(&slot)),
        };
        is_next.then_some(Kind::Points)
    }

    fn reads_next(&self, field: usize) -> bool {
        self.workspace.reads_next && !self.next[field].is_empty()
    }

    /// A field as the model's struct has it, or a followed one at the time that is set.
    fn given(&self, field: usize) -> &Block<T> {
        let followed = self.workspace.followed.iter().find(|followed| followed.field == field);
        let ahead = followed.and_then(|followed| followed.ahead_at(self.workspace.time));
        ahead.unwrap_or_else(|| self.fields.block(field))
    }

    fn readable(&self, slot: Slot) -> &Block<T> {
        match slot {
            Slot::Field(f) if self.reads_next(f) => &self.next[f],
            Slot::Field(f) | Slot::Start(f) => self.given(f),
            Slot::Departure(f) => &self.workspace.departures[f],
            Slot::Deferred(f) => &self.workspace.deferred[f],
            Slot::Coefficient(nth) => &self.workspace.coefficients[nth],
            Slot::Increment(f) => &self.workspace.increments[f],
            Slot::Response(nth) => &self.workspace.response[nth],
            Slot::Scratch(s) => &self.workspace.scratch[s],
            Slot::G => self.geometry.g_factor.as_ref().expect("the macro reads it only with `nug`"),
            Slot::Advector => &self.workspace.advector,
            Slot::PressureForce(d) => &self.pressure_force[d],
        }
    }

    fn writable(&mut self, slot: Slot) -> &mut Block<T> {
        match slot {
            Slot::Field(f) => &mut self.next[f],
            _ => self.workspace.array_mut(slot).expect("the macro writes neither G nor the force"),
        }
    }

    /// Has `work` change the arrays of `slots`, and forgets what was computed from them.
    fn writing<R>(&mut self, slots: &[Slot], work: impl FnOnce(&Self, &mut [Block<T>]) -> R) -> R {
        for &slot in slots {
            if let Slot::Field(f) = slot
                && self.reads_next(f)
            {
                self.workspace.has_halos[f] = false;
                self.forget(Input::Field(f));
            }
        }
        self.borrowing(slots, work)
    }

    /// Lends out the arrays of `slots`, leaving the others free to read. They come back even if a
    /// user's function panics, so that the model can go on.
    fn borrowing<R>(
        &mut self,
        slots: &[Slot],
        work: impl FnOnce(&Self, &mut [Block<T>]) -> R,
    ) -> R {
        let mut blocks: SmallVec<[Block<T>; 32]> =
            slots.iter().map(|&slot| std::mem::take(self.writable(slot))).collect();
        let result = catch_unwind(AssertUnwindSafe(|| work(self, &mut blocks)));
        for (&slot, block) in slots.iter().zip(blocks) {
            *self.writable(slot) = block;
        }
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }
}

//! Runs the tasks of a model's program, for its terms, flows, edges, limits and output alike.
//!
//! A task first has the sub-expressions that it reads brought up to date, and their halos filled.
//! So each is computed only as often as one of its inputs changes.

mod columns;
mod coordinates;
mod elliptic;
mod followed;
mod formula;
mod implicit;
mod limits;
mod moment;
mod newton;
mod nonlocal;
mod places;
pub mod routines;
mod slots;
mod solved;
mod workspace;

use std::fmt::Display;
use std::sync::Arc;

use mpdata_ir::{AxisSet, Description, Input, Named, Parity, Program, Scratch, Slot, Task, Work};
use smallvec::SmallVec;

use crate::error::{Error, GUARD_IT, Result};
use crate::executor::Executor;
use crate::geometry::{Geometry, Solids};
use crate::halo::{Halo, Kind};
use crate::kernel::Job;
use crate::simd::Real;
use crate::storage::{Block, Region, Source, Target};
pub use columns::ColumnSolver;
pub(crate) use columns::check_columns;
pub(crate) use elliptic::check_elliptic;
pub(crate) use followed::Followed;
pub use followed::{Timeline, held_from, records_around};
pub use formula::{Constants, Expressions, Formula, Mesh, Uniform, is_of_kind};
pub use implicit::{solve_linear, solve_response};
pub(crate) use moment::{Level, Moment};
pub use newton::{System, solve_newton};
use workspace::Status;
pub(crate) use workspace::Workspace;

/// The fields on a model's struct, by number.
pub(crate) trait Fields<T> {
    fn block(&self, field: usize) -> &Block<T>;
}

/// A program together with all that its tasks read and write.
pub(crate) struct Runner<'a, T, const N: usize> {
    pub model: &'a Description,
    pub executor: &'a Executor<N>,
    pub program: &'a Program,
    pub formulas: &'a [Formula<T, N>],
    pub columns: &'a [ColumnSolver<T, N>],
    pub workspace: &'a mut Workspace<T, N>,
    pub fields: &'a dyn Fields<T>,
    /// The next value of each field, or an empty array if it has none.
    pub next: &'a mut [Block<T>],
    pub geometry: &'a Geometry<T, N>,
    pub pressure_force: &'a [Block<T>],
    /// For the tasks of output.
    pub pressure: Option<&'a Block<T>>,
}

impl<T: Real, const N: usize> Runner<'_, T, N> {
    /// Has all that depends on the fields computed again, since they may have changed in any way.
    pub fn forget_fields(&mut self) {
        self.workspace.has_halos.fill(false);
        self.forget(Input::State);
    }

    pub fn forget(&mut self, input: Input) {
        self.workspace.forget(self.program, input);
    }

    /// Forgets what was computed for another moment, and reads any records that this one needs.
    pub fn go_to(&mut self, at: Moment) -> Result<()> {
        for followed in &mut self.workspace.followed {
            followed.make_ready(at.time, self.executor)?;
        }
        let last = std::mem::replace(&mut self.workspace.at, at);
        if last.level != at.level {
            self.forget_fields();
        }
        if last.time != at.time {
            self.forget(Input::Time);
            self.forget(Input::Followed);
        }
        if last.dt != at.dt {
            self.forget(Input::Dt);
        }
        Ok(())
    }

    /// Whether the last result of `task` holds `at` this moment.
    pub fn is_up_to_date(&mut self, task: usize, at: Moment) -> Result<bool> {
        self.go_to(at).map(|()| self.workspace.status[task] != Status::Outdated)
    }

    /// Has the last result of `task` hold until one of its inputs changes.
    pub fn mark_up_to_date(&mut self, task: usize) {
        self.workspace.status[task] = Status::Computed;
    }

    /// Runs each of `tasks` on every point of the arrays that it writes. A solve that fails is an error.
    pub fn run(&mut self, tasks: &[usize], at: Moment) -> Result<()> {
        self.go_to(at)?;
        for &task in tasks {
            let described = &self.program.tasks[task];
            for member in described.members() {
                let slots: SmallVec<[Slot; 16]> =
                    described.writes.iter().map(|&slot| described.slot_of(member, slot)).collect();
                self.prepare(task)?;
                let failed = self.writing(&slots, |this, targets| {
                    let executor = this.executor_along(this.program.axes_of(slots[0]));
                    this.sweep(task, member, executor, executor.domain.own, targets)
                });
                if let Some((failure, fields)) = &described.failure {
                    self.report(failed, slots[0], fields, failure.name())?;
                }
            }
        }
        Ok(())
    }

    /// Runs a task unless it is up to date, and returns whether it did.
    pub fn renew(&mut self, task: usize, at: Moment) -> Result<bool> {
        if self.is_up_to_date(task, at)? {
            return Ok(false);
        }
        self.run(&[task], at)?;
        self.mark_up_to_date(task);
        Ok(true)
    }

    /// Runs a task on each of `regions`, into the caller's arrays.
    pub fn run_into(
        &mut self,
        task: usize,
        regions: impl IntoIterator<Item = Region>,
        targets: &mut [Block<T>],
        at: Moment,
    ) -> Result<()> {
        self.go_to(at)?;
        self.prepare(task)?;
        for region in regions {
            self.sweep(task, 0, self.executor, region, targets);
        }
        self.mark_up_to_date(task);
        Ok(())
    }

    /// Runs a task on a `region` of the array of `slot`.
    pub fn run_on(&mut self, task: usize, region: Region, slot: Slot, at: Moment) -> Result<()> {
        self.go_to(at)?;
        self.prepare(task)?;
        self.writing(&[slot], |this, targets| this.sweep(task, 0, this.executor, region, targets));
        Ok(())
    }

    /// The same for a task that may read that array.
    pub fn run_through_copy(
        &mut self,
        task: usize,
        region: Region,
        slot: Slot,
        at: Moment,
    ) -> Result<()> {
        self.run_on(task, region, Slot::Edge, at)?;
        self.writing(&[slot], |this, targets| targets[0].assign(&this.workspace.edge, region));
        Ok(())
    }

    /// Has the tasks take the halos of the fields `at` this moment as they are.
    pub fn keep_halos(&mut self, at: Moment) -> Result<()> {
        self.go_to(at).map(|()| self.workspace.has_halos.fill(true))
    }

    /// Finds out where any solids are.
    pub fn find_solids(&mut self, at: Moment) -> Result<Option<Arc<Solids<T>>>> {
        let Some(rule) = &self.program.solids else { return Ok(None) };
        let (fluid, executor) = self.evaluate(rule.fluid, at)?;
        Ok(Some(Arc::new(Solids::new(executor, fluid)?)))
    }

    /// Brings a scratch array and its halos up to date, and returns it with its executor.
    pub fn evaluate(&mut self, scratch: usize, at: Moment) -> Result<(&Block<T>, &Executor<N>)> {
        self.go_to(at)?;
        self.update(scratch)?;
        self.fill(&[Slot::Scratch(scratch)]);
        let axes = self.program.scratch[scratch].axes;
        Ok((&self.workspace.scratch[scratch], self.executor_along(axes)))
    }

    /// A field of the `vip`, once the predictor has taken it to the middle of the step, which is the present moment.
    pub fn predicted(&self, field: usize) -> &Block<T> {
        if self.program.predicts(field) { &self.next[field] } else { self.given(field) }
    }

    /// Brings the height of the bed and its halos up to date, and refuses one that is not finite.
    pub fn renew_bed(&mut self, at: Moment) -> Result<()> {
        let scratch = self.program.bed.expect("only a model with a bed asks");
        let task = self.program.scratch[scratch].task;
        if self.is_up_to_date(task, at)? {
            return Ok(());
        }
        let (bed, executor) = self.evaluate(scratch, at)?;
        let checked = executor.ranks.agree(executor.non_finite(bed, executor.domain.own).map_or(
            Ok(()),
            |(point, value)| {
                Err(Error::invalid(format!(
                    "`bed` is {value} at {point:?} at time {}; {GUARD_IT}",
                    at.time
                )))
            },
        ));
        checked.inspect_err(|_| self.workspace.status[task] = Status::Outdated)
    }

    /// Makes the array of this kind of `slot` the next value of `field`.
    pub fn take_as_next(&mut self, slot: fn(usize) -> Slot, field: usize) {
        let array = self.workspace.array_mut(slot(field)).expect("it is an array of the workspace");
        std::mem::swap(&mut self.next[field], array);
    }

    /// Fails on all ranks if a solve has `failed` on any, leaving NaN in the array of `slot`.
    fn report(
        &mut self,
        failed: bool,
        slot: Slot,
        fields: impl Display,
        cause: &'static str,
    ) -> Result<()> {
        let (executor, timestep) = (self.executor, self.workspace.at.timestep);
        let point = failed.then(|| executor.non_finite(self.array_mut(slot), executor.domain.own));
        executor.ranks.agree(point.flatten().map_or(Ok(()), |(point, _)| {
            Err(Error::ImplicitSolve { fields: fields.to_string(), point, timestep, cause })
        }))
    }

    /// The executor of the arrays that vary along `axes`.
    fn executor_along(&self, axes: AxisSet) -> &Executor<N> {
        self.workspace.shapes.of(axes, self.executor)
    }

    /// Makes all that `task` reads ready.
    fn prepare(&mut self, task: usize) -> Result<()> {
        let Task { reads, halos, .. } = &self.program.tasks[task];
        self.make_ready(reads).map(|()| self.fill(halos))
    }

    /// Brings the arrays of `slots` up to date, apart from their halos.
    fn make_ready(&mut self, slots: &[Slot]) -> Result<()> {
        for &slot in slots {
            match slot {
                Slot::Scratch(scratch) => self.update(scratch)?,
                Slot::Field(f) => {
                    let lead = self.workspace.lead();
                    let solved =
                        self.workspace.solved.iter_mut().filter(|solved| solved.field == f);
                    solved.for_each(|solved| {
                        solved.make_ready(self.executor, self.fields.block(f), lead)
                    });
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Computes a scratch array, unless it is up to date.
    fn update(&mut self, scratch: usize) -> Result<()> {
        let Scratch { axes, task, .. } = self.program.scratch[scratch];
        if self.workspace.status[task] != Status::Outdated {
            return Ok(());
        }
        let (&Task { work, is_staggered, .. }, slot) =
            (&self.program.tasks[task], Slot::Scratch(scratch));
        let (domain, region) =
            (&self.executor.domain, self.executor_along(axes).domain.computed(axes, is_staggered));
        match work {
            Work::Kernel(_) => {
                self.prepare(task)?;
                self.borrowing(&[slot], |this, targets| {
                    this.sweep(task, 0, this.executor_along(axes), region, targets)
                });
            }
            Work::Coordinate(axis, shifted) => {
                coordinates::fill::<T, N>(domain, axis, shifted, region, self.array_mut(slot))
            }
            Work::Metric(metric) => {
                self.array_mut(slot).target().set::<N>(region, |at| domain.metric(metric, at))
            }
            Work::Nonlocal(work) => self.compute_nonlocal(scratch, work)?,
        }
        self.mark_up_to_date(task);
        self.workspace.peaks[scratch] = None;
        self.workspace.revisions[scratch] += 1;
        Ok(())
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
            let arrays: SmallVec<[Slot; 32]> =
                batch.iter().map(|&slot| self.source_of(slot)).collect();
            self.borrowing(&arrays, |this, blocks| {
                let halos = blocks.iter_mut().zip(&batch);
                let halos = halos.map(|(block, &slot)| Halo::on_points(block, this.parity(slot)));
                this.executor_along(axes).fill(halos);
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
            Slot::Field(f) => self.newer(f).is_none() || self.workspace.has_halos[f],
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
        let (task, Workspace { mesh, parameters, at, vip_eps, caution, .. }) =
            (&self.program.tasks[task], &*self.workspace);
        let Work::Kernel(kernel) = task.work else { unreachable!("only kernels are swept") };
        let constants = Constants {
            dt: T::of(at.dt),
            time: T::of(at.time),
            vip_eps: T::of(*vip_eps),
            caution: T::of(*caution),
            parameters: &parameters[..],
            mesh: *mesh,
        };
        let sources: SmallVec<[Source<T>; 64]> = task
            .reads
            .iter()
            .map(|&slot| self.array(task.slot_of(member, slot)).source())
            .collect();
        let kinds: SmallVec<[_; 16]> =
            task.writes.iter().map(|&slot| self.later_halo(slot)).collect();
        let mut targets: SmallVec<[_; 16]> = targets.iter_mut().collect();
        let sweep = |job: Job<'_>, targets: &mut [Target<'_, T>]| {
            f64::from((self.formulas[kernel].0)(job, &constants, &sources, targets))
        };
        !region.is_empty() && executor.spread(region, &mut targets, &kinds, &mut [], &sweep) > 0.0
    }

    /// How the halos of `slot` will be filled, if that is likely to come next once it is written.
    fn later_halo(&self, slot: Slot) -> Option<Kind> {
        let is_next = match slot {
            Slot::Forced(_) | Slot::Adjusted(_) => true,
            Slot::Field(_) => self.model.pressure.is_none(),
            _ => self.program.tasks.iter().any(|task| task.halos.contains(&slot)),
        };
        is_next.then_some(Kind::Points)
    }
}

//! The tasks that reach along whole axes.

use mpdata_ir::{AxisSet, Location, Nonlocal, Program, Scratch, Slot, Task, Work};

use super::Runner;
use super::places::{Outside, Place};
use super::workspace::{Shapes, Status};
use crate::ensure;
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::operators::{Reduce, Sums};
use crate::simd::Real;

/// Makes room among the `sums` for a `task`, if it is one of these.
pub(super) fn make_room<const N: usize>(
    sums: &mut Sums,
    task: &Task,
    program: &Program,
    shapes: &Shapes<N>,
    whole: &Executor<N>,
) {
    let Work::Nonlocal(work) = task.work else { return };
    let [operand, result] =
        [task.reads[0], task.writes[0]].map(|slot| &shapes.of(program.axes_of(slot), whole).domain);
    match work {
        Nonlocal::Mean(along) | Nonlocal::Greatest(along) | Nonlocal::Least(along) => {
            sums.make_room(operand, along)
        }
        Nonlocal::RunningSum(side) => {
            sums.make_room_for(result.own.cells() / result.own.len(side.axis))
        }
        Nonlocal::Sample(_) | Nonlocal::FluidAround(_) => sums.make_room_for(result.own.cells()),
        Nonlocal::Share(_) => {}
    }
}

impl<'a, T: Real, const N: usize> Runner<'a, T, N> {
    /// Computes a `scratch` array by this `work`.
    pub(super) fn compute_nonlocal(&mut self, scratch: usize, work: Nonlocal) -> Result<()> {
        let Scratch { axes, task, .. } = self.program.scratch[scratch];
        let operand = self.program.tasks[task].reads[0];
        let kind = match work {
            Nonlocal::Sample(locations) => return self.sample("at", scratch, locations),
            Nonlocal::FluidAround(along) => return self.fluid_around(scratch, along),
            Nonlocal::Share(axis) => return self.share(scratch, axis),
            Nonlocal::Mean(_) | Nonlocal::RunningSum(_) => Reduce::Mean,
            Nonlocal::Greatest(_) => Reduce::Extreme(1.0),
            Nonlocal::Least(_) => Reduce::Extreme(-1.0),
        };
        self.prepare(task)?;
        self.borrowing(&[Slot::Scratch(scratch)], |this, results| {
            let (operand_axes, values) = (this.program.axes_of(operand), this.array(operand));
            let (sums, to) = (&this.workspace.sums, this.executor_along(axes));
            if let Nonlocal::RunningSum(side) = work {
                return sums.running(to, (values, operand_axes[N - 1]), side, &mut results[0]);
            }
            let from = this.executor_along(operand_axes);
            sums.reduce(kind, from, values, work.lost_axes(), to.domain.own, &mut results[0]);
        });
        Ok(())
    }

    /// The place that has these `locations`, with the given ones in the arrays of the `coordinates`.
    fn place(
        &mut self,
        function: &str,
        locations: [Option<Location>; 3],
        coordinates: &[Slot],
    ) -> Result<Place<'a>> {
        self.make_ready(coordinates)?;
        let numbers = coordinates.iter().map(|&slot| self.array(slot).source()[[0; 3]].into());
        Place::new(&self.executor.domain, locations, numbers, T::EPS)
            .map_err(|outside| self.refusal(function, outside))
    }

    fn refusal(&self, function: &str, outside: Outside) -> Error {
        Error::invalid(format!(
            "at time {}, `{function}` is given {}; move the place onto the grid, or keep it there with `min` and `max`",
            self.workspace.at.time,
            outside.describe(&self.model.axes[outside.axis])
        ))
    }

    /// Fails on all ranks if a height over terrain is `refused` on any.
    fn agree_on_height(
        &self,
        function: &str,
        mut refused: impl Iterator<Item = Outside>,
    ) -> Result<()> {
        if !self.executor.domain.mapping.is_terrain() {
            return Ok(());
        }
        self.executor
            .ranks
            .agree(refused.next().map_or(Ok(()), |outside| Err(self.refusal(function, outside))))
    }

    fn sample(
        &mut self,
        function: &str,
        scratch: usize,
        locations: [Option<Location>; 3],
    ) -> Result<()> {
        let Scratch { axes, task, .. } = self.program.scratch[scratch];
        let reads = &self.program.tasks[task].reads;
        let (operand, place) = (reads[0], self.place(function, locations, &reads[1..])?);
        let region = self.executor_along(axes).domain.own;
        self.agree_on_height(
            function,
            region.indices().filter_map(|at| place.check_height(at).err()),
        )?;
        self.make_ready_around(&place, operand)?;
        self.borrowing(&[Slot::Scratch(scratch)], |this, results| {
            let (values, axes, mut room) =
                (this.array(operand), this.program.axes_of(operand), this.workspace.sums.room());
            let sums = &mut room[..region.cells()];
            sums.iter_mut()
                .zip(region.indices())
                .for_each(|(sum, at)| *sum = place.interpolate(values, axes, at));
            if locations[0].is_some() {
                this.executor.ranks.reduce(sums, |a, b| a + b);
            }
            let mut results = results[0].target();
            region.indices().zip(sums).for_each(|(at, sum)| results[at] = T::of(*sum));
        });
        Ok(())
    }

    /// Where a line or a plane of sources passes through a solid, it gives 1, which is safe to divide by.
    fn fluid_around(&mut self, scratch: usize, along: AxisSet) -> Result<()> {
        self.sample("delta", scratch, along.map(|is_given| is_given.then_some(Location::Given)))?;
        let executor = self.executor_along(self.program.scratch[scratch].axes);
        let region = executor.domain.own;
        ensure!(
            executor.greatest(&self.workspace.scratch[scratch], region) > 0.0,
            "at time {}, `delta` is given a place inside a solid; move it into the fluid",
            self.workspace.at.time
        );
        let mut shares = self.workspace.scratch[scratch].target();
        for at in region.indices() {
            shares[at] = if shares[at] == T::zero() { T::one() } else { shares[at] };
        }
        Ok(())
    }

    /// Makes the array of `slot` ready round a `place`. A formula is computed only there, and so stays out of date.
    fn make_ready_around(&mut self, place: &Place<'_>, slot: Slot) -> Result<()> {
        let Slot::Scratch(scratch) = slot else { return self.make_ready(&[slot]) };
        let Scratch { axes, task, .. } = self.program.scratch[scratch];
        let is_formula = matches!(self.program.tasks[task].work, Work::Kernel(_));
        if !is_formula || self.workspace.status[task] != Status::Outdated {
            return self.make_ready(&[slot]);
        }
        self.prepare(task)?;
        self.borrowing(&[slot], |this, targets| {
            let executor = this.executor_along(axes);
            place
                .patches(executor.domain.own, axes)
                .for_each(|patch| _ = this.sweep(task, 0, executor, patch, targets));
        });
        Ok(())
    }

    fn share(&mut self, scratch: usize, axis: usize) -> Result<()> {
        let Scratch { axes, task, .. } = self.program.scratch[scratch];
        let locations = [0, 1, 2].map(|d| (d <= axis && axes[d]).then_some(Location::Given));
        let place = self.place("delta", locations, &self.program.tasks[task].reads)?;
        self.agree_on_height("delta", place.check_height([0; 3]).err().into_iter())?;
        let region = self.executor_along(axes).domain.own;
        place.spread(axis, region, self.array_mut(Slot::Scratch(scratch)));
        Ok(())
    }
}

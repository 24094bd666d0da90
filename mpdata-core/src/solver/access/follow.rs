//! Starts and ends the following of a [`Timeline`].

use mpdata_ir::Input;

use crate::ensure;
use crate::error::Result;
use crate::field::Revision;
use crate::simd::Real;
use crate::solver::dynamics::Dynamics;
use crate::solver::intake::checks;
use crate::solver::{Solver, StateMut};
use crate::tasks::{Followed, Timeline};

impl<T: Real, const N: usize> Solver<T, N> {
    /// Has the `Aux` field of this number follow `timeline` from now on. A refusal changes nothing.
    pub fn follow(
        &mut self,
        state: &mut StateMut<'_, T, N>,
        field: usize,
        timeline: Box<dyn Timeline>,
    ) -> Result<()> {
        let (model, clock) = (&self.description, self.control.clock);
        self.executor.ranks.agree(checks::owners(model, &self.executor, state.each_field()))?;
        ensure!(
            !model.evolves(field) && !self.dynamics.program.is_solved(field),
            "`{}` has an equation of its own, so it cannot follow a file; follow with an `Aux` \
             field that has no terms or `adjust`, and use that in a term or an `#[edge]`",
            model.fields[field].name
        );
        ensure!(
            !self.dynamics.program.solid_inputs().any(|input| input == Input::Field(field)),
            "`solid` is made of `{}`, so that cannot follow a file; set it once with `set_from`, and again between \
             steps if the solids are to move",
            model.fields[field].name
        );
        let mut followed =
            Followed::new(field, model.fields[field].clone(), timeline, &self.executor)?;
        followed.check_reaches(clock.time(), clock.dt)?;
        let scalar = &mut *state.fields[field];
        if followed.start_at(clock.time(), &mut scalar.block, &self.executor)? {
            scalar.revision = Revision::new();
        }
        self.set_followed(field, Some(followed));
        Ok(())
    }

    /// Leaves a field as it is from now on, if it follows anything.
    pub fn stop_following(&mut self, field: usize) {
        self.set_followed(field, None);
    }

    /// Refuses a run up to `time` that a followed field has no records for.
    pub fn check_followed_reach(&self, time: f64) -> Result<()> {
        let (workspace, clock) = (&self.dynamics.workspace, self.control.clock);
        workspace.check_followed_reach(time, clock.dt)?;
        workspace.check_followed_reach(clock.time(), clock.dt)
    }

    fn set_followed(&mut self, field: usize, followed: Option<Followed<T>>) {
        let Dynamics { program, workspace, .. } = &mut self.dynamics;
        workspace.forget(program, Input::Field(field));
        let all = &mut workspace.followed;
        all.retain(|other| other.field != field);
        all.extend(followed);
        program.set_followed(&Vec::from_iter(all.iter().map(|followed| followed.field)));
        self.control.look_at_flow(&self.description, program);
    }
}

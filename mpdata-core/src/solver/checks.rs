//! The checks on what users put in, and on what a run turns it into.

use super::{Solver, StateMut};
use crate::description::Description;
use crate::domain::Stagger;
use crate::ensure;
use crate::error::{Error, Result};
use crate::field::Revision;
use crate::machine::Machine;
use crate::real::Real;
use crate::storage::Block;

/// How much the repeated point of a cyclic axis may differ, relative to the largest value.
const CYCLIC_TOLERANCE: f64 = 1e-6;

/// Values of the other sign count as rounding up to this many ε of the field's size.
const SIGN_ROUNDING: f64 = 64.0;

#[derive(Clone, Copy)]
pub(super) enum Warning {
    Courant,
    Signs,
    EdgeNoise,
}

/// Messages for the user, each kind at most once.
#[derive(Default)]
pub(super) struct Warnings {
    given: [bool; 3],
    pub pending: Vec<String>,
}

impl Warnings {
    pub fn given(&self, kind: Warning) -> bool {
        self.given[kind as usize]
    }

    pub fn give(&mut self, kind: Warning, message: String) {
        if !std::mem::replace(&mut self.given[kind as usize], true) {
            self.pending.push(message);
        }
    }
}

pub(super) fn parameters<T: Real>(
    model: &Description,
    values: impl Iterator<Item = T>,
) -> Result<()> {
    for (name, value) in model.parameters.iter().zip(values) {
        ensure!(value.is_finite(), "the parameter `{name}` is {value:?}; it must be finite");
    }
    Ok(())
}

pub(super) fn finite<T: Real, const N: usize>(
    machine: &Machine<N>,
    name: impl FnOnce() -> String,
    block: &Block<T>,
    stagger: Stagger,
) -> Result<()> {
    let found = machine.non_finite(block, machine.domain.visible(stagger));
    machine.ranks.agree(
        found
            .map_or(Ok(()), |(point, value)| Err(Error::NonFinite { field: name(), point, value })),
    )
}

/// Refuses a scalar that is not finite, or that does not repeat on a cyclic axis.
pub(super) fn scalar<T: Real, const N: usize>(
    machine: &Machine<N>,
    name: &str,
    block: &Block<T>,
    spare: &mut Block<T>,
) -> Result<()> {
    finite(machine, || name.to_owned(), block, Stagger::Points)?;
    let (domain, visible) = (&machine.domain, machine.domain.visible(Stagger::Points));
    if !domain.axes.iter().any(|axis| axis.is_cyclic()) {
        return Ok(());
    }
    spare.assign(block, domain.own);
    machine.fill_points([&mut *spare]);
    let allowed = CYCLIC_TOLERANCE * machine.ranks.peak(machine.magnitude(block, visible));
    let (first, last) = (spare.source(), block.source());
    let mut repeated = (0..N).flat_map(|d| visible.plane(d, domain.whole.hi[d]).indices());
    let differs = repeated.find(|&at| (last[at] - first[at]).abs().into() > allowed);
    machine.ranks.agree(differs.map_or(Ok(()), |at| {
        let (field, point) = (name.to_owned(), visible.point(at));
        Err(Error::NotCyclic { field, point, first: first[at].into(), last: last[at].into() })
    }))
}

pub(super) fn g_factor<T: Real, const N: usize>(
    machine: &Machine<N>,
    g: &Block<T>,
    spare: &mut Block<T>,
) -> Result<()> {
    let bad = machine.find(g, machine.domain.visible(Stagger::Points), |value| value <= 0.0);
    machine.ranks.agree(bad.map_or(Ok(()), |(point, value)| {
        Err(Error::invalid(format!(
            "the G factor (`g_factor`) is {value} at {point:?}; it must be positive"
        )))
    }))?;
    scalar(machine, "g_factor", g, spare)
}

impl<T: Real, const N: usize> Solver<T, N> {
    /// Refuses both signs in a field, where the options cannot transport them.
    pub(super) fn check_signs(&self, equation: usize, block: &Block<T>) -> Result<()> {
        let opts = self.description.options;
        if opts.iga || opts.abs || self.settings.n_iters == 1 {
            return Ok(());
        }
        let (min, max) = self.machine.extremes(block);
        if max.min(-min) > SIGN_ROUNDING * T::EPS * max.max(-min) {
            let field = self.description.fields[equation].name.to_owned();
            return Err(Error::MixedSigns { field, min, max });
        }
        Ok(())
    }

    /// Keeps the Courant number of the current advector, and warns if it is above 1.
    pub(super) fn note_courant(&mut self, courant: f64) {
        self.courant = Some(courant);
        if courant > 1.0 + 8.0 * T::EPS && !self.warnings.given(Warning::Courant) {
            let step = self.clock.timestep + 1;
            let message = format!(
                "the Courant number is {courant:.4} in step {step}; above 1 the scheme can lose \
                 stability and sign, so consider a smaller `dt`"
            );
            self.warnings.give(Warning::Courant, message);
        }
    }

    /// Fails if the run has made a value that is not finite.
    pub fn check_run(&mut self, state: &StateMut<'_, T, N>) -> Result<()> {
        if !std::mem::take(&mut self.stepped) {
            return Ok(());
        }
        let Self { machine, description, clock, .. } = &*self;
        let transported = description.fields.iter().zip(&state.fields).take(description.equations);
        let found = transported.into_iter().find_map(|(quantity, field)| {
            let (point, value) = machine.non_finite(&field.block, machine.domain.own)?;
            Some(Error::BlowUp {
                field: quantity.name.to_owned(),
                point,
                value,
                timestep: clock.timestep,
            })
        });
        if let Err(error) = machine.ranks.agree(found.map_or(Ok(()), Err)) {
            // The next `advance` must refuse these fields too.
            self.checked.fill(Revision::NONE);
            return Err(error);
        }
        let forced = self.program.forced.iter().filter(|_| !self.warnings.given(Warning::Signs));
        if let Some(error) =
            forced.into_iter().find_map(|&e| self.check_signs(e, &state.fields[e].block).err())
        {
            self.warnings
                .give(Warning::Signs, format!("after step {}, {error}", self.clock.timestep));
        }
        Ok(())
    }
}

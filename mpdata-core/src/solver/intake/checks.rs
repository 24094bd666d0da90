//! The checks on what users put in.

use std::sync::Arc;

use mpdata_ir::Description;

use crate::domain::Stagger;
use crate::ensure;
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::field::Scalar;
use crate::halo::Halo;
use crate::simd::Real;
use crate::storage::Block;

/// How much the repeated point of a cyclic axis may differ, relative to the largest value.
const CYCLIC_TOLERANCE: f64 = 1e-6;

pub(crate) fn parameters<T: Real>(
    model: &Description,
    values: impl Iterator<Item = T>,
) -> Result<()> {
    for (name, value) in model.parameters.iter().zip(values) {
        ensure!(value.is_finite(), "the parameter `{name}` is {value:?}; it must be finite");
    }
    Ok(())
}

/// Refuses a field that was moved here from a model on another grid.
pub(crate) fn owners<'a, T: Real, const N: usize>(
    model: &Description,
    executor: &Executor<N>,
    fields: impl Iterator<Item = &'a Scalar<T, N>>,
) -> Result<()> {
    for (description, field) in model.fields.iter().zip(fields) {
        ensure!(
            Arc::ptr_eq(&field.domain, &executor.domain) || field.domain == executor.domain,
            "`{}` was taken from a model with another grid or other options; copy its values \
             with `view_mut().assign(..)` instead",
            description.name
        );
    }
    Ok(())
}

pub(crate) fn finite<T: Real, const N: usize>(
    executor: &Executor<N>,
    name: impl FnOnce() -> String,
    block: &Block<T>,
    stagger: Stagger,
) -> Result<()> {
    let found = executor.non_finite(block, executor.domain.visible(stagger));
    executor.ranks.agree(
        found
            .map_or(Ok(()), |(point, value)| Err(Error::NonFinite { field: name(), point, value })),
    )
}

/// Refuses a scalar that is not finite, or that does not repeat on a cyclic axis.
pub(crate) fn scalar<T: Real, const N: usize>(
    executor: &Executor<N>,
    name: &str,
    block: &Block<T>,
    spare: &mut Block<T>,
) -> Result<()> {
    finite(executor, || name.to_owned(), block, Stagger::Points)?;
    let (domain, visible) = (&executor.domain, executor.domain.visible(Stagger::Points));
    if !domain.axes.iter().any(|axis| axis.is_cyclic()) {
        return Ok(());
    }
    spare.assign(block, domain.own);
    executor.fill([Halo::scalar(spare)]);
    let allowed = CYCLIC_TOLERANCE * executor.largest(block, visible);
    let (first, last) = (spare.source(), block.source());
    let mut repeated = (0..N).flat_map(|d| visible.plane(d, domain.whole.hi[d]).indices());
    let differs = repeated.find(|&at| (last[at] - first[at]).abs().into() > allowed);
    executor.ranks.agree(differs.map_or(Ok(()), |at| {
        let (field, point) = (name.to_owned(), visible.point(at));
        Err(Error::NotCyclic { field, point, first: first[at].into(), last: last[at].into() })
    }))
}

/// Refuses a depth over a bed that is negative.
pub(crate) fn depth<T: Real, const N: usize>(
    executor: &Executor<N>,
    name: &str,
    depth: &Block<T>,
) -> Result<()> {
    let own = executor.domain.own;
    let bad =
        (executor.least(depth, own) < 0.0).then(|| executor.find(depth, own, |value| value < 0.0));
    executor.ranks.agree(bad.flatten().map_or(Ok(()), |(point, value)| {
        Err(Error::invalid(format!(
            "the depth `{name}` is {value} at {point:?}; it is 0 on dry land, so set it to the greater of 0 and the \
             level of the water less the bed"
        )))
    }))
}

pub(crate) fn g_factor<T: Real, const N: usize>(
    executor: &Executor<N>,
    g: &Block<T>,
    spare: &mut Block<T>,
) -> Result<()> {
    let bad = executor.find(g, executor.domain.visible(Stagger::Points), |value| value <= 0.0);
    executor.ranks.agree(bad.map_or(Ok(()), |(point, value)| {
        Err(Error::invalid(format!(
            "the G factor (`g_factor`) is {value} at {point:?}; it must be positive"
        )))
    }))?;
    scalar(executor, "g_factor", g, spare)
}

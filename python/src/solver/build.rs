//! Chooses the real type and the number of axes, and builds the solver.
#![allow(unsafe_code)]

use std::sync::Arc;

use mpdata::__private::{Choices, Code, Simulation};
use mpdata::ndarray::{Dim, Dimension};
use mpdata::{Axis, Grid, Real, Result};
use mpdata_ir::{Blueprint, Kernel, RealType};

use super::AnyModel;
use super::typed::Typed;
use crate::llvm::{Alarm, Context, formula};

/// Where the points of the last axis lie.
pub enum Heights<'a> {
    Even,
    Levels(Vec<f64>),
    /// Gives the height at each of some places on the even grid, whose coordinates come one after another.
    Terrain(&'a dyn Fn(Vec<f64>) -> Result<Vec<f64>>),
}

/// All that a model is built from.
pub struct Parts<'a> {
    pub blueprint: Blueprint,
    pub kernels: &'a [Kernel],
    pub context: &'a Context<'a>,
    /// Of the code for each kernel.
    pub addresses: Vec<usize>,
    pub alarm: Arc<Alarm>,
    /// As many as the blueprint has.
    pub axes: Vec<Axis>,
    pub heights: Heights<'a>,
    pub choices: Choices,
    pub parameters: Vec<Option<f64>>,
}

/// # Safety
/// The addresses must be those of the blueprint's kernels as they were printed for the context. That code and
/// the context's callees must outlive the model.
pub unsafe fn build(parts: Parts<'_>) -> Result<Box<dyn AnyModel>> {
    let typed = match (parts.context.real, parts.axes.len()) {
        (RealType::F32, 1) => typed::<f32, 1>,
        (RealType::F32, 2) => typed::<f32, 2>,
        (RealType::F32, _) => typed::<f32, 3>,
        (RealType::F64, 1) => typed::<f64, 1>,
        (RealType::F64, 2) => typed::<f64, 2>,
        (RealType::F64, _) => typed::<f64, 3>,
    };
    // SAFETY: the caller's promise.
    unsafe { typed(parts) }
}

/// # Safety
/// As for [`build`], and the context must have this real type and so many axes.
unsafe fn typed<T: Real, const N: usize>(parts: Parts<'_>) -> Result<Box<dyn AnyModel>>
where
    Dim<[usize; N]>: Dimension,
{
    let Parts {
        blueprint,
        kernels,
        context,
        addresses,
        alarm,
        axes,
        heights,
        mut choices,
        parameters,
    } = parts;
    let grid = Grid::<N>::new(axes.try_into().expect("the model has so many axes"));
    match heights {
        Heights::Even => {}
        Heights::Levels(levels) => choices.set_levels(&grid, levels),
        Heights::Terrain(height) => {
            // The first pass only notes where the heights are wanted.
            let mut places = Vec::new();
            choices.set_heights(&grid, |at| {
                places.extend(at);
                0.0
            });
            let mut values = choices.settings.ranks.agree(height(places))?.into_iter();
            choices.set_heights(&grid, |_| values.next().unwrap_or(f64::NAN));
        }
    }
    let formulas = kernels.iter().zip(addresses).map(|(kernel, address)| {
        // SAFETY: the caller's promise.
        unsafe { formula::<T, N>(context, kernel, address, Arc::clone(&alarm)) }
    });
    let code = Code::general(&blueprint, formulas.collect());
    let given = Vec::from_iter(parameters.into_iter().map(|value| value.map(T::of)));
    let (simulation, fields) = Simulation::new(blueprint, code, grid, choices, &given)?;
    let parameters = given.into_iter().flatten().collect();
    Ok(Box::new(Typed { simulation, fields: fields.0.collect(), parameters }))
}

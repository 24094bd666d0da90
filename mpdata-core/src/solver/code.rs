//! The compiled code that a solver is made of.

use mpdata_ir::{Blueprint, Named, Work};

use super::bed::BedCode;
use crate::elliptic::EllipticSolver;
use crate::ensure;
use crate::error::Result;
use crate::flow::SharpenKernels;
use crate::geometry::MetricKernel;
use crate::pressure::PressureSolver;
use crate::simd::Real;
use crate::tasks::{ColumnSolver, Formula};
use crate::transport::TransportKernels;

/// The code for one [`Blueprint`]. The macro names only the parts that its `needs` list, specialised
/// for its options, so that no others are compiled.
pub struct Code<T: Real, const N: usize> {
    /// One for each kernel of the IR.
    pub formulas: Vec<Formula<T, N>>,
    /// The transport kernels.
    pub transport: TransportKernels<T, N>,
    /// One for each size of the solves per column.
    pub columns: Vec<ColumnSolver<T, N>>,
    /// With solved fields, or `backward` terms along more than the last axis.
    pub elliptic: Option<EllipticSolver<T, N>>,
    /// With `coordinates`.
    pub metric: Option<MetricKernel<T, N>>,
    /// With `div_3rd`.
    pub sharpen: Option<SharpenKernels<T, N>>,
    /// With a `prs_scheme`.
    pub pressure: Option<PressureSolver<T, N>>,
    /// With a `bed`.
    pub bed: Option<BedCode<T, N>>,
}

impl<T: Real, const N: usize> Code<T, N> {
    /// For a `blueprint` that is known only at run time, given the `formulas` of its kernels. A program
    /// that calls this compiles every part of the core.
    pub fn general(blueprint: &Blueprint, formulas: Vec<Formula<T, N>>) -> Self {
        let needs = blueprint.needs();
        Self {
            formulas,
            transport: TransportKernels::general(needs.transport, needs.has_drifts),
            columns: ColumnSolver::of_every_size().into(),
            elliptic: needs.is_elliptic.then_some(EllipticSolver::COMPACT),
            metric: needs.has_metric.then_some(MetricKernel::COMBINE),
            sharpen: needs.transport.div_3rd.then_some(SharpenKernels::ALL),
            pressure: needs.pressure.map(PressureSolver::general),
            bed: BedCode::general(needs.transport).filter(|_| needs.has_bed),
        }
    }

    /// Refuses a `blueprint` that it was not made for.
    pub(super) fn check(&self, blueprint: &Blueprint) -> Result<()> {
        let (model, tasks) = (&blueprint.description, &blueprint.program.tasks);
        let (name, dims, real) = (&model.name, model.axes.len(), model.real.name());
        ensure!(
            (dims, real) == (N, T::NAME),
            "`{name}` is {dims}D and in `{real}`, but its solver is {N}D and in `{}`; build it for those",
            T::NAME
        );
        ensure!(
            model.fields.iter().all(|field| !field.is_array),
            "`{name}` has an array of tracers without a length; give `with_tracers` one for each"
        );
        let kernels = tasks.iter().filter(|task| matches!(task.work, Work::Kernel(_))).count();
        let given = self.formulas.len();
        ensure!(
            given == kernels,
            "`{name}` has {kernels} kernels, but {given} formulas; give one for each"
        );
        Ok(())
    }
}

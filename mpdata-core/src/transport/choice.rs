//! Which kernels a model's options call for. No others are compiled.

use std::marker::PhantomData;

use mpdata_ir::Options;

use super::kernels::{
    Antidiffuse, Correct, CorrectReads, FieldReads, Limit, LimitReads, Mix, Offshore, ThirdOrder,
    ThirdOrderReads, Upwind, UpwindAndChi, WithOptions,
};
use super::switches::{General, Off, On, OptionSet, Switch, Usual};
use crate::kernel::{Job, Kernel, Operands, sweep};
use crate::simd::Real;
use crate::storage::{Source, Target};

/// One sweep of a kernel.
pub(super) struct Launch<'a> {
    pub job: Job<'a>,
    pub options: Options,
}

pub(super) type FieldKernel<T, const N: usize> =
    fn(Launch<'_>, &FieldReads<N, Source<'_, T>>, &mut [Target<'_, T>]);
pub(super) type ThirdOrderKernel<T, const N: usize> =
    fn(Launch<'_>, &ThirdOrderReads<N, Source<'_, T>>, &mut [Target<'_, T>]);
type LimitKernel<T, const N: usize> =
    fn(Launch<'_>, &LimitReads<N, Source<'_, T>>, &mut [Target<'_, T>]);
type CorrectKernel<T, const N: usize> =
    fn(Launch<'_>, &CorrectReads<N, Source<'_, T>>, &mut [Target<'_, T>]);

type AntidiffuseWith<O, Dfl, Drift> = Antidiffuse<
    <O as OptionSet>::Iga,
    <O as OptionSet>::Abs,
    <O as OptionSet>::Tot,
    Dfl,
    <O as OptionSet>::Nug,
    Drift,
>;

/// What a corrective pass is made from.
#[derive(Clone, Copy)]
pub(super) enum Correction<T: Real, const N: usize> {
    /// Writes the components of the antidiffusive advector.
    Antidiffusive(FieldKernel<T, N>),
    /// `div_3rd`. Its own `upwind` writes the field and χ.
    ThirdOrder { upwind: FieldKernel<T, N>, flux: ThirdOrderKernel<T, N> },
}

/// The first two kernels of a step, which read the flow's own advector.
#[derive(Clone, Copy)]
pub(super) struct FirstKernels<T: Real, const N: usize> {
    /// Writes the field.
    pub upwind: FieldKernel<T, N>,
    pub correction: Correction<T, N>,
}

impl<T: Real, const N: usize> FirstKernels<T, N> {
    const fn new<O: OptionSet, Dfl: Switch, Drift: Switch>() -> Self {
        let correction = if O::Div3rd::MAY_BE_ON {
            Correction::ThirdOrder {
                upwind: run::<T, UpwindAndChi<O::Nug, O::Khn, Drift>, N, 2>,
                flux: run::<T, ThirdOrder<O::Nug, Drift>, N, N>,
            }
        } else {
            Correction::Antidiffusive(run::<T, AntidiffuseWith<O, Dfl, Drift>, N, N>)
        };
        Self { upwind: run::<T, Upwind<O::Nug, O::Khn, Drift>, N, 1>, correction }
    }
}

/// The transport kernels of one model.
#[derive(Clone, Copy)]
pub struct TransportKernels<T: Real, const N: usize> {
    pub(super) usual: FirstKernels<T, N>,
    /// With the `dfl` terms and a leak, in a model that has a drift.
    pub(super) drifting: Option<FirstKernels<T, N>>,
    /// Writes β↑ and β↓.
    pub(super) limit: Option<LimitKernel<T, N>>,
    /// Writes the field.
    pub(super) correct: CorrectKernel<T, N>,
}

impl<T: Real, const N: usize> TransportKernels<T, N> {
    /// The kernels for the options `O`. `DRIFTS` tells whether any field has a drift.
    pub fn new<O: OptionSet, const DRIFTS: bool>() -> Self {
        // A constant, so that the kernels that are not chosen are not compiled.
        const {
            Self {
                usual: FirstKernels::new::<O, O::Dfl, Off>(),
                drifting: if DRIFTS { Some(FirstKernels::new::<O, On, On>()) } else { None },
                limit: if O::Fct::MAY_BE_ON {
                    Some(run::<T, Limit<O::Iga, O::Nug>, N, 2>)
                } else {
                    None
                },
                correct: run::<T, Correct<O::Iga, O::Fct, O::Nug, O::Khn>, N, 1>,
            }
        }
    }

    /// Those for the concentrations in the water over a bed. That has the limiter, its depth is a G, and G's own change
    /// takes the place of `dfl`.
    pub(crate) fn over_bed<O: OptionSet>() -> Self {
        let antidiffuse =
            run::<T, Offshore<Antidiffuse<O::Iga, O::Abs, O::Tot, Off, On, Off>>, N, N>;
        Self {
            usual: FirstKernels {
                upwind: run::<T, Mix, N, 1>,
                correction: Correction::Antidiffusive(antidiffuse),
            },
            drifting: None,
            limit: Some(run::<T, Limit<O::Iga, On>, N, 2>),
            correct: run::<T, Correct<O::Iga, On, On, O::Khn>, N, 1>,
        }
    }

    /// The same for `options` that are known only at run time.
    pub(crate) fn general_over_bed(Options { iga, tot, khn, .. }: Options) -> Self {
        match (tot, iga && !khn) {
            (true, _) => Self::over_bed::<General<On, Off>>(),
            (false, true) => Self::over_bed::<Usual<On, Off, On>>(),
            (false, false) => Self::over_bed::<General<Off, Off>>(),
        }
    }

    /// The kernels for `options` that are known only at run time. The usual options have
    /// their own, and the others share kernels that read the options as they run.
    pub(crate) fn general(options: Options, has_drifts: bool) -> Self {
        let Options { iga, abs, fct, tot, div_3rd, dfl, nug, khn } = options;
        let is_usual = iga == fct && !(abs || tot || div_3rd || khn);
        let all = match (is_usual, iga, dfl, nug) {
            (true, true, false, false) => Self::new::<Usual<On, Off, Off>, true>(),
            (true, true, true, false) => Self::new::<Usual<On, On, Off>, true>(),
            (true, true, false, true) => Self::new::<Usual<On, Off, On>, true>(),
            (true, true, true, true) => Self::new::<Usual<On, On, On>, true>(),
            (true, false, false, false) if !has_drifts => {
                Self::new::<Usual<Off, Off, Off>, false>()
            }
            _ if div_3rd => Self::new::<General<Off, On>, true>(),
            _ if tot => Self::new::<General<On, Off>, true>(),
            _ => Self::new::<General<Off, Off>, true>(),
        };
        Self {
            drifting: all.drifting.filter(|_| has_drifts),
            limit: all.limit.filter(|_| options.fct),
            ..all
        }
    }
}

fn run<T: Real, K, const N: usize, const OUT: usize>(
    Launch { mut job, options }: Launch<'_>,
    sources: &<<WithOptions<K> as Kernel<T, N, OUT>>::Reads as Operands>::Of<Source<'_, T>>,
    targets: &mut [Target<'_, T>],
) where
    WithOptions<K>: Kernel<T, N, OUT>,
{
    let targets = targets.try_into().expect("a target for each output");
    sweep(WithOptions::<K>(options, PhantomData), &mut job, sources, targets);
}

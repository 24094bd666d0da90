//! The four kernels of a step, each compiled for just the options that it depends on.

use std::marker::PhantomData;

use super::formulas::{
    Earlier, antidiffusive, corrective, flushed, limited, limiters, remaining, third_order, update,
    upwind,
};
use crate::description::{Off, On, OptionSet, Options, Switch};
use crate::index::Point;
use crate::kernel::{
    Cell, Faces, Job, Kernel, OnFaces, OnPoints, Operands, Points, Reads, Windowed, operands, sweep,
};
use crate::operators::{Carrier, G, GFactor, fluxes};
use crate::simd::{Lanes, Real};
use crate::storage::{Source, Target};

/// How many fields of a 3D model go through the first two kernels together, which loads and
/// computes what depends on the advector alone only once. With fewer axes that saves less than the
/// rings of a group cost in cache.
pub(super) const GROUP: usize = 4;

operands! {
    /// What the upwind pass and the antidiffusive advector read, for `F` fields.
    pub(super) struct GroupReads<const N, const F> {
        carrier: Carrier<N>,
        fields: [OnPoints; F],
        /// For the flux of `div_3rd`, which takes one field at a time.
        earlier: Option<EarlierReads<N>>,
    }
}

operands! {
    /// The arrays of [`Earlier`].
    pub(super) struct EarlierReads<const N> {
        carrier: Carrier<N>,
        start: OnPoints,
    }
}

operands! {
    /// What the limiter reads.
    pub(super) struct LimitReads<const N> {
        /// With the antidiffusive advector.
        carrier: Carrier<N>,
        psi: OnPoints,
        /// ψ at the start of the step.
        start: OnPoints,
    }
}

operands! {
    /// What a corrective pass reads.
    pub(super) struct CorrectReads<const N> {
        /// With the antidiffusive advector.
        carrier: Carrier<N>,
        psi: OnPoints,
        /// β↑, with `fct`.
        up: Option<OnPoints>,
        /// β↓, with `fct`.
        down: Option<OnPoints>,
    }
}

type GroupKernel<T, const N: usize, const F: usize> =
    fn(Job<'_>, &GroupReads<N, F, Source<'_, T>>, &mut [Target<'_, T>]);
type LimitKernel<T, const N: usize> =
    fn(Job<'_>, &LimitReads<N, Source<'_, T>>, &mut [Target<'_, T>]);
type CorrectKernel<T, const N: usize> =
    fn(Job<'_>, &CorrectReads<N, Source<'_, T>>, &mut [Target<'_, T>]);

/// The kernels that take `F` fields at a time.
#[derive(Clone, Copy)]
pub(super) struct GroupKernels<T: Real, const N: usize, const F: usize> {
    /// Writes each field.
    pub upwind: GroupKernel<T, N, F>,
    /// Writes the components of each field's antidiffusive advector. With `iga` that is its flux.
    pub antidiffuse: GroupKernel<T, N, F>,
}

/// The specialised transport kernels of one model.
#[derive(Clone, Copy)]
pub struct TransportKernels<T: Real, const N: usize> {
    pub(super) single: GroupKernels<T, N, 1>,
    pub(super) grouped: Option<GroupKernels<T, N, GROUP>>,
    /// With the `dfl` terms and a leak, in a model that has a drift.
    pub(super) drifting: Option<GroupKernels<T, N, 1>>,
    /// Writes β↑ and β↓.
    pub(super) limit: Option<LimitKernel<T, N>>,
    /// Writes the field.
    pub(super) correct: CorrectKernel<T, N>,
}

impl<T: Real, const N: usize> TransportKernels<T, N> {
    /// The kernels for the options `O`, of which some take several of the `FIELDS` at a time.
    /// `DRIFTS` tells whether any field has a drift.
    pub fn new<O: OptionSet, const FIELDS: usize, const DRIFTS: bool>() -> Self {
        type AntidiffuseWith<O, Dfl, Drift, const F: usize> = Antidiffuse<
            <O as OptionSet>::Iga,
            <O as OptionSet>::Abs,
            <O as OptionSet>::Tot,
            Dfl,
            <O as OptionSet>::Nug,
            Drift,
            F,
        >;
        // A constant, so that the kernels that are not chosen are not compiled.
        const {
            Self {
                single: GroupKernels {
                    upwind: run::<T, Upwind<O::Nug, O::Khn, Off>, N, 1>,
                    antidiffuse: if O::Div3rd::ON {
                        run::<T, ThirdOrder<O::Nug, Off>, N, N>
                    } else {
                        run::<T, AntidiffuseWith<O, O::Dfl, Off, 1>, N, N>
                    },
                },
                grouped: if N == 3 && FIELDS >= GROUP && !O::Div3rd::ON {
                    Some(GroupKernels {
                        upwind: run::<T, Upwind<O::Nug, O::Khn, Off>, N, GROUP>,
                        antidiffuse: run::<
                            T,
                            AntidiffuseWith<O, O::Dfl, Off, GROUP>,
                            N,
                            { 3 * GROUP },
                        >,
                    })
                } else {
                    None
                },
                drifting: if DRIFTS {
                    Some(GroupKernels {
                        upwind: run::<T, Upwind<O::Nug, O::Khn, On>, N, 1>,
                        antidiffuse: if O::Div3rd::ON {
                            run::<T, ThirdOrder<O::Nug, On>, N, N>
                        } else {
                            run::<T, AntidiffuseWith<O, On, On, 1>, N, N>
                        },
                    })
                } else {
                    None
                },
                limit: if O::Fct::ON { Some(run::<T, Limit<O::Iga, O::Nug>, N, 2>) } else { None },
                correct: run::<T, Correct<O::Iga, O::Fct, O::Nug, O::Khn>, N, 1>,
            }
        }
    }
}

fn run<T: Real, K: Kernel<T, N, OUT> + Default, const N: usize, const OUT: usize>(
    job: Job<'_>,
    sources: &<K::Reads as Operands>::Of<Source<'_, T>>,
    targets: &mut [Target<'_, T>],
) {
    sweep(K::default(), job, *sources, targets.try_into().expect("a target for each output"));
}

/// An operand that the option `S` calls for. The compiler sees whether there is one.
#[inline(always)]
fn with_option<S: Switch, A>(operand: Option<A>) -> Option<A> {
    if S::ON { Some(operand.expect("an option has the arrays that it needs")) } else { None }
}

#[inline(always)]
fn advector_and_g<'s, Nug: Switch, V: Lanes, const N: usize>(
    carrier: &Reads<'s, Carrier<N>>,
    cell: &Cell<'s, V, N>,
) -> (Faces<'s, V>, GFactor<'s, V>) {
    (OnFaces::window(carrier.advector, cell), G::window(with_option::<Nug, _>(carrier.g), cell))
}

/// The leak of a drift's own advector. Those of its later passes have none.
#[inline(always)]
fn leak<'s, Drift: Switch, V: Lanes, const N: usize>(
    carrier: &Reads<'s, Carrier<N>>,
    cell: &Cell<'s, V, N>,
) -> Option<Points<'s, V>> {
    <Option<OnPoints>>::window(if Drift::ON { carrier.leak } else { None }, cell)
}

/// The outputs of a kernel that gives `$each` values for each field `$psi` of its group. The loop
/// is unrolled, which lets the compiler share what does not depend on ψ.
macro_rules! per_field {
    ($psi:ident in $reads:ident at $cell:ident, $each:expr => $values:expr) => {{
        let mut all = [V::of(0.0); OUT];
        per_field!(@ 0 1 2 3: all, $psi, $reads, $cell, $each, $values);
        all
    }};
    (@ $($nth:literal)*: $all:ident, $psi:ident, $reads:ident, $cell:ident, $each:expr, $values:expr) => {$(
        if const { $nth < OUT / $each } {
            let $psi = $cell.points($reads.fields[$nth % (OUT / $each)]);
            $all.as_chunks_mut::<$each>().0[$nth] = $values;
        }
    )*};
}

#[derive(Clone, Copy, Default)]
struct Upwind<Nug, Khn, Drift>(PhantomData<(Nug, Khn, Drift)>);

impl<T: Real, const N: usize, const OUT: usize, Nug: Switch, Khn: Switch, Drift: Switch>
    Kernel<T, N, OUT> for Upwind<Nug, Khn, Drift>
{
    type Reads = GroupReads<N, OUT>;
    const REACH: usize = 1;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; OUT] {
        let ((c, g), i) = (advector_and_g::<Nug, V, N>(&reads.carrier, cell), Point::HERE);
        per_field!(psi in reads at cell, 1 => {
            let kept = remaining(psi, leak::<Drift, V, N>(&reads.carrier, cell), g, i);
            [update(Khn::ON, kept, fluxes!(face around i in N => upwind(psi, c, face)), g, i)]
        })
    }
}

#[derive(Clone, Copy, Default)]
struct Antidiffuse<Iga, Abs, Tot, Dfl, Nug, Drift, const F: usize>(
    PhantomData<(Iga, Abs, Tot, Dfl, Nug, Drift)>,
);

impl<T: Real, const N: usize, const OUT: usize, Iga, Abs, Tot, Dfl, Nug, Drift, const F: usize>
    Kernel<T, N, OUT> for Antidiffuse<Iga, Abs, Tot, Dfl, Nug, Drift, F>
where
    Iga: Switch,
    Abs: Switch,
    Tot: Switch,
    Dfl: Switch,
    Nug: Switch,
    Drift: Switch,
{
    type Reads = GroupReads<N, F>;
    const REACH: usize = if Tot::ON { 2 } else { 1 };
    const FETCHES: usize = N;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; OUT] {
        let (c, g) = advector_and_g::<Nug, V, N>(&reads.carrier, cell);
        let leak = leak::<Drift, V, N>(&reads.carrier, cell);
        let opts = Options {
            iga: Iga::ON,
            abs: Abs::ON,
            tot: Tot::ON,
            dfl: Dfl::ON,
            nug: Nug::ON,
            div_3rd: false,
            fct: false,
            khn: false,
        };
        per_field!(psi in reads at cell, N => {
            per_axis!(D in N => antidiffusive::<V, N, D>(opts, psi, c, g, leak))
        })
    }
}

/// Takes the place of [`Antidiffuse`] with `div_3rd`.
#[derive(Clone, Copy, Default)]
struct ThirdOrder<Nug, Drift>(PhantomData<(Nug, Drift)>);

impl<T: Real, const N: usize, Nug: Switch, Drift: Switch> Kernel<T, N, N>
    for ThirdOrder<Nug, Drift>
{
    type Reads = GroupReads<N, 1>;
    const REACH: usize = 2;
    const FETCHES: usize = N;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; N] {
        let (c, g) = advector_and_g::<Nug, V, N>(&reads.carrier, cell);
        let EarlierReads { carrier, start } = reads.earlier.expect("`div_3rd` has its arrays");
        let earlier = Earlier {
            start: cell.points(start),
            advector: OnFaces::window(carrier.advector, cell),
            leak: leak::<Drift, V, N>(&carrier, cell),
        };
        let psi = cell.points(reads.fields[0]);
        per_axis!(D in N => third_order::<V, N, D>(psi, c, g, earlier))
    }
}

#[derive(Clone, Copy, Default)]
struct Limit<Iga, Nug>(PhantomData<(Iga, Nug)>);

impl<T: Real, const N: usize, Iga: Switch, Nug: Switch> Kernel<T, N, 2> for Limit<Iga, Nug> {
    type Reads = LimitReads<N>;
    const REACH: usize = 1;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; 2] {
        let (v, g) = advector_and_g::<Nug, V, N>(&reads.carrier, cell);
        let (psi, start, i) = (cell.points(reads.psi), cell.points(reads.start), Point::HERE);
        let f = fluxes!(face around i in N => corrective(Iga::ON, psi, v, face));
        limiters(psi, start, f, g, i)
    }
}

#[derive(Clone, Copy, Default)]
struct Correct<Iga, Fct, Nug, Khn>(PhantomData<(Iga, Fct, Nug, Khn)>);

impl<T: Real, const N: usize, Iga: Switch, Fct: Switch, Nug: Switch, Khn: Switch> Kernel<T, N, 1>
    for Correct<Iga, Fct, Nug, Khn>
{
    type Reads = CorrectReads<N>;
    const REACH: usize = 1;
    const FETCHES: usize = if Nug::ON { 3 } else { 2 };

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; 1] {
        let (v, g) = advector_and_g::<Nug, V, N>(&reads.carrier, cell);
        let (psi, i) = (cell.points(reads.psi), Point::HERE);
        let betas = (with_option::<Fct, _>(reads.up), with_option::<Fct, _>(reads.down));
        let f = fluxes!(face around i in N => {
            let flux = corrective(Iga::ON, psi, v, face);
            match betas {
                (Some(up), Some(down)) => limited(flux, cell.points(up), cell.points(down), face),
                _ => flux,
            }
        });
        [flushed(update(Khn::ON, psi[i], f, g, i))]
    }
}

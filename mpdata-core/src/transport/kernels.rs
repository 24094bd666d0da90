//! The four kernels of a step, each compiled for just the options that it depends on.

use std::marker::PhantomData;

use mpdata_ir::Options;

use super::formulas::{
    Earlier, antidiffusive, corrective, flushed, limited, limiters, mixed, remaining, scaled_chi,
    third_order, update, upwind,
};
use super::switches::{On, Switch};
use crate::index::Point;
use crate::kernel::{Cell, Faces, Kernel, OnFaces, OnPoints, Points, Reads, Windowed, operands};
use crate::operators::{Carrier, G, GFactor, fluxes};
use crate::simd::{Lanes, Real};

operands! {
    /// What the upwind pass and the antidiffusive advector read.
    pub(super) struct FieldReads<const N> {
        carrier: Carrier<N>,
        psi: OnPoints,
    }
}

operands! {
    /// What the flux of `div_3rd` reads.
    pub(super) struct ThirdOrderReads<const N> {
        carrier: Carrier<N>,
        /// The same a third of the way through the step.
        early: Carrier<N>,
        psi: OnPoints,
        /// ψ at the start of the step.
        start: OnPoints,
        chi: OnPoints,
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

/// The kernel `K`, with the model's options for those of its switches that are not fixed.
#[derive(Clone, Copy)]
pub(super) struct WithOptions<K>(pub Options, pub PhantomData<K>);

/// An operand that an option calls for. With a fixed switch, the compiler sees whether there is one.
#[inline(always)]
fn with_option<A>(is_on: bool, operand: Option<A>) -> Option<A> {
    if is_on { Some(operand.expect("an option has the arrays that it needs")) } else { None }
}

#[inline(always)]
fn advector_and_g<'s, Nug: Switch, V: Lanes, const N: usize>(
    options: Options,
    carrier: &Reads<'s, Carrier<N>>,
    cell: &Cell<'s, V, N>,
) -> (Faces<'s, V>, GFactor<'s, V>) {
    let g = with_option(Nug::is_on(options.nug), carrier.g);
    (OnFaces::window(carrier.advector, cell), G::window(g, cell))
}

/// The leak of a drift's own advector. Those of its later passes have none.
#[inline(always)]
fn leak<'s, Drift: Switch, V: Lanes, const N: usize>(
    carrier: &Reads<'s, Carrier<N>>,
    cell: &Cell<'s, V, N>,
) -> Option<Points<'s, V>> {
    <Option<OnPoints>>::window(if Drift::MAY_BE_ON { carrier.leak } else { None }, cell)
}

#[derive(Clone, Copy)]
pub(super) struct Upwind<Nug, Khn, Drift>(PhantomData<(Nug, Khn, Drift)>);

impl<T: Real, const N: usize, Nug: Switch, Khn: Switch, Drift: Switch> Kernel<T, N, 1>
    for WithOptions<Upwind<Nug, Khn, Drift>>
{
    type Reads = FieldReads<N>;
    const REACH: usize = 1;
    const FETCHES: usize = 1;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; 1] {
        let ((c, g), i) = (advector_and_g::<Nug, V, N>(self.0, &reads.carrier, cell), Point::HERE);
        let psi = cell.points(reads.psi);
        let kept = remaining(psi, leak::<Drift, V, N>(&reads.carrier, cell), g, i);
        let f = fluxes!(face around i in N => upwind(psi, c, face));
        [update(Khn::is_on(self.0.khn), kept, f, g, i)]
    }
}

/// The first pass of `div_3rd`, which also leaves χ for the flux.
#[derive(Clone, Copy)]
pub(super) struct UpwindAndChi<Nug, Khn, Drift>(PhantomData<(Nug, Khn, Drift)>);

impl<T: Real, const N: usize, Nug: Switch, Khn: Switch, Drift: Switch> Kernel<T, N, 2>
    for WithOptions<UpwindAndChi<Nug, Khn, Drift>>
{
    type Reads = FieldReads<N>;
    const REACH: usize = 1;
    const FETCHES: usize = 1;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; 2] {
        let upwind = WithOptions::<Upwind<Nug, Khn, Drift>>(self.0, PhantomData);
        let [psi] = Kernel::<T, N, 1>::at(&upwind, reads, cell);
        [psi, scaled_chi(cell.points(reads.psi)[Point::HERE], psi)]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Antidiffuse<Iga, Abs, Tot, Dfl, Nug, Drift>(
    PhantomData<(Iga, Abs, Tot, Dfl, Nug, Drift)>,
);

impl<T: Real, const N: usize, Iga, Abs, Tot, Dfl, Nug, Drift> Kernel<T, N, N>
    for WithOptions<Antidiffuse<Iga, Abs, Tot, Dfl, Nug, Drift>>
where
    Iga: Switch,
    Abs: Switch,
    Tot: Switch,
    Dfl: Switch,
    Nug: Switch,
    Drift: Switch,
{
    type Reads = FieldReads<N>;
    const REACH: usize = if Tot::MAY_BE_ON { 2 } else { 1 };
    const FETCHES: usize = N - 1;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; N] {
        let (c, g) = advector_and_g::<Nug, V, N>(self.0, &reads.carrier, cell);
        let leak = leak::<Drift, V, N>(&reads.carrier, cell);
        // With fixed switches this is a constant, without which the kernel takes twice as long to compile.
        let opts = Options {
            iga: Iga::is_on(self.0.iga),
            abs: Abs::is_on(self.0.abs),
            tot: Tot::is_on(self.0.tot),
            dfl: Dfl::is_on(self.0.dfl),
            nug: Nug::is_on(self.0.nug),
            div_3rd: false,
            fct: false,
            khn: false,
        };
        let psi = cell.points(reads.psi);
        per_axis!(D in N => antidiffusive::<V, N, D>(opts, psi, c, g, leak))
    }
}

/// Takes the place of [`Upwind`] over a bed.
#[derive(Clone, Copy)]
pub(super) struct Mix;

impl<T: Real, const N: usize> Kernel<T, N, 1> for WithOptions<Mix> {
    type Reads = FieldReads<N>;
    const REACH: usize = 1;
    const FETCHES: usize = 1;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; 1] {
        let ((f, g), i) = (advector_and_g::<On, V, N>(self.0, &reads.carrier, cell), Point::HERE);
        let kept = cell.points(reads.carrier.kept.expect("the flux of water says what is kept"));
        [mixed::<V, N>(cell.points(reads.psi), f, kept[i], g, i)]
    }
}

/// The antidiffusive advector of the kernel `K`, but none beside a dry cell. A later pass then has none there either.
#[derive(Clone, Copy)]
pub(super) struct Offshore<K>(PhantomData<K>);

impl<T: Real, const N: usize, K: Copy + Sync> Kernel<T, N, N> for WithOptions<Offshore<K>>
where
    WithOptions<K>: Kernel<T, N, N, Reads = FieldReads<N>>,
{
    type Reads = FieldReads<N>;
    const REACH: usize = WithOptions::<K>::REACH;
    const FETCHES: usize = N - 1;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; N] {
        let v = WithOptions::<K>(self.0, PhantomData).at(reads, cell);
        let Some(offshore) = <Option<OnPoints>>::window(reads.carrier.offshore, cell) else {
            return v;
        };
        per_axis!(D in N => {
            let (i, zero) = (Point::HERE.along(D), V::of(0.0));
            V::select(zero.lt(offshore[i].min(offshore[i + 1])), v[D % N], zero)
        })
    }
}

/// Takes the place of [`Antidiffuse`] with `div_3rd`.
#[derive(Clone, Copy)]
pub(super) struct ThirdOrder<Nug, Drift>(PhantomData<(Nug, Drift)>);

impl<T: Real, const N: usize, Nug: Switch, Drift: Switch> Kernel<T, N, N>
    for WithOptions<ThirdOrder<Nug, Drift>>
{
    type Reads = ThirdOrderReads<N>;
    const REACH: usize = 2;
    const FETCHES: usize = N - 1;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; N] {
        let (c, g) = advector_and_g::<Nug, V, N>(self.0, &reads.carrier, cell);
        let earlier = Earlier {
            start: cell.points(reads.start),
            chi: cell.points(reads.chi),
            advector: OnFaces::window(reads.early.advector, cell),
            leak: leak::<Drift, V, N>(&reads.early, cell),
        };
        let psi = cell.points(reads.psi);
        per_axis!(D in N => third_order::<V, N, D>(psi, c, g, earlier))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Limit<Iga, Nug>(PhantomData<(Iga, Nug)>);

impl<T: Real, const N: usize, Iga: Switch, Nug: Switch> Kernel<T, N, 2>
    for WithOptions<Limit<Iga, Nug>>
{
    type Reads = LimitReads<N>;
    const REACH: usize = 1;
    const FETCHES: usize = 1;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; 2] {
        let (v, g) = advector_and_g::<Nug, V, N>(self.0, &reads.carrier, cell);
        let (psi, start, i) = (cell.points(reads.psi), cell.points(reads.start), Point::HERE);
        let f = fluxes!(face around i in N => corrective(Iga::is_on(self.0.iga), psi, v, face));
        limiters(psi, start, f, g, i)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Correct<Iga, Fct, Nug, Khn>(PhantomData<(Iga, Fct, Nug, Khn)>);

impl<T: Real, const N: usize, Iga: Switch, Fct: Switch, Nug: Switch, Khn: Switch> Kernel<T, N, 1>
    for WithOptions<Correct<Iga, Fct, Nug, Khn>>
{
    type Reads = CorrectReads<N>;
    const REACH: usize = 1;
    const FETCHES: usize = if Nug::MAY_BE_ON { 3 } else { 2 };

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Self::Reads>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; 1] {
        let (v, g) = advector_and_g::<Nug, V, N>(self.0, &reads.carrier, cell);
        let (psi, i) = (cell.points(reads.psi), Point::HERE);
        let is_limited = Fct::is_on(self.0.fct);
        let betas = (with_option(is_limited, reads.up), with_option(is_limited, reads.down));
        let f = fluxes!(face around i in N => {
            let flux = corrective(Iga::is_on(self.0.iga), psi, v, face);
            match betas {
                (Some(up), Some(down)) => limited(flux, cell.points(up), cell.points(down), face),
                _ => flux,
            }
        });
        [flushed(update(Khn::is_on(self.0.khn), psi[i], f, g, i))]
    }
}

//! The four kernels of a step, each compiled for just the options that it depends on.
//!
//! Every stage reads ψ, G and the three components of an advector, in that order.

use super::formulas::{
    GFactor, antidiffusive, corrective, fluxes, limited, limiters, update, upwind,
};
use crate::description::Options;
use crate::real::Real;
use crate::simd::{Cell, Job, Kernel, Lanes, sweep};
use crate::stencil::{Faces, Point, Points};
use crate::storage::{Source, Target};

type Stage<T, const IN: usize, const OUT: usize> =
    fn(Job<'_>, [Source<'_, T>; IN], [Target<'_, T>; OUT]);

/// The specialised kernels of one model.
#[derive(Clone, Copy)]
pub struct Stages<T, const N: usize> {
    pub(super) upwind: Stage<T, 5, 1>,
    pub(super) antidiffuse: Stage<T, 5, N>,
    /// Also reads ψ at the start of the step.
    pub(super) limit: Option<Stage<T, 6, 2>>,
    /// Also reads β↑ and β↓.
    pub(super) correct: Stage<T, 7, 1>,
}

impl<T: Real, const N: usize> Stages<T, N> {
    /// The kernels for these options.
    pub fn new<
        const IGA: bool,
        const ABS: bool,
        const FCT: bool,
        const TOT: bool,
        const DFL: bool,
        const NUG: bool,
        const KHN: bool,
    >() -> Self {
        Self {
            upwind: run::<T, Upwind<NUG, KHN>, N, 5, 1>,
            antidiffuse: run::<T, Antidiffuse<IGA, ABS, TOT, DFL, NUG>, N, 5, N>,
            limit: if FCT { Some(run::<T, Limit<IGA, NUG>, N, 6, 2>) } else { None },
            correct: run::<T, Correct<IGA, FCT, NUG, KHN>, N, 7, 1>,
        }
    }
}

fn run<T: Real, K, const N: usize, const IN: usize, const OUT: usize>(
    job: Job<'_>,
    sources: [Source<'_, T>; IN],
    targets: [Target<'_, T>; OUT],
) where
    K: Kernel<T, N, OUT> + Default,
{
    sweep(K::default(), job, sources, targets);
}

#[inline(always)]
fn inputs<'a, V: Lanes, const N: usize>(
    cell: &Cell<'a, V, N>,
    nug: bool,
) -> (Points<'a, V>, GFactor<'a, V>, Faces<'a, V>, Point) {
    (cell.points(0), GFactor { nug, values: cell.points(1) }, cell.faces(2), Point::HERE)
}

#[derive(Clone, Copy, Default)]
struct Upwind<const NUG: bool, const KHN: bool>;

impl<T: Real, const N: usize, const NUG: bool, const KHN: bool> Kernel<T, N, 1>
    for Upwind<NUG, KHN>
{
    const REACH: usize = 1;

    #[inline(always)]
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; 1] {
        let (psi, g, c, i) = inputs(cell, NUG);
        [update(KHN, psi[i], fluxes!(face around i in N => upwind(psi, c, face)), g, i)]
    }
}

#[derive(Clone, Copy, Default)]
struct Antidiffuse<
    const IGA: bool,
    const ABS: bool,
    const TOT: bool,
    const DFL: bool,
    const NUG: bool,
>;

impl<
    T: Real,
    const N: usize,
    const IGA: bool,
    const ABS: bool,
    const TOT: bool,
    const DFL: bool,
    const NUG: bool,
> Kernel<T, N, N> for Antidiffuse<IGA, ABS, TOT, DFL, NUG>
{
    const REACH: usize = if TOT { 2 } else { 1 };
    const FETCHES: usize = N;

    #[inline(always)]
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; N] {
        let (psi, g, c, _) = inputs(cell, NUG);
        let opts =
            Options { iga: IGA, abs: ABS, tot: TOT, dfl: DFL, nug: NUG, fct: false, khn: false };
        per_axis!(AXIS in N => antidiffusive::<V, N, AXIS>(opts, psi, c, g))
    }
}

#[derive(Clone, Copy, Default)]
struct Limit<const IGA: bool, const NUG: bool>;

impl<T: Real, const N: usize, const IGA: bool, const NUG: bool> Kernel<T, N, 2>
    for Limit<IGA, NUG>
{
    const REACH: usize = 1;

    #[inline(always)]
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; 2] {
        let (psi, g, v, i) = inputs(cell, NUG);
        let f = fluxes!(face around i in N => corrective(IGA, psi, v, face));
        limiters(psi, cell.points(5), f, g, i)
    }
}

#[derive(Clone, Copy, Default)]
struct Correct<const IGA: bool, const FCT: bool, const NUG: bool, const KHN: bool>;

impl<T: Real, const N: usize, const IGA: bool, const FCT: bool, const NUG: bool, const KHN: bool>
    Kernel<T, N, 1> for Correct<IGA, FCT, NUG, KHN>
{
    const REACH: usize = 1;
    const FETCHES: usize = if NUG { 3 } else { 2 };

    #[inline(always)]
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; 1] {
        let (psi, g, v, i) = inputs(cell, NUG);
        let f = fluxes!(face around i in N => {
            let flux = corrective(IGA, psi, v, face);
            if FCT { limited(flux, cell.points(5), cell.points(6), face) } else { flux }
        });
        [update(KHN, psi[i], f, g, i)]
    }
}

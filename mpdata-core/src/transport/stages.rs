//! The four kernels of a step, each compiled for just the options that it depends on.

use super::Carrier;
use super::formulas::{
    GFactor, antidiffusive, corrective, flushed, fluxes, limited, limiters, update, upwind,
};
use crate::description::Options;
use crate::real::Real;
use crate::simd::{Cell, Job, Kernel, Lanes, sweep};
use crate::stencil::{Faces, Point};
use crate::storage::{Source, Target};

/// How many fields of a 3D model go through the first two stages together, which loads and
/// computes what depends on the advector alone only once. With fewer axes that saves less than the
/// rings of a group cost in cache.
pub(super) const GROUP: usize = 4;

/// A kernel reads G and the three components of an advector, and from this source on its fields.
const FIELD: usize = 4;

/// Runs a kernel on a carrier, the fields that it reads and the arrays that it writes.
type Stage<T> = fn(Job<'_>, &Carrier<'_, T>, &[Source<'_, T>], &mut [Target<'_, T>]);

/// The stages that take any number of fields.
#[derive(Clone, Copy)]
pub(super) struct Leading<T> {
    pub upwind: Stage<T>,
    pub antidiffuse: Stage<T>,
}

/// The specialised kernels of one model.
#[derive(Clone, Copy)]
pub struct Stages<T, const N: usize> {
    pub(super) single: Leading<T>,
    pub(super) grouped: Option<Leading<T>>,
    /// Reads ψ, and ψ at the start of the step.
    pub(super) limit: Option<Stage<T>>,
    /// Reads ψ, β↑ and β↓.
    pub(super) correct: Stage<T>,
}

impl<T: Real, const N: usize> Stages<T, N> {
    /// The kernels for these options and this many equations.
    pub fn new<
        const IGA: bool,
        const ABS: bool,
        const FCT: bool,
        const TOT: bool,
        const DFL: bool,
        const NUG: bool,
        const KHN: bool,
        const EQUATIONS: usize,
    >() -> Self {
        macro_rules! leading {
            ($fields:expr, $advectors:expr) => {
                Leading {
                    upwind: run::<T, Upwind<NUG, KHN>, N, { FIELD + $fields }, $fields>,
                    antidiffuse: run::<
                        T,
                        Antidiffuse<IGA, ABS, TOT, DFL, NUG>,
                        N,
                        { FIELD + $fields },
                        $advectors,
                    >,
                }
            };
        }
        // A constant, so that the kernels that are not chosen are not compiled.
        const {
            Self {
                single: leading!(1, N),
                grouped: if N == 3 && EQUATIONS >= GROUP {
                    Some(leading!(GROUP, { 3 * GROUP }))
                } else {
                    None
                },
                limit: if FCT {
                    Some(run::<T, Limit<IGA, NUG>, N, { FIELD + 2 }, 2>)
                } else {
                    None
                },
                correct: run::<T, Correct<IGA, FCT, NUG, KHN>, N, { FIELD + 3 }, 1>,
            }
        }
    }
}

fn run<T: Real, K, const N: usize, const IN: usize, const OUT: usize>(
    job: Job<'_>,
    Carrier { advector, g, .. }: &Carrier<'_, T>,
    fields: &[Source<'_, T>],
    targets: &mut [Target<'_, T>],
) where
    K: Kernel<T, N, OUT> + Default,
{
    let source = |n| match n {
        0 => g,
        1..FIELD => &advector[n - 1],
        _ => &fields[n - FIELD],
    };
    let targets = targets.try_into().expect("a target for each output");
    sweep::<T, K, N, IN, OUT>(K::default(), job, std::array::from_fn(source), targets);
}

#[inline(always)]
fn carrier<'a, V: Lanes, const N: usize>(
    cell: &Cell<'a, V, N>,
    nug: bool,
) -> (GFactor<'a, V>, Faces<'a, V>, Point) {
    (GFactor { nug, values: cell.points(0) }, cell.faces(1), Point::HERE)
}

/// The outputs of a kernel that gives `$each` values for each field `$psi` of its group. The loop
/// is unrolled, which lets the compiler share what does not depend on ψ.
macro_rules! per_field {
    ($psi:ident in $cell:ident, $each:expr => $values:expr) => {{
        let mut all = [V::of(0.0); OUT];
        per_field!(@ 0 1 2 3: all, $psi, $cell, $each, $values);
        all
    }};
    (@ $($nth:literal)*: $all:ident, $psi:ident, $cell:ident, $each:expr, $values:expr) => {$(
        if const { $nth < OUT / $each } {
            let $psi = $cell.points(FIELD + $nth);
            $all.as_chunks_mut::<$each>().0[$nth] = $values;
        }
    )*};
}

#[derive(Clone, Copy, Default)]
struct Upwind<const NUG: bool, const KHN: bool>;

impl<T: Real, const N: usize, const OUT: usize, const NUG: bool, const KHN: bool> Kernel<T, N, OUT>
    for Upwind<NUG, KHN>
{
    const REACH: usize = 1;

    #[inline(always)]
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; OUT] {
        let (g, c, i) = carrier(cell, NUG);
        per_field!(psi in cell, 1 => {
            [update(KHN, psi[i], fluxes!(face around i in N => upwind(psi, c, face)), g, i)]
        })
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
    const OUT: usize,
    const IGA: bool,
    const ABS: bool,
    const TOT: bool,
    const DFL: bool,
    const NUG: bool,
> Kernel<T, N, OUT> for Antidiffuse<IGA, ABS, TOT, DFL, NUG>
{
    const REACH: usize = if TOT { 2 } else { 1 };
    const FETCHES: usize = N;

    #[inline(always)]
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; OUT] {
        let (g, c, _) = carrier(cell, NUG);
        let opts =
            Options { iga: IGA, abs: ABS, tot: TOT, dfl: DFL, nug: NUG, fct: false, khn: false };
        per_field!(psi in cell, N => per_axis!(D in N => antidiffusive::<V, N, D>(opts, psi, c, g)))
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
        let ((g, v, i), psi, start) =
            (carrier(cell, NUG), cell.points(FIELD), cell.points(FIELD + 1));
        let f = fluxes!(face around i in N => corrective(IGA, psi, v, face));
        limiters(psi, start, f, g, i)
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
        let ((g, v, i), psi) = (carrier(cell, NUG), cell.points(FIELD));
        let (up, down) = (cell.points(FIELD + 1), cell.points(FIELD + 2));
        let f = fluxes!(face around i in N => {
            let flux = corrective(IGA, psi, v, face);
            if FCT { limited(flux, up, down, face) } else { flux }
        });
        [flushed(update(KHN, psi[i], f, g, i))]
    }
}

//! The interface of generated kernels, and the function that stands for one in a task.

use std::marker::PhantomData;

use mpdata_ir::EdgeKind;

use crate::domain::Domain;
use crate::grid::Boundary;
use crate::kernel::{Cell, Job, Kernel, OnPoints, Operand, Tally, sweep};
use crate::simd::{Lanes, Real};
use crate::storage::{Source, Target};

/// For each axis, the index of the lower and the upper end point, or one that no point has.
type Ends = [[isize; 2]; 3];

/// The grid as formulas see it.
#[derive(Clone, Copy)]
pub struct Mesh<T> {
    /// Δx per axis.
    pub step: [T; 3],
    /// 1/Δx per axis.
    pub inverse_step: [T; 3],
    /// The points on the walls.
    pub walls: Ends,
    /// The points beside the poles.
    pub poles: Ends,
    /// The points on edges of any kind.
    pub edges: Ends,
}

impl<T: Real> Mesh<T> {
    pub(super) fn new(domain: &Domain) -> Self {
        let ends = |kind| {
            let mut indices = [[isize::MIN; 2]; 3];
            for edge in domain.edges().filter(|edge| is_of_kind(edge.boundary, kind)) {
                indices[edge.axis][edge.end()] = edge.index;
            }
            indices
        };
        let steps = [0, 1, 2].map(|d| domain.axes.get(d).map_or(1.0, |axis| axis.step));
        Self {
            step: steps.map(T::of),
            inverse_step: steps.map(|step| T::of(1.0 / step)),
            walls: ends(EdgeKind::Wall),
            poles: ends(EdgeKind::Pole),
            edges: ends(EdgeKind::Any),
        }
    }
}

/// Whether an end of an axis with this `boundary` is an edge of this `kind`.
pub fn is_of_kind(boundary: Boundary, kind: EdgeKind) -> bool {
    match kind {
        EdgeKind::Wall => boundary == Boundary::Rigid,
        EdgeKind::Pole => boundary == Boundary::Polar,
        EdgeKind::Any => !matches!(boundary, Boundary::Periodic | Boundary::Cyclic),
    }
}

/// The numbers that a formula needs besides its arrays.
#[derive(Clone, Copy)]
pub struct Constants<T, Parameters> {
    /// The time step.
    pub dt: T,
    /// The time at which it is evaluated.
    pub time: T,
    /// The depth up to which a `vip` is 0.
    pub vip_eps: T,
    /// 1 if the limits are those that an adaptive step keeps to, and else 0.
    pub caution: T,
    /// The model's parameters.
    pub parameters: Parameters,
    /// The grid.
    pub mesh: Mesh<T>,
}

/// An array that does not vary along the last axis, so that one value serves a whole vector.
#[derive(Clone, Copy)]
pub struct Uniform<'a, T>(Source<'a, T>);

impl<T: Real> Uniform<'_, T> {
    /// The value at `offset` from `cell`.
    #[inline(always)]
    pub fn at<V: Lanes<Real = T>, const N: usize>(
        &self,
        cell: &Cell<'_, V, N>,
        offset: [isize; 3],
    ) -> V {
        let mut index = [0; 3];
        each_axis!(D in N => if D + 1 < N { index[D] = cell.index()[D] + offset[D] });
        V::splat(self.0[index])
    }
}

/// Generated code for `OUT` values of a cell, from `P` parameters, `IN` arrays that vary along the
/// last axis, and `U` that do not.
pub trait Expressions<
    T: Real,
    const N: usize,
    const P: usize,
    const IN: usize,
    const U: usize,
    const OUT: usize,
>
{
    /// The largest offset that it reads at.
    const REACH: usize;
    /// Whether it is a solve, which tallies the points at which it fails.
    const CAN_FAIL: bool;
    /// Whether it is compiled for one value at a time only.
    const IS_SCALAR: bool;

    /// The values.
    fn at<'s, V: Lanes<Real = T>>(
        constants: &Constants<T, [T; P]>,
        reads: &[Operand<'s>; IN],
        uniform: &[Uniform<'_, T>; U],
        cell: &mut Cell<'s, V, N>,
    ) -> [V; OUT];
}

/// Writes its targets on the points of a job, from the arrays that its task reads. It returns whether a
/// solve failed there. The threads call it together, each for its own points.
type Callable<T> =
    dyn Fn(Job, &Constants<T, &[T]>, &[Source<T>], &mut [Target<T>]) -> bool + Send + Sync;
type Loop<T> = fn(Job, &Constants<T, &[T]>, &[Source<T>], &mut [Target<T>]) -> bool;

/// The code for one kernel of the IR, from any back end.
pub struct Formula<T, const N: usize>(pub Box<Callable<T>>);

impl<T: Real, const N: usize> Formula<T, N> {
    /// The loop for the macro's `E`. This is inlined, and boxes only a pointer, so that an edit to a term
    /// has no other code optimised again.
    #[inline(always)]
    pub fn of<E, const P: usize, const IN: usize, const U: usize, const OUT: usize>() -> Self
    where
        E: Expressions<T, N, P, IN, U, OUT>,
    {
        let code: Loop<T> = |mut job, given, sources, targets| {
            let Constants { dt, time, vip_eps, caution, parameters, mesh } = *given;
            let parameters = *parameters.first_chunk().expect("the description has `P` parameters");
            let kernel = Bound::<T, E, P, IN, U> {
                constants: Constants { dt, time, vip_eps, caution, parameters, mesh },
                uniform: std::array::from_fn(|u| Uniform(sources[IN + u])),
                expressions: PhantomData,
            };
            let reads = sources.first_chunk().expect("a task reads the arrays of its formula");
            let targets = targets.first_chunk_mut().expect("a task has a target for each value");
            sweep::<T, _, N, OUT>(kernel, &mut job, reads, targets) > 0.0
        };
        Self(Box::new(code))
    }
}

/// Expressions with all that they need besides the swept arrays.
struct Bound<'a, T, E, const P: usize, const IN: usize, const U: usize> {
    constants: Constants<T, [T; P]>,
    uniform: [Uniform<'a, T>; U],
    expressions: PhantomData<fn() -> E>,
}

impl<T: Copy, E, const P: usize, const IN: usize, const U: usize> Clone
    for Bound<'_, T, E, P, IN, U>
{
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Copy, E, const P: usize, const IN: usize, const U: usize> Copy
    for Bound<'_, T, E, P, IN, U>
{
}

impl<T: Real, E, const N: usize, const P: usize, const IN: usize, const U: usize, const OUT: usize>
    Kernel<T, N, OUT> for Bound<'_, T, E, P, IN, U>
where
    E: Expressions<T, N, P, IN, U, OUT>,
{
    type Reads = [OnPoints; IN];
    const REACH: usize = E::REACH;
    const TALLY: Tally = if E::CAN_FAIL { Tally::Peak } else { Tally::None };
    const IS_SCALAR: bool = E::IS_SCALAR;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &[Operand<'s>; IN],
        cell: &mut Cell<'s, V, N>,
    ) -> [V; OUT] {
        E::at(&self.constants, reads, &self.uniform, cell)
    }
}

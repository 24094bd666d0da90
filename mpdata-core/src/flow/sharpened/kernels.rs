//! The sweeps of C + (C̈ − L C) / 24 and of C − Ċ/6.

use super::trend::Differences;
use crate::domain::{Domain, Stagger};
use crate::executor::{Executor, kernel};
use crate::flow::Advector;
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::index::{HALF, Point};
use crate::kernel::{Cell, OnPoints, Points, larger};
use crate::operators::{AddScaled, G, GFactor, Scale};
use crate::simd::{Lanes, Real};
use crate::storage::Region;

const HERE: Point = Point::HERE;

/// What the value of an advector on a face stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FaceValue {
    /// The mean over the face, as a stream function gives it.
    Mean,
    /// The value at the centre of the face.
    Centre,
}

/// What the advectors of one step are made from.
#[derive(Clone, Copy)]
pub(crate) struct Given<'a, T, const N: usize> {
    pub executor: &'a Executor<N>,
    pub geometry: &'a Geometry<T, N>,
    /// C, with its halos.
    pub advector: &'a Advector<T, N>,
    /// The model's own advector, which is C less any drift.
    pub flow: &'a Advector<T, N>,
    /// That of the flow. A drift has values at the centres.
    pub value: FaceValue,
    /// Whether the step must make no new extremum.
    pub is_limited: bool,
    pub dt: f64,
}

/// L for one component: δd², or Σe δe² for a flow that is a mean over the face.
///
/// Two edges do not continue the advector smoothly, and L stops short of them. A drift goes on
/// through a wall that mirrors it. And a difference across a pole would make the flow diverge.
#[derive(Clone, Copy)]
struct Roughness {
    value: FaceValue,
    /// The index of the face next to each end of the component's axis that is a wall.
    beside_walls: [isize; 2],
    /// That of the row next to each pole.
    beside_poles: [isize; 2],
}

impl Roughness {
    fn new(domain: &Domain, value: FaceValue, axis: usize) -> Self {
        let (mut beside_walls, mut beside_poles) = ([isize::MIN; 2], [isize::MIN; 2]);
        for wall in domain.edges_of(Boundary::Rigid).filter(|wall| wall.axis == axis) {
            beside_walls[wall.end()] = wall.index - wall.outward.max(0);
        }
        domain.edges_of(Boundary::Polar).for_each(|pole| beside_poles[pole.end()] = pole.index);
        Self { value, beside_walls, beside_poles }
    }

    /// C − L C / 24 along axis `D`.
    #[inline(always)]
    fn sharpened<V: Lanes, const N: usize, const D: usize>(
        self,
        cell: &Cell<'_, V, N>,
        c: Points<V>,
        flow: Points<V>,
    ) -> V {
        let (i, zero, [first, last]) = (HERE.along(D), V::of(0.0), self.beside_walls);
        let of_flow = (flow[i + 1] - flow[i]) - (flow[i] - flow[i - 1]);
        let of_both = (c[i + 1] - c[i]) - (c[i] - c[i - 1]);
        let mut bend =
            V::select(V::or(cell.is_at(D, first), cell.is_at(D, last)), of_flow, of_both);
        each_axis!(E in N => if E != D && self.value == FaceValue::Mean {
            let j = HERE.along(E);
            let (mut lower, mut upper) = (flow[j] - flow[j - 1], flow[j + 1] - flow[j]);
            if E == 1 {
                lower = V::select(cell.is_at(E, self.beside_poles[0]), zero, lower);
                upper = V::select(cell.is_at(E, self.beside_poles[1]), zero, upper);
            }
            bend = bend + (upper - lower);
        });
        c[i] - bend * (1.0 / 24.0)
    }
}

impl Differences {
    /// Ċ
    #[inline(always)]
    fn rate<V: Lanes>(self, c: Points<V>, last: Points<V>) -> V {
        (c[HERE] - last[HERE] * self.scales[0]) * self.per_gap[0]
    }

    /// C̈ / 24
    #[inline(always)]
    fn acceleration<V: Lanes>(self, rate: V, last: Points<V>, before: Points<V>) -> V {
        let last_rate =
            (last[HERE] * self.scales[0] - before[HERE] * self.scales[1]) * self.per_gap[1];
        (rate - last_rate) * (self.per_span / 24.0)
    }
}

/// `middle` − Ċ/6 along axis `D`. It tallies |Ċ| / Ḡ.
#[inline(always)]
fn set_back<V: Lanes, const N: usize, const D: usize>(
    cell: &mut Cell<'_, V, N>,
    middle: V,
    rate: V,
    g: GFactor<V>,
) -> V {
    cell.tally(rate.abs() * g.inverse_on(HERE.along(D) + HALF));
    middle - rate * (1.0 / 6.0)
}

/// This rank's faces of an `axis`, without those that the edges give.
fn inner_faces(domain: &Domain, axis: usize) -> Region {
    domain.own.within(axis, domain.visible(Stagger::Faces(axis)).range(axis))
}

impl<T: Real, const N: usize> Given<'_, T, N> {
    /// Writes C − L C / 24.
    pub(super) fn sharpen(self, middle: &mut Advector<T, N>) {
        each_axis!(D in N => {
            self.executor.sweep(Sharpen::<T, N, D> {
                roughness: Roughness::new(&self.executor.domain, self.value, D),
                c: &self.advector.components[D % N],
                flow: &self.flow.components[D % N],
                middle: &mut middle.components[D % N],
            });
        });
    }

    /// Writes C + (C̈ − L C) / 24, unless there is no `middle` and C stays as it is, and that less
    /// Ċ/6. Returns the largest |Ċ| / Ḡ on any rank.
    pub(super) fn sharpen_unsteady(
        self,
        differences: Differences,
        [last, before]: [&Advector<T, N>; 2],
        mut middle: Option<&mut Advector<T, N>>,
        early: &mut Advector<T, N>,
    ) -> f64 {
        let (executor, g, mut peak) = (self.executor, self.geometry.g(), 0.0);
        if let (Some(c), Some(last), Some(early)) =
            (&self.advector.leak, &last.leak, &mut early.leak)
        {
            executor.sweep(SetBack::<T, N, 0> { differences, c, last, g: None, early });
        }
        each_axis!(D in N => {
            let [c, flow, last, before] = [self.advector, self.flow, last, before].map(|a| &a.components[D % N]);
            let (faces, early) = (inner_faces(&executor.domain, D), &mut early.components[D % N]);
            let rate = match &mut middle {
                Some(middle) => executor.sweep_over(faces, SharpenUnsteady::<T, N, D> {
                    roughness: Roughness::new(&executor.domain, self.value, D),
                    middle: &mut middle.components[D % N],
                    differences, c, flow, last, before, g, early,
                }),
                None => executor.sweep_over(faces, SetBack::<T, N, D> { differences, c, last, g, early }),
            };
            peak = larger(peak, rate);
        });
        executor.ranks.peak(peak)
    }

    /// Keeps only this `fraction` of the difference of a `corrected` advector from C.
    pub(super) fn weaken(self, corrected: &mut Advector<T, N>, fraction: f64) {
        for (y, x) in corrected.components.iter_mut().zip(&self.advector.components) {
            self.executor.sweep(Scale { factor: fraction, y });
            self.executor.sweep(AddScaled { factor: T::of(1.0 - fraction), x, y });
        }
    }
}

/// Copies an advector on all the faces that users see.
pub(super) fn copy<T: Real, const N: usize>(
    executor: &Executor<N>,
    from: &Advector<T, N>,
    to: &mut Advector<T, N>,
) {
    for (from, to) in from.blocks().zip(to.blocks_mut()) {
        executor.sweep_over(executor.domain.own.grown(0, 1), Assign { from, to });
    }
}

kernel! {
    struct Assign {
        constants {}
        reads { from: OnPoints } within 0
        writes { to }
    }
    |_| to = from[HERE]
}

kernel! {
    struct Sharpen<const D> {
        constants { roughness: Roughness }
        reads { c: OnPoints, flow: OnPoints } within 1
        writes { middle }
    }
    |cell| middle = roughness.sharpened::<V, N, D>(cell, c, flow)
}

kernel! {
    struct SharpenUnsteady<const D> {
        constants { roughness: Roughness, differences: Differences }
        reads { c: OnPoints, flow: OnPoints, last: OnPoints, before: OnPoints, g: G } within 1
        writes { middle, early } tallies Peak
    }
    |cell| {
        let rate = differences.rate(c, last);
        middle = roughness.sharpened::<V, N, D>(cell, c, flow) + differences.acceleration(rate, last, before);
        early = set_back::<V, N, D>(cell, middle, rate, g)
    }
}

kernel! {
    struct SetBack<const D> {
        constants { differences: Differences }
        reads { c: OnPoints, last: OnPoints, g: G } within 1
        writes { early } tallies Peak
    }
    |cell| early = set_back::<V, N, D>(cell, c[HERE], differences.rate(c, last), g)
}

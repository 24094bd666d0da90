//! The sweeps of C ← C + (C̈ − L C) / 24 and of C − Ċ/6.

use super::trend::Weights;
use crate::domain::{Domain, Stagger};
use crate::executor::{Executor, kernel};
use crate::flow::Advector;
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::index::{HALF, Point};
use crate::kernel::{OnPoints, larger};
use crate::operators::{AddScaled, G, Scale};
use crate::simd::Real;

const HERE: Point = Point::HERE;

/// What the value of an advector on a face stands for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FaceValue {
    /// The mean over the face, as a stream function gives it.
    Mean,
    /// The value at the centre of the face.
    Centre,
}

/// The advector of an earlier step.
pub(super) type Earlier<'a, T, const N: usize> = (&'a Advector<T, N>, Weights);

/// The index of the last point at each end of `axis` that is a `boundary`, less `inward` at the
/// upper end. No point has the index of any other end.
fn ends(domain: &Domain, axis: usize, boundary: Boundary, inward: isize) -> [isize; 2] {
    let mut ends = [isize::MIN; 2];
    for edge in domain.edges_of(boundary).filter(|edge| edge.axis == axis) {
        ends[edge.end()] = edge.index - inward * edge.outward.max(0);
    }
    ends
}

impl<T: Real, const N: usize> Advector<T, N> {
    /// Takes the values of `other` on all the faces that users see.
    pub(super) fn copy_from(&mut self, executor: &Executor<N>, other: &Self) {
        for (to, from) in self.blocks_mut().zip(other.blocks()) {
            executor.sweep_over(executor.domain.own.grown(0, 1), Assign { from, to });
        }
    }

    /// Becomes C − L C / 24, where C is `given`. That is the model's `flow`, with any drift added.
    pub(super) fn sharpen(
        &mut self,
        executor: &Executor<N>,
        value: FaceValue,
        given: &Self,
        flow: &Self,
    ) {
        let domain = &executor.domain;
        each_axis!(D in N => {
            executor.sweep(Sharpen::<T, N, D> {
                is_mean: value == FaceValue::Mean,
                beside_walls: ends(domain, D, Boundary::Rigid, 1),
                beside_poles: ends(domain, 1, Boundary::Polar, 0),
                given: &given.components[D % N],
                flow: &flow.components[D % N],
                sharp: &mut self.components[D % N],
            });
        });
        // What leaves through a wall stays as it is, so that a term can count the same amount.
        if let (Some(to), Some(from)) = (&mut self.leak, &given.leak) {
            domain.edges_of(Boundary::Rigid).for_each(|wall| to.assign(from, wall.points));
        }
    }

    /// Adds C̈ / 24, where C is `given`.
    pub(super) fn accelerate(
        &mut self,
        executor: &Executor<N>,
        given: &Self,
        [(last, newer), (before, older)]: [Earlier<'_, T, N>; 2],
    ) {
        let per_span = 2.0 / (1.0 / newer.per_gap + 1.0 / older.per_gap);
        for (d, sharp) in self.components.iter_mut().enumerate() {
            executor.sweep(Accelerate {
                scales: [newer.scale, older.scale],
                weights: [newer.per_gap, older.per_gap].map(|per_gap| per_gap * per_span / 24.0),
                given: &given.components[d],
                last: &last.components[d],
                before: &before.components[d],
                sharp,
            });
        }
    }

    /// Keeps only this `share` of its difference from `given`.
    pub(super) fn weaken(&mut self, executor: &Executor<N>, given: &Self, share: f64) {
        for (y, x) in self.components.iter_mut().zip(&given.components) {
            executor.sweep(Scale { factor: share, y });
            executor.sweep(AddScaled { factor: T::of(1.0 - share), x, y });
        }
    }

    /// Becomes `middle` − Ċ/6, where C is `given`.
    pub(super) fn set_back(
        &mut self,
        executor: &Executor<N>,
        middle: &Self,
        given: &Self,
        (last, Weights { scale, per_gap }): Earlier<'_, T, N>,
    ) {
        let sources = middle.blocks().zip(given.blocks()).zip(last.blocks());
        for (early, ((middle, given), last)) in self.blocks_mut().zip(sources) {
            executor.sweep(SetBack { scale, weight: per_gap / 6.0, middle, given, last, early });
        }
    }

    /// The largest |Ċ| / Ḡ on any rank.
    pub(super) fn peak_rate(
        &self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        (last, Weights { scale, per_gap }): Earlier<'_, T, N>,
    ) -> f64 {
        let (domain, mut peak) = (&executor.domain, 0.0);
        each_axis!(D in N => {
            let faces = domain.own.within(D, domain.visible(Stagger::Faces(D)).range(D));
            let (given, last) = (&self.components[D % N], &last.components[D % N]);
            let change = PeakChange::<T, N, D> { scale, given, last, g: geometry.g() };
            peak = larger(peak, executor.sweep_over(faces, change));
        });
        executor.ranks.peak(peak) * per_gap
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
    /// C − L C / 24 for the component along axis `D`. L is δd², or Σe δe² for the part that is a
    /// mean over the face, which only the flow can be.
    ///
    /// Two edges do not continue the advector smoothly, and L stops short of them. A drift goes on
    /// through a wall that mirrors it. And a difference across a pole would make the flow diverge.
    struct Sharpen<const D> {
        constants { is_mean: bool, beside_walls: [isize; 2], beside_poles: [isize; 2] }
        reads { given: OnPoints, flow: OnPoints } within 1
        writes { sharp }
    }
    |cell| {
        let (i, zero) = (HERE.along(D), V::of(0.0));
        let of_flow = (flow[i + 1] - flow[i]) - (flow[i] - flow[i - 1]);
        let of_both = (given[i + 1] - given[i]) - (given[i] - given[i - 1]);
        let is_beside_wall = V::or(cell.is_at(D, beside_walls[0]), cell.is_at(D, beside_walls[1]));
        let mut bend = V::select(is_beside_wall, of_flow, of_both);
        each_axis!(E in N => if E != D && is_mean {
            let j = HERE.along(E);
            let (mut lower, mut upper) = (flow[j] - flow[j - 1], flow[j + 1] - flow[j]);
            if E == 1 {
                lower = V::select(cell.is_at(E, beside_poles[0]), zero, lower);
                upper = V::select(cell.is_at(E, beside_poles[1]), zero, upper);
            }
            bend = bend + (upper - lower);
        });
        sharp = given[i] - bend * (1.0 / 24.0)
    }
}

kernel! {
    /// Adds a second divided difference.
    struct Accelerate {
        constants { scales: [f64; 2], weights: [f64; 2] }
        reads { given: OnPoints, last: OnPoints, before: OnPoints } within 0
        writes { sharp }
    }
    |_| {
        let (last, before) = (last[HERE] * scales[0], before[HERE] * scales[1]);
        sharp = sharp + ((given[HERE] - last) * weights[0] - (last - before) * weights[1])
    }
}

kernel! {
    /// Subtracts a first divided difference.
    struct SetBack {
        constants { scale: f64, weight: f64 }
        reads { middle: OnPoints, given: OnPoints, last: OnPoints } within 0
        writes { early }
    }
    |_| early = middle[HERE] - (given[HERE] - last[HERE] * scale) * weight
}

kernel! {
    /// Finds the largest change of the component along axis `D`, over Ḡ.
    struct PeakChange<const D> {
        constants { scale: f64 }
        reads { given: OnPoints, last: OnPoints, g: G } within 1
        writes {} tallies Peak
    }
    |cell| cell.tally((given[HERE] - last[HERE] * scale).abs() * g.inverse_on(HERE.along(D) + HALF))
}

//! Shallow water over a bed, formula by formula. h is the depth, b the height of the bed, and η = h + b.

use crate::executor::kernel;
use crate::index::{Face, HALF, Point};
use crate::kernel::{Faces, OnFaces, OnPoints, Points};
use crate::operators::{G, GFactor, at_most, beta, divergence, fluxes, inflow, outflow};
use crate::simd::Lanes;

const HERE: Point = Point::HERE;

/// H = min(2 (max η − max b), mean h). At 0, the face is closed.
#[inline(always)]
fn depth_of_face<V: Lanes>(h: Points<V>, b: Points<V>, face: Face) -> V {
    let (i, j) = (face - HALF, face + HALF);
    let over_sill = (h[i] + b[i]).max(h[j] + b[j]) - b[i].max(b[j]);
    (over_sill * 2.0).min((h[i] + h[j]) * 0.5)
}

/// Half the rise of the surface from a point to its `neighbour`.
#[inline(always)]
fn half_rise<V: Lanes>(h: Points<V>, b: Points<V>, i: Point, neighbour: Point) -> V {
    ((h[neighbour] + b[neighbour]) - (h[i] + b[i])) * 0.5
}

/// w, the `depth` of a face as a point feels it, whose own is `h`. The surface `rises` by this much on the way to the face.
#[inline(always)]
fn felt<V: Lanes>(depth: V, rises: V, h: V) -> V {
    (depth - rises).max(depth * 0.75).min(depth * 1.25).min(h * 4.0)
}

/// About how far the surface rises in half a step: −½ Σ δ(C H) / G.
#[inline(always)]
fn half_change<V: Lanes, const N: usize>(
    h: Points<V>,
    b: Points<V>,
    g: GFactor<V>,
    c: Faces<V>,
) -> V {
    divergence(fluxes!(face around HERE in N => c[face] * depth_of_face(h, b, face))) * -0.5
        / g.at(HERE)
}

/// A face of a cell, as seen from within.
#[derive(Clone, Copy)]
struct Opening<V: Lanes> {
    /// The outward component of the advector.
    speed: V,
    /// H
    depth: V,
    /// How far the mean of the two surfaces lies above the cell's, or 0 if the face is closed.
    rise: V,
}

impl<V: Lanes> Opening<V> {
    #[inline(always)]
    fn new(h: Points<V>, b: Points<V>, face: Face, neighbour: Point, speed: V) -> Self {
        let (depth, zero) = (depth_of_face(h, b, face), V::of(0.0));
        Self {
            speed,
            depth,
            rise: V::select(zero.lt(depth), half_rise(h, b, HERE, neighbour), zero),
        }
    }

    /// How far the surface on the face lies above that of the point, to third order, given the `opposite` face. It stays
    /// within a `room` that is 0 on one side at a crest or a trough.
    #[inline(always)]
    fn climb(self, opposite: Self, [least, most]: [V; 2]) -> V {
        ((self.rise * 2.0 - opposite.rise) * (1.0 / 3.0)).max(least).min(most)
    }

    /// What goes out, if the surface on the face is that of the point plus a `lift`. The lower bound lets a film drain
    /// that is thinner than the curvature of its bed, which would else stay and run ever faster.
    #[inline(always)]
    fn outflow(self, h: V, lift: V) -> V {
        let least = self.depth.min(h) * 0.5;
        self.speed.pos() * (self.depth + (lift - self.rise)).max(least).min(h * 2.0)
    }
}

kernel! {
    /// C = (Δt/Δx) Σ w G u / Σ w over the two points of a face. `scale` is Δt/Δx.
    pub(super) struct WeighVelocity {
        constants { scale: [T; N] }
        reads { h: OnPoints, b: OnPoints, velocity: [OnPoints; N] } within 1
        writes { advector per axis }
    }
    |_| advector = per_axis!(D in N => {
        let (i, u) = (HERE.along(D), velocity[D]);
        let (depth, rise) = (depth_of_face(h, b, i + HALF), half_rise(h, b, i, i + 1));
        let (below, above) = (felt(depth, rise, h[i]), felt(depth, -rise, h[i + 1]));
        V::splat(scale[D % N]) * (below * u[i] + above * u[i + 1]) / (below + above + V::of(T::TINY))
    })
}

kernel! {
    /// The water that leaves a cell through each of its faces. The surface there is that of the point, plus its climb
    /// and half its change in the step. No cell gives more than it has, and none gives of a `film`.
    pub(super) struct Leave {
        constants { film: f64 }
        reads { h: OnPoints, b: OnPoints, g: G, advector: OnFaces<N> } within 1
        writes { west, east, south, north }
    }
    |_| {
        let openings = per_axis!(D in N => {
            let i = HERE.along(D);
            [
                Opening::new(h, b, i - HALF, i - 1, -advector[i - HALF]),
                Opening::new(h, b, i + HALF, i + 1, advector[i + HALF]),
            ]
        });
        let half_change = half_change::<V, N>(h, b, g, advector);
        let (h, g) = (h[HERE], g.at(HERE));
        let (mut lowest, mut highest) = (V::of(0.0), V::of(0.0));
        each_axis!(D in N => {
            let [below, above] = openings[D % N];
            (lowest, highest) = (lowest.min(below.rise.min(above.rise)), highest.max(below.rise.max(above.rise)));
        });
        let room = [highest * -2.0, lowest * -2.0];
        let wanted = per_axis!(D in N => {
            let [below, above] = openings[D % N];
            [
                below.outflow(h, half_change + below.climb(above, room)),
                above.outflow(h, half_change + above.climb(below, room)),
            ]
        });
        let leaving = sum!(D in N => wanted[D % N][0] + wanted[D % N][1]);
        let share = beta(g * h, at_most(1.0, leaving, 8.0));
        let share = V::select(V::of(film).lt(h), share, V::of(0.0));
        [west, east] = [wanted[0][0] * share, wanted[0][1] * share];
        [south, north] = [wanted[N - 1][0] * share, wanted[N - 1][1] * share];
    }
}

kernel! {
    /// The depth in the middle of the step.
    pub(super) struct Midway {
        constants {}
        reads { h: OnPoints, b: OnPoints, g: G, advector: OnFaces<N> } within 1
        writes { midway }
    }
    |_| midway = (h[HERE] + half_change::<V, N>(h, b, g, advector)).pos()
}

kernel! {
    /// F, from what leaves each cell through its lower and its upper faces.
    pub(super) struct Join {
        constants {}
        reads { lower: [OnPoints; N], upper: [OnPoints; N] } within 1
        writes { flux per axis }
    }
    |_| flux = per_axis!(D in N => upper[D][HERE] - lower[D][HERE.along(D) + 1])
}

kernel! {
    /// h − Σ δF / G, and the arrays of a `Carrier` for F. A cell is wet above the depth `dry`, and holds at least a `film`.
    pub(super) struct Fill {
        constants { dry: f64, film: f64 }
        reads { h: OnPoints, g: G, flux: OnFaces<N> } within 1
        writes { after, kept, held, offshore }
    }
    |_| {
        let (f, g, zero) = (fluxes!(face around HERE in N => flux[face]), g.at(HERE), V::of(0.0));
        after = zero.max(h[HERE] - divergence(f) / g);
        kept = (g * h[HERE] - outflow(f)).pos();
        held = (kept + inflow(f)).max(V::of(film));
        let mut least = after.min(h[HERE]);
        each_axis!(D in N => least = least.min(h[HERE.along(D) - 1].min(h[HERE.along(D) + 1])));
        offshore = least - V::of(dry);
    }
}

kernel! {
    /// ψ/h where h is above the `least`, and 0 elsewhere.
    pub(super) struct PerDepth {
        constants { least: f64 }
        reads { load: OnPoints, h: OnPoints } within 0
        writes { concentration }
    }
    |_| concentration = V::select(V::of(least).lt(h[HERE]), load[HERE] / h[HERE], V::of(0.0))
}

kernel! {
    /// Turns a velocity into momentum, which a cell has only above the depth `dry`.
    pub(super) struct ToMomentum {
        constants { dry: f64 }
        reads { after: OnPoints } within 0
        writes { values }
    }
    |_| values = V::select(V::of(dry).lt(after[HERE]), values * after[HERE], V::of(0.0))
}

kernel! {
    /// Turns a concentration into a load. What was there at the `start` in no more than a `film` has stayed.
    pub(super) struct ToLoad {
        constants { film: f64 }
        reads { start: OnPoints, before: OnPoints, after: OnPoints } within 0
        writes { values }
    }
    |_| values = values * after[HERE] + V::select(V::of(film).lt(before[HERE]), V::of(0.0), start[HERE])
}

//! The elementary functions and the solves, for kernels that are compiled while the program runs.
//!
//! Such a kernel lays its vectors side by side in memory and calls one of these on them. So it has the
//! very code that the macro inlines, and gives the same bits.

use mpdata_ir::{Elementary, Named};

use super::implicit::{Linear, respond};
use super::newton::{Equations, Newton};
use crate::simd::{Lanes, Real, Simd, WithLanes, elementary};

/// How many values of `T` the routines take as one vector.
pub fn lanes<T>(simd: Simd) -> usize {
    simd.lanes::<T>()
}

/// Replaces the first of two vectors by a function of it, or for a power, of both. `FUNCTION` is the place of
/// that in `Elementary::ALL`.
#[inline(always)]
pub fn apply<T: Real, const FUNCTION: usize>(simd: Simd, vectors: &mut [T]) {
    simd.run(Apply::<T, FUNCTION>(vectors));
}

struct Apply<'a, T, const FUNCTION: usize>(&'a mut [T]);

impl<T: Real, const FUNCTION: usize> WithLanes<T> for Apply<'_, T, FUNCTION> {
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        let [x, y] = V::vectors(self.0) else { panic!("a function is given two vectors") };
        *x = match const { Elementary::ALL[FUNCTION] } {
            Elementary::Exp => elementary::exp(*x),
            Elementary::Ln => elementary::ln(*x),
            Elementary::Sin => elementary::sin(*x),
            Elementary::Cos => elementary::cos(*x),
            Elementary::Tanh => elementary::tanh(*x),
            Elementary::Powf => elementary::powf(*x, *y),
        };
        0.0
    }
}

/// Where the parts of a solve begin in its room, in vectors. A matrix lies row after row.
#[derive(Clone, Copy, Debug)]
pub struct Room {
    /// How many unknowns it has.
    pub unknowns: usize,
    /// How many poles Newton's method watches.
    pub poles: usize,
}

impl Room {
    /// ½Δt
    pub const H: usize = 0;
    /// The advected values.
    pub const START: usize = 1;

    /// The constant of a linear solve.
    pub const fn constant(self) -> usize {
        Self::START + self.unknowns
    }

    /// The Jacobian, unless Newton's method evaluates that.
    pub const fn jacobian(self) -> usize {
        self.constant() + self.unknowns
    }

    /// The solution, or the columns of a response.
    pub const fn result(self) -> usize {
        self.jacobian() + self.unknowns * self.unknowns
    }

    /// The end of all, with what the solve needs for itself.
    pub const fn end(self) -> usize {
        self.result() + (5 + self.unknowns) * self.unknowns + 2 * self.poles
    }

    /// ½Δt; the start, the constant, the Jacobian, the solution, and the rest.
    #[inline(always)]
    fn parts<V: Lanes>(self, vectors: &mut [V]) -> (V, [&mut [V]; 5]) {
        let (h, len, mut rest) = (vectors[Self::H], self.unknowns, &mut vectors[Self::START..]);
        let (start, constant) = (take(&mut rest, len), take(&mut rest, len));
        (h, [start, constant, take(&mut rest, len * len), take(&mut rest, len), rest])
    }
}

/// The solve of a `Body` of the IR.
pub trait Method {
    /// Solves the equations that lie in `vectors` as `room` says, and gives 1 in each lane where that fails.
    fn solve<V: Lanes>(self, room: Room, live: V::Mask, vectors: &mut [V]) -> V;
}

/// For `Body::Linear`.
pub struct Directly;

impl Method for Directly {
    #[inline(always)]
    fn solve<V: Lanes>(self, room: Room, _: V::Mask, vectors: &mut [V]) -> V {
        let (h, [start, constant, jacobian, x, mut rest]) = room.parts(vectors);
        let (correction, matrix) = (take(&mut rest, x.len()), take(&mut rest, jacobian.len()));
        Linear { start, constant, jacobian, matrix, correction }.solve(h, x)
    }
}

/// For `Body::Response`, on so many axes.
pub struct Response(pub usize);

impl Method for Response {
    #[inline(always)]
    fn solve<V: Lanes>(self, room: Room, _: V::Mask, vectors: &mut [V]) -> V {
        let (h, (given, columns)) = (vectors[Room::H], vectors.split_at_mut(room.result()));
        respond(
            h,
            room.unknowns,
            &mut given[room.jacobian()..],
            &mut columns[..self.0 * room.unknowns],
        )
    }
}

/// For `Body::Newton`.
pub struct Iteratively<F> {
    /// As in the IR.
    pub may_saturate: bool,
    /// Fills in the equations. It is given the addresses of the unknowns, which it only reads, and of the
    /// rates, the Jacobian, the sizes and the poles.
    pub evaluate: F,
}

impl<F: Fn([*mut u8; 5])> Method for Iteratively<F> {
    #[inline(always)]
    fn solve<V: Lanes>(self, room: Room, live: V::Mask, vectors: &mut [V]) -> V {
        let (h, [start, rate, jacobian, root, mut rest]) = room.parts(vectors);
        let (rest, len, may_saturate) = (&mut rest, room.unknowns, self.may_saturate);
        let (size, iterates) =
            (take(rest, len), [take(rest, len), take(rest, len), take(rest, len)]);
        let (poles, sides) = (take(rest, room.poles), take(rest, room.poles));
        let evaluate = |x: &[V], all: &mut Equations<V>| {
            let at = |values: &mut [V]| values.as_mut_ptr().cast();
            let x = x.as_ptr().cast_mut().cast();
            (self.evaluate)([x, at(all.rate), at(all.jacobian), at(all.size), at(all.poles)]);
        };
        let equations = Equations { rate, jacobian, size, poles };
        Newton { start, evaluate, equations, may_saturate, iterates, sides }.solve(h, live, root)
    }
}

/// Runs a `method` on the `vectors` of a `room`. Returns whether it has failed in any of the first `live` lanes.
#[inline(always)]
pub fn solve<T: Real, M: Method>(
    simd: Simd,
    method: M,
    room: Room,
    live: usize,
    vectors: &mut [T],
) -> bool {
    // A small number of unknowns is made a constant, so that the loops over them are unrolled.
    0.0 < match room.unknowns {
        1 => simd.run(Solve::<T, M, 1> { method, room, live, vectors }),
        2 => simd.run(Solve::<T, M, 2> { method, room, live, vectors }),
        3 => simd.run(Solve::<T, M, 3> { method, room, live, vectors }),
        4 => simd.run(Solve::<T, M, 4> { method, room, live, vectors }),
        _ => simd.run(Solve::<T, M, ANY> { method, room, live, vectors }),
    }
}

/// In place of a number of unknowns that only the room tells.
const ANY: usize = 0;

struct Solve<'a, T, M, const UNKNOWNS: usize> {
    method: M,
    room: Room,
    live: usize,
    vectors: &'a mut [T],
}

impl<T: Real, M: Method, const UNKNOWNS: usize> WithLanes<T> for Solve<'_, T, M, UNKNOWNS> {
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        let Self { method, room, live, vectors } = self;
        let room = if UNKNOWNS == ANY { room } else { Room { unknowns: UNKNOWNS, ..room } };
        let live = V::lane_numbers().lt(V::of(live as isize as f64));
        let failures = method.solve(room, live, &mut V::vectors(vectors)[..room.end()]);
        f64::from(V::any(V::and(live, V::of(0.0).lt(failures))))
    }
}

/// The first `len` of the `rest`.
#[inline(always)]
fn take<'a, V>(rest: &mut &'a mut [V], len: usize) -> &'a mut [V] {
    rest.split_off_mut(..len).expect("the room holds all parts of its solve")
}

//! The elementary functions and the solves, for kernels that are compiled while the program runs.
//!
//! Such a kernel lays its vectors side by side in memory and calls one of these on them. So it has the
//! very code that the macro inlines, and gives the same bits.

use mpdata_ir::Elementary;

use super::implicit::{Linear, respond};
use super::newton::{Equations, Newton};
use crate::simd::{Lanes, Real, Simd, WithLanes, elementary};

/// How many values of `T` the routines take as one vector.
pub fn lanes<T>(simd: Simd) -> usize {
    simd.lanes::<T>()
}

/// Replaces the first of two vectors by `function` of it, or for a power, of both.
#[inline(always)]
pub fn apply<T: Real>(simd: Simd, function: Elementary, vectors: &mut [T]) {
    simd.run(Apply(function, vectors));
}

struct Apply<'a, T>(Elementary, &'a mut [T]);

impl<T: Real> WithLanes<T> for Apply<'_, T> {
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        let [x, y] = V::vectors(self.1) else { panic!("a function is given two vectors") };
        *x = match self.0 {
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

/// Fills in the equations of Newton's method. It is given the addresses of the unknowns, which it only reads,
/// and of the rates, the Jacobian, the sizes and the poles.
pub type Evaluate<'a> = &'a dyn Fn([*mut u8; 5]);

/// The solves of a `Body` of the IR.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Method<'a> {
    Linear,
    Newton { may_saturate: bool, evaluate: Evaluate<'a> },
    Response { axes: usize },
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
}

/// Solves the equations that lie in `vectors` as `room` says. Returns whether that has failed in any of the
/// first `live` lanes.
#[inline(always)]
pub fn solve<T: Real>(
    simd: Simd,
    method: Method<'_>,
    room: Room,
    live: usize,
    vectors: &mut [T],
) -> bool {
    simd.run(Solve { method, room, live, vectors }) > 0.0
}

struct Solve<'a, T> {
    method: Method<'a>,
    room: Room,
    live: usize,
    vectors: &'a mut [T],
}

impl<T: Real> WithLanes<T> for Solve<'_, T> {
    #[inline(always)]
    fn run<V: Lanes<Real = T>>(self) -> f64 {
        let Self { method, room, live, vectors } = self;
        let (vectors, live) = (V::vectors(vectors), V::lane_numbers().lt(V::of(live as f64)));
        // With a constant for the small sizes, their loops are unrolled.
        let failures = match room.unknowns {
            1 => solve_in(method, Room { unknowns: 1, ..room }, live, vectors),
            2 => solve_in(method, Room { unknowns: 2, ..room }, live, vectors),
            3 => solve_in(method, Room { unknowns: 3, ..room }, live, vectors),
            4 => solve_in(method, Room { unknowns: 4, ..room }, live, vectors),
            _ => solve_in(method, room, live, vectors),
        };
        f64::from(V::any(V::and(live, V::of(0.0).lt(failures))))
    }
}

#[inline(always)]
fn solve_in<V: Lanes>(method: Method<'_>, room: Room, live: V::Mask, vectors: &mut [V]) -> V {
    let (h, len, rest) = (vectors[Room::H], room.unknowns, &mut &mut vectors[Room::START..]);
    let (start, constant, jacobian) = (take(rest, len), take(rest, len), take(rest, len * len));
    match method {
        Method::Linear => {
            let (x, correction, matrix) = (take(rest, len), take(rest, len), take(rest, len * len));
            Linear { start, constant, jacobian, matrix, correction }.solve(h, x)
        }
        Method::Response { axes } => respond(h, len, jacobian, take(rest, axes * len)),
        Method::Newton { may_saturate, evaluate } => {
            let (root, size) = (take(rest, len), take(rest, len));
            let iterates = [take(rest, len), take(rest, len), take(rest, len)];
            let (poles, sides) = (take(rest, room.poles), take(rest, room.poles));
            let evaluate = |x: &[V], all: &mut Equations<V>| {
                let at = |values: &mut [V]| values.as_mut_ptr().cast();
                let x = x.as_ptr().cast_mut().cast();
                evaluate([x, at(all.rate), at(all.jacobian), at(all.size), at(all.poles)]);
            };
            let equations = Equations { rate: constant, jacobian, size, poles };
            Newton { start, evaluate, equations, may_saturate, iterates, sides }
                .solve(h, live, root)
        }
    }
}

/// The first `len` of the `rest`.
#[inline(always)]
fn take<'a, V>(rest: &mut &'a mut [V], len: usize) -> &'a mut [V] {
    rest.split_off_mut(..len).expect("the room holds all parts of its solve")
}

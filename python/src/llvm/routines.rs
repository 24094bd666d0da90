//! The functions of this library that compiled kernels call, by their addresses.
#![allow(unsafe_code)]

use mpdata::{Real, Simd};
use mpdata_core::routines::{self, Method, Room};
use mpdata_ir::{Body, Elementary, Named, RealType, Standard};

use super::{Callee, frame};

/// Each has routines of its own, so that none is chosen at run time.
const SETS: [Simd; 4] = [Simd::Portable, Simd::Neon, Simd::Avx2, Simd::Avx512];

/// The address of `$routine` for a real type, a set of instructions, and any further constant.
macro_rules! address {
    ($routine:ident, $real:expr, $simd:expr $(, $more:literal)?) => {{
        let all = match $real {
            RealType::F32 => address!(@each $routine f32 $(, $more)?),
            RealType::F64 => address!(@each $routine f64 $(, $more)?),
        };
        all[SETS.iter().position(|&set| set == $simd).expect("every set is listed")].addr()
    }};
    (@each $routine:ident $real:ident $(, $more:literal)?) => {[
        $routine::<$real, 0 $(, $more)?> as *const (),
        $routine::<$real, 1 $(, $more)?> as *const (),
        $routine::<$real, 2 $(, $more)?> as *const (),
        $routine::<$real, 3 $(, $more)?> as *const (),
    ]};
}

/// That of [`apply`].
pub fn elementary(real: RealType, simd: Simd, function: Elementary) -> usize {
    let all: [usize; Elementary::ALL.len()] = [
        address!(apply, real, simd, 0),
        address!(apply, real, simd, 1),
        address!(apply, real, simd, 2),
        address!(apply, real, simd, 3),
        address!(apply, real, simd, 4),
        address!(apply, real, simd, 5),
    ];
    all[function as usize]
}

/// # Safety
/// `pair` must hold two vectors.
unsafe extern "C" fn apply<T: Real, const SET: usize, const FUNCTION: usize>(pair: *mut T) {
    // SAFETY: the caller's promise.
    let pair = unsafe { std::slice::from_raw_parts_mut(pair, 2 * routines::lanes::<T>(SETS[SET])) };
    routines::apply(SETS[SET], Elementary::ALL[FUNCTION], pair);
}

const LINEAR: usize = 0;
const NEWTON: usize = 1;
const SATURATING_NEWTON: usize = 2;
/// With the number of axes added.
const RESPONSE: usize = 3;

/// The number by which [`solve`] knows the method of a `body` on so many `axes`.
pub fn method(body: &Body, axes: usize) -> usize {
    match body {
        Body::Explicit(_) | Body::Linear { .. } => LINEAR,
        Body::Newton { may_saturate: false, .. } => NEWTON,
        Body::Newton { may_saturate: true, .. } => SATURATING_NEWTON,
        Body::Response { .. } => RESPONSE + axes,
    }
}

/// That of [`solve`].
pub fn solver(real: RealType, simd: Simd) -> usize {
    address!(solve, real, simd)
}

/// The compiled equations of Newton's method. The frame comes before the core's five addresses.
type Equations = unsafe extern "C" fn(*mut isize, *mut u8, *mut u8, *mut u8, *mut u8, *mut u8);

/// Solves what a kernel has laid out in the vectors of its `frame`, and notes there if that fails.
///
/// # Safety
/// The frame must be that of a running kernel with this solve and these `equations`.
unsafe extern "C" fn solve<T: Real, const SET: usize>(
    method: usize,
    unknowns: usize,
    poles: usize,
    live: usize,
    equations: Option<Equations>,
    frame: *mut isize,
) {
    let evaluate = |[x, a, b, c, d]: [*mut u8; 5]| {
        // SAFETY: the equations write only the parts of the room that they are given.
        equations.map_or((), |it| unsafe { it(frame, x, a, b, c, d) })
    };
    let method = match method {
        LINEAR => Method::Linear,
        NEWTON | SATURATING_NEWTON => {
            Method::Newton { may_saturate: method != NEWTON, evaluate: &evaluate }
        }
        _ => Method::Response { axes: method - RESPONSE },
    };
    let room = Room { unknowns, poles };
    // SAFETY: the frame's vectors start with the room, which nothing else uses meanwhile.
    unsafe {
        let first = std::ptr::with_exposed_provenance_mut(*frame.add(frame::VECTORS) as usize);
        let vectors =
            std::slice::from_raw_parts_mut(first, room.end() * routines::lanes::<T>(SETS[SET]));
        if routines::solve::<T>(SETS[SET], method, room, live, vectors) {
            *frame.add(frame::FAILED) = 1;
        }
    }
}

/// The function of Rust's reals that the macro would call.
pub fn standard(function: Standard, real: RealType) -> Callee {
    macro_rules! addresses {
        ($($variant:ident $name:ident($($argument:ident),*))*) => {
            match function {$(
                Standard::$variant => {
                    extern "C" fn routine<T: Real>($($argument: T),*) -> T {
                        mpdata::__private::standard::$name($($argument),*)
                    }
                    [routine::<f32> as *const (), routine::<f64> as *const ()]
                }
            )*}
        };
    }
    let both = addresses!(
        Tan tan(a) Asin asin(a) Acos acos(a) Atan atan(a) Atan2 atan2(y, x)
        Sinh sinh(a) Cosh cosh(a) Log10 log10(a)
    );
    let address = both[usize::from(real == RealType::F64)].addr();
    Callee { address, arguments: vec![real; function.arity()], result: real }
}

//! The functions of this library that compiled kernels call, by their addresses.
#![allow(unsafe_code)]

use mpdata::{Real, Simd};
use mpdata_core::routines::{self, Directly, Iteratively, Response, Room};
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
    routines::apply::<T, FUNCTION>(SETS[SET], pair);
}

/// What [`solve`] needs to know of a `body` on so many `axes`: for Newton's method whether it may saturate, and
/// for a response the axes. That of a linear solve is 0.
pub fn option(body: &Body, axes: usize) -> usize {
    match body {
        Body::Explicit(_) | Body::Linear { .. } => 0,
        Body::Newton { may_saturate, .. } => usize::from(*may_saturate),
        Body::Response { .. } => axes,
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
    option: usize,
    unknowns: usize,
    poles: usize,
    live: usize,
    equations: Option<Equations>,
    frame: *mut isize,
) {
    let (simd, room) = (SETS[SET], Room { unknowns, poles });
    // SAFETY: the frame's vectors start with the room, which nothing else uses meanwhile.
    let vectors = unsafe {
        let first = std::ptr::with_exposed_provenance_mut(*frame.add(frame::VECTORS) as usize);
        std::slice::from_raw_parts_mut::<T>(first, room.end() * routines::lanes::<T>(simd))
    };
    let has_failed = match equations {
        Some(equations) => {
            // SAFETY: the equations write only the parts of the room that they are given.
            let evaluate =
                move |[x, a, b, c, d]: [*mut u8; 5]| unsafe { equations(frame, x, a, b, c, d) };
            let method = Iteratively { may_saturate: option != 0, evaluate };
            routines::solve(simd, method, room, live, vectors)
        }
        None if option == 0 => routines::solve(simd, Directly, room, live, vectors),
        None => routines::solve(simd, Response(option), room, live, vectors),
    };
    if has_failed {
        // SAFETY: the frame has this word, and its kernel waits.
        unsafe { *frame.add(frame::FAILED) = 1 };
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

//! The one argument of a compiled kernel: an array of 64-bit words, with these places.

use mpdata_core::routines::Room;
use mpdata_ir::{Body, Constant, EdgeKind, Kernel, Named, Side};

/// The first index of the region, and its end, along each of three axes.
pub const FIRST: usize = 0;
pub const END: usize = 3;
/// The kernel puts the index of its present vector here, for the equations of Newton's method.
pub const INDEX: usize = 6;
/// The kernel makes it other than 0 if a solve fails.
pub const FAILED: usize = 9;
/// The addresses of the [`CONSTANTS`]' values, of the parameters, and of the kernel's [`vectors`].
pub const NUMBERS: usize = 10;
pub const PARAMETERS: usize = 11;
pub const VECTORS: usize = 12;
const EDGES: usize = 13;
/// The arrays follow, each as its origin and two strides: the sources, and then the targets.
pub const ARRAYS: usize = EDGES + 6 * EdgeKind::ALL.len();
pub const WORDS_PER_ARRAY: usize = 3;

/// All but the parameters.
pub const CONSTANTS: [Constant; 10] = [
    Constant::Time,
    Constant::Dt,
    Constant::VipEps,
    Constant::Caution,
    Constant::Step(0),
    Constant::Step(1),
    Constant::Step(2),
    Constant::InverseStep(0),
    Constant::InverseStep(1),
    Constant::InverseStep(2),
];

/// The index of the last point before an edge of this kind.
pub fn edge(kind: EdgeKind, Side { axis, end }: Side) -> usize {
    EDGES + 6 * kind as usize + 2 * axis + end
}

/// That of a kernel's solve, if it has one.
pub fn room(kernel: &Kernel) -> Option<Room> {
    match &kernel.body {
        Body::Explicit(_) => None,
        Body::Newton { rate, poles, .. } => Some(Room { unknowns: rate.len(), poles: poles.len() }),
        Body::Linear { jacobian, .. } | Body::Response { jacobian, .. } => {
            Some(Room { unknowns: jacobian.len(), poles: 0 })
        }
    }
}

/// How many vectors of memory a kernel needs: the [`room`], and after it a place for each value that it may
/// hand to Newton's equations, by that value's number.
pub fn vectors(kernel: &Kernel) -> usize {
    let values = kernel.statements.last().map_or(0, |statement| statement.value.0 + 1);
    room(kernel).map_or(0, |room| room.end() + values)
}

//! Threads and MPI ranks. Ranks split the first axis, and threads a rank's part: in 3D along the
//! first two axes, and else along the first.

mod awake;
mod host;
#[cfg(feature = "mpi")]
mod mpi;
mod ranks;
mod sums;
mod team;

use std::ops::Range;

pub(crate) use host::Host;
pub use ranks::{Link, MAX_PART, Message, Ranks, ThreadSupport};
pub(crate) use sums::ExactSums;
pub(crate) use team::{Chunk, Targets, Team};

/// Part `part` of `0..len` cut into `parts` whose lengths differ by at most one.
pub(crate) fn portion(len: usize, parts: usize, part: usize) -> Range<usize> {
    let start = |part: usize| part * (len / parts) + part.min(len % parts);
    start(part)..start(part + 1)
}

//! Spreads the modes of the direct solve over the threads.

use ndarray::{ArrayViewMut3, Axis};

use crate::parallel::Team;

/// An axis with this many pieces for each worker divides evenly enough.
const PLENTY: usize = 4;

/// The length along an axis that is not to be cut.
pub(super) const WHOLE: usize = usize::MAX;

/// Work on a part of an array, given the index at which that starts and the worker's number.
type OnPart<'a, T> = dyn Fn(ArrayViewMut3<'_, T>, [usize; 3], usize) + Sync + 'a;

/// Runs `job` on one part of `values` for each worker. Each axis is cut only into multiples of its
/// length in `pieces`.
pub(super) fn for_each_part<T: Send>(
    team: &Team,
    values: ArrayViewMut3<'_, T>,
    pieces: [usize; 3],
    job: &OnPart<'_, T>,
) {
    team.for_each(
        team.workers(values.len()),
        (values, [0; 3]),
        &|(values, first), left, total| {
            // An earlier axis leaves longer runs of memory.
            let count = |&axis: &usize| values.len_of(Axis(axis)).div_ceil(pieces[axis]);
            let axis = (0..3).rev().max_by_key(|axis| count(axis).min(PLENTY * total)).unwrap_or(0);
            let (cut, mut later) = (count(&axis) * left / total * pieces[axis], first);
            later[axis] += cut;
            let (before, after) = values.split_at(Axis(axis), cut);
            ((before, first), (after, later))
        },
        &|(values, first), worker| {
            if !values.is_empty() {
                job(values, first, worker);
            }
        },
    );
}

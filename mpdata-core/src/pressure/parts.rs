//! Spreads the modes of the direct solve over the threads.

use ndarray::{ArrayViewMut3, Axis};

use crate::parallel::Team;

/// Runs `job(part, first, worker)` on one part of `values` for each worker, where `first` is the
/// index along `axis` at which the part starts.
///
/// It never cuts inside a pair of lines, since a line's rounding depends on its partner.
pub(super) fn for_each_part<T: Send>(
    team: &Team,
    values: ArrayViewMut3<'_, T>,
    axis: Axis,
    job: &(dyn Fn(ArrayViewMut3<'_, T>, usize, usize) + Sync),
) {
    team.for_each(
        team.workers(values.len()),
        (values, 0),
        &|(values, first), left, total| {
            let cut = values.len_of(axis) * left / total / 2 * 2;
            let (before, after) = values.split_at(axis, cut);
            ((before, first), (after, first + cut))
        },
        &|(values, first), worker| {
            if !values.is_empty() {
                job(values, first, worker);
            }
        },
    );
}

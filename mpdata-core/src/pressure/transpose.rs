//! Trades slabs for whole lines along the first axis, between ranks.

use ndarray::{ArrayViewMut3, s};

use crate::domain::Domain;
use crate::ensure;
use crate::error::Result;
use crate::executor::Executor;
use crate::parallel::portion;
use crate::simd::Real;
use crate::storage::Memory;

pub(super) struct Transpose<T> {
    /// This rank's slabs, sorted by the rank that gets each line.
    slabs: Vec<T>,
    /// This rank's lines, slab by slab.
    lines: Vec<T>,
    /// The words of `slabs` and of `lines` that belong to each rank.
    counts: [Vec<usize>; 2],
}

impl<T: Real> Transpose<T> {
    pub fn new(domain: &Domain, memory: &mut Memory) -> Result<Self> {
        let lines =
            |rank| portion(domain.whole.len(1) * domain.whole.len(2), domain.ranks, rank).len();
        let words = |from, to| domain.slabs_of(from).len() * lines(to) * size_of::<T>() / 4;
        let counts: [Vec<usize>; 2] = [
            (0..domain.ranks).map(|rank| words(domain.rank, rank)).collect(),
            (0..domain.ranks).map(|rank| words(rank, domain.rank)).collect(),
        ];
        let lens = [domain.own.cells(), domain.whole.len(0) * lines(domain.rank)];
        let bytes = lens[0].max(lens[1]) * size_of::<T>();
        ensure!(
            bytes / 4 <= i32::MAX as usize,
            "`prs_scheme = fft` can transpose at most 8 GiB per rank; use more ranks"
        );
        memory.check(2.0 * bytes as f64)?;
        Ok(Self { slabs: vec![T::zero(); lens[0]], lines: vec![T::zero(); lens[1]], counts })
    }

    /// Lets `work` change this rank's part of the lines, given the number of the first.
    pub fn with_whole_lines<const N: usize>(
        &mut self,
        executor: &Executor<N>,
        mut values: ArrayViewMut3<'_, T>,
        work: impl FnOnce(ArrayViewMut3<'_, T>, usize),
    ) {
        let (domain, [by_slab, by_line]) = (&executor.domain, &self.counts);
        let Some(link) = &executor.ranks.link else { return };
        let mine = portion(domain.whole.len(1) * domain.whole.len(2), domain.ranks, domain.rank);

        sorted(domain.ranks, &mut values, &mut self.slabs, |run, buffer| {
            buffer.copy_from_slice(run)
        });
        link.all_to_all(
            (bytemuck::cast_slice(&self.slabs), by_slab),
            (bytemuck::cast_slice_mut(&mut self.lines), by_line),
        );
        let lines =
            ArrayViewMut3::from_shape((domain.whole.len(0), 1, mine.len()), &mut self.lines);
        work(lines.expect("the buffer was sized for these lines"), mine.start);
        link.all_to_all(
            (bytemuck::cast_slice(&self.lines), by_line),
            (bytemuck::cast_slice_mut(&mut self.slabs), by_slab),
        );
        sorted(domain.ranks, &mut values, &mut self.slabs, |run, buffer| {
            run.copy_from_slice(buffer)
        });
    }
}

/// Pairs each contiguous run of `values` with its place in a buffer that is sorted by rank.
fn sorted<T>(
    ranks: usize,
    values: &mut ArrayViewMut3<'_, T>,
    mut buffer: &mut [T],
    copy: fn(&mut [T], &mut [T]),
) {
    let (slabs, rows, lanes) = values.dim();
    for lines in (0..ranks).map(|rank| portion(rows * lanes, ranks, rank)) {
        for slab in 0..slabs {
            let mut line = lines.start;
            while line < lines.end {
                let (row, lane) = (line / lanes, line % lanes);
                let len = (lanes - lane).min(lines.end - line);
                let run = values.slice_mut(s![slab, row, lane..lane + len]).into_slice();
                let place;
                (place, buffer) = buffer.split_at_mut(len);
                copy(run.expect("rows are contiguous"), place);
                line += len;
            }
        }
    }
}

//! Trades slabs for whole lines along the first axis, between ranks.

use std::ops::Range;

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
    /// Whether each rank gets whole rows of lines, and so whole columns along the last axis.
    pub keeps_columns: bool,
}

/// The lines that `rank` gets.
fn lines_of(domain: &Domain, keeps_columns: bool, rank: usize) -> Range<usize> {
    let granule = if keeps_columns { domain.whole.len(2) } else { 1 };
    let mine = portion(domain.whole.len(1) * domain.whole.len(2) / granule, domain.ranks, rank);
    mine.start * granule..mine.end * granule
}

impl<T: Real> Transpose<T> {
    /// It keeps columns whole if that is `wanted` and leaves no rank idle.
    pub fn new(domain: &Domain, wanted: bool, memory: &mut Memory) -> Result<Self> {
        let keeps_columns = wanted && domain.axes.len() == 3 && domain.whole.len(1) >= domain.ranks;
        let lines = |rank| lines_of(domain, keeps_columns, rank).len();
        let words = |from, to| domain.slabs_of(from).len() * lines(to) * size_of::<T>() / 4;
        let counts: [Vec<usize>; 2] = [
            (0..domain.ranks).map(|rank| words(domain.rank, rank)).collect(),
            (0..domain.ranks).map(|rank| words(rank, domain.rank)).collect(),
        ];
        let lens = [domain.own.cells(), domain.whole.len(0) * lines(domain.rank)];
        let bytes = lens[0].max(lens[1]) * size_of::<T>();
        ensure!(
            bytes / 4 <= i32::MAX as usize,
            "the transforms of a pressure or a solve can transpose at most 8 GiB per rank; use more ranks"
        );
        memory.check(2.0 * bytes as f64)?;
        let [slabs, lines] = lens.map(|len| vec![T::zero(); len]);
        Ok(Self { slabs, lines, counts, keeps_columns })
    }

    /// The numbers of this rank's lines.
    pub fn lines(&self, domain: &Domain) -> Range<usize> {
        lines_of(domain, self.keeps_columns, domain.rank)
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
        let (mine, keeps_columns) = (self.lines(domain), self.keeps_columns);
        let lines_by_rank = || (0..domain.ranks).map(|rank| lines_of(domain, keeps_columns, rank));

        sorted(lines_by_rank(), &mut values, &mut self.slabs, |run, buffer| {
            buffer.copy_from_slice(run)
        });
        link.all_to_all(
            (bytemuck::cast_slice(&self.slabs), by_slab),
            (bytemuck::cast_slice_mut(&mut self.lines), by_line),
        );
        let lanes = if keeps_columns { domain.whole.len(2) } else { mine.len() };
        let shape = (domain.whole.len(0), mine.len() / lanes.max(1), lanes);
        let lines = ArrayViewMut3::from_shape(shape, &mut self.lines);
        work(lines.expect("the buffer was sized for these lines"), mine.start);
        link.all_to_all(
            (bytemuck::cast_slice(&self.lines), by_line),
            (bytemuck::cast_slice_mut(&mut self.slabs), by_slab),
        );
        sorted(lines_by_rank(), &mut values, &mut self.slabs, |run, buffer| {
            run.copy_from_slice(buffer)
        });
    }
}

/// Pairs each contiguous run of `values` with its place in a buffer that is sorted by rank.
fn sorted<T>(
    lines_by_rank: impl Iterator<Item = Range<usize>>,
    values: &mut ArrayViewMut3<'_, T>,
    mut buffer: &mut [T],
    copy: fn(&mut [T], &mut [T]),
) {
    let (slabs, _, lanes) = values.dim();
    for lines in lines_by_rank {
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

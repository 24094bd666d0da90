//! The solve of `backward` terms along the last axis, for many columns at once.
//!
//! A field's other implicit terms come after it. The solve foresees them as r = r₀ + A s, so that it
//! diffuses what they are about to add, and a steady state does not depend on the step.

mod elimination;
mod square;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use mpdata_ir::{Blueprint, ColumnMember, ColumnRule, Slot};
use smallvec::SmallVec;

use super::{Moment, Runner};
use crate::domain::Domain;
use crate::ensure;
use crate::error::Result;
use crate::executor::Executor;
use crate::grid::Boundary;
use crate::parallel::Chunk;
use crate::simd::{MAX_LANES, Real};
use crate::storage::{Block, Index, Memory, Target};
use elimination::{Across, Block::Growth, Elimination, Entry, level_size};

/// One batch of columns for each worker, so no lock is ever contended.
pub(super) struct Batches<T>(Vec<Mutex<Vec<Across<T>>>>);

impl<T: Real> Batches<T> {
    /// For solves of up to so many `fields`.
    pub fn new<const N: usize>(
        fields: usize,
        executor: &Executor<N>,
        memory: &Memory,
    ) -> Result<Self> {
        let len = executor.domain.own.len(N - 1) * level_size(fields);
        let workers = if N == 1 { 1 } else { executor.team.size() };
        memory.check((workers * len * size_of::<Across<T>>()) as f64)?;
        let batch = |_| Mutex::new(vec![Across([T::zero(); MAX_LANES]); len]);
        Ok(Self((0..workers).map(batch).collect()))
    }
}

/// The first points of the columns that are solved together.
type Batch = SmallVec<[Index; MAX_LANES]>;

/// What a solve reads, besides the fields.
#[derive(Clone, Copy)]
struct System<'a, T> {
    members: &'a [ColumnMember],
    coefficients: &'a [Block<T>],
    batches: &'a Batches<T>,
}

/// Solves for the arrays of [`ColumnRule::slots`], and returns whether a column failed.
type SolveColumns<T, const N: usize> = fn(&Executor<N>, System<'_, T>, &mut [Block<T>]) -> bool;

/// The code of the solve, for some number of fields.
pub struct ColumnSolver<T, const N: usize>(usize, SolveColumns<T, N>);

/// Refuses a solve per column that does not fit the grid.
pub(crate) fn check_columns(blueprint: &Blueprint, domain: &Domain) -> Result<()> {
    let (model, last) = (&blueprint.description, domain.axes.len() - 1);
    let Some(column) = blueprint.program.columns().next() else { return Ok(()) };
    let (name, axis) = (&model.fields[column.members[0].field].name, &model.axes[last]);
    ensure!(
        !domain.axes[last].ends.contains(&Boundary::Polar),
        "`{name}` has a `backward` term along axis `{axis}`, which cannot cross a pole; give the \
         term `scheme = euler_b` and a step that is short enough for it"
    );
    ensure!(
        last > 0 || domain.ranks == 1,
        "`{name}` has a `backward` term along axis `{axis}`, which a 1D model splits over its MPI \
         ranks; use one rank, or give the term `scheme = euler_b` and a step that is short enough \
         for it"
    );
    Ok(())
}

impl<T: Real, const N: usize> ColumnSolver<T, N> {
    pub(crate) fn of_every_size() -> [Self; ColumnRule::MAX_MEMBERS] {
        macro_rules! of_sizes {
            ($($members:literal)*) => { [$(Self::tridiagonal::<$members>()),*] };
        }
        of_sizes!(1 2 3 4 5 6 7 8)
    }

    /// Gaussian elimination without pivoting, for `M` fields.
    pub fn tridiagonal<const M: usize>() -> Self {
        Self(M, |executor, system, arrays| {
            let (axis, failed) = (executor.domain.axes[N - 1], AtomicBool::new(false));
            let solve = |Chunk { region, mut targets, .. }: Chunk<'_, T>, worker: usize| {
                let mut room =
                    system.batches.0[worker].lock().unwrap_or_else(PoisonError::into_inner);
                let levels = &mut room[..region.len(N - 1) * level_size(M)];
                let mut starts = region.lines(N - 1).peekable();
                while starts.peek().is_some() {
                    let batch: Batch = starts.by_ref().take(MAX_LANES).collect();
                    system.gather(&batch, &mut targets, levels);
                    let elimination = Elimination::<T, M> { levels, axis, columns: batch.len() };
                    if executor.simd.run(elimination) > 0.0 {
                        failed.store(true, Ordering::Relaxed);
                    }
                    system.scatter(&batch, levels, &mut targets);
                }
            };
            let targets = arrays.iter_mut().map(Block::target).collect();
            let whole = Chunk { region: executor.domain.own, targets, sums: &mut [] };
            // A 1D grid is one column, which threads must not split.
            if N == 1 {
                solve(whole, 0)
            } else {
                executor.team.for_each_chunk(whole, &solve)
            }
            failed.into_inner()
        })
    }
}

impl<T: Real> System<'_, T> {
    fn row(&self, coefficient: Option<usize>, start: Index, len: usize) -> Option<&[T]> {
        coefficient.map(|nth| self.coefficients[nth].source().row(start, len))
    }

    fn gather(&self, batch: &Batch, fields: &mut [Target<'_, T>], levels: &mut [Across<T>]) {
        let count = self.members.len();
        let (size, len) = (level_size(count), levels.len() / level_size(count));
        for (lane, &start) in (0..MAX_LANES).zip(batch) {
            let row = |coefficient| self.row(coefficient, start, len);
            let mut put = |place: usize, parts: [Option<&[T]>; 2]| {
                let entries = levels.chunks_exact_mut(size).map(|level| &mut level[place].0[lane]);
                match parts {
                    [Some(a), Some(b)] => {
                        entries.zip(a.iter().zip(b)).for_each(|(entry, (&a, &b))| *entry = a + b);
                    }
                    [Some(a), _] | [_, Some(a)] => {
                        entries.zip(a).for_each(|(entry, &a)| *entry = a)
                    }
                    [None, None] => entries.for_each(|entry| *entry = T::zero()),
                }
            };
            for (m, (member, field)) in self.members.iter().zip(&mut *fields).enumerate() {
                let [lower, upper, growth, constant] = member.row.map(row);
                put(Entry::Lower.place(count, m), [lower, None]);
                put(Entry::Upper.place(count, m), [upper, None]);
                put(Entry::Constant.place(count, m), [constant, row(member.foreseen)]);
                put(Entry::Start.place(count, m), [Some(field.row(start, len)), None]);
                for (n, &slope) in member.slopes.iter().enumerate() {
                    put(Growth.place(count, m, n), [growth.filter(|_| m == n), row(slope)]);
                }
            }
        }
    }

    /// Writes each solution s, or for a field with other implicit terms what its column adds: s − ŝ − r.
    fn scatter(&self, batch: &Batch, levels: &[Across<T>], arrays: &mut [Target<'_, T>]) {
        let count = self.members.len();
        let (size, len) = (level_size(count), levels.len() / level_size(count));
        for (lane, &start) in (0..MAX_LANES).zip(batch) {
            let column = |entry: Entry, m: usize| {
                levels.chunks_exact(size).map(move |level| level[entry.place(count, m)].0[lane])
            };
            let mut increments = count..;
            for (m, member) in self.members.iter().enumerate() {
                let solution = column(Entry::Solution, m);
                if !member.has_increment {
                    let field = arrays[m].row(start, len).iter_mut().filter(|_| member.has_row());
                    field.zip(solution).for_each(|(value, solved)| *value = solved);
                    continue;
                }
                let added = arrays[increments.next().unwrap_or(count)].row(start, len);
                let changes = solution.zip(column(Entry::Start, m));
                added.iter_mut().zip(changes).for_each(|(added, (new, old))| *added = new - old);
                let foreseen = self.row(member.foreseen, start, len).unwrap_or_default();
                added.iter_mut().zip(foreseen).for_each(|(added, &r)| *added -= r);
                for (n, &slope) in member.slopes.iter().enumerate() {
                    let slopes = self.row(slope, start, len).unwrap_or_default();
                    let terms = slopes.iter().zip(column(Entry::Solution, n));
                    added.iter_mut().zip(terms).for_each(|(added, (&a, s))| *added -= a * s);
                }
            }
        }
    }
}

impl<T: Real, const N: usize> Runner<'_, T, N> {
    /// Solves for the next values of some fields, whose edges and walls hold their values.
    pub fn solve_columns(&mut self, rule: &ColumnRule, at: Moment) -> Result<()> {
        self.run(rule.foresight.as_slice(), at)?;
        let solver = self.columns.iter().find(|solver| solver.0 == rule.members.len());
        let ColumnSolver(_, solve) = solver.expect("the code has a solver for each rule");
        let slots: SmallVec<[Slot; 8]> = rule.slots().collect();
        let failed = self.writing(&slots, |this, arrays| {
            let batches =
                this.workspace.batches.as_ref().expect("a model with such a rule has them");
            let coefficients = &this.workspace.coefficients;
            solve(this.executor, System { members: &rule.members, coefficients, batches }, arrays)
        });
        let cause = "its column has a negative diffusivity, too fast a growth, or a coefficient \
                     that is not finite";
        let first = &rule.members[0];
        let name = &self.model.fields[first.field].name;
        self.report(failed, first.result(), format_args!("`{name}`"), cause)
    }
}

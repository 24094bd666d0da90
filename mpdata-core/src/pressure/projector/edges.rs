//! Holds the velocity across each edge, by an impulse along that edge's normal.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::domain::{Domain, Edge};
use crate::executor::Executor;
use crate::grid::Boundary;
use crate::pressure::operator::response::Matrix;
use crate::simd::Real;
use crate::storage::{Block, Index};

/// The impulse at each point of each edge, as the bits of an `f64`, so that any thread can set it.
pub(crate) struct Reactions([[Vec<AtomicU64>; 2]; 3]);

impl Reactions {
    pub fn new(domain: &Domain) -> Self {
        let mut impulses: [[Vec<AtomicU64>; 2]; 3] = Default::default();
        for edge in domain.edges() {
            impulses[edge.axis][edge.end()].resize_with(edge.points.cells(), AtomicU64::default);
        }
        Self(impulses)
    }

    #[inline]
    fn place(&self, edge: &Edge, at: Index) -> &AtomicU64 {
        let Edge { axis, points, .. } = edge;
        let nth = (0..3).fold(0, |nth, d| nth * points.len(d) + at[d].abs_diff(points.lo[d]));
        &self.0[*axis][edge.end()][nth]
    }

    #[inline]
    fn get<T: Real>(&self, edge: &Edge, at: Index) -> T {
        T::of(f64::from_bits(self.place(edge, at).load(Ordering::Relaxed)))
    }

    #[inline]
    fn set<T: Real>(&self, edge: &Edge, at: Index, impulse: T) {
        self.place(edge, at).store(Into::<f64>::into(impulse).to_bits(), Ordering::Relaxed);
    }

    /// Gives the normal component of `v` the value 0, or on an open edge its value in `held`. The
    /// other components respond as the `matrix` says.
    pub fn hold<T: Real, const N: usize>(
        &mut self,
        executor: &Executor<N>,
        matrix: Option<Matrix<'_, T, N>>,
        v: &mut [&mut Block<T>; N],
        held: Option<[&Block<T>; N]>,
    ) {
        let held = held.map(|held| held.map(Block::source));
        let wanted = |edge: &Edge, at: Index| match &held {
            Some(held) if edge.boundary == Boundary::Open => held[edge.axis][at],
            _ => T::zero(),
        };
        let coupling = matrix.filter(|matrix| !matrix.is_diagonal());
        for (axis, normal) in v.iter_mut().enumerate() {
            let diagonal = matrix.and_then(|matrix| matrix.rows[axis][axis]).map(Block::source);
            executor.visit_edges(
                axis,
                normal,
                #[inline(always)]
                |normal, edge, at| {
                    let gap = wanted(edge, at) - normal[at];
                    self.set(edge, at, diagonal.map_or(gap, |diagonal| gap / diagonal[at]));
                    if coupling.is_none() {
                        normal[at] = wanted(edge, at);
                    }
                },
            );
        }
        let Some(matrix) = coupling else { return };
        self.mend_corners(&executor.domain, matrix, &|edge, at| {
            wanted(edge, at) - v[edge.axis].source()[at]
        });
        for (d, (component, row)) in v.iter_mut().zip(matrix.rows).enumerate() {
            for (axis, entry) in row.into_iter().enumerate() {
                let Some(entry) = entry.map(Block::source) else { continue };
                executor.visit_edges(axis, component, |values, edge, at| {
                    values[at] += entry[at] * self.get(edge, at);
                });
            }
            executor.visit_edges(d, component, |normal, edge, at| normal[at] = wanted(edge, at));
        }
    }

    /// Adds the reactions to a `force` that acts for the time `h`.
    pub fn add_to<T: Real, const N: usize>(
        &self,
        executor: &Executor<N>,
        h: T,
        force: &mut [Block<T>; N],
    ) {
        for (axis, normal) in force.iter_mut().enumerate() {
            executor.visit_edges(
                axis,
                normal,
                #[inline(always)]
                |force, edge, at| {
                    force[at] += self.get::<T>(edge, at) / h;
                },
            );
        }
    }

    /// Where edges meet, the impulse of each also drives a flow through the others, so they are
    /// found together. `gap` is what the velocity across an edge lacks.
    fn mend_corners<T: Real, const N: usize>(
        &mut self,
        domain: &Domain,
        matrix: Matrix<'_, T, N>,
        gap: &dyn Fn(&Edge, Index) -> T,
    ) {
        for edge in domain.edges() {
            let mut crossing = [[None; 2]; N];
            for other in domain.edges().filter(|other| other.axis != edge.axis) {
                crossing[other.axis][other.end()] = Some(other);
            }
            if crossing.as_flattened().iter().all(Option::is_none) {
                // No other axis has edges.
                return;
            }
            for at in edge.points.indices() {
                let met = crossing.as_flattened().iter().flatten();
                let met = met.filter(|other| at[other.axis] == other.index);
                if met.clone().next().is_none() {
                    continue;
                }
                let mut rows: [([T; N], T); N] = std::array::from_fn(|row| {
                    (std::array::from_fn(|column| matrix.at(row, column, at)), T::zero())
                });
                met.clone().chain([&edge]).for_each(|held| rows[held.axis].1 = gap(held, at));
                met.for_each(|other| eliminate(&mut rows, other.axis));
                let (row, gap) = rows[edge.axis];
                self.set(&edge, at, gap / row[edge.axis]);
            }
        }
    }
}

/// Takes the unknown `pivot` out of all the other `rows`, each of which has its right-hand side.
fn eliminate<T: Real, const N: usize>(rows: &mut [([T; N], T); N], pivot: usize) {
    let (entries, value) = rows[pivot];
    for (_, row) in rows.iter_mut().enumerate().filter(|&(nth, _)| nth != pivot) {
        let factor = row.0[pivot] / entries[pivot];
        row.0.iter_mut().zip(entries).for_each(|(entry, other)| *entry -= factor * other);
        row.1 -= factor * value;
    }
}

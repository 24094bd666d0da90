//! Holds the velocity across each edge, by an impulse along that edge's normal.

use super::response::Matrix;
use crate::domain::{Domain, Edge};
use crate::grid::Boundary;
use crate::simd::Real;
use crate::storage::{Block, Index};

/// The impulse at each point of each edge, in their order.
pub(super) struct Reactions<T>(Vec<T>);

impl<T> Default for Reactions<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Real> Reactions<T> {
    /// Gives the normal component of `v` the value 0, or on an open edge its value in `held`. The
    /// other components respond as the `matrix` says.
    pub fn hold<const N: usize>(
        &mut self,
        domain: &Domain,
        matrix: Option<Matrix<'_, T, N>>,
        v: &mut [&mut Block<T>; N],
        held: Option<[&Block<T>; N]>,
    ) {
        let wanted = |edge: Edge| {
            let held = held.filter(|_| edge.boundary == Boundary::Open);
            let values = held.map(|held| held[edge.axis].source());
            move |at: Index| values.map_or(T::zero(), |values| values[at])
        };
        self.0.clear();
        for edge in domain.edges() {
            let (wanted, normal) = (wanted(edge), v[edge.axis].source());
            let diagonal = matrix.and_then(|matrix| matrix.rows[edge.axis][edge.axis]);
            let diagonal = diagonal.map(Block::source);
            edge.points.indices().for_each(|at| {
                self.0.push((wanted(at) - normal[at]) / diagonal.map_or(T::one(), |m| m[at]));
            });
        }
        if let Some(matrix) = matrix.filter(|matrix| !matrix.is_diagonal()) {
            self.mend_corners(domain, matrix, &|edge, at| {
                wanted(edge)(at) - v[edge.axis].source()[at]
            });
            for (component, row) in v.iter_mut().zip(matrix.rows) {
                let (mut values, row) = (component.target(), row.map(|m| m.map(Block::source)));
                self.for_each(domain, |edge, at, impulse| {
                    if let Some(entry) = &row[edge.axis] {
                        values[at] += entry[at] * impulse;
                    }
                });
            }
        }
        for edge in domain.edges() {
            let (wanted, mut normal) = (wanted(edge), v[edge.axis].target());
            edge.points.indices().for_each(|at| normal[at] = wanted(at));
        }
    }

    /// Adds the reactions to a `force` that acts for the time `h`.
    pub fn add_to<const N: usize>(&self, domain: &Domain, h: T, force: &mut [Block<T>; N]) {
        let mut force = force.each_mut().map(Block::target);
        self.for_each(domain, |edge, at, impulse| force[edge.axis][at] += impulse / h);
    }

    fn for_each(&self, domain: &Domain, mut visit: impl FnMut(Edge, Index, T)) {
        let mut impulses = self.0.iter().copied();
        for edge in domain.edges() {
            edge.points.indices().for_each(|at| {
                visit(edge, at, impulses.next().expect("each point of an edge has its impulse"));
            });
        }
    }

    /// Where edges meet, the impulse of each also drives a flow through the others, so they are
    /// found together. `gap` is what the velocity across an edge lacks.
    fn mend_corners<const N: usize>(
        &mut self,
        domain: &Domain,
        matrix: Matrix<'_, T, N>,
        gap: &dyn Fn(Edge, Index) -> T,
    ) {
        let mut impulses = self.0.iter_mut();
        for edge in domain.edges() {
            let mut crossing = [[None; 2]; N];
            for other in domain.edges().filter(|other| other.axis != edge.axis) {
                crossing[other.axis][other.end()] = Some(other);
            }
            if crossing.as_flattened().iter().all(Option::is_none) {
                // No other axis has edges.
                return;
            }
            for (at, impulse) in edge.points.indices().zip(&mut impulses) {
                let met = crossing.as_flattened().iter().flatten();
                let met = met.filter(|other| at[other.axis] == other.index);
                if met.clone().next().is_none() {
                    continue;
                }
                let mut rows: [([T; N], T); N] = std::array::from_fn(|row| {
                    (std::array::from_fn(|column| matrix.at(row, column, at)), T::zero())
                });
                met.clone().chain([&edge]).for_each(|&held| rows[held.axis].1 = gap(held, at));
                met.for_each(|other| eliminate(&mut rows, other.axis));
                let (row, gap) = rows[edge.axis];
                *impulse = gap / row[edge.axis];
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

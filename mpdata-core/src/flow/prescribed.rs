//! Extends a user's advector beyond the faces that they give.

use smallvec::SmallVec;

use super::on_faces;
use crate::domain::Edge;
use crate::grid::Boundary;
use crate::machine::Machine;
use crate::real::Real;
use crate::simd::{Cell, Kernel, Lanes};
use crate::storage::{Block, Target, moved};

/// Sets the boundary faces of open edges, and fills the halos.
///
/// A boundary face copies the nearest given face. Then each edge cell's remaining divergence is
/// removed through its open faces, in equal shares.
pub(crate) fn complete<T: Real, const N: usize>(machine: &Machine<N>, advector: &mut [Block<T>]) {
    let open: SmallVec<[Edge; 6]> = machine.domain.edges_of(Boundary::Open).collect();
    for edge in &open {
        let faces = edge.points.shifted(moved([0; 3], edge.axis, edge.outer_face()));
        advector[edge.axis].target().copy(faces, moved([0; 3], edge.axis, -edge.outward), 1);
    }
    machine.fill(on_faces(advector).collect());
    if open.is_empty() {
        return;
    }
    let mut c: SmallVec<[Target<T>; 3]> = advector.iter_mut().map(Block::target).collect();
    for (nth, edge) in open.iter().enumerate() {
        for at in edge.points.indices() {
            let on = |edge: &&Edge| at[edge.axis] == edge.index;
            if open[..nth].iter().any(|earlier| on(&earlier)) {
                continue;
            }
            let divergence =
                (0..N).fold(T::zero(), |sum, d| sum + (c[d][at] - c[d][moved(at, d, -1)]));
            let share = divergence / T::of(open.iter().filter(on).count() as f64);
            for edge in open.iter().filter(on) {
                c[edge.axis][moved(at, edge.axis, edge.outer_face())] -=
                    T::of(edge.outward as f64) * share;
            }
        }
    }
    drop(c);
    machine.fill(on_faces(advector).collect());
}

/// Multiplies the given faces by `factor`, which keeps the velocity when Δt changes by it.
pub(crate) fn rescale<T: Real, const N: usize>(
    machine: &Machine<N>,
    advector: &mut [Block<T>],
    factor: f64,
) {
    for component in advector {
        machine.sweep(Scale(factor), [], [component.target()]);
    }
}

#[derive(Clone, Copy)]
struct Scale(f64);

impl<T: Real, const N: usize> Kernel<T, N, 1> for Scale {
    const REACH: usize = 0;

    #[inline(always)]
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; 1] {
        [cell.old(0) * self.0]
    }
}

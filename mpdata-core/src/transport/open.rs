//! Open edges, the only ones that need attention between the passes of a step.
//!
//! Every other halo continues the grid exactly, so computing in it keeps it right.

use crate::domain::{Domain, Edge};
use crate::grid::Boundary;
use crate::simd::Real;
use crate::storage::{Region, Source, Target, moved};

/// The last point before an open edge.
struct OpenEdge {
    axis: usize,
    index: isize,
    outward: isize,
    /// The end of the axis that it is, or is the reflection of.
    end: usize,
}

/// The open edges of a grid, with their reflections in a wall or pole at the other end, which a
/// deep halo can reach.
pub(super) struct OpenEdges(Vec<OpenEdge>);

impl OpenEdges {
    pub fn new(domain: &Domain) -> Self {
        let mut edges = Vec::new();
        for edge in domain.edges_of(Boundary::Open) {
            let (axis, index, outward, end) = (edge.axis, edge.index, edge.outward, edge.end());
            edges.push(OpenEdge { axis, index, outward, end });
            let last = domain.whole.hi[axis] - 1;
            let distance = match domain.axes[axis].ends[usize::from(outward < 0)] {
                Boundary::Rigid => 2 * last,
                Boundary::Polar => 2 * last + 1,
                _ => continue,
            };
            edges.push(OpenEdge {
                axis,
                index: index - outward * distance,
                outward: -outward,
                end,
            });
        }
        // The first axis comes last, as it copies slabs whose own edges must be done.
        edges.reverse();
        Self(edges)
    }

    /// Gives the points just outside the value on the edge, once `computed` holds both.
    pub fn continue_field<T: Real>(&self, psi: &mut Target<'_, T>, computed: Region) {
        for &OpenEdge { axis, index, outward, .. } in &self.0 {
            if computed.range(axis).contains(&index.max(index + outward)) {
                let outside = computed.with(axis, index + outward..index + outward + 1);
                psi.copy(outside, moved([0; 3], axis, -outward), 1);
            }
        }
    }

    /// Gives the points of `padded` just outside `edge` the `values` on it, where the `normal`
    /// advector enters. The upwind pass then carries them in.
    pub fn bring_in<T: Real>(
        &self,
        edge: Edge,
        padded: Region,
        normal: Source<'_, T>,
        values: Source<'_, T>,
        psi: &mut Target<'_, T>,
    ) {
        let is_edge = |open: &&OpenEdge| (open.axis, open.end) == (edge.axis, edge.end());
        for &OpenEdge { axis, index, outward, .. } in self.0.iter().filter(is_edge) {
            if !padded.range(axis).contains(&index) {
                continue;
            }
            padded.plane(axis, index + outward).indices().for_each(|outside| {
                let inside = moved(outside, axis, -outward);
                if normal[moved(inside, axis, outward.min(0))].into() * (outward as f64) < 0.0 {
                    psi[outside] = values[inside];
                }
            });
        }
    }

    /// Stops the corrective flux through the boundary faces.
    pub fn close_faces<T: Real>(&self, advector: &mut [Target<'_, T>], computed: Region) {
        for &OpenEdge { axis, index, outward, .. } in &self.0 {
            advector[axis].copy(computed.plane(axis, index + outward.min(0)), [0; 3], 0);
        }
    }
}

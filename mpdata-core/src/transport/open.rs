//! Open edges, the only ones that need a refill between the passes of a step.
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

impl OpenEdge {
    fn continue_field<T: Real>(&self, psi: &mut Target<'_, T>, computed: Region) {
        let Self { axis, index, outward, .. } = *self;
        if computed.range(axis).contains(&index.max(index + outward)) {
            let outside = computed.with(axis, index + outward..index + outward + 1);
            psi.copy(outside, moved([0; 3], axis, -outward), 1);
        }
    }
}

/// The open edges of a grid, with their reflections in a wall or pole at the other end, which a
/// deep halo can reach.
pub(super) struct OpenEdges {
    edges: Vec<OpenEdge>,
    /// The axis and the index of each plane of faces that no corrective flux may cross.
    closed: Vec<(usize, isize)>,
}

impl OpenEdges {
    /// With `closes_poles`, for a flux that does not vanish with the advector.
    pub fn new(domain: &Domain, closes_poles: bool) -> Self {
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
        let open = edges.iter().map(|edge| (edge.axis, edge.index + edge.outward.min(0)));
        let poles = domain.edges_of(Boundary::Polar).filter(|_| closes_poles);
        let closed = open.chain(poles.map(|pole| (pole.axis, pole.index + pole.outer_face())));
        Self { closed: closed.collect(), edges }
    }

    /// Gives the points just outside the value on the edge, once `computed` holds both.
    pub fn continue_field<T: Real>(&self, psi: &mut Target<'_, T>, computed: Region) {
        self.edges.iter().for_each(|edge| edge.continue_field(psi, computed));
    }

    /// The same for one `edge`.
    pub fn continue_beyond<T: Real>(&self, edge: Edge, psi: &mut Target<'_, T>, padded: Region) {
        let held = self
            .images_of(edge)
            .filter(|it| padded.range(it.axis).contains(&it.index.min(it.index + it.outward)));
        held.for_each(|edge| edge.continue_field(psi, padded));
    }

    /// An `edge` and any reflection of it.
    fn images_of(&self, edge: Edge) -> impl Iterator<Item = &OpenEdge> {
        self.edges.iter().filter(move |open| (open.axis, open.end) == (edge.axis, edge.end()))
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
        for &OpenEdge { axis, index, outward, .. } in self.images_of(edge) {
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
        for &(axis, face) in &self.closed {
            advector[axis].copy(computed.plane(axis, face), [0; 3], 0);
        }
    }
}

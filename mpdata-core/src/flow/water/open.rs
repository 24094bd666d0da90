//! The flux of water through the open edges.

use crate::domain::{Domain, Edge};
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::simd::Real;
use crate::storage::{Block, Index, Region, moved};

pub(super) struct OpenEdge<T> {
    pub edge: Edge,
    /// If the edge holds the momentum across it, the flux that this stands for at each of its points.
    discharge: Option<Vec<T>>,
    /// Whether the depth beyond it is given, as that of mid-step.
    has_inflow: bool,
}

impl<T: Real> OpenEdge<T> {
    pub fn all(
        domain: &Domain,
        has_discharge: impl Fn(Edge) -> bool,
        has_inflow: impl Fn(Edge) -> bool,
    ) -> Vec<Self> {
        let discharge =
            |edge: Edge| has_discharge(edge).then(|| vec![T::zero(); edge.points.cells()]);
        domain
            .edges_of(Boundary::Open)
            .map(|edge| Self { edge, discharge: discharge(edge), has_inflow: has_inflow(edge) })
            .collect()
    }

    /// Whether its discharge is not given.
    pub fn is_free(&self) -> bool {
        self.discharge.is_none()
    }

    /// Takes the discharge from the `momentum` across the edge at mid-step. `scale` is Δt/Δx.
    pub fn take_discharge<const N: usize>(
        &mut self,
        geometry: &Geometry<T, N>,
        momentum: &Block<T>,
        scale: T,
    ) {
        let axis = self.edge.axis;
        let per_distance = geometry.metric().and_then(|metric| metric.row(axis)?[axis]);
        let factors = [Some(momentum), geometry.g(), per_distance].map(|it| it.map(Block::source));
        for (discharge, at) in self.discharge.iter_mut().flatten().zip(self.edge.points.indices()) {
            *discharge =
                factors.iter().flatten().fold(scale, |product, factor| product * factor[at]);
        }
    }

    /// Where the discharge is given, makes the `velocity` on the edge and beyond it that of the greater `depth` of the
    /// last two points, within a `region`. Else a thin cell there would speed up the next, and so drain itself further.
    pub fn slow_down(&self, region: Region, depth: &Block<T>, velocity: &mut Block<T>) {
        let (edge, depth, mut velocity) = (self.edge, depth.source(), velocity.target());
        let has_outside = region.range(edge.axis).contains(&(edge.index + edge.outward));
        for at in self.discharge.iter().flat_map(|_| region.plane(edge.axis, edge.index).indices())
        {
            let (own, inside) = (depth[at], depth[edge.beyond(at, -1)]);
            for at in (0..=isize::from(has_outside))
                .filter(|_| own < inside)
                .map(|steps| edge.beyond(at, steps))
            {
                velocity[at] = velocity[at] * (own / inside);
            }
        }
    }

    /// The array, among those of what leaves each cell, of the faces on the edge.
    fn outer(&self) -> usize {
        2 * self.edge.axis + self.edge.end()
    }
}

/// Gives the boundary faces of the `edges` their `flux`. `leaving` has what leaves each cell through its lower and upper
/// face along each axis, and no cell gives more than its `depth`.
///
/// Where the discharge is given, it is the mean of the fluxes through a point's two faces, which reflects few waves.
/// Elsewhere the `advector` takes the depth of any inflow, or that of the edge `midway` through the step.
pub(super) fn let_through<T: Real, const N: usize>(
    edges: &[OpenEdge<T>],
    geometry: &Geometry<T, N>,
    advector: [&Block<T>; N],
    [depth, midway]: [&Block<T>; 2],
    leaving: &mut [Block<T>],
    flux: &mut [Block<T>; N],
) {
    edges.iter().for_each(|open| leaving[open.outer()].target().copy(open.edge.points, [0; 3], 0));
    let (depth, g, zero) = (depth.source(), geometry.g().map(Block::source), T::zero());
    for open @ OpenEdge { edge, discharge, has_inflow } in edges {
        let (advector, mut flux) = (advector[edge.axis].source(), flux[edge.axis].target());
        let outward = T::of(edge.outward as f64);
        for (nth, at) in edge.points.indices().enumerate() {
            let outer: Index = moved(at, edge.axis, edge.outer_face());
            let wanted = outward
                * match discharge {
                    Some(discharge) => {
                        discharge[nth] + discharge[nth] - flux[edge.beyond(outer, -1)]
                    }
                    None if *has_inflow && outward * advector[outer] < zero => {
                        advector[outer] * depth[edge.beyond(at, 1)]
                    }
                    None => advector[outer] * midway.source()[at],
                };
            let volume = g.map_or(T::one(), |g| g[at]) * depth[at];
            let left =
                leaving.iter().fold(volume, |left, leaving| left - leaving.source()[at]).max(zero);
            let allowed = if left < wanted { left } else { wanted };
            leaving[open.outer()].target()[at] = allowed.max(zero);
            flux[outer] = outward * allowed;
        }
    }
}

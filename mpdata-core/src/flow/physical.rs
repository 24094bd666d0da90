//! Fills the advector from a velocity or a stream function.

use mpdata_ir::Metric;

use super::Advector;
use crate::domain::{Domain, Stagger};
use crate::executor::Executor;
use crate::field::Revision;
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::halo::Halo;
use crate::mapping::Positions;
use crate::simd::Real;
use crate::storage::{Block, Index, moved};

impl<T: Real, const N: usize> Advector<T, N> {
    fn set_faces(&mut self, domain: &Domain, d: usize, value: impl FnMut(Index) -> f64) {
        self.revision = Revision::new();
        self.components[d].target().set::<N>(domain.visible(Stagger::Faces(d)), value);
    }

    /// C = Ḡ u Δt/Δx, with u taken on the face. With metric terms, G B takes the place of G.
    pub fn set_velocity(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        dt: f64,
        spare: &mut Block<T>,
        mut velocity: impl FnMut([f64; N]) -> [f64; N],
    ) {
        let (domain, positions) = (&executor.domain, executor.domain.positions());
        // The G factor itself keeps what the user wrote until `advance` has checked it.
        let g = geometry.g_with(geometry.g_factor.as_ref().map(|g| {
            spare.assign(g, domain.own);
            executor.fill([Halo::scalar(spare)]);
            &*spare
        }));
        each_axis!(D in N => {
            let shift = to_face(D);
            let step = domain.axes[D].step;
            let row = geometry.metric().and_then(|metric| metric.row(D % N));
            let bulge = domain.metric(Metric::Bulge(D), [0; 3]);
            self.set_faces(domain, D, |at| {
                let (u, above) = (velocity(positions.at(at, shift)), moved(at, D, 1));
                let term = |(entry, u): (Option<&Block<T>>, f64)| {
                    let b = entry?.source();
                    Some((g(at) * b[at].into() + g(above) * b[above].into()) / 2.0 * u)
                };
                let flux = match row {
                    Some(row) => row.into_iter().zip(u).filter_map(term).sum::<f64>() * bulge,
                    None => (g(at) + g(above)) / 2.0 * u[D % N],
                };
                flux * dt / step
            });
        });
    }

    /// Differences of χ between cell corners, so that the divergence of every cell cancels.
    pub fn set_stream_function(
        &mut self,
        domain: &Domain,
        dt: f64,
        mut chi: impl FnMut([f64; 2]) -> f64,
    ) {
        let (positions, scale) = (domain.positions(), dt / domain.cell_volume());
        for (d, sign) in [(0, 1.0), (1, -1.0)] {
            self.set_faces(domain, d, |at| {
                let [(above, upper), (below, lower)] = corners(&positions, domain, d, at);
                sign * (chi(upper) - chi(lower)) / (above - below) * scale
            });
        }
    }
}

/// From a point to its upper face along `axis`, in steps.
pub(crate) fn to_face<const N: usize>(axis: usize) -> [f64; N] {
    std::array::from_fn(|d| if d == axis { 0.5 } else { 0.0 })
}

/// The upper and the lower end of a face that is normal to axis `d`, in 2D. Each has its distance from the
/// face's point in steps, and its coordinates.
pub(crate) fn corners(
    positions: &Positions<'_, 2>,
    domain: &Domain,
    d: usize,
    at: Index,
) -> [(f64, [f64; 2]); 2] {
    let e = 1 - d;
    let walls = domain.axes[e].ends.map(|end| end == Boundary::Rigid);
    // A cell on a wall ends at the wall, and is half as wide.
    let below = if walls[0] && at[e] == 0 { 0.0 } else { -0.5 };
    let above = if walls[1] && at[e] == domain.whole.hi[e] - 1 { 0.0 } else { 0.5 };
    let corner = |shift| positions.corner(at, if d == 0 { [0.5, shift] } else { [shift, 0.5] });
    [above, below].map(|shift| (shift, corner(shift)))
}

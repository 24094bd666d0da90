//! Fills the advector from a velocity or a stream function.

use super::Advector;
use crate::domain::{Domain, Stagger};
use crate::executor::Executor;
use crate::field::Revision;
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::halo::Halo;
use crate::simd::Real;
use crate::storage::{Block, Index, moved};

impl<T: Real, const N: usize> Advector<T, N> {
    fn set_faces(&mut self, domain: &Domain, d: usize, value: impl FnMut(Index) -> f64) {
        self.revision = Revision::new();
        self.components[d].target().set::<N>(domain.visible(Stagger::Faces(d)), value);
    }

    /// C = Ḡ u Δt/Δx, with u taken on the face.
    pub fn set_velocity(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T>,
        dt: f64,
        spare: &mut Block<T>,
        mut velocity: impl FnMut([f64; N]) -> [f64; N],
    ) {
        let (domain, grid) = (&executor.domain, executor.domain.grid());
        // G itself keeps what the user wrote until `advance` has checked it.
        let g = geometry.g().map(|g| {
            spare.assign(g, domain.own);
            executor.fill([Halo::scalar(spare)]);
            spare.source()
        });
        each_axis!(D in N => {
            let shift = std::array::from_fn(|e| if e == D { 0.5 } else { 0.0 });
            let step = domain.axes[D].step;
            self.set_faces(domain, D, |at| {
                let g = g.map_or(1.0, |g| (g[at].into() + g[moved(at, D, 1)].into()) / 2.0);
                g * velocity(grid.position(at, shift))[D % N] * dt / step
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
        let (grid, scale) = (domain.grid(), dt / domain.cell_volume());
        for (d, e, sign) in [(0, 1, 1.0), (1, 0, -1.0)] {
            let (walls, last) =
                (domain.axes[e].ends.map(|end| end == Boundary::Rigid), domain.whole.hi[e] - 1);
            self.set_faces(domain, d, |at| {
                // A cell on a wall ends at the wall, and is half as wide.
                let below = if walls[0] && at[e] == 0 { 0.0 } else { -0.5 };
                let above = if walls[1] && at[e] == last { 0.0 } else { 0.5 };
                let mut corner = |shift| {
                    chi(grid.position(at, if d == 0 { [0.5, shift] } else { [shift, 0.5] }))
                };
                sign * (corner(above) - corner(below)) / (above - below) * scale
            });
        }
    }
}

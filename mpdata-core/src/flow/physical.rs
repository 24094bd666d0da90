//! Fills the advector from a velocity or a stream function.

use super::Flow;
use crate::domain::{Domain, Stagger};
use crate::field::Revision;
use crate::grid::Boundary;
use crate::machine::Machine;
use crate::real::Real;
use crate::storage::{Block, Index, moved};

impl<T: Real> Flow<T> {
    fn set_faces<const N: usize>(
        &mut self,
        domain: &Domain,
        d: usize,
        value: impl FnMut(Index) -> f64,
    ) {
        self.advector_revision = Revision::new();
        self.advector[d].target().set::<N>(domain.visible(Stagger::Faces(d)), value);
    }

    /// C = Ḡ u Δt/Δx, with u taken on the face.
    pub fn set_velocity<const N: usize>(
        &mut self,
        machine: &Machine<N>,
        dt: f64,
        spare: &mut Block<T>,
        mut velocity: impl FnMut([f64; N]) -> [f64; N],
    ) {
        let (domain, grid) = (&machine.domain, machine.domain.grid());
        // G itself keeps what the user wrote until `advance` has checked it.
        let g = self.g.as_ref().map(|g| {
            spare.assign(g, domain.own);
            machine.fill_points([&mut *spare]);
            spare.source()
        });
        each_axis!(D in N => {
            let shift = std::array::from_fn(|e| if e == D { 0.5 } else { 0.0 });
            let step = domain.axes[D].step;
            self.set_faces::<N>(domain, D, |at| {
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
            self.set_faces::<2>(domain, d, |at| {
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

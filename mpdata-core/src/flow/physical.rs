//! Fills the advector from a velocity or a stream function.

use super::Flow;
use crate::domain::{Domain, Stagger};
use crate::field::Revision;
use crate::grid::Boundary;
use crate::machine::Machine;
use crate::real::Real;
use crate::storage::{Block, Index, moved};

impl<T: Real> Flow<T> {
    fn set_faces(&mut self, domain: &Domain, mut value: impl FnMut(usize, Index) -> f64) {
        self.advector_revision = Revision::new();
        for (d, component) in self.advector.iter_mut().enumerate() {
            let mut faces = component.target();
            domain
                .visible(Stagger::Faces(d))
                .indices()
                .for_each(|at| faces[at] = T::of(value(d, at)));
        }
    }

    /// C = Ḡ u Δt/Δx, with u taken on the face.
    pub fn set_velocity<const N: usize>(
        &mut self,
        machine: &Machine<N>,
        dt: f64,
        spare: &mut Block<T>,
        mut velocity: impl FnMut([f64; N]) -> [f64; N],
    ) {
        let domain = &machine.domain;
        // G itself keeps what the user wrote until `advance` has checked it.
        let g = self.g.as_ref().map(|g| {
            spare.assign(g, domain.own);
            machine.fill_points([&mut *spare]);
            spare.source()
        });
        self.set_faces(domain, |d, at| {
            let face = domain.position(at, std::array::from_fn(|e| if e == d { 0.5 } else { 0.0 }));
            let g = g.map_or(1.0, |g| (g[at].into() + g[moved(at, d, 1)].into()) / 2.0);
            g * velocity(face)[d] * dt / domain.axes[d].step
        });
    }

    /// Differences of χ between cell corners, so that the divergence of every cell cancels.
    pub fn set_stream_function(
        &mut self,
        domain: &Domain,
        dt: f64,
        mut chi: impl FnMut([f64; 2]) -> f64,
    ) {
        let scale = dt / domain.cell_volume();
        self.set_faces(domain, |d, at| {
            let (e, sign) = if d == 0 { (1, 1.0) } else { (0, -1.0) };
            // A cell on a wall ends at the wall, and is half as wide.
            let on_wall =
                |end: usize, index| domain.axes[e].ends[end] == Boundary::Rigid && at[e] == index;
            let below = if on_wall(0, 0) { 0.0 } else { -0.5 };
            let above = if on_wall(1, domain.whole.hi[e] - 1) { 0.0 } else { 0.5 };
            let mut corner =
                |shift| chi(domain.position(at, if d == 0 { [0.5, shift] } else { [shift, 0.5] }));
            sign * (corner(above) - corner(below)) / (above - below) * scale
        });
    }
}

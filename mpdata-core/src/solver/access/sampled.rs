//! The places at which a user's function is asked for values, for a front end that asks for all at once.

use crate::domain::Stagger;
use crate::flow::{corners, to_face};
use crate::simd::Real;
use crate::solver::Solver;

/// What a function is to give.
#[derive(Clone, Copy, Debug)]
pub enum Sampled {
    /// A field.
    Points,
    /// The advector or the velocity on the faces that are normal to this axis.
    Faces(usize),
    /// A stream function, at the two ends of each of those faces. Only in 2D.
    Corners(usize),
}

impl<T: Real, const N: usize> Solver<T, N> {
    /// The coordinates of each of this rank's places in turn, in the order in which `set`, `set_velocity`
    /// and `set_stream_function` visit them.
    pub fn positions(&self, sampled: Sampled) -> Vec<f64> {
        let domain = &*self.executor.domain;
        let (stagger, shift) = match sampled {
            Sampled::Points => (Stagger::Points, [0.0; N]),
            Sampled::Faces(d) | Sampled::Corners(d) => (Stagger::Faces(d), to_face(d)),
        };
        let (indices, positions) = (domain.visible(stagger).indices(), domain.positions());
        let Sampled::Corners(d) = sampled else {
            return indices.flat_map(|at| positions.at(at, shift)).collect();
        };
        let positions = domain.positions();
        indices.flat_map(|at| corners(&positions, domain, d, at)).flat_map(|(_, at)| at).collect()
    }
}

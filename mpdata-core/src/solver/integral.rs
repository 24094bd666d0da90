//! The conserved sum, with the same bits however the grid is split.

use smallvec::SmallVec;

use super::Solver;
use crate::domain::Edge;
use crate::field::Scalar;
use crate::grid::Boundary;
use crate::real::Real;
use crate::simd::larger;

/// Terms are counted in units of 2⁻⁸⁰ of the largest, which leaves 47 bits for their number.
const FRACTION_BITS: i32 = 80;

impl<T: Real, const N: usize> Solver<T, N> {
    /// Σ w G ψ times the cell volume, or NaN for a field of another grid. The terms are added as
    /// integers, in which the order does not matter.
    pub fn integral(&self, field: &Scalar<T, N>) -> f64 {
        let (domain, ranks) = (&self.machine.domain, &self.machine.ranks);
        if field.domain.axes != domain.axes || field.domain.own != domain.own {
            return f64::NAN;
        }
        let walls: SmallVec<[Edge; 6]> = domain.edges_of(Boundary::Rigid).collect();
        let (psi, g) = (field.block.source(), self.flow.g.as_ref().map(|g| g.source()));
        let terms = || {
            domain.own.indices().map(|at| {
                let term = psi[at].into() * g.map_or(1.0, |g| g[at].into());
                walls
                    .iter()
                    .filter(|wall| at[wall.axis] == wall.index)
                    .fold(term, |term, _| term / 2.0)
            })
        };
        let largest = ranks.peak(terms().map(f64::abs).fold(0.0, larger));
        if largest == 0.0 || !largest.is_finite() {
            return largest;
        }
        // Powers of two, so that scaling is exact.
        let magnitude =
            f64::from_bits(largest.max(f64::MIN_POSITIVE).to_bits() & f64::INFINITY.to_bits());
        let units = 2_f64.powi(FRACTION_BITS);
        let mut total = [terms().map(|term| (term / magnitude * units) as i128).sum::<i128>()];
        ranks.reduce(&mut total, |a, b| a + b);
        total[0] as f64 / units * magnitude * domain.cell_volume()
    }
}

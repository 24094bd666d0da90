//! The conserved sum, with the same bits however the grid is split.

use smallvec::SmallVec;

use crate::domain::Edge;
use crate::executor::Executor;
use crate::geometry::Geometry;
use crate::grid::Boundary;
use crate::kernel::larger;
use crate::simd::{Real, power_of_two};
use crate::storage::Block;

/// Terms are counted in units of 2⁻⁸⁰ of the largest, which leaves 47 bits for their number.
const FRACTION_BITS: i32 = 80;

/// Σ w G ψ times the cell volume. The terms are added as integers, in which the order does not matter.
pub(crate) fn integral<T: Real, const N: usize>(
    executor: &Executor<N>,
    geometry: &Geometry<T>,
    psi: &Block<T>,
) -> f64 {
    let (domain, ranks) = (&executor.domain, &executor.ranks);
    let walls: SmallVec<[Edge; 6]> = domain.edges_of(Boundary::Rigid).collect();
    let (psi, g) = (psi.source(), geometry.g().map(Block::source));
    let terms = || {
        domain.own.indices().map(|at| {
            let term = psi[at].into() * g.map_or(1.0, |g| g[at].into());
            walls.iter().filter(|wall| at[wall.axis] == wall.index).fold(term, |term, _| term / 2.0)
        })
    };
    let largest = ranks.peak(terms().map(f64::abs).fold(0.0, larger));
    if largest == 0.0 || !largest.is_finite() {
        return largest;
    }
    // Powers of two, so that scaling is exact.
    let (magnitude, units) = (power_of_two(largest), 2_f64.powi(FRACTION_BITS));
    let mut total = [terms().map(|term| (term / magnitude * units) as i128).sum::<i128>()];
    ranks.reduce(&mut total, |a, b| a + b);
    total[0] as f64 / units * magnitude * domain.cell_volume()
}

//! The Courant number and the divergence of an advector.

use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::real::Real;
use crate::simd::{Cell, Kernel, Lanes, Tally};
use crate::stencil::Point;
use crate::storage::{Block, Target};
use crate::transport::Carrier;
use crate::transport::formulas::{GFactor, divergence, fluxes, outflow};

#[derive(Clone, Copy)]
enum Of {
    /// The outgoing components over G.
    Courant,
    /// |divergence| over G, where it is more than the rounding of its terms.
    Divergence,
}

/// Finds the peak of a quantity, and with one output also stores it.
#[derive(Clone, Copy)]
struct Measure {
    of: Of,
    nug: bool,
}

impl<T: Real, const N: usize, const OUT: usize> Kernel<T, N, OUT> for Measure {
    const REACH: usize = 1;
    const TALLY: Tally = Tally::Peak;

    #[inline(always)]
    fn at<V: Lanes<Real = T>>(&self, cell: &mut Cell<'_, V, N>) -> [V; OUT] {
        let (g, c, i) =
            (GFactor { nug: self.nug, values: cell.points(0) }, cell.faces(1), Point::HERE);
        let faces = fluxes!(face around i in N => c[face]);
        let value = match self.of {
            Of::Courant => outflow(faces),
            Of::Divergence => {
                let rounding =
                    sum!(D in N => faces[D % N][0].abs() + faces[D % N][1].abs()) * (4.0 * T::EPS);
                let net = divergence(faces).abs();
                V::select(net.le(rounding), V::of(0.0), net)
            }
        };
        let value = g.divides(i, value);
        cell.tally(value);
        [value; OUT]
    }
}

fn measure<T: Real, const N: usize, const OUT: usize>(
    of: Of,
    machine: &Machine<N>,
    Carrier { advector: [cx, cy, cz], g, nug }: Carrier<'_, T>,
    store: [Target<'_, T>; OUT],
) -> f64 {
    machine.ranks.peak(machine.sweep(Measure { of, nug }, [g, cx, cy, cz], store))
}

/// The peak, or `error` about the worst point if that is above `limit`.
fn bounded<T: Real, const N: usize>(
    (of, limit): (Of, f64),
    machine: &Machine<N>,
    carrier: Carrier<'_, T>,
    spare: &mut Block<T>,
    error: fn(Vec<usize>, f64, f64) -> Error,
) -> Result<f64> {
    let peak = measure(of, machine, carrier, []);
    if peak <= limit {
        return Ok(peak);
    }
    measure(of, machine, carrier, [spare.target()]);
    let worst =
        machine.find(spare, machine.domain.own, |value| value >= peak || !value.is_finite());
    machine.ranks.agree(worst.map_or(Ok(peak), |(point, value)| Err(error(point, value, limit))))
}

/// The largest Courant number on any rank.
pub(crate) fn courant<T: Real, const N: usize>(
    machine: &Machine<N>,
    carrier: Carrier<'_, T>,
) -> f64 {
    measure(Of::Courant, machine, carrier, [])
}

/// Returns the Courant number.
pub(crate) fn check_courant<T: Real, const N: usize>(
    machine: &Machine<N>,
    carrier: Carrier<'_, T>,
    limit: f64,
    spare: &mut Block<T>,
) -> Result<f64> {
    let error = |point, value, limit| Error::Courant { point, value, limit };
    bounded((Of::Courant, limit), machine, carrier, spare, error)
}

pub(crate) fn check_divergence<T: Real, const N: usize>(
    machine: &Machine<N>,
    carrier: Carrier<'_, T>,
    limit: f64,
    spare: &mut Block<T>,
) -> Result<()> {
    let error = |point, value, limit| Error::Divergence { point, value, limit };
    bounded((Of::Divergence, limit), machine, carrier, spare, error).map(drop)
}

//! The Courant number and the divergence of an advector.

use super::Advector;
use crate::error::{Error, Result};
use crate::executor::Executor;
use crate::geometry::Geometry;
use crate::index::Point;
use crate::kernel::{Cell, Kernel, OnFaces, Reads, Tally, Windowed, larger};
use crate::operators::{Carrier, G, divergence, fluxes, outflow};
use crate::simd::{Lanes, Real};
use crate::storage::Block;

/// A flow counts as oblique where no axis has this much of a cell's outflow.
const ALONG_AN_AXIS: f64 = 0.999;

/// A kernel that finds the peak of a quantity, and with one output also stores it.
#[derive(Clone, Copy)]
enum Measure {
    /// The outgoing components over G.
    Courant,
    /// Where the flow is oblique to the axes, that over the Courant number that is stable in its
    /// direction, given the one that is stable on the `diagonal`. A cell whose Courant number is not above
    /// the `least` counts as 0.
    Oblique { diagonal: f64, least: f64 },
    /// |divergence| over G, where it is more than the rounding of its terms.
    Divergence,
}

impl<T: Real, const N: usize, const OUT: usize> Kernel<T, N, OUT> for Measure {
    type Reads = Carrier<N>;
    const REACH: usize = 1;
    const TALLY: Tally = Tally::Peak;

    #[inline(always)]
    fn at<'s, V: Lanes<Real = T>>(
        &self,
        reads: &Reads<'s, Carrier<N>>,
        cell: &mut Cell<'s, V, N>,
    ) -> [V; OUT] {
        let (c, g, i) =
            (OnFaces::window(reads.advector, cell), G::window(reads.g, cell), Point::HERE);
        let faces = fluxes!(face around i in N => c[face]);
        let value = match self {
            Self::Courant => match reads.leak {
                Some(leak) => outflow(faces) + cell.points(leak)[i],
                None => outflow(faces),
            },
            Self::Oblique { diagonal, least } => {
                let (all, mut most) = (outflow(faces), V::of(0.0));
                let is_fast = V::of(*least).lt(all / g.at(i));
                if !V::any(is_fast) {
                    return [V::of(0.0); OUT];
                }
                each_axis!(D in N => most = most.max(outflow([faces[D % N]])));
                // The limit falls steeply as the flow leaves an axis. A fourth root fits that.
                let obliqueness = (V::of(1.0) - most / all) / (1.0 - 1.0 / N as f64);
                let factor = V::of(1.0) + obliqueness.sqrt().sqrt() * (1.0 / diagonal - 1.0);
                V::select(V::and(is_fast, most.lt(all * ALONG_AN_AXIS)), all * factor, V::of(0.0))
            }
            Self::Divergence => {
                let rounding =
                    sum!(D in N => faces[D % N][0].abs() + faces[D % N][1].abs()) * (4.0 * T::EPS);
                let net = divergence(faces).abs();
                V::select(net.le(rounding), V::of(0.0), net)
            }
        } / g.at(i);
        cell.tally(value);
        [value; OUT]
    }
}

impl<T: Real, const N: usize> Advector<T, N> {
    /// The largest Courant number on any rank.
    pub fn courant(&self, executor: &Executor<N>, geometry: &Geometry<T, N>) -> f64 {
        self.known_courant.unwrap_or_else(|| self.peak(Measure::Courant, executor, geometry, []))
    }

    /// The [`courant`](Self::courant) number, which is kept until the advector changes.
    pub fn measure_courant(&mut self, executor: &Executor<N>, geometry: &Geometry<T, N>) -> f64 {
        *self.known_courant.insert(self.courant(executor, geometry))
    }

    /// Writes the Courant number of each cell, and returns the largest on any rank.
    pub fn map_courant(
        &self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        map: &mut Block<T>,
    ) -> f64 {
        self.peak(Measure::Courant, executor, geometry, [map])
    }

    /// The largest Courant number over the one that is stable, among the cells that the flow does not
    /// cross along an axis. On the `diagonal`, it is stable up to this. A load under a `share` of the
    /// greatest Courant number may be left out, which spares most cells their roots.
    pub fn oblique_load(
        &self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        diagonal: f64,
        share: f64,
    ) -> f64 {
        let least = share * diagonal * self.known_courant.unwrap_or(0.0);
        self.peak(Measure::Oblique { diagonal, least }, executor, geometry, [])
    }

    /// The point of the largest Courant number, or with a `diagonal`, of the largest
    /// [`oblique_load`](Self::oblique_load).
    pub fn fastest_point(
        &self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        diagonal: Option<f64>,
        spare: &mut Block<T>,
    ) -> Vec<usize> {
        let measure =
            diagonal.map_or(Measure::Courant, |diagonal| Measure::Oblique { diagonal, least: 0.0 });
        let peak = self.peak(measure, executor, geometry, [&mut *spare]);
        executor.domain.own.point(executor.first_of(spare, peak))
    }

    /// Measures the Courant number, and refuses one above `limit`.
    pub fn check_courant(
        &mut self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        limit: f64,
        spare: &mut Block<T>,
    ) -> Result<()> {
        let error = |point, value| Error::Courant { point, value, limit };
        if self.known_courant.is_some_and(|courant| courant <= limit) {
            return Ok(());
        }
        self.known_courant =
            Some(self.bounded(Measure::Courant, limit, executor, geometry, spare, error)?);
        Ok(())
    }

    pub fn check_divergence(
        &self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        limit: f64,
        spare: &mut Block<T>,
    ) -> Result<()> {
        let error = |point, value| Error::Divergence { point, value, limit };
        self.bounded(Measure::Divergence, limit, executor, geometry, spare, error).map(drop)
    }

    /// Whether no point on an edge has a divergence above `limit`.
    pub fn has_tight_edges(
        &self,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        limit: f64,
    ) -> bool {
        let peaks = executor.domain.edges().map(|edge| {
            executor.run(edge.points, Measure::Divergence, self.arrays(geometry), [], &mut [])
        });
        executor.ranks.peak(peaks.fold(0.0, larger)) <= limit
    }

    fn peak<const OUT: usize>(
        &self,
        measure: Measure,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        store: [&mut Block<T>; OUT],
    ) -> f64 {
        let (own, reads) = (executor.domain.own, self.arrays(geometry));
        executor.ranks.peak(executor.run(own, measure, reads, store, &mut []))
    }

    pub(super) fn arrays<'a>(&'a self, geometry: &'a Geometry<T, N>) -> Carrier<N, &'a Block<T>> {
        Carrier {
            leak: self.leak.as_ref(),
            ..Carrier::plain(self.components.each_ref(), geometry.g())
        }
    }

    /// The peak, or `error` about the worst point if that is above `limit`.
    fn bounded(
        &self,
        measure: Measure,
        limit: f64,
        executor: &Executor<N>,
        geometry: &Geometry<T, N>,
        spare: &mut Block<T>,
        error: impl Fn(Vec<usize>, f64) -> Error,
    ) -> Result<f64> {
        let peak = self.peak(measure, executor, geometry, []);
        if peak <= limit {
            return Ok(peak);
        }
        self.peak(measure, executor, geometry, [&mut *spare]);
        let worst =
            executor.find(spare, executor.domain.own, |value| value >= peak || !value.is_finite());
        executor.ranks.agree(worst.map_or(Ok(peak), |(point, value)| Err(error(point, value))))
    }
}

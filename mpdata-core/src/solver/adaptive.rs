//! Chooses the length of a step from the flow.

use super::Solver;
use crate::clock::Clock;
use crate::error::{Error, Result};
use crate::flow::{self, on_faces};
use crate::real::Real;
use crate::settings::Adaptive;

/// The default `min_dt`, as a share of the builder's `dt`.
const MIN_DT_SHARE: f64 = 1e-9;

/// A prognosed flow tries again with a step this much shorter than the Courant number asks for.
const RETRY_MARGIN: f64 = 0.999;

/// The longest of equal steps, none over `limit`, that end at `landing`; and `landing` itself if
/// one step gets there. Equal steps leave no sliver.
fn fitted(limit: f64, time: f64, landing: Option<f64>) -> (f64, Option<f64>) {
    let Some(landing) = landing else { return (limit, None) };
    let steps = ((landing - time - 8.0 * f64::EPSILON * landing) / limit).ceil().max(1.0);
    (((landing - time) / steps).min(limit), (steps == 1.0).then_some(landing))
}

impl<T: Real, const N: usize> Solver<T, N> {
    /// Sets `dt` and the advector for the next step. Returns the time to land on exactly, if any.
    pub(super) fn adapt(
        &mut self,
        adaptive: Adaptive,
        landing: Option<f64>,
    ) -> Result<Option<f64>> {
        let (clock, first_dt) = (self.clock, self.settings.first_dt().unwrap_or(1.0));
        let min_dt = adaptive.min_dt.unwrap_or(MIN_DT_SHARE * first_dt);
        let present = self.courant_with(Clock { last_dt: 0.0, ..clock });
        let growth = if self.velocity.is_some() && clock.timestep > 0 {
            2.0 * clock.last_dt
        } else {
            f64::MAX
        };
        let longest =
            adaptive.max_dt.unwrap_or(if present == 0.0 { first_dt } else { growth.max(min_dt) });
        let mut needed = clock.dt * adaptive.courant / present;
        // Steps that differ by rounding alone are not worth a new advector.
        let rounding = (4.0 * T::EPS).max(1e-13);

        loop {
            if needed.is_nan() || needed < min_dt || clock.time() + needed == clock.time() {
                return Err(Error::StepTooSmall { time: clock.time(), dt: needed, min_dt });
            }
            let (dt, lands) = fitted(needed.min(longest), clock.time(), landing);
            let dt = if (dt / clock.dt - 1.0).abs() <= rounding { clock.dt } else { dt };
            if self.velocity.is_none() {
                self.rescale_advector(dt);
            }
            // Extrapolation in time makes a prognosed advector depend on the step nonlinearly.
            let courant = self.courant_with(Clock { dt, ..clock });
            if self.velocity.is_none() || courant <= adaptive.courant * (1.0 + rounding) {
                self.clock.set_dt(dt);
                self.note_courant(courant);
                return Ok(lands);
            }
            needed = dt * RETRY_MARGIN * adaptive.courant / courant;
        }
    }

    fn rescale_advector(&mut self, dt: f64) {
        if dt != self.clock.dt {
            flow::rescale(&self.machine, &mut self.flow.advector, dt / self.clock.dt);
            flow::complete(&self.machine, &mut self.flow.advector);
            self.courant = None;
        }
    }

    /// The Courant number of the step that `clock` is about to take.
    fn courant_with(&mut self, clock: Clock) -> f64 {
        if let Some(velocity) = &self.velocity {
            velocity.interpolate(&self.machine, &clock, &mut self.flow.advector);
            self.machine.fill(on_faces(&mut self.flow.advector).collect());
            self.courant = None;
        }
        self.last_courant()
    }
}

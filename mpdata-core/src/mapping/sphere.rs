//! What the sphere asks of a grid.

use std::f64::consts::{FRAC_PI_2, TAU};

use crate::ensure;
use crate::error::{Result, positive};
use crate::grid::{Axis, Boundary};

/// In metres.
pub(crate) const EARTH_RADIUS: f64 = 6.37122e6;

/// Angles that differ by less than this share of a step are the same.
const ROUNDING: f64 = 1e-4;

/// Refuses a longitude and a latitude that do not fit on a sphere.
pub(super) fn check(axes: &[Axis], names: &[String], radius: f64) -> Result<()> {
    positive("radius", radius)?;
    let ([lon, lat], [lon_name, lat_name]) = ([axes[0], axes[1]], [&names[0], &names[1]]);
    for (end, index, outward) in [(0, 0, -1.0), (1, lat.points() - 1, 1.0)] {
        let latitude = lat.coordinate(index);
        ensure!(
            latitude.abs() < FRAC_PI_2 - ROUNDING * lat.step,
            "point {index} of axis `{lat_name}` has the latitude {latitude}, on or beyond a pole; \
             give latitudes in radians, between −π/2 and π/2, or use `Grid::sphere`"
        );
        let edge = latitude + outward * lat.step / 2.0;
        ensure!(
            lat.ends[end] != Boundary::Polar
                || (edge - outward * FRAC_PI_2).abs() <= ROUNDING * lat.step,
            "axis `{lat_name}` has a polar edge at the latitude {edge}, where there is no pole; \
             end it half a step before the pole, as `Grid::sphere` does, or make that edge rigid \
             or open"
        );
    }
    let span = lon.faces() as f64 * lon.step;
    let excess = (span - TAU) / lon.step;
    ensure!(
        excess <= ROUNDING,
        "axis `{lon_name}` spans {span}, more than once round the sphere; give longitudes in radians"
    );
    ensure!(
        excess >= -ROUNDING || !lat.ends.contains(&Boundary::Polar),
        "axis `{lon_name}` spans {span}, but must go once round a pole; give it the step 2π/{}, or \
         use `Grid::sphere`",
        lon.distinct()
    );
    Ok(())
}

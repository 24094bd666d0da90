//! Vectors whose components are along the axes of a curved grid.

use super::{Position, Positions};
use crate::direction::has_word;
use crate::input::coordinates::within_half_a_turn;
use crate::input::store::{Attribute, Header};
use crate::input::variable::Variable;

/// What WRF, ROMS, NEMO, MOM and others call a component of a wind, a current or a stress.
const COMPONENTS: &str = "u v ua va uo vo uas vas uos vos ubar vbar uvel vvel uwind vwind ugrd vgrd \
                          vozocrtx vomecrty sustr svstr taux tauy tauuo tauvo";

/// An axis whose slope against a parallel is under this points east.
const MAX_SLOPE: f64 = 0.01;

fn is_along_grid(header: &Header) -> bool {
    if let Some(Attribute::Numbers(flag, _)) = header.attributes.get("GRIB_uvRelativeToGrid") {
        return flag[..] == [1.0] && header.text("GRIB_shortName").contains(['u', 'v']);
    }
    let described = [header.short_name(), header.text("long_name"), header.text("description")];
    let stem = described[0].split(|c: char| !c.is_alphabetic()).find(|word| !word.is_empty());
    match header.text("standard_name") {
        "" | "unknown" => {
            has_word(stem.unwrap_or_default(), COMPONENTS)
                && !described.iter().any(|text| has_word(text, "eastward northward"))
        }
        name => has_word(name, "x y grid") && !name.ends_with("_coordinate"),
    }
}

/// Whether neither axis of the grid runs along the parallels.
fn is_turned(positions: &Positions) -> bool {
    let is_level = |[lon, lat]: Position, next: Position| {
        let east = within_half_a_turn(next[0] - lon, 360.0) * lat.to_radians().cos();
        let excess = (next[1] - lat).abs() - MAX_SLOPE * east.abs() - positions.rounding();
        excess <= 0.0 || excess.is_nan()
    };
    !(0..2).any(|axis| positions.neighbours(axis).all(|(&point, &next)| is_level(point, next)))
}

pub(in crate::input) fn warning_of_winds(
    variable: &Variable,
    positions: &Positions,
) -> Option<String> {
    (is_along_grid(&variable.header) && is_turned(positions)).then(|| {
        format!(
            "{} is taken for a component along the file's own grid, which is not east and north there, \
             and it is not turned; turn both components to east and north first. If they are so \
             already, give them a `standard_name` such as \"eastward_wind\"",
            variable.title()
        )
    })
}

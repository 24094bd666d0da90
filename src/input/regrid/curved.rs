//! Where the points of a grid of longitudes and latitudes lie in a file whose grid is curved.

use ndarray::{ArrayD, Zip};

use super::Regrid;
use crate::direction::has_word;
use crate::input::coordinates::Bracket;
use crate::input::curvilinear::{Mesh, Positions, warning_of_winds};
use crate::input::source::Selection;
use crate::input::store::Reading;
use crate::text::readable;

/// The model's axes of longitude and latitude, and the positions of the file's points.
pub(super) type Curved = ([usize; 2], Positions);

impl Regrid<'_> {
    /// The model's longitude and latitude and the file's, if the file's axes are not those.
    pub(super) fn curved_grid(&mut self, selection: &Selection) -> Reading<Option<Curved>> {
        let (variable, is_sphere) = (self.variable, self.target.is_sphere);
        let Some(angles) = self.target.angles.filter(|_| is_sphere || variable.has_angles()) else {
            return Ok(None);
        };
        let is_overruled = self.source.names_own_angles(variable);
        let is_nominal = variable.axes.iter().any(|it| has_word(&it.text("long_name"), "nominal"));
        let remedy = match Positions::find(variable) {
            Err(cause) if !is_overruled => return Err(cause),
            Ok(Some(_)) if is_overruled => "leave them out of `.axes([..])`",
            Ok(Some(positions)) if positions.are_free(selection) => {
                return Ok(Some((angles, positions)));
            }
            Ok(Some(_)) if variable.has_angles() => "select neither of them",
            Ok(None) if is_nominal => "add its 2D `geolon` and `geolat` to the file",
            _ => return Ok(None),
        };
        self.warnings.push(format!(
            "the axes of {} are no true longitude and latitude, but are taken as the model's; to have it \
             placed at its true positions, {remedy}",
            variable.title()
        ));
        Ok(None)
    }

    /// Where the points of the model's `angles` lie along the two axes of a curved grid.
    pub(super) fn on_curved_grid(
        &mut self,
        angles: [usize; 2],
        positions: Positions,
    ) -> Reading<ArrayD<Option<[Bracket; 2]>>> {
        self.warnings.extend(warning_of_winds(self.variable, &positions));
        let mesh = Mesh::new(positions);
        let [lons, lats] =
            angles.map(|d| self.target.positions(d).mapv(|it| self.target.degrees(it)));
        let lons = lons + ArrayD::<f64>::zeros(lats.shape());
        let points = Zip::from(&lons).and_broadcast(&lats).map_collect(|&lon, &lat| [lon, lat]);
        let found = points.mapv(|point| mesh.brackets(point));
        let is_filled = mesh.has_gaps() && self.source.fill.is_some();
        let outside = points.iter().zip(&found).find(|(_, found)| found.is_none() && !is_filled);
        let Some((point, _)) = outside else { return Ok(found) };
        let [lon, lat] = point.map(|angle| readable(angle, 7));
        let or = ". Its grid has holes, where points have no position or were moved: `.fill(..)` covers those";
        Err(format!(
            "the grid's point at longitude {lon}° and latitude {lat}° lies outside the file, {}; use a \
             grid within it, or a larger file{}",
            mesh.extent(),
            if mesh.has_gaps() { or } else { "" }
        ))
    }
}

//! Where a position that is given to `Input::at` lies in a variable.

use std::cell::OnceCell;

use super::axis::FileAxis;
use super::coordinates::{Bracket, Coordinates};
use super::curvilinear::{Mesh, Positions};
use super::source::{Selection, Source};
use super::store::Reading;
use super::variable::Variable;
use crate::direction::{Direction, LONGITUDES, has_word};

const NAME_ANGLES: &str =
    "say that it is a longitude and a latitude with `.axes([\"lon\", \"lat\"])`";

pub(super) struct Locator {
    /// The variable's axis for each coordinate of a position.
    pub axes: Vec<usize>,
    /// Those of each of the `axes`, except the two of a `mesh`.
    coordinates: Vec<Option<Coordinates>>,
    /// If a position is a true longitude and latitude on a curved grid.
    mesh: Option<Mesh>,
    /// If a position is taken for x and y of a projection unasked: the grid that could also be meant.
    rival: Option<OnceCell<Option<Mesh>>>,
    /// The index along each of the variable's other axes.
    fixed: Vec<usize>,
}

/// Whether an axis has the distances of a projection, and neither angles nor the numbers of its points.
fn has_distances(variable: &Variable, axis: &FileAxis) -> bool {
    let is_numbered =
        |(values, _): (Vec<f64>, f64)| values.windows(2).all(|pair| pair[1] - pair[0] == 1.0);
    let is_bare = ["", "1"].contains(&axis.units().as_str());
    matches!(axis.direction, Some(Direction::X | Direction::Y))
        && axis.has_coordinates()
        && axis.angle().is_none()
        && !(is_bare && axis.values(&*variable.store).is_ok_and(is_numbered))
}

/// The variable's axis for each of `dims` coordinates.
fn order(
    variable: &Variable,
    source: &Source,
    selection: &Selection,
    curved: Option<&Positions>,
    dims: usize,
) -> Reading<Vec<usize>> {
    let direction = |&axis: &usize| {
        let nth = curved.and_then(|it| it.axes.iter().position(|&own| own == axis));
        nth.map(|nth| [Direction::X, Direction::Y][nth]).or(variable.axes[axis].direction)
    };
    let mut free = variable.free_axes(selection);
    free.sort_by_key(direction);
    let source =
        curved.map_or_else(|| source.clone(), |it| it.with_axes_for_angles(variable, source));
    let named = Vec::from_iter(source.named_axes(variable, selection)?.into_iter().flatten());
    let is_clear = if named.is_empty() {
        let is_ordered =
            |a: &usize, b: &usize| direction(a).is_some() && direction(a) < direction(b);
        free.is_sorted_by(is_ordered)
            && free.iter().all(|it| direction(it) != Some(Direction::Time))
    } else {
        free.iter().all(|axis| named.contains(axis))
    };
    let axes = if named.is_empty() { free } else { named };
    if !is_clear || axes.len() != dims {
        return Err(format!(
            "its shape is {}, and it is not clear where {dims} coordinates lie in that; name the \
             axis of each with `.axes([..])`, and `.select(..)` a time or level of any other",
            variable.layout()
        ));
    }
    Ok(axes)
}

impl Locator {
    /// For positions of `dims` coordinates.
    pub fn new(
        variable: &Variable,
        source: &Source,
        selection: &Selection,
        dims: usize,
    ) -> Reading<Self> {
        let is_projected =
            variable.axes.iter().filter(|it| has_distances(variable, it)).count() == 2;
        let names_angles =
            source.axes.iter().any(|name| has_word(name, LONGITUDES) || has_word(name, "geolon"));
        let is_on_own_axes = source.names_own_angles(variable) || is_projected && !names_angles;
        let curved = if is_on_own_axes { None } else { Positions::find(variable)? };
        let curved = curved.filter(|it| it.are_free(selection));
        let axes = order(variable, source, selection, curved.as_ref(), dims)?;
        let read = |&axis: &usize| {
            let (it, is_curved) =
                (&variable.axes[axis], curved.as_ref().is_some_and(|it| it.axes.contains(&axis)));
            (!is_curved).then(|| Coordinates::read(it, &*variable.store, it.angle())).transpose()
        };
        Ok(Self {
            coordinates: axes.iter().map(read).collect::<Reading<_>>()?,
            axes,
            mesh: curved.map(Mesh::new),
            rival: (is_projected && source.axes.is_empty()).then(OnceCell::new),
            fixed: selection.iter().map(|index| index.unwrap_or(0)).collect(),
        })
    }

    /// One for each axis of the variable. Nothing if the position is in a gap that `has_fill` covers.
    pub fn brackets(
        &self,
        variable: &Variable,
        position: &[f64],
        has_fill: bool,
    ) -> Reading<Option<Vec<Bracket>>> {
        let mut brackets = Vec::from_iter(self.fixed.iter().copied().map(Bracket::on));
        let outside = |extent: String, remedy: &str| {
            format!(
                "{position:?} lies outside the file, {extent}; give a position within it, {remedy}"
            )
        };
        for ((&axis, file), &coordinate) in self.axes.iter().zip(&self.coordinates).zip(position) {
            let Some(file) = file else { continue };
            brackets[axis] = file.bracket(coordinate).ok_or_else(|| {
                let or = self.rival_at(variable, position).map(|_| format!(", or {NAME_ANGLES}"));
                let extent =
                    format!("whose `{}` runs from {}", variable.axes[axis].name, file.extent());
                outside(extent, &format!("in the file's units{}", or.unwrap_or_default()))
            })?;
        }
        self.check_is_no_angle(variable, position)?;
        if let Some(mesh) = &self.mesh {
            let nth = |axis| self.axes.iter().position(|&own| own == axis).expect("they are free");
            match mesh.brackets(mesh.positions.axes.map(|axis| position[nth(axis)])) {
                Some(found) => (0..2).for_each(|d| brackets[mesh.positions.axes[d]] = found[d]),
                None if has_fill && mesh.has_gaps() => return Ok(None),
                None => {
                    return Err(outside(mesh.extent(), "as a longitude and a latitude in degrees"));
                }
            }
        }
        Ok(Some(brackets))
    }

    /// The file's curved grid, if that holds `position` as a longitude and a latitude.
    fn rival_at(&self, variable: &Variable, position: &[f64]) -> Option<&Mesh> {
        let angles =
            *position.first_chunk().filter(|[lon, lat]| lon.abs() <= 360.0 && lat.abs() <= 90.0)?;
        let mesh =
            self.rival.as_ref()?.get_or_init(|| Positions::find(variable).ok()?.map(Mesh::new));
        mesh.as_ref().filter(|mesh| mesh.brackets(angles).is_some())
    }

    /// Degrees that are taken for metres all lie in the one cell at the origin of the projection.
    fn check_is_no_angle(&self, variable: &Variable, position: &[f64]) -> Reading<()> {
        let is_small = |(file, coordinate): (&Option<Coordinates>, &f64)| matches!(file.as_ref().map(|it| &it.values[..]), Some([a, b, ..]) if coordinate.abs() < b - a);
        if !self.coordinates.iter().zip(position).take(2).all(is_small) {
            return Ok(());
        }
        self.rival_at(variable, position).map_or(Ok(()), |mesh| {
            let [x, y] = mesh.positions.axes.map(|axis| &variable.axes[axis].name);
            Err(format!(
                "{position:?} lies in the file both as degrees and in the units of `{x}` and `{y}`; \
                 {NAME_ANGLES}, or that it is not with `.axes([{x:?}, {y:?}])`"
            ))
        })
    }
}

//! Finds the axes of a variable, and the other coordinates that it names.

use super::axis::FileAxis;
use super::store::{Dimension, Header, Kind, Store};
use crate::direction::Direction;

/// How netCDF-4 starts the name of a dimension that has no coordinates.
const NO_COORDINATES: &str = "This is a netCDF dimension but not a netCDF variable";

/// A coordinate beside those of the axes: a second one along an axis, or a single value.
pub(super) struct Auxiliary {
    pub along: Option<usize>,
    pub coordinate: FileAxis,
}

/// The variables of numbers that the attribute `coordinates` names.
pub(super) fn listed(store: &dyn Store, variable: &Header) -> Vec<Header> {
    let names = variable.text("coordinates").split_whitespace();
    let headers = names.filter_map(|name| store.header(&variable.sibling(name)).ok());
    headers.filter(|header| header.kind != Kind::Other).collect()
}

/// Whether `scale` can hold the coordinates of an axis of this length. With an unlimited dimension,
/// one variable may have more records than another.
fn fits(scale: &Header, len: usize) -> bool {
    matches!(scale.shape[..], [points] if points >= len)
        && scale.kind != Kind::Other
        && !scale.text("NAME").starts_with(NO_COORDINATES)
}

/// The axes of `variable`, and those of its `listed` coordinates that have one axis or none.
pub(super) fn axes(
    store: &dyn Store,
    variable: &Header,
    listed: &[Header],
) -> (Vec<FileAxis>, Vec<Auxiliary>) {
    let has_heights = store.is_from_mpdata() && listed.iter().any(|it| it.name == "heights");
    let (mut axes, mut auxiliary) = (Vec::new(), Vec::new());
    for (d, (Dimension { names, scale }, &len)) in
        variable.dimensions.iter().zip(&variable.shape).enumerate()
    {
        let is_along = |other: &&Header| {
            fits(other, len) && !names.is_empty() && other.dimensions[0].names == *names
        };
        let along = Vec::from_iter(listed.iter().filter(is_along));
        let own =
            scale.as_ref().and_then(|path| store.header(path).ok()).filter(|it| fits(it, len));
        let scale = own.or_else(|| (along.len() == 1).then(|| along[0].clone()));
        let others =
            along.into_iter().filter(|it| scale.as_ref().is_none_or(|own| own.name != it.name));
        let others = Vec::from_iter(others.map(|other| FileAxis::of_coordinate(other, len)));

        let mut axis = FileAxis::new(d, names.clone(), len, scale);
        axis.follows_terrain |= has_heights && d + 1 == variable.shape.len();
        if !others.is_empty() && others.iter().all(FileAxis::is_time) {
            axis.direction.get_or_insert(Direction::Time);
        }
        axes.push(axis);
        auxiliary
            .extend(others.into_iter().map(|coordinate| Auxiliary { along: Some(d), coordinate }));
    }
    let single = listed.iter().filter(|header| header.shape.is_empty());
    let single = single.map(|header| FileAxis::of_coordinate(header, 1));
    auxiliary.extend(single.map(|coordinate| Auxiliary { along: None, coordinate }));
    (axes, auxiliary)
}

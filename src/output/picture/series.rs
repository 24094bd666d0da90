//! Turns each field of each record into a [`Picture`], and saves what is drawn of it.

use std::path::PathBuf;

use mpdata_core::{Part, Result, ensure};
use ndarray::ArrayD;

use super::arrows::MapVector;
use super::frame::ASPECTS;
use super::{Picture, Style};
use crate::average::Sample;
use crate::file;
use crate::output::Record;
use crate::output::ruler::Ruler;
use crate::output::series::Series;
use crate::text::{file_stem, missing, printable, readable};

/// A series of pictures.
pub struct Pictures {
    pub series: Series,
    pub svg: bool,
    pub style: Style,
    /// An axis name and an index along it.
    pub slice: Option<(String, usize)>,
    /// The names of two fields.
    pub arrows: Option<[String; 2]>,
}

/// What a picture shows of a field.
struct View {
    /// The model's axes that remain.
    axes: Vec<usize>,
    /// The axis and index that the field is cut at, and the place of that axis among the field's.
    cut: Option<(usize, usize, ndarray::Axis)>,
}

impl View {
    fn of_values(&self, values: ArrayD<f64>) -> ArrayD<f64> {
        let Some((_, index, along)) = self.cut else { return values };
        values.index_axis_move(along, index)
    }
}

impl Pictures {
    pub fn new(folder: PathBuf) -> Self {
        Self {
            series: Series::new(folder),
            svg: false,
            style: Style::default(),
            slice: None,
            arrows: None,
        }
    }

    /// Returns the stem of each field's files.
    pub fn start(&mut self, record: &Record<'_>) -> Result<Vec<String>> {
        if let Some((low, high)) = self.style.range {
            ensure!(
                low < high && (high - low).is_finite(),
                "the plot's `range` is {low} to {high}; give finite bounds, the lower first"
            );
        }
        if let Some(aspect) = self.style.aspect {
            ensure!(
                ASPECTS.contains(&aspect),
                "the plot's `aspect` is {aspect}; give its width over its height, from {} to {}",
                ASPECTS.start(),
                ASPECTS.end()
            );
        }
        let fields = self.series.options.selection.fields(record)?;
        self.check_views(record, &fields)?;
        let stems: Vec<String> = fields.iter().map(|(name, _)| file_stem(name)).collect();
        let prefixes = stems.iter().map(|stem| format!("{stem}_")).collect();
        self.series.start(record, prefixes, if self.svg { "svg" } else { "png" }).map(|()| stems)
    }

    /// Refuses `fields` and arrows that make no picture.
    fn check_views(&self, record: &Record<'_>, fields: &[(String, String)]) -> Result<()> {
        for (name, _) in fields {
            ensure!(
                !self.view(record, name)?.axes.is_empty(),
                "`{name}` is one number, which makes no picture; leave it out of this sink, and give it to a `Netcdf`, which writes it as a time series"
            );
        }
        if let Some([across, up]) = &self.arrows {
            for name in [across, up] {
                self.series.options.selection.unit(record, name)?;
            }
            let axes = self.view(record, across)?.axes;
            let has_them = |name| self.view(record, name).is_ok_and(|view| view.axes == axes);
            ensure!(
                axes.len() == 2 && has_them(up) && fields.iter().any(|(name, _)| has_them(name)),
                "the `arrows` need a map that has the same two axes as `{across}` and `{up}`; choose \
                 other fields or another `slice`, or leave them out"
            );
        }
        Ok(())
    }

    pub fn sample(&self, record: &Record<'_>) -> Result<Vec<Sample>> {
        self.series
            .options
            .selection
            .sample(record, self.arrows.as_ref().map_or(&[], |names| names))
    }

    /// The axis and index to cut the grid at. A 3D grid is cut by default halfway along its second axis.
    fn cut(&self, record: &Record<'_>) -> Result<Option<(usize, usize)>> {
        let axes = record.snapshot.axes;
        let Some((name, index)) = &self.slice else {
            return Ok((axes.len() == 3).then(|| (1, axes[1].points() / 2)));
        };
        let names = || record.axes().map(|(name, _)| name);
        let axis =
            names().position(|axis| axis == name).ok_or_else(|| missing("axis", name, names()))?;
        let points = axes[axis].points();
        ensure!(axes.len() > 1, "a 1D model has nothing to `slice`; leave that option out");
        ensure!(
            *index < points,
            "the slice is at index {index} of axis `{name}`; it must be below {points}"
        );
        Ok(Some((axis, *index)))
    }

    fn part(&self, record: &Record<'_>, name: &str) -> Part {
        self.series.options.selection.part(record, name)
    }

    fn view(&self, record: &Record<'_>, name: &str) -> Result<View> {
        let mut axes = Vec::from_iter(self.part(record, name).kept_axes());
        // A mean is cut only on request, along an axis that it has, and if another one remains.
        let can_be_cut = axes.len() > if self.slice.is_some() { 1 } else { 2 };
        let cut = self.cut(record)?.filter(|_| can_be_cut).and_then(|(axis, index)| {
            let along = axes.iter().position(|&d| d == axis)?;
            Some((axes.remove(along), index, ndarray::Axis(along)))
        });
        Ok(View { axes, cut })
    }

    /// On rank 0, the values that a picture of a field shows. All ranks must call it together.
    fn shown(&self, record: &Record<'_>, name: &str) -> Result<Option<ArrayD<f64>>> {
        let (part, view) = (self.part(record, name), self.view(record, name)?);
        let whole =
            record.snapshot.gather(self.series.options.selection.values(record, name)?, part.axes);
        Ok(whole.map(|values| view.of_values(part.without_lost_axes(values))))
    }

    /// On rank 0, the flow of any arrows, with the axes of its maps.
    fn flow(&self, record: &Record<'_>) -> Result<Option<(MapVector, Vec<usize>)>> {
        let Some([across, up]) = &self.arrows else { return Ok(None) };
        let components = self.shown(record, across)?.zip(self.shown(record, up)?);
        let (View { axes, cut }, model) = (self.view(record, across)?, record.snapshot);
        let unit = printable(&self.series.options.selection.unit(record, across)?);
        // A mean over latitude has none, and is drawn as on the equator.
        let latitude = (!axes.contains(&1) && model.radius().is_some()).then(|| {
            cut.map_or(0.0, |(axis, index, _)| model.axes[axis].coordinate(index).to_degrees())
        });
        Ok(components.map(|it| {
            (MapVector { components: it.into(), unit, radius: model.radius(), latitude }, axes)
        }))
    }

    /// Has `draw` turn each field into the bytes of its file, on rank 0.
    pub fn write(
        &mut self,
        record: &Record<'_>,
        mut draw: impl FnMut(Picture) -> Result<Vec<u8>>,
    ) -> Result<()> {
        let _claims = self.series.claim(record)?;
        if !self.series.admit(record)? {
            return Ok(());
        }
        let fields = self.series.options.selection.fields(record)?;
        self.series.options.selection.find_axes(record, true)?;
        self.check_views(record, &fields)?;
        let terrain = record.snapshot.terrain().map(|heights| (heights.values)()).transpose()?;
        let terrain = terrain.and_then(|heights| record.snapshot.gather(heights, [true; 3]));
        let flow = self.flow(record)?;
        for (field, (name, unit)) in fields.iter().enumerate() {
            let (part, view) = (self.part(record, name), self.view(record, name)?);
            let written = self.shown(record, name)?.map_or(Ok(()), |values| {
                let label = printable(&if unit.is_empty() {
                    name.clone()
                } else {
                    format!("{name} [{unit}]")
                });
                let title = format!("{label}{}{}", moment(record), place(record, &view));
                let (axes, heights) = positions(record, &part, &view, terrain.as_ref());
                let flow = flow
                    .as_ref()
                    .filter(|(_, axes)| *axes == view.axes)
                    .map(|(flow, _)| flow.clone());
                let bytes = draw(Picture {
                    field,
                    title,
                    label,
                    axes,
                    heights,
                    values,
                    has_solids: self.series.options.selection.has_gaps(record, name),
                    flow,
                    style: self.style,
                })?;
                if bytes.is_empty() {
                    Ok(())
                } else {
                    file::write(&self.series.path(field, record.timestep()), &bytes)
                }
            });
            record.snapshot.ranks.agree(written)?;
        }
        Ok(())
    }
}

/// The part of a title that says when.
fn moment(record: &Record<'_>) -> String {
    let end = readable(record.time(), 7);
    match record.time_bounds() {
        Some([start, _]) => format!(", mean from t = {} to {end}", readable(start, 7)),
        None => format!(" at t = {end}"),
    }
}

/// The end of a title, which says where the `view` is cut.
fn place(record: &Record<'_>, view: &View) -> String {
    let Some((axis, index, _)) = view.cut else { return String::new() };
    if record.snapshot.terrain().is_some() && axis + 1 == record.snapshot.axes.len() {
        return format!(", level {index}");
    }
    let Ruler { name, points, .. } = &Ruler::all(record.snapshot)[axis];
    format!(", {name} = {}", readable(points[index], 7))
}

/// The axes of a `view` of a field with this `part`, and over `terrain` the heights of a section.
fn positions(
    record: &Record<'_>,
    part: &Part,
    view: &View,
    terrain: Option<&ArrayD<f64>>,
) -> (Vec<Ruler>, Option<ArrayD<f64>>) {
    let all = Ruler::all(record.snapshot);
    let mut axes = Vec::from_iter(view.axes.iter().map(|&d| all[d].clone()));
    let terrain = terrain.filter(|_| view.axes.contains(&(all.len() - 1)));
    let mut heights = terrain.map(|heights| view.of_values(mean_heights(heights, part)));
    if let Some(column) = heights.take_if(|_| axes.len() == 1) {
        axes[0].points = column.into_iter().collect();
    }
    (axes, heights)
}

/// The `heights` of terrain, averaged along the axes that a `part` has lost.
fn mean_heights(heights: &ArrayD<f64>, part: &Part) -> ArrayD<f64> {
    let lost = (0..heights.ndim()).rev().filter(|&d| !part.axes[d]).map(ndarray::Axis);
    lost.fold(heights.clone(), |heights, axis| heights.sum_axis(axis) / heights.len_of(axis) as f64)
}

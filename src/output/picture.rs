//! What [`Plot`](super::Plot) and [`Gnuplot`](super::Gnuplot) draw: one picture per field and record.

use std::path::PathBuf;

use mpdata_core::{Part, Result, ensure};
use ndarray::ArrayD;

use super::record::missing;
use super::ruler::Ruler;
use super::series::Series;
use super::text::{file_stem, printable, readable};
use super::{Record, file};

/// A field along one or two axes, with its labels.
pub(super) struct Picture {
    /// The number of the field in the sink.
    pub field: usize,
    pub title: String,
    /// The name and unit.
    pub label: String,
    pub axes: Vec<Ruler>,
    /// For a section over terrain, the height of each point.
    pub heights: Option<ArrayD<f64>>,
    /// Values that are not finite are left blank.
    pub values: ArrayD<f64>,
}

/// A series of pictures.
pub(super) struct Pictures {
    pub series: Series,
    pub svg: bool,
    pub range: Option<(f64, f64)>,
    /// An axis name and an index along it.
    pub slice: Option<(String, usize)>,
}

impl Pictures {
    pub fn new(folder: PathBuf) -> Self {
        Self { series: Series::new(folder), svg: false, range: None, slice: None }
    }

    /// Returns the stem of each field's files.
    pub fn start(&mut self, record: &Record<'_>) -> Result<Vec<String>> {
        if let Some((low, high)) = self.range {
            ensure!(
                low < high && (high - low).is_finite(),
                "the plot's `range` is {low} to {high}; give finite bounds, the lower first"
            );
        }
        self.cut(record)?;
        let fields = self.series.selection.fields(record)?;
        for (name, _) in &fields {
            ensure!(
                self.series.selection.part(record, name).kept_axes().next().is_some(),
                "`{name}` is one number, which makes no picture; leave it out of `fields`, and read it with `evaluate`"
            );
        }
        let stems: Vec<String> = fields.iter().map(|(name, _)| file_stem(name)).collect();
        let prefixes = stems.iter().map(|stem| format!("{stem}_")).collect();
        self.series.start(record, prefixes, if self.svg { "svg" } else { "png" }).map(|()| stems)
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

    /// Has `draw` turn each field into the bytes of its file, on rank 0.
    pub fn write(
        &mut self,
        record: &Record<'_>,
        mut draw: impl FnMut(Picture) -> Result<Vec<u8>>,
    ) -> Result<()> {
        if !self.series.admit(record)? {
            return Ok(());
        }
        let terrain = record.snapshot.terrain().map(|heights| (heights.values)()).transpose()?;
        let terrain = terrain.and_then(|heights| record.snapshot.gather(heights, [true; 3]));
        for (field, (name, unit)) in self.series.selection.fields(record)?.into_iter().enumerate() {
            let part = self.series.selection.part(record, &name);
            let whole =
                record.snapshot.gather(self.series.selection.values(record, &name)?, part.axes);
            let label = printable(&if unit.is_empty() { name } else { format!("{name} [{unit}]") });
            let written = whole.map_or(Ok(()), |values| {
                let bytes =
                    draw(self.picture(record, field, label, part, values, terrain.as_ref())?)?;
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

    fn picture(
        &self,
        record: &Record<'_>,
        field: usize,
        label: String,
        part: &Part,
        values: ArrayD<f64>,
        terrain: Option<&ArrayD<f64>>,
    ) -> Result<Picture> {
        let mut title = format!("{label} at t = {}", readable(record.time(), 7));
        let all = Ruler::all(record.snapshot);
        let mut heights =
            terrain.filter(|_| part.axes[all.len() - 1]).map(|all| mean_heights(all, part));
        let mut axes: Vec<_> = part.kept_axes().map(|d| all[d].clone()).collect();
        let mut values = part.without_lost_axes(values);
        // A mean is cut only on request, along an axis that it has, and if another one remains.
        let can_be_cut = axes.len() > if self.slice.is_some() { 1 } else { 2 };
        if let Some((cut, index)) = self.cut(record)?.filter(|_| can_be_cut)
            && let Some(along) = part.kept_axes().position(|d| d == cut)
        {
            let (Ruler { name, points, .. }, is_last) = (axes.remove(along), cut + 1 == all.len());
            title += &match terrain {
                Some(_) if is_last => format!(", level {index}"),
                _ => format!(", {name} = {}", readable(points[index], 7)),
            };
            let cut = |array: ArrayD<f64>| array.index_axis_move(ndarray::Axis(along), index);
            (values, heights) = (cut(values), heights.filter(|_| !is_last).map(cut));
        }
        if let Some(column) = heights.take_if(|_| axes.len() == 1) {
            axes[0].points = column.into_iter().collect();
        }
        Ok(Picture { field, title, label, axes, heights, values })
    }
}

/// The `heights` of terrain, averaged along the axes that a `part` has lost.
fn mean_heights(heights: &ArrayD<f64>, part: &Part) -> ArrayD<f64> {
    let lost = (0..heights.ndim()).rev().filter(|&d| !part.axes[d]).map(ndarray::Axis);
    lost.fold(heights.clone(), |heights, axis| heights.sum_axis(axis) / heights.len_of(axis) as f64)
}

/// The options of a sink that has `pictures`.
macro_rules! picture_options {
    () => {
        $crate::output::series::series_options!(pictures.series);

        /// Writes SVG in place of PNG.
        #[must_use]
        pub fn svg(mut self) -> Self {
            self.pictures.svg = true;
            self
        }

        /// Fixes the values at the ends of the colour bar, or of a line's axis. By default each
        /// picture fits its own values.
        #[must_use]
        pub fn range(mut self, low: f64, high: f64) -> Self {
            self.pictures.range = Some((low, high));
            self
        }

        /// Draws the cut at `index` along the axis of this name: a map in 3D, a line in 2D. By
        /// default a 3D grid is cut halfway along its second axis.
        #[must_use]
        pub fn slice(mut self, axis: &str, index: usize) -> Self {
            self.pictures.slice = Some((axis.to_owned(), index));
            self
        }
    };
}
pub(super) use picture_options;

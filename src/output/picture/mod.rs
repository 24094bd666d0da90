//! What [`Plot`](super::Plot) and [`Gnuplot`](super::Gnuplot) draw, and all that they draw alike.

pub mod arrows;
pub mod colours;
pub mod frame;
pub mod mesh;
mod options;
mod series;
pub mod ticks;

use arrows::MapVector;
use colours::Colours;
use ndarray::ArrayD;
pub(crate) use options::picture_options;
pub use series::Pictures;

use super::ruler::Ruler;

/// What the user has chosen.
#[derive(Clone, Copy, Default)]
pub struct Style {
    pub range: Option<(f64, f64)>,
    pub diverging: Option<bool>,
    pub aspect: Option<f64>,
}

/// A field along one or two axes, with its labels.
pub struct Picture {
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
    /// Whether NaN stands for a solid, which is grey instead.
    pub has_solids: bool,
    /// For arrows.
    pub flow: Option<MapVector>,
    pub style: Style,
}

impl Picture {
    /// Whether it is a line along a height, which is drawn upwards.
    pub fn is_profile(&self) -> bool {
        matches!(&self.axes[..], [axis] if axis.is_upward)
    }

    /// Those of the horizontal and the vertical axis.
    pub fn axis_labels(&self) -> [String; 2] {
        let first = self.axes[0].label();
        let second = self.axes.get(1).map_or(self.label.clone(), Ruler::label);
        if self.is_profile() { [second, first] } else { [first, second] }
    }

    /// Of a line, the ends of each stretch of its axis that lies in a solid.
    pub fn solid_stretches(&self) -> Vec<[f64; 2]> {
        let (points, values) =
            (&self.axes[0].points, Vec::from_iter(self.values.iter().enumerate()));
        let runs = values
            .chunk_by(|a, b| a.1.is_nan() == b.1.is_nan())
            .filter(|run| self.has_solids && run[0].1.is_nan());
        let face = |above: usize| {
            points[above.saturating_sub(1)].midpoint(points[above.min(points.len() - 1)])
        };
        runs.map(|run| [run[0].0, run[0].0 + run.len()].map(face)).collect()
    }

    /// Of a map.
    pub fn colours(&self) -> Colours {
        Colours::new(self.values.iter(), self.style.range, self.style.diverging)
    }

    /// The ends of the axis of a line's values, with room for those of a `trail`.
    pub fn line_range(&self, trail: &[ArrayD<f64>]) -> (f64, f64) {
        self.style.range.unwrap_or_else(|| {
            let (low, high) = ticks::extent(trail.iter().flatten().chain(&self.values));
            (low - 0.05 * (high - low), high + 0.05 * (high - low))
        })
    }
}

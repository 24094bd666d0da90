//! The grid that a variable is put on.

use mpdata_core::{Boundary, Part, Result, Snapshot};
use ndarray::ArrayD;

use super::axis::FileAxis;
use crate::direction::{Direction, HEIGHTS, has_word, points_down};

#[derive(Clone)]
pub(super) struct ModelAxis {
    pub name: String,
    pub direction: Option<Direction>,
    /// Of the whole axis. Over terrain, those of the last are not the heights.
    pub coordinates: Vec<f64>,
    pub points_down: bool,
    is_cyclic: bool,
}

impl ModelAxis {
    pub fn len(&self) -> usize {
        self.coordinates.len()
    }

    /// Whether a depth or a pressure of a file is to be taken as a coordinate of this axis as it is.
    pub fn points_down_like(&self, axis: &FileAxis) -> bool {
        self.points_down || self.is_namesake(axis)
    }

    /// Likewise for the numbers of a file's levels.
    pub fn counts_levels_like(&self, axis: &FileAxis) -> bool {
        has_word(&self.name, "lev level levels sigma") || self.is_namesake(axis)
    }

    /// A name such as `z` always means a height in a model, whatever it means in a file.
    fn is_namesake(&self, axis: &FileAxis) -> bool {
        axis.is_named_in_any_case(&self.name) && !has_word(&self.name, HEIGHTS)
    }

    /// Which way it runs, for a message.
    pub fn way(&self) -> &'static str {
        if self.points_down { "from the top down" } else { "from the bottom up" }
    }

    /// Whether the rising order of a file's levels is the opposite of this axis's, if the file tells.
    pub fn is_opposite(&self, axis: &FileAxis) -> Option<bool> {
        let grows_down = axis.grows_down().filter(|_| !self.is_namesake(axis))?;
        Some(grows_down != self.points_down)
    }
}

pub(super) struct Target {
    pub axes: Vec<ModelAxis>,
    /// This rank's part of the grid.
    pub part: Part,
    pub is_sphere: bool,
    /// The axes that are a longitude and a latitude. Off the sphere, they are in degrees.
    pub angles: Option<[usize; 2]>,
    /// Over terrain, the height of each of this rank's points.
    heights: Option<ArrayD<f64>>,
}

impl Target {
    pub fn of(model: &Snapshot<'_>) -> Result<Self> {
        let axis = |d: usize| ModelAxis {
            name: model.description.axes[d].clone(),
            direction: Direction::of_axis(model, d),
            coordinates: model.coordinates(d),
            points_down: points_down(model, d),
            is_cyclic: model.axes[d].boundaries()[0] == Boundary::Cyclic,
        };
        let find = |names: &str, unit: &str| {
            let is_it = |&d: &usize| {
                has_word(&model.description.axes[d], names) || model.axes[d].__unit() == unit
            };
            (0..model.axes.len()).find(is_it)
        };
        let in_box =
            find("lon longitude", "degrees_east").zip(find("lat latitude", "degrees_north"));
        Ok(Self {
            angles: model.radius().map(|_| [0, 1]).or(in_box.map(Into::into)),
            axes: (0..model.axes.len()).map(axis).collect(),
            part: model.arrays[0].part.clone(),
            is_sphere: model.radius().is_some(),
            heights: model.terrain().map(|heights| (heights.values)()).transpose()?,
        })
    }

    /// Its axes and their lengths, for a message.
    pub fn layout(&self) -> String {
        let names = Vec::from_iter(self.axes.iter().map(|axis| &axis.name));
        format!("{:?} along {names:?}", self.part.shape)
    }

    /// A coordinate along one of its `angles`, in degrees.
    pub fn degrees(&self, angle: f64) -> f64 {
        if self.is_sphere { angle.to_degrees() } else { angle }
    }

    /// The index along `axis` of each of this rank's points, in an array that has length 1 along
    /// the other axes.
    pub fn indices(&self, axis: usize) -> ArrayD<usize> {
        let mut shape = vec![1; self.axes.len()];
        shape[axis] = self.part.local_shape()[axis];
        let first = if axis == 0 { self.part.slabs.start } else { 0 };
        ArrayD::from_shape_fn(shape, |index| first + index[axis])
    }

    /// Likewise their coordinates. The last point of a cyclic axis is the first one again.
    pub fn positions(&self, axis: usize) -> ArrayD<f64> {
        let ModelAxis { coordinates, is_cyclic, .. } = &self.axes[axis];
        match &self.heights {
            Some(heights) if axis + 1 == self.axes.len() => heights.clone(),
            _ => {
                let distinct = coordinates.len() - usize::from(*is_cyclic);
                self.indices(axis).mapv(|index| coordinates[index % distinct])
            }
        }
    }
}

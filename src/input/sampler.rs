//! Takes a variable onto a grid, once each of its axes has been given a place there.

use mpdata_core::Result;
use ndarray::{ArrayD, Dimension, IxDyn, Zip};

use super::coordinates::Bracket;
use super::frame::Frame;
use super::target::Target;

/// For one axis of the variable, where each of this rank's points lies. The array has length 1
/// along the axes of the grid that make no difference.
pub(super) type Brackets = (usize, ArrayD<Bracket>);

pub(super) struct Sampler {
    /// The indices that are needed along each axis of the variable.
    needed: Vec<Vec<usize>>,
    /// At most three. Their ends count among the `needed` indices.
    brackets: Vec<Brackets>,
    /// The shape of this rank's part of the grid, and its first index.
    shape: Vec<usize>,
    first_slab: usize,
    /// Which points lie where a curved grid has no positions, and so take the fill. It spreads as
    /// `brackets` do.
    pub unplaced: Option<ArrayD<bool>>,
}

impl Sampler {
    /// An axis of the variable that has no `brackets` is taken at its index in `fixed`.
    pub fn new(target: &Target, fixed: &[usize], mut brackets: Vec<Brackets>) -> Self {
        let mut needed = Vec::from_iter(fixed.iter().map(|&index| vec![index]));
        for (axis, brackets) in &mut brackets {
            let mut indices = Vec::from_iter(brackets.iter().flat_map(|bracket| bracket.ends));
            indices.sort_unstable();
            indices.dedup();
            indices.shrink_to_fit();
            for Bracket { ends, .. } in brackets {
                *ends = ends.map(|end| indices.partition_point(|&index| index < end));
            }
            needed[*axis] = indices;
        }
        let (shape, first_slab) = (target.part.local_shape(), target.part.slabs.start);
        Self { needed, brackets, shape, first_slab, unplaced: None }
    }

    /// This rank's part of the field. Without a `fill`, a missing value that is needed is an error
    /// with this `remedy`.
    pub fn sample(&self, frame: &Frame, fill: Option<f64>, remedy: &str) -> Result<ArrayD<f64>> {
        let (needed, fill) = (&self.needed, fill.unwrap_or(f64::NAN));
        let mut field = self.interpolate(&frame.read(needed, fill)?);
        if let Some(unplaced) = &self.unplaced {
            field.zip_mut_with(unplaced, |value, &is_unplaced| {
                *value = if is_unplaced { fill } else { *value }
            });
        }
        if field.iter().all(|value| value.is_finite()) {
            return Ok(field);
        }
        let gap = field.indexed_iter().find(|(_, value)| !value.is_finite());
        let mut point = gap.map_or_else(|| field.raw_dim(), |(point, _)| point);
        let mut ends = Vec::from_iter(needed.iter().map(|indices| [indices[0]; 2]));
        for (axis, brackets) in &self.brackets {
            let bracket = self.spread(brackets)[&point];
            ends[*axis] = bracket.ends.map(|end| needed[*axis][end]);
        }
        point[0] += self.first_slab;
        let gap = frame.describe_gap(&ends);
        Err(frame
            .error(format!("{gap}, which point {:?} of the grid needs; {remedy}", point.slice())))
    }

    fn spread<'a>(&self, brackets: &'a ArrayD<Bracket>) -> ndarray::ArrayViewD<'a, Bracket> {
        brackets.broadcast(&self.shape[..]).expect("brackets have the grid's lengths, or 1")
    }

    fn interpolate(&self, lattice: &ArrayD<f64>) -> ArrayD<f64> {
        let values = lattice.as_slice().expect("a lattice is in row-major order");
        let none = ArrayD::from_elem(IxDyn(&[]), Bracket::default());
        let [(a, along_a), (b, along_b), (c, along_c)] = [0, 1, 2].map(|nth| {
            let given = self.brackets.get(nth);
            let stride = given.map_or(0, |(axis, _)| lattice.strides()[*axis] as usize);
            (stride, self.spread(given.map_or(&none, |(_, brackets)| brackets)))
        });
        Zip::from(along_a).and(along_b).and(along_c).map_collect(|along_a, along_b, along_c| {
            along_a.between(|i| {
                along_b.between(|j| along_c.between(|k| values[a * i + b * j + c * k]))
            })
        })
    }
}

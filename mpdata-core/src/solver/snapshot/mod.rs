//! The whole state of a model, without its type parameters, for output and checkpoints.

pub(super) mod restart;

use std::ops::Range;

use mpdata_ir::{AxisSet, Description};
use ndarray::{ArrayD, IxDyn};

use super::intake::changes::PerArray;
use crate::clock::Clock;
use crate::domain::{Domain, Stagger};
use crate::error::Result;
use crate::flow::Trend;
use crate::grid::Axis;
use crate::history::History;
use crate::mapping::{Heights, Mapping};
use crate::parallel::Ranks;
use crate::simd::Real;
use crate::storage::{Block, moved};

/// The part of an array that this rank holds.
#[derive(Clone, Debug)]
pub struct Part {
    /// The shape of the whole array.
    pub shape: Vec<usize>,
    /// This rank's indices along the first axis.
    pub slabs: Range<usize>,
    /// The axes along which it varies. Without the first, every rank holds all of it.
    pub axes: AxisSet,
}

impl Part {
    pub(super) fn of(domain: &Domain, stagger: Stagger) -> Self {
        let slabs = domain.visible(stagger).range(0);
        Self {
            shape: domain.shape(stagger).collect(),
            slabs: slabs.start as usize..slabs.end as usize,
            axes: [true; 3],
        }
    }

    /// Of an array on the points that has length 1 along all but `axes`.
    pub(super) fn along(domain: &Domain, axes: AxisSet) -> Self {
        Self::of(domain, Stagger::Points).narrowed(axes)
    }

    /// The same with length 1 along all but `axes`.
    #[must_use]
    pub fn narrowed(&self, axes: AxisSet) -> Self {
        let shape = self.shape.iter().zip(axes).map(|(&len, varies)| if varies { len } else { 1 });
        Self {
            shape: shape.collect(),
            slabs: if axes[0] { self.slabs.clone() } else { 0..1 },
            axes,
        }
    }

    /// The numbers of the axes along which it varies.
    pub fn kept_axes(&self) -> impl Iterator<Item = usize> {
        (0..self.shape.len()).filter(|&d| self.axes[d])
    }

    /// Some of its `values`, with only the axes along which it varies.
    pub fn without_lost_axes(&self, values: ArrayD<f64>) -> ArrayD<f64> {
        let lost = (0..self.shape.len()).rev().filter(|&d| !self.axes[d]);
        lost.fold(values, |values, d| values.index_axis_move(ndarray::Axis(d), 0))
    }

    /// The shape of this rank's part.
    pub fn local_shape(&self) -> Vec<usize> {
        [&[self.slabs.len()], &self.shape[1..]].concat()
    }
}

/// A named array of a [`Snapshot`].
pub struct Array<'a> {
    /// The name; that of a solver's array starts with `solver/`.
    pub name: String,
    /// This rank's part.
    pub part: Part,
    /// Copies or computes this rank's part.
    pub values: Box<dyn Fn() -> Result<ArrayD<f64>> + 'a>,
}

/// The numbers that a restart needs besides the arrays.
#[derive(Clone, Debug)]
pub struct Metadata {
    /// The time.
    pub clock: Clock,
    /// The lengths of time behind the velocity's history and the pressure force.
    pub history: History,
    /// The parameter values.
    pub parameters: Vec<f64>,
    /// The iterations of the last projection.
    pub prs_iters: usize,
    /// The Courant number of the last step.
    pub courant: f64,
    /// Whether the user may have changed each array since the last step.
    pub edited: PerArray<bool>,
    /// Whether the arrays include the velocity as the last step left it, since the fields do not
    /// give it.
    pub has_unedited_velocity: bool,
    /// With `div_3rd`, one for the model's advector and one for each drift.
    pub trends: Vec<Trend>,
}

/// A model at one moment.
pub struct Snapshot<'a> {
    /// Names and choices.
    pub description: &'a Description,
    /// The whole grid.
    pub axes: &'a [Axis],
    pub(super) mapping: &'a Mapping,
    /// The height of each point, if the model has them. Those of `stretched` vary along one axis.
    pub heights: Option<Array<'a>>,
    /// The processes that share the model.
    pub ranks: &'a Ranks,
    /// `"f32"` or `"f64"`.
    pub real: &'static str,
    /// The number of passes.
    pub n_iters: usize,
    /// The numbers.
    pub metadata: Metadata,
    /// The fields in the order of the description, then the solver's own arrays.
    pub arrays: Vec<Array<'a>>,
    /// The named expressions. All ranks must ask for the values of one together.
    pub derived: Vec<Array<'a>>,
    /// With solids, an array that is 1 in them and 0 elsewhere. All ranks must ask for its values together.
    pub solid: Option<Array<'a>>,
    /// The same for each of the `derived`. A mean or the like is in a solid if all its points are.
    pub solid_of_derived: Vec<Array<'a>>,
    /// For each field, whether the model gives it its values, and so none in a solid.
    pub is_computed: Vec<bool>,
}

impl Snapshot<'_> {
    /// The radius, on the sphere.
    pub fn radius(&self) -> Option<f64> {
        if let Mapping::Sphere { radius } = *self.mapping { Some(radius) } else { None }
    }

    /// The heights, if they differ from column to column.
    pub fn terrain(&self) -> Option<&Array<'_>> {
        self.heights.as_ref().filter(|_| self.mapping.is_terrain())
    }

    /// The coordinate of each point of an axis. The last axis of terrain keeps its even steps.
    pub fn coordinates(&self, axis: usize) -> Vec<f64> {
        match self.mapping.heights().and_then(Heights::levels) {
            Some(levels) if axis + 1 == self.axes.len() => levels.to_vec(),
            _ => (0..self.axes[axis].points()).map(|i| self.axes[axis].coordinate(i)).collect(),
        }
    }

    /// Hands each rank's part of an array that has the first axis to `take` on rank 0, with the
    /// index of its first slab.
    pub fn funnel(&self, mine: ArrayD<f64>, mut take: impl FnMut(usize, ArrayD<f64>)) {
        let mut first = 0;
        funnel(self.ranks, mine, &mut |part| {
            let slabs = part.shape()[0];
            take(first, part);
            first += slabs;
        });
    }

    /// The whole of an array that varies along `axes`, on rank 0.
    pub fn gather(&self, mine: ArrayD<f64>, axes: AxisSet) -> Option<ArrayD<f64>> {
        if axes[0] { gather(self.ranks, mine) } else { (self.ranks.rank() == 0).then_some(mine) }
    }
}

/// The heights of a `domain` with `N` axes, if it has any.
pub(super) fn heights<const N: usize>(domain: &Domain) -> Option<Array<'_>> {
    let (heights, part) = (domain.mapping.heights()?, Part::along(domain, domain.mapping.axes(N)));
    let (shape, first) = (part.local_shape(), part.slabs.start as isize);
    let height = move |index: IxDyn| {
        let at = [0, 1, 2].map(|d| if d < N { index[d] as isize } else { 0 });
        heights.at(moved(at, 0, first))
    };
    let values = Box::new(move || Ok(ArrayD::from_shape_fn(&shape[..], height)));
    Some(Array { name: "solver/heights".to_owned(), part, values })
}

fn from_slabs(values: Vec<f64>, mut shape: IxDyn) -> ArrayD<f64> {
    shape[0] = 1;
    shape[0] = values.len() / ndarray::Dimension::size(&shape);
    ArrayD::from_shape_vec(shape, values).expect("every rank's slabs have the same shape")
}

fn funnel(ranks: &Ranks, mine: ArrayD<f64>, take: &mut dyn FnMut(ArrayD<f64>)) {
    let (shape, values) = (mine.raw_dim(), mine.iter().copied().collect());
    drop(mine);
    ranks.funnel(values, &mut |values| take(from_slabs(values, shape.clone())));
}

pub(super) fn gather(ranks: &Ranks, mine: ArrayD<f64>) -> Option<ArrayD<f64>> {
    if ranks.size() == 1 && mine.is_standard_layout() {
        return Some(mine);
    }
    let (shape, mut whole) = (mine.raw_dim(), Vec::new());
    funnel(ranks, mine, &mut |part| whole.extend(part));
    (ranks.rank() == 0).then(|| from_slabs(whole, shape))
}

pub(super) fn widened<T: Real>(block: &Block<T>, domain: &Domain, stagger: Stagger) -> ArrayD<f64> {
    block.view::<IxDyn>(domain.visible(stagger)).mapv(Into::into)
}

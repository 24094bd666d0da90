//! A variable in an open file, and the reading of just the values that are needed.

use std::ops::Range;
use std::path::{Path, PathBuf};

use mpdata_core::{Error, Result};
use ndarray::{ArrayD, Dimension, IxDyn, Slice};

use super::axis::FileAxis;
use super::layout::{self, Auxiliary};
use super::packing::Packing;
use super::store::{self, Header, Reading, Store};
use crate::text::readable;

/// No sound file has a longer axis, or more values.
const MAX_LEN: usize = 1 << 32;
const MAX_VALUES: f64 = 1e15;

/// About how many values are read at a time.
const PIECE: usize = 1 << 20;
/// Along a row, it is quicker to read this many values than to skip them.
const MAX_GAP: usize = 1024;

/// A coordinate, and the axis that it lies along. A single value has none.
pub(super) type Located<'a> = (Option<usize>, &'a FileAxis);

pub(super) struct Variable {
    pub path: PathBuf,
    pub store: Box<dyn Store>,
    pub header: Header,
    pub packing: Packing,
    pub axes: Vec<FileAxis>,
    pub auxiliary: Vec<Auxiliary>,
    /// All the variables that its attribute `coordinates` names.
    pub listed: Vec<Header>,
}

fn refusal(path: &Path, name: &str, cause: String) -> Error {
    Error::file(path, format!("cannot read `{name}`: {cause}"))
}

impl Variable {
    pub fn open(path: &Path, name: &str) -> Result<Self> {
        let variable = Self::describe(store::open(path, Some(name))?, path, name)?;
        // The last value shows a file that is cut short, and the first a compression that is unknown.
        let Header { shape, chunks, .. } = &variable.header;
        let probed = shape.iter().map(|&len| if chunks.is_some() { 0..1 } else { len - 1..len });
        variable.read(&Vec::from_iter(probed), 0.0).map_err(|cause| refusal(path, name, cause))?;
        Ok(variable)
    }

    /// Does not try to read a value, which could mean to decompress a large chunk.
    pub fn open_unread(path: &Path, name: &str) -> Result<Self> {
        Self::describe(store::open(path, None)?, path, name)
    }

    pub fn describe(store: Box<dyn Store>, path: &Path, name: &str) -> Result<Self> {
        let described = store.header(name).and_then(|header| {
            check_size(&header.shape)?;
            Ok((Packing::of(&header)?, header))
        });
        let (packing, header) = described.map_err(|cause| refusal(path, name, cause))?;
        let listed = layout::listed(&*store, &header);
        let (axes, auxiliary) = layout::axes(&*store, &header, &listed);
        Ok(Self { path: path.to_owned(), store, header, packing, axes, auxiliary, listed })
    }

    /// Puts the names of the file and the variable before a `cause`.
    pub fn error(&self, cause: String) -> Error {
        refusal(&self.path, &self.header.name, cause)
    }

    /// For a message.
    pub fn title(&self) -> String {
        format!("`{}` of {}", self.header.name, self.path.display())
    }

    /// Its axes and their lengths, for a message.
    pub fn layout(&self) -> String {
        let names = Vec::from_iter(self.axes.iter().map(|axis| &axis.name));
        format!("{:?} along {names:?}", self.header.shape)
    }

    /// The axes that have several points and are not selected.
    pub fn free_axes(&self, selection: &[Option<usize>]) -> Vec<usize> {
        let is_free = |&axis: &usize| self.axes[axis].len > 1 && selection[axis].is_none();
        (0..self.axes.len()).filter(is_free).collect()
    }

    /// Whether an axis has coordinates that are angles.
    pub fn has_angles(&self) -> bool {
        self.axes.iter().any(FileAxis::holds_angles)
    }

    /// Those of its axes, and then the auxiliary ones.
    pub fn coordinates(&self) -> impl Iterator<Item = Located<'_>> + Clone {
        let of_axes = self.axes.iter().enumerate().map(|(d, axis)| (Some(d), axis));
        of_axes.chain(self.auxiliary.iter().map(|it| (it.along, &it.coordinate)))
    }

    /// The physical values in a box. A missing one is `fill`.
    fn read(&self, ranges: &[Range<usize>], fill: f64) -> Reading<ArrayD<f64>> {
        let stored = self.store.read(&self.header.name, ranges)?;
        Ok(stored.mapv_into(|stored| self.packing.unpack(stored).unwrap_or(fill)))
    }

    /// The values at each combination of `indices`, which rise along each axis.
    pub fn read_lattice(&self, indices: &[Vec<usize>], fill: f64) -> Reading<ArrayD<f64>> {
        let (runs, shape) = (self.runs(indices), Vec::from_iter(indices.iter().map(Vec::len)));
        let mut values = zeros(&shape)?;
        for piece in ndarray::indices(Vec::from_iter(runs.iter().map(Vec::len))) {
            let run = |d: usize| runs[d][piece[d]].clone();
            let wanted = |d: usize| &indices[d][run(d)];
            let spans = (0..shape.len()).map(|d| wanted(d)[0]..wanted(d)[wanted(d).len() - 1] + 1);
            let mut found = self.read(&Vec::from_iter(spans), fill)?;
            for d in 0..shape.len() {
                if found.shape()[d] > wanted(d).len() {
                    let within = Vec::from_iter(wanted(d).iter().map(|index| index - wanted(d)[0]));
                    found = found.select(ndarray::Axis(d), &within);
                }
            }
            values.slice_each_axis_mut(|it| Slice::from(run(it.axis.index()))).assign(&found);
        }
        Ok(values)
    }

    /// Cuts the list of `indices` of each axis into the runs that are read together. No run ends
    /// within a chunk, so each chunk is decompressed once.
    fn runs(&self, indices: &[Vec<usize>]) -> Vec<Vec<Range<usize>>> {
        let (mut all, mut room) = (vec![Vec::new(); indices.len()], PIECE);
        for (d, indices) in indices.iter().enumerate().rev() {
            let chunk = self.chunk_len(d);
            let max_gap = if d + 1 == all.len() && chunk.is_none() { MAX_GAP } else { 1 };
            let (mut start, mut longest) = (0, 1);
            for end in 1..=indices.len() {
                let (last, span) = (indices[end - 1], indices[end - 1] - indices[start] + 1);
                let goes_on = indices.get(end).is_some_and(|&next| {
                    chunk.is_some_and(|len| next / len == last / len)
                        || next - last <= max_gap && span < room
                });
                if !goes_on {
                    all[d].push(start..end);
                    (start, longest) = (end, longest.max(span));
                }
            }
            room /= longest;
        }
        all
    }

    pub fn chunk_len(&self, axis: usize) -> Option<usize> {
        self.header.chunks.as_ref()?.get(axis).copied().filter(|&len| len > 0)
    }

    /// Says what the file holds at the first missing value among the combinations of `ends`.
    pub fn describe_gap(&self, ends: &[[usize; 2]]) -> String {
        let missing =
            ndarray::indices(IxDyn(&vec![2; ends.len()])).into_iter().find_map(|corner| {
                let index =
                    Vec::from_iter(ends.iter().zip(corner.slice()).map(|(ends, &end)| ends[end]));
                let ranges = Vec::from_iter(index.iter().map(|&i| i..i + 1));
                let stored = *self.store.read(&self.header.name, &ranges).ok()?.first()?;
                self.packing.unpack(stored).is_none().then_some((stored, index))
            });
        missing.map_or("it has values too large to interpolate".to_owned(), |(stored, index)| {
            let stored = readable(stored, 10);
            format!("it has a fill value, or a missing or invalid one ({stored}), at {index:?}")
        })
    }
}

/// Refuses a header that no file could live up to.
fn check_size(shape: &[usize]) -> Reading<()> {
    if shape.contains(&0) {
        return Err(format!("its shape is {shape:?}, so it has no values; use a complete file"));
    }
    let count: f64 = shape.iter().map(|&len| len as f64).product();
    if count > MAX_VALUES || shape.iter().any(|&len| len > MAX_LEN) {
        return Err(format!("its header claims an absurd size, {shape:?}; use an intact copy"));
    }
    Ok(())
}

fn zeros(shape: &[usize]) -> Reading<ArrayD<f64>> {
    let (len, mut values) = (shape.iter().product(), Vec::new());
    values.try_reserve_exact(len).map_err(|_| {
        format!("the {shape:?} values that the grid needs do not fit in memory; use a coarser file")
    })?;
    values.resize(len, 0.0);
    Ok(ArrayD::from_shape_vec(shape, values).expect("the length is that of the shape"))
}

//! `Input::at`: one value at a time, from the tiles of the file that were last read.

use std::collections::HashMap;

use ndarray::ArrayD;

use super::GIVE_A_FILL;
use super::coordinates::{Bracket, Coordinates};
use super::source::Source;
use super::store::Reading;
use super::variable::Variable;
use crate::direction::Direction;

/// The length of a tile along each axis, unless the file has chunks.
const TILE: usize = 32;
/// The tiles are forgotten when they hold more values than this, unless they are only those around
/// one point.
const MAX_VALUES: usize = 1 << 23;
const MIN_TILES: usize = 8;

pub(super) struct Probe {
    /// The variable's axis for each coordinate of a position.
    axes: Vec<(usize, Coordinates)>,
    /// The index along each of the variable's other axes.
    fixed: Vec<usize>,
    /// The shape of a tile.
    tile: Vec<usize>,
    /// By the index of their first value.
    tiles: HashMap<Vec<usize>, ArrayD<f64>>,
    fill: f64,
}

impl Probe {
    /// For positions of `dims` coordinates.
    pub fn new(variable: &Variable, source: &Source, dims: usize) -> Reading<Self> {
        let selection = source.selection(variable)?;
        let direction = |&axis: &usize| variable.axes[axis].direction;
        let mut free = variable.free_axes(&selection);
        free.sort_by_key(direction);
        let named = Vec::from_iter(source.named_axes(variable, &selection)?.into_iter().flatten());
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
        let len =
            |axis| if axes.contains(&axis) { variable.chunk_len(axis).unwrap_or(TILE) } else { 1 };
        let with_coordinates = |&axis: &usize| {
            let it = &variable.axes[axis];
            Ok((axis, Coordinates::read(it, &*variable.store, it.period())?))
        };
        Ok(Self {
            tile: (0..variable.axes.len()).map(len).collect(),
            axes: axes.iter().map(with_coordinates).collect::<Reading<_>>()?,
            fixed: selection.iter().map(|index| index.unwrap_or(0)).collect(),
            tiles: HashMap::new(),
            fill: source.fill.unwrap_or(f64::NAN),
        })
    }

    pub fn dims(&self) -> usize {
        self.axes.len()
    }

    pub fn at(&mut self, variable: &Variable, position: &[f64]) -> Reading<f64> {
        let mut brackets = Vec::from_iter(self.fixed.iter().copied().map(Bracket::on));
        for ((axis, file), &coordinate) in self.axes.iter().zip(position) {
            brackets[*axis] = file.bracket(coordinate).ok_or_else(|| {
                format!(
                    "{position:?} lies outside the file, whose `{}` runs from {}; give a position \
                     within it, in the file's units",
                    variable.axes[*axis].name,
                    file.extent()
                )
            })?;
        }
        let mut failure = None;
        let value = interpolate(&brackets, &mut Vec::new(), &mut |index| {
            self.value(variable, index).map_err(|cause| failure = Some(cause)).unwrap_or(f64::NAN)
        });
        if value.is_finite() {
            return Ok(value);
        }
        Err(failure.unwrap_or_else(|| {
            let gap = variable.describe_gap(&Vec::from_iter(brackets.iter().map(|it| it.ends)));
            format!("{gap}, which {position:?} needs; {GIVE_A_FILL}")
        }))
    }

    fn value(&mut self, variable: &Variable, index: &[usize]) -> Reading<f64> {
        let within = Vec::from_iter(index.iter().zip(&self.tile).map(|(i, len)| i % len));
        let first = Vec::from_iter(index.iter().zip(&within).map(|(i, within)| i - within));
        if let Some(tile) = self.tiles.get(&first) {
            return Ok(tile[&within[..]]);
        }
        let range = |d: usize| first[d]..variable.axes[d].len.min(first[d] + self.tile[d]);
        let tile = variable.read(&Vec::from_iter((0..index.len()).map(range)), self.fill)?;
        if self.tiles.len() >= MIN_TILES.max(MAX_VALUES / self.tile.iter().product::<usize>()) {
            self.tiles.clear();
        }
        Ok(self.tiles.entry(first).or_insert(tile)[&within[..]])
    }
}

/// Interpolates along the axes after those that `index` has.
fn interpolate(
    brackets: &[Bracket],
    index: &mut Vec<usize>,
    at: &mut dyn FnMut(&[usize]) -> f64,
) -> f64 {
    let Some(bracket) = brackets.get(index.len()) else { return at(index) };
    bracket.between(|end| {
        index.push(end);
        let value = interpolate(brackets, index, at);
        index.pop();
        value
    })
}

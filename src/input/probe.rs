//! `Input::at`: one value at a time, from the tiles of the file that were last read.

use std::collections::HashMap;

use mpdata_core::Result;
use ndarray::ArrayD;

use super::GIVE_A_FILL;
use super::coordinates::Bracket;
use super::files::{Files, Moment};
use super::frame::Frame;
use super::locator::Locator;
use super::source::Source;

/// The length of a tile along each axis, unless the file has chunks.
const TILE: usize = 32;
/// The tiles are forgotten when they hold more values than this, unless they are only those around
/// one point.
const MAX_VALUES: usize = 1 << 23;
const MIN_TILES: usize = 8;

pub(super) struct Probe {
    locator: Locator,
    /// One for each record that is needed, with its weight.
    records: Vec<(Tiles, f64)>,
    fill: Option<f64>,
}

struct Tiles {
    frame: Frame,
    /// The shape of the variable, and of a tile.
    whole: Vec<usize>,
    shape: Vec<usize>,
    /// By the index of their first value.
    kept: HashMap<Vec<usize>, ArrayD<f64>>,
}

impl Probe {
    /// For positions of `dims` coordinates.
    pub fn new(files: &Files, source: &Source, dims: usize) -> Result<Self> {
        let (variable, Moment { selection, frames }) = (&*files.first, files.moment(source, 0.0)?);
        let locator = Locator::new(variable, source, &selection, dims)
            .map_err(|cause| variable.error(cause))?;
        let len = |axis| {
            if locator.axes.contains(&axis) { variable.chunk_len(axis).unwrap_or(TILE) } else { 1 }
        };
        let tiles = |frame| Tiles {
            frame,
            whole: variable.header.shape.clone(),
            shape: (0..variable.axes.len()).map(len).collect(),
            kept: HashMap::new(),
        };
        let records = frames.into_iter().map(|(frame, weight)| (tiles(frame), weight)).collect();
        Ok(Self { locator, records, fill: source.fill })
    }

    pub fn dims(&self) -> usize {
        self.locator.axes.len()
    }

    pub fn at(&mut self, files: &Files, position: &[f64]) -> Result<f64> {
        let fill = self.fill.unwrap_or(f64::NAN);
        let brackets = self.locator.brackets(&files.first, position, self.fill.is_some());
        let Some(brackets) = brackets.map_err(|cause| files.first.error(cause))? else {
            return Ok(fill);
        };
        let share =
            |(tiles, weight): &mut (Tiles, f64)| Ok(*weight * tiles.at(&brackets, fill, position)?);
        self.records.iter_mut().map(share).sum()
    }
}

impl Tiles {
    fn at(&mut self, brackets: &[Bracket], fill: f64, position: &[f64]) -> Result<f64> {
        let mut failure = None;
        let value = interpolate(brackets, &mut Vec::new(), &mut |index| {
            self.value(index, fill).map_err(|error| failure = Some(error)).unwrap_or(f64::NAN)
        });
        if value.is_finite() {
            return Ok(value);
        }
        Err(failure.unwrap_or_else(|| {
            let gap = self.frame.describe_gap(&Vec::from_iter(brackets.iter().map(|it| it.ends)));
            self.frame.error(format!("{gap}, which {position:?} needs; {GIVE_A_FILL}"))
        }))
    }

    fn value(&mut self, index: &[usize], fill: f64) -> Result<f64> {
        let within = Vec::from_iter(index.iter().zip(&self.shape).map(|(i, len)| i % len));
        let first = Vec::from_iter(index.iter().zip(&within).map(|(i, within)| i - within));
        if let Some(tile) = self.kept.get(&first) {
            return Ok(tile[&within[..]]);
        }
        let indices =
            |d: usize| Vec::from_iter(first[d]..self.whole[d].min(first[d] + self.shape[d]));
        let tile = self.frame.read(&Vec::from_iter((0..index.len()).map(indices)), fill)?;
        if self.kept.len() >= MIN_TILES.max(MAX_VALUES / self.shape.iter().product::<usize>()) {
            self.kept.clear();
        }
        Ok(self.kept.entry(first).or_insert(tile)[&within[..]])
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

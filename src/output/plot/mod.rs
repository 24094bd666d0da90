//! Pictures that need nothing but Rust.

mod animation;
mod arrows;
mod canvas;
mod figure;
mod lines;
mod map;
mod scale;

use std::path::PathBuf;

use animation::Animation;
use figure::Figure;
use mpdata_core::{Result, ensure};
use ndarray::ArrayD;

use super::picture::frame::Frame;
use super::picture::{Pictures, picture_options};
use super::{Record, Schedule, Sink};
use crate::average::Sample;

/// More contour lines would hide the map.
const MAX_CONTOURS: usize = 100;

/// Draws each field of each record as `{field}_{timestep:010}.png`: a line in 1D, a map in 2D and
/// a slice in 3D.
///
/// ```no_run
/// # use mpdata::Plot;
/// let sink = Plot::new("bubble").every(100).fields(["tht"]).contours(8).gif();
/// ```
pub struct Plot {
    pictures: Pictures,
    contours: usize,
    gif: bool,
    trail: bool,
    /// Per field.
    animations: Vec<Animation>,
    /// Per field, the lines of the earlier records.
    trails: Vec<Vec<ArrayD<f64>>>,
}

impl Plot {
    /// Writes into `folder`, which is made if need be.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        let pictures = Pictures::new(folder.into());
        Self {
            pictures,
            contours: 0,
            gif: false,
            trail: false,
            animations: Vec::new(),
            trails: Vec::new(),
        }
    }

    picture_options!();

    /// Draws this many evenly spaced contour lines on a map, up to 100.
    #[must_use]
    pub fn contours(mut self, levels: usize) -> Self {
        self.contours = levels;
        self
    }

    /// Also keeps an animation of each field up to date, as `{field}.gif`.
    #[must_use]
    pub fn gif(mut self) -> Self {
        self.gif = true;
        self
    }

    /// Draws the lines of the earlier records behind the present one.
    #[must_use]
    pub fn trail(mut self) -> Self {
        self.trail = true;
        self
    }
}

impl Sink for Plot {
    fn schedule(&self) -> Schedule {
        self.pictures.series.options.schedule
    }

    fn __sample(&mut self, record: &Record<'_>) -> Result<Vec<Sample>> {
        self.pictures.sample(record)
    }

    fn start(&mut self, record: &Record<'_>) -> Result<()> {
        ensure!(
            self.contours <= MAX_CONTOURS,
            "a plot has at most {MAX_CONTOURS} `contours`; ask for fewer"
        );
        let stems = self.pictures.start(record)?;
        let series = &self.pictures.series;
        let animation = |stem| {
            Animation::continuing(series.folder.join(format!("{stem}.gif")), series.kept.len())
        };
        self.animations = stems.iter().filter(|_| self.gif).map(animation).collect();
        self.trails = vec![Vec::new(); stems.len()];
        Ok(())
    }

    fn write(&mut self, record: &Record<'_>) -> Result<()> {
        let (contours, svg) = (self.contours, self.pictures.svg);
        self.pictures.write(record, |picture| {
            let trail = &mut self.trails[picture.field];
            let figure = Figure { picture: &picture, frame: Frame::of(&picture), trail, contours };
            if let Some(animation) = self.animations.get_mut(picture.field) {
                animation.add(record.timestep(), &figure)?;
            }
            let bytes = if svg { canvas::svg(&figure) } else { canvas::png(&figure) };
            if self.trail && picture.axes.len() == 1 {
                trail.push(picture.values);
            }
            bytes
        })
    }
}

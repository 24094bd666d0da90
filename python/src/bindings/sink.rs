//! The built-in sinks with their options, and Python's functions as sinks.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use mpdata::__private::embed::{Sample, sample};
use mpdata::ndarray::ArrayD;
use mpdata::{Checkpoint, Error, Gnuplot, Netcdf, Plot, Result, Schedule};
use pyo3::prelude::*;

use super::buffer::reals;
use super::settings::with;
use super::{Record, lock};
use crate::solver::LiveArrays;

/// A function of a record. The live arrays show that record while it runs.
struct Function(Py<PyAny>, Arc<Mutex<LiveArrays>>);

impl Function {
    fn call(&self, record: &mpdata::Record<'_>) -> Result<Py<PyAny>> {
        let check = lock(&self.1).show(record)?;
        Record::lend(record, &self.0).and_then(|result| check().map(|()| result))
    }

    /// For one that returns a shape and bytes.
    fn values(&self, record: &mpdata::Record<'_>) -> Result<ArrayD<f64>> {
        let result = self.call(record)?;
        let parts = Python::attach(|py| {
            let (shape, bytes): (Vec<usize>, Bound<'_, PyAny>) = result.extract(py)?;
            reals(&bytes).map(|values| (shape, values))
        });
        let (shape, values) = parts.map_err(Error::other)?;
        ArrayD::from_shape_vec(shape, values).map_err(Error::other)
    }
}

struct Scheduled {
    function: Function,
    schedule: Schedule,
    /// Those that it reads, if that is known.
    fields: Option<Vec<String>>,
}

impl mpdata::Sink for Scheduled {
    fn schedule(&self) -> Schedule {
        self.schedule
    }

    fn write(&mut self, record: &mpdata::Record<'_>) -> Result<()> {
        self.function.call(record).map(drop)
    }

    fn __sample(&mut self, record: &mpdata::Record<'_>) -> Result<Vec<Sample>> {
        sample(record, self.fields.as_deref())
    }
}

/// The options of any sink, of which each kind reads its own. Nothing stands for the default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Sink {
    kind: String,
    #[pyo3(default)]
    path: PathBuf,
    #[pyo3(default)]
    function: Option<Py<PyAny>>,
    every: Option<usize>,
    interval: Option<f64>,
    #[pyo3(default)]
    average: bool,
    #[pyo3(default)]
    fields: Option<Vec<String>>,
    /// Each with its name and its unit.
    #[pyo3(default)]
    derive: Vec<(String, String, Py<PyAny>)>,
    #[pyo3(default)]
    overwrite: bool,
    #[pyo3(default)]
    compress: u8,
    #[pyo3(default)]
    start_date: Option<String>,
    #[pyo3(default)]
    svg: bool,
    #[pyo3(default)]
    range: Option<(f64, f64)>,
    #[pyo3(default)]
    diverging: Option<bool>,
    #[pyo3(default)]
    aspect: Option<f64>,
    #[pyo3(default)]
    arrows: Option<(String, String)>,
    #[pyo3(default)]
    slice: Option<(String, usize)>,
    #[pyo3(default)]
    contours: usize,
    #[pyo3(default)]
    gif: bool,
    #[pyo3(default)]
    trail: bool,
    #[pyo3(default)]
    commands: Vec<String>,
}

impl Sink {
    pub fn build(self, live: &Arc<Mutex<LiveArrays>>) -> Box<dyn mpdata::Sink> {
        let function = |function| Function(function, Arc::clone(live));
        macro_rules! scheduled {
            ($kind:ident) => {
                with(
                    with($kind::new(self.path), self.every, $kind::every),
                    self.interval,
                    $kind::interval,
                )
            };
        }
        macro_rules! series {
            ($kind:ident) => {{
                let sink = scheduled!($kind).overwrite(self.overwrite);
                let sink = if self.average { sink.average() } else { sink };
                let sink = with(sink, self.fields, |sink, all| {
                    sink.fields(all.iter().map(String::as_str))
                });
                self.derive.into_iter().fold(sink, |sink, (name, unit, formula)| {
                    let formula = function(formula);
                    sink.derive(&name, &unit, move |record| formula.values(record))
                })
            }};
        }
        macro_rules! pictures {
            ($kind:ident) => {{
                let sink = with(series!($kind), self.svg.then_some(()), |sink, ()| sink.svg());
                let sink = with(sink, self.range, |sink, (low, high)| sink.range(low, high));
                let sink =
                    with(with(sink, self.diverging, $kind::diverging), self.aspect, $kind::aspect);
                let sink =
                    with(sink, self.arrows, |sink, (across, up)| sink.arrows([&across, &up]));
                with(sink, self.slice, |sink, (axis, index)| sink.slice(&axis, index))
            }};
        }
        match (self.kind.as_str(), self.function) {
            (_, Some(write)) => {
                let schedule = self
                    .interval
                    .map_or(Schedule::every(self.every.unwrap_or(1)), Schedule::interval);
                let schedule = if self.average { schedule.average() } else { schedule };
                Box::new(Scheduled { function: function(write), schedule, fields: self.fields })
            }
            ("Netcdf", _) => {
                let sink = series!(Netcdf).compress(self.compress);
                Box::new(with(sink, self.start_date.as_deref(), Netcdf::start_date))
            }
            ("Plot", _) => {
                let sink = pictures!(Plot).contours(self.contours);
                let sink = if self.gif { sink.gif() } else { sink };
                Box::new(if self.trail { sink.trail() } else { sink })
            }
            ("Gnuplot", _) => Box::new(
                self.commands.iter().map(String::as_str).fold(pictures!(Gnuplot), Gnuplot::command),
            ),
            _ => Box::new(scheduled!(Checkpoint)),
        }
    }
}

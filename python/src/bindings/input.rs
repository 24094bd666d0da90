//! Input from files, and from a `DataArray` as if that were one.

use std::ops::Range;
use std::path::PathBuf;

use mpdata::__private::embed::{self, Attribute, Dimension, Header, Kind, Store};
use mpdata::Error;
use mpdata::ndarray::ArrayD;
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use super::buffer::reals;
use super::errors::detached;
use super::settings::with;

/// An `ArrayStore` of `mpdata._store`.
struct ArrayStore(Py<PyAny>);

#[derive(FromPyObject)]
enum PlainAttribute {
    Text(String),
    /// With their NumPy type, such as `f4`.
    Numbers(Vec<f64>, String),
}

/// A shape, the names of the axes, a NumPy type, and attributes.
type PlainHeader = (Vec<usize>, Vec<String>, String, Vec<(String, PlainAttribute)>);

fn kind(name: &str) -> Kind {
    match name.as_bytes() {
        b"f4" => Kind::Single,
        b"f8" => Kind::Double,
        &[sign @ (b'i' | b'u'), bytes] => {
            Kind::Integer { bytes: bytes - b'0', is_signed: sign == b'i' }
        }
        _ => Kind::Other,
    }
}

impl ArrayStore {
    fn ask<R>(&self, work: impl FnOnce(&Bound<'_, PyAny>) -> PyResult<R>) -> Result<R, String> {
        Python::attach(|py| {
            work(self.0.bind(py)).map_err(|error| {
                // Only a text can be passed on, so Ctrl-C is sent again, for the end of the call.
                if error.is_instance_of::<PyKeyboardInterrupt>(py) {
                    let _ = py.import("_thread").and_then(|it| it.call_method0("interrupt_main"));
                }
                error.to_string()
            })
        })
    }
}

impl Store for ArrayStore {
    fn header(&self, name: &str) -> Result<Header, String> {
        let (shape, axes, dtype, attributes): PlainHeader =
            self.ask(|store| store.call_method1("header", (name,))?.extract())?;
        let dimension = |name: String| Dimension { names: vec![name.clone()], scale: Some(name) };
        let attribute = |(name, value)| match value {
            PlainAttribute::Text(text) => (name, Attribute::Texts(vec![text])),
            PlainAttribute::Numbers(numbers, dtype) => {
                (name, Attribute::Numbers(numbers, kind(&dtype)))
            }
        };
        Ok(Header {
            name: name.to_owned(),
            shape,
            dimensions: axes.into_iter().map(dimension).collect(),
            kind: kind(&dtype),
            attributes: attributes.into_iter().map(attribute).collect(),
            fill: None,
            chunks: None,
        })
    }

    fn read(&self, name: &str, ranges: &[Range<usize>]) -> Result<ArrayD<f64>, String> {
        let bounds = Vec::from_iter(ranges.iter().map(|range| (range.start, range.end)));
        let values = self.ask(|store| reals(&store.call_method1("read", (name, bounds))?))?;
        let shape = Vec::from_iter(ranges.iter().map(Range::len));
        ArrayD::from_shape_vec(shape, values).map_err(|error| error.to_string())
    }

    fn texts(&self, _: &str) -> Option<Vec<String>> {
        None
    }

    fn siblings(&self, _: &str) -> Vec<String> {
        self.ask(|store| store.call_method0("names")?.extract()).unwrap_or_default()
    }

    fn is_from_mpdata(&self) -> bool {
        false
    }
}

#[pyclass(frozen, module = "mpdata._native")]
pub struct Input(pub mpdata::Input);

#[pymethods]
impl Input {
    #[staticmethod]
    fn of_files(py: Python<'_>, paths: Vec<PathBuf>, variable: &str) -> PyResult<Self> {
        detached(py, || mpdata::Input::series(paths, variable)).map(Self)
    }

    #[staticmethod]
    fn of_store(py: Python<'_>, store: Py<PyAny>, title: &str, variable: &str) -> PyResult<Self> {
        detached(py, || embed::input(Box::new(ArrayStore(store)), title, variable)).map(Self)
    }

    fn with_options(
        &self,
        select: Vec<(String, f64)>,
        axes: Vec<String>,
        fill: Option<f64>,
        starting: Option<&str>,
        backwards: bool,
    ) -> Self {
        let input =
            select.iter().fold(self.0.clone(), |input, (axis, value)| input.select(axis, *value));
        let input = with(input.axes(axes.iter().map(String::as_str)), fill, mpdata::Input::fill);
        let input = with(input, starting, mpdata::Input::starting);
        Self(if backwards { input.backwards() } else { input })
    }

    /// The value at each of the `positions`, which have so many coordinates each.
    fn at(&self, py: Python<'_>, positions: &Bound<'_, PyAny>, dims: usize) -> PyResult<Vec<f64>> {
        let at = |position: &[f64]| match *position {
            [a] => self.0.at([a]),
            [a, b] => self.0.at([a, b]),
            [a, b, c] => self.0.at([a, b, c]),
            [a, b, c, d] => self.0.at([a, b, c, d]),
            _ => Err(Error::invalid(format!(
                "the position has {dims} coordinates; give one to four"
            ))),
        };
        let positions = reals(positions)?;
        detached(py, || positions.chunks(dims.max(1)).map(at).collect())
    }
}

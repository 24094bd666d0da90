//! A record that Python can read while a call lasts.
#![allow(unsafe_code)]

use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, ThreadId};

use mpdata::__private::embed::{self, Contents, Value, Variable};
use mpdata::Error;
use mpdata_ir::RealType;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::Buffer;
use super::errors::{detached, exception};

#[pyclass(frozen, module = "mpdata._native")]
pub struct Record {
    /// That of the borrowed record, or 0 once the loan has ended.
    address: AtomicUsize,
    /// The thread that has lent it, and will end the loan.
    thread: ThreadId,
}

struct Loan<'a>(&'a Record);

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        self.0.address.store(0, Ordering::Relaxed);
    }
}

/// A name, dimensions, attributes, and any values.
type PlainVariable = (String, Vec<String>, Vec<(&'static str, String)>, Option<Buffer>);
/// The attributes, the variables, and whether times are negated.
type PlainContents = (Vec<(String, Py<PyAny>)>, Vec<PlainVariable>, bool);

/// The type in which Python gets the field of this `name`.
fn real_of(record: &mpdata::Record<'_>, name: &str) -> RealType {
    let model = embed::snapshot(record).description;
    let is_heights = name == "heights" && model.fields.iter().all(|field| field.name != name);
    if is_heights { RealType::F64 } else { model.real }
}

impl Record {
    /// Calls a Python `function` with the `record`.
    pub fn lend(record: &mpdata::Record<'_>, function: &Py<PyAny>) -> mpdata::Result<Py<PyAny>> {
        let address = AtomicUsize::new(std::ptr::from_ref(record).expose_provenance());
        let called = Python::attach(|py| {
            let lent = Py::new(py, Self { address, thread: thread::current().id() })?;
            let _loan = Loan(lent.get());
            function.call1(py, (&lent,))
        });
        called.map_err(Error::other)
    }

    fn read<R: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mpdata::Record<'_>) -> mpdata::Result<R> + Send,
    ) -> PyResult<R> {
        let address = self.address.load(Ordering::Relaxed);
        if address == 0 || thread::current().id() != self.thread {
            let problem =
                "a record is open only to its sink, on that thread; take what you need of it there";
            return Err(exception("InvalidError", problem));
        }
        // SAFETY: the loan has not ended, and cannot end before this returns, since `lend` lies further up
        // the stack of this very thread.
        detached(py, || work(unsafe { &*std::ptr::with_exposed_provenance(address) }))
    }
}

#[pymethods]
impl Record {
    /// The time, the number of steps, the last step, whether the run is restored, and the parameters.
    fn numbers(&self, py: Python<'_>) -> PyResult<(f64, usize, f64, bool, Vec<f64>)> {
        self.read(py, |record| {
            let metadata = &embed::snapshot(record).metadata;
            let parameters = metadata.parameters.clone();
            Ok((
                record.time(),
                record.timestep(),
                metadata.clock.dt,
                record.is_restored(),
                parameters,
            ))
        })
    }

    fn time_bounds(&self, py: Python<'_>) -> PyResult<Option<(f64, f64)>> {
        self.read(py, |record| Ok(record.time_bounds().map(Into::into)))
    }

    /// This rank's part, or if it is to be `whole`, all of it on rank 0.
    fn field(&self, py: Python<'_>, name: &str, whole: bool) -> PyResult<Option<Buffer>> {
        self.read(py, |record| {
            let values = if whole { record.gather(name)? } else { Some(record.field(name)?) };
            Ok(values.map(|values| Buffer::of(&values, real_of(record, name))))
        })
    }

    /// All of it on rank 0, as a file would hold it.
    fn written(&self, py: Python<'_>, name: &str) -> PyResult<Option<Buffer>> {
        self.read(py, |record| {
            Ok(embed::written(record, name)?
                .map(|values| Buffer::of(&values, real_of(record, name))))
        })
    }

    fn contents(
        &self,
        py: Python<'_>,
        fields: Option<Vec<String>>,
        start_date: Option<&str>,
    ) -> PyResult<(Vec<String>, Option<PlainContents>)> {
        let (names, contents) =
            self.read(py, |record| embed::contents(record, fields, start_date))?;
        let Some(Contents { attributes, variables, is_backwards }) = contents else {
            return Ok((names, None));
        };
        let attribute = |(name, value)| {
            let value = match value {
                Value::Text(text) => text.into_py_any(py),
                Value::Whole(number) => number.into_py_any(py),
                Value::Real(number) => number.into_py_any(py),
            };
            Ok((name, value?))
        };
        let variable = |Variable { name, dimensions, attributes, values, .. }| {
            (name, dimensions, attributes, values.map(Buffer::of_list))
        };
        let attributes = attributes.into_iter().map(attribute).collect::<PyResult<_>>()?;
        Ok((names, Some((attributes, variables.into_iter().map(variable).collect(), is_backwards))))
    }

    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(py, &self.read(py, embed::to_bytes)?))
    }
}

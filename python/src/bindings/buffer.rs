//! Arrays on their way to and from NumPy, which need none of its C interface.

use std::sync::Arc;

use mpdata::ndarray::{Array1, ArrayD};
use mpdata_ir::RealType;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::solver::Memory;

/// Memory that `numpy.asarray` takes without a copy.
#[pyclass(frozen, module = "mpdata._native")]
pub struct Buffer {
    pub memory: Arc<Memory>,
    pub is_writable: bool,
}

impl Buffer {
    pub fn of(values: &ArrayD<f64>, real: RealType) -> Self {
        Self { memory: Arc::new(Memory::of(values, real)), is_writable: true }
    }

    pub fn of_list(values: Vec<f64>) -> Self {
        Self::of(&Array1::from(values).into_dyn(), RealType::F64)
    }
}

#[pymethods]
impl Buffer {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (interface, memory) = (PyDict::new(py), &self.memory);
        let order = if cfg!(target_endian = "big") { '>' } else { '<' };
        let bytes = if memory.real == RealType::F32 { 4 } else { 8 };
        interface.set_item("version", 3)?;
        interface.set_item("shape", PyTuple::new(py, &memory.shape)?)?;
        interface.set_item("typestr", format!("{order}f{bytes}"))?;
        interface.set_item("data", (memory.address().expose_provenance(), !self.is_writable))?;
        Ok(interface)
    }
}

/// The values in the `tobytes()` of an array of `float64`.
pub fn reals(bytes: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
    Ok(bytemuck::pod_collect_to_vec(bytes.cast::<PyBytes>()?.as_bytes()))
}

//! The link between ranks, over mpi4py, so that one wheel works with any MPI library.
//!
//! It calls only mpi4py's compiled methods. Python code could run a signal handler, whose exception would
//! leave this rank out of step with the others.

use std::sync::Arc;

use mpdata_core::{Link, MAX_PART, Message, Ranks, ThreadSupport};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

fn mpi(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import("mpi4py.MPI")
}

fn asks(question: &str) -> bool {
    Python::attach(|py| mpi(py)?.call_method0(question)?.is_truthy()).unwrap_or(true)
}

/// The ranks of `comm`. It is duplicated, so the model's messages meet no others.
pub fn of(comm: &Bound<'_, PyAny>) -> PyResult<Ranks> {
    let mpi = mpi(comm.py())?;
    let level = mpi.call_method0("Query_thread")?;
    let has = |name| level.ge(mpi.getattr(name)?);
    let may_call = if has("THREAD_SERIALIZED")? { || true } else { || asks("Is_thread_main") };
    let support = ThreadSupport { threads: has("THREAD_FUNNELED")?, may_call };
    let (rank, size) = (comm.getattr("rank")?.extract()?, comm.getattr("size")?.extract()?);
    if size == 1 {
        return Ok(Ranks::new(None, support));
    }
    let node = mpi.call_method0("Get_processor_name")?.extract()?;
    let link = Mpi4py {
        comm: comm.call_method0("Dup")?.unbind(),
        rank,
        size,
        node,
        process: std::process::id(),
    };
    Ok(Ranks::new(Some(Arc::new(link)), support))
}

#[derive(Debug)]
struct Mpi4py {
    comm: Py<PyAny>,
    rank: usize,
    size: usize,
    node: String,
    /// A child of a fork must leave MPI alone.
    process: u32,
}

impl Mpi4py {
    /// A failure of MPI ends the job, as it does in Rust.
    fn talk(&self, work: impl FnOnce(Python<'_>, &Bound<'_, PyAny>) -> PyResult<()>) {
        Python::attach(|py| {
            if let Err(error) = work(py, self.comm.bind(py)) {
                error.display(py);
                self.abort();
            }
        });
    }
}

fn copy<V: bytemuck::Pod>(from: &Bound<'_, PyByteArray>, to: &mut [V]) {
    bytemuck::cast_slice_mut(to).copy_from_slice(&from.to_vec());
}

fn to_send<'py, V: bytemuck::Pod>(py: Python<'py>, values: &[V]) -> Bound<'py, PyBytes> {
    PyBytes::new(py, bytemuck::cast_slice(values))
}

fn to_fill<'py, V: bytemuck::Pod>(py: Python<'py>, values: &[V]) -> Bound<'py, PyByteArray> {
    PyByteArray::new(py, bytemuck::cast_slice(values))
}

impl Link for Mpi4py {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.size
    }

    fn node(&self) -> String {
        self.node.clone()
    }

    fn abort(&self) -> ! {
        let _ = Python::attach(|py| {
            mpi(py)?.getattr("COMM_WORLD")?.call_method1("Abort", (1,)).map(drop)
        });
        std::process::abort()
    }

    fn all_gather(&self, mine: &[u8], all: &mut [u8]) {
        self.talk(|py, comm| {
            let buffer = to_fill(py, all);
            comm.call_method1("Allgather", (to_send(py, mine), &buffer)).map(|_| copy(&buffer, all))
        });
    }

    fn broadcast(&self, root: usize, bytes: &mut [u8]) {
        for part in bytes.chunks_mut(MAX_PART) {
            self.talk(|py, comm| {
                let buffer = to_fill(py, part);
                comm.call_method1("Bcast", (&buffer, root)).map(|_| copy(&buffer, part))
            });
        }
    }

    fn exchange(&self, messages: &mut [Message]) {
        self.talk(|py, comm| {
            let (mut requests, mut awaited) = (Vec::new(), Vec::new());
            for Message { peer, send, receive } in messages {
                // MPI keeps the order of the parts.
                for part in receive.chunks_mut(MAX_PART) {
                    let buffer = to_fill(py, part);
                    requests.push(comm.call_method1("Irecv", (&buffer, *peer))?);
                    awaited.push((buffer, part));
                }
                for part in send.chunks(MAX_PART) {
                    requests.push(comm.call_method1("Isend", (to_send(py, part), *peer))?);
                }
            }
            requests.iter().try_for_each(|request| request.call_method0("Wait").map(drop))?;
            awaited.into_iter().for_each(|(buffer, part)| copy(&buffer, part));
            Ok(())
        });
    }

    fn all_to_all(&self, send: (&[u32], &[usize]), receive: (&mut [u32], &[usize])) {
        self.talk(|py, comm| {
            let (unit, buffer) = (mpi(py)?.getattr("UINT32_T")?, to_fill(py, receive.0));
            let arguments = ((to_send(py, send.0), send.1, &unit), (&buffer, receive.1, &unit));
            comm.call_method1("Alltoallv", arguments).map(|_| copy(&buffer, receive.0))
        });
    }
}

impl Drop for Mpi4py {
    fn drop(&mut self) {
        // Freeing a communicator after MPI has shut down would abort the process.
        if self.process == std::process::id() {
            Python::try_attach(|py| {
                asks("Is_finalized") || self.comm.call_method0(py, "Free").is_ok()
            });
        }
    }
}

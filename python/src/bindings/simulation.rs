//! A built model, which one thread at a time may use.

use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, TryLockError};

use mpdata::{Error, Outcome, Result, StopHandle};
use mpdata_core::Sampled;
use pyo3::prelude::*;

use super::buffer::reals;
use super::errors::{detached, exception, guarded};
use super::listener::Listener;
use super::settings::{PlainAxis, Settings, axis};
use super::sink::Sink;
use super::{Buffer, Equations, Input, Record, lock};
use crate::llvm::{self, Context};
use crate::solver::{AnyModel, Array, Goal, Heights, LiveArrays, Parts, build};

#[pyclass(frozen, module = "mpdata._native")]
pub struct Simulation {
    /// In the child of a fork it is leaked, if its threads are missing there.
    model: ManuallyDrop<Mutex<Box<dyn AnyModel>>>,
    live: Arc<Mutex<LiveArrays>>,
    listener: Arc<Listener>,
    stop: StopHandle,
    /// The process that has the model's threads or ranks, if it has any.
    process: Option<u32>,
    /// What keeps the machine code and the user's functions alive.
    _code: Py<PyAny>,
}

fn array(kind: &str, nth: usize) -> Array {
    match kind {
        "field" => Array::Field(nth),
        "advector" => Array::Advector(nth),
        "g_factor" => Array::GFactor,
        _ => Array::Pressure,
    }
}

impl Simulation {
    fn is_forked(&self) -> bool {
        self.process.is_some_and(|process| process != std::process::id())
    }

    fn claim(&self) -> PyResult<MutexGuard<'_, Box<dyn AnyModel>>> {
        match self.model.try_lock() {
            Ok(model) => Ok(model),
            Err(TryLockError::Poisoned(model)) => Ok(model.into_inner()),
            Err(TryLockError::WouldBlock) => Err(exception(
                "BusyError",
                "the model is in the middle of another call; give each thread a model of its own, as by \
                 `copy.deepcopy`, and in a sink use its record",
            )),
        }
    }

    /// Runs `work` without the GIL, on the model as the live arrays have it.
    fn read<R: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut dyn AnyModel) -> Result<R> + Send,
    ) -> PyResult<R> {
        if self.is_forked() {
            let problem = "the model's threads or ranks did not come along when this process was forked; build it \
                           here, send it as a pickle, or build it with `threads=1`";
            return Err(exception("InvalidError", problem));
        }
        let model = &mut **self.claim()?;
        let outcome = detached(py, || {
            lock(&self.live).take_in(model);
            work(model)
        });
        self.listener.end_call(outcome)
    }

    /// The same for `work` that may change arrays, even if it fails.
    fn change<R: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut dyn AnyModel) -> Result<R> + Send,
    ) -> PyResult<R> {
        self.read(py, |model| {
            let outcome = guarded(|| work(model));
            lock(&self.live).renew(model);
            outcome.map_err(Error::other)
        })
    }
}

impl Drop for Simulation {
    fn drop(&mut self) {
        if !self.is_forked() {
            #[allow(unsafe_code)]
            // SAFETY: nothing uses it after this.
            unsafe {
                ManuallyDrop::drop(&mut self.model)
            };
        }
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(
        equations: &Equations,
        link: &Bound<'_, PyAny>,
        axes: Vec<PlainAxis>,
        settings: Settings<'_>,
        parameters: Vec<Option<f64>>,
        warn: Py<PyAny>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let (Equations { ir, callees, .. }, listener) =
            (equations, Arc::new(Listener::new(warn, progress)));
        let (real, axes) = (
            ir.blueprint.description.real,
            axes.into_iter().map(axis).collect::<PyResult<Vec<_>>>()?,
        );
        let mut choices = settings.choices(real)?;
        choices.observer = Some(Arc::clone(&listener) as _);
        let has_ranks = choices.settings.ranks.size() > 1;

        let boundaries = axes.iter().map(mpdata::Axis::boundaries).collect();
        let context = &Context { real, simd: choices.settings.simd, boundaries, callees };
        let module = guarded(|| Ok(llvm::module(context, &ir.kernels)))?;
        let (code, addresses): (Py<PyAny>, Vec<usize>) = link.call1(module)?.extract()?;

        let terrain = |places| {
            let heights =
                settings.heights.as_ref().map(|it| reals(&it.call1((Buffer::of_list(places),))?));
            heights.unwrap_or(Ok(Vec::new())).map_err(Error::other)
        };
        let heights = match &settings.levels {
            Some(levels) => Heights::Levels(levels.clone()),
            None if settings.heights.is_some() => Heights::Terrain(&terrain),
            None => Heights::Even,
        };
        let (blueprint, kernels, alarm) =
            (ir.blueprint.clone(), &ir.kernels, Arc::clone(&listener.alarm));
        let parts = Parts {
            blueprint,
            kernels,
            context,
            addresses,
            alarm,
            axes,
            heights,
            choices,
            parameters,
        };
        #[allow(unsafe_code)]
        // SAFETY: `link` has compiled this very text, and `_code` keeps its result and the callees.
        let model = guarded(|| unsafe { build(parts) })?;
        Ok(Self {
            stop: model.stop_handle(),
            process: (model.threads() > 1 || has_ranks).then(std::process::id),
            model: ManuallyDrop::new(Mutex::new(model)),
            live: Arc::default(),
            listener,
            _code: code,
        })
    }

    /// Whether it has finished. Any `sink` is attached for just this run.
    fn advance(
        &self,
        py: Python<'_>,
        steps: Option<usize>,
        time: f64,
        is_main_thread: bool,
        sink: Option<Sink>,
    ) -> PyResult<bool> {
        let (goal, sink) =
            (steps.map_or(Goal::Time(time), Goal::Steps), sink.map(|it| it.build(&self.live)));
        self.change(py, |model| {
            let is_attached = sink.map(|sink| model.output(sink)).transpose()?.is_some();
            self.listener.begin_run(is_main_thread);
            let outcome = guarded(|| model.advance(goal));
            if is_attached {
                model.detach();
            }
            Ok(outcome.map_err(Error::other)? == Outcome::Finished)
        })
    }

    fn stop(&self) {
        self.stop.stop();
    }

    /// Has the present call raise `error`, without taking the step that it is in.
    fn fail(&self, error: Bound<'_, PyAny>) {
        self.listener.raise(PyErr::from_value(error));
        self.listener.alarm.set(true);
    }

    /// The time, the number of steps, and the last step.
    fn clock(&self) -> PyResult<(f64, usize, f64)> {
        let clock = self.claim()?.clock();
        Ok((clock.reported_time(), clock.timestep, clock.dt))
    }

    fn set_dt(&self, py: Python<'_>, dt: f64) -> PyResult<()> {
        self.change(py, |model| model.set_dt(dt))
    }

    fn parameter(&self, nth: usize) -> PyResult<f64> {
        Ok(self.claim()?.parameter(nth))
    }

    fn set_parameter(&self, nth: usize, value: f64) -> PyResult<()> {
        self.claim().map(|mut model| model.set_parameter(nth, value))
    }

    fn live(&self, kind: &str, nth: usize, is_writable: bool) -> PyResult<Buffer> {
        let model = self.claim()?;
        let memory =
            guarded(|| Ok(lock(&self.live).lend(&**model, array(kind, nth), is_writable)))?;
        Ok(Buffer { memory, is_writable })
    }

    fn field_of(&self, buffer: &Buffer) -> PyResult<Option<usize>> {
        self.claim().map(|_model| lock(&self.live).field_of(&buffer.memory))
    }

    fn mark_assigned(&self, kind: &str, nth: usize) -> PyResult<()> {
        self.claim().map(|_model| lock(&self.live).mark_assigned(array(kind, nth)))
    }

    fn positions(&self, kind: &str, axis: usize) -> PyResult<Buffer> {
        let sampled = match kind {
            "advector" => Sampled::Faces(axis),
            "corners" => Sampled::Corners(axis),
            _ => Sampled::Points,
        };
        Ok(Buffer::of_list(self.claim()?.positions(sampled)))
    }

    fn shape(&self, kind: &str, nth: usize) -> PyResult<Vec<usize>> {
        Ok(self.claim()?.shape(array(kind, nth)))
    }

    fn set_flow(&self, values: &Bound<'_, PyAny>, is_stream_function: bool) -> PyResult<()> {
        let (py, values) = (values.py(), reals(values)?);
        self.change(py, |model| {
            if is_stream_function {
                model.set_stream_function(&values)
            } else {
                model.set_velocity(&values)
            }
            Ok(())
        })
    }

    fn local_range(&self) -> PyResult<(usize, usize)> {
        let range = self.claim()?.local_range();
        Ok((range.start, range.end))
    }

    fn prs_iters(&self) -> PyResult<usize> {
        Ok(self.claim()?.prs_iters())
    }

    fn courant(&self, py: Python<'_>) -> PyResult<f64> {
        self.read(py, |model| Ok(model.courant()))
    }

    fn step_limit(&self, py: Python<'_>) -> PyResult<(f64, String)> {
        self.read(py, |model| Ok(model.step_limit())).map(|limit| (limit.dt, limit.cause))
    }

    fn integral(&self, py: Python<'_>, field: usize) -> PyResult<f64> {
        self.read(py, |model| Ok(model.integral(field)))
    }

    fn evaluate(&self, py: Python<'_>, name: &str) -> PyResult<Buffer> {
        self.read(py, |model| Ok(Buffer::of(&model.evaluate(name)?, model.description().real)))
    }

    fn output(&self, py: Python<'_>, sink: Sink) -> PyResult<()> {
        let sink = sink.build(&self.live);
        self.read(py, |model| model.output(sink))
    }

    /// What `function` makes of the present state as a record.
    fn with_record(&self, py: Python<'_>, function: Py<PyAny>) -> PyResult<Option<Py<PyAny>>> {
        self.read(py, |model| {
            let mut result = None;
            model.with_record(&mut |record| {
                Record::lend(record, &function).map(|it| result = Some(it))
            })?;
            Ok(result)
        })
    }

    fn checkpoint(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.read(py, |model| model.checkpoint(&path))
    }

    fn restore(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.change(py, |model| model.restore(&path))
    }

    fn take_bytes(&self, py: Python<'_>, bytes: &[u8], is_restored: bool) -> PyResult<()> {
        self.change(py, |model| model.take_bytes(bytes, is_restored))
    }

    fn load(&self, py: Python<'_>, field: &str, path: PathBuf, variable: &str) -> PyResult<()> {
        self.change(py, |model| model.load(field, &path, variable))
    }

    fn set_from(&self, py: Python<'_>, field: &str, input: &Input) -> PyResult<()> {
        self.change(py, |model| model.set_from(field, &input.0))
    }

    fn follow(&self, py: Python<'_>, field: &str, input: &Input) -> PyResult<()> {
        self.change(py, |model| model.follow(field, &input.0))
    }
}

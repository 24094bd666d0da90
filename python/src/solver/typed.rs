//! What the macro would generate for a model that computes in `T` on `N` axes.

use std::ops::Range;
use std::path::Path;

use mpdata::__private::{Simulation, State, StateMut};
use mpdata::ndarray::{ArrayD, ArrayView, Dim, Dimension};
use mpdata::{
    Evaluate, Input, Model, Outcome, Real, Record, Result, Scalar, Sink, StepLimit, StopHandle,
};
use mpdata_core::{Clock, Sampled};
use mpdata_ir::Description;

use super::{AnyModel, Array, Goal};

const CONTIGUOUS: &str = "the rows of an array are contiguous";

pub struct Typed<T: Real, const N: usize> {
    pub simulation: Simulation<T, N>,
    pub fields: Vec<Scalar<T, N>>,
    pub parameters: Vec<T>,
}

impl<T: Real, const N: usize> Model<T, N> for Typed<T, N>
where
    Dim<[usize; N]>: Dimension,
{
    fn __parts(&self) -> (&Simulation<T, N>, State<'_, T, N>) {
        (&self.simulation, State::new([&self.fields], &self.parameters))
    }

    fn __parts_mut(&mut self) -> (&mut Simulation<T, N>, StateMut<'_, T, N>) {
        (&mut self.simulation, StateMut::new([&mut self.fields], &mut self.parameters))
    }
}

impl<T: Real, const N: usize> Evaluate<T, N> for Typed<T, N> where Dim<[usize; N]>: Dimension {}

impl<T: Real, const N: usize> Typed<T, N>
where
    Dim<[usize; N]>: Dimension,
{
    fn view(&self, array: Array) -> ArrayView<'_, T, Dim<[usize; N]>> {
        let solver = self.simulation.solver();
        match array {
            Array::Field(nth) => self.fields[nth].view(),
            Array::Advector(axis) => solver.advector(axis),
            Array::GFactor => solver.g_factor(),
            Array::Pressure => solver.pressure(),
        }
    }
}

impl<T: Real, const N: usize> AnyModel for Typed<T, N>
where
    Dim<[usize; N]>: Dimension,
{
    fn description(&self) -> &Description {
        self.simulation.solver().description()
    }

    fn clock(&self) -> Clock {
        self.simulation.solver().clock()
    }

    fn threads(&self) -> usize {
        self.simulation.solver().threads()
    }

    fn local_range(&self) -> Range<usize> {
        Model::local_range(self)
    }

    fn stop_handle(&self) -> StopHandle {
        Model::stop_handle(self)
    }

    fn prs_iters(&self) -> usize {
        Model::prs_iters(self)
    }

    fn courant(&self) -> f64 {
        Model::courant(self)
    }

    fn step_limit(&self) -> StepLimit {
        Model::step_limit(self)
    }

    fn integral(&self, field: usize) -> f64 {
        Model::integral(self, &self.fields[field])
    }

    fn evaluate(&self, name: &str) -> Result<ArrayD<f64>> {
        Ok(Evaluate::evaluate(self, name)?.into_dyn().mapv(Into::into))
    }

    fn set_dt(&mut self, dt: f64) -> Result<()> {
        Model::set_dt(self, dt)
    }

    fn advance(&mut self, goal: Goal) -> Result<Outcome> {
        match goal {
            Goal::Steps(steps) => Model::advance(self, steps),
            Goal::Time(time) => Model::advance_to(self, time),
        }
    }

    fn parameter(&self, nth: usize) -> f64 {
        self.parameters[nth].into()
    }

    fn set_parameter(&mut self, nth: usize, value: f64) {
        self.parameters[nth] = T::of(value);
    }

    fn shape(&self, array: Array) -> Vec<usize> {
        self.view(array).shape().to_vec()
    }

    fn all_rows(&self, array: Array, take: &mut dyn FnMut(&[u8]) -> bool) -> bool {
        let view = self.view(array);
        view.rows()
            .into_iter()
            .all(|row| take(bytemuck::cast_slice(row.to_slice().expect(CONTIGUOUS))))
    }

    fn assign(&mut self, array: Array, mut bytes: &[u8]) {
        let mut view = match array {
            Array::Field(nth) => self.fields[nth].view_mut(),
            Array::Advector(axis) => self.simulation.solver_mut().advector_mut(axis),
            Array::GFactor => self.simulation.solver_mut().g_factor_mut(),
            Array::Pressure => return,
        };
        for row in view.rows_mut() {
            let row: &mut [u8] = bytemuck::cast_slice_mut(row.into_slice().expect(CONTIGUOUS));
            row.copy_from_slice(
                bytes.split_off(..row.len()).expect("there are bytes for all rows"),
            );
        }
    }

    fn positions(&self, sampled: Sampled) -> Vec<f64> {
        self.simulation.solver().positions(sampled)
    }

    fn set_velocity(&mut self, values: &[f64]) {
        let mut vectors = values.as_chunks().0.iter();
        self.simulation.solver_mut().set_velocity(|_| *vectors.next().unwrap_or(&[f64::NAN; N]));
    }

    fn set_stream_function(&mut self, values: &[f64]) {
        let mut values = values.iter();
        self.simulation.solver_mut().set_stream_function(|_| *values.next().unwrap_or(&f64::NAN));
    }

    fn output(&mut self, sink: Box<dyn Sink>) -> Result<()> {
        let (simulation, state) = self.__parts_mut();
        simulation.attach(&state.shared(), sink)
    }

    fn detach(&mut self) {
        self.simulation.detach();
    }

    fn with_record(&self, take: &mut dyn FnMut(&Record<'_>) -> Result<()>) -> Result<()> {
        let (simulation, state) = self.__parts();
        simulation.with_record(&state, take)
    }

    fn checkpoint(&self, path: &Path) -> Result<()> {
        Model::checkpoint(self, path)
    }

    fn restore(&mut self, path: &Path) -> Result<()> {
        Model::restore(self, path)
    }

    fn take_bytes(&mut self, bytes: &[u8], is_restored: bool) -> Result<()> {
        let (simulation, mut state) = self.__parts_mut();
        simulation.take_bytes(&mut state, bytes, is_restored)
    }

    fn load(&mut self, field: &str, path: &Path, variable: &str) -> Result<()> {
        Model::load(self, field, path, variable)
    }

    fn set_from(&mut self, field: &str, input: &Input) -> Result<()> {
        Model::set_from(self, field, input)
    }

    fn follow(&mut self, field: &str, input: &Input) -> Result<()> {
        Model::follow(self, field, input.clone())
    }
}

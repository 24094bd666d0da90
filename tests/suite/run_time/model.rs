//! A second front end: a model that is compiled from strings while the test runs.

use mpdata::__private::{
    Choices, Code, HasGFactor, HasPrescribedAdvector, Simulation, State, StateMut,
};
use mpdata::ndarray::{Dim, Dimension};
use mpdata::{Builder, Grid, Model, Real, Scalar};
use mpdata_lang::{Source, compile};

use super::interpreter;

pub struct Settings(pub Choices);

impl Settings {
    pub fn new<T: Real>() -> Self {
        Self(Choices::new::<T>(true)).warnings(false)
    }
}

impl Builder for Settings {
    fn __choices(&mut self) -> &mut Choices {
        &mut self.0
    }
}

pub struct RunTime<T: Real, const N: usize> {
    simulation: Simulation<T, N>,
    pub fields: Vec<Scalar<T, N>>,
    parameters: Vec<T>,
}

/// What the models of these tests know as their own function.
pub fn halved(value: f64) -> f64 {
    value / 2.0
}

impl<T: Real, const N: usize> RunTime<T, N> {
    /// With the `lengths` of its arrays of tracers.
    pub fn new(
        source: &Source,
        lengths: &[usize],
        parameters: &[T],
        grid: Grid<N>,
        settings: Settings,
    ) -> mpdata::Result<Self> {
        let ir = compile(source).unwrap().ir;
        let find = |name: &String| -> fn(&[f64]) -> f64 {
            assert_eq!(name, "halved");
            |arguments| halved(arguments[0])
        };
        let functions = Vec::from_iter(ir.functions.iter().map(find));
        let formulas = ir.kernels.into_iter().map(|it| interpreter::formula(it, functions.clone()));
        let blueprint = ir.blueprint.with_tracers(lengths);
        let code = Code::general(&blueprint, formulas.collect());
        let given = Vec::from_iter(parameters.iter().copied().map(Some));
        let (simulation, fields) = Simulation::new(blueprint, code, grid, settings.0, &given)?;
        Ok(Self { simulation, fields: fields.0.collect(), parameters: parameters.to_vec() })
    }
}

impl<T: Real, const N: usize> Model<T, N> for RunTime<T, N>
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

impl<T: Real, const N: usize> HasPrescribedAdvector for RunTime<T, N> {}
impl<T: Real, const N: usize> HasGFactor for RunTime<T, N> {}

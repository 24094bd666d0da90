//! Models of every shape behind one type, so that a test can choose its options at run time.

use std::marker::PhantomData;

use mpdata::ndarray::{ArrayD, ArrayViewMut, Dim, Dimension};
use mpdata::prelude::*;
use mpdata::{Builder, Model, Real, Simd};

use crate::common::finely_cut;

/// All that a run starts from.
#[derive(Clone, Debug)]
pub struct Setup {
    pub axes: Vec<Axis>,
    pub opts: Vec<String>,
    pub n_iters: usize,
    pub dt: f64,
    pub fields: Vec<ArrayD<f64>>,
    /// Empty with `vip`.
    pub advector: Vec<ArrayD<f64>>,
    pub g: Option<ArrayD<f64>>,
    pub simd: Simd,
    /// With a number, the grid is also cut into tiny tiles.
    pub threads: Option<usize>,
}

pub trait Run {
    fn advance(&mut self, steps: usize);
    fn field(&self, index: usize) -> ArrayD<f64>;
}

struct Erased<M, T, const N: usize>(M, PhantomData<T>);

impl<M: Model<T, N>, T: Real, const N: usize> Run for Erased<M, T, N>
where
    Dim<[usize; N]>: Dimension,
{
    fn advance(&mut self, steps: usize) {
        self.0.advance(steps).unwrap();
    }

    fn field(&self, index: usize) -> ArrayD<f64> {
        widened(self.0.advectee(index))
    }
}

#[inline(never)]
fn widened<T: Real, D: Dimension>(view: mpdata::ndarray::ArrayView<T, D>) -> ArrayD<f64> {
    view.mapv(Into::into).into_dyn()
}

#[inline(never)]
pub fn assign<T: Real, D: Dimension>(view: ArrayViewMut<T, D>, values: &ArrayD<f64>) {
    assert_eq!(view.shape(), values.shape());
    view.into_dyn().zip_mut_with(values, |to, &from| *to = T::of(from));
}

impl Setup {
    pub fn has(&self, option: &str) -> bool {
        self.opts.iter().any(|chosen| chosen == option)
    }

    /// Whether the options are exactly these.
    pub fn is(&self, dims: usize, options: &[&str]) -> bool {
        (dims, options.len()) == (self.axes.len(), self.opts.len())
            && options.iter().all(|option| self.has(option))
    }

    pub fn grid<const N: usize>(&self) -> Grid<N> {
        Grid::new(self.axes[..].try_into().unwrap())
    }

    pub fn configure<B: Builder>(&self, builder: B) -> B {
        let builder = builder.dt(self.dt).n_iters(self.n_iters).simd(self.simd).warnings(false);
        match self.threads {
            Some(threads) => finely_cut(builder, threads),
            None => builder,
        }
    }

    pub fn start<T: Real, const N: usize>(
        &self,
        mut model: impl Model<T, N> + 'static,
    ) -> Box<dyn Run>
    where
        Dim<[usize; N]>: Dimension,
    {
        for (index, values) in self.fields.iter().enumerate() {
            assign(model.advectee_mut(index), values);
        }
        Box::new(Erased(model, PhantomData))
    }

    /// The first field after `steps`, in `f64`.
    pub fn after(&self, steps: usize) -> ArrayD<f64> {
        let mut model = self.tracers();
        model.advance(steps);
        model.field(0)
    }

    /// A model of two tracers in `f64`. It takes any flow, divergent or not.
    pub fn tracers(&self) -> Box<dyn Run> {
        macro_rules! listed {
            ($([$($option:ident)*])*) => {$(
                tracers!(self, f64, [x], $($option)*);
                tracers!(self, f64, [x y z], $($option)*);
            )*};
        }
        macro_rules! every_subset {
            ([$($chosen:ident)*]) => { tracers!(self, f64, [x y], $($chosen)*) };
            ([$($chosen:ident)*] $next:ident $($rest:ident)*) => {
                every_subset!([$($chosen)*] $($rest)*);
                every_subset!([$($chosen)* $next] $($rest)*);
            };
        }
        listed! {
            [] [abs] [iga] [fct] [tot] [dfl] [abs fct] [iga fct] [tot fct] [iga dfl fct] [iga tot fct]
            [nug iga fct] [nug tot fct] [nug abs tot dfl fct] [nug iga fct khn]
            [iga div_3rd] [iga div_3rd fct] [nug iga div_3rd dfl fct khn]
        }
        every_subset!([] fct tot dfl nug khn);
        every_subset!([iga] fct tot dfl nug khn);
        every_subset!([abs] fct tot dfl nug khn);
        every_subset!([iga div_3rd] fct dfl nug khn);
        panic!("the catalogue lacks {:?} in {}D", self.opts, self.axes.len())
    }

    /// The same in `f32`, for the options in [`SINGLE`].
    pub fn single_tracers(&self) -> Box<dyn Run> {
        macro_rules! listed {
            ($([$($option:ident)*])*) => {$(
                tracers!(self, f32, [x], $($option)*);
                tracers!(self, f32, [x y], $($option)*);
                tracers!(self, f32, [x y z], $($option)*);
            )*};
        }
        listed! { [iga fct] [nug abs tot dfl fct khn] [iga div_3rd fct] }
        panic!("the catalogue lacks {:?} in f32", self.opts)
    }
}

/// The options that the catalogue has in 1D and 3D. In 2D it has all.
pub const LISTED: [&str; 18] = [
    "",
    "abs",
    "iga",
    "fct",
    "tot",
    "dfl",
    "abs fct",
    "iga fct",
    "tot fct",
    "iga dfl fct",
    "iga tot fct",
    "nug iga fct",
    "nug tot fct",
    "nug abs tot dfl fct",
    "nug iga fct khn",
    "iga div_3rd",
    "iga div_3rd fct",
    "nug iga div_3rd dfl fct khn",
];
pub const SINGLE: [&str; 3] = ["iga fct", "nug abs tot dfl fct khn", "iga div_3rd fct"];

/// Every valid combination of options.
pub fn combinations() -> Vec<String> {
    let with_and_without = |sets: Vec<String>, option| {
        sets.into_iter().flat_map(|set| [format!("{set} {option}"), set]).collect()
    };
    let schemes = ["", "tot", "iga", "iga tot", "abs", "abs tot", "iga div_3rd"];
    ["fct", "dfl", "nug", "khn"]
        .into_iter()
        .fold(schemes.map(String::from).to_vec(), with_and_without)
}

/// Sets the G factor if the options hold `nug`.
macro_rules! set_g {
    ($model:ident, $setup:expr,) => {};
    ($model:ident, $setup:expr, nug $($rest:ident)*) => {
        $crate::catalogue::assign($model.g_factor_mut(), $setup.g.as_ref().unwrap())
    };
    ($model:ident, $setup:expr, $other:ident $($rest:ident)*) => { set_g!($model, $setup, $($rest)*) };
}
pub(crate) use set_g;

/// Returns the model with these options if they are those of the set-up.
macro_rules! tracers {
    ($setup:ident, $real:ident, [$($axis:ident)*], $($option:ident)*) => {{
        #[mpdata_model(dims($($axis),*), opts($($option),*), real = $real)]
        struct Tracers {
            psi: [Scalar; 2],
        }
        #[inline(never)]
        fn build(setup: &Setup) -> Box<dyn Run> {
            let builder = setup.configure(Tracers::builder(setup.grid()));
            let mut model = builder.max_divergence(f64::MAX).build().unwrap();
            set_g!(model, setup, $($option)*);
            for (axis, values) in setup.advector.iter().enumerate() {
                assign(model.advector_mut(axis), values);
            }
            setup.start(model)
        }
        if $setup.is([$(stringify!($axis)),*].len(), &[$(stringify!($option)),*]) {
            return build($setup);
        }
    }};
}
use tracers;

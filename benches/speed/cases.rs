//! The models that are timed.

use std::f64::consts::{PI, TAU};
use std::hint::black_box;
use std::sync::atomic::{AtomicUsize, Ordering};

use mpdata::ndarray::{Dim, Dimension};
use mpdata::prelude::*;
use mpdata::{Model, Real};

use crate::timing::Case;

const ADVECTOR: [f64; 3] = [0.2, -0.15, 0.1];

macro_rules! tracers {
    ($($name:ident: $count:literal, $arguments:tt;)*) => {$(
        #[mpdata_model $arguments]
        pub struct $name {
            pub psi: [Scalar; $count],
        }
    )*};
}

tracers! {
    Basic1: 1, (dims(x), opts());
    Basic2: 1, (dims(x, y), opts());
    Basic3: 1, (dims(x, y, z), opts());
    Limited1: 1, (dims(x));
    Limited2: 1, (dims(x, y));
    Limited3: 1, (dims(x, y, z));
    Third1: 1, (dims(x), opts(iga, div_3rd, fct));
    Third2: 1, (dims(x, y), opts(iga, div_3rd, fct));
    Third3: 1, (dims(x, y, z), opts(iga, div_3rd, fct));
    Single2: 1, (dims(x, y), real = f32);
    Single3: 1, (dims(x, y, z), real = f32);
    Three: 3, (dims(x, y));
    ThreeDivergent: 3, (dims(x, y), opts(iga, fct, dfl));
    Four3: 4, (dims(x, y, z));
    Eight2: 8, (dims(x, y));
    Eight3: 8, (dims(x, y, z));
}

/// The box problem in a model of tracers, on one thread unless the builder calls say otherwise.
/// A wall or pole stops the uniform flow, which changes no work but is a divergence.
macro_rules! boxed {
    ($model:ident, $axes:expr $(, $call:ident($value:expr))*) => {{
        let builder = $crate::cases::$model::builder(Grid::new($axes)).threads(1).max_divergence(1.0);
        let mut model = builder$(.$call($value))*.build().unwrap();
        let shape = model.grid().shape();
        model.psi.iter_mut().for_each(|psi| psi.set(|at| $crate::cases::waves(shape, at)));
        model.set_velocity($crate::cases::wind);
        model
    }};
}
pub(crate) use boxed;

pub fn waves<const N: usize>(shape: [usize; N], at: [f64; N]) -> f64 {
    2.0 + (0..N).map(|d| (TAU * at[d] / shape[d] as f64).sin()).product::<f64>()
}

pub fn wind<const N: usize>(_: [f64; N]) -> [f64; N] {
    std::array::from_fn(|d| ADVECTOR[d])
}

fn cells<T: Real, const N: usize>(model: &impl Model<T, N>) -> usize
where
    Dim<[usize; N]>: Dimension,
{
    model.grid().shape().iter().product()
}

/// `advance(n)`
pub fn stepping<T: Real, const N: usize>(mut model: impl Model<T, N> + 'static) -> Case
where
    Dim<[usize; N]>: Dimension,
{
    Box::new(move |steps| {
        model.advance(steps).unwrap();
        steps * cells(&model)
    })
}

/// `advance(1)` in a loop.
pub fn one_by_one(model: Limited2) -> Case {
    let mut step = stepping(model);
    Box::new(move |steps| (0..steps).map(|_| step(1)).sum())
}

/// Builds the model afresh for each round, for flows that would leave their regime. The timing
/// includes that, so a round is the whole run whatever the steps asked for.
pub fn whole_run<M: Model<f64, 2>>(steps: usize, build: impl Fn() -> M + 'static) -> Case {
    Box::new(move |_| {
        let mut model = build();
        model.advance(steps).unwrap();
        steps * cells(&model)
    })
}

/// A loop that only reads ψ and the advector and writes ψ.
pub fn streaming(cells: usize, dims: usize) -> Case {
    let (mut psi, mut next, advector) =
        (vec![1.0; cells], vec![1.0; cells], vec![vec![1e-9; cells]; dims]);
    Box::new(move |steps| {
        for _ in 0..steps {
            let [a, b, c] = [0, 1, 2].map(|d| &advector[d % dims]);
            for (next, (((psi, a), b), c)) in next.iter_mut().zip(psi.iter().zip(a).zip(b).zip(c)) {
                *next = psi + a + b + c;
            }
            std::mem::swap(&mut psi, black_box(&mut next));
        }
        steps * cells
    })
}

#[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h)]
pub struct Drop {
    h: Scalar,
    #[rhs("-h ∇h")]
    q: Vector,
}

/// The published 2D drop.
pub fn drop() -> Drop {
    let builder = Drop::builder(Grid::new([Axis::open(320).step(0.05).origin(-7.975); 2]));
    let mut model = builder.dt(0.01).vip_eps(1e-8).threads(1).warnings(false).build().unwrap();
    model.h.set(|[x, y]| (1.0 - x * x - y * y).max(0.0));
    model
}

/// The published bubble.
macro_rules! bubble {
    ($name:ident, $scheme:ident) => {
        pub fn $name(tolerance: f64) -> impl Model<f64, 2> {
            #[mpdata_model(dims(x, z), vip = v, prs_scheme = $scheme)]
            struct Bubble {
                tht: Scalar,
                #[rhs(g * (tht - tht_ref) / tht_ref * e_z)]
                v: Vector,
                g: f64,
                tht_ref: f64,
            }
            let builder = Bubble::builder(Grid::new([Axis::cyclic(201).step(10.0); 2]))
                .g(9.81)
                .tht_ref(300.0);
            let mut model = builder.dt(0.75).prs_tol(tolerance).threads(1).build().unwrap();
            model
                .tht
                .set(|[x, z]| if (x - 1000.0).hypot(z - 260.0) <= 250.0 { 300.5 } else { 300.0 });
            model
        }
    };
}
bubble!(bubble_fft, fft);
bubble!(bubble_cr, cr);

/// The first step of the bubble, which takes hundreds of iterations, counted per iteration. The
/// rest of the step and the set-up are included, so this is an upper bound.
pub fn cr_iterations() -> Case {
    Box::new(|_| {
        let mut model = bubble_cr(1e-12);
        let mut iterations = 0;
        for _ in 0..4 {
            model.advance(1).unwrap();
            iterations += model.prs_iters();
        }
        iterations * cells(&model)
    })
}

/// Two hills on the globe in the deformation flow of Lauritzen et al. 2012, at Courant number 0.8
/// or less. `$flow` are the model's arguments that give it.
macro_rules! deformation {
    ($n:expr $(, $($flow:tt)*)?) => {{
        #[mpdata_model(dims(lon, lat), opts(nug, iga, fct) $(, $($flow)*)?)]
        struct Deformation {
            psi: [Scalar; 2],
        }
        let step = PI / $n as f64;
        let grid = Grid::new([Axis::periodic(2 * $n).step(step), Axis::polar($n).step(step).origin((step - PI) / 2.0)]);
        let mut model = Deformation::builder(grid).dt(0.15 * step).threads(1).build().unwrap();
        model.psi[0].set(|[_, lat]| lat.cos());
        let g = model.psi[0].view().to_owned();
        model.g_factor_mut().assign(&g);
        for (psi, centre) in model.psi.iter_mut().zip([5.0 * PI / 6.0, 7.0 * PI / 6.0]) {
            psi.set(|[lon, lat]| 0.95 * (-10.0 * (1.0 - lat.cos() * (lon - centre).cos())).exp());
        }
        model
    }};
}

/// The flow as an expression, and as it is at time 0 for good.
pub fn deformation(n: usize) -> [Case; 2] {
    let unsteady = deformation!(
        n,
        stream_function = "0.4π sin(lat) − 2 sin(lon − 0.4π t)² cos(lat)² cos(π t / 5)"
    );
    let mut steady = deformation!(n);
    steady.set_stream_function(|[lon, lat]| {
        0.4 * PI * lat.sin() - 2.0 * (lon.sin() * lat.cos()).powi(2)
    });
    [stepping(unsteady), stepping(steady)]
}

/// A small hill on a zero background, whose tails underflow as they spread.
pub fn with_tails<M: Model<f64, 2>>(mut model: M) -> M {
    let hill = |(i, j): (usize, usize)| {
        (-((i as f64 - 512.0).hypot(j as f64 - 512.0) / 15.0).powi(2)).exp()
    };
    model.advectee_mut(0).indexed_iter_mut().for_each(|(at, psi)| *psi = hill(at));
    assert!(model.advectee(0).iter().any(|psi| psi.is_subnormal()));
    model.advance(50).unwrap();
    // A step flushes subnormals, so the tails that are timed lie just above them.
    assert!(model.advectee(0).iter().any(|&psi| 0.0 < psi && psi < 1e3 * f64::MIN_POSITIVE));
    model
}

/// A term at each of 100² points, in a model that does little else.
macro_rules! with_term {
    ($term:expr) => {{
        #[mpdata_model(dims(x, y))]
        struct Term {
            rain: Scalar,
            #[rhs($term, scheme = euler_b)]
            total: Aux,
        }
        let builder = Term::builder(Grid::new([Axis::periodic(100); 2])).dt(1).n_iters(1);
        let mut model = builder.threads(1).build().unwrap();
        model.rain.set(|at| waves([100; 2], at));
        stepping(model)
    }};
}

/// A term with `exp` and `powf`, the same with the standard library's, and one with neither.
pub fn functions() -> [Case; 3] {
    [
        with_term!(exp(-rain) * powf(rain, 0.875)),
        with_term!(f64::exp(-rain) * f64::powf(rain, 0.875)),
        with_term!(-rain * rain),
    ]
}

/// The cells that each transport kernel computes, on average, per cell of a box of this `shape`.
pub fn computed_per_owned(shape: [usize; 3], threads: usize) -> f64 {
    const KERNELS: usize = 4;
    static COMPUTED: AtomicUsize = AtomicUsize::new(0);
    let mut builder = Limited3::builder(Grid::new(shape.map(Axis::periodic))).threads(threads);
    builder.__choices().settings.tuning.computed = Some(&COMPUTED);
    let owned = stepping(builder.build().unwrap())(8);
    COMPUTED.swap(0, Ordering::Relaxed) as f64 / (KERNELS * owned) as f64
}

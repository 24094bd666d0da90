//! A distributed model against the same model in one process.

use std::path::Path;

use mpdata::mpi::topology::SimpleCommunicator;
use mpdata::ndarray::{self, Dim, Dimension};
use mpdata::prelude::*;
use mpdata::{Model, Real};

use crate::common::{largest, noise};
use crate::research::{Lagoon, advanced, each_model_without_transforms, lagoon};
use crate::{World, placed};

const MIXED: Axis = Axis::new(29, Boundary::Rigid, Boundary::Open);

/// The largest difference between this rank's part of a model and the serial one.
pub fn difference<M: Model<T, N>, T: Real, const N: usize>(
    split: &M,
    serial: &M,
    names: &[&str],
) -> f64
where
    Dim<[usize; N]>: Dimension,
{
    let fields = (0..names.len()).flat_map(|n| {
        let whole = serial.advectee(n);
        (&split.advectee(n) - &whole.slice_axis(ndarray::Axis(0), split.local_range().into()))
            .mapv(Into::<f64>::into)
    });
    largest(fields.chain([split.time() - serial.time(), split.courant() - serial.courant()]))
}

pub fn transport_has_the_serial_bits_on_every_edge(world: &SimpleCommunicator, _: &Path) {
    macro_rules! check {
        (($($arguments:tt)*), $passes:literal, $grids:expr) => {{
            #[mpdata_model($($arguments)*)]
            struct Tracers {
                a: Scalar,
                b: Scalar,
            }
            for axes in $grids {
                let [split, serial] = [Some(world), None].map(|world| {
                    let mut model = placed(Tracers::builder(Grid::new(axes)), world).n_iters($passes).build().unwrap();
                    let rough = |seed, mut at: [f64; _]| {
                        at[0] %= if axes[0].boundaries()[0] == Boundary::Cyclic { axes[0].points() as f64 - 1.0 } else { 1e9 };
                        noise(seed, &at)
                    };
                    model.a.set(|at| 1.0 + rough(1, at));
                    let g = model.a.view().to_owned();
                    model.g_factor_mut().assign(&g);
                    model.b.set(|at| rough(2, at) - 0.3);
                    model.set_velocity(|at| std::array::from_fn(|d| 0.2 * rough(d as u64 + 3, at) - 0.1));
                    model.advance(4).unwrap();
                    model
                });
                assert_eq!(difference(&split, &serial, Tracers::ADVECTEES), 0.0, "{axes:?}");
                assert_eq!(split.integral(&split.b), serial.integral(&serial.b));
                assert_eq!(split.gather(&split.b), serial.gather(&serial.b).filter(|_| split.local_range().start == 0));
            }
        }};
    }
    let first = [Axis::periodic(29), Axis::cyclic(31), Axis::open(28), Axis::rigid(30), MIXED];
    check!((dims(x), opts(nug, iga, fct, dfl), real = f32), 2, first.map(|axis| [axis]));
    let planes = first
        .map(|axis| [axis, Axis::open(7)])
        .into_iter()
        .chain([[Axis::periodic(30), Axis::polar(6)], [Axis::cyclic(35), Axis::polar(9)]]);
    check!((dims(x, y), opts(nug, abs, tot, fct, dfl, khn)), 3, planes.clone());
    check!((dims(x, y), opts(nug, iga, div_3rd, fct, dfl)), 2, planes);
    let boxes = [
        [MIXED, Axis::periodic(3), Axis::open(5)],
        [Axis::periodic(14), Axis::polar(4), Axis::rigid(5)],
    ];
    check!((dims(x, y, z), opts(nug, iga, fct, dfl)), 2, boxes);
}

/// A message holds 2²⁰ values at most.
pub fn a_slab_of_several_messages_arrives_whole(world: &SimpleCommunicator, _: &Path) {
    #[mpdata_model(dims(x, y), real = f32)]
    struct Wide {
        psi: Scalar,
    }
    let grid = Grid::new([Axis::periodic(2300), Axis::periodic(2000)]);
    let mut model = Wide::builder(grid).distributed(world).build().unwrap();
    model.psi.set(|[x, y]| 2000.0 * x + y);
    let whole = model.gather(&model.psi);
    assert_eq!(whole.is_some(), model.local_range().start == 0);
    assert!(whole.is_none_or(|whole| whole.into_iter().eq((0..2300 * 2000).map(|n| n as f32))));
}

/// The other ranks learn of each change only in the next `advance`, or in the checkpoint.
pub fn third_order_has_the_serial_bits_when_one_rank_changes_the_wind(
    world: &SimpleCommunicator,
    folder: &Path,
) {
    #[mpdata_model(dims(x, y), opts(iga, div_3rd, fct))]
    struct Tracer {
        psi: Scalar,
    }
    let path = folder.join("third_order.h5");
    for axes in [[Axis::periodic(18), Axis::polar(6)], [MIXED, Axis::open(5)]] {
        let [split, serial] = [Some(world), None].map(|world| {
            let builder = placed(Tracer::builder(Grid::new(axes)), world);
            let mut model = builder.max_divergence(1.0).build().unwrap();
            model.psi.set(|at| noise(1, &at));
            model.set_velocity(|at| [2, 3].map(|seed| 0.2 * noise(seed, &at)));
            for step in 0..6 {
                if model.local_range().start == 0 {
                    model.advector_mut(1)[[0, 2]] *= 1.2;
                }
                if world.is_some() && step % 3 == 1 {
                    model.checkpoint(&path).and_then(|()| model.restore(&path)).unwrap();
                }
                model.advance(1).unwrap();
            }
            model
        });
        assert_eq!(difference(&split, &serial, Tracer::ADVECTEES), 0.0, "{axes:?}");
    }
}

#[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h)]
pub struct Water {
    pub h: Scalar,
    #[rhs("-h ∇(h + b) − drag sqrt(q·q) q")]
    #[rhs("0.001 x e_y − 0.01 ∇²∇²q", scheme = euler_a)]
    pub q: Vector,
    pub b: Aux,
    #[default(0.1)]
    pub drag: f64,
}

pub fn water(axes: [Axis; 2], world: World) -> Water {
    let mut model = placed(Water::builder(Grid::new(axes)), world)
        .adaptive(Adaptive::courant(0.04).max_dt(0.3))
        .build()
        .unwrap();
    model.h.set(|at| 1.0 + 0.3 * noise(1, &at));
    model.b.set(|at| 0.1 * noise(2, &at));
    model
}

pub fn forcings_and_adaptive_steps_have_the_serial_bits(world: &SimpleCommunicator, _: &Path) {
    for axes in [
        [Axis::periodic(18), Axis::polar(7)],
        [MIXED, Axis::open(6)],
        [Axis::open(13), Axis::rigid(9)],
    ] {
        let [mut split, mut serial] = [Some(world), None].map(|world| water(axes, world));
        split.advance_to(3).and_then(|_| serial.advance_to(3)).unwrap();
        assert!(split.timestep() > 10);
        assert_eq!(difference(&split, &serial, Water::ADVECTEES), 0.0, "{axes:?}");
    }
}

pub fn all_the_language_has_the_serial_bits(world: &SimpleCommunicator, _: &Path) {
    macro_rules! check {
        ($build:path, $model:ty) => {
            let [split, serial] = [Some(world), None]
                .map(|world| advanced($build(|builder| placed(builder, world)), 6));
            assert_eq!(difference(&split, &serial, <$model>::ADVECTEES), 0.0, stringify!($model));
        };
    }
    each_model_without_transforms!(check);
    let [split, serial] =
        [Some(world), None].map(|world| advanced(lagoon(|builder| placed(builder, world)), 6));
    assert!(difference(&split, &serial, Lagoon::ADVECTEES) < 1e-10);
}

pub fn pressure_agrees_with_a_serial_run(world: &SimpleCommunicator, _: &Path) {
    macro_rules! check {
        (($($arguments:tt)*), $tolerance:literal, $grids:expr) => {{
            #[mpdata_model($($arguments)*, vip = v)]
            struct Fluid {
                tht: Scalar,
                #[rhs(tht * e_z)]
                v: Vector,
            }
            for axes in $grids {
                let [split, serial] = [Some(world), None].map(|world| {
                    let mut model = placed(Fluid::builder(Grid::new(axes)), world).dt(0.2).prs_tol(1e-10).build().unwrap();
                    model.tht.set(|at| noise(1, &at));
                    model.v[0].set(|_| 0.25);
                    model.advance(3).unwrap();
                    model
                });
                let difference = difference(&split, &serial, Fluid::ADVECTEES);
                assert!(difference <= $tolerance && split.prs_iters() > 0, "{difference:e} on {axes:?}");
            }
        }};
    }
    let planes = [
        [Axis::periodic(13), Axis::rigid(11)],
        [Axis::open(14), Axis::periodic(3)],
        [Axis::rigid(15), Axis::rigid(6)],
    ];
    check!((dims(x, z), prs_scheme = cr), 0.0, planes);
    check!((dims(x, z), prs_scheme = mr), 0.0, planes);
    check!((dims(x, z), prs_scheme = fft), 1e-13, planes);
    check!((dims(x, z), opts(nug, iga, fct), prs_scheme = fft), 1e-10, planes);
    let boxes = [[Axis::rigid(13), Axis::periodic(5), Axis::rigid(7)]];
    check!((dims(x, y, z), prs_scheme = cr), 0.0, boxes);
    check!((dims(x, y, z), prs_scheme = fft), 1e-13, boxes);
}

pub fn implicit_terms_with_a_pressure_agree_with_a_serial_run(
    world: &SimpleCommunicator,
    _: &Path,
) {
    #[mpdata_model(dims(x, y, z), opts(nug, iga, fct), vip = v, prs_scheme = fft)]
    struct Ocean {
        #[rhs(-(1 + z) * v.z)]
        b: Scalar,
        #[rhs(cross(v, e_z) + b * e_z - sponge * y * v)]
        v: Vector,
        sponge: f64,
    }
    let (around, walls) = (Axis::periodic(13), Axis::rigid(7));
    // The transpose keeps the columns whole only if each rank can have a row of them.
    for (axes, sponge, is_exact) in [
        ([around, Axis::periodic(5), walls], 0.0, true),
        ([around, Axis::periodic(1), walls], 0.0, true),
        ([around, Axis::periodic(5), Axis::periodic(6)], 0.0, false),
        ([Axis::open(14), Axis::rigid(6), walls], 0.3, false),
    ] {
        let [split, serial] = [Some(world), None].map(|world| {
            let builder = placed(Ocean::builder(Grid::new(axes)), world).sponge(sponge);
            let mut model = builder.dt(0.5).prs_tol(1e-13).build().unwrap();
            model.g_factor_mut().indexed_iter_mut().for_each(|((_, _, k), g)| *g = 9.0 - k as f64);
            model.b.set(|at| noise(1, &at));
            advanced(model, 3)
        });
        let difference = difference(&split, &serial, Ocean::ADVECTEES);
        assert!(difference <= 1e-12, "{difference:e} on {axes:?}");
        assert_eq!([split.prs_iters() == 1, serial.prs_iters() == 1], [is_exact; 2]);
    }
}

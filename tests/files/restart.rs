//! Checkpoints continue a run bit for bit.

use std::fs;

use mpdata::ndarray::{Dim, Dimension};
use mpdata::prelude::*;
use mpdata::{Model, Real};
use tempfile::tempdir;

use crate::common::{assert_near, bits, distance, listing, noise};
use crate::fixture;
use crate::models::{Anelastic, Line, anelastic, blank_anelastic, line};
use crate::research::{advanced, each_research_model};

/// Checkpoints `model` before its first step, later, after an edit, and after a sliver of a step,
/// and restores each into a `blank` model. The last time, both are edited after the restore.
fn assert_continues<M: Model<T, N>, T: Real, const N: usize>(
    mut model: M,
    blank: impl Fn() -> M,
    names: &[&str],
) where
    Dim<[usize; N]>: Dimension,
{
    let folder = tempdir().unwrap();
    let path = folder.path().join("checkpoint.h5");
    let edit =
        |model: &mut M| model.advectee_mut(names.len() - 1).mapv_inplace(|x| x * T::of(0.75));
    for round in 0..5 {
        if round == 2 {
            edit(&mut model);
            model.set_dt(0.9 * model.dt()).unwrap();
        } else if round == 3 {
            let dt = model.dt();
            model
                .set_dt(1e-4 * dt)
                .and_then(|()| model.advance_to(model.time() + 1e-4 * dt))
                .unwrap();
            model.set_dt(dt).unwrap();
        }
        let mut restored = blank();
        model.checkpoint(&path).and_then(|()| restored.restore(&path)).unwrap();
        let state = |model: &M| {
            (
                bits(model, names),
                model.timestep(),
                model.time(),
                model.dt(),
                model.courant(),
                model.prs_iters(),
            )
        };
        assert!(state(&restored) == state(&model), "round {round}");
        if round == 4 {
            edit(&mut model);
            edit(&mut restored);
        }
        model.advance(4).and_then(|_| restored.advance(4)).unwrap();
        assert!(state(&restored) == state(&model), "round {round}");
    }
}

#[test]
fn a_prescribed_flow_continues() {
    let (mut model, grid) = (line(), line().grid());
    model.rate = -0.3;
    model.set_velocity(|_| [0.7]);
    assert_continues(model, || Line::builder(grid).dt(1).build().unwrap(), Line::ADVECTEES);
}

#[test]
fn an_iterated_pressure_continues() {
    assert_continues(anelastic(), blank_anelastic, Anelastic::ADVECTEES);
}

#[test]
fn fft_with_implicit_terms_continues_in_one_pass_and_in_several() {
    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Stratified {
        #[rhs(-(1 + z) * v.z)]
        b: Scalar,
        #[rhs(b * e_z - sponge * x * v)]
        v: Vector,
        sponge: f64,
    }
    let blank = |sponge| {
        let grid = Grid::new([Axis::periodic(10), Axis::rigid(7)]);
        Stratified::builder(grid).sponge(sponge).dt(0.5).build().unwrap()
    };
    for sponge in [0.0, 0.2] {
        let mut model = blank(sponge);
        model.b.set(|at| noise(1, &at));
        assert_continues(model, || advanced(blank(0.1), 1), Stratified::ADVECTEES);
    }
}

#[test]
fn a_checkpoint_serves_either_vip_scheme() {
    macro_rules! pond {
        ($scheme:ident) => {{
            #[mpdata_model(dims(x), opts(iga, fct, dfl), vip = q / h, vip_scheme = $scheme)]
            struct Pond {
                h: Scalar,
                #[rhs(-h * d_x(h))]
                q: Scalar,
            }
            Pond::builder(Grid::new([Axis::periodic(9)])).dt(0.2).build().unwrap()
        }};
    }
    let (mut predicted, mut extrapolated) = (pond!(predictor), pond!(extrapolate));
    predicted.h.set(|at| 1.0 + 0.3 * noise(1, &at));
    let [before, now] = [2, 1].map(|steps| {
        predicted.advance(steps).unwrap();
        &predicted.q.view() / &predicted.h.view()
    });
    let folder = tempdir().unwrap();
    let path = folder.path().join("checkpoint.h5");
    predicted.checkpoint(&path).and_then(|()| extrapolated.restore(&path)).unwrap();
    extrapolated.advance(1).unwrap();
    let middle = now * 1.5 - before * 0.5;
    assert_near(extrapolated.advector(0)[3], 0.2 * (middle[3] + middle[4]) / 2.0, 1e-16);
}

#[test]
fn every_part_of_the_language_continues() {
    macro_rules! check {
        ($build:path, $model:ty) => {
            let model = || $build(|builder| builder);
            assert_continues(model(), || advanced(model(), 1), <$model>::ADVECTEES);
        };
    }
    each_research_model!(check);
}

#[test]
fn adaptive_shallow_water_between_open_edges_continues() {
    #[mpdata_model(dims(x, y), opts(abs, fct, dfl), vip = q / h)]
    struct Water {
        h: Scalar,
        #[rhs("-h ∇h")]
        #[rhs("-0.1 t q", scheme = euler_a)]
        q: Vector,
    }
    let blank = || {
        Water::builder(Grid::new([Axis::open(9), Axis::open(6)]))
            .adaptive(Adaptive::courant(0.05).max_dt(0.3))
            .build()
            .unwrap()
    };
    let mut model = blank();
    model.h.set(|at| 1.0 + noise(0, &at));
    assert_continues(model, blank, Water::ADVECTEES);
}

#[test]
fn a_direct_pressure_continues_in_3d() {
    #[mpdata_model(dims(x, y, z), real = f32, vip = v, prs_scheme = fft)]
    struct Channel {
        dye: [Scalar; 2],
        v: Vector,
    }
    let blank = || {
        Channel::builder(Grid::new([Axis::open(6), Axis::cyclic(5), Axis::rigid(7)]))
            .dt(0.2)
            .build()
            .unwrap()
    };
    let mut model = blank();
    model.dye[1].set(|[x, _, z]| x * z);
    model.v.set(|[x, y, z]| [0.5, noise(0, &[x, y % 4.0, z]), noise(1, &[x, y % 4.0, z])]);
    assert_continues(model, blank, Channel::ADVECTEES);
}

#[test]
fn a_restored_run_continues_its_series_with_each_record_once() {
    let [whole, broken] = [(); 2].map(|()| tempdir().unwrap());
    let run = |folder: &std::path::Path, restored: bool, end: f64| {
        let (mut model, checkpoint) = (line(), folder.join("checkpoint.h5"));
        if restored {
            model.restore(&checkpoint).unwrap();
        }
        model.output(Hdf5::new(folder).every(2)).unwrap();
        model.output(Plot::new(folder).every(4).gif()).unwrap();
        model.output(Checkpoint::new(checkpoint).every(5)).unwrap();
        model.advance_to(end).unwrap();
    };
    run(whole.path(), false, 8.0);
    // HDF5 counts time in seconds, so a time stamp in a file would now show.
    std::thread::sleep(std::time::Duration::from_millis(1100));
    for (restored, end) in [(false, 4.5), (true, 6.0), (true, 8.0)] {
        run(broken.path(), restored, end);
    }
    assert_eq!(listing(broken.path()), listing(whole.path()));
    for name in listing(whole.path()) {
        let [a, b] = [&whole, &broken].map(|folder| fs::read(folder.path().join(&name)).unwrap());
        assert!(a == b, "{name} differs");
    }
}

/// The fixture is `anelastic()` after five steps.
#[test]
fn a_version_1_checkpoint_continues() {
    let (mut restored, mut fresh) = (blank_anelastic(), anelastic());
    restored.restore(fixture("checkpoint_v1.h5")).unwrap();
    restored.advance(3).and_then(|_| fresh.advance(8)).unwrap();
    assert_eq!((restored.timestep(), restored.dt(), restored.g), (8, 0.2, 0.5));
    (0..3)
        .for_each(|n| assert_near(distance(&restored.advectee(n), &fresh.advectee(n)), 0.0, 1e-6));
}

/// Each fixture has a twin, which the version that wrote it made of it in three more steps. In the
/// edited ones, the velocity and `dt` were changed just before the checkpoint. Releases may differ by rounding.
#[test]
fn a_checkpoint_of_any_version_continues_as_it_did() {
    for name in ["checkpoint_v1", "checkpoint_v1_edited", "checkpoint_v2_edited"] {
        let (mut model, mut expected) = (blank_anelastic(), blank_anelastic());
        model.restore(fixture(&format!("{name}.h5"))).and_then(|()| model.advance(3)).unwrap();
        expected.restore(fixture(&format!("{name}_continued.h5"))).unwrap();
        for n in 0..Anelastic::ADVECTEES.len() {
            assert_near(distance(&model.advectee(n), &expected.advectee(n)), 0.0, 1e-14);
        }
        assert_near(distance(&model.pressure(), &expected.pressure()), 0.0, 1e-13);
        assert_eq!(model.time(), expected.time());
    }
}

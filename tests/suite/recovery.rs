//! A model goes on rightly after a panic, a blow-up, or a field's visit to another model.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};

use mpdata::prelude::*;

use crate::common::{assert_refused, bits, finely_cut, noise};

fn fragile(time: f64, limit: f64) -> f64 {
    assert!(time < limit, "the table ends");
    0.01 * time
}

#[test]
fn a_step_in_which_a_users_function_panics_is_not_taken() {
    #[mpdata_model(dims(x, z), vip = v, prs_scheme = cr)]
    struct Fragile {
        #[rhs(d_x(d_x(b * fragile(t, before))), scheme = euler_b)]
        #[rhs(fragile(t, after) - b)]
        b: Scalar,
        #[rhs(b * e_z)]
        v: Vector,
        before: f64,
        after: f64,
    }
    let start = |threads, [before, after]: [f64; 2]| {
        let builder =
            finely_cut(Fragile::builder(Grid::new([Axis::periodic(12), Axis::rigid(7)])), threads);
        let mut model = builder.dt(0.25).before(before).after(after).build().unwrap();
        model.b.set(|at| noise(0, &at));
        model
    };
    let mut whole = start(1, [9.0; 2]);
    whole.advance(8).unwrap();
    for threads in [1, 3] {
        for (limits, steps) in [([1.0, 9.0], 4), ([9.0, 1.0], 3)] {
            let mut model = start(threads, limits);
            for _ in 0..2 {
                let panic = catch_unwind(AssertUnwindSafe(|| model.advance(8))).unwrap_err();
                assert_eq!(
                    (panic.downcast_ref(), model.timestep()),
                    (Some(&"the table ends"), steps)
                );
            }
            (model.before, model.after) = (9.0, 9.0);
            model.advance(8 - steps).unwrap();
            assert!(bits(&model, Fragile::ADVECTEES) == bits(&whole, Fragile::ADVECTEES));
        }
    }
}

#[test]
fn a_step_that_fails_after_its_projection_leaves_the_pressure_and_the_clock() {
    static FAILS_FROM: AtomicU64 = AtomicU64::new(u64::MAX);
    fn once(time: f64, value: f64) -> f64 {
        if time >= FAILS_FROM.load(Ordering::Relaxed) as f64 {
            FAILS_FROM.store(u64::MAX, Ordering::Relaxed);
            panic!("the table ends");
        }
        value
    }
    #[mpdata_model(dims(x, z), opts(iga, div_3rd, fct), vip = v, prs_scheme = cr)]
    struct Adjusted {
        #[adjust(once(t, b))]
        b: Scalar,
        #[rhs(b * e_z)]
        v: Vector,
    }
    for is_adaptive in [false, true] {
        let start = || {
            let builder =
                Adjusted::builder(Grid::new([Axis::periodic(12), Axis::rigid(7)])).dt(0.25);
            let builder =
                if is_adaptive { builder.adaptive(Adaptive::courant(0.1)) } else { builder };
            let mut model = builder.build().unwrap();
            model.b.set(|at| noise(0, &at));
            model
        };
        let (mut model, mut whole) = (start(), start());
        FAILS_FROM.store(2, Ordering::Relaxed);
        catch_unwind(AssertUnwindSafe(|| model.advance(20))).unwrap_err();
        whole.advance(model.timestep()).unwrap();
        assert_eq!((model.pressure(), model.dt()), (whole.pressure(), whole.dt()));
        for model in [&mut model, &mut whole] {
            model.advance(10).unwrap();
        }
        assert!(bits(&model, Adjusted::ADVECTEES) == bits(&whole, Adjusted::ADVECTEES));
    }
}

#[test]
fn fields_that_are_set_again_after_a_blow_up_start_afresh() {
    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Singular {
        #[rhs(e_z / k, scheme = euler_a)]
        v: Vector,
        k: f64,
    }
    let builder = || Singular::builder(Grid::new([Axis::periodic(8), Axis::rigid(6)])).dt(0.1);
    let (mut model, mut fresh) =
        (builder().k(0.0).build().unwrap(), builder().k(1.0).build().unwrap());
    assert_refused(model.advance(5), &["not finite after step"]);
    model.k = 1.0;
    for model in [&mut model, &mut fresh] {
        model.v.set(|at| [noise(0, &at), 0.0]);
        model.advance(3).unwrap();
    }
    assert!(bits(&model, Singular::ADVECTEES) == bits(&fresh, Singular::ADVECTEES));
}

#[test]
fn a_field_that_another_model_has_advanced_is_checked_again() {
    #[mpdata_model(dims(x), opts())]
    struct Strict {
        psi: Scalar,
    }
    #[mpdata_model(dims(x), opts(iga))]
    struct Draining {
        #[rhs(-2)]
        psi: Scalar,
    }
    let grid = Grid::new([Axis::periodic(8)]);
    let mut strict = Strict::builder(grid).build().unwrap();
    let mut draining = Draining::builder(grid).dt(1).build().unwrap();
    strict.psi.set(|[x]| x);
    strict.advance(1).unwrap();
    std::mem::swap(&mut strict.psi, &mut draining.psi);
    draining.advance(1).unwrap();
    std::mem::swap(&mut strict.psi, &mut draining.psi);
    assert_refused(strict.advance(1), &["both signs"]);
}

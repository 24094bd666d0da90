//! Seeded random grids, in flows that change from step to step.

use mpdata::ndarray::ArrayD;
use mpdata::prelude::*;
use mpdata::{Model, Simd};
use proptest::prelude::*;
use proptest::sample::select;

use crate::catalogue::{Setup, assign, set_g};
use crate::common::{assert_near, distance, noise};
use crate::plain::{self, Step, distinct, wraps};
use crate::transport::{ANY, for_all, gridded, grids, rough};

/// Uneven, and with no sliver.
const STEPS: [f64; 5] = [1.0, 0.6, 1.1, 1.1, 0.4];

/// The first field after the `steps`, with the advector set before each.
fn after(setup: &Setup, steps: &[Step]) -> ArrayD<f64> {
    macro_rules! run {
        ($([$($axis:ident)*])*) => {$(
            run!(@ [$($axis)*] iga div_3rd);
            run!(@ [$($axis)*] iga div_3rd fct);
            run!(@ [$($axis)*] nug iga div_3rd dfl fct khn);
        )*};
        (@ [$($axis:ident)*] $($option:ident)*) => {
            if setup.is([$(stringify!($axis)),*].len(), &[$(stringify!($option)),*]) {
                #[mpdata_model(dims($($axis),*), opts($($option),*))]
                struct Tracer {
                    psi: Scalar,
                }
                let builder = setup.configure(Tracer::builder(setup.grid()));
                let mut model = builder.max_divergence(f64::MAX).build().unwrap();
                set_g!(model, setup, $($option)*);
                assign(model.psi.view_mut(), &setup.fields[0]);
                for (dt, advector) in steps {
                    model.set_dt(*dt).unwrap();
                    advector.iter().enumerate().for_each(|(d, c)| assign(model.advector_mut(d), c));
                    model.advance(1).unwrap();
                    for (d, c) in advector.iter().enumerate() {
                        assert_eq!(model.advector(d).into_dyn(), c, "the advector is as it was set");
                    }
                }
                return model.psi.view().to_owned().into_dyn();
            }
        };
    }
    run!([x] [x y] [x y z]);
    panic!("no model has {:?}", setup.opts)
}

fn setups(least_dims: usize, options: &'static [&str]) -> impl Strategy<Value = Setup> {
    let grids = (least_dims..=3).prop_flat_map(|dims| grids(dims, ANY));
    (grids, select(options), any::<u64>()).prop_map(|(axes, opts, seed)| rough(axes, opts, 2, seed))
}

const ALL: &[&str] = &["iga div_3rd", "iga div_3rd fct", "nug iga div_3rd dfl fct khn"];

/// The advector of the set-up, with a growing share of `other`.
fn unsteady(setup: &Setup, other: &[ArrayD<f64>]) -> Vec<Step> {
    let step = |time: &mut f64, dt: f64| {
        let share = ((*time + dt / 2.0) / 3.0).exp() / 4.0;
        *time += dt;
        let components = setup.advector.iter().zip(other);
        Some((dt, components.map(|(a, b)| (a + b * share) * (dt / 2.0)).collect()))
    };
    STEPS.into_iter().scan(0.0, step).collect()
}

fn unsteady_and_rough(setup: &Setup) -> Vec<Step> {
    unsteady(setup, &rough(setup.axes.clone(), "", 2, 9).advector)
}

/// A rough advector with no divergence: the differences of a stream function for each pair of axes.
fn solenoidal(axes: &[Axis], seed: u64) -> Vec<ArrayD<f64>> {
    // It has one value along a wall or a pole, and so is 0 there.
    let stream = |[d, e]: [usize; 2], mut at: Vec<f64>| {
        let mut sign = if d < e { 0.05 } else { -0.05 };
        for axis in [d, e] {
            let (n, i) = (distinct(&axes[axis]) as f64, at[axis]);
            match axes[axis].boundaries()[usize::from(i >= 0.0)] {
                _ if wraps(&axes[axis]) => at[axis] = (i + n) % n,
                Boundary::Rigid if i < 0.0 || i == n - 1.0 => {
                    (at[axis], sign) = (i.abs() - 1.0, -sign)
                }
                Boundary::Polar if i < 0.0 || i == n - 1.0 => return 0.0,
                _ => {}
            }
        }
        sign * noise(seed + (d + e) as u64, &at)
    };
    let component = |d: usize, at: &[f64]| {
        let difference = |e: usize| {
            let mut below = at.to_vec();
            below[e] -= 1.0;
            stream([d, e], at.to_vec()) - stream([d, e], below)
        };
        (0..axes.len()).filter(|&e| e != d).map(difference).sum()
    };
    (0..axes.len()).map(|d| gridded(axes, Some(d), |at| component(d, at))).collect()
}

#[test]
fn a_flow_set_before_each_uneven_step_equals_the_plain_formulas() {
    for_all(80, setups(1, ALL), |setup| {
        let steps = unsteady_and_rough(&setup);
        assert_near(
            distance(&after(&setup, &steps), &plain::advect_through(&setup, 0, &steps, true)),
            0.0,
            1e-12,
        );
    });
}

#[test]
fn threads_and_vector_width_change_no_bit_in_such_a_flow() {
    for_all(30, setups(1, ALL), |setup| {
        let steps = unsteady_and_rough(&setup);
        let expected = after(&setup, &steps);
        for (simd, threads) in Simd::available().into_iter().zip([3, 23, 2]) {
            assert_eq!(
                after(&Setup { simd, threads: Some(threads), ..setup.clone() }, &steps),
                expected
            );
        }
    });
}

#[test]
fn a_constant_added_to_the_field_is_added_to_the_result_on_every_edge() {
    for_all(100, setups(2, &ALL[..2]), |mut setup| {
        setup.advector = solenoidal(&setup.axes, 1);
        let steady = vec![(1.0, setup.advector.clone()); 3];
        for steps in [steady, unsteady(&setup, &solenoidal(&setup.axes, 7))] {
            let raised = Setup { fields: vec![&setup.fields[0] + 300.0], ..setup.clone() };
            assert_near(
                distance(&after(&raised, &steps), &(after(&setup, &steps) + 300.0)),
                0.0,
                1e-11,
            );
        }
    });
}

#[test]
fn the_limiter_makes_no_new_extremum_up_to_courant_number_1() {
    #[mpdata_model(dims(x, y), opts(iga, div_3rd, fct))]
    struct Front {
        psi: Scalar,
    }
    for axes in [[Axis::periodic(12), Axis::polar(7)], [Axis::rigid(9), Axis::open(11)]] {
        let mut model = Front::builder(Grid::new(axes)).build().unwrap();
        for step in 0..40 {
            model.psi.set(|at| f64::from(noise(step, &at) > 0.5));
            let advector = solenoidal(&axes, step / 4);
            (0..2).for_each(|d| assign(model.advector_mut(d), &advector[d]));
            let factor = [0.9, 0.99, 1.0][step as usize % 3] / model.courant();
            (0..2).for_each(|d| model.advector_mut(d).mapv_inplace(|c| c * factor));
            model.advance(1).unwrap();
            assert!(
                model.psi.view().iter().all(|psi| (-1e-14..=1.0 + 1e-14).contains(psi)),
                "step {step}"
            );
        }
    }
}

#[test]
fn a_prognosed_advector_is_not_sharpened_but_has_its_rate() {
    #[mpdata_model(dims(x, y), opts(iga, div_3rd, fct), vip = v, prs_scheme = fft)]
    struct Fluid {
        dye: Scalar,
        v: Vector,
    }
    let setup = rough(vec![Axis::periodic(12), Axis::rigid(9)], "iga div_3rd fct", 2, 3);
    let mut model = setup.configure(Fluid::builder(setup.grid())).build().unwrap();
    assign(model.dye.view_mut(), &setup.fields[0]);
    model.v.set(|at| [1, 2].map(|seed| 0.5 * noise(seed, &at)));
    let steps = STEPS.map(|dt| {
        model.set_dt(dt).and_then(|()| model.advance(1)).unwrap();
        (dt, (0..2).map(|d| model.advector(d).to_owned().into_dyn()).collect())
    });
    let expected = plain::advect_through(&setup, 0, &steps, false);
    assert_near(distance(&model.dye.view().into_dyn(), &expected), 0.0, 1e-13);
}

/// Adaptive steps, each after an `edit`, with the advector that each has used.
fn adaptive_steps<M: Model<f64, 2>>(model: &mut M, edit: impl Fn(&mut M)) -> Vec<Step> {
    let step = |_| {
        let start = model.time();
        edit(model);
        model.advance(1).unwrap();
        (model.time() - start, (0..2).map(|d| model.advector(d).to_owned().into_dyn()).collect())
    };
    let steps: Vec<Step> = (0..5).map(step).collect();
    assert!(steps.windows(2).all(|pair| (pair[0].0 - pair[1].0).abs() > 1e-4), "they are uneven");
    steps
}

#[test]
fn adaptive_steps_equal_the_plain_formulas_with_vip_and_in_a_flow_that_is_set() {
    #[mpdata_model(dims(x, y), opts(iga, div_3rd, fct, dfl), vip = v)]
    struct Fluid {
        dye: Scalar,
        v: Vector,
    }
    #[mpdata_model(dims(x, y), opts(iga, div_3rd, fct, dfl))]
    struct Tracer {
        dye: Scalar,
    }
    let setup = rough(vec![Axis::periodic(12), Axis::rigid(9)], "iga div_3rd fct dfl", 2, 3);
    let adaptive = Adaptive::courant(0.3);
    let wind = |at: [f64; 2]| [1, 2].map(|seed| 0.5 * noise(seed, &at));
    let assert_plain = |dye: &Scalar<f64, 2>, steps: &[Step], is_prescribed| {
        let expected = plain::advect_through(&setup, 0, steps, is_prescribed);
        assert_near(distance(&dye.view().into_dyn(), &expected), 0.0, 1e-13);
    };

    let mut model = Fluid::builder(setup.grid()).dt(1).adaptive(adaptive).build().unwrap();
    assign(model.dye.view_mut(), &setup.fields[0]);
    model.v.set(wind);
    let steps = adaptive_steps(&mut model, |_| ());
    assert_plain(&model.dye, &steps, false);

    let mut model = Tracer::builder(setup.grid()).dt(1).adaptive(adaptive).build().unwrap();
    assign(model.dye.view_mut(), &setup.fields[0]);
    let steps = adaptive_steps(&mut model, |model| {
        let strength = (model.time() / 5.0).exp();
        model.set_velocity(|at| wind(at).map(|u| u * strength));
    });
    assert_plain(&model.dye, &steps, true);
}

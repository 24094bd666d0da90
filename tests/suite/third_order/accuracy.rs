//! Third order against the problems of Waruszewski et al. 2018, and against traced paths.
#![allow(dead_code, clippy::duplicate_mod, reason = "the example is a whole program")]

use std::f64::consts::{PI, TAU};

use mpdata::prelude::*;

use crate::common::{around, rms};

#[path = "../../../examples/deformation.rs"]
mod deformation;

/// Asserts errors within 10 % of those of an implementation in NumPy, or smaller.
#[track_caller]
fn assert_as_small<const M: usize>(found: [f64; M], reference: [f64; M]) {
    assert!((0..M).all(|m| found[m] <= 1.1 * reference[m]), "{found:?}, not {reference:?}");
}

#[track_caller]
fn assert_third_order(error: impl Fn(usize) -> f64, n: usize) {
    let [coarse, fine] = [n, 2 * n].map(error);
    assert!((coarse / fine).log2() > 2.9, "the error falls from {coarse:e} to {fine:e}");
}

/// Where the path through `at` at time `end` began, by the classical Runge–Kutta method.
fn origin<const M: usize>(
    mut at: [f64; M],
    end: f64,
    velocity: impl Fn([f64; M], f64) -> [f64; M],
) -> [f64; M] {
    let (steps, h) = (50, -end / 50.0);
    for step in 0..steps {
        let t = end + f64::from(step) * h;
        let slope =
            |by: f64, k: [f64; M]| velocity(std::array::from_fn(|m| at[m] + by * k[m]), t + by);
        let k1 = slope(0.0, at);
        let k2 = slope(h / 2.0, k1);
        let k3 = slope(h / 2.0, k2);
        let k4 = slope(h, k3);
        at = std::array::from_fn(|m| at[m] + h * (k1[m] + 2.0 * (k2[m] + k3[m]) + k4[m]) / 6.0);
    }
    at
}

#[test]
fn the_manufactured_solution_has_the_errors_of_the_reference() {
    #[mpdata_model(dims(x, y, z), opts(nug, iga, dfl, div_3rd))]
    struct Manufactured {
        psi: Scalar,
    }
    let error = |n: usize| {
        let (step, dt) = (TAU / n as f64, 2.0 / n as f64);
        let mut model = Manufactured::builder(Grid::new([around(n); 3])).dt(dt).build().unwrap();
        let g = |at: [f64; 3]| at.map(f64::cos).iter().sum::<f64>().exp();
        let exact = |t: f64| {
            move |at: [f64; 3]| at.map(|x| 2.0 + x.sin() * t.sin()).iter().product::<f64>()
        };
        model.psi.set(g);
        let weights = model.psi.view().to_owned();
        model.g_factor_mut().assign(&weights);
        model.psi.set(exact(0.0));
        for _ in 0..n / 2 {
            let t = model.time() + dt / 2.0;
            for d in 0..3 {
                for ((i, j, k), c) in model.advector_mut(d).indexed_iter_mut() {
                    let mut at = [i, j, k].map(|index| index as f64 * step);
                    at[d] += step / 2.0;
                    *c = g(at) * t.cos() / (2.0 + at[d].sin() * t.sin()) * dt / step;
                }
            }
            model.advance(1).unwrap();
        }
        let found = model.psi.view().to_owned();
        model.psi.set(exact(1.0));
        rms((found - model.psi.view()) * weights.sqrt()) / rms(weights.sqrt() * model.psi.view())
    };
    assert_as_small([8, 16, 32, 64].map(error), [6.3e-3, 5.4e-4, 4.7e-5, 4.9e-6]);
}

#[test]
fn the_deformation_flow_has_the_errors_of_the_reference() {
    let error = |name: &'static str| {
        let (_, run) = deformation::VARIANTS.into_iter().find(|variant| variant.0 == name).unwrap();
        move |n| run(deformation::Run { n, threads: None, plot: None }).unwrap()
    };
    assert_as_small([60, 120].map(error("iga fct")), [0.280, 0.108]);
    assert_as_small([60, 120, 240].map(error("iga div_3rd fct")), [0.261, 0.0956, 0.0227]);
}

/// The error at time 1 of a field that the `velocity` has carried, with the divergence as its third part.
fn traced_error(
    psi: &mut Scalar<f64, 2>,
    start: fn([f64; 2]) -> f64,
    velocity: fn([f64; 3], f64) -> [f64; 3],
) -> f64 {
    let found = psi.view().to_owned();
    psi.set(|[x, y]| {
        let [x, y, squeezed] = origin([x, y, 0.0], 1.0, velocity);
        start([x, y]) * squeezed.exp()
    });
    rms(found - psi.view())
}

fn waves([x, y]: [f64; 2]) -> f64 {
    2.0 + x.cos() * y.cos()
}

/// That of the stream function `sin(x) sin(2y) cos(4t) / 2 + 1.1 y − 0.6 x`.
fn eddies([x, y, _]: [f64; 3], t: f64) -> [f64; 3] {
    let strength = (4.0 * t).cos();
    [
        1.1 + x.sin() * (2.0 * y).cos() * strength,
        0.6 - x.cos() * (2.0 * y).sin() * strength / 2.0,
        0.0,
    ]
}

#[test]
fn a_stream_function_is_third_order_with_fixed_and_adaptive_steps() {
    #[mpdata_model(
        dims(x, y),
        opts(iga, div_3rd),
        stream_function = "sin(x) sin(2y) cos(4t) / 2 + 1.1 y − 0.6 x"
    )]
    struct Eddies {
        psi: Scalar,
    }
    for is_adaptive in [false, true] {
        let error = |n| {
            let (builder, dt) = (Eddies::builder(Grid::new([around(n); 2])), 1.0 / n as f64);
            let steps = Adaptive::courant(0.6);
            let mut model =
                if is_adaptive { builder.adaptive(steps) } else { builder }.dt(dt).build().unwrap();
            model.psi.set(waves);
            model.advance_to(1.0).unwrap();
            traced_error(&mut model.psi, waves, eddies)
        };
        assert_third_order(error, 128);
    }
}

#[test]
fn a_flow_whose_parameter_is_set_in_a_loop_is_third_order_with_slivers_between_its_steps() {
    #[mpdata_model(
        dims(x, y),
        opts(iga, div_3rd),
        stream_function = "sin(x) sin(2y) strength / 2 + 1.1 y − 0.6 x"
    )]
    struct Eddies {
        psi: Scalar,
        #[default(0.0)]
        strength: f64,
    }
    let error = |n: usize| {
        let mut model = Eddies::builder(Grid::new([around(n); 2])).build().unwrap();
        model.psi.set(waves);
        for share in [1.3, 1e-12, 0.7, 1e-9, 1e-15].into_iter().cycle().take(5 * n / 2) {
            model.set_dt(share / n as f64).unwrap();
            model.strength = (4.0 * (model.time() + model.dt() / 2.0)).cos();
            model.advance(1).unwrap();
        }
        traced_error(&mut model.psi, waves, eddies)
    };
    assert_third_order(error, 128);
}

#[test]
fn a_divergent_velocity_is_third_order() {
    #[mpdata_model(
        dims(x, y),
        opts(iga, div_3rd, dfl),
        velocity = "[sin(x + y − 3t), cos(2x) + 0.5 cos(y)]"
    )]
    struct Squeezed {
        psi: Scalar,
    }
    let error = |n: usize| {
        let mut model =
            Squeezed::builder(Grid::new([around(n); 2])).dt(2.0 / n as f64).build().unwrap();
        model.psi.set(waves);
        model.advance_to(1.0).unwrap();
        traced_error(&mut model.psi, waves, |[x, y, _], t| {
            let (sin, cos) = (x + y - 3.0 * t).sin_cos();
            [sin, (2.0 * x).cos() + 0.5 * y.cos(), cos - 0.5 * y.sin()]
        })
    };
    assert_third_order(error, 128);
}

#[test]
fn a_drift_is_third_order_in_a_flow_that_a_stream_function_gives() {
    #[mpdata_model(
        dims(x, y),
        opts(iga, div_3rd),
        stream_function = "sin(x) sin(2y) cos(4t) / 2 + 1.1 y − 0.6 x"
    )]
    struct Settling {
        #[drift("0.5 sin(x + y − 5t) e_y")]
        psi: Scalar,
    }
    let error = |n: usize| {
        let mut model =
            Settling::builder(Grid::new([around(n); 2])).dt(1.0 / n as f64).build().unwrap();
        model.psi.set(waves);
        model.advance_to(1.0).unwrap();
        traced_error(&mut model.psi, waves, |at, t| {
            let ([u, v, _], (sin, cos)) = (eddies(at, t), (at[0] + at[1] - 5.0 * t).sin_cos());
            [u, v + 0.5 * sin, 0.5 * cos]
        })
    };
    assert_third_order(error, 128);
}

#[test]
fn a_hill_on_a_background_crosses_the_poles_with_under_half_the_error_of_second_order() {
    macro_rules! error {
        ($($option:ident)?) => {
            |n: usize| {
                #[mpdata_model(dims(lon, lat), coordinates = sphere, opts(iga $(, $option)?), stream_function = "cos(lat) cos(lon)")]
                struct Globe {
                    psi: Scalar,
                }
                let builder = Globe::builder(Grid::sphere(2 * n, n)).radius(1);
                let mut model = builder.adaptive(Adaptive::courant(0.5)).build().unwrap();
                let hill = |side: f64| move |[lon, lat]: [f64; 2]| 300.0 + (5.0 * (side * lat.cos() * lon.sin() - 1.0)).exp();
                model.psi.set(hill(1.0));
                model.advance_to(PI).unwrap();
                let found = model.psi.view().to_owned();
                model.psi.set(hill(-1.0));
                let squares = (found - model.psi.view()).pow2();
                model.psi.view_mut().assign(&squares);
                model.integral(&model.psi).sqrt()
            }
        };
    }
    let (third, second) = (error!(div_3rd), error!());
    assert!(third(32) < second(32) / 2.0, "{} with `div_3rd`, {} without", third(32), second(32));
}

//! Sudden changes of the flow, slivers of steps, and refused steps.

use std::f64::consts::TAU;

use mpdata::ndarray::Array2;
use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, distance, noise};

const GRID: Grid<2> = Grid::new([Axis::periodic(24), Axis::periodic(16)]);

#[mpdata_model(dims(x, y), opts(iga, div_3rd))]
struct Tracer {
    psi: Scalar,
}

fn tracer() -> Tracer {
    let mut model = Tracer::builder(GRID).build().unwrap();
    model.psi.set(|at| noise(1, &at));
    model
}

fn blow(model: &mut Tracer, strength: f64) {
    model.set_stream_function(|[x, y]| strength * (0.4 * y + (TAU * x / 24.0).sin()));
}

/// What a new model makes of `start` in a steady wind.
fn steady(start: Array2<f64>, strength: f64, steps: usize) -> Array2<f64> {
    let mut model = tracer();
    model.psi.view_mut().assign(&start);
    blow(&mut model, strength);
    model.advance(steps).unwrap();
    model.psi.view().to_owned()
}

#[test]
fn a_wind_that_turns_round_is_two_steady_winds() {
    let start = tracer().psi.view().to_owned();
    let expected = steady(steady(start, 1.0, 5), -1.0, 5);
    for steps_per_call in [5, 1] {
        let mut model = tracer();
        while model.timestep() < 10 {
            let strength = if model.timestep() < 5 { 1.0 } else { -1.0 };
            blow(&mut model, strength);
            model.advance(steps_per_call).unwrap();
        }
        assert_eq!(model.psi.view(), expected);
    }
}

#[test]
fn a_jump_in_the_second_step_is_forgotten_in_the_third() {
    let mut model = tracer();
    let mut steps_in = |strengths: &[f64]| {
        for &strength in strengths {
            blow(&mut model, strength);
            model.advance(1).unwrap();
        }
        model.psi.view().to_owned()
    };
    let expected = steady(steps_in(&[1.0, -1.0]), -1.0, 3);
    assert_eq!(steps_in(&[-1.0; 3]), expected);
}

#[test]
fn a_new_aux_wind_or_g_is_a_new_steady_flow() {
    #[mpdata_model(dims(x, y), opts(nug, iga, div_3rd, dfl), velocity = [wind, 0.1])]
    struct Blown {
        psi: Scalar,
        wind: Aux,
    }
    let new = || {
        let mut model = Blown::builder(GRID).dt(1).build().unwrap();
        model.psi.set(|at| noise(1, &at));
        model.wind.set(|_| 0.2);
        model
    };
    let edits: [fn(&mut Blown); 2] = [
        |model| model.wind.set(|at| 0.3 * noise(2, &at)),
        |model| model.g_factor_mut().row_mut(3).fill(1.5),
    ];
    for edit in edits {
        let (mut used, mut fresh) = (new(), new());
        used.advance(3).unwrap();
        fresh.psi.view_mut().assign(&used.psi.view());
        for model in [&mut used, &mut fresh] {
            edit(model);
            model.advance(2).unwrap();
        }
        assert_eq!(used.psi.view(), fresh.psi.view());
    }
}

#[test]
fn a_long_step_does_not_magnify_a_gust_between_two_short_ones() {
    let mut model = tracer();
    model.psi.set(|[x, _]| f64::from(x == 12.0));
    let [_, before, after] = [(0.1, 0.3), (0.1, 0.32), (1.0, 0.3)].map(|(dt, speed)| {
        model.set_dt(dt).unwrap();
        model.set_velocity(|_| [speed, 0.0]);
        model.advance(1).unwrap();
        model.psi.view().column(0).iter().zip(0..).map(|(psi, x)| psi * f64::from(x)).sum::<f64>()
    });
    assert_near(after - before, 0.3, 1e-13);
}

#[test]
fn a_jump_in_an_expression_moves_nothing_out_of_place_with_adaptive_steps() {
    #[mpdata_model(dims(x), opts(iga, div_3rd), velocity = if t < 1 { before } else { after })]
    struct Gust {
        psi: Scalar,
        before: f64,
        after: f64,
    }
    for (before, after) in [(1.0, 0.25), (0.25, 1.0), (1.0, -0.6), (0.0, 1.0)] {
        let builder = Gust::builder(Grid::new([Axis::periodic(256).step(TAU / 256.0)]));
        let builder = builder.before(before).after(after).dt(0.01);
        let mut model = builder.adaptive(Adaptive::courant(0.8)).build().unwrap();
        model.psi.set(|[x]| x.sin());
        model.advance_to(1.0).and_then(|_| model.advance_to(2.0)).unwrap();
        let found = model.psi.view().to_owned();
        model.psi.set(|[x]| (x - before - after).sin());
        // The scheme damps a wave by at most Δx³/12 per distance. To be 1 % of a cell out is 2.5e-4.
        assert_near(
            distance(&found, &model.psi.view()),
            0.0,
            1.6 * (TAU / 256.0_f64).powi(3) / 12.0,
        );
    }
}

/// Steps in a wind that grows smoothly, with something done before the fourth.
fn growing(interruption: impl Fn(&mut Tracer)) -> Array2<f64> {
    let mut model = tracer();
    for step in 0..8 {
        if step == 3 {
            interruption(&mut model);
        }
        blow(&mut model, (0.1 * f64::from(step)).exp() / 2.0);
        model.advance(1).unwrap();
    }
    model.psi.view().to_owned()
}

#[test]
fn slivers_in_any_wind_leave_no_trace() {
    let with_slivers = growing(|model| {
        for (dt, strength) in [(1e-13, 0.0), (1e-15, -20.0), (1e-30, 1e10)] {
            model.set_dt(dt).unwrap();
            blow(model, strength);
            model.advance(1).unwrap();
        }
        model.set_dt(1.0).unwrap();
    });
    assert_near(distance(&with_slivers, &growing(|_| ())), 0.0, 1e-12);
}

#[test]
fn a_step_that_outgrows_those_before_it_is_like_a_first_step() {
    for short in [1e-9, 0.02] {
        let mut model = tracer();
        model.set_dt(short).unwrap();
        for strength in [1.0, -1.0, 1.0] {
            blow(&mut model, strength);
            model.advance(1).unwrap();
        }
        let expected = steady(model.psi.view().to_owned(), 0.9, 1);
        model.set_dt(1.0).unwrap();
        blow(&mut model, 0.9);
        model.advance(1).unwrap();
        assert_eq!(model.psi.view(), expected);
    }
}

#[test]
fn a_refused_wind_and_a_call_without_steps_change_nothing() {
    let refused = growing(|model| {
        model.advance(0).unwrap();
        blow(model, 50.0);
        assert_refused(model.advance(1), &["Courant"]);
        blow(model, -0.3);
        model.advance(0).unwrap();
    });
    assert_eq!(refused, growing(|_| ()));
}

#[test]
fn a_step_that_fails_keeps_the_history() {
    #[mpdata_model(
        dims(x, y),
        opts(iga, div_3rd),
        stream_function = "exp(t / 10) (0.2 y + sin(π x / 12))"
    )]
    struct Reacting {
        psi: Scalar,
        #[rhs(-rate * a * a, scheme = backward)]
        a: Scalar,
        rate: f64,
    }
    let [interrupted, whole] = [true, false].map(|fails| {
        let mut model = Reacting::builder(GRID).rate(0.0).dt(1).build().unwrap();
        model.psi.set(|at| noise(1, &at));
        model.a.set(|_| 1.0);
        model.advance(3).unwrap();
        if fails {
            // a = 1 + a² has no solution.
            model.rate = -1.0;
            assert_refused(model.advance(1), &["`a`"]);
            model.rate = 0.0;
        }
        model.advance(2).unwrap();
        model.psi.view().to_owned()
    });
    assert_eq!(interrupted, whole);
}

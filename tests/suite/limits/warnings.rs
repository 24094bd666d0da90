//! What is said of a fixed step above its limit.

use mpdata::prelude::*;

use super::{HUMP, Pond, departure, pond, ripple};
use crate::common::{assert_near, assert_refused, assert_warned, bits, warnings_of};

/// The step that a message advises.
fn advised(message: &str) -> f64 {
    let (_, rest) = message.split_once("reduce `dt` to ").unwrap();
    rest.split(',').next().unwrap().parse().unwrap()
}

/// A spike that diffuses, with an adjustment.
macro_rules! spike {
    ($adjustment:expr, $dt:expr) => {{
        #[mpdata_model(dims(x))]
        struct Spike {
            #[rhs(0.55 * laplace(s), scheme = euler_b)]
            #[adjust($adjustment)]
            s: Scalar,
        }
        let mut model = Spike::builder(Grid::new([Axis::periodic(16)])).dt($dt).build().unwrap();
        model.s.set(|[x]| f64::from(x == 8.0));
        model
    }};
}

#[test]
fn an_adjustment_hides_no_step_that_is_too_long() {
    let floored = |dt: f64| spike!("max(s, 0)", dt);
    let clamped = |dt: f64| spike!("min(max(s, 0), 1)", dt);
    let cause = ["`dt` = 1 is above the stable limit of 0.909", "`0.55 * laplace(s)` of `s`"];
    let [first, second] = warnings_of([
        &|| {
            assert_refused(floored(1.0).advance(20_000), &[cause[0], cause[1], "`dt` to 0.73"]);
        },
        &|| _ = clamped(1.0).advance(1000).unwrap(),
    ]);
    for warnings in [first, second] {
        assert_warned(&warnings, &["in step 1,", cause[0], cause[1]]);
        let mut model = clamped(advised(&warnings[0]));
        model.advance(3000).unwrap();
        assert_near(departure(&model.s, 1.0 / 16.0), 0.0, 1e-12);
    }
}

#[test]
fn the_warning_comes_before_the_step_and_not_at_the_limit() {
    #[mpdata_model(dims(x))]
    struct Loud {
        #[rhs(laplace(s), scheme = euler_b)]
        #[adjust(announce(s))]
        s: Scalar,
    }
    fn announce(s: f64) -> f64 {
        eprintln!("adjusted");
        s
    }
    let run =
        |dt| _ = Loud::builder(Grid::new([Axis::periodic(4)])).dt(dt).build().unwrap().advance(1);
    let [above, at] = warnings_of([&|| run(0.501), &|| run(0.5)]);
    assert_warned(&above[..1], &["above the stable limit of 0.5,"]);
    assert!(above.len() > 1 && at.iter().all(|line| line == "adjusted"), "{above:?} {at:?}");
}

#[mpdata_model(dims(x), rhs_scheme = euler_b)]
struct Mixing {
    #[rhs(div((k + rate * t) * grad(s)))]
    s: Scalar,
    k: Aux,
    #[default(0.0)]
    rate: f64,
}

fn mixing() -> Mixing {
    let mut model = Mixing::builder(Grid::new([Axis::periodic(16)])).dt(1).build().unwrap();
    model.s.set(|at| ripple(0, &at));
    model
}

#[test]
fn a_limit_that_is_passed_later_is_found_then() {
    let [by_edit, by_step, by_time] = warnings_of([
        &|| {
            let mut model = mixing();
            model.advance(5).unwrap();
            model.k.set(|_| 0.6);
            model.advance(50).unwrap();
        },
        &|| {
            let mut model = mixing();
            model.k.set(|_| 0.1);
            model.advance(5).and_then(|_| model.set_dt(6)).and_then(|_| model.advance(50)).unwrap();
        },
        &|| {
            let mut model = mixing();
            model.rate = 0.5 / 99.5;
            model.advance(120).unwrap();
        },
    ]);
    assert_warned(&by_edit, &["in step 6,"]);
    assert_warned(&by_step, &["in step 6,"]);
    assert!((101..105).any(|step| by_time[0].contains(&format!("step {step},"))), "{by_time:?}");
}

#[test]
fn an_error_names_the_first_cause_and_not_the_flow_that_it_has_stirred_up() {
    let run = |dt: f64, current| {
        let mut model = pond(Pond::builder(Grid::new([Axis::periodic(16); 2])).dt(dt), current);
        model.advance(3000).map(|_| departure(&model.h, 1.0))
    };
    let waves = "the waves of the term `-9.81 * h * grad(h)` of `q`";
    let [at_rest, in_current] = warnings_of([
        &|| assert_refused(run(0.6, [0.0; 2]), &["not finite", waves, "`dt` to 0.36"]),
        &|| _ = run(0.2, [1.0; 2]),
    ]);
    for (warnings, current) in [(at_rest, [0.0; 2]), (in_current, [1.0; 2])] {
        assert_warned(&warnings[..1], &["in step 1,", waves]);
        assert!(run(advised(&warnings[0]), current).unwrap() < HUMP);
    }
}

#[test]
fn asking_for_the_limit_changes_nothing() {
    let make = || pond(Pond::builder(Grid::new([Axis::rigid(16); 2])).dt(0.1), [0.0; 2]);
    let (mut asked, mut unasked) = (make(), make());
    for _ in 0..20 {
        assert!(asked.step_limit().dt > 0.3);
        asked.advance(1).unwrap();
    }
    unasked.advance(20).unwrap();
    assert_eq!(bits(&asked, Pond::ADVECTEES), bits(&unasked, Pond::ADVECTEES));
}

#[test]
fn the_limit_is_of_the_present_state() {
    let mut model = mixing();
    assert_eq!(model.step_limit().dt, f64::INFINITY);
    model.k.set(|_| 0.25);
    assert_eq!(model.step_limit().dt, 2.0);
    model.set_velocity(|_| [0.8]);
    assert_eq!(model.step_limit().to_string(), "1.25, set by the flow at [0]");
    model.k.view_mut()[3] = f64::NAN;
    let limit = model.step_limit();
    assert!(limit.dt.is_nan() && limit.cause.contains("`k`"), "{limit}");
}

#[test]
fn a_model_keeps_its_own_method_and_type_of_that_name() {
    struct StepLimit(f64);
    #[mpdata_model(dims(x))]
    struct Own {
        #[rhs(step_limit * laplace(s), scheme = euler_b)]
        s: Scalar,
        step_limit: f64,
    }
    impl Own {
        fn step_limit(&self) -> StepLimit {
            StepLimit(self.step_limit)
        }
    }
    let model = Own::builder(Grid::new([Axis::periodic(4)])).dt(1).step_limit(0.1).build().unwrap();
    assert_eq!((model.step_limit().0, mpdata::Model::step_limit(&model).dt), (0.1, 5.0));
}

#[test]
fn a_limit_is_given_to_as_many_digits_as_tell_it_from_the_step() {
    let [warnings] = warnings_of([&|| {
        let mut model = mixing();
        model.k.set(|_| 0.50002);
        model.advance(1).unwrap();
    }]);
    assert_warned(&warnings, &["`dt` = 1 is above the stable limit of 0.99996,"]);
}

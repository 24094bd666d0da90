//! Runs that would grow without bound get a warning or an error.

use mpdata::prelude::*;

use crate::common::{
    as_child, assert_near, assert_refused, assert_warned, child, largest, noise, printed,
    warnings_of,
};

/// By how much ripples on a constant grow in a uniform flow with this advector.
macro_rules! growth {
    ($axes:tt, $options:tt, $passes:literal, $advector:expr) => {{
        #[mpdata_model(dims $axes, opts $options)]
        struct Uniform {
            psi: Scalar,
        }
        let mut model = Uniform::builder(Grid::new($advector.map(|_| Axis::periodic(16))))
            .n_iters($passes)
            .build()
            .unwrap();
        model.psi.set(|at| 1.0 + 1e-9 * (noise(0, &at) - 0.5));
        model.set_velocity(|_| $advector);
        model.advance(1500).unwrap();
        largest(&model.psi.view() - 1.0) / 0.5e-9
    }};
}

#[test]
fn a_warning_comes_exactly_where_ripples_grow() {
    let cases: [(fn() -> f64, bool); 17] = [
        (|| growth!((x, y), (iga), 2, [0.4, 0.4]), true),
        (|| growth!((x, y), (iga), 2, [0.35, -0.35]), true),
        (|| growth!((x, y), (), 3, [0.35, 0.35]), true),
        (|| growth!((x, y), (abs, tot), 2, [0.7, 0.1]), true),
        (|| growth!((x, y, z), (iga), 2, [0.22; 3]), true),
        (|| growth!((x, y), (iga), 2, [0.29, 0.29]), false),
        (|| growth!((x, y), (), 3, [0.29, 0.29]), false),
        (|| growth!((x, y), (abs, tot), 2, [0.29, 0.29]), false),
        (|| growth!((x, y, z), (iga), 2, [0.17; 3]), false),
        (|| growth!((x, y), (iga), 2, [0.0, 0.95]), false),
        (|| growth!((x), (iga), 2, [0.95]), false),
        (|| growth!((x, y), (iga), 1, [0.48, 0.48]), false),
        (|| growth!((x, y), (iga, fct), 2, [0.48, 0.48]), false),
        (|| growth!((x), (iga, div_3rd), 2, [-0.99]), false),
        (|| growth!((x, y), (iga, div_3rd), 2, [0.5, -0.5]), false),
        (|| growth!((x, y), (iga, div_3rd), 2, [0.8, 0.2]), false),
        (|| growth!((x, y, z), (iga, div_3rd), 2, [0.333; 3]), false),
    ];
    if as_child().is_some() {
        return cases.iter().for_each(|(run, _)| eprintln!("[{}]", run()));
    }
    let [_, log] = printed(&mut child(".".as_ref()));
    let reports: Vec<_> =
        log.split_terminator("]\n").map(|report| report.rsplit_once('[').unwrap()).collect();
    assert_eq!(reports.len(), cases.len());
    for ((warning, growth), (_, is_unstable)) in reports.into_iter().zip(cases) {
        let (warns, grows) = (
            warning.contains("unstable") && warning.contains("`fct`"),
            growth.parse::<f64>().unwrap() > 1.5,
        );
        assert_eq!((warns, grows), (is_unstable, is_unstable), "{log}");
    }
}

#[test]
fn a_prognosed_flow_gets_that_warning_too_unless_its_steps_are_adaptive() {
    #[mpdata_model(dims(x, y), opts(iga), vip = v, prs_scheme = fft)]
    struct Moving {
        v: Vector,
    }
    let builder = || Moving::builder(Grid::new([Axis::periodic(8); 2])).dt(1);
    let courant = |builder: MovingBuilder| {
        let mut model = builder.build().unwrap();
        model.v.set(|_| [0.4, 0.4]);
        model.advance(5).unwrap();
        model.courant()
    };
    let [fixed, adaptive] = warnings_of([&|| _ = courant(builder()), &|| {
        assert!((0.5..0.59).contains(&courant(builder().adaptive(Adaptive::courant(0.7)))));
    }]);
    assert_warned(&fixed, &["unstable above 0.59 in 2D"]);
    assert_eq!(adaptive, [""; 0]);
}

/// A hill from which a sink takes 0.01 per step, after `advance(steps)`.
macro_rules! drained {
    ($options:tt, $scheme:ident, $wind:expr, $steps:expr) => {{
        #[mpdata_model(dims(x), opts $options, rhs_scheme = $scheme)]
        struct Drained {
            #[rhs(-0.01)]
            psi: Scalar,
        }
        let mut model = Drained::builder(Grid::new([Axis::periodic(32)]))
            .dt(1)
            .warnings(false)
            .build()
            .unwrap();
        model.psi.set(|[x]| 0.052 + (-((x - 16.0) / 3.0).powi(2)).exp());
        model.set_velocity(|_| [$wind]);
        let start = model.integral(&model.psi);
        let outcome = model.advance($steps);
        assert_near(model.integral(&model.psi), start - 0.32 * model.time(), 1e-12);
        assert!(largest(model.psi.view().to_owned()) < 1.06);
        (outcome, model.timestep())
    }};
}

#[test]
fn a_sink_that_gives_a_field_both_signs_ends_the_run_before_they_are_transported() {
    // The background lasts for five steps, and `euler_a` takes from it only after the transport.
    for ((outcome, steps), expected) in [
        (drained!((), trapez, 0.4, 100), 5),
        (drained!((), euler_b, 0.4, 100), 5),
        (drained!((tot), euler_a, 0.4, 100), 6),
    ] {
        assert_refused(outcome, &["`psi` has both signs", "`iga` or `abs`"]);
        assert_eq!(steps, expected);
    }
}

#[test]
fn both_signs_go_on_with_a_gauge_with_the_limiter_or_at_rest() {
    for (outcome, _) in [
        drained!((iga), trapez, 0.4, 100),
        drained!((abs), trapez, 0.4, 100),
        drained!((fct), trapez, 0.4, 100),
        drained!((), trapez, 0.0, 100),
    ] {
        outcome.unwrap();
    }
}

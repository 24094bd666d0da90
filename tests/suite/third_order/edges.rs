//! Walls, open edges, poles and terrain, in long runs without a limiter.

use std::f64::consts::{PI, TAU};

use mpdata::prelude::*;

use crate::common::{assert_near, largest, noise};

/// Asserts that ripples on a constant keep their range in a long run at Courant number 0.99.
macro_rules! assert_ripples_bounded {
    (($($arguments:tt)*), $grid:expr $(, $call:ident($value:expr))*) => {{
        #[mpdata_model(opts(iga, div_3rd), $($arguments)*)]
        struct Rippled {
            psi: Scalar,
        }
        let builder = Rippled::builder($grid)$(.$call($value))*;
        let mut model = builder.adaptive(Adaptive::courant(0.99)).build().unwrap();
        model.psi.set(|at| 300.0 + noise(1, &at) - 0.5);
        let [early, late] = [2000, 20_000].map(|steps| {
            model.advance(steps).unwrap();
            largest(&model.psi.view() - 300.0)
        });
        assert!(early < 0.5 && late < 0.5, "{early}, then {late} in {}", stringify!($($arguments)*));
    }};
}

#[test]
fn ripples_keep_their_range_at_every_edge_and_on_every_geometry() {
    let (wall, open) = (Axis::rigid(17).step(PI / 16.0), Axis::open(17).step(PI / 16.0));
    assert_ripples_bounded!((dims(x, y), stream_function = "sin(x) sin(y)"), Grid::new([wall; 2]));
    assert_ripples_bounded!(
        (dims(x, y), stream_function = "(x − 1)² + (y − 2)²"),
        Grid::new([open; 2])
    );
    assert_ripples_bounded!(
        (dims(lon, lat), coordinates = sphere, stream_function = "sin(lat) + cos(lat) cos(lon)"),
        Grid::sphere(24, 12),
        radius(1)
    );
    assert_ripples_bounded!(
        (
            dims(x, z),
            coordinates = terrain,
            stream_function = "(z − cos(x) / 2) / (π − cos(x) / 2)"
        ),
        Grid::new([Axis::periodic(24).step(TAU / 24.0), wall]),
        heights(|[x, z]: [f64; 2]| z + x.cos() / 2.0 * (1.0 - z / PI))
    );
}

#[test]
fn a_uniform_drift_keeps_a_uniform_field_up_to_the_wall_and_a_slab_its_range() {
    #[mpdata_model(dims(x, z), opts(iga, div_3rd, fct), velocity = [0.1, 0])]
    struct Limited {
        #[drift(-0.4 * e_z)]
        psi: Scalar,
    }
    #[mpdata_model(dims(x, z), opts(iga, div_3rd), velocity = [0.1, 0])]
    struct Linear {
        #[drift(-0.4 * e_z)]
        falling: Scalar,
        #[drift(0.4 * e_z)]
        rising: Scalar,
    }
    let grid = Grid::new([Axis::open(5), Axis::rigid(60)]);
    let mut model = Linear::builder(grid).dt(1).build().unwrap();
    model.falling.set(|_| 1.0);
    model.rising.set(|_| 1.0);
    model.advance(10).unwrap();
    for k in 0..15 {
        assert_near(model.falling.view()[[2, k]], 1.0, 1e-14);
        assert_near(model.rising.view()[[0, 59 - k]], 1.0, 1e-14);
    }
    // The drift crosses the grid four times in these steps.
    model.advance(600).unwrap();
    assert_near(largest(model.falling.view().to_owned()), 0.0, 1e-12);

    let mut model = Limited::builder(grid).dt(1).build().unwrap();
    model.psi.set(|_| 1.0);
    for _ in 0..600 {
        model.advance(1).unwrap();
        assert!(model.psi.view().iter().all(|psi| (0.0..=1.0 + 1e-14).contains(psi)));
    }
    assert_near(model.integral(&model.psi), 0.0, 1e-9);
}

#[test]
fn what_a_changing_drift_takes_out_can_be_counted() {
    #[mpdata_model(
        dims(x, z),
        opts(iga, div_3rd, fct),
        stream_function = "sin(π x / 4) sin(π z / 8) cos(t) / 4"
    )]
    struct Dust {
        #[drift(-fall * e_z)]
        psi: Scalar,
        #[default(0.0)]
        fall: f64,
    }
    let mut model =
        Dust::builder(Grid::new([Axis::periodic(8), Axis::rigid(9)])).dt(1).build().unwrap();
    model.psi.set(|at| noise(1, &at));
    let mut expected = model.integral(&model.psi);
    for step in 0..20 {
        model.fall = 0.2 + 0.1 * (0.5 * f64::from(step)).sin();
        expected -= model.fall * model.psi.view().column(0).sum();
        model.advance(1).unwrap();
    }
    assert_near(model.integral(&model.psi), expected, 1e-13);
}

#[test]
fn an_inflow_comes_in_and_a_wave_goes_out() {
    #[mpdata_model(dims(x, y), opts(iga, div_3rd), velocity = [1, 0.5])]
    struct Channel {
        #[edge(x_min, inflow = "sin(x + y − 1.5 t)")]
        psi: Scalar,
    }
    let [coarse, fine] = [32, 64].map(|n| {
        let step = TAU / n as f64;
        let grid = Grid::new([Axis::open(n).step(step), Axis::periodic(n).step(step)]);
        let mut model = Channel::builder(grid).dt(0.6 * step).build().unwrap();
        model.advance_to(3.0 * TAU).unwrap();
        let (found, t) = (model.psi.view().to_owned(), model.time());
        model.psi.set(|[x, y]| (x + y - 1.5 * t).sin());
        (found - model.psi.view()).abs().mean().unwrap()
    });
    assert!(coarse / fine > 3.5, "the mean error falls from {coarse} to {fine}");
}

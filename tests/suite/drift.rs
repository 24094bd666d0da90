//! `#[drift]`, `#[adjust]`, and equations of `Aux` fields.

use mpdata::ndarray::s;
use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, distance, largest, noise};

#[mpdata_model(dims(x, z))]
struct Shower {
    #[drift(-speed * e_z)]
    rain: Scalar,
    still: Scalar,
    #[rhs(if z == 0 { speed * rain } else { 0 }, scheme = euler_b)]
    fallen: Aux,
    speed: f64,
}

fn shower(speed: f64) -> ShowerBuilder {
    Shower::builder(Grid::new([Axis::periodic(3), Axis::rigid(41)])).speed(speed)
}

#[test]
fn a_slab_falls_at_its_speed_keeps_its_range_and_leaves() {
    let mut model = shower(0.5).dt(1).build().unwrap();
    let slab = |[_, z]: [f64; 2]| f64::from((20.0..30.0).contains(&z));
    model.rain.set(slab);
    model.still.set(slab);
    let start = model.still.view().to_owned();
    for step in 1..=160 {
        model.advance(1).unwrap();
        assert!(model.rain.view().iter().all(|rain| (0.0..=1.0).contains(rain)), "step {step}");
        assert_near(model.integral(&model.rain) + model.fallen.view().sum(), 30.0, 1e-12);
        if step == 20 {
            let heights =
                model.rain.view().indexed_iter().map(|((_, k), rain)| k as f64 * rain).sum::<f64>();
            assert_near(heights / 30.0, 24.5 - 10.0, 0.01);
        }
    }
    assert!(model.integral(&model.rain) < 1e-12);
    assert_eq!(model.still.view(), start);
}

#[test]
fn a_uniform_field_stays_uniform_down_to_the_wall_and_nothing_enters() {
    for (speed, downwind) in [(0.25, s![.., ..20]), (-0.25, s![.., 21..])] {
        let mut model = shower(speed).dt(1).build().unwrap();
        model.rain.set(|_| 2.0);
        model.advance(8).unwrap();
        assert_eq!(largest(&model.rain.view().slice(downwind) - 2.0), 0.0);
        assert_near(model.integral(&model.rain), 3.0 * 2.0 * (40.0 - 8.0 * 0.25), 1e-12);
    }
}

#[test]
fn a_drift_counts_in_the_courant_number() {
    let mut model = shower(0.25).dt(1).build().unwrap();
    model.set_velocity(|_| [0.125, 0.0]);
    // The cell on the wall is half as high.
    assert_eq!(model.courant(), 0.125 + 2.0 * 0.25);
    model.speed = 2.0;
    assert_refused(model.advance(1), &["Courant number"]);
    assert_eq!(model.timestep(), 0);

    let mut model = shower(2.0).dt(1).adaptive(Adaptive::courant(0.5)).build().unwrap();
    model.advance(3).unwrap();
    assert_near(model.dt(), 0.125, 1e-12);
}

#[test]
fn a_drift_adds_to_the_flow_and_has_the_terms_of_a_divergent_one() {
    #[mpdata_model(dims(x, z))]
    struct Drifting {
        #[drift("[0.2 sin(x + t), 0]")]
        #[drift("0.1 cos(z) e_z")]
        c: [Scalar; 2],
    }
    #[mpdata_model(dims(x, z), opts(iga, fct, dfl))]
    struct Carried {
        c: Scalar,
    }
    let grid = Grid::new([Axis::periodic(8).step(std::f64::consts::PI / 4.0); 2]);
    let mut drifting = Drifting::builder(grid).dt(0.5).build().unwrap();
    let mut carried = Carried::builder(grid).dt(0.5).build().unwrap();
    drifting.c[1].set(|at| noise(1, &at));
    carried.c.set(|at| noise(1, &at));
    drifting.set_velocity(|_| [0.1, -0.2]);
    drifting.advance(6).unwrap();
    for step in 0..6 {
        let time = 0.5 * f64::from(step) + 0.25;
        carried.set_velocity(|[x, z]| [0.1 + 0.2 * (x + time).sin(), -0.2 + 0.1 * z.cos()]);
        carried.advance(1).unwrap();
    }
    assert!(distance(&drifting.c[1].view(), &carried.c.view()) < 1e-14);
    assert_eq!(drifting.advector(0)[[0, 0]], 0.1 * 0.5 / grid.axes()[0].spacing());
}

#[test]
fn a_drift_of_its_own_field_moves_a_shock_at_the_exact_speed() {
    #[mpdata_model(dims(x))]
    struct Burgers {
        #[drift(sqrt(u) * sqrt(u) / 2)]
        u: Scalar,
    }
    let mut model = Burgers::builder(Grid::new([Axis::open(100)])).dt(0.25).build().unwrap();
    model.u.set(|[x]| if x < 20.0 { 1.5 } else { 0.5 });
    model.advance(160).unwrap();
    assert_eq!(model.u.view().iter().position(|&u| u < 1.0), Some(60));

    model.u.view_mut()[5] = -1.0;
    assert_refused(model.advance(1), &["the `drift` of `u` is not finite", "[4]"]);
    assert_eq!(model.timestep(), 160);
}

#[test]
fn all_adjustments_see_the_same_state_at_the_end_of_the_step() {
    #[mpdata_model(dims(x, z))]
    struct Swapped {
        #[rhs(1)]
        #[adjust(b)]
        #[edge(z_min, value = -1)]
        a: Scalar,
        #[adjust(a)]
        b: Scalar,
        #[adjust("v / max(1, ‖v‖)")]
        v: Vector,
        #[adjust(max(peak, a + t))]
        peak: Aux,
    }
    let mut model =
        Swapped::builder(Grid::new([Axis::periodic(2), Axis::rigid(4)])).dt(1).build().unwrap();
    model.b.set(|_| 10.0);
    model.v.set(|_| [3.0, 4.0]);
    let state = |model: &Swapped, k| {
        [&model.a, &model.b, &model.v[1], &model.peak].map(|field| field.view()[[0, k]])
    };
    model.advance(1).unwrap();
    assert_eq!(
        [state(&model, 0), state(&model, 2)],
        [[-1.0, -1.0, 0.8, 0.0], [10.0, 1.0, 0.8, 2.0]]
    );
    model.advance(2).unwrap();
    assert_eq!(state(&model, 2), [11.0, 2.0, 0.8, 13.0]);
}

#[test]
fn an_aux_field_has_its_equation_at_each_point_and_is_not_carried() {
    #[mpdata_model(dims(x))]
    struct River {
        #[rhs(bed - load)]
        load: Scalar,
        #[rhs(load - bed)]
        bed: Aux,
        #[rhs(x * t)]
        #[rhs(-x, scheme = euler_a)]
        clock: Aux,
    }
    let mut model = River::builder(Grid::new([Axis::periodic(8)])).dt(0.5).build().unwrap();
    model.bed.set(|_| 1.0);
    model.set_velocity(|_| [1.0]);
    model.advance(6).unwrap();
    assert_eq!(
        model.clock.view().to_vec(),
        Vec::from_iter((0..8).map(|x| f64::from(x) * (4.5 - 3.0)))
    );
    // Each step of `trapez` leaves (1 − Δt) / (1 + Δt) of the difference.
    assert_near(model.bed.view()[3], (1.0 + 3_f64.powi(-6)) / 2.0, 1e-15);
    assert_near(model.integral(&model.bed) + model.integral(&model.load), 8.0, 1e-14);
    assert_eq!(River::ADVECTEES, ["load"]);
}

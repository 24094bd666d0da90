//! Both sides of the limits that a flow, a drift and their waves set.

use std::f64::consts::{PI, TAU};

use mpdata::prelude::*;

use super::{HUMP, Ocean, Pond, assert_safe, assert_sharp, departure, growth, ocean, pond, ripple};
use crate::common::{assert_near, assert_warned, largest, warnings_of};

/// Unit vectors in these `degrees`.
fn directions<const K: usize>(degrees: [f64; K]) -> [[f64; 2]; K] {
    degrees.map(|angle| [angle.to_radians().cos(), angle.to_radians().sin()])
}

/// Ripples in a uniform current.
macro_rules! carried {
    ($options:tt, $passes:literal, $current:expr) => {{
        #[mpdata_model(dims(x, y), opts $options)]
        struct Carried {
            s: Scalar,
        }
        let builder = Carried::builder(Grid::new([Axis::periodic(16); 2])).n_iters($passes);
        let mut model = builder.dt(0.1).max_courant(9).warnings(false).build().unwrap();
        model.s.set(|at| ripple(0, &at));
        model.set_velocity(|_| $current);
        model
    }};
}

#[test]
fn a_current_in_any_direction_may_cross_one_cell() {
    for [u, v] in directions([0.0, 20.0, 45.0, 90.0, 150.0, 225.0, 290.0]) {
        let make = || carried!((iga), 1, [u, v]);
        assert_near(make().step_limit().dt, 1.0 / (u.abs() + v.abs()), 1e-12);
        assert_sharp(make, |model| departure(&model.s, 0.0));
        assert_safe(carried!((iga, fct), 2, [u, v]), |model| departure(&model.s, 0.0));
    }
}

#[test]
fn beyond_that_the_limiter_lets_new_extrema_through() {
    for current in directions([0.0, 45.0, 290.0]) {
        let mut model = carried!((iga, fct), 2, current);
        model.s.set(|[x, y]| f64::from(x < 8.0 && y < 8.0));
        assert!(growth(model, 1.3, |model| departure(&model.s, 0.5)) > 1.1);
    }
}

#[test]
fn without_the_limiter_an_oblique_current_may_cross_less() {
    for current in directions([1.0, 5.0, 20.0, 45.0, 100.0, 135.0, 200.0, 315.0]) {
        assert_sharp(|| carried!((iga), 2, current), |model| departure(&model.s, 0.0));
    }
}

#[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft)]
struct Wind {
    v: Vector,
}

fn wind(current: [f64; 3]) -> Wind {
    let grid = Grid::new([Axis::periodic(16), Axis::periodic(16), Axis::periodic(4)]);
    let mut model = Wind::builder(grid).dt(0.1).warnings(false).build().unwrap();
    model.v.set(|at| [0, 1, 2].map(|d| current[d] + 1e-6 * ripple(d as u64, &at)));
    model
}

#[test]
fn with_a_pressure_so_may_an_oblique_wind() {
    let noise = |model: &Wind| largest(model.v.iter().map(|v| v.view().std(0.0)));
    for current in [[1.0, 1.0, 0.0], [-1.0, 1.0, 1.0], [1.0, -0.3, 0.0], [0.05, 1.0, 0.0]] {
        assert_sharp(|| wind(current), noise);
    }
    // It is NaN from the Courant number 0.82 on.
    assert!(wind([1.0, 1.0, 0.0]).step_limit().dt < 0.82 / 2.0);
    assert_near(wind([2.0, 0.0, 0.0]).step_limit().dt, 0.5, 0.02);
    assert_safe(wind([2.0, 0.0, 0.0]), noise);
}

#[test]
fn rotation_lowers_that_limit_a_little() {
    #[mpdata_model(dims(x, y, z), vip = v, prs_scheme = fft)]
    struct Geostrophic {
        #[rhs([v.y - 1, 1 - v.x, 0])]
        v: Vector,
    }
    let make = || {
        let grid = Grid::new([12, 12, 6].map(Axis::periodic));
        let mut model = Geostrophic::builder(grid).dt(0.1).warnings(false).build().unwrap();
        model.v.set(|at| [0, 1, 2].map(|seed| 1.0 + 1e-6 * ripple(seed, &at)));
        model
    };
    // Noise grows from the Courant number 0.675 on.
    assert!(make().step_limit().dt < 0.675 / 3.0);
    assert_sharp(make, |model| largest(model.v.iter().map(|v| v.view().std(0.0))));
}

/// Two fields that turn into one another at the rate `f`, and sound of the speed `c`.
#[mpdata_model(dims(x, y))]
struct Swinging {
    #[rhs(f * b - decay * a)]
    a: Scalar,
    #[rhs(-sign * f * a - decay * b)]
    b: Scalar,
    #[rhs(-c * div(v), scheme = euler_b)]
    p: Scalar,
    #[rhs(-c * grad(p), scheme = backward)]
    v: Vector,
    #[default(0.0)]
    f: f64,
    #[default(0.0)]
    c: f64,
    #[default(0.0)]
    decay: f64,
    #[default(1.0)]
    sign: f64,
}

fn swinging(choose: impl Fn(SwingingBuilder) -> SwingingBuilder, current: [f64; 2]) -> Swinging {
    let builder = Swinging::builder(Grid::new([Axis::periodic(16); 2]));
    let mut model = choose(builder.dt(0.1).warnings(false)).build().unwrap();
    for (seed, field) in [&mut model.a, &mut model.b, &mut model.p].into_iter().enumerate() {
        field.set(|at| ripple(seed as u64, &at));
    }
    model.set_velocity(|_| current);
    model
}

fn swing(model: &Swinging) -> f64 {
    departure(&model.a, 0.0).max(departure(&model.p, 0.0))
}

#[test]
fn fields_that_oscillate_may_cross_less_although_each_has_the_limiter() {
    for current in directions([3.0, 20.0, 45.0, 200.0]) {
        assert_sharp(|| swinging(|it| it.f(0.8), current), swing);
        assert_sharp(|| swinging(|it| it.c(1.0), current), swing);

        let steps = Adaptive::courant(1.0);
        let mut model = swinging(|it| it.f(0.8).c(1.0).adaptive(steps), current);
        model.advance(3000).unwrap();
        assert!(swing(&model) < 0.5);
    }
}

#[test]
fn fields_that_only_trade_or_are_damped_may_cross_a_whole_cell() {
    let trading: fn(SwingingBuilder) -> _ = |it| it.f(0.8).sign(-1.0).decay(0.8);
    for choose in [trading, |it| it.f(0.8).decay(0.9), |it| it] {
        assert_near(swinging(choose, [1.0; 2]).step_limit().dt, 0.5, 1e-12);
        assert_safe(swinging(choose, [1.0; 2]), swing);
    }
}

#[test]
fn an_oscillation_that_sets_in_later_gets_its_warning_then() {
    #[mpdata_model(dims(x, y))]
    struct Late {
        #[rhs(max(t - 30, 0) * b)]
        a: Scalar,
        #[rhs(-a)]
        b: Scalar,
    }
    let [warnings] = warnings_of([&|| {
        let mut model = Late::builder(Grid::new([Axis::periodic(4); 2])).dt(1).build().unwrap();
        model.set_velocity(|_| [0.4, 0.4]);
        model.advance(40).unwrap();
    }]);
    assert_warned(&warnings, &["in step 32;", "with waves or rotation", "above 0.65 in 2D"]);
}

#[test]
fn a_drift_adds_to_the_flow_and_counts_twice_at_a_wall() {
    #[mpdata_model(dims(x, z), opts(iga), velocity = 0.5 * e_x)]
    struct Rain {
        #[drift(fall * e_z)]
        s: Scalar,
        fall: f64,
    }
    let make = |z: Axis| {
        let builder = Rain::builder(Grid::new([Axis::periodic(16), z])).n_iters(1).fall(-2.0);
        let mut model = builder.dt(0.1).max_courant(9).warnings(false).build().unwrap();
        model.s.set(|at| ripple(0, &at));
        model
    };
    assert_near(make(Axis::periodic(16)).step_limit().dt, 1.0 / 2.5, 1e-12);
    assert_sharp(|| make(Axis::periodic(16)), |model| departure(&model.s, 0.0));
    let limit = make(Axis::rigid(16)).step_limit();
    assert_near(limit.dt, 1.0 / 4.5, 1e-12);
    assert_eq!(limit.cause, "the flow with the `drift` of `s` at [0, 0]");
    assert_safe(make(Axis::rigid(16)), |model| departure(&model.s, 0.0));
}

#[test]
fn diffusion_beside_transport_shares_its_limit_with_the_flow() {
    #[mpdata_model(dims(x), opts(iga), velocity = [1])]
    struct Both {
        #[rhs(0.5 * laplace(s), scheme = euler_a)]
        s: Scalar,
    }
    let make = || {
        let builder = Both::builder(Grid::new([Axis::periodic(16)])).n_iters(1);
        let mut model = builder.dt(0.1).warnings(false).build().unwrap();
        model.s.set(|at| ripple(0, &at));
        model
    };
    // u Δt/Δx + 2 κ Δt/Δx² ≤ 1
    assert_near(make().step_limit().dt, 0.5, 1e-12);
    assert_sharp(make, |model| departure(&model.s, 0.0));
}

#[test]
fn it_does_so_too_where_another_field_has_the_same_rate() {
    #[mpdata_model(dims(x), velocity = [1])]
    struct Twins {
        #[rhs(0.5 * laplace(before), scheme = euler_b)]
        before: Scalar,
        #[rhs(0.5 * laplace(beside), scheme = euler_a)]
        beside: Scalar,
    }
    let model = Twins::builder(Grid::new([Axis::periodic(16)])).dt(0.1).build().unwrap();
    assert_near(model.step_limit().dt, 0.5, 1e-12);
}

/// With ripples in place of its hump, which hold every wave that could grow.
fn periodic_pond(current: [f64; 2]) -> Pond {
    let builder = Pond::builder(Grid::new([Axis::periodic(16); 2]));
    let mut model = builder.dt(0.01).warnings(false).build().unwrap();
    let h = |at: [f64; 2]| 1.0 + 1e-7 * ripple(0, &at);
    model.h.set(h);
    model.q.set(|at| current.map(|u| h(at) * u));
    model
}

#[test]
fn waves_at_rest_may_cross_two_cells() {
    for axis in [Axis::periodic, Axis::rigid] {
        let make =
            || pond(Pond::builder(Grid::new([axis(16); 2])).dt(0.01).warnings(false), [0.0; 2]);
        assert_near(make().step_limit().dt, 2.0 / (2.0 * 9.81 * (1.0 + HUMP)).sqrt(), 1e-4);
        assert_sharp(make, |model| departure(&model.h, 1.0));
    }
}

#[test]
fn the_limit_of_waves_counts_a_current_of_any_speed_and_direction() {
    for speed in [0.01, 0.14, 1.4, 6.0] {
        for direction in directions([0.0, 25.0, 45.0, 135.0, 260.0]) {
            let make = || periodic_pond(direction.map(|part| speed * part));
            assert_sharp(make, |model| departure(&model.h, 1.0));
        }
    }
    // A step of 0.2 is unstable here, and one of 0.15 is not.
    assert!((0.14..0.18).contains(&periodic_pond([1.0, 1.0]).step_limit().dt));
}

#[test]
fn waves_on_the_globe_are_limited_beside_the_poles() {
    let make = || ocean(Ocean::builder(Grid::sphere(32, 16)).dt(1).warnings(false));
    let narrowest = 6.37122e6 * TAU / 32.0 * (PI / 32.0).sin();
    assert_near(make().step_limit().dt * (9.81 * 4000.0_f64).sqrt() / narrowest, 2.0, 0.02);
    assert_sharp(make, |model| departure(&model.h, 4000.0));
}

#[test]
fn a_velocity_that_carries_itself_is_limited_by_its_own_waves() {
    #[mpdata_model(dims(x), opts(iga, fct, dfl), vip = [u])]
    struct Burgers {
        u: Scalar,
    }
    let make = || {
        let builder = Burgers::builder(Grid::new([Axis::periodic(32)]));
        let mut model = builder.dt(0.1).warnings(false).build().unwrap();
        model.u.set(|at| 1.0 + 1e-6 * ripple(0, &at));
        model
    };
    assert_sharp(make, |model| model.u.view().std(0.0));
}

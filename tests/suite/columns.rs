//! A solve per column beside the field's other terms, and beside other fields' columns.

use std::f64::consts::PI;

use mpdata::ndarray::Array1;
use mpdata::prelude::*;

use crate::common::{around, assert_near, distance, largest, noise};

#[test]
fn a_column_in_single_precision_keeps_its_mean_for_a_day() {
    #[mpdata_model(dims(z), real = f32)]
    struct Air {
        #[rhs(10 * laplace(a), scheme = backward)]
        a: Scalar,
        #[rhs(10 * laplace(b), scheme = euler_b)]
        b: Scalar,
    }
    let mut model = Air::builder(Grid::new([Axis::rigid(51).step(30.0)])).dt(1).build().unwrap();
    model.a.set(|[z]| 300.0 + 0.003 * z);
    model.b.set(|[z]| 300.0 + 0.003 * z);
    model.advance(86_400).unwrap();
    // A unit of rounding is 3e-5 here.
    for field in [&model.a, &model.b] {
        assert_near(model.integral(field) / 1500.0, 302.25, 1e-3);
    }
}

#[test]
fn a_steady_state_does_not_depend_on_the_step() {
    #[mpdata_model(dims(z))]
    struct Balanced {
        #[rhs(laplace(sunk), scheme = backward)]
        #[rhs(-0.25 * sunk)]
        #[edge(z_min, value = 1)]
        sunk: Scalar,
        #[rhs(laplace(stiff), scheme = backward)]
        #[rhs(-0.25 * stiff, scheme = backward)]
        #[edge(z_min, value = 1)]
        stiff: Scalar,
        #[rhs(laplace(heated), scheme = backward)]
        #[rhs(2, scheme = euler_a)]
        #[edge(z, value = 0)]
        heated: Scalar,
        #[rhs(laplace(reacting), scheme = backward)]
        #[rhs((1 + z * z / 16)**2 - 1 / 8 - reacting**2, scheme = backward)]
        #[edge(z, value = 1 + z * z / 16)]
        reacting: Scalar,
    }
    for dt in [0.3, 3.0, 30.0] {
        let mut model = Balanced::builder(Grid::new([Axis::rigid(9)])).dt(dt).build().unwrap();
        model.advance(2000).unwrap();
        // The second difference of cosh(m z) is 2 (cosh m − 1) times that.
        let decaying =
            |z: f64| (1.125_f64.acosh() * (8.0 - z)).cosh() / (1.125_f64.acosh() * 8.0).cosh();
        let profiles: [&dyn Fn(f64) -> f64; 4] =
            [&decaying, &decaying, &|z| z * (8.0 - z), &|z| 1.0 + z * z / 16.0];
        for (n, profile) in profiles.into_iter().enumerate() {
            let exact = Array1::from_shape_fn(9, |k| profile(k as f64));
            assert!(distance(&model.advectee(n), &exact) < 1e-11, "field {n} at {dt}");
        }
    }
}

#[test]
fn so_it_is_under_a_pressure() {
    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Cells {
        #[rhs(1e-12 * sin(x) * cos(z) * e_x - 0.1 * v)]
        #[rhs(div(outer(e_z, d_z(v))), scheme = backward)]
        v: Vector,
    }
    let step = PI / 8.0;
    for dt in [0.1, 1.0, 10.0] {
        let grid = Grid::new([around(16), Axis::rigid(9).step(step)]);
        let mut model = Cells::builder(grid).dt(dt).build().unwrap();
        model.advance(1000).unwrap();
        // The pressure takes half of the force, and friction balances the rest.
        let friction = 0.1 + 2.0 * (1.0 - step.cos()) / step.powi(2);
        assert_near(model.v[0].view()[[4, 0]] * 1e12, 0.5 / friction, 1e-9);
    }
}

#[test]
fn a_stiff_sink_leaves_a_diffusing_spike_positive() {
    #[mpdata_model(dims(z), rhs_scheme = backward, opts())]
    struct Spikes {
        #[rhs(5 * laplace(linear))]
        #[rhs(-100 * linear)]
        linear: Scalar,
        #[rhs(5 * laplace(square))]
        #[rhs(-100 * square * square)]
        square: Scalar,
        #[rhs(5 * laplace(saturating))]
        #[rhs(-10 * saturating / (0.01 + saturating))]
        saturating: Scalar,
        #[rhs(5 * laplace(a))]
        #[rhs(product - 100 * a * b)]
        a: Scalar,
        #[rhs(5 * laplace(b))]
        #[rhs(product - 100 * a * b)]
        b: Scalar,
        #[rhs(5 * laplace(product))]
        #[rhs(100 * a * b - product)]
        product: Scalar,
        #[rhs(50 * laplace(daughter))]
        #[rhs(100 * linear)]
        daughter: Scalar,
    }
    let mut model = Spikes::builder(Grid::new([Axis::rigid(21)])).dt(1).build().unwrap();
    (0..5).for_each(|n| model.advectee_mut(n)[10] = 1.0);
    for _ in 0..20 {
        model.advance(1).unwrap();
        assert!((0..7).all(|n| model.advectee(n).iter().all(|value| (0.0..1.0).contains(value))));
    }
}

#[test]
fn two_columns_that_trade_keep_their_sum_and_find_their_steady_flux() {
    #[mpdata_model(dims(z), rhs_scheme = backward)]
    struct Surface {
        #[rhs(laplace(a))]
        #[edge(z_min, flux = k * (b - a))]
        #[edge(z_max, flux = -through)]
        a: Scalar,
        #[rhs(3 * laplace(b))]
        #[edge(z_min, flux = k * (a - b))]
        #[edge(z_max, flux = through)]
        b: Scalar,
        k: f64,
        through: f64,
    }
    for k in [1.0, 10.0, 1e4] {
        let builder = Surface::builder(Grid::new([Axis::rigid(11)]));
        let mut model = builder.k(k).through(0.0).dt(1).build().unwrap();
        model.b.set(|_| 1.0);
        for _ in 0..50 {
            model.advance(1).unwrap();
            assert_near(model.integral(&model.a) + model.integral(&model.b), 10.0, 1e-10);
            let mut values = model.a.view().into_iter().chain(model.b.view());
            assert!(values.all(|value| (0.0..=1.0).contains(value)));
        }
        model.through = 0.1;
        model.advance(3000).unwrap();
        assert_near(k * (model.b.view()[0] - model.a.view()[0]), 0.1, 1e-9);
    }
}

#[test]
fn any_other_trade_keeps_the_sum_too() {
    #[mpdata_model(dims(x, z))]
    struct Trades {
        #[rhs(div(d_z(air) * e_z), scheme = backward)]
        #[edge(z_min, flux = 2 * abs(ground - air) * (ground - air))]
        air: Scalar,
        #[rhs(if z == 0 { 4 * abs(ground - air) * (air - ground) } else { 0 })]
        ground: Aux,
        #[rhs(div(d_z(free) * e_z) - 3 * (free - bound), scheme = backward)]
        free: Scalar,
        #[rhs(div(0.1 * d_z(bound) * e_z) + 3 * (free - bound), scheme = backward)]
        bound: Scalar,
        #[rhs(div(d_z(giver) * e_z), scheme = backward)]
        #[edge(z_max, flux = -5 * giver, scheme = backward)]
        giver: Scalar,
        #[rhs(div(d_z(taker) * e_z), scheme = backward)]
        #[edge(z_max, flux = 5 * giver, scheme = backward)]
        taker: Scalar,
    }
    let grid = Grid::new([Axis::periodic(19), Axis::rigid(7)]);
    let mut model = Trades::builder(grid).dt(1).build().unwrap();
    (0..5).for_each(|n| model.advectee_mut(n).map_inplace(|value| *value = 0.1));
    model.ground.set(|at| noise(0, &at));
    model.free.set(|at| noise(1, &at));
    let sums = |it: &Trades| {
        [[&it.air, &it.ground], [&it.free, &it.bound], [&it.giver, &it.taker]]
            .map(|[a, b]| it.integral(a) + it.integral(b))
    };
    let start = sums(&model);
    model.advance(100).unwrap();
    sums(&model).into_iter().zip(start).for_each(|(sum, start)| assert_near(sum, start, 1e-11));
    assert!(model.integral(&model.giver) < 0.01 * start[2]);
}

#[test]
fn a_stiff_cycle_of_fields_spreads_evenly_and_keeps_its_sum() {
    #[mpdata_model(dims(z), rhs_scheme = backward)]
    struct Ring {
        #[rhs(50 * laplace(a))]
        #[rhs(k * (e - a))]
        a: Scalar,
        #[rhs(laplace(b))]
        #[rhs(k * (a - b))]
        b: Scalar,
        #[rhs(20 * laplace(c))]
        #[rhs(k * (b - c))]
        c: Scalar,
        #[rhs(k * (c - d))]
        d: Scalar,
        #[rhs(5 * laplace(e))]
        #[rhs(k * (d - e))]
        e: Scalar,
        k: f64,
    }
    for k in [0.1, 1.0, 1000.0] {
        let mut model = Ring::builder(Grid::new([Axis::periodic(12)])).k(k).dt(1).build().unwrap();
        model.a.view_mut()[3] = 60.0;
        model.advance(2000).unwrap();
        (0..5).for_each(|n| assert!(largest(&model.advectee(n) - 1.0) < 1e-9, "{k}"));
    }
}

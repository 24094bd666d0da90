//! How each scheme places the forcings in time.

use std::f64::consts::TAU;

use mpdata::prelude::*;

use crate::common::{assert_near, largest};

/// The order at which an oscillation that a flow carries converges, when Δt and Δx shrink together.
macro_rules! order {
    ($scheme:ident) => {{
        #[mpdata_model(dims(x), opts(iga), rhs_scheme = $scheme)]
        struct Oscillator {
            #[rhs(5 * phi)]
            psi: Scalar,
            #[rhs(-5 * psi)]
            phi: Scalar,
        }
        let [coarse, fine] = [400, 800].map(|n| {
            let dx = 1.0 / n as f64;
            let mut model = Oscillator::builder(Grid::new([Axis::periodic(n).step(dx)]))
                .dt(dx / 2.0)
                .build()
                .unwrap();
            model.psi.set(|[x]| (TAU * x).sin());
            model.set_velocity(|_| [1.0]);
            model.advance_to(1).unwrap();
            largest(
                model
                    .psi
                    .view()
                    .indexed_iter()
                    .map(|(i, psi)| psi - 5_f64.cos() * (TAU * i as f64 * dx).sin()),
            )
        });
        (coarse / fine).log2()
    }};
}

#[test]
fn the_orders_in_time_are_one_one_and_two() {
    assert_near(order!(euler_a), 1.0, 0.05);
    assert_near(order!(euler_b), 1.0, 0.05);
    assert_near(order!(trapez), 2.0, 0.05);
}

#[test]
fn each_term_can_choose_its_scheme_and_sees_the_right_time() {
    #[mpdata_model(dims(x))]
    struct Mixed {
        #[rhs(t * source, scheme = euler_a)]
        after: Scalar,
        #[rhs(t * source, scheme = euler_b)]
        before: Scalar,
        #[rhs(t * source)]
        both: Scalar,
        source: Aux,
    }
    let mut model = Mixed::builder(Grid::new([Axis::periodic(4)])).dt(2).build().unwrap();
    model.advance(1).unwrap();
    // The step from t = 2 to 4 moves everything by one point.
    model.source.view_mut()[0] = 1.0;
    model.advector_mut(0).fill(1.0);
    model.advance(1).unwrap();
    assert_eq!(model.after.view().to_vec(), [4.0, 0.0, 0.0, 0.0]);
    assert_eq!(model.before.view().to_vec(), [0.0, 4.0, 0.0, 0.0]);
    assert_eq!(model.both.view().to_vec(), [4.0, 2.0, 0.0, 0.0]);
}

#[test]
fn every_explicit_term_sees_the_unmodified_state() {
    #[mpdata_model(dims(x), rhs_scheme = euler_b)]
    struct Swap {
        #[rhs(b - a)]
        a: Scalar,
        #[rhs(a - b)]
        b: Scalar,
    }
    let mut model = Swap::builder(Grid::new([Axis::periodic(1)])).dt(1).build().unwrap();
    model.a.set(|_| 3.0);
    model.b.set(|_| 5.0);
    model.advance(1).unwrap();
    assert_eq!([model.a.view()[0], model.b.view()[0]], [5.0, 3.0]);
}

#[test]
fn a_parameter_can_change_between_steps() {
    #[mpdata_model(dims(x), real = f32)]
    struct Source {
        #[rhs(rate)]
        psi: Scalar,
        rate: f32,
    }
    let mut model = Source::builder(Grid::new([Axis::open(4)])).dt(0.5).rate(2.0).build().unwrap();
    model.advance(1).unwrap();
    model.rate = 10.0;
    model.advance(1).unwrap();
    assert_eq!(model.psi.view()[2], 6.0);
}

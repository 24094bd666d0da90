//! What an expression means, where it could be read in two ways.

use std::sync::atomic::{AtomicU64, Ordering};

use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, distance, largest, noise};

/// Another value in [0, 1) each time.
fn draw() -> f64 {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    noise(COUNT.fetch_add(1, Ordering::Relaxed), &[])
}

fn scaled_draw(size: f64) -> f64 {
    size * draw()
}

#[test]
fn a_derivative_of_random_draws_is_that_of_one_field_of_them() {
    #[mpdata_model(dims(x, y), rhs_scheme = euler_b)]
    struct Shaken {
        #[rhs(d_x(draw()))]
        slope: Scalar,
        #[rhs(div(draw() * e_x))]
        flux: Scalar,
        #[rhs(div(scaled_draw(v.x) * e_y))]
        across: Scalar,
        v: Vector,
    }
    let mut model = Shaken::builder(Grid::new([Axis::periodic(64); 2])).dt(1).build().unwrap();
    model.v.set(|at| [1.0 + 1e-3 * noise(0, &at), 0.0]);
    model.advance(1).unwrap();
    for field in [&model.slope, &model.flux, &model.across] {
        // Half the difference of two uniform draws has the variance 1/24.
        assert_near(field.view().pow2().mean().unwrap(), 1.0 / 24.0, 0.004);
        assert_near(model.integral(field), 0.0, 1e-12);
    }
}

#[test]
fn a_function_of_a_vector_sees_it_turn_round_across_a_pole() {
    fn same(value: f64) -> f64 {
        value
    }
    #[mpdata_model(dims(x, y), rhs_scheme = euler_b)]
    struct Polar {
        #[rhs(d_y(same(v.x)))]
        called: Scalar,
        #[rhs(d_y(v.x))]
        plain: Scalar,
        v: Vector,
    }
    let grid = Grid::new([Axis::periodic(8), Axis::polar(5)]);
    let mut model = Polar::builder(grid).dt(1).build().unwrap();
    model.v.set(|at| [noise(0, &at), 0.0]);
    model.advance(1).unwrap();
    assert_eq!(model.called.view(), model.plain.view());
}

#[test]
fn a_power_binds_as_on_a_blackboard() {
    #[mpdata_model(dims(x))]
    struct Powers {
        h: Scalar,
        #[define("∇²h²")]
        curvature_of_square: Derived,
        #[define("∂x h² + 10 ∂x(h)²")]
        slopes: Derived,
        #[define("∇²h**2")]
        with_stars: Derived,
        #[define(-h**2 + 2**3**2 * h**-1 + h**0.5)]
        tower: Derived,
    }
    let mut model = Powers::builder(Grid::new([Axis::open(5)])).build().unwrap();
    model.h.set(|[x]| 2.0 * x + 2.0);
    // There h is 4, and h² is 4, 16 and 36 around it.
    let found = ["curvature_of_square", "slopes", "with_stars", "tower"];
    for (name, expected) in found.into_iter().zip([8.0, 16.0 + 40.0, 8.0, -16.0 + 128.0 + 2.0]) {
        assert_near(model.evaluate(name).unwrap()[1], expected, 1e-12);
    }
}

mod trig {
    pub fn tan(degrees: f64) -> f64 {
        degrees.to_radians().tan()
    }

    pub fn floor(value: f64) -> f64 {
        value.floor()
    }
}

fn log(value: f64) -> f64 {
    value.log2()
}

#[test]
fn a_name_is_the_users_only_where_it_is_in_scope() {
    use trig::{floor, tan as t};
    #[mpdata_model(dims(x), rhs_scheme = backward)]
    struct Named {
        #[rhs(-tan(s))]
        s: Scalar,
        #[rhs(log(8) + floor(2.5))]
        own: Scalar,
    }
    let mut model = Named::builder(Grid::new([Axis::periodic(4)])).dt(1).build().unwrap();
    model.s.set(|_| 30_f64.to_radians() + t(30.0));
    model.advance(1).unwrap();
    assert_near(model.s.view()[0], 30_f64.to_radians(), 1e-12);
    assert_eq!(model.own.view()[0], 5.0);
}

#[test]
fn no_adjustment_hides_a_value_that_is_not_finite() {
    macro_rules! drained {
        ($adjustment:expr) => {{
            #[mpdata_model(dims(x), velocity = 0.5, rhs_scheme = euler_b)]
            struct Drained {
                #[rhs(-0.01 * w / depth)]
                #[adjust($adjustment)]
                w: Scalar,
                depth: Aux,
            }
            let mut model =
                Drained::builder(Grid::new([Axis::periodic(20)])).dt(1).build().unwrap();
            model.w.set(|_| 1.0);
            model.depth.set(|_| 1.0);
            model.advance(1).unwrap();
            assert!(distance(&model.w.view(), &(0.99 * &model.depth.view())) < 1e-15);
            model.depth.view_mut()[7] = 0.0;
            assert_refused(model.advance(40), &["`w` is not finite", "division by zero"]);
            assert!(largest(model.w.view().to_owned()).is_nan());
        }};
    }
    drained!(max(w, 0));
    drained!(min(max(w, 0), 1));
    drained!(if w > 0 { w } else { 0 });
}

#[test]
fn a_message_quotes_tokens_as_they_are_usually_written() {
    macro_rules! assert_quoted {
        ($written:literal: $($term:tt)*) => {{
            #[mpdata_model(dims(x, y), rhs_scheme = euler_b)]
            struct Quoted {
                #[rhs($($term)*)]
                h: Scalar,
            }
            let mut model = Quoted::builder(Grid::new([Axis::periodic(4); 2])).dt(1).build().unwrap();
            model.h.set(|_| 1.0);
            let cause = model.step_limit().cause;
            assert!(cause.contains(concat!("`", $written, "`")), "{cause}");
        }};
    }
    assert_quoted!("-2 * h + grad(h + 1).x * h[i - 1, j]": - 2*h+grad (h+1) . x*h [i-1,j]);
    assert_quoted!(
        "if (h >= 1e-3) && !(x == 9) { -h**2 } else { f64::hypot(x, -y) }":
        if(h>=1e-3)&& ! (x==9){- h ** 2}else{f64 :: hypot(x , - y)}
    );
}

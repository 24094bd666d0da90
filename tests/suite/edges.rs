//! Terms and vectors at walls and poles.

use std::f64::consts::{FRAC_PI_2, PI};

use mpdata::ndarray::{Array2, ArrayView2};
use mpdata::prelude::*;

use crate::common::{assert_near, distance, finely_cut, largest, noise};

/// A geostrophic current of 0.5 in a channel after a day: its largest error, and the largest q_y.
macro_rules! channel {
    ($($term:tt)*) => {{
        #[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = q / h)]
        struct Channel {
            h: Scalar,
            #[rhs("-9.81 h ∇h")]
            #[rhs($($term)*)]
            q: Vector,
        }
        let grid = Grid::new([Axis::periodic(4).step(5e3), Axis::rigid(21).step(5e3)]);
        let mut model = Channel::builder(grid).dt(20).build().unwrap();
        let depth = |y: f64| 100.0 - 0.5e-4 / 9.81 * y;
        model.h.set(|[_, y]| depth(y));
        model.q.set(|[_, y]| [0.5 * depth(y), 0.0]);
        model.advance(4320).unwrap();
        [largest(&model.q[0].view() / &model.h.view() - 0.5), largest(model.q[1].view().to_owned())]
    }};
}

#[test]
fn a_geostrophic_current_stays_steady_on_the_walls_under_every_scheme() {
    for errors in [
        channel!(1e-4 * [q.y, -q.x]),
        channel!(1e-4 * [q.y, -q.x], scheme = euler_a),
        channel!(1e-4 * [q.y, -q.x], scheme = euler_b),
        channel!(1e-4 * [q.y, -q.x] - q.y * abs(q.y) * e_y),
    ] {
        assert!(errors[0] < 1e-6 && errors[1] < 1e-4, "{errors:?}");
    }
}

#[test]
fn terms_see_no_flow_across_a_wall_even_when_the_solve_pivots() {
    #[mpdata_model(dims(x, y), opts(iga, fct, dfl), vip = [u, v])]
    struct Spinning {
        #[rhs(70 * v)]
        u: Scalar,
        #[rhs(-70 * u)]
        v: Scalar,
    }
    let mut model =
        Spinning::builder(Grid::new([Axis::rigid(5), Axis::periodic(3)])).dt(0.1).build().unwrap();
    model.v.set(|_| 0.3);
    model.advance(1).unwrap();
    for wall in [0, 4] {
        assert_eq!(model.u.view()[[wall, 1]], 0.0);
        assert_near(model.v.view()[[wall, 1]], 0.3, 1e-15);
    }
}

#[test]
fn a_derivative_across_a_wall_is_one_sided_unless_the_wall_mirrors_its_operand() {
    #[mpdata_model(dims(x, y), rhs_scheme = euler_a)]
    struct Slopes {
        #[rhs([d_x(v.x), d_x(x)])]
        normal: Vector,
        #[rhs([d_x(given), d_x(s + given)])]
        aux: Vector,
        #[rhs([d_x(k * s * s), d_x(v.y)])]
        mirrored: Vector,
        #[rhs([d_x(d_x(s)), d_x(laplace(s))])]
        nested: Vector,
        s: Scalar,
        v: Vector,
        given: Aux,
        #[default(3)]
        k: f64,
    }
    let grid = Grid::new([Axis::rigid(6).step(0.5), Axis::periodic(3)]);
    let mut model = finely_cut(Slopes::builder(grid), 2).dt(1).build().unwrap();
    model.s.set(|[x, _]| x * x);
    model.v.set(|[x, _]| [x, x]);
    model.given.set(|[x, _]| 2.0 * x);
    model.advance(1).unwrap();
    let on_walls =
        |vector: &Vector<f64, 2>| [0, 1].map(|d| [0, 5].map(|i| vector[d].view()[[i, 1]]));
    assert_eq!(on_walls(&model.normal), [[1.0, 1.0], [1.0, 1.0]]);
    assert_eq!(on_walls(&model.aux), [[2.0, 2.0], [2.5, 6.5]]);
    assert_eq!(on_walls(&model.mirrored), [[0.0, 0.0], [0.0, 0.0]]);
    // x² is symmetric about the lower wall, so its second and third derivatives there are exact.
    assert_eq!(on_walls(&model.nested).map(|[lower, _]| lower), [2.0, 0.0]);
}

const STEP: f64 = PI / 16.0;
const GLOBE: [Axis; 2] =
    [Axis::periodic(32).step(STEP), Axis::polar(16).step(STEP).origin(STEP / 2.0 - FRAC_PI_2)];

fn on_globe(value: impl Fn(f64, f64) -> f64) -> Array2<f64> {
    Array2::from_shape_fn((32, 16), |(i, j)| value(GLOBE[0].coordinate(i), GLOBE[1].coordinate(j)))
}

#[test]
fn no_flux_of_a_term_crosses_a_pole() {
    #[mpdata_model(dims(lon, lat), opts(nug, iga, fct), rhs_scheme = euler_b)]
    struct Spreading {
        #[rhs(div([0, s]) + 0.01 * laplace(s))]
        s: Scalar,
    }
    let mixed = Axis::new(5, Boundary::Rigid, Boundary::Polar);
    for axes in [[Axis::periodic(8), Axis::polar(4)], [Axis::periodic(8), mixed]] {
        let mut model = Spreading::builder(Grid::new(axes)).dt(0.1).build().unwrap();
        model.s.set(|at| at[1] + noise(0, &at));
        model.g_factor_mut().indexed_iter_mut().for_each(|((_, j), g)| *g = 1.0 + j as f64);
        let (start, total) = (model.s.view().to_owned(), model.integral(&model.s));
        model.advance(5).unwrap();
        assert!(distance(&model.s.view(), &start) > 0.1);
        assert_near(model.integral(&model.s), total, 1e-12);
    }
}

#[test]
fn east_and_north_change_sign_across_a_pole() {
    #[mpdata_model(dims(lon, lat), rhs_scheme = euler_a)]
    struct Slopes {
        #[rhs(d_lat(v))]
        first: Vector,
        #[rhs([d_lat(d_lat(s)), d_lat(d_lon(v.lon))])]
        second: Vector,
        #[rhs(d_lat(dot(v, v)))]
        of_scalar: Scalar,
        v: Vector,
        s: Scalar,
    }
    let mut model = finely_cut(Slopes::builder(Grid::new(GLOBE)), 3).dt(1).build().unwrap();
    model.v.set(|[lon, lat]| [lon.cos() * lat.sin(), -lon.sin()]);
    model.s.set(|[lon, lat]| lon.cos() * lat.cos());
    model.advance(1).unwrap();
    // What a centred difference makes of the wavenumbers 1 and 2.
    let (one, two) = (STEP.sin() / STEP, (2.0 * STEP).sin() / STEP);
    let check = |found: ArrayView2<f64>, exact: &dyn Fn(f64, f64) -> f64| {
        assert_near(distance(&found, &on_globe(exact)), 0.0, 1e-13);
    };
    check(model.first[0].view(), &|lon, lat| one * lon.cos() * lat.cos());
    check(model.first[1].view(), &|_, _| 0.0);
    check(model.second[0].view(), &|lon, lat| -one * one * lon.cos() * lat.cos());
    check(model.second[1].view(), &|lon, lat| -one * one * lon.sin() * lat.cos());
    check(model.of_scalar.view(), &|lon, lat| two / 2.0 * lon.cos().powi(2) * (2.0 * lat).sin());
}

#[test]
fn transport_sees_the_other_sign_of_a_horizontal_component_across_a_pole() {
    #[mpdata_model(dims(lon, lat, z), opts(iga, dfl))]
    struct Carried {
        v: Vector,
        s: Scalar,
    }
    let grid = Grid::new([Axis::periodic(8), Axis::polar(4), Axis::periodic(1)]);
    let mut model = Carried::builder(grid).build().unwrap();
    model.v.set(|at| [noise(0, &at); 3]);
    model.s.set(|at| noise(0, &at));
    model.set_velocity(|_| [0.2, 0.1, 0.0]);
    model.advance(1).unwrap();
    assert_eq!((model.v[0].view(), model.v[2].view()), (model.v[1].view(), model.s.view()));
    let difference = &model.v[0].view() - &model.s.view();
    let by_row = [0, 1, 2, 3].map(|j| largest((0..8).map(|i| difference[[i, j, 0]])) > 0.0);
    assert_eq!(by_row, [true, false, false, true]);
}

#[test]
fn a_vector_of_one_sign_passes_a_pole_without_a_gauge_as_it_does_with_abs() {
    macro_rules! carried {
        ($options:tt) => {{
            #[mpdata_model(dims(lon, lat), opts $options)]
            struct Carried {
                #[rhs(0.1 * e_lon)]
                v: Vector,
            }
            let mut model = Carried::builder(Grid::new([Axis::periodic(8), Axis::polar(4)]))
                .dt(1)
                .build()
                .unwrap();
            model.v.set(|at| [1.0 + noise(0, &at), 1.0 + noise(1, &at)]);
            model.set_velocity(|_| [0.2, 0.1]);
            model.advance(5).unwrap();
            [0, 1].map(|d| model.v[d].view().to_owned())
        }};
    }
    assert_eq!(carried!((dfl)), carried!((abs, dfl)));
}

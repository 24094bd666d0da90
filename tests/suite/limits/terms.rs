//! Both sides of the limits that terms set, and their values from a von Neumann analysis.

use std::f64::consts::PI;

use mpdata::prelude::*;

use super::{assert_safe, assert_sharp, departure, ripple};
use crate::common::{assert_near, noise};

/// Cells of 1 × ½, so that Σ 1/Δx² is 5.
fn cells(axis: fn(usize) -> Axis) -> Grid<2> {
    Grid::new([axis(8), axis(10).step(0.5)])
}

/// Makes models with ripples in the field `s`, which has these attributes. `k` is 1.
macro_rules! rippled {
    ($arguments:tt $($attribute:meta),+; $builder:ident => $set_up:expr) => {{
        #[mpdata_model $arguments]
        struct Rippled {
            $(#[$attribute])+
            s: Scalar,
            k: Aux,
        }
        |grid| {
            let $builder = Rippled::builder(grid).dt(1e-3).warnings(false);
            let mut model = $set_up.build().unwrap();
            model.s.set(|at| ripple(0, &at));
            model.k.set(|_| 1.0);
            model
        }
    }};
    ($($attribute:meta),+) => { rippled!((dims(x, y), rhs_scheme = euler_b) $($attribute),+; it => it) };
}

/// Asserts the `limit` of such models and both its sides, with and without walls.
macro_rules! assert_limit {
    ($make:expr, $limit:expr) => {
        let make = $make;
        for axis in [Axis::periodic, Axis::rigid] {
            assert_near(make(cells(axis)).step_limit().dt, $limit, 1e-12);
            assert_sharp(|| make(cells(axis)), |model| departure(&model.s, 0.0));
        }
    };
}

#[test]
fn diffusion_is_limited_by_its_ripple() {
    assert_limit!(rippled!(rhs(0.3 * laplace(s))), 0.5 / (0.3 * 5.0));
    assert_limit!(rippled!(rhs(div(k * d_y(s) * e_y), scheme = euler_a)), 0.5 / 4.0);
    assert_limit!(rippled!(rhs(s[i + 1, j] - 2 * s + s[i - 1, j])), 0.5);
}

#[test]
fn a_difference_that_skips_a_point_allows_four_times_the_step() {
    assert_limit!(rippled!(rhs(d_y(k * d_y(s)))), 2.0 / 4.0);
}

#[test]
fn a_fourth_derivative_is_limited_by_the_square_of_that() {
    assert_limit!(rippled!(rhs(-0.01 * laplace(laplace(s)))), 2.0 / (0.01 * 20.0 * 20.0));
}

#[test]
fn decay_is_limited_where_it_overshoots_by_as_much_as_there_was() {
    assert_limit!(rippled!(rhs(-0.4 * k * s)), 2.0 / 0.4);
}

#[test]
fn the_rates_of_several_terms_add_up() {
    assert_limit!(rippled!(rhs(-3 * s), rhs(0.1 * laplace(s))), 2.0 / (3.0 + 0.1 * 20.0));
}

#[test]
fn a_flux_through_a_wall_acts_on_half_a_cell() {
    let make = rippled!(edge(y_min, flux = -0.1 * s));
    let limit = make(cells(Axis::rigid)).step_limit();
    assert_near(limit.dt, 2.0 / (0.1 / 0.25), 1e-12);
    assert_sharp(|| make(cells(Axis::rigid)), |model| departure(&model.s, 0.0));
}

#[test]
fn it_adds_to_the_terms_on_its_own_edge_alone() {
    let make = rippled!(rhs(-k * s), edge(y_min, flux = -0.1 * s), edge(x_max, flux = -s));
    // The rates of the fluxes are 0.4 and 2, and the decay is fastest at one place.
    for (place, rate) in [([3, 4], 5.0), ([3, 0], 5.4), ([7, 4], 7.0), ([7, 0], 7.4)] {
        let mut model = make(cells(Axis::rigid));
        model.k.view_mut()[place] = 5.0;
        assert_near(model.step_limit().dt, 2.0 / rate, 1e-12);
    }
}

#[test]
fn implicit_decay_and_columns_set_no_limit() {
    let make = rippled!(
        rhs(-50 * s, scheme = trapez),
        rhs(div(90 * d_y(s) * e_y), scheme = backward),
        rhs(sin(x - t))
    );
    assert_eq!(make(cells(Axis::rigid)).step_limit().dt, f64::INFINITY);
}

#[test]
fn an_implicit_growth_is_limited_where_its_solution_changes_sign() {
    macro_rules! check {
        ($scheme:ident, $limit:expr) => {
            for (share, sign) in [(0.9, 1.0), (1.3, -1.0)] {
                let mut model = rippled!(rhs(0.25 * s, scheme = $scheme))(cells(Axis::periodic));
                assert_near(model.step_limit().dt, $limit, 1e-12);
                model.s.set(|_| 1.0);
                model.set_dt(share * $limit).and_then(|_| model.advance(1)).unwrap();
                assert_eq!(model.s.view()[[0, 0]].signum(), sign);
            }
        };
    }
    check!(trapez, 8.0);
    check!(backward, 4.0);
}

#[test]
fn a_coefficient_counts_where_it_is_greatest() {
    let mut model = rippled!(rhs(div(k * grad(s))))(cells(Axis::rigid));
    model.k.set(|[x, y]| if (x, y) == (5.0, 2.0) { 99.0 } else { noise(1, &[x, y]) });
    assert_eq!(model.step_limit().cause, "the term `div(k * grad(s))` of `s` at [5, 4]");
    assert_safe(model, |model| departure(&model.s, 0.0));
}

#[test]
fn a_term_that_is_not_linear_counts_with_its_slope() {
    let mut model = rippled!(rhs(-s * s * s))(cells(Axis::rigid));
    model.s.set(|[x, _]| x / 3.5);
    assert_near(model.step_limit().dt, 2.0 / (3.0 * 2.0 * 2.0), 1e-12);
    assert_safe(model, |model| departure(&model.s, 0.0));

    let mut model = rippled!(rhs(laplace(s * s * s)))(cells(Axis::periodic));
    model.s.set(|at| 2.0 + 1e-9 * ripple(0, &at));
    assert_near(model.step_limit().dt, 0.5 / (12.0 * 5.0), 1e-9);
    assert_safe(model, |model| departure(&model.s, 2.0));
}

#[test]
fn a_filter_of_a_fixed_strength_per_step_leaves_the_rest_to_the_other_terms() {
    let alone = rippled!(rhs(0.05 / dt * laplace(s)));
    assert_eq!(alone(cells(Axis::periodic)).step_limit().dt, f64::INFINITY);
    assert_limit!(rippled!(rhs(0.05 / dt * laplace(s)), rhs(k * laplace(s))), 0.25 / 5.0);
    assert_eq!(rippled!(rhs(0.2 / dt * laplace(s)))(cells(Axis::periodic)).step_limit().dt, 0.0);
}

#[test]
fn single_precision_has_the_same_limit() {
    let make = rippled!((dims(x, y), real = f32) rhs(0.3 * laplace(s), scheme = euler_b); it => it);
    assert_near(make(cells(Axis::rigid)).step_limit().dt, 0.5 / (0.3 * 5.0), 1e-6);
    assert_sharp(|| make(cells(Axis::rigid)), |model| departure(&model.s, 0.0));
}

#[test]
fn stretched_levels_are_limited_by_the_thinnest() {
    let make = rippled!(
        (dims(x, z), coordinates = stretched) rhs(laplace(s), scheme = euler_b);
        it => it.levels((0..24).map(|k| 1.04_f64.powi(k) - 1.0))
    );
    let grid = Grid::new([Axis::periodic(4), Axis::rigid(24)]);
    assert!(make(grid).step_limit().cause.ends_with(", 0]"), "{}", make(grid).step_limit());
    assert_sharp(|| make(grid), |model| departure(&model.s, 0.0));
}

#[test]
fn the_cells_beside_a_pole_count() {
    let make = rippled!((dims(lon, lat), coordinates = sphere) rhs(laplace(s), scheme = euler_b); it => it.radius(1));
    let (grid, step) = (Grid::sphere(32, 16), PI / 16.0);
    let narrowest = step * (step / 2.0).sin();
    assert_near(make(grid).step_limit().dt / (0.5 * narrowest * narrowest), 1.0, 0.02);
    assert_sharp(|| make(grid), |model| departure(&model.s, 0.0));
}

#[test]
fn a_density_counts() {
    let mut model = rippled!((dims(x, y), opts(iga, fct, nug)) rhs(laplace(s), scheme = euler_b); it => it)(
        cells(Axis::rigid),
    );
    model.g_factor_mut().indexed_iter_mut().for_each(|((i, j), g)| {
        *g = 0.02 + noise(1, &[i as f64, j as f64]).powi(3);
    });
    assert!(model.step_limit().dt < 0.2 * 0.5 / 5.0);
    assert_safe(model, |model| departure(&model.s, 0.0));
}

#[test]
fn the_limit_counts_a_slope() {
    // Steep hills, with the cells square.
    let make = rippled!(
        (dims(x, z), coordinates = terrain) rhs(1e-3 * laplace(s), scheme = euler_b);
        it => it.heights(|[x, z]| z + 1.25 * 32.0 / PI * (PI * x / 32.0).sin())
    );
    let grid = Grid::new([Axis::periodic(64), Axis::rigid(12)]);
    assert_near(make(grid).step_limit().dt, 0.5 / (1e-3 * (2.0 + 1.25 * 1.25)), 1.0);
    assert_sharp(|| make(grid), |model| departure(&model.s, 0.0));

    // Diffusion at a constant height crosses thin levels on the gentlest slope.
    let make = rippled!(
        (dims(x, z), coordinates = terrain) rhs(div(100 * d_x(s) * e_x), scheme = euler_b);
        it => it.heights(|[x, z]| z + 0.004 * x)
    );
    let grid = Grid::new([Axis::rigid(20).step(1e3), Axis::rigid(20).step(2.5)]);
    let crossing = 0.004_f64 / 2.5;
    assert_near(make(grid).step_limit().dt, 0.5 / (100.0 * (1e-6 + crossing * crossing)), 1e-6);
    assert_sharp(|| make(grid), |model| departure(&model.s, 0.0));
}

#[test]
fn rough_ground_is_safe() {
    let make = rippled!(
        (dims(x, z), coordinates = terrain) rhs(laplace(s), scheme = euler_b);
        it => it.heights(|[x, z]| z + 1.5 * noise(3, &[x]) * (1.0 - z / 11.0))
    );
    assert_safe(make(Grid::new([Axis::rigid(24), Axis::rigid(12)])), |model| {
        departure(&model.s, 0.0)
    });
}

#[mpdata_model(dims(x, y), rhs_scheme = euler_b)]
struct Stressed {
    #[rhs(div(2 * (nu + eddy * km) * strain(v)))]
    v: Vector,
    #[define(norm(strain(v)))]
    km: Derived,
    nu: f64,
    eddy: f64,
}

fn stressed(nu: f64, eddy: f64) -> Stressed {
    let builder = Stressed::builder(cells(Axis::periodic)).nu(nu).eddy(eddy);
    let mut model = builder.dt(1e-3).warnings(false).build().unwrap();
    model.v.set(|at| [ripple(0, &at), ripple(1, &at)]);
    model
}

#[test]
fn a_stress_damps_each_component_twice_as_fast_along_itself() {
    assert_near(stressed(0.3, 0.0).step_limit().dt, 0.5 / (0.3 * (5.0 + 4.0)), 1e-12);
    assert_sharp(|| stressed(0.3, 0.0), |model| departure(&model.v[1], 0.0));
    assert_safe(stressed(0.0, 0.3), |model| departure(&model.v[1], 0.0));
}

#[test]
fn an_exchange_is_limited_by_the_sum_of_its_rates() {
    #[mpdata_model(dims(x), rhs_scheme = euler_b)]
    struct Exchange {
        #[rhs(3 * (b / 1000 - a))]
        a: Scalar,
        #[rhs(3 * (1000 * a - b))]
        b: Scalar,
    }
    let make = || {
        let grid = Grid::new([Axis::periodic(4)]);
        let mut model = Exchange::builder(grid).dt(1).warnings(false).build().unwrap();
        model.a.set(|_| 1.0);
        model
    };
    assert_near(make().step_limit().dt, 2.0 / 6.0, 1e-12);
    assert_sharp(make, |model| departure(&model.a, 0.0));
}

#[test]
fn waves_of_two_terms_are_limited_by_their_speed() {
    #[mpdata_model(dims(x, y))]
    struct Sound {
        #[rhs(-1.2 * div(v), scheme = euler_b)]
        rho: Scalar,
        #[rhs(-grad(p) / 1.2, scheme = backward)]
        v: Vector,
        #[define(340 * 340 * rho)]
        p: Derived,
    }
    let make = || {
        let grid = Grid::new([Axis::periodic(8), Axis::periodic(8).step(0.5)]);
        let mut model = Sound::builder(grid).dt(1).warnings(false).build().unwrap();
        model.v.set(|at| [ripple(0, &at), ripple(1, &at)]);
        model
    };
    assert_near(make().step_limit().dt, 2.0 / (340.0 * 5.0_f64.sqrt()), 1e-12);
    assert_sharp(make, |model| departure(&model.v[0], 0.0) / 2.0);
}

#[test]
fn a_function_of_the_users_is_called_no_more_often_for_the_limit() {
    thread_local!(static CALLS: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
    fn counted() -> f64 {
        CALLS.set(CALLS.get() + 1);
        0.25
    }
    #[mpdata_model(dims(x), rhs_scheme = euler_b)]
    struct Counting {
        #[rhs(counted() * laplace(s) - counted() * s)]
        s: Scalar,
    }
    let builder = || Counting::builder(Grid::new([Axis::periodic(10)])).dt(0.1);
    for builder in [builder(), builder().adaptive(Adaptive::courant(0.5))] {
        let mut model = builder.build().unwrap();
        assert_near(model.step_limit().dt, 2.0 / (4.0 * 0.25 + 0.25), 1e-12);
        CALLS.set(0);
        model.advance(40).unwrap();
        assert_eq!(CALLS.get(), 2 * 10 * 40);
    }
}

#[test]
fn a_function_of_the_users_counts_with_its_slope_in_a_definition() {
    fn cube(s: f64) -> f64 {
        s * s * s
    }
    #[mpdata_model(dims(x), rhs_scheme = euler_b)]
    struct Porous {
        #[rhs(laplace(pressure))]
        s: Scalar,
        #[define(cube(s))]
        pressure: Derived,
    }
    let make = || {
        let builder = Porous::builder(Grid::new([Axis::periodic(8)]));
        let mut model = builder.dt(1).warnings(false).build().unwrap();
        model.s.set(|at| 2.0 + 1e-9 * ripple(0, &at));
        model
    };
    assert_near(make().step_limit().dt / (0.5 / 12.0), 1.0, 0.01);
    assert_sharp(make, |model| departure(&model.s, 2.0));
}

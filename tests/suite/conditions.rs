//! `#[edge]` with a `value`, a `flux` or an `inflow`.

use std::f64::consts::PI;

use mpdata::ndarray::s;
use mpdata::prelude::*;

use crate::common::{assert_near, assert_refused, largest, noise};

/// Asserts that the `error` on so many cells falls fourfold each time that they are doubled.
#[track_caller]
fn assert_second_order(error: impl Fn(usize) -> f64) {
    let errors = [16, 32, 64].map(error);
    let orders = [errors[0] / errors[1], errors[1] / errors[2]].map(f64::log2);
    println!("errors {errors:?}, orders {orders:.2?}");
    assert!(orders.iter().all(|order| (1.85..2.3).contains(order)), "{errors:?}: {orders:?}");
}

#[test]
fn values_and_fluxes_that_vary_in_space_and_time_are_second_order() {
    #[mpdata_model(dims(x, z))]
    struct Slab {
        #[rhs(laplace(held), scheme = euler_b)]
        #[edge(z, value = exact)]
        held: Scalar,
        #[rhs(laplace(heated), scheme = euler_b)]
        #[edge(z_min, flux = -slope)]
        #[edge(z_max, flux = slope + 2 * (exact - heated))]
        heated: Scalar,
        #[define("exp(−2 t) sin(x) cos(z + 1)")]
        exact: Derived,
        #[define("−exp(−2 t) sin(x) sin(z + 1)")]
        slope: Derived,
        #[define([held - exact, heated - exact])]
        error: Derived,
    }
    for name in ["error_x", "error_z"] {
        assert_second_order(|cells| {
            let dz = 1.0 / cells as f64;
            let grid = Grid::new([
                Axis::periodic(cells).step(2.0 * PI * dz),
                Axis::rigid(cells + 1).step(dz),
            ]);
            let mut model = Slab::builder(grid).dt(dz * dz / 4.0).build().unwrap();
            model.held.set(|[x, z]| x.sin() * (z + 1.0).cos());
            model.heated.set(|[x, z]| x.sin() * (z + 1.0).cos());
            model.advance_to(0.25).unwrap();
            largest(model.evaluate(name).unwrap())
        });
    }
}

#[test]
fn an_inflow_is_second_order_and_brings_exactly_its_flux() {
    #[mpdata_model(dims(x))]
    struct Pipe {
        #[edge(x, inflow = "2 + sin(x − u t)")]
        psi: [Scalar; 2],
        u: f64,
    }
    for u in [1.0, -1.0] {
        assert_second_order(|cells| {
            // The edge that the flow leaves through is far from the part that is measured.
            let (dx, start) = (1.0 / cells as f64, if u > 0.0 { 0 } else { cells });
            let mut model = Pipe::builder(Grid::new([Axis::open(2 * cells).step(dx)]))
                .u(u)
                .dt(dx / 2.0)
                .build()
                .unwrap();
            model.set_velocity(|_| [u]);
            model.psi[1].set(|[x]| 2.0 + x.sin());
            let mut brought = 0.0;
            for step in 0..cells / 2 {
                let face = if u > 0.0 { -dx / 2.0 } else { 2.0 - dx / 2.0 };
                brought += (2.0 + (face - u * (step as f64 + 0.5) * dx / 2.0).sin()) * dx / 2.0;
            }
            model.advance(cells / 2).unwrap();
            assert_near(model.integral(&model.psi[0]), brought, 1e-14);

            model.advance_to(1).unwrap();
            let error = |i: usize| (model.psi[1].view()[i] - 2.0 - (i as f64 * dx - u).sin()).abs();
            (start..start + cells).map(error).sum::<f64>() * dx
        });
    }
}

#[test]
fn a_flux_changes_the_integral_by_exactly_what_enters() {
    #[mpdata_model(dims(x, z), opts(nug, iga, fct))]
    struct Tank {
        #[edge(z_min, flux = 1 + x * t)]
        #[edge(x_max, flux = -0.25, scheme = euler_a)]
        salt: Scalar,
        #[edge(z, flux = [2, z], scheme = backward)]
        q: Vector,
        #[edge(x_min, flux = 3, scheme = euler_b)]
        dye: [Scalar; 3],
    }
    let grid = Grid::new([Axis::open(6).step(0.5), Axis::rigid(5).step(0.25)]);
    let mut model = Tank::builder(grid).dt(0.5).build().unwrap();
    model.g_factor_mut().indexed_iter_mut().for_each(|((_, k), g)| *g = 1.0 + k as f64);
    model.advance(4).unwrap();
    // Along x, Σ Δx is 3 and Σ x Δx is 3.75. Along z, Σ w G Δz is 3.
    assert_near(model.integral(&model.salt), 2.0 * 3.0 + 2.0 * 3.75 - 0.25 * 2.0 * 3.0, 1e-13);
    assert_near(model.integral(&model.q[0]), 2.0 * 2.0 * 3.0 * (1.0 + 5.0), 1e-13);
    assert_near(model.integral(&model.q[1]), 2.0 * 3.0 * 5.0, 1e-13);
    for dye in &model.dye {
        assert_near(model.integral(dye), 3.0 * 2.0 * 3.0, 1e-13);
    }
}

#[test]
fn values_hold_from_the_start_and_the_later_one_has_the_corner() {
    #[mpdata_model(dims(x, z))]
    struct Plate {
        #[rhs(-a * a + 1)]
        #[edge(x_min, value = 1)]
        #[edge(z_max, value = map + t)]
        #[edge(x_max, value = k)]
        a: Scalar,
        /// Its new value needs that of `a`, on the edges too.
        #[rhs(a, scheme = backward)]
        total: Aux,
        #[edge(z, value = x)]
        c: [Scalar; 2],
        #[define(d_z(a))]
        slope: Derived,
        map: Aux,
        k: f64,
    }
    let mut model =
        Plate::builder(Grid::new([Axis::open(4), Axis::rigid(5)])).k(3.0).dt(0.5).build().unwrap();
    model.map.set(|[x, _]| 10.0 * x);
    model.advance(0).unwrap();
    assert_eq!(model.a.view().slice(s![.., 4]).to_vec(), [0.0, 10.0, 20.0, 3.0]);
    assert_eq!(model.c[1].view().slice(s![.., 0]).to_vec(), [0.0, 1.0, 2.0, 3.0]);

    model.k = 4.0;
    model.advance(2).unwrap();
    let a = model.a.view();
    assert_eq!(a.slice(s![.., 4]).to_vec(), [1.0, 11.0, 21.0, 4.0]);
    assert_eq!([a[[0, 1]], a[[3, 1]]], [1.0, 4.0]);
    assert_eq!(model.total.view()[[1, 4]], 0.5 * (10.5 + 11.0));
    // The derivative is one-sided at the wall that has a value, and 0 at the other.
    let slope = model.evaluate("slope").unwrap();
    assert_eq!([slope[[1, 0]], slope[[1, 4]]], [0.0, a[[1, 4]] - a[[1, 3]]]);
}

#[test]
fn no_slip_walls_with_a_pressure_are_second_order() {
    // Both the flow and the pressure vary along the walls. The force makes the exact flow steady.
    #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
    struct Channel {
        #[rhs(laplace(v), scheme = euler_b)]
        #[rhs("0.001 [5 sin(x) sin(2z), cos(x) (2 cos(2z) − sin(z)²)] + 0.01 [z sin(x), −cos(x)]")]
        #[edge(z, value = 0)]
        v: Vector,
        #[define("‖v − 0.001 [sin(x) sin(2z), −cos(x) sin(z)²]‖")]
        error: Derived,
    }
    impl Channel {
        fn steady(cells: usize) -> f64 {
            let step = PI / cells as f64;
            let grid = Grid::new([
                Axis::periodic(cells).step(2.0 * step),
                Axis::rigid(cells + 1).step(step),
            ]);
            let mut model = Self::builder(grid).dt(step * step / 4.0).build().unwrap();
            model.v.set(|[x, z]| {
                [x.sin() * (2.0 * z).sin(), -x.cos() * z.sin().powi(2)].map(|v| 0.001 * v)
            });
            model.advance_to(0.5).unwrap();
            assert_eq!(
                largest(
                    model.v.iter().flat_map(|v| v.view().slice_move(s![.., ..;cells])).copied()
                ),
                0.0
            );
            largest(model.evaluate("error").unwrap())
        }
    }
    assert_second_order(|cells| Channel::steady(2 * cells));
}

#[test]
fn an_accelerating_inflow_gives_the_pressure_gradient_that_drives_it() {
    macro_rules! check {
        ($kind:ident, $scheme:ident) => {{
            #[mpdata_model(dims(x, z), vip = v, prs_scheme = $scheme)]
            struct Duct {
                #[edge(x, $kind = (1 + a * t) * e_x)]
                v: Vector,
                a: f64,
            }
            let grid = Grid::new([Axis::open(12).step(2.0), Axis::rigid(5)]);
            let mut model = Duct::builder(grid).a(0.3).dt(0.1).prs_tol(1e-13).build().unwrap();
            model.v[0].set(|_| 1.0);
            model.advance(20).unwrap();
            let (p, u) = (model.pressure(), model.v[0].view());
            assert!(largest(&u - 1.6) < 1e-9, "{u}");
            let gradient = (&p.slice(s![2.., ..]) - &p.slice(s![..-2, ..])) / 4.0;
            assert!(largest(&gradient + 0.3) < 1e-8, "{gradient}");
        }};
    }
    check!(value, fft);
    check!(inflow, cr);
}

#[test]
fn a_channel_that_is_fed_through_open_edges_keeps_its_parabola() {
    macro_rules! check {
        ($kind:ident = $profile:literal) => {{
            #[mpdata_model(dims(x, z), vip = v, prs_scheme = fft)]
            struct Channel {
                #[rhs(0.01 * laplace(v), scheme = euler_b)]
                #[edge(x, $kind = $profile)]
                #[edge(z, value = 0)]
                v: Vector,
            }
            let grid = Grid::new([Axis::open(33), Axis::rigid(17)].map(|axis| axis.step(0.0625)));
            let mut model = Channel::builder(grid).dt(0.02).build().unwrap();
            model.advance(5000).unwrap();
            // ∂p/∂x = ν ∂²u/∂z²
            assert_near(
                (model.pressure()[[18, 8]] - model.pressure()[[14, 8]]) / 0.25,
                -0.08,
                1e-3,
            );
            assert_near(model.v[0].view()[[16, 8]], 1.0, 1e-3);
            assert!(largest(model.v[1].view().iter().copied()) < 1e-3);
        }};
    }
    check!(value = "4 z (1 − z) e_x");
    check!(inflow = "4 z (1 − z) min(t, 1) e_x");
}

#[test]
fn a_value_leaves_the_normal_velocity_on_a_wall_at_zero() {
    #[mpdata_model(dims(x, z), opts(iga, fct, dfl), vip = v)]
    struct Dragged {
        #[edge(z_max, value = [0.1, 0.2])]
        v: Vector,
    }
    let mut model = Dragged::builder(Grid::new([Axis::rigid(5); 2])).dt(0.1).build().unwrap();
    model.v.set(|at| [noise(1, &at), noise(2, &at)]);
    model.advance(2).unwrap();
    assert_eq!(model.v[0].view().slice(s![.., 4]).to_vec(), [0.0, 0.1, 0.1, 0.1, 0.0]);
    assert_eq!(model.v[1].view().slice(s![.., 4]).to_vec(), [0.0; 5]);
}

#[test]
fn a_value_or_an_inflow_that_is_not_finite_is_refused_before_it_enters() {
    #[mpdata_model(dims(x, z))]
    struct Singular {
        #[edge(z_min, value = 1 / x)]
        #[edge(x_min, value = sqrt(last - t))]
        #[edge(x_max, inflow = ln(max(z, roughness)))]
        s: Scalar,
        last: f64,
        roughness: f64,
    }
    let builder = Singular::builder(Grid::new([Axis::open(4), Axis::rigid(4)]));
    let mut model = builder.last(-1.0).roughness(0.0).build().unwrap();
    assert_refused(model.advance(0), &["`s` has a `value`", "`x_min`", "NaN at [0, 0]", "`max`"]);
    model.last = 2.0;
    assert_refused(model.advance(1), &["`s` has an `inflow`", "`x_max`", "-inf at [3, 0]"]);
    model.roughness = 0.1;
    assert_refused(model.advance(5), &["`x_min`", "at time 3"]);
    assert_eq!(model.timestep(), 2);
    assert!(model.s.view().iter().all(|value| value.is_finite()));
}

#[test]
fn an_inflow_of_the_other_sign_is_refused_where_the_options_need_one() {
    #[mpdata_model(dims(x), opts(), velocity = 0.5)]
    struct Pipe {
        #[edge(x_min, inflow = -1)]
        s: Scalar,
    }
    let mut model = Pipe::builder(Grid::new([Axis::open(8)])).build().unwrap();
    model.s.set(|_| 1.0);
    assert_refused(model.advance(1), &["`s` has both signs", "from -1e0 to 1e0"]);
    assert_eq!(model.s.view().to_vec(), [1.0; 8]);
    model.s.set(|_| 0.0);
    model.advance(1).unwrap();
    assert_near(model.integral(&model.s), -0.5, 1e-15);
}

#[test]
fn an_edge_that_does_not_fit_the_grid_is_refused() {
    #[mpdata_model(dims(x, y))]
    struct Fussy {
        #[edge(x_max, inflow = 1)]
        #[edge(y_min, flux = 1)]
        a: Scalar,
        #[edge(y_max, value = 1)]
        b: Scalar,
    }
    let build = |axes| Fussy::builder(Grid::new(axes)).dt(1).build();
    let (open, half) = (Axis::open(4), Axis::new(4, Boundary::Rigid, Boundary::Polar));
    assert_refused(
        build([Axis::rigid(4), open]),
        &["`a` has an `inflow`", "`x_max`", "make it open"],
    );
    assert_refused(
        build([open, Axis::periodic(4)]),
        &["`a` has a `flux`", "`y_min`", "rigid or open"],
    );
    assert_refused(build([Axis::cyclic(5), half]), &["`x_max`", "Cyclic"]);
    build([open, Axis::rigid(4)]).and_then(|_| build([open, open])).unwrap();
}
